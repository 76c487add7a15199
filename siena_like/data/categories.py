"""The categories of a text attribute: their order, their codes, and those that are unknown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from siena_like.data.frozen import read_only

if TYPE_CHECKING:
    from siena_like.data.attribute import Attribute

Categories = tuple[str, ...]


def pooled_categories(lists: Iterable[Sequence[str] | None]) -> Categories:
    """One order for the categories of several groups or waves, whichever of them comes first.

    A list that is not alphabetical can only have been stated, so it goes before the alphabet.
    A list that contradicts those before it gives way; the longer comes first.
    """
    distinct = {tuple(own) for own in lists if own}
    if len(distinct) < 2:
        return next(iter(distinct), ())
    everything = sorted(set().union(*distinct))
    if all(map(_is_alphabetical, distinct)):
        return tuple(everything)
    order: Categories = ()
    kept: set[tuple[str, str]] = set()
    for own in sorted(distinct, key=lambda own: (_is_alphabetical(own), -len(own), own)):
        pairs = kept | set(pairwise(own))
        if found := _in_order(everything, pairs):
            order, kept = found, pairs
    return order


def category_order(found: Iterable[str], sources: Iterable[Any]) -> Categories:
    """The categories in the order that the columns they came from state, else the alphabet's."""
    stated = pooled_categories(map(_stated, sources))
    return (*stated, *sorted(set(found) - set(stated)))


def _stated(column: Any) -> Categories:
    """The levels of a pandas Categorical or of an ordered Arrow dictionary."""
    dtype = getattr(column, "dtype", None)
    levels = getattr(dtype, "categories", None)
    if getattr(getattr(dtype, "pyarrow_dtype", None), "ordered", False):
        levels = column.array.__arrow_array__().combine_chunks().dictionary.to_pylist()
    names = (str(name).strip() for name in levels) if isinstance(levels, Iterable) else ()
    return tuple(dict.fromkeys(filter(None, names)))


def _is_alphabetical(names: Categories) -> bool:
    return list(names) == sorted(names)


def _in_order(names: list[str], pairs: set[tuple[str, str]]) -> Categories:
    """The names with the first of each pair before the second; empty if that cannot be."""
    sorter = TopologicalSorter(dict.fromkeys(names, ()))
    for before, after in pairs:
        sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError:
        return ()
    order: list[str] = []
    while ready := sorted(sorter.get_ready()):
        order += ready
        sorter.done(*ready)
    return tuple(order)


def on_common_codes(
    attributes: Sequence[Attribute], order: Categories | None = None
) -> list[Attribute]:
    """One attribute of each group, with each category given the same code in all."""
    order = order or pooled_categories(own.categories for own in attributes)
    place = {name: code for code, name in enumerate(order)}

    def recoded(own: Attribute) -> Attribute:
        if own.categories is None or own.categories == order:
            return own
        old, new = np.arange(len(own.categories)), [place[name] for name in own.categories]

        def convert(values: np.ndarray) -> np.ndarray:  # an imputed value may lie between codes
            return read_only(np.where(np.isnan(values), np.nan, np.interp(values, old, new)))

        imputation = None if own.imputation is None else convert(own.imputation)
        return own._replace(values=convert(own.values), imputation=imputation, categories=order)

    return [recoded(own) for own in attributes]


def unknown_apart(codes: np.ndarray) -> np.ndarray:
    """The codes with a new one for each missing value, which then equals no other."""
    unknown = np.isnan(codes)
    result = np.array(codes)
    result[unknown] = codes[~unknown].max(initial=0) + 1 + np.arange(unknown.sum())
    return result


def for_comparison(attribute: Attribute) -> Attribute:
    """A text attribute as the effects that compare categories take it.

    It is not centred: rounding could bring two codes less than 1 apart, which some take as equal.
    """
    if attribute.imputation is not None:
        return attribute._replace(centered=False)
    return attribute._replace(values=read_only(unknown_apart(attribute.values)), centered=False)
