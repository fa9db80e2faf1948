"""Solutions in the user's terms: values, each team's part in them, and what is broken."""

from itertools import pairwise

import numpy as np

from islands.engine.adapter import Solutions
from islands.teams.allocation import allocation_remarks
from islands.teams.broken_rules import broken_rules_of, listed_briefly, teams_at_fault
from islands.teams.user_functions import hide_undefined
from operators.scoring.evaluation import Scorer, evaluate, new_scorer
from problems import model as kinds
from problems.jit.arrays import Floats, Floats2, Ints, Ints2
from problems.model import NOBODY, is_limited
from problems.problem import Problem
from tracking.records import Staffing


def describe(problem: Problem, solutions: Ints2, precision: type = np.float32) -> Solutions:
    """Evaluate solutions on every objective. `precision` is that of the teams' scores."""
    model, scorer = problem.model, new_scorer(problem.model)
    names, column_of = score_columns(problem)
    signs = np.array([-1.0 if each.maximise else 1.0 for each in problem.objectives] + [1.0])
    values = np.zeros((len(solutions), model.objectives + 1))
    team_scores: np.ndarray = np.zeros(
        (len(solutions), len(problem.team_names), len(names)), precision
    )
    remarks, broken_rules, at_fault = [], [], []
    for row, solution in enumerate(solutions):
        values[row] = signs * evaluate(scorer, solution[None])[0] + 0.0
        team_scores[row] = _team_scores(problem, scorer, column_of, len(names), signs)
        if values[row, -1]:
            hide_undefined(scorer, values[row], team_scores[row], column_of)
        at_fault.append(teams_at_fault(problem, scorer) if values[row, -1] else {})
        broken = broken_rules_of(problem, at_fault[-1])
        remarks.append(
            (*broken, *_unreachable(problem, solution), *allocation_remarks(problem, solution))
        )
        broken_rules.append(len(broken))
    staffing = Staffing(
        ids=problem.ids,
        people=problem.people,
        team_names=problem.team_names,
        seat_team=model.seat_team,
        seat_roles=problem.seat_roles,
        holders=np.append(problem.eligible, NOBODY).astype(np.int32)[solutions],
        score_names=names,
        team_scores=team_scores,
        remarks=tuple(remarks),
        team_kinds=_team_kinds(problem),
        optional_teams=tuple(np.flatnonzero(model.min_size == 0).tolist()),
        team_rounds=problem.team_rounds,
        at_fault=tuple(at_fault),
    )
    return Solutions(values, staffing, broken_rules=tuple(broken_rules))


def score_columns(problem: Problem) -> tuple[tuple[str, ...], dict[int, int]]:
    """A column for each term of an objective; `depth.A` and `depth.B` share the column `depth`."""
    model, columns, column_of = problem.model, dict[str, int](), {}
    # A term for one team stands again for that team in each later round.
    first_round = [term for term in model.terms if term.team < len(model.min_size) // model.rounds]
    parts = np.bincount([term.target for term in first_round], minlength=model.objectives + 1)
    for number, term in enumerate(model.terms):
        if term.target == model.objectives:
            continue
        name = problem.objectives[term.target].name
        if parts[term.target] > 1:
            name = f"{name}: {problem.term_labels[number]}"
        elif term.team != kinds.EVERY_TEAM:
            name = name.removesuffix(f".{problem.team_names[term.team]}")
        column_of[number] = columns.setdefault(name, len(columns))
    return tuple(columns), column_of


def _team_scores(
    problem: Problem, scorer: Scorer, column_of: dict[int, int], columns: int, signs: Floats
) -> Floats2:
    """By team and column: what the team adds to the objective, weighted, with its natural sign."""
    scores = np.full((len(problem.team_names), columns), np.nan)
    for number, column in column_of.items():
        term = problem.model.terms[number]
        teams = slice(None) if term.team == kinds.EVERY_TEAM else slice(term.team, term.team + 1)
        part = signs[term.target] * term.weight * scorer.tallies[number].value[:-1] + 0.0
        scores[teams, column] = np.nan_to_num(scores[teams, column]) + part[teams]
    return scores


def _unreachable(problem: Problem, solution: Ints) -> list[str]:
    if problem.unreachable is None:
        return []
    pairs, in_network = [], np.searchsorted(np.unique(problem.eligible), problem.eligible)
    for seats in np.split(solution, problem.model.first_seat[1:-1]):
        members = np.unique(seats[seats != NOBODY])
        among = np.ix_(in_network[members], in_network[members])
        apart = np.argwhere(np.triu(problem.unreachable[among], 1))
        pairs += [
            " and ".join(problem.ids[n] for n in problem.eligible[members[pair]]) for pair in apart
        ]
    return (
        [f"Unreachable: the network has no path between {listed_briefly(pairs)}."] if pairs else []
    )


def _team_kinds(problem: Problem) -> tuple[int, ...]:
    """Equal for teams that have the same seats and that no term tells apart."""
    model, seen = problem.model, dict[tuple[object, ...], int]()
    named = {term.team for term in model.terms}
    named |= {
        int(team)
        for term in model.terms
        if term.kind == kinds.PLACES
        for team in np.unique(term.items)
    }
    limits = {term.limit for term in model.terms if is_limited(term)}
    keys = [
        (team,)
        if team in named
        else (
            *model.seat_pool[first:end],
            *problem.seat_roles[first:end],
            *(limit.groups[team] for limit in limits),
        )
        for team, (first, end) in enumerate(pairwise(model.first_seat))
    ]
    return tuple(seen.setdefault(key, len(seen)) for key in keys)
