"""An actor-oriented model with values for its parameters: from a fit, or as a user assumes them.

This is all that simulation and interpretation know of a fit, whichever method made it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from siena_like.arguments import whole_number
from siena_like.data import Panel
from siena_like.data.derived.waves import (
    going_both_ways,
    start_panel,
    with_behaviours,
    with_values,
    with_waves,
)
from siena_like.errors import ConvergenceWarning, DataError, ModelError
from siena_like.estimators.fitted import Fitted, panels_of
from siena_like.estimators.methods import METHODS, is_actor_oriented
from siena_like.estimators.saom import starts
from siena_like.estimators.saom.simulate import squared_rates, theta_of
from siena_like.formula import parse
from siena_like.limits import MAX_WAVES
from siena_like.messages import listed, warn
from siena_like.model.terms.specification import as_panels, specify
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.batches import draw_seeds
from siena_like.simulation.what_if.course import Course, Run, Runner, Setup

_DRAWS_FOR_A_MEAN = 4000


@dataclass(frozen=True)
class Assumed:
    """`theta` is groups x parameters of the unconditional `process`, with rates as logarithms.

    `draw(n, random)` gives n such arrays from their uncertainty. `setup` is the model's own data.
    """

    process: Process
    theta: Floats
    setup: Setup
    draw: Callable[[int, np.random.Generator], Floats] | None = None
    is_posterior: bool = False

    def thetas(self, draws: int, random: np.random.Generator) -> Floats:
        """So many draws; or for 0, the values themselves as one."""
        return self.draw(draws, random) if draws and self.draw else self.theta[None]

    def course(self, data: Any = None, waves: Any = None, chained: bool = True) -> Course:
        """The model on its own data, on other panels, or with some of its variables replaced."""
        setup = replace(self.setup, waves=wave_count(waves), chained=chained)
        if data is None:
            return Course(self.process, setup)
        panels, groups = self._other_panels(data), len(setup.panels)
        if groups not in (1, len(panels)):
            raise DataError(
                f"The fit has {groups} groups, each with its own rates, and data= has "
                f"{len(panels)}. Give one panel for each."
            )
        like = [group % groups for group in range(len(panels))]
        return Course(self.process, replace(setup, panels=panels, like=like))

    def _other_panels(self, data: Any) -> list[Panel]:
        given = list(data) if isinstance(data, list | tuple) else [data]
        own, model = self.setup.panels, self.process.specification
        if given and all(isinstance(changes, Mapping) for changes in given):
            if len(given) != len(own):
                raise DataError(f"The fit has {len(own)} groups. Give data= as one change each.")
            given = [with_values(*pair) for pair in zip(own, given, strict=True)]
        panels = [with_behaviours(panel, model.behaviours) for panel in as_panels(given)]
        # Time dummies are numbered by the fit's periods, which these data need not have.
        most = max(panel.n_waves for panel in own)
        found = specify(self.process.arguments[0], [with_waves(panel, most) for panel in panels])
        for ours, theirs in zip(model.equations, found.equations, strict=True):
            if (ours.variable, ours.kind) != (theirs.variable, theirs.kind):
                raise DataError(
                    f"The model is of the {ours.kind} {ours.variable!r}, and these data have the "
                    f"{theirs.kind} {theirs.variable!r}."
                )
            used = (f.named("attribute") for term in ours.terms for f in term.factors)
            for name in {name for names in used for name, _ in names}:
                if len({p.attributes[name].categories is None for p in (*own, *panels)}) > 1:
                    raise DataError(f"{name!r} is text in one of the fit and data=, but not both.")
        return panels


def of_fit(fit: Fitted, purpose: str) -> Assumed:
    if not is_actor_oriented(fit.method):
        able = listed((name for name in METHODS if is_actor_oriented(name)), "or")
        raise ModelError(
            f"{purpose} needs a model of actors who choose, step by step: a fit by method {able}, "
            f"not {fit.method!r}."
        )
    panels, estimate = panels_of(fit, purpose), fit.estimate
    if not estimate.converged:
        warn("This fit did not converge, so what follows from it is unsure.", ConvergenceWarning)
    process = Process(fit.formulas, panels, {**fit.options, "conditional": False})
    setup = Setup(panels, range(len(panels)))
    sampler = METHODS[fit.method].estimator.draws if fit.method in METHODS else None
    if sampler:
        mean = sampler(estimate, process, _DRAWS_FOR_A_MEAN, np.random.default_rng(0)).mean(axis=0)
        return Assumed(process, mean, setup, lambda *how: sampler(estimate, process, *how), True)
    theta = theta_of(process, fit)

    def draw(n: int, random: np.random.Generator) -> Floats:
        drawn = theta + _normal_draws(_covariance(process, fit), n, random)
        return np.repeat(drawn[:, None], len(panels), axis=1)

    return Assumed(process, np.tile(theta, (len(panels), 1)), setup, draw)


def of_values(
    formulas: Sequence[str], start: Any, params: Any, waves: Any, options: Mapping[str, Any]
) -> Assumed:
    """`start` is a Panel, a list of them, a single network, or a mapping from names to such.

    `options` has those of the model, and for a single wave its `attributes` and `dyadic`.
    """
    is_single = not is_panels(start)
    responses = [parse(formula).response for formula in formulas]
    covariates = options.get("attributes"), options.get("dyadic")
    if is_single:
        networks = start if isinstance(start, Mapping) else _named(start, responses, *covariates)
        panel = start_panel(networks, *covariates, wave_count(waves) or 2)
        panel = with_behaviours(panel, responses)
        panels = [going_both_ways(panel, [*panel.networks, *responses])]
    elif any(given is not None for given in covariates):
        raise ModelError("attributes= and dyadic= go with a single network. A Panel has its own.")
    else:
        panels = as_panels(start)
    if options.get("conditional"):
        raise ModelError(
            "A conditional simulation ends at the change observed between two waves, so it cannot "
            "start from a single network or a simulated wave. Leave out conditional=."
        )
    process = Process(formulas, panels, {**options, "conditional": False}, estimating=False)
    for restriction in () if is_single else process.restrictions:
        warn(restriction)
    theta = np.tile(theta_of(process, params), (len(panels), 1))
    return Assumed(process, theta, Setup(panels, range(len(panels)), constrained=not is_single))


def is_panels(start: Any) -> bool:
    given = start if isinstance(start, list | tuple) else [start]
    return any(isinstance(item, Panel) for item in given)


def wave_count(waves: Any) -> int | None:
    why = "The start counts as one."
    return None if waves is None else whole_number("waves", waves, 2, MAX_WAVES, why)


def on_course(course: Course, thetas: Floats, params: Any = None) -> Floats:
    """A model's parameters as those of a course. Those that `params` names take its values."""
    return overridden(course, thetas[:, list(course.setup.like)][..., course.sources], params)


def overridden(process: Process, thetas: Floats, params: Any) -> Floats:
    if params is None:
        return thetas
    given = starts.given_values(process, params, "params")
    named = ~np.isnan(given)
    logs = starts.to_theta(process, np.where(named, given, 1.0), hold=False)
    return np.where(named, np.where(process.is_rate, logs, given), thetas)


def runs(course: Course, thetas: Floats, n: int, seed: int, executor: Any = None) -> Iterator[Run]:
    seeds = draw_seeds(np.random.default_rng(seed), n, course)
    return Runner(course, 1, executor).runs(thetas, seeds)


def _named(network: Any, responses: list[str], attributes: Any, dyadic: Any) -> dict[str, Any]:
    """A network without a name is the dependent variable that is no attribute."""
    taken = [] if attributes is None else [k[0] if isinstance(k, tuple) else k for k in attributes]
    names = [name for name in responses if name not in taken]
    if len(names) != 1:
        raise DataError(
            f"Which of {listed(responses)} is this network? Give the start as "
            '{"name": network}, and the start of a behaviour in attributes=.'
        )
    return {names[0]: network}


def _covariance(process: Process, fit: Fitted) -> Floats:
    """Of the simulator's parameters. A rate is taken as log-normal, which keeps it positive."""
    estimate = fit.estimate
    at = [estimate.names.index((p.variable, p.label)) for p in process.parameters]
    held = estimate.fixed[at] | (process.is_rate & (estimate.values[at] == 0))
    covariance = np.where(held | held[:, None], 0.0, estimate.covariance[np.ix_(at, at)])
    if not np.isfinite(np.diagonal(covariance)).all():
        raise ModelError("This fit has no standard errors, so its uncertainty cannot be drawn.")
    units = np.where(process.is_rate & ~held, estimate.values[at], 1.0)
    units *= 1 + squared_rates(process, fit)
    return np.asarray(np.nan_to_num(covariance) / np.outer(units, units))


def _normal_draws(covariance: Floats, n: int, random: np.random.Generator) -> Floats:
    """If they are many, their own mean and covariance are exact, which spares most of the noise."""
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(values.clip(min=0))) @ vectors.T
    root[:, np.diagonal(covariance) == 0] = 0.0
    draws = random.standard_normal((n, len(covariance)))
    if n > 4 * len(covariance):
        left, _, right = np.linalg.svd(draws - draws.mean(axis=0), full_matrices=False)
        draws = left @ right * np.sqrt(n - 1)
    return np.asarray(draws @ root)
