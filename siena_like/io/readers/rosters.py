"""Who is in a network: the roster that the caller gives, and those that the waves carry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.errors import DataError
from siena_like.io.files.cells import actor_id, is_whole, labels, natural_order
from siena_like.io.files.notes import Place
from siena_like.io.layouts.listing import (
    Listing,
    Naming,
    check_size,
    doubt_ids,
    numbered,
    require_distinct,
)
from siena_like.io.readers.attributes import read_ids
from siena_like.messages import some

_BY_POSITION = (Naming.POSITIONS, Naming.NUMBERS)


@dataclass(frozen=True)
class KnownNodes:
    ids: list[str]  # as files spell them
    labels: pd.Index  # as the network will
    is_given: bool = False

    def places(self, ids: list[str], naming: Naming) -> NDArray[np.intp]:
        """Where each id of a listing stands in this set, or -1."""
        if naming in _BY_POSITION:
            places = np.arange(len(ids))
            return np.where(places < len(self.ids), places, -1)
        return np.array([self._places.get(name, -1) for name in ids], dtype=np.intp)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.ids)}


def given_nodes(value: Any, argument: str) -> KnownNodes | None:
    """A roster from a count, a list of ids, a mapping from ids to labels, a table or a file."""
    if value is None:
        return None
    place = Place(f"{argument}=", "position")
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and value > 0:
        return KnownNodes(numbered(int(value), place), pd.RangeIndex(1, value + 1), True)
    if isinstance(value, str | PathLike):
        value = read_ids(value)
    if isinstance(value, pd.DataFrame):
        value = value.index
    if not isinstance(value, Iterable) or not (members := list(value)):
        raise DataError(
            f"{argument}= needs a list of ids, their number, or a file that lists them."
        )
    check_size(len(members), place)
    ids = [actor_id(member) for member in members]
    require_distinct(ids, np.arange(len(ids)) + 1, place)
    names = list(value.values()) if isinstance(value, Mapping) else members
    return KnownNodes(ids, pd.Index(names, tupleize_cols=False), True)


def settle_names(
    listings: list[Listing], actors: KnownNodes | None, second_mode: KnownNodes | None
) -> list[Listing]:
    """Settle what names the vertices of graphs: their ids, their labels or their positions.

    Ids such as 1..n are names, unless the roster or the other waves know the actors by others.
    """
    listings = _with_steady_ids([_as_on_roster(x, actors, second_mode) for x in listings])
    counted = [x for x in listings if _is_counted(x)]
    named = [x for x in listings if x.naming is Naming.ROSTER and not _is_counted(x)]
    if not actors and not named and len({len(x.row_ids) for x in counted}) > 1:
        if not any(x.has_own_names for x in counted):
            return [_by_position(x) if _is_counted(x) else x for x in listings]
        counted[0].place.warn(
            "the waves differ in size, and their vertices are numbered without a gap. They were "
            "matched by number, which is wrong if each wave was numbered anew."
        )
    roster = actors.ids if actors else list(dict.fromkeys(i for x in named for i in x.row_ids))

    def settled(x: Listing) -> Listing:
        if not roster:
            return _by_position(x) if not x.has_own_names else x
        shared = len(set(roster) & set(x.row_ids))
        if shared == len(x.row_ids) or len(roster) != len(x.row_ids) or (shared and not actors):
            if not x.has_own_names and shared and roster != x.row_ids:
                x.place.warn(
                    "its vertices are called 1 to n, as R calls those that have no names. "
                    "They were matched to the actors with these ids, not by position."
                )
            return x
        is_index = roster == [str(k) for k in range(len(roster))]  # as pandas numbers rows
        if 2 * shared > len(roster) and not is_index:
            return x
        if shared and actors and not is_index:
            x.place.warn(
                "its vertices are numbered, and most numbers are not on the roster, "
                "so they were taken in the roster's order."
            )
        return _by_position(x)

    return [_columns_on(second_mode, settled(x) if _is_counted(x) else x) for x in listings]


def _columns_on(second_mode: KnownNodes | None, x: Listing) -> Listing:
    """Unnamed columns are numbered on from the rows. They too may go by position."""
    is_unnamed = x.is_graph and x.kind == "two-mode" and x.naming is Naming.POSITIONS
    if is_unnamed and second_mode and not set(x.column_ids) <= set(second_mode.ids):
        return replace(x, column_ids=numbered(len(x.column_ids), x.place))
    return x


def _is_counted(x: Listing) -> bool:
    """Whether a graph's ids run 1, 2, ... or n0, n1, ..., as programs make them up."""
    if not x.is_graph or x.naming is not Naming.ROSTER:
        return False
    ids = x.row_ids + x.column_ids if x.kind == "two-mode" else x.row_ids
    return any(
        all(name == f"{prefix}{k}" for k, name in enumerate(ids, first))
        for prefix, first in (("", 1), ("", 0), ("n", 0), ("v", 1))
    )


def _by_position(x: Listing) -> Listing:
    rows = numbered(len(x.row_ids), x.place)
    columns = x.column_ids if x.kind == "two-mode" else rows
    return replace(x, naming=Naming.POSITIONS, row_ids=rows, column_ids=columns)


def _with_other_ids(x: Listing) -> Listing:
    rows, columns = x.other_ids or (x.row_ids, x.column_ids)
    return replace(x, row_ids=rows, column_ids=columns, other_ids=None)


def _as_on_roster(x: Listing, actors: KnownNodes | None, second_mode: KnownNodes | None) -> Listing:
    if not x.other_ids or not (actors or second_mode):
        return x
    known = {i for nodes in (actors, second_mode) if nodes for i in nodes.ids}
    own, other = (
        len(known & {*rows, *columns}) for rows, columns in ((x.row_ids, x.column_ids), x.other_ids)
    )
    return _with_other_ids(x) if other and not own else x


def _with_steady_ids(listings: list[Listing]) -> list[Listing]:
    """Go by the names of numbered vertices if a name has another number in another wave."""
    if not all(x.other_ids for x in listings) or not any(map(_is_counted, listings)):
        return listings
    pairs = {
        pair for x in listings for pair in zip(x.row_ids, (x.other_ids or [[]])[0], strict=True)
    }
    names = {name for _, name in pairs}
    if len(pairs) == len(names) or all(map(is_whole, names)):
        return listings
    listings[0].place.warn(
        "the waves give the same names to nodes with other ids, so the actors go by their names."
    )
    return [_with_other_ids(x) for x in listings]


def wave_roster(listing: Listing, is_two_mode: bool) -> list[str]:
    if is_two_mode or listing.layout == "nomination list":
        return listing.row_ids
    return list(dict.fromkeys(listing.row_ids + listing.column_ids))


def find_nodes(
    waves: list[tuple[Place, Naming, list[str]]], given: KnownNodes | None, argument: str
) -> KnownNodes:
    """One node set for all waves, from the ids of each."""
    rosters = [ids for _, naming, ids in waves if naming is Naming.ROSTER]
    counted = [(place, ids) for place, naming, ids in waves if naming is Naming.POSITIONS]
    place = waves[0][0]
    if given is not None:
        nodes = given
    elif rosters:
        ids = list(dict.fromkeys(i for roster in rosters for i in roster))
        nodes = KnownNodes(ids, labels(ids))
        if counted and any(roster != ids for roster in rosters):
            raise counted[0][0].error(
                "it has no names, and the other waves differ in their actors or order. "
                f"Add names, or give its order in {argument}=."
            )
        if counted and ids != counted[0][1]:
            counted[0][0].warn("it has no names, so it was taken in the order of the other waves.")
    elif counted:
        nodes = KnownNodes(counted[0][1], pd.RangeIndex(len(counted[0][1])))
    else:
        nodes = _mentioned(waves, place, argument)
    for place, ids in counted:
        if len(ids) != len(nodes.ids):
            source = f"{argument}= has" if given else "another wave has"
            raise place.error(
                f"it has {len(ids)} {argument} and no names, but {source} {len(nodes.ids)}. "
                "Give every wave the same actors, or give them names so that they can be aligned."
            )
    check_size(len(nodes.ids), place)
    return nodes


def _mentioned(
    waves: list[tuple[Place, Naming, list[str]]], place: Place, argument: str
) -> KnownNodes:
    ids = list(dict.fromkeys(i for _, _, wave in waves for i in wave))
    if not ids:
        raise place.error(f"it has no ties, so it names no one. Give the roster in {argument}=.")
    named, place = len(ids), Place(place.name.partition(", wave ")[0])
    advice = f"To include those who have no tie, give the roster or its size in {argument}=."
    if any(naming is Naming.NUMBERS for _, naming, _ in waves):
        place.warn(
            f"there is no *Vertices line, so the largest number, {len(ids)}, was taken as the "
            f"number of actors. {advice}"
        )
        return KnownNodes(ids, labels(ids))
    if all(map(is_whole, ids)):
        ids.sort(key=int)
        last = int(ids[-1])
        # Ids that fill most of 1..n are positions on a roster, as in Siena's files.
        if int(ids[0]) >= 1 and len(ids) < last <= 1.25 * len(ids):
            seen, ids = set(ids), numbered(last, place)
            place.warn(
                f"the ids run from 1 to {last}, and {some(int(i) for i in ids if i not in seen)} "
                f"never appear: they were kept as isolates. If there are no such {argument}, or "
                f"more, give the roster or its size in {argument}=."
            )
    else:
        ids.sort(key=natural_order)
        doubt_ids(ids, place)
    if len(ids) == named:
        place.note(f"no roster: the {argument} are the {named:,} that the ties name. {advice}")
    return KnownNodes(ids, labels(ids))
