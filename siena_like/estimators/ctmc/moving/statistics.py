"""The statistics of a period's end: the scores of a pilot's likelihood, read at both waves.

The pilot holds the covariates fixed. For a dyad that goes from i to j, its score for the log rate
of a transition is the expected number of those transitions, less their expected hazard. The
statistic of a coefficient sums that score times the covariate: as it is at the start for the first
half of the period, and as it is at the end for the second. Any such function of the end identifies
the moving process if its expectation does. This one is near the best, and with covariates that
do not move it is the score of the exact likelihood.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.ctmc.dyads import ChainPeriod, distinct_rows
from siena_like.estimators.ctmc.exponential import Indices, transition_derivatives
from siena_like.model.risk_sets.live_network import (
    LiveNetwork,
    is_marked,
    next_touched,
    set_state,
    update_tables,
    wide,
)
from siena_like.model.risk_sets.readings import read_slot
from siena_like.model.states.parts import StateModel
from siena_like.native.compiler import jit
from siena_like.native.loops import few
from siena_like.native.records import Flags, Floats, Ints, Record, offset


class Weights(Record):
    """The observed dyads, by kind: those of one kind have the same start state and covariates.

    kinds: for each dyad; -1 if it is not observed at both waves
    slots: kinds x transitions x slots, with a constant 1 last: the values at the start
    whole, late: kinds x end states x transitions: the pilot's scores, and their second half
    unchanged: the statistics if nothing changes, transitions x slots and the constant
    observed: the state of each dyad at the later wave
    """

    kinds: Ints
    starts: Flags
    slots: Floats
    whole: Floats
    late: Floats
    unchanged: Floats
    observed: Flags


def weights_of(period: ChainPeriod, model: StateModel, coefficients: Floats) -> Weights:
    """`coefficients` are the pilot's: transitions x slots, with the log rates in a last column."""
    senders, receivers, starts, ends, values = map(
        np.concatenate, zip(*period.dyads(), strict=True)
    )
    examples, kinds = distinct_rows(values, starts)
    moves, shape = np.array(model.space.transitions), period.network.shape
    places = np.array([*model.slots, [-1] * len(moves)]).T
    slots = values[examples][:, places]
    slots[:, :, :-1] *= places[:, :-1] >= 0
    log_rates = (slots * coefficients).sum(axis=2) + np.log(period.span)
    whole, late = _scores(log_rates, starts[examples], moves, len(model.space.states))
    kind_of, observed = np.full(shape, -1, np.int32), np.zeros(shape, np.uint8)
    kind_of[senders, receivers], observed[senders, receivers] = kinds, ends
    staying = whole[np.arange(len(examples)), starts[examples]]
    return Weights(
        kinds=kind_of.ravel(),
        starts=starts[examples],
        slots=slots,
        whole=whole,
        late=late,
        unchanged=np.einsum("g,gt,gtl->tl", np.bincount(kinds), staying, slots),
        observed=observed.ravel(),
    )


def _scores(
    log_rates: Floats, starts: Indices, moves: Indices, n_states: int
) -> tuple[Floats, Floats]:
    n = len(starts)
    no_counts, halves = np.zeros((n, n_states)), log_rates - np.log(2)
    found = [
        transition_derivatives(halves, np.full(n, i), moves, no_counts) for i in range(n_states)
    ]
    p, slopes = (np.stack([half[k] for half in found], axis=1) for k in (0, 1))
    first, first_slopes = p[np.arange(n), starts], slopes[np.arange(n), starts]
    chances = np.maximum(np.einsum("gh,ghj->gj", first, p), 1e-150)[:, :, None]
    early = np.einsum("gth,ghj->gjt", first_slopes, p) / chances
    late = np.einsum("gh,ghtj->gjt", first, slopes) / chances
    return early + late, late


@jit
def measure(
    net: LiveNetwork,
    weights: Weights,
    ends: NDArray[np.uint8],
    totals: NDArray[np.float64],
) -> None:
    """Take `net` from the start to `ends`, and write their statistics.

    Dyads that are not observed keep their start states, in simulations and in the data alike.
    """
    n_moves, width = totals.shape
    for t in range(n_moves):
        for slot in range(width):
            totals[t, slot] = weights.unchanged[t * width + slot]
    for dyad in range(len(ends)):
        if ends[dyad] != net.state[dyad] and weights.kinds[dyad] >= 0:
            set_state(net, dyad // net.m, dyad % net.m, wide(ends[dyad]), 0.0)
    update_tables(net)
    while net.n_queued:
        dyad = next_touched(net)
        kind, end = wide(weights.kinds[dyad]), wide(net.state[dyad])
        if kind < 0:
            continue
        start = wide(weights.starts[kind])
        now, before = (kind * net.n_states + end) * n_moves, (kind * net.n_states + start) * n_moves
        # For a dyad that stays, the covariates of other states' exits are left as at the start.
        low, high = (net.exit_start[end], net.exit_start[end + 1]) if end == start else (0, n_moves)
        s, r = dyad // net.m, dyad % net.m
        for t in few(low, high, 1):
            old = offset(weights.slots, (kind * n_moves + t) * width)
            for slot in few(0, net.n_slots, 1):
                if is_marked(net, t - low, slot):
                    moved = read_slot(net, s, r, t, slot) - old[slot]
                    totals[t, slot] += weights.late[now + t] * moved
            for slot in few(0, width * (end != start), 1):
                totals[t, slot] += (weights.whole[now + t] - weights.whole[before + t]) * old[slot]
