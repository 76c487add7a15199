"""Intervals for what follows from the parameters, by draws from their uncertainty."""

import warnings
from typing import Any

import numpy as np

from siena_like.arguments import optional_seed, whole_number
from siena_like.errors import ModelError
from siena_like.numerics import Floats
from siena_like.results.coefficients import central_interval, share_beyond

_FEWEST_DRAWS = 40


def draw_count(draws: Any, default: int) -> int:
    draws = default if draws is None else whole_number("draws", draws, 0)
    if 0 < draws < _FEWEST_DRAWS:
        raise ModelError(f"An interval needs {_FEWEST_DRAWS} draws or more. For none, give 0.")
    return draws


def generator(seed: Any) -> np.random.Generator:
    """Without a seed a call repeats its result, as the reading of a fit should."""
    return np.random.default_rng(optional_seed(seed) or 0)


def runs_per_draw(n: int, draws: int) -> int:
    """Two at least, so that they show how much of the draws' spread is simulation noise."""
    return max(2, n // max(draws, 1))


def summarised(
    point: Floats, drawn: Floats, alpha: float, is_posterior: bool, null: float = 0.0
) -> dict[str, Floats]:
    """The numeric columns of `tidy()`, and `mc_error`.

    point: runs x quantities, at the estimates; a single run if nothing is simulated
    drawn: draws x runs x quantities
    null: the value of no effect. It is 1 for a ratio, whose test is on the scale of logarithms
    """
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of empty cells
        means = np.nanmean(drawn, axis=1)
        source = means if is_posterior and len(drawn) else point
        estimate = np.nanmean(source, axis=0)
        is_simulated = len(point) > 1
        mc_error = np.sqrt(_variance_of_mean(source, 0)) if is_simulated else 0 * estimate
        if not len(drawn):
            nothing = np.full(len(estimate), np.nan)
            names = ("std_error", "statistic", "p_value", "conf_low", "conf_high")
            return {"estimate": estimate, **dict.fromkeys(names, nothing), "mc_error": mc_error}
        if is_simulated:
            means = _without_noise(means, _variance_of_mean(drawn, 1), estimate, mc_error)
        error = np.nanstd(means, axis=0, ddof=1)
        low, high = central_interval(means, alpha)
        z = (
            (estimate - null) / error
            if null == 0
            else np.log(estimate) / np.nanstd(np.log(means), axis=0, ddof=1)
        )
    varies = error > 1e-12 * abs(estimate)
    return {
        "estimate": estimate,
        "std_error": np.where(varies | np.isnan(error), error, 0.0),
        "statistic": np.where(varies, z, np.nan),
        "p_value": np.where(varies, share_beyond(means, null), np.nan),
        "conf_low": low,
        "conf_high": high,
        "mc_error": mc_error,
    }


def _without_noise(means: Floats, noise: Floats, estimate: Floats, mc_error: Floats) -> Floats:
    """The draws moved towards the estimate, until they spread as the parameters make them.

    Each moves by its own noise. Two scenarios agree run by run where their difference is 0, and
    one factor for all would pull just those draws away from 0.
    """
    usual = np.nanmean(noise, axis=0)
    wanted = (np.nanvar(means, axis=0, ddof=1) - usual).clip(min=0) + mc_error**2
    total = wanted + np.where(np.isnan(noise), usual, noise)
    return np.asarray(estimate + (means - estimate) * np.sqrt(np.where(total, wanted / total, 1.0)))


def _variance_of_mean(values: Floats, axis: int) -> Floats:
    return np.asarray(np.nanvar(values, axis=axis, ddof=1) / np.isfinite(values).sum(axis=axis))
