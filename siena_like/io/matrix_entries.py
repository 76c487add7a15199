"""The cells of a matrix that are not 0, gathered a block of rows at a time."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.io.cells import Cells, is_number
from siena_like.io.packed import blocks
from siena_like.io.table import Table

_NO_VALUE = ("", "-", ".", "\u2013", "\u2014")  # printed for 0 as often as for missing


class Entries:
    """`diagonal` has, for each row, the column of the same actor, or -1."""

    def __init__(
        self, body: Table, cells: Cells, diagonal: NDArray[np.intp], keeps_loops: bool
    ) -> None:
        self._keeps_loops = keeps_loops  # so that ties to oneself can be reported
        self.shape = cells.shape
        self.blanks = np.zeros(len(cells), np.int64)  # in each row, off the diagonal
        self.marks: dict[str, None] = {}  # how they are written
        self.has_zero = False
        self._blanks_below = 0
        # What a blank means is known only at the end, so until then it takes one bit.
        self._parts: list[tuple[int, NDArray[np.uint8], NDArray[np.uint8], Cells]] = []
        for rows, block in blocks(cells):
            self._add(body, rows, block, diagonal[rows, None] == np.arange(self.shape[1]))

    def _add(self, body: Table, rows: slice, block: Cells, is_self: NDArray[np.bool_]) -> None:
        codes, distinct = pd.factorize(block.ravel())
        codes = codes.reshape(block.shape)
        values = np.array([body.value(cell) for cell in distinct], dtype=object)
        marks = [mark for mark in _NO_VALUE if mark not in body.codes]
        is_blank = pd.Index(distinct, dtype=object).isin(marks)[codes] & ~is_self
        is_zero = (values == 0)[codes]
        keep = ~is_zero & ~is_blank
        loops = [is_number(cell) and cell != "10" for cell in block[is_self]]
        keep[is_self] &= np.array(loops, bool) & self._keeps_loops
        self.has_zero |= bool((is_zero & ~is_self).any())
        if is_blank.any():
            self.blanks[rows] = is_blank.sum(axis=1)
            self.marks |= dict.fromkeys(distinct[pd.unique(codes[is_blank])])
            self._blanks_below += int(np.tril(is_blank, rows.start - 1).sum())
        kept = values[codes[keep]]
        if pd.api.types.infer_dtype(kept, skipna=False) in ("floating", "empty"):
            kept = kept.astype(float)
        self._parts.append((rows.start, np.packbits(keep, 1), np.packbits(is_blank, 1), kept))

    @property
    def is_triangle(self) -> bool:
        """Whether all on one side of the diagonal is blank, and nothing on the other."""
        n, count = self.shape[0], int(self.blanks.sum())
        return n > 2 and count == n * (n - 1) // 2 and self._blanks_below in (0, count)

    def listed(self, with_blanks: bool) -> tuple[NDArray[Any], NDArray[Any], Cells]:
        """Rows, columns and values, with NaN for blanks if they are wanted. Call it once."""
        size = sum(len(part[3]) for part in self._parts) + with_blanks * int(self.blanks.sum())
        is_worded = any(part[3].dtype == object for part in self._parts)
        i, j = np.empty(size, np.int32), np.empty(size, np.int32)
        values = np.full(size, np.nan, dtype=object if is_worded else float)
        while self._parts:
            first, *bits, kept = self._parts.pop()
            keep, is_blank = (np.unpackbits(b, 1, self.shape[1]).view(bool) for b in bits)
            rows, columns = np.nonzero(keep | is_blank if with_blanks else keep)
            part = slice(size - len(rows), size)
            i[part], j[part], size = rows + first, columns, part.start
            values[part][keep[rows, columns]] = kept
        return i, j, values
