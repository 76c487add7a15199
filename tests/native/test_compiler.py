import enum
import math
import os
import subprocess
import sys
import types
from collections import namedtuple

import numba
import numpy as np
import pytest

from siena_like.native import jit, vectors
from siena_like.native.compiler import internal
from siena_like.native.digest import digest
from siena_like.native.loops import few, first
from siena_like.native.records import ChangingInt, Floats, Record

CALLER = """
from siena_like.native import jit
from helper import step

@jit
def run(x):
    return step(x)
"""
HELPER = """
from siena_like.native import inline
SIZE = {}

@inline
def step(x):
    return x + SIZE
"""


def run_in(folder, **variables):
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", **variables}
    if not variables:
        environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-c", "import caller; print(caller.run(1))"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.stdout.strip(), "compiling" in done.stderr


def test_the_cache_is_reused_until_another_file_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "helper.py").write_text(HELPER.format(1))
    assert run_in(tmp_path) == ("2", True)
    assert run_in(tmp_path) == ("2", False)
    (tmp_path / "helper.py").write_text(HELPER.format(5))
    assert run_in(tmp_path) == ("6", True)


PARTS = """
from siena_like.native import jit
from siena_like.native.parts import part

@part
def taken(x: int) -> int:
    if x < 0:
        raise ValueError("below zero")
    return x + {}

@part
def broken(x: int) -> int:
    return len(x)

@jit
def run(x):
    return broken(x) if x > 5 else taken(x)
"""


def test_a_part_is_compiled_when_it_is_reached_and_again_when_it_changes(tmp_path):
    (tmp_path / "caller.py").write_text(PARTS.format(1))
    assert run_in(tmp_path) == ("2", True)
    assert run_in(tmp_path) == ("2", False)
    (tmp_path / "caller.py").write_text(PARTS.format(7))
    assert run_in(tmp_path) == ("8", True)


def test_errors_cross_from_a_part_to_python(tmp_path, monkeypatch):
    (tmp_path / "with_parts.py").write_text(PARTS.format(1))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("siena_like.native.parts.PARTS", [])
    from with_parts import run

    with pytest.raises(ValueError, match="below zero"):
        run(-1)
    with pytest.raises(numba.TypingError, match="len"):
        run(6)
    assert run(2) == 3


def test_code_runs_when_no_cache_can_be_written(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "helper.py").write_text(HELPER.format(1))
    # A file in the folder's place stops even root, whom permissions do not.
    blocked = tmp_path / "__pycache__"
    blocked.write_text("")
    places = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(blocked))
    assert run_in(tmp_path, **places) == ("2", True)


class Numbers(Record):
    size: int
    values: Floats
    results: Floats
    visited: ChangingInt


@internal
def exponentiate(numbers):
    results = numbers.results
    for s in few(0, numbers.size, vectors.LANES):
        vectors.store(
            results, s, vectors.exp(vectors.load(numbers.values, s) + vectors.spread(0.0))
        )
    # A store through a local pointer, which numba can mistake for dead code.
    results[0] += 1.0
    for _ in first(numbers.values, numbers.size):
        numbers.visited += 1


@jit
def run_exponentiate(numbers):
    exponentiate(numbers)


def test_the_vector_exponential_is_accurate_where_sums_may_be_reordered():
    values = np.concatenate([[0, -1e300, -np.inf, np.nan], np.linspace(-699, 699, 4004)])
    numbers = Numbers(size=len(values), values=values, results=np.zeros(len(values)))
    run_exponentiate(numbers)
    expected = np.exp(values) + (np.arange(len(values)) == 0)
    np.testing.assert_allclose(numbers.results, expected, rtol=1e-8)
    assert numbers.visited == len(values)


def test_each_processor_has_its_own_short_files(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "helper.py").write_text(HELPER.format(1))
    place = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert run_in(tmp_path, **place) == ("2", True)
    assert run_in(tmp_path, **place, NUMBA_CPU_NAME="generic") == ("2", True)
    files = [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    assert [len(path.name) for path in files] == [28, 28]
    files[0].write_bytes(files[0].read_bytes()[:100])
    files[1].write_bytes(b"")
    assert run_in(tmp_path, **place) == ("2", True)
    assert run_in(tmp_path, **place) == ("2", False)


def module(**members):
    made = types.ModuleType("study")
    vars(made).update(members)
    return made


def reaching(value):
    """A user's function that reads `value`, or a member of it."""
    return eval("lambda: given.settings.CUTOFF", {"given": value, "__name__": "script"})


Limits, Reversed = namedtuple("Limits", "low high"), namedtuple("Limits", "high low")
CHANGES = {
    "module in a module": [module(settings=module(CUTOFF=k)) for k in (1, 2)],
    "enum": [enum.IntEnum("Kind", {"CUTOFF": k}) for k in (1, 2)],
    "enum member": [enum.Enum("Kind", {"CUTOFF": k}).CUTOFF for k in (1, 2)],
    "field order": [Limits(1, 2), Reversed(1, 2)],
    "nesting": [((1, 2), 3), (1, (2, 3))],
    "complex": [1j, 2j],
    "bytes": [b"a", b"b"],
    "dtype": [np.ones(2, np.int64), np.ones(2, np.int64).view(np.float64)],
    "imported function": [math.sqrt, math.log1p],
    "ufunc": [np.sqrt, np.log1p],
    "numpy function": [np.mean, np.median],
    "type": [np.int8, np.float64],
    "helper": [numba.njit(reaching(k)) for k in (1, 2)],
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_digest_sees_every_kind_of_constant(change):
    before, after = (digest(reaching(value)) for value in CHANGES[change])
    assert before.complete and after.complete
    assert str(before) == str(digest(reaching(CHANGES[change][0]))) != str(after)


def test_the_digest_ignores_a_variable_named_like_an_attribute():
    function = reaching(1)
    before = str(digest(function))
    function.__globals__["settings"] = object()
    assert digest(function).complete and str(digest(function)) == before


def test_code_that_may_hold_unseen_constants_is_not_stored():
    compiled = numba.njit("int64()")(eval("lambda: 1", {"__name__": "script"}))
    for value in (compiled, numba.vectorize(reaching(1)), reaching(1), types.SimpleNamespace()):
        assert not digest(reaching(value)).complete
