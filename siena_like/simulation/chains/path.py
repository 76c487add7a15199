"""A timed sequence of ministeps, and the engine's state at a cursor in it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from siena_like.effects.kernel import Graph, has_tie
from siena_like.model.kernels.graphs import copy_graph, toggle_tie
from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few, first
from siena_like.native.records import ChangingInt, Floats, Ints, Longs, Record
from siena_like.simulation.actors.engine import Period, Variable, after_change, set_level
from siena_like.simulation.actors.field import prepare_field
from siena_like.simulation.actors.given import Slopes
from siena_like.simulation.actors.rates import reset_rates
from siena_like.simulation.chains.bridges import Cells, History

# A ministep is one integer: its variable, its ego and its option plus one, in fields of BITS.
BITS = 24
FIELD = (1 << BITS) - 1


class Sequence(Record):
    """Ministeps in order of time, each with the probability of its option."""

    size: ChangingInt
    times: Floats
    steps: Longs
    probabilities: Floats


class Observed(Record):
    """A variable at both waves, imputed, and where its engine parameters begin."""

    end: Graph
    end_levels: Floats
    rate_base: int
    choice_base: int


class Path(Record):
    """The engine's state is that after the first `cursor` ministeps.

    `sight` is a table of variables x variables (see sight.py). `changing` is the widest `reach`
    of any rates. `weights` maps the `n_local` parameters to the engine's `theta`.
    """

    period: Period
    observed: list[Observed]
    cells: Cells
    sight: Ints
    changing: int
    n_local: int
    weights: Floats
    theta: Floats
    room: int
    sequence: Sequence
    cursor: ChangingInt
    status: ChangingInt
    # Scratch.
    trial: Sequence
    old: History
    new: History
    slopes: Slopes
    dyad_rates: Floats


@inline
def pack(variable: int, i: int, option: int) -> int:
    return (variable << 2 * BITS) + (i << BITS) + option + 1


@inline
def unpack(step: int) -> tuple[int, int, int]:
    return step >> 2 * BITS, (step >> BITS) & FIELD, (step & FIELD) - 1


@inline
def take(path: Path, step: int, direction: int) -> None:
    """Make a ministep's change, or with `direction` -1 undo it. The rates do not follow."""
    number, i, j = unpack(step)
    if j < 0:
        return
    variable = path.period.variables[number]
    if not variable.is_network:
        set_level(variable, i, variable.conduct.state.levels[i] + direction * (2 * j - 1))
    else:  # there is room for all dyads
        toggle_tie(variable.graph, i, j, has_tie(variable.graph, i, j))


@inline
def involved(path: Path, step: int) -> tuple[int, int]:
    """The two ends of what a ministep changes, or -1."""
    number, i, j = unpack(step)
    if j < 0:
        return -1, -1
    return i, j if path.period.variables[number].is_network else i


@inline
def follow(path: Path, step: int) -> None:
    """Make a ministep's change, and keep the rates up to date."""
    take(path, step, 1)
    i, j = involved(path, step)
    if path.changing and i >= 0:
        after_change(path.period, i, j)


@inline
def renew_rates(path: Path) -> None:
    for variable in first(path.period.variables, path.period.n_variables):
        reset_rates(variable.rates, 0)


@internal
def seek(path: Path, position: int) -> None:
    steps = path.sequence.steps
    for r in few(path.cursor, position, 1):
        take(path, steps[r], 1)
    for r in few(position, path.cursor, 1):
        take(path, steps[path.cursor - 1 - r + position], -1)
    path.cursor = position


@inline
def return_to_start(path: Path) -> None:
    seek(path, 0)
    if path.changing:
        renew_rates(path)


@internal
def set_cell(path: Path, c: int, level: int) -> None:
    step = path.cells.steps[2 * c]
    number, i, j = unpack(step)
    variable = path.period.variables[number]
    if variable.is_network:
        if has_tie(variable.graph, i, j) != level:
            take(path, step, 1)
    else:  # its first way is down
        take(path, step, int(variable.conduct.state.levels[i] - variable.conduct.lowest) - level)


@internal
def load_wave(path: Path, end: bool) -> None:
    """Set the state to the period's start or end, with missing values imputed as for `saom`."""
    period = path.period
    for number in few(0, period.n_variables, 1):
        variable, observed = period.variables[number], path.observed[number]
        if variable.is_network:
            copy_graph(variable.graph, observed.end if end else variable.start)
        else:
            _set_levels(variable, observed.end_levels if end else variable.measure.start_levels)


@inline
def _set_levels(variable: Variable, levels: Floats) -> None:
    for i in few(0, variable.rates.n, 1):
        set_level(variable, i, levels[i])


@internal
def rewind(path: Path) -> None:
    """Build the state at the path's start anew, so that nothing depends on earlier work."""
    cells = path.cells
    load_wave(path, False)
    for c in range(cells.size):
        if cells.start[c] != cells.usual[c]:
            set_cell(path, c, cells.start[c])
    path.cursor = 0
    renew_rates(path)


@inline
def set_parameters(path: Path, local: NDArray[np.float64]) -> None:
    """The rates take them up when they are next renewed."""
    for k in few(0, path.slopes.size, 1):
        path.theta[k] = 0.0
        for other in few(0, path.n_local, 1):
            path.theta[k] += path.weights[k * path.n_local + other] * local[other]
    for variable in first(path.period.variables, path.period.n_variables):
        if variable.is_network:
            prepare_field(variable.choice.field)


@inline
def total_rate(path: Path) -> float:
    total = 0.0
    for variable in first(path.period.variables, path.period.n_variables):
        total += variable.rates.total
    return total
