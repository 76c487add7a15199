"""A network observed without gaps: every change of a tie's state, with its time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, replace
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data.histories import actors as people
from siena_like.data.histories import events as tables
from siena_like.data.histories.timeline import SPARSE_PARTS, Timeline
from siena_like.data.labels import is_default, with_ids_as_index
from siena_like.data.matrices import is_graph, to_matrix
from siena_like.data.network import Network
from siena_like.data.panel import Panel
from siena_like.data.states import State, plain, state_space
from siena_like.data.time.clock import Clock
from siena_like.errors import DataError
from siena_like.limits import check_dense

_CLOCK_PARTS = ("offset", "has_nanoseconds")  # saved only where they are in use


class History:
    """Timed changes in the states of ties.

    Parameters
    ----------
    events : DataFrame
        With the columns time, sender, receiver and state (the state entered), in any order of rows;
        or spells, as for `from_spells`. Times are numbers or dates.
    initial : matrix, graph or DataFrame, optional
        The starting network; a table has sender, receiver and state. By default every tie starts in
        the first state.
    states : list or dict, optional
        The states, beginning with that of no tie; 0 and 1 by default. For several layers, a mapping
        from each layer to its states; the tables then have a column layer.
    kind : {"directed", "undirected"}
        Of the network.
    actors : list or int, optional
        Their ids, or their number. By default the row labels of `initial` or of an attribute (0, 1,
        ... where there are none), or else everyone whom the events name.
    transitions : list of pairs or "adjacent", optional
        The (from, to) pairs that can happen. By default all.
    presence : DataFrame or dict, optional
        A table (actor, start, end) or a mapping from actors to (start, end). Actors who are not
        listed are always present. An absent actor's ties are frozen and count in no covariate.
    attributes, attribute_changes : optional
        Each actor's first values, and a table of later ones: time, actor, a column per attribute.
    dyadic : dict, optional
        Constant dyadic covariates, a matrix each.
    start, end : float or date, optional
        The window of observation.
    name : str
        The name of the network in formulas, beside `y`.

    Examples
    --------
    >>> import siena_like as sl
    >>> import pandas as pd
    >>> rows = [(1, "Ann", "Bo", 1), (2, "Bo", "Ann", 1), (5, "Ann", "Bo", 0)]
    >>> sl.History(pd.DataFrame(rows, columns=["time", "sender", "receiver", "state"])).n_events
    3
    """

    __slots__ = ("_timeline",)

    def __init__(
        self,
        events: Any,
        initial: Any = None,
        states: Any = None,
        *,
        kind: str = "directed",
        actors: Any = None,
        transitions: Any = None,
        presence: Any = None,
        attributes: Any = None,
        attribute_changes: Any = None,
        dyadic: Mapping[str, Any] | None = None,
        start: Any = None,
        end: Any = None,
        name: str = "y",
    ) -> None:
        if kind not in ("directed", "undirected"):
            raise DataError(f'A history\'s kind is "directed" or "undirected", not {kind!r}.')
        table = tables.as_table(events)
        spells = "time" not in table
        what = "the spells" if spells else "the events"
        if states is None:
            states = tables.default_states(table)
        space = state_space(states, transitions, kind)
        initial = _as_matrices(initial)
        if isinstance(attributes, pd.DataFrame):
            attributes = _by_actor(attributes, actors, table, initial)
        attributes, dyadic = (
            _named(attributes, "attributes"),
            _as_matrices(_named(dyadic, "dyadic")),
        )
        for clash in attributes.keys() & dyadic.keys() | {name} & {*attributes, *dyadic}:
            raise DataError(f"Two variables have the name {clash!r}. Rename one.")
        ids = _find_actors(actors, table, initial, [*attributes.values(), *dyadic.values()])
        clock = _find_clock(table, what, start)
        window = (
            clock.read_one(start, "start", -np.inf),
            clock.read_one(end, "end", np.inf),
        )
        if window[0] >= window[1]:
            raise DataError(f"The history's start ({start}) must lie before its end ({end}).")

        reader = tables.TableReader(table, what, ids, space)
        network = tables.read_initial(initial, ids, space)
        if not spells:
            entries = tables.event_entries(reader, clock, window)
        elif network.nnz:
            raise DataError(
                "Spells take no initial=. A tie that is there from the outset is a spell with no "
                "start, or one that starts no later than start=."
            )
        else:
            entries, network = tables.spell_entries(reader, clock, window)
        present = people.read_presence(presence, ids, clock)
        self._timeline = Timeline(
            name=str(name),
            actors=ids,
            space=space,
            clock=clock,
            window=window,
            initial=network,
            changes=tables.checked_changes(reader, entries, network, present),
            presence=present,
            attributes=people.read_tracks(attributes, attribute_changes, ids, clock),
            dyadic={key: people.read_dyadic(value, ids, key) for key, value in dyadic.items()},
        )

    @classmethod
    def from_spells(cls, spells: Any, **options: Any) -> History:
        """A history from the times at which ties began and ended.

        Parameters
        ----------
        spells : DataFrame
            With the columns sender, receiver, start, end and perhaps state. A spell with no start,
            or one under way at `start=`, belongs to the starting network. One with no end, or that
            lasts until `end=`, does not end.
        **options
            Those of `History`.

        Examples
        --------
        >>> import siena_like as sl
        >>> import pandas as pd
        >>> spells = pd.DataFrame({"sender": ["Ann"], "receiver": "Bo", "start": 1, "end": 5})
        >>> sl.History.from_spells(spells, start=0, end=9).n_events
        2
        """
        table = tables.as_frame(spells)
        is_rows = not isinstance(spells, pd.DataFrame | Mapping)
        if is_rows and list(table.columns) in ([0, 1, 2, 3], [0, 1, 2, 3, 4]):
            table.columns = [*tables.SPELL_COLUMNS, "state"][: table.shape[1]]
        return cls(table.drop(columns="time", errors="ignore"), **options)

    @property
    def name(self) -> str:
        """The name of the network in formulas."""
        return self._timeline.name

    @property
    def actors(self) -> pd.Index:
        """The actors' ids."""
        return self._timeline.actors

    @property
    def kind(self) -> str:
        """Whether it is "directed" or "undirected"."""
        return self._timeline.space.kind

    @property
    def states(self) -> tuple[State, ...]:
        """The states of a tie, beginning with that of no tie."""
        return self._timeline.space.states

    @property
    def layers(self) -> Mapping[str, tuple[State, ...]]:
        """The states of each layer, if there are several."""
        return MappingProxyType(dict(self._timeline.space.layers))

    @property
    def transitions(self) -> tuple[tuple[State, State], ...]:
        """The allowed (from, to) pairs."""
        return tuple((self.states[i], self.states[j]) for i, j in self._timeline.space.transitions)

    @property
    def n_events(self) -> int:
        """The number of changes."""
        return len(self._timeline.changes.times)

    @property
    def events(self) -> pd.DataFrame:
        """The events in order, each with the state that it left (`previous`)."""
        space, changes = self._timeline.space, self._timeline.changes
        table = pd.DataFrame({"time": self._timeline.clock.show(changes.times)})
        table["sender"] = self.actors.take(changes.senders)
        table["receiver"] = self.actors.take(changes.receivers)
        digits = space.layer_states()
        layer = np.argmax(digits[:, changes.sources] != digits[:, changes.targets], axis=0)
        own = [states for _, states in space.layers] or [space.states]
        names = pd.Index([state for states in own for state in states])
        offset = np.cumsum([0, *map(len, own)])[layer]
        table["state"] = names.take(offset + digits[layer, changes.targets])
        table["previous"] = names.take(offset + digits[layer, changes.sources])
        if space.layers:
            table["layer"] = pd.Index(list(self.layers)).take(layer)
        return table

    def snapshots(self, times: Any) -> Panel:
        """The panel that observes the network at some times.

        Parameters
        ----------
        times : list
            Each wave is taken after any events at its time.

        Examples
        --------
        >>> import siena_like as sl
        >>> history = sl.simulate_history("y ~ recip", {"recip": 1}, actors=10, end=2, seed=1)
        >>> history.snapshots([1, 1.5, 2]).n_waves
        3
        """
        return self._timeline.snapshots(times)

    def to_arrays(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        """JSON values and numeric arrays from which `from_arrays` makes the history again.

        Examples
        --------
        >>> import siena_like as sl
        >>> history = sl.simulate_history("y ~ recip", {"recip": 1}, actors=10, end=2, seed=1)
        >>> meta, arrays = history.to_arrays()
        """
        line = self._timeline
        epoch = line.clock.epoch
        meta = {
            "name": line.name,
            "actors": [plain(actor) for actor in line.actors],
            "kind": self.kind,
            "states": list(self.states),
            "layers": [[name, list(states)] for name, states in line.space.layers],
            "transitions": [list(pair) for pair in self.transitions],
            "epoch": None if epoch is None else epoch.isoformat(),
            "attributes": [[name, track.categories] for name, track in line.attributes.items()],
            "dyadic": list(line.dyadic),
        }
        meta |= {name: value for name in _CLOCK_PARTS if (value := getattr(line.clock, name))}
        return meta, line.arrays() | {"window": np.array(line.window)}

    @classmethod
    def from_arrays(cls, meta: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> History:
        """The history that `to_arrays` described. It is checked as a new one would be.

        Parameters
        ----------
        meta, arrays : dict
            What `to_arrays` returned.

        Examples
        --------
        >>> import siena_like as sl
        >>> history = sl.simulate_history("y ~ recip", {"recip": 1}, actors=10, end=2, seed=1)
        >>> sl.History.from_arrays(*history.to_arrays()).events.equals(history.events)
        True
        """
        n = len(meta["actors"])

        def record(kind: Any, prefix: str) -> Any:
            names = [field.name for field in fields(kind) if field.name != "categories"]
            return kind(*(np.array(arrays[f"{prefix}_{name}"]) for name in names))

        def matrix(prefix: str) -> sparse.csr_array:
            parts = tuple(np.array(arrays[f"{prefix}_{part}"]) for part in SPARSE_PARTS)
            result = sparse.csr_array(parts, shape=(n, n))
            result.check_format()
            return result

        states = dict(meta["layers"]) or meta["states"]
        line = Timeline(
            name=meta["name"],
            actors=people.labels(meta["actors"]),
            space=state_space(states, meta["transitions"], meta["kind"]),
            clock=Clock(
                meta["epoch"] and pd.Timestamp(meta["epoch"]),
                int(meta.get("offset", 0)),
                bool(meta.get("has_nanoseconds")),
            ),
            window=(float(arrays["window"][0]), float(arrays["window"][1])),
            initial=matrix("initial"),
            changes=record(tables.Changes, "changes"),
            presence=record(people.Presence, "presence"),
            attributes={
                name: replace(
                    record(people.Track, f"attribute{k}"),
                    categories=levels and tuple(levels),
                )
                for k, (name, levels) in enumerate(meta["attributes"])
            },
            dyadic={name: matrix(f"dyadic{k}") for k, name in enumerate(meta["dyadic"])},
        )
        _check_positions(line)
        return history_of(line)

    def __repr__(self) -> str:
        return (
            f"History({self.name!r}, {self.kind}, {len(self.actors):,} actors, "
            f"{self.n_events:,} events, states {list(self.states)})"
        )


def timeline_of(history: History) -> Timeline:
    return history._timeline


def history_of(timeline: Timeline) -> History:
    history = History.__new__(History)
    history._timeline = timeline
    return history


def _check_positions(line: Timeline) -> None:
    """Compiled code trusts the arrays, so those from a file are followed through again."""
    changes, n, n_states = line.changes, len(line.actors), len(line.space.states)
    bounded: list[Any] = [
        (a, n) for a in (changes.senders, changes.receivers, line.presence.actors)
    ]
    bounded += [(track.actors, n) for track in line.attributes.values()]
    bounded += [(a, n_states) for a in (changes.sources, changes.targets, line.initial.data)]
    if any(len(a) and not 0 <= a.min() <= a.max() < size for a, size in bounded):
        raise DataError("The saved history is damaged: it names actors or states that it lacks.")
    who, enter, leave = vars(line.presence).values()
    sound = [(enter <= leave).all(), (np.diff(who) >= 0).all(), line.initial.has_canonical_format]
    sound += [((np.diff(who) > 0) | (enter[1:] > leave[:-1])).all()]
    sound += [not line.initial.diagonal().any()]
    sound += [line.space.kind == "directed" or not (line.initial != line.initial.T).nnz]
    for track in line.attributes.values():
        sound += [np.array_equal(track.actors[track.times == -np.inf], np.arange(n))]
    if not all(sound):
        raise DataError("The saved history is damaged: its network or its actors are malformed.")
    table = history_of(line).events.assign(time=changes.times)
    reader = tables.TableReader(table, "the saved events", line.actors, line.space)
    entries = tables.event_entries(reader, Clock(), line.window)
    again = tables.checked_changes(reader, entries, line.initial, line.presence)
    if not all(np.array_equal(value, getattr(changes, key)) for key, value in vars(again).items()):
        raise DataError("The saved history is damaged: its events do not follow from each other.")


def _named(values: Any, what: str) -> dict[str, Any]:
    if values is None:
        return {}
    is_table = isinstance(values, pd.DataFrame) and what == "attributes"
    if not is_table and not isinstance(values, Mapping):
        raise DataError(f"{what} must map names to values.")
    return {str(name): value for name, value in values.items()}


def _by_actor(attributes: pd.DataFrame, given: Any, table: pd.DataFrame, initial: Any) -> Any:
    if "actor" in attributes:
        return attributes.set_index("actor")
    if given is None and initial is None and table.empty:
        return attributes
    return with_ids_as_index(attributes, _find_actors(given, table, initial, []))


def _as_matrices(value: Any) -> Any:
    """A networkx graph, or a Network of one wave, as a labelled matrix; also within a mapping."""
    if isinstance(value, Mapping):
        return {name: _as_matrices(item) for name, item in value.items()}
    if isinstance(value, Network):
        if value.n_waves != 1:
            raise DataError(f"A history takes a Network of one wave, not of {value.n_waves}.")
        cells = value.to_numpy()[0]
        if any(isinstance(state, str) for state in value.states):
            names = dict(enumerate(value.states))
            return pd.DataFrame(cells, value.senders, value.receivers).map(names.get)
        return pd.DataFrame(cells, value.senders, value.receivers)
    if not is_graph(value):
        return value
    matrix = to_matrix(value, "The graph")
    if is_default(matrix.rows) and matrix.codes.dtype != object:
        return sparse.csr_array((matrix.codes, (matrix.i, matrix.j)), shape=matrix.shape)
    check_dense(matrix.shape[0] * matrix.shape[1], "The graph")
    cells = np.zeros(matrix.shape, matrix.codes.dtype)
    cells[matrix.i, matrix.j] = matrix.codes
    return pd.DataFrame(cells, matrix.rows, matrix.columns)


def _find_actors(given: Any, table: pd.DataFrame, initial: Any, covariates: list[Any]) -> pd.Index:
    listed, matrices = [table], []
    if tables.is_tie_list(initial):
        listed.append(initial)
    elif initial is not None:
        matrices = list(initial.values()) if isinstance(initial, Mapping) else [initial]
    per_actor = [pd.Series(v) if isinstance(v, Mapping) else v for v in matrices + covariates]
    per_actor += [matrix.T for matrix in matrices if isinstance(matrix, pd.DataFrame)]
    named = [frame[end] for frame in listed for end in ("sender", "receiver")]
    return people.find_actors(given, per_actor, named)


def _find_clock(table: pd.DataFrame, what: str, start: Any) -> Clock:
    """Dates count from the start of the window, or else from the first of them."""
    columns = [table[name] for name in (["time"] if "time" in table else ["start", "end"])]
    columns = [column for column in columns if column.notna().any()]
    if not columns:
        return Clock.fitting([start], "start")
    clock = Clock.fitting(columns[0], what)
    clock.read([start], "start")
    if clock.epoch is None:
        return clock
    epoch = clock.epoch if start is None else Clock.fitting([start], "start").epoch
    is_fine = any(Clock.fitting(column, what).has_nanoseconds for column in columns[1:])
    is_fine |= clock.has_nanoseconds or bool(epoch and epoch.nanosecond)
    return Clock(epoch or clock.epoch, has_nanoseconds=is_fine)
