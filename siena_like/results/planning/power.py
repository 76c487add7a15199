"""The result of a power study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from siena_like.arguments import one_of
from siena_like.display.canvas import (
    axes_for,
    figure_of,
    label_text,
    legend_beside,
    literal,
    series_style,
)
from siena_like.display.grid import Grid, number
from siena_like.model.parameters import Kind, kind_of
from siena_like.results.alignment import Row, select
from siena_like.results.coefficients import normal_quantile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MEASURES = ("power", "bias", "coverage")
_USUAL_POWER = 0.8


@dataclass(frozen=True, eq=False, repr=False)
class Power:
    """The fits to `n` simulated data sets for each of the `designs`.

    `replications` has a row for each effect of each fit that converged, and `failures` one for
    each other fit, with the reason. `seed` repeats the study.
    """

    replications: pd.DataFrame
    failures: pd.DataFrame
    designs: pd.DataFrame
    n: int
    alpha: float
    method: str
    seed: int
    _is_shifted: bool

    def tidy(self) -> pd.DataFrame:
        """A row for each design and effect.

        Returns
        -------
        DataFrame
            `power` is the share of intervals that exclude 0, and `power_of_all` counts failed fits
            too. `bias` is the mean estimate less the truth, and `coverage` the share of intervals
            that hold it. `sd` is the spread of the estimates, and `mean_std_error` what the fits
            take it to be. A column that ends in `_error` is a Monte Carlo error.
        """
        fits, keys = self.replications, [*self.designs, "variable", "term"]
        is_found = (fits["conf_low"] > 0) | (fits["conf_high"] < 0)
        groups = fits.assign(
            power=is_found.astype(float).where(fits["term"].map(kind_of) != Kind.SD),
            bias=fits["estimate"] - fits["truth"],
            coverage=fits["truth"].between(fits["conf_low"], fits["conf_high"]).astype(float),
        ).groupby(keys, sort=False)
        table, count = groups[["truth"]].first(), groups.size()
        for name in _MEASURES:
            table[name] = mean = groups[name].mean()
            variance = groups[name].var() if name == "bias" else mean * (1 - mean)
            table[f"{name}_error"] = np.sqrt(variance / count)
        table["power_of_all"] = table["power"] * count / self.n
        table["sd"], table["mean_std_error"] = groups["estimate"].std(), groups["std_error"].mean()
        table["fits"] = count
        failed = self.failures.groupby(list(self.designs)).size().rename("failed").reset_index()
        whole = self.designs.merge(fits[keys[-2:]].drop_duplicates(), how="cross")
        table = whole.merge(table.reset_index(), how="left")
        table = table.merge(failed.astype(self.designs.dtypes), how="left")
        empty = {"fits": 0, "failed": 0, "power_of_all": table["fits"].isna().map({True: 0.0})}
        return table.fillna(empty).astype({"fits": int, "failed": int})

    def summary(self) -> str:
        """The main columns of `tidy()`, as text."""
        return self._grid().display()

    def plot(
        self,
        terms: str | Sequence[str] | None = None,
        *,
        measure: str = "power",
        x: str | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw a curve for each effect, with 95% Monte Carlo intervals.

        Parameters
        ----------
        terms : str or list of str, optional
            The effects to show; by default all but the intercepts.
        measure : {"power", "bias", "coverage"}
            What to draw.
        x : {"actors", "groups", "waves", "nonresponse"}, optional
            By default the one with most values. The others make panels.
        ax : matplotlib.axes.Axes, optional
            Where to draw a plot that has one panel.
        """
        measure, counts = one_of("measure", measure, _MEASURES), self.designs.nunique()
        x = str(counts.idxmax()) if x is None else one_of("x", x, self.designs)
        table, others = self._chosen(terms), [k for k in self.designs if k != x and counts[k] > 1]
        parts = list(table.groupby(others)) if others else [((), table)]
        size = (6.8, 4.0) if len(parts) == 1 else (4.8, 3.4)
        all_axes, spots = axes_for(ax, len(parts), size, 3, sharey=True), self.designs[x].unique()
        aim = {"power": _USUAL_POWER, "bias": 0.0, "coverage": 1 - self.alpha}[measure]
        for axes, (key, part) in zip(all_axes, parts, strict=True):
            axes.axhline(aim, color="0.6", linewidth=0.8)
            series = part.groupby("name", sort=False)
            for k, (name, own) in enumerate(series):
                places = own[x] + (k - (len(series) - 1) / 2) * (np.ptp(spots) or 1) * 0.006
                style = series_style(k)
                axes.plot(places, own[measure], linewidth=1, label=literal(name), **style)
                axes.vlines(places, *_interval(own, measure), color=style["color"], linewidth=1)
            axes.set_xticks(spots, [label_text(spot) for spot in spots.tolist()])
            axes.set(xlabel=x, ylabel=measure, ylim=(-0.03, 1.03) if measure == "power" else None)
            axes.margins(x=0.08)
            title = ", ".join(f"{k} = {v:g}" for k, v in zip(others, key, strict=True))
            axes.set_title(title, fontsize="medium")
        legend_beside(all_axes[-1])
        return figure_of(all_axes[0])

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._grid().html()

    def _named(self) -> pd.DataFrame:
        table = self.tidy()
        several = table["variable"].nunique() > 1
        return table.assign(
            name=table["variable"] + ": " + table["term"] if several else table["term"]
        )

    def _chosen(self, terms: str | Sequence[str] | None) -> pd.DataFrame:
        table = self._named()
        if terms is None:
            is_effect = table["term"].map(kind_of).eq(Kind.EFFECT)
            is_effect &= ~table["term"].isin(["density", "outdeg", "linear"])
            return table[is_effect] if is_effect.any() else table
        pairs = list(zip(table["variable"], table["term"], strict=True))
        rows = [Row(variable, term) for variable, term in dict.fromkeys(pairs)]
        names = [terms] if isinstance(terms, str) else terms
        wanted = {(row.variable, row.term) for name in names for row in select(rows, name)}
        return table[[pair in wanted for pair in pairs]]

    def _grid(self) -> Grid:
        rows: list[list[str]] = []
        for (actors, groups, waves, share), own in self._named().groupby(list(self.designs)):
            design = f"{groups} groups of " * int(groups > 1) + f"{actors} actors, {waves} waves"
            design += f", {100 * share:g}% non-response" * bool(share)
            rows += [[f"{design}: {own['failed'].iloc[0]} of {self.n} fits failed"]]
            for row in own.to_dict("records"):
                cells = [f"{number(row[k])} ({number(row[f'{k}_error'])})" for k in _MEASURES]
                cells = [cell.removesuffix(" ()") for cell in cells]
                rows.append([row["name"], number(row["truth"]), *cells, number(row["sd"])])
        header = ["Term", "Truth", "Power", "Bias", "Coverage", "SD"]
        title = f"Power of {self.method} at level {self.alpha:g}, among the fits that converged"
        notes = ["Monte Carlo errors are in brackets."]
        if self._is_shifted:
            notes.append("density is shifted so that the mean degree stays as at the start's size.")
        return Grid(header, rows, [title], notes)


def _interval(table: pd.DataFrame, measure: str) -> tuple[pd.Series, pd.Series]:
    """For a share it is Wilson's, which has a width at 0 and 1 too."""
    z, value, error = normal_quantile(0.05), table[measure], table[f"{measure}_error"]
    if measure == "bias":
        return value - z * error, value + z * error
    added = z**2 / table["fits"]
    margin = np.sqrt((z * error) ** 2 + added**2 / 4)
    return (value + added / 2 - margin) / (1 + added), (value + added / 2 + margin) / (1 + added)
