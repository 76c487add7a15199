"""Wide tables: the columns that hold one attribute at several waves, and which wave each is."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.time.order import bare_label, is_wave_label, time_order
from siena_like.io.files.cells import actor_id, as_list, numbered_like
from siena_like.io.files.notes import Place
from siena_like.io.readers.attribute_columns import on_shared_levels, two_levels, with_wave_labels
from siena_like.io.tables.waves import chosen_waves, doubt_listed, sorted_waves
from siena_like.messages import some

Columns = list[str | None]  # one for each wave, None where it was not measured


def group_columns(
    frame: pd.DataFrame, changing: Any, waves: Sequence[Any], place: Place
) -> pd.DataFrame:
    """A wide table's numbered columns as changing attributes, each at its own waves."""
    if frame.columns.nlevels > 1:
        raise place.error("changing= is for a wide table, and this one has waves already.")
    if not isinstance(changing, Mapping):
        changing = dict.fromkeys(map(str, as_list(changing)))
    names = list(frame.columns)
    given = {name: as_list(columns) for name, columns in changing.items() if as_list(columns)}
    stems = {name: _by_wave(name, names, place) for name in changing if name not in given}
    if waves and not stems:
        raise place.error("waves= does not apply where changing= lists the columns. Leave it out.")
    for name in changing:
        members = given.get(name) or list(stems[name].values())
        real = [member for member in members if member is not None]
        if len(members) < 2 or not real or not all(isinstance(m, str) and m in frame for m in real):
            raise place.error(
                f"changing= needs two or more columns for {name!r}, out of {some(names, 20)}."
            )
    series, order = _chosen(stems, waves, place) if waves else _lined_up(stems, names, place)
    series |= given
    _doubt_lists(given, stems, place)
    used = {c for group in (*given.values(), *map(dict.values, stems.values())) for c in group}
    columns = {(name, ""): frame[name] for name in names if name not in used}
    if clash := [name for name in changing if (name, "") in columns]:
        raise place.error(
            f"there is a column {some(clash)} already. Use another name in changing=."
        )
    unmeasured = pd.Series(np.nan, frame.index)
    changes: dict[tuple[str, Any], pd.Series] = {}
    for name in changing:
        place.note(f"{name!r} changes: {some(series[name])}")
        values = [unmeasured if column is None else frame[column] for column in series[name]]
        changes |= {(name, k): wave for k, wave in enumerate(on_shared_levels(values), 1)}
    return with_wave_labels(two_levels(columns | changes), [] if given else order)


def _label(name: str, column: str) -> str | None:
    """What a column's name adds to the stem, if that names a wave: 2 for drink_w2 or w2_drink."""
    stem = re.escape(str(name))
    match = re.fullmatch(rf"{stem}(.+)|(.+?)[\W_]*{stem}", column, re.I)
    if not match:
        return None
    rest = match[1] or match[2]
    if match[1] and rest.isalpha() and rest.islower():  # drinks, drinker
        return None
    rest = rest.strip("_.:()[] ")
    rest = rest.removeprefix("-").strip() if column[len(str(name)) :][:2] != "_-" else rest
    return bare_label(rest) if is_wave_label(rest) else None


def _by_wave(name: str, columns: list[str], place: Place) -> dict[str, str]:
    """A stem's columns under the labels of their waves."""
    labels = {column: label for column in columns if (label := _label(name, column))}
    numbered = [column for column in numbered_like(name, columns) if column in labels]
    others = [column for column in labels if column not in numbered]
    if len(numbered) > 1 and others and time_order(labels.values()).is_guess:
        place.warn(
            f"{some(others)} is not numbered like {some(numbered, 2)}, and was read as no wave "
            f'of {name!r}. To settle it, list the columns: changing={{"{name}": [...]}}.'
        )
        labels = {column: labels[column] for column in numbered}
    by_wave = {label: column for column, label in labels.items()}
    if len(by_wave) < len(labels):
        twins = pd.Series(labels).loc[lambda found: found.duplicated(keep=False)].index
        raise place.error(
            f"{some(twins)} are of the same wave. List the columns of {name!r} in order: "
            f'changing={{"{name}": [...]}}.'
        )
    return by_wave


def _chosen(
    stems: dict[str, dict[str, str]], waves: Sequence[Any], place: Place
) -> tuple[dict[str, Columns], list[str]]:
    found = _distinct(label for columns in stems.values() for label in columns)
    wanted = [bare_label(actor_id(wave)) for wave in waves]
    order = chosen_waves(wanted, found, place, "the names of the columns")
    if len(order) < 2:
        raise place.error("changing= needs two or more waves in waves=.")
    if (empty := [wave for wave in order if wave not in found]) and set(found) - set(order):
        place.warn(f"wave {some(empty)} has no columns; the table has {some(found)}.")
    return {name: [columns.get(wave) for wave in order] for name, columns in stems.items()}, order


def _distinct(labels: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(labels))


def _lined_up(
    stems: dict[str, dict[str, str]], names: list[str], place: Place
) -> tuple[dict[str, Columns], list[str]]:
    """Each stem's columns on the waves of all stems with which it has a wave in common."""
    groups: list[list[str]] = []
    for columns in stems.values():
        joined = [group for group in groups if not columns.keys().isdisjoint(group)]
        groups = [group for group in groups if group not in joined]
        groups.append(_distinct([*(label for group in joined for label in group), *columns]))
    orders = [sorted_waves(group, place) for group in groups]
    series: dict[str, Columns] = {}
    for name, columns in stems.items():
        order = next(order for order in orders if columns.keys() <= set(order))
        series[name] = [columns.get(wave) for wave in order]
        if series[name][-1] is None and all(series[name][:-1]):
            series[name].pop()  # a covariate needs only a value for each period
        elif lacking := [wave for wave in order if wave not in columns]:
            place.warn(
                f"{name!r} has no column for wave {some(lacking)} of {some(order)}, and is "
                "missing then. To confirm that, list the waves in waves=."
            )
    if len(orders) > 1:
        place.warn(
            f"the waves {' and '.join(f'({some(order)})' for order in orders)} have none in "
            "common, so each series was read as waves 1, 2, ... To settle it, list the waves in "
            "waves=, or each attribute's columns in changing=."
        )
    elif orders:
        _doubt_other_series(orders[0], names, place)
    return series, orders[0] if len(orders) == 1 else []


def _doubt_other_series(order: list[str], names: list[str], place: Place) -> None:
    """Columns that changing= does not name may show a wave that its columns lack."""
    others: dict[str, list[str]] = {}
    for name in names:
        if match := re.fullmatch(r"(.*\D)(\d+)", name):
            others.setdefault(match[1], []).append(bare_label(match[2]))
    for stem, labels in others.items():
        every = time_order(labels).of(labels)
        if set(order) < set(every) and every[: len(order)] != order and len(order[0]) == 4:
            place.warn(
                f"the waves were read as {some(order)}, though the columns {stem!r} are of "
                f"{some(every)}. To settle it, list every wave in waves=."
            )
            return


def _doubt_lists(given: dict[str, Columns], stems: dict[str, dict[str, str]], place: Place) -> None:
    """Lists of columns are read as they are, but their names may say otherwise."""
    labels = {
        name: [column and _label(name, column) for column in columns]
        for name, columns in given.items()
    }
    every = [*labels.values(), *(time_order(own).of(list(own)) for own in stems.values())]
    for name, own in labels.items():
        doubt_listed([column for column in given[name] if column], place)
        for other in every:
            if all(own) and set(own) < set(other) and other[: len(own)] != own:
                place.warn(
                    f"{some(given[name])} were read as waves 1, 2, ..., though other columns are "
                    f"of the waves {some(other)}. Put None in the list for a wave not measured."
                )
                break
