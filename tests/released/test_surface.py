"""A program that was written against a release keeps working."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

from siena_like import rsiena

HERE = Path(__file__).parent
RELEASES = {p.stem: json.loads(p.read_text(encoding="utf-8")) for p in HERE.glob("*.json")}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
# In `rsiena`, None stands for these released defaults, so that a ready-made object keeps its own.
UNLESS_GIVEN = {"centered": "True", "allowOnly": "True", "covar1": "''", "covar2": "''"}
# `table` takes further fits in this place, and still reads text there as the format.
STILL_BY_POSITION = {"sl.table": ["moved format"]}


@pytest.fixture(scope="module")
def today():
    surface = runpy.run_path(str(HERE / "surface.py"))
    return {"callables": surface["callables"](), "words": surface["words"]()}


def breaks(old, new):
    """How a call that suited the old arguments could fail, or change its meaning."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    kinds = {kind for _, kind, _ in new}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                yield f"no longer takes *{name}"
        elif name not in now:
            yield f"lost {name}"
        elif kind in BY_POSITION and (now[name][0] != place or now[name][1] not in BY_POSITION):
            yield f"moved {name}"
        elif now[name][2] == "None" and UNLESS_GIVEN.get(name) == default:
            continue
        elif default not in (None, now[name][2]):
            yield f"changed the default of {name}"
    known = {name for name, _, _ in old}
    for name, kind, default in new:
        if name not in known and default is None and not kind.startswith("VAR_"):
            yield f"needs {name}"


def test_the_check_sees_each_kind_of_break():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert not list(breaks([a], [a, b]))
    assert list(breaks([a, b], [a])) == ["lost b"]
    assert list(breaks([a, b], [b, a])) == ["moved a", "moved b"]
    assert list(breaks([b], [[*b[:2], "2"]])) == ["changed the default of b"]
    assert list(breaks([], [a])) == ["needs a"]


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_takes_its_arguments(release, today):
    now = today["callables"]
    found = {
        name: list(breaks(old, now[name])) if name in now else ["is gone"]
        for name, old in RELEASES[release]["callables"].items()
    }
    assert {name: faults for name, faults in found.items() if faults} == STILL_BY_POSITION


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_flag_option_effect_and_key_is_there(release, today):
    lost = {
        topic: set(old) - set(today["words"].get(topic, ()))
        for topic, old in RELEASES[release]["words"].items()
    }
    assert {topic: words for topic, words in lost.items() if words} == {}


def test_none_means_the_released_default():
    waves = np.random.default_rng(0).integers(2, size=(6, 6, 3))
    data = rsiena.sienaDataCreate(
        y=rsiena.sienaDependent(waves),
        a=rsiena.coCovar(np.arange(6)),
        b=rsiena.varCovar(waves[0, :, :2]),
        c=rsiena.coDyadCovar(waves[:, :, 0]),
        d=rsiena.varDyadCovar(waves[:, :, :2]),
    )
    assert data.networks["y"].allow_only
    assert all(x.centered for x in (*data.attributes.values(), *data.dyadic.values()))
    effects = rsiena.includeEffects(rsiena.getEffects(data), "egoX", interaction1="a")
    dummy = {"timeDummy": "2", "interaction1": "a"}
    blank = rsiena.includeTimeDummy(effects, "egoX", **dummy, covar1="", covar2="")
    assert str(blank) == str(rsiena.includeTimeDummy(effects, "egoX", **dummy)) != str(effects)
