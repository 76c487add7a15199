"""The time of an event, which a table may spread over several columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.time.date_text import find_date, month_number
from siena_like.data.time.order import follows_time
from siena_like.io.files.cells import Cells, actor_id, as_list, each, is_missing, is_number, key
from siena_like.io.tables.dates import read_times
from siena_like.io.tables.table import Table
from siena_like.messages import shown, some

TIME_NAMES = ("time", "date", "timestamp", "datetime", "t", "when", "eventtime", "day", "year")

_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_UNIT_NAMES = {
    "year": "year yr yyyy jahr",
    "month": "month mon mo monat",
    "day": "day dy dd tag",
    "hour": "hour hr",
    "minute": "minute min",
    "second": "second sec",
    "date": "date datum",
    "time": "time clock timeofday clocktime uhrzeit zeit",
    "other": "week quarter term semester season wave period session round timestamp datetime t "
    "hours minutes seconds ms millisecond milliseconds",
}
_UNITS = {name: unit for unit, names in _UNIT_NAMES.items() for name in names.split()}
_ROLE_WORDS = {
    "time": "|event",
    "start": "start|st|begin|onset",
    "end": "end|stop|terminus",
}
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?( ?[a-z+-].*)?", re.I)
_MIDNIGHT = re.compile(r"[T ]00:00(:00)?$")


def time_columns(
    body: Table, role: str, argument: str, given: Any, usual: Sequence[str]
) -> list[int]:
    """The columns that the user names, or the one with a usual name and those that complete it."""
    if given is not None:
        return [body.find(argument, str(name)) or 0 for name in as_list(given)]
    found = body.find(argument, None, usual)
    if found is None:
        return []
    units = _units(body, role)
    date, clock = units.get("date", units.get("day")), units.get("time")
    calendar = [units[unit] for unit in _CALENDAR if unit in units]
    if not {"year", "month", "day"} <= units.keys() or not _all(body, calendar[2], _is_part):
        calendar = []
    is_clock = clock is not None and _all(body, clock, _CLOCK.fullmatch)
    if calendar and (found in calendar or (found == clock and is_clock)):
        return calendar[:3] + [clock] if clock is not None and is_clock else calendar
    if found not in (date, clock) and not _all(body, found, _is_day):
        return [found]
    date = date if found == clock else found
    if date is None:
        return [found]
    if clock is not None and is_clock and _all(body, date, lambda c: _is_day(c) or is_number(c)):
        return [date, clock]
    if not _all(body, date, _is_day):
        return [found]
    if found == date:
        return [date, *(units[unit] for unit in _CALENDAR[3:] if unit in units and "hour" in units)]
    if _all(body, found, _packed_clock) and not follows_time(
        body.cells[:, date], body.numbers(found)
    ):
        body.place.warn(
            f"{shown(body.names[found])} was read as the time of day on {shown(body.names[date])}, "
            f"with 1530 for 15:30. To confirm that, set {argument}={_named(body, [date, found])}."
        )
        return [date, found]
    return [found]


def _units(body: Table, role: str) -> dict[str, int]:
    """The columns whose names are units of time, such as year, or start_year for a start."""
    return {unit: k for k, unit in reversed(_time_like(body, role).items())}


def _time_like(body: Table, role: str) -> dict[int, str]:
    words = _ROLE_WORDS[role]
    found = {}
    for k, name in enumerate(map(key, body.names)):
        for word in words.split("|"):
            for rest in {name.removeprefix(word), name.removesuffix(word)}:
                if rest in _UNITS and (rest != name or not word):
                    found[k] = _UNITS[rest]
    return found


def _named(body: Table, columns: list[int]) -> list[str]:
    return [body.names[k] for k in columns]


def _all(body: Table, column: int, test: Any) -> bool:
    cells = [cell for cell in pd.unique(body.cells[:, column]) if not is_missing(cell)]
    return bool(cells) and all(map(test, cells))


def _is_part(cell: str) -> bool:
    return actor_id(cell).isdecimal() and int(actor_id(cell)) <= 31


def _is_day(cell: str) -> bool:
    """Whether a cell is a date with no time of day."""
    date = find_date(_MIDNIGHT.sub("", cell))
    return date is not None and not date["clock"]


def _packed_clock(cell: str) -> str | None:
    digits = actor_id(cell).zfill(4)
    return f"{digits[:2]}:{digits[2:]}" if re.fullmatch(r"([01]\d|2[0-3])[0-5]\d", digits) else None


def doubt_unused(body: Table, role: str, used: list[int], taken: set[int], times: Any) -> None:
    """Warn of other columns of time that the times which were read do not account for."""
    cells, is_dated = body.cells, times.dtype.kind == "M"
    others = []
    for k in (k for k in _time_like(body, role) if k not in taken):
        # Dates hold their own month or weekday, so only what splits equal dates adds to them.
        splits = pd.Series(cells[:, k]).groupby(times.to_numpy()).nunique().max() > 1
        if splits if is_dated else not follows_time(cells[:, k], times):
            others.append(k)
    if others:
        argument = "time" if role == "time" else "spells"
        body.place.warn(
            f"the {role} was read from {some(_named(body, used))}, and not from "
            f"{some(_named(body, others))}. Name its column in {argument}=, or list there the "
            'columns that make it up, such as ["year", "month"] or ["date", "time"].'
        )


def read_clock(body: Table, roles: list[list[int]], day_first: bool | None) -> list[pd.Series]:
    """A series of times for each group of columns. All are on one clock."""
    if all(len(columns) == 1 for columns in roles):
        return read_times(body, [columns[0] for columns in roles], day_first)
    joined = np.column_stack([_joined(body, columns) for columns in roles])
    names = tuple(" and ".join(_named(body, columns)) for columns in roles)
    table = replace(body, cells=joined, names=names, decimal=".")
    return read_times(table, list(range(len(roles))), day_first)


def _joined(body: Table, columns: list[int]) -> Cells:
    """Several columns as one spelling: a date or year, and then ever smaller units."""
    if len(columns) == 1:
        return body.cells[:, columns[0]]
    units = {k: unit for role in _ROLE_WORDS for k, unit in _time_like(body, role).items()}
    sizes = ("year", "month", "date", "day", "time", *_CALENDAR[3:])
    if all(units.get(k) in sizes for k in columns):
        columns = sorted(columns, key=lambda k: sizes.index(units[k]))
    named = [units.get(k) for k in columns]
    rows = np.fromiter(map(tuple, body.cells[:, columns]), object, len(body))
    joined = each(lambda row: _join(row, named), rows)
    if (is_bad := pd.isna(joined)).any():
        raise body.place.error(
            f"{some(_named(body, columns))} do not make up a time on {body.at(is_bad)} "
            f"({some(rows[is_bad][0])}). They may be a year, month, day, hour, minute and second, "
            "or a date or number of days with a time such as 15:30. Otherwise make one column."
        )
    return joined


def _join(row: tuple[str, ...], units: list[str | None]) -> str | None:
    if all(map(is_missing, row)):
        return ""
    first, *rest = map(actor_id, row)
    if len(row) == 2 and is_number(first) and not _is_day(first) and _CLOCK.fullmatch(row[1]):
        return _day_number(first, row[1]) if units[0] != "year" else None
    if _is_day(first):
        date, named = _MIDNIGHT.sub("", first), units[1:]
    elif re.fullmatch(r"\d{4}", first) and units[1] in ("month", None):
        month, day = [*rest, "1"][:2]
        month = str(month_number(month) or month)
        if not (month.isdecimal() and day.isdecimal()) or units[2:3] not in ([], ["day"], [None]):
            return None
        date, rest, named = f"{first}-{month:0>2}-{day:0>2}", rest[2:], units[3:]
    else:
        return None
    if len(rest) == 1 and named != ["hour"]:
        clock = rest[0] if _CLOCK.fullmatch(rest[0]) else _packed_clock(rest[0])
        return clock and f"{date} {clock}" if named[0] in ("time", None) else None
    is_in_turn = all(unit in (due, None) for unit, due in zip(named, _CALENDAR[3:], strict=False))
    if len(rest) > 3 or not is_in_turn or not all(map(is_number, rest)):
        return None
    return f"{date} {':'.join(part.zfill(2) for part in [*rest, '0', '0', '0'][:3])}"


def _day_number(day: str, clock: str) -> str | None:
    """Day 2 at 12:00 is 2.5."""
    try:
        time = pd.Timestamp(f"2000-01-01 {clock}") - pd.Timestamp("2000-01-01")
        return repr(int(day) + time / pd.Timedelta(days=1))
    except (TypeError, ValueError):
        return None
