"""A sentence for each rule that a solution breaks."""

import numpy as np

from operators.scoring.evaluation import ROUNDING, Scorer
from operators.scoring.limits import SLACK
from operators.scoring.measures.tally import Tally
from problems.jit.arrays import Flags
from problems.model import EVERY_TEAM, Term, is_limited
from problems.problem import Problem, team_label

MOST_NAMED = 5  # teams or pairs in one remark


def teams_at_fault(problem: Problem, scorer: Scorer) -> dict[str, tuple[int, ...]]:
    """The teams to blame, by the label of each rule that the solution last evaluated breaks."""
    broken: dict[str, dict[int, None]] = {}
    model = problem.model
    for term, tally, label in zip(model.terms, scorer.tallies, problem.term_labels, strict=True):
        if term.target == model.objectives and (at_fault := _at_fault(term, tally)) is not None:
            broken.setdefault(label, {}).update(dict.fromkeys(np.flatnonzero(at_fault).tolist()))
    return {label: tuple(teams) for label, teams in broken.items()}


def broken_rules_of(problem: Problem, broken: dict[str, tuple[int, ...]]) -> list[str]:
    """A sentence for each rule that `teams_at_fault` gave."""
    where = {
        label: f" (in {listed_briefly([team_label(problem, t) for t in teams])})" * bool(teams)
        for label, teams in broken.items()
    }
    return [f"Broken rule: {label}{teams}." for label, teams in where.items()]


def _at_fault(term: Term, tally: Tally) -> Flags | None:
    """None if the term's rule holds. Otherwise the teams to blame, if some can be singled out."""
    by_team = term.weight * tally.value[:-1]
    if not is_limited(term):
        if by_team.sum() + term.weight * term.constant < ROUNDING:
            return None
        return (by_team > 0) & (not term.constant and term.team == EVERY_TEAM)
    limit, totals = term.limit, tally.totals.by_group
    slack = SLACK * (1 / limit.weight + abs(totals))
    above, below = totals - limit.high > slack, limit.low - totals > slack
    if not (above | below).any():
        return None
    groups = limit.groups[:-1]
    return above[groups] & (by_team > 0) & (groups != groups[0]).any()


def listed_briefly(names: list[str]) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
