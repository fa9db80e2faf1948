"""One compiled function that calls the right `TermKind.measure` for a term.

numba cannot cache a kernel that is handed functions at run time, so the choice is compiled in: a
chain of `if term.kind == code` is built from the registry when this module is imported.
"""

from problems.jit.arrays import Ints
from problems.jit.kernel import inline
from problems.model import Term
from problems.model.terms.kind import Measure, Scratch
from problems.objectives.registry import TERM_KINDS


def _branch(code: int, measure: Measure, otherwise: Measure) -> Measure:
    def branch(term: Term, members: Ints, scratch: Scratch) -> float:
        if term.kind == code:
            return measure(term, members, scratch)
        return otherwise(term, members, scratch)

    # The name becomes a symbol in the machine code, where two branches must not be confused.
    branch.__qualname__ = f"measure_kind_{code}"
    return inline(branch)


def _chain() -> Measure:
    measures = [(code, kind.measure) for code, kind in TERM_KINDS.items() if kind.measure]
    _, chain = measures.pop()  # a term of none of the other kinds must be of this one
    for code, measure in measures:
        chain = _branch(code, measure, chain)
    return chain


measure_registered = _chain()
