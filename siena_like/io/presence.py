"""When each actor is present: RSiena's composition files, tables of spells, and 0/1 tables."""

from itertools import pairwise
from typing import Any, Unpack

import numpy as np
import pandas as pd

from siena_like.io.cells import is_missing, is_number, is_text, key, labels, stem
from siena_like.io.listing import ID_NAMES, require_distinct
from siena_like.io.notes import some
from siena_like.io.r_objects import RValue
from siena_like.io.sources import FileOptions, Source
from siena_like.io.table import Table
from siena_like.io.text import FilePath
from siena_like.io.typed_tables import from_frame, is_tabular

JOIN_NAMES = ("start", "join", "joined", "onset", "begin", "entry", "enter", "first", "from", "in")
LEAVE_NAMES = ("end", "leave", "left", "terminus", "stop", "exit", "last", "to", "out", "until")

Spells = tuple[float, ...]


def read_presence(
    path: FilePath,
    *,
    id: str | bool | None = None,
    columns: list[str] | None = None,
    **file_options: Unpack[FileOptions],
) -> list[Spells] | dict[Any, Spells]:
    """Read when actors join and leave, for `Panel(presence=...)`.

    A row holds an actor's times of joining and leaving in turn, counted in waves from 1, or a 0
    or 1 for each wave. The result is a tuple of such times per actor: a dict by id if the file
    has ids (an id may then have several rows), and otherwise a list.

    Args:
        path: The file.
        id: The column of ids; False if rows go by position.
        columns: The columns of times, in the order join, leave, join, ...
        **file_options: encoding, separator, decimal, header, row_names, skip, sheet, objects.
    """
    source = Source(path, file_options)
    table = _from_r_list(source) or source.table()
    top = table.cells[0]
    is_header = any(map(is_text, top[1:])) or key(top[0]) in ID_NAMES or not top[0]
    body = table.body(is_header if table.header is None else table.header)
    if not len(body):
        raise body.place.error("there is a header but no data.")
    id_column = _id_column(body, id)
    used = [k for name in columns or [] for k in body.series("columns", name)]
    used = used or _time_columns(body, id_column)
    if not used:
        raise body.place.error("there are no times of joining and leaving.")
    times = np.column_stack([body.numbers(k) for k in used])
    is_mask = np.isin(times, (0, 1)).all() and ((times == 0).any() or len(used) != 2)
    if is_mask and not {stem(body.names[k]) for k in used} & set(JOIN_NAMES):
        body.place.note("a 0 or 1 for each wave")
        times = [_runs(row) for row in times]  # type: ignore[assignment]
    spells = [_checked(row, body, [k]) for k, row in enumerate(times)]
    if id_column is None:
        body.place.note("no ids: the rows are in the order of the network's actors")
        return spells
    ids = body.ids(id_column)
    rows: dict[str, list[int]] = {}
    for k in sorted(range(len(ids)), key=spells.__getitem__):
        rows.setdefault(ids[k], []).append(k)
    everyone = list(dict.fromkeys(ids))
    require_distinct(everyone, [body.lines[rows[i][0]] for i in everyone], body.place)
    return {
        label: _checked([t for k in rows[i] for t in spells[k]], body, rows[i])
        for label, i in zip(labels(everyone).tolist(), everyone, strict=True)
    }


def _from_r_list(source: Source) -> Table | None:
    """The list that sienaCompositionChange takes, or gives: a vector of times per actor."""
    if source.format != "R":
        return None

    def is_list_of_vectors(obj: RValue) -> bool:
        is_list = obj.is_list and len(obj.value) > 1 and "data.frame" not in obj.classes
        return is_list and all(is_tabular(x) and "dim" not in x.attributes for x in obj.value)

    place, obj = source.r_parts(lambda obj: is_list_of_vectors(obj) or is_tabular(obj))[0]
    if not is_list_of_vectors(obj):
        return None
    frame = pd.DataFrame([pd.Series(times.value) for times in obj.value], obj.attribute("names"))
    return from_frame(frame, place, has_names=False)


def _id_column(body: Table, given: str | bool | None) -> int | None:
    found = body.find("id", given, ID_NAMES)
    if found is not None or given is False:
        return found
    first = body.cells[:, 0]
    if body.row_names or (body.header and not body.names[0]) or all(map(is_text, first)):
        return 0
    # Times come in pairs, so a cell too many in every row is an id.
    counts = [sum(not is_missing(cell) for cell in row) for row in body.cells]
    is_odd = all(count % 2 for count in counts) and not set(first) <= {"0", "1"}
    if is_odd and stem(body.names[0]) not in JOIN_NAMES and all(map(is_number, first)):
        return 0
    return None


def _time_columns(body: Table, id_column: int | None) -> list[int]:
    others = [k for k in range(body.width) if k != id_column and (k or body.names[0])]
    joins, leaves = (
        sorted(
            (k for k in others if stem(body.names[k]).removesuffix("wave") in names),
            key=lambda k: body.names[k],
        )
        for names in (JOIN_NAMES, LEAVE_NAMES)
    )
    if not joins or len(joins) != len(leaves):
        return others
    used = [k for pair in zip(joins, leaves, strict=True) for k in pair]
    body.place.note(f"joining and leaving: {some(body.names[k] for k in used)}")
    return used


def _runs(present: np.ndarray) -> list[float]:
    steps = np.diff(present, prepend=0, append=0)
    pairs = zip(np.flatnonzero(steps > 0) + 1, np.flatnonzero(steps < 0), strict=True)
    return [float(time) for pair in pairs for time in pair]


def _checked(row: Any, body: Table, rows: list[int]) -> Spells:
    times = [float(time) for time in row]
    while times and np.isnan(times[-1]):
        times.pop()
    if not times or len(times) % 2 or not all(1 <= a <= b for a, b in pairwise(times)):
        raise body.place.error(
            f"{body.at(rows)} gives the times ({some(times)}). Each actor needs pairs of joining "
            "and leaving, in order, counted in waves from 1. If a column holds ids, set id=."
        )
    return tuple(times)
