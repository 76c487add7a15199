"""The Mahalanobis test of Lospinoso and Snijders, with its table and its violin plot."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.display.canvas import COLORS, figure_of, literal, panels
from siena_like.display.grid import Grid, number
from siena_like.errors import ModelError
from siena_like.results.gof.auxiliary import Auxiliary
from siena_like.results.gof.variants import central_runs
from siena_like.results.reporting.summary import under_headings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LETTERS_IN_AN_INCH = 18


def mahalanobis_test(
    observed: NDArray[Any], simulated: NDArray[Any], robust: bool = False
) -> tuple[float, float, int]:
    """The squared distance from the simulated mean, the share of simulations at least as far
    from it, and the rank of their covariance. Statistics that never vary carry no weight."""
    if np.isnan(observed).any() or np.isnan(simulated).any():
        return np.nan, np.nan, 0
    varies = np.ptp(simulated, axis=0) > 0
    if not varies.any():
        return (0.0, 1.0, 0) if np.array_equal(observed, simulated[0]) else (np.inf, 0.0, 0)
    mean = simulated[:, varies].mean(axis=0)
    # In standard units, the cut-off for the rank does not depend on the scale of a statistic.
    unit = simulated[:, varies].std(axis=0, ddof=1)
    centred = (np.vstack([observed, simulated])[:, varies] - mean) / unit
    covariance = centred[1:].T @ centred[1:] / (len(simulated) - 1)
    if robust:
        covariance = np.atleast_2d(np.cov(central_runs(centred[1:]).T))
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > 1e-10 * variances[-1]
    distances = ((centred @ directions[:, kept]) ** 2 / variances[kept]).sum(axis=1)
    as_far = distances[1:] >= distances[0] * (1 - 1e-9)
    return float(distances[0]), float(as_far.mean()), int(kept.sum())


class GoodnessOfFit:
    """Observed and simulated auxiliary statistics. A small `p_value` means a poor fit.

    With `join=False`, every figure has one more index level: the period.
    """

    one_step: pd.DataFrame | None = None  # from sienaGOF with tested=

    def __init__(
        self,
        measure: Auxiliary,
        observed: NDArray[Any],
        simulated: NDArray[Any],
        periods: list[int] | None,
        notes: tuple[str, ...],
        robust: bool = False,
        two_tailed: bool = False,
    ) -> None:
        self._title, self._periods, self._axes = measure.title, periods, measure.axes
        self._cumulative = measure.cumulative
        self._labels = pd.Index(measure.labels, name="level", dtype=object, tupleize_cols=False)
        self._observed, self._simulated = observed, simulated
        self._distances, self._p_values, ranks = zip(
            *(mahalanobis_test(*pair, robust) for pair in zip(observed, simulated, strict=True)),
            strict=True,
        )
        if two_tailed:
            self._p_values = tuple(1 - abs(1 - 2 * p) for p in self._p_values)
            notes += ("The test is two-tailed: p is small for a very close fit too.",)
        notes += ("The distance is by a robust covariance.",) * robust
        self.notes = notes + self._cautions(max(ranks))

    @property
    def p_value(self) -> Any:
        """The share of simulations that lie as far from their mean as the data do."""
        return self._by_period(self._p_values, "p_value")

    @property
    def distance(self) -> Any:
        """The squared Mahalanobis distance of the data from the mean of the simulations."""
        return self._by_period(self._distances, "distance")

    @property
    def observed(self) -> Any:
        """A Series by level; with `join=False`, a DataFrame with a row for each period."""
        if self._periods is None:
            return pd.Series(self._observed[0], self._labels, name="observed", copy=True)
        periods = pd.Index(self._periods, name="period")
        return pd.DataFrame(self._observed, periods, self._labels, copy=True)

    @property
    def simulated(self) -> pd.DataFrame:
        """A row for each simulation and a column for each level."""
        frames = [pd.DataFrame(rows, columns=self._labels, copy=True) for rows in self._simulated]
        if self._periods is None:
            return frames[0].rename_axis("simulation")
        return pd.concat(frames, keys=self._periods, names=["period", "simulation"])

    def tidy(self) -> pd.DataFrame:
        """For each level: the observed value; the simulated mean, deviation and 95% range."""
        runs = pd.DataFrame(np.hstack(list(self._simulated)))  # pandas passes over NaN
        frame = pd.DataFrame(
            {
                "level": np.tile(self._labels, len(self._observed)),
                "observed": self._observed.ravel(),
                "mean": runs.mean(),
                "std": runs.std(),
                "low": runs.quantile(0.025),
                "high": runs.quantile(0.975),
            }
        )
        if self._periods is not None:
            frame.insert(0, "period", np.repeat(self._periods, len(self._labels)))
        return frame

    def summary(self) -> str:
        """The test and the table of `tidy()`, as text."""
        text = self._grid().display()
        if self.one_step is None:
            return text
        return f"{text}\n\nSquared distances if a term were estimated:\n{self.one_step.round(2)}"

    def plot(self, *, scale: bool | None = None, ax: Axes | None = None) -> Figure:
        """Draw violins of the simulations with their 95% band, and the data as a line.

        The observed values stand above the plot. Constant statistics that fit are left out.

        Parameters
        ----------
        scale : bool, optional
            Show each statistic in standard deviations from its simulated mean; by default, when
            their spread is small beside their range.
        ax : matplotlib.axes.Axes, optional
            Where to draw a plot that has one panel.
        """
        count = len(self._observed)
        if ax is not None and count > 1:
            raise ModelError("There is a plot for each period, so `ax` cannot be given.")
        width = min(14, max(6, 1.5 + 0.5 * len(self._labels)))
        all_axes = panels(count, (width, 4.4), 1 if width > 7 else 2)[1] if ax is None else [ax]
        for k, axes in enumerate(all_axes):
            self._draw(axes, k, scale)
        return figure_of(all_axes[0])

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._grid().html()

    def _by_period(self, values: Sequence[float], name: str) -> Any:
        if self._periods is None:
            return values[0]
        return pd.Series(values, pd.Index(self._periods, name="period"), name=name)

    def _cautions(self, rank: int) -> tuple[str, ...]:
        notes = []
        constant = np.ptp(self._simulated, axis=1) == 0
        missed = (constant & (abs(self._observed - self._simulated[:, 0]) > 0)).any(axis=0)
        if missed.any():
            notes.append(
                f"At {', '.join(map(str, self._labels[missed]))} every simulation gives one value "
                "and the data another. The distance cannot weigh this misfit."
            )
        if self._simulated.shape[1] < 10 * rank:
            notes.append("There are few simulations for so many statistics, so p is too small.")
        return tuple(notes)

    def _verdict(self, k: int) -> str:
        p, smallest = self._p_values[k], max(0.001, 1 / self._simulated.shape[1])
        if np.isnan(p):
            return "no p-value"
        return f"p < {smallest:.2g}" if p < smallest else f"p = {p:.3f}"

    def _grid(self) -> Grid:
        frame = self.tidy()
        whole = bool((self._observed % 1 == 0).all() and (self._simulated % 1 == 0).all())
        rows = [
            [str(level), number(observed, 0 if whole else 3)]
            + [number(round(value, 1), 1) if whole else number(value) for value in rest]
            for level, observed, *rest in frame.iloc[:, -6:].itertuples(index=False)
        ]
        tests = [
            f"squared Mahalanobis distance {distance:.2f}, {self._verdict(k)}"
            for k, distance in enumerate(self._distances)
        ]
        title = [f"Goodness of fit: {self._title} ({self._simulated.shape[1]:,} simulations)"]
        if self._periods is None:
            title.append("S" + tests[0][1:])
        else:
            title += [f"Period {p}: {test}" for p, test in zip(self._periods, tests, strict=True)]
        headings = [f"Period {period}" for period in frame.get("period", [])]
        header = ["Up to" if self._cumulative else "", "Observed", "Mean", "SD", "2.5%", "97.5%"]
        return Grid(header, under_headings(headings, rows), title, self.notes)

    def _draw(self, axes: Axes, k: int, scale: bool | None) -> None:
        shown = (self._simulated[k] != self._observed[k]).any(axis=0)
        shown |= not shown.any()
        shown &= ~np.isnan(self._simulated[k]).all(axis=0)
        if not shown.any():
            raise ModelError("There is nothing to plot: every simulated value is missing.")
        observed, simulated = self._observed[k][shown], self._simulated[k][:, shown]
        mean, spread = np.nanmean(simulated, axis=0), np.nanstd(simulated, axis=0)
        if scale is None:
            scale = bool(np.ptp(mean) > 60 * np.median(spread) > 0)
        centre, unit = (mean, np.where(spread > 0, spread, 1)) if scale else (0, 1)
        heights, clouds = (observed - centre) / unit, (simulated - centre) / unit
        places, varies = np.arange(len(observed)), np.nanmax(clouds, 0) > np.nanmin(clouds, 0)
        if varies.any():
            # A kernel narrower than the step between counts would draw a string of beads.
            def bandwidth(density: Any) -> float:
                step = np.diff(np.unique(density.dataset)).min()
                return float(max(density.scotts_factor(), 0.6 * step / density.dataset.std()))

            violins: Any = axes.violinplot(
                [cloud[~np.isnan(cloud)] for cloud in clouds[:, varies].T],
                places[varies],
                widths=0.8,
                showextrema=False,
                bw_method=bandwidth,
            )
            for body in violins["bodies"]:
                body.set(facecolor=COLORS[5], edgecolor=COLORS[0], alpha=0.5)
        low, lower, median, upper, high = np.nanquantile(
            clouds, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0
        )
        axes.vlines(places, lower, upper, color=COLORS[0], linewidth=3)
        axes.plot(places, median, "_", color="black")
        axes.plot(places, low, ":", color="0.35", linewidth=1, label="95% of simulations")
        axes.plot(places, high, ":", color="0.35", linewidth=1)
        axes.plot(places, heights, "o-", color=COLORS[1], markersize=4, label="Observed")
        axes.set_xticks(places, [literal(label) for label in self._labels[shown]])
        counts = [f"{value:,.0f}" if value % 1 == 0 else f"{value:.3g}" for value in observed]
        # Above the frame, where they hide nothing.
        top = axes.secondary_xaxis("top")
        top.set_xticks(places, counts, fontsize="x-small", color=COLORS[1])
        top.tick_params(length=0)
        top.spines["top"].set_visible(False)
        letters = max((len(a + b) / 2 for a, b in itertools.pairwise(counts)), default=0)
        if letters * len(counts) > _LETTERS_IN_AN_INCH * axes.bbox.width / axes.figure.dpi:
            top.tick_params(labelrotation=90)
        level, quantity = self._axes
        axes.set_xlabel(f"{level}, up to" if self._cumulative else level)
        axes.set_ylabel(f"{quantity}, in SD from the simulated mean" if scale else quantity)
        period = "" if self._periods is None else f", period {self._periods[k]}"
        axes.set_title(literal(f"{self._title}{period}: {self._verdict(k)}"), fontsize="medium")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2, frameon=False)
