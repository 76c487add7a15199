"""When each actor is part of the network."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data import labels
from siena_like.errors import DataError

# An actor's times of joining and leaving, in turn, on the scale of wave numbers from 1.
Spells = tuple[float, ...]


def read_spells(presence: Any, roster: labels.Roster, n_waves: int) -> tuple[Spells, ...] | None:
    """Each actor's spells, or None if everyone is there throughout."""
    if isinstance(presence, Mapping):
        presence = pd.Series(dict(presence), dtype=object)
    index = None
    if isinstance(presence, pd.Series | pd.DataFrame):
        index = labels.checked(presence.index, "presence=")
        presence = presence.to_numpy()
    if not pd.api.types.is_list_like(presence):
        raise DataError(
            "presence= needs the first and last wave of each actor, as in [(1, 3), ...]."
        )
    entries = presence.tolist() if isinstance(presence, np.ndarray) else list(presence)
    rows = roster.rows(index, len(entries), "presence=")
    known: dict[Spells, Spells] = {}
    spells = []
    for actor, row in zip(roster.labels, rows, strict=True):
        times = _times(entries[row], n_waves, actor)
        if times not in known:
            known[times] = _checked(times, n_waves, actor)
        spells.append(known[times])
    return None if set(known.values()) == {(1, n_waves)} else tuple(spells)


def _times(entry: Any, n_waves: int, actor: object) -> Spells:
    try:
        flat = [time for part in entry for time in (part if hasattr(part, "__len__") else [part])]
        if len(flat) == n_waves and all(isinstance(time, bool | np.bool_) for time in flat):
            return _runs(tuple(flat))
        if not isinstance(entry, str):
            return tuple(float(time) for time in flat if not pd.isna(time))
    except (TypeError, ValueError):
        pass
    raise DataError(
        f"presence= of actor {labels.some([actor])} is {labels.some([entry])}. Give the first and "
        "last wave, as in (1, 3)."
    )


@cache
def _runs(present: tuple[bool, ...]) -> Spells:
    steps = np.diff([0, *map(int, present), 0])
    first, last = np.flatnonzero(steps > 0) + 1, np.flatnonzero(steps < 0)
    return tuple(float(time) for spell in zip(first, last, strict=True) for time in spell)


def _checked(times: Spells, n_waves: int, actor: object) -> Spells:
    who = f"presence= of actor {labels.some([actor])}"
    if not times:
        raise DataError(f"{who} is empty: the actor is never there. Remove the actor.")
    ordered = all(a <= b for a, b in pairwise(times))
    apart = all(a < b for a, b in zip(times[1::2], times[2::2], strict=False))
    if len(times) % 2 or not ordered or not apart or times[0] < 1 or times[-1] > n_waves:
        raise DataError(
            f"{who} is ({labels.some(times, 10)}). Give pairs of first and last wave, in order, "
            f"from 1 to {n_waves}; or True and False for each wave."
        )
    return times


def present_at_waves(spells: tuple[Spells, ...] | None, n: int, n_waves: int) -> np.ndarray:
    """A mask of waves x actors."""
    if spells is None:
        return np.ones((n_waves, n), dtype=bool)
    waves = np.arange(1, n_waves + 1)[:, None]
    masks = {
        times: ((waves >= times[::2]) & (waves <= times[1::2])).any(axis=1) for times in set(spells)
    }
    return np.array([masks[times] for times in spells]).T.copy()
