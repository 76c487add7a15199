"""Contacts, which are moments and no changes of state, joined into spells."""

import datetime
import re
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from siena_like.errors import DataError
from siena_like.messages import some, warn


def join_contacts(table: pd.DataFrame, duration: Any, gap: Any, kind: str) -> pd.DataFrame:
    """Spells from contacts (time, sender, receiver), or from spells that may overlap.

    A contact lasts for `duration`: one length, or a Series of them. Those of one tie are one
    spell if they overlap, meet, or lie no more than `gap` apart. Times are already parsed.
    """
    table = _without_loops(table)
    if "time" in table:
        start = table["time"]
        for row in table.index[start.isna()][:1]:
            raise DataError(f"Row {row} of the contacts has no time.")
        if isinstance(duration, pd.Series):
            duration = duration.loc[table.index]
        end = start if duration is None else _later(start, duration, "duration")
    else:
        start, end = table["start"], table["end"]
        for row in table.index[end < start][:1]:
            raise DataError(f"Row {row} of the spells ends before it starts.")
    ties = _ties(table, kind)
    starts, ends = _sorted_by_tie(start, ties, "first"), _sorted_by_tie(end, ties, "last")
    reach = end if gap is None else _later(end, gap, "gap")
    # With starts and ends each sorted, a spell is over where the next start is out of reach.
    is_over = np.diff(ties[starts]) != 0
    is_over |= (_taken(start, starts[1:]) > _taken(reach, ends[:-1])).to_numpy(bool)
    first, last = starts[np.append(True, is_over)], ends[np.append(is_over, True)]
    spells = table.drop(columns=["time", "start", "end"], errors="ignore").iloc[first]
    spells = spells.assign(start=start.array[first], end=end.array[last])
    if "time" in table and (lone := int((spells["start"] == spells["end"]).sum())):
        advice = " To give each contact a length, set duration=." if duration is None else ""
        warn(f"{lone:,} of {len(spells):,} spells end at the moment that they begin.{advice}")
    return spells


def _without_loops(table: pd.DataFrame) -> pd.DataFrame:
    is_loop = table["sender"] == table["receiver"]
    if is_loop.all():
        raise DataError("Every contact is of an actor with itself. Check sender= and receiver=.")
    if is_loop.any():
        warn(f"Contacts of an actor with itself are left out: row {some(table.index[is_loop])}.")
    return table[~is_loop]


def _ties(table: pd.DataFrame, kind: str) -> np.ndarray:
    """A number for each row, the same where rows are of one tie, layer and state."""
    actors = pd.factorize(table[["sender", "receiver"]].to_numpy().ravel())[0].reshape(-1, 2)
    keys = pd.DataFrame(np.sort(actors, axis=1) if kind == "undirected" else actors)
    for column in {"layer", "state"} & set(table.columns):
        keys[column] = pd.factorize(table[column])[0]
    return keys.groupby(list(keys.columns), sort=False).ngroup().to_numpy()


def _sorted_by_tie(times: pd.Series, ties: np.ndarray, open_ends: Any) -> np.ndarray:
    by_time = times.reset_index(drop=True).sort_values(kind="stable", na_position=open_ends).index
    return by_time.to_numpy()[np.argsort(ties[by_time], kind="stable")]


def _taken(times: pd.Series, rows: np.ndarray) -> pd.Series:
    return times.iloc[rows].reset_index(drop=True)


def _later(times: pd.Series, length: Any, name: str) -> pd.Series:
    if isinstance(length, pd.Series):
        spans = length.map({value: _span(value, times, name) for value in length.unique()})
    else:
        spans = _span(length, times, name)
    later = times + spans
    if times.dtype.kind != "f" or not later.abs().max() > 0:
        return later
    # 0.7 + 0.1 must meet a contact at 0.8.
    digits = 14 - int(np.ceil(np.log10(later.abs().max())))
    return later.round(digits) if times.round(digits).equals(times) else later


def _span(length: Any, times: pd.Series, name: str) -> Any:
    """A length of time that can be added to these times."""
    span: Any = None
    if times.dtype.kind == "M":
        has_unit = isinstance(length, str) and re.search(r"[a-zA-Z]|:.*:", length)
        if has_unit or isinstance(length, datetime.timedelta | np.timedelta64):
            with suppress(ValueError):
                span = pd.Timedelta(length)
        if isinstance(span, pd.Timedelta) and span >= pd.Timedelta(0):
            return span
        wanted = 'are dates, so it is a length with a unit, such as "20s", "5min" or "7 days"'
    else:
        if isinstance(length, Real) and not isinstance(length, bool | np.timedelta64):
            span = float(length)
        if span is not None and 0 <= span < np.inf:
            return Decimal(str(length)) if times.dtype == object else span
        wanted = "are numbers, so it is a number in their unit, and not negative"
    raise DataError(f"The {name} cannot be {some([length])}: the times {wanted}.")
