"""Records RSiena's auxiliary statistics on data with gaps and structural values. Needs R.

python validation/recorded/record_gof.py
"""

import dataclasses
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import siena_like as sl
from siena_like.estimators.saom.simulate import moments_at
from siena_like.io.cases import read_case

HERE = Path(__file__).resolve().parent
RECORD = HERE / "gof.json"
FORMULAS = ["friendship ~ X(near) + egoX(sex)", "clubs ~ 1", "drink ~ 1"]
VALUES = {"friendship: density": -1.5, "X(near)": 0.3, "egoX(sex)": 0.0, "clubs: density": -0.5}
VALUES |= {"linear": 0.0} | {f"{name}: rate": 2.0 for name in ("friendship", "clubs", "drink")}


def fit():
    """At the values above, with data of all kinds."""
    (base,) = read_case(HERE / "fits" / "simulated_structural.json").panels
    cells = np.arange(32 * 32 * 3) ** 2 % 101  # the same numbers with any NumPy
    drink = np.where(cells[:96] < 6, np.nan, cells[:96] % 4 + 1).reshape(32, 3)
    clubs = sl.Network(list(cells[:480].reshape(3, 32, 5) % 3 == 0), "two-mode")
    panel = sl.Panel(
        {**base.networks, "clubs": clubs},
        {**base.attributes, "drink": drink},
        {"near": cells[:1024].reshape(32, 32) % 4 * (1 - np.eye(32))},
    )
    estimate = moments_at(FORMULAS, [panel], {}, VALUES, 20, 1)
    return sl.Fit(dataclasses.replace(estimate, converged=True), FORMULAS, [panel])


def ask_r():
    with tempfile.TemporaryDirectory() as folder:
        fit().to_r(folder)
        command = ["Rscript", str(HERE / "record_gof.R")]
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True)
    rows = (line.split() for line in done.stdout.splitlines() if "/" in line)
    return {key: [None if x == "NA" else int(x) for x in values] for key, *values in rows}


if __name__ == "__main__":
    RECORD.write_text(json.dumps(ask_r(), separators=(",", ":")) + "\n")
