"""Which change statistics a network's terms need, and where in a model each term applies."""

from collections.abc import Iterable

import numpy as np

from siena_like.errors import ModelError
from siena_like.model.design.loops import Flags
from siena_like.model.kernels.binding import Product
from siena_like.model.terms.parts import Equation, ModelTerm
from siena_like.numerics import Floats


def require_network_terms(equation: Equation, what: str, has_rates: bool = False) -> None:
    """Refuse the parts of an actor-oriented model that say nothing about single dyads."""
    if not equation.is_network:
        raise ModelError(
            f"{what} is for networks, and '{equation.variable}' is a behaviour. Use "
            "method='saom' to model it, or drop its formula: network effects then read its value "
            "at the start of each period."
        )
    if equation.fixed_rates and not has_rates:
        raise ModelError(
            f"{what} has no basic rate to fix. Use method='saom', or remove fix(rate, ...)."
        )
    for term in equation.terms:
        if ((term.smooth and term.smooth.by) or term).role == "rate":
            raise ModelError(
                f"{what} has no rate function, so it cannot hold the rate effect '{term.label}'. "
                "Use method='saom', or remove the term."
            )


def distinct_products(terms: Iterable[ModelTerm]) -> list[Product]:
    return list(dict.fromkeys(term.factors for term in terms if term.factors))


def multiplier(term: ModelTerm, period: int, n_periods: int, start: Flags) -> Floats | float:
    """What multiplies a term's change statistic in a period (from 0), given the starting ties.

    A creation effect acts on the dyads that start empty, an endowment effect on the others.
    """
    weight = 1.0 if term.period is None else float(term.period_weights(n_periods)[period])
    if term.role == "eval":
        return weight
    return np.where(start == (term.role == "endow"), weight, 0.0)
