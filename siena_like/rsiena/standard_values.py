"""RSiena's standard initial values: rough estimates of a model with rates and an intercept alone.

They are what `getEffects` gives, and so what a simulation or a fixed effect takes by default. Our
own searches have other starts. The bounds and the small constants are RSiena's.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from siena_like.data import Panel
from siena_like.data.rules.networks import network_period
from siena_like.model.kernels.period_data import select
from siena_like.model.parameters import rate_label
from siena_like.numerics import Floats

_BOUND = 3.0  # of an intercept


def standard_values(panels: Sequence[Panel], name: str, kind: str) -> dict[str, float]:
    """By the label of a rate or the short name of an effect. NaN where the data give none."""
    key = ("standard values", name, kind)
    known = panels[0]._derived.get(key)
    if known is None or list(map(id, known[0])) != list(map(id, panels)):
        compute = {"behaviour": _behaviour, "continuous": _continuous}.get(kind, _network)
        with np.errstate(all="ignore"):
            rates, values = compute([panel._of(name) for panel in panels], name)
        labels = (rate_label(k + 1, kind == "continuous") for k in range(len(rates)))
        values |= dict(zip(labels, map(float, rates), strict=True))
        known = panels[0]._derived[key] = list(panels), values
    return dict(known[1])


def _network(panels: Sequence[Panel], name: str) -> tuple[list[float], dict[str, float]]:
    """Dyads as independent two-state chains: Snijders (2005), with periods weighed by precision."""
    kind, rates, tables = panels[0].networks[name].kind, [], []
    periods = [(panel, k) for panel in panels for k in range(panel.n_periods)]
    for panel, k in periods:
        table = _turnover(panel, name, k) // (1 + (kind == "undirected"))
        changes = network_period(panel, name, k).distance * (1 if kind == "undirected" else 2)
        rate = panel.networks[name].shape[1] * (changes + 0.2) / (table.sum() + 1)
        rates.append(np.clip(rate, 0.1, 100))
        tables.append(table)
    if kind != "undirected" and any(
        (own := network_period(panel, name, k)).up_only or own.down_only for panel, k in periods
    ):
        tables = tables[: panels[0].n_periods]
    stayed, changed = np.transpose(tables, (2, 1, 0))  # each by the state at the start, and period
    chance = np.nan_to_num(changed / (stayed + changed), nan=0.5).clip(0.02, 0.98)
    variance = ((1 - chance) / changed).sum(axis=0) / 4
    density = np.average(np.log(chance[0] / chance[1]) / 2, weights=np.maximum(1 / variance, 1e-6))
    return rates, {"density": float(np.clip(density, -_BOUND, _BOUND))}


def _turnover(panel: Panel, name: str, k: int) -> Floats:
    """Dyads seen at both waves: without and with a tie at first, by unchanged and changed."""
    network = panel.networks[name]
    first, second = network.waves[k : k + 2]
    unseen = (first.missing - first.fixed) | (second.missing - second.fixed)
    before, after = (select(wave.values, unseen, False) for wave in (first, second))
    kept = before.multiply(after).count_nonzero()
    lost, made = before.count_nonzero() - kept, after.count_nonzero() - kept
    dyads = network.shape[0] * (network.shape[1] - (network.kind != "two-mode")) - unseen.count()
    return np.array([[dyads - kept - lost - made, made], [kept, lost]], float)


def _behaviour(panels: Sequence[Panel], name: str) -> tuple[list[float], dict[str, float]]:
    """A random walk with drift, fitted to the mean and variance of the changes."""
    groups = [np.asarray(panel.attributes[name].values, float) for panel in panels]
    rates, linear = [], math.nan
    for values in groups:
        if np.nanmax(values) - np.nanmin(values) == 2:
            own, linear = _between_extremes(values)
            rates += own
            continue
        for steps in map(_seen, np.diff(values).T):
            rates.append(max(_variance(steps), 0.1 + np.abs(steps).sum() / len(values)))
    if len(groups) > 1 or math.isnan(linear):
        steps = np.concatenate([_seen(np.diff(values)) for values in groups])
        mean, variance = steps.sum() / np.float64(len(steps)), _variance(steps)
        is_small = (abs(mean) if len(groups) == 1 else mean) < 0.9 * variance
        linear = np.arctanh(mean / variance) if is_small else mean / (variance + 1)
        linear = np.clip(linear, -_BOUND, _BOUND if len(groups) == 1 else None)
    return rates, {"linear": float(linear)}


def _between_extremes(values: Floats) -> tuple[list[float], float]:
    """With three levels RSiena takes a two-state chain, of those who leave an extreme."""
    ends = np.nanmin(values), np.nanmax(values)
    moves = [[_seen(z[a == end]) != end for end in ends] for a, z in pairwise(values.T)]
    left = np.array([[own.sum() + 1 for own in period] for period in moves])
    there = np.array([[len(own) + 2 for own in period] for period in moves])
    turnover = (left / there).sum(axis=1)
    up, down = left.sum(axis=0) / there.sum(axis=0)
    rates = -np.log1p(-np.where(turnover > 0.9, 0.5, turnover))
    return rates.tolist(), float(np.clip(np.log(up / down), -2, 2))


def _continuous(panels: Sequence[Panel], name: str) -> tuple[list[float], dict[str, float]]:
    """Each group has its own scales, and the first one gives the rest."""
    fits = [_mean_reverting(np.asarray(p.attributes[name].values, float)) for p in panels]
    values = {"feedback": float(fits[0][0]), "intercept": float(fits[0][1]), "wiener": 1.0}
    return [scale for fit in fits for scale in fit[2:]], values


def _mean_reverting(values: Floats) -> Floats:
    """Feedback, intercept and scales of dZ = (a Z + b) dt + dW, by maximum likelihood."""
    from scipy.optimize import minimize
    from scipy.special import exprel

    centre, unit = np.nanmean(values), np.nanstd(values)
    standardised = (values - centre) / unit
    before, after = standardised[:, :-1], standardised[:, 1:]

    def deviance(theta: Floats) -> float:
        a, b, time = theta[0], theta[1], np.exp(theta[2:])
        expected = before * np.exp(a * time) + b * time * exprel(a * time)
        variance = time * exprel(2 * a * time)
        terms = np.log(variance) + (after - expected) ** 2 / variance
        return float(np.mean(terms[~np.isnan(before + after)]))

    found = minimize(deviance, np.r_[-0.5, np.zeros(values.shape[1])], tol=1e-7)
    a, b = found.x[0] / unit**2, found.x[1] / unit
    theta = np.r_[a, b - a * centre, np.exp(found.x[2:]) * unit**2]
    return theta if np.abs(found.jac).max() < 1e-4 else theta * np.nan


def _seen(values: Floats) -> Floats:
    return np.asarray(values[~np.isnan(values)])


def _variance(values: Floats) -> Any:
    return np.var(values, ddof=1) if len(values) > 1 else np.float64("nan")
