"""Waves that come with labels (a mapping's keys, a table's columns), lined up with a panel's."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import pandas as pd

from siena_like.data import labels
from siena_like.data.time.order import bare_label, time_order
from siena_like.errors import DataError

WaveLabels = tuple[Any, ...] | None


def in_time_order(given: Iterable[Any]) -> tuple[list[int], WaveLabels]:
    """The positions of the waves, earliest first, and their labels in that order.

    Labels that leave the order open stay as they are, and so does an ordered Categorical.
    """
    names = list(given)
    as_given = list(range(len(names)))
    if isinstance(given, pd.RangeIndex) or len(names) < 2 or len(set(names)) < len(names):
        return as_given, None
    ordering = time_order(names)
    if list(ordering.order) == as_given or getattr(given, "ordered", False):
        return as_given, tuple(names)
    if not ordering.doubt:
        labels.warn(
            f"The waves {labels.some(names, 12)} are put in the order of their labels: "
            f"{labels.some(ordering.of(names), 12)}. Data without labels for the waves must be in "
            "that order too."
        )
        return list(ordering.order), tuple(ordering.of(names))
    if names == sorted(names, key=str):  # as pivot() and sorted() leave them
        labels.warn(
            f"The waves {labels.some(names, 12)} are taken in this order, which is the alphabet's "
            "and may not be that of time. Reorder them, or label them 1, 2, ..."
        )
    return as_given, tuple(names)


def waves_of_columns(table: pd.DataFrame) -> tuple[list[int], WaveLabels]:
    """The same for a table. `read_attributes` numbers its waves, and keeps their names aside."""
    order, names = in_time_order(table.columns.get_level_values(-1))
    kept = table.attrs.get("waves", ()) if table.columns.nlevels > 1 else ()
    if names and set(names) <= set(range(1, len(kept) + 1)):
        names = tuple(kept[number - 1] for number in names)
    return order, names


def listed_waves(waves: Any) -> tuple[Any, WaveLabels]:
    """A mapping or Series of waves as a list in order of time, with its labels."""
    if isinstance(waves, Set):
        raise DataError("A set of waves has no order. Give them as a list, the earliest first.")
    if not isinstance(waves, Mapping | pd.Series):
        return waves, None
    order, names = in_time_order(waves.keys())
    items = [wave for _, wave in waves.items()]
    return [items[k] for k in order], names


@dataclass(frozen=True)
class Calendar:
    """A panel's number of waves, and the labels that some of its variables have for all of them."""

    n_waves: int
    known: Sequence[WaveLabels]

    def places(self, own: WaveLabels, where: str) -> list[int] | None:
        """The wave of each label, or None if they are the first waves in their order."""
        if own is None or len(own) not in (self.n_waves - 1, self.n_waves):
            return None
        first_waves, places = list(range(len(own))), self._find(own, where)
        if places is None or places == first_waves:
            return None
        if list(own) == [k + 1 for k in first_waves]:  # they may just count the periods
            self._doubt(own, where)
            return None
        labels.warn(
            f"{where} has the waves {labels.some(own, 12)}, which are taken as the panel's waves "
            f"{labels.some([k + 1 for k in places], 12)}."
            + " At the other wave it is missing."
            * (len(own) < self.n_waves)
        )
        return places

    def require_same(self, own: WaveLabels, where: str) -> None:
        """Refuse a network whose labels are those of other waves than the first network's."""
        if own and self._find(own, where) not in (None, list(range(self.n_waves))):
            raise DataError(
                f"{where} has its waves in the order {labels.some(own, 12)}, and an earlier "
                "network in another. Give all networks the same order."
            )

    def _find(self, own: tuple[Any, ...], where: str) -> list[int] | None:
        is_shifted = False
        for known in self.known:
            if known is None or len(known) != self.n_waves:
                continue
            if known is own:  # those before it have had their say
                break
            for spelling in _bare, _numbers:
                ours, theirs = spelling(own), spelling(known)
                found = [theirs.index(key) for key in ours if key in theirs]
                if ours and len(set(found)) == len(own):
                    return found
                is_shifted |= bool(found) and not (_just_counts(own) and _just_counts(known))
        numbers, is_short = _numbers(own), len(own) < self.n_waves
        if is_short and numbers and set(numbers) <= set(range(1, self.n_waves + 1)):
            return [number - 1 for number in numbers]
        if is_shifted or (is_short and not _just_counts(own) and not time_order(own).doubt):
            self._doubt(own, where)
        return None

    def _doubt(self, own: tuple[Any, ...], where: str) -> None:
        labels.warn(
            f"{where} has the waves {labels.some(own, 12)}, which are taken as the panel's waves 1 "
            f"to {len(own)} of {self.n_waves}. If they are others, give every variable the same "
            "waves, with NaN where it was not measured."
        )


def _bare(names: Sequence[Any]) -> list[Any]:
    return [bare_label(key) for key in labels.keys(pd.Index(names, tupleize_cols=False))]


def _numbers(names: Sequence[Any]) -> list[Any]:
    """The one whole number in which the labels differ, as 2012 in mood_2012; else nothing."""
    ordering = time_order(names)
    return [number for _, number in sorted(zip(ordering.order, ordering.numbers, strict=False))]


def _just_counts(names: Sequence[Any]) -> bool:
    return _numbers(names) in (list(range(len(names))), list(range(1, len(names) + 1)))
