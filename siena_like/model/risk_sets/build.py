"""The risk sets of a history: what could have happened at each event, with its covariates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.data.histories.timeline import Timeline
from siena_like.model.risk_sets import live_network as live
from siena_like.model.risk_sets import replay as replay
from siena_like.model.risk_sets.binding import live_network, reach_of, slot_clocks
from siena_like.model.states.parts import FUNCTIONS, StateModel
from siena_like.numerics import Floats

Positions = NDArray[Any]


@dataclass(frozen=True)
class RiskRows:
    """Transitions of dyads, a row each, with the values of the model's slots."""

    slots: Floats
    transitions: Positions
    senders: Positions
    receivers: Positions


@dataclass(frozen=True)
class SampledRisk:
    """Each event's row is followed by `controls` rows. Those that are unused have transition -1."""

    rows: RiskRows
    controls: int
    notes: list[str]


@dataclass(frozen=True)
class FullRisk:
    """Runs: `count` dyads like row `pattern` are in the risk sets from `first` to before `stop`.

    Event e is row `cases[e]`, and happened in the risk set `sets[e]`.
    """

    rows: RiskRows
    pattern: Positions
    count: Positions
    first: Positions
    stop: Positions
    cases: Positions
    sets: Positions
    notes: list[str]


def event_transitions(line: Timeline) -> Positions:
    table = np.zeros((len(line.space.states),) * 2, np.int32)
    table[tuple(np.transpose(line.space.transitions))] = np.arange(len(line.space.transitions))
    return table[line.changes.sources, line.changes.targets]


def moments_of(line: Timeline) -> replay.Instants:
    changes = line.changes
    opens = (np.diff(changes.times, prepend=-np.inf) > 0) | (np.diff(changes.rounds, prepend=0) > 0)
    return replay.Instants(
        count=opens.sum(),
        times=changes.times[opens],
        starts=np.append(np.flatnonzero(opens), len(opens)),
        senders=changes.senders,
        receivers=changes.receivers,
        transitions=event_transitions(line),
    )


def sampled_risk(
    model: StateModel, line: Timeline, controls: int, stratified: bool, seed: int
) -> SampledRisk:
    net, notes = live_network(model, line, watching=False)
    size, cells = len(line.changes.times) * (controls + 1), 2 << (controls + 1).bit_length()
    slots = np.zeros((size, len(model.slots)))
    sample = replay.SampledRows(
        controls=controls,
        stratified=stratified,
        mask=cells - 1,
        drawn=np.zeros(cells, np.int64),
        slots=slots,
        changed=np.full(size * net.timed, line.origin),
        senders=np.zeros(size, np.int32),
        receivers=np.zeros(size, np.int32),
        transitions=np.full(size, -1, np.int32),
    )
    replay.sample_risk_sets(net, moments_of(line), sample, np.random.default_rng(seed))
    if any(slot_clocks(model)):
        _apply_clocks(model, slots, np.repeat(line.changes.times, controls + 1), sample.changed)
    rows = RiskRows(slots, sample.transitions, sample.senders, sample.receivers)
    return SampledRisk(rows, controls, notes)


def readings_for_full_risk(model: StateModel, line: Timeline) -> float:
    """About how many times a transition of a dyad must be read to follow the whole risk set."""
    n, reach, times = len(line.actors), reach_of(model), line.changes.times
    dyads = n * (n - 1) / (2 if line.space.kind == "undirected" else 1)
    lines = (reach & ~live.B_TO_A).bit_count()
    moves = np.concatenate([line.presence.enter, line.presence.leave])
    moves = moves[np.isfinite(moves)]
    updates = len(moves) + sum(len(track.times) - n for track in line.attributes.values())
    sweeps = 1 + bool(lines) * len(np.unique(np.searchsorted(times, moves)))
    touched = dyads * sweeps + len(times) * (2 + lines * n) + updates * 2 * n
    return float(min(touched, dyads * moments_of(line).count) * _most_exits(model))


def tally(
    model: StateModel, line: Timeline, moments: replay.Instants, most_patterns: int, most_runs: int
) -> tuple[Floats, Positions, Positions, list[str]] | None:
    """Patterns, runs, each event's pattern and notes; None if there are more than allowed."""
    net, notes = live_network(model, line, watching=True)
    row, exits = np.zeros(len(model.slots) + replay.EXTRA_COLUMNS), _most_exits(model)
    ends = {part.end for part in model.random}
    if ends and line.space.kind == "undirected":
        ends = {"sender", "receiver"}
    # Memory that is never written is never taken, so these can be as large as is allowed.
    patterns, runs = np.zeros((most_patterns, len(row))), np.zeros((most_runs, 4), np.int32)
    record = replay.Tally(
        width=len(row),
        most_exits=exits,
        keeps_senders="sender" in ends,
        keeps_receivers="receiver" in ends,
        row=row,
        row_bits=row.view(np.int64),
        mask=1023,
        table=np.zeros(4 * most_patterns + 1024, np.int32),
        pattern_room=most_patterns,
        patterns=patterns.view(np.int64),
        count=np.zeros(most_patterns, np.int32),
        since=np.zeros(most_patterns, np.int32),
        held=np.zeros(net.n**2 * exits, np.int32),
        run_room=most_runs,
        runs=runs,
        cases=np.zeros(moments.starts[-1], np.int32),
    )
    if not replay.tally_risk_sets(net, moments, record):
        return None
    return patterns[: record.n_patterns], runs[: record.n_runs], record.cases, notes


def full_risk(
    model: StateModel, line: Timeline, stratified: bool, most_rows: int, most_runs: int
) -> FullRisk | None:
    """The whole risk set of every event, or None if it takes more rows or runs than allowed."""
    moments = moments_of(line)
    found = tally(model, line, moments, most_rows, most_runs)
    if found is None:
        return None
    patterns, runs, cases, notes = found
    slots, extra = np.hsplit(patterns, [len(model.slots)])
    whole = (
        extra[:, c].astype(np.int32) for c in (replay.TRANSITION, replay.SENDER, replay.RECEIVER)
    )
    rows = RiskRows(slots, *whole)
    pattern, count, first, stop = runs.T
    sets = np.repeat(np.arange(moments.count), np.diff(moments.starts))
    if stratified:
        # Each transition has a time axis of its own, with a place for each moment that it has.
        places, sets = np.unique(
            moments.transitions * np.int64(moments.count) + sets, return_inverse=True
        )
        shift = rows.transitions[pattern] * np.int64(moments.count)
        first, stop = np.searchsorted(places, shift + first), np.searchsorted(places, shift + stop)
        pattern, count, first, stop = (a[first < stop] for a in (pattern, count, first, stop))
    risk = FullRisk(rows, pattern, count, first, stop, cases, sets, notes)
    if not any(slot_clocks(model)):
        return risk
    if np.sum(stop - first, dtype=np.int64) + len(cases) > most_rows:
        return None
    return _at_each_moment(model, risk, line.changes.times, extra[:, replay.CHANGED])


def _at_each_moment(model: StateModel, risk: FullRisk, times: Floats, changed: Floats) -> FullRisk:
    """Runs cut into single moments, as a clock gives each moment its own covariates."""
    lengths = risk.stop - risk.first
    run = np.repeat(np.arange(len(lengths)), lengths)
    sets = risk.first[run] + np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]
    set_times = np.zeros(risk.sets.max() + 1)
    set_times[risk.sets] = times
    origin = np.concatenate([risk.pattern[run], risk.cases])
    rows = RiskRows(*(column[origin] for column in vars(risk.rows).values()))
    _apply_clocks(model, rows.slots, np.concatenate([set_times[sets], times]), changed[origin])
    pattern, cases = np.split(np.arange(len(origin)), [len(run)])
    count = risk.count[run]
    return replace(
        risk, rows=rows, pattern=pattern, count=count, first=sets, stop=sets + 1, cases=cases
    )


def _apply_clocks(model: StateModel, slots: Floats, times: Floats, changed: Floats) -> None:
    for column, clock in enumerate(slot_clocks(model)):
        if clock is None:
            continue
        values = times if clock.text == "time" else times - changed
        if clock.function and values.min() < 0:
            message = f"{clock.function} cannot be applied to times below zero."
            raise model.formula.error(message, clock.call.span)
        slots[:, column] *= FUNCTIONS[clock.function](values) if clock.function else values


def _most_exits(model: StateModel) -> int:
    return int(np.bincount([source for source, _ in model.space.transitions]).max())
