"""Loops of few rounds in compiled code: over the start of a record's array, or over numbers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, impl_ret_untracked, iternext_impl, lower_builtin
from numba.extending import models, register_model

from siena_like.native.compiler import intrinsic
from siena_like.native.pointers import element

_WORD = ir.IntType(64)


class _SpanIterator(types.SimpleIteratorType):
    def __init__(self, pointer: Any) -> None:
        self.pointer = pointer
        item = types.int64 if isinstance(pointer.dtype, types.Integer) else pointer.dtype
        super().__init__(f"iterator({pointer})", item)


class _Span(types.SimpleIterableType):
    def __init__(self, pointer: Any) -> None:
        self.pointer = pointer
        super().__init__(f"span({pointer})", _SpanIterator(pointer))


@register_model(_Span)
class _SpanModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Span) -> None:
        super().__init__(manager, kind, [("data", kind.pointer), ("size", types.int64)])


@register_model(_SpanIterator)
class _SpanIteratorModel(models.StructModel):
    def __init__(self, manager: Any, kind: _SpanIterator) -> None:
        position = types.EphemeralPointer(types.int64)
        members = [("data", kind.pointer), ("size", types.int64), ("position", position)]
        super().__init__(manager, kind, members)


@intrinsic
def first(typing_context: Any, pointer: Any, size: Any) -> Any:
    """The first `size` elements of an array or list field, for a `for` loop."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        span = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        span.data, span.size = args
        return span._getvalue()

    return _Span(pointer)(pointer, types.int64), generate


@lower_builtin("getiter", _Span)
def _start_iteration(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    span = cgutils.create_struct_proxy(signature.args[0])(context, builder, args[0])
    iterator = cgutils.create_struct_proxy(signature.return_type)(context, builder)
    iterator.data, iterator.size = span.data, span.size
    iterator.position = cgutils.alloca_once_value(builder, _WORD(0))
    return impl_ret_untracked(context, builder, signature.return_type, iterator._getvalue())


@lower_builtin("iternext", _SpanIterator)
@iternext_impl(RefType.UNTRACKED)
def _next_item(context: Any, builder: Any, signature: Any, args: Any, result: Any) -> None:
    kind = signature.args[0]
    iterator = cgutils.create_struct_proxy(kind)(context, builder, args[0])
    position = builder.load(iterator.position)
    valid = builder.icmp_signed("<", position, iterator.size)
    result.set_valid(valid)
    with builder.if_then(valid):
        item = builder.load(element(builder, iterator.data, position))
        result.yield_(context.cast(builder, item, kind.pointer.dtype, kind.yield_type))
        builder.store(_opaque(builder, builder.add(position, _WORD(1))), iterator.position)


def _opaque(builder: Any, value: Any) -> Any:
    """Hides a loop's counter from LLVM. It would unroll the loop, and the branches that this adds
    cost more than the few rounds that these loops take."""
    identity = ir.InlineAsm(ir.FunctionType(_WORD, [_WORD]), "", "=r,0")
    result = builder.call(identity, [value], attrs=("readnone", "nounwind"))
    # Without this attribute, which llvmlite does not know, no load is moved out of the loop.
    set.add(result.attributes, "willreturn")
    return result


@intrinsic
def unknown(typing_context: Any, value: Any) -> Any:
    """The integer, or truth value, with no hint to LLVM that would make a branch of it."""
    return types.int64(types.int64), lambda context, builder, _, args: _opaque(builder, args[0])


@contextmanager
def short_loop(builder: Any, count: Any) -> Iterator[Any]:
    """Such a loop for an intrinsic to fill, with positions from 0 to `count`."""
    counter = cgutils.alloca_once_value(builder, _WORD(0))
    test, body, end = (builder.append_basic_block(name) for name in ("test", "body", "end"))
    builder.branch(test)
    builder.position_at_end(test)
    position = builder.load(counter)
    builder.cbranch(builder.icmp_signed("<", position, count), body, end)
    builder.position_at_end(body)
    yield position
    builder.store(_opaque(builder, builder.add(position, _WORD(1))), counter)
    builder.branch(test)
    builder.position_at_end(end)


class _Counter(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("counter", types.int64)


@register_model(_Counter)
class _CounterModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Counter) -> None:
        position = types.EphemeralPointer(types.int64)
        members = [("position", position), ("stop", types.int64), ("step", types.int64)]
        super().__init__(manager, kind, members)


@intrinsic
def few(typing_context: Any, start: Any, stop: Any, step: Any) -> Any:
    """`range(start, stop, step)` in the head of a `for` loop that has few rounds."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        counter = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        counter.position = cgutils.alloca_once_value(builder, args[0])
        counter.stop, counter.step = args[1:]
        return counter._getvalue()

    return _Counter()(types.int64, types.int64, types.int64), generate


@lower_builtin("iternext", _Counter)
@iternext_impl(RefType.UNTRACKED)
def _next_count(context: Any, builder: Any, signature: Any, args: Any, result: Any) -> None:
    counter = cgutils.create_struct_proxy(signature.args[0])(context, builder, args[0])
    position = builder.load(counter.position)
    valid = builder.icmp_signed("<", position, counter.stop)
    result.set_valid(valid)
    with builder.if_then(valid):
        result.yield_(position)
        builder.store(_opaque(builder, builder.add(position, counter.step)), counter.position)
