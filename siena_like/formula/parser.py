"""Text to a `Formula`: reading calls and arguments, and expanding '*', ':' and parentheses."""

import functools
import math
import re
from typing import NamedTuple

from siena_like.errors import FormulaError
from siena_like.formula.names import PLAIN_NAME, unquote
from siena_like.formula.scanner import QUOTED, mask
from siena_like.formula.syntax import (
    Argument,
    Call,
    Formula,
    Operands,
    Span,
    WrittenTerm,
    canonical,
)
from siena_like.limits import MAX_TERMS

MAX_FACTORS = 10

_NUMBER = re.compile(r"[+-]?\s*(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
_KEYWORD = re.compile(r"\s*([\w.]+)\s*=")
_EXAMPLE = "'friendship ~ recip + sameX(gender)'"


def parse(text: str) -> Formula:
    """Parse a formula. No part of it is run; any fault is a `FormulaError`."""
    if not isinstance(text, str):
        raise FormulaError(f"A formula is text, such as {_EXAMPLE}, not {type(text).__name__}.")
    return _parse(text)


@functools.lru_cache(maxsize=256)
def _parse(text: str) -> Formula:
    return _Parser(text).formula()


class _Entry(NamedTuple):
    term: WrittenTerm
    key: str
    implied: bool = False  # made by '*', so that it may repeat a term


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.masked = mask(text)
        self.intercept: bool | None = None
        self.products = 0

    def error(self, message: str, span: Span) -> FormulaError:
        return FormulaError(message, self.text, span)

    def formula(self) -> Formula:
        tilde = self.masked.find("~")
        if tilde < 0 or not self.masked[:tilde].strip():
            raise self.error(
                f"A formula begins with the dependent variable and '~', as in {_EXAMPLE}.",
                (0, max(tilde, 1)),
            )
        left = self.strip((0, tilde))
        response = self.name(
            left,
            "One name stands left of '~'. Give a list of formulas for several dependent "
            "variables, and put a name that has spaces or signs in backticks.",
        )
        entries = self.expand(self.tree((tilde + 1, len(self.text))), outermost=True)
        terms = tuple(entry.term for entry in self.distinct(entries))
        return Formula(self.text, response, left, terms, self.intercept is not False)

    def tree(self, span: Span) -> Operands | Span:
        from siena_like.formula.tree import build_tree  # formulaic is slow to import

        return build_tree(self.text, self.masked, span)

    def expand(self, node: Operands | Span, outermost: bool = False) -> list[_Entry]:
        """The terms of a node. Only the outermost sum may hold 0 and 1."""
        if not isinstance(node, Operands):
            return self.leaf(node, outermost)
        entries = self.expand(node.first, outermost and node.rest[0][0] in "+-")
        for symbol, operand in node.rest:
            if symbol == "+":
                entries += self.expand(operand, outermost)
            elif symbol == "-":
                entries = self.subtract(entries, operand, outermost)
            else:
                entries = self.multiply(entries, self.expand(operand), symbol)
            self.check_size(len(entries))
        return entries

    def leaf(self, span: Span, outermost: bool) -> list[_Entry]:
        written = self.text[span[0] : span[1]]
        if not written:
            return []
        if outermost and written in ("0", "1"):
            self.set_intercept(written == "1", span)
            return []
        call = self.call(span)
        return [_entry(WrittenTerm((call,), written, span))]

    def set_intercept(self, present: bool, span: Span) -> None:
        if self.intercept not in (None, present):
            raise self.error("The formula both keeps and removes the intercept.", span)
        self.intercept = present

    def subtract(
        self, entries: list[_Entry], node: Operands | Span, outermost: bool
    ) -> list[_Entry]:
        if outermost and not isinstance(node, Operands) and self.text[node[0] : node[1]] == "1":
            self.set_intercept(False, node)
            return entries
        present = {entry.key for entry in entries}
        removed = self.expand(node)
        for entry in removed:
            if entry.key not in present:
                raise self.error(
                    f"'{entry.term.text}' cannot be removed: it is not among the terms before it. "
                    "Remove the intercept with '- 1'; put a name that has a hyphen in backticks.",
                    entry.term.span,
                )
        keys = {entry.key for entry in removed}
        return [entry for entry in entries if entry.key not in keys]

    def multiply(self, left: list[_Entry], right: list[_Entry], symbol: str) -> list[_Entry]:
        self.check_size(len(left) * len(right) + (symbol == "*") * (len(left) + len(right)))
        # Terms that are removed again take time too.
        self.products += len(left) * len(right)
        self.check_size(self.products // MAX_FACTORS)
        products = [
            _entry(self.interaction(a.term, b.term), a.implied or b.implied)
            for a in left
            for b in right
        ]
        if symbol == ":":
            return products
        return [entry._replace(implied=True) for entry in left + right + products]

    def interaction(self, left: WrittenTerm, right: WrittenTerm) -> WrittenTerm:
        factors, span = left.factors + right.factors, (left.span[0], right.span[1])
        if len(factors) > MAX_FACTORS:
            raise self.error(f"An interaction may have {MAX_FACTORS} factors at most.", span)
        between = self.text[left.span[1] : right.span[0]]
        joint = between if between.strip() == ":" else ":"
        return WrittenTerm(factors, left.text + joint + right.text, span)

    def check_size(self, count: int) -> None:
        if count > MAX_TERMS:
            raise FormulaError(f"The formula expands to more than {MAX_TERMS:,} terms, the limit.")

    def distinct(self, entries: list[_Entry]) -> list[_Entry]:
        first: dict[str, _Entry] = {}
        written = set()
        for entry in entries:
            if not entry.implied:
                if entry.key in written:
                    message = f"'{entry.term.text}' is in the formula twice. Remove one."
                    raise self.error(message, entry.term.span)
                written.add(entry.key)
            first.setdefault(entry.key, entry)
        return list(first.values())

    def call(self, span: Span) -> Call:
        start, stop = span
        written = self.text[start:stop]
        opening = self.masked.find("(", start, stop)
        name = self.name(
            (start, stop if opening < 0 else opening),
            "A name is needed here. Only 0 and 1 may stand as terms, for the intercept; "
            "a name that is a number or has spaces goes in backticks.",
        )
        if opening < 0:
            return Call(name, (), {}, False, written, span)
        args: list[Argument] = []
        kwargs: dict[str, Argument] = {}
        for part in self.split_arguments((self.text.index("(", opening) + 1, stop - 1)):
            keyword = _KEYWORD.match(self.masked, *part)
            if keyword is not None:
                key = self.name(keyword.span(1), "The name of an argument is needed here.")
                if key in kwargs:
                    raise self.error(f"The argument '{key}' is given twice.", keyword.span(1))
                kwargs[key] = self.argument((keyword.end(), part[1]))
            elif kwargs:
                raise self.error("Arguments without a name come first.", self.strip(part))
            else:
                args.append(self.argument(part))
        return Call(name, tuple(args), kwargs, True, written, span)

    def split_arguments(self, span: Span) -> list[Span]:
        start, stop = span
        if not self.text[start:stop].strip():
            return []
        parts, depth = [], 0
        for place in range(start, stop):
            character = self.masked[place]
            depth += (character == "(") - (character == ")")
            if depth < 0:
                raise self.error("An operator is missing here.", (place, place + 2))
            if character == "," and depth == 0:
                parts.append((start, place))
                start = place + 1
        return [*parts, (start, stop)]

    def argument(self, span: Span) -> Argument:
        span = self.strip(span)
        written = self.text[span[0] : span[1]]
        if not written:
            raise self.error("An argument is missing here.", span)
        if _NUMBER.fullmatch(written):
            number = "".join(written.split())
            if not math.isfinite(float(number)):
                raise self.error("This number is too large.", span)
            return int(number) if _INTEGER.fullmatch(number) else float(number)
        if written[0] != "`" and QUOTED.fullmatch(written):
            return unquote(written)
        entries = self.expand(self.tree(span))
        if len(entries) != 1:
            raise self.error(
                "An argument is one name, number or term. Write a call for each term; "
                "compute a new variable before the fit.",
                span,
            )
        return entries[0].term

    def name(self, span: Span, complaint: str) -> str:
        written = self.text[span[0] : span[1]]
        if PLAIN_NAME.fullmatch(written):
            return written
        if len(written) > 2 and written[0] == "`" and QUOTED.fullmatch(written):
            return unquote(written)
        raise self.error(complaint, span)

    def strip(self, span: Span) -> Span:
        written = self.text[span[0] : span[1]]
        start = span[0] + len(written) - len(written.lstrip())
        return start, start + len(written.strip())


def _entry(term: WrittenTerm, implied: bool = False) -> _Entry:
    return _Entry(term, canonical(term), implied)
