"""The periods of a what-if simulation, and the simulator that runs them one after another."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like import data
from siena_like.data.derived.waves import going_both_ways, with_outcomes, with_waves
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.parameters import rate_label
from siena_like.model.terms.actor_options import ActorOptions
from siena_like.model.terms.parts import Specification
from siena_like.model.terms.specification import among_stayers
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.batches import Seeds
from siena_like.simulation.what_if.periods import OtherPeriod, State, on_codes_of

Run = dict[str, list[Any]]  # [variable][period]


@dataclass(frozen=True)
class Setup:
    """What to simulate.

    like: for each panel, the model's group whose coding and rates it takes
    waves: of each group; by default as many as its panel has
    chained: whether a period starts where the one before ended, even if it has an observed start
    constrained: False drops the relations between networks that the model's data show
    """

    panels: Sequence[data.Panel]
    like: Sequence[int]
    waves: int | None = None
    chained: bool = True
    constrained: bool = True


class Course(Process):
    """An unconditional process on the data of a `Setup`.

    Each period follows one of the `model`: the one with its place in the group, or else the last.
    `sources` has, for each parameter, the position of the model's parameter that gives its value.
    """

    periods: list[OtherPeriod]  # type: ignore[assignment]

    def __init__(self, model: Process | tuple[Any, ...], setup: Setup) -> None:
        self.model = model = model if isinstance(model, Process) else Process(*model)
        self.setup, self.arguments = setup, (model.arguments, setup)  # type: ignore[assignment]
        self.equations, self.networks, self.idle = model.equations, model.networks, model.idle
        self.conditioned, self.model_type = None, model.model_type
        self.absorbing, self.offset = model.absorbing, model.offset
        self.second_step, self.contemporaneous = model.second_step, []
        self.constraints = model.constraints if setup.constrained else []
        coded = on_codes_of(model.specification.panels, setup.panels)
        self.panels = [with_waves(panel, setup.waves or panel.n_waves) for panel in coded]
        whole = Specification(tuple(self.panels), model.specification.equations)
        for own in (model.specification, whole):
            own.require_steady_columns("A what-if simulation")
        self.specification = among_stayers(whole)
        self.max_degree = ActorOptions(whole, {"max_degree": model.max_degree}).max_degree
        places, fitted = whole.periods, model.specification
        self.followed = [
            fitted.periods.index((like, min(k, fitted.panels[like].n_periods - 1)))
            for like, k in ((setup.like[group], k) for group, k in places)
        ]
        pooled: dict[Any, Any] = {}
        self.periods = [
            OtherPeriod(self.specification, place, pooled, model.periods[number])
            for place, number in zip(places, self.followed, strict=True)
        ]
        self.runs_on = [k >= (1 if setup.chained else coded[g].n_waves) for g, k in places]
        self.compositions = [data.composition(p.panel, p.period) for p in self.periods]
        self.statistic_maps = model.statistic_maps[self.followed]
        self._list_parameters()
        self.is_unchanged = self.is_rate  # so that any rate may be given as 0

    def directions(self, name: str, period: PeriodData) -> tuple[bool, bool]:
        return self.model.directions(name, period.coding)

    def distance(self, name: str, period: PeriodData) -> int:
        return self.model.distance(name, period.coding)

    def as_panels(self, run: Run) -> list[data.Panel]:
        """The groups with the waves of a chained run."""
        panels, first = [], 0
        for panel, like in zip(self.panels, self.setup.like, strict=True):
            own = {name: states[first : first + panel.n_periods] for name, states in run.items()}
            fitted = [period for period in self.model.periods if period.group == like]
            # That a simulated period went one way by chance must not restrict a later fit.
            free = [n for n in run if not any(any(self.model.directions(n, p)) for p in fitted)]
            panels.append(going_both_ways(with_outcomes(panel, own), free))
            first += panel.n_periods
        return panels

    def _list_parameters(self) -> None:
        model, count = self.model, len(self.periods)
        self.parameters, sources, columns = [], list[int](), []
        for column in model.local[self.followed].T.tolist():
            first, parameter = len(sources), model.parameters[column[0]]
            if parameter.term is None:
                is_scale = parameter.variable in self.specification.continuous
                rates = [(rate_label(p + 1, is_scale), p) for p in range(count)]
                self.parameters += [
                    replace(parameter, label=a, period=p, fixed=None) for a, p in rates
                ]
                sources += column
                columns.append(first + np.arange(count))
            else:
                self.parameters.append(parameter)
                sources.append(column[0])
                columns.append(np.full(count, first))
        self.local = np.array(columns).T
        self.sources: NDArray[np.int64] = np.array(sources)


class Runner(Simulator):
    """Simulates a course. Parameters are arrays of draws x groups x parameters."""

    process: Course

    def __init__(self, process: Course, n_jobs: int | None = 1, executor: Any = None) -> None:
        super().__init__(process, n_jobs, executor)
        # Threads of a worker share the periods, whose starts a chained run moves.
        self._moving = threading.Lock() if any(process.runs_on) else nullcontext()

    def runs(self, thetas: Floats, seeds: Seeds) -> Iterator[Run]:
        """A run for each row of seeds. Each draw serves an equal share of them, in order."""
        return self.ends(thetas, np.c_[seeds, np.arange(len(seeds)) * len(thetas) // len(seeds)])

    def _run_ends(self, theta: Floats, row: Seeds) -> Run:
        course = self.process
        run: Run = {equation.variable: [] for equation in course.equations}
        state: State = {}
        with self._moving:
            for number, period in enumerate(course.periods):
                if course.runs_on[number]:
                    period.start_from(state)
                own, seed = theta[row[-1], period.group], row[number : number + 1]
                end = self._simulate(own, number, seed, False)[0].state()
                state = period.next_wave(end) if self._is_linked(number) else end
                for name, value in (state if course.setup.chained else end).items():
                    run[name].append(value)
        return run

    def _is_linked(self, number: int) -> bool:
        return self.process.setup.chained or any(self.process.runs_on[number + 1 : number + 2])
