"""Goals on which team each person is in, and on whom they have been with before."""

import numpy as np
from scipy import sparse

from islands.words.goals import Goal, Teller
from islands.words.memberships import Links, Memberships
from islands.words.phrases import by_team, out_of, people_who
from islands.words.statements import Headcount, Statement, Verdict
from problems.objectives.preferences import read_preferences
from problems.wording import counted


def choices(goal: Goal) -> Teller:
    """How many have their first choice, and how many any of their choices."""
    wanted = read_preferences(goal.spec, goal.context)
    shape = (len(goal.context.roster), len(goal.context.seating.names))
    places = Links(sparse.csr_array((wanted.ranks + 1, (wanted.people, wanted.teams)), shape))
    place_of = np.append(places.values, 0)  # 1 for a first choice, and 0 for none

    def tell(teams: Memberships) -> Verdict:
        choosing = wanted.choosers[teams.person]
        place = place_of[places.find(teams.person, teams.known_as[teams.team])]
        total, first = int(choosing.sum()), int((place == 1).sum())
        unchosen = teams.total(choosing & (place == 0)).astype(int)
        lost, steps = int(unchosen.sum()), int((place[place > 0] - 1).sum())
        who = "Everyone who chose has" if first == total else f"{out_of(first, total)} people have"
        top = [
            Headcount(first, True, "first choice met", "first choices met"),
            Headcount(steps, False, "step down people's lists", "steps down people's lists"),
        ]
        what = "in a team that they did not choose"
        rest = [Headcount(lost, False, f"person {what}", f"people {what}")]
        return Verdict(
            [
                Statement(f"{who} their first choice.", out_of(first, total), top),
                Statement(f"{people_who(lost, 'is', 'are')} {what}.", counted(lost), rest),
            ],
            by_team(
                unchosen > 0,
                unchosen,
                lambda count: f"{counted(count, 'member')} did not choose this team.",
            ),
        )

    return tell


def moves(goal: Goal) -> Teller:
    """How many are no longer in the team that they had."""
    assert goal.context.earlier
    before = goal.context.earlier.placements
    people, rounds = len(goal.context.roster), goal.context.rounds
    kept = ((before.teams * rounds + before.rounds) * people + before.people)[before.teams >= 0]
    had_team = len(set(zip(*before, strict=True)))

    def tell(teams: Memberships) -> Verdict:
        round_of = teams.team // (len(teams.sizes) // rounds)
        now = (teams.known_as[teams.team] * rounds + round_of) * people + teams.person
        count = had_team - int(np.isin(now, kept).sum())
        sentence = f"{people_who(count, 'has', 'have')} to leave the team that they had."
        figure = Headcount(count, False, "person who changes team", "people who change team")
        return Verdict([Statement(sentence, counted(count), [figure])])

    return tell


def rematches(goal: Goal) -> Teller:
    """How often two people share a team once more."""

    def tell(teams: Memberships) -> Verdict:
        again = goal.counts(teams)
        count = int(again.sum())
        sentence = (
            f"In {counted(count, 'case')}, two people share a team again."
            if count
            else "No two people share a team twice."
        )
        figure = Headcount(count, False, "pair together again", "pairs together again")
        short = by_team(
            again > 0,
            again,
            lambda own: f"{counted(own, 'pair has', 'pairs have')} been together before.",
        )
        return Verdict([Statement(sentence, counted(count, "case"), [figure])], short)

    return tell
