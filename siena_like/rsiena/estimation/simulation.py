"""What siena07 simulates: runs at given values, and their states and ministeps in RSiena's form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from siena_like.arguments import seed_or_fresh
from siena_like.data.dyads import cells_of
from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate, Name
from siena_like.estimators.fitted import Ends
from siena_like.estimators.saom.simulate import fitted_runs, moments_at, theta_of, unestimated
from siena_like.messages import some, warn
from siena_like.numerics import Floats
from siena_like.results.fit import Fit
from siena_like.results.interpretation.chains import forward_table, ministep_table, path_ends
from siena_like.results.simulations import simulations
from siena_like.rsiena import initial_values
from siena_like.rsiena.data import names_in
from siena_like.rsiena.effects import EffectRow, Effects, Key, Rate
from siena_like.rsiena.table import Table
from siena_like.simulation.actors.process import Process
from siena_like.simulation.chains.chain import likelihood_process
from siena_like.simulation.what_if.states import Paths

Sims = list[dict[str, dict[str, dict[int, Any]]]]


def simulate_only(
    effects: Effects,
    previous: initial_values.Previous,
    theta_values: Any,
    n: int,
    options: Mapping[str, Any],
    maxlike: bool,
) -> Fit:
    """A fit in which nothing is estimated: `n` runs, or one for each row of `theta_values`."""
    rows = {key: replace(row, fix=False, test=False) for key, row in effects._rows.items()}
    for variable, kind in effects._kinds.items():  # data that go one way have no intercept
        rows.setdefault(Key.intercept(variable, kind), EffectRow())
    effects = replace(effects, _rows=rows, _fixed_rates=frozenset())
    values: Any = initial_values.known_values(effects, previous)
    clock = options.get("conditional") if len(effects._kinds) == 1 else None
    if theta_values is not None:
        if options.get("conditional") and not clock:
            raise ModelError("With several dependent variables, thetaValues needs cond=False.")
        runs = _by_run(effects, theta_values, clock)
        values, n = [values | run for run in runs], len(runs)
    given = values if theta_values is None else values[0]
    needed = [(key.variable, term) for key, term, _ in effects._terms()]
    needed += [
        Rate(v, label) for v in effects._kinds if v != clock for label in effects._periods(v)
    ]
    if lacking := [f"{name[0]}: {name[1]}" for name in needed if name not in given]:
        raise ModelError(
            f"A simulation without estimation needs a value for {some(lacking, 10)}, and a rate a "
            "positive one. RSiena's standard values are not known here: give initialValue to "
            "setEffect, or prevAns."
        )
    options = {name: value for name, value in options.items() if name != "n_simulations"}
    seed = seed_or_fresh(options.get("seed"))
    note = "Nothing was estimated: the model was simulated at the given values."
    if maxlike:
        process = likelihood_process(effects.formulas, effects._panels, options)
        estimate = _for_paths(process, [values] if theta_values is None else values)
    else:
        for restriction in Process(effects.formulas, effects._panels, options, False).restrictions:
            warn(restriction)
        estimate = moments_at(effects.formulas, effects._panels, options, values, n, seed)
    if theta_values is not None:
        note += " Those differ between runs, and the table has their means."
    info = estimate.info | {"seed": seed, "n_simulations": n, "n3": n}
    estimate = replace(estimate, converged=True, notes=(note, *estimate.notes), info=info)
    return Fit(estimate, effects.formulas, effects._panels, options)


def _for_paths(process: Process, runs: list[dict[Name, float]]) -> Estimate:
    """Holds the values alone: the paths are drawn when they are read."""
    theta = np.array([theta_of(process, values) for values in runs])
    reported = np.exp(theta, where=process.is_rate, out=theta.copy()).mean(axis=0)
    return unestimated(process, "ml", reported, {}, {"theta": theta})


def _by_run(effects: Effects, given: Any, clock: str | None) -> list[dict[Name, float]]:
    """thetaValues has a column for each effect that is included, but for conditional rates."""
    try:
        frame = pd.DataFrame(given).astype(float)
    except (TypeError, ValueError):
        frame = pd.DataFrame()
    if len(frame) < 2 or not np.isfinite(frame.to_numpy()).all():
        raise ModelError(
            "thetaValues is a matrix of numbers, with a row for each of 2 or more runs."
        )
    named = all(isinstance(name, str) for name in frame.columns)
    columns = dict(frame.items()) if named else list(frame.to_numpy().T)
    found = by_parameter(effects, columns, clock, "thetaValues")
    runs = zip(*(own.tolist() for own in found.values()), strict=True)
    return [dict(zip(found, run, strict=True)) for run in runs]


def by_parameter(effects: Effects, given: Any, clock: str | None, argument: str) -> dict[Name, Any]:
    """From a mapping by term, or from a list in the order of RSiena's `theta`."""
    if not isinstance(given, Mapping | pd.Series) and "continuous" in effects._kinds.values():
        raise ModelError(f"With a continuous behaviour, give {argument} by term.")
    table = Table(effects)
    table = table[table.include & ~(table.basicRate & (table.name == (clock or "")))]
    table = table[table.type != "gmm"]
    return {(entry.variable, table.label(entry)): x for entry, x in table.arranged(given, argument)}


def count(fit: Fit) -> int:
    return int(fit.estimate.info.get("n3") or fit.options.get("n_simulations", 1000))


def sims_of(fit: Fit, n: int) -> Sims:
    """The ends of `n` runs of the model."""
    return _as_sims(fit, simulations(fit, n, None))


def completed_waves(fit: Fit) -> Sims:
    """The ends of the paths of `chain_of`, for a fit by maximum likelihood."""
    return _as_sims(fit, path_ends(fit, *_paths(fit)))


def _paths(fit: Fit) -> tuple[int, int, Floats | None]:
    return count(fit), fit.estimate.info["seed"], fit.estimate.arrays.get("theta")


def _as_sims(fit: Fit, runs: Ends) -> Sims:
    """By run, group, variable and period. A network is a list of (sender, receiver, 1), from 1."""
    groups = list(zip(names_in(fit), fit.data, strict=True))
    places = [(name, k + 1) for name, panel in groups for k in range(panel.n_periods)]
    found = []
    for run in runs:
        own: dict[str, Any] = {name: {variable: {} for variable in run} for name, _ in groups}
        for variable, states in run.items():
            for (name, period), state in zip(places, states, strict=True):
                if state.ndim == 2:
                    state = np.c_[np.transpose(cells_of(state)) + 1, state.data].astype(np.int32)
                own[name][variable][period] = state
        found.append(own)
    return found


class Contributions(Sequence[Any]):
    """By run, group, period and ministep. A run is worked out when it is read."""

    def __init__(self, fit: Fit) -> None:
        if fit.method != "saom":
            raise ModelError("Change contributions need a fit by the method of moments.")
        self._process, self._thetas, self._seeds = fitted_runs(fit, count(fit), None)
        self._groups, self._paths = names_in(fit), Paths(self._process)

    def __len__(self) -> int:
        return len(self._seeds)

    def __getitem__(self, run: Any) -> Any:
        if isinstance(run, slice):
            return [self[k] for k in range(len(self))[run]]
        found: dict[str, dict[int, Any]] = {name: {} for name in self._groups}
        for number, seed in enumerate(self._seeds[run].tolist()):
            group, period = self._process.specification.periods[number]
            steps = self._paths.contributions(self._thetas[run], number, seed)
            found[self._groups[group]][period + 1] = steps
        return found


def chain_of(fit: Fit) -> pd.DataFrame:
    if fit.method == "ml":
        return ministep_table(fit, *_paths(fit))
    return forward_table(*fitted_runs(fit, count(fit), None))
