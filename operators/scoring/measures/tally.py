"""What the search remembers about one term of the current solution."""

import numpy as np

from operators.scoring.limits import Totals
from problems import model as kinds
from problems.jit.arrays import Bits2, Floats, Floats2, Ints, Ints2
from problems.jit.structs import Struct
from problems.model import Model, Term
from problems.model.terms.calls import Calls
from problems.model.terms.kind import Scratch

# The most entries in a team-by-person table of gains. Beyond it, teams are small or the problem is
# huge, and reading the members is quicker than keeping the table up to date.
MOST_GAINS = 2_000_000


class Tally(Struct):
    """One term's measure of each team, with the summaries that make a move cheap to score.

    Arrays by team end in an entry for `NOWHERE`. A kind uses only the fields that it needs.
    """

    value: Floats  # by team: its measure
    summary: Floats2  # by team: up to four numbers from which a change can be worked out
    gains: Floats2  # by team and person: the sum of the term's table over the team's members
    second_gains: Floats2  # the same sums of the term's `second_table`
    counts: Ints2  # by team and code
    common: Bits2  # by team: the codes that most, or all, of its members list
    nearly_common: Bits2  # by team: those that one member fewer lists
    meetings: Ints2  # by two originals: how many teams they share, with 1 for the past
    shares_people: bool  # someone may be in several teams of one round
    totals: Totals  # of the term's limit; the tallies of its other terms hold the same one
    worst_teams: Ints2  # by round: the three worst teams, worst first
    worst: Floats  # by round: the weighted measure of the worst team
    band: float = 1.0  # how near to the worst a team must be for `Moves.easing` to see it
    people: Ints  # scratch: a team as a move would leave it
    amounts: Floats  # scratch for counting codes, all zero between uses
    scratch: Scratch


def empty_tally(model: Model, term: Term, totals: Totals, calls: Calls) -> Tally:
    """A tally with arrays of the sizes that the term needs."""
    teams, largest = len(model.first_seat), int(np.diff(model.first_seat).max()) + 1
    by_person = (teams, model.people + 1)
    gains = term.kind in (kinds.PAIRS, kinds.ALPHA) and teams * model.people <= MOST_GAINS
    # With many more codes than a team has members, counting the members is quicker than a table.
    counted = len(term.codes) and len(term.by_code) <= max(64, 16 * len(model.seat_team) // teams)
    words = term.sets.shape[1]
    codes = max(len(term.by_code), 64 * words, largest, 16)
    meets = term.kind == kinds.REMATCHES
    return Tally(
        value=np.zeros(teams),
        summary=np.zeros((teams, 4)),
        gains=np.zeros(by_person if gains and term.table.size else (0, 0)),
        second_gains=np.zeros(by_person if gains and term.second_table.size else (0, 0)),
        counts=np.zeros((teams, len(term.by_code)) if counted else (0, 0)),
        common=np.zeros((teams, words)),
        nearly_common=np.zeros((teams, words)),
        meetings=np.zeros(term.small_table.shape if meets else (0, 0), np.int32),
        shares_people=meets and bool(np.bincount(term.codes[:-1]).max() > model.rounds),
        totals=totals,
        worst_teams=np.zeros((model.rounds, 3)),
        worst=np.zeros(model.rounds),
        people=np.zeros(largest),
        amounts=np.zeros(2 * codes),
        scratch=Scratch(ints=np.zeros(2 * codes), floats=np.zeros(codes), calls=calls),
    )
