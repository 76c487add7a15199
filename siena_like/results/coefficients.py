"""Standard errors, tests against zero and intervals of an estimate, as plain arrays."""

import math
from numbers import Real
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.model.parameters import Kind, kind_of
from siena_like.numerics import Floats

_AS_NORMAL = 1e10  # degrees of freedom


class Coefficients(NamedTuple):
    """The numeric columns of `tidy()`."""

    estimate: Floats
    std_error: Floats
    statistic: Floats
    p_value: Floats
    conf_low: Floats
    conf_high: Floats


def coefficients(estimate: Estimate, alpha: float = 0.05) -> Coefficients:
    values = np.array(estimate.values, dtype=float)
    with np.errstate(invalid="ignore", divide="ignore"):
        errors = np.where(estimate.fixed, np.nan, np.sqrt(np.diagonal(estimate.covariance)))
        # Rates and standard deviations are positive, so the test has no meaning.
        positive = [kind_of(term) in (Kind.RATE, Kind.SD) for term in estimate.terms]
        z = np.where(positive, np.nan, values / errors)
    margin, p_values = normal_quantile(alpha) * errors, two_sided(z)
    if "df" in estimate.arrays:
        from scipy.special import stdtr, stdtrit

        df = np.minimum(estimate.arrays["df"], _AS_NORMAL)
        margin, p_values = -stdtrit(df, alpha / 2) * errors, 2 * stdtr(df, -np.abs(z))
    low, high = values - margin, values + margin
    if "draws" in estimate.arrays:
        draws = np.concatenate(estimate.arrays["draws"])
        low, high = np.where(estimate.fixed, np.nan, central_interval(draws, alpha))
        p_values = np.where(np.isnan(z), np.nan, share_beyond(draws, 0.0))
    return Coefficients(values, errors, z, p_values, low, high)


def central_interval(draws: Floats, alpha: float) -> Floats:
    """The bounds that hold 1 - alpha of the draws on the first axis."""
    normal_quantile(alpha)  # checks it
    return np.nanquantile(draws, [alpha / 2, 1 - alpha / 2], axis=0)


def share_beyond(draws: Floats, null: float) -> Floats:
    """A two-sided p-value from the draws on the first axis."""
    beyond = np.minimum((draws > null).sum(axis=0), (draws < null).sum(axis=0))
    return np.asarray((2 * beyond + 1) / (np.isfinite(draws).sum(axis=0) + 1))


def two_sided(z: Floats) -> Floats:
    return np.array([math.erfc(abs(value) / math.sqrt(2)) for value in z.tolist()])


def chi_square_tail(statistic: float, df: float) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(df, max(statistic, 0.0)))


def normal_quantile(alpha: float) -> float:
    """The half-width, in standard errors, of an interval of level 1 - alpha."""
    if not isinstance(alpha, Real) or not 0 < alpha < 1:
        raise ModelError(f"alpha lies between 0 and 1 (0.05 for 95% intervals), not {alpha!r}.")
    return -NormalDist().inv_cdf(alpha / 2)


def parameter_names(estimate: Estimate) -> list[str]:
    """The terms; with several dependent variables, "variable: term"."""
    if len(set(estimate.variables)) < 2:
        return list(estimate.terms)
    return [f"{v}: {t}" for v, t in zip(estimate.variables, estimate.terms, strict=True)]
