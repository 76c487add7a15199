"""RSiena's initial values. They start a free effect, and are the value of a fixed one."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from siena_like.errors import ModelError
from siena_like.messages import some, warn
from siena_like.model.parameters import is_called
from siena_like.results.alignment import identify
from siena_like.results.fit import Fit
from siena_like.rsiena.arguments import as_list, rsiena_function
from siena_like.rsiena.effects import EffectRow, Effects, Key, Rate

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
        if not math.isclose(value, effects._value(key), rel_tol=1e-9):
            notes.append(f"{term} is held at {value:.4g}, its value in prevAns, as in RSiena.")
            if row.test or row.value is not None:
                warn(f"{notes[-1]} To hold it at {row.value or 0:g}, leave out prevAns.")
    rates = {rate: known[_name(*rate)] for rate in effects._fixed_rates if _name(*rate) in known}
    for rate, value in rates.items():
        if not math.isclose(value, effects._value(rate), rel_tol=1e-9):
            notes.append(
                f"{rate.label} is held at {value:.4g}, its value in prevAns, as in RSiena."
            )
            warn(f"{notes[-1]} To hold it at its initialValue, leave out prevAns.")
    return replace(effects, _rows=rows, _rates=effects._rates | rates), notes


def start(effects: Effects, previous: Previous) -> Previous:
    """The values for `start=`: those of prevAns, and initialValue for what it lacks."""
    free = {(key.variable, term): row.value for key, term, row in effects._terms() if not row.fix}
    given = {name: value for name, value in (free | effects._rates).items() if value}
    if isinstance(previous, Fit):
        known = {name: x for name, x in _estimates(previous).items() if math.isfinite(x)}
        if all(_name(*name) in known for name in given):
            return previous
        given |= _found(known, [*free, *_rates(effects)])
    several = len(effects._kinds) > 1
    named = {f"{variable}: {term}" if several else term: x for (variable, term), x in given.items()}
    return named | dict(previous) if isinstance(previous, Mapping) else named


def known_values(effects: Effects, previous: Previous) -> dict[Name, float]:
    """The initial values, updated by prevAns. Those that cannot serve are left out."""
    values = {
        (key.variable, term): effects._value(key) if row is effects._rows[key] else 0.0  # a dummy
        for key, term, row in effects._terms()
    }
    names = [*values, *_rates(effects)]
    values |= {name: effects._value(Rate(*name)) or math.nan for name in _rates(effects)}
    values = {name: value for name, value in values.items() if not math.isnan(value)}
    if isinstance(previous, Fit):
        return values | _found(_estimates(previous), names)
    for given, value in (previous or {}).items():
        if not (found := [name for name in names if is_called(*name, given)]):
            raise ModelError(f"prevAns names {given!r}, which the model lacks.")
        values |= dict.fromkeys(found, value)
    return values


@rsiena_function(x="effects")
def updateTheta(
    effects: Effects, prevAns: Fit, varName: str | Sequence[str] | None = None
) -> Effects:
    """A new effects object, with the estimates of prevAns as its initial values.

    Parameters
    ----------
    effects
        The effects object.
    varName : str or list of str, optional
        Only the effects of these variables.
    prevAns
        A fit to start from.
    x
        Other versions' name for `effects`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> effects = rs.updateTheta(effects, ans)
    """
    names = effects._kinds if varName is None else map(effects._variable, as_list(varName))
    wanted = set(names)
    known = {name: x for name, x in _estimates(prevAns).items() if name[0] in wanted}
    rows = {
        key: replace(row, value=known.get(_name(key.variable, effects._text(key)), row.value))
        for key, row in effects._rows.items()
    }
    # An effect that is included later starts from its estimate too.
    for key in (own for own in effects._table()._entries if isinstance(own, Key)):
        if key not in rows and (name := _name(key.variable, effects._text(key))) in known:
            rows[key] = EffectRow(value=known[name])
    return replace(effects, _rows=rows, _rates=effects._rates | _found(known, _rates(effects)))


@rsiena_function(x="effects_to")
def updateSpecification(
    effects_to: Effects,
    effects_from: Effects,
    effects_extra: Any = None,
    name_to: str | None = None,
    name_from: str | None = None,
) -> Effects:
    """A new `effects_to`, which also has the effects of `effects_from` that its data allow.

    `name_from` takes those of one variable; `name_to` gives them to one, or to "all" alike.

    Parameters
    ----------
    effects_to, effects_from
        The effects objects to add to, and to take from.
    name_to, name_from : str, optional
        See above.
    effects_extra
        Accepted, and not used: an interaction here knows its effects without it.
    x
        Other versions' name for `effects_to`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> rs.updateSpecification(effects, rs.includeEffects(effects, "inPop")).formulas
    friendship ~ density + recip + inPop
    ['friendship ~ density + recip + inPop']
    """
    sources = effects_from._kinds if name_from is None else [effects_from._variable(name_from)]
    targets = effects_to._kinds if name_to in (None, "all") else [effects_to._variable(name_to)]
    result, lost = effects_to, []
    for key, row in effects_from._rows.items():
        if not row.include or key.variable not in sources:
            continue
        owners = [name for name in targets if name_to == "all" or name == key.variable]
        for name in owners:
            try:
                result = _copied(result, name, effects_from, key)
            except ModelError:
                lost.append(f"{name}: {effects_from._text(key)}")
    if lost:
        warn(f"These data do not allow {some(lost, 10)}, which stay out, as in RSiena.")
    for rate in (Rate(*name) for name in _rates(effects_to)):
        if (
            rate.variable in sources
            and rate.variable in targets
            and rate.label in effects_from._periods(rate.variable)
        ):
            fix = rate in effects_from._fixed_rates
            result = result._with_rate(rate, effects_from._rates.get(rate), fix)
    return result


def _copied(effects: Effects, variable: str, source: Effects, key: Key) -> Effects:
    """With this effect of the source, and the internal parameters of its parts."""
    for factor in key.factors:
        part = source._rows.get(replace(key, factors=(factor,)), EffectRow())
        if part.parameter is not None:
            own = effects._key(variable, key.type, [factor])
            effects = effects._changed([own], False, parameter=part.parameter)
    settings = {k: v for k, v in vars(source._rows[key]).items() if k != "dummies"}
    return effects._changed([effects._key(variable, key.type, key.factors)], False, **settings)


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


def _rates(effects: Effects) -> list[Name]:
    return [
        (variable, label) for variable in effects._kinds for label in effects._periods(variable)
    ]


def _found(known: Mapping[Name, float], names: Sequence[Name]) -> dict[Name, float]:
    return {name: known[_name(*name)] for name in names if _name(*name) in known}


def _named_values(fit: Fit) -> list[tuple[Name, float]]:
    parts = zip(fit.estimate.variables, fit.estimate.terms, fit.estimate.values, strict=True)
    return [(_name(variable, term), float(value)) for variable, term, value in parts]


def _estimates(fit: Fit) -> dict[Name, float]:
    return dict(_named_values(fit))


def _name(variable: str, term: str) -> Name:
    """RSiena finds an effect in prevAns whatever its internal parameter."""
    bare = re.sub(r",?\s*\b\w+=[^,()]*", "", identify(term)[1]).replace("()", "")
    return variable, identify(bare)[0]
