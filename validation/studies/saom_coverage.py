"""How often the 95% intervals of method="saom" cover the truth, on panels from a known model.

    python validation/studies/saom_coverage.py [--panels 200] [--dask SCHEDULER]

Each panel has 60 actors and three waves. The first wave is the end of a long run of the model.
"""

import argparse

import numpy as np
import pandas as pd

import siena_like as sl
from siena_like.simulation.executors import map_tasks

ACTORS = 60
FORMULA = "y ~ recip + transTrip + outAct + sameX(group) + altX(status)"
TRUTH = {
    "density": -2.0,
    "recip": 1.8,
    "transTrip": 0.3,
    "outAct": -0.06,
    "sameX(group)": 0.6,
    "altX(status)": 0.25,
}
RATE = 5.0


def simulated_panel(number):
    random = np.random.default_rng(number)
    attributes = {"group": random.integers(2, size=ACTORS), "status": random.normal(size=ACTORS)}
    waves = [(random.random((ACTORS, ACTORS)) < 0.05) * (1 - np.eye(ACTORS))]
    for rate in (20.0, RATE, RATE):
        so_far = sl.Panel({"y": sl.Network([waves[-1]] * 2, allow_only=False)}, attributes)
        seed = int(random.integers(2**31))
        waves.append(sl.simulate(FORMULA, so_far, TRUTH | {"rate": rate}, seed=seed)[0]["y"][0])
    return sl.Panel({"y": waves[1:]}, attributes)


def replicate(formula, number):
    fit = sl.fit(formula, simulated_panel(number), "saom", seed=number)
    return fit.tidy(), fit.converged


def main(count, executor=None):
    results = map_tasks(executor, replicate, FORMULA, range(count))
    rows = pd.concat(table for table, _ in results)
    converged = sum(done for _, done in results)
    rows["truth"] = rows["term"].map(lambda term: TRUTH.get(term, RATE))
    rows["covered"] = (rows["conf_low"] <= rows["truth"]) & (rows["truth"] <= rows["conf_high"])
    summary = rows.groupby("term", sort=False).agg(
        truth=("truth", "first"),
        mean=("estimate", "mean"),
        spread=("estimate", "std"),
        std_error=("std_error", "mean"),
        coverage=("covered", "mean"),
    )
    print(summary.round(3))
    print(f"{converged} of {count} converged; all intervals: {rows['covered'].mean():.3f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", type=int, default=200)
    parser.add_argument("--dask", help="the address of a scheduler to run the replications on")
    arguments = parser.parse_args()
    if arguments.dask:
        from distributed import Client

        with Client(arguments.dask) as client:
            main(arguments.panels, client)
    else:
        main(arguments.panels)
