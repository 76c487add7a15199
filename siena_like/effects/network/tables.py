"""Numbers that kernels look up instead of computing: weights of degrees, and means of the data."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from siena_like.effects.declaration import Setting
from siena_like.effects.kernel import Term
from siena_like.native import inline, records
from siena_like.native.records import offset
from siena_like.numerics import Floats

ONE_OR_TWO = (lambda p: p in (1, 2), "1, or 2 for square roots")
ZERO_ONE_OR_TWO = (lambda p: p in (0, 1, 2), "0 or 1, or 2 for square roots")
ONE_TO_FOUR = (lambda p: p in (1, 2, 3, 4), "1, 2, 3 or 4")
WHOLE = (lambda p: p >= 1 and p == int(p), "a whole number, 1 or more")
WHICH_WAVE = (lambda p: p in (-1, 0, 1), "1, 0 or -1")
INDEGREE, OUTDEGREE, MUTUAL_DEGREE = range(3)
_MOST_CHOICES = 6

Table = Callable[[Setting], ArrayLike]


def variant(*choices: float, then: Table = lambda setting: []) -> Table:
    """A table that starts with the `choices` that tell the effects of one kernel apart.

    So a family is compiled once. `weights` gives a kernel the numbers that follow, from `then`.
    """
    head = [*choices, *[0.0] * (_MOST_CHOICES - len(choices))]
    return lambda setting: np.r_[head, then(setting)]


@inline
def weights(t: Term) -> records.Floats:
    return offset(t.table, _MOST_CHOICES)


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


def degrees_by_wave(setting: Setting, network: str, degree: int) -> Floats:
    """One kind of degree, such as INDEGREE, in all of this group's waves, after imputation."""
    from siena_like.data.rules.networks import network_period

    panel = setting.panels[setting.group]
    periods = [network_period(panel, network, k) for k in range(panel.n_periods)]
    waves = [period.start for period in periods] + [periods[-1].end]
    if degree == MUTUAL_DEGREE:
        waves = [wave.multiply(wave.T) for wave in waves]
    return np.array([wave.astype(float).sum(axis=int(degree == OUTDEGREE)) for wave in waves])


def mean_indegree(setting: Setting) -> list[float]:
    return [degrees_by_wave(setting, setting.variable, INDEGREE).mean()]


def mean_outdegree(setting: Setting) -> list[float]:
    return [degrees_by_wave(setting, setting.variable, OUTDEGREE).mean()]


def centred_degrees(degree: int, dependent: bool = False, logged: bool = False) -> Table:
    """Degrees less their mean in W, or in the dependent network if there is no W or it is asked.

    If p = 2 the roots of both are taken; if they can be `logged` and p = 0, the logarithms.
    """

    def table(setting: Setting) -> Floats:
        network = setting.variable if dependent else (*setting.arguments, setting.variable)[0]
        values = np.r_[degrees_by_wave(setting, network, degree).mean(), counts(setting)]
        if setting.parameter == 2:
            values = np.sqrt(values)
        elif logged and setting.parameter == 0:
            values = np.log(np.where(values > 0, values, 1.0))
        return np.asarray(values[1:] - values[0])

    return table
