"""The draws of a posterior: by group, as plots, and for ArviZ."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from siena_like.display.canvas import COLORS, literal, panels
from siena_like.errors import DependencyError, ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.model.parameters import is_rate
from siena_like.numerics import Floats
from siena_like.results.alignment import align
from siena_like.results.coefficients import central_interval, parameter_names
from siena_like.results.reporting.plots import forest_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_RATES_DRAWN = 6
_Terms = str | Sequence[str] | None


def group_effects(estimate: Estimate, alpha: float) -> pd.DataFrame:
    _draws(estimate, "group_effects")
    if not (rows := estimate.info["random"]):
        raise ModelError("No term of this fit varies between groups. Name some in random=.")
    draws, groups = np.concatenate(estimate.arrays["group_draws"]), _groups(estimate)
    low, high = central_interval(draws, alpha)
    return pd.DataFrame(
        {
            "group": np.repeat(groups, len(rows)),
            "variable": [estimate.variables[row] for row in rows] * len(groups),
            "term": [estimate.terms[row] for row in rows] * len(groups),
            "estimate": draws.mean(axis=0).ravel(),
            "std_error": draws.std(axis=0, ddof=1).ravel(),
            "conf_low": low.ravel(),
            "conf_high": high.ravel(),
        }
    )


def plot_groups(estimate: Estimate, terms: _Terms, alpha: float) -> Figure:
    table, names = group_effects(estimate, alpha), parameter_names(estimate)
    varying = [names[row] for row in estimate.info["random"]]
    for row in align([estimate], terms) if terms is not None else ():
        if row.name not in varying:
            raise ModelError(f"{row.name!r} is not among the terms in random=.")
    return forest_plot(estimate, table, varying if terms is None else terms, alpha)


def plot_trace(estimate: Estimate, terms: _Terms) -> Figure:
    draws, rows = _draws(estimate, "plot_trace"), align([estimate], terms)
    if terms is None:
        rows = [row for row in rows if not estimate.fixed[row.positions[0]]]
        rates = [row for row in rows if is_rate(row.term)]
        rates.sort(key=lambda row: estimate.arrays["ess"][row.positions[0]])
        rows = [row for row in rows if row not in rates[_MOST_RATES_DRAWN:]]
    figure, all_axes = panels(len(rows), (4.0, 1.7), 3, sharex=True)
    for row, axes in zip(rows, all_axes, strict=True):
        for chain, values in enumerate(draws[..., row.positions[0]]):
            axes.plot(values, color=COLORS[chain % len(COLORS)], linewidth=0.4, alpha=0.7)
        axes.set_title(literal(row.name), fontsize="medium")
    figure.supxlabel("Draw", fontsize="medium")
    return figure


def to_arviz(estimate: Estimate) -> Any:
    draws, names = _draws(estimate, "to_arviz"), parameter_names(estimate)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # its notice of version 1
            import arviz
    except ImportError as error:
        raise DependencyError("to_arviz needs ArviZ: pip install 'siena-like[arviz]'") from error
    posterior = {names[row]: draws[..., row] for row in np.flatnonzero(~estimate.fixed)}
    varying, population = estimate.info["varying"], estimate.arrays["population_draws"]
    spread, (a, b) = (
        np.sqrt(population[:, :, 1:].diagonal(0, 2, 3)),
        np.triu_indices(len(varying), 1),
    )
    more = {
        "group_effects": (estimate.arrays["group_draws"], ["group", "term"]),
        "population_mean": (population[:, :, 0], ["varying"]),
        "population_sd": (spread, ["varying"]),
        "correlation": (population[:, :, 1 + a, b] / spread[..., a] / spread[..., b], ["pair"]),
    }
    posterior |= {name: values for name, (values, _) in more.items() if values.size}
    labels: Any = {
        "dims": {name: dimensions for name, (_, dimensions) in more.items()},
        "coords": {
            "group": _groups(estimate),
            "term": [names[row] for row in estimate.info["random"]],
            "varying": varying,
            "pair": [f"{varying[i]}, {varying[j]}" for i, j in zip(a, b, strict=True)],
        },
    }
    groups: Any = {"posterior": {name: values.copy() for name, values in posterior.items()}}
    if arviz.__version__.startswith("0."):
        return arviz.from_dict(**groups, **labels)
    return arviz.from_dict(groups, **labels)


def _draws(estimate: Estimate, purpose: str) -> Floats:
    if "draws" not in estimate.arrays:
        what = "a pooled one" if "imputations" in estimate.info else repr(estimate.method)
        raise ModelError(f"{purpose} needs a fit by method 'bayes', not {what}.")
    return estimate.arrays["draws"]


def _groups(estimate: Estimate) -> list[Any]:
    count = estimate.arrays["group_draws"].shape[2]
    return list(estimate.info.get("group_names") or range(1, count + 1))
