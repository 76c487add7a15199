"""The syntax of formulas: text to terms. What the terms mean is settled in `model`."""

from siena_like.formula.names import quote, suggest
from siena_like.formula.parser import parse
from siena_like.formula.syntax import Argument, Call, Formula, WrittenTerm, canonical

__all__ = ["Argument", "Call", "Formula", "WrittenTerm", "canonical", "parse", "quote", "suggest"]
