"""Edge lists (sender, receiver, value, wave), and what all lists of ties have in common."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from siena_like.io.files.cells import (
    MISSING_TEXT,
    Cells,
    code,
    each,
    is_number,
    is_text,
    key,
    stem,
)
from siena_like.io.layouts.listing import Listing, Naming, Request
from siena_like.io.layouts.matrices import is_placeholder
from siena_like.io.tables import column_names as names
from siena_like.io.tables.list_cells import is_written_as_list, may_list, read_lists
from siena_like.io.tables.table import Table, text_above_numbers
from siena_like.io.tables.waves import split_waves
from siena_like.messages import shown, some

_ACTOR_NAMES = frozenset(names.SENDER_NAMES + names.ID_NAMES) - {"i"}
_USUAL = frozenset(
    names.SENDER_NAMES + names.RECEIVER_NAMES + names.ID_NAMES + names.WAVE_NAMES
) | {"value", "weight", "state", "start", "end", "date"}
# The first line of KONECT's and SNAP's files.
_DECLARED_KINDS = {
    r"%\s*sym\s+\w+": "undirected",
    r"%\s*bip\s+\w+": "two-mode",
    r"#\s*Undirected graph\b.*": "undirected",
}
_PAIRED_NAMES = 10  # the usual names of senders and receivers go in pairs up to here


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
    named = replace(table, names=table.commented_names)
    is_headed = has_header(table, request)
    if not is_headed and table.header is None and find_dyad(named, None, None):
        table.place.note(f"a comment names the columns: {some(named.names)}")
        body = replace(named, cells=np.asarray(named.cells), header=False)
    else:
        body = (table if table.header else replace(table, commented_names=())).body(is_headed)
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
    keys = set(map(key, body.names))
    pairs = zip(names.SENDER_NAMES[:_PAIRED_NAMES], names.RECEIVER_NAMES, strict=False)
    pair = next((pair for pair in pairs if keys.issuperset(pair)), ())  # ego, alter beside source
    i = body.find("sender", sender, pair[:1] or names.SENDER_NAMES)
    j = body.find("receiver", receiver, pair[1:] or names.RECEIVER_NAMES)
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
    unset = [
        name
        for name, given, found in (("value", request.value, value), ("wave", request.wave, wave))
        if given is None and (found is None or name == "value")
    ]
    advice = f"If one is the {' or '.join(unset)}, set {'= or '.join(unset)}=."
    unused = report_unused(body, used, advice if unset else "")
    if body.separator == " ":
        body.rows(body.lengths > 1).require_whole_rows(body.width)
    body = _one_receiver_a_row(body, i, j, request)
    listings = [
        _edges(part, i, j, value, request) for part in split_waves(body, wave, request.waves)
    ]
    declared = "undirected" if kinds == {"undirected"} else _declared_kind(body, request)
    for listing in listings:
        listing.kind = declared
        if wave is not None or request.wave is False:
            continue
        if unused:
            listing.advice = f"If {some(unused)} gives the wave, name it with wave=."
        elif value is not None and request.value is None and not body.header:
            listing.advice = f'If that column gives the wave, set wave="{body.names[value]}".'
    return listings


def _declared_kind(body: Table, request: Request) -> str | None:
    for pattern, kind in _DECLARED_KINDS.items():
        if request.kind is None and any(re.fullmatch(pattern, text) for text in body.comments):
            body.place.note(f"a comment says that the network is {kind}")
            return kind
    return None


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
            unset = [f"{role}=" for role in ("sender", "receiver") if not getattr(request, role)]
            body.place.warn(
                f"{shown(body.names[dyad[0]])} was read as the sender and "
                f"{shown(body.names[dyad[1]])} as the receiver. If not, set {' and '.join(unset)}."
            )
    if dyad[0] == dyad[1]:
        raise body.place.error("sender= and receiver= name the same column.")
    value, wave = (None if k in dyad else k for k in (value, wave))
    if value == wave:
        value, wave = (value, None) if request.value else (None, wave)
    free = [k for k in range(body.width) if k not in (*dyad, value, wave)]
    if body.header:
        free = [k for k in free if key(body.names[k]) not in (*names.ID_NAMES, "edgeid", "row")]
    if body.header and request.is_covariate and len(free) > 1:
        free = [k for k in free if any(map(is_number, body.cells[:200, k]))]
        if len(free) > 1 and value is None and request.value is None:
            body.place.warn("no column is known to hold the values, so each listed pair counts 1.")
    if not body.header or (request.is_covariate and len(free) == 1):
        # Siena's order: sender, receiver, value, wave.
        if free and request.value is None and value is None:
            value = free.pop(0)
        if free and request.wave is None and wave is None and not body.header:
            wave = free.pop(0)
            body.place.warn(
                f"there is no header, so column {wave + 1} was read as the wave, as in Siena's "
                f'files. To confirm that, set wave="{body.names[wave]}".'
            )
    return *dyad, value, wave


def _one_receiver_a_row(body: Table, i: int, j: int, request: Request) -> Table:
    """The list with a row for each receiver, where cells such as "Ann; Bob" name several."""
    codes, cells = pd.factorize(body.cells[:, j])
    if not may_list("".join(cells)):
        return body
    senders = set(body.coded_ids(i)[1]) - request.actors
    if odd := [sender for sender in senders if is_written_as_list(sender)]:
        if 2 * len(odd) < len(senders):
            body.place.warn(
                f"the sender {some(sorted(odd), 3)} was read as one actor, not several."
            )
        else:
            return body  # the ids themselves look like lists
    roster = request.actors if request.kind == "two-mode" else request.actors | senders
    listed = read_lists(cells, roster, body.place, is_roster=bool(request.actors))
    receivers = [listed.get(cell) or [""] for cell in cells]
    if all(
        len(ids) == 1 and not is_written_as_list(c) for c, ids in zip(cells, receivers, strict=True)
    ):
        return body
    counts = np.array([len(ids) for ids in receivers])
    long = body.rows(np.repeat(np.arange(len(body)), counts[codes]))
    long.cells[:, j] = [receiver for k in codes for receiver in receivers[k]]
    return long


def _edges(body: Table, i: int, j: int, value: int | None, request: Request) -> Listing:
    (rows, senders), (columns, receivers) = body.coded_ids(i), body.coded_ids(j)
    no_sender = _names_nobody(senders, request.actors)[rows]
    no_receiver = _names_nobody(receivers, request.actors)[columns]
    if no_sender.any():
        advice = _if_a_name(senders[rows[no_sender]])
        raise body.place.error(f"there is no sender on {body.at(no_sender)}. Fill it in.{advice}")
    if no_receiver.any():
        body.place.warn(
            f"there is no receiver on {body.at(no_receiver)}: the sender counts as an actor, "
            f"with no tie from that line.{_if_a_name(receivers[columns[no_receiver]])}"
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


def _if_a_name(cells: Cells) -> str:
    words = [cell for cell in pd.unique(cells) if cell.isalpha()]
    return f" If {some(words)} is a name, it must be on the roster in actors=." if words else ""
