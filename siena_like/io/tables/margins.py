"""Cutting a table out of what surrounds it: titles, blank lines, units and totals."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from siena_like.io.files.cells import R_NA_TEXT, Cells, each, is_number, is_text, key, stem, tidy
from siena_like.io.files.delimited import SPACE, Row
from siena_like.io.files.notes import Place
from siena_like.io.files.packed import (
    JOINT,
    blocks,
    is_worth_packing,
    pack,
    sample,
    with_first_row,
    within_memory,
)
from siena_like.io.tables.column_names import RECEIVER_NAMES, SENDER_NAMES
from siena_like.io.tables.comments import Comments, without_close_comments
from siena_like.io.tables.headers import (
    has_two_tiers,
    is_header,
    names_columns,
    with_one_header,
    without_survey_rows,
)
from siena_like.io.tables.table import Table
from siena_like.messages import shown

MAX_CELLS = 200_000_000
_MOST_TITLE_ROWS = 30
_IS_PLAIN = re.compile(r"[!-~]*+")  # printable ASCII with no space needs no tidying
_TOTALS = frozenset(
    {"total", "totals", "grandtotal", "sum", "mean", "average", "summe", "gesamt", "totaal"}
)


@within_memory()
def cut_table(
    rows: Iterable[Row], place: Place, separator: str | None = None, find_title: bool = True
) -> Table:
    """The table among a file's rows."""
    comments = Comments(separator, keeps_first=not find_title)
    table = _pad(comments.rest(rows), place, separator)
    comments.say(place)
    filled: Cells = np.asarray(table.cells[:, :1].astype(bool).any(axis=1))
    filled[~filled] = (table.cells[~filled] != "").any(axis=1)
    if not filled.any():
        raise place.error(f"there are no data in it{', only comments' * bool(comments.lines)}.")
    table = replace(table, with_empty=table.cells).rows(slice(None) if filled.all() else filled)
    table = _without_empty_sides(without_close_comments(_without_empty_sides(table)))
    table = without_survey_rows(table)
    if find_title:
        is_headed = table.header or has_two_tiers(table)
        table = _without_empty_sides(
            _without_footnotes(table if is_headed else _without_title(table))
        )
    return comments.noted_on(_without_totals(with_one_header(_with_corner(table))))


def _without_empty_sides(table: Table) -> Table:
    def is_used(k: int) -> bool:
        return bool(table.cells[0, k]) or any(table.cells[-1:, k]) or any(table.cells[:, k])

    left = next(filter(is_used, range(table.width)))
    right = next(filter(is_used, range(table.lengths.max() - 1, -1, -1))) + 1
    lengths = np.minimum(table.lengths, right) - left
    return replace(table, cells=table.cells[:, left:right], lengths=lengths)


def _pad(rows: Iterable[Row], place: Place, separator: str | None) -> Table:
    flat: list[str] = []
    texts: list[str] = []  # the rows, once there are enough to pack them
    lines, lengths, width = [], [], 0
    for line, row in rows:
        if len(row) > 1 or (row and row[0].strip()):
            lines.append(line)
            lengths.append(len(row))
            width = max(width, len(row))
            if width * len(lines) > MAX_CELLS:
                raise place.error(
                    f"the table has more than the limit of {MAX_CELLS:,} cells. "
                    "Save a large network as an edge list, one file per wave."
                )
            if texts:
                texts.append(JOINT.join(_tidied(row)))
                continue
            flat += row
            if is_worth_packing(len(lines), width):
                flat, ends = _tidied(flat), np.cumsum(lengths)
                texts = [JOINT.join(flat[b - n : b]) for b, n in zip(ends, lengths, strict=True)]
    sizes = np.array(lengths, dtype=np.int64)
    if texts:
        cells = pack(texts, width)
    else:
        cells = np.full((len(lines), width), "", dtype=object)
        cells[np.arange(width) < sizes[:, None]] = np.fromiter(_tidied(flat), object, len(flat))
    return Table(place, cells, np.array(lines, dtype=np.int64), sizes, separator=separator)


def _tidied(cells: list[str]) -> list[str]:
    text = "".join(cells)
    if _IS_PLAIN.fullmatch(text) and not R_NA_TEXT.search(text):
        return cells
    return list(each(tidy, np.array(cells, dtype=object)))


def _without_title(table: Table) -> Table:
    count, is_certain = _title_rows(table)
    if count:
        first = " ".join(cell for cell in table.cells[0] if cell)
        text = f"{table.at(slice(count))} ({shown(first)}) skipped as a title"
        if is_certain:
            table.place.note(text)
        else:
            table.place.warn(f"{text}. To say where the table starts, set skip=.")
    return table.rows(slice(count, None))


def _title_rows(table: Table) -> tuple[int, bool]:
    """How many rows stand above the table, and whether a blank line bears that out."""
    start = sample(table.cells, max(50, 200_000 // table.width))
    top = replace(table.rows(slice(len(start))), cells=start)
    filled = (top.cells != "").sum(axis=1)
    is_spaced = table.separator == SPACE  # then each word of a title is a cell
    best = (0, False)
    for k in range(min(_MOST_TITLE_ROWS, len(top) - 2)):
        words = [cell for cell in top.cells[k] if cell]
        below = top.cells[k + 1]
        is_wider = filled[k + 1] > filled[: k + 1].max()
        is_used = not {w for w in words if is_text(w)}.isdisjoint(top.cells[k + 1 :].ravel())
        is_used |= len(words) == 1 and stem(words[0]) == stem(below[0]) != ""  # p1 above p2
        is_cornered = not top.cells[k, 0] and filled[k] == top.width - 1
        # A row that opens with a number, or holds an id that is used again, is no title.
        if not is_text(words[0]) or is_cornered or (is_used and not is_spaced):
            break
        is_phrase = words[0].endswith(":") or (len(words) == 1 and " " in words[0])
        is_odd = _is_odd_one(top, k)
        if _has_usual_names(top.cells[k]):
            break
        if _has_usual_names(below) and not is_used:
            return k + 1, bool(top.lines[k + 1] > top.lines[k] + 1)
        if top.lines[k + 1] > top.lines[k] + 1 and (is_wider or is_phrase or is_odd):
            best = (k + 1, is_phrase or k > 0 or (is_spaced and len(words) > 1))
        elif is_spaced and is_odd and len(top) > k + 3 and not is_used:
            best = (k + 1, False)
        elif is_wider and not is_used and not _is_r_header(top, k):
            is_full = filled[k + 1] >= np.median(filled[k + 1 :]) - (not below[0])
            if is_full and (is_phrase or len(words) == 1 < top.width - 2 or is_header(below)):
                best = (k + 1, False)
        elif len(words) > 2 and not is_spaced:
            break
    return best


def _has_usual_names(row: Cells) -> bool:
    names = {key(cell) for cell in row}
    is_dyad = not names.isdisjoint(SENDER_NAMES[:4]) and not names.isdisjoint(RECEIVER_NAMES[:4])
    return is_dyad or (key(row[0]) == "id" and len(row) > 1 and all(row))


def _without_footnotes(table: Table) -> Table:
    """Drop lone sentences that stand below the table, after a blank line."""
    gaps = np.flatnonzero(np.diff(table.lines) > 1) + 1
    if table.width == 1 or table.separator == SPACE or not len(gaps) or gaps[-1] < 2:
        return table
    notes = table.rows(slice(gaps[-1], None))
    is_prose = all(cell.count(" ") > 2 or ": " in cell for cell in notes.cells[:, 0])
    if not is_prose or notes.cells[:, 1:].any():
        return table
    table.place.warn(f"{notes.at(slice(None))} ({shown(notes.cells[0, 0])}) skipped as a note.")
    return table.rows(slice(gaps[-1]))


def _is_odd_one(top: Table, k: int) -> bool:
    """Whether a row is no header of the even rows below it, having too few or too many cells."""
    below = top.lengths[k + 1 :]
    if _is_r_header(top, k):
        return False
    has_header = names_columns(top, k + 1) and not any(map(is_number, top.cells[k + 1]))
    is_even = (below[1:] == below[-1]).all() and below[-1] - below[0] in (0, 1)
    return bool(has_header or (is_even and top.lengths[k] != below[-1]))


def _is_r_header(table: Table, k: int) -> bool:
    """R's write.table leaves the corner out: the header is one cell short of every row."""
    below = table.lengths[k + 1 :]
    if not len(below) or (below != table.lengths[k] + 1).any():
        return False
    names, row_names = table.cells[k, : table.lengths[k]], table.cells[k + 1 :, 0]
    inner = sample(table.cells[k + 1 :, 1:], 200)
    is_data = any(is_text(name) for name in set(names) & set(inner.ravel()))
    if is_data or len(set(row_names)) < len(row_names) or names_columns(table, k + 1):
        return False
    if len(names) == 1:
        return " " not in names[0] and not all(map(is_text, table.cells[k + 1]))
    return all(map(is_text, names)) or list(names) == list(row_names)


def _with_corner(table: Table) -> Table:
    if not _is_r_header(table, 0):
        return table
    table.place.note("the header has no cell above the row names, as R writes it")
    cells = with_first_row(table.cells, np.roll(table.cells[0], 1))
    return replace(table, cells=cells, lengths=np.append(table.width, table.lengths[1:]))


def _without_totals(table: Table) -> Table:
    if len(table) < 3:
        return table
    label = next(cell for cell in table.cells[-1] if cell)
    if key(label) not in _TOTALS:
        return table
    in_header = table.cells[0, -1] == label
    # A firm may be called Total: then it is named elsewhere too, and its row sums nothing.
    is_named = any((block == label).any() for _, block in blocks(table.cells[:-1]))
    if is_named and not (in_header and _last_row_sums(table)):
        return table
    table.place.warn(f"{table.at(-1)} ({shown(label)}) was skipped: it holds totals, not data.")
    table = table.rows(slice(-1))
    return replace(table, cells=table.cells[:, :-1]) if in_header else table


def _last_row_sums(table: Table) -> bool:
    def sums(cells: Cells) -> Cells:
        numbers = each(lambda v: 0 if isinstance(v, str) else v, table.values(cells), float)
        return np.asarray(np.nansum(numbers, axis=0))

    total = sum(sums(block) for _, block in blocks(table.cells[1:-1, 1:]))
    return bool(np.allclose(total, sums(np.asarray(table.cells[-1:, 1:]))))
