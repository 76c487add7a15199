"""R's graphs: objects of the packages network, igraph and tidygraph."""

from typing import Any

import numpy as np
import pandas as pd

from siena_like.io.files.cells import actor_id
from siena_like.io.files.notes import Place
from siena_like.io.files.r_objects import RValue
from siena_like.io.layouts.graphs import ForeignGraph, edge_ends, naming_attribute
from siena_like.io.layouts.listing import Naming, numbered
from siena_like.io.tables.typed import foreign_parser

_OTHER_NAMES = ("name", "vertex.names", "label", "id")  # from intergraph, GML and Pajek
_NOT_READ = {
    "networkDynamic": "In R, take each wave with network.collapse() and save them as a list.",
    "networkLite": "In R, convert it with to_network_networkLite().",
}


def r_graph(obj: RValue, place: Place) -> ForeignGraph:
    for name, advice in _NOT_READ.items():
        if name in obj.classes:
            raise place.error(f"{name} objects are not read. {advice}")
    is_igraph = "igraph" in obj.classes
    with foreign_parser(place, "an igraph object" if is_igraph else "a network object"):
        return (_from_igraph if is_igraph else _from_network)(obj, Place(place.name, "edge"))


def _scalar(obj: RValue) -> Any:
    return obj.value[0] if isinstance(obj.value, np.ndarray) and len(obj.value) == 1 else None


def _column(obj: RValue) -> Any:
    """An attribute's values, with None for those that are not set and NaN for NA."""
    if not obj.is_list:
        return _with_nan(pd.Series(obj.plain()))
    cells = obj.value
    if cells and all("factor" in cell.classes and len(cell.value) == 1 for cell in cells):
        parts = pd.concat([pd.Series(cell.plain()) for cell in cells])
        return _with_nan(parts)
    return [_cell(cell) for cell in cells]


def _with_nan(values: pd.Series) -> pd.Series:
    return values.where(values.notna(), np.nan).reset_index(drop=True)


def _cell(obj: RValue) -> Any:
    if obj.value is None:
        return None
    if obj.is_list or len(obj.value) != 1:
        return list(obj.value)
    value = pd.Series(obj.plain()).iloc[0] if obj.attributes else obj.value[0]
    return np.nan if value is None else value


def _columns(rows: list[RValue]) -> dict[str, Any]:
    cells = [dict(row.items()) for row in rows]
    names, unset = dict.fromkeys(name for row in cells for name in row), RValue(None)
    return {name: _column(RValue([row.get(name, unset) for row in cells])) for name in names}


def _from_network(obj: RValue, place: Place) -> ForeignGraph:
    settings = obj["gal"]
    if _scalar(settings["hyper"]):
        raise place.error("a hypergraph cannot be read as a network.")
    edges = {k: e for k, e in enumerate(obj["mel"].value, 1) if e.value is not None}
    ends = [[int(_scalar(edge[end])) - 1 for end in ("outl", "inl")] for edge in edges.values()]
    values, vertices = _columns([e["atl"] for e in edges.values()]), _columns(obj["val"].value)
    is_missing = np.array([flag == 1 for flag in values.pop("na", [0] * len(edges))], dtype=bool)
    vertices.pop("na", None)
    names = list(vertices.pop("vertex.names", [None] * len(obj["val"].value)))
    # The package itself fills in 1:n, which a user's own 1:n cannot be told from.
    is_default = all(
        name is None or (isinstance(name, np.integer) and name == k)
        for k, name in enumerate(names, 1)
    )
    return ForeignGraph(
        place,
        "network object",
        [actor_id(k if name is None else name) for k, name in enumerate(names, 1)],
        edge_ends(ends),
        bool(_scalar(settings["directed"])),
        values,
        vertices,
        has_own_names=not is_default,
        senders=int(_scalar(settings["bipartite"]) or 0),
        lines=list(edges),
        is_missing=is_missing,
    )


def _from_igraph(obj: RValue, place: Place) -> ForeignGraph:
    """Every version saves the size, direction and ends first, and the attributes ninth."""
    size, is_directed, senders, receivers = (part.value for part in obj.value[:4])
    vertices, edges = (
        {name: _column(values) for name, values in part.items()} for part in obj.value[8].value[2:4]
    )
    ids, ends = numbered(int(size[0]), place), edge_ends(np.column_stack([senders, receivers]))
    if ends.size and not 0 <= ends.min() <= ends.max() < len(ids):
        raise place.error("this igraph object is damaged: an edge ends in no vertex.")
    name = "name" if "name" in vertices else naming_attribute(vertices, _OTHER_NAMES)
    if name is not None:
        place.note(f"actors are named by the vertex attribute {name!r}")
        ids = ["" if pd.isna(cell) else actor_id(cell) for cell in vertices.pop(name)]
    naming = Naming.POSITIONS if name is None else Naming.ROSTER
    return ForeignGraph(
        place, "igraph object", ids, ends, bool(is_directed[0]), edges, vertices, naming
    )
