"""Builds the records that compiled code reads from sparse data, and changes graphs in place."""

from __future__ import annotations

from copy import copy as shallow_copy
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data import DyadSet
from siena_like.effects.kernel import (
    LIST_PADDING,
    DyadicCovariate,
    Dyads,
    Graph,
    Lists,
    in_ties,
    position_in,
)
from siena_like.native.compiler import inline, internal, jit
from siena_like.native.loops import few, unknown
from siena_like.native.parts import part
from siena_like.native.vectors import BYTE_LANES, aligned_zeros, load, store

# Up to this many dyads a lookup table stays in the processor's cache; beyond it lists are quicker.
# A small frame counts on it.
_MATRIX_DYADS = 256 * 256
# Up to this many dyads every list has room for all alters, and never moves.
_ROOMY_DYADS = 40_000
_ROOM_PER_TIE = 16
_DYADIC_MATRIX_DYADS = 4_000_000


def fixed_graph(ties: Any, kind: str) -> Graph:
    """A graph that never changes, with sorted lists, from a CSR matrix without stored zeros."""
    outgoing = _fixed_lists(ties, *ties.shape)
    incoming = outgoing if kind == "undirected" else _fixed_lists(ties.tocsc(), *ties.shape[::-1])
    return _graph(ties.shape, kind, outgoing, incoming)


def empty_graph(shape: tuple[int, int], kind: str, ties: int) -> Graph:
    """A graph that can change, with room for about `ties` ties."""
    n, m = shape
    outgoing = _growing_lists(n, m, ties)
    incoming = outgoing if kind == "undirected" else _growing_lists(m, n, ties)
    return _graph(shape, kind, outgoing, incoming)


def roomy_graph(ties: Any, kind: str) -> Graph:
    """A graph of these ties that can change, and has room for all dyads."""
    graph = empty_graph(ties.shape, kind, ties.shape[0] * ties.shape[1] // _ROOM_PER_TIE)
    _copy(graph, fixed_graph(ties, kind))
    return graph


@jit
def _copy(target: Graph, source: Graph) -> None:
    copy_graph(target, source)


def dyads_record(dyads: DyadSet) -> Dyads:
    if not dyads.any():
        return Dyads(empty=1)
    return Dyads(
        rows=dyads.rows,
        columns=dyads.columns,
        row_blocks=dyads.row_blocks,
        column_blocks=dyads.column_blocks,
        pairs=fixed_graph(dyads.pairs, "two-mode"),
    )


def dyadic_record(values: Any, missing: DyadSet, mean: float, changing: bool) -> DyadicCovariate:
    values = sparse.csr_array(values, dtype=float, copy=True)
    values.eliminate_zeros()
    values.sort_indices()
    record = DyadicCovariate(
        graph=fixed_graph(values, "two-mode"),
        values=values.data,
        missing=dyads_record(missing),
        mean=mean,
        changing=changing,
    )
    if values.shape[0] * values.shape[1] <= _DYADIC_MATRIX_DYADS:
        record.has_matrix, record.matrix = 1, values.toarray().ravel()
    return record


def to_sparse(graph: Graph) -> Any:
    # Filling a copy skips the checks of the constructor, which take longer than a small simulation.
    ties = shallow_copy(_empty_matrix(graph.n, graph.m))
    ties.indptr = np.zeros(graph.n + 1, np.int32)
    ties.indices = _sorted_receivers(graph, ties.indptr)
    ties.data = np.ones(len(ties.indices), np.int8)
    return ties


@lru_cache(maxsize=8)
def _empty_matrix(n: int, m: int) -> Any:
    return sparse.csr_array((n, m), dtype=np.int8)


@jit
def _sorted_receivers(graph: Graph, pointers: NDArray[np.int32]) -> NDArray[np.int32]:
    for i in range(graph.n):
        pointers[i + 1] = pointers[i] + graph.outgoing.degree[i]
    receivers, filled = np.empty(pointers[graph.n], np.int32), pointers.copy()
    for j in range(graph.m):
        for i in in_ties(graph, j):
            receivers[filled[i]] = j
            filled[i] += 1
    return receivers


def _graph(shape: tuple[int, int], kind: str, outgoing: Lists, incoming: Lists) -> Graph:
    n, m = int(shape[0]), int(shape[1])
    graph = Graph(n=n, m=m, outgoing=outgoing, incoming=incoming)
    graph.one_mode, graph.undirected = kind != "two-mode", kind == "undirected"
    return graph


def _matrix(owners: int, others: int) -> dict[str, Any]:
    if owners * others > _MATRIX_DYADS:
        return {}
    stride = -(-others // BYTE_LANES) * BYTE_LANES
    return {"stride": stride, "matrix": aligned_zeros(owners * stride, np.uint8)}


def _fixed_lists(compressed: Any, owners: int, others: int) -> Lists:
    pointers, members = compressed.indptr, compressed.indices
    pool = np.zeros(len(members) + LIST_PADDING, np.int32)
    pool[: len(members)] = members
    lists = Lists(start=pointers, degree=np.diff(pointers), members=pool, **_matrix(owners, others))
    if lists.stride:
        lists.matrix[np.repeat(np.arange(owners), lists.degree) * lists.stride + members] = 1
    return lists


def _growing_lists(owners: int, others: int, ties: int) -> Lists:
    roomy = owners * others <= _ROOMY_DYADS
    size = owners * others if roomy else _ROOM_PER_TIE * (ties + 4 * owners)
    return Lists(
        start=np.zeros(owners, np.int64),
        degree=aligned_zeros(owners, np.int32),
        capacity=np.zeros(owners, np.int32),
        members=aligned_zeros(size + LIST_PADDING, np.int32),
        pool_size=size,
        **_matrix(owners, others),
    )


@inline
def _whole_pieces(size: int) -> int:
    """Room in whole pieces keeps each piece of a list within one cache line."""
    return (size + LIST_PADDING - 1) // LIST_PADDING * LIST_PADDING


@part
def _move_to_larger_room(lists: Lists, i: int) -> bool:
    room = _whole_pieces(3 * lists.capacity[i] // 2 + 1)
    if lists.used + room > lists.pool_size:
        return False
    for k in range(lists.degree[i]):
        lists.members[lists.used + k] = lists.members[lists.start[i] + k]
    lists.start[i] = lists.used
    lists.capacity[i] = room
    lists.used += room
    return True


@inline
def _toggle(lists: Lists, i: int, j: int, present: int) -> bool:
    # Free of branches on `present`, which cannot be predicted.
    degree = lists.degree[i]
    if degree - present == lists.capacity[i] and not _move_to_larger_room(lists, i):
        return False
    start, position = lists.start[i], min(position_in(lists, i, j), degree)
    last = lists.members[start + degree - present]
    lists.members[start + position] = j + present * (last - j)
    lists.degree[i] = degree + 1 - 2 * present
    if lists.stride:
        lists.matrix[i * lists.stride + j] = 1 - present
    return True


@inline
def toggle_tie(graph: Graph, i: int, j: int, present: bool) -> bool:
    """Remove a tie that is `present`, or add it; both ways if undirected. False if out of room."""
    count = unknown(present)
    return _toggle(graph.outgoing, i, j, count) and _toggle(graph.incoming, j, i, count)


@internal
def add_tie(graph: Graph, i: int, j: int) -> bool:
    return toggle_tie(graph, i, j, False)


@internal
def remove_tie(graph: Graph, i: int, j: int) -> None:
    toggle_tie(graph, i, j, True)


@internal
def _copy_lists(target: Lists, source: Lists, owners: int, others: int) -> bool:
    roomy = target.pool_size >= owners * others
    target.used = 0
    for cell in range(owners * target.stride):
        target.matrix[cell] = source.matrix[cell]
    for i in range(owners):
        degree = source.degree[i]
        room = others if roomy else _whole_pieces(degree + degree // 4 + 1)
        if target.used + room > target.pool_size:
            return False
        target.start[i] = target.used
        target.capacity[i] = room
        target.degree[i] = degree
        # A piece may reach into the room of the next list, which is written after it.
        for done in few(0, degree, LIST_PADDING):
            store(target.members, target.used + done, load(source.members, source.start[i] + done))
        target.used += room
    return True


@part
def copy_graph(target: Graph, source: Graph) -> bool:
    """Make `target` equal to `source`, in the same order. False if it has too little room."""
    if not _copy_lists(target.outgoing, source.outgoing, source.n, source.m):
        return False
    return _copy_lists(target.incoming, source.incoming, source.m, source.n)
