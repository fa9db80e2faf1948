"""What a kind of `[[objective]]` declares about itself, and what its builder returns."""

from collections.abc import Callable
from typing import Any, NamedTuple

from problems.context import ProblemContext
from problems.model import Term
from problems.model.terms.kind import Range, TermKind
from problems.spec.criteria import ObjectiveSpec


class Part(NamedTuple):
    """One term of an objective. Its weighted measure has the sign that the user sees."""

    term: Term
    label: str  # names the term where a solution is explained
    bounds: Range | None = None  # on the measure, where the objective's definition sets them


class ObjectiveKind(NamedTuple):
    """One value of `kind` in an `[[objective]]`. `registry.py` lists them all."""

    name: str
    spec: type[ObjectiveSpec]  # declares and checks its keys
    build: Callable[[Any, ProblemContext], list[Part]]  # is given an instance of `spec`
    maximised: bool = False
    by_team: bool = False  # each team's part is an objective of its own
    term_kinds: tuple[TermKind, ...] = ()  # the kinds of term that its own file defines
