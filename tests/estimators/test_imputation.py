"""`fit.impute`: what it fills, what it keeps, and that its draws are like the truth."""

import numpy as np
import pytest

import siena_like as sl
from siena_like.errors import ModelError

FORMULA, TRUTH = "y ~ recip + sameX(sex)", {"density": -2.6, "recip": 2.5, "sameX(sex)": 1.0}


def simulated(n, waves, seed=1):
    """Waves x actors x actors from the model, with a first wave near its equilibrium."""
    sex, rates = {"sex": np.arange(n) % 2}, {"rate": 2.0, "rate[1]": 20.0}
    options = {"seed": seed, "waves": waves + 1, "attributes": sex, "output": "panel"}
    (panel,) = sl.simulate(
        FORMULA, sl.Network([np.zeros((n, n))], "directed"), TRUTH | rates, **options
    )
    return panel.networks["y"].to_numpy()[1:], sex


def ties_of(panels, name="y"):
    return np.array([panel.networks[name].to_numpy() for panel in panels])


@pytest.fixture(scope="module")
def study():
    truth, sex = simulated(40, 3)
    seen = truth.copy()
    for wave in range(3):
        seen[wave, 10 * wave : 10 * wave + 10] = np.nan
    fit = sl.fit(FORMULA, sl.Panel({"y": seen}, sex), "saom", seed=1)
    return truth, np.isnan(fit.data[0].networks["y"].to_numpy()), fit, fit.impute(6, seed=1)


def test_only_the_gaps_are_filled(study):
    truth, gaps, fit, panels = study
    drawn = ties_of(panels)
    assert np.isin(drawn, (0, 1)).all() and (drawn[:, ~gaps] == truth[~gaps]).all()
    assert len(np.unique(drawn, axis=0)) == 6
    assert np.isnan(fit.data[0].networks["y"].to_numpy()).sum() == 30 * 39
    assert np.array_equal(*(ties_of(fit.impute(1, seed=2)) for _ in range(2)))


@pytest.mark.parametrize("wave", range(3))
def test_imputed_ties_are_as_many_as_mutual_and_as_lasting_as_true_ones(study, wave):
    truth, gaps, _, panels = study

    def counts(x):
        own = x[wave] * gaps[wave]
        others = [x[k] for k in (wave - 1, wave + 1) if 0 <= k < 3]
        return np.array([own.sum(), *((own * other).sum() for other in (x[wave].T, *others))])

    drawn = np.array([counts(x) for x in ties_of(panels)])
    # Counts vary about as Poisson's do, or less. Zeros, or draws blind to a neighbour, miss by far.
    assert (counts(truth) > 12).all()
    assert (abs(drawn.mean(axis=0) - counts(truth)) < 1.5 * np.sqrt(counts(truth))).all()


def test_the_imputed_fits_pool(study):
    pooled = sl.pool([sl.fit(FORMULA, panel, "pseudo") for panel in study[3]])
    assert (
        abs(pooled.params[list(TRUTH)] - list(TRUTH.values())) < 3 * pooled.bse[list(TRUTH)]
    ).all()


def test_each_imputation_has_parameters_of_its_own(study, monkeypatch):
    from siena_like.estimators.imputation.periods import PeriodImputer

    thetas, fit = [], study[2]
    state = {"y": study[0][0].astype(int)}
    monkeypatch.setattr(
        PeriodImputer, "draw", lambda _, theta, *more: thetas.append(theta) or (state, state)
    )
    fit.impute(40, seed=1)
    np.testing.assert_allclose(np.std(thetas, axis=0)[:3], fit.bse[:3], rtol=0.05)


@pytest.mark.filterwarnings("ignore:.*did not converge", "ignore:The data say little")
def test_groups_with_a_behaviour_structural_values_and_absent_actors():
    groups, random = [], np.random.default_rng(0)
    for seed in range(2):
        ties, sex = simulated(16, 3, seed)
        z = (random.integers(2, 4, (16, 1)) + random.integers(-1, 2, (16, 3))).astype(float)
        ties[0, 0] = ties[1, 1] = ties[2, 2] = z[3, 0] = z[4, 1] = z[5, 2] = np.nan
        ties[:2, 2, 7], ties[:, 8, 9] = 10, 11
        if seed:
            ties[2, 15] = ties[2, :, 15] = np.nan
        network = sl.Network(ties, absent=[[], [], [15] * seed])
        groups.append(sl.Panel({"y": network}, sex | {"z": z}))
    formulas = ["y ~ recip + simX(z)", "z ~ quad + avAlt(y)"]
    fit = sl.fit(formulas, groups, "bayes", seed=1, chains=2, max_iterations=170, random="density")
    with pytest.warns(sl.SienaLikeWarning, match="'y' stay missing for actors who take no part"):
        ((whole, partly),) = fit.impute(1, seed=1)
    ties = ties_of([whole, partly])
    assert not np.isnan(ties[0]).any() and not np.isnan(ties[1, :2]).any()
    assert np.isnan(ties[1, 2]).sum() == 2 * 15
    assert (ties[:, :, 2, 7] == 10).all() and (ties[:, :, 8, 9] == 11).all()
    assert np.isin(whole.attributes["z"].values, [1, 2, 3, 4]).all()
    assert np.array_equal(partly.present, groups[1].present)


def test_an_undirected_network_stays_symmetric():
    ties = simulated(30, 2)[0]
    ties[0, :3] = ties[1, 2:5] = np.nan
    network = sl.Network(np.maximum(ties, ties.swapaxes(1, 2)), "undirected")
    (panel,) = sl.fit("y ~ density", sl.Panel({"y": network}), "saom", seed=1).impute(1, seed=1)
    assert panel.networks["y"].is_symmetric() and not np.isnan(ties_of([panel])).any()


def test_a_two_mode_network_that_only_grows_still_does():
    ties = (np.random.default_rng(0).random((20, 7)) < [[[0.2]], [[0.4]], [[0.6]]]).astype(float)
    ties[:2, 0] = ties[1, 1:5] = ties[1:, 5] = np.nan
    sex = np.r_[np.nan, np.arange(19) % 2]
    panel = sl.Panel({"y": sl.Network(ties, "two-mode")}, {"sex": sex})
    with pytest.warns(sl.SienaLikeWarning, match="values of 'sex' stay missing"):
        drawn = ties_of(sl.fit("y ~ egoX(sex)", panel, "saom", seed=1).impute(3, seed=1))
    assert (np.diff(drawn, axis=1) >= 0).all()


def test_what_cannot_be_imputed_is_refused(study):
    truth, _, fit, _ = study
    with pytest.raises(ModelError, match="Imputation needs a model of actors"):
        sl.fit(FORMULA, fit.data).impute()
    with pytest.raises(ModelError, match="m is a whole number from 1"):
        fit.impute(0)
    with pytest.warns(sl.SienaLikeWarning, match="every imputation equals the data"):
        (panel,) = sl.fit("y ~ recip", sl.Panel({"y": truth}), "pseudo").impute(1)
    assert np.array_equal(ties_of([panel])[0], truth)
    late = sl.Panel({"y": truth}, presence=[(1.5, 3)] + [(1, 3)] * 39)
    with pytest.raises(ModelError, match="join or leave at given times"):
        sl.fit("y ~ recip", late, "pseudo").impute()
