"""The names and arguments that programs may rest on.

At a release, `python tests/released/surface.py` writes them to a file for that version.
"""

import contextlib
import importlib
import inspect
import io
import json
import re
from pathlib import Path

import siena_like as sl
from siena_like.cli import main

MODULES = ("", ".effects", ".rsiena", ".validation", ".datasets")
SINGLE_NAMES = ("effects.catalogue.effects_table", "io.model_file.read_model")
SAVED = Path(__file__).parents[1] / "results/saved"


def arguments(function):
    """Each as [name, how it may be passed, its default or None]."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # exceptions
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default).split(" at 0x")[0]]
        for p in found
    ]


def described(name, thing):
    # The names of statistics are text, and a program may use them as such whatever else they are.
    found = {name: arguments(thing) if callable(thing) and not isinstance(thing, str) else []}
    if inspect.isclass(thing) and not issubclass(thing, Exception):
        for member in dir(thing):
            if not member.startswith("_"):
                value = getattr(thing, member)
                found[f"{name}.{member}"] = arguments(value) if inspect.isroutine(value) else []
    return found


def callables():
    found = {}
    for suffix in MODULES:
        module = getattr(sl, suffix[1:]) if suffix else sl
        for name in module.__all__:
            found |= described(f"sl{suffix}.{name}", getattr(module, name))
    for path in SINGLE_NAMES:
        module, name = path.rsplit(".", 1)
        found |= described(path, getattr(importlib.import_module(f"siena_like.{module}"), name))
    return found


def flags(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return text.getvalue()


def options(fit):
    try:
        sl.fit(fit.formulas, fit.data, fit.method, no_such_option=1)
    except sl.ModelError as error:
        return str(error).rpartition("Its options: ")[2].rstrip(".").split(", ")


def words():
    """Lists that may grow, but never shrink."""
    commands = re.findall(r"^    (\w+) ", flags(), re.MULTILINE)
    found = {f"siena-like {c}": sorted(set(re.findall(r"--[\w-]+", flags(c)))) for c in commands}
    found["effects"] = sorted(set(sl.effects_table()["usage"]))
    found["columns of effects_table"] = list(sl.effects_table().columns)
    found["data sets"] = sl.datasets.names()
    for path in sorted(SAVED.glob("*_v1.fit")):
        fit = sl.load(path)
        found[f"options of {fit.method}"] = options(fit)
        found[f"attributes of a {fit.method} fit"] = [n for n in vars(fit) if n[0] != "_"]
        again = sl.fit(fit.formulas, fit.data, fit.method, **fit.options)
        found[f"info of {fit.method}"] = sorted(again.estimate.info)
        found[f"arrays of {fit.method}"] = sorted(again.estimate.arrays)
        found[f"columns of {fit.method}"] = list(again.tidy().columns)
    return found


if __name__ == "__main__":
    lines = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
        + "\n}"
        for part, found in (("callables", callables()), ("words", words()))
    ]
    with Path(__file__).with_name(f"{sl.__version__}.json").open("x", encoding="utf-8") as file:
        file.write("{" + ",\n".join(lines) + "}\n")
