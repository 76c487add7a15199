"""CPU time of the five auxiliary statistics on s50, beside a live sienaGOF.

    python validation/benchmarks/goodness_of_fit.py

Both sides start from a finished fit and use 1,000 simulations. RSiena has kept its simulated
networks; ours are made again from their seeds, and that time is counted.
"""

import dataclasses
import runpy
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
    fit = dataclasses.replace(warm)  # a fit that has no simulated networks yet
    ours = {name: cpu_seconds(fit, name) for name in theirs}
    again = cpu_seconds(fit, "indegree")
    rows = {"simulating again": (0, ours["indegree"] - again)}
    rows |= {name: (theirs[name], again if name == "indegree" else ours[name]) for name in theirs}
    rows["all five"] = (sum(theirs.values()), sum(ours.values()))
    print(f"{'CPU seconds':18}{'sienaGOF':>9}{'ours':>8}{'ratio':>7}")
    for name, (slow, fast) in rows.items():
        print(f"{name:18}{slow:9.2f}{fast:8.3f}" + (f"{slow / fast:7.0f}" if slow else ""))
