"""Arrays, data frames, sparse matrices and graphs as one kind of labelled matrix."""

import os
import sys
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from siena_like.data import labels
from siena_like.data.dyads import Shape
from siena_like.errors import DataError
from siena_like.limits import check_actors

R_INTEGER_NA = -(2**31)


@dataclass(frozen=True)
class Matrix:
    """The cells that are not 0, with the labels of the rows and columns if there are any."""

    shape: Shape
    i: np.ndarray
    j: np.ndarray
    codes: np.ndarray
    rows: pd.Index | None = None
    columns: pd.Index | None = None


def is_graph(value: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, networkx.Graph)


def is_one_matrix(value: Any) -> bool:
    """Whether the value is a single matrix, as against a series of them."""
    if isinstance(value, list | tuple):
        row = value[0] if value else None
        if isinstance(row, np.ndarray) and row.dtype != object:
            return row.ndim == 1
        return isinstance(row, list | tuple) and len(row) > 0 and _is_scalar(row[0])
    return is_graph(value) or getattr(value, "ndim", None) == 2


def _is_scalar(value: object) -> bool:
    return value is None or pd.api.types.is_scalar(value)


def to_matrix(value: Any, where: str, two_mode: bool = False) -> Matrix:
    """Read one matrix. The caller's object is neither changed nor kept."""
    if isinstance(value, str | os.PathLike):
        raise DataError(f"{where} is a path, not a matrix. Read files with read_network().")
    if is_graph(value):
        return _from_graph(value, where, two_mode)
    if sparse.issparse(value) and value.ndim == 2:
        check_actors(max(value.shape), where)
        cells = sparse.coo_array(value, copy=True)
        cells.data = without_r_na(cells.data)
        cells.sum_duplicates()
        stored = cells.data != 0
        codes = numbers_or_text(cells.data[stored], where)
        return Matrix(cells.shape, cells.row[stored], cells.col[stored], codes)
    array = numbers_or_text(value, where)
    if array.ndim != 2 or not array.size:
        found = f"of shape {array.shape}" if array.ndim else f"a {type(value).__name__}"
        raise DataError(
            f"{where} is {found}, not a matrix. Give an array, a DataFrame, a sparse matrix or a "
            "networkx graph."
        )
    check_actors(max(array.shape), where)
    i, j = (index.astype(np.int32) for index in np.nonzero(array != 0))
    matrix = Matrix((array.shape[0], array.shape[1]), i, j, array[i, j])
    if not isinstance(value, pd.DataFrame):
        return matrix
    return replace(
        matrix,
        rows=labels.checked(value.index, where),
        columns=labels.checked(value.columns, where),
    )


def without_r_na(array: np.ndarray) -> np.ndarray:
    """The array with NaN for R's integer NA, and for its real NA, at which numpy would warn."""
    if array.dtype.kind == "O":
        cells = (isinstance(x, int | float | np.number) and x == R_INTEGER_NA for x in array.flat)
        gaps = np.fromiter(cells, bool, array.size).reshape(array.shape)
    elif array.dtype.kind in "if" and array.dtype.itemsize >= 4:
        with np.errstate(invalid="ignore"):
            gaps = array == R_INTEGER_NA
            gaps |= array != array
    else:
        return array
    return np.where(gaps, np.nan, array) if gaps.any() else array


def numbers_or_text(value: Any, where: str) -> np.ndarray:
    """A numeric array if every value is a number, else an object array. Missing values are NaN."""
    if isinstance(value, np.ma.MaskedArray):
        value = np.where(np.ma.getmaskarray(value), np.nan, value.data.astype(object))
    try:
        array = np.asarray(value)
        if array.dtype.kind in "US":
            array = np.asarray(value, dtype=object)
    except ValueError:
        raise DataError(f"{where} has rows of different lengths. Make them equal.") from None
    if array.dtype.kind in "iuf":
        return without_r_na(array)
    if array.dtype.kind == "b":
        return array.astype(np.int8)
    if array.dtype.kind != "O":
        raise DataError(f"{where} holds {array.dtype} values. Convert them to numbers.")
    array = np.where(pd.isna(array), np.nan, array)
    try:
        return without_r_na(array.astype(float))
    except (ValueError, TypeError, OverflowError):
        return without_r_na(array)


def square(matrix: Matrix, where: str) -> Matrix:
    """A one-mode matrix, with its columns in the order of its rows."""
    n, m = matrix.shape
    if n != m:
        raise DataError(
            f"{where} has {n} rows and {m} columns, but a one-mode network is square. For a "
            'two-mode network use Network(waves, kind="two-mode"); for an edge list, or a table '
            "with a column of ids, use read_network()."
        )
    rows, columns = matrix.rows, matrix.columns
    if rows is None or columns is None:
        return matrix
    if labels.same_actors(columns, rows):
        return replace(matrix, j=labels.locate(columns, rows)[matrix.j], columns=rows)
    if labels.is_default(columns) or _are_placeholders(columns):
        return replace(matrix, columns=rows)
    if labels.is_default(rows):
        return replace(matrix, rows=columns)
    raise DataError(
        f"{where} has columns that are not among its rows: "
        f"{labels.some(columns[labels.locate(columns, rows) < 0])}. The rows are "
        f"{labels.some(rows)}. Use the same labels for both."
    )


def _are_placeholders(columns: pd.Index) -> bool:
    return all(label == f"V{number}" for number, label in enumerate(columns, 1))


def _from_graph(graph: Any, where: str, two_mode: bool) -> Matrix:
    nodes = list(graph)
    if not nodes:
        raise DataError(f"{where} is a graph with no nodes. Add the actors to it.")
    # The order of a graph's nodes is an accident of its edges; numbers have an order of their own.
    if all(isinstance(node, int | np.integer) for node in nodes):
        nodes.sort()
    senders = receivers = nodes
    if two_mode:
        side = dict(graph.nodes(data="bipartite"))
        if not set(side.values()) <= {0, 1}:
            raise DataError(
                f"{where} is a two-mode graph, so each node needs the attribute bipartite: 0 for "
                "senders and 1 for receivers."
            )
        senders, receivers = ([node for node in nodes if side[node] == s] for s in (0, 1))
    row, column = ({node: k for k, node in enumerate(part)} for part in (senders, receivers))
    cells: dict[tuple[int, int], object] = {}
    for a, b, code in graph.edges(data="weight", default=1):
        both_ways = two_mode or not graph.is_directed()
        ends = [(a, b), (b, a)] if both_ways else [(a, b)]
        places = [(row[s], column[r]) for s, r in ends if s in row and r in column]
        if not places:
            raise DataError(f"{where} has a tie within one node set, {a!r} to {b!r}. Remove it.")
        for place in places:
            if cells.setdefault(place, code) is not code and cells[place] != code:
                raise DataError(f"{where} has ties of two weights from {a!r} to {b!r}. Keep one.")
    i, j = np.array(list(cells), dtype=np.int32).reshape(-1, 2).T
    return Matrix(
        (len(senders), len(receivers)),
        i,
        j,
        numbers_or_text(list(cells.values()), where),
        labels.checked(senders, where),
        labels.checked(receivers, where),
    )
