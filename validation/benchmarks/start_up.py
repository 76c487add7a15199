"""The CPU time of whole processes: a first fit with nothing compiled, and a later one.

    python validation/benchmarks/start_up.py [ROUNDS]

Each round runs both sides in turn. The first fit is s50's, beside one default siena07 in a new R
process. The later one is a logit from the command line, beside the import of our dependencies.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile

from siena_like.io.datasets.files import bundled
from siena_like.io.model_file import read_model
from siena_like.validation import run_rsiena

FIT = ("-m", "siena_like", "fit")


def children_seconds(function, *arguments, **options):
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    function(*arguments, **options)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def python(*words, **variables):
    settings = {"env": os.environ | variables, "capture_output": True, "check": True}
    return children_seconds(subprocess.run, [sys.executable, *words], **settings)


def first_fit():
    model = read_model(bundled("formulas") / "s50.toml")
    with tempfile.TemporaryDirectory() as empty:
        ours = python(*FIT, "s50", NUMBA_CACHE_DIR=empty)
    return ours, children_seconds(run_rsiena, model.formulas, model.data, max_runs=1)


def later_fit():
    return python(*FIT, "classroom_logit"), python("-c", "import pandas, scipy.sparse, numba")


if __name__ == "__main__":
    rounds = int(sys.argv[1]) if sys.argv[1:] else 5
    later_fit()
    for pair, other in (first_fit, "RSiena"), (later_fit, "the imports"):
        ours, theirs = zip(*(pair() for _ in range(rounds)), strict=True)
        ratios = sorted(a / b for a, b in zip(ours, theirs, strict=True))
        print(
            f"{pair.__name__}: {statistics.median(ours):.2f} s, {other} "
            f"{statistics.median(theirs):.2f} s, ratio {statistics.median(ratios):.2f} "
            f"({ratios[0]:.2f} to {ratios[-1]:.2f})"
        )
