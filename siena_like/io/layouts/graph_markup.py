"""GraphML, GEXF and GML, read by networkx.

Each is tidied first, where networkx would refuse what other programs write (edges of mixed
direction, padded or empty values, repeated edges) or misread it (1e-05, repeated ids, times).
"""

import re
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from io import BytesIO
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pandas as pd

from siena_like.io.files.cells import actor_id, is_whole, number, to_cell
from siena_like.io.files.notes import Place
from siena_like.io.layouts.graphs import ForeignGraph, columns_of, edge_ends, naming_attribute
from siena_like.io.layouts.listing import require_distinct
from siena_like.io.tables.typed import foreign_parser
from siena_like.messages import shown, some

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_GEXF = "http://www.gexf.net/1.2draft"
_TIMES = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")
_AND = "\ue000"  # joins the values of an attribute that has several at once
_ORDER = "siena_like_order"
_GML_WORD = re.compile(
    r'"[^"]*"|#.*|(?P<graph>\bgraph\s*\[)|(?P<edge>\bedge\s*\[)'
    r"|(?<![\w.])(?P<digits>\d+)(?P<power>[eE][+-]?\d+)\b|(?<=[\s-])(?P<odd>NaN|NA|nan|Inf|inf)\b"
)


def _xml(text: str, place: Place, namespace: str) -> Element:
    """The document with no namespace on its own elements, whichever version it declares."""
    if "<!ENTITY" in text:
        raise place.error("XML that declares entities is not read.")
    root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    own = root.tag[: root.tag.find("}") + 1]
    for element in root.iter():
        element.tag = element.tag.removeprefix(own)
    root.set("xmlns", namespace)
    if (count := len(list(root.iter("graph")))) != 1:
        raise place.error(f"it holds {count} graphs. Save each wave as a file of its own.")
    ids = [node.get("id", "") for node in root.iter("node")]
    require_distinct(ids, range(1, len(ids) + 1), Place(place.name, "node"))
    ends = (edge.get(end, "") for edge in root.iter("edge") for end in ("source", "target"))
    if unknown := sorted(set(ends) - set(ids)):
        if "" in unknown:
            raise place.error("an edge has no source or no target.")
        place.warn(f"edges name {some(unknown)}, which is not among the nodes and was added.")
    return root


def _graph(
    parsed: Any,
    edges: list[tuple[Any, Any, dict[str, Any]]],
    is_directed: Any,
    place: Place,
    layout: str,
    defaults: Mapping[str, dict[str, Any]],
) -> ForeignGraph:
    at = {node: k for k, node in enumerate(parsed)}
    return ForeignGraph(
        Place(place.name, "edge"),
        layout,
        [actor_id(node) for node in parsed],
        edge_ends([(at[u], at[v]) for u, v, _ in edges]),
        is_directed,
        columns_of([defaults.get("edge", {}) | data for *_, data in edges]),
        columns_of([defaults.get("node", {}) | data for _, data in parsed.nodes(data=True)]),
    )


def _named(graph: ForeignGraph, candidates: Sequence[str], prefer: bool) -> ForeignGraph:
    """Programs make up the node ids, and keep the actors' own in an attribute."""
    name = naming_attribute(graph.vertices, candidates)
    if name is None:
        given = [c for c in candidates if any(x is not None for x in graph.vertices.get(c, ()))]
        if given and prefer:
            graph.place.warn(
                f"the node attribute {given[0]!r} is blank or repeated for some nodes, "
                "so the actors go by their node ids."
            )
        return graph
    names = [actor_id(value) for value in graph.vertices[name]]
    if names == graph.ids:
        return _named(graph, [c for c in candidates if c != name.lower()], prefer=False)
    if not prefer:
        return replace(graph, other_ids=names)
    graph.place.note(f"actors are named by the node attribute {name!r}")
    return replace(graph, ids=names, other_ids=graph.ids)


def _without_names(graph: ForeignGraph, name: str) -> ForeignGraph:
    """A label that only repeats the id is no attribute."""
    if [actor_id(value) for value in graph.vertices.get(name, ())] != graph.ids:
        return graph
    return replace(graph, vertices={k: v for k, v in graph.vertices.items() if k != name})


def _in_file_order(parsed: Any) -> list[tuple[Any, Any, dict[str, Any]]]:
    edges = sorted(parsed.edges(keys=True, data=True), key=lambda edge: int(edge[2]))
    return [(u, v, data) for u, v, _, data in edges]


def _all_data(parsed: Any) -> list[dict[str, Any]]:
    return [data for *_, data in (*parsed.edges(data=True), *parsed.nodes(data=True))]


def _is_made_up(ids: list[str]) -> bool:
    return all(re.fullmatch(r"n\d+", node) for node in ids)


def read_graphml(text: str, place: Place) -> ForeignGraph:
    import networkx as nx

    with foreign_parser(place, "GraphML"):
        root = _xml(text, place, _GRAPHML)
        (body,) = root.iter("graph")
        if body.find("hyperedge") is not None:
            raise place.error("a hypergraph cannot be read as a network.")
        defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        for key in root.iter("key"):
            name = key.attrib.setdefault("attr.name", key.get("id", ""))
            key.set("attr.type", "string")  # cells are given their meaning as in any table
            if (default := key.find("default")) is not None:
                key.remove(default)
                for kind, values in defaults.items():
                    if key.get("for", "all") in (kind, "all") and (default.text or "").strip():
                        values[name] = default.text
        usual = body.get("edgedefault", "").strip() == "directed"
        is_directed = []
        for k, edge in enumerate(body.iter("edge")):
            own = edge.attrib.pop("directed", None)
            is_directed.append(usual if own is None else number(own.strip()) == 1)
            edge.set("id", str(k))
        body.set("edgedefault", "directed")
        parsed = nx.parse_graphml(ElementTree.tostring(root, "unicode"), force_multigraph=True)
        edges = _in_file_order(parsed)
    graph = _graph(parsed, edges, is_directed or usual, place, "GraphML file", defaults)
    return _named(graph, ("name", "id", "label"), prefer=_is_made_up(graph.ids))


def read_gml(text: str, place: Place) -> ForeignGraph:
    import networkx as nx

    def tidy(match: re.Match[str]) -> str:
        if match["graph"]:
            return "graph [ multigraph 1 "
        if match["edge"]:
            return f"edge [ {_ORDER} {match.start()} "
        if match["power"]:
            return f"{match['digits']}.0{match['power']}"
        if match["odd"]:
            return "INF" if match["odd"][0] in "Ii" else "NAN"
        return "" if match[0].startswith("#") else match[0].replace("\n", " ")

    with foreign_parser(place, "GML"):
        parsed = nx.parse_gml(_GML_WORD.sub(tidy, text), label=None)
        edges = sorted(parsed.edges(data=True), key=lambda edge: edge[2].pop(_ORDER))
    for data in _all_data(parsed):
        for name in [name for name, value in data.items() if isinstance(value, dict)]:
            del data[name]  # how it is drawn
    graph = _graph(parsed, edges, parsed.is_directed(), place, "GML file", {})
    return _without_names(_without_names(_named(graph, ("label", "name"), True), "label"), "name")


def read_gexf(text: str, place: Place, times: Sequence[Any] | None) -> list[ForeignGraph]:
    """The graph, at each of `times` if it is dynamic. With None, all times are put together."""
    with foreign_parser(place, "GEXF"):
        root = _xml(text, place, _GEXF)
        spans = [span for part in root.iterfind("graph//*") for span in _spans(part)]
        known = list(dict.fromkeys(time for span in spans for time in span[:2] if time))
        if not known or times is None:
            return [_gexf_graph(_cut(root, None, place), place)]
        if not times:
            raise place.error(
                "this GEXF graph is dynamic, with the times "
                f"{some(sorted(known, key=lambda time: _time(time, place)))}. "
                "List the times at which to take a wave in waves=."
            )
        if len({type(_time(time, place)) for time in [*times, *known]}) > 1:
            raise place.error(f"the times in waves= must be written like {shown(known[0])}.")
        places = [Place(f"{place.name}, wave {to_cell(time)}") for time in times]
        graphs = [
            _gexf_graph(_cut(deepcopy(root), _time(time, place), place), wave)
            for time, wave in zip(times, places, strict=True)
        ]
    return [replace(graph, is_one_time=True) for graph in graphs]


def _time(value: Any, place: Place) -> Any:
    text = to_cell(value)
    found = float(text) if re.fullmatch(r"[+-]?inf(inity)?", text, re.I) else number(text)
    if found is not None:
        return found
    if not re.match(r"\d{4}-\d\d-\d\d", text):
        raise place.error(f"the time {shown(text)} is neither a number nor a date like 2024-01-31.")
    return pd.to_datetime(text, utc=True)


def _spans(element: Element) -> list[tuple[str | None, str | None, bool, bool]]:
    """When an element holds: start, end, and whether each of these is itself left out."""
    get = element.get
    spans = [
        (time, time, False, False)
        for time in re.findall(r"[^\s<>\[\],;]+", get("timestamps") or get("timestamp") or "")
    ]
    for opens, start, end, closes in re.findall(
        r"([\[(])\s*([^\s,]+)\s*,\s*([^\s\])]+)\s*([\])])", get("intervals", "")
    ):
        spans.append((start, end, opens == "(", closes == ")"))
    start, end = get("start") or get("startopen"), get("end") or get("endopen")
    if start or end:
        spans.append((start, end, bool(get("startopen")), bool(get("endopen"))))
    return spans


def _holds(element: Element, time: Any, place: Place) -> bool:
    spells = [*element.iterfind("spells/spell"), *element.iterfind("slices/slice")]
    spans = [span for part in spells or [element] for span in _spans(part)]
    return not spans or any(
        (not start or _time(start, place) < time or (_time(start, place) == time and not after))
        and (not end or time < _time(end, place) or (_time(end, place) == time and not before))
        for start, end, after, before in spans
    )


def _cut(root: Element, time: Any, place: Place) -> Element:
    """Keep what holds at a time, as a static graph."""
    nodes = {node.get("id") for node in root.iter("node")}
    for parent in list(root.iter()) if time is not None else []:
        if parent.tag in ("nodes", "edges", "attvalues"):
            parent[:] = [child for child in parent if _holds(child, time, place)]
    gone = nodes - {node.get("id") for node in root.iter("node")}
    for element in list(root.iter()):
        for name in _TIMES:
            element.attrib.pop(name, None)
        element[:] = [
            child
            for child in element
            if child.tag not in ("spells", "slices", "parents")
            and not child.tag.startswith("{")  # how it is drawn
            and gone.isdisjoint([child.get("source", ""), child.get("target", "")])
        ]
        values: dict[str, dict[str, None]] = {}
        for child in element.iterfind("attvalue"):  # networkx keeps the last of each attribute
            seen = values.setdefault(child.attrib.setdefault("for", child.get("id", "")), {})
            seen[child.get("value", "")] = None
            child.set("value", _AND.join(seen))
    return root


def _gexf_graph(root: Element, place: Place) -> ForeignGraph:
    import networkx as nx

    (body,) = root.iter("graph")
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    for group in body.iter("attributes"):
        group.set("mode", "static")
        for key in group:
            name = key.attrib.setdefault("title", key.get("id", ""))
            key.set("type", "string")
            if name == "networkx_key":  # networkx would put it in the place of the edge's id
                key.set("title", "id")
            elif value := key.findtext("default", "").strip():
                defaults[group.get("class", "node")][name] = value
            key[:] = []
    usual, is_directed, kinds, weights = body.get("defaultedgetype"), [], [], []
    for k, edge in enumerate(body.iter("edge")):
        is_directed.append(edge.attrib.pop("type", usual) == "directed")
        kinds.append(edge.get("kind"))
        weights.append(edge.attrib.pop("weight", None))
        edge.set("id", str(k))
    body.set("defaultedgetype", "directed")
    parsed = nx.read_gexf(BytesIO(ElementTree.tostring(root, "utf-8")))
    edges = sorted(parsed.edges(data=True), key=lambda edge: int(edge[2].pop("id")))
    for (*_, data), kind, weight in zip(edges, kinds, weights, strict=True):
        if "Weight" in data:  # Gephi's name for a weight that changes
            data["weight"] = data.pop("Weight")
        data.setdefault("weight", weight or defaults["edge"].get("weight", 1))
        data |= {"kind": kind} if kind else {}
    for data in _all_data(parsed):
        data |= {name: value.split(_AND) for name, value in data.items() if _AND in str(value)}
    graph = _graph(parsed, edges, is_directed or usual == "directed", place, "GEXF file", defaults)
    vertices = {k: v for k, v in graph.vertices.items() if any(x is not None for x in v)}
    is_numbered = _is_made_up(graph.ids) or all(map(is_whole, graph.ids))
    return _without_names(
        _named(replace(graph, vertices=vertices), ["label"], is_numbered), "label"
    )
