"""A behaviour ministep: ego goes one step down or up, or stays."""

from __future__ import annotations

import math

from siena_like.effects.kernel import Covariate
from siena_like.model.kernels.binding import Rows
from siena_like.native.compiler import inline
from siena_like.native.loops import few, first
from siena_like.native.parts import part
from siena_like.native.records import Floats, Record, call
from siena_like.simulation.actors.sampling import Random, uniform

UNDEFINED_STEP = 2


class Conduct(Record):
    """`theta` and `scores` hold the columns for a step down, then those for a step up."""

    rows: Rows
    state: Covariate
    theta: Floats
    scores: Floats
    lowest: float
    highest: float
    absorbing: int
    up_only: int
    down_only: int


@inline
def weigh_steps(conduct: Conduct, i: int) -> tuple[float, float, float]:
    """The weights of a step down, of a step up and of none. Their sum is NaN if undefined."""
    rows, level = conduct.rows, conduct.state.levels[i]
    size = rows.n_columns
    for term in first(rows.terms, rows.n_terms):
        call(term.kernel, term, i, 0, 2)
    for column in first(rows.products, rows.n_products):
        # Each factor's change holds the step once, and their interaction holds it once.
        column.row[0], column.row[1] = -1.0, 1.0
        for factor in first(column.factors, column.size):
            column.row[0] *= -factor.row[0]
            column.row[1] *= factor.row[1]
    down = up = 0.0
    for k in few(0, size, 1):
        down += conduct.theta[k] * rows.columns[k].row[0]
        up += conduct.theta[size + k] * rows.columns[k].row[1]
    if math.isnan(down + up):
        return math.nan, math.nan, math.nan
    if level <= conduct.lowest or conduct.up_only:
        down = -math.inf
    if level >= conduct.highest or conduct.down_only:
        up = -math.inf
    shift = max(0.0, max(down, up))
    # In the absorbing model a step beyond the range is one more way to stay.
    stays = 1 + (conduct.absorbing and not conduct.lowest < level < conduct.highest)
    return math.exp(down - shift), math.exp(up - shift), stays * math.exp(-shift)


@part
def choose_step(conduct: Conduct, i: int, random: Random) -> int:
    rows, size = conduct.rows, conduct.rows.n_columns
    down, up, stay = weigh_steps(conduct, i)
    total = down + up + stay
    if math.isnan(total):
        return UNDEFINED_STEP
    target = uniform(random) * total
    step = -1 if target < down else (1 if target < down + up else 0)
    for k in few(0, size, 1):
        conduct.scores[k] += ((step == -1) - down / total) * rows.columns[k].row[0]
        conduct.scores[size + k] += ((step == 1) - up / total) * rows.columns[k].row[1]
    return step
