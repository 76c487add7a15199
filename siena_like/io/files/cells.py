"""The meaning of single cells: missing values, numbers and ids."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.data.labels import loose_key
from siena_like.io.files.packed import PackedCells, blocks

Cells = NDArray[Any]

# Missing even among text. "None" and "-" may be answers, so they count only among numbers.
MISSING_TEXT = frozenset(
    ["NA", "N/A", "n/a", "NaN", "nan", "<NA>", "#N/A", "NULL", "null", "#NULL!", ".", "NaT"]
)
_MISSING_NUMBER = re.compile(
    r"n/?a|n\.a\.?|nan|<na>|#n/?[av]|#?null!?|(?-i:None)|nat|missing|[-\u2013\u2014?.]+|\.[a-z]",
    re.I,
)
# People and parties have these names, so they are missing only where a number is due.
_NAMES_LIKE_MISSING = frozenset(["Na", "Nan", "NAN", "Nat", "NAT", "nat", "Null"])
# R's integer NA, once it has passed through a program that does not know it.
R_NA_TEXT = re.compile(r"-2147483648(?:[.,]0*)?|-2[.,]1474836480*[eE]\+?0*9")
_POINT = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_GROUPED = r"[1-9]\d{{0,2}}(?:[{} '\u2019]\d{{3}})+(?:{}\d*)?"
_NUMBER = {
    ".": re.compile(rf"[+-]?(?:{_POINT}|{_GROUPED.format(',', '[.]')})", re.ASCII),
    ",": re.compile(
        rf"[+-]?(?:{_POINT.replace('.', ',')}|{_GROUPED.format('.', ',')})",
        re.ASCII,
    ),
}
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\u200b\u200e\u200f\u2060\ufeff]")
_TRUTH = {"true": 1.0, "false": 0.0}


def each(function: Callable[[Any], Any], cells: Cells, dtype: Any = object) -> Cells:
    """Apply a function to every cell, computing it once for each distinct value."""
    if isinstance(cells, PackedCells):
        return np.concatenate([each(function, block, dtype) for _, block in blocks(cells)])
    codes, distinct = pd.factorize(cells.ravel(), use_na_sentinel=False)
    results = np.fromiter(map(function, distinct), dtype, len(distinct))
    return results[codes].reshape(cells.shape)


def tidy(cell: str) -> str:
    """A cell without stray spaces or invisible marks, and with ASCII for full-width text."""
    if cell.isalnum() and cell.isascii():
        return cell
    cell = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", cell)).split())
    if not cell.isascii() and re.fullmatch(r"[ -~\u2212\uff01-\uff5e]+", cell):
        return unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    return "NA" if R_NA_TEXT.fullmatch(cell) else cell


def to_cell(value: Any) -> str:
    """A typed value (from R, a spreadsheet or the caller) as the text that means the same."""
    if isinstance(value, str):
        return tidy(value)
    if value is None:
        return ""
    if pd.isna(value) is True:
        return "NA"
    if isinstance(value, float | np.floating):
        value = float(value)
        if not value.is_integer() or abs(value) >= 1e18:
            return repr(value)
        value = int(value)
    return tidy(str(value))


def number(cell: str, decimal: str = ".") -> float | None:
    """The number that a cell holds under one decimal mark, or None."""
    if _NUMBER[decimal].fullmatch(cell):
        return float(re.sub(rf"[^-+\deE{decimal}]", "", cell).replace(",", "."))
    return _TRUTH.get(cell.lower())


def is_number(cell: str) -> bool:
    return cell.isdecimal() or number(cell) is not None or number(cell, ",") is not None


def is_missing(cell: str) -> bool:
    """Whether a cell is blank, or a spelling of NA that is no one's name."""
    return cell not in _NAMES_LIKE_MISSING and is_missing_number(cell)


def is_missing_number(cell: str) -> bool:
    """Whether a cell among numbers is blank or any spelling of NA."""
    return not cell or bool(_MISSING_NUMBER.fullmatch(cell))


def is_text(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


def actor_id(value: Any) -> str:
    """One spelling for each id: 7, "7", "007" and 7.0 all give "7"."""
    if type(value) is str and value.isascii() and value.isalnum() and value[0] != "0":
        return value
    return loose_key(to_cell(value))


def is_whole(label: str) -> bool:
    digits = label.removeprefix("-")
    return digits.isascii() and digits.isdecimal() and len(digits) <= 18


def labels(ids: Iterable[str], name: str | None = None) -> pd.Index:
    """Ids as an index: integers if all are whole numbers, otherwise text."""
    ids = list(ids)
    return pd.Index([int(i) for i in ids] if all(map(is_whole, ids)) else ids, name=name)


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key that puts wave2 before wave10."""
    parts = re.findall(r"([0-9]{1,30})|([^0-9]+)", text)
    return [(int(digits), "") if digits else (-1, letters) for digits, letters in parts]


def stem(name: str) -> str:
    """A name without its numbering: friend_2 and Friend3 both give 'friend'."""
    return re.sub(r"[\W\d_]+", "", name).casefold()


def key(name: str) -> str:
    """A column name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name).casefold()


def as_list(value: Any) -> list[Any]:
    """An argument that takes one value or several, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def code(value: Any) -> float | str:
    """A code that the caller gave, as a cell with that code is read: 9 and "9" are one."""
    cell = to_cell(value)
    found = number(cell)
    return cell if found is None else found


def numbered_like(name: Any, names: Iterable[str]) -> list[str]:
    """The names that number this one, in order: alcohol1, alcohol_w2, alcohol.10."""
    pattern = re.compile(rf"{re.escape(str(name))}[\W_]*(t|w|wave)?[\W_]*\d+", re.I)
    return sorted(filter(pattern.fullmatch, names), key=natural_order)


def look_alikes(words: Iterable[str]) -> list[str]:
    """The words that differ from another only in case, accents, spaces or full stops."""
    groups: dict[str, list[str]] = {}
    for word in dict.fromkeys(words):
        if not is_number(word):
            bare = re.sub(r"[ .\u0300-\u036f]", "", unicodedata.normalize("NFKD", word))
            groups.setdefault(bare.casefold(), []).append(word)
    return [word for group in groups.values() if len(group) > 1 for word in group]
