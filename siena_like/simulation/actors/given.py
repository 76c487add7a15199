"""The probability of a given ministep, and the derivatives of its logarithm.

An option is an alter, or for a behaviour 0 (down) or 1 (up), or NO_CHANGE. Networks need a wide
frame.
"""

from __future__ import annotations

import math

from siena_like.model.kernels.rows import close_frame
from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few
from siena_like.native.records import Floats, Record, offset
from siena_like.native.vectors import LANES, exp, lane_sum, load, spread, store, where
from siena_like.simulation.actors.behaviour import weigh_steps
from siena_like.simulation.actors.choice import (
    LARGEST_TOTAL,
    NO_CHANGE,
    Choice,
    change_utility,
    weigh_alters,
)
from siena_like.simulation.actors.engine import Variable
from siena_like.simulation.actors.field import dot
from siena_like.simulation.actors.rates import Rates


class Slopes(Record):
    """Sums of scores, and the lower triangle of the information, for `size` engine parameters.

    The rest is scratch for one choice: each option's probability, a row of `stride` changes for
    each column, one such row times the probabilities, and the columns' means.
    """

    size: int
    score: Floats
    information: Floats
    stride: int
    probabilities: Floats
    changes: Floats
    weighted: Floats
    means: Floats


@internal
def option_probability(variable: Variable, i: int, option: int) -> float:
    """NaN if a weight is not finite."""
    if not variable.is_network:
        down, up, stay = weigh_steps(variable.conduct, i)
        return (stay if option == NO_CHANGE else (up if option else down)) / (down + up + stay)
    choice = variable.choice
    _, stay, total = weigh_alters(choice, i)
    close_frame(choice.rows)
    weight = stay if option == NO_CHANGE else choice.weights[option]
    return weight / total if total < LARGEST_TOTAL else math.nan


@internal
def toggle_probabilities(choice: Choice, i: int, now: Floats, back: Floats) -> None:
    """For each alter, the probability that ego changes the tie, and about that of undoing it.

    Both overlook `max_degree`: an actor who is at it now is not there all the time.
    """
    field, is_tie = choice.field, choice.rows.frame.is_tie
    weigh_alters(choice, i)
    choice.rows.frame.ties, total = 0, 1.0
    for s in few(0, field.m, LANES):
        folded, ties = load(field.utility, field.sender_row[i] + s), load(is_tie, s)
        store(now, s, exp(change_utility(choice, s, folded, ties) + load(choice.bars, s)))
        store(back, s, exp(change_utility(choice, s, folded, spread(1.0) - ties)))
        total += lane_sum(load(now, s))
    for j in range(field.m):
        now[j], back[j] = now[j] / total, back[j] / (total - now[j] + back[j])
    close_frame(choice.rows)


@internal
def add_choice_slopes(
    slopes: Slopes, base: int, variable: Variable, i: int, option: int, order: int
) -> float:
    """Add the derivatives up to `order`, by the parameters from `base` on. Returns the
    probability."""
    if variable.is_network:
        stay = _tabulate_alters(slopes, variable.choice, i)
        options = variable.choice.field.m
        columns = variable.choice.rows.n_columns + variable.choice.field.n_folded
    else:
        stay = _tabulate_steps(slopes, variable, i)
        options, columns = 2, 2 * variable.conduct.rows.n_columns
    for k in few(0, columns, 1):
        changes = offset(slopes.changes, k * slopes.stride)
        mean = slopes.means[k] = dot(slopes.probabilities, changes, options)
        slopes.score[base + k] += (0.0 if option == NO_CHANGE else changes[option]) - mean
        if order < 2:
            continue
        for s in few(0, options, LANES):
            store(slopes.weighted, s, load(slopes.probabilities, s) * load(changes, s))
        row = offset(slopes.information, (base + k) * slopes.size + base)
        for other in few(0, k + 1, 1):
            product = dot(slopes.weighted, offset(slopes.changes, other * slopes.stride), options)
            row[other] += product - mean * slopes.means[other]
    return float(stay if option == NO_CHANGE else slopes.probabilities[option])


@inline
def _tabulate_alters(slopes: Slopes, choice: Choice, i: int) -> float:
    rows, field = choice.rows, choice.field
    _, stay, total = weigh_alters(choice, i)
    scale = 1.0 / total if total < LARGEST_TOTAL else math.nan
    for s in few(0, field.m, LANES):
        store(slopes.probabilities, s, spread(scale) * load(choice.weights, s))
        is_tie = load(rows.frame.is_tie, s)
        sign = where(is_tie, spread(-1.0), spread(1.0))
        for k in few(0, rows.n_columns, 1):
            factor = sign if k < choice.n_live else sign * is_tie
            store(slopes.changes, k * slopes.stride + s, factor * load(rows.columns[k].row, s))
        for k in few(0, field.n_folded, 1):
            values = load(field.values, k * field.cells + field.sender_row[i] + s)
            store(slopes.changes, (rows.n_columns + k) * slopes.stride + s, sign * values)
    close_frame(rows)
    return stay * scale


@inline
def _tabulate_steps(slopes: Slopes, variable: Variable, i: int) -> float:
    rows = variable.conduct.rows
    down, up, stay = weigh_steps(variable.conduct, i)
    total = down + up + stay
    store(slopes.probabilities, 0, spread(0.0))
    slopes.probabilities[0], slopes.probabilities[1] = down / total, up / total
    for option in few(0, 2, 1):
        for k in few(0, rows.n_columns, 1):
            place = (option * rows.n_columns + k) * slopes.stride
            store(slopes.changes, place, spread(0.0))
            slopes.changes[place + option] = rows.columns[k].row[option]
    return stay / total


@inline
def actor_rate(rates: Rates, i: int) -> float:
    if rates.n_terms:
        return float(rates.basic * rates.tree[rates.width + i])
    return float(rates.basic * rates.acts[i])


@internal
def add_actor_slopes(
    slopes: Slopes, base: int, rates: Rates, i: int, events: float, expected: float
) -> None:
    """Add the derivatives for an actor's opportunities, of which `expected` were due."""
    values = offset(rates.values, i * rates.n_terms)
    for k in few(0, rates.n_terms + 1, 1):
        value = values[k - 1] if k else 1.0
        slopes.score[base + k] += (events - expected) * value
        row = offset(slopes.information, (base + k) * slopes.size + base)
        for other in few(0, k + 1, 1):
            row[other] += expected * value * (values[other - 1] if other else 1.0)
