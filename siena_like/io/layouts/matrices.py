"""Adjacency matrices, with or without row and column names."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from siena_like.io.files.cells import Cells, actor_id, each, is_number, is_text, key, stem
from siena_like.io.files.notes import Place
from siena_like.io.files.packed import blocks, sample
from siena_like.io.layouts.listing import Listing, Naming, Request, numbered, require_distinct
from siena_like.io.layouts.matrix_entries import Entries, MatrixListing, in_full
from siena_like.io.tables.column_names import ID_NAMES
from siena_like.io.tables.table import Table
from siena_like.messages import some


def is_placeholder(names: Cells | list[str]) -> bool:
    """Whether these are the names that R or pandas make up: V1, V2, ..."""
    stems = {stem(name) for name in names}
    numbers = [re.sub(r"\D", "", name) for name in names]
    counted = [str(k + 1) for k in range(len(names))]
    return len(stems) == 1 and stems <= {"v", "x", "var", "col", "column"} and numbers == counted


def match_columns(columns: list[str], rows: list[str]) -> list[str]:
    """Column names as the row names that they stand for: R turns 2001 into X2001, a b into a.b."""
    known = set(rows)
    spelled: dict[str, list[str]] = {}
    for row in rows:
        spelled.setdefault(_loose(row), []).append(row)

    def match(column: str) -> str:
        if column in known:
            return column
        bare = column[1:] if column[:1] in ("X", "x") else column
        candidates = spelled.get(_loose(column)) or spelled.get(_loose(actor_id(bare)), [])
        return candidates[0] if len(candidates) == 1 else column

    return [match(column) for column in columns]


def _loose(name: str) -> str:
    return re.sub(r"[\W_]", ".", name).casefold()


def names_match(table: Table) -> bool:
    """Whether most of the first row names the actors of the first column."""
    if table.header is False or table.row_names is False or min(table.cells.shape) < 3:
        return False
    if len(table) > 3 * table.width:
        return False
    rows, columns = (
        [actor_id(cell) for cell in c] for c in (table.cells[1:, 0], table.cells[0, 1:])
    )
    if 2 * len(set(rows)) <= len(rows) or 2 * len(set(columns)) <= len(columns):
        return False
    shared = set(match_columns(columns, rows)) & set(rows)
    named = set(rows).intersection(sample(table.cells[1:, 1:], 49).ravel()) - table.codes
    if sum(map(is_text, named)) > 1:  # the cells name actors: a nomination list with no header
        return False
    if not table.cells[0, 0] or is_text(table.cells[0, 0]):
        # R's row numbers under V1, V2, ... say nothing about the layout.
        is_made_up = is_placeholder(columns) and len(rows) != len(columns)
        return 2 * len(shared) > len(columns) and not is_made_up
    return rows == columns and len(shared) == len(rows) > 3


def read_matrix(table: Table, request: Request) -> list[Listing]:
    table = _without_remarks(_with_blank_rows(table))
    has_header, has_names = _find_labels(table)
    if has_header and request.layout == "stacked":  # each matrix may repeat the header
        again = table.cells[:, 0] == table.cells[0, 0]
        again[again] = (table.cells[again] == table.cells[0]).all(axis=1)
        table = table.rows(~again | (table.lines == table.lines[0]))
    body = table.body(True, packed=True) if has_header else table
    cells = body.cells[:, int(has_names) :]
    if not cells.size:
        raise table.place.error("the matrix has no values.")
    rows = list(body.ids(0)) if has_names else None
    columns = [actor_id(name) for name in body.names[int(has_names) :]] if has_header else None
    if request.layout == "stacked":
        return _unstack(body, cells, rows, columns, request)
    return [_listing(body, cells, rows, columns, request)]


def with_names_first(table: Table) -> Table:
    """A matrix whose row names stand in its last column, with that column moved to the front."""
    if len(table) != table.width or (table.lengths < table.width).any():
        return table
    if table.cells[0, -1] and key(table.cells[0, -1]) not in ID_NAMES:
        return table
    moved = replace(table, cells=table.cells[:, np.roll(np.arange(table.width), 1)])
    return moved if not names_match(table) and names_match(moved) else table


def _without_remarks(table: Table) -> Table:
    """Drop the columns of text that stand beside a full named matrix."""
    if table.width <= len(table) or not names_match(table):
        return table
    rows = [actor_id(cell) for cell in table.cells[1:, 0]]
    columns = match_columns([actor_id(cell) for cell in table.cells[0, 1:]], rows)
    known = set(rows)
    others = [k for k, name in enumerate(columns, 1) if name not in known]
    if table.width - len(others) != len(table):
        return table
    if each(lambda c: is_number(c) or c in table.codes, table.cells[1:, others], bool).any():
        return table
    table.place.warn(f"column {some(table.cells[0, others])} is no actor's, and was not used.")
    kept = table.cells[:, np.delete(np.arange(table.width), others)]
    return replace(table, cells=kept, lengths=np.minimum(table.lengths, kept.shape[1]))


def _with_blank_rows(table: Table) -> Table:
    """Where blank means 0, the row of an isolate is empty, yet it counts."""
    whole = table.with_empty
    if whole is None or whole.shape == table.cells.shape or whole.shape[0] != whole.shape[1]:
        return table
    if any(each(lambda c: c == "0" or is_text(c), part, bool).any() for _, part in blocks(whole)):
        return table
    if names_match(table):
        return table
    size = len(whole)
    lines = np.arange(1, size + 1)
    return replace(
        table, cells=whole, lines=lines, lengths=np.full(size, size), header=False, row_names=False
    )


def _find_labels(table: Table) -> tuple[bool, bool]:
    """Whether the first row, and the first column, hold names."""
    if names_match(table):
        return True, True
    top, left = table.cells[0], table.cells[:, 0]
    header, row_names = table.header, table.row_names
    if header is None:
        in_text = 2 * sum(map(is_text, top[1:])) >= max(len(top) - 1, 1) and _are_distinct(top[1:])
        over_names = key(top[0]) in ID_NAMES or (not top[0] and all(left[1:]))
        is_counted = len(top) > 2 and list(top) == [str(k) for k in range(len(top))]
        fits = len(table) == table.width + 1 and (_are_ids(top) or is_counted)
        in_text &= table.codes.isdisjoint(top)
        header = in_text or fits or (over_names and _are_distinct(top[1:]) and len(top) > 2)
    if row_names is None:
        below = left[int(header) :]
        under_corner = header and (not top[0] or key(top[0]) in ID_NAMES)
        in_text = 2 * sum(is_text(c) and c not in table.codes for c in below) > len(below)
        is_square = len(below) == table.width
        row_names = under_corner or in_text or (not is_square and _are_ids(below))
    return bool(header), bool(row_names)


def _are_distinct(cells: Cells) -> bool:
    return 4 * len(set(cells) - {""}) >= 3 * len(cells)


def _are_ids(cells: Cells) -> bool:
    """Distinct whole numbers, too many to be tie codes."""
    ids = {actor_id(cell) for cell in cells}
    is_long = len(ids) > 5 or (len(ids) > 2 and "2" in ids and "0" not in ids)
    return is_long and len(ids) == len(cells) and all(i.isdecimal() for i in ids)


def _unstack(
    body: Table, cells: Cells, rows: list[str] | None, columns: list[str] | None, request: Request
) -> list[Listing]:
    size = cells.shape[1]
    if len(cells) % size:
        raise body.place.error(f"{len(cells)} rows are not a whole number of {size}-row matrices.")
    blocks = [slice(start, start + size) for start in range(0, len(cells), size)]
    return [_listing(body.rows(b), cells[b], rows and rows[b], columns, request) for b in blocks]


def _listing(
    body: Table, cells: Cells, rows: list[str] | None, columns: list[str] | None, request: Request
) -> Listing:
    place = body.place
    if rows is not None:
        require_distinct(rows, body.lines, place)
    row_ids, column_ids, naming, is_two_mode = name_axes(
        rows, columns, cells.shape, request, place, body.advise("header", "row_names")
    )
    diagonal = np.full(len(cells), -1) if is_two_mode else pd.Index(column_ids).get_indexer(row_ids)
    entries = Entries(body, cells, diagonal, is_network=not request.is_covariate)
    is_triangle = not is_two_mode and row_ids == column_ids and entries.is_triangle
    if is_triangle and request.kind != "undirected" and request.blank is None:
        raise place.error(
            'only one triangle of the matrix is filled. Set kind="undirected" to mirror it, '
            "or blank=0."
        )
    is_triangle &= request.kind == "undirected"
    if not is_triangle:
        body.require_whole_rows(body.width)
    is_zero = is_triangle or not entries.blanks.any() or _blank_is_zero(body, entries, request)
    place.note(f"a matrix of {cells.shape[0]} rows and {cells.shape[1]} columns")
    none: Cells = np.zeros(0, np.intp)
    empty = MatrixListing(
        place, "matrix", naming, row_ids, column_ids, none, none, none, none, row_lines=body.lines
    )
    listing = entries.fill(empty, blank_is_missing=not is_zero)
    listing.kind = "two-mode" if is_two_mode else None
    may_be_half = row_ids == column_ids and not is_triangle and request.kind == "undirected"
    if may_be_half and _is_one_sided(listing) and _is_one_sided(in_full(listing)):
        place.warn("all ties stand on one side of the diagonal, and were mirrored.")
        is_triangle = True
    listing.lists_pairs_once = is_triangle
    return listing


def _is_one_sided(listing: Listing) -> bool:
    below, above = (np.count_nonzero(side(listing.i, listing.j)) for side in (np.greater, np.less))
    return bool(below + above > 1 and not (below and above))


def _blank_is_zero(body: Table, entries: Entries, request: Request) -> bool:
    if request.blank is not None:
        return request.blank == 0
    marks = " or ".join(repr(mark) if mark else "blank" for mark in entries.marks)
    found = f"{entries.blanks.sum():,} cells are {marks} ({body.at(entries.blanks > 0)})"
    if entries.has_zero or request.is_covariate:
        body.place.warn(f"{found}, and were read as missing. If they mean 0, set blank=0.")
        return False
    body.place.warn(
        f"{found} and none is 0, so they were read as 0 (no tie). "
        'If they are missing, set blank="missing".'
    )
    return True


def name_axes(
    rows: list[str] | None,
    columns: list[str] | None,
    shape: tuple[int, ...],
    request: Request,
    place: Place,
    unset: str = "",  # those of header= and row_names= that are left to the caller
) -> tuple[list[str], list[str], Naming, bool]:
    """The ids of a matrix's rows and columns, and whether they are different kinds of thing."""
    n, m = shape
    if columns is not None and is_placeholder(columns):
        is_counted = rows is not None and set(rows) == set(numbered(n, place))
        if rows is None or not (set(columns) == set(rows) or (is_counted and columns[0][0] == "X")):
            columns = None
            # R numbers the rows whenever it makes up column names.
            rows = None if rows == numbered(n, place) else rows
    if columns is not None:
        repeated = pd.Index(columns).duplicated() | (np.array(columns) == "")
        if repeated.any():
            raise place.error(
                f"the header has a blank or duplicate id, {some(np.array(columns)[repeated])}, in "
                f"column {some(np.flatnonzero(repeated) + 1 + (rows is not None))}. "
                "Each column needs a name of its own."
            )
    matched = match_columns(columns, rows) if rows and columns else columns
    if request.kind == "two-mode" or _is_two_mode(rows, matched, shape, request, place, unset):
        naming = Naming.POSITIONS if rows is None else Naming.ROSTER
        return rows or numbered(n, place), columns or numbered(m, place), naming, True
    if rows is None and matched and all(re.fullmatch(r"X\d+", name) for name in matched):
        matched = [actor_id(name[1:]) for name in matched]
    if rows and matched and len(set(matched)) < len(matched):
        raise place.error("two columns stand for the same row. Give each a name of its own.")
    if rows and matched and set(rows).isdisjoint(matched):
        place.warn("no column name is a row name, so the columns were taken in the rows' order.")
        matched = None
    if rows is None and matched is None:
        return numbered(n, place), numbered(n, place), Naming.POSITIONS, False
    return rows or matched or [], matched or rows or [], Naming.ROSTER, False


def _is_two_mode(
    rows: list[str] | None,
    columns: list[str] | None,
    shape: tuple[int, ...],
    request: Request,
    place: Place,
    unset: str,
) -> bool:
    n, m = shape
    size = f"the matrix has {n} rows and {m} columns"
    settle = 'If the columns are not actors, set kind="two-mode".'
    if rows and columns and not set(rows).isdisjoint(columns):
        odd = [f"row {r}" for r in _without(rows, columns)]
        odd += [f"column {c}" for c in _without(columns, rows)]
        if odd and request.kind is None:
            raise place.error(
                f"{size}, and their names differ: {some(odd)} has no match. Mend the names, or "
                f'set kind="directed" to read the ties that are left out as missing. {settle}'
            )
        return False
    if n == m:
        if rows and columns and request.kind is None:
            raise place.error(
                f"no column name ({some(columns, 3)}) is a row name ({some(rows, 3)}). {settle} "
                'If they are the same actors in the same order, set kind="directed".'
            )
        return False
    is_stack = n % m == 0 and n <= 20 * m and m > 4 and not (rows and columns)
    if is_stack and request.kind is None:
        raise place.error(f'{size}. If these are {n // m} waves, set layout="stacked". {settle}')
    if request.kind is not None or (abs(n - m) <= 2 and not (rows and columns)):
        names = f"; if the first row or column holds names, set {unset.replace('=', '=True')}"
        raise place.error(
            f"{size}, so it is not square. Look for a lost or extra line{unset and names}. {settle}"
        )
    place.warn(f'{size}, so it was read as two-mode. To confirm that, set kind="two-mode".')
    return True


def _without(ids: list[str], others: list[str]) -> list[str]:
    known = set(others)
    return [i for i in ids if i not in known]
