"""Runs the chain. A sweep proposes a new history for every cell, and redraws the pauses.

The proposals' rates are the model's own at the two waves, averaged. They depend on the parameters
and the data alone, so the chain needs no tuning and keeps nothing but its path.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from siena_like.effects.kernel import has_tie
from siena_like.native.compiler import inline, internal, jit
from siena_like.native.loops import few
from siena_like.native.records import offset
from siena_like.simulation.actors.behaviour import weigh_steps
from siena_like.simulation.actors.engine import DONE, STOPPED, Variable, set_level
from siena_like.simulation.actors.given import actor_rate, toggle_probabilities
from siena_like.simulation.actors.sampling import uniform
from siena_like.simulation.chains.bridges import HIGHEST_RATE, draw_history, weigh_histories
from siena_like.simulation.chains.density import measure
from siena_like.simulation.chains.moves import redraw_pauses, replace_history
from siena_like.simulation.chains.path import (
    Path,
    load_wave,
    renew_rates,
    rewind,
    seek,
    set_parameters,
    unpack,
)

Array = NDArray[np.float64]
IMPOSSIBLE = 5  # a status beside the engine's: no history leads a cell to its observed end


@jit
def run(path: Path, local: Array, warming: int, scores: Array, informations: Array) -> int:
    """`warming` sweeps, then one for each row of `scores`, which is draws x sweeps x parameters.

    The last sweep of a draw gives its information too. Returns a status.
    """
    _tune(path, local)
    rewind(path)
    redraw_pauses(path, True)
    draws, each = scores.shape[:2]
    for sweep in range(-warming, draws * each):
        if path.period.stop[0]:
            path.status = STOPPED
        if path.status != DONE:
            break
        _sweep(path)
        if sweep >= 0 and path.status == DONE:
            draw, k = divmod(sweep, each)
            measure(path, 1 + (k == each - 1), scores[draw, k], informations[draw])
    return path.status


@jit
def advance(path: Path, local: Array, sweeps: int) -> int:
    return run(path, local, sweeps, np.empty((0, 0, 0)), np.empty((0, 0, 0)))


@jit
def load_state(path: Path, end: bool) -> None:
    rewind(path)
    seek(path, path.sequence.size * end)


@jit
def draw_first_changes(path: Path, local: Array) -> int:
    """Give every cell a proposed history, in a sequence that is not yet in order of time."""
    cells, sequence, new = path.cells, path.sequence, path.new
    _tune(path, local)
    sequence.size = 0
    for c in range(cells.size if path.status == DONE else 0):
        new.start, new.size = cells.usual[c], 0
        if cells.idle[c] == 0.0:
            draw_history(cells, c, new, path.period.random)
        cells.start[c], cells.n_changes[c] = new.start, new.size
        for k in few(0, min(new.size, path.room - sequence.size), 1):
            sequence.times[sequence.size] = new.times[k]
            sequence.steps[sequence.size] = cells.steps[2 * c + new.ways[k]]
            sequence.size += 1
    return path.status


@internal
def _sweep(path: Path) -> None:
    cells, random, new = path.cells, path.period.random, path.new
    for c in range(cells.size):
        if uniform(random) >= cells.idle[c]:
            draw_history(cells, c, new, random)
        elif cells.n_changes[c] or cells.start[c] != cells.usual[c]:
            new.start, new.size = cells.usual[c], 0
        else:
            continue
        replace_history(path, c)
    redraw_pauses(path, False)


@internal
def _tune(path: Path, local: Array) -> None:
    cells = path.cells
    path.status = DONE
    set_parameters(path, local)
    for k in range(2 * cells.place[cells.size]):
        cells.rates[k] = 0.0
    for wave in few(0, 2, 1):
        load_wave(path, wave == 1)
        renew_rates(path)
        _add_half_rates(path)
    for k in range(2 * cells.place[cells.size]):
        rate, floor = cells.rates[k], cells.floors[k]
        cells.rates[k] = min(rate, HIGHEST_RATE) if rate > floor > 0.0 else floor
    for c in range(cells.size):
        total = weigh_histories(cells, c) + cells.idle_weight
        cells.idle[c] = cells.idle_weight / total
        if not total > 0.0:
            path.status = IMPOSSIBLE


@internal
def _add_half_rates(path: Path) -> None:
    """Cells are in order of their variable, so one table of dyads serves all networks in turn."""
    cells, stride, tabulated = path.cells, path.slopes.stride, -1
    for c in range(cells.size):
        number, i, j = unpack(cells.steps[2 * c])
        variable, rates = path.period.variables[number], offset(cells.rates, 2 * cells.place[c])
        if not variable.is_network:
            _add_step_rates(variable, i, rates, cells.place[c + 1] - cells.place[c])
            continue
        for h in few(0, variable.graph.n if number != tabulated else 0, 1):
            row = offset(path.dyad_rates, 2 * h * stride)
            toggle_probabilities(variable.choice, h, row, offset(row, stride))
        tabulated, tie = number, int(has_tie(variable.graph, i, j))
        for way in few(0, 1 + variable.graph.undirected, 1):
            half = actor_rate(variable.rates, i) / 2
            rates[2 * tie + way] += half * path.dyad_rates[2 * i * stride + j]
            rates[2 * (1 - tie) + way] += half * path.dyad_rates[(2 * i + 1) * stride + j]
            i, j = j, i


@inline
def _add_step_rates(variable: Variable, i: int, rates: Array, levels: int) -> None:
    conduct = variable.conduct
    own = conduct.state.levels[i]
    for level in few(0, levels, 1):
        set_level(variable, i, conduct.lowest + level)
        down, up, stay = weigh_steps(conduct, i)
        half = actor_rate(variable.rates, i) / 2 / (down + up + stay)
        rates[2 * level] += half * down
        rates[2 * level + 1] += half * up
    set_level(variable, i, own)
