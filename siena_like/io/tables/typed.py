"""Tables from formats that store typed cells: Excel, SPSS, Stata and R."""

import io
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.matrices import R_INTEGER_NA
from siena_like.errors import DependencyError, SienaLikeError
from siena_like.io.files.cells import each, is_number, to_cell
from siena_like.io.files.delimited import Row
from siena_like.io.files.notes import Place
from siena_like.io.files.packed import JOINT, is_worth_packing, pack, row_blocks, within_memory
from siena_like.io.files.r_objects import RValue
from siena_like.io.files.text import MAX_FILE_BYTES
from siena_like.io.tables.headers import without_survey_rows
from siena_like.io.tables.list_cells import as_list_cell
from siena_like.io.tables.margins import cut_table
from siena_like.io.tables.table import Table
from siena_like.messages import some

_MOST_MERGED_COLUMNS = 1000  # past the last value; a range may run to the edge of the sheet
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")


def _optional(package: str, extra: str, place: Place) -> Any:
    try:
        return import_module(package)
    except ImportError:
        raise DependencyError(
            f'Reading {place.name} needs {package}. Install it: pip install "siena-like[{extra}]"'
        ) from None


@contextmanager
def foreign_parser(place: Place, kind: str) -> Iterator[None]:
    """Turn whatever another library raises on a damaged file into our error."""
    try:
        with within_memory(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"openpyxl|networkx")
            yield
    except SienaLikeError:
        raise
    except Exception as error:
        raise place.error(f"it cannot be read as {kind} ({error!r:.200}).") from None


def from_workbook(
    content: bytes, place: Place, names: list[str], skip: int | None
) -> dict[str, Table]:
    """The named sheets of an xlsx file, or all that are visible and not empty."""
    openpyxl = _optional("openpyxl", "excel", place)
    with foreign_parser(place, "an Excel workbook"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise place.error(f"it unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes.")
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
            for computed in (True, False)
        )
        if unknown := [name for name in names if name not in values.sheetnames]:
            raise place.error(f"there is no sheet {some(unknown)}, only {some(values.sheetnames)}.")
        tables = {}
        for name in names or [s.title for s in values.worksheets if s.sheet_state == "visible"]:
            sheet = Place(f"{place.name}, sheet {name}", "row")
            rows = list(_sheet_rows(values[name], formulas[name], sheet))
            # When it only reads, openpyxl does not tell which cells are merged.
            ranges = _MERGED.findall(archive.read(values[name]._worksheet_path))
            bounds = [openpyxl.utils.range_boundaries(found.decode()) for found in ranges]
            rows = [row for row in _unmerged(rows, bounds, sheet) if row[0] > (skip or 0)]
            if names or any(any(row) for _, row in rows):
                # Blank cells at the end of a row are cells all the same.
                width = max((len(row) for _, row in rows), default=0)
                padded = ((k, row + [""] * (width - len(row))) for k, row in rows if any(row))
                tables[name] = cut_table(padded, sheet, find_title=skip is None)
        return tables


def _sheet_rows(values: Any, formulas: Any, place: Place) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs record them wrongly
    pairs = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
    for line, (row, sources) in enumerate(pairs, 1):
        for cell, source in zip(row, sources, strict=False):
            if cell.value is None and source is not None and cell.data_type == "n":
                raise place.error(
                    f"row {line} has a formula with no saved result. "
                    "Open the workbook in a spreadsheet program and save it."
                )
        cells = [_typed_cell(cell.value) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells


def _unmerged(rows: list[Row], ranges: list[tuple[int, ...]], place: Place) -> list[Row]:
    """The rows as the sheet shows them: a merged cell gives its value to all that it covers."""
    stored = [[cell for cell in row if cell] for _, row in rows]
    width = max((len(row) for _, row in rows), default=0)
    lines = []
    for left, top, right, bottom in ranges:
        value = "".join(rows[top - 1][1][left - 1 : left]) if top <= len(rows) else ""
        is_banner = value and right > left and len(stored[top - 1]) == 1 and not is_number(value)
        if value and not is_banner:
            lines.append(top)
            for line, row in rows[top - 1 : bottom]:
                if stored[line - 1]:  # a row with nothing of its own only makes the last taller
                    end = min(right, width + _MOST_MERGED_COLUMNS)
                    row += [""] * (end - len(row))
                    row[left - 1 : end] = [value] * (end - left + 1)
    if lines:
        place.note(f"merged cells on {place.at(sorted(lines))} give their value to all they cover")
    return rows


def _typed_cell(value: Any) -> str:
    cell = to_cell(value)
    # A stored 1.234 must never be mistaken for a typed 1.234 that means 1234.
    return f"{cell}0" if isinstance(value, float) and re.search(r"\.\d{3}$", cell) else cell


def is_prose(table: Table) -> bool:
    """Whether a sheet holds notes rather than data."""
    if len(table) < 2:
        return True
    return table.width == 1 and not any(map(is_number, table.cells[:, 0]))


def from_spss(content: bytes, place: Place) -> Table:
    pyreadstat = _optional("pyreadstat", "spss", place)
    with foreign_parser(place, "an SPSS file"), tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "data.sav"  # older pyreadstat takes only a path
        file.write_bytes(content)
        frame, _ = pyreadstat.read_sav(str(file))
    place.note("SPSS file: codes are kept in place of their labels, and user-missing codes are NA")
    return from_frame(frame, place)


def from_stata(content: bytes, place: Place) -> Table:
    with foreign_parser(place, "a Stata file"):
        frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    place.note("Stata file: codes are kept in place of their labels")
    return from_frame(frame, place)


def is_tabular(obj: RValue) -> bool:
    if "data.frame" in obj.classes:
        return True
    return isinstance(obj.value, np.ndarray) and len(obj.attribute("dim", ())) <= 2


def from_r(obj: RValue, place: Place) -> Table:
    with foreign_parser(place, "a table"):
        plain = obj.plain()
        if isinstance(plain, pd.Categorical):
            plain = pd.Series(plain)
        frame = pd.DataFrame(plain)
    has_names = "data.frame" in obj.classes or (plain.ndim == 2 and obj.dimnames(1) is not None)
    return from_frame(frame, place, has_names)


def from_frame(frame: pd.DataFrame, place: Place, has_names: bool = True) -> Table:
    """A DataFrame as a table. An index other than the default gives the row names."""
    place = Place(place.name, "row")
    if frame.empty:
        raise place.error("there are no data in it.")
    names = [to_cell(name) for name in frame.columns]
    categories = {
        name: pd.CategoricalDtype(_levels(kind), kind.ordered)
        for name, kind in zip(names, frame.dtypes, strict=True)
        if isinstance(kind, pd.CategoricalDtype)
    }
    has_row_names = not isinstance(frame.index, pd.RangeIndex)
    row_names = [_column_cells(frame.index.to_series())] * has_row_names
    top = [[""] * has_row_names + names] * has_names
    width = frame.shape[1] + has_row_names
    if is_worth_packing(*frame.shape) and _is_numeric(frame):
        cells = pack([*map(JOINT.join, top), *_packed_rows(frame, row_names)], width)
    else:
        body = np.column_stack(row_names + _frame_cells(frame))
        cells = np.vstack([np.array(top, dtype=object), body]) if has_names else body
    table = Table(
        place,
        cells,
        lines=np.arange(len(cells)) + (not has_names),
        lengths=np.full(len(cells), width),
        header=has_names,
        row_names=has_row_names or None,
        decimal=".",
        text_columns=frozenset(categories),
        categories=categories,
    )
    return without_survey_rows(table) if has_names else table


def _levels(kind: pd.CategoricalDtype) -> list[str]:
    return [level for level in dict.fromkeys(map(to_cell, kind.categories)) if level]


def _is_numeric(frame: pd.DataFrame) -> bool:
    return all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in set(frame.dtypes))


def _packed_rows(frame: pd.DataFrame, row_names: list[np.ndarray]) -> Iterator[str]:
    is_mixed = len(set(frame.dtypes)) > 1  # as floats, long whole numbers would be rounded
    for rows in row_blocks(*frame.shape):
        values = frame.iloc[rows].to_numpy(dtype=object if is_mixed else None)
        block = _column_cells(pd.Series(values.ravel())).reshape(values.shape)
        yield from map(JOINT.join, np.column_stack([*(n[rows] for n in row_names), block]).tolist())


def _frame_cells(frame: pd.DataFrame) -> list[np.ndarray]:
    """Each column's cells. Where the text NA is a name or a level, a missing one is <NA>."""
    columns = [column for _, column in frame.items()]
    cells = [_column_cells(column) for column in columns]
    texts = [(c, x) for c, x in zip(columns, cells, strict=True) if c.dtype.kind == "O"]
    if any(column[found == "NA"].notna().any() for column, found in texts if "NA" in found):
        for column, found in texts:
            found[column.isna().to_numpy()] = "<NA>"
    return cells


def _column_cells(column: pd.Series) -> np.ndarray:
    if column.dtype == np.float32:  # 0.1, not 0.10000000149
        column = column.astype(str).astype(float).mask(column == R_INTEGER_NA)
    values = column.to_numpy(dtype=object if column.dtype.kind in "MO" else None)
    try:
        return each(to_cell, values)
    except TypeError:  # lists cannot be hashed
        return np.fromiter(map(_list_cell, values), object, len(values))


def _list_cell(value: Any) -> str:
    if not pd.api.types.is_list_like(value):
        return to_cell(value)
    items = [to_cell(item) for item in value]
    return as_list_cell(sorted(items) if isinstance(value, set) else items)
