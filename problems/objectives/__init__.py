"""Builds the terms of each `[[objective]]`, and adds those that share a name into one objective."""

from typing import NamedTuple

from problems.context import ProblemContext
from problems.model import Model, Term
from problems.model.terms.kind import UNBOUNDED, Range
from problems.objectives.bounds import term_range
from problems.objectives.registry import OBJECTIVE_KINDS
from problems.problem import Objective
from problems.spec.criteria import CustomSpec, ObjectiveSpec

RESERVED = ("solution", "violation")  # the results have columns of these names


class Addend(NamedTuple):
    """A term with its target, sign and weight set, and the name of the objective it adds to."""

    objective: str
    maximised: bool
    term: Term
    label: str
    bounds: Range | None
    spec: ObjectiveSpec  # the entry that it comes from
    range: Range = UNBOUNDED  # the least and the most that it can add, weight included


def addends(context: ProblemContext) -> list[Addend]:
    """The terms of every objective, in the order of the problem file."""
    specs = context.spec.objectives
    whole = {spec.name or spec.kind for spec in specs if not OBJECTIVE_KINDS[spec.kind].by_team}
    targets: dict[str, int] = {}
    found = []
    for spec in specs:
        kind, name = OBJECTIVE_KINDS[spec.kind], spec.name or spec.kind
        if name.casefold() in RESERVED:
            raise spec.error(f"the results have a column named {name!r}. Choose another name.")
        if "," in name or "=" in name:
            raise spec.error("a name cannot hold ',' or '=', which separate names in options.")
        maximised = kind.maximised or (isinstance(spec, CustomSpec) and spec.maximise)
        weight = -spec.weight if maximised else spec.weight
        for part in kind.build(spec, context):
            objective = name if name in whole else f"{name}.{context.seating.names[part.term.team]}"
            term = part.term.replace(
                target=targets.setdefault(objective, len(targets)),
                weight=weight * part.term.weight,
                worst=spec.over == "worst",
            )
            found.append(Addend(objective, maximised, term, part.label, part.bounds, spec))
    return found


def with_range(addend: Addend, model: Model) -> Addend:
    """The addend with its `range` in a model of one round."""
    if not addend.bounds:
        return addend._replace(range=term_range(model, addend.term, estimating=True))
    low, high = sorted(addend.term.weight * end for end in addend.bounds)
    return addend._replace(range=(low, high))


def objectives(addends: list[Addend]) -> tuple[Objective, ...]:
    """Each objective with its direction and its bounds. The addends must have their ranges."""
    return tuple(_objective(name, parts) for name, parts in _by_objective(addends).items())


def priorities(addends: list[Addend]) -> tuple[int | None, ...]:
    """Each objective's priority. It is enough that one of the entries with its name gives it."""
    found = []
    for name, parts in _by_objective(addends).items():
        given = [part.spec for part in parts if part.spec.priority]
        for spec in given:
            if spec.priority != given[0].priority:
                raise spec.error(
                    f"this adds to {name!r}, whose `priority` is {given[0].priority} in "
                    f"{given[0].place}. Give it the same priority, or a name of its own."
                )
        found.append(given[0].priority if given else None)
    return tuple(found)


def _by_objective(addends: list[Addend]) -> dict[str, list[Addend]]:
    shared: dict[str, list[Addend]] = {}
    for addend in addends:
        shared.setdefault(addend.objective, []).append(addend)
    return shared


def _objective(name: str, parts: list[Addend]) -> Objective:
    maximise, ranges = all(part.maximised for part in parts), [part.range for part in parts]
    ideal, worst = ((-1 if maximise else 1) * sum(ends) + 0.0 for ends in zip(*ranges, strict=True))
    return Objective(name, maximise, ideal, worst, anchored=all(part.bounds for part in parts))
