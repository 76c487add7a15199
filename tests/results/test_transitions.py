"""The tables and the plot of a ctmc fit."""

from dataclasses import replace

import numpy as np
import pytest

import siena_like as sl


@pytest.fixture(scope="module")
def fit():
    panel = sl.datasets.load("classroom", states=True)
    return sl.fit("y ~ pull(recip) + pull(sameX(gender))", panel, "ctmc", transitions="adjacent")


def test_counts_and_probabilities_sum_the_predictions(fit):
    dyads, counts = fit.predict(), fit.transition_counts().set_index(["period", "from", "to"])
    by_start = dyads.groupby(["period", "start"])[["p_0", "p_1", "p_2"]]
    observed = dyads.groupby(["period", "start", "y"]).size()
    assert counts.observed[counts.observed > 0].to_dict() == observed.to_dict()
    assert counts.expected.to_numpy() == pytest.approx(by_start.sum().to_numpy().ravel())
    assert fit.transition_probabilities().to_numpy() == pytest.approx(by_start.mean().to_numpy())
    p = dyads.query("period == 2 and start == 1").p_0
    assert counts.std_dev[2, 1, 0] == pytest.approx(np.sqrt((p * (1 - p)).sum()))


def test_rates_are_the_slopes_of_probabilities(fit):
    probabilities = fit.transition_probabilities(time=1e-7)
    for period, source, target, rate in fit.transition_rates().iloc[:, :4].itertuples(index=False):
        assert probabilities.loc[(period, source), target] / 1e-7 == pytest.approx(rate, rel=1e-5)


@pytest.mark.parametrize(
    ("table", "column"), [("transition_rates", "rate"), ("sojourn_times", "mean_time")]
)
def test_standard_errors_follow_the_delta_method(fit, table, column):
    def values(change):
        estimate = replace(fit.estimate, values=fit.estimate.values + change)
        return getattr(replace(fit, estimate=estimate), table)()[column]

    slopes = np.array([values(step) - values(0) for step in 1e-6 * np.eye(len(fit.params))]) / 1e-6
    expected = np.sqrt(np.diag(slopes.T @ fit.estimate.covariance @ slopes))
    assert getattr(fit, table)().std_error.to_numpy() == pytest.approx(expected, rel=1e-4)


def test_the_plot_shows_the_observed_counts(fit):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    figure = fit.plot_transitions()
    drawn = [axes.lines[-1].get_xdata() for axes in figure.axes]
    assert np.concatenate(drawn).tolist() == fit.transition_counts().observed.tolist()
    pyplot.close(figure)


def test_bad_requests_are_refused(fit):
    with pytest.raises(sl.ModelError, match="positive"):
        fit.transition_probabilities(time=0)
    with pytest.raises(sl.ModelError, match="not a logit fit"):
        replace(fit, estimate=replace(fit.estimate, method="logit")).sojourn_times()
