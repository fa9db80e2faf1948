"""Checks a user's pymoo problem and algorithms, and packs them as a `PackedProblem`."""

import copy
from collections.abc import Mapping
from typing import Any

from pymoo.core.problem import LoopedElementwiseEvaluation, Problem

from islands.pymoo_bridge.algorithms.built_in import sampling_for
from islands.pymoo_bridge.algorithms.operator_replacement import with_suitable_operators
from islands.pymoo_bridge.algorithms.user_defined import check_runnable, has_plain_survival
from islands.pymoo_bridge.storage.packed_problem import PackedProblem, PymooDescription
from islands.pymoo_bridge.storage.pickling import PYTHON, UserCode, pack
from islands.pymoo_bridge.team_problem.operators import TeamKernels
from islands.pymoo_bridge.team_problem.wrapping import named_objectives, seating_problem
from islands.pymoo_bridge.user_problem.hypervolume_box import hypervolume_box
from islands.pymoo_bridge.variables import declarations
from islands.pymoo_bridge.variables.row_layout import RowLayout
from problems.errors import InputError
from problems.problem import Inputs, Objective


def pack_problem(problem: Problem, given: Mapping[str, Any]) -> PackedProblem:
    """Pack a problem with the user's algorithm objects, which `given` holds by name.

    None of the objects is changed. Raises `InputError` for what cannot be searched.
    """
    for algorithm in given.values():
        check_runnable(algorithm)
    layout = declarations.layout_of(problem, given.values())
    sampling_error = declarations.sampling_error(problem, layout)
    if sampling_error and not given:
        raise InputError(sampling_error)
    suited = {
        name: with_suitable_operators(name, each, problem, layout) for name, each in given.items()
    }
    algorithms = {name: each for name, (each, _) in suited.items()}
    code, parts, sources = pack(problem, algorithms, shared=TeamKernels)
    objectives, seating = named_objectives(problem), seating_problem(problem, layout)
    if len(objectives) < layout.objectives:
        objectives += _objectives(code, layout, can_sample=not sampling_error)[len(objectives) :]
    if len({each.name for each in objectives}) < len(objectives):
        names = ", ".join(each.name for each in objectives)
        raise InputError(f"The problem's `objectives` leave two with the same name: {names}.")
    notes = seating.team_problem.notes if seating else ()
    warnings = [] if given or seating else declarations.permutation_warnings(problem, layout)
    description = PymooDescription(
        name=str(problem.name() if callable(problem.name) else problem.name),
        layout=layout,
        objectives=objectives,
        notes=(*notes, *(note for _, note in suited.values() if note)),
        warnings=tuple(warnings),
        algorithms={name: has_plain_survival(each) for name, each in given.items()},
        sampling_error=sampling_error,
        python=PYTHON,
        parts=len(parts),
        adaptive_error=_adaptive_error(problem, is_seating=seating is not None),
    )
    # The source files are kept so that a resume notices edits, which the pickled code would lack.
    origins = {f"source-{number}.py": source for number, source in enumerate(sources)}
    files = description.files(parts) | {label: path.read_bytes() for label, path in origins.items()}
    return PackedProblem(
        description, Inputs(files, {k: str(path) for k, path in origins.items()}), code
    )


def _adaptive_error(problem: Problem, is_seating: bool) -> str:
    """Why the problem needs one of pymoo's algorithms, or an empty string if it does not."""
    if is_seating:
        return "it has no operators for teams"
    return "the problem asks for pymoo's algorithm object" if problem.requires_kwargs else ""


def _objectives(code: UserCode, layout: RowLayout, can_sample: bool) -> tuple[Objective, ...]:
    """Name the objectives f1, f2, ..., with the ends of the hypervolume's box as their bounds."""
    samplings = [sampling_for(code.problem, layout)] if can_sample else []
    samplings += [
        copy.deepcopy(algorithm.initialization)
        for algorithm in code.algorithms.values()
        if hasattr(algorithm, "initialization")
    ]
    view = declarations.operator_view(code.problem, layout.objectives)
    if type(view.elementwise_runner).__name__ == "RayParallelization":
        view = copy.copy(view)  # Its runner would start Ray before the run has chosen a cluster.
        view.elementwise_runner = LoopedElementwiseEvaluation()
    ends = zip(*hypervolume_box(view, samplings), strict=True)
    return tuple(
        Objective(f"f{number + 1}", False, float(ideal), float(worst), anchored=False)
        for number, (ideal, worst) in enumerate(ends)
    )
