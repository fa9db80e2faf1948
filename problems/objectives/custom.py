"""The objective `custom`: what a function of the user's own gives for each team."""

from problems.context import ProblemContext
from problems.custom_input import read_function
from problems.jit.arrays import Ints
from problems.jit.kernel import step
from problems.model import CUSTOM, Model, Term, terms
from problems.model.terms.calls import UNDEFINED, measure_from, value_of
from problems.model.terms.kind import UNBOUNDED, Range, Scratch, TermKind, mean_team_size
from problems.objectives.kind import ObjectiveKind, Part
from problems.spec.criteria import CustomSpec


def _custom(spec: CustomSpec, context: ProblemContext) -> list[Part]:
    function, by_person = read_function(spec, context)
    term = Term(kind=CUSTOM, function=function) if by_person is None else terms.total(by_person)
    return [Part(term, spec.function.rpartition(":")[2])]


def number_rule(term: Term, label: str) -> Part:
    """The rule that the function of an objective's term gives every team a number."""
    rule = Term(kind=CUSTOM, function=term.function, level=UNDEFINED)
    return Part(rule, f"{label} gives a number, not NaN or infinity")


@step
def _measure(term: Term, members: Ints, scratch: Scratch) -> float:
    return measure_from(term, value_of(term.function, scratch.calls, members))


def _bounds(term: Term, fewest: int, most: int) -> Range:
    return (0, 1) if term.level == UNDEFINED else UNBOUNDED


def _estimate(term: Term, fewest: int, most: int) -> Range:
    return term.function.low, term.function.high


def _cost(model: Model, term: Term) -> float:
    """The rule finds in the table what the objective has just put there."""
    size = mean_team_size(model)
    if term.level == UNDEFINED:
        return 5 + size
    return 60 + 10 * size + size * size * (term.function.pairs.size > 0)


def _move_cost(model: Model, term: Term) -> float:
    """Of the two teams that a move changes, about one is in the table."""
    return _cost(model, term)


OWN_FUNCTION = ObjectiveKind(
    "custom",
    CustomSpec,
    _custom,
    term_kinds=(TermKind(CUSTOM, _bounds, _measure, _cost, _move_cost, estimate=_estimate),),
)
