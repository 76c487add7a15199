"""Simulates a history, and records in partial.json how survival and mgcv fit its designs.

Run: python validation/recorded/record_partial.py
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import siena_like as sl

HERE = Path(__file__).parent
ACTORS = 12
ANCHOR_AND_PULL = "y ~ anchor(recip) + pull(recip) + pull(log1p(transitive)) + pull(simX(age))"
CASES = {
    "full": (ANCHOR_AND_PULL, {"controls": "all"}),
    "five": (ANCHOR_AND_PULL, {"controls": 5, "seed": 1}),
    "one": (ANCHOR_AND_PULL, {"controls": 1, "seed": 1}),
    "symmetric": ("y ~ recip + egoX(age)", {"controls": "all", "baseline": "transition"}),
    "free": (
        "y ~ recip(state=2)",
        {"controls": "all", "constraint": None, "baseline": "stratified"},
    ),
    "clock": ("y ~ pull(recip) + every(log1p(recipTime)) + pull(recip):time", {"controls": "all"}),
    "paired": (
        "y ~ pull(recip) + every(s(altX(age))) + s(pull(senderDeg), k=6)",
        {"controls": 1, "seed": 1},
    ),
    "mixed": (
        "y ~ anchor(recip) + every(s(altX(age))) + s(time, by=pull(recip)) + re(sender)",
        {"controls": 3, "seed": 1},
    ),
}


def simulate() -> dict:
    """The arguments of a history, with times rounded so that many are tied."""
    random = np.random.default_rng(1)
    initial = random.integers(3, size=(ACTORS, ACTORS)) * (1 - np.eye(ACTORS, dtype=int))
    setting = {
        "initial": initial.tolist(),
        "states": [0, 1, 2],
        "attributes": {"age": random.uniform(-2, 2, ACTORS).round(2).tolist()},
    }
    truth = {
        "anchor(recip)": -0.5,
        "s(time, by=pull(recip))": lambda time: 0.5 + np.sin(2 * time),
        "s(pull(senderDeg))": lambda degree: np.sin(degree / 1.5),
        "every(s(altX(age)))": lambda age: np.cos(2 * age),
        "re(sender)": random.normal(0, 0.5, ACTORS),
    }
    formula = "y ~ " + " + ".join(truth)
    history = sl.simulate_history(formula, truth, n_events=1000, end=9, seed=1, **setting)
    events = history.events.drop(columns="previous").round({"time": 3})
    return {"events": events.to_dict("list"), **setting}


def answers(arguments: dict) -> dict:
    history = sl.History(**arguments)
    with tempfile.TemporaryDirectory() as folder:
        for name, (formula, options) in CASES.items():
            design = sl.design(formula, history, **options)
            terms = design.columns[design.columns.get_loc("y") + 1 :]
            design = design.rename(columns={term: f"x{k}" for k, term in enumerate(terms, 1)})
            design.to_csv(Path(folder, f"{name}.csv"), index=False)
        subprocess.run(["Rscript", str(HERE / "record_partial.R"), folder], check=True)
        found = json.loads(Path(folder, "fits.json").read_text())
    for name, (formula, options) in CASES.items():
        found["fits"][name] |= {"formula": formula, "options": options}
    return {**found, "history": arguments}


if __name__ == "__main__":
    text = json.dumps(answers(simulate()), separators=(",", ":"))
    (HERE / "partial.json").write_text(text + "\n")
