"""Standard errors, tests against zero and intervals of an estimate, as plain arrays."""

import math
from numbers import Real
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.model.parameters import is_rate
from siena_like.numerics import Floats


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
        # A rate of zero would mean that nothing changes, so the test has no meaning.
        z = np.where([is_rate(term) for term in estimate.terms], np.nan, values / errors)
    margin = normal_quantile(alpha) * errors
    return Coefficients(values, errors, z, two_sided(z), values - margin, values + margin)


def two_sided(z: Floats) -> Floats:
    return np.array([math.erfc(abs(value) / math.sqrt(2)) for value in z.tolist()])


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
