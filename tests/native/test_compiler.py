import os
import subprocess
import sys

import numpy as np

from siena_like.native import jit, vectors
from siena_like.native.compiler import internal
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
