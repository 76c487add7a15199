"""Save fits in the newest format: `python tests/results/saved/make.py`.

Run it once for each new format version. Files that exist are kept: they stand for users' files.
"""

from pathlib import Path

import siena_like as sl
from siena_like.results.storage import VERSION


def fits():
    panel = sl.datasets.load("classroom")
    # A fit is written in the first version that can hold it. Version 3 needs columns that change.
    spells = [(1, 2.5)] * 3 + [(1, 3)] * 27
    ties = panel.networks["friendship"]
    leaving = sl.Panel(
        {"friendship": ties, "member": sl.Network(ties.to_numpy()[:, :, :20], "two-mode")},
        panel.attributes,
        presence=spells,
        composition_option=2,
        column_networks={"member": {"allies": ties.to_numpy()[:, :20, :20]}},
        column_presence={"member": spells[:20]},
    )
    formulas = ["friendship ~ recip + fix(cycle3, 0)", "drinking ~ quad + fix(rate, 1.5)"]
    formulas += ["allies ~ recip"]
    return {"saom": sl.fit(formulas, leaving, method="saom", seed=1)}


if __name__ == "__main__":
    for method, fit in fits().items():
        path = Path(__file__).with_name(f"{method}_v{VERSION}.fit")
        if not path.exists():
            fit.save(path)
            fit.tidy().to_csv(path.with_suffix(".csv"), index=False)
