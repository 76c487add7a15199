"""The first pass over a formula: limits, quotation marks, parentheses and stray characters."""

import re

from siena_like.errors import FormulaError
from siena_like.limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH

QUOTED = re.compile(r"""`(?:[^`\\]|\\.)*`|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'""", re.DOTALL)
_PIECE = re.compile(rf"(?P<quoted>{QUOTED.pattern})|(?P<plain>[\w.\s~+\-*:,=]+)|.", re.DOTALL)
_SPACE_BEFORE_CALL = re.compile(r"(?<=[\w.])(\s+)\(")

_ADVICE = {
    "^": "Write interactions out with ':' or '*'.",
    "/": "Write interactions out with ':' or '*'.",
    "|": "Give several formulas as a list; a random effect is written re(sender).",
    ";": "Give several formulas as a list.",
    **dict.fromkeys("\u2212\u2013\u2014", "Type a plain minus sign, '-'."),
    **dict.fromkeys("\u02dc\u223c", "Type a plain tilde, '~'."),
    **dict.fromkeys("\u2018\u2019\u201c\u201d", "Quote a name with backticks: `home town`."),
}


def mask(text: str) -> str:
    """A string as long as `text` in which quoted parts are letters and '(' touches its name.

    formulaic's tokenizer then meets nothing that it could garble, and positions stay true.
    """
    if len(text) > MAX_FORMULA_LENGTH:
        raise FormulaError(
            f"The formula has {len(text):,} characters; the limit is {MAX_FORMULA_LENGTH:,}."
        )
    pieces: list[str] = []
    opened: list[int] = []
    for match in _PIECE.finditer(text):
        piece, span = match.group(), match.span()
        if match.lastgroup == "quoted":
            piece = "q" * len(piece)
        elif piece == "(":
            opened.append(span[0])
            if len(opened) > MAX_FORMULA_DEPTH:
                raise FormulaError(
                    f"Parentheses may be nested {MAX_FORMULA_DEPTH} deep.", text, span
                )
        elif piece == ")":
            if not opened:
                raise FormulaError("This parenthesis closes nothing.", text, span)
            opened.pop()
        elif piece in ("`", "'", '"'):
            raise FormulaError("This quotation mark is never closed.", text, span)
        elif match.lastgroup is None:
            advice = _ADVICE.get(piece, "If it is part of a name, put the name in backticks.")
            raise FormulaError(f"{piece!r} has no meaning in a formula. {advice}", text, span)
        pieces.append(piece)
    if opened:
        raise FormulaError("This parenthesis is never closed.", text, (opened[-1], opened[-1] + 1))
    return _SPACE_BEFORE_CALL.sub(r"(\1", "".join(pieces))
