"""Agreement with survival and mgcv, live and from validation/recorded/record_partial.py."""

import json
from pathlib import Path

import numpy as np
import pytest

import siena_like as sl

RECORDED = json.loads((Path(__file__).parents[3] / "validation/recorded/partial.json").read_text())


@pytest.fixture(scope="module")
def history():
    return sl.History(**RECORDED["history"])


@pytest.fixture(
    scope="module",
    params=["recorded", pytest.param("live", marks=pytest.mark.r("survival", "mgcv", "jsonlite"))],
)
def answers(request, recorder):
    if request.param == "recorded":
        return RECORDED["fits"]
    return recorder("partial")["answers"](RECORDED["history"])["fits"]


@pytest.mark.parametrize("name", ["full", "five", "one", "symmetric", "free", "clock"])
def test_estimates_equal_coxph(name, history, answers):
    case = answers[name]
    fit = sl.fit(case["formula"], history, **case["options"])
    assert fit.converged
    np.testing.assert_allclose(fit.params, case["estimate"], rtol=0, atol=1e-6)
    np.testing.assert_allclose(fit.bse, case["std_error"], rtol=0, atol=1e-6)
    assert fit.estimate.info["loglik"] == pytest.approx(case["loglik"], abs=1e-6)


@pytest.mark.parametrize("name", ["paired", "mixed"])
def test_smooths_equal_mgcv(name, history, answers):
    case = answers[name]
    fit = sl.fit(case["formula"], history, **case["options"])
    design = sl.design(case["formula"], history, **case["options"])
    predictor = design[fit.params.index].to_numpy() @ fit.params.to_numpy()
    smooths = fit.smooth_table()
    for term in smooths.term:
        if term == "re(sender)":
            predictor += fit.smooths(term).set_index("x").estimate[design.sender].to_numpy()
        else:
            curve = fit.smooths(term, at=design[term]).estimate
            predictor += np.asarray(curve * design.get(f"{term}:by", 1))
    sets = predictor.reshape(history.n_events, -1)
    contrasts = (sets[:, 1:] - sets[:, :1]).ravel()
    assert fit.converged
    np.testing.assert_allclose(contrasts, case["contrasts"], rtol=0, atol=1e-3)
    np.testing.assert_allclose(smooths.edf, case["edf"], atol=0.01)
    assert fit.bse.iloc[0] == pytest.approx(case["std_error"], rel=1e-3)
