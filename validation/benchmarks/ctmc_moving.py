"""Three-state Glasgow with moving covariates, beside two-state `saom` fits of the same pupils.

    python validation/benchmarks/ctmc_moving.py [ROUNDS]

Each round fits every model once, on one thread, with the round's number as its seed. The times are
median CPU times of whole fits, once compiled.
"""

import sys
import time
import warnings

import pandas as pd

import siena_like as sl

MOVING = {"method": "ctmc", "covariates": "moving"}
MODELS = {
    "saom": ("y ~ recip + nbrDist2 + sameX(gender)", {"method": "saom"}),
    "saom, transTrip": ("y ~ recip + transTrip + sameX(gender)", {"method": "saom"}),
    "worked example": (
        "y ~ recip(state=1) + recip(state=2) + sameX(gender)",
        MOVING | {"transitions": "adjacent"},
    ),
    "anchor and pull": (
        "y ~ anchor(recip) + pull(recip) + pull(transitive) + pull(sameX(gender))",
        MOVING,
    ),
    "closure": (
        "y ~ recip + log1p(transitive) + sameX(gender)",
        MOVING | {"transitions": "adjacent"},
    ),
}


def timed_fit(name: str, seed: int) -> dict[str, object]:
    formula, options = MODELS[name]
    panel = sl.datasets.load("glasgow", states=options["method"] == "ctmc")
    started = time.process_time()
    fit = sl.fit(formula, panel, seed=seed, n_jobs=1, progress=False, **options)
    seconds, simulations = time.process_time() - started, fit.estimate.info["total_simulations"]
    return {"model": name, "seconds": seconds, "simulations": simulations, "ok": fit.converged}


def main() -> int:
    warnings.simplefilter("ignore", sl.SienaLikeWarning)
    for name in ("saom", "saom, transTrip", "worked example"):
        timed_fit(name, 0)
    seeds = range(1, 1 + int(sys.argv[1] if len(sys.argv) > 1 else 3))
    runs = pd.DataFrame(timed_fit(name, seed) for seed in seeds for name in MODELS)
    table = runs.groupby("model", sort=False).agg(
        seconds=("seconds", "median"),
        simulations=("simulations", "median"),
        converged=("ok", "all"),
    )
    print(table.assign(times_saom=table.seconds / table.seconds["saom"]).round(2).to_string())
    return int(not table.converged.all())


if __name__ == "__main__":
    sys.exit(main())
