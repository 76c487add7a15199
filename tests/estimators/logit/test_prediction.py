"""Probabilities and simulations from a fitted logit."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit

import siena_like as sl
from siena_like.model.design import counting


def test_probabilities_follow_from_the_estimates(random_panel):
    formula, panel = "net ~ recip + fix(inPop, 0.1)", random_panel(gaps=True)
    fit, frame = sl.fit(formula, panel), sl.design(formula, panel)
    inertia = fit.params.to_numpy()[2 + frame.period]
    expected = expit(2 * frame.iloc[:, 5:] @ fit.params.iloc[:3] + inertia * frame.z)
    predicted = fit.predict()
    assert predicted.iloc[:, :5].equals(frame.iloc[:, :5])
    assert_allclose(predicted.probability, expected)


def test_ties_cannot_be_lost_in_a_period_that_only_gains(random_panel):
    waves = np.maximum.accumulate(random_panel().networks["net"].to_numpy())
    fit = sl.fit("y ~ recip", sl.Panel({"net": waves}))
    assert (fit.predict().query("z == -1").probability == 1).all()
    assert (np.array(fit.simulate(2, seed=1)[1]["net"]) >= waves[:2]).all()


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize("kind", ["directed", "undirected", "two-mode"])
def test_simulated_ties_have_the_fitted_probabilities(random_panel, monkeypatch, kind, counted):
    if counted:
        monkeypatch.setattr(counting, "VISITED_DYADS", 0)
    panel, n = random_panel(kind, gaps=True, density=0.2, n_waves=3), 200
    fit = sl.fit("net ~ inPop + egoX(sex) + X(distance)", panel)
    ends = np.array([run["net"] for run in fit.simulate(n, seed=1)])
    rows = fit.predict()
    shares, p = ends.mean(axis=0)[rows.period - 1, rows.sender, rows.receiver], rows.probability
    scores = (shares - p) / np.sqrt(p * (1 - p) / n)
    assert abs(scores.mean()) < 4 / np.sqrt(len(rows))
    assert scores.std() == pytest.approx(1, abs=0.12)
    network = panel.networks["net"]
    structural = network.waves[1].fixed.to_numpy()
    assert (ends[:, 0, structural] == network.waves[1].values.toarray()[structural]).all()
    assert (ends[:, 1, 7] == ends[0, 1, 7]).all()  # the actor who has left
    if kind == "undirected":
        assert_array_equal(ends, ends.transpose(0, 1, 3, 2))
    if kind != "two-mode":
        assert not np.einsum("spii->", ends)
    assert_array_equal(fit.simulate(2, seed=1)[1]["net"], ends[1])
