"""Goals on which answers a team's members have among them."""

from functools import lru_cache

import numpy as np

from islands.words.goals import Goal, Teller
from islands.words.kinds.averages import any_kind, average
from islands.words.memberships import Memberships
from islands.words.phrases import by_team, out_of, people_who, quoted, teams_that
from islands.words.statements import Headcount, Statement, Verdict
from problems.jit.arrays import Floats
from problems.wording import between, counted, listed

MOST_VALUES = 32  # of a column, for the values to be counted team by team


def mix(goal: Goal) -> Teller:
    """How many teams have their share of each value, and what the others have too much of."""
    name, shares = _column(goal), goal.term.table
    codes = goal.on_roster(goal.term.codes, -1)
    labels = _labels(goal, codes) if shares.shape[1] <= MOST_VALUES else []

    def uneven(teams: Memberships, off: np.ndarray) -> dict[int, str]:
        """For each team that is `off`, the value whose count is furthest from its share."""
        if not labels or not off.any():
            return by_team(off, off, lambda _: f"An uneven mix of {name}.")
        own = codes[teams.person]
        cells = (teams.team * len(labels) + own)[own >= 0]
        counts = np.bincount(cells, minlength=len(off) * len(labels)).reshape(len(off), -1)
        sections = np.zeros(len(off), int)
        sections[teams.team] = goal.context.sections[teams.person]
        due = counts.sum(axis=1, keepdims=True) * shares[sections]
        low, high = np.floor(due + 1e-9).astype(int), np.ceil(due - 1e-9).astype(int)
        worst = np.arange(len(off)), np.maximum(low - counts, counts - high).argmax(axis=1)
        cases = np.column_stack([worst[1], counts[worst], low[worst], high[worst]])[off].tolist()
        sentences = (_against_share(name, labels[code], *numbers) for code, *numbers in cases)
        return dict(zip(np.flatnonzero(off).tolist(), sentences, strict=True))

    def tell(teams: Memberships) -> Verdict:
        out = goal.counts(teams)
        even = teams.count - int((out > 0).sum())
        sentence = f"{teams_that(even, teams.count, 'has', 'have')} a fair mix of {name}."
        figures = [
            Headcount(even, True, *_teams_with(f"a fair mix of {name}")),
            Headcount(int(out.sum()), False, *_people(f"too many or too few in the mix of {name}")),
        ]
        brief = f"{out_of(even, teams.count)} teams"
        return Verdict([Statement(sentence, brief, figures)], uneven(teams, out > 0))

    return tell


def alike(goal: Goal) -> Teller:
    """How many have the answer that is most common in their team."""
    name, answered = _column(goal), goal.on_roster(goal.term.numbers, 0)

    def tell(teams: Memberships) -> Verdict:
        odd, total = goal.counts(teams), int(answered[teams.person].sum())
        same, what = max(total - int(odd.sum()), 0), f"their team's most common {name}"
        who = "Everyone has" if same == total else f"{out_of(same, total)} people have"
        figure = Headcount(same, True, f"person with {what}", f"people with {what}")
        short = by_team(
            odd > 0,
            odd,
            lambda count: f"{counted(count, 'member differs', 'members differ')} in {name}.",
        )
        return Verdict([Statement(f"{who} {what}.", out_of(same, total), [figure])], short)

    return tell


def distinct(goal: Goal) -> Teller:
    """How many teams have no value twice."""
    name = _column(goal)

    def tell(teams: Memberships) -> Verdict:
        repeats = goal.counts(teams)
        off, what = int((repeats > 0).sum()), f"members with the same {name}"
        sentence = f"{teams_that(off, teams.count, 'has', 'have')} {what}."
        figures = [
            Headcount(off, False, *_teams_with(what)),
            Headcount(int(repeats.sum()), False, f"repeat of {name}", f"repeats of {name}"),
        ]
        short = by_team(repeats > 0, repeats > 0, lambda _: f"Has {what}.")
        return Verdict([Statement(sentence, f"{out_of(off, teams.count)} teams", figures)], short)

    return tell


def no_lone(goal: Goal) -> Teller:
    """How many are the only one in their team with their value."""
    name = _column(goal)
    values = listed((" or ".join(map(quoted, group)) for group in goal.spec.values or ()), 3)
    what = f"with their {name}" + f" ({values})" * bool(values)

    def tell(teams: Memberships) -> Verdict:
        lone = goal.counts(teams)
        count = int(lone.sum())
        sentence = f"{people_who(count, 'is', 'are')} alone in their team {what}."
        figure = Headcount(count, False, *_people(f"alone with their {name}"))
        short = by_team(
            lone > 0,
            lone,
            lambda own: f"{counted(own, 'member is', 'members are')} alone with their {name}.",
        )
        return Verdict([Statement(sentence, counted(count), [figure])], short)

    return tell


def disagreement(goal: Goal) -> Teller:
    """How often two teammates answer differently, or on a scale, how far their answers spread."""
    answers, scale = goal.on_roster(goal.term.answers, -1), goal.term.by_code
    questions = answers.shape[1]
    which = quoted(goal.spec.columns[0]) if questions == 1 else f"the {questions:,} questions"
    short = "Answers more alike than most random teams."

    def spans(teams: Memberships) -> Floats:
        own = np.append(scale, np.nan)[answers[teams.person]]
        found = np.zeros(len(teams.sizes))
        widths = teams.reduce(np.fmax, own) - teams.reduce(np.fmin, own)
        found[teams.running] = np.nan_to_num(widths).mean(axis=1)
        return found

    def differing(teams: Memberships) -> Floats:
        own = answers[teams.person]
        cells = (teams.team[:, None] * questions + np.arange(questions)) * len(scale) + own
        counts = np.bincount(cells[own >= 0], minlength=len(teams.sizes) * questions * len(scale))
        counts = counts.reshape(len(teams.sizes), questions, -1)
        given = counts.sum(axis=2)
        pairs = (given * (given - 1)).sum(axis=1)
        return 100 * (pairs - (counts * (counts - 1)).sum(axis=(1, 2))) / np.maximum(pairs, 1)

    def with_pairs(teams: Memberships) -> np.ndarray:
        return teams.sizes > 1

    if goal.spec.level != "nominal":
        subject = f"the spread of a team's answers to {which}"
        return average(goal, subject, short, per=with_pairs, measures=spans)
    if len(scale) > MOST_VALUES:
        return any_kind(goal)
    subject = f"the share of answers to {which} on which two teammates differ"
    return average(goal, subject, short, "%", with_pairs, differing)


def _column(goal: Goal) -> str:
    return quoted(goal.context.roster.column(goal.spec.column).header)


def _labels(goal: Goal, codes: np.ndarray) -> list[str]:
    """By code of the term, the values that it stands for."""
    own, values = goal.context.column(goal.spec.column, ticks=True).codes()
    found: list[dict[str, None]] = [{} for _ in range(goal.term.table.shape[1])]
    for code, value in dict.fromkeys(zip(codes.tolist(), own.tolist(), strict=True)):
        if min(code, value) >= 0:
            found[code][quoted(values[value])] = None
    return [" or ".join(each) or "another value" for each in found]


@lru_cache(maxsize=4096)
def _against_share(name: str, label: str, count: int, low: int, high: int) -> str:
    return f"{name}: {count:,} with {label}, where {between(low, high)} would be fair."


def _teams_with(what: str) -> tuple[str, str]:
    return f"team with {what}", f"teams with {what}"


def _people(what: str) -> tuple[str, str]:
    return f"person {what}", f"people {what}"
