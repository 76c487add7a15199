"""Putting waves in order: the values of a wave column, and the names of files, sheets or objects.

The rule is that of `data.time_order`. Here its doubts become warnings and errors.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from siena_like import limits
from siena_like.data.time.date_text import BadDate, read_dates
from siena_like.data.time.order import Ordering, is_out_of_order, time_order
from siena_like.io.files.cells import MISSING_TEXT, actor_id, is_whole, labels
from siena_like.io.files.notes import Place
from siena_like.io.tables.table import Table
from siena_like.messages import some

_NO_WAVE_CODES = frozenset(["99", "999", "9999", "-9", "-99", "-999", "-9999"])


def in_time_order(names: Sequence[str], place: Place, advice: str) -> list[str]:
    """Names of sheets or objects as waves. `advice` says how to give another order."""
    return _sorted_names(names, names, place, advice)


def files_in_time_order(names: Sequence[str], place: Place) -> list[str]:
    """The files that a pattern stands for, as waves."""
    names = sorted(names)
    return _sorted_names(names, _file_labels(names), place, "Give a list of the files, in order.")


def _sorted_names(
    names: Sequence[str], said: Sequence[str], place: Place, advice: str
) -> list[str]:
    ordering = time_order(said)
    order = ordering.of(names)
    if doubt := ordering.doubt or (ordering.skipped and f"{some(ordering.skipped)} is skipped"):
        place.warn(f"{some(order)} were read as waves in that order, but {doubt}. {advice}")
    return order


def _file_labels(paths: Sequence[Any]) -> list[str]:
    """Paths without the folders that they share, and without endings such as .csv.gz."""
    parts = [PurePath(str(path)).parts for path in paths]
    levels = zip(*(own[:-1] for own in parts), strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    names = [" ".join(own[shared:]) for own in parts]
    for endings in ("gz", "bz2", "xz"), ("csv", "tsv", "txt", "dat", "xlsx", "net", "rds"):
        split = [name.rpartition(".") for name in names]
        names = [a if a and c.lower() in endings else a + b + c for a, b, c in split]
    return names


def doubt_order(paths: Sequence[Any]) -> None:
    """Warn of files that are waves out of order, as a folder's listing gives them."""
    if is_out_of_order(_file_labels(paths)):
        Place(some(PurePath(str(path)).name for path in paths)).warn(
            "these were read as waves in the order given, which is not that of their numbers or "
            'dates. To sort them, give a pattern such as "wave*.csv".'
        )


def doubt_listed(names: Sequence[Any], place: Place) -> None:
    """Warn of a list that is read in its own order, though its names say another."""
    if is_out_of_order(names):
        place.warn(
            f"{some(names)} were read as waves in the order given, which is not that of their "
            "numbers or dates. If that is wrong, list them in order of time."
        )


def order_waves(body: Table, column: int, wanted: Sequence[Any]) -> dict[str, np.ndarray]:
    """Each wave's label with the positions of its rows, in order of time or as `wanted`."""
    cells, name = body.ids(column), body.names[column]
    is_empty = pd.Index(cells).isin(["", *MISSING_TEXT])
    if is_empty.any():
        raise body.place.error(f"the wave ({name!r}) is not given on {body.at(is_empty)}.")
    rows = pd.Series(cells).groupby(cells, sort=False).indices
    found = list(rows)
    if wanted:
        order = chosen_waves([actor_id(wave) for wave in wanted], found, body.place, repr(name))
        if empty := [wave for wave in order if wave not in rows]:
            body.place.warn(f"wave {some(empty)} has no rows; the file has {some(found)}.")
    elif len(found) > limits.MAX_WAVES:
        raise body.place.error(
            f"column {name!r} gives {len(found):,} waves, and the limit is {limits.MAX_WAVES:,}. "
            "If these are the times of events, use read_history."
        )
    else:
        # As written, since the zero of 01 tells a year from a count.
        written = [body.cells[rows[wave][0], column] for wave in found]
        order = _stated_order(body, name, found) or sorted_waves(found, body.place, written)
    body.place.note(f"waves {some(order)}")
    return {wave: rows.get(wave, np.array([], dtype=int)) for wave in order}


def chosen_waves(wanted: list[str], found: list[str], place: Place, where: str) -> list[str]:
    """The waves that `waves=` lists, as the data spell them."""
    if not set(wanted) <= set(found):
        with suppress(BadDate):
            (asked,), (known, *_) = read_dates(wanted), read_dates(found)
            spelled = dict(zip(known.times, found, strict=True))
            if len(spelled) == len(found):
                wanted = [spelled.get(t, w) for t, w in zip(asked.times, wanted, strict=True)]
    if set(wanted).isdisjoint(found):
        raise place.error(f"waves= names none of the waves in {where}: {some(found)}.")
    if twice := [wave for wave in dict.fromkeys(wanted) if wanted.count(wave) > 1]:
        raise place.error(f"waves= names {some(twice)} twice. List each wave once.")
    if left := [wave for wave in found if wave not in wanted]:
        place.note(f"wave {some(left)} is not in waves=, and was left out")
    return wanted


def _stated_order(body: Table, name: str, found: list[str]) -> list[str]:
    """The order of a factor's levels, unless it is only that of the alphabet."""
    if name not in body.categories:
        return []
    levels = [actor_id(level) for level in body.categories[name].categories]
    is_alphabetical = levels in (sorted(levels), sorted(levels, key=str.casefold))
    ordering = time_order(levels)
    if is_alphabetical and not (body.categories[name].ordered and ordering.is_guess):
        return []
    if not ordering.doubt and not body.categories[name].ordered:
        return []
    order = [level for level in dict.fromkeys(levels) if level in found]
    if is_out_of_order(order):
        body.place.warn(
            f"the waves {some(order)} are in the order of the levels of {name!r}, which is not "
            "that of their numbers or dates. To settle it, list them in waves=."
        )
    elif unused := [level for level in levels if level not in found]:
        body.place.warn(
            f"the level {some(unused)} of {name!r} has no rows, and is no wave. "
            "If it is one, list every wave in waves=."
        )
    return order


def sorted_waves(found: list[str], place: Place, written: Sequence[str] = ()) -> list[str]:
    """The labels of a table's waves in order of time. `waves=` settles every doubt."""
    ordering = time_order(written or found)
    order = ordering.of(found)
    if ordering.is_guess:
        raise place.error(
            f"the order of the waves {some(order)} is not clear: {ordering.doubt}. "
            "List them in order in waves=."
        )
    if ordering.doubt:
        place.warn(
            f"the waves were put in the order {some(order)}, but {ordering.doubt}. "
            "To settle it, list them in waves=."
        )
    else:
        _doubt_numbers(order, ordering, place)
    return order


def _doubt_numbers(order: list[str], ordering: Ordering, place: Place) -> None:
    numbers, waves = ordering.numbers, f"the waves are {some(order)}"
    if len(numbers) < 2:
        return
    is_gapless = numbers[-1] - numbers[0] < len(numbers)
    if not is_gapless and (codes := _NO_WAVE_CODES.intersection(order)):
        place.warn(f"{waves}. If {some(codes)} means missing, list the real waves in waves=.")
    elif ordering.skipped or (not is_gapless and numbers[-1] < 100 and all(map(is_whole, order))):
        place.warn(f"{waves}, with a gap. If a wave has no data, list every wave in waves=.")
    elif is_gapless and numbers[0] == 2:
        place.warn(
            f"{waves}, so {some(order[:1])} is the first. To confirm that, or to add a wave "
            "before it, list every wave in waves=."
        )


def split_waves(body: Table, column: int | None, wanted: Sequence[Any]) -> list[Table]:
    if column is None:
        if wanted:
            raise body.place.error("waves= needs a wave column. Name it with wave=.")
        return [body]
    return [
        replace(
            body.rows(rows), place=Place(f"{body.place.name}, wave {wave}", body.place.unit, wave)
        )
        for wave, rows in order_waves(body, column, wanted).items()
    ]


def wave_labels(places: Sequence[Place]) -> tuple[Any, ...] | None:
    """The labels of waves that `split_waves` took from one column, for a Panel to line up."""
    files = [place.name.removesuffix(f", wave {place.part}") for place in places]
    if len(places) < 2 or any(
        file == place.name for file, place in zip(files, places, strict=True)
    ):
        return None
    waves = [place.part for place in places]
    if len(set(files)) == 1:
        return tuple(labels(waves).tolist())
    if len(set(files)) == len(files):  # each file says which wave it is
        doubt_listed(waves, Place(some(files, 3)))
    return None
