"""The partial likelihood beside R, and at scale: python validation/benchmarks/partial.py [r|scale]

Our time is the whole fit, covariates included, once compiled. R's is one call on the ready-made
design. Times are CPU seconds. It fails if a target is missed.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import siena_like as sl

LINEAR = {"anchor(senderDeg)": -0.1, "pull(senderDeg)": 0.1, "anchor(recip)": -1, "pull(recip)": 1}
LOGS = {"anchor(log1p(receiveBalance))": -0.5, "pull(log1p(receiveBalance))": -1}
FORMULA = "y ~ " + " + ".join(LINEAR | LOGS)
SMOOTH = "y ~ " + " + ".join([*LINEAR, "s(anchor(receiveBalance))", "s(pull(receiveBalance))"])
# name: formula, events, controls
CASES = {
    "clogit_1": (FORMULA, 10_000, 1),
    "clogit_5": (FORMULA, 10_000, 5),
    "clogit_20": (FORMULA, 10_000, 20),
    "clogit_all": (FORMULA, 1_000, "all"),
    "gam_1": (SMOOTH, 10_000, 1),
}
LARGE = (
    "y ~ anchor(recip) + pull(recip) + pull(senderDeg) + pull(receiverDeg) + pull(transitive)"
    " + pull(sameX(group))"
)


def beside_r() -> bool:
    """The paper's setting, with weaker degree effects so that one control is not separated."""
    start = np.random.default_rng(1).integers(3, size=(20, 20)) * (1 - np.eye(20))
    ours, met = {}, True
    with tempfile.TemporaryDirectory() as folder:
        for name, (formula, events, controls) in CASES.items():
            history = sl.simulate_history(
                FORMULA, LINEAR | LOGS, start, [0, 1, 2], n_events=events, seed=1
            )
            seconds = []
            for _ in range(6):
                started = time.process_time()
                fit = sl.fit(formula, history, controls=controls, seed=1)
                seconds.append(time.process_time() - started)
            ours[name] = np.median(seconds[1:]), fit.params.to_numpy()
            design = sl.design(formula, history, controls=controls, seed=1)
            design = design[["event", "y", *design.columns[-6:]]]
            design.columns = ["event", "y", *(f"x{k}" for k in range(6))]
            design.to_csv(Path(folder, f"{name}.csv"), index=False)
        script = Path(__file__).with_name("partial_r.R")
        subprocess.run(["Rscript", str(script), folder, *CASES], check=True)
        for name, (seconds, estimate) in ours.items():
            r = json.loads(Path(folder, f"{name}.json").read_text())
            ratio, gap = (
                r["seconds"] / seconds,
                np.abs(estimate - r["estimate"][: len(estimate)]).max(),
            )
            print(
                f"{name}: R {r['seconds']:.2f} s, ours {seconds:.3f} s, {ratio:.1f} times; "
                f"largest difference {gap:.0e}"
            )
            met &= ratio >= 5
    return met


def random_events(count: int, actors: int) -> pd.DataFrame:
    """Changes among three states, most of them between actors with nearby numbers."""
    random = np.random.default_rng(1)
    senders = random.integers(actors, size=count)
    near = random.integers(1, 40, count) * random.choice([-1, 1], count)
    steps = np.where(random.random(count) < 0.7, near, random.integers(1, actors, count))
    events = pd.DataFrame(
        {"time": np.arange(count), "sender": senders, "receiver": (senders + steps) % actors}
    )
    moves = pd.Series(random.integers(1, 3, count))
    return events.assign(state=moves.groupby([events.sender, events.receiver]).cumsum() % 3)


def one_large_fit(count: int, actors: int = 5_000) -> dict:
    def read_and_fit(events: pd.DataFrame) -> sl.Fit:
        attributes = {"group": np.arange(actors) // 50}
        history = sl.History(events, states=[0, 1, 2], attributes=attributes)
        return sl.fit(LARGE, history, controls=5, seed=1)

    read_and_fit(random_events(50_000, actors))  # compiles
    events = random_events(count, actors)
    started = time.process_time()
    fit = read_and_fit(events)
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    return {"seconds": seconds, "gigabytes": peak / 1e9, "converged": fit.converged}


def at_scale() -> bool:
    """Each size runs in a process of its own, whose peak memory is measured."""
    per_event, met = [], True
    for count in (250_000, 500_000, 1_000_000):
        done = subprocess.run(
            [sys.executable, __file__, str(count)], check=True, stdout=subprocess.PIPE
        )
        result = json.loads(done.stdout)
        print(f"{count:>9,} events: {result['seconds']:.1f} s, {result['gigabytes']:.2f} GB")
        per_event.append(result["seconds"] / count)
        met &= result["converged"] and result["gigabytes"] < 2
    return met and per_event[-1] < 1.5 * per_event[0]


if __name__ == "__main__":
    parts = {"r": beside_r, "scale": at_scale}
    if sys.argv[1:] and sys.argv[1].isdigit():
        print(json.dumps(one_large_fit(int(sys.argv[1]))))
    else:
        results = [parts[name]() for name in sys.argv[1:] or parts]
        sys.exit(int(not all(results)))
