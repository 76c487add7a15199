"""Newton's method for the unpenalised coefficients, which finds out if they cannot be estimated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from siena_like.errors import EstimationError
from siena_like.estimators.partial.full import FullLikelihood
from siena_like.estimators.partial.sampled import SampledLikelihood
from siena_like.model.states.construction import first_dependence
from siena_like.numerics import Floats

Likelihood = FullLikelihood | SampledLikelihood

_MAX_ITERATIONS = 200
_FLAT = 1e-8  # the gain in log-likelihood that is left


@dataclass(frozen=True)
class Optimum:
    values: Floats
    covariance: Floats
    loglik: float
    converged: bool


def maximise(likelihood: Likelihood, labels: list[str]) -> Optimum:
    values = np.zeros(len(labels))
    loglik, gradient, hessian = likelihood(values)
    if not np.isfinite(loglik):
        raise EstimationError("The fixed terms make some events impossible. Fix them nearer to 0.")
    if not labels:
        return Optimum(values, hessian, loglik, True)
    ranges = likelihood.design.ranges()
    _refuse_dependence(-hessian / likelihood.n_events, ranges, labels)
    converged, step = False, values
    for _ in range(_MAX_ITERATIONS):
        step = _inverse(-hessian) @ gradient
        converged = bool(gradient @ step < _FLAT)
        # At a maximum the step vanishes with the gain. On the way to infinity only the gain does.
        if converged and np.ptp(likelihood.design.times(step)) > 0.5:
            break
        for length in 0.5 ** np.arange(40):
            trial = likelihood(values + length * step)
            if trial[0] >= loglik - 1e-11 * (1 + abs(loglik)):
                break
        else:
            break
        values, (loglik, gradient, hessian) = values + length * step, trial
        if converged:
            return Optimum(values, _inverse(-hessian), loglik, True)
    if np.ptp(likelihood.design.times(step)) > 0.5:
        raise _separation(likelihood, step * ranges, labels)
    return Optimum(values, _inverse(-hessian), loglik, converged)


def _inverse(information: Floats) -> Floats:
    scale = np.maximum(np.diag(information), 1e-100) ** -0.5
    sizes, axes = np.linalg.eigh(information * np.outer(scale, scale))
    axes = axes * scale[:, None]
    return axes / np.maximum(np.abs(sizes), 1e-14) @ axes.T


def _refuse_dependence(variances: Floats, ranges: Floats, labels: list[str]) -> None:
    spread = np.diag(variances)
    flat = ~(spread > 1e-14 * ranges**2) | (ranges == 0)
    if flat.any():
        raise EstimationError(
            f"{_names(labels, flat)}: the value is the same for each event and all that it is "
            "compared with, so it has no effect to estimate. Drop the term. If a transition is "
            "never possible, leave it out with transitions=."
        )
    relation = first_dependence(variances / np.sqrt(np.outer(spread, spread)))
    if relation is not None:
        raise EstimationError(
            f"{_names(labels, relation != 0)}: collinear in these data, so the effects cannot be "
            f"told apart. Drop {labels[np.flatnonzero(relation)[-1]]}."
        )


def _separation(likelihood: Likelihood, moves: Floats, labels: list[str]) -> EstimationError:
    names = _names(labels, np.abs(moves) > 0.02 * np.abs(moves).max())
    advice = "Drop the term, or fix it with fix(...)."
    if isinstance(likelihood, SampledLikelihood):
        advice = (
            f'Use more controls than {likelihood.controls}, or controls="all"; failing that, drop '
            "the term or fix it."
        )
    if "log_rate[" in names:
        advice += (
            ' For a rare transition use baseline="stratified", or leave it out of transitions=.'
        )
    return EstimationError(
        f"Separation in {names}: nothing that the events are compared with ever outranks them on "
        f"this, so the estimate runs off to infinity. {advice}"
    )


def _names(labels: list[str], chosen: np.ndarray) -> str:
    return ", ".join(dict.fromkeys(labels[k] for k in np.flatnonzero(chosen)))
