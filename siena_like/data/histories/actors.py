"""The actors of a history: who they are, when they are present, and their attributes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data.attribute import Attribute
from siena_like.data.categories import category_order, on_common_codes
from siena_like.data.labels import locate as locate_labels
from siena_like.data.matrices import R_INTEGER_NA, without_r_na
from siena_like.data.states import plain
from siena_like.data.time.clock import Clock
from siena_like.errors import DataError
from siena_like.limits import check_actors
from siena_like.numerics import Floats

Positions = NDArray[np.int32]


@dataclass(frozen=True)
class Presence:
    """Closed intervals of time, sorted by actor and then by time. They do not touch."""

    actors: Positions
    enter: Floats
    leave: Floats

    def at(self, time: float, n_actors: int) -> NDArray[np.bool_]:
        present = np.zeros(n_actors, bool)
        present[self.actors[(self.enter <= time) & (time <= self.leave)]] = True
        return present

    def covers(self, actors: Positions, times: Floats) -> NDArray[np.bool_]:
        """Whether each actor is present at the time beside it."""
        last = latest(self.actors, self.enter, actors, times)
        return (last >= 0) & (times <= self.leave[last])


@dataclass(frozen=True)
class Track:
    """An attribute: each value holds for its actor from its time on. Text is kept as codes.

    The rows are sorted by actor and then by time, and each actor's first time is minus infinity.
    """

    actors: Positions
    times: Floats
    values: Floats
    categories: tuple[str, ...] | None = None

    def rows_at(self, actors: NDArray[Any], times: Any) -> NDArray[np.intp]:
        return latest(self.actors, self.times, actors, times)


def latest(owners: Positions, since: Floats, actors: NDArray[Any], times: Any) -> NDArray[np.intp]:
    """For each actor and time, the last of the actor's rows that has begun, or -1."""
    moments = np.unique(since)
    keys = owners.astype(np.int64) * len(moments) + np.searchsorted(moments, since)
    wanted = actors.astype(np.int64) * len(moments) + np.searchsorted(moments, times, "right") - 1
    rows = np.searchsorted(keys, wanted, "right") - 1
    return np.where((rows >= 0) & (owners[rows] == actors), rows, -1)


def labels(values: Any) -> pd.Index:
    """Ids as an index in which 7.0 is 7."""
    index = pd.Index(values, tupleize_cols=False)
    if index.dtype.kind in "iu" and not index.hasnans:
        return pd.Index(index.to_numpy(np.int64))
    return pd.Index([plain(value) for value in index], tupleize_cols=False)


def locate(known: pd.Index, values: Any) -> Positions:
    """The position of each value in `known`, or -1. Values may repeat."""
    codes, distinct = pd.factorize(pd.Series(values))
    found = locate_labels(labels(distinct), known)
    return np.append(found, -1).astype(np.int32)[codes]


def is_labelled(value: Any) -> bool:
    """Whether a pandas object has row labels other than 0, 1, 2, ..."""
    return isinstance(value, pd.Series | pd.DataFrame) and not value.index.equals(
        pd.RangeIndex(len(value))
    )


def find_actors(given: Any, per_actor: list[Any], named: list[pd.Series]) -> pd.Index:
    """The actors: as given, or the rows of a matrix or attribute, or all whom the tables name."""
    if given is None:
        given = next((value.index for value in per_actor if is_labelled(value)), None)
    if given is None:
        given = next((np.shape(value)[0] for value in per_actor if np.ndim(value)), None)
    if given is None:
        seen = labels(pd.concat([column.drop_duplicates() for column in named]).dropna())
        distinct = {str(label): label for label in seen}
        given = sorted(distinct.values(), key=lambda label: (isinstance(label, str), label))
    if isinstance(given, str):
        raise DataError("actors must be a number of actors or a list of their ids.")
    check_actors(int(given) if isinstance(given, int | np.integer) else 0, "The history")
    actors = labels(range(given) if isinstance(given, int | np.integer) else list(given))
    repeated = actors[pd.Index([str(label) for label in actors]).duplicated()]
    if len(repeated):
        raise DataError(f"The actor {plain(repeated[0])!r} is listed twice.")
    if actors.hasnans or not all(isinstance(plain(a), str | int | float) for a in actors):
        raise DataError("Every actor needs an id that is a number or text.")
    if len(actors) < 2:
        raise DataError("A history needs at least two actors. List them with actors=.")
    return actors


def order_of(index: pd.Index, actors: pd.Index, what: str) -> NDArray[np.intp]:
    """Where each actor stands in `index`, which must list exactly the actors."""
    found = known_actors(pd.Series(index), actors, what)
    counts = np.bincount(found, minlength=len(actors))
    if (counts != 1).any():
        actor = int(np.argmax(counts != 1))
        raise DataError(f"{what} lists the actor {plain(actors[actor])!r} {counts[actor]} times.")
    return np.argsort(found)


def known_actors(values: pd.Series, actors: pd.Index, what: str) -> Positions:
    found = locate(actors, values)
    if (found < 0).any():
        stranger = plain(values.iloc[int(np.argmin(found))])
        raise DataError(f"{what} names {stranger!r}, who is not among the actors. See actors=.")
    return found


def square(matrix: Any, actors: pd.Index, what: str) -> Any:
    """A dense or sparse matrix with rows and columns in the actors' order."""
    size = (len(actors), len(actors))
    try:
        values = sparse.csr_array(matrix) if sparse.issparse(matrix) else np.asarray(matrix)
    except ValueError:
        raise DataError(f"{what} has rows of different lengths.") from None
    if values.shape != size:
        raise DataError(f"{what} has the shape {values.shape}, but the actors call for {size}.")
    if isinstance(values, np.ndarray):
        values = without_r_na(values)
    else:
        values = sparse.csr_array((without_r_na(values.data), values.indices, values.indptr), size)
    if isinstance(matrix, pd.DataFrame) and (is_labelled(matrix) or is_labelled(matrix.T)):
        columns = order_of(matrix.columns, actors, what) if is_labelled(matrix.T) else None
        rows = order_of(matrix.index, actors, what) if is_labelled(matrix) else columns
        values = values[rows][:, rows if columns is None else columns]
    return values


def read_dyadic(matrix: Any, actors: pd.Index, name: str) -> sparse.csr_array:
    """A constant dyadic covariate without its diagonal. NaN is missing."""
    what = f"The dyadic covariate {name!r}"
    values = square(matrix, actors, what)
    try:
        cells = sparse.coo_array(values.astype(float))
    except (TypeError, ValueError):
        raise DataError(f"{what} must hold numbers.") from None
    keep = cells.row != cells.col
    if np.isinf(cells.data[keep]).any():
        raise DataError(f"{what} has infinite values.")
    return sparse.csr_array((cells.data[keep], (cells.row[keep], cells.col[keep])), cells.shape)


def read_presence(presence: Any, actors: pd.Index, clock: Clock) -> Presence:
    """From a table (actor, start, end), a mapping of actors to intervals, or one for each actor."""
    table = _presence_table(presence, actors)
    who = known_actors(table["actor"], actors, "presence")
    start, end = (
        clock.read(table[side].mask(table[side].isin([R_INTEGER_NA])), "presence")
        for side in ("start", "end")
    )
    enter = np.nan_to_num(start, nan=-np.inf, neginf=-np.inf)
    leave = np.nan_to_num(end, nan=np.inf, posinf=np.inf)
    if (leave < enter).any():
        actor = plain(actors[who[np.argmax(leave < enter)]])
        raise DataError(f"In presence, the actor {actor!r} leaves before entering.")
    always = [(int(actor), -np.inf, np.inf) for actor in np.setdiff1d(range(len(actors)), who)]
    merged: list[tuple[int, float, float]] = []
    for actor, first, last in sorted([*zip(who.tolist(), enter, leave, strict=True), *always]):
        if merged and merged[-1][0] == actor and first <= merged[-1][2]:
            merged[-1] = (actor, merged[-1][1], max(last, merged[-1][2]))
        else:
            merged.append((actor, first, last))
    owners, enter, leave = np.array(merged).T
    return Presence(owners.astype(np.int32), enter.copy(), leave.copy())


def _presence_table(presence: Any, actors: pd.Index) -> pd.DataFrame:
    columns = ["actor", "start", "end"]
    usage = DataError(
        "presence must be a table with the columns actor, start and end, a mapping from actors to "
        "(start, end), or a list with one (start, end) for each actor."
    )
    if isinstance(presence, pd.DataFrame):
        if not set(columns) <= set(presence.columns):
            raise usage
        return presence
    if presence is not None and not isinstance(presence, Mapping):
        if not hasattr(presence, "__len__") or len(presence) != len(actors):
            raise usage
        presence = dict(zip(actors, presence, strict=True))
    rows = []
    for actor, intervals in (presence or {}).items():
        array = np.array((None, None) if intervals is None else intervals, dtype=object)
        if array.ndim not in (1, 2) or array.shape[-1] != 2:
            raise usage
        rows += [(actor, first, last) for first, last in array.reshape(-1, 2)]
    return pd.DataFrame(rows, columns=columns, dtype=object)  # large integers stay exact


def read_tracks(
    attributes: Mapping[str, Any], changes: Any, actors: pd.Index, clock: Clock
) -> dict[str, Track]:
    """Attributes from their first values and a table of changes: time, actor, a column each."""
    if changes is None:
        changes = {"time": [], "actor": []}
    changes = pd.DataFrame(changes)
    if not {"time", "actor"} <= set(changes.columns):
        raise DataError(
            "attribute_changes needs the columns time and actor, and one per attribute."
        )
    who = known_actors(changes["actor"], actors, "attribute_changes")
    when = clock.read(changes["time"], "attribute_changes")
    if not np.isfinite(when).all():
        row = changes.index[np.argmin(np.isfinite(when))]
        raise DataError(f"Row {row} of attribute_changes has no time.")
    changes = changes.drop(columns=["time", "actor"]).rename(columns=str)
    tracks = {}
    for name in dict.fromkeys([*attributes, *changes.columns]):
        first = _first_values(attributes.get(name, [None] * len(actors)), actors, name)
        column = changes.get(name, pd.Series([None] * len(changes)))
        later = without_r_na(column.to_numpy(object))
        given = pd.notna(later)
        owners = np.concatenate([np.arange(len(actors), dtype=np.int32), who[given]])
        times = np.concatenate([np.full(len(actors), -np.inf), when[given]])
        order = np.lexsort((times, owners))
        owners, times = owners[order], times[order]
        twice = (owners[1:] == owners[:-1]) & (times[1:] == times[:-1])
        if twice.any():
            row = changes.index[given][order[1:][twice][0] - len(actors)]
            raise DataError(
                f"Row {row} of attribute_changes sets {name!r} again for the same actor and time."
            )
        values = np.append(first, later[given])[order]
        tracks[name] = Track(owners, times, *_coded(values, [attributes.get(name), column], name))
    return tracks


def _first_values(values: Any, actors: pd.Index, name: str) -> NDArray[Any]:
    what = f"The attribute {name!r}"
    if isinstance(values, Mapping):
        values = pd.Series(values).sort_index(key=lambda index: index.map(str))
        return values.to_numpy(object)[order_of(values.index, actors, what)]
    array = np.asarray(values, dtype=object)
    if array.ndim == 1 and is_labelled(values):
        return array[order_of(values.index, actors, what)]
    if array.shape != (len(actors),):
        raise DataError(
            f"{what} needs one value for each of the {len(actors)} actors, but has the shape "
            f"{array.shape}. Give later values in attribute_changes."
        )
    if isinstance(values, pd.Series) and (locate(actors, values.index) >= 0).all():
        return array[order_of(values.index, actors, what)]
    return array


def _coded(
    values: NDArray[Any], sources: list[Any], name: str
) -> tuple[Floats, tuple[str, ...] | None]:
    """Numbers and categories as a panel reads them. `sources` may state the categories' order."""
    column = pd.Series(values, dtype=object)
    if not all(isinstance(v, str | int | float | np.number | np.bool_) for v in column.dropna()):
        column = column.map(str, na_action="ignore")  # such as dates, which serve as categories
    try:
        attribute = Attribute(column)
    except DataError as error:
        raise DataError(f"The attribute {name!r}: {error}") from None
    if attribute.categories:
        (attribute,) = on_common_codes([attribute], category_order(attribute.categories, sources))
    return attribute.values.copy(), attribute.categories
