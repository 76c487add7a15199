"""Dates as people and programs spell them. A set of texts is read as a whole, in one spelling."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from siena_like.errors import DataError

# English, German, Dutch, French and Spanish, without accents.
_MONTHS = (
    "january januar janner januari janvier enero",
    "february februar februari fevrier febrero",
    "march marz maerz mrz maart mrt mars marzo",
    "april avril abril",
    "may mai mei mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august augustus aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_NAME = r"(?P<month>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"'?(?P<year>\d{4}|\d\d)"
_CLOCK = r"(?P<clock>\d\d?(?:[:.h]\d\d){1,2}(?:[.,]\d+)?|\d{4}|\d{6}|\d\d?)(?!\d)"
_CLOCK += r" ?(?P<half>[ap]\.?m\b\.?)?"
_ZONE = r"(?: ?(?:(?:UTC|GMT)? ?(?P<offset>[+-]\d\d?(?::?\d\d)?)(?: \(?[a-z ]+\)?)?"
_ZONE += r"|(?P<zone>Z|UTC|GMT|(?-i:[A-Z]{2,4}T)\b)))?"
_TIME = rf"(?:(?:[T_:]|,? (?:at |- )?){_CLOCK}{_ZONE})?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_SPELLINGS = [
    re.compile(rf"(?<!\d){_WEEKDAY}{spelling}(?!\d)", re.I)
    for spelling in (
        rf"(?P<year>\d{{4}})(?:[-/_]|[.\u5e74\ub144] ?)(?P<month>\d\d?)(?:[-/_]|[.\u6708\uc6d4] ?)"
        rf"(?P<day>\d\d?)[.\u65e5\uc77c]?{_TIME}",
        rf"(?P<day>\d\d?)(?P<mark>[-/_]|\. ?)(?P<month>\d\d?)(?P=mark){_YEAR}{_TIME}",
        rf"(?P<year>(?:1[89]|20)\d\d)(?P<month>\d\d)(?P<day>\d\d){_TIME}",
        rf"(?P<year>\d{{4}})[-/_ ]?{_NAME}[-/_ ]?{_DAY}{_TIME}",
        rf"{_DAY}(?: of | de |[-/_ ])?{_NAME}(?: de |, |[-/_ ])?{_YEAR}{_TIME}",
        rf"{_NAME} {_DAY} {_CLOCK}{_ZONE} (?P<year>\d{{4}})",
        rf"{_NAME}[-/_ ]?{_DAY}(?:, ?|[-/_ ]){_YEAR}{_TIME}",
    )
]
_MONTH_SPELLINGS = [
    re.compile(spelling, re.I)
    for spelling in (
        r"(?P<year>\d{4})[-/.m](?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"{_NAME}(?:, |[-/ ])?(?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}})[-/ ]?{_NAME}",
    )
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?")


class BadDate(DataError):
    """A text that cannot be read. The caller knows where it stands."""

    def __init__(self, text: str, problem: str = "is not a date. Write it as 2024-01-31.") -> None:
        super().__init__(text, problem)
        self.text, self.problem = text, problem


@dataclass(frozen=True)
class Dates:
    """One way to read the texts. The times are in UTC if the texts have offsets."""

    times: pd.DatetimeIndex
    first: str  # which comes first in 01/02/03: "day", "month" or "year"
    doubt: str = ""

    @property
    def span(self) -> pd.Timedelta:
        return self.times.max() - self.times.min()


class _Parts(NamedTuple):
    year: str
    month: int
    day: str
    mark: str  # between the numbers, if their order is open
    clock: str
    offset: str
    zone: str


@lru_cache(maxsize=1024)
def month_number(word: str) -> int | None:
    """The month that a name, or its first three or more letters, stands for."""
    bare = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode().lower()
    found = [k for k, names in enumerate(_MONTHS, 1) if f" {bare}" in f" {names}"]
    return found[0] if len(found) == 1 and len(bare) >= 3 else None


def full_years(years: Iterable[int]) -> dict[int, int]:
    """Two-digit years as the shortest run of years that does not end in the far future."""
    seen = sorted(set(years))
    last = seen[int(np.argmax(np.diff(seen, append=seen[0] + 100)))]
    latest = datetime.date.today().year + 10
    end = latest - (latest - last) % 100
    return {year: end - (last - year) % 100 for year in seen}


def find_date(text: str) -> re.Match[str] | None:
    """The date within a longer text, such as a file's name."""
    matches = (m for spelling in _SPELLINGS for m in spelling.finditer(text))
    return next((m for m in matches if m["month"].isdecimal() or month_number(m["month"])), None)


def read_dates(texts: Sequence[str], only: str | None = None) -> list[Dates]:
    """Every way in which all the texts are dates, the most usual first; or the `only` one."""
    iso = [_ISO.fullmatch(text) for text in texts]
    if all(iso):
        zoned = _all_or_none(texts, [bool(match and match[1]) for match in iso])
        return [Dates(_parsed(texts, texts, zoned), "year")]
    parts = [_parts(text) for text in texts]
    zoned = _all_or_none(texts, [bool(p.offset) for p in parts])
    if len({p.zone for p in parts}) > 1:  # CST and IST each name several zones
        text = next(text for text, p in zip(texts, parts, strict=True) if p.zone)
        raise BadDate(text, "names its time zone. Write the offset from UTC, as in +01:00.")
    open_ = [p for p in parts if p.mark]
    orders = ["day", "month"] if open_ else ["year"]
    if open_ and all(len(p.year) == len(p.day) == 2 for p in open_):
        orders.append("year")
    readings, failures = [], []
    for first in [only] if only else orders:
        try:
            readings.append(_reading(texts, parts, first, zoned))
        except BadDate as error:
            failures.append(error)
    if not readings:
        raise max(failures, key=lambda error: list(texts).index(error.text))
    if all(p.mark.startswith(".") for p in open_) and readings[0].first == "day":
        return [reading for reading in readings if reading.first != "month"]
    return readings


def _all_or_none(texts: Sequence[str], zoned: list[bool]) -> bool:
    if any(zoned) and not all(zoned):
        raise BadDate(texts[zoned.index(False)], "has no time zone, though others have. Add it.")
    return any(zoned)


def _parts(text: str, may_ask_pandas: bool = True) -> _Parts:
    for spelling in _SPELLINGS + _MONTH_SPELLINGS:
        if not (match := spelling.fullmatch(text)):
            continue
        found = match.groupdict("")
        month = int(found["month"]) if found["month"].isdecimal() else month_number(found["month"])
        if month is None:
            continue
        offset, zone = found.get("offset", ""), found.get("zone", "").upper()
        if zone in ("Z", "UTC", "GMT"):
            offset, zone = "+00", ""
        digits = offset[1:].replace(":", "")
        digits = digits.zfill(2) + "00" if len(digits) < 3 else digits.zfill(4)
        offset = offset and f"{offset[0]}{digits[:2]}:{digits[2:]}"
        day, mark = found.get("day", "1"), found.get("mark", "")
        clock = _clock(found.get("clock", ""), found.get("half", ""))
        return _Parts(found["year"], month, day, mark, clock, offset, zone)
    # pandas would fill in the parts that a text such as "12" or "today" lacks.
    is_whole = re.search(r"\d{4}", text) and any(map(month_number, re.findall(r"[a-zA-Z]+", text)))
    if may_ask_pandas and is_whole:
        with suppress(ValueError, OverflowError):
            return _parts(pd.Timestamp(text).isoformat(), may_ask_pandas=False)
    raise BadDate(text)


def _clock(written: str, half: str) -> str:
    if written.isdecimal() and len(written) > 2:
        written = ":".join(re.findall("..", written))
    hour, minute, second, fraction = [*re.findall(r"\d+", written), "0", "0", "0", "0"][:4]
    if half and int(hour) <= 12:
        hour = str(int(hour) % 12 + 12 * (half[0] in "pP"))
    return f"{hour:0>2}:{minute:0>2}:{second:0>2}.{fraction}"


def _reading(texts: Sequence[str], parts: list[_Parts], first: str, zoned: bool) -> Dates:
    def placed(p: _Parts) -> tuple[str, int, int]:
        if not p.mark or first == "day":
            return p.year, p.month, int(p.day)
        return (p.year, int(p.day), p.month) if first == "month" else (p.day, p.month, int(p.year))

    days = [placed(p) for p in parts]
    short = {int(year) for year, _, _ in days if len(year) == 2}
    century = full_years(short) if short else {}
    written = [
        f"{century.get(int(year), year)}-{month:02}-{day:02}T{p.clock}{p.offset}"
        for (year, month, day), p in zip(days, parts, strict=True)
    ]
    years, doubt = sorted(century.values()), ""
    if years and (years[0] < 1969 or years[-1] - years[0] > 50):
        doubt = (
            f"the years have two digits, and were read as {years[0]} to {years[-1]}. "
            "If that is wrong, write them with four."
        )
    return Dates(_parsed(texts, written, zoned), first, doubt)


def _parsed(texts: Sequence[str], written: Sequence[str], zoned: bool) -> pd.DatetimeIndex:
    times = pd.to_datetime(list(written), format="ISO8601", errors="coerce", utc=zoned)
    if times.isna().any():
        raise BadDate(texts[int(np.argmax(times.isna()))])
    return times
