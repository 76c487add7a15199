"""The complete-data log-likelihood of a path, with its score and information."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from siena_like.native.compiler import internal, jit
from siena_like.native.loops import few, first
from siena_like.simulation.actors.given import (
    actor_rate,
    add_actor_slopes,
    add_choice_slopes,
    option_probability,
)
from siena_like.simulation.chains.path import (
    Path,
    follow,
    return_to_start,
    rewind,
    set_parameters,
    total_rate,
    unpack,
)

Array = NDArray[np.float64]


@jit
def expand(path: Path, local: Array, order: int, score: Array, information: Array) -> float:
    """The log-likelihood at any parameters. It writes the derivatives up to `order`."""
    set_parameters(path, local)
    rewind(path)
    return measure(path, order, score, information)


@internal
def measure(path: Path, order: int, score: Array, information: Array) -> float:
    """`expand` at the parameters that are set. It leaves the cursor at the end."""
    slopes, sequence = path.slopes, path.sequence
    for k in few(0, slopes.size, 1):
        slopes.score[k] = 0.0
    for k in range(slopes.size * slopes.size):
        slopes.information[k] = 0.0
    total = time = 0.0
    return_to_start(path)
    for r in few(0, sequence.size, 1):
        number, i, option = unpack(sequence.steps[r])
        variable, observed = path.period.variables[number], path.observed[number]
        if path.changing:
            total -= _wait(path, sequence.times[r] - time, order)
            time = sequence.times[r]
        if order:
            add_actor_slopes(slopes, observed.rate_base, variable.rates, i, 1.0, 0.0)
            chance = add_choice_slopes(slopes, observed.choice_base, variable, i, option, order)
        else:
            chance = option_probability(variable, i, option)
        total += math.log(chance * actor_rate(variable.rates, i))
        follow(path, sequence.steps[r])
    path.cursor = sequence.size
    total -= _wait(path, 1.0 - time, order)
    if order:
        _to_local(path, order, score, information)
    return total


@internal
def _wait(path: Path, duration: float, order: int) -> float:
    """The opportunities that are expected in a time without change."""
    for number in few(0, path.period.n_variables if order else 0, 1):
        rates, base = path.period.variables[number].rates, path.observed[number].rate_base
        for i in first(rates.acting, rates.n_acting):
            expected = duration * actor_rate(rates, i)
            add_actor_slopes(path.slopes, base, rates, i, 0.0, expected)
    return duration * total_rate(path)


@internal
def _to_local(path: Path, order: int, score: Array, information: Array) -> None:
    slopes, size = path.slopes, path.n_local
    for a in few(0, size, 1):
        score[a] = 0.0
        for b in few(0, size if order > 1 else 0, 1):
            information[a, b] = 0.0
    for k in few(0, slopes.size, 1):
        for a in few(0, size, 1):
            weight = path.weights[k * size + a]
            score[a] += weight * slopes.score[k]
            for other in few(0, slopes.size if order > 1 and weight else 0, 1):
                entry = weight * slopes.information[max(k, other) * slopes.size + min(k, other)]
                for b in few(0, size if entry else 0, 1):
                    information[a, b] += entry * path.weights[other * size + b]
