"""The parts of a parsed formula. A span is (start, stop) in the formula's text."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

from siena_like.errors import FormulaError

Span: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Operands:
    """Operands to combine from left to right. A leaf is the span of a name, call or number."""

    first: Operands | Span
    rest: list[tuple[str, Operands | Span]]


@dataclass(frozen=True)
class Call:
    """A name, with its arguments if it has parentheses."""

    name: str
    args: tuple[Argument, ...]
    kwargs: dict[str, Argument] = field(hash=False)
    called: bool
    text: str
    span: Span


@dataclass(frozen=True)
class WrittenTerm:
    """One call, or the interaction of several."""

    factors: tuple[Call, ...]
    text: str
    span: Span

    @property
    def name(self) -> str | None:
        """The name, if the term is one bare or quoted name."""
        if len(self.factors) == 1 and not self.factors[0].called:
            return self.factors[0].name
        return None


Argument: TypeAlias = WrittenTerm | int | float | str


@dataclass(frozen=True)
class Formula:
    """A dependent variable and its terms, in the order written."""

    text: str
    response: str
    response_span: Span
    terms: tuple[WrittenTerm, ...]
    intercept: bool

    def error(self, message: str, span: Span | None = None) -> FormulaError:
        """An error that marks `span` in this formula."""
        return FormulaError(message, self.text, span)


def canonical(argument: Argument) -> str:
    """A key that is equal for terms that differ only in spacing, quoting or order of factors."""
    if not isinstance(argument, WrittenTerm):
        return repr(argument if isinstance(argument, str) else float(argument))
    factors = []
    for call in argument.factors:
        inside = [canonical(value) for value in call.args]
        inside += sorted(f"{key!r}={canonical(value)}" for key, value in call.kwargs.items())
        factors.append(f"{call.name!r}({','.join(inside)})")
    return ":".join(sorted(factors))
