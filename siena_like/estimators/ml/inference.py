"""What score tests and likelihood-ratio tests need of the likelihood."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from siena_like.arguments import seed_or_fresh, whole_number
from siena_like.errors import ModelError
from siena_like.estimators.equations import Equations, NamedEquations
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.ml.sample import FIRST_WARMING, PathModel, Paths, shares_observed
from siena_like.estimators.saom.simulate import FEWEST_FOR_TESTS, theta_of
from siena_like.model.terms.actor_options import MODEL_OPTIONS
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Parameter, Process
from siena_like.simulation.chains.chain import likelihood_process
from siena_like.simulation.chains.mixing import autocorrelation_times
from siena_like.simulation.chains.runner import CHAINS, ChainRunner

_NODES, _SWEEPS_PER_NODE, _MOST_ROUNDS = 7, 600, 12
# Of twice the gain in log-likelihood: the Monte Carlo error that is aimed at, or a share of it.
_ERROR, _RELATIVE_ERROR = 0.1, 0.02


def equations(fit: Fitted, formulas: list[str], n: int | None, seed: int | None) -> NamedEquations:
    """The slope of the likelihood, and its observed information, from `n` independent paths."""
    n = whole_number("n", 3000 if n is None else n, FEWEST_FOR_TESTS)
    process = likelihood_process(formulas, fit.data, fit.options)
    names = [(parameter.variable, parameter.label) for parameter in process.parameters]
    theta = theta_of(process, dict.fromkeys(names, 0.0) | fit.estimate.by_name)
    model, free = PathModel(process), np.flatnonzero(~process.is_unchanged)
    with ChainRunner(process, fit.options.get("n_jobs")) as runner:
        runner.begin(_generator(fit, seed))
        paths = Paths(model, free, theta, runner.run(theta, n, 5 * FIRST_WARMING))
        if (more := n * (paths.slowest - 1)) > n / 2:
            paths = Paths(model, free, theta, paths.sweeps + runner.run(theta, more, 0))
    shape = len(process.periods), len(names), len(names)
    slope, information = np.zeros(shape[:2]), np.zeros(shape)
    by_value = np.exp(-theta * (process.is_rate & ~process.is_unchanged))
    notes: tuple[str, ...] = ()
    for p, local in enumerate(process.local):
        whole = paths.sweeps.information[p]
        shares, axes = shares_observed(paths.by_period[p], whole)
        if (shares < paths.share_error).any():
            notes = (
                "The likelihood of a period is flat, or not concave, in some direction at these "
                "values, so this test is unsure. Fit the larger model, and use lr_test.",
            )
        back = whole @ axes * by_value[local, None]
        information[p][np.ix_(local, local)] = back * np.maximum(shares, paths.share_error) @ back.T
        slope[p, local] = paths.batch.scores[:, p].mean(axis=0) * by_value[local]
    return NamedEquations(Equations(-slope, information, information), names, free.tolist(), notes)


def loglik_gain(small: Fitted, large: Fitted) -> tuple[float, float]:
    """How much higher the log-likelihood of `large` is, and the Monte Carlo error of that.

    The slope is integrated from each estimate to a point that both models hold.
    """
    processes = [likelihood_process(fit.formulas, fit.data, fit.options) for fit in (small, large)]
    for name in (*MODEL_OPTIONS[1:], "absorbing", "constraints"):
        if getattr(processes[0], name) != getattr(processes[1], name):
            raise ModelError(f"The two fits differ in {name}, so they are not nested.")
    low, high = (
        dict(zip(map(_meaning, process.parameters), theta_of(process, fit).tolist(), strict=True))
        for process, fit in zip(processes, (small, large), strict=True)
    )
    common = {key: value for key, value in low.items() if key in high}
    (loss, first), (gain, second) = (
        _rise(process, common, values, fit)
        for process, values, fit in zip(processes, (low, high), (small, large), strict=True)
    )
    return gain - loss, float(np.hypot(first, second))


def _meaning(parameter: Parameter) -> tuple[Any, ...]:
    """The same for a parameter in any model, however it is spelt and whether or not it is fixed."""
    term = parameter.term
    return parameter.variable, (term.factors, term.role, term.period) if term else parameter.period


def _rise(
    process: Process, start: Mapping[Any, float], end: Mapping[Any, float], fit: Fitted
) -> tuple[float, float]:
    """Along the straight line, by Gauss's rule. A parameter that `start` lacks begins at 0."""
    origin = np.array([start.get(key, 0.0) for key in end])
    change = np.array(list(end.values())) - origin
    if not change.any():
        return 0.0, 0.0
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    slopes: list[Floats] = []
    with ChainRunner(process, fit.options.get("n_jobs")) as runner:
        runner.begin(_generator(fit, None))
        for _ in range(_MOST_ROUNDS):
            runs = [
                runner.run(origin + (node + 1) / 2 * change, _SWEEPS_PER_NODE, FIRST_WARMING)
                for node in nodes
            ]
            scores = np.array([run.batch.scores for run in runs])
            slopes.append(np.einsum("nspl,pl->sn", scores, change[process.local]))
            series = np.vstack(slopes)
            variances = series.var(axis=0) * autocorrelation_times(series, CHAINS) / len(series)
            rise, error = series.mean(axis=0) @ weights / 2, np.sqrt(variances @ weights**2) / 2
            if error <= max(_ERROR / 2, _RELATIVE_ERROR * abs(rise)):
                break
    return float(rise), float(error)


def _generator(fit: Fitted, seed: int | None) -> np.random.Generator:
    own = fit.estimate.info["seed"] + 2
    return np.random.default_rng(own if seed is None else seed_or_fresh(seed))
