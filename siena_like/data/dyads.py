"""Sets of dyads whose memory grows with the actors, not with their square."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from siena_like.limits import check_dense

Shape = tuple[int, int]
Cells = tuple[np.ndarray, np.ndarray]

_CHUNK = 1 << 21


def sparse_from(shape: Shape, i: ArrayLike, j: ArrayLike, values: np.ndarray) -> csr_array:
    """A CSR matrix with sorted 32-bit indices."""
    index = np.asarray(i, dtype=np.int32), np.asarray(j, dtype=np.int32)
    matrix = csr_array((values, index), shape=shape)
    matrix.sum_duplicates()
    return matrix


def cells_of(matrix: csr_array) -> Cells:
    """The row and column of each stored value, in the order of `matrix.data`."""
    rows = np.arange(matrix.shape[0], dtype=np.int32)
    return np.repeat(rows, np.diff(matrix.indptr)), matrix.indices


class DyadSet:
    """The union of whole rows, whole columns, dyads between blocks, and listed pairs.

    `pairs` holds only what the other three do not. In a one-mode network the diagonal is never
    a dyad.
    """

    def __init__(
        self,
        shape: Shape,
        one_mode: bool = True,
        *,
        rows: ArrayLike | None = None,
        columns: ArrayLike | None = None,
        row_blocks: ArrayLike | None = None,
        column_blocks: ArrayLike | None = None,
        pairs: tuple[ArrayLike, ArrayLike] | None = None,
    ) -> None:
        n, m = self.shape = int(shape[0]), int(shape[1])
        self.one_mode = one_mode
        if one_mode and column_blocks is None:
            column_blocks = row_blocks
        self.rows = _vector(rows, n, bool)
        self.columns = _vector(columns, m, bool)
        self.row_blocks = _vector(row_blocks, n, np.int32)
        self.column_blocks = _vector(column_blocks, m, np.int32)
        labels = np.concatenate([self.row_blocks, self.column_blocks])
        if labels.any():
            labels = _number_in_order(labels)
            self.row_blocks, self.column_blocks = labels[:n], labels[n:]
        self.has_blocks = bool(labels.any())
        i, j = (np.asarray(index, dtype=np.int32) for index in pairs or ((), ()))
        keep = ~self._in_whole_parts(i, j) & self._is_dyad(i, j)
        self.pairs = sparse_from(self.shape, i[keep], j[keep], np.ones(keep.sum(), dtype=bool))

    @classmethod
    def from_cells(cls, shape: Shape, one_mode: bool, i: np.ndarray, j: np.ndarray) -> DyadSet:
        """The set of these distinct cells, with its whole rows, columns and blocks found."""
        if one_mode:
            i, j = i[i != j], j[i != j]
        if not len(i):
            return cls(shape, one_mode)
        n, m = shape
        rows = np.bincount(i, minlength=n) == m - one_mode
        columns = np.bincount(j, minlength=m) == n - one_mode
        blocks: tuple[np.ndarray | None, np.ndarray | None] = None, None
        # Searching takes a dense mask, so do it only where the listed cells are about as many.
        if np.count_nonzero(~rows[i] & ~columns[j]) * 20 >= n * m:
            blocks = _find_blocks(shape, one_mode, i, j)
        return cls(
            shape,
            one_mode,
            rows=rows,
            columns=columns,
            row_blocks=blocks[0],
            column_blocks=blocks[1],
            pairs=(i, j),
        )

    def contains(self, i: ArrayLike, j: ArrayLike) -> np.ndarray:
        """Whether each dyad (i, j) is in the set. The two indices are broadcast."""
        i, j = np.broadcast_arrays(np.asarray(i, dtype=np.int64), np.asarray(j, dtype=np.int64))
        found = self._in_whole_parts(i, j) & self._is_dyad(i, j)
        if self.pairs.nnz:
            wanted = i * self.shape[1] + j
            place = np.minimum(np.searchsorted(self._keys, wanted), len(self._keys) - 1)
            found = found | (self._keys[place] == wanted)
        return found

    def row(self, i: int) -> np.ndarray:
        """The dyads of sender i, as a mask over the receivers."""
        mask = self.columns | self.rows[i] | (self.column_blocks != self.row_blocks[i])
        mask[self.pairs.indices[self.pairs.indptr[i] : self.pairs.indptr[i + 1]]] = True
        if self.one_mode:
            mask[i] = False
        return mask

    def row_counts(self) -> np.ndarray:
        """The number of dyads of each sender."""
        size = max(self.row_blocks.max(initial=0), self.column_blocks.max(initial=0)) + 1
        free = np.bincount(self.column_blocks[~self.columns], minlength=size)[self.row_blocks]
        if self.one_mode:
            free = free - (~self.columns & (self.row_blocks == self.column_blocks))
        return self.shape[1] - self.one_mode - free * ~self.rows + np.diff(self.pairs.indptr)

    def count(self) -> int:
        """The number of dyads. An undirected pair counts twice."""
        return int(self.row_counts().sum())

    def any(self) -> bool:
        return not self._is_blank and self.count() > 0

    def to_numpy(self) -> np.ndarray:
        n, m = self.shape
        check_dense(n * m, "A dense array")
        mask = self._in_whole_parts(np.arange(n)[:, None], np.arange(m))
        mask[cells_of(self.pairs)] = True
        if self.one_mode:
            np.fill_diagonal(mask, False)
        return mask

    def transpose(self) -> DyadSet:
        return DyadSet(
            (self.shape[1], self.shape[0]),
            self.one_mode,
            rows=self.columns,
            columns=self.rows,
            row_blocks=self.column_blocks,
            column_blocks=self.row_blocks,
            pairs=cells_of(self.pairs)[::-1],
        )

    def blocks_only(self) -> DyadSet:
        """The dyads between blocks."""
        return DyadSet(
            self.shape, self.one_mode, row_blocks=self.row_blocks, column_blocks=self.column_blocks
        )

    def moved(self, shape: Shape, new_row: np.ndarray, new_column: np.ndarray) -> DyadSet:
        """The set after actors move to new places. Places left over count as the first block."""

        def scatter(values: np.ndarray, places: np.ndarray, size: int) -> np.ndarray:
            result = np.zeros(size, dtype=values.dtype)
            result[places] = values
            return result

        i, j = cells_of(self.pairs)
        return DyadSet(
            shape,
            self.one_mode,
            rows=scatter(self.rows, new_row, shape[0]),
            columns=scatter(self.columns, new_column, shape[1]),
            row_blocks=scatter(self.row_blocks, new_row, shape[0]),
            column_blocks=scatter(self.column_blocks, new_column, shape[1]),
            pairs=(new_row[i], new_column[j]),
        )

    def __or__(self, other: DyadSet) -> DyadSet:
        if self._is_blank or other._is_blank:
            return other if self._is_blank else self
        # Labels differ in one set or the other exactly when the pairs of labels differ.
        labels = _number_in_order(self._labels().astype(np.int64) << 32 | other._labels())
        return DyadSet(
            self.shape,
            self.one_mode,
            rows=self.rows | other.rows,
            columns=self.columns | other.columns,
            row_blocks=labels[: self.shape[0]],
            column_blocks=labels[self.shape[0] :],
            pairs=_join([cells_of(self.pairs), cells_of(other.pairs)]),
        )

    def intersection(self, other: DyadSet, ignore: DyadSet | None = None) -> DyadSet:
        """The dyads in both sets. Those in `ignore` may be left out, which saves listing them."""
        whole = DyadSet(
            self.shape,
            self.one_mode,
            rows=self.rows & other.rows,
            columns=self.columns & other.columns,
        )
        done = whole if ignore is None else whole | ignore
        if self._blocks_beyond(done) or other._blocks_beyond(done):
            candidates = [*self._whole_cells(done, within=other)]
        else:
            candidates = [
                *done._free_cells(self.rows, other.columns),
                *done._free_cells(other.rows, self.columns),
            ]
        i, j = _join([*candidates, cells_of(self.pairs), cells_of(other.pairs)])
        keep = self.contains(i, j) & other.contains(i, j)
        return whole | DyadSet(self.shape, self.one_mode, pairs=(i[keep], j[keep]))

    def __sub__(self, other: DyadSet) -> DyadSet:
        if not other.any():
            return self
        kept = DyadSet(
            self.shape,
            self.one_mode,
            rows=self.rows & (other.row_counts() == 0),
            columns=self.columns & (other.transpose().row_counts() == 0),
        )
        i, j = _join([*self._whole_cells(kept | other), cells_of(self.pairs)])
        keep = ~other.contains(i, j)
        return kept | DyadSet(self.shape, self.one_mode, pairs=(i[keep], j[keep]))

    def less_whole(self, other: DyadSet) -> DyadSet:
        """A difference that lists no new pair: whole parts stay unless `other` has them whole."""
        listed = DyadSet(self.shape, self.one_mode, pairs=cells_of(self.pairs)) - other
        rows, columns = self.rows & ~other.rows, self.columns & ~other.columns
        whole = DyadSet(self.shape, self.one_mode, rows=rows, columns=columns)
        return listed | whole | self.blocks_only()

    def same_as(self, other: DyadSet) -> bool:
        """Whether the two sets hold the same dyads, however they are stored."""
        return self.count() == other.count() == (self | other).count()

    def __repr__(self) -> str:
        return f"DyadSet({self.count()} dyads of {self.shape[0]} x {self.shape[1]})"

    @cached_property
    def _is_blank(self) -> bool:
        return not (self.has_blocks or self.pairs.nnz or self.rows.any() or self.columns.any())

    @cached_property
    def _keys(self) -> np.ndarray:
        i, j = cells_of(self.pairs)
        return i.astype(np.int64) * self.shape[1] + j

    def _labels(self) -> np.ndarray:
        return np.concatenate([self.row_blocks, self.column_blocks])

    def _is_dyad(self, i: np.ndarray, j: np.ndarray) -> np.ndarray | bool:
        return i != j if self.one_mode else True

    def _in_whole_parts(self, i: np.ndarray, j: np.ndarray) -> np.ndarray:
        return self.rows[i] | self.columns[j] | (self.row_blocks[i] != self.column_blocks[j])

    def _blocks_beyond(self, other: DyadSet) -> bool:
        """Whether some dyad between this set's blocks lies within a block of `other`."""
        if not self.has_blocks:
            return False
        both = self.blocks_only() | other.blocks_only()
        return both.count() > other.blocks_only().count()

    def _free_cells(self, rows: np.ndarray, columns: np.ndarray) -> Iterator[Cells]:
        """In chunks, the cells of a rectangle that lie outside this set's whole parts."""
        senders = np.flatnonzero(rows & ~self.rows)
        receivers = np.flatnonzero(columns & ~self.columns)
        receivers = receivers[np.argsort(self.column_blocks[receivers], kind="stable")]
        labels = self.column_blocks[receivers]
        first = np.searchsorted(labels, self.row_blocks[senders], side="left")
        counts = np.searchsorted(labels, self.row_blocks[senders], side="right") - first
        check_dense(int(counts.sum()), "This pattern of missing and structural values")
        step = max(1, _CHUNK // max(1, counts.max(initial=0)))
        for start in range(0, len(senders), step):
            part = slice(start, start + step)
            sizes = counts[part]
            places = np.arange(sizes.sum()) + np.repeat(first[part] - sizes.cumsum() + sizes, sizes)
            yield np.repeat(senders[part], sizes), receivers[places]

    def _whole_cells(self, outside: DyadSet, within: DyadSet | None = None) -> Iterator[Cells]:
        """In chunks, the cells of this set's whole parts beyond those of `outside`."""
        every_column = np.ones(self.shape[1], dtype=bool)
        columns = every_column if self._blocks_beyond(outside) else self.columns
        for rectangle in (self.rows, every_column), (~self.rows, columns):
            for i, j in outside._free_cells(*rectangle):
                keep = self._in_whole_parts(i, j)
                if within is not None:
                    keep &= within.contains(i, j)
                yield i[keep].astype(np.int32), j[keep].astype(np.int32)


def _vector(values: ArrayLike | None, size: int, dtype: type) -> np.ndarray:
    return np.zeros(size, dtype=dtype) if values is None else np.array(values, dtype=dtype)


def _number_in_order(labels: np.ndarray) -> np.ndarray:
    """Labels as 0, 1, ... by first appearance, so that equal partitions are equal arrays."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first)).astype(np.int32)[inverse]


def _join(parts: list[Cells]) -> Cells:
    return np.concatenate([i for i, _ in parts]), np.concatenate([j for _, j in parts])


def _find_blocks(
    shape: Shape, one_mode: bool, i: np.ndarray, j: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Label the components that the dyads outside the set connect."""
    from scipy.sparse.csgraph import connected_components

    n, m = shape
    free = np.ones(shape, dtype=bool)
    free[i, j] = False
    sender, receiver = np.nonzero(free)
    offset = 0 if one_mode else n
    links = np.ones(len(sender), dtype=bool)
    graph = sparse_from((offset + m, offset + m), sender, receiver + offset, links)
    labels = connected_components(graph, directed=False)[1]
    # An actor with no free dyad is covered by whole rows and columns, and needs no block.
    alone = np.bincount(labels)[labels] == 1
    labels[alone] = labels[np.argmin(alone)]
    return labels[:n], labels[offset:]
