"""Records what R's msm estimates on simulated panels: python validation/recorded/record_msm.py"""

from __future__ import annotations

import json
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import expm

import siena_like as sl
from siena_like.estimators.ctmc.dyads import periods_of
from siena_like.estimators.ctmc.model import Chain, Options, specify_chains

HERE = Path(__file__).parent
TIMES = [0, 1, 1.5, 3.5]
N_ACTORS = 24

# Number of states, formula, options.
CASES: dict[str, tuple[int, str, dict[str, Any]]] = {
    "two, symmetric": (2, "y ~ recip + transitive + sameX(g)", {}),
    "two, separate": (2, "y ~ recip + sameX(g)", {"constraint": None}),
    "three, no covariates": (3, "y ~ 1", {}),
    "three, symmetric": (3, "y ~ recip + pull(sameX(g))", {}),
    "three, separate": (3, "y ~ recip(state=0) + on(sameX(g), 0, 1)", {"constraint": None}),
    "three, anchor and pull": (3, "y ~ anchor(recip) + pull(recip) + pull(sameX(g))", {}),
    "five, all transitions": (5, "y ~ pull(sameX(g)) + pull(recip, 4)", {}),
    "five, adjacent": (5, "y ~ sameX(g) + pull(recip, 1)", {"transitions": "adjacent"}),
}


def run_msm(
    formula: str, panel: sl.Panel, options: dict[str, Any], at: Any = None
) -> dict[str, Any]:
    """msm's fit on our covariates, in our order of parameters; or its loglik `at` values."""
    (chain,) = specify_chains([formula], [panel], Options(**options))
    linear = chain.maps()[0].transpose(1, 0, 2)
    rows = _rows(chain)
    job = {"n_states": len(chain.space.states), "moves": chain.moves.tolist()}
    job |= {"map": linear.tolist(), "scale": len(rows) / 10, "task": "search"}
    places = None
    if at is not None:
        job |= {"task": "evaluate", "at": list(at)}
    elif (linear[:, :-1] != 0).any(axis=0).sum(axis=0).max(initial=0) <= 1:
        constraints, places = _constraints(linear)
        job |= {"task": "fit", **constraints}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows.to_csv(folder / "rows.csv", index=False)
        (folder / "job.json").write_text(json.dumps(job))
        subprocess.run(["Rscript", HERE / "fit_msm.R", folder], check=True)
        result = json.loads((folder / "result.json").read_text())
    if places is not None:
        result["estimate"] = [sign * result["estimate"][place] for place, sign in places]
        result["std_error"] = [result["std_error"][place] for place, _ in places]
    return result


def _rows(chain: Chain) -> pd.DataFrame:
    """Each dyad and period as one subject, seen twice."""
    parts = [(dyads, period.span) for period in periods_of(chain) for dyads in period.dyads()]
    values = np.concatenate([dyads.values[:, :-1] for dyads, _ in parts])
    rows = pd.DataFrame(np.repeat(values, 2, axis=0)).add_prefix("x")
    rows["dyad"] = np.repeat(np.arange(len(values)), 2)
    rows["state"] = np.concatenate([np.c_[d.starts, d.ends].ravel() for d, _ in parts]) + 1
    rows["time"] = np.concatenate([np.tile([0, span], len(d.starts)) for d, span in parts])
    return rows


def _constraints(linear: np.ndarray) -> tuple[dict[str, Any], list[tuple[int, float]]]:
    """msm's `constraint` and `fixedpars`, and the place and sign there of our parameters."""
    n_moves, n_columns, _ = linear.shape
    codes, zeros, places, count = [], [], {}, n_moves
    for column in range(n_columns - 1):
        seen: dict[int | None, tuple[int, float]] = {}
        codes.append([])
        for t, weights in enumerate(linear[:, column]):
            (used,) = np.nonzero(weights)
            assert len(used) <= 1, "msm has one coefficient for a covariate and transition"
            parameter, sign = (int(used[0]), weights[used[0]]) if len(used) else (None, 1.0)
            if parameter not in seen:
                seen[parameter] = len(seen) + 1, sign
                count += 1
                if parameter is None:
                    zeros.append(count)
                else:
                    places[parameter] = n_moves * (column + 1) + t, sign
            codes[-1].append(int(seen[parameter][0] * sign * seen[parameter][1]))
    ordered = [places[p] for p in sorted(places)] + [(t, 1.0) for t in range(n_moves)]
    return {"codes": codes, "zeros": zeros}, ordered


def simulated_waves(n_states: int, adjacent: bool) -> list[list[str]]:
    """Waves with reciprocity and homophily, as rows of digits; 9 is missing."""
    random = np.random.default_rng(n_states)
    waves, states = [random.integers(n_states, size=(N_ACTORS, N_ACTORS))], np.arange(n_states)
    for span in np.diff(TIMES):
        start, end = waves[-1], np.zeros((N_ACTORS, N_ACTORS), int)
        for s, r in np.ndindex(start.shape):
            pulls = 0.8 * (states == start[r, s]) + 0.5 * (states > 0) * (s % 2 == r % 2)
            rates = np.tile(0.4 / n_states * np.exp(pulls), (n_states, 1))
            if adjacent:
                rates *= 2 * (abs(states - states[:, None]) == 1)
            row = expm(span * (rates - np.diag(rates.sum(axis=1))))[start[s, r]]
            end[s, r] = random.choice(states, p=row)
        waves.append(end)
    seen = np.where(random.random(np.shape(waves)) < 0.03, 9, waves) * ~np.eye(N_ACTORS, dtype=bool)
    return [["".join(map(str, row)) for row in wave] for wave in seen]


def answers(names: Iterable[str] = CASES) -> dict[str, Any]:
    waves, fits = {}, {}
    for name in names:
        n_states, formula, options = CASES[name]
        data = f"{n_states} states, {options.get('transitions', 'all')}"
        if data not in waves:
            waves[data] = simulated_waves(n_states, adjacent="transitions" in options)
        digits = [[list(map(int, row)) for row in wave] for wave in waves[data]]
        network = sl.Network(np.array(digits), states=range(n_states), missing=[9])
        panel = sl.Panel({"y": network}, {"g": np.arange(N_ACTORS) % 2}, times=TIMES)
        result = run_msm(formula, panel, options)
        print(name, result.pop("seconds", ""), result["loglik"], flush=True)
        fits[name] = {"waves": data, "states": n_states, "formula": formula, "options": options}
        fits[name]["msm"] = result
    return {"times": TIMES, "waves": waves, "fits": fits}


if __name__ == "__main__":
    (HERE / "msm.json").write_text(json.dumps(answers()) + "\n")
