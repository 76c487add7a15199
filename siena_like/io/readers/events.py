"""Event histories from tables of events, spells or contacts."""

import inspect
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.dyads import cells_of
from siena_like.data.histories.contacts import join_contacts
from siena_like.data.histories.history import History
from siena_like.data.time.clock import parse_times
from siena_like.errors import DataError
from siena_like.io.files.cells import MISSING_TEXT, actor_id, as_list, code, each, is_whole
from siena_like.io.files.notes import recording
from siena_like.io.files.packed import within_memory
from siena_like.io.files.text import FilePath
from siena_like.io.layouts import tie_lists
from siena_like.io.layouts.graph_files import read_listings
from siena_like.io.layouts.listing import Naming, Request, doubt_ids
from siena_like.io.readers.attribute_columns import read_column
from siena_like.io.readers.attributes import read_attributes, read_ids
from siena_like.io.readers.networks import read_dyadic, read_network
from siena_like.io.readers.presence import JOIN_NAMES, LEAVE_NAMES
from siena_like.io.tables.column_names import ID_NAMES
from siena_like.io.tables.event_times import TIME_NAMES, doubt_unused, read_clock, time_columns
from siena_like.io.tables.sources import Source, open_sources
from siena_like.io.tables.table import Table
from siena_like.messages import shown, some

START_NAMES = ("start", "onset", "begin", "starttime", "startdate", "startyear", "styear", "since")
END_NAMES = ("end", "terminus", "stop", "endtime", "enddate", "endyear", "until")
STATE_NAMES = ("state", "newstate", "tostate", "status", "value", "replace", "tie")
_OFF_UTC = re.compile(r":\d\d(\.\d+)? ?([A-Za-z]+ ?)?[+-](?!00:?(00)?\b)\d")
_CONTACTS = (
    "Contacts are moments, not changes of state: to turn them into spells, say with duration= how "
    "long each keeps its tie, or with gap= the longest pause within a spell."
)
HISTORY_OPTIONS = tuple(inspect.signature(History).parameters)[3:]


@within_memory()
def read_history(
    path: FilePath | pd.DataFrame,
    initial: Any = None,
    states: Any = None,
    *,
    time: str | Sequence[str] | None = None,
    spells: Sequence[str | Sequence[str]] | None = None,
    sender: str | None = None,
    receiver: str | None = None,
    state: str | bool | None = None,
    layer: str | None = None,
    day_first: bool | None = None,
    duration: float | str | timedelta | None = None,
    gap: float | str | timedelta | None = None,
    **options: Any,
) -> History:
    """Read a table of events (time, sender, receiver, state), of spells, or of contacts.

    Parameters
    ----------
    path : path or DataFrame
        The table.
    initial, states
        As for `History`.
    time, sender, receiver, state, layer : str, optional
        The names of the columns, if they are unusual. `time` may list several, such as `["date",
        "time"]` or `["year", "month", "day"]`.
    spells : pair of str, optional
        The start and end columns of a table of spells; each may be a list likewise.
    day_first : bool, optional
        Whether 01/02/2024 is in February, if no date in the file tells.
    duration : float or str, optional
        For a list of contacts (time, sender, receiver), how long each keeps its tie: a number, a
        length such as "20s" if the times are dates, or the name of a column.
    gap : float or str, optional
        Contacts or spells of one tie that are no further apart than this are one spell.
    **options
        Those of `History`, and the file options of `read_network`. `initial`, `actors`, `presence`,
        `attributes`, `attribute_changes` and the values of `dyadic` may be paths.

    Returns
    -------
    History

    Examples
    --------
    >>> import siena_like as sl
    >>> from pathlib import Path
    >>> _ = Path("calls.csv").write_text("time,sender,receiver\\n1,a,b\\n4,b,c")
    >>> sl.read_history("calls.csv", duration=2, start=0, end=9).n_events
    4
    """
    passed = {name: options.pop(name) for name in HISTORY_OPTIONS if name in options}
    is_joined = duration is not None or gap is not None
    named = [c for c in (*as_list(time), state) if isinstance(c, str)]
    request = Request(sender=sender, receiver=receiver, columns=named)
    is_frame = isinstance(path, pd.DataFrame)
    source = open_sources(path, options)[0] if is_frame else Source(path, options)
    body = tie_lists.list_body(source.table(), request)
    is_bare = not any((time, spells, sender, receiver, state, is_joined))
    if not body.header and body.width == 4 and is_bare:
        body.place.warn(
            "there is no header, so the columns were read as time, sender, receiver, state. "
            'If not, name them, as in time="V3".'
        )
        body = replace(body, names=("time", "sender", "receiver", "state"))
    if _is_path(passed.get("actors")):
        passed["actors"] = read_ids(passed["actors"])
    roster: Any = passed.get("actors")
    known = frozenset(map(actor_id, roster)) if pd.api.types.is_list_like(roster) else frozenset()
    clock = _find_times(body, time, spells)
    at = _find_columns(body, clock, sender, receiver, state, layer, is_joined)
    if isinstance(duration, str) and duration in body.names:
        at["duration"] = body.names.index(duration)
    _report(body, clock, at)
    times = read_clock(body, list(clock.values()), day_first)
    if time is None and spells is None:
        taken = {*at.values(), *(k for columns in clock.values() for k in columns)}
        for (role, columns), read in zip(clock.items(), times, strict=True):
            doubt_unused(body, role, columns, taken, read)
    events = pd.DataFrame(dict(zip(clock, times, strict=True)))
    events[["sender", "receiver"]] = _actors(body, [at["sender"], at["receiver"]], known)
    if "state" in at:
        events["state"] = _states(body, at["state"], states)
    if "layer" in at:
        events["layer"] = body.cells[:, at["layer"]]
    if _is_path(initial):
        initial = _initial(initial, states, passed)
    passed |= _side_tables(passed, day_first)
    events = events.set_axis(body.lines)
    if "duration" in at:
        duration = _durations(body, at["duration"], times[0].dtype.kind == "M")
    try:
        if _has_zone(events):
            events, passed = _without_zone(events), _in_utc(passed, body)
        if is_joined:
            events = _joined(events, initial, duration, gap, passed.get("kind", "directed"))
        return History(events, initial, states, **passed)
    except DataError as error:
        raise body.place.error(str(error)) from None


def _joined(events: pd.DataFrame, initial: Any, duration: Any, gap: Any, kind: str) -> Any:
    if duration is not None and "time" not in events:
        raise DataError(
            "duration= is for contacts, and these rows have a start and an end. Leave it out, or "
            "name the column of the contacts' times with time=."
        )
    if initial is not None:
        raise DataError("contacts and spells take no initial=: they say when each tie is there.")
    return join_contacts(events, duration, gap, kind)


def _durations(body: Table, column: int, is_dated: bool) -> pd.Series:
    if not is_dated:
        return pd.Series(body.numbers(column), body.lines)
    return pd.Series(body.cells[:, column], body.lines)


def _has_zone(table: pd.DataFrame) -> bool:
    return any(isinstance(kind, pd.DatetimeTZDtype) for kind in table.dtypes)


def _without_zone(table: pd.DataFrame) -> pd.DataFrame:
    zoned = table.select_dtypes("datetimetz")
    return table.assign(**{name: zoned[name].dt.tz_convert(None) for name in zoned})


def _in_utc(passed: dict[str, Any], body: Table) -> dict[str, Any]:
    """The other times of a history whose events were converted to UTC, converted likewise."""
    converted, local = dict(passed), []
    for name in ("start", "end"):
        if passed.get(name) is not None:
            moment = parse_times([passed[name]], name).to_frame("time")
            converted[name] = _without_zone(moment)["time"].iloc[0]
            local += [] if _has_zone(moment) else [name]
    for name in ("presence", "attribute_changes"):
        if isinstance(table := passed.get(name), pd.DataFrame):
            clock = table.columns.intersection(["time"] if name != "presence" else ["start", "end"])
            table = table.assign(**{role: parse_times(table[role], name) for role in clock})
            converted[name] = _without_zone(table)
            local += [] if _has_zone(table) else [name]
    if local and each(lambda cell: bool(_OFF_UTC.search(cell)), body.cells, bool).any():
        body.place.warn(
            f"the times were converted to UTC, and those of {' and '.join(local)} have no time "
            "zone, so they were read as UTC too. If they are local times, add their offset."
        )
    return converted


def _is_path(value: Any) -> bool:
    return isinstance(value, str | PathLike)


def _find_times(body: Table, time: Any, spells: Any) -> dict[str, list[int]]:
    """The columns of the time, or of the start and the end."""
    if spells is not None and (time or len(as_list(spells)) != 2):
        raise body.place.error("spells= takes the start and end columns, and excludes time=.")
    start, end = as_list(spells) or (None, None)
    if not time:
        clock = {
            "start": time_columns(body, "start", "spells", start, START_NAMES),
            "end": time_columns(body, "end", "spells", end, END_NAMES),
        }
        if all(clock.values()):
            return clock
    return {"time": time_columns(body, "time", "time", time or None, TIME_NAMES)}


def _find_columns(
    body: Table,
    clock: dict[str, list[int]],
    sender: str | None,
    receiver: str | None,
    state: str | bool | None,
    layer: str | None,
    is_joined: bool,
) -> dict[str, int]:
    at: dict[str, int | None] = {}
    dyad = tie_lists.find_dyad(body, sender, receiver)
    pairs = [s for s in tie_lists.slot_series(body.names) if len(s) == 2]
    if dyad is None and len(pairs) == 1 and not sender and not receiver:
        first, second = sorted(pairs[0], key=body.names.__getitem__)
        dyad = first, second
    at["sender"], at["receiver"] = dyad or (None, None)
    at["state"] = body.find("state", state, STATE_NAMES)
    at["layer"] = body.find("layer", layer, ("layer",))
    lacking = [role for role in clock if not clock[role]]
    lacking += [role for role in ("sender", "receiver") if at[role] is None]
    is_stateless = "time" in clock and at["state"] is None and not is_joined
    advice = _CONTACTS if is_stateless else ""
    if lacking:
        lacking += ["state"] * (is_stateless and state is not False)
        spells = ", or the start and end of spells with spells=" * ("time" in lacking)
        raise body.place.error(
            f"none of the columns ({some(body.names, 12)}) is known as the {' or '.join(lacking)}. "
            f"Name it with {' and '.join(f'{role}=' for role in lacking)}{spells}. {advice}".strip()
        )
    if is_stateless:
        naming = "If a column holds the state that the tie enters, name it with state=. "
        raise body.place.error(
            f"none of the columns ({some(body.names, 12)}) is known as the state. "
            f"{naming * (state is not False)}{advice}"
        )
    if is_joined and "time" in clock and state is None and (k := at.pop("state")) is not None:
        body.place.warn(
            f"every row was read as a contact, whatever {shown(body.names[k])} holds. To confirm "
            "that, set state=False; if it is the tie's state during the contact, name it in state=."
        )
    return {role: k for role, k in at.items() if k is not None}


def _report(body: Table, clock: dict[str, list[int]], at: dict[str, int]) -> None:
    found = clock | {role: [k] for role, k in at.items()}
    used = [k for columns in found.values() for k in columns]
    is_shared_date = len(clock) == 2 and all(len(columns) > 1 for columns in clock.values())
    shared = set(clock["start"]) & set(clock["end"]) if is_shared_date else set()
    if len(set(used)) + len(shared) < len(used):
        raise body.place.error("one column is named for two purposes.")
    roles = ", ".join(f"{role} {some(body.names[k] for k in ks)}" for role, ks in found.items())
    what = "spells" if "start" in clock else "events" if "state" in at else "contacts"
    body.place.note(f"{what}: {roles}")
    tie_lists.report_unused(body, used, "")
    if body.separator == " ":
        body.require_whole_rows(body.width)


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
    given = {code(state): state for group in groups for state in as_list(group)}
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
    words = frozenset(state for state in as_list(states) if isinstance(state, str))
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
    actor = body.find("actor", None, ID_NAMES)
    found = {role: time_columns(body, role, role, None, usual) for role, usual in clock.items()}
    if actor is None or not all(found.values()):
        raise body.place.error(f"it needs a header with the columns {some(['actor', *found])}.")
    at = [actor, *(k for columns in found.values() for k in columns)]
    times = read_clock(body, list(found.values()), day_first)
    frame = pd.DataFrame(dict(zip(clock, times, strict=True)))
    frame["actor"] = _actors(body, at[:1], frozenset())[:, 0]
    for k in (k for k in range(body.width) if k not in at and body.names[k]):
        frame[body.names[k]] = read_column(body, k, set(), as_text=False)
    return frame.set_axis(body.lines)
