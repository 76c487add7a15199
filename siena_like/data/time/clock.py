"""Times of a history. Numbers are kept as they are; dates become days since the first date."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.matrices import R_INTEGER_NA
from siena_like.errors import DataError
from siena_like.messages import warn
from siena_like.numerics import Floats

_DAY = pd.Timedelta(days=1)
_EXACT = 2**53  # floats hold every whole number below this
_ZONE = re.compile(r"[T ]\d[\d:.,]* ?(Z|[+-]\d\d(:?\d\d)?)$")
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])((0[1-9]|[12]\d|3[01])([0-5]\d){0,3})?")


@dataclass(frozen=True)
class Clock:
    """`epoch` is the date of time zero, or None where times are numbers.

    Numbers with more digits than a float holds count from `offset`, so that they stay apart.
    """

    epoch: pd.Timestamp | None = None
    offset: int = 0
    has_nanoseconds: bool = False

    @classmethod
    def fitting(cls, times: Any, what: str) -> Clock:
        """The clock on which the given times are read."""
        values = parse_times(times, what).dropna()
        if values.empty:
            return cls()
        if values.dtype.kind == "M":
            return cls(values.min(), has_nanoseconds=bool(values.dt.nanosecond.any()))
        _doubt_numbers(values, what)
        finite = values[np.isfinite(values.astype(float))]
        is_long = values.dtype == object or (
            values.dtype.kind != "f" and finite.abs().max() >= _EXACT
        )
        return cls(offset=int(finite.min()) if is_long and len(finite) else 0)

    def read(self, times: Any, what: str) -> Floats:
        """Times as numbers, NaN where missing."""
        values = parse_times(times, what)
        if values.isna().all():
            return np.full(len(values), np.nan)
        if (values.dtype.kind == "M") != (self.epoch is not None):
            wanted = "numbers" if self.epoch is None else "dates"
            raise DataError(f"The history's times are {wanted}, so {what} must be {wanted} too.")
        if self.epoch is not None:
            read = _days(values, self.epoch, what)
        elif not self.offset:
            read = values
        elif values.dtype.kind == "i" and self.offset > 0 and values.min() >= 0:
            read = values.astype("Int64" if self.offset < 2**63 else object) - self.offset
        else:
            read = values.astype(object).map(lambda t: Decimal(t) - self.offset, "ignore")
        numbers = read.to_numpy(float, na_value=np.nan, copy=True)
        if self.offset or self.has_nanoseconds:
            _require_apart(values, numbers, what)
        return numbers

    def read_one(self, time: Any, what: str, default: float) -> float:
        value = self.read([time], what)[0]
        return default if np.isnan(value) else float(value)

    def show(self, times: Any) -> pd.Index:
        """Numbers as the user's kind of time."""
        numbers = np.asarray(times, float)
        if self.epoch is not None:
            unit, per_day = ("ns", 86_400e9) if self.has_nanoseconds else ("us", 86_400e6)
            ticks = np.rint(numbers * per_day).astype(f"timedelta64[{unit}]")
            return self.epoch.as_unit(unit) + pd.TimedeltaIndex(ticks)
        if not self.offset:
            return pd.Index(numbers)
        if (numbers == np.rint(numbers)).all():
            return pd.Index([self.offset + int(number) for number in numbers])
        return pd.Index([self.offset + Decimal(repr(number)) for number in numbers.tolist()])


def _days(dates: pd.Series, epoch: pd.Timestamp, what: str) -> pd.Series:
    if (dates.dt.tz is None) != (epoch.tz is None):
        raise DataError(f"Give a time zone either for both the events and {what}, or for none.")
    # One unit for all, so that a date reads as the same number wherever it is given.
    days = (dates.dt.as_unit("us") - epoch.as_unit("us")) / _DAY
    return days + (dates.dt.nanosecond - epoch.nanosecond) / 86_400e9


def _require_apart(values: pd.Series, numbers: Floats, what: str) -> None:
    distinct = (values.notna() & ~values.duplicated()).to_numpy()
    is_tied = pd.Series(numbers[distinct]).duplicated(keep=False).to_numpy()
    if is_tied.any():
        first, second = sorted(values[distinct][is_tied])[:2]
        raise DataError(
            f"The times {first} and {second} of {what} are too close to be told apart in so long "
            "a history. Round the times if such events are simultaneous, or else move them apart."
        )


def _doubt_numbers(values: pd.Series, what: str) -> None:
    if values.dtype.kind == "f":
        kind = getattr(values.dtype, "numpy_dtype", values.dtype)
        finite = values[np.isfinite(values)].to_numpy(kind)
        if pd.Series(finite[np.spacing(np.abs(finite)) > 1], dtype=float).duplicated().any():
            warn(
                f"Some times of {what} are equal, and {kind} cannot hold all digits of numbers "
                "this large. If they were distinct, give them as integers or as dates."
            )
    if len(values) > 1 and 190_000 < values.min() < values.max() < 1e14:
        written = (f"{float(value):.15g}" for value in values)
        if all(map(_PACKED_DATE.fullmatch, written)):
            warn(
                f"Times such as {float(values.iloc[0]):.15g} in {what} look like dates, but are "
                "taken as numbers, with a leap at each new month or year. If they are dates, "
                "write them as 2020-12-31."
            )


def parse_times(times: Any, what: str) -> pd.Series:
    """Times as dates or numbers. Numbers that floats would not keep apart are ints or Decimals."""
    values = _as_series(times, what)
    if isinstance(values.dtype, pd.PeriodDtype):
        return values.dt.to_timestamp()
    if values.dtype.kind == "m":
        return values / _DAY
    if values.dtype.kind in "if" and (values == R_INTEGER_NA).any():
        return values.mask(values == R_INTEGER_NA)
    if values.dtype.kind in "iufM":
        return values
    values = values.astype(object)
    given = values.notna().to_numpy()
    unread = pd.to_numeric(values, errors="coerce").isna().to_numpy() & given
    if not unread.any():
        return _numbers(values.where(given, np.nan))
    if unread[given].mean() > 0.5:
        dates = _dates(values, what)
        unread = dates.isna().to_numpy() & given
        if not unread.any():
            return dates
    row = int(np.argmax(unread))
    raise DataError(
        f"Row {values.index[row]} of {what} has the time {values.iloc[row]!r}. Times must be all "
        "numbers, or all dates (written as 2020-12-31, or converted by pandas.to_datetime)."
    )


def _as_series(times: Any, what: str) -> pd.Series:
    try:
        values = times if isinstance(times, pd.Series) else pd.Series(times)
    except (TypeError, ValueError):
        raise DataError(f"Give {what} as a list, in order.") from None
    if isinstance(times, list | tuple) and values.dtype.kind == "f" and values.max() >= _EXACT:
        return pd.Series(times, dtype=object)  # a None has turned integers into floats
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object)
    is_typed = values.dtype == object and pd.api.types.infer_dtype(values).startswith(
        ("timedelta", "period")
    )
    return pd.Series(values.tolist(), values.index) if is_typed else values


def _numbers(values: pd.Series) -> pd.Series:
    floats = values.astype(float)
    is_large = floats[np.isfinite(floats)].abs().max() >= _EXACT
    if not is_large and floats.nunique() == values.nunique():
        return floats
    exact = values.map(lambda value: Decimal(str(value)), na_action="ignore")
    return exact if is_large or exact.nunique() > floats.nunique() else floats


def _dates(values: pd.Series, what: str) -> pd.Series:
    given = values.dropna()
    zoned = given.map(
        lambda t: bool(_ZONE.search(t) if isinstance(t, str) else getattr(t, "tzinfo", None))
    ).to_numpy(bool)
    if not zoned.any():
        return pd.to_datetime(values, format="ISO8601", errors="coerce")
    dates = pd.to_datetime(values, format="ISO8601", errors="coerce", utc=True)
    if not zoned.all() and dates.count() == len(given):
        row = int(np.argmin(zoned))
        raise DataError(
            f"Row {given.index[row]} of {what} has the time {str(given.iloc[row])!r}, with no "
            "time zone, though others have one. Add it."
        )
    # Offsets may differ, as on either side of a change of clocks.
    stamps = [pd.Timestamp(t) for t in given[dates[values.notna()].notna().to_numpy()].unique()]
    is_one_zone = len({stamp.tzinfo for stamp in stamps}) == 1
    return dates.dt.tz_convert(stamps[0].tzinfo) if is_one_zone else dates
