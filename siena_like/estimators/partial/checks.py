"""The unpenalised coefficients, or the reason why they cannot be estimated."""

from collections.abc import Iterable

import numpy as np

from siena_like.errors import EstimationError
from siena_like.estimators.partial.full import FullLikelihood
from siena_like.estimators.partial.sampled import SampledLikelihood
from siena_like.numerics import Floats
from siena_like.numerics.newton import Optimum, maximise
from siena_like.numerics.rank import dependencies

Likelihood = FullLikelihood | SampledLikelihood


def checked_optimum(likelihood: Likelihood, labels: list[str]) -> Optimum:
    start = np.zeros(len(labels))
    loglik, _, hessian = likelihood(start)
    if not np.isfinite(loglik):
        raise EstimationError("The fixed terms make some events impossible. Fix them nearer to 0.")
    if not labels:
        return Optimum(start, loglik, -hessian, True)
    ranges = likelihood.design.ranges()
    _refuse_dependence(-hessian / likelihood.n_events, ranges, labels)
    optimum = maximise(likelihood, start, np.sqrt(-np.diag(hessian) / likelihood.n_events))
    if optimum.runaway is not None:
        raise _separation(likelihood, optimum.runaway * ranges, labels)
    return optimum


def _refuse_dependence(variances: Floats, ranges: Floats, labels: list[str]) -> None:
    spread = np.diag(variances)
    flat = ~(spread > 1e-14 * ranges**2) | (ranges == 0)
    if names := _names(labels, np.flatnonzero(flat)):
        raise EstimationError(
            f"{names}: the value is the same for each event and all that it is "
            "compared with, so it has no effect to estimate. Drop the term. If a transition is "
            "never possible, leave it out with transitions=."
        )
    for last, others in dependencies(variances, 1e-10).items():
        raise EstimationError(
            f"{_names(labels, [*others, last])}: collinear in these data, so the effects cannot be "
            f"told apart. Drop {labels[last]}."
        )


def _separation(likelihood: Likelihood, moves: Floats, labels: list[str]) -> EstimationError:
    names = _names(labels, np.flatnonzero(np.abs(moves) > 0.02 * np.abs(moves).max()))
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


def _names(labels: list[str], chosen: Iterable[int]) -> str:
    return ", ".join(dict.fromkeys(labels[k] for k in chosen))
