import numpy as np
import pandas as pd
import pytest
from scipy import special

import siena_like as sl
from siena_like.estimators.partial import problem

TRUTH = {"anchor(recip)": -0.7, "pull(recip)": 0.8, "pull(transitive)": 0.15, "pull(sameX(g))": 0.5}
FORMULA = "y ~ " + " + ".join(TRUTH)
SAMPLE_EVERYTHING = {"controls": 10_000, "seed": 1}


def simulate(truth, n=10, states=(0, 1, 2), **options):
    options = {"attributes": {"g": np.arange(n) % 2}, "actors": n, "seed": 1, **options}
    terms = dict.fromkeys(t.split("[")[0] for t in truth if not t.startswith("log_rate"))
    return sl.simulate_history("y ~ " + " + ".join(terms), truth, None, states, **options)


def assert_recovers(fit, truth):
    truth = pd.Series(truth)
    assert fit.converged
    assert ((fit.params - truth).abs() / fit.bse)[truth.index].lt(3.5).all(), fit.summary()


@pytest.fixture(scope="module")
def history():
    return simulate(TRUTH, n_events=1500)


def test_the_default_is_the_full_risk_set_and_says_so(history):
    fit = sl.fit(FORMULA, history)
    assert fit.method == "partial"
    assert list(fit.params.index) == list(TRUTH)
    assert "full risk set" in str(fit.summary())
    assert_recovers(fit, TRUTH)


@pytest.mark.parametrize("limit", ["_AFFORDABLE_READINGS", "_AFFORDABLE_RUNS"])
def test_the_default_samples_when_it_must_and_can_be_repeated(history, monkeypatch, limit):
    monkeypatch.setattr(problem, limit, 500)
    fit = sl.fit(FORMULA, history)
    info = fit.estimate.info
    assert f"controls=100, seed={info['seed']}" in fit.estimate.notes[0]
    assert sl.fit(FORMULA, history, controls=100, seed=info["seed"]).params.equals(fit.params)


@pytest.mark.parametrize("kind", ["directed", "undirected"])
@pytest.mark.parametrize(
    ("terms", "baseline"),
    [
        ("pull(cyclic) + fix(anchor(receiverDeg), 0.1) + pull(egoX(g))", "common"),
        ("anchor(senderDeg) + pull(transitive):time", "stratified"),
        ("pull(sendBalance)", "transition"),
        ("pull(receiveBalance) + pull(senderInDeg) + re(receiver)", "common"),
    ],
)
def test_following_the_risk_set_equals_listing_it(kind, terms, baseline):
    n = 8
    setting = {
        "kind": kind,
        "presence": {0: [(None, 0.5), (1, None)], 1: (0.7, 2)},
        "attributes": {"g": np.arange(n) % 2},
        "attribute_changes": {"time": [1.5], "actor": [3], "g": [4]},
    }
    truth = {"re(receiver)": np.linspace(-1, 1, n), "pull(transitive)": 0.1}
    events = simulate(truth, n, n_events=400, **setting).events
    tied = sl.History(events.assign(time=events.time.round(2)), None, [0, 1, 2], **setting)
    full = sl.fit(f"y ~ {terms}", tied, controls="all", baseline=baseline)
    listed = sl.fit(f"y ~ {terms}", tied, baseline=baseline, **SAMPLE_EVERYTHING)
    tolerance = 1e-5 if "re(" in terms else 1e-8
    np.testing.assert_allclose(full.params, listed.params, atol=tolerance)
    np.testing.assert_allclose(full.bse, listed.bse, atol=tolerance)


def test_rates_that_differ_by_many_orders_of_magnitude():
    truth = {"anchor(senderDeg)": -2.0, "pull(senderDeg)": 2.0, "pull(recip)": 1.0}
    formula = "y ~ " + " + ".join(truth)
    initial = np.random.default_rng(1).integers(3, size=(20, 20)) * (1 - np.eye(20))
    history = sl.simulate_history(formula, truth, initial, [0, 1, 2], n_events=600, seed=1)
    fit = sl.fit(formula, history)
    design = sl.design(formula, history, controls="all")
    predictor = (design[list(truth)].to_numpy() @ fit.params.to_numpy()).reshape(600, -1)
    assert np.ptp(predictor) > 50
    loglik = (predictor[:, 0] - special.logsumexp(predictor, axis=1)).sum()
    assert fit.estimate.info["loglik"] == pytest.approx(loglik, abs=1e-8)
    assert_recovers(fit, truth)
    with pytest.raises(sl.EstimationError, match=r"Separation in .*senderDeg.* more controls"):
        sl.fit(formula, history, controls=1, seed=1)


def test_the_order_of_tied_rows_does_not_matter(history):
    events = history.events.assign(time=history.events.time.round(1))
    setting = {"states": [0, 1, 2], "attributes": {"g": np.arange(10) % 2}}
    by_dyad = events.sort_values(["receiver", "sender"], kind="stable")
    fits = [sl.fit(FORMULA, sl.History(table, **setting)) for table in (events, by_dyad)]
    assert fits[0].params.equals(fits[1].params)
    assert "Breslow" in str(fits[0].summary())


@pytest.mark.parametrize("controls", ["all", 5])
def test_a_coefficient_and_a_baseline_for_each_transition(controls):
    truth = {"recip[0->1]": 1.0, "recip[1->0]": -0.3, "log_rate[1->0]": 0.7}
    history = simulate(truth, states=(0, 1), n_events=2000, constraint=None)
    options = {"constraint": None, "baseline": "transition", "controls": controls, "seed": 1}
    assert_recovers(sl.fit("y ~ recip", history, **options), truth)


def test_a_smooth_baseline_follows_the_ratio_of_the_rates():
    truth = {"recip": 0.5, "on(s(time), 1, 0)": lambda time: 0.5 + np.sin(time)}
    history = simulate(truth, 20, (0, 1), end=7)
    fit = sl.fit("y ~ recip", history, baseline="smooth")
    times = np.linspace(1, 6.5, 12)
    curve = fit.smooths("baseline[1->0]", at=times)
    error = curve.estimate + fit.params["log_rate[1->0]"] - 0.5 - np.sin(times)
    assert (error.abs() < 3.5 * np.hypot(curve.std_error, fit.bse["log_rate[1->0]"])).all()
    assert curve.std_error.max() < 0.2


def test_a_curve_keeps_its_level_unless_another_term_holds_it(history):
    alone = sl.fit("y ~ s(time, by=pull(recip))", history, controls=10, seed=1)
    beside = sl.fit("y ~ pull(recip) * s(time) - s(time)", history, controls=10, seed=1)
    level = beside.params["pull(recip)"]
    np.testing.assert_allclose(
        alone.smooths().estimate, beside.smooths().estimate + level, atol=1e-3
    )


def test_layers_can_drive_each_other():
    truth = {"on(recip(layer=work), 0, 1, layer=friend)": 1.0, "pull(recip(layer=work))": 0.6}
    history = simulate(truth, states={"friend": [0, 1], "work": [0, 1]}, n_events=2000)
    assert_recovers(sl.fit("y ~ " + " + ".join(truth), history), truth)


def test_a_transition_that_never_happens_is_named():
    events = simulate({"pull(recip)": 0.5}, n_events=300, transitions="adjacent").events
    with pytest.raises(
        sl.EstimationError, match=r"in log_rate\[0->2\], log_rate\[2->0\]: .*transitions="
    ):
        sl.fit("y ~ pull(recip)", sl.History(events, states=[0, 1, 2]), baseline="transition")


def test_near_separation_is_a_warning():
    # Actors 0 and 1 make every change, and differ during the first six only.
    events = [(0, 0, 2, 1)] + [(k, 1, 2, k % 2) for k in range(1, 200)]
    changes = {"time": [6], "actor": [1], "g": [0]}
    history = sl.History(events, attributes={"g": [0, 1, -20]}, attribute_changes=changes)
    with pytest.warns(sl.SienaLikeWarning, match=r"Near separation in every\(egoX\(g\)\)"):
        sl.fit("y ~ every(egoX(g))", history, controls=10, seed=1)


@pytest.mark.parametrize(
    ("formula", "options", "error", "words"),
    [
        ("y ~ every(time)", {}, sl.EstimationError, r"every\(time\): the value is the same"),
        ("y ~ pull(sameX(g)) + pull(simX(g)) + pull(density)", {}, sl.EstimationError, "collinear"),
        ("y ~ pull(transTrip)", {}, sl.FormulaError, "effect for panels"),
        ("y ~ pull(sameX(gg))", {}, sl.FormulaError, "Unknown variable 'gg'"),
        ("y ~ recip:period(2)", {}, sl.FormulaError, "no periods"),
        ("z ~ recip", {}, sl.FormulaError, "named 'y'"),
        ("y ~ 1", {}, sl.ModelError, "needs a term"),
        ("y ~ recip", {"controls": 0}, sl.ModelError, "controls is a whole"),
        ("y ~ recip", {"controls": 2.5}, sl.ModelError, "controls is a whole"),
        ("y ~ recip", {"baseline": "period"}, sl.ModelError, "baseline is 'common'"),
    ],
)
def test_bad_models_are_explained(history, formula, options, error, words):
    with pytest.raises(error, match=words):
        sl.fit(formula, history, **options)


def test_a_fit_can_be_saved_with_its_history(history, tmp_path):
    fit = sl.fit("y ~ pull(recip) + s(pull(senderDeg))", history, controls=3, seed=1)
    fit.save(tmp_path / "fit.npz")
    loaded = sl.load(tmp_path / "fit.npz")
    assert loaded.data.events.equals(history.events)
    assert loaded.smooths().equals(fit.smooths())
