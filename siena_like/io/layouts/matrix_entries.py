"""The cells of a matrix that are not 0, gathered a block of rows at a time."""

from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.data.dyads import DyadSet
from siena_like.data.wave import STRUCTURAL_ZERO
from siena_like.io.files.cells import Cells, is_number
from siena_like.io.files.packed import BLOCK_CELLS, blocks
from siena_like.io.layouts.listing import Listing
from siena_like.io.tables.table import Table

Bits = NDArray[np.uint8]
Mask = NDArray[np.bool_]

_NO_VALUE = ("", "-", ".", "\u2013", "\u2014")  # printed for 0 as often as for missing


@dataclass
class MatrixListing(Listing):
    """Missing values and 10s can fill most of a large matrix. There they take a bit each."""

    bulk: tuple[tuple[float, Bits], ...] = ()
    row_lines: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))

    def masks(self) -> list[tuple[float, Mask]]:
        width = len(self.column_ids)
        return [(value, np.unpackbits(bits, 1, width).view(bool)) for value, bits in self.bulk]


def in_full(listing: Listing) -> Listing:
    """The listing with an entry for every cell that is not 0, row by row."""
    if not isinstance(listing, MatrixListing) or not listing.bulk:
        return listing
    i, j, values = listing.i, listing.j, listing.values
    for value, mask in listing.masks():
        rows, columns = (index.astype(np.int32) for index in np.nonzero(mask))
        i, j = np.append(i, rows), np.append(j, columns)
        values = np.append(values, np.full(len(rows), value))
    full = replace(
        listing, i=cast(Any, i), j=cast(Any, j), values=values, lines=listing.row_lines[i], bulk=()
    )
    return full.entries(np.lexsort((j, i)))


def dyads_of(mask: Mask, one_mode: bool) -> DyadSet:
    """The cells of a mask, without listing those in whole rows and columns or between classes."""
    n, m = mask.shape
    rows, columns = mask.sum(axis=1) == m - one_mode, mask.sum(axis=0) == n - one_mode
    rest = mask & ~rows[:, None]
    rest &= ~columns
    classes = _classes(mask) if one_mode else None
    if classes is not None:
        rest &= classes[:, None] == classes
    i, j = np.nonzero(rest)
    if 2 * len(i) > n * m:  # no plain pattern: the general search may find one
        return DyadSet.from_cells((n, m), one_mode, *np.nonzero(mask))
    return DyadSet((n, m), one_mode, rows=rows, columns=columns, row_blocks=classes, pairs=(i, j))


def _classes(mask: Mask) -> NDArray[np.intp] | None:
    """Each actor's class, named by its first member, if all cells between classes are set."""
    is_apart = mask & mask.T
    classes = is_apart.argmin(axis=1)
    while (classes != classes[classes]).any():
        classes = classes[classes]
    is_alone = is_apart.sum(axis=1) == len(mask) - 1  # its whole row and column cover it
    classes[is_alone] = classes[is_alone.argmin()]
    is_apart |= classes[:, None] == classes
    return classes if is_apart.all() else None


class Entries:
    """`diagonal` has, for each row, the column of the same actor, or -1."""

    def __init__(
        self, body: Table, cells: Cells, diagonal: NDArray[np.intp], is_network: bool
    ) -> None:
        n, m = self.shape = cells.shape
        self.blanks = np.zeros(n, np.int64)  # in each row, off the diagonal
        self.marks: dict[str, None] = {}  # how they are written
        self.has_zero = False
        self._is_network = is_network
        self._blanks_below = 0
        self._kept, self._blank, self._missing, self._fixed = np.zeros((4, n, -(-m // 8)), np.uint8)
        self._values: list[tuple[slice, Cells]] = []
        for rows, block in blocks(cells):
            self._add(body, rows, block, diagonal[rows, None] == np.arange(m))

    def _add(self, body: Table, rows: slice, block: Cells, is_self: Mask) -> None:
        codes, distinct = pd.factorize(block.ravel())
        codes = codes.reshape(block.shape)
        values = np.array([body.value(cell) for cell in distinct], dtype=object)
        marks = [mark for mark in _NO_VALUE if mark not in body.codes]
        is_blank = pd.Index(distinct, dtype=object).isin(marks)[codes] & ~is_self
        is_zero = (values == 0)[codes]
        is_missing = pd.isna(values)[codes] & ~is_blank
        is_fixed = ((values == STRUCTURAL_ZERO) & self._is_network)[codes]
        keep = ~(is_zero | is_blank | is_missing | is_fixed)
        # A network's ties to oneself are kept, to be reported.
        keep[is_self] &= np.array([is_number(c) for c in block[is_self]], bool) & self._is_network
        self.has_zero |= bool((is_zero & ~is_self).any())
        if is_blank.any():
            self.blanks[rows] = is_blank.sum(axis=1)
            self.marks |= dict.fromkeys(distinct[pd.unique(codes[is_blank])])
            self._blanks_below += int(np.tril(is_blank, rows.start - 1).sum())
        kept = values[codes[keep]]
        if pd.api.types.infer_dtype(kept, skipna=False) in ("floating", "empty"):
            kept = kept.astype(float)
        self._values.append((rows, kept))
        self._kept[rows], self._blank[rows] = np.packbits(keep, 1), np.packbits(is_blank, 1)
        self._missing[rows] = np.packbits(is_missing & ~is_self, 1)
        self._fixed[rows] = np.packbits(is_fixed & ~is_self, 1)

    @property
    def is_triangle(self) -> bool:
        """Whether all on one side of the diagonal is blank, and nothing on the other."""
        n, count = self.shape[0], int(self.blanks.sum())
        return n > 2 and count == n * (n - 1) // 2 and self._blanks_below in (0, count)

    def fill(self, listing: MatrixListing, blank_is_missing: bool) -> Listing:
        """The listing with these entries, which leave this object."""
        size = sum(len(kept) for _, kept in self._values)
        is_worded = any(kept.dtype == object for _, kept in self._values)
        i, j = np.empty(size, np.int32), np.empty(size, np.int32)
        values = np.empty(size, dtype=object if is_worded else float)
        while self._values:
            rows, kept = self._values.pop()
            part = slice(size - len(kept), size)
            i[part], j[part] = np.nonzero(np.unpackbits(self._kept[rows], 1))
            i[part] += rows.start
            values[part], size = kept, part.start
        missing = self._missing | self._blank if blank_is_missing else self._missing
        bulk = ((np.nan, missing), (float(STRUCTURAL_ZERO), self._fixed))
        lines: Any = listing.row_lines.astype(np.min_scalar_type(listing.row_lines[-1]))
        listing = replace(
            listing, i=cast(Any, i), j=cast(Any, j), values=values, lines=lines[i], row_lines=lines,
            bulk=tuple((value, bits) for value, bits in bulk if bits.any()),
        )  # fmt: skip
        is_large = self._is_network and self.shape[0] * self.shape[1] > BLOCK_CELLS
        return listing if is_large else in_full(listing)
