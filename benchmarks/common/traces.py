"""A run's cost against time, the choice of a peer's best setting, and who got somewhere sooner."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import inf
from statistics import median
from typing import Any, NamedTuple

from benchmarks.common.cases import gap
from benchmarks.common.tables import Cell

LEVELS = (0.1, 0.3, 1)  # the shares of the time at which the levels of quality are taken


class Trace(NamedTuple):
    """One run. Less cost is better, and seconds are of search."""

    steps: Sequence[Sequence[float]]  # the seconds, and the cost of what had been found by then
    startup: float = 0.0  # the seconds that come on top
    bound: float = -inf
    proven_at: float = inf

    @property
    def cost(self) -> float:
        return self.cost_at(inf)

    def cost_at(self, seconds: float) -> float:
        return min((cost for at, cost in self.steps if at <= seconds), default=inf)

    def seconds_to(self, level: float) -> float:
        """The first time at this cost or less, or infinity."""
        return min((at for at, cost in self.steps if gap(cost, level) <= 0), default=inf)


class Side(NamedTuple):
    """A solver's runs with one setting, a seed each."""

    name: str
    runs: list[Trace]

    @property
    def cost(self) -> float:
        return self.cost_at(inf)

    def cost_at(self, seconds: float) -> float:
        return median(run.cost_at(seconds) for run in self.runs)

    def seconds_to(self, level: float, startup: bool = False) -> float:
        return median(run.seconds_to(level) + startup * run.startup for run in self.runs)

    @property
    def proven_at(self) -> float:
        return median(run.proven_at for run in self.runs)


def side_of(stored: Sequence[Any]) -> Side:
    """A side that has been through JSON."""
    name, runs = stored
    return Side(name, [Trace(*run) for run in runs])


def by_quality(run: Trace) -> tuple[float, ...]:
    return round(run.cost, 6), run.seconds_to(run.cost)


def by_proof(run: Trace) -> tuple[float, ...]:
    return run.proven_at, run.cost - run.bound, *by_quality(run)


def best_setting(
    settings: Mapping[str, Callable[[int], Trace]],
    seeds: int,
    worth_repeating: Callable[[Trace], bool] = lambda run: True,
) -> Side:
    """Try every setting on seed 0, and run the best on the other seeds too."""
    first = {name: run(0) for name, run in settings.items()}
    name = min(first, key=lambda each: by_quality(first[each]))
    others = range(1, seeds) if worth_repeating(first[name]) else ()
    return Side(name, [first[name], *map(settings[name], others)])


def shared_levels(sides: Sequence[Side], seconds: float) -> list[float]:
    """The costs that all sides had reached at each of `LEVELS` of the time, worst first."""
    times = [share * seconds if share < 1 else inf for share in LEVELS]
    levels = {max(side.cost_at(at) for side in sides) for at in times}
    return sorted(levels - {inf}, reverse=True)


def sooner_cells(ours: Side, theirs: Side, level: float) -> Iterable[Cell]:
    """Our seconds, theirs, and theirs over ours: without start-up, and then with it."""
    for startup in (False, True):
        own, other = (side.seconds_to(level, startup) for side in (ours, theirs))
        yield from (shown_seconds(own), shown_seconds(other))
        yield f"**{float(f'{other / own:.2g}'):g}**" if max(own, other) < inf else None


SOONER_COLUMNS = ("Our s", "Peer's s", "Times sooner", "With start-up: our s", "Peer's s", "Times")


def shown_seconds(seconds: float) -> str:
    return f"{float(f'{seconds:.2g}'):g}" if seconds < inf else "not reached"
