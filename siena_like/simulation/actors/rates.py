"""How often each actor may change a variable, and the scores of the rate parameters."""

from __future__ import annotations

import math

from siena_like.model.kernels.binding import Rows
from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few
from siena_like.native.parts import part
from siena_like.native.records import (
    ChangingFloat,
    ChangingInt,
    Flags,
    Floats,
    Ints,
    Record,
    call,
    offset,
)
from siena_like.simulation.actors.sampling import Random, below, draw_leaf, set_leaf, uniform

# Which actors' rates a change can touch.
NOBODY, THOSE_INVOLVED, EVERYBODY = 0, 1, 2


class Rates(Record):
    """Entry 0 of `theta` and `scores` is the log of the basic rate; the rate effects follow.

    An actor's weight is the rate over the basic rate. `acts` has a row for each stage between
    changes of composition. In a `pairwise` model two actors meet at the product of their rates.
    """

    n: int
    rows: Rows
    n_terms: int
    theta: Floats
    scores: Floats
    reach: int
    pairwise: int
    acts: Flags
    stage: ChangingInt
    acting: Ints
    n_acting: ChangingInt
    tree: Floats
    width: int
    values: Floats
    # Sums over actors: of weight times covariate, of squared weight, and of that times covariate.
    weighted: Floats
    squares: ChangingFloat
    squared: Floats
    basic: ChangingFloat
    total: ChangingFloat


@internal
def reset_rates(rates: Rates, stage: int) -> None:
    rates.stage, rates.n_acting, rates.squares = stage, 0, 0.0
    rates.basic = math.exp(rates.theta[0])
    for node in range(2 * rates.width):
        rates.tree[node] = 0.0
    for k in few(0, rates.n_terms, 1):
        rates.weighted[k] = rates.squared[k] = 0.0
    for i in few(0, rates.n, 1):
        if rates.acts[stage * rates.n + i]:
            rates.acting[rates.n_acting] = i
            rates.n_acting += 1
            if rates.n_terms:
                refresh_rate(rates, i)
    if not rates.n_terms:
        rates.tree[1] = rates.squares = rates.n_acting
    _set_total(rates)


@inline
def _set_total(rates: Rates) -> None:
    weight = rates.tree[1]
    if rates.pairwise:
        pairs = weight * weight - rates.squares if rates.n_acting > 1 else 0.0
        rates.total = rates.basic * rates.basic * pairs
    else:
        rates.total = rates.basic * weight


@part
def refresh_rate(rates: Rates, i: int) -> None:
    if i >= rates.n or not rates.acts[rates.stage * rates.n + i]:
        return
    old, values = rates.tree[rates.width + i], offset(rates.values, i * rates.n_terms)
    exponent = 0.0
    for k in few(0, rates.n_terms, 1):
        term = rates.rows.columns[k].factors[0]
        call(term.kernel, term, i, 0, 1)
        exponent += rates.theta[1 + k] * term.row[0]
    new = math.exp(exponent)
    for k in few(0, rates.n_terms, 1):
        value = rates.rows.columns[k].row[0]
        rates.weighted[k] += new * value - old * values[k]
        rates.squared[k] += new * new * value - old * old * values[k]
        values[k] = value
    rates.squares += new * new - old * old
    set_leaf(rates.tree, rates.width, i, new)
    _set_total(rates)


@inline
def draw_actor(rates: Rates, random: Random) -> int:
    if rates.n_terms:
        return draw_leaf(rates.tree, rates.width, uniform(random))
    return int(rates.acting[below(random, rates.n_acting)])


@part
def draw_partner(rates: Rates, i: int, random: Random) -> int:
    """An actor other than i, by weight."""
    if not rates.n_terms:
        j = rates.acting[int(uniform(random) * (rates.n_acting - 1))]
        return int(rates.acting[rates.n_acting - 1] if j == i else j)
    own = rates.tree[rates.width + i]
    set_leaf(rates.tree, rates.width, i, 0.0)
    partner = draw_leaf(rates.tree, rates.width, uniform(random))
    set_leaf(rates.tree, rates.width, i, own)
    return partner


@inline
def _total_slope(rates: Rates, k: int) -> float:
    if rates.pairwise:
        pairs = rates.tree[1] * rates.weighted[k] - rates.squared[k]
        return float(2.0 * rates.basic * rates.basic * pairs)
    return float(rates.basic * rates.weighted[k])


@inline
def score_wait(rates: Rates, wait: float) -> None:
    rates.scores[0] -= wait * rates.total * (1 + rates.pairwise)
    for k in few(0, rates.n_terms, 1):
        rates.scores[1 + k] -= wait * _total_slope(rates, k)


@inline
def score_actor(rates: Rates, i: int) -> None:
    rates.scores[0] += 1.0
    for k in few(0, rates.n_terms, 1):
        rates.scores[1 + k] += rates.values[i * rates.n_terms + k]


@part
def score_partner(rates: Rates, i: int, j: int) -> None:
    """Complete the scores of a meeting, for which ego is drawn first and alter from the rest."""
    score_actor(rates, j)
    for k in few(0, rates.n_terms, 1):
        weight, own = rates.tree[1], rates.tree[rates.width + i]
        rest = (rates.weighted[k] - own * rates.values[i * rates.n_terms + k]) / (weight - own)
        slope = _total_slope(rates, k) / rates.total
        rates.scores[1 + k] += slope - rates.weighted[k] / weight - rest
