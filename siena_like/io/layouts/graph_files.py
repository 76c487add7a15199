"""Networks from any file: tables, graph files, and R's matrices and graphs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from siena_like.io.files.cells import actor_id, as_list
from siena_like.io.files.formats import GRAPH_FORMATS
from siena_like.io.files.notes import Place
from siena_like.io.files.r_objects import RValue
from siena_like.io.layouts import graph_markup, pajek
from siena_like.io.layouts.detect import read_table
from siena_like.io.layouts.graphs import ForeignGraph, attribute_table, graph_listings
from siena_like.io.layouts.listing import Listing, Request, check_size, require_distinct
from siena_like.io.layouts.matrices import name_axes
from siena_like.io.layouts.r_graphs import r_graph
from siena_like.io.tables import typed as typed_tables
from siena_like.io.tables.sources import Source
from siena_like.io.tables.table import Table
from siena_like.io.tables.waves import doubt_listed
from siena_like.messages import some


def read_listings(source: Source, request: Request) -> list[Listing]:
    """The waves in any file."""
    if source.format in GRAPH_FORMATS:
        is_pooled = request.wave is False and not request.waves
        graphs = _graphs(source, None if is_pooled else request.waves)
        return [listing for graph in graphs for listing in graph_listings(graph, request)]
    if source.format != "R":
        return [listing for table in source.tables() for listing in read_table(table, request)]
    parts = source.r_parts(holds_ties)
    return [listing for place, obj in parts for listing in _from_r(source, obj, place, request)]


def vertex_tables(source: Source, times: Sequence[Any] = ()) -> list[Table] | None:
    """The vertex attributes at each wave, or None if the file holds no graphs."""
    if source.format == "Pajek":
        names = as_list(source.options.get("objects"))
        graphs = [pajek.pajek_attributes(source.text, source.place, names)]
    elif source.format in GRAPH_FORMATS:
        graphs = _graphs(source, times)
    elif source.format == "R":
        parts = source.r_parts(lambda o: o.is_graph or typed_tables.is_tabular(o), False)
        if not any(obj.is_graph for _, obj in parts):
            return None
        if not all(obj.is_graph for _, obj in parts):
            advice = "Read them apart" if source.options.get("objects") else "Choose with objects="
            found = some((place.part for place, _ in parts), 30)
            raise source.place.error(f"it holds both graphs and tables: {found}. {advice}.")
        graphs = [r_graph(obj, place) for place, obj in source.r_parts(lambda o: o.is_graph)]
    else:
        return None
    if times and not graphs[0].is_one_time:
        raise source.place.error("waves= does not apply, as its vertex attributes have no times.")
    return [attribute_table(graph) for graph in graphs]


def _graphs(source: Source, times: Sequence[Any] | None) -> list[ForeignGraph]:
    text, place = source.text, source.place
    if source.format == "Pajek":
        return pajek.pajek_graphs(text, place, as_list(source.options.get("objects")), times)
    if source.format == "GEXF":
        return graph_markup.read_gexf(text, place, times)
    read = graph_markup.read_gml if source.format == "GML" else graph_markup.read_graphml
    return [read(text, place)]


def holds_ties(obj: RValue) -> bool:
    if obj.is_sparse or obj.is_graph or "data.frame" in obj.classes:
        return True
    return len(obj.attribute("dim", ())) in (2, 3) and isinstance(obj.value, np.ndarray)


def _from_r(source: Source, obj: RValue, place: Place, request: Request) -> list[Listing]:
    if obj.is_graph:
        return graph_listings(r_graph(obj, place), request)
    with typed_tables.foreign_parser(place, "a network"):
        if obj.is_sparse:
            return [from_sparse(obj, place, request)]
        layers = r_layers(obj)
    if len(layers) > 1 and (names := obj.dimnames(2)) is not None:
        doubt_listed(list(names), place)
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
