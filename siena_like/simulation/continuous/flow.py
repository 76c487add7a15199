"""Moves all actors' values over the wait for a ministep, and adds to the scores.

The inputs stay as they are during a wait, so the equation is solved exactly (Bergstrom's formula).

The exact score of the noise's strength is a sum over all waits, and its variance grows with their
number until it hides the derivative. So it is taken for each actor's total noise in a few stretches
of the period. That leaves out only how the wiggles within a stretch bear on the statistics.
"""

from __future__ import annotations

import math

from siena_like.effects.kernel import Covariate
from siena_like.model.kernels.binding import Column, Rows
from siena_like.model.statistics.measures import Measure
from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few, first
from siena_like.native.records import ChangingFloat, Floats, Record, call
from siena_like.native.vectors import LANES, lane_sum, load, spread, store
from siena_like.simulation.actors.sampling import Random
from siena_like.simulation.continuous.noise import Noise, draw_normals

# The places in `theta` and `scores`. The scale is a logarithm, and the inputs come last.
SCALE, FEEDBACK, WIENER, INPUTS = range(4)
STRETCHES = 4
_SMALL = 1e-4  # below this a quotient that tends to 0/0 is taken from its series


class Flow(Record):
    """Rows are padded to whole vectors, and `real` is 1 for actors and 0 in the padding.

    `inputs` are the columns of `steady`, which stay as they are in a period, and of `moving`.
    `usual_wiener` is added to the parameter. `gathered` is each actor's noise in the present
    stretch, which has the variance `gathered_variance` and lasts until `stretch_end`.
    """

    n: int
    state: Covariate
    measure: Measure
    theta: Floats
    scores: Floats
    score_lanes: Floats
    usual_wiener: float
    scale: ChangingFloat
    steady: Rows
    moving: Rows
    n_inputs: int
    inputs: list[Column]
    noise: Noise
    real: Floats
    shocks: Floats
    gathered: Floats
    gathered_variance: ChangingFloat
    stretch_end: ChangingFloat


@internal
def start_flow(flow: Flow) -> None:
    """The other variables must be at their start."""
    state = flow.state
    for i in few(0, flow.n, 1):
        state.levels[i] = flow.measure.start_levels[i]
        state.values[i] = state.levels[i] - state.mean
        flow.gathered[i] = 0.0
    for k in few(0, INPUTS + flow.n_inputs, 1):
        store(flow.score_lanes, k * LANES, spread(0.0))
    flow.scale, flow.noise.used = math.exp(flow.theta[SCALE]), flow.noise.size
    flow.gathered_variance, flow.stretch_end = 0.0, 1 / STRETCHES
    _compute(flow.steady, flow.n)


@internal
def finish_flow(flow: Flow) -> None:
    _end_stretch(flow)
    for k in few(0, INPUTS + flow.n_inputs, 1):
        flow.scores[k] = lane_sum(load(flow.score_lanes, k * LANES))


@inline
def _compute(rows: Rows, n: int) -> None:
    for term in first(rows.terms, rows.n_terms):
        call(term.kernel, term, 0, 0, n)
    for column in first(rows.products, rows.n_products):
        for s in few(0, n, LANES):
            product = load(column.factors[0].row, s)
            for f in few(1, column.size, 1):
                product = product * load(column.factors[f].row, s)
            store(column.row, s, product)


@inline
def _add_score(flow: Flow, k: int, lanes: Floats) -> None:
    store(flow.score_lanes, k * LANES, load(flow.score_lanes, k * LANES) + lanes)


@internal
def advance(flow: Flow, wait: float, now: float, random: Random) -> None:
    """Over a wait that ends `now`."""
    span, feedback = flow.scale * wait, flow.theta[FEEDBACK]
    if not span > 0.0:
        return
    _compute(flow.moving, flow.n)
    # The new value is `kept` times the old, `gain` times the drift of the inputs, and noise.
    x = feedback * span
    grown = math.expm1(x)
    kept, ratio = 1.0 + grown, grown / x if x != 0.0 else 1.0
    gain, noise_ratio = span * ratio, ratio * (1.0 + 0.5 * grown)
    deviation = abs(flow.usual_wiener + flow.theta[WIENER]) * math.sqrt(span * noise_ratio)

    levels, values, n = flow.state.levels, flow.state.values, flow.n
    normals = draw_normals(flow.noise, random, n)
    with_level = with_drift = excess = spread(0.0)
    for s in few(0, n, LANES):
        level, real, drift = load(levels, s), load(flow.real, s), spread(0.0)
        for k in few(0, flow.n_inputs, 1):
            drift = drift + spread(flow.theta[INPUTS + k]) * load(flow.inputs[k].row, s)
        shock = load(normals, s) * real
        noise = spread(deviation) * shock
        new = spread(kept) * level + spread(gain) * drift + noise
        store(levels, s, new)
        store(values, s, new - spread(flow.state.mean))
        store(flow.shocks, s, shock)
        store(flow.gathered, s, spread(kept) * load(flow.gathered, s) + noise)
        with_level, with_drift = with_level + shock * level, with_drift + shock * drift
        excess = excess + shock * shock - real
    flow.gathered_variance = kept * kept * flow.gathered_variance + deviation * deviation

    # The derivatives by x of `ratio`, and of half the logarithm of `noise_ratio`.
    slope, widening = 0.5 + x / 3, 0.5 + x / 6
    if abs(x) > _SMALL:
        slope, widening = (kept - ratio) / x, (kept * kept / noise_ratio - 1.0) / (2 * x)
    unit = span / deviation
    common = spread(unit * kept) * with_level + spread(span * widening) * excess
    _add_score(flow, FEEDBACK, common + spread(unit * span * slope) * with_drift)
    _add_score(flow, SCALE, spread(feedback) * common + spread(unit * kept) * with_drift)
    for k in few(0, flow.n_inputs, 1):
        with_input = spread(0.0)
        for s in few(0, n, LANES):
            with_input = with_input + load(flow.shocks, s) * load(flow.inputs[k].row, s)
        _add_score(flow, INPUTS + k, spread(unit * ratio) * with_input)
    if now >= flow.stretch_end:
        _end_stretch(flow)
        flow.stretch_end = (math.floor(now * STRETCHES) + 1) / STRETCHES


@internal
def _end_stretch(flow: Flow) -> None:
    if flow.gathered_variance > 0.0:
        excess = 0.0
        for i in range(flow.n):
            excess += flow.gathered[i] ** 2 / flow.gathered_variance - 1.0
            flow.gathered[i] = 0.0
        flow.score_lanes[SCALE * LANES] += excess / 2
        flow.score_lanes[WIENER * LANES] += excess / (flow.usual_wiener + flow.theta[WIENER])
        flow.gathered_variance = 0.0
