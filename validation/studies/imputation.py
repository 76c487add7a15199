"""Bias and coverage with 20% non-response: multiple imputation, beside RSiena's default treatment.

    python validation/studies/imputation.py [--panels 100] [--imputations 10]

Each panel has 40 actors and three waves from a known model. At each wave another random fifth of
the actors do not answer. method="saom" treats their ties as RSiena does.
"""

import argparse
import warnings

import numpy as np
import pandas as pd

import siena_like as sl

ACTORS, WAVES, SILENT = 40, 3, 8
FORMULA = "y ~ density + recip + transTrip + outAct + sameX(group)"
TRUTH = {"density": -1.8, "recip": 1.8, "transTrip": 0.3, "outAct": -0.1, "sameX(group)": 0.6}
RATE = 4.0


def simulated_panels(number):
    """The complete panel, and the one with non-response."""
    random = np.random.default_rng(number)
    given = {"attributes": {"group": random.integers(2, size=ACTORS)}}
    start = (random.random((ACTORS, ACTORS)) < 0.08) * (1 - np.eye(ACTORS))
    seeds = random.integers(2**31, size=2).tolist()
    start = sl.simulate(FORMULA, start, TRUTH | {"rate": 25}, seed=seeds[0], **given)[0]["y"][0]
    (complete,) = sl.simulate(
        FORMULA, start, TRUTH | {"rate": RATE}, seed=seeds[1], waves=WAVES, output="panel", **given
    )
    ties = complete.networks["y"].to_numpy()
    for wave in ties:
        wave[random.choice(ACTORS, SILENT, replace=False)] = np.nan
    return complete, sl.Panel({"y": ties}, **given)


def replicate(number, imputations):
    def fit(panel, seed=number):
        return sl.fit(FORMULA, panel, "saom", seed=seed, n_jobs=1)

    complete, observed = simulated_panels(number)
    fits = {"complete": fit(complete), "default": fit(observed)}
    imputed = fits["default"].impute(imputations, seed=number)
    fits["imputed"] = sl.pool([fit(panel, seed) for seed, panel in enumerate(imputed)])
    return pd.concat(own.tidy().assign(data=k, converged=own.converged) for k, own in fits.items())


def main(panels, imputations):
    warnings.simplefilter("ignore", sl.ConvergenceWarning)  # counted below
    rows = pd.concat(replicate(number, imputations) for number in range(panels))
    truth = rows["term"].map(lambda term: TRUTH.get(term, RATE))
    rows["error"] = rows["estimate"] - truth
    rows["covered"] = (rows["conf_low"] <= truth) & (truth <= rows["conf_high"])
    summary = rows.groupby(["term", "data"], sort=False).agg(
        bias=("error", "mean"),
        spread=("error", "std"),
        std_error=("std_error", "mean"),
        coverage=("covered", "mean"),
    )
    print(summary.unstack(sort=False).round(3).to_string())
    print(rows.groupby("data", sort=False)[["converged", "covered"]].mean().round(3))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", type=int, default=100)
    parser.add_argument("--imputations", type=int, default=10)
    main(**vars(parser.parse_args()))
