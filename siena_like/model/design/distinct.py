"""Finds equal rows of numbers, in memory that grows with the distinct ones."""

import numpy as np
from numpy.typing import NDArray

from siena_like.model.design.loops import number_rows
from siena_like.numerics import Floats


class DistinctRows:
    """Numbers rows from 0 in the order of their first appearance."""

    def __init__(self, width: int) -> None:
        self.size = 0
        self._rows = np.empty((0, width), np.uint64)
        self._slots = np.full(1, -1, np.int32)

    @property
    def rows(self) -> Floats:
        return self._rows[: self.size].view(np.float64)

    def number(self, rows: Floats) -> NDArray[np.int32]:
        if self.size + len(rows) > len(self._rows):
            self._grow(2 * self.size + len(rows))
        bits = np.add(rows, 0.0, order="C").view(np.uint64)  # adding turns -0.0 into 0.0
        return self._insert(bits)

    def _insert(self, bits: NDArray[np.uint64]) -> NDArray[np.int32]:
        numbers = np.empty(len(bits), np.int32)
        self.size = number_rows(bits, self._rows, self.size, self._slots, numbers)
        return numbers

    def _grow(self, room: int) -> None:
        known, self.size = self._rows[: self.size], 0
        self._rows = np.empty((room, known.shape[1]), np.uint64)
        self._slots = np.full(1 << (3 * room // 2).bit_length(), -1, np.int32)
        self._insert(known)
