"""A repeated wave blocks no regression, and changes none of its effects."""

import numpy as np
import pytest

import siena_like as sl

FORMULA = "y ~ recip + sameX(gender)"
EFFECTS = ["recip", "sameX(gender)"]


def classroom(order, allow_only=True):
    panel = sl.datasets.load("classroom")
    waves = panel.networks["friendship"].to_numpy()[list(order)]
    network = sl.Network(list(waves), allow_only=allow_only)
    return sl.Panel({"y": network}, {"gender": panel.attributes["gender"]})


@pytest.mark.parametrize("allow_only", [True, False])
@pytest.mark.parametrize(("order", "quiet"), [((0, 0, 1, 2), 1), ((0, 1, 1, 2), 2)])
@pytest.mark.parametrize(
    "options", [{}, {"baseline": "period"}, {"inertia": "common"}, {"cov": "dyadic"}]
)
def test_the_logit_leaves_it_out(options, order, quiet, allow_only):
    plain = sl.fit(FORMULA, classroom((0, 1, 2)), **options)
    with pytest.warns(sl.SienaLikeWarning, match=f"no observed change in period {quiet} "):
        fit = sl.fit(FORMULA, classroom(order, allow_only), **options)
    np.testing.assert_allclose(fit.params, plain.params, rtol=1e-7)
    np.testing.assert_allclose(fit.bse, plain.bse, rtol=1e-6)
    assert fit.estimate.info["n_obs"] == plain.estimate.info["n_obs"]
    assert "left out, and has no inertia" in fit.summary()
    assert not any(term.endswith(f"[{quiet}]") for term in fit.params.index)
    predicted = fit.predict().query(f"period == {quiet}")
    assert (predicted["probability"] == predicted["y"]).all()
    assert fit.time_test().statistic == pytest.approx(plain.time_test().statistic)


def test_a_sampled_logit_leaves_it_out():
    with pytest.warns(sl.SienaLikeWarning, match="no observed change"):
        fit = sl.fit(FORMULA, classroom((0, 1, 1, 2)), controls=1000, seed=1)
    np.testing.assert_allclose(fit.params, sl.fit(FORMULA, classroom((0, 1, 2))).params, rtol=1e-6)


@pytest.mark.parametrize("order", [(0, 0, 1, 2), (0, 1, 1, 2)])
@pytest.mark.parametrize("baseline", ["period", "proportional"])
def test_its_own_rates_vanish_in_a_ctmc(baseline, order):
    plain = sl.fit(FORMULA, classroom((0, 1, 2)), "ctmc", baseline=baseline)
    with pytest.warns(sl.SienaLikeWarning) as seen:
        fit = sl.fit(FORMULA, classroom(order), "ctmc", baseline=baseline)
    assert "no observed change" in str(seen[0].message) and fit.converged
    np.testing.assert_allclose(fit.params[EFFECTS], plain.params[EFFECTS], atol=1e-4)
    np.testing.assert_allclose(fit.bse[EFFECTS], plain.bse[EFFECTS], rtol=1e-3)
