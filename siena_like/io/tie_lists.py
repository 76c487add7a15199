"""Edge lists (sender, receiver, value, wave) and nomination lists (id, friend1, friend2, ...)."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from siena_like.io import listing as names
from siena_like.io.cells import (
    MISSING_TEXT,
    Cells,
    actor_id,
    code,
    each,
    is_missing,
    is_number,
    is_text,
    key,
    stem,
)
from siena_like.io.listing import Listing, Naming, Request, require_distinct
from siena_like.io.matrices import is_placeholder
from siena_like.io.notes import shown, some
from siena_like.io.table import Table, text_above_numbers
from siena_like.io.waves import split_waves

_ACTOR_NAMES = frozenset(names.SENDER_NAMES + names.ID_NAMES) - {"i"}
_USUAL = frozenset(
    names.SENDER_NAMES + names.RECEIVER_NAMES + names.ID_NAMES + names.WAVE_NAMES
) | {"value", "weight", "state", "start", "end", "date"}


def has_header(table: Table, request: Request) -> bool:
    """Whether the first row of a list of ties or events names its columns."""
    if table.header is not None:
        return table.header
    top = [cell for cell in table.cells[0] if cell]
    if not table.cells[0, 0] and all(table.cells[1:, 0]) and all(map(is_text, top)):
        return True
    if list(table.cells[0]) == [str(k) for k in range(table.width)] and table.width > 2:
        raise table.place.error(
            f"{table.at(0)} may be data or the column numbers that pandas writes. Set header=."
        )
    if any(map(is_number, top)) or not any(map(is_text, top)):
        return False
    has_dyad = table.has_any(names.SENDER_NAMES[:4]) and table.has_any(names.RECEIVER_NAMES[:4])
    if has_dyad or text_above_numbers(table):
        return True
    if set(top) & (set(table.cells[1:].ravel()) | request.actors):
        return False
    if table.has_any(_USUAL) or {request.sender, request.receiver, *request.columns} & set(top):
        return True
    stems = {stem(cell) for cell in table.cells[1:200, 0]}
    if is_placeholder(top) or (len(stems) == 1 and stem(top[0]) not in stems):
        return True
    if len(stems) == 1:  # ids of one pattern, such as s001
        return False
    if slot_series(tuple(top)) and not slot_series(tuple(table.cells[-1])):
        return True
    raise table.place.error(
        f"{table.at(0)} ({some(top, 3)}) may hold column names or actors. "
        "Set header=True or header=False."
    )


def list_body(table: Table, request: Request) -> Table:
    """The rows of a list, without the row numbers that R and pandas put first."""
    body = table.body(has_header(table, request))
    if not len(body):
        raise table.place.error("there is a header but no data.")
    if body.row_names is not False and starts_with_row_numbers(body.names):
        body = body.without_first_column()
    return replace(body, header=False) if is_placeholder(list(body.names)) else body


def starts_with_row_numbers(header: tuple[str, ...]) -> bool:
    """Whether a first column with no name only counts rows, since the ids are in other columns."""
    rest = header[1:]
    if len(rest) < 2 or key(header[0]) not in ("", "unnamed0"):
        return False
    if is_placeholder(list(rest)) or any(key(name) in _ACTOR_NAMES for name in rest[:2]):
        return True
    series = slot_series(rest)
    is_pair = len(rest) == 2 and stem(rest[0]) in ("node", "actor", "id", "vertex")
    return is_pair or (len(rest) <= 4 and (not series or len(series[0]) < len(rest)))


def slot_series(columns: tuple[str, ...]) -> list[list[int]]:
    """The numbered series of columns, such as friend1, friend2, each as positions."""
    stems = [stem(name) if re.search(r"\d", name) else "" for name in columns]
    counts = Counter(stems)
    return [[k for k, s in enumerate(stems) if s == x] for x, n in counts.items() if x and n > 1]


def find_dyad(body: Table, sender: str | None, receiver: str | None) -> tuple[int, int] | None:
    """The sender and receiver columns, if their names tell."""
    i = body.find("sender", sender, names.SENDER_NAMES)
    j = body.find("receiver", receiver, names.RECEIVER_NAMES)
    if i is None and j is not None:
        i = body.find("sender", None, names.ID_NAMES)
    return None if i is None or j is None else (i, j)


def actor_column(body: Table, column: int, known: frozenset[str]) -> tuple[Cells, Cells]:
    """A column of ids, and where it names no one."""
    codes, ids = body.coded_ids(column)
    return ids[codes], _names_nobody(ids, known)[codes]


def _names_nobody(ids: Cells, known: frozenset[str]) -> Cells:
    return np.fromiter(map((MISSING_TEXT - known | {""}).__contains__, ids), bool, len(ids))


def read_edges(body: Table, request: Request) -> list[Listing]:
    i, j, value, wave = _edge_columns(body, request)
    kind = body.find("type", None, ("type",))  # Gephi's column
    kinds = set() if kind is None else {cell.lower() for cell in set(body.cells[:, kind])}
    kind = kind if kinds in ({"directed"}, {"undirected"}) else None
    used = [k for k in (i, j, value, wave, kind) if k is not None]
    body.place.note(
        "an edge list: "
        + ", ".join(
            f"{role} {shown(body.names[k])}"
            for role, k in (("sender", i), ("receiver", j), ("value", value), ("wave", wave))
            if k is not None
        )
    )
    is_named = None not in (request.value, request.wave)
    unused = report_unused(
        body, used, "" if is_named else "If one is the value or wave, set value= or wave=."
    )
    if body.separator == " ":
        body.rows(body.lengths > 1).require_whole_rows(body.width)
    listings = [
        _edges(part, i, j, value, request) for part in split_waves(body, wave, request.waves)
    ]
    for listing in listings:
        listing.kind = "undirected" if kinds == {"undirected"} else None
        if unused:
            listing.advice = f"If {some(unused)} gives the wave, name it with wave=."
        elif value is not None and wave is None and not body.header:
            listing.advice = f'If that column gives the wave, set wave="{body.names[value]}".'
    return listings


def report_unused(body: Table, used: list[int], advice: str) -> list[str]:
    unused = [name for k, name in enumerate(body.names) if k not in used and any(body.cells[:, k])]
    if unused:
        say = body.place.warn if advice else body.place.note
        say(f"column {some(unused)} was not used. {advice}".strip())
    return unused


def _edge_columns(body: Table, request: Request) -> tuple[int, int, int | None, int | None]:
    value = body.find("value", request.value, names.VALUE_NAMES)
    wave = body.find("wave", request.wave, names.WAVE_NAMES)
    dyad = find_dyad(body, request.sender, request.receiver)
    if dyad is None:
        i = body.find("sender", request.sender, names.SENDER_NAMES)
        j = body.find("receiver", request.receiver, names.RECEIVER_NAMES)
        free = [k for k in range(body.width) if k not in (value, wave, i, j)]
        pairs = [s for s in slot_series(body.names) if len(s) == 2] if body.header else []
        is_clear = len(pairs) == 1 or not body.header
        if len(pairs) == 1 and i is None and j is None:
            free = sorted(pairs[0], key=lambda k: body.names[k])
        if len(free) < (i is None) + (j is None):
            raise body.place.error("an edge list needs a sender column and a receiver column.")
        dyad = (free.pop(0) if i is None else i, free.pop(0) if j is None else j)
        if not is_clear:
            body.place.warn(
                f"{shown(body.names[dyad[0]])} was read as the sender and "
                f"{shown(body.names[dyad[1]])} as the receiver. If not, set sender= and receiver=."
            )
    if dyad[0] == dyad[1]:
        raise body.place.error("sender= and receiver= name the same column.")
    value, wave = (None if k in dyad else k for k in (value, wave))
    if value == wave:
        value, wave = (value, None) if request.value else (None, wave)
    free = [k for k in range(body.width) if k not in (*dyad, value, wave)]
    if not body.header or (request.is_covariate and len(free) == 1):
        # Siena's order: sender, receiver, value, wave.
        if free and request.value is None and value is None:
            value = free.pop(0)
        if free and request.wave is None and wave is None:
            wave = free.pop(0)
            body.place.warn(
                f"there is no header, so column {wave + 1} was read as the wave, as in Siena's "
                f'files. To confirm that, set wave="{body.names[wave]}".'
            )
    return *dyad, value, wave


def _edges(body: Table, i: int, j: int, value: int | None, request: Request) -> Listing:
    (rows, senders), (columns, receivers) = body.coded_ids(i), body.coded_ids(j)
    no_sender = _names_nobody(senders, request.actors)[rows]
    no_receiver = _names_nobody(receivers, request.actors)[columns]
    if no_sender.any():
        raise body.place.error(
            f"there is no sender on {body.at(no_sender)}. Fill it in; "
            "if NA is an actor's name, list it in actors=."
        )
    if no_receiver.any():
        body.place.warn(
            f"there is no receiver on {body.at(no_receiver)}: the sender counts as an actor, "
            "with no tie from that line."
        )
    values = np.full(len(body), 1.0, dtype=object)
    if value is not None:
        values = body.values(body.cells[:, value])
        is_blank = (body.cells[:, value] == "") & ~no_receiver
        if request.blank == 0:
            values[is_blank] = 0.0
        elif is_blank.any() and request.blank is None:
            body.place.warn(
                f"the value is blank on {body.at(is_blank)}, and was read as missing. "
                "If that means no tie, set blank=0."
            )
    is_code = np.zeros(len(body), bool)  # a receiver such as 99, for "no answer"
    if request.missing and value is None:
        actors = request.actors.union(senders)
        codes = each(lambda r: r not in actors and code(r) in request.missing, receivers, bool)
        is_code = codes[columns]
    tie = ~no_receiver & ~is_code
    (starts, named), (ends, chosen) = pd.factorize(rows[tie]), pd.factorize(columns[tie])
    has_tie = np.isin(rows, named)
    row_ids = senders[np.append(named, pd.unique(rows[~has_tie]))].tolist()
    return Listing(
        body.place, "edge list", Naming.MENTIONS, row_ids, receivers[chosen].tolist(),
        starts, ends, values[tie], body.lines[tie],
        silent_rows=senders[pd.unique(rows[is_code & ~has_tie])].tolist(),
    )  # fmt: skip


def read_nominations(body: Table, request: Request) -> list[Listing]:
    wave = body.find("wave", request.wave, names.WAVE_NAMES)
    ego, slots = _nomination_columns(body, request, wave)
    body.place.note(
        f"a nomination list: id {shown(body.names[ego])}, "
        f"nominations {some(body.names[k] for k in slots)}"
    )
    advice = "" if request.columns else "To say which hold nominations, set columns=."
    report_unused(body, [ego, *slots, *([] if wave is None else [wave])], advice)
    return [_nominations(p, ego, slots, request) for p in split_waves(body, wave, request.waves)]


def _nomination_columns(body: Table, request: Request, wave: int | None) -> tuple[int, list[int]]:
    slots = [k for name in request.columns for k in body.series("columns", name)]
    series = slot_series(body.names) if body.header else []
    if not slots and len(series) > 1:
        raise body.place.error(
            f"there are several series of columns: {some(stem(body.names[s[0]]) for s in series)}. "
            "Say which holds the nominations with columns=."
        )
    slots = slots or (series[0] if series else [])
    if (
        len({len(re.findall(r"\d+", body.names[k])) for k in slots} - {0, 1})
        and not request.columns
    ):
        numbers = zip(*(re.findall(r"\d+", body.names[k]) for k in slots), strict=False)
        if sum(len(set(position)) > 1 for position in numbers) > 1:
            raise body.place.error(
                f"the columns {some((body.names[k] for k in slots), 4)} seem to hold several "
                "waves. Give a list of columns for each: columns=[[...], [...]]."
            )
    ego = body.find("sender", request.sender, names.ID_NAMES + names.SENDER_NAMES)
    free = [k for k in range(body.width) if k != wave and k not in slots]
    if ego is None and not free:
        raise body.place.error("there is no column of ids. Name it with sender=.")
    ego = free[0] if ego is None else ego
    return ego, [k for k in slots or free if k != ego]


def _nominations(body: Table, ego: int, slots: list[int], request: Request) -> Listing:
    roster = body.ids(ego)
    require_distinct(roster, body.lines, body.place, "If a column gives the wave, set wave=.")
    known = set(roster) | request.actors
    if (
        "NA" in known
        and (body.cells[:, slots] == "NA").any()
        and (body.cells[:, slots] != "").all()
    ):
        raise body.place.error("NA is both an id and, it seems, an unused slot. Blank the slots.")
    is_two_mode = request.kind == "two-mode"
    rows, nominees, silent = [], [], []
    for row, cells in enumerate(body.cells[:, slots]):
        named = [i for cell in cells if cell for i in ids_in(cell, known)]
        real = [i for i in named if (i in known and not is_two_mode) or _names_one(i, request)]
        if not real and any(code(i) in request.missing for i in named):
            silent.append(roster[row])
        rows += [row] * len(real)
        nominees += real
    j, column_ids = pd.factorize(np.array(nominees, dtype=object))
    i = np.array(rows, dtype=np.intp)
    values = np.full(len(i), 1.0, dtype=object)
    listing = Listing(
        body.place, "nomination list", Naming.ROSTER, list(roster), list(column_ids), i, j, values,
        body.lines[i],
    )  # fmt: skip
    listing.silent_rows = silent
    return listing


def _names_one(label: str, request: Request) -> bool:
    return not (
        label.lower() in ("0", "none") or is_missing(label) or code(label) in request.missing
    )


def ids_in(cell: str, known: set[str]) -> list[str]:
    """A cell's id, or the several that it lists, as in "3; 5; 7"."""
    whole = actor_id(cell)
    if whole in known:
        return [whole]
    parts = re.split(r"[,;|]", cell) if re.search(r"[,;|]|[^\d ]", cell) else cell.split()
    ids = [actor_id(part) for part in parts if part.strip()]
    return ids if known.intersection(ids) else [whole]
