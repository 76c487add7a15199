"""Model files: the data, the formulas, the method and its options, in TOML."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from siena_like.data import Panel
from siena_like.data.histories.history import History
from siena_like.estimators.methods import METHODS
from siena_like.io.data_section import Section, read_data, read_toml
from siena_like.io.files.text import FilePath

_KEYS = {
    "name": str,
    "description": str,
    "formula": (str, list),
    "formulas": (str, list),
    "method": str,
    "options": dict,
    "data": (dict, list),
}


@dataclass(frozen=True)
class Model:
    """What to fit: `fit(model.formulas, model.data, model.method, **model.options)`."""

    name: str
    description: str
    formulas: list[str]
    data: list[Panel] | History
    method: str | None
    options: dict[str, Any]


def read_model(path: FilePath) -> Model:
    """Read a model file and the data that it names. Paths in it start from its folder."""
    top = read_toml(path)
    top.check(_KEYS)
    if "formula" in top and "formulas" in top:
        raise top.error("give formula or formulas, not both.")
    if "data" not in top:
        raise top.error('there is no [data] table. Add one, with a line such as dataset = "s50".')
    method = top["method"].strip().lower() if "method" in top else None
    if method is not None and method not in METHODS:
        raise top.error(f"method = {method!r} is not known. Use one of {', '.join(METHODS)}.")
    formulas = _formulas(top)
    data, case = read_data(top)
    formulas = formulas or (case.formulas if case else [])
    if not formulas:
        raise top.error('there is no formula. Above [data], add one: formula = "y ~ recip".')
    options = {name: _option(value) for name, value in top.get("options", {}).items()}
    if (
        case and method and METHODS[method].terms == "actors"
    ):  # a case's options are those of RSiena's model
        options = case.options | options
    if options.get("checkpoint") is not None:
        options["checkpoint"] = top.path(options["checkpoint"])
    name = top.get("name") or Path(path).stem
    return Model(name, top.get("description", ""), formulas, data, method, options)


def _formulas(top: Section) -> list[str]:
    given = top.get("formula", top.get("formulas", []))
    formulas = [given] if isinstance(given, str) else given
    if not all(isinstance(formula, str) and formula.strip() for formula in formulas):
        raise top.error('each formula must be text, such as "y ~ recip".')
    return [formula.strip() for formula in formulas]


def _option(value: Any) -> Any:
    """TOML has no None, and people put quotes around numbers."""
    if isinstance(value, str) and value.lower() in ("none", "true", "false"):
        return {"none": None, "true": True, "false": False}[value.lower()]
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,18}", value):
        return int(value)
    return value
