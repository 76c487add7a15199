"""Matching actors by label, so that 7, "7" and 7.0 are one actor."""

import re
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from siena_like.errors import DataError
from siena_like.messages import some, warn

_WHOLE_DECIMAL = re.compile(r"-?\d+\.0+")
# 12E3 may be a code, so an exponent counts only as programs write it: 1e+05 or 1.2e3.
_WHOLE = re.compile(r"[+-]?\d{1,30}(?:[.,]0{1,2}|\.0*|(?:\.\d+[eE]\+?|[eE]\+)\d\d?)?", re.ASCII)
_ID_NAME = re.compile(r"(.*[\W_])?id|(actor|node|ego|pupil|student|person)(id)?|name", re.I)


def keys(labels: pd.Index) -> pd.Index:
    """The text by which labels are compared."""
    if pd.api.types.is_integer_dtype(labels.dtype):
        return pd.Index([str(label) for label in labels.tolist()], dtype=object)
    return pd.Index([_key(label) for label in labels], dtype=object)


def _key(label: object) -> str:
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return str(int(label))
    text = str(label).strip()
    return text.partition(".")[0] if _WHOLE_DECIMAL.fullmatch(text) else text


def loose_key(text: str) -> str:
    """One spelling for each whole number: "007", "7,0" and "7e+00" all give "7"."""
    exact = Decimal(text.replace(",", ".")) if _WHOLE.fullmatch(text) else None
    return str(int(exact)) if exact is not None and exact == int(exact) else text


def is_default(labels: pd.Index | None) -> bool:
    """Whether there are no labels, or only the 0, 1, 2, ... that pandas gives by itself."""
    if labels is None:
        return True
    return pd.api.types.is_integer_dtype(labels.dtype) and labels.equals(pd.RangeIndex(len(labels)))


def checked(labels: Any, where: str) -> pd.Index:
    """The labels as a flat index, if each names one actor."""
    if not isinstance(labels, pd.Index) or isinstance(labels, pd.MultiIndex):
        try:
            labels = list(labels)
            set(labels)
        except TypeError:
            raise DataError(f"{where} needs one label, a number or text, for each actor.") from None
        labels = pd.Index(labels, tupleize_cols=False)
    if labels.hasnans:
        raise DataError(f"{where} has an empty label. Give every actor an id.")
    repeated = (labels if labels.dtype.kind in "iu" else keys(labels)).duplicated()
    if repeated.any():
        raise DataError(
            f"{where} has duplicate labels: {some(labels[repeated].unique())}. "
            "Give each actor one row."
        )
    return labels


def locate(labels: pd.Index, among: pd.Index, loosely: bool = True) -> np.ndarray:
    """The place of each label in `among`, or -1. "007" finds 7 if neither has a closer match."""
    if labels.equals(among):
        return np.arange(len(labels))
    if labels.dtype.kind == among.dtype.kind == "i":
        return among.get_indexer(labels)
    places, free = np.full(len(labels), -1), np.ones(len(among), bool)
    for spell in (str, _key, lambda label: loose_key(_key(label)))[: 2 + loosely]:
        lost, open_places = np.flatnonzero(places < 0), np.flatnonzero(free)
        if not len(lost):
            break
        known = pd.Index([spell(label) for label in among[open_places].tolist()], dtype=object)
        single = ~known.duplicated(keep=False)
        wanted = pd.Index([spell(label) for label in labels[lost].tolist()], dtype=object)
        places[lost] = np.append(open_places[single], -1)[known[single].get_indexer(wanted)]
        free[places[places >= 0]] = False
    return places


def same_actors(first: pd.Index, second: pd.Index) -> bool:
    return len(first) == len(second) and bool((locate(first, second) >= 0).all())


def union(rosters: list[pd.Index]) -> pd.Index:
    """Every label once, in order of first appearance."""
    everyone = rosters[0]
    for roster in rosters[1:]:
        new = roster[locate(roster, everyone, loosely=False) < 0]
        if len(new):
            everyone = everyone.append(new)
    return everyone


def with_ids_as_index(table: pd.DataFrame, actors: pd.Index) -> pd.DataFrame:
    """The table labelled by its column of ids, if it has one and its index names nobody."""
    if table.columns.nlevels > 1 or Roster(actors).names_all(table.index):
        return table
    numbers = [pd.RangeIndex(first, first + len(actors)) for first in (0, 1)]
    numbered = any(same_actors(actors, row_numbers) for row_numbers in numbers)
    columns = sorted(table.items(), key=lambda item: not _ID_NAME.fullmatch(str(item[0])))
    for name, column in columns:
        if column.hasnans or keys(ids := pd.Index(column, tupleize_cols=False)).has_duplicates:
            continue
        is_named = bool(_ID_NAME.fullmatch(str(name)))
        if is_default(actors):
            if is_named and is_default(table.index) and any(same_actors(ids, n) for n in numbers):
                return table.set_axis(ids)
            continue
        rows = locate(actors, ids)
        if (rows >= 0).mean() > 0.5 and (is_named or not numbered):
            return table.set_axis(ids)
        if (rows >= 0).all() and (np.diff(rows) < 0).any():  # ids, or perhaps a ranking
            warn(
                f"The column {name!r} holds the actors' ids in another order than the network's, "
                f"but rows are taken as they stand. To match by it, use set_index({name!r})."
            )
    return table


class Roster:
    """A node set, to which rows of attributes and covariates are aligned."""

    def __init__(self, labels: pd.Index, noun: str = "actors") -> None:
        self.labels, self.noun = labels, noun
        # Where the networks name nobody, the first labelled variable sets the order for the rest.
        self._adopted: pd.Index | None = None

    def __len__(self) -> int:
        return len(self.labels)

    def names_all(self, labels: pd.Index | None) -> bool:
        """Whether the labels are real ones and include every member."""
        if labels is None or is_default(labels) or is_default(self.labels):
            return False
        return bool((locate(self.labels, labels) >= 0).all())

    def rows(self, labels: pd.Index | None, size: int, where: str) -> np.ndarray:
        """For each member, its row in an input with these labels and this many rows."""
        if labels is not None and same_actors(self.labels, labels):
            return locate(self.labels, labels)
        if labels is None or is_default(labels):
            self._check_size(size, where)
            return np.arange(size)
        if not is_default(self.labels):
            return self._by_label(self.labels, labels, where)
        self._check_size(size, where)
        row_numbers = pd.RangeIndex(1, size + 1)
        if self._adopted is None and same_actors(row_numbers, labels):
            self._adopted = row_numbers
        if self._adopted is None:
            self._adopted = labels
            if labels.dtype.kind in "iu" and not labels.is_monotonic_increasing:
                warn(
                    f"{where} has ids that are not in order, but the network has none, so its "
                    "rows are taken in the order given. Label the network to match them by id."
                )
        return self._by_label(self._adopted, labels, where)

    def _check_size(self, size: int, where: str) -> None:
        if size != len(self):
            raise DataError(
                f"{where} has length {size}, but there are {len(self)} {self.noun}. Give one "
                "value for each, with NaN where it is missing."
            )

    def _by_label(self, members: pd.Index, labels: pd.Index, where: str) -> np.ndarray:
        rows = locate(members, labels)
        if (rows < 0).any():
            raise DataError(
                f"{where} has no row for {(rows < 0).sum()} of the {len(self)} {self.noun}: "
                f"{some(members[rows < 0])}. Its labels are {some(labels)}. Use the network's "
                "labels, and add rows of NaN for those with no value."
            )
        if len(labels) > len(members):
            extra = labels.delete(rows)
            warn(
                f"Rows for {len(extra)} ids that are not in the network are left out: "
                f"{some(extra)}. If they are isolates, add them to the network."
            )
        return rows
