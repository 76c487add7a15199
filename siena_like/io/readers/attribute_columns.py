"""The values of one attribute, and the gathering of waves into changing attributes."""

import re
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.categories import category_order
from siena_like.io.files.cells import (
    actor_id,
    code,
    each,
    is_number,
    is_text,
    labels,
    look_alikes,
    to_cell,
)
from siena_like.io.files.notes import Place
from siena_like.io.layouts.listing import doubt_ids
from siena_like.io.tables.table import Table
from siena_like.messages import some

_USUAL_MISSING_CODES = (9, 99, 999, 9999, -9, -99, -999, -9999)
_LIST = re.compile(r"(?:c|list)?[\[({].*,.*[\])}]|[^;|]+(?:[;|][^;|]+)+|\d+(?:, ?\d+){2,}")


def read_column(body: Table, k: int, missing: set[float | str], as_text: bool) -> pd.Series:
    cells, name = body.cells[:, k], body.names[k]
    is_gap = body.gaps(k) | each(missing.__contains__, cells, bool)
    if name in body.categories:
        stated = body.categories[name]
        levels = [level for level in stated.categories if code(level) not in missing]
        codes = pd.Index(levels, dtype=object).get_indexer(pd.Index(cells, dtype=object))
        return pd.Series(pd.Categorical.from_codes(codes, levels, bool(stated.ordered)))
    words = each(is_text, cells, bool) & ~is_gap
    numbers = each(is_number, cells, bool)
    lists = each(lambda cell: bool(_LIST.fullmatch(cell)), cells, bool) & words
    if not as_text and lists.any():
        body.place.warn(
            f"column {name!r} lists several values in a cell, as {some(cells[lists][:1])} on "
            f"{body.at(lists)}. Each whole cell was read as one category. To confirm that, set "
            f'text=["{name}"]; otherwise give each value a column of 0 and 1.'
        )
        as_text = True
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
        waves = on_shared_levels(waves)
        codes = pd.factorize(pd.concat([wave.astype(object) for wave in waves]))[0]
        codes = codes.reshape(len(waves), -1).T
        first = is_there.argmax(axis=1)
        actors = np.arange(len(index))
        if ((codes == codes[actors, first][:, None]) | ~is_there).all():
            values = np.column_stack([wave.to_numpy(object) for wave in waves])[actors, first]
            kind = waves[0].dtype if waves[0].dtype == "category" else None
            columns[name, ""] = pd.Series(values, index, kind).infer_objects()
        else:
            columns |= {(name, k): wave for k, wave in enumerate(waves, 1)}
    return two_levels(columns) if columns else pd.DataFrame(index=index)


def on_shared_levels(waves: list[pd.Series]) -> list[pd.Series]:
    """The waves of one attribute, with one order of categories if some wave states one."""
    stated = [wave.dtype for wave in waves if isinstance(wave.dtype, pd.CategoricalDtype)]
    if not stated:
        return waves
    texts = [wave.astype(object).map(to_cell, na_action="ignore") for wave in waves]
    levels = category_order(pd.concat(texts).dropna().unique(), waves)
    kind = pd.CategoricalDtype(levels, all(kind.ordered for kind in stated))
    return [text.astype(kind) for text in texts]


def with_wave_labels(frame: pd.DataFrame, waves: list[str]) -> pd.DataFrame:
    """Columns count waves from 1. What the file called them lets a Panel line them up."""
    if waves and frame.columns.nlevels > 1:
        frame.attrs["waves"] = tuple(labels(waves).tolist())
    return frame


def two_levels(columns: dict[tuple[str, Any], pd.Series]) -> pd.DataFrame:
    if all(wave == "" for _, wave in columns):
        return pd.DataFrame({name: values for (name, _), values in columns.items()})
    return pd.DataFrame(columns).rename_axis(columns=["name", "wave"])
