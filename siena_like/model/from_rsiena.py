"""RSiena's rows of effects as terms of a formula."""

from __future__ import annotations

from collections.abc import Sequence

from siena_like.effects import registry
from siena_like.effects.declaration import Effect
from siena_like.formula import quote
from siena_like.model.to_rsiena import RFactor


def declared(short_name: str, kind: str) -> Effect | None:
    """Our effect with this short name in RSiena, for a kind of dependent variable."""
    return next((e for e in registry.declarations(kind) if e.rsiena == short_name), None)


def term_text(factors: Sequence[RFactor], kind: str, type: str, period: int | None = None) -> str:
    """The term for an effect or interaction of one of RSiena's types, or for its time dummy."""
    text = ":".join(_factor_text(factor, kind) for factor in factors)
    if type in ("creation", "endow"):
        text = f"{type}({text})"
    return text if period is None else f"{text}:period({period})"


def formula_text(variable: str, terms: Sequence[str], intercept: bool) -> str:
    if not terms:
        return f"{quote(variable)} ~ {int(intercept)}"
    return f"{quote(variable)} ~ {' + '.join(terms)}{'' if intercept else ' - 1'}"


def dummy_periods(waves: Sequence[int]) -> dict[int, int]:
    """Our period for each of RSiena's numbers for time dummies, which skip one after each group."""
    numbers = [sum(waves[:g]) + k for g, count in enumerate(waves) for k in range(1, count)]
    return {number: period for period, number in enumerate(numbers, 1)}


def _factor_text(factor: RFactor, kind: str) -> str:
    effect = declared(factor.short_name, kind)
    arguments = [quote(name) for name in (factor.interaction1, factor.interaction2) if name]
    default = (effect.parameter if effect else None) or 0
    if factor.parameter is not None and factor.parameter != default:
        arguments.append(f"p={factor.parameter:.10g}")
    name = effect.name if effect else quote(factor.short_name)
    return f"{name}({', '.join(arguments)})" if arguments else name
