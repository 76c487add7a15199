"""RSiena's initial values. They start a free effect, and are the value of a fixed one."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from siena_like.errors import ModelError
from siena_like.messages import some, warn
from siena_like.model.parameters import Kind
from siena_like.results.alignment import identify
from siena_like.results.fit import Fit
from siena_like.rsiena.effects import Effects

Previous = Fit | Mapping[str, float] | None
Name = tuple[str, str]

_NOTICEABLE_MOVE = 0.35  # standard errors


def standard(effects: Effects, previous: Previous) -> Effects:
    """useStdInits=TRUE: RSiena resets every value but those of interactions, fixed ones too."""
    reset = {key: row for key, row in effects._rows.items() if len(key.factors) == 1}
    if lost := [
        effects._text(k) for k, row in reset.items() if row.include and row.fix and row.value
    ]:
        warn(f"With useStdInits=True, {some(lost)} is not held at its initialValue, as in RSiena.")
    if previous is not None:
        warn("With useStdInits=True, the estimates in prevAns are not used, as in RSiena.")
    rows = effects._rows | {key: replace(row, value=None) for key, row in reset.items()}
    return replace(effects, _rows=rows, _rates={})


def held_as_in(effects: Effects, previous: Previous) -> tuple[Effects, list[str]]:
    """The effects with the fixed ones at their values in prevAns, and a note on each change."""
    # The other methods' estimates are on another scale, and RSiena has no such prevAns.
    if not isinstance(previous, Fit) or previous.method not in ("saom", "ml", "rsiena"):
        return effects, []
    known, rows, notes = _estimates(previous), dict(effects._rows), []
    for key, term, row in effects._terms():
        value = known.get(_name(key.variable, term))
        if not row.fix or value is None:
            continue
        if not math.isfinite(value):
            raise ModelError(f"{term} would be held at its value in prevAns, which is {value}.")
        rows[key] = replace(row, value=value)
        if not math.isclose(value, row.value or 0, rel_tol=1e-9):
            notes.append(f"{term} is held at {value:.4g}, its value in prevAns, as in RSiena.")
            if row.test or row.value is not None:
                warn(f"{notes[-1]} To hold it at {row.value or 0:g}, leave out prevAns.")
    return replace(effects, _rows=rows), notes


def start(effects: Effects, previous: Previous) -> Previous:
    """The values for `start=`: those of prevAns, and initialValue for what it lacks."""
    free = {(key.variable, term): row.value for key, term, row in effects._terms() if not row.fix}
    given = {name: value for name, value in (free | effects._rates).items() if value}
    if isinstance(previous, Fit):
        known = {name: x for name, x in _estimates(previous).items() if math.isfinite(x)}
        if all(_name(*name) in known for name in given):
            return previous
        periods = range(1, sum(panel.n_periods for panel in effects._panels) + 1)
        rates = [(variable, Kind.RATE.label(k)) for variable in effects._kinds for k in periods]
        given |= {name: known[_name(*name)] for name in [*free, *rates] if _name(*name) in known}
    several = len(effects._kinds) > 1
    named = {f"{variable}: {term}" if several else term: x for (variable, term), x in given.items()}
    return named | dict(previous) if isinstance(previous, Mapping) else named


def movement(fit: Fit, previous: Fit) -> str:
    """How far the estimates are from prevAns, where RSiena's nsub=0 would have left them."""
    known = _estimates(previous)
    moves = [
        abs(value - known.get(name, 0)) / error
        for (name, value), error in zip(_named_values(fit), fit.bse, strict=True)
        if error > 0
    ]
    largest = max(moves, default=math.nan)
    note = (
        "With nsub=0 RSiena keeps the initial values. Here they were estimated again, and moved "
        f"by at most {largest:.2f} standard errors."
    )
    if not largest < _NOTICEABLE_MOVE:
        warn(note)
    return note


def _named_values(fit: Fit) -> list[tuple[Name, float]]:
    parts = zip(fit.estimate.variables, fit.estimate.terms, fit.estimate.values, strict=True)
    return [(_name(variable, term), float(value)) for variable, term, value in parts]


def _estimates(fit: Fit) -> dict[Name, float]:
    return dict(_named_values(fit))


def _name(variable: str, term: str) -> Name:
    """RSiena finds an effect in prevAns whatever its internal parameter."""
    bare = re.sub(r",?\s*\b\w+=[^,()]*", "", identify(term)[1]).replace("()", "")
    return variable, identify(bare)[0]
