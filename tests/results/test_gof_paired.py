"""The statistics of a network and a second variable, against RSiena's and their definitions."""

import json

import numpy as np
import pytest

import siena_like as sl
from siena_like.errors import ModelError
from siena_like.estimators.saom.simulate import moments_at


@pytest.fixture(scope="module")
def fit(recorder):
    return recorder("gof")["fit"]()


@pytest.mark.parametrize(
    ("theirs", "ours", "second"),
    [
        ("mixedTriadCensus", "mixed_triad_census", "clubs"),
        ("dyadicCov", "dyadic", "near"),
        ("egoAlterCombi", "ego_alter", "drink"),
        ("egoAlterCovarComb", "ego_alter", "sex"),
    ],
)
def test_observed_values_equal_rsienas(fit, recorder, theirs, ours, second):
    recorded = json.loads(recorder("gof")["RECORD"].read_text())
    found = fit.gof(ours, ["friendship", second], join=False, n=5).observed
    assert found.to_numpy().tolist() == [recorded[f"data/{k}/{theirs}"] for k in (1, 2)]


def autocorrelation(ties, values):
    known = ~np.isnan(values)
    x, z, n = ties[np.ix_(known, known)], values[known] - values[known].mean(), known.sum()
    spread = x.sum() * (z @ z)
    return [n * (z @ x @ z) / spread, (n - 1) * (x * (z[:, None] - z) ** 2).sum() / (2 * spread)]


def combinations(ties, values):
    return [ties[np.ix_(values == a, values == b)].sum() for a in range(1, 5) for b in range(1, 5)]


def mixed(ties, clubs):
    kinds = {"22": 0, "21": 0, "20": 0, "12": 0, "11D": 0, "11U": 0, "10": 0, "02": 0, "01": 0}
    kinds["00"] = 0
    for i, j in zip(*np.triu_indices(len(ties), 1), strict=True):
        for a, b in zip(clubs[i], clubs[j], strict=True):
            kind = f"{a + b}{ties[i, j] + ties[j, i]}"
            kinds[kind + "UD"[int(a == ties[i, j])] * (kind == "11")] += 1
    return kinds


@pytest.mark.parametrize(
    ("name", "slow", "second"),
    [
        ("autocorrelation", autocorrelation, "drink"),
        ("ego_alter", combinations, "drink"),
        ("mixed_triad_census", mixed, "clubs"),
    ],
)
def test_simulated_values_follow_the_definition(fit, name, slow, second):
    ours, plain = fit.gof(name, n=4), fit.gof(slow, ["friendship", second], n=4)
    np.testing.assert_allclose(ours.simulated, plain.simulated)
    np.testing.assert_allclose(ours.observed, plain.observed)


def test_levels_choose_values_and_text_names_them(fit, logit):
    with_zero = fit.gof("dyadic", "friendship", levels=[0, 1, 2, 3], n=3)
    assert with_zero.observed.sum() == fit.gof(np.sum, "friendship", n=3).observed.sum()
    (panel,) = logit.data
    words = np.array(["girl", "boy"])[np.arange(panel.n_actors) % 2]
    named = sl.fit("friendship ~ recip", sl.Panel(panel.networks, {"sex": words}))
    table = named.gof("ego_alter", levels=["girl"], periods=1, n=3).observed
    assert table.to_dict() == {
        "girl>girl": panel.networks["friendship"].to_numpy()[1, ::2, ::2].sum()
    }


def test_a_network_without_ties_has_counts_but_no_autocorrelation():
    waves = np.zeros((3, 8, 8))
    waves[1, :4, 4:] = 1
    panel = sl.Panel(
        {"a": sl.Network(waves, allow_only=False), "b": waves},
        {"v": np.arange(8) % 2},
        {"d": 1 - np.eye(8)},
    )

    fit = sl.Fit(
        moments_at(
            ["a ~ 1"], [panel], {"conditional": False}, {"density": -20, "rate": 1e-9}, 3, 1
        ),
        ["a ~ 1"],
        [panel],
        {"conditional": False},
    )
    assert fit.gof("dyadic", periods=2, n=3).observed.tolist() == [0]
    assert fit.gof("mixed_triad_census", periods=2, n=3).observed.sum() == 8 * 28
    with pytest.warns(match="missing"):
        assert np.isnan(fit.gof("autocorrelation", periods=2, n=3).p_value)


@pytest.mark.parametrize(
    ("name", "variable", "words"),
    [
        ("ego_alter", ["clubs", "drink"], "one-mode network first"),
        ("ego_alter", ["friendship", "near"], "which 'near' is not"),
        ("dyadic", None, "Say which network"),
        ("dyadic", "clubs", "needs a dyadic covariate"),
        ("mixed_triad_census", ["friendship", "clubs", "drink"], "a network and one"),
    ],
)
def test_unsuitable_variables_are_named(fit, name, variable, words):
    with pytest.raises(ModelError, match=words):
        fit.gof(name, variable, n=3)
