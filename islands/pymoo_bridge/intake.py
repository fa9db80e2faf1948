"""From a user's pymoo objects to a `PackedProblem`, refusing what cannot be searched."""

import copy
from collections.abc import Mapping
from typing import Any

from pymoo.core.problem import LoopedElementwiseEvaluation, Problem

from islands.pymoo_bridge import algorithms, variables
from islands.pymoo_bridge.adapting import adapted
from islands.pymoo_bridge.as_pymoo import TeamProblem
from islands.pymoo_bridge.box import box_of
from islands.pymoo_bridge.layout import RowLayout
from islands.pymoo_bridge.packed_problem import PackedProblem, PymooDescription
from islands.pymoo_bridge.shipping import PYTHON, Code, pack
from problems.errors import InputError
from problems.problem import Inputs, Objective


def subject_of(problem: Problem, given: Mapping[str, Any]) -> PackedProblem:
    """`given` holds the user's algorithm objects by name. None of the objects is changed."""
    for algorithm in given.values():
        algorithms.check_given(algorithm)
    layout = variables.layout_of(problem, given.values())
    obstacle = variables.obstacle(problem, layout)
    if obstacle and not given:
        raise InputError(obstacle)
    suited = {name: adapted(name, each, problem, layout) for name, each in given.items()}
    code, parts, sources = pack(problem, {name: each for name, (each, _) in suited.items()})
    if isinstance(problem, TeamProblem):
        objectives, notes = problem.objectives, problem.team_problem.notes
        doubts = []
    else:
        objectives, notes = _objectives(code, layout, can_sample=not obstacle), ()
        doubts = [] if given else variables.doubts(problem, layout)
    description = PymooDescription(
        name=str(problem.name() if callable(problem.name) else problem.name),
        layout=layout,
        objectives=objectives,
        notes=(*notes, *(note for _, note in suited.values() if note)),
        doubts=tuple(doubts),
        algorithms={name: algorithms.survives_plainly(each) for name, each in given.items()},
        obstacle=obstacle,
        python=PYTHON,
        parts=len(parts),
    )
    # The sources are kept so that a resume notices an edit, which the stored code would not have.
    origins = {f"source-{number}.py": source for number, source in enumerate(sources)}
    files = description.files(parts) | {label: path.read_bytes() for label, path in origins.items()}
    return PackedProblem(
        description, Inputs(files, {k: str(path) for k, path in origins.items()}), code
    )


def _objectives(code: Code, layout: RowLayout, can_sample: bool) -> tuple[Objective, ...]:
    samplings = [algorithms.sampling_for(code.problem, layout)] if can_sample else []
    samplings += [
        copy.deepcopy(algorithm.initialization)
        for algorithm in code.algorithms.values()
        if hasattr(algorithm, "initialization")
    ]
    view = variables.view_of(code.problem, layout.objectives)
    if type(view.elementwise_runner).__name__ == "RayParallelization":
        view = copy.copy(view)  # its runner would start a Ray before the run has chosen one
        view.elementwise_runner = LoopedElementwiseEvaluation()
    ends = zip(*box_of(view, samplings), strict=True)
    return tuple(
        Objective(f"f{number + 1}", False, float(ideal), float(worst), anchored=False)
        for number, (ideal, worst) in enumerate(ends)
    )
