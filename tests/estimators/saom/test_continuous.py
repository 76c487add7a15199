"""Continuous behaviour: against its closed form, and through everything that takes a fit."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import siena_like as sl
from siena_like import rsiena
from siena_like.estimators.moments.fitting import seeds_from, spread
from siena_like.estimators.saom.simulate import moments_at, theta_of
from siena_like.io.model_file import read_model
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.validation.cases import load_case

FITS = Path(__file__).parents[3] / "validation" / "recorded" / "fits"
CASE = load_case(FITS / "simulated_continuous.json")
(PANEL,) = CASE.panels
NETWORK, SCORE = "friendship ~ recip", "score ~ feedback"
VALUES = {"density": -2, "recip": 1.6, "transTrip": 0.3, "sameX(sex)": 0.6, "absDiffX(score)": -0.5}
VALUES |= {"intercept": 0.5, "feedback": -0.6, "avAlt(friendship)": 0.5, "effFrom(sex)": 0.3}
VALUES |= {"rate": 4, "scale": 0.8}


def with_score(values, **settings):
    score = sl.Attribute(values, continuous=True)
    return sl.Panel(dict(PANEL.networks), {**PANEL.attributes, "score": score}, **settings)


def alone(n=400, mean=0.0, unit=1.0, kept=0.6, seed=0):
    random = np.random.default_rng(seed)
    before = random.normal(size=n)
    values = mean + unit * np.c_[before, 0.3 + kept * before + random.normal(0, 0.7, n)]
    return sl.Panel({}, {"z": sl.Attribute(values, continuous=True)})


@pytest.fixture(scope="module")
def fit():
    return sl.fit(CASE.formulas, PANEL, "saom", seed=1)


@pytest.mark.parametrize("feedback", [-0.7, 0.0, 1e-7, 0.4])
@pytest.mark.parametrize("rate", [1e-9, 5.0])
def test_the_end_has_its_exact_normal_law_whatever_the_number_of_ministeps(feedback, rate):
    params = {"density": -2, "recip": 1, "rate": rate, "scale": 1.5}
    params |= {"intercept": 0.8, "feedback": feedback, "wiener": 0.6}
    start = np.random.default_rng(1).normal(3, 1, (40, 3))
    runs = sl.simulate([NETWORK, f"{SCORE} + wiener"], with_score(start), params, n=250, seed=2)
    ends, x = np.array([run["score"][0] for run in runs]), 1.5 * feedback
    gain, variance = (np.expm1(k * x) / (k * feedback) if x else 1.5 for k in (1, 2))
    standard = (ends - np.exp(x) * start[:, 0] - 0.8 * gain) / (0.6 * variance**0.5)
    assert stats.kstest(standard.ravel(), "norm").pvalue > 0.001
    assert abs(standard.var() - 1) < 4 * (2 / standard.size) ** 0.5
    assert abs(np.corrcoef(standard.T) - np.eye(40)).max() < 4.5 / 250**0.5


@pytest.mark.parametrize(("mean", "unit"), [(0, 1), (22, 3), (170, 8), (4e4, 9e3), (0.5, 0.01)])
def test_a_behaviour_alone_gets_the_estimates_of_a_regression_in_any_unit(mean, unit):
    panel = alone(mean=mean, unit=unit)
    before, after = panel.attributes["z"].values.T
    line = stats.linregress(before, after)
    noise = (after - line.slope * before).var()
    feedback = (line.slope**2 - 1) / (2 * noise)
    expected = [
        feedback * line.intercept / (line.slope - 1),
        feedback,
        np.log(line.slope) / feedback,
    ]
    found = sl.fit("z ~ feedback", panel, "saom", seed=1)
    assert found.converged
    assert (abs(found.params - expected) < 0.15 * found.bse).all()
    other = sl.fit("z ~ feedback + wiener + fix(scale, 1)", panel, "saom", seed=1)
    assert abs(other.params["feedback"] - np.log(line.slope)) < 0.15 * other.bse["feedback"]
    assert other.bse["feedback"] == pytest.approx(line.stderr / line.slope, rel=0.2)


@pytest.mark.slow
def test_the_scores_give_the_derivatives_of_finite_differences():
    formulas = [CASE.formulas[0], f"{CASE.formulas[1]} + wiener"]
    process, n = Process(formulas, [PANEL], {}), 8000
    theta, simulator = theta_of(process, VALUES | {"wiener": 1.2}), Simulator(process, 1)
    batch = simulator.run(theta, seeds_from(process, n, 1))
    statistics, scores = (spread(process.local, x) for x in (batch.statistics, batch.scores))
    statistics -= statistics.mean(axis=0)
    derivative = np.einsum("spk,spl->kl", statistics, scores) / n
    deviation = statistics.sum(axis=1).std(axis=0)
    for k in (k for k, p in enumerate(process.parameters) if p.variable == "score"):
        step = np.eye(len(theta))[k] / scores[..., k].sum(axis=1).std()
        up, down = (simulator.run(theta + x, seeds_from(process, n, 2)) for x in (step, -step))
        change = spread(process.local, up.statistics - down.statistics).sum(axis=1).mean(axis=0)
        error = (change / 2 - derivative @ step) / deviation
        assert abs(error).max() < 0.06, process.names[k]


def test_threads_and_frames_do_not_change_the_process():
    one, two = (moments_at(CASE.formulas, [PANEL], {"n_jobs": k}, VALUES, 60, 3) for k in (1, 2))
    assert_array_equal(one.arrays["statistics"], two.arrays["statistics"])
    for term in ("altX(score)", "egoX(score)"):  # only the second lets far alters be counted
        process = Process([f"{NETWORK} + {term}", SCORE], [PANEL], {})
        values = {name: x for name, x in VALUES.items() if "(" not in name and name != "transTrip"}
        theta, seeds = theta_of(process, values | {term: 0.7}), seeds_from(process, 500, 1)
        far, wide = (Simulator(process, 1, path=p).run(theta, seeds) for p in ("far", "single"))
        gap = far.statistics.mean(axis=0) - wide.statistics.mean(axis=0)
        assert (abs(gap) < 4 * wide.statistics.std(axis=0) * (2 / 500) ** 0.5).all()


def test_each_group_has_its_own_scale():
    runs = sl.simulate(
        "z ~ 0", [alone(), alone(seed=1)], {"scale[1]": 0.25, "scale[2]": 4}, n=20, seed=1
    )
    assert_allclose(np.std([run["z"] for run in runs], axis=0, ddof=1).mean(axis=1), [0.5, 2], 0.05)


def test_a_period_without_change_has_no_scale():
    values = PANEL.attributes["score"].values[:, [0, 0, 2]] / 100  # all would round to 0
    with pytest.warns(sl.SienaLikeWarning, match="no observed change in period 1"):
        found = sl.fit([NETWORK, SCORE], with_score(values), "saom", seed=1)
    assert (
        found.converged and found.params["score: scale[1]"] == 0 < found.params["score: scale[2]"]
    )


def test_tests_and_tables(fit):
    assert fit.converged and not fit.estimate.info["conditional"]
    assert "scale[2]" in str(fit.summary()) and "rounded" not in str(fit.summary())
    assert "feedback" in sl.table(fit, "latex")
    assert 0 < fit.score_test("indeg(friendship)", n=300).p_value < 1
    assert "feedback" in set(fit.time_test().by_term.term)
    assert fit.selection_table("score").shape[0] > 2


def test_goodness_of_fit_counts_values_that_are_not_rounded(fit):
    values = PANEL.attributes["score"].values
    seen = values[:, 1:][~np.isnan(values[:, :-1])]
    found = fit.gof("behaviour", levels=[-0.25, 0.3], n=50)
    assert found.observed.tolist() == [(seen <= -0.25).sum(), (seen <= 0.3).sum()]
    shares = fit.gof("behaviour", cumulative=False, n=50).observed / len(seen)
    assert len(shares) == 9 and shares.between(0.04, 0.16).all()
    assert 0 <= fit.gof("autocorrelation", n=50).p_value <= 1


def test_a_simulated_panel_stays_continuous(fit):
    (panel,) = fit.simulate(1, seed=1, output="panel", waves=4, data={"score": np.arange(40) / 3})
    score = panel.attributes["score"]
    assert score.continuous and len(np.unique(score.values[:, 3].round(6))) == 40


def test_files_keep_it(fit, tmp_path):
    fit.save(tmp_path / "fit.zip")
    first, again = (own.simulate(1, seed=1)[0] for own in (fit, sl.load(tmp_path / "fit.zip")))
    assert_array_equal(first["score"], again["score"])
    sl.write_panel(PANEL, tmp_path / "data")
    assert sl.read_panel(tmp_path / "data").attributes["score"].continuous
    assert 'type = "continuous"' in fit.to_r(tmp_path / "r").read_text()
    (tmp_path / "z.csv").write_text("id,z1,z2\na,0.5,0.7\nb,0.1,0.4\n")
    (tmp_path / "model.toml").write_text(
        'formula = "z ~ feedback"\nmethod = "saom"\n'
        '[[data.attributes]]\nfile = "z.csv"\nname = "z"\ncontinuous = true\n'
    )
    assert read_model(tmp_path / "model.toml").data[0].attributes["z"].continuous


def test_rsienas_functions_take_it():
    friendship = rsiena.sienaDependent(list(PANEL.networks["friendship"].to_numpy()[:2]))
    score = rsiena.sienaDependent(PANEL.attributes["score"].values[:, :2], type="continuous")
    data = rsiena.sienaDataCreate(score=score, friendship=friendship)
    assert rsiena.getEffects(data).formulas[1] == "score ~ feedback + intercept"
    effects = rsiena.getEffects(data, onePeriodSde=True)
    effects = rsiena.includeEffects(effects, "outdeg", name="score", interaction1="friendship")
    own = {"name": "score", "interaction1": "score", "initialValue": -0.5, "fix": True}
    effects = rsiena.setEffect(effects, "feedback", **own)
    effects = rsiena.setEffect(effects, "scale", name="sde", type="rate", initialValue=2, fix=True)
    assert effects.formulas[1] == (
        "score ~ wiener + fix(feedback, -0.5) + intercept + outdeg(friendship) + "
        "fix(scale:period(1), 2)"
    )
    assert effects[effects.include & (effects.name == "score")].shortName[0] == "scale"
    ans = rsiena.siena07(rsiena.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    assert ans.converged and ans.theta["score: scale[1]"] == 2


@pytest.mark.parametrize(
    ("formulas", "options", "words"),
    [
        ([NETWORK, SCORE], {"conditional": True}, "cannot be conditional"),
        ([NETWORK, f"{SCORE} + wiener"], {}, "cannot all be estimated"),
        ([NETWORK, f"{SCORE} + fix(wiener, 0)"], {}, "must be positive"),
        ([NETWORK, f"{SCORE} + quad"], {}, "not defined for a continuous"),
        ([NETWORK, f"{SCORE} + endow(intercept)"], {}, "cannot be used in endow"),
        ([NETWORK, "score ~ feedback:effFrom(sex)"], {}, "can interact with period"),
        ([f"{NETWORK} + RateX(score)", SCORE], {}, "between ministeps"),
        ([f"{NETWORK} + sameX(score)", SCORE], {}, "compares categories"),
        ([NETWORK, SCORE], {"model_type": {"score": 2}}, "model_type"),
        ([NETWORK, SCORE], {"method": "ml"}, "is continuous"),
        ([NETWORK, SCORE], {"method": "bayes"}, "is continuous"),
        ([NETWORK, SCORE], {"method": "pseudo"}, "is a behaviour"),
        ([NETWORK, SCORE], {"method": "logit"}, "is a behaviour"),
        ([SCORE], {"method": "ctmc"}, "is a behaviour"),
    ],
)
def test_what_cannot_be_fitted_is_refused(formulas, options, words):
    with pytest.raises(sl.ModelError, match=words):
        sl.fit(formulas, PANEL, **{"method": "saom"} | options)


def test_the_kind_of_behaviour_is_never_guessed():
    values = PANEL.attributes["score"].values
    twice = {"a": values, "b": PANEL.attributes["score"], "c": PANEL.attributes["score"]}
    panel = sl.Panel({}, twice)
    with pytest.raises(sl.ModelError, match="continuous=True"):
        sl.fit("a ~ feedback", panel, "saom")
    with pytest.raises(sl.ModelError, match="one continuous behaviour"):
        sl.fit(["b ~ feedback", "c ~ feedback"], panel, "saom")
    with pytest.raises(sl.DataError, match="not continuous"):
        sl.Attribute([["low", "high"], ["high", "low"]], continuous=True)


@pytest.mark.parametrize(
    "analysis",
    [
        lambda fit: fit.marginal_effects(),
        lambda fit: fit.importance(),
        lambda fit: fit.chains(2),
        lambda fit: fit.impute(2),
        lambda fit: fit.influence_table(),
        lambda fit: fit.gof("ego_alter", variable=["friendship", "score"]),
    ],
)
def test_analyses_of_steps_or_levels_say_why_they_cannot_take_it(fit, analysis):
    with pytest.raises(sl.ModelError, match="is continuous"):
        analysis(fit)
