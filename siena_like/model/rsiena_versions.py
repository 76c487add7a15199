"""What RSiena's versions compute differently."""

from __future__ import annotations

from collections.abc import Iterable

from siena_like.model.terms import Equation


def version_notes(equations: Iterable[Equation]) -> list[str]:
    """A sentence for each effect that an earlier RSiena estimated otherwise at the same `p`."""
    names = ("outPop", "outPopSqrt", "outPop.c", "inAct", "inActSqrt", "inAct.c")
    factors = [f for e in equations for term in e.terms for f in term.factors]
    found = [f.effect.name for f in factors if f.effect.rsiena in names and f.parameter == 0]
    return [f"Before RSiena 1.6.1, {name} was our {name}(p=1)." for name in dict.fromkeys(found)]
