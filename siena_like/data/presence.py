"""When each actor is part of the network."""

from collections.abc import Iterable, Mapping
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from siena_like.arguments import is_whole
from siena_like.data import labels
from siena_like.data.matrices import R_INTEGER_NA
from siena_like.data.time.wave_labels import in_time_order
from siena_like.errors import DataError

# An actor's times of joining and leaving, in turn, on the scale of wave numbers from 1.
Spells = tuple[float, ...]


class SeenAtWaves(tuple[float, ...]):
    """Spells from a roster or a mask, which do not tell when between two waves an actor moved."""


def seen_at(present: Iterable[Any]) -> SeenAtWaves:
    """The spells of an actor who is, or is not, there at each wave."""
    return _runs(tuple(map(bool, present)))


def as_given(presence: tuple[Spells, ...] | None, n_waves: int) -> list[list[Any]] | None:
    """Plain lists from which `read_spells` makes the same spells again."""
    if presence is None:
        return None
    masks = present_at_waves(presence, len(presence), n_waves).T.tolist()
    return [
        mask if isinstance(spells, SeenAtWaves) else list(spells)
        for spells, mask in zip(presence, masks, strict=True)
    ]


def read_spells(presence: Any, roster: labels.Roster, n_waves: int) -> tuple[Spells, ...] | None:
    """Each actor's spells, or None if everyone is there throughout."""
    if isinstance(presence, Mapping):
        presence = pd.Series(dict(presence), dtype=object)
    index = None
    if isinstance(presence, pd.Series | pd.DataFrame):
        index = labels.checked(presence.index, "presence=")
        if isinstance(presence, pd.DataFrame) and all(t.kind == "b" for t in presence.dtypes):
            presence = presence.iloc[:, in_time_order(presence.columns)[0]]
        presence = presence.to_numpy()
    if not pd.api.types.is_list_like(presence):
        raise DataError(
            "presence= needs the first and last wave of each actor, as in [(1, 3), ...]."
        )
    entries = presence.tolist() if isinstance(presence, np.ndarray) else list(presence)
    rows = roster.rows(index, len(entries), "presence=")
    known: dict[tuple[type, Spells], Spells] = {}
    spells = []
    for actor, row in zip(roster.labels, rows, strict=True):
        times = _times(entries[row], n_waves, actor)
        if (key := (type(times), times)) not in known:
            known[key] = _checked(times, n_waves, actor)
        spells.append(known[key])
    return None if set(known.values()) == {(1, n_waves)} else tuple(spells)


def checked_option(option: Any, spells: tuple[Spells, ...] | None, n_waves: int) -> int:
    """RSiena's option for composition change, which is about spells with times."""
    if not is_whole(option, 1, 3):
        raise DataError(f"composition_option is 1, 2 or 3, not {option!r}.")
    if option > 1 and any(isinstance(s, SeenAtWaves) and s != (1, n_waves) for s in spells or ()):
        raise DataError(
            "composition_option needs times of joining and leaving in presence=. An actor who is "
            "known only to be absent from a wave takes no part in the periods beside it."
        )
    return int(option)


def _times(entry: Any, n_waves: int, actor: object) -> Spells:
    if isinstance(entry, SeenAtWaves):
        return entry
    try:
        flat = [time for part in entry for time in (part if hasattr(part, "__len__") else [part])]
        marks = [isinstance(time, bool | np.bool_) for time in flat]
        if len(flat) == n_waves and all(marks):
            return seen_at(flat)
        if not isinstance(entry, str) and not any(marks):
            return tuple(float(t) for t in flat if not pd.isna(t) and t != R_INTEGER_NA)
    except (TypeError, ValueError):
        pass
    raise DataError(
        f"presence= of actor {labels.some([actor])} is {labels.some([entry])}. Give the first and "
        f"last wave, as in (1, 3), or True or False for each of the {n_waves} waves."
    )


@cache
def _runs(present: tuple[bool, ...]) -> SeenAtWaves:
    steps = np.diff([0, *map(int, present), 0])
    first, last = np.flatnonzero(steps > 0) + 1, np.flatnonzero(steps < 0)
    return SeenAtWaves(float(time) for spell in zip(first, last, strict=True) for time in spell)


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
