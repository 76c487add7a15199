"""Centring, imputation, ranges and similarity means of attributes and dyadic covariates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from siena_like.data.attribute import Attribute
from siena_like.data.categories import for_comparison, on_common_codes
from siena_like.data.dyads import DyadSet
from siena_like.data.panel import Panel
from siena_like.errors import DataError
from siena_like.messages import some

Transform = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class GroupCovariate:
    """An attribute as a covariate in one group."""

    values: np.ndarray  # periods x actors: raw less `center`, with missing values imputed
    missing: np.ndarray
    mean: float  # of the raw values
    center: float  # what was subtracted: the mean, or 0 if the attribute is not centred
    range: float  # over all groups; 1 for a constant
    similarity_mean: float


@dataclass(frozen=True, eq=False)
class Behaviour:
    """An attribute as a dependent variable in one group. RSiena pools none of this.

    The values are whole numbers, unless it is continuous. `distance` then counts who changes.
    """

    values: np.ndarray  # waves x actors: imputed, not centred
    missing: np.ndarray
    mean: float  # of the waves' means
    minimum: Any
    maximum: Any
    range: Any
    similarity_mean: float
    variance: float  # over all waves but the last
    up_only: tuple[bool, ...]
    down_only: tuple[bool, ...]
    distance: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class GroupDyadic:
    """A dyadic covariate in one group, by period."""

    values: tuple[csr_array, ...]  # raw; missing values are not stored
    missing: tuple[DyadSet, ...]
    mean: float  # to subtract: the group's own mean, or 0 if the covariate is not centred


def covariate(
    panels: Sequence[Panel], name: str, transform: Transform | None = None, compared: bool = False
) -> list[GroupCovariate]:
    """The attribute at the start of each period, centred on its mean over all groups.

    Text that is only `compared` is not centred, and a missing category equals no other.
    """
    attributes = pooled_attribute(panels, name, compared)
    raws, fills = [], []
    for panel, attribute in zip(panels, attributes, strict=True):
        fill = attribute.imputation
        raws.append(_transformed(_by_period(attribute.values, panel), transform, name))
        fills.append(
            None if fill is None else _transformed(_by_period(fill, panel), transform, name)
        )
        if np.isnan(raws[-1]).all():
            raise DataError(
                f"Attribute {name!r} has no observed value before the last wave, and a covariate "
                "is taken at the start of each period. Leave it out, or give it as a constant."
            )
        if attribute.centered != attributes[0].centered:
            raise DataError(f"Attribute {name!r} is centred in some groups only. Make them agree.")
    pooled = np.concatenate([raw.ravel() for raw in raws])
    mean = float(np.nanmean(pooled))
    center = mean if attributes[0].centered else 0.0
    spread = float(np.nanmax(pooled) - np.nanmin(pooled))
    if not spread and center:
        mean = center = float(np.nanmax(pooled))  # so that rounding leaves exact zeros
    result = []
    for panel, raw, fill in zip(panels, raws, fills, strict=True):
        missing = np.isnan(raw)
        usual = mean if attributes[0].centered else np.nanmean(raw)
        values = np.where(missing, usual if fill is None else fill, raw) - center
        shape = panel.n_periods, raw.shape[1]
        result.append(
            GroupCovariate(
                values=np.broadcast_to(values, shape).copy(),
                missing=np.broadcast_to(missing, shape).copy(),
                mean=mean,
                center=center,
                range=spread or 1.0,
                # RSiena takes this within the group, on the group's own range.
                similarity_mean=_similarity_mean(raw, np.nanmax(raw) - np.nanmin(raw)),
            )
        )
    return result


def behaviour(panels: Sequence[Panel], name: str, must_vary: bool = True) -> list[Behaviour]:
    """The attribute as a dependent variable, for each group."""
    attributes = pooled_attribute(panels, name)
    places = [f" in group {g + 1}" if len(panels) > 1 else "" for g in range(len(panels))]
    return [
        _behaviour(attribute, panel.n_waves, f"Behaviour {name!r}{place}", must_vary)
        for panel, attribute, place in zip(panels, attributes, places, strict=True)
    ]


def _behaviour(attribute: Attribute, n_waves: int, where: str, must_vary: bool) -> Behaviour:
    if not attribute.changing or attribute.values.shape[1] != n_waves:
        raise DataError(f"{where} needs a value at each wave. Give it as actors x {n_waves} waves.")
    if attribute.categories is not None and len(attribute.categories) > 2:
        raise DataError(
            f"{where} holds the text {some(attribute.categories)}. Code its levels as whole "
            "numbers, in order."
        )
    raw = attribute.values.T
    missing = np.isnan(raw)
    for wave in np.flatnonzero(missing.all(axis=1)):
        raise DataError(f"{where} has no observed value at wave {wave + 1}. Leave that wave out.")
    observed, is_whole = raw[~missing], not attribute.continuous
    if is_whole and (odd := observed[abs(observed) > 1e9]).size:
        raise DataError(
            f"{where} has values such as {some(odd, 3)}, but a behaviour moves in whole steps. "
            "Group it into a few ordered levels."
        )
    # RSiena rounds the values, but takes similarity, variance, direction and distance as given.
    given, raw = raw, raw.round() if is_whole else raw
    low, high = (int(x) if is_whole else float(x) for x in (np.nanmin(raw), np.nanmax(raw)))
    if low == high and must_vary:
        raise DataError(f"{where} is {low} for everyone at every wave, so it cannot be modelled.")
    if attribute.imputation is not None:
        values = np.where(missing, attribute.imputation.T, raw)
    else:
        table = pd.DataFrame(raw)
        usual = [pd.Series(w).mode().iloc[0] if is_whole else np.nanmedian(w) for w in raw]
        values = table.ffill().bfill().to_numpy()
        values = np.where(np.isnan(values), np.array(usual)[:, None], values)
    steps = [step[~np.isnan(step)] for step in np.diff(given, axis=0)]
    one_way = attribute.allow_only and is_whole
    return Behaviour(
        values=np.ascontiguousarray(values.round().astype(np.int64) if is_whole else values),
        missing=np.ascontiguousarray(missing),
        mean=float(np.nanmean(raw, axis=1).mean()),
        minimum=low,
        maximum=high,
        range=(high if is_whole else max(high, 0)) - low,  # RSiena's, if all are negative
        similarity_mean=_similarity_mean(given[:-1], float(np.ptp(observed))),
        variance=float(np.nanvar(given[:-1])),
        up_only=tuple(one_way and bool((step >= 0).all()) for step in steps),
        down_only=tuple(one_way and bool((step <= 0).all()) for step in steps),
        distance=tuple(
            max(1, int(abs(step if is_whole else step != 0).sum() + 1e-9))
            if np.nansum(abs(whole))
            else 0
            for step, whole in zip(steps, np.diff(raw, axis=0), strict=True)
        ),
    )


def dyadic_covariate(panels: Sequence[Panel], name: str) -> list[GroupDyadic]:
    """The dyadic covariate of each group. RSiena centres it within the group."""
    result = []
    for group, panel in enumerate(panels, 1):
        if name not in panel.dyadic:
            raise DataError(f"Group {group} has no dyadic covariate {name!r}. Add it there too.")
        given = panel.dyadic[name]
        used = range(panel.n_periods) if given.changing else [0] * panel.n_periods
        values, missing = [given.values[k] for k in used], [given.missing[k] for k in used]
        n, m = missing[0].shape
        sums = np.array([matrix.sum() for matrix in values])
        counts = np.array([n * (m - gaps.one_mode) - gaps.count() for gaps in missing])
        mean = float(sums.sum() / counts.sum()) if given.centered else 0.0
        result.append(GroupDyadic(tuple(values), tuple(missing), mean))
    return result


def pooled_attribute(panels: Sequence[Panel], name: str, compared: bool = False) -> list[Attribute]:
    """The attribute of each group, on codes that are common to all."""
    for group, panel in enumerate(panels, 1):
        if name not in panel.attributes:
            raise DataError(f"Group {group} has no attribute {name!r}. Add it there too.")
    attributes = [panel.attributes[name] for panel in panels]
    if len({attribute.categories is None for attribute in attributes}) > 1:
        raise DataError(f"Attribute {name!r} is text in some groups and numbers in others.")
    attributes = on_common_codes(attributes)
    return [for_comparison(own) for own in attributes] if compared else attributes


def _by_period(values: np.ndarray, panel: Panel) -> np.ndarray:
    """Periods x actors; one row for a constant, which counts once in a mean over groups."""
    return values.T[: panel.n_periods] if values.ndim == 2 else values[None, :]


def _transformed(raw: np.ndarray, transform: Transform | None, name: str) -> np.ndarray:
    if transform is None:
        return raw
    with np.errstate(all="ignore"):
        result = np.where(np.isnan(raw), np.nan, np.asarray(transform(raw.copy()), dtype=float))
    undefined = ~np.isfinite(result) & ~np.isnan(raw)
    if undefined.any():
        raise DataError(
            f"The transform of attribute {name!r} is not defined for its values "
            f"{some(np.unique(raw[undefined]))}. Recode them, or choose another transform."
        )
    return result


def _similarity_mean(rows: np.ndarray, spread: float) -> float:
    """The mean of 1 - |a - b| / spread over observed pairs within each row; 0 for a constant."""
    if np.nanmin(rows) == np.nanmax(rows):
        return 0.0
    distance, pairs = 0.0, 0
    for row in rows:
        ordered = np.sort(row[~np.isnan(row)])
        n = len(ordered)
        below = np.arange(1, n)
        distance += float(np.diff(ordered) @ (below * (n - below)))
        pairs += n * (n - 1) // 2
    return float(1 - distance / spread / pairs) if pairs else 0.0
