"""A `sienaFit` that was saved from R, as a Fit. R is not needed."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from siena_like.errors import DataError
from siena_like.estimators.estimate import Estimate
from siena_like.io.r_objects import RValue, load_r
from siena_like.model.from_rsiena import declared, dummy_periods, formula_text, term_text
from siena_like.model.to_rsiena import RFactor
from siena_like.results.coefficients import is_rate
from siena_like.results.fit import Fit

_INTERACTIONS = ("unspInt", "behUnspInt", "contUnspInt")
_NO_EFFECT = ("density", "linear")

Row = dict[str, Any]


def read_siena_fit(path: str | os.PathLike[str], name: str | None = None) -> Fit:
    """The result of `siena07` in an rds or RData file; `name` picks one of several.

    It has no data, so it serves for summaries, tables, Wald tests and `start=`.
    """
    found = load_r(path, name)
    fits = {key: value for key, value in found.items() if "sienaFit" in value.classes}
    if "sienaFit" not in found.classes:
        if len(fits) != 1:
            advice = f"Choose one with name=: {', '.join(fits)}." if fits else "Save one from R."
            raise DataError(f"{path} holds {len(fits)} sienaFit objects. {advice}")
        (found,) = fits.values()
    try:
        return _fit(found)
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        raise DataError(
            f"The sienaFit in {path} is not a finished estimation ({error}). Save the whole "
            "result of siena07."
        ) from error


@dataclass
class _Parameter:
    variable: str
    term: str
    value: float
    position: int | None  # in theta; a conditional rate has none
    std_error: float = np.nan


def _fit(answer: RValue) -> Fit:
    def flag(value: RValue) -> bool:
        return value.value is not None and bool(value.value[0] == 1)

    rows = [row for row in _rows(answer["requestedEffects"]) if row["type"] != "gmm"]
    theta = np.asarray(answer["theta"].value, dtype=float)
    conditional = flag(answer["cconditional"])
    rates = _rows(answer["f"].attributes["condEffects"]) if conditional else []
    labeller = _Labeller(answer, [*rates, *rows])
    parameters = [
        _Parameter(row["name"], labeller.term(row), value, k)
        for k, (row, value) in enumerate(zip(rows, theta, strict=True))
        # RSiena adds a dummy for the intercept, fixed at 0, beside every other time dummy.
        if not (row["fix"] == 1 and value == 0 and str(row["timeDummy"]).startswith("isDummy"))
    ]
    for k, row in enumerate(rates):
        value, spread = answer["rate"].value[k], answer["vrate"].value[k]
        parameters.append(_Parameter(row["name"], labeller.term(row), value, None, spread))
    variables = list(labeller.kinds)
    parameters.sort(key=lambda p: (variables.index(p.variable), is_rate(p.term)))

    own = np.array([p.position is not None for p in parameters])
    places = [p.position for p in parameters if p.position is not None]
    fixed, t_ratios = np.zeros(len(own), dtype=bool), np.full(len(own), np.nan)
    fixed[own] = np.asarray(answer["fixed"].value)[places] == 1
    if len(answer["tconv"].value) == len(theta):
        t_ratios[own] = answer["tconv"].value[places]
    covariance = np.full((len(own), len(own)), np.nan)
    np.fill_diagonal(covariance, [p.std_error**2 for p in parameters])
    covariance[np.ix_(own, own)] = answer["covtheta"].array()[np.ix_(places, places)]
    covariance[fixed, :] = covariance[:, fixed] = t_ratios[fixed] = np.nan

    overall = answer["tconv.max"].value
    overall = np.nan if overall is None else float(overall[0])
    largest = float(np.fmax.reduce(abs(t_ratios)))
    version = (answer["version"].value if answer["version"].value is not None else [""])[0]
    notes = [" ".join(f"Estimated by RSiena {version} and read from its saved sienaFit.".split())]
    for option, words in ("maxlike", "maximum likelihood"), ("gmm", "generalised moments"):
        if flag(answer["x"][option]):
            notes.append(f"The estimator was {words}, not the ordinary method of moments.")
    estimate = Estimate(
        "rsiena",
        tuple(p.variable for p in parameters),
        tuple(p.term for p in parameters),
        np.array([p.value for p in parameters]),
        covariance,
        fixed,
        bool(overall < 0.25 and largest < 0.1),
        tuple(notes),
        {"conditional": conditional, "max_t_ratio": largest, "convergence_ratio": overall},
        {"t_ratios": t_ratios},
    )
    formulas = []
    for variable in variables:
        terms = [
            f"fix({p.term}, {p.value:.12g})" if is_fixed else p.term
            for p, is_fixed in zip(parameters, fixed, strict=True)
            if p.variable == variable and not is_rate(p.term)
        ]
        intercept = any(p.variable == variable and p.term in _NO_EFFECT for p in parameters)
        formulas.append(formula_text(variable, terms, intercept))
    return Fit(estimate, formulas, options={"conditional": rates[0]["name"] if rates else False})


def _rows(effects: RValue) -> list[Row]:
    columns = {name: np.asarray(column.plain()).tolist() for name, column in effects.items()}
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


class _Labeller:
    """Names the rows of a fit's effects as our terms."""

    def __init__(self, answer: RValue, requested: list[Row]) -> None:
        self._numbered = {row["effectNumber"]: row for row in _rows(answer["effects"])}
        data = answer["f"].attributes
        self._waves = [int(count) for count in data["groupPeriods"].value]
        symmetric = dict(zip(data["netnames"].value, data["symmetric"].value, strict=True))
        kinds = {"bipartite": "two-mode", "behavior": "behaviour", "continuous": "behaviour"}
        self.kinds = {
            row["name"]: kinds.get(row["netType"])
            or ("undirected" if symmetric[row["name"]] == 1 else "directed")
            for row in requested
        }

    def term(self, row: Row) -> str:
        if row["basicRate"] == 1:
            before = sum(count - 1 for count in self._waves[: int(row["group"]) - 1])
            return f"rate[{before + int(row['period'])}]"
        parts = [row]
        if row["shortName"] in _INTERACTIONS:
            parts = [self._numbered[row[f"effect{k}"]] for k in "123" if row[f"effect{k}"]]
        kind, period, factors = self.kinds[row["name"]], None, []
        for part in parts:
            names = part["interaction1"] or "", part["interaction2"] or ""
            factor = RFactor(part["shortName"], *names, part["parm"])
            effect = declared(factor.short_name, kind)
            if effect is not None and effect.parameter is None and factor.parameter in (0, 1):
                factor = replace(factor, parameter=None)
            dummy = re.fullmatch(rf"(.*)Dummy(\d+):{re.escape(row['name'])}", names[0])
            if dummy:
                period = dummy_periods(self._waves)[int(dummy[2])]
                factors += [replace(factor, interaction1=dummy[1])] if dummy[1] else []
            else:
                factors.append(factor)
        factors = factors or [RFactor(_NO_EFFECT[kind == "behaviour"])]
        return term_text(factors, kind, row["type"], period)
