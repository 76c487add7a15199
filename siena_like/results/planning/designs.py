"""The designs of a planned study, and the data that each would give under a model."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from numbers import Real
from typing import Any

import numpy as np

from siena_like.arguments import whole_number
from siena_like.data import Panel
from siena_like.data.derived.samples import resampled, with_nonresponse
from siena_like.data.derived.waves import with_complete_start
from siena_like.errors import ModelError
from siena_like.estimators.saom import assumed
from siena_like.limits import MAX_ACTORS
from siena_like.model.terms.specification import used_networks
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.batches import Runaway, draw_seeds
from siena_like.simulation.what_if.course import Course, Runner, Setup

_FEWEST_ACTORS = 5
_PILOT_STARTS, _PILOT_RUNS = 10, 6
_WIDEST_SHIFT, _HALVINGS = 2.0, 9


@dataclass(frozen=True)
class Design:
    """None stands for as many as the start has."""

    actors: int | None
    groups: int | None
    waves: int | None
    nonresponse: float


def all_designs(actors: Any, groups: Any, waves: Any, nonresponse: Any) -> list[Design]:
    """Every combination. Each argument is one value or several."""
    axes = (
        _values("actors", actors, lambda v: whole_number("actors", v, _FEWEST_ACTORS, MAX_ACTORS)),
        _values("groups", groups, lambda v: whole_number("groups", v, 1)),
        _values("waves", waves, assumed.wave_count),
        _values("nonresponse", 0.0 if nonresponse is None else nonresponse, _share),
    )
    return [Design(*values) for values in product(*axes)]


def _values(name: str, given: Any, checked: Callable[[Any], Any]) -> list[Any]:
    if given is None:
        return [None]
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values or any(value is None for value in values):
        raise ModelError(f"{name}= takes a number or a list of numbers, not {given!r}.")
    return sorted(set(map(checked, values)))


def _share(value: Any) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < 1:
        raise ModelError(f"nonresponse is a share from 0 to below 1, such as 0.1; not {value!r}.")
    return float(value)


@dataclass(frozen=True)
class Truth:
    """The process that makes the data, in a form that can be sent to workers.

    theta: the model's groups x parameters
    deviations: of each parameter between groups
    """

    arguments: tuple[Any, ...]
    setup: Setup
    theta: Floats
    deviations: Floats
    is_shifted: bool = False

    @classmethod
    def of(cls, process: Process, setup: Setup, theta: Floats, deviations: Floats) -> Truth:
        names = [equation.variable for equation in process.equations]
        panels = [with_complete_start(panel, names) for panel in setup.panels]
        return cls(process.arguments, replace(setup, panels=panels), theta, deviations)

    def sizes(self, design: Design) -> Mapping[str, float]:
        """With the mean number of actors in a group, and the most waves."""
        panels = [self.setup.panels[k] for k in self._groups(design)]
        actors = design.actors or round(np.mean([panel.n_actors for panel in panels]))
        waves = design.waves or max(panel.n_waves for panel in panels)
        return vars(design) | {"actors": actors, "groups": len(panels), "waves": waves}

    def sample(self, design: Design, random: np.random.Generator) -> list[Panel]:
        course = self._course(Process(*self.arguments), design, random)
        (run,) = Runner(course).runs(self._thetas(course, random), draw_seeds(random, 1, course))
        panels = course.as_panels(run)
        return [with_nonresponse(own, list(run), design.nonresponse, random) for own in panels]

    def at_same_degree(self, design: Design, random: np.random.Generator) -> Truth:
        """With the intercepts at which a design of another size keeps the start's mean degrees."""
        process = Process(*self.arguments)
        intercepts = {
            own.variable: k
            for k, own in enumerate(process.parameters)
            if own.variable in process.networks and own.term and own.term.is_intercept
            if own.term.fixed is None
        }
        sizes = {self.setup.panels[k].n_actors for k in self._groups(design)}
        if not intercepts or design.actors is None or sizes == {design.actors}:
            return self
        # One round of the groups tells as much as many.
        own_groups, growth = len(self.setup.panels), design.actors / np.mean(list(sizes))
        design = replace(design, groups=min(design.groups or own_groups, own_groups))
        pilots = self._pilots(process, replace(design, actors=None), random)
        target, pilots = _degrees(pilots, intercepts, 0.0), self._pilots(process, design, random)
        shift, step = np.zeros(len(process.parameters)), _WIDEST_SHIFT / 2
        at = list(intercepts.values())
        shift[at] = -math.log(growth) / 2
        for _ in range(_HALVINGS):
            shift[at] += np.where(_degrees(pilots, intercepts, shift) < target, step, -step)
            step /= 2
        return replace(self, theta=self.theta + shift, is_shifted=True)

    def _groups(self, design: Design) -> list[int]:
        count = len(self.setup.panels)
        return [k % count for k in range(design.groups or count)]

    def _course(self, process: Process, design: Design, random: np.random.Generator) -> Course:
        panels = [self.setup.panels[k] for k in self._groups(design)]
        like = [self.setup.like[k] for k in self._groups(design)]
        if design.actors:
            network = [*used_networks(process.equations), *panels[0].networks, ""][0]
            panels = [resampled(panel, design.actors, network, random) for panel in panels]
        return Course(process, replace(self.setup, panels=panels, like=like, waves=design.waves))

    def _thetas(self, course: Course, random: np.random.Generator) -> Floats:
        thetas = assumed.on_course(course, self.theta[None])
        return thetas + self.deviations[course.sources] * random.standard_normal(thetas.shape)

    def _pilots(self, process: Process, design: Design, random: np.random.Generator) -> list[Any]:
        courses = [self._course(process, design, random) for _ in range(_PILOT_STARTS)]
        plain = replace(self, deviations=0 * self.deviations)
        return [
            (Runner(own), plain._thetas(own, random), draw_seeds(random, _PILOT_RUNS, own))
            for own in courses
        ]


def _degrees(pilots: Sequence[Any], names: Iterable[str], shift: Any) -> Floats:
    """The mean degree of each network over the simulated waves."""
    found = []
    try:
        for runner, thetas, seeds in pilots:
            own = np.broadcast_to(shift, len(runner.process.model.parameters))[
                runner.process.sources
            ]
            for run in runner.runs(thetas + own, seeds):
                found.append([np.mean([x.nnz / x.shape[0] for x in run[name]]) for name in names])
    except Runaway:
        return np.full(len(list(names)), np.inf)
    return np.asarray(np.mean(found, axis=0))
