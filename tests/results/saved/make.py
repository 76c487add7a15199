"""Save fits in the newest format: `python tests/results/saved/make.py`.

Run it once for each new format version. Files that exist are kept: they stand for users' files.
"""

from pathlib import Path

import siena_like as sl
from siena_like.results.storage import VERSION


def fits():
    panel = sl.datasets.load("classroom")
    # Only a panel with settings needs version 2. Other fits are still written as version 1.
    spells = [(1, 2.5)] * 3 + [(1, 3)] * 27
    leaving = sl.Panel(panel.networks, panel.attributes, presence=spells, composition_option=2)
    formulas = ["friendship ~ recip + fix(cycle3, 0)", "drinking ~ quad + fix(rate, 1.5)"]
    return {"saom": sl.fit(formulas, leaving, method="saom", seed=1)}


if __name__ == "__main__":
    for method, fit in fits().items():
        path = Path(__file__).with_name(f"{method}_v{VERSION}.fit")
        if not path.exists():
            fit.save(path)
            fit.tidy().to_csv(path.with_suffix(".csv"), index=False)
