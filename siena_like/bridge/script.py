"""Writes a fit's data, and a readable R script that fits the same model in RSiena."""

from __future__ import annotations

import io
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from siena_like.bridge.model import (
    HELD_RATE,
    RFactor,
    RGroup,
    RModel,
    RParameter,
    RVariable,
    translate,
)
from siena_like.bridge.versions import version_guard
from siena_like.data import Panel
from siena_like.display.grid import spreadsheet_text
from siena_like.errors import DataError, ModelError
from siena_like.estimators.fitted import Fitted
from siena_like.files import make_folder, write_files
from siena_like.model.terms.specification import specify

if TYPE_CHECKING:
    from siena_like.bridge.multilevel import Multilevel

SCRIPT = "model.R"
_FIRST_LINE = "# The model of a siena_like fit, for RSiena."
# R's reserved words, and the names that sienaDataCreate and RSiena use themselves.
_RESERVED = (
    "if else repeat while function for in next break true false null inf nan na "
    "actors composition nodesets getdocumentation sde"
)

_PREAMBLE = """\
# Run it in this folder: Rscript model.R. The rows of every file are in the order of actors.csv.
{library}

read_matrix <- function(file) unname(as.matrix(read.csv(file, header = FALSE))) + 0
read_waves <- function(files) simplify2array(lapply(files, read_matrix))
"""

_ESTIMATION = """\
# Run again from the last answer until RSiena has converged.
ans <- NULL
for (run in 1:6) {{
  ans <- siena07(algorithm, data = data, effects = effects, batch = TRUE, silent = TRUE{more})
  if (isTRUE(ans$tmax < 0.1 && ans$tconv.max < 0.25)) break
  algorithm$randomSeed <- run + 1
}}
print(ans)
"""


def export(fit: Fitted, folder: str | os.PathLike[str]) -> Path:
    """Write the data and `model.R` into `folder`, and return the path of the script."""
    if not isinstance(fit.data, list) or not all(isinstance(p, Panel) for p in fit.data):
        raise ModelError("to_r needs a fit with its panel data: RSiena takes no event history.")
    values = fit.estimate.by_name
    if fit.options.get("constraint", "symmetric") is None:
        # Without the symmetry constraint an estimate is a contrast: twice RSiena's parameter.
        values = {key: value / 2 for key, value in values.items()}
    values = {key: float(value) for key, value in values.items() if np.isfinite(value)}
    maxlike = fit.method in ("ml", "bayes") or "maxlike" in fit.estimate.info
    model = translate(specify(fit.formulas, fit.data), fit.options, values, _PlainNames(), maxlike)
    files: dict[str, str] = {}
    lines = [_FIRST_LINE, *(f"#   {_comment(formula)}" for formula in fit.formulas)]
    lines += [f"# The starting values are the {fit.method} estimates."]
    notes, multilevel = list(model.notes), None
    if fit.estimate.info.get("random"):
        from siena_like.bridge.multilevel import Multilevel

        multilevel = Multilevel(fit, model)
        notes += multilevel.notes
    elif fit.method == "bayes":
        notes.append(
            "No effect varies between groups, so RSiena fits by likelihood, with no prior."
        )
    lines += [f"# {_comment(note)}" for note in notes]
    lines += [f"# {r} is {_comment(ours)}." for r, ours in model.names.items() if r != ours]
    lines += [
        _PREAMBLE.format(library=multilevel.LIBRARY if multilevel else "library(RSiena)"),
        *(() if multilevel else version_guard(model)),
        *_data(model, fit.data, files),
        "",
        *_effects(model, multilevel),
        "",
    ]
    lines += [_algorithm(model, maxlike), multilevel.estimation() if multilevel else _runs(model)]
    return _write(Path(folder).expanduser(), files | {SCRIPT: "\n".join(lines)})


class _PlainNames:
    """Names of letters, digits and underscores, so that no text of the user's is ever R code."""

    def __init__(self) -> None:
        self.taken = set(_RESERVED.split())

    def __call__(self, name: str, _count: int) -> str:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = "_".join(re.findall("[A-Za-z0-9]+", letters))[:40]
        # RSiena fills its effect templates by replacing runs such as xxxxxx.
        stem = re.sub(r"([wxyzn])\1{5,}", r"\1", stem)
        plain = stem = stem if stem[:1].isalpha() else f"v{stem}"
        number = 1
        while plain.lower() in self.taken:  # some file systems ignore case
            number += 1
            plain = f"{stem}_{number}"
        self.taken.add(plain.lower())
        return plain


def _data(model: RModel, panels: list[Panel], files: dict[str, str]) -> Iterator[str]:
    several = len(model.groups) > 1
    names = [f"group{g + 1}" if several else "data" for g in range(len(model.groups))]
    if len(model.groups) > len(panels):  # each period is a group
        panels = [panel for panel in panels for _ in range(panel.n_periods)]
    for name, group, panel in zip(names, model.groups, panels, strict=True):
        prefix = f"data/{name}-" if several else "data/"
        actors = panel.actors.map(lambda label: spreadsheet_text(str(label))).to_frame(name="actor")
        files[f"{prefix}actors.csv"] = actors.to_csv(index=False, lineterminator="\n")
        yield from _group(name, group, prefix, files)
        for network in model.directed:
            waves = group.variables[network].values
            if np.array_equal(waves, waves.transpose(1, 0, 2), equal_nan=True):
                yield "# RSiena would take this network for an undirected one."
                yield f'attr({name}$depvars${network}, "symmetric") <- FALSE'
        for network in model.held:
            yield f"# {network} has no formula, and must not forbid changes in other networks."
            yield 'for (rule in c("higher", "disjoint", "atLeastOne")) {'
            yield f'  pairs <- grepl("(^|,){network}(,|$)", names(attr({name}, rule)))'
            yield f"  attr({name}, rule)[pairs] <- FALSE\n}}"
        for rule, pair, holds in model.constraints:
            yield f'attr({name}, "{rule}")["{pair}"] <- {_logical(holds)}'
    if several:
        yield f"data <- sienaGroupCreate(list({', '.join(names)}))"


def _group(target: str, group: RGroup, prefix: str, files: dict[str, str]) -> Iterator[str]:
    arguments, late = [], []
    for name, variable in group.variables.items():
        call = _variable(variable, prefix + name, files)
        if group.waves > 2 or variable.type not in ("varCovar", "varDyadCovar"):
            arguments.append(f"{name} = {call}")
            continue
        dyadic = variable.type == "varDyadCovar"
        two_mode = f", {_logical(len(set(variable.node_sets)) > 1)}" if dyadic else ""
        late.append(
            f"{target}${'dyvCovars' if dyadic else 'vCovars'}${name} <- "
            f'RSiena:::addAttributes.{variable.type}(\n  {call}, "{name}"{two_mode})'
        )
    changes = {"": group.composition} | (group.other_spells or {}) if group.composition else {}
    for node_set, spells in changes.items():
        file = f"{prefix}composition{'-' * bool(node_set)}{node_set}.txt"
        files[file] = "".join(" ".join(map(_number, times)) + "\n" for times in spells)
        name = f"`composition of {node_set}`" if node_set else "composition"
        source = f'"{file}"' + f', nodeSet = "{node_set}"' * bool(node_set)
        source += f", option = {group.composition_option}" * (group.composition_option > 1)
        arguments.append(f"{name} = sienaCompositionChangeFromFile({source})")
    if len(group.node_sets) > 1:
        sets = ", ".join(f'sienaNodeSet({n}, "{name}")' for name, n in group.node_sets.items())
        arguments.append(f"nodeSets = list({sets})")
    yield f"{target} <- sienaDataCreate(\n  " + ",\n  ".join(arguments) + "\n)"
    if late:
        yield "# sienaDataCreate refuses changing covariates in a group of two waves."
        yield from late


def _variable(variable: RVariable, stem: str, files: dict[str, str]) -> str:
    dependent = variable.type in ("oneMode", "bipartite", "behavior", "continuous")
    arguments = [_stored(variable.values, stem, files)]
    if dependent and variable.type != "oneMode":
        arguments.append(f'type = "{variable.type}"')
    if set(variable.node_sets) != {"Actors"}:
        keyword = "nodeSets" if "Dyad" in variable.type else "nodeSet"
        arguments.append(f"{keyword} = {_strings(variable.node_sets)}")
    if not variable.centered:
        arguments.append("centered = FALSE")
    if not variable.allow_only:
        arguments.append("allowOnly = FALSE")
    if variable.imputation is not None:
        source = _stored(variable.imputation, f"{stem}-imputed", files)
        arguments.append(f"imputationValues = {source}")
    return f"{'sienaDependent' if dependent else variable.type}({', '.join(arguments)})"


def _stored(values: np.ndarray, stem: str, files: dict[str, str]) -> str:
    """Add the values to `files`, and return the R code that reads them."""
    if values.ndim == 3:
        for wave in range(values.shape[2]):
            _stored(values[:, :, wave], f"{stem}-{wave + 1}", files)
        return f'read_waves(sprintf("{stem}-%d.csv", 1:{values.shape[2]}))'
    text = io.StringIO()
    np.savetxt(text, values, fmt="%.17g", delimiter=",")
    files[f"{stem}.csv"] = text.getvalue().replace("nan", "NA")
    return f'read_matrix("{stem}.csv")' + ("[, 1]" if values.ndim == 1 else "")


def _effects(model: RModel, multilevel: Multilevel | None) -> Iterator[str]:
    products = sum(len(parameter.factors) > 1 for parameter in model.parameters)
    room = f", nintn = {products}, behNintn = {products}" if products > 4 else ""
    yield f"effects <- getEffects(data{room})"
    yield "effects$include <- effects$basicRate  # only the effects named below"
    for network in model.held:
        yield f"# {network} has no formula. With this rate it stays as observed during a period."
        yield f'held <- effects$basicRate & effects$name == "{network}"'
        yield f'effects[held, c("initialValue", "fix")] <- list({HELD_RATE:g}, TRUE)'
    _require_one_parameter_each(model)
    # An effect that is only a part of an interaction still needs its internal parameter.
    alone = {(p.variable, p.type, *p.factors) for p in model.parameters if len(p.factors) == 1}
    for parameter in model.parameters:
        for factor in parameter.factors if len(parameter.factors) > 1 else ():
            unset = (parameter.variable, parameter.type, factor) not in alone
            if unset and factor.parameter is not None:
                yield _call("setEffect", parameter, [factor], ["include = FALSE"])
    yield from multilevel.before_effects() if multilevel else ()
    rates: dict[str, list[RParameter]] = {}
    for parameter in model.parameters:
        start = [] if parameter.value is None else [f"initialValue = {_start(parameter)}"]
        settings = ["fix = TRUE"] * parameter.fixed + start
        if parameter.type == "gmm":
            yield from _statistic(parameter)
        elif parameter.factors:
            function = "setEffect" if len(parameter.factors) == 1 else "includeInteraction"
            yield _call(function, parameter, parameter.factors, settings)
            if multilevel:
                yield multilevel.after(parameter)
        else:
            rates.setdefault(parameter.variable, []).append(parameter)
    for name, own in rates.items():
        owner = "sde" if model.groups[0].variables[name].type == "continuous" else name
        rows = f'effects$basicRate & effects$name == "{owner}"'
        if all(rate.value is not None for rate in own):
            yield f"effects$initialValue[{rows}] <- c({', '.join(map(_start, own))})"
        for rate in (rate for rate in own if rate.fixed):
            row = f"which({rows})[{rate.period}]"
            yield f'effects[{row}, c("initialValue", "fix")] <- list({_start(rate)}, TRUE)'


def _statistic(parameter: RParameter) -> Iterator[str]:
    """What includeGMoMStatistics does. Its arguments have other names in other versions."""
    (factor,) = parameter.factors
    yield f'own <- effects$name == "{parameter.variable}" &'
    yield f'  effects$shortName == "{factor.short_name}" &'
    yield f'  effects$interaction1 == "{factor.interaction1}"'
    yield f'effects[own, c("include", "fix", "parm")] <- list(TRUE, TRUE, {factor.parameter or 0})'


def _require_one_parameter_each(model: RModel) -> None:
    seen: dict[tuple[str, ...], int | None] = {}
    for parameter in model.parameters:
        for f in parameter.factors:
            key = (parameter.variable, parameter.type, f.short_name, f.interaction1, f.interaction2)
            if seen.setdefault(key, f.parameter) != f.parameter:
                raise ModelError(
                    f"An RSiena script cannot hold {f.short_name} with two values of p. Drop one, "
                    "or fit the model with siena_like.validation.run_rsiena, which can."
                )


def _call(
    function: str, parameter: RParameter, factors: Iterable[RFactor], settings: list[str]
) -> str:
    factors = list(factors)
    arguments = ["effects", *(factor.short_name for factor in factors)]
    arguments.append(f'name = "{parameter.variable}"')
    if parameter.type != "eval":
        arguments.append(f'type = "{parameter.type}"')
    for keyword in ("interaction1", "interaction2"):
        names = [getattr(factor, keyword) for factor in factors]
        if any(names):
            arguments.append(f"{keyword} = {_strings(names)}")
    if function == "setEffect" and factors[0].parameter is not None:
        arguments.append(f"parameter = {factors[0].parameter}")
    return f"effects <- {function}({', '.join([*arguments, *settings, 'verbose = FALSE'])})"


def _algorithm(model: RModel, maxlike: bool) -> str:
    arguments = ["projname = NULL", "seed = 1", f"cond = {_logical(bool(model.condition_on))}"]
    arguments += ["maxlike = TRUE"] * maxlike + ["gmm = TRUE"] * bool(model.extras)
    if model.condition_on:
        arguments.append(f'condname = "{model.condition_on}"')
    settings: dict[str, Any] = {"MaxDegree": model.max_degree, "modelType": model.model_type}
    settings["Offset"] = model.offset
    for keyword, by_network in (settings | {"behModelType": model.behaviour_type}).items():
        if by_network:
            listed = ", ".join(f'"{name}" = {value}' for name, value in by_network.items())
            arguments.append(f"{keyword} = c({listed})")
    return f"algorithm <- sienaAlgorithmCreate({', '.join(arguments)})"


def _runs(model: RModel) -> str:
    largest = max(abs(parameter.value or 0) for parameter in model.parameters)
    more = ",\n    prevAns = ans" + (f", thetaBound = {3 * largest:.0f}" if largest > 20 else "")
    return _ESTIMATION.format(more=more)


def _write(folder: Path, files: dict[str, str]) -> Path:
    script = folder / SCRIPT
    try:
        ours = script.is_file() and script.read_bytes().startswith(_FIRST_LINE.encode())
        for name in files if not ours else ():
            if (folder / name).exists():
                raise DataError(f"{folder / name} exists and is not from to_r. Name a new folder.")
    except OSError as error:
        raise DataError(f"Cannot write into {folder}: {error.strerror}.") from error
    make_folder(folder / "data")
    # The script goes first, so that a folder left half written is known as ours.
    names = sorted(files, key=lambda name: name != SCRIPT)
    write_files({folder / name: files[name].encode(errors="backslashreplace") for name in names})
    return script


def _comment(text: str) -> str:
    """One line of ASCII, which stays a comment in any encoding."""
    return " ".join(text.split()).encode("unicode_escape").decode()


def _strings(names: Iterable[str]) -> str:
    quoted = [f'"{name}"' for name in names]
    return quoted[0] if len(quoted) == 1 else f"c({', '.join(quoted)})"


def _start(parameter: RParameter) -> str:
    assert parameter.value is not None
    return _number(parameter.value) if parameter.fixed else f"{parameter.value:.6g}"


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _logical(value: bool) -> str:
    return "TRUE" if value else "FALSE"
