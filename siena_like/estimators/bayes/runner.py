"""Advances the chains on threads or on an executor.

A chain is a `Snapshot` between tasks, random numbers included. So its draws do not depend on where
it runs, nor on how its iterations are divided into tasks.
"""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.data import Panel
from siena_like.estimators.bayes.layout import HELD, Layout
from siena_like.estimators.bayes.paths import Paths
from siena_like.estimators.bayes.priors import Prior
from siena_like.estimators.bayes.sampler import Sampler, State
from siena_like.estimators.identification import require_independent
from siena_like.numerics import Floats
from siena_like.simulation.batches import TaskRunner
from siena_like.simulation.chains.chain import likelihood_process

Snapshot = dict[str, NDArray[Any]]

_SCATTER = 0.4  # of the chains' first intercepts and log rates
_FIRST_SD = 0.3


class Hierarchy:
    """A process with the population of its groups. `options` are a fit's."""

    def __init__(
        self, formulas: Sequence[str], panels: Sequence[Panel], options: Mapping[str, Any]
    ) -> None:
        self.process = process = likelihood_process(formulas, panels, options, "bayes")
        self.periods, self.local = process.periods, process.local
        self.layout = Layout(process, options["random"])
        self.prior = Prior(self.layout, options["prior"])
        own = {name: options[name] for name in ("random", "prior")}
        self.arguments = list(formulas), list(panels), process.arguments[2] | own


@dataclass(frozen=True)
class Task:
    """Some iterations of one chain, of which every `thin`th is kept. `threads` share the groups."""

    snapshot: Snapshot
    iterations: range
    thin: int
    threads: int


class Runner(TaskRunner[Hierarchy]):
    def advance(
        self, snapshots: Sequence[Snapshot], iterations: range, thin: int, remote_threads: int
    ) -> tuple[list[Snapshot], Floats]:
        """The chains after these iterations, and their draws: chains x draws x `State.flat`."""
        threads = remote_threads if self._workers else max(1, self._threads // len(snapshots))
        results = list(self._results([Task(own, iterations, thin, threads) for own in snapshots]))
        self.on_progress(len(iterations))
        return [snapshot for snapshot, _ in results], np.array([draws for _, draws in results])

    def run_task(self, task: Task) -> tuple[Snapshot, Floats]:
        paths, snapshot, generator = self._paths(), task.snapshot, np.random.default_rng()
        generator.bit_generator.state = json.loads(str(snapshot["generator"]))
        state = State(*(snapshot[field.name].copy() for field in fields(State)))
        if task.iterations.start:
            paths.restore(snapshot)
        else:
            paths.restart(generator)
        sampler, draws = Sampler(state, self.process.prior, paths, generator), []
        with ThreadPoolExecutor(task.threads) as pool, np.errstate(all="ignore"):
            paths.pool, paths.threads = pool, task.threads
            for number in task.iterations:
                sampler.iterate(number)
                if number == 0:
                    self._require_identified(paths, state)
                if (number + 1) % task.thin == 0:
                    draws.append(state.flat())
        kept = np.reshape(draws, (len(draws), len(state.flat())))
        return _snapshot(state, generator) | paths.save(), kept

    def _paths(self) -> Paths:
        if not hasattr(self._own, "paths"):
            with self._building:
                model = self.process
                self._own.paths = Paths(model.layout, model.prior.is_plain_rate, self._stop)
        found: Paths = self._own.paths
        return found

    def _require_identified(self, paths: Paths, state: State) -> None:
        """A vague prior would hide it, if the data say nothing. One's own prior may stand in."""
        layout = self.process.layout
        vague = self.process.prior.is_default | (self.process.prior.precision == 0)
        asked = np.flatnonzero(vague & ~layout.is_rate)
        neutral = paths.expand(state.effects * layout.is_rate, np.arange(layout.n_groups))
        information = neutral.information.sum(axis=0)[np.ix_(asked, asked)]
        require_independent(information, [layout.names[k] for k in asked])


def first_snapshots(model: Hierarchy, theta: Floats, chains: int, seed: int) -> list[Snapshot]:
    """Chains that start apart, around these parameters of the simulator."""
    layout, prior, snapshots = model.layout, model.prior, []
    size = len(layout.columns)
    mean = np.array([theta[layout.column_of == column].mean() for column in range(size)])
    intercepts = [bool(p.term and p.term.is_intercept) for p in model.process.parameters]
    scattered = layout.is_rate.copy()
    scattered[layout.column_of[(layout.column_of != HELD) & intercepts]] = True
    for generator in np.random.default_rng(seed).spawn(chains):
        own = mean + _SCATTER * scattered * generator.standard_normal(size)
        own[prior.is_plain_rate] = np.exp(own[prior.is_plain_rate])
        variances = np.minimum(prior.scales, _FIRST_SD) ** 2
        given = prior.conjugate
        covariance = given.scatter / given.df if given else np.diag(variances)
        usual = np.zeros((layout.n_groups, size, size))
        effects, turns = np.tile(own, (layout.n_groups, 1)), np.ones(layout.n_groups, np.int64)
        state = State(effects, own, covariance, variances, usual, turns, np.ones(1))
        snapshots.append(_snapshot(state, generator))
    return snapshots


def _snapshot(state: State, generator: np.random.Generator) -> Snapshot:
    return vars(state) | {"generator": np.array(json.dumps(generator.bit_generator.state))}
