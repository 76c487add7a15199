"""Proposals for the whole history of one cell, which is a dyad or an actor's behaviour.

A cell is taken to move between its levels at constant rates, and its history is drawn exactly,
given both ends, by uniformisation: it gets a Poisson number of ticks, and may move at each.
"""

from __future__ import annotations

import math

from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few
from siena_like.native.records import (
    ChangingFloat,
    ChangingInt,
    Floats,
    Ints,
    Longs,
    Record,
    offset,
)
from siena_like.simulation.actors.sampling import Random, uniform

FREE = -1
# Proposals need no more than this, and then take fewer than MOST_TICKS beyond the needed moves.
HIGHEST_RATE, MOST_TICKS = 25.0, 120
_NEGLIGIBLE = 1e-9


class History(Record):
    """Of one cell: its level at the start, and the time and way (0 or 1) of each change."""

    start: ChangingInt
    size: ChangingInt
    times: Floats
    ways: Ints


class Cells(Record):
    """The cells that may change. Cell c has the entries from `place[c]` to `place[c + 1]` of
    `prior`, one for each level, and twice those of `rates` and `floors`, one for each way.

    A behaviour's ways are down and up. A dyad's are a toggle by its first actor and by its second.
    `steps` has their ministeps. `end` is the observed level or FREE. `idle` is the probability of
    proposing that the cell stays at its `usual` level throughout. A floor of 0 closes a way.
    """

    size: int
    steps: Longs
    toggles: Ints
    place: Longs
    usual: Ints
    end: Ints
    prior: Floats
    floors: Floats
    rates: Floats
    idle: Floats
    start: Ints
    n_changes: Ints
    # The rest is from `weigh_histories`. `reach` has a row for each number of ticks: from each
    # level, the probability of ending as observed. Its last column is that of doing so from the
    # usual level after some move.
    reach: Floats
    by_ticks: Floats
    tick_rate: ChangingFloat
    idle_weight: ChangingFloat


@inline
def level_after(cells: Cells, c: int, level: int, way: int) -> int:
    return 1 - level if cells.toggles[c] else level + 2 * way - 1


@inline
def _move_weight(cells: Cells, c: int, level: int, way: int, later: Floats) -> float:
    rate = cells.rates[2 * (cells.place[c] + level) + way]
    return float(rate * later[level_after(cells, c, level, way)]) if rate > 0.0 else 0.0


@inline
def _start_weight(cells: Cells, c: int, level: int, reach: Floats, levels: int) -> float:
    return float(
        cells.prior[cells.place[c] + level] * reach[levels if level == cells.usual[c] else level]
    )


@internal
def weigh_histories(cells: Cells, c: int) -> float:
    """The weight of all histories but the idle one, which gets `idle_weight`."""
    levels, usual, end = cells.place[c + 1] - cells.place[c], cells.usual[c], cells.end[c]
    rates, reach, tick_rate = offset(cells.rates, 2 * cells.place[c]), cells.reach, 1e-300
    for level in few(0, levels, 1):
        tick_rate = max(tick_rate, rates[2 * level] + rates[2 * level + 1])
        reach[level] = (end == FREE) | (end == level)
    resting = tick_rate - rates[2 * usual] - rates[2 * usual + 1]
    cells.tick_rate = tick_rate
    cells.idle_weight = cells.prior[cells.place[c] + usual] * reach[usual] * math.exp(resting)
    reach[levels], poisson, total, each = 0.0, 1.0, 0.0, 1.0 / tick_rate
    for ticks in few(0, MOST_TICKS + levels, 1):
        for level in few(0, levels, 1):
            total += poisson * _start_weight(cells, c, level, reach, levels)
        cells.by_ticks[ticks] = total
        poisson *= tick_rate / (ticks + 1)
        if ticks > tick_rate and poisson <= _NEGLIGIBLE * total:
            break
        earlier = offset(reach, levels + 1)
        for level in few(0, levels, 1):
            moves = _move_weight(cells, c, level, 0, reach) + _move_weight(
                cells, c, level, 1, reach
            )
            rest = max(tick_rate - rates[2 * level] - rates[2 * level + 1], 0.0)
            earlier[level] = (moves + rest * reach[level]) * each
            if level == usual:
                earlier[levels] = (moves + rest * reach[levels]) * each
        reach = earlier
    return total


@internal
def draw_history(cells: Cells, c: int, history: History, random: Random) -> None:
    """Any history but the idle one. The cell must have one."""
    levels, ticks = cells.place[c + 1] - cells.place[c], 0
    target = weigh_histories(cells, c) * uniform(random)
    while cells.by_ticks[ticks] < target:
        ticks += 1
    reach, level, total = offset(cells.reach, ticks * (levels + 1)), 0, 0.0
    for candidate in few(0, levels, 1):
        weight = _start_weight(cells, c, candidate, reach, levels)
        total += weight
        if weight > 0.0 and (weight == total or uniform(random) * total < weight):
            level = candidate
    history.start, history.size = level, 0
    times = history.times
    for k in few(0, ticks, 1):
        time, place = uniform(random), k
        while place and times[place - 1] > time:
            times[place] = times[place - 1]
            place -= 1
        times[place] = time
    column = levels if level == cells.usual[c] else level
    for k in few(0, ticks, 1):
        later = offset(cells.reach, (ticks - k - 1) * (levels + 1))
        leaving = offset(cells.rates, 2 * (cells.place[c] + level))
        rest = max(cells.tick_rate - leaving[0] - leaving[1], 0.0) * later[column]
        one, other = (
            _move_weight(cells, c, level, 0, later),
            _move_weight(cells, c, level, 1, later),
        )
        target = uniform(random) * (one + other + rest)
        if target < one + other:
            way = int(target >= one)
            times[history.size], history.ways[history.size] = times[k], way
            history.size += 1
            level = column = level_after(cells, c, level, way)


@internal
def log_proposal(cells: Cells, c: int, history: History) -> tuple[float, int]:
    """The log density of a history, less a constant and the prior of its start; and its end."""
    rates, level, time, total = offset(cells.rates, 2 * cells.place[c]), history.start, 0.0, 0.0
    for k in few(0, history.size, 1):
        total += math.log(rates[2 * level + history.ways[k]])
        total -= (history.times[k] - time) * (rates[2 * level] + rates[2 * level + 1])
        level, time = level_after(cells, c, level, history.ways[k]), history.times[k]
    return total - (1.0 - time) * (rates[2 * level] + rates[2 * level + 1]), level
