"""Runs one period of a model with a continuous behaviour. It is never conditional."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from siena_like.model.statistics.measures import measure_variable
from siena_like.native.compiler import internal, jit
from siena_like.native.loops import few, first
from siena_like.simulation.actors.engine import (
    DONE,
    ENDLESS,
    NOT_A_NUMBER,
    OUT_OF_ROOM,
    STOPPED,
    Period,
    change_composition,
    draw_variable,
    finish,
    ministep,
    pass_time,
    prepare,
    reset,
    write_row,
)
from siena_like.simulation.actors.sampling import uniform
from siena_like.simulation.continuous.flow import Flow, advance, finish_flow, start_flow

_LARGEST_VALUE = 1e60  # so that sums of squares of the statistics stay finite


@jit
def simulate_period(
    period: Period,
    flow: Flow,
    new_parameters: bool,
    seeds: NDArray[np.int64],
    output: NDArray[np.float64],
) -> int:
    """As the function of that name for discrete variables."""
    if new_parameters:
        prepare(period)
    for row in range(len(seeds)):
        period.random.state = seeds[row]
        status = _run(period, flow) if reset(period) else OUT_OF_ROOM
        if status != DONE:
            return status
        if not finish(period):
            return OUT_OF_ROOM
        if period.measuring:
            measure_variable(flow.measure)
        write_row(period, output, row)
    return DONE


@internal
def _run(period: Period, flow: Flow) -> int:
    start_flow(flow)
    event = 0
    while True:
        period.steps += 1
        if period.stop[0]:
            return STOPPED
        total = 0.0
        for variable in first(period.variables, period.n_variables):
            total += variable.rates.total
        if period.steps > period.step_limit or not total < math.inf:
            return ENDLESS
        is_last = event == period.n_events
        left = (1.0 if is_last else period.event_times[event]) - period.time
        wait = min(-math.log(uniform(period.random)) / total, left)
        pass_time(period, wait)
        # As in RSiena, the values stand still from a ministep to a change of composition.
        if wait < left or is_last or total == 0.0:
            advance(flow, wait, period.time, period.random)
        if wait < left:
            status = ministep(period, period.variables[draw_variable(period, total)])
            if status != DONE:
                return status
        elif is_last:
            break
        else:
            event += 1
            if not change_composition(period, event):
                return OUT_OF_ROOM
    finish_flow(flow)
    for i in few(0, flow.n, 1):
        if not abs(flow.state.levels[i]) < _LARGEST_VALUE:
            return NOT_A_NUMBER
    return DONE
