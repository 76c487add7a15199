"""Runs several chains for every period, on threads or on an executor.

A task carries its chain's path and random state, so results do not depend on who runs it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.batches import Batch, TaskRunner, draw_seeds
from siena_like.simulation.chains.chain import Chain, Saved

CHAINS = 4
# The information of a path varies far less than its score, and costs more.
_SWEEPS_PER_INFORMATION = 5


@dataclass(frozen=True)
class Sweeps:
    """`batch` has the score of each path, also as its statistics, with the chains taking turns.

    `information` is that of a whole path, on average: periods x local x local parameters.
    """

    batch: Batch
    information: Floats

    def __add__(self, later: "Sweeps") -> "Sweeps":
        sizes = len(self.batch), len(later.batch)
        information = np.average([self.information, later.information], axis=0, weights=sizes)
        return Sweeps(self.batch + later.batch, information)


class ChainRunner(TaskRunner[Process]):
    """After `begin`, each `run` goes on from the paths of the last one that did not fail."""

    def begin(self, generator: np.random.Generator) -> None:
        self._paths: Sequence[int | Saved] = (
            draw_seeds(generator, CHAINS, self.process).ravel().tolist()
        )

    def run(self, theta: Floats, n: float, warming: int) -> Sweeps:
        """At least `n` sweeps in all, after each chain has made `warming` sweeps."""
        draws, local = -int(-n // (CHAINS * _SWEEPS_PER_INFORMATION)), self.process.local
        numbers = list(range(len(local))) * CHAINS
        tasks = [
            (theta[local[number]], number, path, draws, warming)
            for number, path in zip(numbers, self._paths, strict=True)
        ]
        results = []
        for result in self._results(tasks):
            results.append(result)
            self.on_progress(draws * _SWEEPS_PER_INFORMATION / len(local))
        paths, scores, informations = zip(*results, strict=True)
        self._paths = list(paths)
        by_sweep = np.stack(scores, axis=1).reshape(-1, *local.shape)
        lengths = np.reshape([len(path["times"]) for path in paths], (CHAINS, -1))
        steps = np.tile(lengths, (len(by_sweep) // CHAINS, 1))
        batch = Batch(
            np.zeros_like(steps), by_sweep, by_sweep, np.ones(steps.shape), steps, by_sweep[..., :0]
        )
        return Sweeps(batch, np.reshape(informations, (CHAINS, *local.shape, -1)).mean(axis=0))

    def run_task(self, task: Any) -> tuple[Saved, Floats, Floats]:
        local, number, path, draws, warming = task
        chains = vars(self._own)
        if str(number) not in chains:
            with self._building:
                chains[str(number)] = Chain(self.process, number, 0, self._stop)
        chain = chains[str(number)]
        chain.restore(None if isinstance(path, int) else path)
        if isinstance(path, int):
            chain.reseed(path)
        scores, informations = chain.sample(local, draws, _SWEEPS_PER_INFORMATION, warming)
        return chain.save(), scores.reshape(-1, len(local)), informations.mean(axis=0)
