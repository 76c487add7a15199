"""Networks saved as graphs: Pajek, GraphML, and R's network objects and sparse matrices."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from siena_like.io import typed_tables
from siena_like.io.cells import actor_id, is_whole, key, number, to_cell
from siena_like.io.delimited import split_words
from siena_like.io.layouts import read_table
from siena_like.io.listing import (
    Listing,
    Naming,
    Request,
    check_size,
    numbered,
    require_distinct,
)
from siena_like.io.matrices import name_axes
from siena_like.io.notes import Place, shown, some
from siena_like.io.r_objects import RValue
from siena_like.io.sources import Source

Tie = tuple[int, int, Any, int]  # sender, receiver (from 0), value, line


def read_listings(source: Source, request: Request) -> list[Listing]:
    """The waves in any file."""
    if source.format == "Pajek":
        return read_pajek(source.text, source.place)
    if source.format == "GraphML":
        return [_from_graphml(source, request)]
    if source.format != "R":
        return [listing for table in source.tables() for listing in read_table(table, request)]
    parts = source.r_parts(holds_ties)
    return [listing for place, obj in parts for listing in _from_r(source, obj, place, request)]


def _listing(
    place: Place, layout: str, ids: list[str], ties: list[Tie], senders: int = 0
) -> Listing:
    """Ties among `ids`. In a two-mode graph the first `senders` of them are the actors."""
    i, j, lines = (np.array([tie[k] for tie in ties], dtype=np.intp) for k in (0, 1, 3))
    values = np.array([tie[2] for tie in ties], dtype=object)
    naming = Naming.POSITIONS if ids == numbered(len(ids), place) else Naming.ROSTER
    if not senders:
        require_distinct(ids, np.arange(len(ids)) + 1, Place(place.name, "vertex number"))
        return Listing(place, layout, naming, ids, ids, i, j, values, lines)
    i, j = np.minimum(i, j), np.maximum(i, j) - senders
    if (within := (i >= senders) | (j < 0)).any():
        raise place.error(f"a tie joins two nodes of one mode on {place.at(lines[within])}.")
    for mode in (ids[:senders], ids[senders:]):
        require_distinct(mode, np.arange(len(mode)) + 1, Place(place.name, "vertex number"))
    return Listing(
        place, layout, naming, ids[:senders], ids[senders:], i, j, values, lines, "two-mode"
    )


def _value(cell: Any) -> float | str:
    text = to_cell(cell)
    found = number(text)
    return np.nan if text == "NA" else text if found is None else found


# networkx's Pajek reader needs *Vertices, and passes over *Arcslist and *Matrix without a word.
def read_pajek(text: str, place: Place) -> list[Listing]:
    networks: list[list[tuple[int, list[str]]]] = [[]]
    has_ties = False
    for line, content in enumerate(text.split("\n"), 1):
        words = split_words(content)
        if not words or words[0].startswith("%"):
            continue
        section = words[0].lower()
        if section in ("*network", "*vertices") and has_ties:
            networks.append([])
            has_ties = False
        has_ties |= section.startswith(("*arcs", "*edges", "*matrix"))
        networks[-1].append((line, words))
    if len(networks) > 1:
        place.warn(f"its {len(networks)} networks were taken as waves, in order.")
    return [_pajek_network(rows, place) for rows in networks]


def _pajek_network(rows: list[tuple[int, list[str]]], place: Place) -> Listing:
    ids: list[str] | None = None
    ties: dict[bool, list[Tie]] = {True: [], False: []}  # by whether they are directed
    section, senders, matrix_row = "", 0, 0
    relations: set[str] = set()

    def vertex(word: str, line: int) -> int:
        if not is_whole(word) or int(word) < 1 or (ids is not None and int(word) > len(ids)):
            raise place.error(f"{shown(word)} on line {line} is not the number of a vertex.")
        check_size(int(word), place)
        return int(word) - 1

    for line, words in rows:
        if words[0].startswith("*"):
            section, matrix_row = words[0].lower(), 0
            relations.update(word for word in words[1:2] if word.startswith(":"))
            if section == "*vertices":
                ids = None
                counts = [vertex(word, line) + 1 for word in words[1:3] or [""]]
                ids, senders = numbered(counts[0], place), sum(counts[1:])
            elif section in ("*partition", "*vector", "*permutation", "*cluster"):
                place.warn(f"the {words[0]} on line {line} and all after it were not read.")
                break
        elif re.search(r"\[[\d,*-]+\]$", words[-1]) or words[0].endswith(":") or len(relations) > 1:
            raise place.error(
                f"line {line} belongs to a temporal or multi-relational Pajek network. "
                "Save each wave as a file of its own."
            )
        elif section == "*vertices" and ids is not None:
            ids[vertex(words[0], line)] = actor_id(words[min(1, len(words) - 1)])
        elif section in ("*arcs", "*edges") and len(words) > 1:
            # Words after the weight say how the line is drawn.
            value = _value(words[2]) if len(words) > 2 and words[2] not in _DRAWING else 1.0
            ego, alter = (vertex(word, line) for word in words[:2])
            ties[section == "*arcs"].append((ego, alter, value, line))
        elif section in ("*arcslist", "*edgeslist"):
            ego = vertex(words[0], line)
            ties[section == "*arcslist"] += [(ego, vertex(w, line), 1.0, line) for w in words[1:]]
        elif section == "*matrix" and ids and len(words) == len(ids) - senders:
            ego, matrix_row = vertex(str(matrix_row + 1), line), matrix_row + 1
            ties[True] += [
                (ego, senders + k, _value(w), line) for k, w in enumerate(words) if w != "0"
            ]
        else:
            raise place.error(f"line {line} cannot be read as part of a Pajek {section} section.")
    if section == "*matrix" and matrix_row != (senders or len(ids or [])):
        raise place.error(f"the *Matrix section ends after {matrix_row} rows.")
    is_undirected = bool(ties[False]) and not ties[True]
    both_ways = [] if is_undirected or senders else [(j, i, v, k) for i, j, v, k in ties[False]]
    every = ties[True] + ties[False] + both_ways
    largest = max((max(tie[:2]) + 1 for tie in every), default=0)
    if senders >= len(ids or [0]) or largest > len(ids or range(largest)):
        raise place.error("the *Vertices line does not fit the ties.")
    listing = _listing(place, "Pajek file", ids or numbered(largest, place), every, senders)
    listing.kind = listing.kind or ("undirected" if is_undirected else None)
    place.note("a Pajek network" + ("" if ids else " with no *Vertices line"))
    return listing if ids else replace(listing, naming=Naming.NUMBERS)


_DRAWING = frozenset(
    [
        "c",
        "p",
        "w",
        "s",
        "a",
        "l",
        "lp",
        "lr",
        "lphi",
        "lc",
        "la",
        "fos",
        "ap",
        "h1",
        "h2",
        "a1",
        "a2",
        "k1",
        "k2",
    ]
)


def read_graphml(source: Source) -> tuple[Any, dict[str, str]]:
    """The graph, and the id of each node: its name or label if all have one of their own."""
    import networkx as nx

    if "<!ENTITY" in source.text:
        raise source.place.error("GraphML that declares XML entities is not read.")
    if len(re.findall(r"<graph[\s>]", source.text)) > 1:
        raise source.place.error("it holds several graphs. Save each wave as a file of its own.")
    with typed_tables.foreign_parser(source.place, "GraphML"):
        graph = nx.parse_graphml(re.sub(r"^\s*<\?xml[^>]*>", "", source.text))
    # igraph and Gephi make up the node ids, and keep the actors' own in an attribute.
    if all(re.fullmatch(r"n\d+", node) for node in graph):
        for attribute in ("name", "id", "label"):
            names = {node: actor_id(name) for node, name in graph.nodes(data=attribute)}
            if len(set(names.values()) - {""}) == len(graph):
                source.place.note(f"actors are named by the node attribute {attribute!r}")
                return graph, names
    return graph, {node: actor_id(node) for node in graph}


def _edge_attribute(found: set[str], request: Request, place: Place) -> str | None:
    if request.wave or request.waves:
        raise place.error("a graph is one wave. Save each as a file or object of its own.")
    if isinstance(request.value, str) and request.value not in found:
        raise place.error(f"the ties have no attribute {request.value!r}, only {some(found)}.")
    if request.value is not None:
        return request.value or None  # type: ignore[return-value]
    value = next((name for name in sorted(found) if key(name) in ("weight", "value")), None)
    if others := sorted(found - {value, "id"}):
        place.warn(f"the tie attribute {some(others)} was not used. To use it, set value=.")
    return value


def _from_graphml(source: Source, request: Request) -> Listing:
    graph, names = read_graphml(source)
    place = Place(source.place.name, "edge")
    value = _edge_attribute(
        {k for *_, data in graph.edges(data=True) for k in data}, request, place
    )
    default = graph.graph.get("edge_default", {}).get(value, 1.0)
    nodes, senders = list(graph), 0
    for attribute in ("bipartite", "type"):
        modes = dict(graph.nodes(data=attribute))
        is_split = set(modes.values()) == {0, 1} and request.kind in (None, "two-mode")
        if is_split and all(modes[u] != modes[v] for u, v in graph.edges()):
            nodes, senders = sorted(nodes, key=modes.__getitem__), list(modes.values()).count(0)
    if request.kind == "two-mode" and not senders:
        raise place.error("two-mode GraphML needs a 0/1 node attribute called bipartite or type.")
    at = {node: k for k, node in enumerate(nodes)}
    ties = [
        (at[u], at[v], _value(data.get(value, default)), k)
        for k, (u, v, data) in enumerate(graph.edges(data=True), 1)
    ]
    listing = _listing(place, "GraphML file", [names[node] for node in nodes], ties, senders)
    listing.kind = listing.kind or (None if graph.is_directed() else "undirected")
    place.note("a GraphML network")
    return listing


def holds_ties(obj: RValue) -> bool:
    if obj.is_sparse or not {"network", "igraph", "data.frame"}.isdisjoint(obj.classes):
        return True
    return isinstance(obj.value, np.ndarray) and len(obj.attribute("dim", ())) in (2, 3)


def _from_r(source: Source, obj: RValue, place: Place, request: Request) -> list[Listing]:
    if "igraph" in obj.classes or "networkDynamic" in obj.classes:
        raise place.error(
            f"{obj.classes[0]} objects are not read. In R, save each wave's adjacency matrix."
        )
    with typed_tables.foreign_parser(place, "a network"):
        if "network" in obj.classes:
            return [_from_network_object(obj, place, request)]
        if obj.is_sparse:
            return [from_sparse(obj, place, request)]
        layers = r_layers(obj)
    listings = []
    for k, layer in enumerate(layers, 1):
        part = Place(f"{place.name}, wave {k}", "row") if len(layers) > 1 else place
        table = source.with_options(typed_tables.from_r(layer, part))
        if "data.frame" in obj.classes:
            listings += read_table(table, request)
            continue
        n, m = layer.attribute("dim")
        is_matrix = len(layers) > 1 or (n == m > 4)
        if is_matrix or table.row_names:
            table = replace(table, row_names=bool(table.row_names))
        listings += read_table(
            table, replace(request, layout=request.layout or "matrix") if is_matrix else request
        )
    return listings


def r_layers(obj: RValue) -> list[RValue]:
    """An R array of senders x receivers x waves as its matrices; anything else as it is."""
    if len(obj.attribute("dim", ())) < 3:
        return [obj]
    array = obj.array()
    attributes = {"dim": RValue(np.array(array.shape[:2]))}
    if "dimnames" in obj.attributes:
        attributes["dimnames"] = RValue(obj.attribute("dimnames")[:2])
    return [RValue(array[:, :, k].ravel(order="F"), attributes) for k in range(array.shape[2])]


def from_sparse(obj: RValue, place: Place, request: Request) -> Listing:
    check_size(int(max(obj.attribute("Dim"))), place)
    matrix = obj.sparse().tocoo()
    rows, columns = (
        None if (names := obj.dimnames(axis)) is None else [actor_id(name) for name in names]
        for axis in (0, 1)
    )
    if rows is not None:
        require_distinct(rows, np.arange(len(rows)) + 1, place)
    row_ids, column_ids, naming, is_two_mode = name_axes(
        rows, columns, matrix.shape, request, place
    )
    i, j = matrix.row.astype(np.intp), matrix.col.astype(np.intp)
    kind = "two-mode" if is_two_mode else None
    place.note("a sparse matrix")
    values = np.where(np.isnan(matrix.data), np.nan, matrix.data).astype(object)
    return Listing(place, "matrix", naming, row_ids, column_ids, i, j, values, i + 1, kind, False)


def _scalar(obj: RValue) -> Any:
    return obj.value[0] if isinstance(obj.value, np.ndarray) and len(obj.value) == 1 else None


def _from_network_object(obj: RValue, place: Place, request: Request) -> Listing:
    settings = obj["gal"]
    if _scalar(settings["hyper"]):
        raise place.error("a hypergraph cannot be read as a network.")
    place = Place(place.name, "edge")
    edges = [(k, e) for k, e in enumerate(obj["mel"].value, 1) if e.value is not None]
    found = {name for _, edge in edges for name, _ in edge["atl"].items()} - {"na"}
    value = _edge_attribute(found, request, place)
    ties = []
    for k, edge in edges:
        code = 1.0 if value is None else _value(_scalar(edge["atl"][value]))
        ends = (int(_scalar(edge[end])) - 1 for end in ("outl", "inl"))
        ties.append((*ends, np.nan if _scalar(edge["atl"]["na"]) else code, k))
    ids = list(vertex_table(obj).index)
    listing = _listing(place, "network object", ids, ties, int(_scalar(settings["bipartite"]) or 0))  # type: ignore[arg-type]
    listing.kind = listing.kind or (None if _scalar(settings["directed"]) else "undirected")
    place.note("a network object")
    return listing


def vertex_table(obj: RValue) -> pd.DataFrame:
    """The vertex attributes of a network object, indexed by the vertex names."""
    rows = [{name: _scalar(v) for name, v in vertex.items()} for vertex in obj["val"].value]
    names = [row.get("vertex.names") for row in rows]
    ids = [actor_id(k if name is None else name) for k, name in enumerate(names, 1)]
    frame = pd.DataFrame(rows, index=pd.Index(ids, dtype=object))
    return frame.drop(columns=["na", "vertex.names"], errors="ignore")
