"""Teams drawn by lot, which give the figures of a solution a scale."""

import numpy as np

from islands.teams.explaining import describe
from islands.teams.user_functions import known_values, without_code
from operators.rng import Rng
from operators.solutions.seating import empty_seating
from operators.variation.sampling import fill_in, new_builder
from problems.jit.arrays import Ints2
from problems.model import NOBODY, Model
from problems.problem import Problem
from tracking.records import Staffing

SEED = 0  # not the run's, so that every run of a problem quotes the same figures
# A large problem varies little from draw to draw, so it gets as few as fill this many seats.
FEWEST_DRAWS, MOST_DRAWS, SEATS_DRAWN = 3, 41, 10_000


def random_draws(model: Model) -> Ints2:
    """Several solutions that keep sizes, quotas and pools, but no rule; none if that fails."""
    seats = len(model.seat_team)
    draws = min(max(SEATS_DRAWN // seats, FEWEST_DRAWS), MOST_DRAWS)
    solutions = np.full((draws, seats), NOBODY, np.int32)
    filled = fill_in(new_builder(empty_seating(model), Rng(state=SEED)), solutions, 0.5)
    return solutions if filled else solutions[:0]


def random_staffing(problem: Problem) -> Staffing | None:
    """The draws in the user's terms, or None. One for which a user's function raises has NaN."""
    if not len(draws := random_draws(problem.model)):
        return None
    return describe(without_code(problem, known_values(problem.model, draws)), draws).staffing
