"""Arithmetic on eight numbers at once.

A ministep works on rows of a few dozen numbers, too short for the loops that LLVM vectorises by
itself. LLVM splits these vectors on processors with narrower registers.
"""

from __future__ import annotations

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from siena_like.native.compiler import intrinsic
from siena_like.native.loops import short_loop
from siena_like.native.pointers import element

LANES = 8
INT_LANES = 16
BYTE_LANES = 64
# `exp` keeps its argument within these. At the lower its exponent field, and so its result, is 0.
_LOWEST_EXPONENT, _HIGHEST_EXPONENT = -709.0, 700.0

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_WORDS = ir.VectorType(ir.IntType(64), LANES)
_BYTES = ir.VectorType(ir.IntType(8), BYTE_LANES)
_INDEX = ir.IntType(32)


def aligned_zeros(size: int, dtype: Any = np.float64) -> NDArray[Any]:
    """Zeros that start on a cache line and share no line with other arrays."""
    width = np.dtype(dtype).itemsize
    raw = np.zeros(size * width + 128, np.uint8)
    start = -raw.__array_interface__["data"][0] % 64
    return raw[start : start + size * width].view(dtype)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(f"vector{LANES}")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _DOUBLES)


def _at(builder: Any, pointer: Any, position: Any, kind: Any = _DOUBLES) -> Any:
    return builder.bitcast(element(builder, pointer, position, kind.count), kind.as_pointer())


@intrinsic
def load(typing_context: Any, pointer: Any, position: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_at(builder, *args), align=8)

    return _VECTOR(pointer, types.int64), generate


@intrinsic
def store(typing_context: Any, pointer: Any, position: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _at(builder, *args[:2]), align=8)
        return context.get_dummy_value()

    return types.void(pointer, types.int64, _VECTOR), generate


def _repeat(builder: Any, value: Any, kind: Any) -> Any:
    single = builder.insert_element(kind(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.VectorType(_INDEX, kind.count)(None))


@intrinsic
def spread(typing_context: Any, value: Any) -> Any:
    """A vector with `value` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _repeat(builder, args[0], _DOUBLES)

    return _VECTOR(types.float64), generate


@intrinsic
def ramp(typing_context: Any, start: Any) -> Any:
    """The eight numbers from `start` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        steps = _DOUBLES([float(lane) for lane in range(LANES)])
        return builder.fadd(_repeat(builder, args[0], _DOUBLES), steps)

    return _VECTOR(types.float64), generate


@intrinsic
def blend(typing_context: Any, count: Any, leading: Any, trailing: Any) -> Any:
    """The first `count` lanes of `leading`, and the others of `trailing`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = _WORDS(list(range(LANES)))
        early = builder.icmp_signed("<", lanes, _repeat(builder, args[0], _WORDS))
        return builder.select(early, args[1], args[2])

    return _VECTOR(types.int64, _VECTOR, _VECTOR), generate


@intrinsic
def where(typing_context: Any, condition: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes in which `condition` is not zero, and `other` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        holds = builder.fcmp_ordered("!=", args[0], _DOUBLES([0.0] * LANES))
        return builder.select(holds, args[1], args[2])

    return _VECTOR(_VECTOR, _VECTOR, _VECTOR), generate


@intrinsic
def widen(typing_context: Any, pointer: Any, position: Any) -> Any:
    """Eight bytes, or 32-bit integers, as numbers."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        narrow = ir.VectorType(ir.IntType(pointer.dtype.bitwidth), LANES)
        loaded = builder.load(_at(builder, args[0], args[1], narrow), align=1)
        if narrow.element != _INDEX:
            loaded = builder.zext(loaded, ir.VectorType(_INDEX, LANES))
        return builder.sitofp(loaded, _DOUBLES)

    return _VECTOR(pointer, types.int64), generate


def _integer(builder: Any, pointer: Any, position: Any) -> Any:
    value = builder.load(element(builder, pointer, position))
    return builder.sext(value, _WORDS.element) if value.type == _INDEX else value


def _lane_positions(builder: Any, positions: Any, start: Any) -> list[Any]:
    places = (builder.add(start, start.type(lane)) for lane in range(LANES))
    return [_integer(builder, positions, place) for place in places]


def _collect(builder: Any, pointer: Any, positions: list[Any]) -> Any:
    # Single loads: the processor's own gather is slower on many, and missing on others.
    values = [builder.load(element(builder, pointer, position)) for position in positions]
    vector = ir.VectorType(values[0].type, LANES)(ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, _INDEX(lane))
    return vector if vector.type == _DOUBLES else builder.sitofp(vector, _DOUBLES)


@intrinsic
def gather(typing_context: Any, pointer: Any, positions: Any, start: Any) -> Any:
    """`pointer[positions[s]]` for the eight s from `start` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _collect(builder, args[0], _lane_positions(builder, *args[1:]))

    return _VECTOR(pointer, positions, types.int64), generate


@intrinsic
def gather_by(typing_context: Any, pointer: Any, keys: Any, positions: Any, start: Any) -> Any:
    """`pointer[keys[positions[s]]]` for the eight s from `start` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        positions = _lane_positions(builder, *args[2:])
        return _collect(builder, args[0], [_integer(builder, args[1], p) for p in positions])

    return _VECTOR(pointer, keys, positions, types.int64), generate


@intrinsic
def find(typing_context: Any, pointer: Any, start: Any, value: Any) -> Any:
    """How many of the INT_LANES integers from `start` on come before the first that is `value`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.VectorType(_INDEX, INT_LANES)
        piece = builder.load(_at(builder, args[0], args[1], kind), align=4)
        equal = builder.icmp_signed(
            "==", piece, _repeat(builder, builder.trunc(args[2], _INDEX), kind)
        )
        mask = builder.bitcast(equal, ir.IntType(INT_LANES))
        return builder.zext(builder.cttz(mask, cgutils.false_bit), _WORDS.element)

    return types.int64(pointer, types.int64, types.int64), generate


@intrinsic
def sum_byte_rows(
    typing_context: Any, total: Any, matrix: Any, stride: Any, rows: Any, count: Any
) -> Any:
    """Write to `total` the sum of BYTE_LANES bytes from each of the `count` listed `rows`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        total, matrix, stride, rows, count = args
        running = cgutils.alloca_once_value(builder, _BYTES([0] * BYTE_LANES))
        with short_loop(builder, count) as position:
            row = builder.sext(builder.load(element(builder, rows, position)), stride.type)
            piece = builder.load(_at(builder, matrix, builder.mul(row, stride), _BYTES), align=1)
            builder.store(builder.add(builder.load(running), piece), running)
        builder.store(builder.load(running), _at(builder, total, stride.type(0), _BYTES), align=1)
        return context.get_dummy_value()

    return types.void(total, matrix, types.int64, rows, types.int64), generate


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _reduction(operation: Any) -> Any:
    @intrinsic
    def apply(typing_context: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            value, distance = args[0], LANES // 2
            while distance:
                order = ir.VectorType(_INDEX, LANES)([lane ^ distance for lane in range(LANES)])
                value = operation(builder, value, builder.shuffle_vector(value, value, order))
                distance //= 2
            return builder.extract_element(value, _INDEX(0))

        return types.float64(_VECTOR), generate

    return apply


# An instruction without flags would get those of its function, which may allow reordering.
def _add(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b, flags=["contract"])


def _subtract(builder: Any, a: Any, b: Any) -> Any:
    return builder.fsub(a, b, flags=["contract"])


def _multiply(builder: Any, a: Any, b: Any) -> Any:
    return builder.fmul(a, b, flags=["contract"])


def _define_operator(symbol: Any, operation: Any) -> None:
    @type_callable(symbol)
    def infer(context: Any) -> Any:
        return lambda a, b: _VECTOR if a == b == _VECTOR else None

    @lower_builtin(symbol, _VECTOR, _VECTOR)
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return operation(builder, *args)


for _symbol, _operation in (
    (operator.add, _add),
    (operator.sub, _subtract),
    (operator.mul, _multiply),
):
    _define_operator(_symbol, _operation)

lane_sum = _reduction(_add)


@intrinsic
def exp(typing_context: Any, vector: Any) -> Any:
    """e to each lane's power, to a relative error below 1e-8. NaN stays NaN."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def constant(value: float) -> Any:
            return _DOUBLES([value] * LANES)

        highest = constant(_HIGHEST_EXPONENT)
        x = _larger(builder, constant(_LOWEST_EXPONENT), args[0])
        x = builder.select(builder.fcmp_ordered(">", x, highest), highest, x)
        # Adding this leaves in the low bits the exponent field of the nearest power of two.
        rounder = constant(1.5 * 2**52 + 1023)
        shifted = _add(builder, _multiply(builder, x, constant(1 / math.log(2))), rounder)
        doublings = _subtract(builder, shifted, rounder)
        rest = _subtract(builder, x, _multiply(builder, doublings, constant(math.log(2))))
        series = constant(1 / math.factorial(7))
        for k in reversed(range(7)):
            term = constant(1 / math.factorial(k))
            series = _add(builder, _multiply(builder, series, rest), term)
        power = builder.shl(builder.bitcast(shifted, _WORDS), _WORDS([52] * LANES))
        return builder.fmul(series, builder.bitcast(power, _DOUBLES))

    return _VECTOR(_VECTOR), generate
