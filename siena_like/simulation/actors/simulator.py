"""Simulates the periods of an actor-oriented process, with a workspace for each thread."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.numerics import Floats
from siena_like.simulation.actors import engine
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.workspace import Workspace
from siena_like.simulation.batches import BatchSimulator, Runaway, Seeds


class Simulator(BatchSimulator[Process]):
    """Simulates a process at parameters `theta`, in which basic rates are logarithms."""

    def __init__(
        self,
        process: Process,
        n_jobs: int | None = None,
        executor: Any = None,
        path: str | None = None,
    ) -> None:
        super().__init__(process, n_jobs, executor)
        self._path = path

    def run_task(self, task: tuple[Floats, int, Seeds]) -> Floats:
        workspace, raw = self._simulate(*task)
        maps = self.process.statistic_maps[workspace.number]
        # einsum, unlike BLAS, starts no threads and gives each row the same bits in any batch.
        statistics = np.einsum("sl,kl->sk", raw[:, : len(maps)], maps)
        scores = np.einsum(
            "sr,rl->sl", raw[:, workspace.period.n_statistics : -2], workspace.weights
        )
        return np.hstack([statistics, scores, raw[:, workspace.extra_columns], raw[:, -2:]])

    def _run_ends(self, theta: Floats, row: Seeds) -> dict[str, list[Any]]:
        ends: dict[str, list[Any]] = {e.variable: [] for e in self.process.equations}
        for number in range(len(row)):
            workspace, _ = self._simulate(theta, number, row[number : number + 1], False)
            for name, state in workspace.state().items():
                ends[name].append(state)
        return ends

    def ministeps(self, theta: Floats, number: int, seed: int) -> dict[str, NDArray[Any]]:
        """Those of one run of a period, with the keys of `Chain.ministeps`."""
        self.process.require_single_steps("A table of ministeps", "Use fit.simulate()")
        workspace, _ = self._simulate(theta, number, np.array([seed]), False, True)
        rows = workspace.period.log[: engine.LOGGED * workspace.period.n_logged]
        time, *others = rows.reshape(-1, engine.LOGGED).T.copy()
        if self.process.is_conditional(number):
            time /= workspace.period.time
        names = ("variable", "ego", "alter", "change")
        return {"time": time} | {k: v.astype(np.int64) for k, v in zip(names, others, strict=True)}

    def _simulate(
        self,
        theta: Floats,
        number: int,
        seeds: Seeds,
        measuring: bool = True,
        logging: bool = False,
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
            workspace.set_logging(logging)
            raw = np.empty((len(seeds), workspace.period.n_statistics + len(workspace.weights) + 2))
            status = workspace.simulate(seeds, raw)
            if status == engine.DONE:
                return workspace, raw
            if status != engine.OUT_OF_ROOM:
                raise Runaway(self._explain(status, number), int(workspace.period.steps))
            room = 4 * workspaces.pop(str(number)).room

    def _explain(self, status: int, number: int) -> str:
        if status == engine.NOT_A_NUMBER:
            also = "".join(f", or '{name}'," for name in self.process.specification.continuous)
            return f"In period {number + 1} the weight of a choice{also} is not a finite number."
        if self.process.is_conditional(number):
            return f"Period {number + 1} never reaches the observed amount of change."
        return f"Period {number + 1} takes too many steps: a rate is too high."
