"""The generalised method of moments. Agreement with RSiena is in tests/validation."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import siena_like as sl
from siena_like import rsiena
from siena_like.bridge.model import translate
from siena_like.io.model_file import read_model
from siena_like.model.terms.specification import specify
from siena_like.validation import compare

PLAIN = "friendship ~ recip + transTrip"
FORMULA = f"{PLAIN} + gmm(realrecip) + gmm(realtrans)"
BOTH = [
    "friendship ~ recip + simX(drinking) + gmm(simX_gmm(drinking))",
    "drinking ~ quad + avSim(friendship)",
]


@pytest.fixture(scope="module")
def panel():
    return sl.datasets.load("classroom")


@pytest.fixture(scope="module")
def fit(panel):
    return sl.fit(FORMULA, panel, "saom", seed=1, n_jobs=1)


def all_deviations(fit):
    """Simulations x statistics, and their derivative."""
    arrays, free = fit.estimate.arrays, fit.estimate.info["estimated"]
    own = (arrays["statistics"] - arrays["targets"])[..., free]
    by_period = np.concatenate([own, arrays["extras"] - arrays["extra_targets"]], axis=2)
    centred = by_period - by_period.mean(axis=0)
    derivative = np.einsum("spk,spl->kl", centred, arrays["scores"][..., free]) / len(own)
    return by_period.sum(axis=1), derivative


def test_the_estimate_has_the_errors_and_the_test_of_the_textbook(fit):
    assert fit.converged
    assert list(fit.params.index) == ["density", "recip", "transTrip", "rate[1]", "rate[2]"]
    deviations, derivative = all_deviations(fit)
    mean, inverse = deviations.mean(axis=0), np.linalg.inv(np.cov(deviations.T))
    variance = np.linalg.inv(derivative.T @ inverse @ derivative)
    step = variance @ derivative.T @ inverse @ mean
    assert_allclose(fit.bse[:3], np.sqrt(np.diagonal(variance)), rtol=0.1)
    assert (abs(step) < 0.25 * fit.bse[:3]).all()
    test = fit.overidentification_test()
    assert test.df == 2
    assert test.statistic == pytest.approx(mean @ inverse @ mean, rel=0.2, abs=0.2)
    assert list(test.table["term"]) == ["gmm(realrecip)", "gmm(realtrans)"]
    assert_allclose(test.table["observed"], sl.statistics(FORMULA, fit.data)[3:].sum(axis=1))


def test_convergence_is_that_of_the_weighted_statistics(fit):
    combined = all_deviations(fit)[0] @ fit.estimate.arrays["weights"].T
    t_ratios = combined.mean(axis=0) / combined.std(axis=0, ddof=1)
    assert_allclose(fit.estimate.arrays["t_ratios"][:3], t_ratios, rtol=0.1)


def test_a_statistic_that_the_model_cannot_match_is_found(panel):
    values = {"density": -1.6, "endow(recip)": 4.5, "rate": 5}
    ends = sl.simulate("friendship ~ endow(recip)", panel, values, seed=1, output="panel")
    wrong = sl.fit("friendship ~ recip + gmm(persistrecip)", ends[0], "saom", seed=1)
    test = wrong.overidentification_test()
    assert test.p_value < 0.01
    assert test.table["statistic"][0] == pytest.approx(test.statistic**0.5)
    assert "does not reproduce" in wrong.summary()


def test_the_statistics_sharpen_the_estimate_of_influence(panel):
    plain = [formula.partition(" + gmm")[0] for formula in BOTH]
    errors = [sl.fit(formulas, panel, "saom", seed=1).bse for formulas in (BOTH, plain)]
    assert (errors[0] / errors[1])["drinking: avSim(friendship)"] < 0.9


def test_threads_do_not_change_the_result(fit, panel):
    assert_array_equal(sl.fit(FORMULA, panel, "saom", seed=1, n_jobs=2).params, fit.params)


def test_a_fixed_parameter_stays_out_of_it(panel):
    held = sl.fit(f"{FORMULA} + fix(cycle3, 0)", panel, "saom", seed=1, conditional=False)
    assert held.converged and held.overidentification_test().df == 2
    assert held.estimate.arrays["weights"].shape == (5, 7)


def test_a_redundant_statistic_is_named(panel):
    formula = "friendship ~ recip + gmm(newrecip) + gmm(realrecip) + gmm(persistrecip)"
    with pytest.warns(sl.ConvergenceWarning, match=r"gmm\(persistrecip\).* adds nothing"):
        failed = sl.fit(formula, panel, "saom", seed=1)
    with pytest.raises(sl.ModelError, match="did not converge"):
        failed.overidentification_test()


def test_a_saved_fit_keeps_its_test(fit, tmp_path):
    fit.save(tmp_path / "gmm.fit")
    again = sl.load(tmp_path / "gmm.fit")
    assert again.summary() == fit.summary()
    assert "generalised method of moments" in fit.summary()
    assert "Over-identifying restrictions: chi-square" in fit.summary()
    assert again.overidentification_test().table.equals(fit.overidentification_test().table)


def test_the_statistics_are_no_part_of_the_process(fit):
    plain = replace(fit, formulas=[PLAIN])
    assert_array_equal(*(own.simulate(seed=1)[0]["friendship"] for own in (fit, plain)))
    assert fit.marginal_effects(draws=0).equals(plain.marginal_effects(draws=0))


def test_a_model_file_holds_them(fit, tmp_path):
    text = f'method = "saom"\nformulas = ["{FORMULA}"]\n[data]\ndataset = "classroom"\n'
    (tmp_path / "model.toml").write_text(text)
    model = read_model(tmp_path / "model.toml")
    assert_array_equal(sl.fit(model.formulas, model.data, model.method, seed=1).params, fit.params)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("realrecip", r"Write gmm\(realrecip\)"),
        ("gmm(recip)", "takes one of the statistics .*realrecip"),
        ("gmm(realrecip):egoX(gender)", "stands alone"),
        ("fix(gmm(realrecip), 0)", "stands alone"),
        ("gmm(endow(realrecip))", "stands alone"),
        ("gmm()", "Write gmm as in"),
        ("gmm(realrecip) + gmm(realrecip)", "twice"),
        ("gmm(simX_gmm(drinking))", "'drinking' needs a formula"),
    ],
)
def test_a_misplaced_statistic_is_refused(panel, terms, words):
    with pytest.raises(sl.ModelError, match=words):
        sl.fit(f"friendship ~ {terms}", panel, "saom")


@pytest.mark.parametrize("method", ["logit", "pseudo", "ml", "bayes", "ctmc"])
def test_other_methods_refuse(panel, method):
    with pytest.raises(sl.ModelError, match="generalised method of moments. Use method='saom'"):
        sl.fit(FORMULA, panel, method)
    with pytest.raises(sl.ModelError, match="realrecip"):
        sl.fit("friendship ~ realrecip", panel, method)


def test_a_score_test_is_that_of_the_ordinary_fit(fit, panel):
    """Both estimates are consistent, and the test allows for either's error."""
    plain = sl.fit(PLAIN, panel, "saom", seed=1, n_jobs=1)
    ours, ordinary = (own.score_test("sameX(gender) + inPop", seed=2) for own in (fit, plain))
    assert_allclose(ours.table["statistic"], ordinary.table["statistic"], atol=0.3)
    gaps = ours.one_step["one_step"] - ordinary.one_step["one_step"]
    assert (abs(gaps) < 0.3 * ordinary.one_step["std_error"]).all()
    assert "score_test" in dir(fit) and "time_test" not in dir(fit)


def test_tests_that_would_be_wrong_refuse(fit, panel):
    plain = sl.fit(PLAIN, panel, "pseudo")
    for call in (
        fit.time_test,
        lambda: plain.score_test("gmm(realrecip)"),
        lambda: sl.design(FORMULA, panel),
    ):
        with pytest.raises(sl.ModelError, match=r"cannot take 'gmm\(realrecip\)'"):
            call()
    with pytest.raises(sl.ModelError, match="as many statistics as parameters"):
        plain.overidentification_test()


def test_rsienas_calls_give_the_same_fit(fit, panel):
    friendship = rsiena.sienaDependent(list(panel.networks["friendship"].to_numpy()))
    data = rsiena.sienaDataCreate(friendship=friendship)
    plain = rsiena.includeEffects(rsiena.getEffects(data), "transTrip")
    effects = rsiena.includeGMoMStatistics(plain, "realrecip", "realtrans")
    assert list(effects[effects.include & (effects.type == "gmm")].shortName) == [
        "realrecip",
        "realtrans",
    ]
    algorithm = rsiena.set_algorithm_saom(gmm=True, seed=1)
    assert_array_equal(rsiena.siena(data, effects, control_algo=algorithm).params, fit.params)
    with pytest.raises(sl.ModelError, match="Give gmm=True"):
        rsiena.siena(data, effects)
    with pytest.raises(sl.ModelError, match="needs statistics"):
        rsiena.siena(data, plain, control_algo=algorithm)
    with pytest.raises(sl.ModelError, match="is a statistic for includeGMoMStatistics"):
        rsiena.includeEffects(plain, "realrecip")


def test_what_rsiena_would_get_wrong_is_not_sent_to_it(panel):
    with pytest.raises(sl.ModelError, match="wrong in groups"):
        translate(specify("friendship ~ gmm(simX_gmm(gender))", [panel, panel]), {})
    x = panel.networks["friendship"].to_numpy()
    with pytest.raises(sl.ModelError, match="network without a formula"):
        translate(specify("x ~ crprod(w) + gmm(newrecip)", sl.Panel({"x": x, "w": x[::-1]})), {})
    assert (
        "fixed parameter" in translate(specify(f"{FORMULA} + fix(cycle3, 0)", panel), {}).notes[0]
    )


@pytest.mark.r
@pytest.mark.slow
def test_the_exported_script_fits_the_same_model(fit, tmp_path):
    script = fit.to_r(tmp_path)
    script.write_text(script.read_text() + 'saveRDS(ans, "ans.rds")\n')
    subprocess.run(["Rscript", script.name], cwd=tmp_path, check=True, capture_output=True)
    theirs = sl.load(tmp_path / "ans.rds")
    assert theirs.estimate.info["extras"] == fit.estimate.info["extras"]
    assert (abs(theirs.params - fit.params) < 0.35 * theirs.bse).all()


@pytest.mark.r
@pytest.mark.slow
def test_compare_takes_the_statistics_to_rsiena(panel):
    comparison = compare(FORMULA, panel)
    assert comparison.agrees, str(comparison)
    assert "logit is left out" in str(comparison)
    ours, theirs = (comparison.fits[name].estimate.arrays for name in ("saom", "rsiena"))
    assert_allclose(ours["extra_targets"], theirs["extra_targets"])
