"""Columns of times: numbers, or dates in any one spelling."""

import re

import numpy as np
import pandas as pd

from siena_like.data.time.clock import parse_times
from siena_like.data.time.date_text import BadDate, Dates, read_dates
from siena_like.io.files.cells import each, is_missing, is_number
from siena_like.io.tables.table import Table
from siena_like.messages import shown

_COMPACT = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_YEAR_LAST = re.compile(r"[0-3]?\d[0-3]\d(19|20)\d\d")
_MAY_BE_A_DAY = re.compile(r"(0[1-9]|[12]\d|3[01])([-/.])\d\d?\2\d\d(?!\d)")
_LONG_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_SPREADSHEET_DAYS = (25_569, 55_153)  # 1970 to 2050
_SHORT = 15  # digits that a float always holds


def read_times(body: Table, columns: list[int], day_first: bool | None) -> list[pd.Series]:
    """Columns that share one clock, as numbers or as dates. Missing cells are NaN or NaT.

    Dates with an offset come in the zone UTC.
    """
    cells = body.cells[:, columns]
    distinct = [cell for cell in pd.unique(cells.ravel()) if not is_missing(cell)]
    if distinct and all(map(_COMPACT.fullmatch, distinct)):
        body.place.warn(f"times such as {distinct[0]} were read as dates: year, month, day.")
    elif 2 * sum(map(is_number, distinct)) >= len(distinct):
        return _numbers(body, columns, distinct)
    try:
        dates = _one_reading(read_dates(distinct), distinct, day_first, body)
    except BadDate as error:
        where = body.at((cells == error.text).any(axis=1))
        raise body.place.error(f"the time {shown(error.text)} on {where} {error.problem}") from None
    if dates.doubt:
        body.place.warn(dates.doubt)
    body.place.note("times are dates" + (", converted to UTC" if dates.times.tz else ""))
    position = {cell: k for k, cell in enumerate(distinct)}
    at = each(lambda cell: position.get(cell, -1), cells, int)
    return [pd.Series(dates.times.take(column, fill_value=pd.NaT)) for column in at.T]


def _numbers(body: Table, columns: list[int], distinct: list[str]) -> list[pd.Series]:
    numbers = [pd.Series(body.numbers(k)) for k in columns]
    if distinct and pd.concat(numbers).dropna().between(*_SPREADSHEET_DAYS).all():
        body.place.warn(
            f"times such as {distinct[0]} were read as numbers. If they are a spreadsheet's "
            "dates, the unit is the day; to keep them as dates, format the column as dates."
        )
    elif len(distinct) > 1 and all(map(_YEAR_LAST.fullmatch, distinct)):
        body.place.warn(
            f"times such as {distinct[0]} were read as numbers. If they are dates that end in "
            "the year, that puts them in a wrong order: write them as 2024-01-31."
        )
    if all(len(cell) <= _SHORT for cell in distinct):
        return numbers

    def in_full(cell: str) -> str | float:
        is_long = len(cell) > _SHORT and _LONG_NUMBER.fullmatch(cell)
        return cell.replace(",", ".") if is_long else body.value(cell)

    cells = each(in_full, body.cells[:, columns]).ravel(order="F")
    exact = parse_times(pd.Series(cells, dtype=object), "the times").to_numpy()
    return [pd.Series(column) for column in exact.reshape(len(columns), -1)]


def _one_reading(
    readings: list[Dates], texts: list[str], day_first: bool | None, body: Table
) -> Dates:
    """The reading that `day_first` names, or the only one that the dates leave."""
    by_first = {reading.first: reading for reading in readings}
    year_first = by_first.pop("year", None)
    if not by_first:
        if all(_MAY_BE_A_DAY.match(text) for text in texts):  # perhaps a slip, such as 31/04/20
            body.place.warn(
                f"{shown(texts[0])} was read as {readings[0].times[0]:%Y-%m-%d}, as some dates "
                "make sense only with the year first. To confirm that, write it with four digits."
            )
        return readings[0]
    if day_first is not None:
        wanted = "day" if day_first else "month"
        return by_first.get(wanted) or read_dates(texts, wanted)[0]
    usual, *others = by_first.values()
    advice = "Write dates as 2024-01-31, or set day_first=True or day_first=False."
    for other in others:
        if (differ := usual.times != other.times).any():
            problem = f"may have the day or the month first. {advice}"
            raise BadDate(texts[int(np.argmax(differ))], problem)
    if year_first is None or year_first.times.equals(usual.times):
        return usual
    advice = (
        "If it comes first, write it with four digits; if last, "
        f"set day_first={usual.first == 'day'}."
    )
    is_closer = year_first.span < usual.span
    if is_closer and (usual.times.argsort() != year_first.times.argsort()).any():
        raise BadDate(texts[0], f"may have the year first or last. {advice}")
    if is_closer or "-" in texts[0][:3]:
        body.place.warn(
            f"{shown(texts[0])} was read as {usual.times[0]:%Y-%m-%d}, with the year last. {advice}"
        )
    return usual
