"""Binding a model's functions to a scorer, and hearing of their exceptions.

A kernel cannot raise for a function, since other threads may be waiting for it. It only notes the
team and stops calling. Whoever runs kernels on a scorer must then ask `raise_if_failed`, as
`evaluate` does.
"""

from collections.abc import Iterable

from operators.scoring.measures.tally import Tally
from problems.functions.compiling import CompiledFunction, compiled
from problems.model import Model, Term, UserFunction
from problems.model.terms.calls import Calls, counts_undefined, new_calls


def bound_calls(model: Model) -> dict[UserFunction, Calls]:
    """The calls for each function, which its terms share. This compiles those that have code."""
    terms = {term.function: term for term in model.terms}
    return {
        function: new_calls(
            model, term, _compiled(function).c_function.address if len(function.code) else 0
        )
        for function, term in terms.items()
    }


def number_rules(model: Model, tallies: Iterable[Tally]) -> list[tuple[Term, Tally]]:
    """For each function, the rule that counts its teams with no value, and that rule's tally."""
    return [pair for pair in zip(model.terms, tallies, strict=True) if counts_undefined(pair[0])]


def failure_of(function: UserFunction, calls: Calls) -> Exception:
    """The error for the team that raised."""
    members = calls.members[: calls.shapes[0]]
    return _compiled(function).failure(members, function.data, function.pairs)


def _compiled(function: UserFunction) -> CompiledFunction:
    return compiled(function.code.tobytes(), function.pairs.size > 0)
