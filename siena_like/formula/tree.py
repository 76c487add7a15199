"""A tree of operators over names and calls, built by formulaic. Nothing here is evaluated."""

from collections.abc import Iterator
from typing import Any

from formulaic.parser.algos import tokenize, tokens_to_ast
from formulaic.parser.types import ASTNode, Operator, OperatorResolver, Token

from siena_like.errors import FormulaError
from siena_like.formula.syntax import Operands, Span


class _Operators(OperatorResolver):
    @property
    def operators(self) -> list[Operator]:
        precedences = {"+": 1, "-": 1, "*": 2, ":": 3}
        return [
            Operator(symbol, arity=2, precedence=precedence, associativity="left")
            for symbol, precedence in precedences.items()
        ]


_OPERATORS = _Operators()


def build_tree(text: str, masked: str, span: Span) -> Operands | Span:
    """The tree of the expression at `span`. A leading minus is taken from the empty span."""
    return _flatten(tokens_to_ast(_alternating(text, _tokens(masked, span), span), _OPERATORS))


def _tokens(masked: str, span: Span) -> Iterator[Token]:
    """formulaic's tokens, placed in the whole formula and with runs of operators split."""
    for token in tokenize(masked[span[0] : span[1]]):
        start, end = span[0] + (token.source_start or 0), span[0] + (token.source_end or 0)
        if token.kind is Token.Kind.OPERATOR:
            for place in range(start, end + 1):
                if not masked[place].isspace():
                    yield Token(masked[place], kind=token.kind, source_start=place)
        else:
            yield Token(token.token, kind=token.kind, source_start=start, source_end=end)


def _alternating(text: str, tokens: Iterator[Token], span: Span) -> list[Token]:
    """Check that operands and operators take turns: formulaic lets some slips through."""
    checked: list[Token] = []
    wants_operand = True
    for token in tokens:
        symbol, place = token.token, _span(token)
        is_operator = token.kind is Token.Kind.OPERATOR
        if is_operator and symbol not in "+-*:":
            raise FormulaError(f"{symbol!r} cannot stand here. Join terms with '+'.", text, place)
        if wants_operand and symbol == "-" and checked and checked[-1].token == "+":
            checked.pop()
        elif wants_operand and symbol == "-" and not checked:
            checked.append(Token("", kind="name", source_start=place[0]))
        elif wants_operand and (is_operator or symbol == ")"):
            raise FormulaError(f"A term is missing before {symbol!r}.", text, place)
        elif not wants_operand and not is_operator and symbol != ")":
            raise FormulaError(
                "An operator is missing here. Join terms with '+', separate arguments with ',', "
                "and put a name that has spaces in backticks.",
                text,
                place,
            )
        wants_operand = is_operator or symbol == "("
        checked.append(token)
    if not checked:
        raise FormulaError("A term is missing here.", text, span)
    if wants_operand:
        raise FormulaError(f"A term is missing after {symbol!r}.", text, place)
    return checked


def _span(token: Token) -> Span:
    start = token.source_start or 0
    return start, start + len(token.token)


def _flatten(node: Any) -> Operands | Span:
    """Turn the left spine into a list, so that a long sum needs no deep recursion."""
    rest = []
    while isinstance(node, ASTNode):
        left, right = node.args
        rest.append((node.operator.symbol, _flatten(right)))
        node = left
    return Operands(_span(node), rest[::-1]) if rest else _span(node)
