"""Writing and reading names in formulas, and finding the name that was meant."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable

# Digits and dots alone are a number.
PLAIN_NAME = re.compile(r"(?![0-9.]+(?:[eE][0-9]+)?\Z)[\w.]+")


def quote(name: str) -> str:
    """The name as it must be written in a formula."""
    if PLAIN_NAME.fullmatch(name):
        return name
    return "`" + name.replace("\\", "\\\\").replace("`", "\\`") + "`"


def unquote(text: str) -> str:
    """What stands between the quotation marks of a quoted name or string."""
    return re.sub(rf"\\([\\{text[0]}])", r"\1", text[1:-1])


def suggest(name: str, candidates: Iterable[str]) -> str:
    """The sentence " Did you mean 'x'?" for the nearest candidate, or "" if none is near."""
    by_folded: dict[str, str] = {}
    for candidate in candidates:
        by_folded.setdefault(str(candidate).casefold(), str(candidate))
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
