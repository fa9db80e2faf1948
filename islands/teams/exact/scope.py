"""What a proof can be trusted on. Whatever is not listed here is refused.

Every bound rests on one fact: a solution's values are sums, or worsts, of what each team measures
by itself. A new kind of term with a `TermKind.measure` has that form. Any other new kind, and any
new field of `Model` or `Term`, gets no bound until the proofs have been taught it.
"""

from typing import Any

import numpy as np

from problems import model as kinds
from problems.jit.structs import Struct
from problems.model import Model, Term
from problems.objectives.bounds import is_estimated
from problems.objectives.registry import TERM_KINDS

_KINDS_OF_ONE_TEAM = {
    *(kinds.TOTAL, kinds.LIMITS, kinds.MEAN, kinds.RANGE, kinds.SEATS, kinds.PLACES),
    *(kinds.PAIRS, kinds.LINKS, kinds.ALPHA),
    *(kinds.MIX, kinds.REPEATS, kinds.LONE, kinds.ALIKE, kinds.OVERLAP),
}
MODEL_FIELDS = frozenset(
    {
        *("people", "objectives", "place_everyone", "first_seat", "min_size", "multi_role"),
        *("seat_team", "seat_pool", "seat_kind", "pool_start", "pool_people", "in_pool", "terms"),
    }
)
TERM_FIELDS = frozenset(
    {
        *("kind", "target", "weight", "constant", "team", "worst", "low", "high", "level"),
        *("numbers", "codes", "by_code", "sets", "answers", "packed", "table", "small_table"),
        *("second_table", "rows", "starts", "items", "amounts", "originals", "function"),
    }
)
_LIMIT_FIELDS = {"groups", "low", "high", "weight"}


def unknown_feature(model: Model) -> str | None:
    """Why the model is not known to be made of separate teams, or None if it is."""
    unknown = fields_in_use(model) - MODEL_FIELDS
    for term in model.terms:
        kind = TERM_KINDS.get(term.kind)
        if term.kind not in _KINDS_OF_ONE_TEAM and not (kind and kind.measure):
            return "an objective or rule is not measured team by team"
        unknown |= fields_in_use(term) - TERM_FIELDS - {"limit"}
        unknown |= fields_in_use(term.limit) - _LIMIT_FIELDS
    return f"proofs do not cover its {min(unknown).replace('_', ' ')}" if unknown else None


def ideal_holds(model: Model) -> bool:
    """Whether the objectives' ideal values are known to be bounds. Rules cannot undo that."""
    terms = [term for term in objective_terms(model) if term.kind != kinds.REMATCHES]
    rounds = model.rounds if any(term.worst for term in terms) else 1
    known = not unknown_feature(model.replace(terms=terms, rounds=rounds))
    return known and not any(map(is_estimated, terms))


def fields_in_use(struct: Struct) -> set[str]:
    """The fields that differ from their default or, if they have none, are not all zero."""
    defaults = struct._defaults  # type: ignore[attr-defined]
    return {
        name
        for name, value in struct.fields().items()
        if (not _same(value, defaults[name]) if name in defaults else _any(value))
    }


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, Struct):
        return all(map(_same, one.fields().values(), other.fields().values()))
    return np.array_equal(one, other)


def _any(value: object) -> bool:
    return bool(value.any() if isinstance(value, np.ndarray) else value)


def objective_terms(model: Model) -> list[Term]:
    """The terms that are not rules."""
    return [term for term in model.terms if term.target < model.objectives]
