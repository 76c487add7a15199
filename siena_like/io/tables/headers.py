"""Headers of several rows: a survey's questions, units, and names under a common heading."""

import re
from dataclasses import replace

import numpy as np

from siena_like.io.files.cells import Cells, is_missing, is_number, is_text, key
from siena_like.io.files.packed import sample, with_first_row
from siena_like.io.tables.column_names import ID_NAMES, RECEIVER_NAMES, SENDER_NAMES
from siena_like.io.tables.table import Table

_IMPORT_ID = re.compile(r"\{\W*ImportId\W", re.I)
_SURVEY_FIELDS = frozenset(
    {"responseid", "responseset", "startdate", "enddate", "recordeddate", "recordid"}
)
_USUAL_LABELS = {*ID_NAMES, *SENDER_NAMES, *RECEIVER_NAMES, "who", "whom"} - {"i", "j"}
_ANY_ANSWER = ("Response", "Open-Ended Response")  # SurveyMonkey's name for a lone answer
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b.*")


def without_survey_rows(table: Table) -> Table:
    """One row of names for an export of Qualtrics, SurveyMonkey or REDCap; others stay as is."""
    if len(table) < 3:
        return table
    top, second, third = table.cells[0], table.cells[1], table.cells[2]
    is_import = [any(map(_IMPORT_ID.match, row)) for row in (second, third)]
    fields = {key(cell) for cell in second} & _SURVEY_FIELDS
    if any(is_import) or (fields and all(top) and (top != second).any()):
        extra = slice(1, 2 + is_import[1])
        table.place.note(f"{table.at(extra)} skipped: the survey's questions, not answers")
        return replace(table.rows(np.r_[0, extra.stop : len(table)]), header=True)
    is_monkey = key(top[0]) == "respondentid" and "collectorid" in map(key, top)
    if not second[0] and (is_monkey or any(cell in _ANY_ANSWER for cell in second)):
        return _joined(table)
    return table


def with_one_header(table: Table) -> Table:
    """Join a header of two tiers, and drop rows of units or labels between it and the data."""
    table = without_survey_rows(table)
    for _ in range(2):
        if len(table) < 4 or not is_header(table.cells[0]):
            break
        if has_two_tiers(table):
            table = _joined(table, is_redundant=_needs_no_headings(table))
        elif _holds_units(table) or _holds_labels(table):
            table.place.warn(f"{table.at(1)} was skipped: it holds units or labels, not data.")
            table = table.rows(np.arange(len(table)) != 1)
    return table


def is_header(row: Cells) -> bool:
    return not row[0] or key(row[0]) in ID_NAMES or all(is_text(cell) for cell in row if cell)


def names_columns(table: Table, k: int) -> bool:
    """Whether row k has a word above a column of numbers."""
    pairs = zip(table.cells[k], sample(table.cells[k + 1 :], 29).T, strict=True)
    return any(
        is_text(name) and any(map(is_number, below)) and not any(map(is_text, below))
        for name, below in pairs
    )


def _headings(top: Cells, second: Cells) -> list[str]:
    """Each column's heading: one that spans several columns stands only above the first."""
    headings: list[str] = []
    for k, name in enumerate(top):
        is_spanned = k > 0 and not name and second[k] and second[k - 1]
        headings.append(headings[-1] if is_spanned else name)
    return headings


def has_two_tiers(table: Table) -> bool:
    """Whether neither of the first two rows tells the columns apart, but together they do."""
    if len(table) < 4:
        return False
    top, second, first_ids = table.cells[0], table.cells[1], table.cells[2:200, 0]
    headings = _headings(top, second)
    pairs = list(zip(headings, second, strict=True))
    spans = [h for h in set(headings) if h and headings.count(h) > 1]
    if not spans or len(set(pairs)) < len(pairs) or not all(first_ids):
        return False
    if top[0]:
        is_named = key(top[0]) in ID_NAMES or all(is_text(cell) for cell in top if cell)
        return is_named and second[0] in ("", top[0]) and top[0] not in first_ids
    return key(second[0]) in ID_NAMES and len(set(second)) < len(second)


def _needs_no_headings(table: Table) -> bool:
    """Whether the second row is a matrix's header, with the first only grouping its names."""
    names = set(table.cells[1, 1:])
    is_worded = all(map(is_text, names)) and key(table.cells[0, 0]) not in ID_NAMES
    return len(names) == table.width - 1 and (is_worded or names == set(table.cells[2:, 0]))


def _joined(table: Table, is_redundant: bool = False) -> Table:
    top, second = table.cells[0], table.cells[1]
    if is_redundant:
        table.place.warn(f"{table.at(0)} was skipped: it holds headings above the column names.")
        return table.rows(slice(1, None))
    names = [
        heading if name in (heading, *_ANY_ANSWER) else f"{heading} {name}".strip()
        for heading, name in zip(_headings(top, second), second, strict=True)
    ]
    table.place.note(f"{table.at(slice(2))} were joined into one header")
    table = table.rows(np.arange(len(table)) != 1)
    cells = with_first_row(table.cells, np.array(names, dtype=object))
    lengths = np.append(table.width, table.lengths[1:])
    return replace(table, cells=cells, lengths=lengths, header=True)


def _holds_units(table: Table) -> bool:
    row, below = table.cells[1], sample(table.cells[2:], 198)
    words = [cell for cell in row if cell not in ("", "-")]
    if any(map(is_number, words)) or set(words) & set(below.ravel()):
        return False
    if all(re.fullmatch(r"[(\[{].*[)\]}]", word) for word in words):
        return bool(words) or "-" not in below
    has_no_id = is_missing(row[0]) or not any(map(is_text, below[1:, 0]))
    is_worded = sum(map(is_text, words)) > 1 or is_missing(row[0])
    return has_no_id and is_worded and names_columns(table, 1)


def _holds_labels(table: Table) -> bool:
    """Whether the second row names the columns again, in words, above ids that are text too."""
    top, row, below = table.cells[0], table.cells[1], sample(table.cells[2:], 198)
    if not all(map(is_text, row)) or set(row) & set(below.ravel()) or (row == top).all():
        return False
    signs = []
    for name, label, column in zip(top, row, below.T, strict=True):
        filled = [cell for cell in column if not is_missing(cell)]
        is_typed = bool(filled) and all(is_number(c) or _DATE.fullmatch(c) for c in filled)
        longest = max((cell.count(" ") for cell in filled), default=0)
        is_question = label[-1] in "?:" and not any(cell[-1] in "?:" for cell in filled)
        is_named = key(name) == key(label) or key(label) in _USUAL_LABELS
        is_wordy = label.count(" ") > longest + 1
        signs.append(is_question or is_named or is_wordy or (is_typed and not _DATE.match(label)))
    # The first cell must be no id: a person may well answer every question with "refused".
    return signs[0] and sum(signs) >= max(2, len(signs) / 2)
