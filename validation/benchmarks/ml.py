"""method="ml" beside RSiena's maxlike=TRUE, on the cases of validation/recorded/ml.

    python validation/benchmarks/ml.py [--live] [--seeds 20] [CASE ...]

Agreement is with the recorded answers, for each of our seeds. With --live, RSiena is timed too:
one run of siena07 at its defaults, converged or not, against the mean of our complete fits.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

import siena_like as sl
from siena_like.validation import Comparison, run_rsiena
from siena_like.validation.cases import load_case, recorded_fit

FOLDER = Path(__file__).parents[1] / "recorded/ml"


def measure(path, seeds, live):
    case, seconds, comparisons = load_case(path, None), [], []
    for seed in range(seeds + 1):  # the first fit loads the compiled code
        started = time.process_time()
        fit = sl.fit(case.formulas, case.panels, "ml", seed=seed, n_jobs=1)
        seconds.append(time.process_time() - started)
        comparisons.append(Comparison({"rsiena": recorded_fit(case), "ml": fit}))
    frames, ours = [one.to_frame() for one in comparisons[1:]], np.mean(seconds[1:])
    ratios = np.array([frame["ml_std_error_ratio"] for frame in frames])
    line = (
        f"{path.stem}: {sum(one.agrees for one in comparisons[1:])} of {seeds} agree; largest "
        f"difference {max(frame['ml_difference'].abs().max() for frame in frames):.2f}; SE ratios "
        f"{ratios.min():.2f} to {ratios.max():.2f}; {ours:.2f} CPU seconds"
    )
    if live:
        with warnings.catch_warnings(action="ignore", category=sl.errors.ConvergenceWarning):
            theirs = run_rsiena(case.formulas, case.panels, maxlike=True, max_runs=1)
        slow = theirs.estimate.info["run_seconds"][0]
        line += f"; RSiena {slow:.1f}, {slow / ours:.0f} times as long"
    print(line, flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--live", action="store_true")
    arguments = parser.parse_args()
    for path in sorted(FOLDER.glob("*.json")):
        if path.stem in arguments.cases or not (arguments.cases or "undirected" in path.stem):
            measure(path, arguments.seeds, arguments.live)
