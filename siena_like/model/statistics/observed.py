"""The observed statistics of a model, without fitting it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.data import Panel
from siena_like.effects.kernel import Covariate, Graph
from siena_like.errors import ModelError
from siena_like.messages import warn
from siena_like.model.kernels.graphs import fixed_graph
from siena_like.model.kernels.period_data import PeriodData, period_data
from siena_like.model.statistics.measures import (
    Measure,
    build_extra_measure,
    build_measure,
    contemporaneous_measures,
    measure_variable,
)
from siena_like.model.terms.notes import rounding_notes
from siena_like.model.terms.parts import Equation, ModelTerm, Specification
from siena_like.model.terms.specification import among_stayers, specify
from siena_like.native import jit


def statistics(formula: str | Sequence[str], panel: Panel | Sequence[Panel]) -> pd.DataFrame:
    """The observed statistics of a model, which are RSiena's targets.

    Parameters
    ----------
    formula : str or list of str
        Such as "friendship ~ recip + sameX(gender)"; a list has one for each dependent variable.
    panel : Panel or list of Panel
        The data.

    Returns
    -------
    DataFrame
        A row for each term, labelled "variable: term" if there are several formulas, and a column
        for each period. Periods count from 1, and on through the groups.

    Examples
    --------
    >>> import siena_like as sl
    >>> sl.statistics("friendship ~ recip", sl.datasets.load("classroom")).shape
    (2, 2)
    """
    specification = among_stayers(specify(formula, panel))
    refuse_smooths(specification)
    for note in rounding_notes(specification):
        warn(note)
    periods = period_data(specification)
    labels, values = [], []
    for equation in specification.equations:
        observed = np.array([observed_statistics(equation, data) for data in periods])
        prefix = f"{equation.variable}: " * (len(specification.equations) > 1)
        labels += [prefix + term.label for term in equation.terms + equation.extras]
        for k, term in enumerate(equation.terms):
            weighted = observed[:, k] * term.period_weights(len(periods))
            if term.period and equation.kind == "undirected" and _is_density(term):
                weighted *= 2  # RSiena's dummy is an ego covariate, which counts a tie at both ends
            values.append(weighted - rate_dummy_mean(term, periods) * observed[:, -1])
        values += list(np.transpose([observed_extras(equation, data) for data in periods]))
    columns = pd.RangeIndex(1, len(periods) + 1, name="period")
    table = np.reshape(values, (len(labels), len(periods)))
    return pd.DataFrame(table, index=pd.Index(labels, name="term"), columns=columns)


def _is_density(term: ModelTerm) -> bool:
    return [factor.effect.name for factor in term.factors] == ["density"]


def refuse_smooths(specification: Specification) -> None:
    for term in (term for equation in specification.equations for term in equation.terms):
        if term.smooth:
            raise ModelError(
                f"'{term.label}' has no statistic in the actor-oriented model. Smooth terms need "
                "method='logit' for a panel, or method='partial' for a History."
            )


def rate_dummy_mean(term: ModelTerm, periods: Sequence[PeriodData]) -> float:
    """RSiena's time dummy of RateX is the covariate in one period and 0 in others, less this."""
    attributes = term.factors[0].named("attribute")
    if term.role != "rate" or term.period is None or not attributes:
        return 0.0
    periods = [data.of(attributes[0][0]) for data in periods]
    own = periods[term.period - 1].covariate(*attributes[0], statistic=False)
    observed = own.levels[own.missing == 0]
    return float(observed.sum() / (sum(data.n for data in periods) - own.missing.sum()))


def observed_statistics(
    equation: Equation, data: PeriodData, contemporaneous: bool = False
) -> NDArray[np.float64]:
    """The statistic of each term in one period, and last the amount of change."""
    data = data.of(equation.variable)
    if contemporaneous:
        networks = (own for own in data.specification.equations if own.is_network)
        ends = {e.variable: fixed_graph(data.network(e.variable).end, e.kind) for e in networks}
        return _measured(
            lambda *at: contemporaneous_measures(equation, data, ends, *at), equation.terms
        )
    state = _observed_end(equation.variable, data)
    return _measured(lambda *at: [build_measure(equation, data, state, *at)], equation.terms)


def observed_extras(equation: Equation, data: PeriodData) -> NDArray[np.float64]:
    """The statistics in gmm(...), in one period."""
    if not equation.extras:
        return np.zeros(0)
    data = data.of(equation.variable)
    ends = {e.variable: _observed_end(e.variable, data) for e in data.specification.equations}
    found = _measured(lambda *at: [build_extra_measure(equation, data, ends, *at)], equation.extras)
    return found[:-1]


def _observed_end(name: str, data: PeriodData) -> Graph | Covariate:
    if name in data.specification.behaviours:
        return data.behaviour_record(name, wave=1)
    return fixed_graph(data.network(name).end, data.kind(name))


def _measured(
    build: Callable[..., list[Measure]], terms: Sequence[ModelTerm]
) -> NDArray[np.float64]:
    result, room = np.zeros(len(terms) + 1), 1
    while not all(map(_measure, build(result, room))):
        room *= 4
    return result


@jit
def _measure(measure: Measure) -> bool:
    return measure_variable(measure)
