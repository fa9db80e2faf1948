"""Who is in which team in one solution, as arrays that the wording counts with."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from problems.jit.arrays import Floats, Longs
from tracking.records import Staffing


class Links:
    """Directed links from people on the roster to people or to teams, such as who named whom."""

    def __init__(self, table: sparse.sparray | np.ndarray) -> None:
        rows = sparse.csr_array(table)
        rows.eliminate_zeros()
        rows.sort_indices()
        self.starts, self.targets, self.width = rows.indptr[:-1], rows.indices, rows.shape[1]
        self.values, self.counts = rows.data, np.diff(rows.indptr)
        self._keys = np.repeat(np.arange(len(self.counts)), self.counts) * self.width + self.targets

    def find(self, people: Longs, targets: Longs) -> Longs:
        """The position of each of these links, or -1 where there is none."""
        return np.where(targets < 0, -1, _find(self._keys, people * self.width + targets))


class Memberships:
    """An entry for each member of each team, sorted by team. People are numbered as on the roster.

    Nothing here relies on the sizes, pools or rules being kept.
    """

    def __init__(self, staffing: Staffing, row: int, numbers: Mapping[str, int]) -> None:
        """`numbers` gives the problem's number for a team's name, within one round."""
        self._staffing, self._row, self._numbers = staffing, row, numbers
        self.seated = staffing.holders[row] >= 0
        self._people = len(staffing.ids)
        keys = staffing.seat_team.astype(np.int64) * self._people + staffing.holders[row]
        self._keys = np.unique(keys[self.seated])
        self.team, self.person = np.divmod(self._keys, self._people)
        self.sizes = np.bincount(self.team, minlength=len(staffing.team_names))
        self.running = self.sizes > 0
        self.count = int(self.running.sum())  # of the teams that have members
        self._firsts = np.cumsum(self.sizes) - self.sizes

    @cached_property
    def known_as(self) -> Longs:
        """By team: its number among the problem's teams of one round, or -1 if it is not one."""
        return np.array([self._numbers.get(name, -1) for name in self._staffing.team_names])

    @property
    def pairs(self) -> Floats:
        """By team: the number of unordered pairs of members."""
        return self.sizes * (self.sizes - 1) / 2

    def scores(self, name: str) -> Floats:
        """By team: its score in this column of the staffing, or NaN where it has none."""
        if name not in (names := self._staffing.score_names):
            return np.full(len(self.sizes), np.nan)
        return self._staffing.team_scores[self._row, :, names.index(name)].astype(float)

    def roles_filled(self) -> Longs:
        """By team: the seats that have a role and a holder."""
        filled = self.seated & np.array(self._staffing.seat_roles, dtype=object).astype(bool)
        return np.bincount(self._staffing.seat_team[filled], minlength=len(self.sizes))

    def total(self, by_entry: np.ndarray) -> np.ndarray:
        """By team: the sum of its entries' values."""
        return np.bincount(self.team, by_entry, len(self.sizes))

    def reduce(self, operation: np.ufunc, by_entry: np.ndarray) -> np.ndarray:
        """By team that has members: its entries' values, combined by an operation."""
        return np.asarray(operation.reduceat(by_entry, self._firsts[self.running]))

    def linked(self, links: Links) -> np.ndarray:
        """By entry: to how many teammates that person has a link.

        It goes through their links or through their teammates, whichever are fewer.
        """
        own, sizes = links.counts[self.person], self.sizes[self.team]
        if own.sum() <= sizes.sum():
            entry, link = _ranges(links.starts[self.person], own)
            found = _find(self._keys, self.team[entry] * self._people + links.targets[link])
        else:
            entry, mate = _ranges(self._firsts[self.team], sizes)
            found = links.find(self.person[entry], self.person[mate])
        return np.bincount(entry, found >= 0, len(self.person))


def _ranges(starts: np.ndarray, lengths: np.ndarray) -> tuple[Longs, Longs]:
    """All these ranges one after another: for each position, which range it is of, and itself."""
    which = np.repeat(np.arange(len(lengths)), lengths)
    return which, np.arange(len(which)) + (starts - np.cumsum(lengths) + lengths)[which]


def _find(ascending: Longs, sought: Longs) -> Longs:
    if not len(ascending):
        return np.full(len(sought), -1)
    places = np.minimum(np.searchsorted(ascending, sought), len(ascending) - 1)
    return np.where(ascending[places] == sought, places, -1)
