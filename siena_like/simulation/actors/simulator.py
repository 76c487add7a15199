"""Runs batches of simulations on threads or on an executor.

Every simulation of a period has its own seed and starts from a clean state, so results do not
depend on how the work is divided.
"""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from siena_like.arguments import whole_number
from siena_like.errors import EstimationError
from siena_like.model.kernels.graphs import to_sparse
from siena_like.numerics import Floats
from siena_like.simulation.actors import engine
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.workspace import Workspace
from siena_like.simulation.executors import Workers

Seeds = NDArray[np.int64]

_MOST_THREADS = 16
_TASKS_PER_THREAD, _SHORTEST_TASK = 12, 0.008
_SIMULATIONS_PER_TASK, _SIMULATIONS_PER_REMOTE_TASK = 500, 25


class Runaway(EstimationError):
    """A simulation cannot be completed at these parameters."""

    def __init__(self, message: str, ministeps: int = 0) -> None:
        super().__init__(message)
        self.ministeps = ministeps


@dataclass(frozen=True)
class Batch:
    """Simulations x periods, and for `statistics` and `scores` x local parameters."""

    seeds: Seeds
    statistics: Floats
    scores: Floats
    times: Floats
    steps: Floats

    def __len__(self) -> int:
        return len(self.seeds)

    def __getitem__(self, rows: NDArray[np.bool_]) -> Batch:
        return Batch(*(own[rows] for own in vars(self).values()))

    def __add__(self, other: Batch) -> Batch:
        return Batch(*(np.concatenate([own, vars(other)[k]]) for k, own in vars(self).items()))


def draw_seeds(generator: np.random.Generator, n: int, process: Process) -> Seeds:
    return generator.integers(0, 2**63, (n, len(process.periods)), dtype=np.int64)


class Simulator:
    """Simulates a process at parameters `theta`, in which basic rates are logarithms."""

    def __init__(
        self,
        process: Process,
        n_jobs: int | None = None,
        executor: Any = None,
        path: str | None = None,
    ) -> None:
        self.process, self._path = process, path
        self.on_progress: Callable[[float], object] = lambda simulations: None
        self._threads = _thread_count(n_jobs)
        self._seconds_each = 0.0
        self._stop = np.zeros(16, np.int64)
        self._own, self._building = threading.local(), threading.Lock()
        self._pool: ThreadPoolExecutor | None = None
        self._workers = None if executor is None else Workers(executor, _Remote(process.arguments))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop[0] = 1
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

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
        output = np.empty((n, periods, 2 * size + 2))
        for (p, rows), result in zip(places, self._results(tasks), strict=True):
            output[rows, p] = result
            self.on_progress(len(result) / periods)
        self._seconds_each = (time.perf_counter() - started) * self._threads / n
        statistics, scores = output[..., :size], output[..., size : 2 * size]
        return Batch(seeds, statistics, scores, output[..., -2], output[..., -1])

    def ends(self, theta: Floats, seeds: Seeds) -> Iterator[dict[str, list[Any]]]:
        """For each simulation, each variable's value at the end of every period."""
        if self._workers:
            pieces = np.array_split(seeds, -(-len(seeds) // _SIMULATIONS_PER_REMOTE_TASK))
            for part in self._workers.map(_Remote.ends, [(theta, piece) for piece in pieces]):
                yield from part
            return
        for row in seeds:
            ends: dict[str, list[Any]] = {e.variable: [] for e in self.process.equations}
            for number in range(len(row)):
                workspace, _ = self._simulate(theta, number, row[number : number + 1], False)
                for name, graph in workspace.graphs.items():
                    ends[name].append(to_sparse(graph))
                for name, behaviour in workspace.behaviours.items():
                    ends[name].append(behaviour.levels.astype(np.int64))
            yield ends

    def run_task(self, task: tuple[Floats, int, Seeds]) -> Floats:
        workspace, raw = self._simulate(*task)
        maps = self.process.statistic_maps[workspace.number]
        # einsum, unlike BLAS, starts no threads and gives each row the same bits in any batch.
        statistics = np.einsum("sl,kl->sk", raw[:, : len(maps)], maps)
        scores = np.einsum("sr,rl->sl", raw[:, len(maps) : -2], workspace.weights)
        return np.hstack([statistics, scores, raw[:, -2:]])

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

    def _results(self, tasks: list[tuple[Floats, int, Seeds]]) -> Iterator[Floats]:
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

    def _simulate(
        self, theta: Floats, number: int, seeds: Seeds, measuring: bool = True
    ) -> tuple[Workspace, Floats]:
        workspaces, room = vars(self._own), 1
        while True:
            if str(number) not in workspaces:
                with self._building:
                    workspace = Workspace(self.process, number, self._stop, room, self._path)
                    workspaces[str(number)] = workspace
            workspace = workspaces[str(number)]
            workspace.set_parameters(theta)
            workspace.set_measuring(measuring)
            raw = np.empty((len(seeds), sum(workspace.weights.shape) + 2))
            status = engine.simulate_period(workspace.period, not workspace.prepared, seeds, raw)
            workspace.prepared = True
            if status == engine.DONE:
                return workspace, raw
            if status != engine.OUT_OF_ROOM:
                raise Runaway(self._explain(status, number), int(workspace.period.steps))
            room = 4 * workspaces.pop(str(number)).room

    def _explain(self, status: int, number: int) -> str:
        if status == engine.NOT_A_NUMBER:
            return f"In period {number + 1} the weight of a choice is not a finite number."
        if self.process.is_conditional(number):
            return f"Period {number + 1} never reaches the observed amount of change."
        return f"Period {number + 1} takes too many ministeps: a rate is too high."


class _Remote:
    """What a worker needs to simulate. It builds its simulator once."""

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.arguments = arguments
        self._simulator: Simulator | None = None

    def __reduce__(self) -> Any:
        return _Remote, (self.arguments,)

    def run(self, task: tuple[Floats, int, Seeds]) -> Floats:
        return self._own().run_task(task)

    def ends(self, task: tuple[Floats, Seeds]) -> list[dict[str, list[Any]]]:
        return list(self._own().ends(*task))

    def _own(self) -> Simulator:
        self._simulator = self._simulator or Simulator(Process(*self.arguments), n_jobs=1)
        return self._simulator


def _thread_count(n_jobs: int | None) -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if n_jobs is None or n_jobs == -1:
        return min(usable or 1, _MOST_THREADS)
    return whole_number("n_jobs", n_jobs, 1, why="Or give -1 for all processors.")
