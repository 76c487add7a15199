"""Putting the values of a wave column in order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from siena_like import limits
from siena_like.io.cells import MISSING_TEXT, actor_id, is_number, is_whole, natural_order, stem
from siena_like.io.dates import read_times
from siena_like.io.notes import Place, some
from siena_like.io.table import Table


def order_waves(body: Table, column: int, wanted: Sequence[Any]) -> dict[str, np.ndarray]:
    """Each wave's label with the positions of its rows, in order of time or as `wanted`."""
    cells, name = body.ids(column), body.names[column]
    is_empty = pd.Index(cells).isin(["", *MISSING_TEXT])
    if is_empty.any():
        raise body.place.error(f"the wave ({name!r}) is not given on {body.at(is_empty)}.")
    rows = pd.Series(cells).groupby(cells, sort=False).indices
    found = list(rows)
    if wanted:
        order = [actor_id(wave) for wave in wanted]
        if set(order).isdisjoint(found):
            raise body.place.error(f"waves= names none of the waves in {name!r}: {some(found)}.")
        if empty := [wave for wave in order if wave not in rows]:
            body.place.warn(f"wave {some(empty)} has no rows; the file has {some(found)}.")
    elif len(found) > limits.MAX_WAVES:
        raise body.place.error(
            f"column {name!r} gives {len(found):,} waves, and the limit is {limits.MAX_WAVES:,}. "
            "If these are the times of events, use read_history."
        )
    else:
        order = _in_order(body, column, found, [rows[wave][0] for wave in found])
    body.place.note(f"waves {some(order)}")
    return {wave: rows.get(wave, np.array([], dtype=int)) for wave in order}


def _in_order(body: Table, column: int, found: list[str], first_rows: list[int]) -> list[str]:
    if all(map(is_whole, found)):
        order = sorted(found, key=int)
        if int(order[-1]) - int(order[0]) >= len(order) and int(order[-1]) < 100:
            body.place.warn(
                f"the waves are {some(order)}, with a gap. "
                "If a wave has no rows, list every wave in waves=."
            )
        return order
    stems = {stem(wave) for wave in found}
    if len(found) == 1 or (len(stems) == 1 and stems != {""} and not any(map(is_number, found))):
        return sorted(found, key=natural_order)
    if all(any(c.isdigit() for c in wave) for wave in found):
        times = read_times(body.rows(first_rows), [column], None, "Or list the waves in waves=.")[0]
        return [found[k] for k in np.argsort(times.to_numpy(), kind="stable")]
    raise body.place.error(
        f"the order of the waves {some(found)} is not clear. List them in order in waves=."
    )


def split_waves(body: Table, column: int | None, wanted: Sequence[Any]) -> list[Table]:
    if column is None:
        if wanted:
            raise body.place.error("waves= needs a wave column. Name it with wave=.")
        return [body]
    return [
        replace(body.rows(rows), place=Place(f"{body.place.name}, wave {wave}", body.place.unit))
        for wave, rows in order_waves(body, column, wanted).items()
    ]
