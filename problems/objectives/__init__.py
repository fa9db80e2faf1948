"""Builds the terms of each `[[objective]]`, and adds those that share a name into one objective."""

from typing import NamedTuple

from problems.context import ProblemContext
from problems.model import Model, Term
from problems.objectives.bounds import term_range
from problems.objectives.registry import OBJECTIVE_KINDS
from problems.problem import Objective

RESERVED = ("solution", "violation")  # the results have columns of these names


class Addend(NamedTuple):
    """A term with its target, sign and weight set, and the name of the objective it adds to."""

    objective: str
    maximised: bool
    term: Term
    label: str
    bounds: tuple[float, float] | None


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
        weight = -spec.weight if kind.maximised else spec.weight
        for part in kind.build(spec, context):
            objective = name if name in whole else f"{name}.{context.seating.names[part.term.team]}"
            term = part.term.replace(
                target=targets.setdefault(objective, len(targets)),
                weight=weight * part.term.weight,
                worst=spec.over == "worst",
            )
            found.append(Addend(objective, kind.maximised, term, part.label, part.bounds))
    return found


def objectives(model: Model, addends: list[Addend]) -> tuple[Objective, ...]:
    """Each objective with its direction and its bounds."""
    shared: dict[str, list[Addend]] = {}
    for addend in addends:
        shared.setdefault(addend.objective, []).append(addend)
    return tuple(_objective(model, name, parts) for name, parts in shared.items())


def _objective(model: Model, name: str, parts: list[Addend]) -> Objective:
    ranges = [
        sorted(part.term.weight * end for end in part.bounds)
        if part.bounds
        else term_range(model, part.term)
        for part in parts
    ]
    maximise = all(part.maximised for part in parts)
    ideal, worst = ((-1 if maximise else 1) * sum(ends) + 0.0 for ends in zip(*ranges, strict=True))
    return Objective(name, maximise, ideal, worst, anchored=all(part.bounds for part in parts))
