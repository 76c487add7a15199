"""Models and data that the logit cannot fit get an error that names the cause."""

import numpy as np
import pytest

import siena_like as sl
from siena_like.errors import EstimationError, ModelError


@pytest.fixture
def waves(random_panel):
    return random_panel().networks["net"].to_numpy()


@pytest.mark.parametrize(
    ("formula", "options", "words"),
    [
        ("net ~ outRate", {}, "rate effect 'outRate'. Use method='saom'"),
        ("net ~ recip", {"constraint": "none"}, "constraint is 'symmetric' or None"),
        ("net ~ recip", {"baseline": ["period"]}, "baseline is"),
        ("net ~ recip", {"inertia": None}, "inertia is"),
        ("net ~ recip", {"cov": "HC0"}, "'model' or 'dyadic'"),
        ("net ~ recip", {"controls": 0}, "controls is"),
        ("net ~ recip", {"controls": "5"}, "controls is"),
        ("net ~ recip", {"controls": 5, "seed": -1}, "seed is"),
        ("net ~ recip", {"baseline": "smooth"}, "at least three periods"),
        ("net ~ s(inPop, df=3)", {}, "Write s as in"),
        ("net ~ s(inPop, k=2)", {}, "k is a whole number from 4"),
    ],
)
def test_bad_models(random_panel, formula, options, words):
    with pytest.raises(ModelError, match=words):
        sl.fit(formula, random_panel(), **options)


def test_behaviour_points_to_saom():
    with pytest.raises(ModelError, match="'drinking' is a behaviour. Use method='saom'"):
        sl.fit(["friendship ~ recip", "drinking ~ quad"], sl.datasets.load("classroom"))


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("recip + sameX(sex) + simX(sex)", r": 'density', 'sameX\(sex\)' and 'simX\(sex\)' are"),
        ("recip + creation(recip) + endow(recip)", r": 'recip', 'creation\(recip\)' and 'endow"),
        ("recip + egoX(flat)", r"'egoX\(flat\)' is zero for every dyad"),
        ("recip + simX(flat)", r"simX\(flat\)"),
    ],
)
def test_collinear_terms_are_named(waves, formula, words):
    panel = sl.Panel({"net": waves}, {"sex": np.arange(30) % 2, "flat": np.full(30, 0.1)})
    with pytest.raises(EstimationError, match=words):
        sl.fit(f"y ~ {formula}", panel)


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e6])
@pytest.mark.parametrize("share", [0.02, 1.0])
def test_separating_term_is_named(waves, share, unit):
    sure = waves[1:] * (np.random.default_rng(0).random((30, 30)) < share)
    panel = sl.Panel({"net": waves}, dyadic={"sure": list(unit * sure)})
    with pytest.raises(EstimationError, match=r"Separation: 'X\(sure\)' predicts"):
        sl.fit("y ~ recip + inPop + X(sure)", panel)


def test_categories_that_never_meet_are_separation(waves):
    sex = np.arange(30) % 2
    panel = sl.Panel({"net": waves * (sex[:, None] == sex)}, {"sex": sex})
    with pytest.raises(EstimationError, match=r"Separation: 'sameX\(sex\)' predicts"):
        sl.fit("y ~ recip + sameX(sex)", panel)


def test_period_in_which_no_tie_survives(waves):
    panel = sl.Panel({"net": [waves[0], waves[1] * (1 - waves[0])]})
    with pytest.raises(EstimationError, match=r"inertia\[1\].*none is kept"):
        sl.fit("y ~ recip", panel)


def test_a_network_that_never_changes(waves):
    with pytest.raises(EstimationError, match="no observed change in period 1"):
        sl.fit("y ~ recip", sl.Panel({"net": waves[[1, 1]]}))


@pytest.mark.parametrize(("unit", "origin"), [(1e-7, 0.0), (1e7, 0.0), (1.0, 2000.0)])
def test_extreme_units_are_neither_collinear_nor_separated(waves, unit, origin):
    def fit(values):
        attribute = sl.Attribute(values, centered=False)
        return sl.fit("y ~ recip + egoX(v)", sl.Panel({"net": waves}, {"v": attribute}))

    values = np.arange(30.0) % 4
    plain, extreme = fit(values), fit(origin + unit * values)
    assert extreme.converged
    assert extreme.params["egoX(v)"] * unit == pytest.approx(plain.params["egoX(v)"])
    assert extreme.bse["egoX(v)"] * unit == pytest.approx(plain.bse["egoX(v)"])
