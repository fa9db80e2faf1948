"""pymoo operators that keep a team problem's sizes, quotas and pools, using our kernels."""

from typing import Any, Self

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from islands.compiling import load_kernels
from operators.rng import Rng
from operators.scoring.evaluation import evaluate, new_scorer
from operators.variation.breeding import breed
from operators.variation.sampling import fill_in, new_builder
from problems.errors import InputError
from problems.jit.arrays import Floats2, Ints2
from problems.model import NOBODY, Model

# `breed` draws both parents by tournament, so from a couple it often draws the same one twice and
# makes a copy. Crossover therefore makes this many children, and prefers those that are new.
CHILDREN_TRIED = 12


class TeamKernels:
    """Calls the compiled kernels, and checks their input first, because they do not."""

    def __init__(self, model: Model) -> None:
        load_kernels()
        self._model, self._scorer, self._rng = model, new_scorer(model), Rng(state=0)
        self._builder = new_builder(self._scorer.seating, self._rng)

    def __reduce__(self) -> tuple[Any, ...]:
        return TeamKernels, (self._model,)  # Only the model can be pickled.

    def __deepcopy__(self, memo: dict[int, Any]) -> "TeamKernels":
        return self  # pymoo copies an algorithm with its operators, and a model may be large.

    def seed(self, random: np.random.Generator | None) -> None:
        """Seed the kernels from pymoo's generator, or with 0 if there is none, as in a repair."""
        self._rng.state = 0 if random is None else int(random.integers(2**63))

    def completed(self, numbers: np.ndarray, spare_share: float = 0.0) -> Ints2:
        """Make valid seatings that keep as many of these numbers as they can."""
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
        """Return the numbers as seatings, or raise `InputError` if they are not valid ones."""
        seats = self.completed(numbers)
        if not np.array_equal(seats, numbers):
            raise InputError(
                "This X is not a valid seating: it has a fraction, a gap, someone twice or someone "
                "in a seat that is not for them. Give the algorithm **problem.operators(), or "
                "repair=problem.repair(). A class of your own around to_pymoo needs the attribute "
                "team_problem for islands.solve to choose them."
            )
        return seats

    def values(self, numbers: np.ndarray) -> Floats2:
        """Each seating's objectives, turned so that less is better, and then its violation."""
        return evaluate(self._scorer, self.checked(numbers))

    def offspring(self, families: Ints2, count: int, crossover: float) -> np.ndarray:
        """Make `count` children for each family: crossed if `crossover` is 1, else mutated."""
        children = np.empty((len(families), count, families.shape[-1]), np.int32)
        for parents, their_children in zip(families, children, strict=True):
            breed(self._builder, parents, their_children, crossover, 1 - crossover, False)
        return children


class _TeamOperator:
    """An operator that knows its team problem, so that it also serves a class around that."""

    _kernels: TeamKernels  # missing from the pickles of releases up to 0.2.0

    def using(self, kernels: TeamKernels) -> Self:
        """Tie the operator to the kernels of a team problem."""
        self._kernels = kernels
        return self

    def kernels_for(self, problem: Any, random: np.random.Generator | None) -> TeamKernels:
        """The seeded kernels: the problem's, if it is a team problem itself."""
        kernels = getattr(problem, "kernels", None)
        if not isinstance(kernels, TeamKernels):
            kernels = self._kernels
        kernels.seed(random)
        return kernels


class TeamSampling(_TeamOperator, Sampling):
    """Draws valid seatings at random."""

    def _do(self, problem: Any, n_samples: int, *_: Any, random_state: Any, **__: Any) -> Ints2:
        empty = np.full((n_samples, problem.n_var), NOBODY)
        return self.kernels_for(problem, random_state).completed(empty, 0.5)


class TeamCrossover(_TeamOperator, Crossover):
    """A child takes each department, role or team whole from one parent, as far as it can."""

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=prob)

    def _do(self, problem: Any, X: np.ndarray, *_: Any, random_state: Any, **__: Any) -> np.ndarray:
        kernels = self.kernels_for(problem, random_state)
        seats = kernels.checked(X.swapaxes(0, 1).reshape(-1, problem.n_var))
        couples = seats.reshape(-1, 2, problem.n_var)
        children = kernels.offspring(couples, CHILDREN_TRIED, crossover=1.0)
        copies = (children[:, :, None] == couples[:, None]).all(axis=3).any(axis=2)
        chosen = np.argsort(copies, axis=1, kind="stable")[:, :2]
        return np.take_along_axis(children, chosen[:, :, None], axis=1).swapaxes(0, 1)


class TeamMutation(_TeamOperator, Mutation):
    """Gives one seat to someone from outside its team; its holder takes their place."""

    def _do(self, problem: Any, X: np.ndarray, *_: Any, random_state: Any, **__: Any) -> np.ndarray:
        kernels = self.kernels_for(problem, random_state)
        return kernels.offspring(kernels.checked(X)[:, None], 1, crossover=0.0)[:, 0]


class TeamRepair(_TeamOperator, Repair):
    """Rounds, keeps the holders that are allowed, and fills the other seats at random."""

    def _do(self, problem: Any, X: np.ndarray, random_state: Any = None, **_: Any) -> np.ndarray:
        if not len(X):
            return X
        return self.kernels_for(problem, random_state).completed(X)


class SameTeams:
    """Maps seatings to rows that are equal if only a team's interchangeable seats are reordered."""

    def __init__(self, model: Model) -> None:
        self._offsets = model.seat_kind.astype(np.int64) * (model.people + 1)

    def __call__(self, pop: Any) -> np.ndarray:
        return np.sort(pop.get("X").astype(np.int64) + self._offsets, axis=1)
