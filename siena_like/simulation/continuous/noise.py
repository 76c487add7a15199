"""Standard normal numbers, made many at a time in a loop that LLVM vectorises."""

from __future__ import annotations

import math

import numpy as np

from siena_like.native.compiler import inline, internal
from siena_like.native.records import ChangingInt, Floats, Record, offset
from siena_like.native.vectors import LANES, aligned_zeros
from siena_like.simulation.actors.sampling import STRIDE, Random, scrambled

_PAIRS = 128
_ROOT_OF_HALF, _FRACTION = 0x3F3504F3, 23  # bits of single-precision numbers
_Single = np.float32


class Noise(Record):
    """`pool` has `size` numbers, of which the first `used` are spent."""

    pool: Floats
    size: int
    used: ChangingInt


def noise_for(n: int) -> Noise:
    """For draws of `n` numbers, which may be read in whole vectors."""
    size = 2 * _PAIRS * -(-n * max(1, 512 // n) // (2 * _PAIRS))
    return Noise(pool=aligned_zeros(size + LANES), size=size, used=size)


@inline
def draw_normals(noise: Noise, random: Random, n: int) -> Floats:
    if noise.used + n > noise.size:
        for start in range(0, noise.size, 2 * _PAIRS):
            _fill(offset(noise.pool, start), random)
        noise.used = 0
    noise.used += n
    return offset(noise.pool, noise.used - n)  # type: ignore[no-any-return]


@internal
def _fill(numbers: Floats, random: Random) -> None:
    """By Box and Muller's method, to six digits. The tails end at 6.6."""
    state = np.uint64(random.state)
    for k in range(_PAIRS):
        bits = scrambled(state + np.uint64(k + 1) * STRIDE)
        share = (_Single(np.int32(bits >> np.uint64(33))) + _Single(0.5)) * _Single(2.0**-31)
        radius = math.sqrt(abs(_Single(2) * _log(share)))
        sine, cosine = _sine_and_cosine(_Single(np.int32(bits)) * _Single(math.pi * 2.0**-32))
        numbers[k] = radius * (cosine * cosine - sine * sine)
        numbers[_PAIRS + k] = radius * _Single(2) * sine * cosine
    random.state = state + np.uint64(_PAIRS) * STRIDE  # type: ignore[assignment]


@inline
def _log(x: np.float32) -> np.float32:
    bits = _Single(x).view(np.int32)
    doublings = np.int32(bits - _ROOT_OF_HALF) >> _FRACTION
    rest = np.int32(bits - (doublings << _FRACTION)).view(np.float32)
    s = (rest - _Single(1)) / (rest + _Single(1))
    q = s * s
    series = _Single(2) + q * (_Single(2 / 3) + q * (_Single(2 / 5) + q * _Single(2 / 7)))
    return _Single(np.int32(doublings)) * _Single(math.log(2)) + s * series


@inline
def _sine_and_cosine(x: np.float32) -> tuple[np.float32, np.float32]:
    """For an angle within a quarter turn of 0."""
    q, sine, cosine = x * x, _Single(1), _Single(1)
    for k in range(10, 0, -2):
        sine = _Single(1) - q * _Single(1 / (k * (k + 1))) * sine
        cosine = _Single(1) - q * _Single(1 / (k * (k - 1))) * cosine
    return x * sine, cosine
