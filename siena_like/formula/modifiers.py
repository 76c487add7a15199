"""The wrappers of terms, with their arguments checked. Each model gives them its own meaning."""

import math
from typing import Any

from siena_like.formula.syntax import Call, Formula, WrittenTerm

# An example, the names of the arguments that must be given, and of those that may be.
MODIFIERS = {
    "fix": ("fix(cycle3, 0)", "term value", ""),
    "s": ("s(transTrip, k=10) or s(time, by=recip)", "term", "k by"),
    "re": ("re(sender) or re(receiver)", "term", ""),
    "period": ("recip:period(2)", "number", ""),
    "creation": ("creation(recip)", "term", ""),
    "endow": ("endow(recip)", "term", ""),
    "gmm": ("gmm(realrecip) or gmm(simX_gmm(drinking))", "term", ""),
    "anchor": ("anchor(recip) or anchor(recip, 1)", "term", "state"),
    "pull": ("pull(recip) or pull(recip, 1)", "term", "state"),
    "on": ("on(recip, 0, 1)", "term from to", "layer"),
    "every": ("every(egoX(age))", "term", ""),
    "log1p": ("log1p(transitive)", "term", ""),
    "sqrt": ("sqrt(transitive)", "term", ""),
}
_TYPES: dict[str, Any] = {
    "term": WrittenTerm,
    "by": WrittenTerm,
    "value": int | float,
    "k": int,
    "number": int,
}


def arguments_of(call: Call, formula: Formula) -> dict[str, Any]:
    """The arguments by name. The wrapped one is "term"; `period` has a "number" instead."""
    required, optional = (names.split() for names in MODIFIERS[call.name][1:])
    names = required + optional
    given: dict[str, Any] = dict(zip(names, call.args, strict=False))
    fits = 1 <= len(call.args) <= len(names) and set(call.kwargs) <= set(names) - set(given)
    given |= call.kwargs
    typed = all(isinstance(value, _TYPES.get(name, object)) for name, value in given.items())
    if not (
        fits and typed and set(required) <= set(given) and math.isfinite(given.get("value", 0))
    ):
        raise misused(call, formula)
    if call.name == "re" and given["term"].name not in ("sender", "receiver"):
        raise misused(call, formula)
    return given


def misused(call: Call, formula: Formula) -> Exception:
    return formula.error(f"Write {call.name} as in {MODIFIERS[call.name][0]}.", call.span)
