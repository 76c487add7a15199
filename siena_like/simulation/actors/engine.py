"""Runs one period, ministep by ministep, from its observed start."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from siena_like.effects.kernel import (
    Dyads,
    Graph,
    Lists,
    contains,
    has_tie,
    members,
    out_ties,
)
from siena_like.model.kernels.graphs import copy_graph, toggle_tie
from siena_like.model.statistics.measures import Measure, measure_variable
from siena_like.native.compiler import general, inline, internal, jit
from siena_like.native.loops import few, first
from siena_like.native.parts import part
from siena_like.native.records import ChangingFloat, ChangingInt, Flags, Floats, Longs, Record
from siena_like.native.vectors import LANES, SINGLE_LANES, lane_sum, load, spread, store
from siena_like.simulation.actors.behaviour import UNDEFINED_STEP, Conduct, choose_step
from siena_like.simulation.actors.choice import (
    NO_CHANGE,
    UNDEFINED,
    Choice,
    SingleChoice,
    choose_among_all,
    choose_in_singles,
)
from siena_like.simulation.actors.far_choice import choose_by_class
from siena_like.simulation.actors.field import (
    finish_field,
    follow_levels,
    prepare_field,
    refresh_alters,
    reset_field,
)
from siena_like.simulation.actors.rates import (
    EVERYBODY,
    NOBODY,
    THOSE_INVOLVED,
    Rates,
    draw_actor,
    draw_partner,
    refresh_rate,
    reset_rates,
    score_actor,
    score_partner,
    score_wait,
)
from siena_like.simulation.actors.sampling import Random, uniform
from siena_like.simulation.actors.undirected import CONFIRMATION, confirms, pair_changes

DONE, STOPPED, OUT_OF_ROOM, ENDLESS, NOT_A_NUMBER = range(5)
LOGGED = 5  # the numbers in a row of the log
_SMALLEST_PRODUCT = 1e-280


class Variable(Record):
    """A dependent variable. `distance` is how far it is from its start, in observed values.

    If `in_singles`, ego chooses by `single`, which adds to the `score_lanes` of `choice`.
    `offset` is added to the utility of consent. `second_step` is the chance that alter acts next.
    Its rows and columns are the period's nodes from `first_row` and `first_column` on.
    """

    is_network: int
    first_row: int
    first_column: int
    rates: Rates
    measure: Measure
    distance: ChangingInt
    graph: Graph
    start: Graph
    missing: Dyads
    choice: Choice
    in_singles: int
    single: SingleChoice
    scores: Floats
    model_type: int
    offset: float
    second_step: float
    gradients: Floats
    conduct: Conduct


class Period(Record):
    """A period ends at time 1 or, unless `conditioned` is -1, at that variable's `target` distance.

    Its `n` nodes are the actors, and then the members of any other node sets.
    Events are changes of composition, in order of time. `stop[0]` is set to interrupt. Unless
    it is `measuring`, its statistics and scores mean nothing. If it is `logging`, `log` gets
    a row for each ministep: time, variable, ego, alter (-1 for none) and change.
    """

    n: int
    measuring: int
    n_variables: int
    variables: list[Variable]
    conditioned: int
    target: int
    step_limit: int
    n_events: int
    event_times: Floats
    event_actors: Longs
    event_joins: Flags
    active_at_start: Flags
    active: Flags
    random: Random
    stop: Longs
    n_scores: int
    scores: Floats
    n_extras: int
    extras: list[Measure]
    n_statistics: int
    statistics: Floats
    time: ChangingFloat
    steps: ChangingInt
    logging: int
    log: Floats
    n_logged: ChangingInt


@jit
def simulate_period(
    period: Period, new_parameters: bool, seeds: NDArray[np.int64], output: NDArray[np.float64]
) -> int:
    """Write a row of `output` for each seed: statistics, scores, the time and the ministeps."""
    if new_parameters:
        prepare(period)
    for row in range(len(seeds)):
        period.random.state = seeds[row]
        status = _run(period) if reset(period) else OUT_OF_ROOM
        if status != DONE:
            return status
        if not finish(period):
            return OUT_OF_ROOM
        write_row(period, output, row)
    return DONE


@inline
def write_row(period: Period, output: NDArray[np.float64], row: int) -> None:
    for k in few(0, period.n_statistics, 1):
        output[row, k] = period.statistics[k]
    for k in few(0, period.n_scores, 1):
        output[row, period.n_statistics + k] = period.scores[k]
    output[row, period.n_statistics + period.n_scores] = period.time
    output[row, period.n_statistics + period.n_scores + 1] = period.steps


@inline
def prepare(period: Period) -> None:
    for variable in first(period.variables, period.n_variables):
        choice, single = variable.choice, variable.single
        if variable.is_network:
            prepare_field(choice.field)
        if variable.in_singles:
            for k in few(0, single.rows.n_columns, 1):
                single.theta[k] = choice.theta[k]
            for cell in few(0, choice.field.cells, 1):
                single.folded[cell] = choice.folded[cell]


@internal
def reset(period: Period) -> bool:
    period.time, period.steps, period.n_logged = 0.0, 0, 0
    for k in few(0, period.n_scores, 1):
        period.scores[k] = 0.0
    for i in few(0, period.n, 1):
        period.active[i] = period.active_at_start[i]
    for variable in first(period.variables, period.n_variables):
        variable.distance = 0
        if not variable.is_network:
            for i in few(0, variable.rates.n, 1):
                set_level(variable, i, variable.measure.start_levels[i])
        elif not copy_graph(variable.graph, variable.start):
            return False
    for variable in first(period.variables, period.n_variables):
        reset_rates(variable.rates, np.int64(0))  # type: ignore[arg-type]
        if variable.is_network:
            reset_field(variable.choice.field, variable.rates.n)
            for s in few(0, variable.in_singles * variable.choice.field.cells, SINGLE_LANES):
                store(variable.single.excess, s, spread(0.0))
            for k in few(0, variable.choice.rows.n_columns, 1):
                store(variable.choice.score_lanes, k * LANES, spread(0.0))
    return True


@internal
def _run(period: Period) -> int:
    return _logged_run(period) if period.logging else _steps(period, False)


@part
def _logged_run(period: Period) -> int:
    return _steps(period, True)


@inline
def _steps(period: Period, logging: bool) -> int:
    """Waits are logarithms of uniform numbers. While the rates stay as they are, those numbers are
    multiplied, and the clock is moved only when their product falls to `floor`."""
    variables, timed, event = period.variables, period.conditioned < 0, 0
    product, floor, total = 1.0, 1.0, 0.0
    while True:
        period.steps += 1
        if period.stop[0]:
            return STOPPED
        if period.steps > period.step_limit:
            return ENDLESS
        product *= uniform(period.random)
        if product <= floor:
            total, steady = 0.0, True
            for variable in first(variables, period.n_variables):
                total += variable.rates.total
                steady &= variable.rates.reach == NOBODY
            if not (total < math.inf and (timed or total > 0.0)):
                return ENDLESS
            deadline = 1.0 if timed else math.inf
            if event < period.n_events:
                deadline = period.event_times[event]
            wait, product, floor = -math.log(product) / total, 1.0, 1.0
            interrupted = period.time + wait >= deadline
            pass_time(period, min(wait, deadline - period.time))
            if interrupted:
                if event == period.n_events:
                    return DONE
                event += 1
                if not change_composition(period, event):
                    return OUT_OF_ROOM
                continue
            if steady:
                floor = max(math.exp(total * (period.time - deadline)), _SMALLEST_PRODUCT)
        number = draw_variable(period, total)
        if logging:
            status = _logged_ministep(period, number, period.time - math.log(product) / total)
        else:
            status = ministep(period, variables[number])
        if status != DONE:
            return status
        if not timed and variables[period.conditioned].distance >= period.target:
            pass_time(period, -math.log(product) / total)
            return DONE


@inline
def pass_time(period: Period, wait: float) -> None:
    period.time += wait
    for variable in first(period.variables, period.n_variables):
        score_wait(variable.rates, wait)


@inline
def draw_variable(period: Period, total: float) -> int:
    chosen = 0
    if period.n_variables > 1:
        target = uniform(period.random) * total
        for number in few(0, period.n_variables, 1):
            rate = period.variables[number].rates.total
            if target >= 0.0 and rate > 0.0:
                chosen = number
            target -= rate
    return chosen


@inline
def ministep(period: Period, variable: Variable) -> int:
    i = draw_actor(variable.rates, period.random)
    score_actor(variable.rates, i)
    status, j = _act(period, variable, i)
    if variable.second_step > 0.0 and j != i:
        return _second_step(period, variable, j)
    return status


@part
def _second_step(period: Period, variable: Variable, j: int) -> int:
    return _act(period, variable, j)[0] if uniform(period.random) < variable.second_step else DONE


@inline
def _act(period: Period, variable: Variable, i: int) -> tuple[int, int]:
    """The status, and the alter whose tie has changed, or else i."""
    random, rates, j = period.random, variable.rates, i
    if variable.is_network:
        choice, graph = variable.choice, variable.graph
        if rates.pairwise:
            j = draw_partner(rates, i, random)
            score_partner(rates, i, j)
            if not pair_changes(choice, i, j, variable.model_type, variable.gradients, random):
                return DONE, i
        else:
            if variable.in_singles:
                j = choose_in_singles(variable.single, i, random)
            elif choice.field.counts_far:
                j = choose_by_class(choice, i, random)
            else:
                j = choose_among_all(choice, i, random)
            if j == NO_CHANGE:
                return DONE, i
            if j == UNDEFINED:
                return NOT_A_NUMBER, i
        tie = has_tie(graph, i, j)
        needs_consent = variable.model_type == CONFIRMATION and not tie
        if needs_consent and not confirms(
            choice, j, i, variable.offset, variable.gradients, random
        ):
            return DONE, i
        if not toggle_tie(graph, i, j, tie):
            return OUT_OF_ROOM, i
        if period.conditioned >= 0 and not contains(variable.missing, i, j):
            away = 2 * (tie == has_tie(variable.start, i, j)) - 1
            variable.distance += away * (1 + graph.undirected)
    else:
        step = choose_step(variable.conduct, i, random)
        if step == 0:
            return DONE, i
        if step == UNDEFINED_STEP:
            return NOT_A_NUMBER, i
        level, start = variable.conduct.state.levels[i], variable.measure.start_levels[i]
        set_level(variable, i, level + step)
        if not variable.measure.unobserved[i]:
            variable.distance += int(abs(level + step - start) - abs(level - start))
    after_change(period, i, j)
    return DONE, j


@part
def _logged_ministep(period: Period, number: int, time: float) -> int:
    """It looks ahead for ego, and sees the change afterwards, so the plain step does no more."""
    variable, state = period.variables[number], period.random.state
    i = draw_actor(variable.rates, period.random)
    period.random.state = state
    size, alters = _size_and_alters(variable, i)
    status = ministep(period, variable)
    new_size, new_alters = _size_and_alters(variable, i)
    log, row = period.log, LOGGED * period.n_logged
    log[row], log[row + 1], log[row + 2] = time, number, i
    log[row + 3], log[row + 4] = abs(new_alters - alters) - 1, new_size - size
    period.n_logged += 1
    return status


@inline
def _size_and_alters(variable: Variable, i: int) -> tuple[float, float]:
    """Ego's level; or its degree, and the sum of its alters' numbers from 1."""
    if not variable.is_network:
        return float(variable.conduct.state.levels[i]), 0.0
    size = alters = 0.0
    for j in out_ties(variable.graph, i):
        size, alters = size + 1, alters + j + 1
    return size, alters


@inline
def set_level(variable: Variable, i: int, level: float) -> None:
    state = variable.conduct.state
    state.levels[i] = level
    state.values[i] = level - state.mean


@inline
def after_change(period: Period, i: int, j: int) -> None:
    for variable in first(period.variables, period.n_variables):
        rates = variable.rates
        if i == j and variable.is_network and variable.choice.field.n_moving:
            follow_levels(variable.choice.field, i)
        if variable.is_network and variable.choice.field.n_alter:
            refresh_alters(variable.choice.field, i, j)
        if rates.reach == THOSE_INVOLVED:
            refresh_rate(rates, i)
            refresh_rate(rates, j)
        elif rates.reach == EVERYBODY:
            reset_rates(rates, rates.stage)


@part
def change_composition(period: Period, stage: int) -> bool:
    """An actor joins, with the start ties to those present, or leaves and loses all ties."""
    node, joins = period.event_actors[stage - 1], period.event_joins[stage - 1]
    period.active[node] = joins
    for variable in first(period.variables, period.n_variables):
        if not variable.is_network:
            continue
        i, j = node - variable.first_row, node - variable.first_column
        if 0 <= i < variable.rates.n:
            if not joins:
                _isolate(period, variable.graph, i)
            elif not _restore_ties(period, variable, i):
                return False
        elif 0 <= j < variable.graph.m and not _change_column(period, variable, j):
            return False
    for variable in first(period.variables, period.n_variables):
        reset_rates(variable.rates, stage)
    return True


@internal
def _change_column(period: Period, variable: Variable, j: int) -> bool:
    """A column of a two-mode network has joined, or left. RSiena never sets it back."""
    graph, fits = variable.graph, True
    if period.active[variable.first_column + j]:
        for i in members(variable.start.incoming, j):
            if period.active[variable.first_row + i]:
                fits &= _set_tie(period, graph, np.int64(i), j, general(True))  # type: ignore[arg-type]
    else:
        while graph.incoming.degree[j]:
            _set_tie(period, graph, _last_member(graph.incoming, j), j, general(False))
    return fits


@inline
def _last_member(lists: Lists, i: int) -> int:
    return np.int64(lists.members[lists.start[i] + lists.degree[i] - 1])  # type: ignore[return-value]


@internal
def _set_tie(period: Period, graph: Graph, i: int, j: int, value: bool) -> bool:
    if has_tie(graph, i, j) == value:
        return True
    if not toggle_tie(graph, i, j, not value):
        return False
    for variable in first(period.variables, period.n_variables):
        if variable.is_network and variable.choice.field.n_alter:
            refresh_alters(variable.choice.field, i, j)
    return True


@internal
def _isolate(period: Period, graph: Graph, i: int) -> None:
    absent = general(False)
    while graph.outgoing.degree[i]:
        _set_tie(period, graph, i, _last_member(graph.outgoing, i), absent)
    while graph.one_mode and graph.incoming.degree[i]:
        _set_tie(period, graph, _last_member(graph.incoming, i), i, absent)


@internal
def _restore_ties(period: Period, variable: Variable, i: int) -> bool:
    """Give i the ties of the start: a joiner those with active actors, a leaver at the end all."""
    graph, start, present, fits = variable.graph, variable.start, general(True), True
    is_absent = not period.active[variable.first_row + i]
    for j in out_ties(start, i):
        if is_absent or period.active[variable.first_column + j]:
            fits &= _set_tie(period, graph, i, j, present)
    if graph.one_mode:
        for j in members(start.incoming, i):
            if is_absent or period.active[variable.first_row + j]:
                fits &= _set_tie(period, graph, j, i, present)
    return fits


@part
def _set_back_absent(period: Period, variable: Variable) -> bool:
    """As in RSiena, those who are absent at the end are set back to their start."""
    fits = True
    for i in few(0, variable.rates.n, 1):
        if period.active[variable.first_row + i]:
            continue
        if variable.is_network:
            _isolate(period, variable.graph, i)
            fits &= _restore_ties(period, variable, i)
        else:
            set_level(variable, i, variable.measure.start_levels[i])
    return fits


@internal
def finish(period: Period) -> bool:
    fits = True
    for variable in first(period.variables, period.n_variables):
        if period.n_events:
            fits &= _set_back_absent(period, variable)
        if not period.measuring:
            continue
        if variable.is_network:
            field = variable.choice.field
            for cell in range(variable.in_singles * field.cells):
                field.excess[cell] += variable.single.excess[cell]
            finish_field(field)
            for k in few(0, variable.choice.rows.n_columns, 1):
                variable.scores[k] = lane_sum(load(variable.choice.score_lanes, k * LANES))
        fits &= measure_variable(variable.measure)
    for measure in first(period.extras, period.n_extras * period.measuring):
        fits &= measure_variable(measure)
    return fits
