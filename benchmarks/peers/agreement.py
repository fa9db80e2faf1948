"""Checking that a peer solved the same problem as we did."""

from pathlib import Path

import numpy as np
import pandas as pd

import islands
from problems.jit.arrays import Floats, Ints
from problems.model import NOBODY


def check_agreement(peer: str, problem: islands.Problem, solution: Ints, claimed: Floats) -> None:
    """Raise unless `islands.score` finds the solution feasible, with the `claimed` values.

    These are turned so that less is better.
    """
    if not np.allclose(values := scored(peer, problem, solution), claimed, rtol=1e-6):
        raise RuntimeError(f"{peer} claims {claimed} on {problem.name}, but scores {values}.")


def scored(peer: str, problem: islands.Problem, solution: Ints) -> Floats:
    """The values of a solution that must be feasible, by way of a table of teams."""
    teams = pd.DataFrame(
        {
            "team": problem.team_names[problem.model.seat_team[seat]],
            "person": problem.ids[problem.eligible[solution[seat]]],
            "role": problem.seat_roles[seat],
        }
        for seat in np.flatnonzero(solution != NOBODY)
    )
    return scored_teams(peer, problem, teams)


def scored_teams(peer: str, problem: islands.Problem, teams: pd.DataFrame | Path) -> Floats:
    score = islands.score(problem, teams)
    if not score.feasible:
        raise RuntimeError(f"{peer}'s answer to {problem.name} is infeasible: {score.broken}")
    signs = [-1 if objective.maximise else 1 for objective in problem.objectives]
    return np.array(list(score.objectives.values())) * signs
