"""Cells that list several ids: Ann;Bob, ['Ann', 'Bob'] or c("Ann", "Bob")."""

import re
from collections.abc import Collection, Iterable

from siena_like.io.files.cells import actor_id, is_missing
from siena_like.io.files.notes import Place
from siena_like.messages import shown

# One bare word in brackets, such as (unknown), is no list.
_BRACKETED = re.compile(r"""(?:c|list)\((.*)\)|[\[{(]([\d .]*|.*[,;'"(].*)[\]})]""")
_EMPTY = re.compile(r"(?:character|integer|numeric|logical)\(0\)|set\(\)")
_ITEM = re.compile(r"""\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^,;]+))""")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_RANGE = re.compile(r"(\d{1,9}):(\d{1,9})")  # as R writes c(3L, 4L, 5L)
_MAY_LIST = re.compile(r"[,;|:/&+ ()\[\]{}]")
_LONGEST_RANGE = 10_000


def as_list_cell(items: Iterable[str]) -> str:
    """The cell that stands for a typed list."""
    quoted = (item.replace("\\", "\\\\").replace("'", "\\'") for item in items)
    return "[" + ", ".join(f"'{item}'" for item in quoted) + "]"


def may_list(cell: str) -> bool:
    return bool(_MAY_LIST.search(cell))


def is_written_as_list(cell: str) -> bool:
    return bool(re.search(r"[;|]", cell) or _BRACKETED.fullmatch(cell) or _EMPTY.fullmatch(cell))


def ids_in(cell: str, known: Collection[str], is_roster: bool = True) -> list[str]:
    """A cell's id, or the several that it lists.

    `known` holds ids that stand for one actor each, and `is_roster` says that there are no others.
    """
    whole = actor_id(cell)
    if whole in known or not may_list(cell):
        return [whole]
    if _EMPTY.fullmatch(cell):
        return []
    if inside := _BRACKETED.fullmatch(cell):
        return _items(_NUMPY_SCALAR.sub(r"\1", inside[inside.lastindex or 0]), known)
    if span := _RANGE.fullmatch(cell):
        first, last = int(span[1]), int(span[2])
        if span[1] in known and span[2] in known and abs(last - first) < _LONGEST_RANGE:
            return [str(k) for k in range(min(first, last), max(first, last) + 1)]
    if re.search(r"[;|]", cell):
        return [i for part in _parts(r"[;|]", cell) for i in ids_in(part, known, is_roster)]
    # The other signs also occur inside names, so the parts must be known.
    parts = _parts(",|,? (?:and|&) " if "," in cell else " ", cell)
    is_plain = (is_roster and "," in cell) or all(map(str.isdecimal, parts))
    if is_plain and any(part in known for part in parts):
        return parts
    for pattern in (r",| and | & ", r" and |[/&+]", r"[ ,]"):
        parts = _parts(pattern, cell)
        if parts and all(part in known for part in parts):
            return parts
    return _names_in_a_row(cell.split(), known) or [whole]


def _parts(pattern: str, cell: str) -> list[str]:
    parts = (re.sub(r"^and ", "", part.strip()) for part in re.split(pattern, cell))
    return [actor_id(part) for part in parts if part]


def _items(text: str, known: Collection[str]) -> list[str]:
    ids: list[str] = []
    for double, single, bare in _ITEM.findall(text):
        if bare.strip() and all(part.rstrip(".").isdecimal() for part in bare.split()):
            ids += map(actor_id, bare.split())
        elif bare.strip():
            ids += ids_in(re.sub(r"(?<=\d)L$", "", bare.strip()), known)
        elif double or single:
            ids.append(actor_id(re.sub(r"\\(.)", r"\1", double or single)))
    return ids


def _names_in_a_row(words: list[str], known: Collection[str]) -> list[str]:
    """Known names of several words, as a cell with a name on each line leaves them."""
    names, start = [], 0
    while start < len(words):
        ends = range(min(start + 5, len(words)), start, -1)
        end = next((k for k in ends if " ".join(words[start:k]) in known), None)
        if end is None:
            return []
        names.append(" ".join(words[start:end]))
        start = end
    return names


def read_lists(
    cells: Iterable[str], actors: Collection[str], place: Place, is_roster: bool
) -> dict[str, list[str]]:
    """The ids in each distinct cell."""
    cells = [cell for cell in cells if cell]
    known = {*actors, *(actor_id(c) for c in cells if not may_list(c) and not is_missing(c))}
    found = {cell: ids_in(cell, known, is_roster) for cell in cells}
    several = [c for c, ids in found.items() if len(ids) > 1 and not _BRACKETED.fullmatch(c)]
    is_sure = {
        c: known.issuperset(found[c]) and (is_roster or bool(re.search("[,;|]", c)))
        for c in several
    }
    if new := [cell for cell in several if not is_sure[cell]]:
        place.warn(
            f"cells such as {shown(new[0])} were read as lists of several ids. If one is a single "
            "id, list it on the roster (actors=, or second_mode= for the columns)."
        )
    whole = [c for c, ids in found.items() if ids == [c] and "," in c and c not in known]
    if whole and not any("," in name for name in actors):
        place.warn(
            f"cells such as {shown(whole[0])} were read as one id each. "
            "If they list several, part them with semicolons."
        )
    return found
