"""Writing and reading names in formulas, and finding the name that was meant."""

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
    name, known = str(name), [str(candidate) for candidate in candidates]
    near = set(difflib.get_close_matches(name.casefold(), {k.casefold() for k in known}, n=10))
    nearest = min(
        (candidate for candidate in known if candidate.casefold() in near),
        key=lambda candidate: (_edit_distance(name, candidate), len(candidate)),
        default=None,
    )
    return "" if nearest is None else f" Did you mean {nearest!r}?"


def _edit_distance(a: str, b: str) -> float:
    """Letters to add, remove, change or swap; a change of case counts a little."""
    earlier: list[float] = []
    last = [float(j) for j in range(len(b) + 1)]
    for i, x in enumerate(a):
        row = [i + 1.0]
        for j, y in enumerate(b):
            change = 0 if x == y else 0.1 if x.casefold() == y.casefold() else 1
            cost = min(last[j] + change, last[j + 1] + 1, row[j] + 1)
            swapped = i and j and (x, y) == (b[j - 1], a[i - 1])
            row.append(min(cost, earlier[j - 1] + 1) if swapped else cost)
        earlier, last = last, row
    return last[-1]
