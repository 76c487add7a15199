"""Times of a history. Numbers are kept as they are; dates become days since the first date."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.errors import DataError

_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class Clock:
    """`epoch` is the date of time zero, or None where times are numbers."""

    epoch: pd.Timestamp | None = None

    @classmethod
    def fitting(cls, times: Any, what: str) -> Clock:
        """The clock on which the given times are read."""
        values = _parsed(times, what)
        dated = values.dtype.kind == "M" and values.notna().any()
        return cls(values.min() if dated else None)

    def read(self, times: Any, what: str) -> NDArray[np.float64]:
        """Times as numbers, NaN where missing."""
        values = _parsed(times, what)
        if values.isna().all():
            return np.full(len(values), np.nan)
        if (values.dtype.kind == "M") != (self.epoch is not None):
            wanted = "numbers" if self.epoch is None else "dates"
            raise DataError(f"The history's times are {wanted}, so {what} must be {wanted} too.")
        if self.epoch is None:
            return values.to_numpy(float, na_value=np.nan, copy=True)
        if (values.dt.tz is None) != (self.epoch.tz is None):
            raise DataError(f"Give a time zone either for both the events and {what}, or for none.")
        # One unit for all, so that a date reads as the same number wherever it is given.
        days = (values.dt.as_unit("us") - self.epoch.as_unit("us")) / _DAY
        return days.to_numpy(float, na_value=np.nan, copy=True)

    def read_one(self, time: Any, what: str, default: float) -> float:
        value = self.read([time], what)[0]
        return default if np.isnan(value) else float(value)

    def show(self, times: Any) -> pd.Index:
        """Numbers as the user's kind of time."""
        if self.epoch is None:
            return pd.Index(times, dtype=float)
        microseconds = np.rint(np.asarray(times, float) * 86_400e6).astype("timedelta64[us]")
        return self.epoch.as_unit("us") + pd.TimedeltaIndex(microseconds)


def _parsed(times: Any, what: str) -> pd.Series:
    values = times if isinstance(times, pd.Series) else pd.Series(times)
    if isinstance(values.dtype, pd.PeriodDtype):
        return values.dt.to_timestamp()
    if values.dtype.kind == "m":
        return values / _DAY
    if values.dtype.kind in "iufM":
        return values
    values = values.astype(object)
    given = values.notna().to_numpy()
    numbers = pd.to_numeric(values, errors="coerce")
    unread = numbers.isna().to_numpy() & given
    if not unread.any():
        return numbers.astype(float)
    if unread[given].mean() > 0.5:
        try:
            dates = pd.to_datetime(values, format="ISO8601", errors="coerce")
        except ValueError:  # offsets that differ, as on either side of a change of clocks
            dates = pd.to_datetime(values, format="ISO8601", errors="coerce", utc=True)
        unread = dates.isna().to_numpy() & given
        if not unread.any():
            return dates
    row = int(np.argmax(unread))
    raise DataError(
        f"Row {values.index[row]} of {what} has the time {values.iloc[row]!r}. Times must be all "
        "numbers, or all dates (written as 2020-12-31, or converted by pandas.to_datetime)."
    )
