"""Nomination lists: a row for each actor, with those whom it names (id, friend1, friend2, ...)."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from siena_like.io.files.cells import code, is_missing, is_missing_number, is_number, stem
from siena_like.io.layouts.listing import Listing, Naming, Request, require_distinct
from siena_like.io.layouts.tie_lists import report_unused, slot_series
from siena_like.io.tables import column_names as names
from siena_like.io.tables.list_cells import ids_in, read_lists
from siena_like.io.tables.table import Table
from siena_like.io.tables.waves import split_waves
from siena_like.messages import shown, some

_ASK = "To say which hold nominations, set columns=."


def read_nominations(body: Table, request: Request) -> list[Listing]:
    wave = body.find("wave", request.wave, names.WAVE_NAMES)
    ego, slots = _columns(body, request, wave)
    if wave is not None and request.wave is None and not request.waves:
        is_once_each = len(set(body.ids(ego))) == len(body)
        wave = None if is_once_each else wave  # such as the pupil's school year
    if not request.columns and request.kind != "two-mode":
        slots = _without_attributes(body, ego, slots, request)
    body.place.note(
        f"a nomination list: id {shown(body.names[ego])}, "
        f"nominations {some(body.names[k] for k in slots)}"
    )
    if not request.columns and request.kind == "two-mode":
        _doubt_names(body, slots)
    used = [ego, *slots, *([] if wave is None else [wave])]
    report_unused(body, used, "" if request.columns else _ASK)
    advice = "If a column gives the wave, set wave=." * (wave is None and request.wave is None)
    parts = split_waves(body, wave, request.waves)
    return [_nominations(part, ego, slots, request, advice) for part in parts]


def _columns(body: Table, request: Request, wave: int | None) -> tuple[int, list[int]]:
    slots = [k for name in request.columns for k in body.series("columns", name)]
    slots = slots or _only_series(body)
    ego = body.find("sender", request.sender, names.ID_NAMES + names.SENDER_NAMES)
    free = [k for k in range(body.width) if k != wave and k not in slots]
    if ego is None and not free:
        raise body.place.error("there is no column of ids. Name it with sender=.")
    ego = free[0] if ego is None else ego
    return ego, [k for k in slots or free if k != ego]


def _only_series(body: Table) -> list[int]:
    series = slot_series(body.names) if body.header else []
    if len(series) > 1:
        raise body.place.error(
            f"there are several series of columns: {some(stem(body.names[s[0]]) for s in series)}. "
            "Say which holds the nominations with columns=."
        )
    if not series:
        return []
    numbers = zip(*(re.findall(r"\d+", body.names[k]) for k in series[0]), strict=False)
    if sum(len(set(position)) > 1 for position in numbers) > 1:
        raise body.place.error(
            f"the columns {some((body.names[k] for k in series[0]), 4)} seem to hold several "
            "waves. Give a list of columns for each: columns=[[...], [...]]."
        )
    common = stem(body.names[series[0][0]])  # the first may have no number: friend, friend2
    return [
        k for k, name in enumerate(body.names) if k in series[0] or (k and stem(name) == common)
    ]


def _named_alike(body: Table, slots: list[int]) -> list[int]:
    """The most columns whose names share a word, as best_friend and second_friend do."""
    words = {k: set(re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+", body.names[k])) for k in slots}
    words = {k: {word.casefold() for word in found} for k, found in words.items()}
    counts = Counter(word for found in words.values() for word in sorted(found))
    word, count = counts.most_common(1)[0] if counts else ("", 0)
    return [k for k in slots if word in words[k] or not body.names[k]] if count > 1 else []


def _doubt_names(body: Table, slots: list[int]) -> None:
    named = [k for k in slots if body.names[k]]
    if body.header and len(named) > 1 and _named_alike(body, slots) != slots:
        body.place.warn(
            f"the columns {some(body.names[k] for k in named)} were all read as nominations. {_ASK}"
        )


def is_like_attribute(cells: np.ndarray, missing: frozenset[float | str] = frozenset()) -> bool:
    """Whether a column has the few values of a sex or a scale; people name many others."""
    filled = [cell for cell in cells if _names_one(cell, missing)]
    return len(filled) >= 6 and len(set(filled)) <= min(max(2, len(filled) / 3), 10)


def _holds_no_ids(cells: np.ndarray, known: frozenset[str]) -> bool:
    """Whether most actors have a value here, and none of the values names an actor."""
    is_filled = 2 * sum(_names_one(cell, frozenset()) for cell in cells) > len(cells)
    return is_filled and all(known.isdisjoint(ids_in(cell, known)) for cell in set(cells))


def _without_attributes(body: Table, ego: int, slots: list[int], request: Request) -> list[int]:
    """Leave out a column only if both its name and its values set it apart."""
    known = request.actors.union(body.ids(ego))
    foreign = [k for k in slots if _holds_no_ids(body.cells[:, k], known)]
    if body.header and len(foreign) < len(slots) and _named_alike(body, slots) != slots:
        slots = [k for k in slots if k not in foreign]
    odd = [k for k in slots if is_like_attribute(body.cells[:, k], request.missing)]
    alike = _named_alike(body, slots) if body.header else []
    kept = [k for k in slots if not alike or k in alike or k not in odd]
    if doubted := [body.names[k] for k in odd if k in kept]:
        body.place.warn(
            f"column {some(doubted)} was read as nominations, though it has as few values as an "
            f"attribute. {_ASK}"
        )
    else:
        _doubt_names(body, kept)
    return kept


def _nominations(body: Table, ego: int, slots: list[int], request: Request, advice: str) -> Listing:
    roster, cells = body.ids(ego), body.cells[:, slots]
    require_distinct(roster, body.lines, body.place, advice)
    known = set(roster) | request.actors
    if request.kind == "two-mode":  # an actor 0 does not make 0 a club
        known = {i for i in request.actors.difference(roster) if not is_number(i)}
    if "NA" in known and (cells == "NA").any() and not np.isin(cells, ["", "<NA>"]).any():
        raise body.place.error("NA is both an id and, it seems, an unused slot. Blank the slots.")
    is_roster = request.kind != "two-mode" or bool(known)
    listed = read_lists(pd.unique(cells.ravel()), known | request.actors, body.place, is_roster)
    rows, nominees, silent = [], [], []
    for row, answers in enumerate(cells):
        named = [i for cell in answers if cell for i in listed[cell]]
        real = [i for i in named if i in known or _names_one(i, request.missing)]
        if not real and any(code(i) in request.missing for i in named):
            silent.append(roster[row])
        rows += [row] * len(real)
        nominees += real
    j, column_ids = pd.factorize(np.array(nominees, dtype=object))
    if names_like_na := [i for i in column_ids if i not in known and is_missing_number(i)]:
        body.place.warn(f"{some(names_like_na)} was read as a name. If it means no one, blank it.")
    i = np.array(rows, dtype=np.intp)
    values = np.full(len(i), 1.0, dtype=object)
    listing = Listing(
        body.place, "nomination list", Naming.ROSTER, list(roster), list(column_ids), i, j, values,
        body.lines[i],
    )  # fmt: skip
    listing.silent_rows = silent
    return listing


def _names_one(label: str, missing: frozenset[float | str]) -> bool:
    return not (label.lower() in ("0", "none") or is_missing(label) or code(label) in missing)
