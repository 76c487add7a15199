"""Splitting text into rows of cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from siena_like.io.cells import is_number, is_text, tidy
from siena_like.io.notes import Place

SPACE = " "
_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACE: "white space"}
_QUOTED_OR_BARE = re.compile(r'"((?:[^"]|"")*+)"|(\S+)')

Row = tuple[int, list[str]]


def split_text(
    text: str, place: Place, separator: str | None, decimal: str | None, skip: int
) -> tuple[Iterator[Row], str | None]:
    """The rows of a text with their line numbers, and the separator (None: one column)."""
    lines = text.split("\n")
    lines[:skip] = [""] * len(lines[:skip])
    first = next((k for k, line in enumerate(lines) if line.strip()), 0)
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;\s]*', lines[first], re.I):
        lines[first], separator = "", separator or declared[1]
    separator = separator or _find_separator(lines, decimal, place)
    if separator:
        place.note(f"cells separated by {_NAMES.get(separator, repr(separator))}")
    return _rows(lines, separator, place), separator


def _rows(lines: list[str], separator: str | None, place: Place) -> Iterator[Row]:
    if separator == SPACE:
        yield from enumerate(map(split_words, lines), 1)
        return
    reader = _reader(lines, separator or "\x00")
    start = 1
    try:
        for row in reader:
            if reader.line_num > start and _swallows_rows(row, lines, start, reader.line_num):
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise place.error(
            f"a quotation mark on line {start} is not closed, or a cell there is too long."
        ) from None


def _reader(lines: list[str], separator: str):  # type: ignore[no-untyped-def]
    return csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _swallows_rows(row: list[str], lines: list[str], first: int, last: int) -> bool:
    """Whether a cell that spans lines comes of stray quotes, not of a line break in text."""
    spanned = lines[first - 1 : last]
    if sum(line.count('"') for line in spanned) % 2:
        return True
    # Each line of swallowed rows is a whole row, so all have as many separators.
    for separator in ",;\t|":
        counts = {line.count(separator) for line in spanned}
        if len(counts) == 1 and counts.pop() >= max(len(row) - 1, 1):
            return True
    return False


def split_words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _QUOTED_OR_BARE.findall(line)]


def _find_separator(lines: list[str], decimal: str | None, place: Place) -> str | None:
    sample = [line for line in lines[:300] if line.strip() and not line.startswith("#")]
    while len(sample) > 20 and sum(map(len, sample)) > 100_000:
        sample = sample[: len(sample) // 2]
    if not sample:
        return None
    candidates = [s for s in "\t;|," if s != decimal]
    split = {s: _try_split(sample, s) for s in candidates}
    best = max(candidates, key=lambda s: _regularity(split[s]))
    words = [split_words(line) for line in sample]
    if _regularity(split[best]) > 0:
        if _is_spaced(best, split[best], words):
            return SPACE
        if best == "," and decimal is None and _may_be_decimals(sample):
            raise place.error(
                f"{sample[-1]!r} may be two cells or one number with a decimal comma. "
                'Set separator="," or decimal=",".'
            )
        return best
    if _regularity(words) == 0:
        return None
    # One column of names such as Ann Lee has spaces too, but no numbers and no quotes.
    only_text = all(is_text(word) for row in words for word in row) and not any(
        '"' in line for line in sample
    )
    is_csv = place.name.lower().endswith((".csv", ".tsv"))
    is_regular = len({len(row) for row in words}) == 1
    return None if only_text and not is_regular and (is_csv or len(words[0]) == 1) else SPACE


def _try_split(sample: list[str], separator: str) -> list[list[str]]:
    try:
        return list(_reader(sample, separator))
    except csv.Error:
        return [line.split(separator) for line in sample]


def _regularity(rows: list[list[str]]) -> float:
    """High if most rows split, and into equally many cells; 0 if few split at all."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if 3 * widths.total() < len(rows) or (widths.total() == 1 and len(rows) > 2):
        return 0
    return (widths.total() + max(widths.values())) / len(rows)


def _is_spaced(separator: str, rows: list[list[str]], words: list[list[str]]) -> bool:
    """Whether spaces part the numbers after all: mixed with tabs, or between decimal commas."""
    if separator == ",":
        with_comma = [word for row in words for word in row if "," in word]
        is_decimal = all(is_number(word) and word[0] != "," != word[-1] for word in with_comma)
        return is_decimal and _regularity(words) > 1
    spaced = [cell for row in rows[1:] for cell in row if len(cell.split()) > 1]
    is_numbers = all(is_text(tidy(c)) and not any(map(is_text, c.split())) for c in spaced)
    return separator == "\t" and bool(spaced) and is_numbers


def _may_be_decimals(sample: list[str]) -> bool:
    """One heading, or some whole numbers, above lines such as 1,5."""
    rest = [line.strip() for line in sample[1:]]
    return any("," not in line for line in sample) and all(
        re.fullmatch(r"-?\d+(,\d+)?|NA", line) for line in rest
    )
