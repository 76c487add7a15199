"""The cells of a large matrix, kept as one string a row and unpacked a block at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from siena_like.errors import DataError

P = ParamSpec("P")
T = TypeVar("T")

JOINT = "\x1f"  # white space, so no tidy cell holds it
BLOCK_CELLS = 50_000
_LEAST_WIDTH = 100


def is_worth_packing(height: int, width: int) -> bool:
    return width >= _LEAST_WIDTH and height * width > BLOCK_CELLS


@dataclass(frozen=True, eq=False)
class PackedCells:
    """Stands in for a 2-D array of text. Single rows and columns come out as plain arrays."""

    texts: NDArray[Any]
    columns: NDArray[np.intp]  # the places in a row that are in view; past its end all is blank

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.texts), len(self.columns)

    @property
    def size(self) -> int:
        return len(self.texts) * len(self.columns)

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, index: Any) -> Any:
        rows, columns = index if isinstance(index, tuple) else (index, slice(None))
        texts, places = self.texts[rows], self.columns[columns]
        part = PackedCells(np.array(texts, dtype=object, ndmin=1), np.atleast_1d(places))
        if isinstance(texts, str):
            return np.asarray(part)[0, slice(None) if np.ndim(places) else 0]
        return part if np.ndim(places) else np.asarray(part)[:, 0]

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        cells = np.empty(self.shape, dtype=object)
        end = int(self.columns.max(initial=0)) + 1
        whole = np.empty(end, dtype=object)
        for row, text in zip(cells, self.texts, strict=True):
            found = text.split(JOINT, end)[:end]
            whole[: len(found)], whole[len(found) :] = found, ""
            row[:] = whole[self.columns]
        return cells

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self[k] for k in range(len(self)))

    def __eq__(self, other: Any) -> Any:
        found = np.empty(self.shape, bool)
        for rows, block in blocks(self):
            found[rows] = block == other
        return found

    def __ne__(self, other: Any) -> Any:
        return ~(self == other)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(np.asarray(self), name)


def pack(texts: list[str], width: int) -> Any:
    """Rows whose cells are joined by JOINT, as the cells of a table."""
    return PackedCells(np.array(texts, dtype=object), np.arange(width))


def row_blocks(height: int, width: int) -> Iterator[slice]:
    step = max(BLOCK_CELLS // max(width, 1), 1)
    return (slice(start, min(start + step, height)) for start in range(0, height, step))


def blocks(cells: Any) -> Iterator[tuple[slice, NDArray[Any]]]:
    """A few rows at a time as a plain array, with the slice that they are."""
    return ((rows, np.asarray(cells[rows])) for rows in row_blocks(*cells.shape))


def sample(cells: Any, most_rows: int) -> NDArray[Any]:
    """The first rows as a plain array; fewer if the table is packed."""
    if isinstance(cells, PackedCells):
        most_rows = min(most_rows, max(BLOCK_CELLS // cells.shape[1], 20))
    return np.asarray(cells[:most_rows])


def with_first_row(cells: Any, row: NDArray[Any]) -> Any:
    if not isinstance(cells, PackedCells):
        return np.vstack([row, cells[1:]])
    whole = np.full(cells.columns.max() + 1, "", dtype=object)
    whole[cells.columns] = row
    return PackedCells(np.array([JOINT.join(whole), *cells.texts[1:]], object), cells.columns)


class within_memory:
    """Says what to do when the memory runs out, in a `with` block or a decorated function."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if isinstance(error, MemoryError):
            raise DataError(
                "There is not enough memory to read these data. A large network takes least as an "
                "edge list that holds only the ties, with one file per wave."
            ) from None

    def __call__(self, function: Callable[P, T]) -> Callable[P, T]:
        # With contextlib's decorator, warnings would point at contextlib and not at the caller.
        @wraps(function)
        def guarded(*args: P.args, **kwargs: P.kwargs) -> T:
            with self:
                return function(*args, **kwargs)

        return guarded
