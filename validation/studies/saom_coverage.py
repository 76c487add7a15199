"""How often the 95% intervals of saom or ml cover the truth, on panels from a known model.

    python validation/studies/saom_coverage.py [--panels 200] [--method ml] [--dask SCHEDULER]

`--method gmm` is saom with four statistics more. It also gives the size of their test.

Each panel has three waves, and by default 60 actors and the rate 5. The first wave is the end of a
long run of the model.
"""

import argparse

import numpy as np
import pandas as pd

import siena_like as sl
from siena_like.simulation.executors import map_tasks

FORMULA = "y ~ recip + transTrip + outAct + sameX(group) + altX(status)"
EXTRAS = " + gmm(realrecip) + gmm(persistrecip) + gmm(realtrans) + gmm(agreetrans)"
TRUTH = {
    "density": -2.0,
    "recip": 1.8,
    "transTrip": 0.3,
    "outAct": -0.06,
    "sameX(group)": 0.6,
    "altX(status)": 0.25,
}


def simulated_panel(number, actors, own_rate):
    random = np.random.default_rng(number)
    attributes = {"group": random.integers(2, size=actors), "status": random.normal(size=actors)}
    waves = [(random.random((actors, actors)) < 0.05) * (1 - np.eye(actors))]
    for rate in (20.0, own_rate, own_rate):
        so_far = sl.Panel({"y": sl.Network([waves[-1]] * 2, allow_only=False)}, attributes)
        seed = int(random.integers(2**31))
        waves.append(sl.simulate(FORMULA, so_far, TRUTH | {"rate": rate}, seed=seed)[0]["y"][0])
    return sl.Panel({"y": waves[1:]}, attributes)


def replicate(design, number):
    method, actors, rate = design
    formula, panel = FORMULA + EXTRAS * (method == "gmm"), simulated_panel(number, actors, rate)
    fit = sl.fit(formula, panel, method.replace("gmm", "saom"), seed=number)
    is_tested = method == "gmm" and fit.converged
    return fit.tidy(), fit.converged, fit.overidentification_test().p_value if is_tested else None


def main(count, design, executor=None):
    results = map_tasks(executor, replicate, design, range(count))
    rows = pd.concat(table for table, *_ in results)
    converged = sum(done for _, done, _ in results)
    rows["truth"] = rows["term"].map(lambda term: TRUTH.get(term, design[-1]))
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
    if p_values := [p for *_, p in results if p is not None]:
        print(
            f"Over-identifying restrictions rejected at 5%: {np.mean(np.less(p_values, 0.05)):.3f}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", type=int, default=200)
    parser.add_argument("--method", choices=["saom", "ml", "gmm"], default="saom")
    parser.add_argument("--actors", type=int, default=60)
    parser.add_argument("--rate", type=float, default=5.0)
    parser.add_argument("--dask", help="the address of a scheduler to run the replications on")
    arguments = parser.parse_args()
    design = arguments.method, arguments.actors, arguments.rate
    if arguments.dask:
        from distributed import Client

        with Client(arguments.dask) as client:
            main(arguments.panels, design, client)
    else:
        main(arguments.panels, design)
