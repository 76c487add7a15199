"""A table of cleaned cells that remembers its lines, and what readers ask of one."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.io.files.cells import (
    MISSING_TEXT,
    Cells,
    actor_id,
    each,
    is_missing,
    is_missing_number,
    is_number,
    is_text,
    key,
    number,
    numbered_like,
    to_cell,
)
from siena_like.io.files.notes import Place
from siena_like.io.files.packed import blocks, sample
from siena_like.messages import shown, some
from siena_like.numerics import Floats

# Three decimals are left out, since 1.234 may mean 1234.
_PLAIN_NUMBER = re.compile(r"-?\d{1,99}(?:\.(?:\d\d?|\d{4,}))?", re.ASCII)


@dataclass(frozen=True)
class Table:
    """Rows of text cells. The header, if there is one, is the first row until it is split off."""

    place: Place
    cells: Cells  # PackedCells in a large matrix
    lines: NDArray[np.int64]
    lengths: NDArray[np.int64]  # the cells that each row had in the file, before padding
    header: bool | None = None  # None: the file does not tell
    row_names: bool | None = None
    separator: str | None = None
    decimal: str | None = None
    names: tuple[str, ...] = ()
    text_columns: frozenset[str] = frozenset()  # stored as text or factor by a typed format
    codes: frozenset[str] = frozenset()  # words that the caller gave a meaning, such as "none"
    with_empty: Cells | None = field(default=None, repr=False)  # before empty ones were cut
    categories: Mapping[str, pd.CategoricalDtype] = field(default_factory=dict)  # of factors
    comments: tuple[str, ...] = ()  # those above the table
    commented_names: tuple[str, ...] = ()  # the last of them, if it has a word for each column
    given: frozenset[str] = frozenset()  # the file options that the caller set

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    def __len__(self) -> int:
        return len(self.cells)

    def rows(self, which: Any) -> "Table":
        return replace(
            self, cells=self.cells[which], lines=self.lines[which], lengths=self.lengths[which]
        )

    def without_first_column(self) -> "Table":
        return replace(
            self,
            cells=self.cells[:, 1:],
            lengths=self.lengths - 1,
            names=self.names[1:],
            row_names=False,
        )

    def body(self, header: bool, packed: bool = False) -> "Table":
        """The data rows, with column names: the header's, or V1, V2, ... as in R."""
        if not packed and not isinstance(self.cells, np.ndarray):
            return replace(self, cells=np.asarray(self.cells)).body(header)
        if not header:
            is_plausible = self.separator != " " or "id" in map(key, self.commented_names)
            if self.commented_names and self.header is None and is_plausible:
                self.place.warn(
                    f"the comment {shown(self.comments[-1])} was skipped. "
                    "If it names the columns, set header=True; if not, header=False."
                )
            self.place.note("no header; the columns are called V1, V2, ...")
            return replace(self, header=False, names=tuple(f"V{k + 1}" for k in range(self.width)))
        top = self.cells[0]
        is_data = any(map(is_number, top)) and bool(top[0])
        if self.header and self.commented_names and is_data and not text_above_numbers(self):
            return replace(self, names=self.commented_names)
        body = replace(self.rows(slice(1, None)), header=True, names=tuple(top))
        self.place.note(f"header: {some(body.names)}")
        again = (body.cells[:, 0] == top[0]) & any(map(is_text, top))
        again[again] = (body.cells[again] == top).all(axis=1)
        if again.any():
            raise self.place.error(
                f"the header comes again on {body.at(again)}. If a new wave starts there, give "
                "each wave a file of its own; if not, remove the line."
            )
        long = body.lengths > self.lengths[0]
        long[long] = (body.cells[long][:, self.lengths[0] :] != "").any(axis=1)
        if long.any():
            options = self.advise("separator", "decimal", "skip")
            raise self.place.error(
                f"there are more cells than column names on {body.at(long)}. "
                f"Quote text that holds the separator{options and ', or set '}{options}."
            )
        return body

    def advise(self, *options: str) -> str:
        """'separator= or skip=': those of the file options that the caller has not set."""
        return " or ".join(f"{option}=" for option in options if option not in self.given)

    def at(self, which: Any) -> str:
        return self.place.at(np.atleast_1d(self.lines[which]))

    def require_whole_rows(self, columns: int) -> None:
        short = self.lengths < columns
        if short.any():
            raise self.place.error(
                f"there are fewer than {columns} cells on {self.at(short)}. "
                "Fill them in, or remove the lines."
            )

    def find(self, argument: str, given: Any, usual: Sequence[str] = ()) -> int | None:
        """The column that the user names or, failing that, the first with a usual name."""
        keys = [key(name) for name in self.names]
        if given is False:
            return None
        if given is None:
            given = next((self.names[keys.index(name)] for name in usual if name in keys), None)
            if given is None:
                return None
        given = to_cell(given)
        found = [k for k, name in enumerate(self.names) if name == given]
        found = found or [k for k, name in enumerate(keys) if name and name == key(given)]
        if self.header is False and given in (counted := [f"V{k + 1}" for k in range(self.width)]):
            found = [counted.index(given)]  # whatever a comment calls it
        if len(found) == 1:
            return found[0]
        if found:
            raise self.place.error(f"several columns are called {given!r}. Rename one.")
        near = get_close_matches(given, self.names, 1)
        raise self.place.error(
            f"{argument}={given!r} is not the name of a column. "
            + (f"Did you mean {near[0]!r}?" if near else f"They are {some(self.names, 20)}.")
        )

    def series(self, argument: str, name: Any) -> list[int]:
        """The column of that name, or those that number it: `friend` for friend1, friend2."""
        if self.names.count(name) > 1:  # a heading merged over its columns
            return [k for k, found in enumerate(self.names) if found == name]
        members = [] if name in self.names else numbered_like(name, self.names)
        return [self.names.index(m) for m in members] or [self.find(argument, str(name)) or 0]

    def has_any(self, usual: Collection[str]) -> bool:
        """Whether the first row holds one of these column names."""
        return any(key(cell) in usual for cell in self.cells[0])

    def ids(self, column: int) -> Cells:
        """A column of ids, each in its one spelling."""
        codes, ids = self.coded_ids(column)
        return ids[codes]

    def coded_ids(self, column: int) -> tuple[NDArray[np.intp], Cells]:
        """The distinct ids of a column in order of appearance, and each row's place among them."""
        codes, distinct = pd.factorize(self.cells[:, column])
        ids = np.array([actor_id(cell) for cell in distinct], dtype=object)
        padded = [c for c in distinct if c[:1] == "0" and c.isdecimal() and len(c) > 1]
        if padded and (twins := sorted({actor_id(c) for c in padded}.intersection(distinct))):
            self.place.warn(f"{some(twins)} with and without leading zeros is taken as one id.")
        if (ids == distinct).all():
            return codes, ids
        merged, ids = pd.factorize(ids)
        return merged[codes], ids

    def gaps(self, column: int) -> NDArray[np.bool_]:
        """Where a column of attributes has no value."""
        cells, name = self.cells[:, column], self.names[column]
        if name in self.categories:
            return ~pd.Index(cells).isin(self.categories[name].categories)
        distinct = set(cells)
        if any(map(is_number, distinct)) and all(
            is_number(cell) or is_missing_number(cell) for cell in distinct
        ):
            return each(is_missing_number, cells, bool)
        others = distinct - MISSING_TEXT - {""}
        if (
            "NA" in distinct
            and len(others) > 1
            and all(re.fullmatch("[A-Z]{2}", c) for c in others)
        ):
            self.place.warn(
                f"NA in column {name!r} ({self.at(cells == 'NA')}) was read as missing. "
                f"If it is a code like {some(sorted(others), 2)}, give it another name."
            )
        return ~each(others.__contains__, cells, bool)

    def values(self, cells: Cells) -> Cells:
        """Cells as floats, NaN for blanks and spellings of NA; other text is left as it is."""
        return each(self.value, cells)

    def value(self, cell: str) -> float | str:
        if cell.isascii() and cell.isdecimal():
            return float(cell)
        if cell in self.codes or (self.codes and cell == "None"):
            return cell
        if _PLAIN_NUMBER.fullmatch(cell):
            return float(cell)
        point, comma = number(cell, "."), number(cell, ",")
        if point is not None and comma is not None and point != comma:
            return point if self._decimal_mark(cell) == "." else comma
        if self.decimal == ".":
            comma = None
        found = comma if point is None else point
        if found is None or not np.isfinite(found):
            return np.nan if is_missing_number(cell) else cell
        return found

    def numbers(self, column: int) -> Floats:
        values = self.values(self.cells[:, column])
        text = each(lambda value: isinstance(value, str), values, bool)
        if text.any():
            raise self.place.error(
                f"column {self.names[column]!r} must hold numbers, "
                f"but has {some(pd.unique(values[text]))} on {self.at(text)}."
            )
        return values.astype(float)

    def _decimal_mark(self, cell: str) -> str:
        """The mark in a cell such as 1,234 or 1.234, which the rest of the table must settle."""
        if self.decimal:
            return self.decimal
        # Between commas, a quoted "3,5" may be a list, and proves nothing about 1.234.
        is_doubtful = self.separator == "," and self._marks_in_use == [","] and "." in cell
        if len(self._marks_in_use) == 1 and not is_doubtful:
            return self._marks_in_use[0]
        if not self._marks_in_use:
            if self.separator == ";":
                return self._mark_between_semicolons
            if "." in cell:
                return "."
        raise self.place.error(
            f"the mark in {shown(cell)} on {self.at((self.cells == cell).any(axis=1))} may "
            'stand for decimals or for thousands. Set decimal="," or decimal=".".'
        )

    @cached_property
    def _marks_in_use(self) -> list[str]:
        marks: set[str] = set()
        for _, block in blocks(self.cells if self.with_empty is None else self.with_empty):
            for cell in pd.unique(block.ravel()):
                if ("." in cell and "." not in marks) or ("," in cell and "," not in marks):
                    fits = [mark for mark in ".," if number(cell, mark) is not None]
                    marks.update(fits if len(fits) == 1 else [])
        return sorted(marks)

    @cached_property
    def _mark_between_semicolons(self) -> str:
        examples = {
            mark: cell
            for _, block in blocks(self.cells)
            for cell in pd.unique(block.ravel())[::-1]
            for mark in ".,"
            if mark in cell and len(cell) > 4 and not is_text(cell)
        }
        mark = "," if "," in examples else "."
        example = examples[mark]
        self.place.warn(
            f"the mark in {shown(example)} was read as the decimal mark. "
            "If it separates thousands, set decimal=."
        )
        return mark


def text_above_numbers(table: Table) -> bool:
    """Whether some column starts with text and goes on with numbers, as under a header."""
    for top, *below in sample(table.cells, 200).T:
        filled = [cell for cell in below if not is_missing(cell)]
        if is_text(top) and filled and 2 * sum(map(is_text, filled)) <= len(filled) - 1:
            return True
    return False
