"""Bounds the work of a search. It counts steps, not time, so that a seed gives one result."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from siena_like.numerics import Floats
from siena_like.simulation.batches import Batch, BatchSimulator, Runaway, Seeds

# Simulations that cost this many ordinary ones are run in parts, with a look at the budget between.
_COSTLY, _PARTS_OF_BUDGET, _SMALLEST_PART = 2.5, 16, 8


class Exhausted(Exception):
    """The search has used up its work."""


class Budget:
    """Runs simulations and charges for them. Its unit is an ordinary simulation of these data."""

    def __init__(
        self, simulator: BatchSimulator[Any], ordinary_steps: float, allowed: float
    ) -> None:
        self._simulator, self._allowed = simulator, allowed
        self._ordinary = ordinary_steps
        self._each = 1.0
        self.simulations = 0
        self._share_spent = 0.0

    def run(self, theta: Floats, seeds: Seeds, most: float) -> Batch:
        """Simulate all seeds, unless that takes the share spent beyond `most`."""
        parts: list[Batch] = []
        while len(seeds):
            if self._share_spent + len(seeds) * self._each / self._allowed > most:
                raise Exhausted
            size = len(seeds)
            if self._each > _COSTLY:
                size = max(_SMALLEST_PART, int(self._allowed / _PARTS_OF_BUDGET / self._each))
            parts.append(self._charged(theta, seeds[:size]))
            seeds = seeds[size:]
        return reduce(add, parts)

    @contextmanager
    def waived(self) -> Iterator[None]:
        spent, self._share_spent = self._share_spent, -math.inf
        try:
            yield
        finally:
            self._share_spent = spent

    def _charged(self, theta: Floats, seeds: Seeds) -> Batch:
        self.simulations += len(seeds)
        try:
            batch = self._simulator.run(theta, seeds)
        except Runaway as error:
            # How far the other simulations got depends on the threads, so it is taken as half way.
            cost = error.steps / self._ordinary + len(seeds) * self._each / 2
            self._share_spent += cost / self._allowed
            raise
        self._each = float(np.sum(batch.steps)) / self._ordinary / len(seeds)
        self._share_spent += len(seeds) * self._each / self._allowed
        return batch
