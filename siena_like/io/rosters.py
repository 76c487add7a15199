"""Who is in a network: the roster that the caller gives, and those that the waves carry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.errors import DataError
from siena_like.io.attributes import read_ids
from siena_like.io.cells import actor_id, is_whole, labels, natural_order
from siena_like.io.listing import Listing, Naming, check_size, doubt_ids, numbered, require_distinct
from siena_like.io.notes import Place, some

_BY_POSITION = (Naming.POSITIONS, Naming.NUMBERS)


@dataclass(frozen=True)
class NodeSet:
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


def given_nodes(value: Any, argument: str) -> NodeSet | None:
    """A roster from a count, a list of ids, a mapping from ids to labels, a table or a file."""
    if value is None:
        return None
    place = Place(f"{argument}=", "position")
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and value > 0:
        return NodeSet(numbered(int(value), place), pd.RangeIndex(1, value + 1), True)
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
    return NodeSet(ids, pd.Index(names, tupleize_cols=False), True)


def wave_roster(listing: Listing, is_two_mode: bool) -> list[str]:
    if is_two_mode or listing.layout == "nomination list":
        return listing.row_ids
    return list(dict.fromkeys(listing.row_ids + listing.column_ids))


def find_nodes(
    waves: list[tuple[Place, Naming, list[str]]], given: NodeSet | None, argument: str
) -> NodeSet:
    """One node set for all waves, from the ids of each."""
    rosters = [ids for _, naming, ids in waves if naming is Naming.ROSTER]
    counted = [(place, ids) for place, naming, ids in waves if naming is Naming.POSITIONS]
    place = waves[0][0]
    if given is not None:
        nodes = given
    elif rosters:
        ids = list(dict.fromkeys(i for roster in rosters for i in roster))
        nodes = NodeSet(ids, labels(ids))
        if counted and any(roster != ids for roster in rosters):
            raise counted[0][0].error(
                "it has no names, and the other waves differ in their actors or order. "
                f"Add names, or give its order in {argument}=."
            )
        if counted and ids != counted[0][1]:
            counted[0][0].warn("it has no names, so it was taken in the order of the other waves.")
    elif counted:
        nodes = NodeSet(counted[0][1], pd.RangeIndex(len(counted[0][1])))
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
) -> NodeSet:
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
        return NodeSet(ids, labels(ids))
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
    return NodeSet(ids, labels(ids))
