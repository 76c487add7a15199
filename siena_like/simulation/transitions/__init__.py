"""Exact simulation of the process in which ties move between states."""

import inspect
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from siena_like.arguments import whole_number
from siena_like.data.histories.events import Changes
from siena_like.data.histories.history import History, history_of, timeline_of
from siena_like.data.histories.timeline import Timeline
from siena_like.errors import ModelError
from siena_like.formula import parse, suggest
from siena_like.messages import warn

__all__ = ["simulate_history"]

_MOST_EVENTS = 10_000_000  # without n_events=
_BATCH = 20_000  # events between chances to interrupt


def simulate_history(
    formula: str,
    coefficients: Any,
    initial: Any = None,
    states: Any = None,
    *,
    n_events: int | None = None,
    start: Any = 0,
    end: Any = None,
    constraint: str | None = "symmetric",
    seed: Any = None,
    **setting: Any,
) -> History:
    """Simulate a history of changes in the states of ties.

    Parameters
    ----------
    formula : str
        The model, as for `fit`.
    coefficients : dict or Fit
        A value for each term, by its label in a fit: a number, a function for `s(...)`, or an
        effect for each actor for `re(...)`. `log_rate[0->1]` and its kin are the logs of the
        baseline rates per unit of time (per day for dates), 0 by default.
    initial, states
        As for `History`.
    n_events : int, optional
        Stop after so many events.
    start, end : float or date
        When it begins; and when it stops, unless `n_events` comes first.
    constraint : {"symmetric", None}
        With None, a plain term has a coefficient for each transition.
    seed : int, optional
        Makes it repeatable.
    **setting
        As for `History`: `actors` for an empty starting network, `kind`, `transitions`, `presence`,
        `attributes`, `attribute_changes`, `dyadic` and `name`.

    Returns
    -------
    History

    Examples
    --------
    >>> import siena_like as sl
    >>> sl.simulate_history("y ~ recip", {"recip": 1}, actors=10, n_events=200, seed=1).n_events
    200
    """
    from siena_like.model.risk_sets.binding import check_response
    from siena_like.model.states.specification import state_model

    known = inspect.signature(History).parameters.keys() - {"events"}
    for name in setting.keys() - known:
        raise ModelError(f"simulate_history has no argument {name!r}.{suggest(name, known)}")
    coefficients = getattr(coefficients, "params", coefficients)
    if n_events is None and end is None:
        raise ModelError("Say when to stop, with end= or n_events=.")
    if n_events is not None:
        whole_number("n_events", n_events, 1)
    try:
        random = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ModelError(f"seed must be a whole number, 0 or more, not {seed!r}.") from None
    events: dict[str, Any] = {"time": [], "sender": [], "receiver": [], "state": []}
    events |= {"layer": []} if isinstance(states, Mapping) else {}
    start = 0 if start is None else start
    line = timeline_of(History(events, initial, states, start=start, end=end, **setting))
    model = state_model(parse(formula), line.space, constraint)
    check_response(model, line)
    return history_of(_simulate(model, line, coefficients, n_events, random))


def _simulate(
    model: Any, line: Timeline, coefficients: Any, n_events: int | None, random: np.random.Generator
) -> Timeline:
    from siena_like.model.risk_sets.binding import live_network
    from siena_like.simulation.transitions import engine
    from siena_like.simulation.transitions.rates import rate_fields

    sources, targets = np.transpose(line.space.transitions).astype(np.int8)
    (start, end), room = line.window, int(n_events or _MOST_EVENTS)
    rates = rate_fields(model, line, coefficients)
    window = (end - start) / 64 if rates["clocked"] else np.inf
    clock = {"end": end, "now": start, "horizon": min(start + window, end), "window": window}
    shape, allowed = (len(line.actors),) * 2, line.space.transitions
    process = engine.event_process(shape, allowed, len(model.slots), room, **rates, **clock)
    net, notes = live_network(model, line, watching=True)
    status = engine.FULL
    while status == engine.FULL and process.n_events < room:
        status = engine.run(net, process, min(process.n_events + _BATCH, room), random)
    count = process.n_events
    if status == engine.OVERFLOW:
        raise ModelError(f"A rate overflows after {count:,} events. Use smaller coefficients.")
    if status == engine.FULL and n_events is None:
        raise ModelError(
            f"There were {count:,} events by the time {process.now:g}. Use lower rates or an "
            "earlier end=, or set n_events=."
        )
    if status == engine.ENDED and np.isinf(end):
        notes.append(f"No tie can change after {count:,} events, so the simulation ends there.")
    for note in notes:
        warn(note)
    moves = process.transitions[:count]
    changes = Changes(
        process.times[:count].copy(),
        np.zeros(count, np.int32),
        process.senders[:count].copy(),
        process.receivers[:count].copy(),
        sources[moves],
        targets[moves],
    )
    observed = end if status == engine.ENDED else process.now
    return replace(line, changes=changes, window=(start, observed))
