"""Rubin's rules, for one model fitted to each of several imputed data sets."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate, Info
from siena_like.estimators.fitted import Fitted
from siena_like.messages import some, warn
from siena_like.results.alignment import align, named_estimates, sizes_of
from siena_like.results.storage import read_all

# Options under which equal terms are different models.
_MODEL_OPTIONS = ("max_degree", "model_type", "offset", "targets", "covariates", "constraint")


def pool_fits(given: Any, name: str | None) -> Fitted:
    fits = _gathered(given, name)
    estimates, _ = named_estimates(fits, None, "Fit")
    _require_one_model(fits, estimates)
    first, m = estimates[0], len(estimates)
    orders = _orders(estimates)
    values = np.array([e.values[k] for e, k in zip(estimates, orders, strict=True)])
    fixed = np.array([e.fixed[k] for e, k in zip(estimates, orders, strict=True)])
    for k in np.flatnonzero(fixed.any(axis=0) & ~(fixed.all(axis=0) & (np.ptp(values, 0) == 0))):
        raise ModelError(f"'{first.terms[k]}' is fixed in some fits only, or at different values.")
    within = np.mean(
        [e.covariance[np.ix_(k, k)] for e, k in zip(estimates, orders, strict=True)], axis=0
    )
    between = (1 + 1 / m) * np.atleast_2d(np.cov(values, rowvar=False))
    share = np.diag(between) / np.diag(within + between)
    with np.errstate(divide="ignore"):
        df = (m - 1) / share**2

    cautions = []
    if failed := [k + 1 for k, estimate in enumerate(estimates) if not estimate.converged]:
        cautions.append(f"Included although not converged: fit {some(failed)}.")
    if len(np.unique(values, axis=0)) < m:
        cautions.append("Some fits have the very same estimates. Each needs its own imputation.")
    for caution in cautions:
        warn(caution)
    common = [note for note in first.notes if all(note in e.notes for e in estimates)]
    info: Info = {"imputations": m, "scale": first.info.get("scale"), "sizes": sizes_of(fits[0])}
    if "covariates" in first.info:
        info["covariates"] = first.info["covariates"]
    if "extras" in first.info:
        info["extras"] = first.info["extras"]
    estimate = Estimate(
        method=first.method,
        variables=first.variables,
        terms=first.terms,
        values=np.where(first.fixed, first.values, values.mean(axis=0)),
        covariance=within + between,
        fixed=first.fixed,
        converged=not failed,
        notes=(*cautions, *common),
        info=info,
        arrays={
            "within": within,
            "df": df,
            "missing_information": share + 2 * (1 - share) / (df + 3),
        },
    )
    options = {key: value for key, value in fits[0].options.items() if key in _MODEL_OPTIONS}
    return Fitted(estimate, fits[0].formulas, None, options, sum(fit.seconds for fit in fits))


def _gathered(given: Any, name: str | None) -> list[Any]:
    if isinstance(given, Mapping):
        given = list(given.values())
    elif isinstance(given, str | os.PathLike) or not isinstance(given, Iterable):
        given = [given]
    fits: list[Any] = []
    for item in given:
        if name is not None and not isinstance(item, str | os.PathLike):
            raise ModelError("name= picks an object in an R file, so give the path of one.")
        fits += read_all(item, name) if isinstance(item, str | os.PathLike) else [item]
    return fits


def _require_one_model(fits: Sequence[Any], estimates: Sequence[Estimate]) -> None:
    if len(fits) < 2:
        raise ModelError("Pooling needs a fit for each of two or more imputed data sets.")
    for number, (fit, estimate) in enumerate(zip(fits, estimates, strict=True), 1):
        if not isinstance(fit, Fitted) or "imputations" in estimate.info:
            raise ModelError(f"Fit {number} is pooled already. Give the fits themselves.")
        if estimate.info.get("smooths"):
            raise ModelError("Fits with s() or re() cannot be pooled: each has its own basis.")
        for what, value in _settings(fit).items():
            if value != (usual := _settings(fits[0])[what]):
                raise ModelError(
                    f"Fits 1 and {number} differ in {what}: {usual!r} and {value!r}. Pool one "
                    "model, fitted in one way."
                )


def _settings(fit: Fitted) -> dict[str, Any]:
    return {
        "method": fit.method,
        "dependent variables": sorted(set(fit.estimate.variables)),
        "scale": fit.estimate.info.get("scale"),
        **{option: fit.options.get(option) for option in _MODEL_OPTIONS},
    }


def _orders(estimates: Sequence[Estimate]) -> list[list[int]]:
    """For each fit, where it has the parameters of the first."""
    rows = align(estimates)
    for row in rows:
        if lacking := [k + 1 for k in range(len(estimates)) if k not in row.positions]:
            raise ModelError(f"'{row.name}' is not in fit {some(lacking)}. Pool one model.")
    rows.sort(key=lambda row: row.positions[0])
    return [[row.positions[number] for row in rows] for number in range(len(estimates))]
