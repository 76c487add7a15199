"""Simulation-based calibration of method="bayes".

    python validation/studies/bayes_calibration.py [--studies 200] [--first 0]

Each study draws a population from the prior, three groups from it, and their second waves. If the
sampler is right, the rank of each true value among the posterior's draws is uniform.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import siena_like as sl

GROUPS, ACTORS, RANKS = 3, 9, 40
# No effect here is centred on the data, which would make the model depend on the outcome.
FORMULAS = ["y ~ density + recip + transTrip", "z ~ linear + indeg(y)"]
MEANS = {
    "y: density": (-1.2, 0.3),
    "y: log(rate)": (1.0, 0.3),
    "z: log(rate)": (0.5, 0.3),
    "y: recip": (1.0, 0.5),
    "y: transTrip": (0.1, 0.2),
    "z: linear": (0.0, 0.5),
    "z: indeg(y)": (0.0, 0.2),
}
SCALES = {"y: sd[density]": 0.3, "y: sd[log(rate)]": 0.15, "z: sd[log(rate)]": 0.15}


def simulated_study(random):
    """The truth by name, and the groups."""
    truth = {name: random.normal(*law) for name, law in MEANS.items()}
    factors = np.diag(random.normal(0, list(SCALES.values())))
    covariance = factors @ stats.invwishart.rvs(6, 4 * np.eye(3), random_state=random) @ factors
    own = random.multivariate_normal(list(truth.values())[:3], covariance, GROUPS)
    shared, groups = dict(list(truth.items())[3:]), []
    for density, *log_rates in own:
        ties = (random.random((ACTORS, ACTORS)) < 0.25) * (1 - np.eye(ACTORS))
        params = dict(zip(("y: rate", "z: rate"), np.exp(log_rates), strict=True))
        params |= shared | {"y: density": density}
        seed, start = int(random.integers(2**31)), {"z": np.arange(ACTORS) % 3}
        groups += sl.simulate(FORMULAS, ties, params, seed=seed, attributes=start, output="panel")
    spread = np.sqrt(np.diag(covariance))
    truth |= {
        "y: sd[density]": spread[0],
        "y: sd[log(rate)]": spread[1],
        "correlation": covariance[0, 1] / spread[0] / spread[1],
        "y: density, group 1": own[0, 0],
        "y: rate[1]": np.exp(own[0, 1]),
        "z: rate[1]": np.exp(own[0, 2]),
    }
    return truth, groups


def changes(panel):
    ties, levels = panel.networks["y"].to_numpy(), panel.attributes["z"].values
    return (ties[0] != ties[1]).any() and (levels[:, 0] != levels[:, 1]).any()


def ranks(number):
    random = np.random.default_rng(number)
    truth, groups = simulated_study(random)
    while not all(map(changes, groups)):  # a choice by the data alone keeps the ranks uniform
        truth, groups = simulated_study(random)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.ConvergenceWarning)  # short chains are enough here
        fit = sl.fit(
            FORMULAS,
            groups,
            "bayes",
            random=["density"],
            prior=MEANS | SCALES,
            chains=2,
            max_iterations=290,
            seed=number,
            n_jobs=1,
        )
    rows, effects, population = (
        np.concatenate(fit.estimate.arrays[key])
        for key in ("draws", "group_draws", "population_draws")
    )
    spread = np.sqrt(np.diagonal(population[:, 1:], axis1=1, axis2=2))
    draws = dict(zip(fit.params.index, rows.T, strict=True)) | {
        "y: log(rate)": population[:, 0, 1],
        "z: log(rate)": population[:, 0, 2],
        "y: sd[log(rate)]": spread[:, 1],
        "correlation": population[:, 1, 1] / spread[:, 0] / spread[:, 1],
        "y: density, group 1": effects[:, 0, 0],
    }
    spaced = np.linspace(0, len(rows) - 1, RANKS - 1).astype(int)
    return {name: int((draws[name][spaced] < value).sum()) for name, value in truth.items()}


def calibration(studies, first=0):
    """For each quantity, a test that its ranks are uniform over ten classes, and their tails."""
    table = pd.DataFrame(map(ranks, range(first, first + studies)))
    counts = table.apply(lambda own: np.bincount(own * 10 // RANKS, minlength=10))
    return pd.DataFrame(
        {
            "mean_rank": (table.mean() + 0.5) / RANKS,
            "inside_90": ((table >= RANKS // 20) & (table < RANKS - RANKS // 20)).mean(),
            "p_uniform": stats.chisquare(counts).pvalue,
        }
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first study")
    print(calibration(**vars(parser.parse_args())).round(3))
