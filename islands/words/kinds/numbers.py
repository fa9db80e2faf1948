"""Goals on a column of numbers, or on the levels of skills."""

import numpy as np

from islands.words.goals import Goal, Teller
from islands.words.kinds.averages import average
from islands.words.memberships import Memberships
from islands.words.phrases import amount, by_team, quoted, span
from islands.words.statements import Quantity, Statement, Verdict
from problems.jit.arrays import Floats
from problems.wording import counted


def balance(goal: Goal) -> Teller:
    """The lowest and the highest of the teams' averages."""
    name, numbers = _column(goal)
    known, sections = ~np.isnan(numbers), goal.context.sections
    numbers = np.nan_to_num(numbers)
    centres = np.bincount(sections, numbers) / np.bincount(sections, known).clip(min=1)
    offsets = known * (numbers - centres[sections])
    whole = "its section's" if len(centres) > 1 else "everyone's"

    def means(teams: Memberships, values: Floats = numbers) -> Floats:
        answered = teams.total(known[teams.person])
        return teams.total(values[teams.person]) / np.where(answered > 0, answered, np.nan)

    typical = goal.typical(lambda teams: abs(means(teams, offsets))) * (1 + 1e-6) + 1e-9

    def tell(teams: Memberships) -> Verdict:
        own, gaps = means(teams), means(teams, offsets)
        own, sizes = own[~np.isnan(own)], abs(gaps[~np.isnan(gaps)])
        ends = span(own)
        sentence = (
            f"Team averages of {name} run from {ends}"
            if " to " in ends
            else f"Every team's average of {name} is {ends}"
        )
        width, usual = (np.ptp(own), sizes.mean()) if len(own) else (0, 0)
        figures = [
            Quantity(float(width), False, f"team averages of {name} within"),
            Quantity(float(usual), False, f"a team's average of {name} typically off by"),
        ]
        short = by_team(
            abs(gaps) > typical,
            gaps > 0,
            lambda above: f"Its average of {name} is well {'above' if above else 'below'} {whole}.",
        )
        return Verdict([Statement(f"{sentence}{_scale(goal)}.", ends, figures)], short)

    return tell


def narrow(goal: Goal) -> Teller:
    """How far a team's highest number is from its lowest."""
    name, _ = _column(goal)
    subject = f"the gap between a team's highest and lowest {name}"
    short = f"A wider range of {name} than most random teams."
    return average(goal, subject, short, " steps" * bool(goal.spec.order))


def cost(goal: Goal) -> Teller:
    """The sum over everyone who is placed, and over each team."""
    name, numbers = _column(goal)
    numbers = np.nan_to_num(numbers)

    def tell(teams: Memberships) -> Verdict:
        totals = teams.total(numbers[teams.person])[teams.running]
        total, most = float(totals.sum()), float(totals.max()) if teams.count else 0.0
        each = f", or {span(totals)} a team" * (teams.count > 1)
        figures = [
            Quantity(total, False, f"a total {name} of"),
            Quantity(most, False, f"a team's {name} at most"),
        ]
        brief = f"{amount(total)} in all"
        if goal.term.worst:
            figures, brief = figures[::-1], f"{span(totals)} a team"
        return Verdict(
            [Statement(f"{name} comes to {amount(total)} in all{each}.", brief, figures)]
        )

    return tell


def depth_or_breadth(goal: Goal) -> Teller:
    """The members' average level in their team's skills, or how many of those each has."""
    team = goal.context.spec.named_teams[goal.term.team]
    levels, listed = goal.on_roster(goal.term.numbers, 0), len(team.skills or ())
    skills = counted(listed, "skill")

    def tell(teams: Memberships) -> Verdict:
        own = levels[teams.person[teams.known_as[teams.team] == goal.term.team]]
        each = float(own.mean()) if len(own) else 0.0
        if goal.spec.kind == "depth":
            each /= listed
            sentence = f"The members of {team.name} average {amount(each)} in its {skills}."
            figure = Quantity(each, True, f"an average level in {team.name} of")
        else:
            sentence = f"A member of {team.name} has {amount(each)} of its {skills} on average."
            figure = Quantity(each, True, f"a member of {team.name} has", " of its skills")
        return Verdict([Statement(sentence, amount(each), [figure])])

    return tell


def _column(goal: Goal) -> tuple[str, Floats]:
    column = goal.context.column(goal.spec.column, ticks=goal.spec.kind == "balance")
    return quoted(column.header), column.numbers(goal.spec.order)


def _scale(goal: Goal) -> str:
    """What the numbers mean, if they stand for words."""
    if not (order := goal.spec.order):
        return ""
    return f", where {quoted(order[0])} is 1 and {quoted(order[-1])} is {len(order)}"
