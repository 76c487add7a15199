"""Simulates one period of a panel again and again, each time from its observed start."""

from typing import Any

import numpy as np

from siena_like.model.risk_sets.live_network import ALL
from siena_like.model.risk_sets.panel import LivePeriod
from siena_like.numerics import Floats
from siena_like.simulation.batches import Runaway
from siena_like.simulation.transitions import engine

_BATCH = 1000  # events between chances to stop
# Of the total rate, in events for each period. Beyond it, rounding would spoil the scores.
_HIGHEST_RATE = 1e11


class PeriodRun:
    """A period of length `span`. It belongs to one thread.

    Every run begins with a copy of the same bits, so its result depends on its seed alone.
    """

    def __init__(self, live: LivePeriod, span: float, for_scores: bool) -> None:
        n, model = live.shape[0], live.model
        moves, n_slots = model.space.transitions, len(model.slots)
        self.net = live.net
        self.process = process = engine.event_process(
            live.shape,
            moves,
            n_slots,
            0,
            coefficients=np.zeros((len(moves), n_slots)),
            sender_terms=np.zeros((len(moves), n)),
            scoring=True,
            highest=_HIGHEST_RATE / span if for_scores else np.inf,
            end=span,
            horizon=span,
        )
        self._free = self.net.queue[: self.net.n_queued].copy()
        engine.settle(self.net, process)
        self._network = _Saved(live.changing)
        self._rates = _Saved([process.tree, process.readings, process.scores])
        self._coefficients = np.zeros(0)

    def set_coefficients(self, coefficients: Floats) -> None:
        """Transitions x slots, with the log rates in a last column."""
        if np.array_equal(coefficients, self._coefficients):
            return
        net, process, self._coefficients = self.net, self.process, coefficients
        self.rewind()
        process.coefficients[:] = coefficients[:, :-1]
        process.sender_terms[:] = coefficients[:, -1:]
        for array in self._rates.arrays:
            array[:] = 0
        process.now, net.n_queued = 0.0, len(self._free)
        net.queue[: len(self._free)], net.queued[self._free] = self._free, ALL
        engine.settle(net, process)
        self._rates.save()

    def rewind(self) -> None:
        """Take the network, but not the rates, back to the start."""
        self._network.restore()

    def run(self, random: np.random.Generator, most_events: float, stop: Any) -> int:
        """Leaves the end in `net` and its scores in `process`, and gives the number of events."""
        net, process = self.net, self.process
        self.rewind()
        self._rates.restore()
        process.now, process.n_events, status = 0.0, 0, engine.FULL
        while status == engine.FULL and process.n_events < most_events and not stop[0]:
            status = engine.run(net, process, process.n_events + _BATCH, random)
        if status == engine.ENDED:
            return process.n_events
        engine.settle(net, process)  # empties the queue for the next run
        if status == engine.OVERFLOW:
            raise Runaway("a rate explodes, or is not a number", process.n_events)
        raise Runaway("ties change too often: a rate is too high", process.n_events)


class _Saved:
    def __init__(self, arrays: list[Any]) -> None:
        self.arrays = arrays
        self.save()

    def save(self) -> None:
        self._copies = [array.copy() for array in self.arrays]

    def restore(self) -> None:
        for array, saved in zip(self.arrays, self._copies, strict=True):
            array[...] = saved
