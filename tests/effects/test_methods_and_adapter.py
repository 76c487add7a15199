"""Effects with two attributes or two networks, by each method and through RSiena's functions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like import rsiena

from .support import cases

PANEL = cases.panel("complete")
pytestmark = pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")


@pytest.mark.parametrize("method", ["logit", "pseudo", "ml"])
def test_a_method_fits_an_effect_as_it_fits_the_covariate_that_equals_it(method):
    ties = PANEL.networks["directed"].to_numpy()[:2]
    clubs = PANEL.networks["twomode"].to_numpy()[[0, 0]]
    a, b = np.arange(14) % 3, np.arange(14) // 5
    dyadic = {
        "same": (a[:, None] == b) & (b > 0),
        "agreed": clubs[0] * clubs[0].sum(axis=0) @ clubs[0].T,
        "reach": np.tile(((clubs[0] @ clubs[0].T > 0) & ~np.eye(14, dtype=bool)).sum(1), (14, 1)).T,
    }
    panel = sl.Panel(
        {"y": ties, "clubs": sl.Network(list(clubs), "two-mode")},
        {"a": sl.Attribute(a, centered=False), "b": sl.Attribute(b, centered=False)},
        {name: sl.Dyadic(1.0 * values, centered=False) for name, values in dyadic.items()},
    )
    options = {"seed": 1} if method == "ml" else {}
    ours, plain = (
        sl.fit(f"y ~ recip + {terms}", panel, method, **options)
        for terms in (
            "sameXV(a, b) + from.w.ind(clubs, clubs) + nDist2ActIntn(clubs)",
            "X(same) + X(agreed) + X(reach)",
        )
    )
    # The project's bound for fits that differ by chance: ml draws paths, and pseudo weighs the
    # equations of a covariate otherwise than those of a network.
    within = 1e-6 if method == "logit" else 0.35
    assert_allclose((ours.params.to_numpy() - plain.params.to_numpy()) / plain.bse, 0, atol=within)


def test_the_adapter_writes_their_arguments_and_parameters():
    waves = {name: list(PANEL.networks[name].to_numpy()) for name in ("directed", "undirected")}
    data = rsiena.sienaDataCreate(
        y=rsiena.sienaDependent(waves["directed"]),
        w=rsiena.sienaDependent(waves["undirected"]),
        a=rsiena.coCovar(np.arange(14) % 3, centered=False),
        b=rsiena.coCovar(np.arange(14) // 5, centered=False),
    )
    effects = rsiena.getEffects(data)
    for name, first, second, parameter in [
        ("sameXVInPop", "a", "b", 2),
        ("from.w.ind", "w", "y", -1),
        ("both", "w", "", 2),  # the default for a directed network, but not for this one
        ("outActIntn", "w", "", 0),
    ]:
        effects = rsiena.setEffect(
            effects, name, parameter, interaction1=first, interaction2=second
        )
    assert effects.formulas[0] == (
        "y ~ density + recip + sameXVInPop(a, b, p=2) + from.w.ind(w, y, p=-1) + both(w, p=2)"
        " + outActIntn(w, p=0)"
    )
    table = effects.to_frame().query("name == 'y' and shortName == 'both' and type == 'creation'")
    assert table["parm"].tolist() == [1]


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("sameXV(group, score)", "'score' to hold whole numbers from 0 to 20"),
        ("sameXV(group, group)", "two different attributes"),
        ("homXOutAct2(square(exp(group)))", "whole numbers"),
        ("inPopX(score, p=2)", "not negative at p = 2"),
        ("sharedToU(directed2, closeness, p=4)", "not negative at p = 4"),
        ("sharedToU(twomode, closeness)", "but 'twomode' has"),
        ("from.w.ind(directed2, twomode)", "the same receivers"),
        ("avAlt.2M.tie(directed)", "other than the dependent one"),
    ],
)
def test_arguments_that_would_give_no_number_or_a_wrong_one_are_refused(term, words):
    with pytest.raises(sl.FormulaError, match=words):
        sl.statistics(f"directed ~ {term}", PANEL)
