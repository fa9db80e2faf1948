"""Counters through which threads take turns inside a kernel, where they do not hold the GIL.

What a thread wrote before it added to a counter is seen by any thread that then reads the counter.
"""

import sys
from typing import Any

from numba.core import types
from numba.extending import intrinsic

from problems.jit.arrays import Longs
from problems.jit.kernel import inline

_yield_core = types.ExternalFunction(
    "SwitchToThread" if sys.platform == "win32" else "sched_yield", types.int32()
)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return context.make_array(signature.args[0])(context, builder, args[0]).data


@intrinsic
def count_up(typing: Any, counter: Any) -> Any:
    """Add 1 to `counter[0]` as one step, and give the value that it had."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        one = context.get_constant(types.int64, 1)
        return builder.atomic_rmw(
            "add", _address(context, builder, signature, args), one, "acq_rel"
        )

    return types.int64(counter), build


@intrinsic
def _read(typing: Any, counter: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, args), "acquire", 8)

    return types.int64(counter), build


@inline
def wait_for(counter: Longs, value: int) -> None:
    """Return once the counter has reached the value. Other threads may have the core meanwhile."""
    while _read(counter) < value:
        _yield_core()
