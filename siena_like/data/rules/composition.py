"""Who is active in a period, and when that changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from siena_like.data.panel import Panel
from siena_like.data.rules.stayers import left_out


@dataclass(frozen=True, eq=False)
class Composition:
    """The actors active at the start of a period, and the events within it in order of time."""

    active: np.ndarray
    times: np.ndarray  # between 0 and 1
    actors: np.ndarray
    joins: np.ndarray
    present_at_both: np.ndarray

    def active_at(self, time: float) -> np.ndarray:
        active = self.active.copy()
        for event in np.flatnonzero(self.times < time):
            active[self.actors[event]] = self.joins[event]
        return active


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
        active=panel.present[k] & ~left_out(panel, k),
        times=np.array([event[0] for event in events], dtype=float),
        actors=np.array([event[1] for event in events], dtype=np.int32),
        joins=np.array([event[2] for event in events], dtype=bool),
        present_at_both=panel.present[k] & panel.present[k + 1],
    )


def joint_composition(
    panel: Panel, k: int, node_sets: Sequence[str]
) -> tuple[Composition, dict[str, slice]]:
    """That of several node sets, numbered one after another, and the numbers of each set."""
    parts = [composition(panel._among(node_set), k) for node_set in node_sets]
    ends = np.cumsum([0, *(len(part.active) for part in parts)]).tolist()
    times = np.concatenate([part.times for part in parts])
    order = np.argsort(times, kind="stable")
    nodes = [part.actors + first for part, first in zip(parts, ends, strict=False)]
    joint = Composition(
        active=np.concatenate([part.active for part in parts]),
        times=times[order],
        actors=np.concatenate(nodes)[order],
        joins=np.concatenate([part.joins for part in parts])[order],
        present_at_both=np.concatenate([part.present_at_both for part in parts]),
    )
    return joint, dict(zip(node_sets, map(slice, ends, ends[1:]), strict=True))


def period_spells(panel: Panel, k: int) -> list[list[float]]:
    """Each actor's spells in a panel of period k alone. RSiena wants one for every actor."""
    changes = composition(panel, k)
    spells: list[list[float]] = [[1.0] if active else [] for active in changes.active]
    for time, actor in zip(changes.times.tolist(), changes.actors, strict=True):
        spells[actor].append(1 + time)
    for times, at_end in zip(spells, panel.present[k + 1], strict=True):
        if len(times) % 2:
            times.append(2.0 if at_end else times[-1])
        elif at_end or not times:
            times += [2.0, 2.0]
    return spells
