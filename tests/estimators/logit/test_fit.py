"""The logit against a plain regression on the rows of the design."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like.estimators.logit import equation, robust, table
from siena_like.estimators.logit.scores import score_parts
from siena_like.model.design import counting, period

FORMULAS = {
    "directed": "net ~ recip + dist2 + simX(score) + X(distance) + crprod(other) + "
    "egoX(sex):recip + endow(recip) + recip:period(2)",
    "undirected": "net ~ transTriads + inPop + simX(age)",
    "two-mode": "net ~ inPop + outAct + egoX(age) + X(distance)",
}


def columns_of(frame, inertia="period"):
    periods = [frame.period == k for k in frame.period.unique()]
    inertias = [frame.z * own for own in periods] if inertia == "period" else [frame.z]
    return [frame[name] for name in frame.columns[5:]] + inertias


def test_glasgow_equals_a_plain_glm(reference_case):
    """The figures are statsmodels' on a design made by toggling each tie."""
    case = reference_case("glasgow_small")
    contrasts = sl.fit(case.formulas, case.panels, constraint=None)
    expected = [-3.331911, 1.640736, -0.287175, 1.532667, -1.179091, -1.318885]
    assert_allclose(contrasts.params, expected, atol=1e-6)
    errors = [0.125229, 0.112494, 0.024862, 0.116262, 0.066718, 0.067686]
    assert_allclose(contrasts.bse, errors, atol=1e-6)
    assert contrasts.estimate.info["n_obs"] == 33024
    assert contrasts.estimate.info["loglik"] == pytest.approx(-2710.263578, abs=1e-6)


@pytest.mark.parametrize("kind", FORMULAS)
def test_fit_equals_regression_on_the_design(random_panel, regression, kind):
    panels = [random_panel(kind, 40, gaps=True), random_panel(kind, seed=2, n_waves=2)]
    frame = sl.design(FORMULAS[kind], panels)
    coefficients, covariance, loglik, _ = regression(frame.y, columns_of(frame))
    fit = sl.fit(FORMULAS[kind], panels, constraint=None)
    assert list(fit.params.index) == [*frame.columns[5:], "inertia[1]", "inertia[2]", "inertia[3]"]
    assert_allclose(fit.params, coefficients, atol=1e-8)
    assert_allclose(fit.cov_params(), covariance, atol=1e-8)
    assert fit.estimate.info["loglik"] == pytest.approx(loglik)
    assert fit.estimate.info["n_obs"] == len(frame)
    assert fit.converged
    assert "Left out as missing" in fit.summary()


def test_symmetric_scale_halves_all_but_inertia(random_panel):
    halved = sl.fit("net ~ recip", random_panel(), baseline="period")
    whole = sl.fit("net ~ recip", random_panel(), baseline="period", constraint=None)
    assert list(whole.params.index)[2:] == ["baseline[2]", "inertia[1]", "inertia[2]"]
    assert_allclose(halved.params, whole.params * [0.5, 0.5, 0.5, 1, 1])
    assert_allclose(halved.bse, whole.bse * [0.5, 0.5, 0.5, 1, 1])
    assert "half of each contrast" in halved.summary()
    assert 'shrinks structural effects toward zero; method="saom"' in halved.summary()


@pytest.mark.parametrize(
    ("formula", "periods"), [("net ~ recip", [2]), ("net ~ recip - 1", [1, 2])]
)
def test_baselines_by_period_with_common_inertia(random_panel, regression, formula, periods):
    frame = sl.design(formula, random_panel())
    columns = columns_of(frame, "common")
    columns[-1:-1] = [frame.period == k for k in periods]
    fit = sl.fit(formula, random_panel(), constraint=None, baseline="period", inertia="common")
    assert_allclose(fit.params, regression(frame.y, columns)[0], atol=1e-8)
    assert fit.params.index[-1] == "inertia"


def test_fixed_value_is_on_the_reported_scale(random_panel, regression):
    frame = sl.design("net ~ recip", random_panel())
    density, recip, *inertias = columns_of(frame)
    expected = regression(frame.y, [density, *inertias], offset=2 * 0.7 * recip)[0]
    fit = sl.fit("net ~ fix(recip, 0.7)", random_panel())
    assert_allclose(fit.params, [expected[0] / 2, 0.7, *expected[1:]], atol=1e-8)
    assert fit.bse.isna().tolist() == [False, True, False, False]


def test_several_networks_equal_their_own_fits(random_panel):
    formulas, panel = ["net ~ recip + crprod(other)", "other ~ crprod(net)"], random_panel()
    joint, apart = sl.fit(formulas, panel), [sl.fit(formula, panel) for formula in formulas]
    assert_allclose(joint.params, np.concatenate([fit.params for fit in apart]))
    assert_allclose(joint.bse, np.concatenate([fit.bse for fit in apart]))
    assert joint.tidy().variable.tolist() == ["net"] * 5 + ["other"] * 4


def test_undirected_fit_does_not_depend_on_the_order_of_actors(random_panel):
    waves = random_panel("undirected").networks["net"].to_numpy()
    fits = [
        sl.fit("y ~ inPop + dist2", sl.Panel({"net": sl.Network(own, "undirected")}))
        for own in (waves, waves[:, ::-1, ::-1])
    ]
    assert_allclose(fits[0].params, fits[1].params, atol=1e-9)


@pytest.mark.parametrize(
    ("merge", "z", "verb"), [(np.maximum, 1, "gained"), (np.minimum, -1, "lost")]
)
def test_one_way_periods_use_the_dyads_that_can_change(random_panel, regression, merge, z, verb):
    waves = random_panel(density=0.25).networks["net"].to_numpy()
    always = sl.Panel({"net": merge.accumulate(waves)})
    frame = sl.design("y ~ recip", always).query("z == @z")
    density, recip, first, _ = columns_of(frame)
    fit = sl.fit("y ~ recip", always, constraint=None)
    assert_allclose(fit.params, [*regression(frame.y, [density, recip, first])[0], 0], atol=1e-8)
    assert fit.estimate.info["n_obs"] == len(frame)
    assert f"only {verb} in periods 1, 2" in fit.summary()
    assert "inertia[2] cannot be told from the intercept" in fit.summary()

    once = sl.Panel({"net": [waves[0], waves[1], merge(waves[1], waves[2])]})
    frame = sl.design("y ~ recip", once).query("z == @z or period == 1")
    fit = sl.fit("y ~ recip", once, constraint=None)
    assert_allclose(fit.params, regression(frame.y, columns_of(frame))[0], atol=1e-8)


@pytest.mark.parametrize("kind", FORMULAS)
def test_counting_and_streaming_change_nothing(random_panel, monkeypatch, kind):
    panel = random_panel(kind, 50, gaps=True)
    plain = sl.fit(FORMULAS[kind], panel)
    monkeypatch.setattr(counting, "VISITED_DYADS", 0)
    monkeypatch.setattr(period, "CHUNK", 500)
    counted = sl.fit(FORMULAS[kind], panel)
    monkeypatch.setattr(table, "KEPT_NUMBERS", 100)
    monkeypatch.setattr(table, "_BLOCK_NUMBERS", 100)
    streamed = sl.fit(FORMULAS[kind], panel)
    for fit in (counted, streamed):
        assert_allclose(fit.params, plain.params, atol=1e-8)
        assert_allclose(fit.bse, plain.bse, rtol=1e-5)
        assert fit.estimate.info["loglik"] == pytest.approx(plain.estimate.info["loglik"])


def test_slow_fit_warns_and_points_to_sampling(random_panel, monkeypatch):
    monkeypatch.setattr(equation, "_SLOW_ROWS", 1000)
    with pytest.warns(sl.errors.SienaLikeWarning, match="controls=10"):
        sl.fit("net ~ simX(score)", random_panel())


@pytest.mark.parametrize("kind", FORMULAS)
def test_dyadic_covariance_equals_the_sum_over_pairs_of_rows(
    random_panel, regression, monkeypatch, kind
):
    monkeypatch.setattr(period, "CHUNK", 200)
    panels = [random_panel(kind, 30, gaps=True), random_panel(kind, 20, seed=2, n_waves=2)]
    formulas, moves, nodes = [FORMULAS[kind], "other ~ recip"], [], []
    for formula in formulas:
        frame = sl.design(formula, panels)
        _, covariance, _, scores = regression(frame.y, columns_of(frame))
        moves.append(scores @ covariance)
        group, clubs = 1000 * (frame.period == 3), kind == "two-mode" and formula is formulas[0]
        nodes.append(np.column_stack([frame.sender + group, frame.receiver + group + 100 * clubs]))
    first, second = moves
    moves = np.block(
        [
            [first, np.zeros((len(first), second.shape[1]))],
            [np.zeros((len(second), first.shape[1])), second],
        ]
    )
    a, b = np.vstack(nodes).astype(np.int16).T
    share = (a[:, None] == a) | (a[:, None] == b) | (b[:, None] == a) | (b[:, None] == b)
    expected = moves.T @ np.array([moves[row].sum(axis=0) for row in share])
    fit = sl.fit(formulas, panels, constraint=None, cov="dyadic")
    assert_allclose(fit.cov_params(), expected, atol=1e-9)


def test_negative_robust_variances_are_mended_with_a_note(random_panel):
    panels = (random_panel(n=9, seed=seed, density=0.4) for seed in range(10))
    fits = [sl.fit("net ~ recip + inPop", panel, cov="dyadic") for panel in panels]
    assert all((fit.bse > 0).all() for fit in fits)
    assert any("negative eigenvalues were set to zero" in fit.summary() for fit in fits)


@pytest.mark.slow
def test_sampled_fits_scatter_about_the_exact_fit_as_their_errors_say(random_panel):
    formula, panel = "net ~ recip + simX(score) + inPop", random_panel(n=120, density=0.03)
    exact = sl.fit(formula, panel)
    fits = [sl.fit(formula, panel, controls=3, seed=seed) for seed in range(60)]
    estimates = pd.concat([fit.params for fit in fits], axis=1)
    claimed = np.sqrt(np.mean([fit.bse**2 for fit in fits], axis=0) - exact.bse**2)
    assert (abs(estimates.mean(axis=1) - exact.params) < 0.25 * exact.bse).all()
    for term in ("simX(score)", "inPop"):
        assert estimates.loc[term].std() == pytest.approx(claimed[term], rel=0.3)


def test_sampled_fit_reports_the_seed_that_repeats_it(random_panel):
    formula, panel = "net ~ recip + simX(score)", random_panel(n=60, density=0.05)
    unseeded = sl.fit(formula, panel, controls=3)
    again = sl.fit(formula, panel, controls=3, seed=unseeded.estimate.info["seed"])
    assert again.params.equals(unseeded.params)
    assert (again.bse > 0).all()
    assert "Empty dyads were sampled" in again.summary()


@pytest.mark.parametrize("cov", ["model", "dyadic"])
def test_sampling_everything_is_exact(random_panel, monkeypatch, cov):
    monkeypatch.setattr(robust, "_BATCH_NUMBERS", 3000)
    panel = random_panel(n=40, gaps=True)
    exact = sl.fit("net ~ recip + inPop", panel, cov=cov)
    sampled = sl.fit("net ~ recip + inPop", panel, cov=cov, controls=1000)
    assert_allclose(sampled.params, exact.params)
    assert_allclose(sampled.bse, exact.bse)


def test_scores_by_period_equal_those_of_the_rows(random_panel, regression):
    frame = sl.design("net ~ recip", random_panel())
    coefficients, covariance, _, rows = regression(frame.y, columns_of(frame))
    scales = np.array([0.5, 0.5, 1, 1])
    formula = f"net ~ fix(recip, {coefficients[1] / 2})"
    labels = ["density", formula[6:], "inertia[1]", "inertia[2]"]
    values = {("net", label): b for label, b in zip(labels, coefficients * scales, strict=True)}
    names, scores, information = score_parts([formula], [random_panel()], {}, values)
    assert names == list(values)
    assert_allclose(scores[0], rows[frame.period == 1].sum(axis=0) / scales, atol=1e-7)
    assert_allclose(np.linalg.inv(information.sum(axis=0)), covariance * np.outer(scales, scales))
