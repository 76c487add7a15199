"""The values of one attribute, and the gathering of columns into changing attributes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from siena_like.io.cells import (
    MISSING_TEXT,
    actor_id,
    code,
    each,
    is_number,
    is_text,
    labels,
    listed,
    look_alikes,
    numbered_like,
)
from siena_like.io.listing import doubt_ids
from siena_like.io.notes import Place, some
from siena_like.io.table import Table

_USUAL_MISSING_CODES = (9, 99, 999, 9999, -9, -99, -999, -9999)


def read_column(body: Table, k: int, missing: set[float | str], as_text: bool) -> pd.Series:
    cells, name = body.cells[:, k], body.names[k]
    is_gap = each(lambda c: not c or c in MISSING_TEXT or c in missing, cells, bool)
    words = each(is_text, cells, bool) & ~is_gap
    numbers = each(is_number, cells, bool)
    if not as_text and words.any() and numbers.any():
        found = f"column {name!r} holds numbers, but has {some(pd.unique(cells[words]))} on "
        if numbers.sum() >= words.sum() and (len(set(cells[words])) == 1 or numbers.mean() > 0.8):
            raise body.place.error(
                f"{found}{body.at(words)}. Correct it, list it in missing=, "
                f'or set text=["{name}"] to read the column as categories.'
            )
        body.place.warn(f"{found}{body.at(words)}, so it was read as text.")
    if as_text or words.any():
        is_gap |= each(lambda c: code(c) in missing, cells, bool)
        amounts = [c for c in pd.unique(cells[words]) if is_number(c.strip("%$\xa3\u20ac "))]
        if amounts and not as_text:
            body.place.warn(
                f"column {name!r} was read as text, for the sign in {some(amounts, 1)}."
            )
        if alike := look_alikes(cells[~is_gap]):
            body.place.warn(
                f"in column {name!r}, {some(alike)} look alike, yet count as different."
            )
        return pd.Series([None if gap else c for c, gap in zip(cells, is_gap, strict=True)])
    read = body.values(np.where(is_gap, "", cells))
    if (huge := each(lambda v: isinstance(v, str), read, bool)).any():
        raise body.place.error(
            f"{some(read[huge])} on {body.at(huge)} is not a number as the others are written."
        )
    result = read.astype(float)
    result[np.isin(result, [c for c in missing if not isinstance(c, str)])] = np.nan
    if not missing:
        _doubt_codes(result, name, body)
    is_whole = bool(np.all((result == np.round(result)) & (np.abs(result) < 2**53)))
    return pd.Series(result.astype(np.int64) if is_whole else result)


def _doubt_codes(values: np.ndarray, name: str, body: Table) -> None:
    """Warn of a 99 or -9 that stands far from all other values."""
    others = values[~np.isin(values, _USUAL_MISSING_CODES) & ~np.isnan(values)]
    if len(others) < 5:
        return
    for value in _USUAL_MISSING_CODES:
        is_apart = others.min() >= 0 and (value < 0 or others.max() < 0.6 * value)
        if is_apart and (values == value).any():
            body.place.warn(
                f"column {name!r} has {value} on {body.at(values == value)}, far from its other "
                f"values. It was read as a value; if it means missing, set missing=[{value}]."
            )


def as_waves(frames: list[pd.DataFrame], place: Place) -> pd.DataFrame:
    """One table per wave as one table. An attribute that no actor changes is constant."""
    if any(frame.columns.nlevels > 1 for frame in frames):
        raise place.error("each of several files must hold one wave.")
    by_position = {
        isinstance(f.index, pd.RangeIndex) and f.index.start == 0 and not f.index.name
        for f in frames
    }
    if True in by_position and (False in by_position or len({len(f) for f in frames}) > 1):
        raise place.error("the waves have different rows, and not all have ids. Set id=.")
    ids = [[actor_id(i) for i in frame.index] for frame in frames]
    everyone = list(dict.fromkeys(i for wave in ids for i in wave))
    index = frames[0].index if True in by_position else labels(everyone, frames[0].index.name)
    doubt_ids(everyone, place)
    is_there = np.array([pd.Index(everyone).isin(wave) for wave in ids]).T
    frames = [f.set_axis(wave).reindex(everyone) for f, wave in zip(frames, ids, strict=True)]
    columns: dict[tuple[str, Any], pd.Series] = {}
    for name in dict.fromkeys(name for frame in frames for name in frame.columns):
        waves = [frame.get(name, pd.Series(np.nan, everyone)).set_axis(index) for frame in frames]
        codes = pd.factorize(pd.concat(waves).astype(object))[0].reshape(len(waves), -1).T
        first = is_there.argmax(axis=1)
        actors = np.arange(len(index))
        if ((codes == codes[actors, first][:, None]) | ~is_there).all():
            values = np.column_stack([wave.to_numpy(object) for wave in waves])[actors, first]
            columns[name, ""] = pd.Series(values, index).infer_objects()
        else:
            columns |= {(name, k): wave for k, wave in enumerate(waves, 1)}
    return two_levels(columns) if columns else pd.DataFrame(index=index)


def two_levels(columns: dict[tuple[str, Any], pd.Series]) -> pd.DataFrame:
    if all(wave == "" for _, wave in columns):
        return pd.DataFrame({name: values for (name, _), values in columns.items()})
    return pd.DataFrame(columns).rename_axis(columns=["name", "wave"])


def group_columns(frame: pd.DataFrame, changing: Any, place: Place) -> pd.DataFrame:
    """A wide table's numbered columns as changing attributes."""
    if frame.columns.nlevels > 1:
        raise place.error("changing= is for a wide table, and this one has waves already.")
    if not isinstance(changing, Mapping):
        changing = dict.fromkeys(map(str, listed(changing)))
    label: dict[tuple[str, Any], str] = {}
    for name, given in changing.items():
        members = listed(given) or numbered_like(name, frame.columns)
        if len(members) < 2 or not all(isinstance(m, str) and m in frame for m in members):
            raise place.error(
                f"changing= needs two or more columns for {name!r}, "
                f"out of {some(frame.columns, 20)}."
            )
        place.note(f"{name!r} changes: {some(members)}")
        label |= {(name, k): member for k, member in enumerate(members, 1)}
    constant = {(name, ""): name for name in frame if name not in label.values()}
    if clash := [name for name in changing if (name, "") in constant]:
        raise place.error(
            f"there is a column {some(clash)} already. Use another name in changing=."
        )
    return two_levels({new: frame[old] for new, old in (constant | label).items()})
