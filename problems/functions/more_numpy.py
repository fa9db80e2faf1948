"""Everyday numpy that numba lacks: `table[np.ix_(rows, columns)]`, and `axis` in most reductions.

A compiler pass replaces those calls in a user's function with calls of the functions below. numba
itself is left as it is, for whatever else the program compiles.
"""

from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import compiler, compiler_machinery, ir, ir_utils, untyped_passes
from numba.extending import overload

_jit = numba.njit(boundscheck=True, error_model="numpy")
_METHODS = ("mean", "min", "max", "std", "var", "prod", "any", "all")
_FUNCTIONS = (*_METHODS, "amin", "amax", "ptp", "median", "nanmean", "nanmin", "nanmax", "nansum")


@_jit
def _as_pair(rows: Any, columns: Any) -> Any:
    """Nested, so that numba refuses it as an index wherever `_take_block` was not put in."""
    return (_positions(np.asarray(rows)), _positions(np.asarray(columns))), None


def _positions(index: Any) -> Any:
    """An index as numbers, though it may be a mask. Only its compiled form exists."""


@overload(_positions, strict=False)
def _compiled_positions(index: Any) -> Any:
    is_mask = isinstance(index.dtype, numba.types.Boolean)
    return (lambda index: np.flatnonzero(index)) if is_mask else (lambda index: index)


@_jit
def _take_block(table: Any, index: Any) -> Any:
    rows, columns = index[0]
    block = np.empty((len(rows), len(columns)), table.dtype)
    for row in range(len(rows)):
        for column in range(len(columns)):
            block[row, column] = table[rows[row], columns[column]]
    return block


@cache
def _reduction(name: str) -> Any:
    """Like numpy's function of this name, for one or two axes."""
    function = getattr(np, name, None)
    special: dict[str, Callable[..., Any]] = {
        "var": lambda line, ddof: line.var() * line.size / max(line.size - ddof, 0),
        "std": lambda line, ddof: np.sqrt(line.var() * line.size / max(line.size - ddof, 0)),
        "norm": lambda line, ddof: np.sqrt((line * line).sum()),
    }
    reduce = _jit(special.get(name, lambda line, ddof: function(line)))  # type: ignore[misc]

    def along(table: Any, axis: Any = None, ddof: int = 0) -> Any:
        if axis is None:
            return reduce(table, ddof)
        if table.ndim > 2 or not -table.ndim <= axis < table.ndim:
            raise ValueError("axis is out of bounds, or the array has more than two")
        if table.ndim == 1:
            return reduce(table, ddof)
        lines = table if axis % 2 else table.T
        return np.array([reduce(lines[line], ddof) for line in range(len(lines))])

    return _jit(along)


def _named(function_ir: Any, variable: Any) -> Any:
    """The object that a global name or a module's attribute stands for, or else None."""
    source = ir_utils.guard(ir_utils.get_definition, function_ir, variable)
    if isinstance(source, ir.Global | ir.FreeVar):
        return source.value
    if getattr(source, "op", None) == "getattr":
        owner = _named(function_ir, source.value)
        return getattr(owner, source.attr, None) if isinstance(owner, ModuleType) else None
    return None


def _replacement(function_ir: Any, value: Any) -> tuple[Any, list[Any]] | None:
    """The function to call in place of an expression, with its positional arguments; or None."""
    operation = getattr(value, "op", None)
    if operation == "getitem":
        index = ir_utils.guard(ir_utils.get_definition, function_ir, value.index)
        is_block = (
            getattr(index, "op", None) == "call" and _named(function_ir, index.func) is np.ix_
        )
        return (_take_block, [value.value, value.index]) if is_block else None
    if operation != "call" or value.vararg or not {*dict(value.kws)} <= {"axis", "ddof"}:
        return None
    called, arguments = _named(function_ir, value.func), list(value.args)
    if called is np.ix_ and len(arguments) == 2:
        return _as_pair, arguments
    if called is np.linalg.norm and len(arguments) == 1 and value.kws:
        return _reduction("norm"), arguments
    name = next((name for name in _FUNCTIONS if called is getattr(np, name)), None)
    source = ir_utils.guard(ir_utils.get_definition, function_ir, value.func)
    if called is None and getattr(source, "op", None) == "getattr" and source.attr in _METHODS:
        name, arguments = source.attr, [source.value, *arguments]
    if name and len(arguments) <= 2 and len(arguments) + len(value.kws) > 1:
        return _reduction(name), arguments
    return None


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _ReplaceCalls(compiler_machinery.FunctionPass):
    _name = "islands_more_numpy"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        function_ir = state.func_ir
        function_ir._definitions = ir_utils.build_definitions(function_ir.blocks)
        found = [
            (block, statement, replacement)
            for block in function_ir.blocks.values()
            for statement in block.find_insts(ir.Assign)
            if (replacement := _replacement(function_ir, statement.value))
        ]
        calls = [statement.value for _, statement, _ in found if statement.value.op == "call"]
        no_longer_called = {id(ir_utils.get_definition(function_ir, call.func)) for call in calls}
        for block, statement, (function, arguments) in found:
            place, keywords = statement.loc, statement.value._kws.get("kws", ())
            name = block.scope.redefine("$more_numpy", place)
            named = ir.Assign(ir.Global(function.__name__, function, place), name, place)
            block.body.insert([id(each) for each in block.body].index(id(statement)), named)
            statement.value = ir.Expr.call(name, arguments, keywords, place)
        for block in function_ir.blocks.values():
            for statement in block.find_insts(ir.Assign):
                if id(statement.value) in no_longer_called:  # numba would still look for it.
                    statement.value = ir.Const(None, statement.loc)
        function_ir._definitions = ir_utils.build_definitions(function_ir.blocks)
        return bool(found)


class MoreNumpy(compiler.CompilerBase):
    """numba's usual pipeline, with that pass."""

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_ReplaceCalls, untyped_passes.InlineClosureLikes)
        passes.finalize()
        return [passes]
