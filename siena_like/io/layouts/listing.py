"""One wave as a file lists it, before actors are aligned and codes are given meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like import limits
from siena_like.io.files.cells import Cells, is_whole, look_alikes
from siena_like.io.files.notes import Place
from siena_like.messages import some


class Naming(Enum):
    """What a listing's ids say about who is there."""

    ROSTER = auto()  # everyone on the wave's roster, by name
    POSITIONS = auto()  # everyone, numbered from 1 for want of names
    MENTIONS = auto()  # only those with a tie
    NUMBERS = auto()  # only those with a tie, by their position on a roster that is not given


@dataclass(frozen=True)
class Request:
    """What the caller said about the layout of a network file."""

    kind: str | None = None
    layout: str | None = None
    sender: str | None = None
    receiver: str | None = None
    value: str | bool | None = None
    wave: str | bool | None = None
    columns: Sequence[str] = ()
    waves: Sequence[Any] = ()
    blank: int | str | None = None
    missing: frozenset[float | str] = frozenset()
    actors: frozenset[str] = frozenset()
    words: frozenset[str] = frozenset()  # the codes that are not numbers
    is_covariate: bool = False


@dataclass
class Listing:
    """Entry k is the code `values[k]` from `row_ids[i[k]]` to `column_ids[j[k]]`."""

    place: Place
    layout: str
    naming: Naming
    row_ids: list[str]
    column_ids: list[str]
    i: NDArray[np.intp]
    j: NDArray[np.intp]
    values: Cells  # floats, NaN or text; a dyad that is not listed is 0
    lines: NDArray[np.int64]
    kind: str | None = None  # if the file itself tells
    lists_pairs_once: bool = True  # whether an undirected tie may stand in one direction only
    silent_rows: list[str] = field(default_factory=list)  # actors who gave no answer
    advice: str = ""  # for the message about unknown codes
    is_graph: bool = False  # a graph declares its vertices, and whether it has two modes
    other_ids: tuple[list[str], list[str]] | None = None  # if vertices have numbers and names
    has_own_names: bool = True  # False if the ids may only be what a program fills in

    def at(self, which: Any) -> str:
        return self.place.at(np.atleast_1d(self.lines[which]))

    def entries(self, which: Any) -> "Listing":
        parts = {name: getattr(self, name)[which] for name in ("i", "j", "values", "lines")}
        return replace(self, **parts)


def check_size(count: int, place: Place) -> None:
    if count > limits.MAX_ACTORS:
        raise place.error(
            f"it asks for {count:,} actors, and the limit is {limits.MAX_ACTORS:,}. "
            "If its numbers are ids, not positions, save it as an edge list."
        )


def numbered(count: int, place: Place) -> list[str]:
    check_size(count, place)
    return [str(k + 1) for k in range(count)]


def doubt_ids(ids: list[str], place: Place) -> None:
    """Where no roster catches a mistyped id, it would pass for another actor."""
    odd = [i for i in ids if not is_whole(i)]
    if odd and 4 * len(odd) <= len(ids):
        place.warn(f"most ids are whole numbers, but not {some(odd)}. Each counts as an actor.")
    if alike := look_alikes(odd):
        place.warn(f"the ids {some(alike)} look alike, yet count as different actors.")


def require_distinct(ids: Any, lines: Any, place: Place, advice: str = "") -> None:
    """Refuse blank and repeated ids, naming their lines."""
    ids, lines = np.asarray(ids, dtype=object), np.asarray(lines)
    if (ids == "").any():
        raise place.error(f"an id is blank on {place.at(lines[ids == ''])}. Fill it in.")
    repeated = pd.Index(ids).duplicated(keep=False)
    if repeated.any():
        raise place.error(
            f"duplicate id {some(pd.unique(ids[repeated]))} on {place.at(lines[repeated])}. "
            f"Each actor needs an id of its own. {advice}".strip()
        )
