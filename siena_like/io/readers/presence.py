"""When each actor is present: RSiena's composition files, tables of spells, and 0/1 tables."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from operator import add
from typing import Any, Unpack

import numpy as np
import pandas as pd

from siena_like.data.presence import SeenAtWaves, seen_at
from siena_like.data.time.order import time_order
from siena_like.io.files.cells import as_list, is_missing, is_number, is_text, key, labels, stem
from siena_like.io.files.r_objects import RValue
from siena_like.io.files.text import FilePath
from siena_like.io.layouts.listing import require_distinct
from siena_like.io.tables.column_names import ID_NAMES, WAVE_NAMES
from siena_like.io.tables.sources import FileOptions, Source
from siena_like.io.tables.table import Table
from siena_like.io.tables.typed import from_frame, is_tabular
from siena_like.io.tables.waves import doubt_listed, in_time_order, order_waves
from siena_like.messages import some

JOIN_NAMES = ("start", "join", "joined", "onset", "begin", "entry", "enter", "first", "from", "in")
LEAVE_NAMES = ("end", "leave", "left", "terminus", "stop", "exit", "last", "to", "out", "until")
_ABSENT_NAMES = ("absent", "missing", "away", "left", "dropout")

Spells = tuple[float, ...]


def read_presence(
    path: FilePath,
    *,
    id: str | bool | None = None,
    columns: list[str] | None = None,
    waves: Sequence[Any] | None = None,
    **file_options: Unpack[FileOptions],
) -> list[Spells] | dict[Any, Spells]:
    """Read when actors join and leave, for `Panel(presence=...)`.

    A row holds an actor's times of joining and leaving in turn, counted in waves from 1, or a 0 or
    1 for each wave; or a long table has a row for each id and wave.

    Parameters
    ----------
    path : str or Path
        The file.
    id : str or False, optional
        The column of ids; False if rows go by position.
    columns : list of str, optional
        The columns of times, in the order join, leave, join, ...; or of 0 and 1.
    waves : list, optional
        The values of a long table's wave column, in order.
    **file_options
        `encoding`, `separator`, `decimal`, `header`, `row_names`, `skip` (lines), `sheet`, and
        `objects` (of an RData file). Each is worked out from the file if left out.

    Returns
    -------
    dict or list
        A tuple of such times for each actor: by id if the file has ids, which may then have several
        rows each.

    Examples
    --------
    >>> import siena_like as sl
    >>> from pathlib import Path
    >>> _ = Path("present.csv").write_text("id,join,leave\\na,1,3\\nb,1.5,3")
    >>> sl.read_presence("present.csv")["b"]
    (1.5, 3.0)
    """
    source = Source(path, file_options)
    table = _from_r_list(source) or source.table()
    top = table.cells[0]
    is_header = any(map(is_text, top[1:])) or key(top[0]) in ID_NAMES or not top[0]
    # Numbered waves above 0 and 1: no one leaves at time 0.
    is_header |= set(table.cells[1:].ravel()) == {"0", "1"} and len(set(top)) == len(top) > 2
    body = table.body(is_header if table.header is None else table.header)
    if not len(body):
        raise body.place.error("there is a header but no data.")
    id_column = _id_column(body, id)
    used = [k for name in as_list(columns) for k in body.series("columns", name)]
    wave = None if id_column is None else body.find("wave", None, WAVE_NAMES)
    if id_column is not None and wave is not None and _is_long(body, id_column, wave, used):
        return _from_long(body, id_column, wave, used, as_list(waves))
    if waves is not None:
        raise body.place.error("waves= needs a long table: id, wave, and perhaps 0 or 1.")
    used = used or _time_columns(body, id_column)
    if not used:
        raise body.place.error("there are no times of joining and leaving.")
    times = np.column_stack([body.numbers(k) for k in used])
    is_mask = np.isin(times, (0, 1)).all() and ((times == 0).any() or len(used) != 2)
    if is_mask and not {stem(body.names[k]) for k in used} & set(JOIN_NAMES):
        body.place.note("a 0 or 1 for each wave")
        in_order = _waves_in_order(body, used, bool(columns))
        times = [seen_at(row) for row in times[:, in_order]]  # type: ignore[assignment]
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
        label: _checked(reduce(add, (spells[k] for k in rows[i])), body, rows[i])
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
        [k for k in others if stem(body.names[k]).removesuffix("wave") in names]
        for names in (JOIN_NAMES, LEAVE_NAMES)
    )
    joins, leaves = (time_order(body.names[k] for k in ks).of(ks) for ks in (joins, leaves))
    if not joins or len(joins) != len(leaves):
        return others
    used = [k for pair in zip(joins, leaves, strict=True) for k in pair]
    body.place.note(f"joining and leaving: {some(body.names[k] for k in used)}")
    return used


def _waves_in_order(body: Table, used: list[int], is_chosen: bool) -> list[int]:
    """The columns of a table of 0 and 1, in order of time if their names tell it."""
    names = [body.names[k] for k in used]
    if is_chosen:
        doubt_listed(names, body.place)
        return list(range(len(used)))
    advice = "To settle it, list the waves' columns in order in columns=."
    if not time_order(names).is_guess:
        return [names.index(name) for name in in_time_order(names, body.place, advice)]
    is_series = any(not time_order(names[:k] + names[k + 1 :]).doubt for k in range(len(names)))
    if (is_series and len(names) > 2) or names == sorted(names):
        body.place.warn(f"{some(names)} were read as waves, in that order. {advice}")
    return list(range(len(used)))


def _is_long(body: Table, id_column: int, wave: int, used: list[int]) -> bool:
    """Whether rows say who is there at which wave, perhaps with a column of 0 and 1."""
    others = used or [k for k in range(body.width) if k not in (id_column, wave) and body.names[k]]
    if wave == id_column or wave in used or len(others) > 1:
        return False
    return not others or bool(np.isin(body.numbers(others[0]), (0, 1)).all())


def _from_long(
    body: Table, id_column: int, wave: int, used: list[int], waves: list[Any]
) -> dict[Any, Spells]:
    marks = used or [k for k in range(body.width) if k not in (id_column, wave) and body.names[k]]
    is_there = body.numbers(marks[0]) == 1 if marks else np.ones(len(body), bool)
    if marks and stem(body.names[marks[0]]) in _ABSENT_NAMES:
        is_there = ~is_there
    actors, ids = body.coded_ids(id_column)
    require_distinct(list(ids), body.lines[np.unique(actors, return_index=True)[1]], body.place)
    by_wave = order_waves(body, wave, waves)
    present = np.zeros((len(ids), len(by_wave)), bool)
    for k, rows in enumerate(by_wave.values()):
        require_distinct(ids[actors[rows]], body.lines[rows], body.place, "These are of one wave.")
        present[actors[rows], k] = is_there[rows]
    body.place.note("a row for each actor and wave; an actor with no row is absent")
    return {
        label: _checked(seen_at(row), body, list(np.flatnonzero(actors == k)[:1]))
        for k, (label, row) in enumerate(zip(labels(ids).tolist(), present, strict=True))
    }


def _checked(row: Any, body: Table, rows: list[int]) -> Spells:
    times = [float(time) for time in row]
    while times and np.isnan(times[-1]):
        times.pop()
    if not times or len(times) % 2 or not all(1 <= a <= b for a, b in pairwise(times)):
        raise body.place.error(
            f"{body.at(rows)} gives the times ({some(times)}). Each actor needs pairs of joining "
            "and leaving, in order, counted in waves from 1. If a column holds ids, set id=."
        )
    return row if isinstance(row, SeenAtWaves) else tuple(times)
