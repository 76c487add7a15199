"""Start values for a continuous behaviour, from the regression of each wave on the one before."""

from collections.abc import Sequence

import numpy as np

from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.terms.continuous import own_term
from siena_like.model.terms.parts import Equation
from siena_like.numerics import Floats

_LEAST_KEPT, _MOST_KEPT = 0.05, 5.0  # of a difference between actors, over a period


def regression_values(equation: Equation, periods: Sequence[PeriodData]) -> Floats:
    """A value for each term, then each period's scale. The inputs but the intercept get 0."""
    feedback, noise = own_term(equation, "feedback"), own_term(equation, "wiener")
    is_free = feedback is not None and feedback.fixed is None
    found = [_regression(equation.variable, period, is_free) for period in periods]
    count, before, after, growth, variance = np.array(found).T
    if not variance.any():
        variance[:] = 1.0
    variance[variance == 0] = variance.max()
    # The noise of a period is wiener squared times its scale, before the feedback damps it.
    spans = variance / _mean_growth(2 * growth)
    fixed = dict(equation.fixed_rates)
    wiener = 1.0 if noise is None else noise.fixed
    if wiener is None:
        wiener = float(np.sqrt(np.mean([spans[k] / x for k, x in fixed.items()] or 1.0)))
    scales = np.array([fixed.get(k, span / wiener**2) for k, span in enumerate(spans)])
    weights = count + 1e-9
    slope = weights @ growth / (weights @ scales) if is_free else feedback and feedback.fixed or 0.0
    gains = scales * _mean_growth(slope * scales)
    drift = weights @ (after - before - slope * gains * before) / (weights @ gains)
    known = {feedback: slope, noise: wiener, own_term(equation, "intercept"): drift}
    return np.r_[[known.get(term, 0.0) for term in equation.terms], scales]


def _regression(name: str, period: PeriodData, has_slope: bool) -> list[float]:
    """The number of actors, both means, the logarithm of the slope, and the variance left."""
    behaviour, ends = period.behaviour(name), slice(period.period, period.period + 2)
    before, after = behaviour.values[ends][:, ~behaviour.missing[ends].any(axis=0)]
    if (before == after).all():
        return [0.0] * 5
    kept = 1.0
    if has_slope and len(before) > 2 and before.var() > 0:
        kept = np.cov(before, after, bias=True)[0, 1] / before.var()
        kept = float(np.clip(kept, _LEAST_KEPT, _MOST_KEPT))
    # An exact line through the data leaves no variance, and a start must have some.
    left = max((after - kept * before).var(), 1e-6 * np.mean((after - before) ** 2))
    return [len(before), before.mean(), after.mean(), np.log(kept), left]


def _mean_growth(x: Floats) -> Floats:
    """The mean of exp(x t) for t from 0 to 1."""
    return np.asarray(np.divide(np.expm1(x), x, out=np.ones_like(x), where=x != 0))
