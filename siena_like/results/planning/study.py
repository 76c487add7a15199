"""Runs the replications of a power study."""

from __future__ import annotations

import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from siena_like.errors import DataError, EstimationError, ModelError
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.methods import METHODS, Method
from siena_like.estimators.moments.fitting import shows_progress
from siena_like.estimators.saom import assumed, starts
from siena_like.messages import quiet, warn
from siena_like.model.parameters import Kind, kind_of
from siena_like.numerics import Floats
from siena_like.results.coefficients import coefficients, normal_quantile, parameter_names
from siena_like.results.planning.designs import Design, Truth
from siena_like.results.planning.power import Power
from siena_like.simulation.actors.process import Process
from siena_like.simulation.batches import thread_count
from siena_like.simulation.executors import Workers
from siena_like.simulation.what_if.course import Setup

_DEVIATION = re.compile(r"(.*:\s*)?sd\[(.+)\]")
_FIGURES = ("estimate", "std_error", "conf_low", "conf_high")


@dataclass(frozen=True)
class Study:
    """What each replication needs. `truths` has one for each design."""

    formulas: list[str]
    method: str
    options: Mapping[str, Any]
    designs: list[Design]
    truths: list[Truth]
    alpha: float
    seed: int

    def replicate(self, task: tuple[int, int]) -> list[dict[str, Any]] | str:
        """The rows of a fit to simulated data, or why there are none."""
        design, method = self.designs[task[0]], METHODS[self.method]
        random = np.random.default_rng([self.seed, task[1]])
        run = {"seed": int(random.integers(2**31)), "n_jobs": 1, "progress": False}
        options = {**self.options, **{k: v for k, v in run.items() if k in method.option_names}}
        try:
            with quiet():
                panels = self.truths[task[0]].sample(design, random)
                found = method.estimator.fit(
                    self.formulas, panels, method.estimator.options(**options)
                )
        except (EstimationError, DataError) as error:
            return str(error)
        if not found.converged:
            return f"The fit did not converge. {' '.join(found.notes[:1])}"
        columns = coefficients(found, self.alpha)._asdict()
        rows = [
            {"variable": variable, "term": term} | {name: columns[name][k] for name in _FIGURES}
            for k, (variable, term) in enumerate(found.names)
            if kind_of(term) in (Kind.EFFECT, Kind.SD) and not found.fixed[k]
        ]
        return (
            rows if np.isfinite([row["std_error"] for row in rows]).all() else "No standard errors."
        )


def _split_deviations(params: Any) -> tuple[Any, dict[str, Any]]:
    """The values of the terms, and those of `sd[term]` under the term's name."""
    named = params
    if isinstance(params, Fitted):
        named = dict(zip(parameter_names(params.estimate), params.estimate.values, strict=True))
    if not hasattr(named, "items"):
        return params, {}
    found = {name: _DEVIATION.fullmatch(str(name)) for name, _ in named.items()}
    deviations = {(own[1] or "") + own[2]: named[name] for name, own in found.items() if own}
    rest = {name: named[name] for name, own in found.items() if not own}
    return params if isinstance(params, Fitted) else rest, deviations


def _truth(process: Process, setup: Setup, theta: Floats, deviations: Mapping[str, Any]) -> Truth:
    values = np.nan_to_num(starts.given_values(process, deviations, "sd[...] in params"))
    if (values < 0).any() or values[process.is_rate].any():
        raise ModelError("sd[term] is a standard deviation of an effect between groups: 0 or more.")
    return Truth.of(process, setup, theta, values)


def truth_of_fit(fit: Fitted, start: Any, params: Any) -> Truth:
    """New groups share the population's effects, not those of the groups that were observed."""
    model = assumed.of_fit(fit, "A power study")
    process, (params, deviations) = model.process, _split_deviations(params)
    population = starts.given_values(process, fit, "the fit")
    theta = np.where(process.is_rate, model.theta, population)
    theta = assumed.overridden(process, theta, params)
    known = _split_deviations(fit)[1]
    return _truth(process, model.course(start).setup, theta, known | deviations)


def truth_of_values(
    formulas: list[str], start: Any, params: Any, designs: list[Design], options: Mapping[str, Any]
) -> Truth:
    if start is None or params is None:
        raise ModelError("Give a Fit; or a formula with a start and the parameters' values.")
    (params, deviations), waves = _split_deviations(params), designs[-1].waves
    model = assumed.of_values(formulas, start, params, waves, {**options, "conditional": False})
    return _truth(model.process, model.setup, model.theta, deviations)


def planned(
    formulas: list[str],
    method: Method,
    options: Mapping[str, Any],
    designs: list[Design],
    truth: Truth,
    hold_degree: bool,
    alpha: float,
    seed: int,
) -> Study:
    """Refuses what would fail in every replication."""
    if not method.is_actor_oriented:
        raise ModelError(
            f"method={method.name!r} estimates another model than the actor-oriented one that is "
            "simulated, so its bias and coverage have no meaning."
        )
    if options.get("checkpoint") is not None:
        raise ModelError("A checkpoint belongs to one fit, so a power study cannot take one.")
    normal_quantile(alpha)
    method.estimator.options(**options)
    _require_same_periods(truth, designs)
    truths: dict[Design, Truth] = {}
    for size in dict.fromkeys(sizes := [replace(own, nonresponse=0.0) for own in designs]):
        random = np.random.default_rng([seed, 0, 1])
        truths[size] = truth.at_same_degree(size, random) if hold_degree else truth
    return Study(formulas, method.name, options, designs, [truths[k] for k in sizes], alpha, seed)


def run_study(
    study: Study, n: int, n_jobs: int | None, executor: Any, progress: bool | None
) -> Power:
    tasks = [(design, k) for design in range(len(study.designs)) for k in range(n)]
    with ExitStack() as stack:
        if executor is None and (threads := thread_count(n_jobs)) > 1:
            executor = ThreadPoolExecutor(threads)
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        bar = tqdm(desc="power", total=len(tasks), unit="fit", disable=not shows_progress(progress))
        answers = Workers(executor, study).map(
            Study.replicate, tasks, stack.enter_context(bar).update
        )
    return _collected(study, n, tasks, answers)


def _collected(study: Study, n: int, tasks: list[tuple[int, int]], answers: list[Any]) -> Power:
    process = Process(*study.truths[0].arguments)
    sizes = [t.sizes(design) for t, design in zip(study.truths, study.designs, strict=True)]
    values = [_true_values(process, truth) for truth in study.truths]
    rows, failures = [], []
    for (design, k), answer in zip(tasks, answers, strict=True):
        place = {**sizes[design], "replication": k + 1}
        if isinstance(answer, str):
            failures.append(place | {"reason": answer})
        else:
            rows += [
                place | row | {"truth": values[design][row["variable"], row["term"]]}
                for row in answer
            ]
    failed = pd.DataFrame(failures, columns=[*sizes[0], "replication", "reason"])
    if not rows:
        why = failed["reason"].mode()[0] if failures else "The model has no free effect."
        raise EstimationError(f"None of the {len(tasks)} fits gave an estimate. {why}")
    if failures:
        warn(
            f"{len(failures)} of {len(tasks)} fits failed; `failures` says why. Power, bias and "
            "coverage are of the others, and `power_of_all` counts a failure as no finding."
        )
    return Power(
        pd.DataFrame(rows),
        failed,
        pd.DataFrame(sizes),
        n,
        study.alpha,
        study.method,
        study.seed,
        any(t.is_shifted for t in study.truths),
    )


def _true_values(process: Process, truth: Truth) -> dict[tuple[str, str], float]:
    values = {}
    for own, value, spread in zip(
        process.parameters, truth.theta[0], truth.deviations, strict=True
    ):
        values[own.variable, own.label] = value
        values[own.variable, Kind.SD.label(own.label)] = spread
    return values


def _require_same_periods(truth: Truth, designs: list[Design]) -> None:
    """Time dummies are numbered by the periods of the start."""
    process, panels = Process(*truth.arguments), truth.setup.panels
    if not any(own.term and own.term.period for own in process.parameters):
        return
    own_waves = [panel.n_waves for panel in process.specification.panels]
    for design in designs:
        waves = [design.waves or panel.n_waves for panel in panels]
        if waves != own_waves or (design.groups or len(panels)) != len(own_waves):
            raise ModelError("A model with period() dummies keeps its own waves and groups.")
