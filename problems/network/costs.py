"""A network, and the communication costs between its people: distances plus the age of ties."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from problems.jit.arrays import Flags2, Floats2, Longs
from problems.limits import check_dense_pairs
from problems.network.graph import Ties
from problems.network.shortest_paths import shortest_paths


class Costs(NamedTuple):
    """Symmetric tables with a row and a column for each eligible person, and 0 on the diagonal."""

    distances: Floats2
    timed: Floats2
    """The distances plus `tie_decay` for each year since the pair's tie."""
    unreachable_pairs: Flags2 | None
    """The pairs that no path joins, if there are any."""
    unreachable: float
    """The distance that such pairs were given."""


@dataclass(frozen=True)
class Network:
    """A collaboration network. Its first nodes are the people, in the order of the roster.

    Any further nodes join no team, but paths may pass through them.
    """

    ties: Ties
    latest_year: float | None
    notes: tuple[str, ...]

    def costs(
        self, eligible: ArrayLike, now: float | None, tie_decay: float, unreachable: float | None
    ) -> Costs:
        """The costs among `eligible`, distinct positions of people in any order.

        `now` is the latest year by default. `unreachable` is twice the longest distance among
        these people, or 1 if that would be 0. If no tie has a year, age adds nothing.
        """
        people = np.asarray(eligible, np.int64)
        check_dense_pairs(len(people), "distances in the network")
        distances = shortest_paths(self.ties, people)
        apart = np.isinf(distances)
        if unreachable is None:
            unreachable = 2 * float(distances.max(initial=0.0, where=~apart)) or 1.0
        distances[apart] = unreachable
        now = self.latest_year if now is None else now
        timed = distances
        if now is not None and tie_decay and not np.isnan(self.ties.year).all():
            timed = self._ages(people, now)
            timed *= tie_decay
            timed += distances
        return Costs(distances, timed, apart if apart.any() else None, unreachable)

    def _ages(self, people: Longs, now: float) -> Floats2:
        """Years since each pair's own tie, or else since the oldest tie of the network."""
        ties = self.ties
        ages = np.full((len(people), len(people)), now - np.nanmin(ties.year))
        row_of = np.full(ties.nodes, -1)
        row_of[people] = np.arange(len(people))
        rows, columns = row_of[ties.first], row_of[ties.second]
        own = (rows >= 0) & (columns >= 0) & ~np.isnan(ties.year)
        ages[rows[own], columns[own]] = ages[columns[own], rows[own]] = now - ties.year[own]
        np.fill_diagonal(ages, 0.0)
        return ages
