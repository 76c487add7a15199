"""The arrays of records: bare pointers, or with SIENA_LIKE_CHECK_INDICES=1 pointers with a size."""

import operator
import os
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_builtin
from numba.core.registry import cpu_target
from numba.extending import models, register_model

CHECKED = os.environ.get("SIENA_LIKE_CHECK_INDICES", "") not in ("", "0")


class _Sized(types.CPointer):
    pass


@register_model(_Sized)
class _SizedModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Sized) -> None:
        members = [("data", types.CPointer(kind.dtype)), ("size", types.int64)]
        super().__init__(manager, kind, members)


Pointer = _Sized if CHECKED else types.CPointer


def element(builder: Any, pointer: Any, position: Any, count: int = 1) -> Any:
    """The address of `pointer[position]`, where `count` elements are to be used."""
    if CHECKED:
        pointer, size = (builder.extract_value(pointer, k) for k in range(2))
        beyond = builder.icmp_signed(">", builder.add(position, size.type(count)), size)
        outside = builder.or_(beyond, builder.icmp_signed("<", position, size.type(0)))
        fail_if(builder, outside, "An index is outside its array, or the array was never set.")
    return builder.gep(pointer, [position])


def shifted(builder: Any, pointer: Any, count: Any) -> Any:
    data = element(builder, pointer, count, 0)
    return (
        sized(builder, data, builder.sub(builder.extract_value(pointer, 1), count))
        if CHECKED
        else data
    )


def sized(builder: Any, data: Any, size: Any) -> Any:
    empty = ir.LiteralStructType([data.type, size.type])(ir.Undefined)
    return builder.insert_value(builder.insert_value(empty, data, 0), size, 1)


def fail_if(builder: Any, condition: Any, message: str) -> None:
    with builder.if_then(condition, likely=False):
        cpu_target.target_context.call_conv.return_user_exc(builder, IndexError, (message,))


def _indexed(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return element(builder, args[0], context.cast(builder, args[1], signature.args[1], types.int64))


@lower_builtin(operator.getitem, _Sized, types.Integer)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_indexed(context, builder, signature, args))


@lower_builtin(operator.setitem, _Sized, types.Integer, types.Any)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> None:
    builder.store(args[2], _indexed(context, builder, signature, args))
