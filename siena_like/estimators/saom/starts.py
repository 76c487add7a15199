"""Start values, and the reading of parameter values that a user gives."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.estimators.saom.continuous import regression_values
from siena_like.formula import suggest
from siena_like.messages import listed
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.parameters import Kind, kind_of
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Parameter, Process

# Passed over, so that the `params` of a logit or of a multilevel fit can be a start.
_OF_OTHER_METHODS = (Kind.INERTIA, Kind.BASELINE, Kind.SD)
_LOG_OF_ZERO = -1e4  # finite, so that sums with it are numbers; its exponential is exactly 0

# Values as users see them: rates are not logarithms. NaN stands for a value not given.


def given_values(process: Process, given: Any, argument: str) -> Floats:
    """The values in a Fit (terms that the model lacks are passed over), a mapping or a Series."""
    values = np.full(len(process.parameters), np.nan)
    keys = [(p.variable, p.label) for p in process.parameters]
    estimate = getattr(given, "estimate", given)
    if isinstance(estimate, Estimate):
        several = len(process.equations) > 1 or len(set(estimate.variables)) > 1
        known = {
            (variable if several else "", _plain(term)): value
            for variable, term, value in zip(
                estimate.variables, estimate.terms, estimate.values, strict=True
            )
        }
        for k, parameter in enumerate(process.parameters):
            for label in _spellings(parameter):
                values[k] = known.get((parameter.variable if several else "", label), values[k])
        if np.isnan(values).all():
            raise ModelError(f"The fit in {argument} shares no term with this model.")
        return values
    if not hasattr(given, "items"):
        raise ModelError(f"{argument} is a Fit, or a mapping from terms to values.")
    named: Mapping[Any, Any] = given
    # A value for all rates of a variable yields to one for a single period.
    for name, value in sorted(named.items(), key=lambda item: "[" in str(item[0])):
        positions = [k for k in range(len(keys)) if _is_named(process, k, name)]
        if not positions and kind_of(str(name).rpartition(": ")[2]) in _OF_OTHER_METHODS:
            continue
        if not positions:
            raise ModelError(
                f"{argument} names {name!r}, which the model lacks."
                f"{suggest(str(name), process.names)} It has: {', '.join(process.names)}."
            )
        if not isinstance(value, Real) or not math.isfinite(value):
            raise ModelError(f"In {argument}, {name!r} must be a finite number, not {value!r}.")
        at_rest = value == 0 and process.is_unchanged[positions].all()
        if process.is_rate[positions[0]] and value <= 0 and not at_rest:
            raise ModelError(f"In {argument}, the rate {name!r} must be positive, not {value!r}.")
        if process.parameters[positions[0]].label == "wiener" and value <= 0:
            raise ModelError("wiener must be positive, so it cannot be set to 0, or tested there.")
        values[positions] = value
    return values


def replace_targets(process: Process, given: Any) -> None:
    """Take these values, by the name of a parameter, for its observed statistic."""
    if given is None:
        return
    if len(process.periods) > 1 or not isinstance(given, Mapping):
        raise ModelError("targets is a dict by term, for one group with two waves, as in RSiena.")
    values = given_values(process, given, "targets")[process.local]
    if process.is_clock[process.local][~np.isnan(values)].any():
        raise ModelError("A conditional rate has no target. Give conditional=False.")
    process.targets = np.where(np.isnan(values), process.targets, values)
    process.notes.append(f"The targets of {listed(given)} were given, and are not the data's.")


def _plain(label: str) -> str:
    return label.replace(" ", "")


def _spellings(parameter: Parameter) -> list[str]:
    """The label last; before it, the other names of a plain effect, such as outdeg for density."""
    term, label = parameter.term, _plain(parameter.label)
    if term and len(term.factors) == 1:
        effect = term.factors[0].effect
        names = (effect.name, *effect.aliases)
        if label in names:
            return [*names, label]
    return [label]


def _is_named(process: Process, position: int, name: Any) -> bool:
    parameter = process.parameters[position]
    labels = _spellings(parameter) + [parameter.label.partition("[")[0]] * (parameter.term is None)
    if isinstance(name, tuple):
        return name[0] == parameter.variable and _plain(str(name[-1])) in labels
    qualified = [_plain(f"{parameter.variable}:") + label for label in labels]
    owners = {p.variable for p in process.parameters if p.label == parameter.label}
    return _plain(str(name)) in qualified + (labels if len(owners) == 1 else [])


def to_theta(process: Process, values: Floats, hold: bool = True) -> Floats:
    """The simulator's parameters. Conditional simulations count time in units of one rate.

    With `hold`, those that the formula fixes take its values.
    """
    theta = values.copy()
    for k, parameter in enumerate(process.parameters):
        if hold and parameter.fixed is not None:
            theta[k] = parameter.fixed
    rates = theta[process.is_rate].reshape(len(process.equations), -1)
    logs = np.log(rates, out=np.full_like(rates, _LOG_OF_ZERO), where=rates != 0)
    clocks = (logs * process.is_clock[process.is_rate].reshape(logs.shape)).sum(axis=0)
    theta[process.is_rate] = (logs - clocks * process.time_powers).ravel()
    theta[process.is_clock] = 0.0
    return theta


def cautious_values(process: Process) -> Floats:
    """Rates from the amounts of change, intercepts from their direction, and no other effect."""
    values = np.zeros(len(process.parameters))
    for k, parameter in enumerate(process.parameters):
        name = parameter.variable
        if parameter.period is not None:
            values[k] = _rate(process, name, process.periods[parameter.period])
        elif parameter.term and parameter.term.is_intercept and name in process.networks:
            ties = sum(period.network(name).end.nnz for period in process.periods)
            dyads = sum(_free_dyads(name, period) for period in process.periods)
            share = min(max(ties / dyads, 1e-6), 0.9)
            values[k] = math.log(share / (1 - share)) / 2
    for equation in (e for e in process.equations if e.kind == "continuous"):
        places = [p.variable == equation.variable for p in process.parameters]
        own = [period.of(equation.variable) for period in process.periods]
        values[places] = regression_values(equation, own)
    return values


def pseudo_values(process: Process) -> Floats:
    from siena_like.estimators.pseudo.fit import starting_values  # which imports this module

    if process.specification.of_columns or process.specification.changing_columns:
        return np.full(len(process.parameters), np.nan)
    return starting_values(process)


def rate_limits(process: Process) -> Floats:
    """Rates beyond these have diverged: the end of a period no longer depends on its start."""
    usual = cautious_values(process)
    is_scale = [p.variable in process.specification.continuous for p in process.parameters]
    limits = np.where(is_scale, 50 * usual, np.maximum(100.0, 10 * usual))
    pairwise = [process.is_pairwise(p.variable) for p in process.parameters]
    limits = np.where(pairwise, _as_reported(process, np.full(len(limits), 8.0)), limits)
    return np.where([p.fixed is None for p in process.parameters], limits, np.inf)


def ordinary_rates(process: Process) -> Floats:
    """The rates that the observed amounts of change suggest."""
    return _as_reported(process, cautious_values(process))


def ordinary_ministeps(process: Process) -> float:
    """How many ministeps one simulation takes at the ordinary rates."""
    total = 0.0
    for period in process.periods:
        for name in (equation.variable for equation in process.equations):
            if name in process.specification.continuous:
                total += 1
                continue
            steps = _rate(process, name, period) * period.of(name).n
            total += steps ** (1 + process.is_pairwise(name))
    return total


def _as_reported(process: Process, rates: Floats) -> Floats:
    """The clock of a pairwise model is reported as a duration: the square of the rate."""
    pairwise = np.array([process.is_pairwise(p.variable) for p in process.parameters])
    return np.where(pairwise & process.is_clock, rates**2, rates)


def _free_dyads(name: str, period: PeriodData) -> int:
    n, m = period.network(name).start.shape
    dyads = n * (m - (period.kind(name) != "two-mode"))
    return max(1, int(dyads - period.network(name).fixed_start.count()))


def _rate(process: Process, name: str, period: PeriodData) -> float:
    (equation,) = (own for own in process.equations if own.variable == name)
    if fixed := equation.fixed_rate(
        process.specification.periods.index((period.group, period.period))
    ):
        return fixed
    period = period.of(name)
    change = process.distance(name, period) / period.n
    if name not in process.networks:
        return max(0.1, 2.5 * change)
    if process.is_pairwise(name):
        return math.sqrt(
            0.01 + min(1.0, 0.5 * change * period.n / max(1, period.network(name).start.nnz))
        )
    return max(0.1, change * (1.0 if period.kind(name) == "undirected" else 2.1))
