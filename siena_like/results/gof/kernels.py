"""Compiled auxiliary statistics.

Each takes many networks as one list of ties: those of network k are `offsets[k]:offsets[k + 1]`.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from siena_like.native import inline, jit

Integers: TypeAlias = NDArray[Any]


@jit
def degree_counts(offsets: Integers, ends: Integers, n: int, top: int) -> Integers:
    """The numbers of nodes of degree 0, 1, ..., `top`, and above."""
    counts = np.zeros((len(offsets) - 1, top + 2), np.int64)
    degrees = np.zeros(n, np.int64)
    for k in range(len(offsets) - 1):
        for tie in range(offsets[k], offsets[k + 1]):
            degrees[ends[tie]] += 1
        for node in range(n):
            counts[k, min(degrees[node], top + 1)] += 1
            degrees[node] = 0
    return counts


@jit
def triad_counts(offsets: Integers, senders: Integers, receivers: Integers, n: int) -> Integers:
    """The numbers of non-empty triads by code, one labelling of each.

    The code of (a, b, c) is r(a, b) + 4 r(a, c) + 16 r(b, c), where r is 1 for a tie out, 2 for
    a tie in and 3 for both. Only triangles are visited; the rest follows from the degrees.
    """
    counts = np.zeros((len(offsets) - 1, 64), np.int64)
    with_a = np.zeros(n, np.int64)
    for k in range(len(offsets) - 1):
        ties = slice(offsets[k], offsets[k + 1])
        first, last, neighbours, relations = _neighbours(senders[ties], receivers[ties], n)
        count = counts[k]
        for a in range(n):
            out = into = mutual = 0
            for place in range(first[a], last[a]):
                with_a[neighbours[place]] = relations[place]
                out += relations[place] == 1
                into += relations[place] == 2
                mutual += relations[place] == 3
            count[1 + 4 * 1] += out * (out - 1) // 2
            count[2 + 4 * 2] += into * (into - 1) // 2
            count[3 + 4 * 3] += mutual * (mutual - 1) // 2
            count[1 + 4 * 2] += out * into
            count[1 + 4 * 3] += out * mutual
            count[2 + 4 * 3] += into * mutual
            for place in range(first[a], last[a]):
                b, ab = neighbours[place], relations[place]
                if b < a:
                    continue
                count[ab] += n - (last[a] - first[a]) - (last[b] - first[b])
                for further in range(first[b], last[b]):
                    c, bc = neighbours[further], relations[further]
                    ac = with_a[c]
                    if ac == 0:
                        continue
                    count[ab] += 1
                    if c > b:
                        # A triangle, which was counted above as three open triads.
                        count[ab + 4 * ac + 16 * bc] += 1
                        count[ab + 4 * ac] -= 1
                        count[_reverse(ab) + 4 * bc] -= 1
                        count[_reverse(ac) + 4 * _reverse(bc)] -= 1
            for place in range(first[a], last[a]):
                with_a[neighbours[place]] = 0
    return counts


@jit
def distance_counts(
    offsets: Integers,
    senders: Integers,
    receivers: Integers,
    n: int,
    top: int,
    directed: bool,
    to_the_end: bool,
) -> Integers:
    """The numbers of ordered pairs at distance 0, 1, ..., `top`, and (if `to_the_end`) beyond.

    The search runs from 64 nodes at once, a bit for each.
    """
    counts = np.zeros((len(offsets) - 1, top + 2), np.int64)
    seen, frontier = np.zeros(n, np.uint64), np.zeros(n, np.uint64)
    reached = np.zeros(n, np.uint64)
    for k in range(len(offsets) - 1):
        counts[k, 0] = n
        for block in range(0, n, 64):
            for node in range(n):
                inside = block <= node < block + 64
                seen[node] = np.uint64(1) << np.uint64(node - block) if inside else np.uint64(0)
                frontier[node] = seen[node]
            distance, found = 0, 1
            while found and (to_the_end or distance < top):
                distance, found = distance + 1, 0
                for tie in range(offsets[k], offsets[k + 1]):
                    reached[receivers[tie]] |= frontier[senders[tie]]
                    if not directed:
                        reached[senders[tie]] |= frontier[receivers[tie]]
                for node in range(n):
                    frontier[node] = reached[node] & ~seen[node]
                    seen[node] |= reached[node]
                    reached[node] = 0
                    found += _count_bits(frontier[node])
                counts[k, min(distance, top + 1)] += found
    return counts


@inline
def _reverse(relation: int) -> int:
    return 3 if relation == 3 else 3 - relation


@inline
def _count_bits(word: Any) -> int:
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count


@inline
def _neighbours(
    senders: Integers, receivers: Integers, n: int
) -> tuple[Integers, Integers, Integers, Integers]:
    """Each node's neighbours, at `first[node]:last[node]`, and its relation to each."""
    first, last = np.zeros(n + 1, np.int64), np.zeros(n, np.int64)
    for tie in range(len(senders)):
        first[senders[tie] + 1] += 1
        first[receivers[tie] + 1] += 1
    for node in range(n):
        first[node + 1] += first[node]
        last[node] = first[node]
    neighbours, relations = np.zeros(first[n], np.int64), np.zeros(first[n], np.int64)
    for tie in range(len(senders)):
        i, j = senders[tie], receivers[tie]
        neighbours[last[i]], relations[last[i]] = j, 1
        neighbours[last[j]], relations[last[j]] = i, 2
        last[i] += 1
        last[j] += 1
    merged = np.zeros(n, np.int64)
    for node in range(n):
        for place in range(first[node], last[node]):
            merged[neighbours[place]] |= relations[place]
        kept = first[node]
        for place in range(first[node], last[node]):
            other = neighbours[place]
            if merged[other]:
                neighbours[kept], relations[kept] = other, merged[other]
                merged[other] = 0
                kept += 1
        last[node] = kept
    return first, last, neighbours, relations
