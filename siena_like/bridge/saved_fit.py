"""A `sienaFit` that was saved from R. R is not needed."""

import os
import re
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from siena_like.bridge.estimate import rsiena_estimate
from siena_like.bridge.model import RFactor
from siena_like.bridge.restrictions import OF_ITSELF
from siena_like.bridge.terms import (
    dummy_periods,
    effective_parameter,
    formula_text,
    rate_text,
    term_text,
)
from siena_like.bridge.versions import Translator
from siena_like.effects.rsiena_changes import Use
from siena_like.errors import DataError
from siena_like.estimators.estimate import Arrays, Info
from siena_like.estimators.fitted import Fitted
from siena_like.io.files.r_objects import RValue, is_workspace, load_r
from siena_like.io.files.text import read_bytes
from siena_like.messages import some, warn
from siena_like.model.parameters import is_rate, rate_label
from siena_like.model.terms.parts import INTERCEPTS, OF_ACTORS, intercept_of

_INTERACTIONS = ("unspInt", "behUnspInt", "contUnspInt")

Row = dict[str, Any]


def read_siena_fit(path: str | os.PathLike[str], name: str | None = None) -> Fitted:
    """The result of `siena07` in an rds or RData file; `name` picks one of several.

    It has no data, so it serves for summaries, tables, Wald tests and `start=`. Its terms and
    estimates are in today's definitions, whichever version of RSiena made it.
    """
    found = load_r(path, name)
    fits = {key: value for key, value in found.items() if "sienaFit" in value.classes}
    if "sienaFit" not in found.classes:
        if len(fits) != 1:
            advice = f"Choose one with name=: {', '.join(fits)}." if fits else "Save one from R."
            raise DataError(f"{path} holds {len(fits)} sienaFit objects. {advice}")
        (found,) = fits.values()
    return _translated(found, path)


def read_siena_fits(path: str | os.PathLike[str], name: str | None = None) -> list[Fitted]:
    """All results of `siena07` in a file: its own objects, or the members of its one list."""

    def holds_fits(value: RValue) -> bool:
        return any("sienaFit" in member.classes for _, member in value.items())

    found = load_r(path, name)
    if "sienaFit" in found.classes:
        return [_translated(found, path)]
    lists = [key for key, value in found.items() if not value.classes and holds_fits(value)]
    if len(lists) > 1:
        raise DataError(f"{path} holds several lists of fits. Choose with name=: {some(lists)}.")
    if not lists and not holds_fits(found):
        raise DataError(f"{path} holds no sienaFit, and no list of them.")
    members = dict(found.items())[lists[0]] if lists else found
    # In a list, unlike a workspace, what is no fit is an estimation that failed.
    others = [key for key, value in members.items() if "sienaFit" not in value.classes]
    if others and (lists or name or not is_workspace(read_bytes(path))):
        raise DataError(f"In the list in {path}, element {some(others)} is no sienaFit.")
    return [_translated(value, path) for _, value in members.items() if "sienaFit" in value.classes]


def _translated(found: RValue, path: str | os.PathLike[str]) -> Fitted:
    try:
        translator = Translator(_version(found))
        fit = _fit(found, translator)
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        raise DataError(
            f"The sienaFit in {path} is not a finished estimation ({error}). Save the whole "
            "result of siena07."
        ) from error
    for message in translator.warnings:
        warn(message)
    return fit


def _version(answer: RValue) -> str:
    given = answer["version"].value
    given = answer.attribute("version", ()) if given is None else given
    return next((text for text in given if isinstance(text, str)), "")


@dataclass
class _Parameter:
    variable: str
    term: str
    value: float
    position: int | None  # in theta; a conditional rate has none
    std_error: float = np.nan
    scale: float = 1.0  # today's value over the saved one


def _fit(answer: RValue, translator: Translator) -> Fitted:
    def flag(value: RValue) -> bool:
        return value.value is not None and bool(value.value[0] == 1)

    # The statistics of generalised moments have a place in theta, but no variance or t-ratio.
    requested = effect_rows(answer["requestedEffects"])
    has_parameter = np.array([row["type"] != "gmm" for row in requested])
    rows = list(compress(requested, has_parameter))
    theta = np.asarray(answer["theta"].value, dtype=float)[has_parameter]
    conditional = flag(answer["cconditional"])
    rates = effect_rows(answer["f"].attributes["condEffects"]) if conditional else []
    labeller = Labeller(answer, [*rates, *rows], translator)
    parameters = []
    for k, (row, value) in enumerate(zip(rows, theta, strict=True)):
        # RSiena adds a dummy for the intercept, fixed at 0, beside every other time dummy.
        if not (row["fix"] == 1 and value == 0 and str(row["timeDummy"]).startswith("isDummy")):
            term, scale = labeller.term(row)
            parameters.append(_Parameter(row["name"], term, value * scale, k, scale=scale))
    for k, row in enumerate(rates):
        value, spread = answer["rate"].value[k], answer["vrate"].value[k]
        parameters.append(_Parameter(row["name"], labeller.term(row)[0], value, None, spread))
    variables = list(labeller.kinds)
    parameters.sort(key=lambda p: (variables.index(p.variable), is_rate(p.term)))

    own = np.array([p.position is not None for p in parameters])
    places = [p.position for p in parameters if p.position is not None]
    fixed, t_ratios = np.zeros(len(own), dtype=bool), np.full(len(own), np.nan)
    fixed[own] = np.asarray(answer["fixed"].value)[has_parameter][places] == 1
    if len(answer["tconv"].value) == len(theta):
        t_ratios[own] = answer["tconv"].value[places]
    covariance = np.full((len(own), len(own)), np.nan)
    np.fill_diagonal(covariance, [p.std_error**2 for p in parameters])
    covariance[np.ix_(own, own)] = answer["covtheta"].array()[np.ix_(places, places)]
    scales = np.array([p.scale for p in parameters])
    covariance *= np.outer(scales, scales)

    arrays: Arrays = {"t_ratios": t_ratios}
    if "dim" in answer["targets2"].attributes and len(answer["targets2"].array()) == len(requested):
        saved = answer["targets2"].array()[has_parameter].T
        arrays["targets"] = np.full((len(saved), len(own)), np.nan)
        arrays["targets"][:, own] = saved[:, places] / scales[own]

    overall = _overall_ratio(answer)
    largest = float(np.fmax.reduce(abs(t_ratios[~fixed]), initial=np.nan))
    source = f"RSiena {translator.version}".strip()
    notes = [f"Estimated by {source} and read from its saved sienaFit.", *translator.notes]
    notes += settings_that_we_lack(answer["x"], labeller.kinds)
    for option, words in ("maxlike", "maximum likelihood"), ("gmm", "generalised moments"):
        if flag(answer["x"][option]):
            notes.append(f"The estimator was {words}, not the ordinary method of moments.")
    info = Info(conditional=conditional, max_t_ratio=largest, convergence_ratio=overall)
    if flag(answer["x"]["maxlike"]):
        info["maxlike"] = True
    extras = [[row["name"], labeller.term(row)[0]] for row in compress(requested, ~has_parameter)]
    if extras:
        info["extras"] = extras
    names, values = [(p.variable, p.term) for p in parameters], [p.value for p in parameters]
    estimate = rsiena_estimate(names, values, covariance, fixed, notes, info, arrays)
    formulas = []
    for variable in variables:
        terms = [
            f"fix({p.term}, {p.value:.12g})" if is_fixed else p.term
            for p, is_fixed in zip(parameters, fixed, strict=True)
            if p.variable == variable and not is_rate(p.term)
        ]
        rates_held = [
            is_fixed and p.value
            for p, is_fixed in zip(parameters, fixed, strict=True)
            if p.variable == variable and is_rate(p.term)
        ]
        kind = labeller.kinds[variable]
        terms += [f"fix({rate_text(k, kind)}, {x:.12g})" for k, x in enumerate(rates_held, 1) if x]
        terms += [term for own, term in extras if own == variable]
        intercept = any(p.variable == variable and p.term in INTERCEPTS for p in parameters)
        formulas.append(formula_text(variable, terms, intercept))
    options = {"conditional": rates[0]["name"] if rates else False}
    return Fitted(estimate, formulas, options=options | model_options(answer["x"], labeller.kinds))


def _overall_ratio(answer: RValue) -> float:
    """The overall convergence ratio. The oldest fits lack it, but hold what it is made of."""
    if answer["tconv.max"].value is not None:
        return float(answer["tconv.max"].value[0])
    if answer["msf"].value is None:
        return np.nan
    free = np.asarray(answer["fixed"].value) != 1
    covariance = answer["msf"].array()[np.ix_(free, free)]
    deviations = answer["tconv"].value[free] * np.sqrt(covariance.diagonal())
    try:
        return float(np.sqrt(deviations @ np.linalg.solve(covariance, deviations)))
    except np.linalg.LinAlgError:
        return np.nan


def _by_variable(setting: RValue, variables: list[str], kind: type = int) -> dict[str, Any]:
    """A setting of the algorithm. Old versions have one unnamed value for all variables."""
    values = [] if setting.value is None else [kind(value) for value in setting.value]
    names = setting.attribute("names")
    if names is None:
        return dict.fromkeys(variables, values[0]) if values else {}
    return {name: value for name, value in zip(names, values, strict=True) if name in variables}


def model_options(algorithm: RValue, kinds: dict[str, str]) -> dict[str, Any]:
    """What belongs to the model, and is not in its formulas."""
    networks = [name for name, kind in kinds.items() if kind not in OF_ACTORS]
    undirected = [name for name in networks if kinds[name] == "undirected"]
    caps = _by_variable(algorithm["MaxDegree"], networks)
    types = _by_variable(algorithm["modelType"], undirected)
    steps = _by_variable(
        algorithm["behModelType"], [name for name in kinds if kinds[name] == "behaviour"]
    )
    types |= {n: k for n, k in _by_variable(algorithm["modelType"], networks).items() if k > 6}
    offsets = _by_variable(algorithm["UniversalOffset"], undirected, float)
    options = {
        "offset": {name: x for name, x in offsets.items() if x and types.get(name) == 3},
        "max_degree": {name: cap for name, cap in caps.items() if cap > 0},
        "model_type": {name: number for name, number in types.items() if number > 2}
        | {name: 2 for name, number in steps.items() if number == 2},
    }
    return {name: given for name, given in options.items() if given}


def settings_that_we_lack(algorithm: RValue, kinds: dict[str, str]) -> list[str]:
    others = [name for name, kind in kinds.items() if kind in ("directed", "two-mode")]
    # One unnamed modelType is meant for the undirected networks.
    named = "names" in algorithm["modelType"].attributes
    return [
        f"'{name}' was fitted with modelType {number}, which siena_like lacks."
        for name, number in (_by_variable(algorithm["modelType"], others) if named else {}).items()
        if 1 < number <= 6
    ]


def effect_rows(effects: RValue) -> list[Row]:
    columns = {name: np.asarray(column.plain()).tolist() for name, column in effects.items()}
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    # RSiena files the scales of a continuous behaviour under the name "sde".
    own = [row for row in rows if row.get("netType") == "continuous"]
    for row in own:
        if row["shortName"] == "scale":
            row |= {"name": next(r["name"] for r in own if r["name"] != "sde"), "basicRate": 1}
        elif row["shortName"] in OF_ITSELF:
            row["interaction1"] = ""
    return rows


class Labeller:
    """Names the rows of a fit's effects as our terms."""

    def __init__(self, answer: RValue, requested: list[Row], translator: Translator) -> None:
        self._translator = translator
        self._numbered = {row["effectNumber"]: row for row in effect_rows(answer["effects"])}
        data = answer["f"].attributes
        self._waves = [int(count) for count in data["groupPeriods"].value]
        symmetric = dict(zip(data["netnames"].value, data["symmetric"].value, strict=True))
        kinds = {"bipartite": "two-mode", "behavior": "behaviour", "continuous": "continuous"}
        self.kinds = {
            row["name"]: kinds.get(row["netType"])
            or ("undirected" if symmetric[row["name"]] == 1 else "directed")
            for row in requested
        }

    def term(self, row: Row) -> tuple[str, float]:
        """The term, and what its saved estimate must be multiplied by."""
        if row["basicRate"] == 1:
            before = sum(count - 1 for count in self._waves[: int(row["group"]) - 1])
            return rate_label(before + int(row["period"]), row["shortName"] == "scale"), 1.0
        parts = [row]
        if row["shortName"] in _INTERACTIONS:
            parts = [self._numbered[row[f"effect{k}"]] for k in "123" if row[f"effect{k}"]]
        kind, period, factors, scale = self.kinds[row["name"]], None, [], 1.0
        for part in parts:
            names = part["interaction1"] or "", part["interaction2"] or ""
            use, ratio = self._translator.today(
                Use(part["shortName"], part["parm"], row["type"], kind, len(parts) > 1)
            )
            scale *= ratio
            parameter = effective_parameter(use.short_name, kind, use.parameter)
            factor = RFactor(use.short_name, *names, parameter)
            dummy = re.fullmatch(rf"(.*)Dummy(\d+):{re.escape(row['name'])}", names[0])
            if dummy:
                period = dummy_periods(self._waves)[int(dummy[2])]
                factors += [replace(factor, interaction1=dummy[1])] if dummy[1] else []
            else:
                factors.append(factor)
        factors = factors or [RFactor(intercept_of(kind))]
        return term_text(factors, kind, row["type"], period), scale
