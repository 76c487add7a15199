import os
import re
import subprocess
import sys

import pytest

from siena_like.native import inline, progress
from siena_like.native.compiler import intrinsic


@intrinsic
def written(typing_context, x):
    raise NotImplementedError


@inline
def first(x):
    return written(x) + 1


@inline
def second(x):
    return written(x) + 2


def routine(x):
    return first(x) + second(x)


def compile_slowly(monkeypatch):
    """Each helper takes six seconds."""
    clock, own = [0.0], progress._Progress()
    monkeypatch.setattr(progress.time, "perf_counter", lambda: clock[0])
    with own.compiling(routine):
        for helper in first, second:
            with own.compiling(helper.py_func):
                clock[0] += 6


def test_a_log_gets_lines_with_the_share_done_and_the_time_left(monkeypatch, capsys):
    monkeypatch.setattr(progress, "is_watched", lambda: False)
    compile_slowly(monkeypatch)
    helper, whole = len(first.py_func.__code__.co_code), len(routine.__code__.co_code)
    lines = re.findall(r"(\d+)% done, about (\d+) s left\n", capsys.readouterr().err)
    left = [6 * (helper + whole) / helper, 6 * whole / helper]
    assert [int(seconds) for _, seconds in lines] == [round(seconds) for seconds in left]
    assert 0 < int(lines[0][0]) < int(lines[1][0]) < 100


def test_a_terminal_gets_one_line_that_is_cleared(monkeypatch, capsys):
    monkeypatch.setattr(progress, "is_watched", lambda: True)
    compile_slowly(monkeypatch)
    text = capsys.readouterr().err
    assert text.count("\n") == 1 and text.count("s left") == 2 and text.endswith("  \r")


LATER = """
import siena_like as sl
panel, states = (sl.datasets.load("classroom", states=states) for states in (False, True))
formula = "friendship ~ recip + gwespFF + nbrDist2 + outActSqrt + endow(recip) + simX(drinking)"
sl.fit("friendship ~ recip + cycle3 + inPopSqrt", panel).gof("indegree", n=20)
sl.fit("friendship ~ recip + nbrDist2 + outAct", panel, "pseudo")
sl.fit([formula, "drinking ~ quad + avSim(friendship)"], panel, "saom").gof("behaviour", n=20)
sl.fit("friendship ~ pull(recip) + pull(sameX(gender))", states, "ctmc").predict()
"""


@pytest.mark.slow
def test_after_compiling_ahead_no_fit_compiles(tmp_path):
    def run(*words):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        command = [sys.executable, *words]
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)

    assert "100%" in run("-m", "siena_like", "compile").stderr
    assert "compiling" not in run("-c", LATER).stderr
