"""Arithmetic on eight doubles at once, or on sixteen singles.

A ministep works on rows of a few dozen numbers, too short for the loops that LLVM vectorises by
itself. LLVM splits these vectors on processors with narrower registers.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable
from numpy.typing import NDArray

from siena_like.native.compiler import intrinsic
from siena_like.native.loops import short_loop
from siena_like.native.pointers import element

LANES = 8
INT_LANES = SINGLE_LANES = 16
BYTE_LANES = 64
# For doubles and singles: the range of `exp`, the degree of its series, all bits, the fraction's.
_EXPONENTIALS = (-709.0, 700.0, 7, 64, 52), (-88.0, 80.0, 5, 32, 23)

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
    def __init__(self, name: str, machine: Any) -> None:
        self.machine = machine
        super().__init__(name)

    def unify(self, context: Any, other: Any) -> Any:
        return _common(self, other) if isinstance(other, _VectorType) else None


_VECTOR = _VectorType("doubles", _DOUBLES)
_SINGLES = _VectorType("singles", ir.VectorType(ir.FloatType(), SINGLE_LANES))
_COUNTS = _VectorType("bytes", _BYTES)
# One number for all lanes. It takes the precision of the vector that it meets.
_SPREAD = _VectorType("spread", ir.DoubleType())


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, kind.machine)


def _common(*kinds: Any) -> _VectorType:
    return _SINGLES if _SINGLES in kinds else _VECTOR


def _held_by(pointer: Any) -> _VectorType:
    return {types.float32: _SINGLES, types.uint8: _COUNTS}.get(pointer.dtype, _VECTOR)


@lower_cast(_VectorType, _VectorType)
def _convert(context: Any, builder: Any, given: Any, wanted: Any, value: Any) -> Any:
    if given != _SPREAD:
        raise TypeError("Vectors of doubles and of singles do not mix.")
    return _repeat(builder, builder.fptrunc(value, wanted.machine.element), wanted.machine)


@intrinsic
def lanes(typing_context: Any, pointer: Any) -> Any:
    """How many numbers `load` takes from this array."""
    count = _WORDS.element(_held_by(pointer).machine.count)
    return types.int64(pointer), lambda context, builder, signature, args: count


def _at(builder: Any, pointer: Any, position: Any, kind: Any) -> Any:
    return builder.bitcast(element(builder, pointer, position, kind.count), kind.as_pointer())


@intrinsic
def load(typing_context: Any, pointer: Any, position: Any) -> Any:
    kind = _held_by(pointer)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_at(builder, args[0], args[1], kind.machine), align=4)

    return kind(pointer, types.int64), generate


@intrinsic
def store(typing_context: Any, pointer: Any, position: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _at(builder, args[0], args[1], args[2].type), align=4)
        return context.get_dummy_value()

    return types.void(pointer, types.int64, _held_by(pointer)), generate


def _repeat(builder: Any, value: Any, kind: Any) -> Any:
    single = builder.insert_element(kind(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.VectorType(_INDEX, kind.count)(None))


@intrinsic
def spread(typing_context: Any, value: Any) -> Any:
    """A vector with `value` in every lane."""
    return _SPREAD(types.float64), lambda context, builder, signature, args: args[0]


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

    kind = _common(leading, trailing)
    return kind(types.int64, kind, kind), generate


@intrinsic
def where(typing_context: Any, condition: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes in which `condition` is not zero, and `other` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        holds = builder.fcmp_ordered("!=", args[0], args[0].type(None))
        return builder.select(holds, args[1], args[2])

    kind = _common(condition, chosen, other)
    return kind(kind, kind, kind), generate


@intrinsic
def widen(typing_context: Any, pointer: Any, position: Any, like: Any) -> Any:
    """Bytes, or 32-bit integers, as a vector such as `load` takes from the array `like`."""
    kind = _held_by(like)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        narrow = ir.VectorType(ir.IntType(pointer.dtype.bitwidth), kind.machine.count)
        loaded = builder.load(_at(builder, args[0], args[1], narrow), align=1)
        if narrow.element != _INDEX:
            loaded = builder.zext(loaded, ir.VectorType(_INDEX, narrow.count))
        return builder.sitofp(loaded, kind.machine)

    return kind(pointer, types.int64, like), generate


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
def look_up(typing_context: Any, table: Any, counts: Any) -> Any:
    """`table[count]` in each lane, for counts below the number of lanes. It reads that many."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        size = counts.machine.count
        start = _at(builder, args[0], _WORDS.element(0), ir.VectorType(ir.DoubleType(), size))
        entries = builder.fptrunc(builder.load(start, align=8), counts.machine)
        places, found = builder.fptosi(args[1], ir.VectorType(_INDEX, size)), args[1]
        # LLVM makes one permutation of this, where the processor has it.
        for lane in map(_INDEX, range(size)):
            entry = builder.extract_element(entries, builder.extract_element(places, lane))
            found = builder.insert_element(found, entry, lane)
        return found

    return counts(table, counts), generate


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
def sum_byte_rows(typing_context: Any, matrix: Any, stride: Any, rows: Any, count: Any) -> Any:
    """The sum of BYTE_LANES bytes from each of the `count` listed `rows`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        matrix, stride, rows, count = args
        running = cgutils.alloca_once_value(builder, _BYTES([0] * BYTE_LANES))
        with short_loop(builder, count) as position:
            row = builder.sext(builder.load(element(builder, rows, position)), stride.type)
            piece = builder.load(_at(builder, matrix, builder.mul(row, stride), _BYTES), align=1)
            builder.store(builder.add(builder.load(running), piece), running)
        return builder.load(running)

    return _COUNTS(matrix, types.int64, rows, types.int64), generate


@intrinsic
def sum_where(typing_context: Any, flags: Any, counts: Any) -> Any:
    """The sum of the bytes `counts` in the lanes in which `flags` is 1."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.and_(builder.sub(_BYTES(None), args[0]), args[1])
        wide = builder.zext(chosen, ir.VectorType(_INDEX, BYTE_LANES))
        kind, name = ir.FunctionType(_INDEX, [wide.type]), "llvm.vector.reduce.add.v64i32"
        total = builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [wide])
        return builder.zext(total, _WORDS.element)

    return types.int64(_COUNTS, _COUNTS), generate


@intrinsic
def add_bytes(typing_context: Any, pointer: Any, position: Any, counts: Any, scale: Any) -> Any:
    """Add `scale` times BYTE_LANES counts to as many numbers. A detour through memory is slow."""
    kind = _held_by(pointer)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        width, scales = kind.machine.count, context.cast(builder, args[3], _SPREAD, kind)
        for low in range(0, BYTE_LANES, width):
            piece = _shuffled(builder, args[2], range(low, low + width))
            piece = builder.sitofp(builder.zext(piece, ir.VectorType(_INDEX, width)), kind.machine)
            place = _at(builder, args[0], builder.add(args[1], args[1].type(low)), kind.machine)
            total = _add(builder, builder.load(place, align=4), _multiply(builder, scales, piece))
            builder.store(total, place, align=4)
        return context.get_dummy_value()

    return types.void(pointer, types.int64, _COUNTS, types.float64), generate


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
        def result(a: Any, b: Any) -> Any:
            if isinstance(a, _VectorType) and isinstance(b, _VectorType):
                return _SPREAD if a == b == _SPREAD else _common(a, b)
            return None

        return result

    @lower_builtin(symbol, _VectorType, _VectorType)
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args, signature.args, strict=True)
        return operation(
            builder, *(context.cast(builder, *p, signature.return_type) for p in pairs)
        )


for _symbol, _operation in (
    (operator.add, _add),
    (operator.sub, _subtract),
    (operator.mul, _multiply),
):
    _define_operator(_symbol, _operation)


def _shuffled(builder: Any, vector: Any, order: Iterable[int]) -> Any:
    """The lanes that `order` lists. One below zero holds zero."""
    picked = [lane if lane >= 0 else vector.type.count for lane in order]
    indices = ir.VectorType(_INDEX, len(picked))(picked)
    return builder.shuffle_vector(vector, vector.type(None), indices)


def _folded(builder: Any, vector: Any, count: int) -> Any:
    """`count` doubles with the same sum."""
    while (half := vector.type.count // 2) >= count:
        halves = (_shuffled(builder, vector, range(low, low + half)) for low in (0, half))
        vector = _add(builder, *halves)
    return builder.fpext(vector, ir.VectorType(ir.DoubleType(), count))


@intrinsic
def as_doubles(typing_context: Any, vector: Any) -> Any:
    """A vector of doubles with the same sum."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _folded(builder, args[0], LANES)

    return _VECTOR(_common(vector)), generate


@intrinsic
def lane_sum(typing_context: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(_folded(builder, args[0], 1), _INDEX(0))

    return types.float64(_common(vector)), generate


@intrinsic
def sum_in_all(typing_context: Any, vector: Any) -> Any:
    """`lane_sum` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums, count = args[0], args[0].type.count
        for distance in (1 << bit for bit in range(count.bit_length() - 1)):
            partners = _shuffled(builder, sums, [lane ^ distance for lane in range(count)])
            sums = _add(builder, sums, partners)
        return sums

    return _common(vector)(_common(vector)), generate


@intrinsic
def sums_before(typing_context: Any, vector: Any) -> Any:
    """In each lane, the sum of the lanes before it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        count, distance = args[0].type.count, 1
        sums = _shuffled(builder, args[0], range(-1, count - 1))
        while distance < count:
            sums = _add(builder, sums, _shuffled(builder, sums, range(-distance, count - distance)))
            distance *= 2
        return sums

    return _common(vector)(_common(vector)), generate


@intrinsic
def count_at_most(typing_context: Any, vector: Any, bound: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        holds = builder.bitcast(builder.fcmp_ordered("<=", *args), ir.IntType(args[0].type.count))
        return builder.ctpop(builder.zext(holds, _WORDS.element))

    kind = _common(vector, bound)
    return types.int64(kind, kind), generate


@intrinsic
def exp(typing_context: Any, vector: Any) -> Any:
    """e to each lane's power, to a relative error below 1e-8; 1e-5 for singles. NaN stays NaN."""
    kind = _common(vector)
    # At the lowest argument the exponent field, and so the result, is 0.
    lowest, highest, degree, width, fraction = _EXPONENTIALS[kind == _SINGLES]

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def constant(value: float) -> Any:
            return kind.machine([value] * kind.machine.count)

        x, words = args[0], ir.VectorType(ir.IntType(width), kind.machine.count)
        x = builder.select(builder.fcmp_ordered(">", constant(lowest), x), constant(lowest), x)
        x = builder.select(builder.fcmp_ordered(">", x, constant(highest)), constant(highest), x)
        # Adding this leaves in the low bits the exponent field of the nearest power of two.
        rounder = constant(1.5 * 2**fraction + 2 ** (width - fraction - 2) - 1)
        shifted = _add(builder, _multiply(builder, x, constant(1 / math.log(2))), rounder)
        doublings = _subtract(builder, shifted, rounder)
        rest = _subtract(builder, x, _multiply(builder, doublings, constant(math.log(2))))
        # The series is summed in pairs, which wait less for each other than its terms would.
        square, series = _multiply(builder, rest, rest), None
        for k in reversed(range(0, degree, 2)):
            even, odd = (constant(1 / math.factorial(power)) for power in (k, k + 1))
            pair = _add(builder, _multiply(builder, odd, rest), even)
            series = _add(builder, _multiply(builder, series, square), pair) if series else pair
        power = builder.shl(builder.bitcast(shifted, words), words([fraction] * words.count))
        return builder.fmul(series, builder.bitcast(power, kind.machine))

    return kind(kind), generate
