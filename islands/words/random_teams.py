"""Teams drawn by lot, which give the figures of a solution a scale."""

import numpy as np

from islands.teams.explaining import describe
from operators.rng import Rng
from operators.solutions.seating import empty_seating
from operators.variation.sampling import fill_in, new_builder
from problems.model import NOBODY
from problems.problem import Problem
from tracking.records import Staffing

SEED = 0  # not the run's, so that every run of a problem quotes the same figures
# A large problem varies little from draw to draw, so it gets as few as fill this many seats.
FEWEST_DRAWS, MOST_DRAWS, SEATS_DRAWN = 3, 41, 10_000


def random_staffing(problem: Problem) -> Staffing | None:
    """Several draws that keep sizes, quotas and pools, but no rule. None if none can be made."""
    seats = len(problem.model.seat_team)
    draws = min(max(SEATS_DRAWN // seats, FEWEST_DRAWS), MOST_DRAWS)
    solutions = np.full((draws, seats), NOBODY, np.int32)
    if not fill_in(new_builder(empty_seating(problem.model), Rng(state=SEED)), solutions, 0.5):
        return None
    return describe(problem, solutions).staffing
