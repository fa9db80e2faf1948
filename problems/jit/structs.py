"""Named groups of arrays and numbers that Python and kernels share through one pointer.

numba passes a named tuple field by field and counts references to each array on every call, and
its own structs can be neither pickled nor used without that counting. A `Struct` is instead a
block of machine words, one for a number or a nested struct and an address and a shape for an
array. The Python object owns the block and keeps the arrays alive; a kernel only borrows them.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Self, dataclass_transform, get_args, get_origin

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload,
    register_model,
    unbox,
)

WORD = ir.IntType(64)
# Every block is this large, so the compiler may load a field ahead of the branch that needs it.
BLOCK_WORDS = 64
BLOCK = ir.ArrayType(WORD, BLOCK_WORDS).as_pointer()
NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}


class StructType(types.Type):
    """The compiled type of a `Struct` subclass."""

    def __init__(self, struct: type["Struct"]) -> None:
        self.struct = struct
        super().__init__(f"{struct.__module__}.{struct.__qualname__}")


class StructsType(types.Type):
    """The compiled type of `tuple[SomeStruct, ...]`: a count, then that many addresses."""

    def __init__(self, item: StructType) -> None:
        self.item = item
        super().__init__(f"structs({item})")


def compiled_type(annotation: Any, readonly: bool = False) -> Any:
    """The numba type that an annotation stands for."""
    if annotation is None:
        return types.none
    if annotation in NUMBERS:
        return NUMBERS[annotation]
    if hasattr(annotation, "__metadata__"):
        dtype, axes = annotation.__metadata__[0]
        return types.Array(numba.from_dtype(np.dtype(dtype)), axes, "C", readonly=readonly)
    if get_origin(annotation) is tuple:
        items = get_args(annotation)
        if items[-1] is Ellipsis:
            return StructsType(items[0]._numba_type_)
        return numba.types.BaseTuple.from_types([compiled_type(item) for item in items])
    return annotation._numba_type_


@dataclass_transform(kw_only_default=True)
class Struct:
    """A record that Python and kernels share. Declare its fields as in a dataclass.

    Arrays are converted to their declared type when they are assigned, without a copy if they
    already have it. A number that a kernel assigns is seen from Python, and the other way round.
    Kernels cannot write to the arrays of a `frozen` struct.
    """

    _numba_type_: ClassVar[StructType]
    _fields: ClassVar[dict[str, tuple[int, Any]]]
    _words: ClassVar[int]

    def __init_subclass__(cls, frozen: bool = False) -> None:
        cls._numba_type_, cls._fields, cls._words = StructType(cls), {}, 0
        cls._defaults = {  # type: ignore[attr-defined]
            name: getattr(cls, name) for name in cls.__annotations__ if hasattr(cls, name)
        }
        for name, annotation in cls.__annotations__.items():
            kind = compiled_type(annotation, readonly=frozen)
            cls._fields[name] = (cls._words, kind)
            setattr(cls, name, _field(name, cls._words, kind))
            cls._words += 1 + getattr(kind, "ndim", 0)
        if cls._words > BLOCK_WORDS:
            raise TypeError(f"{cls.__name__} has too many fields")

    def __init__(self, **fields: Any) -> None:
        block = np.zeros(BLOCK_WORDS, np.int64)
        self._address, self._whole = block.ctypes.data, block.data
        self._real: Any = block.view(np.float64).data
        self._held: dict[str, Any] = {}
        fields = self._defaults | fields  # type: ignore[attr-defined]
        if odd := fields.keys() ^ self._fields.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {sorted(odd)}")
        for name, value in fields.items():
            setattr(self, name, value)

    def fields(self) -> dict[str, Any]:
        """Every field by name."""
        return {name: getattr(self, name) for name in self._fields}

    def replace(self, **changes: Any) -> Self:
        """A struct that shares this one's arrays, but for the given fields."""
        return type(self)(**self.fields() | changes)

    def __getstate__(self) -> dict[str, Any]:
        return self.fields()

    def __setstate__(self, fields: dict[str, Any]) -> None:
        Struct.__init__(self, **fields)


def _field(name: str, word: int, kind: Any) -> property:
    """The property through which Python reads and writes one field of the block."""

    def held(struct: Struct) -> Any:
        return struct._held[name]

    def write_array(struct: Struct, value: Any) -> None:
        array = np.ascontiguousarray(value, dtype)
        if not array.flags.aligned or (kind.mutable and not array.flags.writeable):
            array = array.copy()
        if array.ndim != kind.ndim:
            raise TypeError(f"{name} needs {kind.ndim} axes, not {array.ndim}")
        struct._held[name], struct._whole[word] = array, array.ctypes.data
        for axis, length in enumerate(array.shape, word + 1):
            struct._whole[axis] = length

    def write_struct(struct: Struct, value: Struct) -> None:
        struct._held[name], struct._whole[word] = value, value._address

    def write_structs(struct: Struct, value: Iterable[Struct]) -> None:
        items = struct._held[name] = tuple(value)
        listed = [len(items), *(item._address for item in items)]
        addresses = struct._held[f"{name} addresses"] = np.array(listed + [0] * BLOCK_WORDS)
        struct._whole[word] = addresses.ctypes.data

    def write_whole(struct: Struct, value: Any) -> None:
        struct._whole[word] = int(value)

    def write_real(struct: Struct, value: Any) -> None:
        struct._real[word] = float(value)

    if isinstance(kind, types.Array):
        dtype = np.dtype(str(kind.dtype))
        return property(held, write_array)
    if isinstance(kind, StructType | StructsType):
        return property(held, write_struct if isinstance(kind, StructType) else write_structs)
    if kind == types.float64:
        return property(lambda struct: struct._real[word], write_real)
    number = bool if kind == types.boolean else int
    return property(lambda struct: number(struct._whole[word]), write_whole)


@register_model(StructType)
@register_model(StructsType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, BLOCK)


@unbox(StructType)
def _unbox(kind: Any, struct: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(struct, "_address")
    word = call.pyapi.long_as_longlong(address)
    call.pyapi.decref(address)
    return NativeValue(call.builder.inttoptr(word, BLOCK))


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.struct._fields.get(name, (0, None))[1]


def _slot(builder: Any, block: Any, word: Any, holds: Any) -> Any:
    """A pointer to one word of the block, as the LLVM type `holds`."""
    index = WORD(word) if isinstance(word, int) else word
    return builder.bitcast(
        builder.gep(builder.bitcast(block, WORD.as_pointer()), [index], inbounds=True),
        holds.as_pointer(),
    )


def _constant(builder: Any, block: Any, word: Any, holds: Any) -> Any:
    """Load a word that no kernel changes, so that the compiler may lift the load out of loops."""
    value = builder.load(_slot(builder, block, word, holds))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    if holds is BLOCK:
        value.set_metadata("dereferenceable", builder.module.add_metadata([WORD(8 * BLOCK_WORDS)]))
        value.set_metadata("align", builder.module.add_metadata([WORD(8)]))
    return value


@lower_getattr_generic(StructType)
def _read_field(context: Any, builder: Any, owner: StructType, block: Any, name: str) -> Any:
    """Generate the code for `struct.name`. An array is rebuilt from its address and shape."""
    word, kind = owner.struct._fields[name]
    for argument in builder.function.args:
        if getattr(argument.type, "pointee", None) == BLOCK.pointee:
            argument.attributes.dereferenceable, argument.attributes.align = 8 * BLOCK_WORDS, 8
    if isinstance(kind, StructType | StructsType):
        return _constant(builder, block, word, BLOCK)
    if not isinstance(kind, types.Array):
        return context.unpack_value(
            builder, kind, _slot(builder, block, word, context.get_data_type(kind))
        )
    element = context.get_data_type(kind.dtype)
    shape = [_constant(builder, block, word + 1 + axis, WORD) for axis in range(kind.ndim)]
    strides = [WORD(context.get_abi_sizeof(element))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=_constant(builder, block, word, element.as_pointer()),
        shape=cgutils.pack_array(builder, shape),
        strides=cgutils.pack_array(builder, strides),
        itemsize=strides[-1],
        meminfo=None,
    )
    return array._getvalue()


@lower_setattr_generic(StructType)
def _write_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    """Generate the code for `struct.name = number`."""
    word, kind = signature.args[0].struct._fields[name]
    if kind not in NUMBERS.values():
        raise TypeError(f"a kernel can assign only numbers, not {name}")
    value = context.cast(builder, args[1], signature.args[1], kind)
    slot = _slot(builder, args[0], word, context.get_data_type(kind))
    context.pack_value(builder, kind, value, slot)


@intrinsic
def _item(typing: Any, structs: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _constant(builder, args[0], builder.add(args[1], WORD(1)), BLOCK)

    return structs.item(structs, types.int64), build


@intrinsic
def _count(typing: Any, structs: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _constant(builder, args[0], 0, WORD)

    return types.int64(structs), build


@overload(operator.getitem, strict=False)
def _getitem(structs: Any, index: Any) -> Callable[..., Any] | None:
    if isinstance(structs, StructsType):
        return lambda structs, index: _item(structs, index)
    return None


@overload(len, strict=False)
def _len(structs: Any) -> Callable[..., Any] | None:
    return (lambda structs: _count(structs)) if isinstance(structs, StructsType) else None
