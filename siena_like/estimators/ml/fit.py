"""Maximum likelihood for the actor-oriented model, from formulas to an `Estimate`."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from siena_like.arguments import seed_or_fresh
from siena_like.data import Panel
from siena_like.estimators.estimate import Estimate, Info
from siena_like.estimators.fitted import Ends, Fitted
from siena_like.estimators.ml.sample import PathModel, Paths
from siena_like.estimators.ml.search import Search
from siena_like.estimators.moments.fitting import estimate_of, progress
from siena_like.estimators.saom.fit import Options, fixed_parameters, notes_of, start_candidates
from siena_like.estimators.saom.simulate import simulate_estimate
from siena_like.simulation.chains.chain import likelihood_process
from siena_like.simulation.chains.runner import ChainRunner

_OF_MOMENTS = ("statistics", "scores", "targets", "derivative", "seeds")


def fit_ml(formulas: Sequence[str], panels: Sequence[Panel], options: Options) -> Estimate:
    return fit_with_paths(formulas, panels, options)[0]


def fit_with_paths(
    formulas: Sequence[str], panels: Sequence[Panel], options: Options
) -> tuple[Estimate, Paths | None]:
    """The estimate, and the paths that were drawn at it."""
    seed, process = seed_or_fresh(options.seed), likelihood_process(formulas, panels, vars(options))
    fixed, candidates = fixed_parameters(process), start_candidates(process, options.start)
    model, runner = PathModel(process), ChainRunner(process, options.n_jobs, options.executor)
    free, generator = np.flatnonzero(~fixed), np.random.default_rng(seed)
    with runner, progress(runner, options.progress, "ml", "sweeps"):
        solution = Search(model, runner, free, generator, options.n_simulations).solve(candidates)
    values = solution.theta.copy()
    values[process.is_rate] = np.exp(values[process.is_rate])
    info: Info = {"seed": seed, "n_params": len(free)}
    if isinstance(paths := solution.moments, Paths):
        info["min_ess"] = paths.n / paths.slowest
    names = [(parameter.variable, parameter.label) for parameter in process.parameters]
    units = np.where(process.is_rate, values, 1.0)
    estimate = estimate_of(solution, "ml", names, values, units, fixed, notes_of(process), info)
    for key in _OF_MOMENTS:
        estimate.arrays.pop(key, None)  # type: ignore[misc]
    return estimate, paths if isinstance(paths, Paths) else None


def simulate(fit: Fitted, n: int, seed: int | None) -> Ends:
    """Forward from each period's start, for the period's length."""
    timed = dataclasses.replace(fit, options={**fit.options, "conditional": False})
    return simulate_estimate(timed, n, seed)
