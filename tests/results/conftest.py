import json
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import siena_like as sl
from siena_like.estimators.estimate import Estimate
from siena_like.results import Fit


@pytest.fixture(scope="session")
def classroom():
    return sl.datasets.load("classroom")


@pytest.fixture(scope="session")
def logit(classroom):
    return sl.fit("friendship ~ recip + sameX(gender)", classroom)


@pytest.fixture(scope="session")
def saom(classroom):
    formulas = ["friendship ~ recip + transTrip + fix(cycle3, 0)", "drinking ~ quad"]
    return sl.fit(formulas, classroom, method="saom", seed=1)


@pytest.fixture
def make_fit():
    """A fit without data, from {term or (variable, term): (estimate, standard error or None)}."""

    def make(parameters, method="saom", converged=True, correlation=0.0, **info):
        names = [key if isinstance(key, tuple) else ("net", key) for key in parameters]
        values, errors = np.array(list(parameters.values()), dtype=float).T
        covariance = np.outer(errors, errors) * (
            correlation + (1 - correlation) * np.eye(len(names))
        )
        variables, terms = zip(*names, strict=True)
        fixed = np.isnan(errors)
        estimate = Estimate(
            method, variables, terms, values, covariance, fixed, converged, info=info
        )
        return Fit(estimate, ["net ~ recip"])

    return make


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="session")
def cases(recorder):
    """`case(name)` and `fit_at(values, panel)` give fits with chosen values, without estimating."""
    found = recorder("interpretation")
    return SimpleNamespace(**found, recorded=json.loads(found["RECORD"].read_text()))
