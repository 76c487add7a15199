"""Save a fit of each method in the current format: `python tests/results/saved/make.py`.

Run it once for each new format version. Files that exist are kept: they stand for users' files.
"""

from pathlib import Path

import siena_like as sl
from siena_like.results.storage import VERSION


def fits():
    panel, graded = sl.datasets.load("classroom"), sl.datasets.load("classroom", states=True)
    history = sl.simulate_history("y ~ recip", {"recip": 0.5}, actors=8, n_events=150, seed=1)
    steps = [(0, 1), (1, 0), (1, 2), (2, 1)]
    formulas = ["friendship ~ recip + fix(cycle3, 0)", "drinking ~ quad"]
    return {
        "logit": sl.fit("friendship ~ recip + sameX(gender) + X(neighbours)", panel),
        "saom": sl.fit(formulas, panel, method="saom", seed=1),
        "ctmc": sl.fit("friendship ~ sameX(gender)", graded, method="ctmc", transitions=steps),
        "partial": sl.fit("y ~ recip", history),
    }


if __name__ == "__main__":
    for method, fit in fits().items():
        path = Path(__file__).with_name(f"{method}_v{VERSION}.fit")
        if not path.exists():
            fit.save(path)
            fit.tidy().to_csv(path.with_suffix(".csv"), index=False)
