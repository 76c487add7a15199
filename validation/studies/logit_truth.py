"""How far logit and pseudo are from the truth on panels from known actor-oriented models.

    python validation/studies/logit_truth.py [--replications 200] [--saom-replications 20]

It writes results/logit_truth.json and prints the tables of docs/which-method.md. The first panels
of each rate are also fitted by method="saom", as a control.
"""

import argparse
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import siena_like as sl
from siena_like.errors import ConvergenceWarning, EstimationError

ACTORS, RATES, BURN_IN_RATE = 100, (1.0, 3.0, 10.0), 50.0
ATTRIBUTES = {
    "sameX(sex)": ("attribute", 0.6),
    "altX(score)": ("attribute", 0.2),
    "egoX(score)": ("attribute", 0.0),
    "sameX(noise)": ("attribute", 0.0),
}
MODELS = {
    "gwespFF": {
        "density": ("intercept", -2.2),
        "recip": ("structural", 2.0),
        "gwespFF": ("structural", 1.0),
        "cycle3": ("structural", 0.0),
        "outAct": ("degree", -0.05),
        "inPop": ("degree", 0.0),
        **ATTRIBUTES,
    },
    "transTrip and nbrDist2": {
        "density": ("intercept", -1.3),
        "recip": ("structural", 2.0),
        "transTrip": ("structural", 0.3),
        "nbrDist2": ("structural", -0.4),
        "cycle3": ("structural", 0.0),
        "outAct": ("degree", -0.12),
        "inPop": ("degree", 0.0),
        **ATTRIBUTES,
    },
}
FITS = {
    "model": {},
    "dyadic": {"cov": "dyadic"},
    "pseudo": {"method": "pseudo"},
    "saom": {"method": "saom", "n_jobs": 1},
}
ABOUT = (
    f"Panels of {ACTORS} actors and three waves, simulated from each of two actor-oriented models "
    "after a burn-in, and fitted with the true formula. Coverage is of 95% intervals and false "
    "positives are at the 5% level; the dyadic columns use cov='dyadic'."
)


def formula(model: str) -> str:
    return "net ~ " + " + ".join(MODELS[model])


def advance(model: str, wave: np.ndarray, attributes: dict, rate: float, seed: int) -> np.ndarray:
    # Only the first wave is used; the second differs both ways, so that the period is not one-way.
    panel = sl.Panel({"net": [wave, np.roll(wave, 1, axis=(0, 1))]}, attributes)
    truth = {term: value for term, (_, value) in MODELS[model].items()}
    return sl.simulate(formula(model), panel, truth | {"rate": rate}, seed=seed)[0]["net"][0]


def simulate_panels(model: str, replication: int) -> dict[float, sl.Panel]:
    """A panel for each rate, all from one starting network."""
    random = np.random.default_rng(replication)
    attributes = {name: random.integers(2, size=ACTORS) for name in ("sex", "noise")}
    attributes["score"] = random.normal(size=ACTORS)
    seeds = iter(random.integers(2**31, size=1 + 2 * len(RATES)).tolist())
    scattered = (random.random((ACTORS, ACTORS)) < 0.04) & ~np.eye(ACTORS, dtype=bool)
    start = advance(model, scattered.astype(int), attributes, BURN_IN_RATE, next(seeds))
    panels = {}
    for rate in RATES:
        waves = [start]
        for _ in range(2):
            waves.append(advance(model, waves[-1], attributes, rate, next(seeds)))
        panels[rate] = sl.Panel({"net": waves}, attributes)
    return panels


def describe(panel: sl.Panel) -> dict[str, float]:
    waves = panel.networks["net"].to_numpy() > 0
    jaccard = (waves[1:] & waves[:-1]).sum() / (waves[1:] | waves[:-1]).sum()
    return {"mean_degree": waves.sum() / (3 * ACTORS), "jaccard": jaccard}


def estimates(model: str, panel: sl.Panel, **options: object) -> pd.DataFrame | None:
    """The rows of a fit, or None if it fails or does not converge."""
    try:
        fit = sl.fit(formula(model), panel, **options)
    except EstimationError:
        return None
    return fit.tidy().set_index("term") if fit.converged else None


def summarise(model: str, rate: float, fits: list[pd.DataFrame | None]) -> list[dict]:
    done, rows = [fit for fit in fits if fit is not None], []
    for term, (kind, truth) in MODELS[model].items():
        own = pd.DataFrame([fit.loc[term] for fit in done])
        significant = float((own.p_value < 0.05).mean())
        right_sign = np.sign(own.estimate) == np.sign(truth)
        rows.append(
            {
                "model": model,
                "rate": rate,
                "term": term,
                "kind": kind,
                "truth": truth,
                "mean": own.estimate.mean(),
                "bias": own.estimate.mean() - truth,
                "coverage": ((own.conf_low <= truth) & (truth <= own.conf_high)).mean(),
                "sign_agreement": right_sign.mean() if truth else None,
                "false_positives": None if truth else significant,
                "power": (right_sign & (own.p_value < 0.05)).mean() if truth else None,
                "spread_over_error": own.estimate.std() / own.std_error.mean(),
                "fits": len(done),
            }
        )
    return rows


def rounded(row: dict) -> dict:
    return {key: round(v, 4) if isinstance(v, float) else v for key, v in row.items()}


def run(replications: int, saom_replications: int) -> dict:
    result = {"about": ABOUT, "replications": replications, "saom_replications": saom_replications}
    result |= {name: [] for name in ("panels", "rows", "pseudo_rows", "saom_rows")}
    for model in MODELS:
        fits = {(rate, name): [] for rate in RATES for name in (*FITS, "data")}
        for replication in range(replications):
            for rate, panel in simulate_panels(model, replication).items():
                fits[rate, "data"].append(describe(panel))
                for name, options in FITS.items():
                    if name != "saom":
                        fits[rate, name].append(estimates(model, panel, **options))
                    elif replication < saom_replications:
                        fits[rate, name].append(
                            estimates(model, panel, seed=replication, **options)
                        )
        for rate in RATES:
            found = {n: summarise(model, rate, fits[rate, n]) for n in FITS if fits[rate, n]}
            for row, other in zip(found["model"], found["dyadic"], strict=True):
                keys = ("coverage", "false_positives", "spread_over_error")
                result["rows"].append(rounded(row | {f"dyadic_{key}": other[key] for key in keys}))
            for name in ("pseudo", "saom"):
                result[f"{name}_rows"] += map(rounded, found.get(name, ()))
            panel = {"model": model, "rate": rate, **pd.DataFrame(fits[rate, "data"]).mean()}
            rates = [
                f.estimate[["rate[1]", "rate[2]"]] for f in fits[rate, "pseudo"] if f is not None
            ]
            result["panels"].append(rounded(panel | {"pseudo_rate": float(np.mean(rates))}))
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=200)
    parser.add_argument("--saom-replications", type=int, default=20)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "results")
    given = parser.parse_args()
    warnings.simplefilter("ignore", ConvergenceWarning)  # such fits are counted instead
    result = run(given.replications, given.saom_replications)
    given.out.mkdir(parents=True, exist_ok=True)
    (given.out / "logit_truth.json").write_text(json.dumps(result, indent=1) + "\n")
    for name in ("panels", "rows", "pseudo_rows", "saom_rows"):
        print(f"\n{name}\n{pd.DataFrame(result[name]).round(3).to_string(index=False)}")


if __name__ == "__main__":
    main()
