"""Splitting text into rows of cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from siena_like.io.files.cells import is_number, is_text, tidy
from siena_like.io.files.notes import Place

SPACE = " "
MARKS = ("#", "%", "//")  # with which comments begin
_REMARK = re.compile(r"(?<=\S)\s+(?:#|%|//) +[^\W\d].*")  # a comment after the cells of a line
_SAMPLED_LINES = 300
_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACE: "white space"}
_QUOTED_OR_BARE = re.compile(r'"((?:[^"]|"")*+)"|(\S+)')

Row = tuple[int, list[str]]


def split_text(
    text: str, place: Place, separator: str | None, decimal: str | None, skip: int
) -> tuple[Iterator[Row], str | None]:
    """The rows of a text with their line numbers, and the separator (None: one column)."""
    lines = ((k, line) for k, line in enumerate(_lines(text), 1) if k > skip)
    first = next(((k, line) for k, line in lines if line.strip()), (1, ""))
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;\s]*', first[1], re.I):
        first, separator = (first[0], ""), separator or declared[1]
    head = [first, *_head(lines)]
    separator = separator or _find_separator(_sample([line for _, line in head]), decimal, place)
    if separator:
        place.note(f"cells separated by {_NAMES.get(separator, repr(separator))}")
    return _rows(chain(head, lines), separator, place), separator


def _lines(text: str) -> Iterator[str]:
    """The lines one by one, so that a large text is not held twice."""
    start = 0
    while (end := text.find("\n", start + 2**16)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def _head(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Enough lines to tell the separator, however many comments come first."""
    count = size = 0
    for k, line in islice(lines, 100 * _SAMPLED_LINES):
        yield k, line
        if not line.lstrip().startswith(MARKS):
            count, size = count + 1, size + len(line)
        if count >= _SAMPLED_LINES or (count >= 20 and size > 100_000):
            return


def _sample(lines: list[str]) -> list[str]:
    """The lines with no comments or, where ids begin like comments, with no plain ones."""
    filled = [line for line in lines if line.strip()]
    plain = [_REMARK.sub("", line) for line in filled if not line.lstrip().startswith(MARKS)]
    tagged = [line for line in filled if re.match(r"(?:#|%|//)\w", line)]
    return (plain + tagged if len(plain) < 2 else plain)[:_SAMPLED_LINES]


def _rows(lines: Iterable[tuple[int, str]], separator: str | None, place: Place) -> Iterator[Row]:
    spanned: list[str] = []  # the lines of the row that is being read
    remarks: list[int] = []
    start, width = 0, 0  # width: the cells of the first row

    def feed() -> Iterator[str]:
        nonlocal start
        for k, line in lines:
            if not spanned:
                start = k
                if line.lstrip().startswith(MARKS):
                    # A stray quotation mark in a comment must not swallow the lines below.
                    line = line.replace('"', "") if line.count('"') % 2 else line
                elif ("# " in line or "% " in line or "// " in line) and (
                    end := _remark(line, separator, width)
                ):
                    line = line[:end]
                    remarks.append(k)
            spanned.append(line)
            yield line

    rows = map(split_words, feed()) if separator == SPACE else _reader(feed(), separator or "\x00")
    try:
        for row in rows:
            if len(spanned) > 1 and _swallows_rows(row, spanned):
                raise csv.Error
            spanned.clear()
            if not width and row and not row[0].startswith(MARKS):
                width = len(row)
            yield start, row
    except csv.Error:
        raise place.error(
            f"a quotation mark on line {start} is not closed, or a cell there is too long."
        ) from None
    if remarks:
        place.warn(
            f"the comment at the end of {place.at(remarks)} was skipped. "
            "If it is part of a cell, put the cell in quotes."
        )


def _remark(line: str, separator: str | None, width: int) -> int:
    """Where a comment starts after the cells of a line, or 0."""
    found = _REMARK.search(line)
    if not found or line.count('"', 0, found.start()) % 2:
        return 0
    is_numeric = not re.search(r"[^\W\d]", line[: found.start()])
    if found[0].lstrip()[0] == "%" and not (is_numeric and separator == SPACE):
        return 0
    # With cells still to come, or in the header, the mark is part of a cell.
    cells = line.count(separator or "\n", 0, found.start()) + 1
    is_complete = cells >= width if width else is_numeric and cells > 1
    return found.start() if separator == SPACE or is_complete else 0


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _swallows_rows(row: list[str], spanned: list[str]) -> bool:
    """Whether a cell that spans lines comes of stray quotes, not of a line break in text."""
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


def _find_separator(sample: list[str], decimal: str | None, place: Place) -> str | None:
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
