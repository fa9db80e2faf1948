"""A compiler pass that replaces the numpy calls that numba lacks with `numpy_stand_ins`.

It runs on a user's function only. numba is left as it is, for whatever else the program compiles.
"""

from types import ModuleType
from typing import Any

import numpy as np
from numba.core import compiler, compiler_machinery, ir, ir_utils, untyped_passes

from problems.functions import numpy_stand_ins as stand_ins

_METHODS = ("mean", "min", "max", "std", "var", "prod", "any", "all", "sum")
_FUNCTIONS = (
    *_METHODS,
    *("amin", "amax", "ptp", "median", "average"),
    *("nanmean", "nanmedian", "nanmin", "nanmax", "nansum"),
)
_Call = tuple[Any, list[Any]]  # a function and its positional arguments


def _definition(function_ir: Any, variable: Any) -> Any:
    return ir_utils.guard(ir_utils.get_definition, function_ir, variable)


def _named(function_ir: Any, variable: Any) -> Any:
    """What a constant, a global name or a module's attribute stands for, or else None."""
    source = _definition(function_ir, variable)
    if isinstance(source, ir.Const | ir.Global | ir.FreeVar):
        return source.value
    if getattr(source, "op", None) == "getattr":
        owner = _named(function_ir, source.value)
        return getattr(owner, source.attr, None) if isinstance(owner, ModuleType) else None
    return None


def _replacement(function_ir: Any, value: Any) -> _Call | None:
    """What to call in place of an expression, with the same keywords, or None."""
    operation = getattr(value, "op", None)
    if operation == "getitem":
        index = _definition(function_ir, value.index)
        is_block = (
            getattr(index, "op", None) == "call" and _named(function_ir, index.func) is np.ix_
        )
        return (stand_ins.take_block, [value.value, value.index]) if is_block else None
    if operation != "call" or value.vararg:
        return None
    arguments = list(value.args)
    keywords = {name: _named(function_ir, variable) for name, variable in value.kws}
    if (called := _named(function_ir, value.func)) is not None:
        return _for_function(called, arguments, keywords)
    method = _definition(function_ir, value.func)
    if getattr(method, "op", None) != "getattr":
        return None
    if isinstance(owner := _named(function_ir, method.value), np.ufunc):
        return (stand_ins.outer(owner), arguments) if method.attr == "outer" else None
    if method.attr == "astype" and len(arguments) == 1 and not keywords:
        kind = _named(function_ir, arguments[0])
        is_plain = any(kind is plain for plain in (int, float, bool))
        return (stand_ins.as_type(kind), [method.value]) if is_plain else None
    if method.attr in _METHODS:
        return _for_reduction(method.attr, [method.value, *arguments], keywords)
    return None


def _for_function(called: Any, arguments: list[Any], keywords: dict[str, Any]) -> _Call | None:
    given, only_axis = len(arguments) + len(keywords), {*keywords} <= {"axis"}
    if called is np.ix_ and len(arguments) == 2:
        return stand_ins.block_index, arguments
    if called is np.clip and len(arguments) == given == 3:
        return stand_ins.clip, arguments
    if called is np.sort and given == 2 and only_axis:
        return stand_ins.sort, arguments
    if called is np.unique and given == 2 and keywords.get("return_counts") is True:
        return stand_ins.unique_with_counts, arguments
    if (called is np.percentile or called is np.quantile) and given == 3 and only_axis:
        return stand_ins.quantile(called.__name__), arguments
    if called is np.linalg.norm and len(arguments) == 1:
        return _for_reduction("norm", arguments, keywords)
    name = next((name for name in _FUNCTIONS if called is getattr(np, name)), None)
    return _for_reduction(name, arguments, keywords) if name else None


def _for_reduction(name: str, arguments: list[Any], keywords: dict[str, Any]) -> _Call | None:
    if len(arguments) > 2 or not {*keywords} <= {"axis", "ddof", "keepdims"}:
        return None
    if "keepdims" in keywords:
        return (stand_ins.reduction_keeping_axis(name), arguments) if keywords["keepdims"] else None
    numba_has_it = name == "sum" or len(arguments) + len(keywords) < 2
    return None if numba_has_it else (stand_ins.reduction(name), arguments)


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
