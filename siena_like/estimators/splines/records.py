"""Fitted smooths as the JSON values and arrays that an Estimate keeps, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from siena_like.estimators.estimate import Arrays, Estimate, Info
from siena_like.estimators.splines.bases import RandomBasis, Smooth, SplineBasis
from siena_like.estimators.splines.reml import PenalisedFit
from siena_like.numerics import Floats


@dataclass(frozen=True)
class StoredSmooth:
    """A fitted term. Of a random effect's covariance only the diagonal is kept, as a vector."""

    variable: str
    label: str
    axis: str
    basis: SplineBasis | RandomBasis
    coefficients: Floats
    covariance: Floats
    edf: float
    smoothing: float
    std_dev: float | None


def record_smooths(
    fit: PenalisedFit,
    smooths: Sequence[Smooth],
    variable: str,
    scale: float = 1.0,
    first: int = 0,
) -> tuple[tuple[str, ...], Info, Arrays]:
    """Notes, info and arrays for an Estimate, with every curve multiplied by `scale`.

    `first` is the number of smooths that the Estimate holds already.
    """
    notes, entries = [], []
    arrays: dict[str, Floats] = {}
    for index, smooth in enumerate(smooths):
        key, basis, columns = f"smooth_{first + index}", smooth.basis, smooth.columns
        edf, smoothing = float(fit.edf[index]), float(fit.smoothing[index])
        entry: dict[str, Any] = {"key": key, "variable": variable, "label": smooth.label}
        entry |= {"axis": smooth.axis, "edf": edf, "smoothing": smoothing}
        covariance = scale**2 * fit.covariance[columns, columns]
        note = f"{smooth.label}: {edf:.2f} effective degrees of freedom of {basis.size}"
        if isinstance(basis, SplineBasis):
            entry |= {"lower": basis.lower, "upper": basis.upper}
            arrays |= {f"{key}_transform": basis.transform, f"{key}_penalty": basis.penalty}
            if edf > basis.size - 0.5:
                note += "; that is near the limit, so try a larger k"
            elif fit.too_stiff[index]:
                note += (
                    "; the curve is stiffer than the data ask for, as happens when most of the "
                    "covariate's range holds no data, so try log1p(...) of it"
                )
        else:
            entry["levels"] = [_plain(level) for level in basis.levels]
            entry["std_dev"] = abs(scale) / smoothing**0.5
            covariance = np.diag(covariance).copy()
            note += f", standard deviation {entry['std_dev']:.3f}"
        arrays[f"{key}_coefficients"] = scale * fit.coefficients[columns]
        arrays[f"{key}_covariance"] = covariance
        entries.append(entry)
        notes.append(f"{note}.")
    return tuple(notes), {"smooths": entries} if entries else {}, cast(Arrays, arrays)


def stored_smooths(estimate: Estimate) -> list[StoredSmooth]:
    """The smooths and random effects of an estimate, in the order of the formula."""
    return [_restore(entry, estimate.arrays) for entry in estimate.info.get("smooths", ())]


def _restore(entry: dict[str, Any], arrays: Mapping[str, Any]) -> StoredSmooth:
    key = entry["key"]
    basis: SplineBasis | RandomBasis
    if "levels" in entry:
        basis = RandomBasis(entry["levels"])
    else:
        transform, penalty = arrays[f"{key}_transform"], arrays[f"{key}_penalty"]
        basis = SplineBasis(entry["lower"], entry["upper"], transform, penalty)
    return StoredSmooth(
        variable=entry["variable"],
        label=entry["label"],
        axis=entry["axis"],
        basis=basis,
        coefficients=arrays[f"{key}_coefficients"],
        covariance=arrays[f"{key}_covariance"],
        edf=entry["edf"],
        smoothing=entry["smoothing"],
        std_dev=entry.get("std_dev"),
    )


def _plain(level: Any) -> str | int | float:
    value = level.item() if isinstance(level, np.generic) else level
    return value if isinstance(value, str | int | float) else str(value)
