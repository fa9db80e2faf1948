"""What the builder of an objective hands back."""

from typing import NamedTuple

from problems.model import Term


class Part(NamedTuple):
    """A term whose weighted measure has the objective's natural sign."""

    term: Term
    label: str
    bounds: tuple[float, float] | None = None  # of the measure, where its definition sets them
