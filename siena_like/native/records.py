"""Records that Python fills and compiled code reads through one pointer.

numba passes an array as seven words and counts references to it, which costs more than a small
kernel does. A `Record` is one word, and its array fields are bare pointers: they have no length
and no bounds check (but see pointers.py). Only fields declared `Changing...` can be assigned in
compiled code; the compiler may keep all others in registers.
"""

from __future__ import annotations

import hashlib
import inspect
import typing
from functools import cache
from typing import Annotated, Any, ClassVar, TypeAlias, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

from siena_like.native.compiler import call_address, intrinsic
from siena_like.native.pointers import CHECKED, Pointer, fail_if, shifted, sized

Floats: TypeAlias = Annotated[NDArray[np.float64], types.float64]
Ints: TypeAlias = Annotated[NDArray[np.int32], types.int32]
Longs: TypeAlias = Annotated[NDArray[np.int64], types.int64]
Flags: TypeAlias = Annotated[NDArray[np.uint8], types.uint8]
# These two are as `Floats` and `int`, except in the record that `in_singles` derives.
Row: TypeAlias = Annotated[NDArray[Any], "row"]
OneInSingles: TypeAlias = Annotated[int, "one in singles"]
ChangingInt: TypeAlias = Annotated[int, "changing"]
ChangingFloat: TypeAlias = Annotated[float, "changing"]

AnyRecord = TypeVar("AnyRecord", bound="Record")
_WORD, _LINE = ir.IntType(64), 8
_BLANKS: dict[Any, NDArray[np.int64]] = {}


class RecordType(types.Type):
    """The numba type of a record class. Its name changes with its layout."""

    def __init__(self, name: str, fields: dict[str, tuple[int, Any, str]], single: bool) -> None:
        self.fields, self.single, self.bytes = fields, single, 8 * len(fields)
        layout = hashlib.sha256(repr(fields).encode()).hexdigest()[:8]
        super().__init__(f"{name}_{layout}")


class Record:
    """Base of records. Declare fields as annotations: numbers, arrays, records or lists of them.

    A field that is never set is zero, a null pointer, or a record of such. An array of the field's
    own type is shared, not copied, and is kept alive by the record.
    """

    _numba_type_: ClassVar[RecordType]
    _blank: ClassVar[NDArray[np.int64]]
    address: int

    def __init_subclass__(cls, single: bool = False) -> None:
        hints = inspect.get_annotations(cls.__bases__[0] if single else cls, eval_str=True).items()
        fields = {name: (k, *_field_type(hint, single)) for k, (name, hint) in enumerate(hints)}
        cls._numba_type_ = RecordType(cls.__name__, fields, single)
        # The sizes of the arrays follow the fields, and then a cache line that keeps records apart.
        cls._blank = np.zeros(2 * len(fields) + 2 * _LINE, np.int64)
        for position, kind, _ in fields.values():
            if isinstance(kind, RecordType) and not CHECKED:
                cls._blank[_LINE + position] = _address(_BLANKS[kind][_LINE:])
        _BLANKS.setdefault(cls._numba_type_, cls._blank)

    def __init__(self, **values: Any) -> None:
        words = self._blank.copy()[_LINE:]
        vars(self).update(_words=words, _lists={}, address=_address(words))
        for name, value in values.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        position, kind, _ = self._numba_type_.fields[name]
        state = vars(self)
        if kind is types.float64:
            state["_words"].view(np.float64)[position] = value
            return
        if kind is types.int64:
            state["_words"][position] = value
            return
        if isinstance(kind, RecordType):
            word = value.address
        elif isinstance(kind.dtype, RecordType):
            value = list(value)
            state["_lists"][name] = np.array([item.address for item in value], np.int64)
            word = _address(state["_lists"][name])
        else:
            value = np.ascontiguousarray(value, dtype=kind.dtype.name)
            word = _address(value)
        state["_words"][position] = word
        if isinstance(kind, Pointer):
            size = len(value) if isinstance(value, list) else value.size
            state["_words"][len(self._numba_type_.fields) + position] = size
        state[name] = value

    def __reduce__(self) -> Any:
        raise TypeError("A record holds addresses and cannot leave its process.")

    if not typing.TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            position, kind, _ = self._numba_type_.fields.get(name, (0, None, ""))
            if kind is types.int64:
                return int(self._words[position])
            if kind is types.float64:
                return float(self._words.view(np.float64)[position])
            raise AttributeError(name)


@cache
def _derive_singles(kind: Any) -> Any:
    derived: Any = type(kind.__name__, (kind,), {}, single=True)
    return kind if derived._numba_type_ == kind._numba_type_ else derived


def in_singles(kind: type[AnyRecord], single: bool = True) -> type[AnyRecord]:
    """The record whose `Row` fields, at any depth, hold single-precision numbers."""
    return _derive_singles(cast(Any, kind)) if single else kind


def _address(array: NDArray[Any]) -> int:
    return int(array.__array_interface__["data"][0])


def numba_type(hint: Any) -> Any:
    """The type of an argument or a result with this annotation."""
    return {None: types.none, bool: types.boolean}.get(hint) or _field_type(hint)[0]


def _field_type(hint: Any, single: bool = False) -> tuple[Any, str]:
    """The type of a field, and whether it is "changing", always "one", or neither."""
    if hint == Row:
        return Pointer(types.float32 if single else types.float64), ""
    if hint == OneInSingles:
        return types.int64, "one" if single else ""
    if typing.get_origin(hint) is Annotated:
        base, mark = typing.get_args(hint)
        return (_field_type(base)[0], mark) if isinstance(mark, str) else (Pointer(mark), "")
    if typing.get_origin(hint) is list:
        return Pointer(_field_type(typing.get_args(hint)[0], single)[0]), ""
    if hint in (int, float):
        return types.int64 if hint is int else types.float64, ""
    return in_singles(hint, single)._numba_type_, ""


register_model(RecordType)(models.OpaqueModel)


@unbox(RecordType)
def _unbox_record(kind: Any, value: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(value, "address")
    pointer = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(pointer)


@infer_getattr
class _RecordFields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:  # type: ignore[override]
        return record.fields[name][1] if name in record.fields else None


def _field_pointer(context: Any, builder: Any, record: RecordType, value: Any, name: str) -> Any:
    position, kind, _ = record.fields[name]
    words = builder.bitcast(value, _WORD.as_pointer())
    if CHECKED:
        fail_if(builder, cgutils.is_null(builder, words), f"'{name}' is of a record never set.")
    kind = types.CPointer(kind.dtype) if isinstance(kind, Pointer) else kind
    word = builder.gep(words, [_WORD(position)], inbounds=True)
    return builder.bitcast(word, context.get_value_type(kind).as_pointer())


@lower_getattr_generic(RecordType)
def _get_field(context: Any, builder: Any, record: RecordType, value: Any, name: str) -> Any:
    if record.fields[name][2] == "one":
        return _WORD(1)
    loaded = builder.load(_field_pointer(context, builder, record, value, name))
    if not record.fields[name][2]:
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    if isinstance(kind := record.fields[name][1], RecordType) and not CHECKED:
        # LLVM can then read its fields ahead of a condition, and so vectorise the loop round it.
        loaded.set_metadata("dereferenceable", builder.module.add_metadata([_WORD(kind.bytes)]))
        loaded.set_metadata("align", builder.module.add_metadata([_WORD(8)]))
    if CHECKED and isinstance(record.fields[name][1], Pointer):
        place = _WORD(len(record.fields) + record.fields[name][0])
        size = builder.load(builder.gep(builder.bitcast(value, _WORD.as_pointer()), [place]))
        return sized(builder, loaded, size)
    return loaded


@lower_setattr_generic(RecordType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    record, given = signature.args
    _, kind, manner = record.fields[name]
    if manner != "changing":
        raise TypeError(f"The field {name} cannot be assigned in compiled code.")
    target = _field_pointer(context, builder, record, args[0], name)
    builder.store(context.cast(builder, args[1], given, kind), target)


@intrinsic
def readable(typing_context: Any, record: Any) -> Any:
    """Lets LLVM read ahead in the record that is the calling function's first argument."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        attributes = context.call_conv.get_arguments(builder.function)[0].attributes
        attributes.dereferenceable, attributes.align = record.bytes, 8
        return context.get_dummy_value()

    return types.void(record), generate


@intrinsic
def offset(typing_context: Any, pointer: Any, count: Any) -> Any:
    """The array field `pointer` from element `count` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return shifted(builder, *args)

    return pointer(pointer, types.int64), generate


@intrinsic
def call(typing_context: Any, address: Any, record: Any, a: Any, b: Any, c: Any) -> Any:
    """Call the entry point at `address` with a record and three integers."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if CHECKED:  # by numba's own convention, which carries exceptions
            callee = builder.inttoptr(args[0], cgutils.voidptr_t)
            call_address(context, builder, callee, types.void(*signature.args[1:]), args[1:])
        else:
            prototype = ir.FunctionType(ir.VoidType(), [value.type for value in args[1:]])
            builder.call(builder.inttoptr(args[0], prototype.as_pointer()), args[1:])
        return context.get_dummy_value()

    return types.void(types.int64, record, types.int64, types.int64, types.int64), generate
