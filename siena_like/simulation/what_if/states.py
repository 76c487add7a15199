"""The moments at which choices are examined: observed waves, and times within simulated periods."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from siena_like.model.kernels.binding import Scene
from siena_like.model.kernels.graphs import fixed_graph
from siena_like.model.kernels.period_data import select
from siena_like.model.terms.specification import used_networks
from siena_like.numerics import Floats
from siena_like.simulation.actors.plan import acting
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.actors.workspace import Workspace
from siena_like.simulation.what_if.options import Flags, Ministeps, Objective, Options
from siena_like.simulation.what_if.periods import spliced


@dataclass(frozen=True)
class Moment:
    """`weights` says how much each actor's choice counts. It holds until the next simulation."""

    ministeps: Ministeps
    weights: Floats
    present: Flags
    at_wave: bool

    def options(self) -> Iterator[Options]:
        return self.ministeps.options(self.weights, self.present, self.at_wave)


def at_wave(objective: Objective, number: int) -> Moment:
    """The start of a period, as its simulations have it."""
    data = objective.process.periods[number]
    ministeps = Ministeps(objective, number, Scene(data, objective.variable))
    composition = objective.process.compositions[number]
    one_mode = objective.is_behaviour or data.kind(objective.variable) != "two-mode"
    weights = acting(composition, ministeps.fixed, one_mode)[0].astype(float)
    return Moment(ministeps, weights, composition.active, True)


def as_in_rsiena(objective: Objective, number: int) -> Moment:
    """The start of a period as `sienaRI` has it: the state of statistics, not of simulations.

    Ties that are missing at either end are absent, and a missing behaviour is 0. Everybody acts.
    Of a network's restrictions only structural values count, and those only if it is one-mode.
    """
    process, name = objective.process, objective.variable
    data, gaps = process.periods[number], ("missing_start", "missing_end")
    scene = Scene(data, name)
    scene.graphs = {own: data.start_graph(own, *gaps) for own in used_networks(process.equations)}
    for own in process.specification.behaviours:
        record = scene.behaviours[own] = data.behaviour_record(own)
        missing = data.behaviour(own).missing[data.period]
        record.levels[missing], record.values[missing] = 0.0, -record.mean
    if not objective.is_behaviour:
        network = data.network(name)
        ties = select(network.start, data.dyad_set(name, *gaps), inside=False)
        ties = spliced(ties, network.end, network.fixed_end)
        ties = spliced(ties, network.start, network.fixed_start)
        scene.graphs[name] = fixed_graph(ties, data.kind(name))
    ministeps = Ministeps(objective, number, scene)
    if objective.is_behaviour:
        ministeps.levels = data.behaviour_record(name).levels
    else:
        ministeps.up_only = ministeps.down_only = False
        ministeps.held_ties, ministeps.max_degree = [], None
        ministeps.fixed = None if data.kind(name) == "two-mode" else ministeps.fixed
    return Moment(ministeps, np.ones(data.n), np.ones(data.n, bool), False)


class Paths(Simulator):
    """Simulates an unconditional period up to a time, and gives the moment there."""

    def __init__(self, process: Process) -> None:
        super().__init__(process, 1)
        self._bound: dict[tuple[Workspace, str], Ministeps] = {}

    def moment(
        self, objective: Objective, theta: Floats, number: int, time: float, seed: int
    ) -> Moment:
        """Each actor weighs as its rate, so that averages are over the ministeps of a period."""
        workspace, name = self._stopped(theta, number, time, seed), objective.variable
        place = [equation.variable for equation in self.process.equations].index(name)
        rates, n = workspace.period.variables[place].rates, workspace.data.n
        weights = rates.acts[rates.stage * n :][:n] * rates.basic / time ** self._power(name)
        if rates.n_terms:
            weights = weights * rates.tree[rates.width :][:n]
        present = self.process.compositions[number].active_at(time)
        return Moment(self._reader(objective, workspace), weights, present, False)

    def contributions(self, theta: Floats, number: int, seed: int) -> list[pd.DataFrame]:
        """For each ministep of one run, what each option would change in each term's statistic.

        The columns are alters from 1, and last no change in a two-mode network; or the steps -1, 0
        and 1. An option that is not open has NaN. `attrs` has the variable and ego.
        """
        steps, seeds = self.ministeps(theta, number, seed), np.array([seed])
        workspace, output = self._simulate(theta, number, seeds, False, True)
        period = workspace.period
        readers = [
            self._reader(Objective(self.process, e), workspace) for e in self.process.equations
        ]
        found, limit = {}, period.step_limit
        # The run is made again up to each step, so that the engine alone knows how states change.
        for stop in range(period.steps):
            period.step_limit = stop
            workspace.simulate(seeds, output)
            if (k := period.n_logged) < len(steps["ego"]):
                found[k] = readers[steps["variable"][k]].contributions(int(steps["ego"][k]))
        period.step_limit = limit
        return list(found.values())

    def _reader(self, objective: Objective, workspace: Workspace) -> Ministeps:
        if (key := (workspace, objective.variable)) not in self._bound:
            scene = Scene(workspace.data, key[1], False, workspace.graphs, workspace.behaviours)
            self._bound[key] = Ministeps(objective, workspace.number, scene)
        return self._bound[key]

    def _power(self, name: str) -> float:
        return 0.5 if self.process.is_pairwise(name) else 1.0  # pairs meet at the square of a rate

    def _stopped(self, theta: Floats, number: int, time: float, seed: int) -> Workspace:
        """The first part of a period is a whole one at lower rates, with its events spread out."""
        process, seeds = self.process, np.array([seed], np.int64)
        powers = np.array([self._power(parameter.variable) for parameter in process.parameters])
        slowed = theta + process.is_rate * powers * math.log(time)
        events = process.compositions[number].times
        while True:
            workspace, _ = self._simulate(slowed, number, seeds[:0], False)
            workspace.period.event_times = events / time
            workspace.period.n_events = int((events < time).sum())
            if self._simulate(slowed, number, seeds, False)[0] is workspace:  # else it has grown
                return workspace
