"""Event histories from tables of events or of spells."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.dyads import cells_of
from siena_like.data.history import History
from siena_like.errors import DataError
from siena_like.io import tie_lists
from siena_like.io.attribute_columns import read_column
from siena_like.io.attributes import read_attributes, read_ids
from siena_like.io.cells import MISSING_TEXT, actor_id, code, each, is_whole, listed
from siena_like.io.dates import read_times
from siena_like.io.graph_files import read_listings
from siena_like.io.listing import ID_NAMES, Naming, Request, doubt_ids
from siena_like.io.networks import read_dyadic, read_network
from siena_like.io.notes import recording, shown, some
from siena_like.io.presence import JOIN_NAMES, LEAVE_NAMES
from siena_like.io.sources import Source
from siena_like.io.table import Table
from siena_like.io.text import FilePath

TIME_NAMES = ("time", "date", "timestamp", "datetime", "t", "when", "eventtime", "day", "year")
START_NAMES = ("start", "onset", "begin", "starttime", "startdate", "startyear", "styear", "since")
END_NAMES = ("end", "terminus", "stop", "endtime", "enddate", "endyear", "until")
STATE_NAMES = ("state", "newstate", "tostate", "status", "value", "replace", "tie")
HISTORY_OPTIONS = tuple(inspect.signature(History).parameters)[3:]


def read_history(
    path: FilePath,
    initial: Any = None,
    states: Any = None,
    *,
    time: str | None = None,
    spells: Sequence[str] | None = None,
    sender: str | None = None,
    receiver: str | None = None,
    state: str | bool | None = None,
    layer: str | None = None,
    day_first: bool | None = None,
    **options: Any,
) -> History:
    """Read a table of events (time, sender, receiver, state) or of spells (with start and end).

    Args:
        path: The file.
        initial, states: As for `History`.
        time, sender, receiver, state, layer: The names of the columns, if they are unusual.
        spells: The names of the start and end columns of a table of spells.
        day_first: Whether 01/02/2024 is in February, if no date in the file tells.
        **options: Those of `History`, and encoding, separator, decimal, header, skip, sheet and
            objects. `initial`, `actors`, `presence`, `attributes`, `attribute_changes` and the
            values of `dyadic` may be paths.
    """
    passed = {name: options.pop(name) for name in HISTORY_OPTIONS if name in options}
    request = Request(
        sender=sender, receiver=receiver, columns=[c for c in (time, state) if isinstance(c, str)]
    )
    body = tie_lists.list_body(Source(path, options).table(), request)
    if not body.header and body.width == 4 and not any((time, spells, sender, receiver, state)):
        body.place.warn(
            "there is no header, so the columns were read as time, sender, receiver, state. "
            'If not, name them, as in time="V3".'
        )
        body = replace(body, names=("time", "sender", "receiver", "state"))
    if _is_path(passed.get("actors")):
        passed["actors"] = read_ids(passed["actors"])
    roster: Any = passed.get("actors")
    known = frozenset(map(actor_id, roster)) if pd.api.types.is_list_like(roster) else frozenset()
    at = _find_columns(body, time, spells, sender, receiver, state, layer)
    clock = [role for role in at if role in ("time", "start", "end")]
    times = read_times(body, [at[role] for role in clock], day_first)
    events = pd.DataFrame(dict(zip(clock, times, strict=True)))
    events[["sender", "receiver"]] = _actors(body, [at["sender"], at["receiver"]], known)
    if "state" in at:
        events["state"] = _states(body, at["state"], states)
    if "layer" in at:
        events["layer"] = body.cells[:, at["layer"]]
    if _is_path(initial):
        initial = _initial(initial, states, passed)
    passed |= _side_tables(passed, day_first)
    try:
        return History(events.set_axis(body.lines), initial, states, **passed)
    except DataError as error:
        raise body.place.error(str(error)) from None


def _is_path(value: Any) -> bool:
    return isinstance(value, str | PathLike)


def _find_columns(
    body: Table,
    time: str | None,
    spells: Sequence[str] | None,
    sender: str | None,
    receiver: str | None,
    state: str | bool | None,
    layer: str | None,
) -> dict[str, int]:
    if spells is not None and (time or len(listed(spells)) != 2):
        raise body.place.error("spells= takes the start and end columns, and excludes time=.")
    start, end = listed(spells) or (None, None)
    at = {
        "start": body.find("spells", start, START_NAMES),
        "end": body.find("spells", end, END_NAMES),
    }
    if time or None in at.values():
        at = {"time": body.find("time", time, TIME_NAMES)}
    dyad = tie_lists.find_dyad(body, sender, receiver)
    pairs = [s for s in tie_lists.slot_series(body.names) if len(s) == 2]
    if dyad is None and len(pairs) == 1 and not sender and not receiver:
        first, second = sorted(pairs[0], key=body.names.__getitem__)
        dyad = first, second
    at["sender"], at["receiver"] = dyad or (None, None)
    if "time" in at or state is not False:
        at["state"] = body.find("state", state, STATE_NAMES)
    at["layer"] = body.find("layer", layer, ("layer",))
    needed = ["sender", "receiver", *(["time", "state"] if "time" in at else [])]
    if lacking := [role for role in needed if at[role] is None]:
        raise body.place.error(
            f"none of the columns ({some(body.names, 12)}) is known as the {' or '.join(lacking)}. "
            f"Name it with {' and '.join(f'{role}=' for role in lacking)}, "
            "or the start and end of spells with spells=."
        )
    found = {role: k for role, k in at.items() if k is not None}
    if len(set(found.values())) < len(found):
        raise body.place.error("one column is named for two purposes.")
    roles = ", ".join(f"{role} {shown(body.names[k])}" for role, k in found.items())
    body.place.note(f"{'events' if 'time' in at else 'spells'}: {roles}")
    tie_lists.report_unused(body, list(found.values()), "")
    if body.separator == " ":
        body.require_whole_rows(body.width)
    return found


def _actors(body: Table, columns: list[int], known: frozenset[str]) -> np.ndarray:
    found = [tie_lists.actor_column(body, k, known) for k in columns]
    is_empty = np.any([empty for _, empty in found], axis=0)
    if is_empty.any():
        raise body.place.error(f"an actor's id is missing on {body.at(is_empty)}. Fill it in.")
    ids = np.column_stack([ids for ids, _ in found])
    if not known:
        doubt_ids(list(pd.unique(ids.ravel())), body.place)
    return each(int, ids, np.int64) if each(is_whole, ids, bool).all() else ids


def _states(body: Table, column: int, states: Any) -> np.ndarray:
    """Each cell as the state that the caller gave for it, or as its number or text."""
    groups = states.values() if isinstance(states, Mapping) else [states]
    given = {code(state): state for group in groups for state in listed(group)}
    words = frozenset(c for c in given if isinstance(c, str))

    def state(cell: str) -> Any:
        if cell not in words and (not cell or cell in MISSING_TEXT):
            return None
        value = body.value(cell)
        value = cell if cell in words or value != value else value
        whole = int(value) if isinstance(value, float) and value.is_integer() else value
        return given.get(value, whole)

    return each(state, body.cells[:, column])


def _initial(path: FilePath, states: Any, passed: dict[str, Any]) -> pd.DataFrame:
    """The starting network as a table of ties. A roster in the file becomes the actors."""
    if isinstance(states, Mapping):
        raise DataError("With layers, give initial= as a DataFrame, not a path.")
    actors, kind = passed.get("actors"), passed.get("kind", "directed")
    source = Source(path)
    network = read_network(path, kind, states=states, actors=actors, structural=False)
    if network.n_waves > 1 or network.waves[0].missing.any():
        raise source.place.error("a starting network is one wave with no missing ties.")
    ids = network.senders
    if actors is None and not _is_edge_list(source, states):
        if ids.equals(pd.RangeIndex(len(ids))):
            source.place.warn("it has no names, so its actors are 1, 2, ... If not, set actors=.")
            ids = ids + 1
        passed["actors"] = ids
    i, j = cells_of(network.waves[0].values)
    codes = np.array(network.states, dtype=object)[network.waves[0].values.data]
    once = (i < j) | (kind == "directed")
    return pd.DataFrame({"sender": ids[i], "receiver": ids[j], "state": codes})[once]


def _is_edge_list(source: Source, states: Any) -> bool:
    words = frozenset(state for state in listed(states) if isinstance(state, str))
    with recording():
        return read_listings(source, Request(words=words))[0].naming is Naming.MENTIONS


def _side_tables(passed: Mapping[str, Any], day_first: bool | None) -> dict[str, Any]:
    read: dict[str, Any] = {}
    if _is_path(passed.get("attributes")):
        read["attributes"] = read_attributes(passed["attributes"], wave=False)
    if _is_path(passed.get("presence")):
        clock: dict[str, Sequence[str]] = {"start": JOIN_NAMES, "end": LEAVE_NAMES}
        read["presence"] = _by_actor(passed["presence"], clock, day_first)[["actor", *clock]]
    if _is_path(passed.get("attribute_changes")):
        clock = {"time": TIME_NAMES}
        read["attribute_changes"] = _by_actor(passed["attribute_changes"], clock, day_first)
    if isinstance(passed.get("dyadic"), Mapping):
        read["dyadic"] = {
            name: _covariate(value, passed.get("actors")) if _is_path(value) else value
            for name, value in passed["dyadic"].items()
        }
    return read


def _covariate(path: FilePath, actors: Any) -> Any:
    covariate = read_dyadic(path, actors=actors)
    if covariate.changing:
        raise DataError(f"{path}: a history's dyadic covariate is one matrix.")
    matrix = covariate._matrices[0]
    if isinstance(matrix.rows, pd.RangeIndex) and matrix.rows.start == 0:
        return covariate.to_numpy()
    return pd.DataFrame(covariate.to_numpy(), matrix.rows, matrix.columns)


def _by_actor(
    path: FilePath, clock: Mapping[str, Sequence[str]], day_first: bool | None
) -> pd.DataFrame:
    """A table with a column of actors, columns of times, and perhaps values."""
    body = Source(path).table().body(True)
    found = {
        role: body.find(role, None, usual) for role, usual in {"actor": ID_NAMES, **clock}.items()
    }
    at = [k for k in found.values() if k is not None]
    if len(at) < len(found):
        raise body.place.error(f"it needs a header with the columns {some(found)}.")
    frame = pd.DataFrame(dict(zip(clock, read_times(body, at[1:], day_first), strict=True)))
    frame["actor"] = _actors(body, at[:1], frozenset())[:, 0]
    for k in (k for k in range(body.width) if k not in at and body.names[k]):
        frame[body.names[k]] = read_column(body, k, set(), as_text=False)
    return frame.set_axis(body.lines)
