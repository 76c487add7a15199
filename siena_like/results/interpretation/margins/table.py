"""Averages the contrasts over actors' options, into the table of `Fit.marginal_effects`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from siena_like.arguments import flag, one_of, whole_number
from siena_like.data.dyads import sparse_from
from siena_like.errors import ModelError
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.saom import assumed
from siena_like.model.design.distinct import DistinctRows
from siena_like.numerics import Floats
from siena_like.results.coefficients import normal_quantile
from siena_like.results.interpretation import uncertainty
from siena_like.results.interpretation.margins import requests
from siena_like.results.interpretation.margins.probabilities import Probabilities
from siena_like.simulation.what_if.options import Ministeps, Objective, Options, objectives
from siena_like.simulation.what_if.states import Paths, at_wave

OUTCOMES = ("tie", "change", "up", "down")
_CELLS = 1 << 15  # options x draws at a time, which stay in the processor's cache
_STATES_IN_A_RUN = 2  # of each period

Key = tuple[float, ...]
Sums = dict[Key, Floats]  # by run and group: (weight, then effects, then starts) x draws


def marginal_effects(
    fit: Fitted,
    terms: Any,
    variable: str | None,
    n: int,
    draws: int | None,
    alpha: float,
    seed: int | None,
    *,
    outcome: Any,
    contrast: Any,
    ratio: Any,
    by: Any,
    at: Any,
) -> pd.DataFrame:
    model = assumed.of_fit(fit, "A marginal effect")
    model.process.require_single_steps("A marginal effect", "Use fit.scenarios()")
    at, ratio, n = (
        one_of("at", at, ("waves", "paths")),
        flag("ratio", ratio),
        whole_number("n", n, 2),
    )
    normal_quantile(alpha)
    random = uncertainty.generator(seed)
    thetas = model.thetas(uncertainty.draw_count(draws, 1000 if at == "waves" else 200), random)
    thetas = thetas[: 0 if draws == 0 else None]
    by, frames = list(dict.fromkeys(map(str, _as_list(by)))), []
    if "actor" in by and len(model.theta) > 1 and "group" not in by:
        by.insert(0, "group")
    for names, wanted in _wanted(model, _as_list(terms), variable, outcome, contrast):
        own = _Averager(names, wanted, contrast, _outcome(names.objective, outcome), ratio, by)
        if at == "waves":
            cells, point, drawn, starts = own.at_waves(model.theta, thetas)
        else:
            cells, point, drawn, starts = own.along_paths(model.theta, thetas, n, random)
        columns = uncertainty.summarised(point, drawn, alpha, model.is_posterior, float(ratio))
        noise = {"mc_error": columns.pop("mc_error")}
        frames.append(own.frame(cells, columns, {"probability": starts} | noise, at == "paths"))
    table = pd.concat(frames, ignore_index=True)
    table.attrs.update(by=[_column(name) for name in by], ratio=ratio, alpha=alpha)
    return table


def _as_list(given: Any) -> list[Any]:
    if isinstance(given, pd.DataFrame):
        raise ModelError("A table of marginal effects is drawn as it is, with no further options.")
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _column(name: str) -> str:
    """An attribute may bear the name of one of the table's own columns."""
    taken = "variable term estimate std_error statistic p_value conf_low conf_high outcome"
    return f"ego({name})" if name in f"{taken} contrast probability mc_error".split() else name


def _wanted(
    model: assumed.Assumed, terms: list[Any], variable: str | None, outcome: Any, contrast: Any
) -> list[tuple[requests.Names, list[tuple[int, ...]]]]:
    all_names = [requests.Names(objective) for objective in objectives(model.process, variable)]
    requests.require_known("terms", terms, all_names)
    if isinstance(contrast, Mapping):
        requests.require_known("contrast", list(contrast), all_names)
        if joint := [key for key in contrast for n in all_names if len(n.find(key) or ()) > 1]:
            raise ModelError(f"Give a contrast for each effect in {joint[0]!r}, not for the whole.")
    wanted = []
    for names in all_names:
        found = [own for own in map(names.find, terms) if own] if terms else names.all_terms()
        passed_over = outcome == "tie" and names.objective.is_behaviour and not (terms or variable)
        if found and not passed_over:
            wanted.append((names, found))
    if not wanted:
        raise ModelError("This model has no effect on such a choice, besides its intercept.")
    return wanted


def _outcome(objective: Objective, given: Any) -> str:
    name, process = objective.variable, objective.process
    if given is None and objective.is_behaviour:
        return "down" if all(process.directions(name, p)[1] for p in process.periods) else "up"
    allowed = OUTCOMES[objective.is_behaviour :]
    return one_of(f"The outcome for {name!r}", "tie" if given is None else given, allowed)


class _Averager:
    """For one dependent variable. A quantity is a term's effect in one cell of the grouping."""

    def __init__(
        self,
        names: requests.Names,
        terms: list[tuple[int, ...]],
        contrast: Any,
        outcome: str,
        ratio: bool,
        by: list[str],
    ) -> None:
        self.names, self.objective, self.outcome, self.ratio = (
            names,
            names.objective,
            outcome,
            ratio,
        )
        observed = requests.observed_values(self.objective)
        self.shifts = [
            [requests.shift_of(names, k, contrast, observed[k]) for k in t] for t in terms
        ]
        for own in self.shifts:
            if len(set(own)) < len(own) and any(
                s.low is not None and own.count(s) > 1 for s in own
            ):
                raise ModelError("An effect that stands twice in a term needs a step as contrast.")
        self.groupings = [requests.Grouping(name, names, observed) for name in by]
        self.periods = range(len(self.objective.process.periods))

    def at_waves(self, theta: Floats, thetas: Floats) -> tuple[list[Key], Floats, Floats, Floats]:
        """The cells; runs x quantities; draws x runs x quantities; the starting probabilities."""
        sums: Sums = defaultdict(float)  # type: ignore[arg-type]
        for number in self.periods:
            moment = at_wave(self.objective, number)
            for options in moment.options():
                part = self._merged(moment.ministeps, options, 0)
                self._add(sums, moment.ministeps, [part], np.concatenate([theta[None], thetas]))
        cells = self._cells(sums)
        effects, starts = self._averages(sums, cells, 1)
        return cells, effects[0], effects[1:], starts

    def along_paths(
        self, theta: Floats, thetas: Floats, n: int, random: np.random.Generator
    ) -> tuple[list[Key], Floats, Floats, Floats]:
        """Each draw has paths of its own, since the parameters also shape the states."""
        paths, runs = Paths(self.objective.process), uncertainty.runs_per_draw(n, len(thetas))
        sums = self._simulated(paths, theta, n, random)
        cells = self._cells(sums)
        point, starts = self._averages(sums, cells, n)
        drawn = [
            self._averages(self._simulated(paths, t, runs, random), cells, runs) for t in thetas
        ]
        return (
            cells,
            point[0],
            np.array([own[0] for own, _ in drawn]).reshape(-1, runs, len(starts)),
            starts,
        )

    def frame(
        self, cells: list[Key], figures: dict[str, Floats], more: dict[str, Floats], noisy: bool
    ) -> pd.DataFrame:
        def repeated(labels: Iterable[str]) -> list[str]:
            return [label for label in labels for _ in cells]

        terms = (":".join(self.names.labels[s.factor] for s in own) for own in self.shifts)
        columns: dict[str, Any] = {"variable": self.objective.variable, "term": repeated(terms)}
        for k, grouping in enumerate(self.groupings):
            labels = [grouping.label(cell[k]) for cell in cells]
            columns[_column(grouping.name)] = labels * len(self.shifts)
        contrasts = repeated("; ".join(map(str, own)) for own in self.shifts)
        table = pd.DataFrame(
            columns | figures | {"outcome": self.outcome, "contrast": contrasts} | more
        )
        return table if noisy else table.drop(columns="mc_error")

    def _simulated(self, paths: Paths, theta: Floats, n: int, random: np.random.Generator) -> Sums:
        sums: Sums = defaultdict(float)  # type: ignore[arg-type]
        for number in self.periods:
            own, waiting = theta[self.objective.process.periods[number].group], []
            for run, stratum in np.ndindex(n, _STATES_IN_A_RUN):
                time = (stratum + 1 - random.random()) / _STATES_IN_A_RUN
                moment = paths.moment(
                    self.objective, own, number, time, int(random.integers(2**63))
                )
                waiting += [self._merged(moment.ministeps, part, run) for part in moment.options()]
                is_last = (run + 1, stratum + 1) == (n, _STATES_IN_A_RUN)
                if waiting and (is_last or sum(len(keys) for _, keys in waiting) > _CELLS):
                    self._add(sums, moment.ministeps, waiting, theta[None])
                    waiting = []
        return sums

    def _merged(self, ministeps: Ministeps, options: Options, run: int) -> tuple[Options, Floats]:
        keys = [grouping.keys(ministeps, options) for grouping in self.groupings]
        return options.merged(np.column_stack([np.full(len(options.sign), float(run)), *keys]))

    def _add(
        self,
        sums: Sums,
        ministeps: Ministeps,
        parts: Sequence[tuple[Options, Floats]],
        thetas: Floats,
    ) -> None:
        options, distinct = (
            Options.joined([p for p, _ in parts]),
            DistinctRows(parts[0][1].shape[1]),
        )
        cell = distinct.number(np.concatenate([keys for _, keys in parts]))
        weights = options.weight * options.count
        if self.outcome in ("up", "down"):
            weights *= options.sign == (1 if self.outcome == "up" else -1)
        elif self.objective.is_behaviour:  # both of an ego's rows hold the same probability
            weights /= options.sums(np.ones((len(weights), 1)))[options.choice, 0]
        adding = sparse_from((distinct.size, len(cell)), cell, np.arange(len(cell)), weights)
        parameters, size = self.objective.parameters(thetas, ministeps.number), len(self.shifts)
        totals = np.zeros((distinct.size, 1 + 2 * size, len(thetas)))
        totals[:, 0] = np.bincount(cell, weights)[:, None]
        width = max(32, _CELLS // len(cell))
        for draws in (slice(low, low + width) for low in range(0, len(thetas), width)):
            own = Probabilities(ministeps, options, parameters[:, draws], self.outcome)
            for k, shifts in enumerate(self.shifts, 1):
                effect, start = own.contrast(shifts, self.ratio)
                totals[:, k, draws] = adding @ effect
                totals[:, size + k, draws] = adding @ start
        for key, total in zip(map(tuple, distinct.rows.tolist()), totals, strict=True):
            if total[0, 0]:
                sums[key] += total

    def _cells(self, sums: Sums) -> list[Key]:
        if not sums:
            raise ModelError(
                f"Nobody can make a change in {self.objective.variable!r} that counts for the "
                f"outcome {self.outcome!r}. Choose another outcome."
            )
        return sorted({key[1:] for key in sums})

    def _averages(self, sums: Sums, cells: list[Key], runs: int) -> tuple[Floats, Floats]:
        """Draws x runs x quantities, and the first draw's probabilities.

        The runs' values are those of the linearised ratio, so their mean is the pooled average.
        """
        size, draws = len(self.shifts), next(iter(sums.values())).shape[1] if sums else 1
        nothing = np.zeros((1 + 2 * size, draws))
        totals = np.array(
            [[sums.get((run, *cell), nothing) for cell in cells] for run in range(runs)]
        )
        weights, totals = np.split(totals.transpose(3, 0, 2, 1), [1], axis=2)
        mean_weight = weights.mean(axis=1, keepdims=True)
        mean_weight[mean_weight == 0] = np.nan
        pooled = totals.mean(axis=1, keepdims=True) / mean_weight
        values = pooled + (totals - pooled * weights) / mean_weight
        return values[:, :, :size].reshape(draws, runs, -1), pooled[0, 0, size:].ravel()
