"""pymoo operators that keep sizes, quotas and pools, on the compiled search steps."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from operators.compiling import load_kernels
from operators.rng import Rng
from operators.scoring.evaluation import evaluate, new_scorer
from operators.variation.breeding import breed
from operators.variation.sampling import fill_in, new_builder
from problems.errors import InputError
from problems.jit.arrays import Floats2, Ints2
from problems.model import NOBODY, Model

# `breed` draws both parents by tournament, so of two it often draws the same one twice.
BROOD = 12


class Workshop:
    """The kernels with their scratch space. They trust their input, so it is checked here."""

    def __init__(self, model: Model) -> None:
        load_kernels()
        self._model, self._scorer, self._chance = model, new_scorer(model), Rng(state=0)
        self._builder = new_builder(self._scorer.seating, self._chance)

    def seed(self, random: np.random.Generator | None) -> None:
        """Without a generator, as when pymoo repairs after an operator, the outcome is fixed."""
        self._chance.state = 0 if random is None else int(random.integers(2**63))

    def completed(self, numbers: np.ndarray, spare_share: float = 0.0) -> Ints2:
        """Valid seatings that keep what they can of these numbers."""
        rounded = np.nan_to_num(np.rint(np.asarray(numbers, float)), nan=NOBODY)
        seats = np.ascontiguousarray(rounded.clip(NOBODY, self._model.people - 1), np.int32)
        if seats.ndim != 2 or seats.shape[1] != len(self._model.seat_team):
            raise InputError(
                f"A solution has a number for each of {len(self._model.seat_team)} seats."
            )
        if not fill_in(self._builder, seats, spare_share):
            raise InputError("No way was found to fill every role: the teams need the same people.")
        return seats

    def checked(self, numbers: np.ndarray) -> Ints2:
        """The seatings, if they are valid: completing them then changes nothing."""
        seats = self.completed(numbers)
        if not np.array_equal(seats, numbers):
            raise InputError(
                "This X is not a valid seating: it has a fraction, a gap, someone twice or someone "
                "in a seat that is not for them. Give the algorithm **problem.operators(), or "
                "repair=problem.repair()."
            )
        return seats

    def values(self, numbers: np.ndarray) -> Floats2:
        return evaluate(self._scorer, self.checked(numbers))

    def offspring(self, families: Ints2, count: int, crossover: float) -> np.ndarray:
        """So many children for each family: crossed if `crossover` is 1, else mutated."""
        children = np.empty((len(families), count, families.shape[-1]), np.int32)
        for parents, brood in zip(families, children, strict=True):
            breed(self._builder, parents, brood, crossover, 1 - crossover, False)
        return children


class TeamSampling(Sampling):
    """Random seatings."""

    def _do(self, problem: Any, n_samples: int, *_: Any, random_state: Any, **__: Any) -> Ints2:
        problem.workshop.seed(random_state)
        return problem.workshop.completed(np.full((n_samples, problem.n_var), NOBODY), 0.5)


class TeamCrossover(Crossover):
    """A child takes each department, role or team whole from one parent, as far as it can."""

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=prob)

    def _do(self, problem: Any, X: np.ndarray, *_: Any, random_state: Any, **__: Any) -> np.ndarray:
        seats = problem.workshop.checked(X.swapaxes(0, 1).reshape(-1, problem.n_var))
        couples = seats.reshape(-1, 2, problem.n_var)
        problem.workshop.seed(random_state)
        broods = problem.workshop.offspring(couples, BROOD, crossover=1.0)
        copies = (broods[:, :, None] == couples[:, None]).all(axis=3).any(axis=2)
        chosen = np.argsort(copies, axis=1, kind="stable")[:, :2]
        return np.take_along_axis(broods, chosen[:, :, None], axis=1).swapaxes(0, 1)


class TeamMutation(Mutation):
    """Gives one seat to someone from outside its team; its holder takes their place."""

    def _do(self, problem: Any, X: np.ndarray, *_: Any, random_state: Any, **__: Any) -> np.ndarray:
        parents = problem.workshop.checked(X)[:, None]
        problem.workshop.seed(random_state)
        return problem.workshop.offspring(parents, 1, crossover=0.0)[:, 0]


class TeamRepair(Repair):
    """Rounds, keeps the holders that are allowed, and fills the other seats at random."""

    def _do(self, problem: Any, X: np.ndarray, random_state: Any = None, **_: Any) -> np.ndarray:
        if not len(X):
            return X
        problem.workshop.seed(random_state)
        return problem.workshop.completed(X)


class SameTeams:
    """Rows that are equal for seatings which differ only in the order of a team's like seats."""

    def __init__(self, model: Model) -> None:
        self._offsets = model.seat_kind.astype(np.int64) * (model.people + 1)

    def __call__(self, pop: Any) -> np.ndarray:
        return np.sort(pop.get("X").astype(np.int64) + self._offsets, axis=1)
