"""Tables of events or spells, and a starting network, read into checked arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data.histories.actors import Positions, Presence, locate, square
from siena_like.data.matrices import R_INTEGER_NA
from siena_like.data.states import State, StateSpace, plain
from siena_like.data.time.clock import Clock
from siena_like.data.time.order import follows_time
from siena_like.errors import DataError
from siena_like.messages import warn
from siena_like.numerics import Floats

EVENT_COLUMNS = ("time", "sender", "receiver", "state")
SPELL_COLUMNS = ("sender", "receiver", "start", "end")


@dataclass(frozen=True)
class Changes:
    """Changes of state in the order of time. An undirected tie has the lower actor as sender.

    A tie that changes more than once at one time does so in successive `rounds`.
    """

    times: Floats
    rounds: Positions
    senders: Positions
    receivers: Positions
    sources: NDArray[np.int8]
    targets: NDArray[np.int8]


def as_frame(rows: Any) -> pd.DataFrame:
    """Rows or columns as a table, in which a None does not round the large integers beside it."""
    table = pd.DataFrame(rows)
    if isinstance(rows, Mapping | list | tuple) and not table.columns.has_duplicates:
        floats = table.select_dtypes("float")
        for name in floats.columns[(floats.abs() >= 2**53).any()]:
            table[name] = pd.DataFrame(rows, dtype=object)[name]
    return table


def as_table(events: Any) -> pd.DataFrame:
    """A table with the columns of events or those of spells."""
    usage = (
        f"Events need the columns {', '.join(EVENT_COLUMNS)}; "
        f"spells need {', '.join(SPELL_COLUMNS)}."
    )
    try:
        table = as_frame(events)
    except (TypeError, ValueError):
        raise DataError(f"{usage} To read a file, use read_history.") from None
    if table.shape[1] == 0:
        return pd.DataFrame(columns=list(EVENT_COLUMNS))
    if list(table.columns) == [0, 1, 2, 3]:
        return table.set_axis(list(EVENT_COLUMNS), axis=1)
    needed = EVENT_COLUMNS if "time" in table else SPELL_COLUMNS
    if not set(needed) <= set(table.columns) or table.columns.has_duplicates:
        raise DataError(f"{usage} The table has {', '.join(map(str, table.columns))}.")
    return table


def is_tie_list(initial: Any) -> bool:
    return isinstance(initial, pd.DataFrame) and {"sender", "receiver"} <= set(initial.columns)


def default_states(table: pd.DataFrame) -> Any:
    """States 0 and 1, in each layer if the table has layers. Any others must be declared."""
    if "layer" in table:
        return {str(plain(layer)): [0, 1] for layer in table["layer"].dropna().unique()}
    return [0, 1]


@dataclass(frozen=True)
class TableReader:
    """Turns labels into positions, and names the row of whatever is wrong."""

    table: pd.DataFrame
    what: str
    actors: pd.Index
    space: StateSpace

    def refuse(self, rows: NDArray[Any], problem: str) -> None:
        """Raise for the first of the rows (positions in the table), if there are any."""
        if len(rows) == 0:
            return
        row = int(rows[0])
        known = [c for c in (*EVENT_COLUMNS, "start", "end", "layer") if c in self.table]
        cells = ", ".join(f"{column} {plain(self.table[column].iloc[row])}" for column in known)
        raise DataError(f"Row {self.table.index[row]} of {self.what} ({cells}) {problem}")

    def ties(self) -> tuple[NDArray[np.int64], Positions, Positions]:
        """Each row's dyad (sender * actors + receiver), layer, and state within the layer."""
        ends = [locate(self.actors, self.table[end]) for end in ("sender", "receiver")]
        for end in ("sender", "receiver"):
            is_gap = self.table[end].isin([R_INTEGER_NA])
            self.refuse(np.flatnonzero(is_gap), f"has no {end}.")
        shown = ", ".join(repr(plain(actor)) for actor in self.actors[:3])
        for end, found in zip(("sender", "receiver"), ends, strict=True):
            self.refuse(
                np.flatnonzero(found < 0),
                f"has an unknown actor as {end}. The {len(self.actors)} actors are {shown}, ...; "
                "give their ids with actors=.",
            )
        self.refuse(np.flatnonzero(ends[0] == ends[1]), "is a self-tie. Remove it.")
        if self.space.kind == "undirected":
            ends = [np.minimum(*ends), np.maximum(*ends)]
        layers = self._layers()
        return (
            ends[0].astype(np.int64) * len(self.actors) + ends[1],
            layers,
            self._states(layers),
        )

    def _layers(self) -> Positions:
        names = [name for name, _ in self.space.layers]
        if bool(names) != ("layer" in self.table):
            raise DataError(
                f"With layers, {self.what} must have a column layer, and states must map each "
                'layer to its states, as in {"friend": [0, 1], "advice": [0, 1]}.'
            )
        if not names:
            return np.zeros(len(self.table), np.int32)
        layers = locate(pd.Index(names), self.table["layer"])
        self.refuse(np.flatnonzero(layers < 0), f"has an unknown layer. The layers are {names}.")
        return layers

    def _states(self, layers: Positions) -> Positions:
        found = np.ones(len(layers), np.int32)
        for layer, states in enumerate(_states_by_layer(self.space)):
            rows = np.flatnonzero(layers == layer)
            if "state" in self.table:
                found[rows] = locate(pd.Index(states, dtype=object), self.table["state"].iloc[rows])
            elif len(states) > 2:
                raise DataError(f"With more than two states, {self.what} need a column state.")
            self.refuse(
                rows[found[rows] < 0],
                f"has an unknown state. The states are {list(states)}; see states=.",
            )
        return found


def _states_by_layer(space: StateSpace) -> list[tuple[State, ...]]:
    return [states for _, states in space.layers] or [space.states]


def _strides(space: StateSpace) -> NDArray[np.int64]:
    """What one step in each layer adds to the position of the combined state."""
    sizes = [len(states) for states in _states_by_layer(space)]
    return np.cumprod([1, *sizes[:0:-1]])[::-1]


def network_of(dyads: NDArray[Any], states: NDArray[Any], n: int, kind: str) -> sparse.csr_array:
    """A matrix of positions of states. Undirected dyads are given once and stored twice."""
    matrix = sparse.csr_array((states.astype(np.int8), np.divmod(dyads, n)), shape=(n, n))
    matrix = sparse.csr_array(matrix + matrix.T) if kind == "undirected" else matrix
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def read_initial(initial: Any, actors: pd.Index, space: StateSpace) -> sparse.csr_array:
    """The starting network: nothing, a table of ties, a matrix, or a matrix for each layer."""
    n, strides = len(actors), _strides(space)
    if initial is None:
        return sparse.csr_array((n, n), dtype=np.int8)
    if is_tie_list(initial):
        reader = TableReader(initial, "the initial ties", actors, space)
        dyads, layers, states = reader.ties()
        cells = pd.DataFrame({"dyad": dyads, "layer": layers, "state": states}).drop_duplicates()
        clashes = cells.index[cells.duplicated(["dyad", "layer"])].to_numpy()
        reader.refuse(clashes, "gives a second state to one tie.")
        once = cells.index.to_numpy()
        return network_of(dyads[once], (states * strides[layers])[once], n, space.kind)
    if not space.layers:
        return _read_matrix(initial, actors, space.states, space.kind, "initial")
    names = [name for name, _ in space.layers]
    if not isinstance(initial, Mapping) or not set(initial) <= set(names):
        raise DataError(f"With layers, initial must map layers ({', '.join(names)}) to matrices.")
    total = sparse.csr_array((n, n), dtype=np.int8)
    for (name, own), stride in zip(space.layers, strides.tolist(), strict=True):
        if name in initial:
            what = f"initial[{name!r}]"
            total = total + stride * _read_matrix(initial[name], actors, own, space.kind, what)
    return total


def _read_matrix(
    matrix: Any, actors: pd.Index, states: tuple[State, ...], kind: str, what: str
) -> sparse.csr_array:
    values = square(matrix, actors, what)
    if sparse.issparse(values) and states[0] == 0:
        cells = values.tocoo()
        rows, columns, cell_values = cells.row, cells.col, cells.data
    else:
        values = values.toarray() if sparse.issparse(values) else values
        rows, columns = np.nonzero(pd.DataFrame(values).ne(states[0]).to_numpy())
        cell_values = values[rows, columns]
    found = locate(pd.Index(states, dtype=object), cell_values)
    dyad = rows != columns
    if (found[~dyad] > 0).any() and states[0] == 0:
        warn(f"The diagonal of {what} holds self-ties, which are left out.")
    if (found[dyad] < 0).any():
        cell = np.flatnonzero(dyad & (found < 0))[0]
        raise DataError(
            f"{what} has {plain(cell_values[cell])!r} in the row of {actors[rows[cell]]} and the "
            f"column of {actors[columns[cell]]}. Every tie must start in one of the states "
            f"{list(states)}; declare others with states=."
        )
    n = len(actors)
    network = network_of((rows.astype(np.int64) * n + columns)[dyad], found[dyad], n, "directed")
    if kind == "undirected" and (unequal := (network != network.T).tocoo()).nnz:
        pair = f"{actors[unequal.row[0]]} and {actors[unequal.col[0]]}"
        raise DataError(f"The history is undirected, but {what} is not symmetric for {pair}.")
    return network


@dataclass(frozen=True)
class WrittenChanges:
    """Changes as written: not yet sorted or checked. `rows` are positions in the table."""

    rows: NDArray[np.intp]
    times: Floats
    dyads: NDArray[np.int64]
    layers: Positions
    states: Positions


def event_entries(reader: TableReader, clock: Clock, window: tuple[float, float]) -> WrittenChanges:
    times = clock.read(reader.table["time"], reader.what)
    reader.refuse(np.flatnonzero(~np.isfinite(times)), "has no time.")
    for name in reader.table.columns if clock.epoch is None else []:
        is_unit = str(name).lower() in ("date", "day", "week", "month", "year")
        if is_unit and not follows_time(reader.table[name].to_numpy(), times):
            warn(
                f"The events are ordered by the column time alone, and {name!r} does not follow "
                "that order. If it is part of the time, make one column of both; if not, drop it."
            )
    reader.refuse(np.flatnonzero(times < window[0]), "lies before the history's start.")
    reader.refuse(np.flatnonzero(times > window[1]), "lies after the history's end.")
    return WrittenChanges(np.arange(len(times)), times, *reader.ties())


def spell_entries(
    reader: TableReader, clock: Clock, window: tuple[float, float]
) -> tuple[WrittenChanges, sparse.csr_array]:
    """The changes that spells make within the window, and the ties under way at its start."""
    dyads, layers, states = reader.ties()
    first = clock.read(reader.table["start"], reader.what)
    last = clock.read(reader.table["end"], reader.what)
    first[np.isnan(first)], last[np.isnan(last)] = -np.inf, np.inf
    reader.refuse(np.flatnonzero(last < first), "ends before it starts.")
    rows = np.lexsort((last, first, layers, dyads))
    same_tie = (np.diff(dyads[rows]) == 0) & (np.diff(layers[rows]) == 0)
    for at in np.flatnonzero(same_tie & (first[rows][1:] < last[rows][:-1]))[:1]:
        other = reader.table.index[rows[at]]
        reader.refuse(rows[at + 1 :], f"overlaps the spell of the same tie in row {other}.")
    # Where one spell ends as the next begins, the tie does not pass through the first state.
    meets = same_tie & (first[rows][1:] == last[rows][:-1])
    follows, is_followed = np.zeros((2, len(rows)), bool)
    follows[rows[1:]], is_followed[rows[:-1]] = meets, meets
    before = np.zeros(len(rows), np.int32)
    before[rows[1:]] = states[rows[:-1]]
    begins = (states != before * follows) & (first > window[0]) & (first <= window[1])
    ends = (states > 0) & ~is_followed & (last > window[0]) & (last < window[1])
    happens = np.column_stack([begins, ends])[rows].ravel()
    times = np.column_stack([first, last])[rows].ravel()[happens]
    reached = np.column_stack([states, 0 * states])[rows].ravel()[happens]
    origin = np.repeat(rows, 2)[happens]
    early = (first <= window[0]) & (last > window[0])
    combined = (states * _strides(reader.space)[layers])[early]
    return (
        WrittenChanges(origin, times, dyads[origin], layers[origin], reached),
        network_of(dyads[early], combined, len(reader.actors), reader.space.kind),
    )


def checked_changes(
    reader: TableReader, entries: WrittenChanges, initial: sparse.csr_array, presence: Presence
) -> Changes:
    """Follow each tie through time, and refuse the first entry that contradicts the history."""
    space, n = reader.space, len(reader.actors)
    order = np.lexsort((entries.times, entries.dyads))
    dyads, times, layers = (
        entries.dyads[order],
        entries.times[order],
        entries.layers[order],
    )
    senders, receivers = (part.astype(np.int32) for part in np.divmod(dyads, n))
    place = np.arange(len(order))
    fresh = np.diff(dyads, prepend=-1) != 0
    opening = np.maximum.accumulate(place * fresh)
    starting = initial[senders, receivers] if len(order) else np.zeros(0, np.int8)
    targets = np.zeros(len(order), np.int8)
    for layer, stride in enumerate(_strides(space)):
        last_set = np.maximum.accumulate(np.where(layers == layer, place, -1))
        unset = space.layer_states()[layer][starting]
        targets += stride * np.where(last_set >= opening, entries.states[order][last_set], unset)
    sources = np.where(fresh, starting, np.roll(targets, 1)).astype(np.int8)
    later = fresh | (times != np.roll(times, 1))
    rounds = (place - np.maximum.accumulate(place * later)).astype(np.int32)

    by_time = np.lexsort((dyads, rounds, times))
    columns: list[Any] = [times, rounds, senders, receivers, sources, targets]
    changes = Changes(*(column[by_time] for column in columns))
    _refuse_contradictions(reader, entries.rows[order][by_time], changes, presence)
    return changes


def _refuse_contradictions(
    reader: TableReader, rows: NDArray[np.intp], changes: Changes, presence: Presence
) -> None:
    space = reader.space
    once = " An undirected tie is listed once, not in both directions."
    reader.refuse(
        rows[changes.sources == changes.targets],
        "changes a tie to the state that it is already in. Check the earlier rows and initial=."
        + once * (space.kind == "undirected"),
    )
    allowed = np.zeros((len(space.states),) * 2, bool)
    allowed[tuple(np.transpose(space.transitions))] = True
    for at in np.flatnonzero(~allowed[changes.sources, changes.targets])[:1]:
        move = f"{space.states[changes.sources[at]]}->{space.states[changes.targets[at]]}"
        reader.refuse(rows[at:], f"makes the forbidden transition {move}. See transitions=.")
    if np.isfinite(presence.enter).any() or np.isfinite(presence.leave).any():
        for ends in (changes.senders, changes.receivers):
            for at in np.flatnonzero(~presence.covers(ends, changes.times))[:1]:
                actor = plain(reader.actors[ends[at]])
                reader.refuse(rows[at:], f"involves {actor!r}, who is absent then. See presence=.")
