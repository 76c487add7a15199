"""Reference cases: formulas and RSiena's answers in JSON, with the data in an NPZ beside it."""

import json
import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from siena_like.data import Attribute, Network, Panel
from siena_like.errors import DataError


@dataclass(frozen=True)
class Case:
    name: str
    about: str
    panels: list[Panel]
    formulas: list[str]
    options: dict[str, Any]
    rsiena: dict[str, Any]  # as the file has it: terms, rates, conditional, ...


def read_case(json_path: str | os.PathLike[str], settings: dict[str, Any] | None = None) -> Case:
    """Read `<case>.json` and `<case>.npz`, whose keys are `<group>/<role>/<name>`.

    `settings` are keywords for the panels, in place of those under "panel".
    """
    path = Path(json_path)
    groups: dict[int, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    try:
        meta = json.loads(path.read_text(encoding="utf-8"))
        with np.load(path.with_suffix(".npz"), allow_pickle=False) as arrays:
            for key in arrays:
                group, role, name = key.split("/", 2)
                groups[int(group)][role][name] = arrays[key]
        kinds, formulas = meta["kinds"], meta["formulas"]
    except (OSError, ValueError, KeyError, BadZipFile) as error:
        raise DataError(f"Cannot read the reference case {path}: {error}") from error
    panels = [
        Panel(
            {
                name: Network(waves, kinds.get(name), allow_only=meta.get("allow_only", True))
                for name, waves in roles["networks"].items()
            },
            {
                name: Attribute(values, continuous=True)
                if kinds.get(name) == "continuous"
                else values
                for name, values in roles["attributes"].items()
            },
            roles["dyadic"],
            next(iter(roles["presence"].values()), None),
            column_networks={
                node_set: roles[f"among {node_set}"]
                for node_set in roles["networks"]
                if f"among {node_set}" in roles
            },
            column_presence=roles["column_presence"],
            **(meta.get("panel", {}) if settings is None else settings),
        )
        for _, roles in sorted(groups.items())
    ]
    options, answers = meta.get("options", {}), meta.get("rsiena", {})
    return Case(path.stem, meta.get("about", ""), panels, formulas, options, answers)
