"""Tries a function on some teams, once, when its problem is loaded.

What is learnt is stored with the problem, which can then be built again without running any code.
The teams follow from the problem alone, so every run of it has the same box for its hypervolume.
"""

import json
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.errors import InputError
from problems.functions.compiling import CompiledFunction, read_only
from problems.functions.linearity import weights_of
from problems.jit.arrays import Floats2, Longs

FORMAT = 1
MOST_SIZES = 6  # that are tried
DRAWS, CLIMBS = 100, 300  # for each size: random teams, and swaps toward each extreme
MARGIN = 0.05  # of the range that was seen, added at each end


class Findings(NamedTuple):
    """What the trials have shown. The fields are a stored format."""

    low: float  # estimates of the least and the most that a team gives; no bounds
    high: float
    fewest_taken: int  # For the smaller teams that a search builds on its way, it raises.
    weights: list[float] | None  # by column, if it is proven to be a weighted sum...
    sizes: list[int]  # ...for teams of these sizes
    warnings: list[str]

    def encoded(self) -> bytes:
        return json.dumps({"format": FORMAT, **self._asdict()}).encode()

    @staticmethod
    def decoded(encoded: bytes) -> "Findings":
        fields = json.loads(encoded)
        if fields.pop("format") > FORMAT:
            raise InputError("This function is stored in a newer format. Use a newer team-islands.")
        return Findings(**fields)


def try_out(
    function: CompiledFunction, people: Longs, sizes: list[int], data: Floats2, pairs: Floats2
) -> Findings:
    """Try teams of these people. `sizes` are all that the problem allows, in ascending order."""
    trials = _Trials(function, people, read_only(data.copy()), read_only(pairs.copy()))
    spread = np.linspace(0, len(sizes) - 1, MOST_SIZES).round().astype(int)
    for size in np.unique(np.array(sizes)[spread].clip(max=len(people))):
        trials.explore(size)
    # numba refuses most writes to a read-only array, but not those through `flat`.
    if not all(
        np.array_equal(*two, True) for two in zip(trials.tables, (data, pairs), strict=True)
    ):
        raise InputError(f"{function.name} writes to the tables that it is given. Change a copy.")
    finite = {team: value for team, value in trials.values.items() if np.isfinite(value)}
    if any(trials.call(team) != value for team, value in list(finite.items())[:DRAWS]):
        raise InputError(f"{function.name} gives different values for the same team.")
    warnings = []
    if trials.raised:
        failure = function.failure(np.array(trials.raised[0]), data, pairs)
        warnings.append(f"A search will fail if it meets a team like this one. {failure}")
    low, high = min(finite.values(), default=0.0), max(finite.values(), default=0.0)
    margin = MARGIN * (high - low or abs(high) or 1.0)
    weights = None
    if not (function.catches or trials.raised) and np.isfinite(data[people]).all():
        weights = weights_of(function.plain, sizes, data.shape[1])
    if weights is not None:  # Compiled code may differ from Python, as in its integers.
        sums = [(data[list(team)] @ weights).sum() for team in trials.values]
        if not np.allclose(sums, list(trials.values.values()), 1e-12, 1e-12 * (high - low)):
            weights = None
    return Findings(
        low=low - margin,
        high=high + margin,
        fewest_taken=trials.fewest_taken(sizes[0]),
        weights=None if weights is None else weights.tolist(),
        sizes=sizes,
        warnings=warnings,
    )


class _Trials:
    def __init__(
        self, function: CompiledFunction, people: Longs, data: Floats2, pairs: Floats2
    ) -> None:
        self.call: Callable[[tuple[int, ...]], float] = lambda team: function.jitted(
            np.array(team, np.int64), data, pairs
        )
        self.tables = data, pairs
        self.people, self.random = people, np.random.default_rng(0)
        self.values: dict[tuple[int, ...], float] = {}
        self.raised: list[tuple[int, ...]] = []

    def explore(self, size: int) -> None:
        """Draw teams, and climb from the lowest and the highest by replacing one member a time."""
        drawn = [self._draw(size) for _ in range(DRAWS)]
        drawn = [team for team in drawn if np.isfinite(self._value(team))]
        for sign in (-1, 1) if drawn else ():
            best = drawn[np.argmax([sign * self.values[team] for team in drawn])]
            places = self.random.integers(size, size=CLIMBS).tolist()
            newcomers = self.random.choice(self.people, CLIMBS).tolist()
            for place, person in zip(places, newcomers, strict=True):
                team = tuple(sorted({*best[:place], person, *best[place + 1 :]}))
                if (
                    len(team) == size
                    and 0 <= sign * (self._value(team) - self.values[best]) < np.inf
                ):
                    best = team

    def fewest_taken(self, fewest: int) -> int:
        """The size from which on no trial raises, up to the `fewest` that a real team has."""
        self.raised = []
        for size in range(min(fewest - 1, len(self.people)), 0, -1):
            for _ in range(8):
                self._value(self._draw(size))
            if self.raised:
                return size + 1
        return 1

    def _draw(self, size: int) -> tuple[int, ...]:
        return tuple(sorted(self.random.choice(self.people, size, replace=False).tolist()))

    def _value(self, team: tuple[int, ...]) -> float:
        if team not in self.values:
            try:
                self.values[team] = self.call(team)
            except Exception:
                self.values[team] = np.nan
                self.raised.append(team)
        return self.values[team]
