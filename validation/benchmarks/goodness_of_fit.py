"""CPU time of the five auxiliary statistics on s50, beside a live sienaGOF.

    python validation/benchmarks/goodness_of_fit.py

Both sides start from a finished fit and use 1,000 simulations. RSiena has kept its simulated
networks; ours are made again from their seeds, once, which only the last row counts.
"""

import dataclasses
import runpy
import statistics
import time
from pathlib import Path

import siena_like as sl

RECORDER = runpy.run_path(str(Path(__file__).parents[1] / "recorded/record_post_estimation.py"))
N = 1000


def cpu_seconds(fit, statistic):
    started = time.process_time()
    fit.gof(statistic, n=N)
    return time.process_time() - started


if __name__ == "__main__":
    panel, case = sl.datasets.load("s50"), RECORDER["CASES"]["s50_coevolution"] | {"score": []}
    answers = RECORDER["run_rsiena"](panel, case, N, N)["gof"]
    theirs = {name: answer["cpu_seconds"] for name, answer in answers.items()}
    warm = sl.fit(case["formulas"], panel, method="saom", seed=1)
    for name in theirs:
        warm.gof(name, n=100)
    # A copy of the fit has no simulated networks yet. Our runs are short, so take a median.
    fresh = [dataclasses.replace(warm) for _ in range(5)]
    totals = [sum(cpu_seconds(fit, name) for name in theirs) for fit in fresh]
    rows = {name: (theirs[name], cpu_seconds(fresh[-1], name)) for name in theirs}
    rows["all, from seeds"] = (sum(theirs.values()), statistics.median(totals))
    print(f"{'CPU seconds':18}{'sienaGOF':>9}{'ours':>8}{'ratio':>7}")
    for name, (slow, fast) in rows.items():
        print(f"{name:18}{slow:9.2f}{fast:8.3f}{slow / fast:7.0f}")
