"""Who is active in a period, and when that changes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from siena_like.data.panel import Panel


@dataclass(frozen=True, eq=False)
class Composition:
    """The actors active at the start of a period, and the events within it in order of time."""

    active: np.ndarray
    times: np.ndarray  # between 0 and 1
    actors: np.ndarray
    joins: np.ndarray
    present_at_both: np.ndarray


def composition(panel: Panel, k: int) -> Composition:
    """The composition of period k.

    As in RSiena, a time that falls on a wave is no event: an actor whose last wave is 2 stays
    active until wave 3, and one whose first wave is 2 is inactive until then.
    """
    events = sorted(
        (time - (k + 1), actor, place % 2 == 0)
        for actor, spells in enumerate(panel.presence or ())
        for place, time in enumerate(spells)
        if k + 1 + 1e-10 < time < k + 2 and spells[place] != spells[place ^ 1]
    )
    return Composition(
        active=panel.present[k].copy(),
        times=np.array([event[0] for event in events], dtype=float),
        actors=np.array([event[1] for event in events], dtype=np.int32),
        joins=np.array([event[2] for event in events], dtype=bool),
        present_at_both=panel.present[k] & panel.present[k + 1],
    )
