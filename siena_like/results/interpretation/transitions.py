"""What a ctmc fit says of the movement between states, averaged over the observed dyads."""

from __future__ import annotations

from collections.abc import Iterator
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from siena_like.display import canvas
from siena_like.errors import ModelError
from siena_like.estimators.ctmc.likelihood import Groups
from siena_like.estimators.ctmc.model import is_moving, require_start
from siena_like.estimators.ctmc.prediction import FittedPeriod, fitted_periods
from siena_like.estimators.fitted import Fitted, panels_of
from siena_like.numerics import Floats
from siena_like.results.coefficients import normal_quantile
from siena_like.results.simulations import simulations

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIMULATIONS = 1000  # of a fit with moving covariates: its own last ones


def transition_probabilities(fit: Fitted, time: float | None = None) -> pd.DataFrame:
    """The mean probability of each state (columns) for the dyads that start a period in a state.

    It is for the end of the period, or for `time` units after its start.
    """
    if time is not None and not (isinstance(time, Real) and 0 < time < np.inf):
        raise ModelError(f"time must be a positive number, not {time!r}.")
    if time is not None:
        require_start(fit, "A probability after a given time", "Leave out time=.")
    rows = {}
    for fitted, _, expected, _ in _counts(fit, time):
        states = fitted.chain.space.states
        for state, row in zip(states, expected, strict=True):
            if row.any():
                key = fitted.chain.variable, fitted.number, state
                rows[key] = dict(zip(states, row / row.sum(), strict=True))
    index = pd.MultiIndex.from_tuples(list(rows), names=["variable", "period", "from"])
    table = pd.DataFrame(list(rows.values()), index).rename_axis(columns="to")
    return table if len(fit.formulas) > 1 else table.droplevel("variable")


def transition_counts(fit: Fitted) -> pd.DataFrame:
    """Observed and expected numbers of dyads, by period, start state and end state.

    `std_dev` is that of the count under the model, and `residual` the difference in those units.
    """
    rows = []
    for fitted, observed, expected, spread in _counts(fit):
        states = fitted.chain.space.states
        rows += [
            (
                *_place(fitted),
                states[i],
                states[j],
                int(observed[i, j]),
                expected[i, j],
                spread[i, j],
            )
            for i, j in np.ndindex(observed.shape)
        ]
    table = _table(fit, rows, "from", "to", "observed", "expected", "std_dev")
    table["residual"] = (table.observed - table.expected) / table.std_dev.where(table.std_dev > 0)
    return table


def transition_rates(fit: Fitted, alpha: float = 0.05) -> pd.DataFrame:
    """The mean rate of each transition among the dyads that start a period at risk of it."""
    rows = []
    for fitted, groups in _periods(fit):
        states = fitted.chain.space.states
        for i, values, shares in _by_start(groups):
            rates = np.exp(fitted.log_rates(values))
            for t in np.flatnonzero(fitted.chain.moves[:, 0] == i):
                gradient = (shares * rates[:, t]) @ values @ fitted.weights[:, t]
                interval = _interval(
                    float(shares @ rates[:, t]), gradient, fitted.covariance, alpha
                )
                rows.append(
                    (*_place(fitted), states[i], states[fitted.chain.moves[t, 1]], *interval)
                )
    return _table(fit, rows, "from", "to", "rate", "std_error", "conf_low", "conf_high")


def sojourn_times(fit: Fitted, alpha: float = 0.05) -> pd.DataFrame:
    """The mean time until a dyad leaves its state, among the dyads that start a period in it.

    A state that cannot be left has an infinite time.
    """
    require_start(fit, "A sojourn time", "transition_rates() has the rates at each period's start.")
    rows = []
    for fitted, groups in _periods(fit):
        for i, values, shares in _by_start(groups):
            exits = fitted.chain.moves[:, 0] == i
            interval = (np.inf, np.nan, np.nan, np.nan)
            if exits.any():
                rates = np.exp(fitted.log_rates(values)[:, exits])
                times = 1 / rates.sum(axis=1)
                slopes = -(values.T * shares * times**2) @ rates
                gradient = np.einsum("ct,ctp->p", slopes, fitted.weights[:, exits])
                interval = _interval(shares @ times, gradient, fitted.covariance, alpha)
            rows.append((*_place(fitted), fitted.chain.space.states[i], *interval))
    return _table(fit, rows, "state", "mean_time", "std_error", "conf_low", "conf_high")


def plot_transitions(fit: Fitted) -> Figure:
    """Observed against expected numbers of each transition, with a panel for each period."""
    table = transition_counts(fit)
    keys = [key for key in ("variable", "period") if key in table]
    parts = list(table.groupby(keys, sort=False))
    height = 1.2 + 0.2 * max(len(part) for _, part in parts)
    figure, panels = canvas.panels(len(parts), (4.2, height), 3, sharex=True)
    for axes, ((*variable, period), part) in zip(panels, parts, strict=True):
        _draw_counts(axes, part)
        title = ", ".join([*map(str, variable), f"period {period}"])
        axes.set_title(title, fontsize=10, parse_math=False)
    panels[0].set_xlim(-0.3, 3 * max(table.observed.max(), table.expected.max()))
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    return figure


def _draw_counts(axes: Axes, part: pd.DataFrame) -> None:
    places, margin = np.arange(len(part)), normal_quantile(0.05) * part.std_dev
    axes.errorbar(
        part.expected,
        places,
        xerr=[np.minimum(margin, part.expected), margin],
        fmt="|",
        markersize=10,
        color=canvas.COLORS[0],
        label="expected, with 95% range",
    )
    axes.plot(
        part.observed, places, "o", markersize=4, color=canvas.COLORS[1], label="observed", zorder=3
    )
    labels = [f"{i} → {j}" for i, j in zip(part["from"], part["to"], strict=True)]
    axes.set_yticks(places, labels, fontsize=8, parse_math=False)
    axes.set_ylim(len(part) - 0.5, -0.5)
    axes.set_xscale("symlog", linthresh=1, linscale=0.4)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.tick_params(labelbottom=True)
    axes.set_xlabel("dyads (log scale)")
    axes.grid(axis="y", color="0.92")


def _periods(fit: Fitted) -> list[tuple[FittedPeriod, Groups]]:
    if fit.method != "ctmc":
        raise ModelError(
            f"Only a fit with method='ctmc' has transition rates, not a {fit.method} fit."
        )
    panels_of(fit, "A table of transitions")
    return [(fitted, fitted.period.groups()) for fitted in fitted_periods(fit)]


def _counts(
    fit: Fitted, time: float | None = None
) -> Iterator[tuple[FittedPeriod, Floats, Floats, Floats]]:
    """Dyads by start and end state: observed, expected, and their standard deviation."""
    periods = _periods(fit)
    runs = list(simulations(fit, _SIMULATIONS, None)) if is_moving(fit) else []
    for fitted, groups in periods:
        if runs:
            ends = (run[fitted.chain.variable][fitted.number - 1] for run in runs)
            counts = fitted.period.count_ends(ends)
            expected, spread = counts.mean(axis=0), counts.std(axis=0, ddof=1)
        else:
            sizes = groups.counts.sum(axis=1, keepdims=True)
            p = fitted.probabilities(groups.values, groups.starts, time)
            expected = groups.by_start(sizes * p)
            spread = np.sqrt(groups.by_start(sizes * p * np.maximum(1 - p, 0)))
        yield fitted, groups.by_start(groups.counts), expected, spread


def _by_start(groups: Groups) -> Iterator[tuple[int, Floats, Floats]]:
    """Each start state that occurs, with its groups' covariates and shares of its dyads."""
    for state in np.unique(groups.starts):
        sizes = groups.counts[groups.starts == state].sum(axis=1)
        yield int(state), groups.values[groups.starts == state], sizes / sizes.sum()


def _interval(
    value: float, gradient: Floats, covariance: Floats, alpha: float
) -> tuple[float, float, float, float]:
    """A positive value with its standard error by the delta method, and limits on the log scale."""
    # A parameter with no standard error matters only if the value depends on it.
    used = np.abs(gradient) > 1e-6 * value
    used |= ~np.isnan(np.diag(covariance))
    error = float(np.sqrt(gradient[used] @ covariance[np.ix_(used, used)] @ gradient[used]))
    with np.errstate(over="ignore"):
        factor = np.exp(normal_quantile(alpha) * error / value)
    return value, error, value / factor, value * factor


def _place(fitted: FittedPeriod) -> tuple[str, int]:
    return fitted.chain.variable, fitted.number


def _table(fit: Fitted, rows: list[Any], *columns: str) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=["variable", "period", *columns])
    return table if len(fit.formulas) > 1 else table.drop(columns="variable")
