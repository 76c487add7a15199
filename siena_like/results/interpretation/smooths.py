"""Fitted smooths and random effects, as tables and canvas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from siena_like.display import canvas
from siena_like.errors import ModelError
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.splines import SplineBasis, StoredSmooth, stored_smooths
from siena_like.results.coefficients import normal_quantile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_GRID_POINTS = 101
_MOST_LABELS = 30


def smooth_table(fit: Fitted) -> pd.DataFrame:
    """A row for each smooth or random effect, with its effective degrees of freedom.

    `std_dev` is the standard deviation of a random effect.
    """
    rows = [
        (s.variable, s.label, s.edf, s.basis.size, s.smoothing, s.std_dev)
        for s in _select(fit, None)
    ]
    columns = ["variable", "term", "edf", "max_edf", "smoothing", "std_dev"]
    return pd.DataFrame(rows, columns=columns).astype({"std_dev": float})


def smooths(
    fit: Fitted, term: str | None = None, *, at: ArrayLike | None = None, alpha: float = 0.05
) -> pd.DataFrame:
    """The fitted curves with pointwise confidence bands, on a grid or at the values `at`.

    For a random effect there is a row for each actor, whose label stands in `x`.
    """
    return pd.concat([_curve(s, at, alpha) for s in _select(fit, term)], ignore_index=True)


def plot_smooths(
    fit: Fitted, terms: str | Sequence[str] | None = None, *, alpha: float = 0.05
) -> Figure:
    """A panel for each curve with its confidence band, and for each random effect."""
    chosen = _select(fit, terms)
    curves = [_curve(smooth, None, alpha) for smooth in chosen]
    figure, panels = canvas.panels(len(chosen), (4.2, 3.4), 3)
    several = len({smooth.variable for smooth in chosen}) > 1
    for axes, smooth, curve in zip(panels, chosen, curves, strict=True):
        axes.axhline(0, color="0.7", linewidth=0.8)
        if isinstance(smooth.basis, SplineBasis):
            axes.fill_between(curve.x, curve.conf_low, curve.conf_high, alpha=0.25, linewidth=0)
            axes.plot(curve.x, curve.estimate)
            axes.set_xlabel(smooth.axis or "covariate", parse_math=False)
            detail = f"edf {smooth.edf:.1f}"
        else:
            _draw_actors(axes, curve)
            detail = f"sd {smooth.std_dev:.2f}"
        name = f"{smooth.variable}: {smooth.label}" if several else smooth.label
        axes.set_title(f"{name}, {detail}", fontsize=10, parse_math=False)
        axes.set_ylabel(f"effect, with {100 * (1 - alpha):g}% interval")
    return figure


def _draw_actors(axes: Axes, curve: pd.DataFrame) -> None:
    ordered = curve.sort_values("estimate")
    ranks = np.arange(1, len(ordered) + 1)
    axes.vlines(ranks, ordered.conf_low, ordered.conf_high, alpha=0.35)
    axes.plot(ranks, ordered.estimate, ".")
    if len(ordered) <= _MOST_LABELS:
        labels = [str(label) for label in ordered.x]
        axes.set_xticks(ranks, labels, rotation=90, fontsize=7, parse_math=False)
    # A variance estimated at zero should look like none, not be magnified to fill the panel.
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -0.05), max(high, 0.05))
    axes.set_xlabel("actors, in order of effect")


def _select(fit: Fitted, terms: str | Sequence[str] | None) -> list[StoredSmooth]:
    stored = stored_smooths(fit.estimate)
    if not stored:
        raise ModelError("This fit has no smooth or random effect. Write one as s(...) or re(...).")
    if terms is None:
        return stored
    chosen = []
    for term in [terms] if isinstance(terms, str) else terms:
        found = [s for s in stored if s.label.replace(" ", "") == str(term).replace(" ", "")]
        if not found:
            known = ", ".join(smooth.label for smooth in stored)
            raise ModelError(f"This fit has no smooth {term!r}. It has: {known}.")
        chosen += found
    return chosen or stored


def _curve(smooth: StoredSmooth, at: ArrayLike | None, alpha: float) -> pd.DataFrame:
    basis = smooth.basis
    if isinstance(basis, SplineBasis):
        x = np.linspace(basis.lower, basis.upper, _GRID_POINTS) if at is None else _points(at)
        design = basis.design(x)
        estimate = design @ smooth.coefficients
        variance = ((design @ smooth.covariance) * design).sum(axis=1)
    else:
        x = np.array(basis.levels, dtype=object)
        estimate, variance = smooth.coefficients, smooth.covariance
    std_error = np.sqrt(np.maximum(variance, 0))
    margin = normal_quantile(alpha) * std_error
    return pd.DataFrame(
        {
            "variable": smooth.variable,
            "term": smooth.label,
            "x": x,
            "estimate": estimate,
            "std_error": std_error,
            "conf_low": estimate - margin,
            "conf_high": estimate + margin,
        }
    )


def _points(at: ArrayLike) -> np.ndarray:
    try:
        points = np.asarray(at, float).ravel()
    except (TypeError, ValueError):
        points = np.array([np.nan])
    if not np.isfinite(points).all():
        raise ModelError("`at` must hold finite numbers: the covariate values to evaluate at.")
    return points
