"""Compares the outcomes of a fitted model under changes to its parameters or its data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from siena_like.arguments import flag, one_of, whole_number
from siena_like.display.canvas import axes_for, figure_of, legend_beside, literal, series_style
from siena_like.display.grid import Grid
from siena_like.errors import ModelError
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.saom import assumed
from siena_like.numerics import Floats
from siena_like.results.coefficients import normal_quantile, two_sided
from siena_like.results.inference.hypotheses import frame_grid
from siena_like.results.interpretation import uncertainty
from siena_like.results.interpretation.outcomes import Outcomes
from siena_like.results.simulations import check_output

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FITTED = "fitted"


@dataclass(frozen=True, eq=False, repr=False)
class Scenarios:
    """Simulated outcomes of the scenario "fitted" and of the others.

    `observed` has each outcome at the waves of the fit's data.
    """

    observed: pd.Series
    _quantities: pd.MultiIndex
    _point: dict[str, Floats]  # runs x quantities
    _drawn: dict[str, Floats]  # draws x runs x quantities
    _alpha: float
    _is_posterior: bool

    @property
    def simulated(self) -> pd.DataFrame:
        """A row for each scenario and run at the estimates; a column for each outcome and wave."""
        frames = {k: pd.DataFrame(v, columns=self._quantities) for k, v in self._point.items()}
        return pd.concat(frames, names=["scenario", "run"])

    def tidy(self) -> pd.DataFrame:
        """The expected value of each outcome, for each scenario and wave, with its interval."""
        table = self._table("scenario", {name: {name: 1.0} for name in self._point})
        return table.drop(columns=["statistic", "p_value"])

    def contrasts(self, weights: Mapping[str, Mapping[str, float]] | None = None) -> pd.DataFrame:
        """Each scenario less "fitted".

        Parameters
        ----------
        weights : dict, optional
            In place of that, for each name a weighted sum of scenarios.
        """
        if weights is None:
            weights = {f"{k} - {FITTED}": {k: 1, FITTED: -1} for k in self._point if k != FITTED}
        nested = isinstance(weights, Mapping) and weights
        if not nested or not all(isinstance(own, Mapping) and own for own in weights.values()):
            raise ModelError('Give weights as {"name": {"one scenario": 1, "another": -1}}.')
        for name, weight in (item for own in weights.values() for item in own.items()):
            one_of("A scenario", name, self._point)
            if not isinstance(weight, Real) or not np.isfinite(float(weight)):
                raise ModelError(f"The weight of {name!r} must be a number, not {weight!r}.")
        return self._table("contrast", weights)

    def summary(self) -> str:
        """The expected outcomes, as text."""
        return self._grid().display()

    def plot(self, outcome: str | None = None, *, ax: Axes | None = None) -> Figure:
        """Draw the scenarios wave by wave with their intervals, and the data.

        Parameters
        ----------
        outcome : str, optional
            One outcome; by default all.
        ax : matplotlib.axes.Axes, optional
            Where to draw a plot that has one panel.
        """
        table, names = self.tidy(), list(self._quantities.unique("outcome"))
        names = names if outcome is None else [one_of("outcome", outcome, names)]
        all_axes = axes_for(ax, len(names), (7, 3.6), 1)
        for axes, name in zip(all_axes, names, strict=True):
            rows, count = table[table["outcome"] == name], len(self._point)
            for k, (scenario, own) in enumerate(rows.groupby("scenario", sort=False)):
                x, style = own["wave"] + (k - (count - 1) / 2) * 0.25 / count, series_style(k)
                axes.vlines(x, own["conf_low"], own["conf_high"], color=style["color"])
                axes.plot(x, own["estimate"], linewidth=0.9, label=literal(scenario), **style)
            seen = self.observed[name]
            axes.plot(seen.index, seen, "x:", color="black", linewidth=0.9, label="observed")
            axes.locator_params(axis="x", integer=True)
            axes.set(xlabel="wave", ylabel=literal(name))
            legend_beside(axes, f"mean and {100 * (1 - self._alpha):g}% interval")
        return figure_of(all_axes[0])

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._grid().html()

    def _grid(self) -> Grid:
        runs, draws = len(self._point[FITTED]), len(self._drawn[FITTED])
        source = f"{draws} draws of the parameters" if draws else "Monte Carlo error alone"
        note = f"The {100 * (1 - self._alpha):g}% intervals are for the mean, from {source}."
        return frame_grid(self.tidy(), [f"Expected outcomes in {runs} simulations"], [note])

    def _table(self, heading: str, sums: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
        frames = {}
        for name, weights in sums.items():
            point, drawn = (
                np.sum([weight * runs[k] for k, weight in weights.items()], axis=0)
                for runs in (self._point, self._drawn)
            )
            own = uncertainty.summarised(point, drawn, self._alpha, self._is_posterior)
            if not len(drawn):
                own |= _by_noise_alone(own["estimate"], own["mc_error"], self._alpha)
            frames[name] = pd.DataFrame(own, self._quantities)
        return pd.concat(frames, names=[heading]).reset_index()


def _by_noise_alone(estimate: Floats, error: Floats, alpha: float) -> dict[str, Floats]:
    z, margin = estimate / np.where(error, error, np.nan), normal_quantile(alpha) * error
    bounds = {"conf_low": estimate - margin, "conf_high": estimate + margin}
    return {"std_error": error, "statistic": z, "p_value": two_sided(z)} | bounds


def compare(
    fit: Fitted,
    scenarios: Any,
    outcome: Callable[[Mapping[str, Any]], Any] | None,
    waves: int | None,
    chained: bool,
    output: str,
    *,
    n: Any,
    draws: Any,
    alpha: Any,
    seed: Any,
    executor: Any,
) -> Scenarios:
    model = assumed.of_fit(fit, "A comparison of scenarios")
    n, draws = whole_number("n", n, 2), uncertainty.draw_count(draws, 0)
    normal_quantile(alpha)
    check_output(output)
    random, each = uncertainty.generator(seed), uncertainty.runs_per_draw(n, draws)
    # All scenarios share the draws and the seeds, so that their differences are sharp.
    thetas = np.concatenate([model.theta[None], model.thetas(draws, random)[:draws]])
    seeds, plans = random.integers(2**63, size=2).tolist(), {}
    for name, wishes in _checked(scenarios):
        course = model.course(wishes.get("data"), waves, flag("chained", chained))
        plans[name] = course, assumed.on_course(course, thetas, wishes.get("params"))
    lengths = {max(panel.n_waves for panel in course.panels) for course, _ in plans.values()}
    if len(lengths) > 1:
        raise ModelError("The scenarios' data differ in their number of waves. Give waves=.")
    outcomes, point, drawn = Outcomes(outcome, output), {}, {}
    observed = outcomes.observed(model.process)
    for name, (course, own) in plans.items():
        point[name] = outcomes.simulated(
            course, assumed.runs(course, own[:1], n, seeds[0], executor)
        )
        runs = assumed.runs(course, own[1:], draws * each, seeds[1], executor) if draws else ()
        drawn[name] = outcomes.simulated(course, runs).reshape(draws, each, point[name].shape[1])
    outcomes.warn_of_gaps()
    levels = [outcomes.names, range(2, max(lengths) + 1)]
    quantities = pd.MultiIndex.from_product(levels, names=["outcome", "wave"])
    return Scenarios(observed, quantities, point, drawn, alpha, model.is_posterior)


def _checked(scenarios: Any) -> Iterator[tuple[str, Mapping[str, Any]]]:
    example = '{"no reciprocity": {"params": {"recip": 0}}}'
    if not isinstance(scenarios, Mapping):
        raise ModelError(f"Give each scenario a name, as in {example}.")
    yield FITTED, {}
    for name, wishes in scenarios.items():
        if not isinstance(wishes, Mapping) or not wishes.keys() <= {"params", "data"}:
            raise ModelError(
                f"The scenario {name!r} may hold 'params' and 'data', as in {example}."
            )
        if name == FITTED and wishes:
            raise ModelError(f"{FITTED!r} is the model as it is. Give this scenario another name.")
        yield str(name), wishes
