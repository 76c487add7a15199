"""Random numbers, and trees of partial sums for drawing by weight."""

from __future__ import annotations

import numpy as np

from siena_like.native.compiler import inline, internal
from siena_like.native.records import ChangingInt, Floats, Record

STRIDE = np.uint64(0x9E3779B97F4A7C15)  # from one state of the generator to the next


class Random(Record):
    """A SplitMix64 generator. Each simulation sets `state` to its own seed."""

    state: ChangingInt


@inline
def _bits(random: Random) -> np.uint64:
    bits = np.uint64(random.state) + STRIDE
    random.state = bits  # type: ignore[assignment]
    return scrambled(bits)


@inline
def scrambled(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(random: Random) -> float:
    """A number strictly between 0 and 1."""
    return float((np.int64(_bits(random) >> np.uint64(12)) + 0.5) * 2.0**-52)


@inline
def below(random: Random, count: int) -> int:
    """A whole number from 0 to `count` - 1. `count` is less than 2 to the 25th."""
    return int(np.int64(((_bits(random) >> np.uint64(25)) * np.uint64(count)) >> np.uint64(39)))


def tree_width(leaves: int) -> int:
    """A tree for this many leaves holds them from `width` on, and has its total at 1."""
    return 1 << max(leaves - 1, 0).bit_length()


@internal
def sum_tree(tree: Floats, width: int) -> None:
    for node in range(width - 1, 0, -1):
        tree[node] = tree[2 * node] + tree[2 * node + 1]


@inline
def set_leaf(tree: Floats, width: int, leaf: int, weight: float) -> None:
    # Parents are summed anew, not adjusted, so rounding errors do not build up.
    node = width + leaf
    tree[node] = weight
    while node > 1:
        weight += tree[node ^ 1]
        node >>= 1
        tree[node] = weight


@inline
def draw_leaf(tree: Floats, width: int, share: float) -> int:
    """The leaf at `share` of the total. It has a positive weight if any leaf has."""
    target, node = share * tree[1], 1
    while node < width:
        left = tree[2 * node]
        right = (target >= left) & (tree[2 * node + 1] > 0.0)
        target -= left * right
        node = 2 * node + right
    return node - width
