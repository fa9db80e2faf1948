"""From each `[[objective]]` to terms, and from terms that share a name to one objective."""

from collections.abc import Callable
from typing import Any, NamedTuple

from problems.context import ProblemContext
from problems.model import Model, Term
from problems.objectives import attributes, pairwise, placing, skilled
from problems.objectives.bounds import term_range
from problems.objectives.parts import Part
from problems.problem import Objective
from problems.spec.criteria import ObjectiveSpec

BUILDERS: dict[str, Callable[[Any, ProblemContext], list[Part]]] = {
    "cohesion": pairwise.cohesion,
    "communication": pairwise.communication,
    "geography": pairwise.geography,
    "trust": pairwise.trust,
    "expertise": skilled.expertise,
    "depth": skilled.scores,
    "breadth": skilled.scores,
    "disagreement": attributes.disagreement,
    "mix": attributes.mix,
    "alike": attributes.alike,
    "distinct": attributes.distinct,
    "narrow": attributes.narrow,
    "balance": attributes.balance,
    "no_lone": attributes.no_lone,
    "overlap": attributes.overlap,
    "cost": attributes.cost,
    "choices": placing.choices,
    "moves": placing.moves,
}
MAXIMISED = {"cohesion", "disagreement", "expertise", "trust", "depth", "breadth"}
BY_TEAM = {"depth", "breadth"}
RESERVED = ("solution", "violation")


class Addend(NamedTuple):
    """A part as it adds to an objective: aimed, signed and weighted."""

    objective: str
    goal: ObjectiveSpec
    term: Term
    label: str
    bounds: tuple[float, float] | None


def addends(context: ProblemContext) -> list[Addend]:
    """The terms of every objective, in the order of the problem file."""
    goals = context.description.goals
    whole = {goal.name or goal.kind for goal in goals if goal.kind not in BY_TEAM}
    targets: dict[str, int] = {}
    found = []
    for goal in goals:
        name = goal.name or goal.kind
        if name.casefold() in RESERVED:
            raise goal.error(f"the results have a column named {name!r}. Choose another name.")
        if "," in name or "=" in name:
            raise goal.error("a name cannot hold ',' or '=', which separate names in options.")
        weight = -goal.weight if goal.kind in MAXIMISED else goal.weight
        for part in BUILDERS[goal.kind](goal, context):
            objective = name if name in whole else f"{name}.{context.seating.names[part.term.team]}"
            term = part.term.replace(
                target=targets.setdefault(objective, len(targets)),
                weight=weight * part.term.weight,
                worst=goal.over == "worst",
            )
            found.append(Addend(objective, goal, term, part.label, part.bounds))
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
    maximise = all(part.goal.kind in MAXIMISED for part in parts)
    ideal, worst = ((-1 if maximise else 1) * sum(ends) + 0.0 for ends in zip(*ranges, strict=True))
    return Objective(name, maximise, ideal, worst, anchored=all(part.bounds for part in parts))
