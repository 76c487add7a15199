"""A history as the arrays that models read, and its cross-sections."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data.histories import actors as people
from siena_like.data.histories import events as tables
from siena_like.data.network import Network
from siena_like.data.panel import Panel
from siena_like.data.states import StateSpace
from siena_like.data.time.clock import Clock
from siena_like.errors import DataError
from siena_like.limits import check_waves
from siena_like.numerics import Floats

SPARSE_PARTS = ("data", "indices", "indptr")


@dataclass(frozen=True)
class Timeline:
    """A history as positions and numbers. An open end of `window` is infinite."""

    name: str
    actors: pd.Index
    space: StateSpace
    clock: Clock
    window: tuple[float, float]
    initial: sparse.csr_array
    changes: tables.Changes
    presence: people.Presence
    attributes: dict[str, people.Track]
    dyadic: dict[str, sparse.csr_array]

    def __post_init__(self) -> None:
        for array in self.arrays().values():
            array.flags.writeable = False

    @property
    def origin(self) -> float:
        """The start of the window, or else the time of the first event."""
        if np.isfinite(self.window[0]):
            return self.window[0]
        return float(self.changes.times[0]) if len(self.changes.times) else 0.0

    def network_at(self, time: float) -> sparse.csr_array:
        """The positions of the states once all events up to and at `time` have happened."""
        changes, n = self.changes, len(self.actors)
        done = slice(np.searchsorted(changes.times, time, "right"))
        dyads = changes.senders[done].astype(np.int64) * n + changes.receivers[done]
        steps = changes.targets[done] - changes.sources[done]
        return self.initial + tables.network_of(dyads, steps, n, self.space.kind)

    def snapshots(self, times: Any) -> Panel:
        moments = self.clock.read(times, "the times of the snapshots")
        check_waves(len(moments), "The panel of snapshots")
        if len(moments) < 2 or not np.isfinite(moments).all() or (np.diff(moments) <= 0).any():
            raise DataError("snapshots needs two or more times, in increasing order.")
        if moments[0] < self.window[0] or moments[-1] > self.window[1]:
            raise DataError("A snapshot lies before the history's start or after its end.")
        waves = [self.network_at(time) for time in moments]
        absent = [~self.presence.at(time, len(self.actors)) for time in moments]
        layers = self.space.layers or ((self.name, self.space.states),)
        networks = {
            name: Network(
                [sparse.csr_array((own[w.data], w.indices, w.indptr), w.shape) for w in waves],
                kind=self.space.kind,
                states={state: [code] for code, state in enumerate(states)},
                senders=self.actors,
                absent=absent,
                structural=False,
            )
            for (name, states), own in zip(layers, self.space.layer_states(), strict=True)
        }
        attributes = {name: self._values(track, moments) for name, track in self.attributes.items()}
        return Panel(networks, attributes, self.dyadic, times=moments)

    def _values(self, track: people.Track, moments: Floats) -> NDArray[Any]:
        """An attribute for each actor, and for each wave if it ever changes."""
        values = track.values
        if len(values) > len(self.actors):
            values = values[track.rows_at(np.arange(len(self.actors))[:, None], moments)]
        if track.categories is None:
            return values
        text = np.array([*track.categories, None])[np.nan_to_num(values, nan=-1).astype(int)]
        return pd.DataFrame(text, self.actors).astype(pd.CategoricalDtype(list(track.categories)))

    def arrays(self) -> dict[str, NDArray[Any]]:
        records: dict[str, Any] = {"changes": self.changes, "presence": self.presence}
        records |= {f"attribute{k}": track for k, track in enumerate(self.attributes.values())}
        matrices = {"initial": self.initial}
        matrices |= {f"dyadic{k}": matrix for k, matrix in enumerate(self.dyadic.values())}
        return {
            f"{prefix}_{name}": value
            for prefix, record in records.items()
            for name, value in vars(record).items()
            if isinstance(value, np.ndarray)
        } | {
            f"{prefix}_{part}": getattr(matrix, part)
            for prefix, matrix in matrices.items()
            for part in SPARSE_PARTS
        }
