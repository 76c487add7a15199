"""A graph from any format, and its way to waves of ties and a table of vertex attributes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.io.files.cells import Cells, actor_id, each, key, number, to_cell
from siena_like.io.files.notes import Place
from siena_like.io.layouts.listing import Listing, Naming, Request, require_distinct
from siena_like.io.tables.column_names import WAVE_NAMES
from siena_like.io.tables.table import Table
from siena_like.io.tables.typed import from_frame
from siena_like.io.tables.waves import order_waves
from siena_like.messages import some

_MODE_NAMES = ("bipartite", "type")


@dataclass(frozen=True)
class ForeignGraph:
    """Edge k runs from vertex `ends[k, 0]` to `ends[k, 1]`, both counted from 0."""

    place: Place
    layout: str  # what messages call it
    ids: list[str]
    ends: NDArray[np.intp]
    is_directed: Any  # for all edges, or for each
    edges: Mapping[str, Any] = field(default_factory=dict)  # columns; None where there is no value
    vertices: Mapping[str, Any] = field(default_factory=dict)
    naming: Naming = Naming.ROSTER
    other_ids: list[str] | None = None  # where vertices have both a number and a name
    has_own_names: bool = True  # False if the ids may only be what a program fills in
    senders: int | None = None  # the size of the first mode, if the format states it; 0 for one
    lines: Any = None  # of the edges, if not their numbers
    is_missing: Any = False  # for all edges, or for each
    is_one_time: bool = False  # whether it was cut from a graph that changes


def edge_ends(pairs: Any) -> NDArray[np.intp]:
    return np.array(pairs, dtype=np.intp).reshape(-1, 2)


def columns_of(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def naming_attribute(vertices: Mapping[str, Any], candidates: Sequence[str]) -> str | None:
    """The first of these attributes that gives each vertex a name of its own."""
    for candidate in candidates:
        for name in (name for name in vertices if name.lower() == candidate):
            values = list(vertices[name])
            is_whole = all(np.isscalar(value) and not pd.isna(value) for value in values)
            if is_whole and len(set(map(actor_id, values)) - {""}) == len(values):
                return name
    return None


def attribute_table(graph: ForeignGraph) -> Table:
    """The vertex attributes, with the ids as row names if there are any."""
    columns = {}
    for name, values in graph.vertices.items():
        if any(isinstance(value, list | tuple | dict | np.ndarray) for value in values):
            graph.place.warn(f"the vertex attribute {name!r} holds lists and was left out.")
        else:
            columns[name] = pd.Series(values).reset_index(drop=True)
    if not columns:
        raise graph.place.error(f"the vertices of this {graph.layout} have no attributes.")
    frame = pd.DataFrame(columns)
    if graph.naming is Naming.ROSTER:
        frame.index = pd.Index(graph.ids, dtype=object)
    return from_frame(frame, graph.place)


def graph_listings(graph: ForeignGraph, request: Request) -> list[Listing]:
    """One wave, or one for each value of a tie attribute."""
    for argument in ("layout", "sender", "receiver", "columns"):
        if getattr(request, argument):
            graph.place.warn(f"{argument}= does not apply to a graph and was not used.")
    wave = _wave_attribute(graph, request)
    value = _value_attribute(graph, request, wave)
    count = len(graph.ends)
    if graph.is_one_time and not count:
        graph.place.warn("there is no tie at this time.")
    lines = np.arange(1, count + 1) if graph.lines is None else np.array(graph.lines, dtype=int)
    values = np.full(count, 1.0, dtype=object)
    if value is not None:
        given = np.fromiter(graph.edges[value], object, count)
        is_given = np.array([cell is not None for cell in given], dtype=bool)
        if (is_bare := ~(is_given | graph.is_missing)).any():
            graph.place.warn(
                f"{value!r} is not given on {graph.place.at(lines[is_bare])}, and was read as 1."
            )
        if (is_list := np.array([np.ndim(cell) > 0 for cell in given], dtype=bool)).any():
            raise graph.place.error(
                f"{value!r} has several values on {graph.place.at(lines[is_list])}. Keep one."
            )
        values[is_given] = each(_code, given[is_given])
    values[np.broadcast_to(graph.is_missing, count)] = np.nan
    listing, edges = _listing(graph, request, values, lines)
    graph.place.note(f"read as {graph.layout}")
    if wave is None:
        return [listing]
    table = from_frame(pd.DataFrame({wave: pd.Series(graph.edges[wave])}), graph.place)
    return [
        replace(
            listing.entries(np.isin(edges, rows)),
            place=replace(graph.place, name=f"{graph.place.name}, wave {label}"),
        )
        for label, rows in order_waves(table.body(True), 0, request.waves).items()
    ]


def _code(value: Any) -> float | str:
    text = to_cell(value)
    found = number(text)
    return np.nan if text in ("NA", "NaN", "") else text if found is None else found


def _require_attribute(graph: ForeignGraph, name: str) -> str:
    if name not in graph.edges:
        others = f", only {some(graph.edges)}" if graph.edges else ""
        raise graph.place.error(f"the ties have no attribute {name!r}{others}.")
    return name


def _wave_attribute(graph: ForeignGraph, request: Request) -> str | None:
    if graph.is_one_time or not len(graph.ends):
        return None
    if request.wave is False:
        if request.waves:
            raise graph.place.error("waves= and wave=False contradict each other. Leave one out.")
        return None
    if isinstance(request.wave, str):
        return _require_attribute(graph, request.wave)
    timed = [name for name in graph.edges if key(name) in WAVE_NAMES and name != request.value]
    for name in timed:
        if key(name) == "wave" or request.waves or request.wave:
            return name
    if request.waves or request.wave:
        raise graph.place.error(
            "this graph is one wave, as no tie attribute tells waves apart. "
            "If one does, give its name in wave=."
        )
    for name in timed:
        if len(set(map(to_cell, graph.edges[name]))) > 1:
            graph.place.warn(
                f"the ties of every {name!r} were put in one wave. "
                f"Set wave={name!r} to part them, or wave=False to confirm."
            )
    return None


def _value_attribute(graph: ForeignGraph, request: Request, wave: str | None) -> str | None:
    if request.value is False or not len(graph.ends):
        return None
    if isinstance(request.value, str):
        return _require_attribute(graph, request.value)
    value = next((name for name in sorted(graph.edges) if key(name) in ("weight", "value")), None)
    unused = set(graph.edges) - {value, wave, "id"}
    if others := sorted(name for name in unused if key(name) not in WAVE_NAMES):
        graph.place.warn(
            f"the tie attribute {some(others)} was not used. To use it, give its name in value=."
        )
    return value


def _second_mode(graph: ForeignGraph, request: Request) -> NDArray[np.bool_]:
    """Which vertices are the columns of a two-mode network."""
    if graph.senders is not None:
        return np.arange(len(graph.ids)) >= (graph.senders or len(graph.ids))
    for name in _MODE_NAMES if request.kind in (None, "two-mode") else ():
        modes = [number(to_cell(value)) for value in graph.vertices.get(name, ())]
        if set(modes) == {0, 1}:
            is_second = np.array(modes, dtype=bool)
            if request.kind or (is_second[graph.ends].sum(axis=1) == 1).all():
                return is_second
    if request.kind == "two-mode":
        raise graph.place.error(
            "a two-mode graph needs a vertex attribute called bipartite or type, "
            "which is 0 or FALSE for the actors and 1 or TRUE for the rest."
        )
    return np.zeros(len(graph.ids), dtype=bool)


def _listing(
    graph: ForeignGraph, request: Request, values: Cells, lines: NDArray[np.int64]
) -> tuple[Listing, NDArray[np.intp]]:
    """All the ties, and the edge that each comes from."""
    place, is_second = graph.place, _second_mode(graph, request)
    ids, (i, j), edges = np.array(graph.ids, dtype=object), graph.ends.T, np.arange(len(lines))
    if graph.naming is Naming.POSITIONS:  # count the actors first
        ids[np.argsort(is_second, kind="stable")] = graph.ids
    for mode in (~is_second, is_second):
        require_distinct(ids[mode], np.flatnonzero(mode) + 1, Place(place.name, "vertex number"))
    rows = columns = np.flatnonzero(~is_second)
    is_directed = np.broadcast_to(np.array(graph.is_directed, dtype=bool), len(edges))
    kind = None
    if is_second.any():
        if (within := is_second[i] == is_second[j]).any():
            raise place.error(f"a tie joins two nodes of one mode on {place.at(lines[within])}.")
        if len(set(is_second[i][is_directed])) > 1:
            place.warn("ties run both to and from the second mode. Either way is read as a tie.")
        kind, columns = "two-mode", np.flatnonzero(is_second)
        i, j = np.where(is_second[i], [j, i], [i, j])
        i, j = np.searchsorted(rows, i), np.searchsorted(columns, j)
    elif not np.any(graph.is_directed):
        kind = "undirected"
    else:
        back = np.flatnonzero(~is_directed)
        i, j, edges = np.append(i, j[back]), np.append(j, i[back]), np.append(edges, back)
    others = graph.other_ids
    listing = Listing(
        place, graph.layout, graph.naming, list(ids[rows]), list(ids[columns]),
        i, j, values[edges], lines[edges], kind, is_graph=True,
        has_own_names=graph.has_own_names,
        other_ids=([others[k] for k in rows], [others[k] for k in columns]) if others else None,
    )  # fmt: skip
    return listing, edges
