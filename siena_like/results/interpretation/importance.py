"""The relative importance of effects (Indlekofer and Brandes) and Snijders' degree of certainty."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from siena_like.arguments import flag, one_of, whole_number
from siena_like.display.canvas import (
    COLORS,
    axes_for,
    figure_of,
    legend_beside,
    literal,
    require_matplotlib,
)
from siena_like.display.grid import Grid, number
from siena_like.errors import ModelError
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.saom import assumed
from siena_like.messages import warn
from siena_like.numerics import Floats
from siena_like.results.interpretation.uncertainty import generator
from siena_like.simulation.actors.undirected import FORCING
from siena_like.simulation.what_if.options import Objective, objectives, odds
from siena_like.simulation.what_if.states import Moment, Paths, as_in_rsiena, at_wave

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STAGES = 10  # of a simulated period
_WORTH_A_NOTE = 0.005
_MOST_COLUMNS = 10
_MEASURES = ["share", "importance", "sigma", "certainty"]


@dataclass(frozen=True, eq=False, repr=False)
class Importance:
    """How much each effect moves the probabilities of actors' choices.

    `actors` has the figures of each actor, and `tidy()` their means. `wave` is that of the group;
    along paths it has a fraction.
    """

    _table: pd.DataFrame
    actors: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def certainty(self) -> pd.Series:
        """From 0, if all options are equally likely, to 1, if one is sure."""
        return self._table.groupby(["variable", *self._places], sort=False)["certainty"].first()

    def tidy(self) -> pd.DataFrame:
        """A row for each term and wave.

        Returns
        -------
        DataFrame
            `share` is the relative importance, which sums to 1. `importance` is the distance, from
            0 to 2, between the probabilities with and without the term. `sigma` is the standard
            deviation of the term's change statistic among an actor's options.
        """
        return self._table.drop(columns="certainty")

    def summary(self) -> str:
        """The shares, as text."""
        return self._grid().display()

    def plot(
        self, variable: str | None = None, *, wave: int | None = None, ax: Axes | None = None
    ) -> Figure:
        """Draw the shares at each wave, averaged over groups.

        Parameters
        ----------
        variable : str, optional
            One dependent variable.
        wave : int, optional
            Draw each actor's shares at this wave.
        ax : matplotlib.axes.Axes, optional
            Where to draw a plot that has one panel.
        """
        table = self._table if wave is None else self.actors[self.actors["wave"] == wave]
        if table.empty:
            raise ModelError(
                f"Actors' shares are known at waves that start a period, not {wave!r}."
            )
        names = list(table["variable"].unique())
        names = names if variable is None else [one_of("variable", variable, names)]
        all_axes = axes_for(ax, len(names), (7.5 if wave is None else 10, 3.4), 1)
        along = ["wave"] if wave is None else [*self._places[:-1], "actor"]
        for axes, name in zip(all_axes, names, strict=True):
            _draw(axes, _shares(table[table["variable"] == name], along))
            axes.set_title(literal(name) + f" at wave {wave}" * bool(wave), fontsize="medium")
        return figure_of(all_axes[0])

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._grid().html()

    @property
    def _places(self) -> list[str]:
        return [name for name in ("group", "wave") if name in self._table]

    def _grid(self) -> Grid:
        table, title = self._table, "Relative importance of effects"
        is_path = table["wave"].dtype.kind == "f"
        table = table.assign(wave=table["wave"].astype(int))
        waves, rows = sorted(table["wave"].unique()), list[list[str]]()
        for name, own in table.groupby("variable", sort=False):
            shares = _shares(own, ["wave"]).T
            shares.loc["degree of certainty"] = own.groupby("wave")["certainty"].mean()
            rows.append([str(name)])
            rows += [
                [term, *map(number, row)] for term, row in shares.reindex(columns=waves).iterrows()
            ]
        title += ", along simulated paths" * is_path + ", mean of groups" * ("group" in table)
        header = ["", *(f"{'period' if is_path else 'wave'} {wave}" for wave in waves)]
        return Grid(header, rows, [title], self.notes)


def importance(
    fit: Fitted, variable: str | None, at: str, as_rsiena: bool, n: int, seed: int | None
) -> Importance:
    model = assumed.of_fit(fit, "The importance of effects")
    model.process.require_single_steps("The importance of effects", "Use fit.scenarios()")
    at, as_rsiena = one_of("at", at, ("waves", "paths")), flag("as_rsiena", as_rsiena)
    n, random, notes = whole_number("n", n, 1), generator(seed), []
    parts = []
    for objective in objectives(model.process, variable):
        name = objective.variable
        if at == "paths":
            parts.append(_along_paths(objective, model.theta, n, random))
        else:
            parts.append(own := _at_waves(objective, model.theta, at_wave))
        if at == "waves" and as_rsiena:
            parts[-1] = _at_waves(objective, model.theta, as_in_rsiena)
            if (gap := _largest_gap(parts[-1], own)) > _WORTH_A_NOTE:
                notes.append(
                    f"For '{name}', missing values and restrictions are treated as in RSiena's "
                    "sienaRI, not as in the model's simulations. With as_rsiena=False a share or "
                    f"a degree of certainty differs by up to {gap:.3f}."
                )
        if objective.model_type > FORCING:
            notes.append(
                f"For '{name}' these are the choices of model type 2, as in RSiena: one actor "
                "picks a tie, and the other has no say."
            )
    for note in notes:
        warn(note)
    actors = pd.concat(parts, ignore_index=True)
    actors = actors if len(model.theta) > 1 else actors.drop(columns="group")
    return Importance(_means(actors), _means(actors, "actor"), tuple(notes))


def _at_waves(
    objective: Objective, theta: Floats, moment_of: Callable[[Objective, int], Moment]
) -> pd.DataFrame:
    parts = []
    for place, data in enumerate(objective.process.periods):
        figures = list(_by_actor(moment_of(objective, place), theta))
        parts += [_frame(objective, place, data.period + 1, *own) for own in figures]
    return pd.concat(parts)


def _along_paths(
    objective: Objective, theta: Floats, n: int, random: np.random.Generator
) -> pd.DataFrame:
    paths, parts = Paths(objective.process), []
    for place, stage in np.ndindex(len(objective.process.periods), _STAGES):
        data = objective.process.periods[place]
        sums = np.zeros((2, len(_MEASURES), data.n, len(objective.terms)))
        for time in (stage + (np.arange(n) + 0.5) / n) / _STAGES:
            moment = paths.moment(
                objective, theta[data.group], place, time, int(random.integers(2**63))
            )
            for egos, weights, figures in _by_actor(moment, theta):
                known = np.isfinite(figures) * weights[:, None]
                sums[:, :, egos] += [np.nan_to_num(figures) * known, known]
        egos = np.flatnonzero(sums[1, -1, :, 0])
        means = sums[0][:, egos] / np.where(sums[1], sums[1], np.nan)[:, egos]
        wave = data.period + 1 + (stage + 0.5) / _STAGES
        parts.append(_frame(objective, place, wave, egos, sums[1, -1, egos, 0], means))
    return pd.concat(parts)


def _by_actor(moment: Moment, theta: Floats) -> Iterator[tuple[Any, Floats, Floats]]:
    """Egos, their weights, and measures x egos x terms, with sigma squared."""
    objective, place = moment.ministeps.objective, moment.ministeps.number
    own = objective.parameters(theta[None], place)
    parameters = np.c_[own, own * (1 - np.eye(len(own)))]  # all terms, then without each
    for listed in moment.options():
        options, _ = listed.merged(np.empty((len(listed.sign), 0)))
        changes = objective.changes(options.values, options.sign, place)
        weights = odds(changes @ parameters)
        idle = options.stay[options.starts, None]
        stay = idle / (idle + options.sums(weights))
        p = weights * (stay / idle)[options.choice]
        distance = options.sums(abs(p[:, 1:] - p[:, :1])) + abs(stay[:, 1:] - stay[:, :1])
        total = distance.sum(axis=1, keepdims=True)
        size = 1 + options.sums(np.ones((len(p), 1)))
        variance = (options.sums(changes**2) - options.sums(changes) ** 2 / size) / (size - 1)
        entropy = -options.sums(p[:, :1] * np.log(p[:, :1])) - stay[:, :1] * np.log(stay[:, :1])
        shares = distance / np.where(total, total, np.nan)
        figures = shares, distance, variance.clip(min=0), 1 - entropy / np.log(size)
        egos = options.ego[options.starts]
        yield egos, moment.weights[egos], np.array(np.broadcast_arrays(*figures))


def _frame(
    objective: Objective, place: int, wave: float, egos: Any, weights: Floats, figures: Floats
) -> pd.DataFrame:
    data, terms = objective.process.periods[place], [term.label for term in objective.terms]
    labels = {"variable": objective.variable, "group": data.group + 1, "wave": wave}
    labels |= {"actor": data.panel.actors[egos].repeat(len(terms)), "term": terms * len(egos)}
    measures = dict(zip(_MEASURES, figures.reshape(len(_MEASURES), -1), strict=True))
    return pd.DataFrame(labels | measures | {"weight": weights.repeat(len(terms))})


def _means(actors: pd.DataFrame, *kept: str) -> pd.DataFrame:
    keys = [actors[k] for k in ("variable", "group", "wave", *kept, "term") if k in actors]
    figures = actors[_MEASURES]
    sums, weights = (
        part.mul(actors["weight"], axis=0).groupby(keys, sort=False).sum()
        for part in (figures, figures.notna())
    )
    means = (sums / weights).reset_index()
    return means.assign(sigma=np.sqrt(means["sigma"]))


def _largest_gap(first: pd.DataFrame, second: pd.DataFrame) -> float:
    ours, theirs = (
        _means(own).set_index(["group", "wave", "term"])[["share", "certainty"]]
        for own in (first, second)
    )
    return float((ours - theirs).abs().max(axis=None))


def _shares(table: pd.DataFrame, along: list[str]) -> pd.DataFrame:
    means = table.groupby([*along, "term"], sort=False)["share"].mean()
    return means.unstack(sort=False)[list(table["term"].unique())]


def _draw(axes: Axes, shares: pd.DataFrame) -> None:
    many = require_matplotlib().get_cmap("tab20").colors
    colors = [*COLORS[:-1], "0.35", "#F0E442", "0.75"]
    colors = colors if shares.shape[1] <= len(colors) else [*many[::2], *many[1::2]]
    is_path = shares.index.name == "wave" and shares.index.dtype.kind == "f"
    places = shares.index.to_numpy() if is_path else np.arange(len(shares))
    width, bottom = 1 / _STAGES if is_path else 0.7, np.zeros(len(shares))
    for k, (term, own) in enumerate(shares.fillna(0).items()):
        color, hatch = colors[k % len(colors)], "//" * (k // len(colors))
        axes.bar(places, own, width, bottom, label=literal(term), color=color, hatch=hatch)
        bottom = bottom + own.to_numpy()
    if not is_path:
        step, is_long = -(-len(shares) // 60), len(shares) > _MOST_COLUMNS
        labels = [literal(label) for label in shares.index.get_level_values(-1)[::step]]
        axes.set_xticks(places[::step], labels, rotation=90 * is_long, fontsize=10 - 3 * is_long)
    axes.set(xlabel=shares.index.names[-1], ylabel="share of importance", ylim=(0, 1))
    axes.margins(x=0.01)
    legend_beside(axes, reverse=True, ncols=1 + shares.shape[1] // 15)
