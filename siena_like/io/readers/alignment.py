"""Placing every wave's ties on one set of actors, and reporting those that do not fit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.data.dyads import DyadSet
from siena_like.io.files.cells import labels
from siena_like.io.layouts.listing import Listing, Naming
from siena_like.io.layouts.matrix_entries import MatrixListing, dyads_of, in_full
from siena_like.io.readers.rosters import KnownNodes, find_nodes, settle_names, wave_roster
from siena_like.messages import some

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Placed:
    """A wave on the common node sets. Each dyad is listed at most once."""

    listing: Listing  # its i and j are places in the node sets
    absent: Mask
    lost_rows: Mask
    lost_columns: Mask
    # A large matrix's missing values and 10s, which are then not among the entries.
    missing: DyadSet | None = None
    fixed: DyadSet | None = None


@dataclass(frozen=True)
class Aligned:
    kind: str | None  # None: directed, though nothing said so
    rows: KnownNodes
    columns: KnownNodes
    waves: list[Placed]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows.ids), len(self.columns.ids)


def align(
    listings: list[Listing],
    kind: str | None,
    actors: KnownNodes | None,
    second_mode: KnownNodes | None,
    unknown: str,
) -> Aligned:
    listings = settle_names(listings, actors, second_mode)
    kind = _find_kind(listings, kind)
    is_two_mode = kind == "two-mode"
    if second_mode and not is_two_mode:
        raise listings[0].place.error('second_mode= needs kind="two-mode".')
    rosters = [(x.place, x.naming, wave_roster(x, is_two_mode)) for x in listings]
    rows = columns = find_nodes(rosters, actors, "actors")
    if is_two_mode:
        sides = [(x.place, _column_naming(x), x.column_ids) for x in listings]
        columns = find_nodes(sides, second_mode, "second_mode")
    if unknown == "add" and is_two_mode:
        rows = _with_others(rows, [x.row_ids for x in listings])
        columns = _with_others(columns, [x.column_ids for x in listings])
    elif unknown == "add":
        rows = columns = _with_others(rows, [x.row_ids + x.column_ids for x in listings])
    waves = [_place(x, rows, columns, kind, unknown) for x in listings]
    _check_overlap(waves)
    if kind is None:
        _doubt_direction(waves)
    return Aligned(kind, rows, columns, waves)


def _column_naming(listing: Listing) -> Naming:
    if listing.layout == "nomination list":
        return Naming.MENTIONS
    if listing.kind != "two-mode" or listing.layout == "edge list":
        return listing.naming
    counted = all(i == str(k) for k, i in enumerate(listing.column_ids, 1))
    return Naming.POSITIONS if counted and listing.naming is Naming.POSITIONS else Naming.ROSTER


def _with_others(nodes: KnownNodes, mentions: list[list[str]]) -> KnownNodes:
    known = set(nodes.ids)
    new = list(dict.fromkeys(i for ids in mentions for i in ids if i not in known))
    if not new:
        return nodes
    return KnownNodes(nodes.ids + new, labels(nodes.ids + new), nodes.is_given)


def _find_kind(listings: list[Listing], kind: str | None) -> str | None:
    for listing in listings:
        if kind and listing.is_graph and (kind == "two-mode") != (listing.kind == "two-mode"):
            found = "two-mode" if listing.kind == "two-mode" else "one-mode"
            raise listing.place.error(f"it declares a {found} network, so kind={kind!r} is wrong.")
    if kind:
        return kind
    kinds = {x.kind for x in listings if len(x.i) or x.kind} or {None}
    if len(kinds) > 1:
        found = some(sorted(k or "directed" for k in kinds))
        raise listings[0].place.error(f"the waves are of different kinds: {found}. Set kind=.")
    return kinds.pop()


def _place(
    listing: Listing, rows: KnownNodes, columns: KnownNodes, kind: str | None, unknown: str
) -> Placed:
    is_two_mode, is_survey = kind == "two-mode", listing.layout == "nomination list"
    row_at = rows.places(listing.row_ids, listing.naming)
    column_naming = _column_naming(listing) if is_two_mode else listing.naming
    column_at = columns.places(listing.column_ids, column_naming)
    has_row, has_column = np.ones(len(rows.ids), bool), np.ones(len(columns.ids), bool)
    if listing.naming is Naming.ROSTER:
        has_row = np.isin(np.arange(len(rows.ids)), row_at)
        if is_survey and not is_two_mode and not rows.is_given and unknown != "add":
            column_at = np.where(has_row[column_at], column_at, -1)
    if column_naming is Naming.ROSTER:
        has_column = np.isin(np.arange(len(columns.ids)), column_at)
    absent = ~has_row if is_two_mode else ~has_row & ~has_column
    if absent.any():
        listing.place.warn(
            f"{some(rows.labels[absent])} not on this wave's roster, so absent at this wave."
        )
    lost_rows = ~has_row & ~absent
    lost_rows[[k for k in rows.places(listing.silent_rows, Naming.ROSTER) if k >= 0]] = True
    lost_columns = ~has_column if not is_survey else np.zeros(len(columns.ids), bool)
    if lost_rows.any():
        listing.place.warn(
            f"{some(rows.labels[lost_rows])} gave no answer: their ties are missing."
        )
    is_mirrored = listing.kind == "undirected" or (
        kind == "undirected" and listing.lists_pairs_once
    )
    is_whole = min(row_at.min(initial=0), column_at.min(initial=0)) >= 0 and not is_mirrored
    is_filled = len(rows.ids) * len(columns.ids) <= 4 * len(row_at) * len(column_at)
    has_gaps = kind == "undirected" and (lost_rows.any() or lost_columns.any())
    if not is_whole or not is_filled or has_gaps:
        listing = in_full(listing)
    i, j = _moved(listing.i, row_at), _moved(listing.j, column_at)
    outside = (i < 0) | (j < 0)
    strangers = [x for x, k in zip(listing.row_ids, row_at, strict=True) if k < 0]
    strangers += [x for x, k in zip(listing.column_ids, column_at, strict=True) if k < 0]
    if strangers:
        _report_strangers(listing, list(dict.fromkeys(strangers)), outside, unknown)
    placed = replace(listing, i=i, j=j)
    placed = placed.entries(~outside) if outside.any() else placed
    if listing.layout != "matrix" and not is_two_mode:
        loops = placed.i == placed.j
        if (named := loops & (placed.values != 0) & ~pd.isna(placed.values)).any():
            listing.place.warn(
                f"self-nomination by {some(rows.labels[pd.unique(placed.i[named])])} on "
                f"{placed.at(named)}. A tie to oneself is left out."
            )
        placed = _once_each(placed.entries(~loops), rows, columns, "twice")
    elif listing.layout != "matrix":
        placed = _once_each(placed, rows, columns, "twice")
    if is_mirrored:
        placed = _mirrored(placed, rows)
    bulk = {}
    for value, mask in listing.masks() if isinstance(listing, MatrixListing) else ():
        moved = np.zeros((len(rows.ids), len(columns.ids)), bool)
        moved[np.ix_(row_at, column_at)] = mask
        bulk["missing" if np.isnan(value) else "fixed"] = dyads_of(moved, not is_two_mode)
    return Placed(placed, absent, lost_rows, lost_columns, **bulk)


def _moved(index: NDArray[np.intp], places: NDArray[np.intp]) -> NDArray[Any]:
    """Each entry's place in the node set, with no copy if it is there already."""
    is_in_place = (places == np.arange(len(places))).all()
    return index if is_in_place else places.astype(np.int32)[index]


def _report_strangers(listing: Listing, ids: list[str], outside: Mask, unknown: str) -> None:
    found = f"unknown id {some(ids)}, not on the roster"
    if outside.any():
        found += f", on {listing.at(outside)}"
    if unknown == "error":
        # Only among those named can an id be a code, such as 99 for "no answer".
        is_named = listing.layout == "nomination list" and set(ids).isdisjoint(listing.row_ids)
        as_code = ", list it in missing= if it is a code" * is_named
        raise listing.place.error(
            f'{found}. Correct it{as_code}, or set unknown="drop" to leave such people out or '
            'unknown="add" to add them.'
        )
    listing.place.warn(f"{found}: left out, with {outside.sum():,} ties or missing values.")


def _once_each(listing: Listing, rows: KnownNodes, columns: KnownNodes, how: str) -> Listing:
    dyads = pd.Series(listing.i.astype(np.int64) * len(columns.ids) + listing.j)
    again = dyads.duplicated().to_numpy()
    if not again.any():
        return listing
    codes = pd.Series(pd.factorize(listing.values)[0])
    clash = (codes != codes.groupby(dyads).transform("first")).to_numpy()
    first = int(np.argmax(clash if clash.any() else again))
    pair = f"the tie from {some([rows.labels[listing.i[first]]])} to "
    pair += some([columns.labels[listing.j[first]]])
    where = listing.at((dyads == dyads[first]).to_numpy())
    if clash.any():
        raise listing.place.error(
            f"{pair} is listed {how} with different values, on {where}. "
            f"Keep one. {listing.advice}".strip()
        )
    if how == "twice":
        found = f"duplicate ties on {listing.at(again)}; {pair} is on {where}."
        # Many repeats beside a column that was not used: that column tells waves or relations.
        if "wave" in listing.advice and 20 * again.sum() > len(again) > 9:
            raise listing.place.error(f"{found} {listing.advice} If not, set wave=False.")
        listing.place.warn(f"{found} Each counts once.")
    return listing.entries(~again)


def _mirrored(listing: Listing, nodes: KnownNodes) -> Listing:
    both = replace(
        listing,
        i=np.concatenate([listing.i, listing.j]),
        j=np.concatenate([listing.j, listing.i]),
        values=np.tile(listing.values, 2),
        lines=np.tile(listing.lines, 2),
    )
    mirrored = _once_each(both, nodes, nodes, "in both directions")
    if len(listing.i) < len(mirrored.i) < len(both.i) and listing.layout != "matrix":
        listing.place.warn(
            "some ties are listed in both directions and some in one. "
            "Either makes an undirected tie."
        )
    return mirrored


def _check_overlap(waves: list[Placed]) -> None:
    for before, wave in zip(waves, waves[1:], strict=False):
        if (before.absent | wave.absent).all():
            raise wave.listing.place.error(
                "it has no actor in common with the wave before. Use the same ids in both."
            )


def _doubt_direction(waves: list[Placed]) -> None:
    lists = [wave.listing for wave in waves if wave.listing.layout == "edge list"]
    if sum(len(x.i) for x in lists) < 12:
        return
    i, j = np.concatenate([x.i for x in lists]), np.concatenate([x.j for x in lists])
    if not np.isin(i, j).any():
        lists[0].place.warn(
            'no sender is ever a receiver. It was read as directed; set kind="two-mode" if the '
            'receivers are not actors, or kind="directed" to confirm.'
        )
    elif (i < j).all() or (i > j).all():
        lists[0].place.warn(
            'each pair is listed in one order only. It was read as directed; set kind="undirected" '
            'if ties go both ways, or kind="directed" to confirm.'
        )
