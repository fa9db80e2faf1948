"""Tightening the relaxation over a fixed list of teams, by subset-row cuts (Jepsen et al. 2008).

Of any three people, only one team can hold two or more. The relaxation breaks that by taking half
each of three teams. Every cut raises the bound, and with it the number of teams that are ruled out.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from islands.teams.exact.columns.formulation import Columns, Formulation
from islands.teams.exact.columns.master import Master, Relaxed, dual_value
from islands.teams.exact.effort import Effort
from problems.jit.arrays import Floats, Ints2

MOST_ROUNDS = 30
LEAST_EXCESS = 0.05  # by which a cut must be broken
CUTS_A_PERSON = 2  # in one round
LEAST_PROGRESS = 0.02  # the share of the gap that three rounds must close for more to follow
ENTRY_WORK = 15.0


class Tightened(NamedTuple):
    """A solution of the listed teams is worse than `bound` by at least their `excess` costs."""

    columns: Columns
    excess: Floats
    bound: float
    triples: Ints2  # the people of each cut that binds


def cut_rows(triples: Ints2, matrix: sparse.csc_array) -> sparse.csc_array:
    """By cut and column: 1 if the team holds at least two of the three."""
    entries = (np.ones(triples.size), triples.ravel(), np.arange(len(triples) + 1) * 3)
    held = sparse.csc_array(sparse.csr_array(entries, (len(triples), matrix.shape[0]))) @ matrix
    held.data = np.floor(held.data / 2)
    held.eliminate_zeros()
    return held


class CutLoop:
    """Solves the relaxation over the list, adds cuts, and drops the teams that are ruled out."""

    def __init__(
        self, formulation: Formulation, start: Tightened, master: Master, effort: Effort
    ) -> None:
        self._formulation, self._master, self._effort = formulation, master, effort
        self._best, self._columns = start, start.columns
        self._costs, self._matrix = (
            formulation.costs(start.columns),
            formulation.matrix(start.columns),
        )
        self._triples = start.triples
        self._cuts = cut_rows(self._triples, self._matrix)
        self._inside = np.zeros(0, int)  # the columns that the master has, in its order
        self._bring_in(np.argsort(start.excess, kind="stable")[: 5 * len(formulation.low)])

    def run(self, cutoff: float, margin: float) -> Tightened:
        """The best bound, with the teams that a solution up to `cutoff` can have."""
        bounds = []
        for _ in range(MOST_ROUNDS):
            relaxed, reduced = self._solve(margin)
            self._bound_and_drop(relaxed, reduced, cutoff)
            bounds.append(self._best.bound)
            gap = min(cutoff - bounds[-1], 5 * (bounds[-1] - bounds[0]))
            if bounds[-1] > cutoff or not self._columns.size:
                break
            if len(bounds) > 3 and bounds[-1] - bounds[-4] <= LEAST_PROGRESS * gap:
                break
            if not self._add_cuts():
                break
        return self._best

    def _solve(self, margin: float) -> tuple[Relaxed, Floats]:
        rows = len(self._formulation.low)
        while True:
            relaxed = self._master.solve()
            paid = relaxed.duals[:rows] @ self._matrix + relaxed.duals[rows:] @ self._cuts
            self._effort.spend(ENTRY_WORK * (self._matrix.nnz + self._cuts.nnz))
            reduced = self._costs - paid
            wanted = np.setdiff1d(np.flatnonzero(reduced < -margin), self._inside)
            if not len(wanted):
                return relaxed, reduced
            self._bring_in(wanted[np.argsort(reduced[wanted], kind="stable")[: 2 * rows]])

    def _bring_in(self, numbers: Ints2) -> None:
        both = sparse.vstack([self._matrix[:, numbers], self._cuts[:, numbers]], format="csc")
        self._master.add_columns(self._costs[numbers], both)
        self._inside = np.append(self._inside, numbers)

    def _bound_and_drop(self, relaxed: Relaxed, reduced: Floats, cutoff: float) -> None:
        formulation, master, rows = self._formulation, self._master, len(self._formulation.low)
        worth, error = dual_value(relaxed.duals, master.low, master.high)
        least = reduced.min(initial=0)
        bound = formulation.offset + worth - error + least * formulation.counts.sum()
        excess, binding = reduced - least, relaxed.duals[rows:] != 0
        kept = excess <= cutoff - bound
        if bound > self._best.bound:
            columns = self._columns.take(kept)
            self._best = Tightened(columns, excess[kept], bound, self._triples[binding])
        used = relaxed.amounts > 1e-6
        self._support = self._matrix[:, self._inside[used]], relaxed.amounts[used]
        stays = kept[self._inside]
        stays &= excess[self._inside] <= np.sort(excess[self._inside])[: 4 * rows].max(initial=0)
        master.remove(np.flatnonzero(~stays), rows + np.flatnonzero(~binding))
        self._inside = (np.cumsum(kept) - 1)[self._inside[stays]]
        self._columns, self._costs = self._columns.take(kept), self._costs[kept]
        self._matrix, self._triples = self._matrix[:, kept], self._triples[binding]
        self._cuts = self._cuts[:, kept][binding]

    def _add_cuts(self) -> bool:
        teams, amounts = self._support
        triples = _broken_triples(
            sparse.csr_array(teams[: self._formulation.model.people]), amounts
        )
        if len(triples):
            rows = cut_rows(triples, self._matrix)
            self._master.add_cuts(sparse.csr_array(rows[:, self._inside]), np.ones(len(triples)))
            self._cuts = sparse.vstack([self._cuts, rows], format="csc")
            self._triples = np.concatenate([self._triples, triples])
        return len(triples) > 0


def _broken_triples(members: sparse.csr_array, amounts: Floats) -> Ints2:
    """The most broken cuts, spread over the people. `members` is by person and team."""
    weighted = sparse.csr_array(members * amounts)
    together = (weighted @ members.T).toarray()
    one, two = np.nonzero(np.triu((together > 0.1) & (together < 0.99), 1))
    all_three = ((weighted[one] * members[two]) @ members.T).toarray()
    sums = together[one, two][:, None] + together[one] + together[two] - 2 * all_three
    sums[np.arange(len(one)), one] = sums[np.arange(len(one)), two] = 0
    pair, third = np.nonzero(sums > 1 + LEAST_EXCESS)
    order = np.argsort(-sums[pair, third], kind="stable")[:20_000]
    chosen: dict[tuple[int, ...], None] = {}
    times = [0] * members.shape[0]
    for triple in np.sort(np.column_stack([one[pair], two[pair], third])[order]).tolist():
        if tuple(triple) not in chosen and all(times[each] < CUTS_A_PERSON for each in triple):
            chosen[tuple(triple)] = None
            for person in triple:
                times[person] += 1
    return np.array(list(chosen), int).reshape(-1, 3)
