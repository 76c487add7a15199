"""One observation of a network, and the reading of its tie codes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from siena_like.data.dyads import DyadSet, Shape, cells_of, sparse_from
from siena_like.data.matrices import Matrix
from siena_like.errors import DataError
from siena_like.limits import MAX_STATES, check_dense
from siena_like.messages import some, warn

STRUCTURAL_ZERO, STRUCTURAL_ONE = 10, 11
_MISSING, _FIXED_ZERO, _FIXED_ONE, _UNKNOWN = -1, -2, -3, -4
_USUAL_MISSING_CODES = {9, 99, 999, -9, -99, -999}
_LEAST_COUNT = 7  # scales of friendship stop below this


@dataclass(frozen=True, eq=False)
class Wave:
    """`values` holds state indices: 0 and missing are not stored, a structural one is 1.

    Where `missing` and `fixed` overlap (a whole missing row across blocks), the dyad is fixed.
    """

    values: csr_array
    missing: DyadSet
    fixed: DyadSet

    def moved(self, shape: Shape, new_row: np.ndarray, new_column: np.ndarray) -> Wave:
        """The wave after actors move to new places. Places left over are missing."""
        if shape == self.missing.shape and all(
            (np.diff(places) > 0).all() for places in (new_row, new_column)
        ):
            return self
        i, j = cells_of(self.values)
        rows, columns = np.ones(shape[0], dtype=bool), np.ones(shape[1], dtype=bool)
        rows[new_row] = columns[new_column] = False
        gaps = DyadSet(shape, self.missing.one_mode, rows=rows, columns=columns)
        return Wave(
            sparse_from(shape, new_row[i], new_column[j], self.values.data),
            self.missing.moved(shape, new_row, new_column) | gaps,
            self.fixed.moved(shape, new_row, new_column) - gaps,
        )


class Coding:
    """What each code in a matrix stands for."""

    def __init__(self, ties: Any, missing: Any, states: Any, structural: bool) -> None:
        if ties is not None and states is not None:
            raise DataError("Give ties= for a 0/1 network or states= for more states, not both.")
        self._others_are_zero = ties is not None
        self._advice = code_advice(ties, states)
        if states is None:
            tie_codes = [1] if ties is None else _codes(ties)
            if not tie_codes:
                raise DataError("ties= is empty. List the codes that count as a tie.")
            states = {0: [] if 0 in tie_codes else [0], 1: tie_codes}
        elif not isinstance(states, Mapping):
            listed = _codes(states)
            if len(set(listed)) < len(listed):
                raise DataError(f"states= lists a state twice: {some(listed, 10)}.")
            states = {state: [state] for state in listed}
        if not 2 <= len(states) <= MAX_STATES:
            raise DataError(f"states= must list from 2 to {MAX_STATES} states, not {len(states)}.")
        self.states = tuple(_codes(list(states)))
        self._meaning: dict[object, int] = {}
        for index, codes in enumerate(states.values()):
            self._assign(_codes(codes), index)
        if self._others_are_zero and self._meaning.get(0) == 0:
            del self._meaning[0]
        self._assign([] if missing is None else _codes(missing), _MISSING)
        if structural:
            self._meaning.setdefault(STRUCTURAL_ZERO, _FIXED_ZERO)
            if len(self.states) == 2:
                self._meaning.setdefault(STRUCTURAL_ONE, _FIXED_ONE)

    def _assign(self, codes: list[Any], meaning: int) -> None:
        for code in codes:
            if self._meaning.setdefault(code, meaning) != meaning:
                raise DataError(
                    f"The code {code!r} has two meanings. List it once in ties=, states= or "
                    "missing=."
                )

    def _read(self, code: Any) -> int:
        if code not in self._meaning and isinstance(code, str):
            try:
                code = float(code)
            except ValueError:
                code = code.strip()
        return self._meaning.get(code, 0 if self._others_are_zero else _UNKNOWN)

    def wave(
        self, matrix: Matrix, one_mode: bool, where: str, zeros_fixed: DyadSet | None = None
    ) -> Wave:
        """`zeros_fixed` holds structural zeros that the matrix leaves out."""
        i, j, codes = matrix.i, matrix.j, matrix.codes
        stored = np.count_nonzero(i != j) if one_mode else len(i)
        zeros = matrix.shape[0] * (matrix.shape[1] - one_mode) - stored
        # Named states have no code 0: there an empty cell of a graph is the first state.
        named = all(isinstance(state, str) for state in self.states) and 0 not in self._meaning
        if zeros and self._read(0) != 0 and not named:
            i, j, codes = _with_zeros(matrix, where)
        try:
            which, distinct = pd.factorize(codes)
        except TypeError:
            raise DataError(f"{where} holds values that are neither numbers nor text.") from None
        meaning = np.array([*map(self._read, distinct.tolist()), _MISSING], dtype=np.int8)[which]
        if one_mode:
            loops = np.count_nonzero((i == j) & (meaning > 0) & (codes != 0))
            if loops:
                warn(f"{where} has {loops} ties from an actor to itself. They are ignored.")
            if not (dyad := i != j).all():
                i, j, which, meaning = i[dyad], j[dyad], which[dyad], meaning[dyad]
        is_found = np.zeros(len(distinct) + 1, dtype=bool)
        is_found[which] = True
        del which
        found = distinct[is_found[:-1]].tolist()
        self._check(found, where)
        tie = (meaning > 0) | (meaning == _FIXED_ONE)
        missing, fixed = meaning == _MISSING, meaning <= _FIXED_ZERO
        wave = Wave(
            sparse_from(matrix.shape, i[tie], j[tie], np.maximum(meaning[tie], 1)),
            DyadSet.from_cells(matrix.shape, one_mode, i[missing], j[missing]),
            DyadSet.from_cells(matrix.shape, one_mode, i[fixed], j[fixed]),
        )
        if zeros_fixed is not None:
            wave = replace(wave, fixed=wave.fixed | zeros_fixed)
            found.append(STRUCTURAL_ZERO)
        if wave.fixed.any() and self._may_be_counts(found, wave.fixed):
            warn(
                f"{where} has the code {some(c for c in found if self._read(c) <= _FIXED_ZERO)}, "
                "which is read as structural (10 a fixed zero, 11 a fixed tie). If it is an "
                "ordinary value, pass structural=False."
            )
        return wave

    def _check(self, found: list[Any], where: str) -> None:
        unknown = [code for code in found if self._read(code) == _UNKNOWN]
        if unknown:
            raise DataError(
                f"{where} has unknown tie codes: {some(sorted(unknown, key=str), 8)}. The known "
                f"ones are {some(self._meaning, 12)} and NaN. {self._advice}"
            )
        doubtful = [c for c in found if c in _USUAL_MISSING_CODES and c not in self._meaning]
        if doubtful:
            warn(
                f"{where} has the code {some(doubtful)}, which is read as no tie. If it means "
                "missing, list it in missing=."
            )

    def _may_be_counts(self, found: list[Any], fixed: DyadSet) -> bool:
        """Whether the 10s and 11s may be values like the others."""
        seen = [c for c in found if c in self._meaning or c not in _USUAL_MISSING_CODES]
        values, named = (self._ordinary_numbers(codes) for codes in (seen, self._meaning))
        if any(abs(value) >= _LEAST_COUNT or value % 1 for value in values | named):
            return True
        highest = max(values, default=0)
        is_binary = values <= {0, 1} and self._read(1) > 0
        # 1 for a best friend and 4 for a stranger: counts would have the ties at the top.
        is_ranked = highest > 1 and self._read(highest) == 0 and self._read(1) > 0
        if is_binary or (is_ranked and STRUCTURAL_ONE not in found):
            return False
        # Among rated ties, true structural values fill rows, columns or the space between blocks.
        (i, j), (n, m) = cells_of(fixed.pairs), fixed.shape
        filled = fixed.row_counts()[i] / m + fixed.transpose().row_counts()[j] / n
        return bool((filled < 0.7).any())

    def _ordinary_numbers(self, codes: Iterable[Any]) -> set[float]:
        ordinary = pd.Series([code for code in codes if self._read(code) >= 0], dtype=object)
        return set(pd.to_numeric(ordinary, errors="coerce").dropna())


def code_advice(ties: Any, states: Any) -> str:
    """How to give a meaning to a code that has none."""
    if ties is None and states is None:
        return (
            "Say what each means: ties=[...] for a tie, missing=[...] for missing, or "
            "states=[...] for more than two states."
        )
    given = "states" if ties is None else "ties"
    return f"Correct it, or add it to the codes in {given}= or missing=."


def _codes(value: Any) -> list[Any]:
    listed = value if pd.api.types.is_list_like(value) else [value]
    codes = [code.item() if isinstance(code, np.generic) else code for code in listed]
    if not all(isinstance(code, int | float | str) for code in codes):
        raise DataError(f"Tie codes and states are numbers or text, not {some(codes)}.")
    return [int(c) if isinstance(c, float) and c.is_integer() else c for c in codes]


def _with_zeros(matrix: Matrix, where: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every cell, for a coding in which 0 is not the first state."""
    check_dense(matrix.shape[0] * matrix.shape[1], f"{where}, where 0 is not the first state,")
    dense = np.zeros(matrix.shape, dtype=matrix.codes.dtype)
    dense[matrix.i, matrix.j] = matrix.codes
    i, j = np.indices(matrix.shape, dtype=np.int32)
    return i.ravel(), j.ravel(), dense.ravel()
