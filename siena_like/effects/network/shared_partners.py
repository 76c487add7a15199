"""Geometrically weighted shared partners."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.effects.declaration import UNDIRECTED, Depends, Setting, network_effect
from siena_like.effects.kernel import Term
from siena_like.effects.network.paths import add_two_steps, look_up_counts


def geometric_weights(setting: Setting) -> NDArray[np.float64]:
    """The weight of 0, 1, 2... shared partners."""
    alpha = setting.parameter / 100
    return np.cumsum(np.r_[0.0, (-np.expm1(-alpha)) ** np.arange(setting.size)])


GEOMETRIC: dict[str, Any] = {
    "depends": Depends.NEIGHBOURHOOD,
    "parameter": 69,
    "parameter_rule": (lambda p: p >= 0, "zero or more"),
    "keywords": {"alpha": lambda alpha: round(100 * alpha, 10)},
    "table": geometric_weights,
}
EDGEWISE: dict[str, Any] = {**GEOMETRIC, "interaction": "dyadic"}


def edgewise(partners: str) -> str:
    return (
        f"Geometrically weighted edgewise shared partners: for the tie to j, the h with {partners},"
        " each further one worth 1 - exp(-p/100) times the last."
    )


@network_effect("gwesp", edgewise("ties to both"), kinds=UNDIRECTED, **EDGEWISE)
@network_effect("gwespFF", edgewise("i→h→j"), **EDGEWISE)
def edgewise_forward_forward(t: Term, i: int) -> None:
    add_two_steps(t, t.x.outgoing, t.x.outgoing, i)
    look_up_counts(t)
