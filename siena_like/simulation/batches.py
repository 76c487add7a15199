"""Runs batches of simulations on threads or on an executor.

Every simulation of a period has its own seed and starts from a clean state, so results do not
depend on how the work is divided.
"""

from __future__ import annotations

import os
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sized
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from siena_like.arguments import whole_number
from siena_like.errors import EstimationError
from siena_like.numerics import Floats
from siena_like.simulation.executors import Workers

Seeds = NDArray[np.int64]

_MOST_THREADS = 16
_TASKS_PER_THREAD, _SHORTEST_TASK = 12, 0.008
_SIMULATIONS_PER_TASK, _SIMULATIONS_PER_REMOTE_TASK = 500, 25


class Simulated(Protocol):
    """A process with independent periods. Its class, called with `arguments`, makes another.

    `local[period]` has the positions of the parameters that the period involves.
    """

    @property
    def arguments(self) -> tuple[Any, ...]: ...
    @property
    def periods(self) -> Sized: ...
    @property
    def local(self) -> NDArray[np.int64]: ...


AnyProcess = TypeVar("AnyProcess", bound=Simulated)


class Runaway(EstimationError):
    """A simulation cannot be completed at these parameters."""

    def __init__(self, message: str, steps: int = 0) -> None:
        super().__init__(message)
        self.steps = steps


@dataclass(frozen=True)
class Batch:
    """Simulations x periods, and for `statistics` and `scores` x local parameters.

    `extras` are the statistics that have no parameter, on a last axis that is mostly empty.
    """

    seeds: Seeds
    statistics: Floats
    scores: Floats
    times: Floats
    steps: Floats
    extras: Floats

    def __len__(self) -> int:
        return len(self.seeds)

    def __getitem__(self, rows: NDArray[np.bool_]) -> Batch:
        return Batch(*(own[rows] for own in vars(self).values()))

    def __add__(self, other: Batch) -> Batch:
        return Batch(*(np.concatenate([own, vars(other)[k]]) for k, own in vars(self).items()))


def draw_seeds(generator: np.random.Generator, n: int, process: Simulated) -> Seeds:
    return generator.integers(0, 2**63, (n, len(process.periods)), dtype=np.int64)


class TaskRunner(ABC, Generic[AnyProcess]):
    """Runs tasks on threads or an executor. A subclass gives up when `_stop[0]` is set."""

    def __init__(
        self, process: AnyProcess, n_jobs: int | None = None, executor: Any = None
    ) -> None:
        self.process = process
        self.on_progress: Callable[[float], object] = lambda simulations: None
        self._threads = thread_count(n_jobs)
        self._seconds_each = 0.0
        self._stop = np.zeros(16, np.int64)
        self._own, self._building = threading.local(), threading.Lock()
        self._pool: ThreadPoolExecutor | None = None
        remote = _Remote(type(self), type(process), process.arguments)
        self._workers = None if executor is None else Workers(executor, remote)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop[0] = 1
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    @abstractmethod
    def run_task(self, task: Any) -> Any: ...

    def _results(self, tasks: list[Any]) -> Iterator[Any]:
        if self._workers:
            yield from self._workers.map(_Remote.run, tasks)
            return
        # Even one thread is a worker, which leaves the main thread free to hear Ctrl-C.
        self._pool = self._pool or ThreadPoolExecutor(self._threads)
        futures = [self._pool.submit(self.run_task, task) for task in tasks]
        try:
            for future in futures:
                while not wait([future], timeout=0.2).done:
                    pass
                yield future.result()
        except Runaway:
            self._stop[0] = 1
            wait(futures)
            self._stop[0] = 0
            raise


class BatchSimulator(TaskRunner[AnyProcess]):
    """Divides simulations into tasks."""

    def run(self, theta: Floats, seeds: Seeds) -> Batch:
        n, periods = seeds.shape
        size = self.process.local.shape[1]
        pieces = self._pieces(n, periods)
        started = time.perf_counter()
        bounds = np.linspace(0, n, min(pieces, n) + 1).astype(int)
        places = [
            (p, slice(*ends))
            for p in range(periods)
            for ends in zip(bounds, bounds[1:], strict=False)
        ]
        tasks = [(theta, p, np.ascontiguousarray(seeds[rows, p])) for p, rows in places]
        output = np.empty(0)
        for (p, rows), result in zip(places, self._results(tasks), strict=True):
            output = output if output.size else np.empty((n, periods, result.shape[1]))
            output[rows, p] = result
            self.on_progress(len(result) / periods)
        self._seconds_each = (time.perf_counter() - started) * self._threads / n
        statistics, scores = output[..., :size], output[..., size : 2 * size]
        extras = output[..., 2 * size : -2]
        return Batch(seeds, statistics, scores, output[..., -2], output[..., -1], extras)

    def ends(self, theta: Floats, seeds: Seeds) -> Iterator[dict[str, list[Any]]]:
        """For each simulation, each variable's value at the end of every period."""
        if self._workers:
            pieces = np.array_split(seeds, -(-len(seeds) // _SIMULATIONS_PER_REMOTE_TASK))
            for part in self._workers.map(_Remote.ends, [(theta, piece) for piece in pieces]):
                yield from part
            return
        for row in seeds:
            yield self._run_ends(theta, row)

    @abstractmethod
    def run_task(self, task: tuple[Floats, int, Seeds]) -> Floats:
        """For each seed of one period: statistics, scores, any extras, duration and steps."""

    @abstractmethod
    def _run_ends(self, theta: Floats, row: Seeds) -> dict[str, list[Any]]:
        """One item of `ends`."""

    def _pieces(self, n: int, periods: int) -> int:
        """Into how many tasks the simulations of each period are divided."""
        if self._workers:
            return -(-n // _SIMULATIONS_PER_REMOTE_TASK)
        seconds = n * self._seconds_each
        # The progress bar moves about once a second.
        pieces = max(1, n // _SIMULATIONS_PER_TASK, int(seconds / periods))
        if self._threads == 1:
            return pieces
        # Enough tasks to keep all threads busy to the end, but none too short to be worth it.
        tasks = np.clip(seconds / _SHORTEST_TASK, self._threads, _TASKS_PER_THREAD * self._threads)
        return max(pieces, -(-int(tasks) // periods))


class _Remote:
    """What a worker needs to simulate. It builds its simulator once."""

    def __init__(self, simulator: Any, process: Any, arguments: tuple[Any, ...]) -> None:
        self._recipe = simulator, process, arguments
        self._simulator: BatchSimulator[Any] | None = None

    def __reduce__(self) -> Any:
        return _Remote, self._recipe

    def run(self, task: tuple[Floats, int, Seeds]) -> Floats:
        return self._own().run_task(task)

    def ends(self, task: tuple[Floats, Seeds]) -> list[dict[str, list[Any]]]:
        return list(self._own().ends(*task))

    def _own(self) -> BatchSimulator[Any]:
        simulator, process, arguments = self._recipe
        self._simulator = self._simulator or simulator(process(*arguments), n_jobs=1)
        return self._simulator


def thread_count(n_jobs: int | None, most: int = _MOST_THREADS) -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if n_jobs is None or n_jobs == -1:
        return min(usable or 1, most)
    return whole_number("n_jobs", n_jobs, 1, why="Or give -1 for all processors.")
