"""Numbers that kernels look up instead of computing: weights of degrees, and means of the data."""

from typing import Any

import numpy as np

from siena_like.effects.declaration import Setting
from siena_like.numerics import Floats

ONE_OR_TWO = (lambda p: p in (1, 2), "1, or 2 for square roots")
WHICH_WAVE = (lambda p: p in (-1, 0, 1), "1, 0 or -1")


def rooted(default: int) -> dict[str, Any]:
    """The settings of an effect whose counts are replaced by their square roots if p = 2."""
    return {"parameter": default, "parameter_rule": ONE_OR_TWO, "table": counts_or_roots}


def counts(setting: Setting) -> Floats:
    return np.arange(setting.size + 2, dtype=float)


def counts_or_roots(setting: Setting) -> Floats:
    return np.sqrt(counts(setting)) if setting.parameter == 2 else counts(setting)


def geometric_weights(setting: Setting) -> Floats:
    """The worth of 0, 1, 2... shared partners."""
    decay = -np.expm1(-setting.parameter / 100)
    return np.cumsum(np.r_[0.0, decay ** counts(setting)])


def degrees_by_wave(setting: Setting, network: str, axis: int) -> Floats:
    """Indegrees (axis 0) or outdegrees (axis 1) in all of this group's waves, after imputation."""
    from siena_like.data.rules.networks import network_period

    panel = setting.panels[setting.group]
    periods = [network_period(panel, network, k) for k in range(panel.n_periods)]
    waves = [period.start for period in periods] + [periods[-1].end]
    return np.array([wave.astype(float).sum(axis=axis) for wave in waves])


def mean_indegree(setting: Setting) -> list[float]:
    return [degrees_by_wave(setting, setting.variable, 0).mean()]


def mean_outdegree(setting: Setting) -> list[float]:
    return [degrees_by_wave(setting, setting.variable, 1).mean()]
