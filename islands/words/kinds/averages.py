"""Goals that are worded as an average over the teams, beside the team that does worst."""

from collections.abc import Callable

import numpy as np

from islands.words.goals import Goal, Teller
from islands.words.memberships import Memberships
from islands.words.phrases import amount, quoted
from islands.words.statements import Quantity, Statement, Verdict
from problems.jit.arrays import Floats

Shares = Callable[[Memberships], np.ndarray]


def average(
    goal: Goal,
    subject: str,
    short: str,
    unit: str = "",
    per: Shares | None = None,
    measures: Callable[[Memberships], Floats] | None = None,
) -> Teller:
    """Such as "The distance between teammates is 12 km on average, and 30 km in the worst team."

    A team's figure is its measure divided by `per`, such as its number of pairs. One that does
    worse than half of all random teams is told that it falls `short`.
    """
    sign, measured = -1 if goal.maximised else 1, measures or goal.measures

    def shares(teams: Memberships) -> np.ndarray:
        return per(teams) if per else teams.running

    def figures(teams: Memberships) -> Floats:
        own = shares(teams)
        return measured(teams) / np.where(own > 0, own, np.nan)

    typical = sign * goal.typical(figures)
    typical += 1e-6 * abs(typical)  # so that rounding does not tell equal teams apart

    def tell(teams: Memberships) -> Verdict:
        own, weights = figures(teams), shares(teams)
        known = np.isfinite(own)
        mean = float(np.average(own[known], weights=weights[known])) if known.any() else 0.0
        worst = sign * float((sign * own[known]).max()) if known.any() else 0.0
        sentence = f"{subject[0].upper()}{subject[1:]} is {amount(mean)}{unit} on average"
        if amount(worst) != amount(mean):
            sentence += f", and {amount(worst)}{unit} in the team that does worst"
        said = [
            Quantity(mean, goal.maximised, f"{subject} averages", unit),
            Quantity(worst, goal.maximised, f"{subject} at worst", unit),
        ]
        brief = f"{amount(mean)}{unit} on average"
        if goal.term.worst:
            said, brief = said[::-1], f"{amount(worst)}{unit} at worst"
        behind = dict.fromkeys(np.flatnonzero(sign * own > typical).tolist(), short)
        return Verdict([Statement(f"{sentence}.", brief, said)], behind)

    return tell


def any_kind(goal: Goal) -> Teller:
    """The wording of a kind that has none of its own. It knows only each team's measure."""
    name = quoted(goal.objective.name if goal.column == goal.objective.name else goal.label)
    subject = f"a team's score for {name} ({'higher' if goal.maximised else 'lower'} is better)"
    return average(goal, subject, f"Does worse on {name} than most random teams.")


def communication(goal: Goal) -> Teller:
    """Distances in the network, by each of the three measures."""
    subject = {
        "sum": "the distance between two teammates in the network",
        "diameter": "the longest distance within a team in the network",
        "mst": "the length of the ties that connect a team",
    }[goal.spec.measure]
    per = (lambda teams: teams.pairs) if goal.spec.measure == "sum" else None
    return average(goal, subject, "Less well connected than most random teams.", per=per)


def geography(goal: Goal) -> Teller:
    """How far apart two teammates are."""
    short, unit = "More scattered than most random teams.", " km" * bool(goal.spec.columns)
    return average(goal, "the distance between two teammates", short, unit, lambda own: own.pairs)


def trust(goal: Goal) -> Teller:
    """One member's trust in another. No card shows it, as it tells how people rated each other."""
    return without_cards(
        average(goal, "one teammate's trust in another", "", per=lambda teams: 2 * teams.pairs)
    )


def expertise(goal: Goal) -> Teller:
    """The level of those who hold the roles."""
    short = "Less expert in its roles than most random teams."
    return average(goal, "a member's level in their role", short, per=Memberships.roles_filled)


def without_cards(tell: Teller) -> Teller:
    """The same statements, with nothing said of any one team."""
    return lambda teams: Verdict(tell(teams).statements)
