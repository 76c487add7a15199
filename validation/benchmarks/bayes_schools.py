"""method="bayes" beside RSienaTest's sienaBayes on the Baerveldt schools, with the same priors.

    python validation/benchmarks/bayes_schools.py FOLDER [ANSWER.json]

FOLDER has the schools' files, N34_1.DAT and so on. The answer is what record_bayes.R wrote. Times
are comparable only if it ran on this machine, so the recorded answer gives no ratio of speeds.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

import siena_like as sl

RECORDED = Path(__file__).parents[1] / "recorded/bayes.json"


def read_schools(folder):
    schools = []
    for number in (1, 3, 4, 6):
        ties = np.array([np.loadtxt(Path(folder, f"{w}34_{number}.DAT")) for w in ("N", "HN")])
        schools.append(sl.Panel({"support": ties * (1 - np.eye(len(ties[0])))}))
    return schools


def fit_like(answer, schools, **options):
    given = answer["prior"]
    population = {key: given[key] for key in ("sigma", "df", "kappa")}
    population["mu"] = dict(zip(("rate", "density"), given["mean"], strict=True))
    shared = zip(("recip", "transTrip"), given["eta"], strict=True)
    prior = {"sienaBayes": population} | {term: (0, variance**0.5) for term, variance in shared}
    formula = "support ~ density + recip + transTrip"
    return sl.fit(formula, schools, "bayes", random=["density"], prior=prior, **options)


def side_by_side(fit, answer):
    """`z` is the difference of the means in Monte Carlo errors."""
    arrays = fit.estimate.arrays
    ours = dict(zip(fit.params.index, np.moveaxis(arrays["draws"], 2, 0), strict=True))
    ours["mean rate"] = arrays["population_draws"][..., 0, 1]
    ours["sd rate"] = np.sqrt(arrays["population_draws"][..., 2, 1])
    ours["sd density"] = ours["sd[density]"]
    for group in range(4):
        ours[f"rate {group + 1}"] = ours[f"rate[{group + 1}]"]
        ours[f"density {group + 1}"] = arrays["group_draws"][..., group, 0]

    def summary(draws):
        return [draws.mean(), draws.std(), array_stats.mcse(draws), array_stats.ess(draws)]

    rows = {k: summary(ours[k]) + summary(np.array([v])) for k, v in answer["draws"].items()}
    columns = [side + name for side in ("", "r_") for name in ("mean", "sd", "error", "ess")]
    table = pd.DataFrame.from_dict(rows, "index", float, columns)
    return table.assign(z=(table["mean"] - table.r_mean) / np.hypot(table.error, table.r_error))


def main(folder, live=None):
    answer, schools = json.loads(Path(live or RECORDED).read_text()), read_schools(folder)
    fit_like(answer, schools, max_iterations=170, chains=2)  # loads the compiled code
    started = time.process_time()
    fit = fit_like(answer, schools, seed=1, n_jobs=1)
    seconds, table = time.process_time() - started, side_by_side(fit, answer)
    print(table.round(3).to_string(), f"\nconverged: {fit.converged}; {seconds:.0f} CPU s")
    if live:
        # All our time counts, and of sienaBayes only that after its tuning and warming.
        theirs = table.r_ess / answer["main_cpu_seconds"]
        ratios = table.ess / seconds / theirs
        print(f"Effective draws per CPU second: {ratios.min():.0f} to {ratios.max():.0f} times;")
        print(f"smallest over smallest: {table.ess.min() / seconds / theirs.min():.0f} times")


if __name__ == "__main__":
    main(*sys.argv[1:])
