"""Goodness of fit and the Wald, score and time tests beside RSiena's recorded answers.

    python validation/studies/post_estimation.py [CASE ...]

Both sides simulate at RSiena's estimates, so that they differ by Monte Carlo error alone. Ours
are repeated to measure that error, and each difference is given in its units.
"""

import dataclasses
import json
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import siena_like as sl
from siena_like.estimators.estimate import Estimate
from siena_like.results.gof.result import mahalanobis_test
from siena_like.results.inference.scores import equations_at

RECORDER = runpy.run_path(str(Path(__file__).parents[1] / "recorded/record_post_estimation.py"))
CASES = RECORDER["CASES"]


def at_rsiena_estimates(name):
    """A fit with RSiena's estimates, and RSiena's answers."""
    case, panel = CASES[name], RECORDER["panel_of"](name)
    theirs = json.loads(RECORDER["RECORD"].read_text())[name]
    variables = dict.fromkeys(variable for variable, _ in theirs["terms"])
    rates = [(v, f"rate[{k + 1}]") for v in variables for k in range(panel.n_periods)]
    values = np.array(theirs["estimates"] + theirs["rates"])
    names = zip(*theirs["terms"], *rates, strict=True)
    estimate = Estimate("saom", *names, values, np.diag(values * np.nan), values * 0 != 0, True)
    return sl.Fit(estimate, case["formulas"], [panel], {"conditional": case["conditional"]}), theirs


def our_tests(name, fit, n, seed):
    """As normal deviates and roots of chi-squares, whose errors are about equal in size."""
    by_period, names, solved, _ = equations_at(fit, fit.formulas, n, seed)
    moments = by_period.combine(solved)
    inverse = np.linalg.inv(moments.derivative)
    own = list(zip(fit.estimate.variables, fit.estimate.terms, strict=True))
    places = [own.index(names[k]) for k in solved]
    covariance = fit.estimate.covariance.copy()
    covariance[np.ix_(places, places)] = inverse @ moments.covariance @ inverse.T
    fit = dataclasses.replace(
        fit, estimate=dataclasses.replace(fit.estimate, covariance=covariance)
    )
    time = fit.time_test(n=n, seed=seed)
    added = fit.score_test(CASES[name]["score"], "friendship", n=n, seed=seed)
    return flatten(
        {
            "wald": fit.wald_test(CASES[name]["wald"]).statistic,
            "time": {
                "joint": time.statistic,
                "terms": time.by_term["statistic"],
                "periods": time.by_period["statistic"],
            },
            "score": {"joint": added.statistic, "terms": added.table["statistic"]},
        }
    )


def flatten(answers):
    time, added = answers["time"], answers["score"]
    squares = {"wald": answers["wald"], "score": added["joint"], "time": time["joint"]}
    squares |= {f"time, term {k + 1}": value for k, value in enumerate(time["terms"])}
    squares |= {f"time, period {k + 1}": value for k, value in enumerate(time["periods"])}
    alone = {f"score, term {k + 1}": value for k, value in enumerate(added["terms"])}
    return pd.concat([pd.Series(squares) ** 0.5, pd.Series(alone)])


def compare_gof(fit, theirs, n):
    """For each statistic, the differences in Monte Carlo standard errors."""
    rows = {}
    for statistic, answer in theirs["gof"].items():
        gof = fit.gof(statistic, n=n, seed=1)
        table, weight = gof.tidy(), 1 / n + 1 / answer["n"]
        varies = table["std"] > 0
        gaps = (table["mean"] - answer["mean"]) / (table["std"] * weight**0.5)
        # The distance is itself estimated, which the error of a plain proportion would miss.
        draws = np.random.default_rng(0).integers(n, size=(100, answer["n"]))
        simulated = gof.simulated.to_numpy()
        repeats = [mahalanobis_test(table["observed"].to_numpy(), simulated[d])[1] for d in draws]
        error = max(np.std(repeats), 1 / answer["n"]) * (answer["n"] * weight) ** 0.5
        rows[statistic] = {
            "observed equal": table["observed"].tolist() == answer["observed"],
            "largest z of a mean": gaps[varies].abs().max(),
            "p": gof.p_value,
            "RSiena's p": answer["p_value"],
            "z of p": (gof.p_value - answer["p_value"]) / error,
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def compare_tests(name, fit, theirs, repeats):
    ours = pd.DataFrame([our_tests(name, fit, theirs["n"], seed) for seed in range(repeats)])
    table = pd.DataFrame({"ours": ours.mean(), "RSiena": flatten(theirs), "MC error": ours.std()})
    error = table["MC error"] * (1 + 1 / repeats) ** 0.5
    return table.assign(z=(table["ours"] - table["RSiena"]) / error)


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        fit, theirs = at_rsiena_estimates(name)
        print(f"\n{name}\n{compare_gof(fit, theirs, 4000).round(3).to_string()}")
        print(compare_tests(name, fit, theirs, repeats=15).round(2).to_string(), flush=True)
