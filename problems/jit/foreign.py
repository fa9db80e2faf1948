"""Calling, from a kernel, a C function that was compiled after it."""

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic


@intrinsic
def call_function(
    typing: Any, address: Any, members: Any, data: Any, pairs: Any, shapes: Any, result: Any
) -> Any:
    """Call the function at `address` with a pointer to each array, and give its integer."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        arrays = zip(signature.args[1:], args[1:], strict=True)
        pointers = [context.make_array(kind)(context, builder, each).data for kind, each in arrays]
        function = ir.FunctionType(ir.IntType(64), [pointer.type for pointer in pointers])
        return builder.call(builder.inttoptr(args[0], function.as_pointer()), pointers)

    return types.int64(address, members, data, pairs, shapes, result), build
