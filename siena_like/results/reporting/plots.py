"""Plots of estimates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from siena_like.display.canvas import COLORS, figure_of, literal, panels, series_style
from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.model.parameters import Kind, kind_of
from siena_like.results.alignment import Row, align, named_estimates, row_labels
from siena_like.results.coefficients import coefficients, normal_quantile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def coefplot(
    fits: Any,
    *,
    names: Sequence[str] | None = None,
    terms: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    alpha: float = 0.05,
    ax: Axes | None = None,
) -> Figure:
    """Estimates with confidence intervals, for a fit, a list, or a mapping from name to fit.

    Rates, inertia and baselines are drawn only if `terms` names them. Fixed values are hollow.
    """
    estimates, names = named_estimates(fits, names, "Model")
    rows = _chosen_rows(estimates, terms)
    if not rows:
        raise ModelError("There is no coefficient to draw. For curves use fit.plot_smooths().")
    if ax is None:
        height = 1.2 + len(rows) * (0.22 + 0.09 * len(estimates))
        _, (ax,) = panels(1, (7, height), 1)
    ax.axvline(0, color="0.6", linewidth=0.8)
    step = min(0.2, 0.7 / len(estimates))
    handles = []
    for model, estimate in enumerate(estimates):
        columns = coefficients(estimate, alpha)
        present = [place for place, row in enumerate(rows) if model in row.positions]
        k = np.array([rows[place].positions[model] for place in present], dtype=int)
        y = np.array(present) + step * (model - (len(estimates) - 1) / 2)
        x, fixed, style = columns.estimate[k], estimate.fixed[k], series_style(model)
        ax.hlines(y, columns.conf_low[k], columns.conf_high[k], color=style["color"])
        handles += ax.plot(x[~fixed], y[~fixed], linestyle="", **style)
        ax.plot(x[fixed], y[fixed], linestyle="", markerfacecolor="white", **style)
    shown = [
        literal(f"{row.variable}: {label}" if row.variable else label)
        for row, label in zip(rows, row_labels(rows, labels), strict=True)
    ]
    ax.set_yticks(range(len(rows)), shown)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_xlabel(f"Estimate and {100 * (1 - alpha):g}% confidence interval")
    if len(estimates) > 1 or not estimates[0].converged:
        keys = [
            literal(name) + ("" if estimate.converged else " (not converged)")
            for name, estimate in zip(names, estimates, strict=True)
        ]
        ax.legend(handles, keys, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    return figure_of(ax)


def forest_plot(
    pooled: Estimate, groups: pd.DataFrame, terms: Sequence[str] | str | None, alpha: float
) -> Figure:
    """Intervals are normal, unless `groups` has those of a posterior."""
    rows = _chosen_rows([pooled], terms)
    columns, margin = coefficients(pooled, alpha), normal_quantile(alpha) * groups["std_error"]
    is_posterior = "draws" in pooled.arrays
    if not is_posterior:
        groups = groups.assign(
            conf_low=groups["estimate"] - margin, conf_high=groups["estimate"] + margin
        )
    names = list(dict.fromkeys(groups["group"]))
    figure, all_axes = panels(len(rows), (3.6, 1.3 + 0.24 * len(names)), 3, sharey=True)
    bottom = len(names) + 0.4
    for row, axes in zip(rows, all_axes, strict=True):
        k = row.positions[0]
        own = groups[(groups["variable"] == pooled.variables[k]) & (groups["term"] == row.term)]
        x, errors = own["estimate"].to_numpy(), own["std_error"].to_numpy()
        y = [names.index(name) for name in own["group"]]
        axes.axvline(0, color="0.6", linewidth=0.8)
        axes.axvline(columns.estimate[k], color=COLORS[1], linewidth=0.8, linestyle=":")
        axes.hlines(y, own["conf_low"], own["conf_high"], color=COLORS[0], linewidth=1)
        axes.scatter(x, y, s=6 + 44 * (errors.min() / errors) ** 2, marker="s", color=COLORS[0])
        axes.fill(
            [columns.conf_low[k], columns.estimate[k], columns.conf_high[k], columns.estimate[k]],
            [bottom, bottom - 0.35, bottom, bottom + 0.35],
            color=COLORS[1],
        )
        whole = "Population" if is_posterior else "Pooled"
        axes.set_yticks([*range(len(names)), bottom], [*map(literal, names), whole])
        axes.set_ylim(bottom + 0.8, -0.7)
        axes.set_title(literal(row.name), fontsize="medium")
    kind = "posterior" if is_posterior else "confidence"
    figure.supxlabel(f"Estimate and {100 * (1 - alpha):g}% {kind} interval", fontsize="medium")
    return figure


def _chosen_rows(estimates: Sequence[Estimate], terms: Sequence[str] | str | None) -> list[Row]:
    rows = align(estimates, terms)
    effects = [row for row in rows if kind_of(row.term) is Kind.EFFECT]
    return effects if terms is None and effects else rows
