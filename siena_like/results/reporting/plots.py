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
from siena_like.results.alignment import Row, align, named_fits
from siena_like.results.coefficients import coefficients, normal_quantile
from siena_like.results.reporting.labels import row_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def coefplot(
    fits: Any,
    *more: Any,
    names: Sequence[str] | None = None,
    terms: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    readable: bool = False,
    alpha: float = 0.05,
    ax: Axes | None = None,
) -> Figure:
    """Draw estimates with their intervals, in a panel for each dependent variable.

    Parameters
    ----------
    fits, *more, names, labels, readable
        As for `table`.
    terms : list of str, optional
        The rows to draw. Rates, inertia and baselines are drawn only if they are named here.
    alpha : float
        The intervals have level 1 - alpha. A fixed value has none, and is hollow.
    ax : matplotlib.axes.Axes, optional
        Draw in these axes, with all dependent variables on one scale.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import siena_like as sl
    >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
    >>> sl.coefplot(fit, readable=True).savefig("estimates.pdf")
    """
    fits, names = named_fits([fits, *more], names, "Model")
    estimates = [fit.estimate for fit in fits]
    rows = _chosen_rows(estimates, terms)
    if not rows:
        raise ModelError("There is no coefficient to draw. For curves use fit.plot_smooths().")
    parts: dict[str, list[tuple[Row, str]]] = {}
    for row, label in zip(rows, row_labels(rows, fits, labels, readable), strict=True):
        if ax is None:
            parts.setdefault(row.variable, []).append((row, label))
        else:
            parts.setdefault("", []).append((row, ": ".join(filter(None, [row.variable, label]))))
    if ax is None:
        heights = [len(part) * (0.22 + 0.09 * len(estimates)) for part in parts.values()]
        size = (7, 0.7 + (0.5 + sum(heights)) / len(parts))
        all_axes = panels(len(parts), size, 1, height_ratios=heights)[1]
    else:
        all_axes = [ax]
    for axes, (variable, part) in zip(all_axes, parts.items(), strict=True):
        handles = _draw_estimates(axes, estimates, [row for row, _ in part], alpha)
        axes.set_yticks(range(len(part)), [literal(label) for _, label in part])
        if variable:
            axes.set_title(literal(variable), loc="left", fontsize="medium", fontweight="bold")
    kind = "posterior" if all("draws" in own.arrays for own in estimates) else "confidence"
    all_axes[-1].set_xlabel(f"Estimate and {100 * (1 - alpha):g}% {kind} interval")
    if len(estimates) > 1 or not estimates[0].converged:
        keys = [
            literal(name) + ("" if estimate.converged else " (not converged)")
            for name, estimate in zip(names, estimates, strict=True)
        ]
        above: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 3}
        all_axes[0].legend(handles, keys, frameon=False, borderaxespad=0, **above)
    return figure_of(all_axes[0])


def _draw_estimates(
    axes: Axes, estimates: Sequence[Estimate], rows: Sequence[Row], alpha: float
) -> list[Any]:
    """Returns a handle for each fit, for the legend."""
    axes.axvline(0, color="0.6", linewidth=0.8)
    step = min(0.2, 0.7 / len(estimates))
    handles = []
    for model, estimate in enumerate(estimates):
        columns = coefficients(estimate, alpha)
        present = [place for place, row in enumerate(rows) if model in row.positions]
        k = np.array([rows[place].positions[model] for place in present], dtype=int)
        y = np.array(present) + step * (model - (len(estimates) - 1) / 2)
        x, fixed, style = columns.estimate[k], estimate.fixed[k], series_style(model)
        axes.hlines(y, columns.conf_low[k], columns.conf_high[k], color=style["color"])
        handles += axes.plot(x[~fixed], y[~fixed], linestyle="", **style)
        axes.plot(x[fixed], y[fixed], linestyle="", markerfacecolor="white", **style)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    return handles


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
