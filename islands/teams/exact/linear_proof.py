"""The best value of one objective that is linear in who sits where."""

import numpy as np
from scipy import sparse

from islands.engine.compromise import Compromise
from islands.teams.exact import linear_model
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.dominance import worth_keeping
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.highs.solver import EVERY_NODE, TOO_FINE, IntegerProgram, Solver
from islands.teams.exact.pooling import PooledChoices

# When work is counted, a larger program gets its relaxation alone, and a smaller one this many
# nodes divided by its choices.
MOST_BRANCHED, NODES_BY_CHOICES = 20_000, 1_000_000


def minimise_linear(bracket: Bracket, solver: Solver, effort: Effort) -> None:
    """Close the bracket, or raise `ProofStopped`."""
    model = bracket.model
    as_it_is = Compromise(np.ones(1), np.zeros(1), np.ones(1))  # Its one gap is the objective.
    pooled = PooledChoices(model)
    program = linear_model.program_of(model, as_it_is, pooled.choices)
    program = program.take(worth_keeping(model, program, effort.must_stop))
    rows, count = linear_model.stacked([program.seating, program.rules]), program.gaps.shape[1]
    whole = IntegerProgram(
        costs=program.gaps.toarray()[0],
        offset=float(program.offsets[0]),
        upper=np.ones(count),
        whole=np.ones(count, bool),
        matrix=sparse.csc_array(rows.matrix),
        low=rows.low,
        high=rows.high,
        solution=lambda taken: pooled.solution_of(program.choices, taken),
    )
    nodes = EVERY_NODE
    if effort.counted:
        nodes = min(NODES_BY_CHOICES // count, 1000) if count <= MOST_BRANCHED else 0
    tolerance = np.inf
    while not bracket.closed:
        # Another run helps only if the last one found a solution that calls for more precision.
        if bracket.precision.tolerance > tolerance / 2:
            raise ProofStopped(TOO_FINE)
        tolerance = bracket.precision.tolerance
        if solver.minimise(whole, bracket, effort, nodes) >= nodes and not bracket.closed:
            effort.spend(np.inf)
