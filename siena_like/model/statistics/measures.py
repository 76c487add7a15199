"""The statistics of the method of moments, for an observed or a simulated end of a period.

As in RSiena, dyads and actors that are missing at either end are left out, structural values
replace simulated ones, and all other dependent variables are taken at the start of the period.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from siena_like.effects.kernel import (
    ALL_TIES,
    GAINED_TIES,
    LOST_TIES,
    Covariate,
    Dyads,
    Frame,
    Graph,
    contains,
    has_tie,
    include,
    out_degree,
    out_ties,
)
from siena_like.model.kernels.binding import Column, Rows, Scene, actor_rows, network_rows
from siena_like.model.kernels.graphs import (
    add_tie,
    copy_graph,
    empty_graph,
    fixed_graph,
    remove_tie,
)
from siena_like.model.kernels.period_data import PeriodData, select
from siena_like.model.kernels.rows import add_near, close_frame, fill, open_ties
from siena_like.model.terms.parts import Equation, ModelTerm
from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few, first
from siena_like.native.parts import part
from siena_like.native.records import Flags, Floats, Longs, Record, call

_ROLES = {"eval": ALL_TIES, "endow": LOST_TIES, "creation": GAINED_TIES}
# Added to those, for terms that sum over all ties of a network that has only these.
_ALONE = 4
_MISSING = ("missing_start", "missing_end")
_FIXED = ("fixed_start", "fixed_end")


class RoleTerms(Record):
    """The terms of one role, and where their statistics go."""

    rows: Rows
    summing: int
    positions: Longs


class Measure(Record):
    """Writes a variable's statistics to `result`: one for each term, then the amount of change."""

    result: Floats
    n_terms: int
    n: int
    is_network: int
    changes: Floats
    n_parts: int
    parts: list[RoleTerms]
    n_rate_parts: int
    rate_parts: list[RoleTerms]
    # A network. `end` is `current` without the excluded dyads, and with the `forced` ties.
    current: Graph
    start: Graph
    end: Graph
    forced: Graph
    excluded: Dyads
    fixed: Dyads
    missing_start: Dyads
    missing_end: Dyads
    # A behaviour. A continuous one is not centred, and its changes are squared.
    continuous: int
    behaviour: Covariate
    start_levels: Floats
    shown: Covariate
    unobserved: Flags
    fall: Floats


def build_measure(
    equation: Equation,
    data: PeriodData,
    state: Graph | Covariate,
    result: Floats,
    room: int = 1,
    others: Mapping[str, Graph] | None = None,
) -> Measure:
    """The measure of `state`, the variable's value at the end of the period.

    A network's evaluation statistics read the `others` in place of those networks' starts.
    """
    name = equation.variable
    measure = Measure(
        result=result, n_terms=len(equation.terms), n=data.n, changes=np.zeros(data.n)
    )
    if isinstance(state, Graph):
        _describe_network(measure, data, name, state, room)
    else:
        _describe_behaviour(measure, data, name, state)
    parts, rate_parts = [], []
    for (role, summing), alone in itertools.product(_ROLES.items(), (False, True)):
        positions = [
            k
            for k, term in enumerate(equation.terms)
            if term.role == role and _takes_changes_alone(term) == alone
        ]
        products = [equation.terms[k].factors for k in positions]
        if not positions:
            continue
        if measure.is_network:
            graph = data.start_graph(name, "missing_start") if role == "endow" else measure.end
            graph = _room_for_ties(data, name, room) if alone else graph
            graphs = {**(others if others and role == "eval" else {}), name: graph}
            rows = network_rows(products, Scene(data, name, True, graphs))
        else:
            scene = Scene(data, name, True, behaviours={name: measure.shown}, fall=measure.fall)
            rows = actor_rows(products, scene, "actor_statistic" if role == "eval" else "endowment")
        parts.append(RoleTerms(rows=rows, summing=summing + _ALONE * alone, positions=positions))
    for k, term in enumerate(equation.terms):
        if term.role == "rate":
            scene = Scene(data, name, True)
            if not measure.is_network and term.factors[0].effect.actor_statistic is None:
                scene.hidden = ("missing_start",)
            rows = actor_rows([term.factors], scene, "actor_statistic")
            rate_parts.append(RoleTerms(rows=rows, positions=[k]))
    measure.n_parts, measure.parts = len(parts), parts
    measure.n_rate_parts, measure.rate_parts = len(rate_parts), rate_parts
    return measure


def contemporaneous_measures(
    equation: Equation, data: PeriodData, ends: Mapping[str, Graph], result: Floats, room: int = 1
) -> list[Measure]:
    """For model type 11, to be taken in order: those that leave out what the other networks'
    statistics leave out of their `ends`, and the one that reads those."""
    others = {
        own.variable: build_measure(
            replace(own, terms=()), data.of(own.variable), ends[own.variable], np.zeros(1), room
        )
        for own in data.specification.equations
        if own.is_network and own.variable != equation.variable
    }
    seen = {name: measure.end for name, measure in others.items()}
    return [
        *others.values(),
        build_measure(equation, data, ends[equation.variable], result, room, seen),
    ]


def build_extra_measure(
    equation: Equation,
    data: PeriodData,
    ends: Mapping[str, Graph | Covariate],
    result: Floats,
    room: int = 1,
) -> Measure:
    """The measure of an equation's `extras`, which read all dependent variables at their `ends`."""
    name, state = equation.variable, ends[equation.variable]
    measure = build_measure(replace(equation, terms=()), data, state, result, room)
    graphs = {other: end for other, end in ends.items() if isinstance(end, Graph)}
    scene, products = Scene(data, name, True, graphs), [term.factors for term in equation.extras]
    if isinstance(state, Graph):
        graphs[name] = measure.end
        for other, end in ends.items():
            if isinstance(end, Covariate):
                scene.behaviours[other] = seen = data.behaviour_record(other, wave=1)
                seen.values, seen.levels = end.values, end.levels
                seen.skip = seen.missing_at_end
        rows = network_rows(products, scene)
        for term in rows.near:
            term.w2 = state
    else:
        scene.behaviours[name] = measure.shown
        rows = actor_rows(products, scene, "actor_statistic")
    measure.n_terms, measure.n_parts = len(products), 1
    measure.parts = [RoleTerms(rows=rows, summing=ALL_TIES, positions=list(range(len(products))))]
    return measure


def _describe_network(
    measure: Measure, data: PeriodData, name: str, current: Graph, room: int
) -> None:
    network, kind = data.network(name), data.kind(name)
    measure.is_network, measure.current, measure.start = 1, current, data.start_graph(name)
    measure.excluded = data.dyads(name, *_MISSING, *_FIXED)
    measure.fixed = data.dyads(name, *_FIXED)
    measure.missing_start, measure.missing_end = (data.dyads(name, part) for part in _MISSING)
    if measure.excluded.empty:
        measure.end = current
        return

    def structural_ones() -> Graph:
        late = select(select(network.end, network.fixed_end, True), network.fixed_start, False)
        return fixed_graph(select(network.start, network.fixed_start, True) + late, kind)

    measure.forced = data.once(("forced", name), structural_ones)
    measure.end = _room_for_ties(data, name, room)


def _room_for_ties(data: PeriodData, name: str, room: int) -> Graph:
    start, end = data.network(name).start, data.network(name).end
    return empty_graph(start.shape, data.kind(name), room * (start.nnz + end.nnz))


def _takes_changes_alone(term: ModelTerm) -> bool:
    return term.role != "eval" and any(factor.effect.changes_alone for factor in term.factors)


def _describe_behaviour(measure: Measure, data: PeriodData, name: str, state: Covariate) -> None:
    missing = data.behaviour(name).missing
    measure.behaviour, measure.shown = state, data.behaviour_record(name)
    measure.start_levels = data.covariate(name, (), statistic=False).levels
    measure.unobserved = missing[data.period] | missing[data.period + 1]
    measure.shown.skip = measure.shown.missing = measure.unobserved
    measure.fall = np.zeros(data.n)
    if name in data.specification.continuous:
        measure.continuous, measure.shown.mean = 1, 0.0


@part
def measure_variable(measure: Measure) -> bool:
    """Compute the statistics. False if a graph had too little room."""
    for k in range(measure.n_terms + 1):
        measure.result[k] = 0.0
    if measure.is_network:
        if not _compare_networks(measure):
            return False
        for role in first(measure.parts, measure.n_parts):
            if role.summing >= _ALONE and not _keep_changes(measure, role):
                return False
            _sum_network_part(measure, role)
    else:
        _measure_behaviour(measure)
    for i in range(measure.n):
        measure.result[measure.n_terms] += measure.changes[i]
        for role in first(measure.rate_parts, measure.n_rate_parts):
            term = role.rows.terms[0]
            call(term.kernel, term, i, 0, 1)
            measure.result[role.positions[0]] += measure.changes[i] * term.row[0]
    return True


@internal
def _compare_networks(measure: Measure) -> bool:
    current, start, excluded = measure.current, measure.start, measure.excluded
    if not excluded.empty and not copy_graph(measure.end, measure.forced):
        return False
    for i in range(measure.n):
        changes = 0
        for j in out_ties(current, i):
            if not contains(excluded, i, j):
                changes += 1 - 2 * has_tie(start, i, j)
                stored = excluded.empty or (current.undirected and j < i)
                if not stored and not add_tie(measure.end, i, j):
                    return False
        if excluded.empty:
            changes += out_degree(start, i)
        else:
            for j in out_ties(start, i):
                changes += not contains(excluded, i, j)
        measure.changes[i] = changes
    return True


@inline
def _is_lost(measure: Measure, i: int, j: int) -> bool:
    if contains(measure.missing_end, i, j):
        return False
    if contains(measure.fixed, i, j):
        return not has_tie(measure.forced, i, j)
    return not has_tie(measure.current, i, j)


@inline
def _is_gained(measure: Measure, i: int, j: int) -> bool:
    return not (has_tie(measure.start, i, j) or contains(measure.missing_start, i, j))


@part
def _count_lost(measure: Measure, frame: Frame, i: int) -> None:
    # An imputed tie can be lost too, although the statistic's network lacks it.
    for j in out_ties(measure.start, i):
        slot = include(frame, j)
        frame.counted[slot] = _is_lost(measure, i, j)
    frame.ties = frame.count


@part
def _count_gained(measure: Measure, frame: Frame, i: int) -> None:
    for s in few(0, frame.ties, 1):
        frame.counted[s] = _is_gained(measure, i, frame.alters[s])


@part
def _keep_changes(measure: Measure, role: RoleTerms) -> bool:
    """Fill the role's graph with the lost ties, or the gained. False if it has too little room."""
    graph, lost = role.rows.graph, role.summing == _ALONE + LOST_TIES
    source = measure.start if lost else measure.end
    if not copy_graph(graph, source):
        return False
    for i in range(measure.n):
        for j in out_ties(source, i):
            changed = _is_lost(measure, i, j) if lost else _is_gained(measure, i, j)
            if not changed and has_tie(graph, i, j):
                remove_tie(graph, i, j)
    return True


@internal
def _sum_network_part(measure: Measure, role: RoleTerms) -> None:
    rows = role.rows
    frame = rows.frame
    frame.summing = role.summing if role.summing < _ALONE else ALL_TIES
    sign = -1.0 if role.summing % _ALONE == LOST_TIES else 1.0
    for i in range(measure.n):
        open_ties(rows, i)
        if role.summing == LOST_TIES:
            _count_lost(measure, frame, i)
        elif role.summing == GAINED_TIES:
            _count_gained(measure, frame, i)
        else:
            for s in few(0, frame.ties, 1):
                frame.counted[s] = 1.0
        add_shares(role, i, sign, measure.result)


@inline
def add_shares(role: RoleTerms, i: int, sign: float, result: Floats) -> None:
    """Add ego's share of each statistic, given a frame with its counted ties, and close that."""
    rows = role.rows
    high = rows.frame.ties
    add_near(rows, i)
    # Ego effects are read from slot 0, so an actor without ties needs it filled too.
    fill(rows, i, 0, max(high, 1))
    for k in range(rows.n_columns):
        result[role.positions[k]] += sign * _actor_share(rows.columns[k], i, high)
    for s in range(high):
        rows.frame.counted[s] = 0.0
    close_frame(rows)


@inline
def _actor_share(column: Column, i: int, high: int) -> float:
    if column.actor < 0:
        counted, total = column.factors[0].frame.counted, 0.0
        for s in range(high):
            total += counted[s] * column.row[s]
        return column.scale * total
    term = column.factors[column.actor]
    call(term.actor_kernel, term, i, 0, 1)
    share = column.scale
    for factor in first(column.factors, column.size):
        share *= factor.row[0]
    return share


@part
def _measure_behaviour(measure: Measure) -> None:
    shown, levels = measure.shown, measure.behaviour.levels
    for i in range(measure.n):
        observed = not measure.unobserved[i]
        shown.levels[i] = levels[i]
        shown.values[i] = levels[i] - shown.mean if observed else 0.0
        change = abs(levels[i] - measure.start_levels[i]) if observed else 0.0
        measure.changes[i] = change * change if measure.continuous else change
    for role in first(measure.parts, measure.n_parts):
        _sum_behaviour_part(measure, role)


@internal
def _sum_behaviour_part(measure: Measure, role: RoleTerms) -> None:
    rows = role.rows
    sign = -1.0 if role.summing == GAINED_TIES else 1.0
    for i in range(measure.n):
        fall = measure.start_levels[i] - measure.behaviour.levels[i]
        measure.fall[i] = 0.0 if measure.unobserved[i] else sign * fall
    for i in range(measure.n):
        if measure.unobserved[i]:
            continue
        for term in first(rows.terms, rows.n_terms):
            call(term.kernel, term, i, 0, 1)
        # Every factor holds ego's own value (or change) once, and an interaction holds it once.
        own = measure.shown.values[i] if role.summing == ALL_TIES else min(-measure.fall[i], 0.0)
        for k in range(rows.n_columns):
            column = rows.columns[k]
            share = column.factors[0].row[0]
            for f in range(1, column.size):
                share = share * column.factors[f].row[0] / own if own != 0.0 else 0.0
            measure.result[role.positions[k]] += sign * share
