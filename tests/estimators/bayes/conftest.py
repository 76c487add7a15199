import warnings

import numpy as np
import pytest

import siena_like as sl


@pytest.fixture(scope="session")
def make_groups():
    """Groups of ten actors with these densities; `size` is a covariate of the group."""

    def make(densities, waves=2, n=10):
        groups, random = [], np.random.default_rng(1)
        for number, density in enumerate(densities):
            start = (random.random((n, n)) < 0.2) * (1 - np.eye(n))
            given = {"size": np.full(n, float(number)), "z": np.arange(n) % 3}
            params = {"y: density": density, "y: recip": 1.2, "y: rate": 2.5}
            groups += sl.simulate(
                ["y ~ recip", "z ~ linear"],
                start,
                params | {"z: linear": 0.0, "z: rate": 1.5},
                waves=np.broadcast_to(waves, len(densities)).tolist()[number],
                seed=number,
                attributes=given,
                output="panel",
            )
        return groups

    return make


@pytest.fixture(scope="session")
def groups(make_groups):
    return make_groups([-2.2, -1.2, -0.2])


@pytest.fixture(scope="session")
def short_fit():
    """A fit that stops long before it has converged."""

    def fit(formula, data, **options):
        options = {"chains": 2, "max_iterations": 170, "seed": 1, "n_jobs": 1} | options
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sl.ConvergenceWarning)
            return sl.fit(formula, data, "bayes", **options)

    return fit


@pytest.fixture(scope="session")
def multilevel(groups):
    options = {"random": ["outdeg"], "min_ess": 100, "chains": 2, "seed": 1, "n_jobs": 1}
    return sl.fit("y ~ density + recip + fix(transTrip, 0)", groups, "bayes", **options)
