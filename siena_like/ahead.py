"""Compiles all that fits may need, in several processes, before anybody waits for it."""

import multiprocessing
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from typing import Any

from siena_like import api
from siena_like.data import Attribute, Panel
from siena_like.effects.declaration import Effect
from siena_like.effects.registry import declarations
from siena_like.estimators.methods import METHODS
from siena_like.io import datasets
from siena_like.model.kernels.addresses import compile_effect
from siena_like.native.parts import PARTS
from siena_like.native.progress import PROGRESS
from siena_like.simulation.batches import thread_count
from siena_like.simulation.transitions import simulate_history

_EFFECTS_IN_A_TASK = 20


def compile_all(n_jobs: int | None = None) -> Iterator[tuple[int, int]]:
    """Yields the number of tasks that are done, and of all tasks."""
    starts = range(0, len(_effects()), _EFFECTS_IN_A_TASK)
    tasks: list[Callable[[], None]] = [partial(_use_method, name) for name in METHODS]
    tasks += [
        _use_behaviour,
        _compile_parts,
        *(partial(_compile_effects, start) for start in starts),
    ]
    workers = thread_count(n_jobs, most=len(tasks))
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _be_quiet)
    try:
        yield 0, len(tasks)
        for done, future in enumerate(as_completed(map(pool.submit, tasks)), 1):
            future.result()
            yield done, len(tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def _be_quiet() -> None:
    PROGRESS.silent = True
    warnings.simplefilter("ignore")


def _effects() -> list[Effect]:
    return [effect for effect in declarations() if isinstance(effect, Effect)]


def _compile_effects(start: int) -> None:
    for effect in _effects()[start : start + _EFFECTS_IN_A_TASK]:
        compile_effect(effect)


def _compile_parts() -> None:
    for method in METHODS.values():
        assert method.estimator  # whose import declares its parts
    for part in PARTS:
        part()


def _use_method(name: str) -> None:
    """A routine is compiled for the types that it is called with, so make the calls."""
    method, formula = METHODS[name], "friendship ~ recip + transTrip + sameX(gender)"
    panel = datasets.load("classroom", states=method.terms == "states")
    if method.data == "History":
        setting: dict[str, Any] = {"states": [0, 1], "actors": range(8), "n_events": 200}
        history = simulate_history("y ~ recip", {"recip": 1}, seed=1, **setting)
        api.fit("y ~ recip", history, name)
        api.fit("y ~ recip", history, name, controls=2, seed=1)
        return
    variants: list[dict[str, Any]] = [{}]
    if method.terms == "states":
        formula = "friendship ~ pull(recip)"
        variants.append({"covariates": "moving", "seed": 1})
    elif "chains" in method.option_names:
        variants = [{"chains": 2, "max_iterations": 170}]
    elif "controls" in method.option_names:
        variants.append({"controls": 2, "seed": 1, "cov": "dyadic"})
    for options in variants:
        fit = api.fit(formula, panel, name, **options)
        for statistic in ("outdegree", "triad_census", "geodesic"):
            fit.gof(statistic, n=20, seed=1)


def _use_behaviour() -> None:
    """What only the analyses of a behaviour call."""
    whole = datasets.load("classroom")
    levels = whole.attributes["drinking"].values.astype(float)
    levels[0, 0] = float("nan")
    panel = Panel({"y": whole.networks["friendship"]}, {"z": levels})
    fit = api.fit(["y ~ recip", "z ~ quad"], panel, "saom", seed=1)
    fit.marginal_effects(variable="z")
    fit.impute(2, seed=1)
    panel = Panel(dict(panel.networks), {"z": Attribute(levels, continuous=True)})
    api.fit(["y ~ recip", "z ~ feedback"], panel, "saom", seed=1)
