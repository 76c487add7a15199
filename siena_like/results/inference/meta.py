"""Meta-analysis of one model fitted to each of several groups."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from siena_like.arguments import one_of
from siena_like.display.grid import Grid, number, p_value
from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.messages import warn
from siena_like.model.parameters import is_rate
from siena_like.numerics import Floats
from siena_like.results.alignment import align, named_fits, sizes_of
from siena_like.results.coefficients import chi_square_tail, coefficients
from siena_like.results.reporting.summary import under_headings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = {
    "paule-mandel": "random effects (Paule-Mandel)",
    "dersimonian-laird": "random effects (DerSimonian-Laird)",
    "fixed": "fixed effects",
}


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class MetaAnalysis:
    """Pooled parameters. `groups` has the estimate and standard error that each group gave."""

    estimate: Estimate
    groups: pd.DataFrame
    _heterogeneity: pd.DataFrame

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """The columns of a fit's `tidy()`, then the differences between groups.

        Parameters
        ----------
        alpha : float
            The intervals have level 1 - alpha.
        """
        labels = {"variable": list(self.estimate.variables), "term": list(self.estimate.terms)}
        pooled = pd.DataFrame(labels | coefficients(self.estimate, alpha)._asdict())
        return pooled.join(self._heterogeneity)

    def summary(self) -> str:
        """The pooled estimates, with the differences between groups, as text."""
        return self._grid().display()

    def plot(self, terms: Sequence[str] | str | None = None, *, alpha: float = 0.05) -> Figure:
        """Draw a forest plot for each term.

        Parameters
        ----------
        terms : str or list of str, optional
            By default all but the rates.
        alpha : float
            The intervals have level 1 - alpha.
        """
        from siena_like.results.reporting.plots import forest_plot

        return forest_plot(self.estimate, self.groups, terms, alpha)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._grid().html()

    def _grid(self) -> Grid:
        frame = self.tidy()
        columns = {
            "Term": frame["term"],
            "Groups": map(str, frame["n_groups"]),
            "Estimate": map(number, frame["estimate"]),
            "Std. error": map(number, frame["std_error"]),
            "p": map(p_value, frame["p_value"]),
            "tau": map(number, frame["tau"]),
            "Q": map(number, frame["q"]),
            "p(Q)": map(p_value, frame["q_p_value"]),
            "I2": map(number, frame["i_squared"]),
        }
        rows = under_headings(self.estimate.variables, list(zip(*columns.values(), strict=True)))
        title = f"Meta-analysis, {_METHODS[self.estimate.info['pooling']]}"
        key = "tau: standard deviation between groups. Q tests that all groups share one value."
        return Grid(list(columns), rows, [title], [key, *self.estimate.notes])


def meta_analysis(
    fits: Any,
    *,
    names: Sequence[str] | None = None,
    method: str = "paule-mandel",
    max_std_error: float | None = None,
) -> MetaAnalysis:
    """Pool each parameter over fits to independent groups, as `siena08` does.

    Parameters
    ----------
    fits : list or dict
        A fit for each group, or a mapping from the groups' names.
    names : list of str, optional
        The groups' names.
    method : {"paule-mandel", "dersimonian-laird", "fixed"}
        The estimator of the variance between groups; "fixed" takes it to be 0.
    max_std_error : float, optional
        A group's parameter is left out, with a note, if its standard error is above this. So is one
        that is fixed, or has none.

    Returns
    -------
    MetaAnalysis
        With `tidy()`, `summary()` and `plot()`.

    Examples
    --------
    >>> import siena_like as sl
    >>> waves = sl.datasets.load("classroom").networks["friendship"].to_numpy()
    >>> groups = {"A": sl.Panel(waves[:, :15, :15]), "B": sl.Panel(waves[:, 15:, 15:])}
    >>> pooled = sl.meta_analysis({name: sl.fit("y ~ recip", own) for name, own in groups.items()})
    >>> table = pooled.tidy()
    """
    fits, names = named_fits([fits], names, "Group")
    estimates, sizes = [fit.estimate for fit in fits], [sizes_of(fit) for fit in fits]
    _check(estimates, method)
    notes = []
    if failed := [name for name, fit in zip(names, estimates, strict=True) if not fit.converged]:
        notes.append(f"Included although not converged: {', '.join(failed)}.")
        warn(notes[0])
    columns = [coefficients(estimate) for estimate in estimates]
    limit = np.inf if max_std_error is None else max_std_error
    groups, pooled = [], []
    for row in align(estimates):
        variable = row.variable or estimates[0].variables[0]
        found = {
            group: (columns[group].estimate[k], columns[group].std_error[k])
            for group, k in row.positions.items()
        }
        kept = {g: pair for g, pair in found.items() if 0 < pair[1] < np.inf and pair[1] <= limit}
        if left_out := [names[group] for group in found if group not in kept]:
            notes.append(
                f"{row.name} is fixed or too imprecise, and left out, in: {', '.join(left_out)}."
            )
        if len(kept) < 2:
            notes.append(f"{row.name} is not pooled: fewer than two groups estimate it.")
            continue
        groups += [(variable, row.term, names[group], *pair) for group, pair in kept.items()]
        values, errors = np.array(list(kept.values())).T
        pooled.append({"variable": variable, "term": row.term} | _pool(values, errors, method))
        pooled[-1] |= _fisher(values / errors if not is_rate(row.term) else values * np.nan)
    if not pooled:
        raise ModelError("No parameter is estimated in two or more of these fits.")
    frame = pd.DataFrame(pooled)
    covariance = np.full((len(frame), len(frame)), np.nan)
    np.fill_diagonal(covariance, frame.pop("std_error") ** 2)
    estimate = Estimate(
        method="meta",
        variables=tuple(frame.pop("variable")),
        terms=tuple(frame.pop("term")),
        values=frame.pop("estimate").to_numpy(),
        covariance=covariance,
        fixed=np.zeros(len(frame), dtype=bool),
        converged=not failed,
        notes=tuple(notes),
        info={
            "pooling": method,
            "scale": estimates[0].info.get("scale"),
            "sizes": [group for own in sizes for group in own] if all(sizes) else [],
        },
    )
    by_group = pd.DataFrame(groups, columns=["variable", "term", "group", "estimate", "std_error"])
    return MetaAnalysis(estimate, by_group, frame)


def _check(estimates: list[Estimate], method: str) -> None:
    one_of("method", method, _METHODS)
    if len(estimates) < 2:
        raise ModelError("A meta-analysis needs a fit for each of two or more groups.")
    scales = {estimate.info.get("scale") for estimate in estimates} - {None}
    if len({estimate.method for estimate in estimates}) > 1 or len(scales) > 1:
        raise ModelError("The fits differ in method or scale. Fit every group in the same way.")


def _pool(values: Floats, errors: Floats, method: str) -> dict[str, Any]:
    from statsmodels.stats.meta_analysis import combine_effects

    # statsmodels stops at an absolute tolerance, so work in units of a typical standard error.
    unit = float(np.median(errors))
    with np.errstate(divide="ignore", invalid="ignore"):
        combined = combine_effects(
            values / unit,
            (errors / unit) ** 2,
            method_re="dl" if method == "dersimonian-laird" else "iterated",
        )
    # statsmodels lets the DerSimonian-Laird variance go below zero.
    random = method != "fixed" and combined.tau2 > 0
    q, df = float(combined.q), len(values) - 1
    return {
        "estimate": unit * (combined.mean_effect_re if random else combined.mean_effect_fe),
        "std_error": unit * (combined.sd_eff_w_re if random else combined.sd_eff_w_fe),
        "n_groups": len(values),
        "tau": np.nan if method == "fixed" else unit * np.sqrt(max(combined.tau2, 0.0)),
        "q": q,
        "q_p_value": chi_square_tail(q, df),
        "i_squared": 1 - df / q if q > df else 0.0,
    }


def _fisher(z: Floats) -> dict[str, float]:
    """Fisher's combinations of one-sided tests: is the parameter above, or below, 0 anywhere?"""
    from scipy.special import log_ndtr

    return {
        "positive_p_value": chi_square_tail(-2 * log_ndtr(-z).sum(), 2 * len(z)),
        "negative_p_value": chi_square_tail(-2 * log_ndtr(z).sum(), 2 * len(z)),
    }
