"""Comments in a table, told from ids and column names that begin with the same marks."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from siena_like.io.files.cells import each, is_missing, is_number, is_text, key, tidy
from siena_like.io.files.delimited import MARKS, SPACE, Row, split_words
from siena_like.io.files.notes import Place
from siena_like.io.files.packed import blocks, sample
from siena_like.io.tables.column_names import ID_NAMES, SENDER_NAMES
from siena_like.io.tables.table import Table
from siena_like.messages import shown

_FIRST_NAMES = (*SENDER_NAMES, *ID_NAMES)
_MARK = re.compile(r"\s*(?:#+|%+|//+)")
# A mark before a space or a rule of dashes, a doubled one, or a line for the shell.
_PLAIN_COMMENT = re.compile(r"\s*(?:(?:#|%|//)(?:\s|$|[-=*~]{2})|##|%%|///|#!)")


@dataclass
class Comments:
    """Takes the plain comments out of a stream of rows, before they can widen the table."""

    separator: str | None
    keeps_first: bool  # the caller said where the table starts
    lines: list[int] = field(default_factory=list)
    above: list[list[str]] = field(default_factory=list)

    def rest(self, rows: Iterable[Row]) -> Iterator[Row]:
        has_begun = False
        for line, row in rows:
            if row and row[0].lstrip().startswith(MARKS) and self._is_plain(row, has_begun):
                self.lines.append(line)
                if not has_begun:
                    self.above.append(row)
                continue
            has_begun = has_begun or any(row)
            yield line, row

    def _is_plain(self, row: list[str], has_begun: bool) -> bool:
        first, others = row[0].strip(), [cell.strip() for cell in row[1:] if cell.strip()]
        if not _PLAIN_COMMENT.match(first):
            return False
        if self.separator == SPACE or not others:
            return True
        # A lone # is the name of a column, and "# 1" beside "# 2" is an id.
        is_name = not has_begun and (first in MARKS or self.keeps_first)
        return not is_name and not any(cell.startswith(first[:2]) for cell in others)

    def noted_on(self, table: Table) -> Table:
        """The table with the comments above it, the last of which may name its columns."""
        texts = tuple(tidy(" ".join(row)) for row in self.above)
        last = self.above[-1] if self.above else [""]
        names = [tidy(cell) for cell in (_MARK.sub("", last[0], count=1), *last[1:]) if cell]
        names = [name for name in names if name]
        if len(names) == 1:
            names = split_words(names[0].replace(",", " "))
        fits = len(names) == table.width and all(map(is_text, names))
        return replace(table, comments=texts, commented_names=tuple(names) if fits else ())

    def say(self, place: Place) -> None:
        if self.lines:
            place.note(f"comments skipped on {place.at(self.lines)}")


def without_close_comments(table: Table) -> Table:
    """Drop comments with no space after the mark, such as #note. Keep ids such as #metoo."""
    first = table.cells[:, 0]
    marked = each(lambda cell: cell.startswith(MARKS) and not is_missing(cell), first, bool)
    if not marked.any() or marked.all():
        return table
    suspects, data = table.rows(marked), table.rows(~marked)
    starts = suspects.cells[:, 0]
    ids, inner = set(data.cells[:, 0]), _inner_cells(table.rows(~marked | _fits(table, data)))
    in_use = tuple(mark for mark in MARKS if any(_is_tag(cell, mark) for cell in inner))
    is_tag = np.array([cell in inner or cell.startswith(in_use) for cell in starts])
    is_odd = ~_fits(suspects, data) & ~pd.Index(starts).isin(inner)
    bare = [_MARK.sub("", cell, count=1) for cell in starts]
    is_numbered = any(map(is_number, ids)) and sum(map(is_text, ids)) <= 1 + len(ids) // 10
    is_put_aside = np.array([is_numbered or name in ids or name in inner for name in bare])
    is_put_aside &= ~is_tag & ~is_odd
    is_doubtful = ~is_tag & ~is_odd & ~is_put_aside
    top = int(marked.argmin()) - 1  # the line just above the first plain row
    if top >= 0 and not is_odd[top] and not is_tag[top]:
        is_worded = not any(map(is_number, [bare[top], *suspects.cells[top, 1:]]))
        is_name = key(bare[top]) in _FIRST_NAMES or (top == 0 and bare[top] not in ids | inner)
        if _is_heading(data) and is_worded:
            is_odd[top], is_put_aside[top], is_doubtful[top] = True, False, False
        elif (is_worded and is_name) or not bare[top]:  # as in #from,to
            is_put_aside[top] = is_doubtful[top] = False
    if is_odd.any():
        is_row = suspects.lengths[is_odd].max() > 1 or data.lengths.min() == 1
        is_ragged = len(set(data.lengths[1:])) > 1
        say = table.place.warn if is_row and is_ragged else table.place.note
        say(f"comments skipped on {suspects.at(is_odd)}")
    if is_put_aside.any():
        table.place.warn(
            f"{suspects.at(is_put_aside)} ({shown(starts[is_put_aside][0])}) skipped as a comment. "
            "If it is data, take the mark away."
        )
    if is_doubtful.any() and 2 * marked.sum() < len(table):
        table.place.warn(
            f"{suspects.at(is_doubtful)} ({shown(starts[is_doubtful][0])}) was read as data. "
            "If it is a comment, put a space after the mark."
        )
    marked[marked] = is_odd | is_put_aside
    return table.rows(~marked)


def _is_tag(cell: str, mark: str) -> bool:
    return cell.startswith(mark) and len(cell) > len(mark) and not is_missing(cell)


def _inner_cells(table: Table) -> set[str]:
    """The cells past the first column; in a wide table, those near the top, where its names are."""
    cells = table.cells if isinstance(table.cells, np.ndarray) else sample(table.cells, 50)
    return {cell for _, block in blocks(cells[:, 1:]) for cell in pd.unique(block.ravel())}


def _fits(table: Table, data: Table) -> np.ndarray:
    """Which rows are shaped like the data: as long, and not a phrase alone on its line."""
    fits = np.isin(table.lengths, data.lengths)
    if data.width > 1:
        is_phrase = each(lambda cell: " " in cell, table.cells[:, 0], bool)
        fits &= ~is_phrase | (table.cells[:, 1] != "")
    return fits


def _is_heading(data: Table) -> bool:
    """Whether the first row is all words that never come again, above numbers or usual names."""
    top, below = data.cells[0], sample(data.cells[1:], 200)
    if not all(is_text(cell) for cell in top if cell):
        return False
    is_above_numbers = len(below) > 0 and any(map(is_number, below[0]))
    return is_above_numbers or data.has_any(_FIRST_NAMES)
