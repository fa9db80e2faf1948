"""From the relaxation's bound to a proof: list the teams within the gap, and choose among them.

A solution is worse than the bound by at least its teams' reduced costs. So a better one than the
best has only teams whose reduced cost is within the gap, and an integer program over those settles
the matter. It is first solved on the cheapest few, which usually narrows the gap.
"""

import numpy as np
from scipy import sparse

from islands.engine.adapter import StartWorkers
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.columns.cuts import CutLoop, Tightened, cut_rows
from islands.teams.exact.columns.formulation import Columns, Formulation
from islands.teams.exact.columns.generation import DualBound, Generation
from islands.teams.exact.columns.master import Master, release_threads
from islands.teams.exact.columns.pricing import Pricing
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.highs.solver import EVERY_NODE, TOO_FINE, IntegerProgram, Solver

LIST_SIZES = (40_000, 200_000, 1_000_000)  # the most teams in each list that is tried
MOST_MEASURES = 30_000_000  # in a list
FIRST_COLUMNS_A_ROW, GROWTH = 5, 3  # for the integer programs on one list
# Rough nanoseconds for an entry of an integer program: at the root, and at each further node.
ROOT_WORK, NODE_WORK = 1.5e5, 3e3
COLUMN_WORK = 5e3  # to list a team
TOO_MANY = "too many possible teams are nearly as good as the best"


def minimise_by_columns(
    bracket: Bracket, solver: Solver, effort: Effort, workers: StartWorkers
) -> None:
    """Close the bracket of an objective that is a sum over teams, or raise `ProofStopped`."""
    formulation = Formulation(bracket.model)
    pricing = Pricing(formulation, effort, workers)
    try:
        generation = Generation(formulation, bracket, pricing, effort)
        if duals := generation.run():
            _Closing(generation, duals, solver, effort).run()
    finally:
        release_threads()


class _Closing:
    def __init__(
        self, generation: Generation, duals: DualBound, solver: Solver, effort: Effort
    ) -> None:
        self.generation, self.duals, self.solver, self.effort = generation, duals, solver, effort
        self.formulation, self.bracket = generation.formulation, generation.bracket

    def run(self) -> None:
        bracket, covered = self.bracket, -np.inf
        for size in LIST_SIZES:
            room = min(size, MOST_MEASURES // len(bracket.model.terms))
            listed, reach = self._list(room)
            if reach > covered or size == LIST_SIZES[0]:
                self._choose(listed, reach, covered)
            covered = max(covered, reach)
            if bracket.closed:
                return
            if self.effort.counted and reach < bracket.bound:  # A longer list is a long shot.
                break
        if not self.formulation.keeps_every_rule:
            raise ProofStopped("a limit on the worst team cannot be checked team by team")
        raise ProofStopped(TOO_FINE if covered >= bracket.cutoff else TOO_MANY)

    def _list(self, room: int) -> tuple[Tightened, float]:
        """Up to `room` teams, and a value up to which every solution is made of them."""
        (bound, duals, least), bracket = self.duals, self.bracket
        pricing, tolerance = self.generation.pricing, bracket.precision.tolerance
        width = bracket.cutoff - bound + tolerance / 4
        for attempt in range(1, 10):
            priced = pricing.all_within(duals, least + width, room)
            self.effort.spend(COLUMN_WORK * priced.columns.size)
            tied = priced.costs - least[priced.columns.types] <= tolerance
            if priced.complete or tied.sum() >= 0.9 * room:  # No narrower list would be shorter.
                break
            width = min(width, 4 * self.generation.unit) * 0.7**attempt
        # The master's own columns add nothing to a proof, but often make up a good solution.
        formulation, columns = (
            self.formulation,
            Columns.joined([self.generation.columns, priced.columns]),
        )
        columns = columns.take(columns.distinct())
        costs = formulation.costs(columns) - duals @ formulation.matrix(columns)
        listed = Tightened(columns, costs - least[columns.types], bound, np.zeros((0, 3), int))
        width = width if priced.complete else 0.0
        return listed, bound + width - tolerance / 8

    def _choose(self, listed: Tightened, reach: float, covered: float) -> None:
        """Find the best solution of the listed teams. None up to `covered` is left to find."""
        formulation, bracket = self.formulation, self.bracket
        if listed.columns.size:
            master = Master(formulation.low, formulation.high, self.generation.unit, self.effort)
            while master.penalty < self.generation.master.penalty * 10:
                master.raise_penalty()
            loop = CutLoop(formulation, listed, master, self.effort)
            listed = loop.run(bracket.cutoff, self.generation.margin)
        bracket.raise_bound(min(listed.bound, reach))
        order = np.argsort(listed.excess, kind="stable")
        values = np.append(listed.bound + listed.excess[order], np.inf)
        count = FIRST_COLUMNS_A_ROW * len(formulation.low)
        count = max(count, 2 * int(np.searchsorted(values, covered)))
        while not bracket.closed:
            tolerance = bracket.precision.tolerance
            needed = int(np.searchsorted(values[:-1], bracket.cutoff + tolerance / 8, side="right"))
            count = needed if needed < 1.5 * count else count
            others_from = min(reach, float(values[count]))
            self._solve(listed, order[:count], others_from)
            if (
                count == needed or others_from == reach
            ) and bracket.precision.tolerance > tolerance / 2:
                return
            count *= GROWTH

    def _solve(self, listed: Tightened, rows: object, others_from: float) -> None:
        formulation, columns = self.formulation, listed.columns.take(rows)
        if not columns.size:  # Only a solution with no teams could be left.
            self.bracket.offer(formulation.solution_of(columns)[None])
            self.bracket.raise_bound(min(others_from, self.bracket.best))
            return
        matrix, cuts = formulation.matrix(columns), len(listed.triples)
        program = IntegerProgram(
            costs=formulation.costs(columns),
            offset=formulation.offset,
            upper=np.ones(columns.size),
            whole=np.ones(columns.size, bool),
            matrix=sparse.vstack([matrix, cut_rows(listed.triples, matrix)], format="csc"),
            low=np.append(formulation.low, np.full(cuts, -np.inf)),
            high=np.append(formulation.high, np.ones(cuts)),
            solution=lambda taken: formulation.solution_of(columns.take(taken)),
            others_from=others_from,
        )
        entries = program.matrix.nnz
        self.effort.spend(ROOT_WORK * entries)
        nodes = int(min(self.effort.left / (NODE_WORK * entries) + 1, EVERY_NODE))
        searched = self.solver.minimise(program, self.bracket, self.effort, nodes)
        if not self.bracket.closed:
            self.effort.spend(NODE_WORK * entries * searched)
