"""Agreement with R's msm, live and as validation/recorded/record_msm.py recorded it."""

import json
from pathlib import Path

import numpy as np
import pytest

import siena_like as sl

RECORDED = json.loads((Path(__file__).parents[3] / "validation/recorded/msm.json").read_text())


def fitted(name, answers=RECORDED):
    case = answers["fits"][name]
    waves = answers["waves"][case["waves"]]
    digits = np.array([[list(map(int, row)) for row in wave] for wave in waves])
    network = sl.Network(digits, states=range(case["states"]), missing=[9])
    panel = sl.Panel({"y": network}, {"g": np.arange(digits.shape[1]) % 2}, times=RECORDED["times"])
    return sl.fit(case["formula"], panel, method="ctmc", **case["options"]), case["msm"]


LIVE = [
    pytest.param(name, True, marks=pytest.mark.r("msm", "jsonlite"))
    for name in ("two, symmetric", "three, separate")
]


@pytest.mark.parametrize(("name", "live"), [(name, False) for name in RECORDED["fits"]] + LIVE)
def test_estimates_and_likelihood_equal_msm(name, live, recorder):
    fit, msm = fitted(name, recorder("msm")["answers"]([name]) if live else RECORDED)
    assert fit.converged
    assert fit.estimate.info["loglik"] == pytest.approx(msm["loglik"], abs=1e-6)
    assert fit.params.to_numpy() == pytest.approx(msm["estimate"], abs=1e-4)
    if "std_error" in msm:
        assert fit.bse.to_numpy() == pytest.approx(msm["std_error"], abs=1e-4)


def test_sojourn_times_and_probabilities_equal_msm():
    fit, msm = fitted("three, no covariates")
    times = fit.sojourn_times().query("period == 2").drop(columns=["period", "state"])
    assert times.to_numpy() == pytest.approx(np.array(msm["sojourn"]), abs=1e-4)
    probabilities = fit.transition_probabilities(time=2.5).loc[1]
    assert probabilities.to_numpy() == pytest.approx(np.array(msm["probabilities"]), abs=1e-5)
