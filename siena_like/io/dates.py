"""Columns of times: numbers, or dates in any one spelling."""

import re

import numpy as np
import pandas as pd

from siena_like.io.cells import each, is_missing, is_number
from siena_like.io.notes import shown
from siena_like.io.table import Table

_DAY_AND_MONTH = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d\d)(?!\d)(.*)")
_COMPACT = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_SPREADSHEET_DAYS = (25_569, 55_153)  # 1970 to 2050
_ZONE = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)$")
_YEAR_FIRST = re.compile(r"\d{4}[./-]\d{1,2}([./-]\d{1,2}(?!\d).*)?")
_MONTH_NAME = re.compile(r"(?=.*\d{4}).*\b(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)", re.I)


def read_times(
    body: Table, columns: list[int], day_first: bool | None, advice: str = ""
) -> list[pd.Series]:
    """Columns that share one clock, as floats or as dates. Missing cells are NaN or NaT."""
    cells = body.cells[:, columns]
    distinct = [cell for cell in pd.unique(cells.ravel()) if not is_missing(cell)]
    is_compact = bool(distinct) and all(map(_COMPACT.fullmatch, distinct))
    if is_compact:
        body.place.warn(f"times such as {distinct[0]} were read as dates: year, month, day.")
    elif 2 * sum(map(is_number, distinct)) >= len(distinct):
        numbers = [pd.Series(body.numbers(k)) for k in columns]
        if distinct and pd.concat(numbers).dropna().between(*_SPREADSHEET_DAYS).all():
            body.place.warn(
                f"times such as {distinct[0]} were read as numbers. If they are a spreadsheet's "
                "dates, the unit is the day; to keep them as dates, format the column as dates."
            )
        return numbers

    def fail(cell: str, problem: str) -> Exception:
        where = body.at((cells == cell).any(axis=1))
        return body.place.error(f"the time {shown(cell)} on {where} {problem} {advice}".strip())

    spelled = {cell: match for cell in distinct if (match := _DAY_AND_MONTH.fullmatch(cell))}
    if spelled and day_first is None:
        day_first = _day_comes_first(list(spelled.values()))
        if day_first is None:
            raise fail(
                next(cell for cell, m in spelled.items() if int(m[1]) != int(m[3])),
                "may have the day or the month first. Write dates as 2024-01-31"
                + ("." if advice else ", or set day_first=True or day_first=False."),
            )
    zoned = [bool(_ZONE.search(cell)) for cell in distinct]
    if any(zoned) and not all(zoned):
        raise fail(distinct[zoned.index(False)], "has no time zone, though others have. Add it.")
    written = [_year_first(spelled[c], bool(day_first)) if c in spelled else c for c in distinct]
    # pandas would fill in the parts that a cell such as "12" or "today" lacks.
    whole = [
        w if is_compact or _YEAR_FIRST.fullmatch(w) or _MONTH_NAME.match(w) else None
        for w in written
    ]
    dates = pd.to_datetime(whole, format="mixed", errors="coerce", utc=True).tz_localize(None)
    if dates.isna().any():
        raise fail(distinct[int(np.argmax(dates.isna()))], "is not a date. Write it as 2024-01-31.")
    body.place.note("times are dates" + (", converted to UTC" if any(zoned) else ""))
    position = {cell: k for k, cell in enumerate(distinct)}
    at = each(lambda cell: position.get(cell, -1), cells, int)
    return [pd.Series(dates.take(column, fill_value=pd.NaT)) for column in at.T]


def _day_comes_first(dates: list[re.Match[str]]) -> bool | None:
    if any(int(date[1]) > 12 for date in dates) or all(date[2] == "." for date in dates):
        return True
    if any(int(date[3]) > 12 for date in dates):
        return False
    return True if all(int(date[1]) == int(date[3]) for date in dates) else None


def _year_first(date: re.Match[str], day_first: bool) -> str:
    day, month = (date[1], date[3]) if day_first else (date[3], date[1])
    year = date[4] if len(date[4]) == 4 else f"{19 if int(date[4]) > 68 else 20}{date[4]}"
    return f"{year}-{month:0>2}-{day:0>2}{date[5]}" if int(month) <= 12 else ""
