"""Turns a model and the values of its parameters into the rates that the engine reads."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from siena_like.data.histories.actors import is_labelled, order_of
from siena_like.data.histories.timeline import Timeline
from siena_like.errors import ModelError
from siena_like.formula import suggest
from siena_like.model.parameters import Kind
from siena_like.model.risk_sets.binding import FUNCTION_CODES, slot_clocks
from siena_like.model.risk_sets.build import tally
from siena_like.model.risk_sets.replay import Instants
from siena_like.model.states.parts import FUNCTIONS, Part, StateModel
from siena_like.numerics import Floats
from siena_like.simulation.transitions import engine

_CLOCK_POINTS = 4097
_MOST_VALUES = 5_000_000


def rate_fields(model: StateModel, line: Timeline, coefficients: Any) -> dict[str, Any]:
    """The fields of a `Process` that describe the rates."""
    space, n = model.space, len(line.actors)
    baselines = [Kind.LOG_RATE.label(space.label(t)) for t in range(len(space.transitions))]
    values = _by_label(model, coefficients, baselines)
    linear = np.zeros((len(baselines), len(model.slots)))
    for part in model.linear:
        value = finite_number(part.label, values.get(part.label, part.fixed))
        if part.fixed is not None and value != part.fixed:
            raise ModelError(f"{part.label} is fixed, but was given the value {value:g}.")
        linear[:, part.slot] += value * np.array(part.weights)
    terms = {end: np.zeros((len(baselines), n)) for end in ("sender", "receiver")}
    terms["sender"] += np.array(
        [[finite_number(label, values.get(label, 0))] for label in baselines]
    )
    for part in model.random:
        effects = np.outer(part.weights, _actor_effects(part.label, values[part.label], line))
        for end in terms:
            terms[end] += effects * (end == part.end or space.kind == "undirected")
    clocks = slot_clocks(model)
    if any(clocks) and np.isinf(line.window[1]):
        raise ModelError("A model with time or recipTime needs end=.")
    if line.origin < 0 and any(c and c.text == "time" and c.function for c in clocks):
        raise ModelError("A function cannot be applied to times below zero. Use start=0.")
    codes = {"time": engine.TIME, "recipTime": engine.ELAPSED}
    return {
        "coefficients": linear,
        "sender_terms": terms["sender"],
        "receiver_terms": terms["receiver"],
        "n_curves": len(model.smooths),
        "curves": [_curve(model, line, part, values[part.label]) for part in model.smooths],
        "clocked": any(clocks),
        "clocks": [codes[clock.text] if clock else engine.NO_CLOCK for clock in clocks],
        "clock_functions": [FUNCTION_CODES[clock.function if clock else None] for clock in clocks],
    }


def values_by_label(given: Any, labels: list[str], argument: str) -> dict[str, Any]:
    """A mapping whose names are some of `labels`, however they are spaced."""
    if not isinstance(given, Mapping | pd.Series):
        raise ModelError(f"{argument} must map these terms to values: {', '.join(labels)}.")
    known = {"".join(label.split()): label for label in labels}
    values = {}
    for name, value in given.items():
        if "".join(str(name).split()) not in known:
            raise ModelError(
                f"The model has no parameter {name!r}.{suggest(name, known.values())} "
                f"Its parameters are {', '.join(known.values())}."
            )
        values[known["".join(str(name).split())]] = value
    return values


def _by_label(model: StateModel, given: Any, baselines: list[str]) -> dict[str, Any]:
    parts = (*model.linear, *model.smooths, *model.random)
    values = values_by_label(given, [part.label for part in parts] + baselines, "coefficients")
    lacking = [part.label for part in parts if part.label not in values and part.fixed is None]
    if lacking:
        raise ModelError(f"coefficients has no value for {', '.join(lacking)}.")
    return values


def finite_number(label: str, value: Any) -> float:
    if not isinstance(value, int | float | np.number) or not np.isfinite(value):
        raise ModelError(f"The coefficient of {label} must be a finite number, not {value!r}.")
    return float(value)


def _actor_effects(label: str, values: Any, line: Timeline) -> Floats:
    if isinstance(values, Mapping) or is_labelled(values):
        values = pd.Series(values)
        values = values.iloc[order_of(values.index, line.actors, label)]
    if np.shape(values) != (len(line.actors),):
        raise ModelError(f"{label} needs an effect for each of the {len(line.actors)} actors.")
    return np.array([finite_number(label, value) for value in values])


def _curve(
    model: StateModel, line: Timeline, part: Part, function: Callable[..., Any]
) -> engine.Curve:
    if not callable(function):
        raise ModelError(f"{part.label} needs a function, such as lambda x: -numpy.log1p(x).")
    x = _possible_values(model, line, part)
    y = np.array([function(value) for value in x], float).reshape(len(x))
    if not np.isfinite(y).all():
        raise ModelError(
            f"The function of {part.label} is not finite at {x[~np.isfinite(y)][0]:g}."
        )
    if len(x) == 1:
        x, y = np.append(x, x + 1), np.repeat(y, 2)
    by = -1 if part.by is None else part.by
    return engine.Curve(slot=part.slot, by=by, weights=part.weights, size=len(x), x=x, y=y)


def _possible_values(model: StateModel, line: Timeline, part: Part) -> Floats:
    """Every value that a curve's covariate can take; for a clock, a fine grid."""
    assert part.slot is not None
    factors = model.covariates[max(model.slots[part.slot])].factors
    if all(factor.declared is None for factor in factors):
        return _attribute_values(model, line, part.slot)
    if len(factors) > 1:
        raise ModelError(f"{part.label} cannot be simulated: it is a curve of a product.")
    factor, (start, end) = factors[0], line.window
    if factor.is_clock:
        values = np.linspace(start, end, _CLOCK_POINTS) - start * (factor.text != "time")
    else:
        values = np.arange(2.0 if factor.text == "recip" else len(line.actors))
    values = FUNCTIONS[factor.function](values) if factor.function else values
    if model.space.kind == "undirected" and not factor.is_clock:
        values = np.unique((values[:, None] + values) / 2)
    return values


def _attribute_values(model: StateModel, line: Timeline, slot: int) -> Floats:
    """Follows the attributes through time, in a copy of the model with one transition."""
    space = replace(model.space, transitions=((0, 1),))
    covariate = model.covariates[max(model.slots[slot])]
    alone = replace(model, space=space, covariates=(covariate,), slots=((0,),), random=())
    empty = replace(line, space=space, initial=sparse.csr_array(line.initial.shape, dtype=np.int8))
    times = np.concatenate(
        [line.presence.enter, *(track.times for track in line.attributes.values())]
    )
    times = np.unique(np.clip(times, *line.window))
    moments = Instants(count=len(times), times=times, starts=np.zeros(len(times) + 1))
    found = tally(alone, empty, moments, _MOST_VALUES, 4 * _MOST_VALUES)
    if found is None:
        raise ModelError(f"{covariate.label} takes too many values to simulate a curve of it.")
    return np.unique(found[0][:, 0])
