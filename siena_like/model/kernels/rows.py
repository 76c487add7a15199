"""Computes the columns of one ego.

`open_frame` finds the alters near ego. More may be added, with `include`.
`fill` completes the columns for a range of slots, and `close_frame` clears up for the next ego.
Slot `frame.count` is spare: `fill_far` uses it for an alter who is not in the frame.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from siena_like.effects.kernel import include, out_degree, out_ties
from siena_like.model.kernels.binding import Column, Rows
from siena_like.native.compiler import inline, jit
from siena_like.native.loops import few, first
from siena_like.native.records import call, offset
from siena_like.native.vectors import LANES, lanes, load, spread, store, widen


@inline
def open_ties(rows: Rows, i: int) -> None:
    frame = rows.frame
    if frame.wide:
        frame.ties = out_degree(rows.graph, i)
        tied = offset(rows.graph.outgoing.matrix, i * rows.graph.outgoing.stride)
        if rows.graph.outgoing.stride:
            for s in few(0, frame.count, lanes(frame.is_tie)):
                store(frame.is_tie, s, widen(tied, s, frame.is_tie))
            return
        for s in few(0, frame.count, lanes(frame.is_tie)):
            store(frame.is_tie, s, spread(0.0))
        for j in out_ties(rows.graph, i):
            frame.is_tie[j] = 1.0
        return
    count = 0
    for j in out_ties(rows.graph, i):
        frame.slot[j] = count
        frame.alters[count] = j
        count += 1
    frame.count = count
    frame.ties = count


@inline
def add_near(rows: Rows, i: int) -> None:
    for term in first(rows.near, rows.n_near):
        call(term.near_kernel, term, i, 0, 0)


@inline
def open_frame(rows: Rows, i: int) -> None:
    open_ties(rows, i)
    add_near(rows, i)


@inline
def fill(rows: Rows, i: int, low: int, high: int) -> None:
    """Complete the slots from `low` to `high`. No slot may be filled twice in one frame."""
    for term in first(rows.terms, rows.n_terms):
        call(term.kernel, term, i, low, high)
    for column in first(rows.products, rows.n_products):
        _multiply(column, low, high)


@inline
def fill_local(rows: Rows, i: int) -> None:
    """Complete the local columns up to the spare slot, and the others up to the first non-tie."""
    spare, ties = rows.frame.count, rows.frame.ties
    for k in few(0, rows.n_terms, 1):
        term = rows.terms[k]
        call(term.kernel, term, i, 0, 1 + (spare if k < rows.n_local_terms else ties))
    for k in few(0, rows.n_products, 1):
        _multiply(rows.products[k], 0, 1 + (spare if k < rows.n_local_products else ties))


@inline
def _multiply(column: Column, low: int, high: int) -> None:
    row, left, right = column.row, column.factors[0].row, column.factors[1].row
    for s in few(low, high, lanes(row)):
        product = load(left, s) * load(right, s)
        if column.size == 3:
            product = product * load(column.factors[2].row, s)
        store(row, s, product)


@inline
def fill_far(rows: Rows, i: int, j: int) -> None:
    """Put in slot `frame.count` the values that j would have with no tie, far from ego."""
    spare = rows.frame.count
    rows.frame.alters[spare] = j
    for term in first(rows.near, rows.n_near):
        term.row[spare] = 0.0
    fill(rows, i, spare, spare + 1)


@inline
def close_frame(rows: Rows) -> None:
    frame = rows.frame
    count = frame.count
    for term in first(rows.near, rows.n_near):
        for s in few(0, count + 1, lanes(term.row)):
            store(term.row, s, spread(0.0))
    if not frame.wide:
        # What is left in `alters` beyond the count are actors too, and have no slot to lose.
        for s in few(0, count, LANES):
            for lane in range(LANES):
                frame.slot[frame.alters[s + lane]] = -1
        frame.count = 0
        frame.ties = 0


@jit
def fill_table(
    rows: Rows, egos: NDArray[np.int64], alters: NDArray[np.int64], table: NDArray[np.float64]
) -> None:
    """Write columns x egos x alters values into `table`. `alters` holds no actor twice."""
    for a in range(len(egos)):
        open_frame(rows, egos[a])
        for j in alters:
            include(rows.frame, j)
        fill(rows, egos[a], 0, rows.frame.count)
        for k in range(rows.n_columns):
            for b in range(len(alters)):
                table[k, a, b] = rows.columns[k].row[rows.frame.slot[alters[b]]]
        close_frame(rows)
