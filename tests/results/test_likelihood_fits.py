"""Interpretation, simulation and power for the fits that have no simulations of their own."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import siena_like as sl

pytestmark = pytest.mark.filterwarnings("ignore::siena_like.ConvergenceWarning")
FORMULA = "y ~ recip + altX(v)"


@pytest.fixture(scope="module")
def groups():
    start = (np.random.default_rng(1).random((10, 10)) < 0.2) * (1 - np.eye(10))
    wishes = {"attributes": {"v": np.arange(10) % 3}, "output": "panel", "seed": 1}
    values = {"recip": 1.2, "altX(v)": 0.3, "rate": 3}
    return [sl.simulate(FORMULA, start, values | {"density": d}, **wishes)[0] for d in (-2, -1, 0)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fits")


@pytest.fixture(scope="module")
def bayes(groups, folder):
    options = {"chains": 2, "max_iterations": 200, "checkpoint": folder / "chains"}
    fit = sl.fit(FORMULA, groups, "bayes", random=["density"], seed=1, n_jobs=1, **options)
    fit.save(folder / "bayes.fit")
    return sl.load(folder / "bayes.fit")


def at_draw(cases, panel, values):
    """A fit of one group with these three values."""
    return cases.fit_at(
        {"y": dict(zip(("density", "recip", "altX(v)"), values, strict=True))}, panel
    )


def test_marginal_effects_are_posterior_means_of_each_group(bayes, groups, cases):
    arrays = bayes.estimate.arrays
    draws, densities = np.concatenate(arrays["draws"]), np.concatenate(arrays["group_draws"])
    wishes = {"terms": "recip", "outcome": "up"}
    each = [
        at_draw(cases, groups[2], [density[2, 0], *draw[1:3]]).marginal_effects(**wishes, draws=0)
        for draw, density in zip(draws, densities, strict=True)
    ]
    each = np.array([table["estimate"][0] for table in each])
    row = bayes.marginal_effects(**wishes, by="group", draws=len(each)).iloc[2]
    assert_allclose([row["estimate"], row["std_error"]], [each.mean(), each.std(ddof=1)])
    assert_allclose([row["conf_low"], row["conf_high"]], np.quantile(each, [0.025, 0.975]))
    paths = bayes.marginal_effects(**wishes, at="paths", n=2, draws=40).iloc[0]
    assert paths["conf_low"] < paths["estimate"] < paths["conf_high"]


def test_importance_takes_each_group_at_its_own_effects(bayes, groups, cases):
    density = np.concatenate(bayes.estimate.arrays["group_draws"])[:, 0, 0].mean()
    alone = at_draw(cases, groups[0], [density, *bayes.params[["recip", "altX(v)"]]])
    table = bayes.importance().tidy().query("group == 1")
    assert_allclose(table["share"], alone.importance().tidy()["share"], atol=0.003)


def test_simulations_keep_the_groups_apart(bayes):
    runs = bayes.simulate(30, seed=1, output="panel", waves=3)
    ties = np.mean([[p.networks["y"].waves[-1].values.nnz for p in run] for run in runs], axis=0)
    assert ties[2] > 1.5 * ties[0]
    found = bayes.scenarios({"sparse": {"params": {"density": -4}}}, n=20, draws=40)
    assert (found.contrasts()["conf_high"] < 0).all()
    table = bayes.selection_table("v", intervals=True)
    per_unit = table.loc[(0, 2)][:2] / (2 - 0.9)  # the mean of v
    assert_allclose(per_unit, [bayes.params["altX(v)"], bayes.bse["altX(v)"]])


def test_power_takes_the_population_and_leaves_the_checkpoint(bayes, folder):
    kept = (folder / "chains").read_bytes()
    table = sl.power(bayes, n=2, method="pseudo", seed=1, groups=4).tidy().set_index("term")
    assert_allclose(table["truth"], bayes.params[table.index])
    with pytest.raises(sl.EstimationError, match="After 200 iterations"):
        sl.power(bayes, n=1, seed=1)
    assert (folder / "chains").read_bytes() == kept


@pytest.mark.slow
def test_power_of_bayes_has_the_deviations(bayes):
    table = sl.power(bayes, n=2, seed=1, min_ess=100, max_iterations=30_000).tidy()
    row = table.set_index("term").loc["sd[density]"]
    assert row["truth"] == bayes.params["sd[density]"]
    assert np.isnan(row["power"])
    assert np.isfinite(row["bias"])


def test_a_loaded_ml_fit_reads_like_any_with_its_values(groups, folder):
    sl.fit(FORMULA, groups[1:], "ml", seed=1, n_jobs=1).save(folder / "ml.fit")
    fit = sl.load(folder / "ml.fit")
    same = replace(fit, estimate=replace(fit.estimate, method="saom", arrays={}, info={}))
    for ask in (
        lambda own: own.marginal_effects(draws=50),
        lambda own: own.importance().tidy(),
        lambda own: own.scenarios({"a": {"params": {"recip": 0}}}, n=5, draws=40).contrasts(),
        lambda own: own.selection_table("v", intervals=True),
    ):
        assert ask(fit).equals(ask(same))
        assert ask(fit).select_dtypes(float).notna().all(axis=None)
    study = sl.power(fit, n=1, seed=1)
    assert study.method == "ml"
    assert_allclose(study.tidy()["truth"], fit.params[:3])
