"""Initial values, conditioning and groups. The expected models are those that RSiena sets up."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest

import siena_like as sl
from siena_like.rsiena import (
    OutdegreeDistribution,
    coCovar,
    getEffects,
    includeEffects,
    includeInteraction,
    includeTimeDummy,
    readSienaFit,
    setEffect,
    siena07,
    sienaAlgorithmCreate,
    sienaCompositionChange,
    sienaDataCreate,
    sienaDependent,
    sienaGOF,
    sienaGroupCreate,
    sienaTimeTest,
)

classroom = sl.datasets.load("classroom")
waves = list(classroom.networks["friendship"].to_numpy())
y, v = sienaDependent(waves), coCovar(classroom.attributes["gender"])
drinking = sienaDependent(classroom.attributes["drinking"])
data = sienaDataCreate(y, v)
default = getEffects(data)


def fit(effects, prevAns=None, data=data, **settings):
    algorithm = sienaAlgorithmCreate(seed=1, **settings)
    return siena07(algorithm, data=data, effects=effects, prevAns=prevAns)


@pytest.fixture(scope="module")
def free():
    return fit(setEffect(default, "gwespFF", parameter=50))


@pytest.fixture
def asked(free, monkeypatch):
    """`asked(...)` gives the formulas and options with which siena07 calls the estimator."""

    def call(*args, **settings):
        seen = {}

        def record(formulas, *_, **options):
            seen.update(options, formulas=formulas)
            return free

        monkeypatch.setattr("siena_like.api.fit", record)
        fit(*args, **settings)
        return seen

    return call


def test_a_fixed_effect_is_held_at_its_value_in_prevans(free):
    with pytest.warns(sl.SienaLikeWarning, match="To hold it at 0, leave out prevAns"):
        held = fit(setEffect(default, "gwespFF", parameter=50, fix=True), free)
    np.testing.assert_allclose(held.theta.iloc[2], free.theta.iloc[2], rtol=1e-12)
    assert (abs(held.theta.iloc[:2] - free.theta.iloc[:2]) < 0.35 * free.se.iloc[:2]).all()
    assert "its value in prevAns" in held.summary()


def mixed():
    myeff = setEffect(default, "gwespFF", fix=True, initialValue=0.2)
    myeff = setEffect(myeff, "cycle3", initialValue=-0.1)
    return includeInteraction(myeff, "egoX", "recip", interaction1="v", fix=True, initialValue=0.3)


def test_prevans_overrides_whatever_the_parameter_and_leaves_the_rest(asked, free):
    with pytest.warns(sl.SienaLikeWarning, match="To hold it at 0.2, leave out prevAns"):
        call = asked(mixed(), free)
    value = free.params["gwespFF(p=50)"]
    assert call["formulas"] == [
        f"y ~ density + recip + fix(gwespFF, {value:.15g}) + cycle3 + fix(egoX(v):recip, 0.3)"
    ]
    assert call["start"] == dict(free.params.drop("gwespFF(p=50)")) | {"cycle3": -0.1}


def test_standard_initial_values_reset_all_but_interactions(asked, free):
    with pytest.warns(sl.SienaLikeWarning, match="useStdInits"):
        call = asked(mixed(), free, useStdInits=True)
    assert call["formulas"] == [
        "y ~ density + recip + fix(gwespFF, 0) + cycle3 + fix(egoX(v):recip, 0.3)"
    ]
    assert "start" not in call


def test_a_fixed_intercept_needs_a_value(asked, free):
    myeff = includeEffects(default, "density", fix=True)
    with pytest.raises(sl.ModelError, match="standard initial value"):
        asked(myeff)
    assert f"fix(density, {free.params['density']:.15g})" in asked(myeff, free)["formulas"][0]
    assert setEffect(default, "density", fix=True).formulas == ["y ~ fix(density, 0) + recip"]


def test_a_logit_fit_only_starts_the_estimation(asked):
    logit = sl.fit("y ~ recip", data)
    call = asked(includeEffects(default, "recip", fix=True), logit)
    assert call["formulas"] == ["y ~ density + fix(recip, 0)"] and call["start"] is logit


def test_no_subphases_say_how_far_the_estimates_moved(free):
    myeff = setEffect(default, "gwespFF", parameter=50)
    with pytest.warns(sl.SienaLikeWarning, match="estimated again"):
        fit(includeEffects(myeff, "sameX", interaction1="v"), free, nsub=0)
    astray = replace(free, estimate=replace(free.estimate, values=free.estimate.values * 1.3))
    with pytest.warns(sl.SienaLikeWarning, match="estimated again"):
        fit(myeff, astray, nsub=0)


def test_effects_made_for_other_data_stay_the_same_model(asked):
    growing = sienaDataCreate(y=sienaDependent(list(np.maximum.accumulate(waves))))
    assert asked(getEffects(growing))["formulas"] == ["y ~ recip - 1"]
    assert asked(None)["formulas"] == default.formulas


def test_time_dummies_outlast_their_effect():
    with pytest.warns(sl.SienaLikeWarning, match="time dummies stay"):
        myeff = includeEffects(includeTimeDummy(default, "recip"), "recip", include=False)
    assert myeff.formulas == ["y ~ density + recip:period(2)"]
    assert setEffect(myeff, "recip", include=False).formulas == ["y ~ density"]


def test_a_structural_rate_effect_gets_no_time_dummy():
    with pytest.warns(sl.SienaLikeWarning, match="outRate gets no time dummy"):
        myeff = includeTimeDummy(default, "outRate", type="rate")
    assert myeff.formulas == ["y ~ density + recip + outRate"]


STAYING, LEAVING = [(1, 3)] * 30, [(1, 2.5)] + [(1, 3)] * 29


@pytest.mark.parametrize(
    ("more", "settings", "conditional", "warns"),
    [
        ({}, {"condname": "y"}, "y", False),
        ({}, {"cond": False, "condname": "y"}, False, False),
        ({"drinking": drinking}, {"cond": True}, "y", False),
        ({"drinking": drinking}, {"cond": True, "condvarno": 2}, "drinking", False),
        ({"drinking": drinking}, {"cond": True, "condvarno": 2, "condname": "y"}, "y", False),
        ({"drinking": drinking}, {"condname": "drinking"}, False, True),
        ({"drinking": drinking}, {"condvarno": 2}, False, True),
        ({"spells": sienaCompositionChange(LEAVING)}, {"cond": True}, False, True),
        ({"spells": sienaCompositionChange(STAYING)}, {}, False, False),
    ],
)
def test_conditioning(asked, recwarn, more, settings, conditional, warns):
    call = asked(None, data=sienaDataCreate(**more, y=y), **settings)
    assert call["conditional"] == conditional
    assert any("unconditional" in str(warning.message) for warning in recwarn) == warns


def test_groups_keep_their_names_even_in_a_saved_fit(tmp_path):
    parts = {"north": waves[:2], "Data1": waves}
    groups = sienaGroupCreate({k: sienaDataCreate(y=sienaDependent(w)) for k, w in parts.items()})
    fit(None, data=groups).save(tmp_path / "ans.zip")
    ans = sl.load(tmp_path / "ans.zip")

    def ties(group, **settings):
        return sienaGOF(ans, np.sum, groupName=group, iterations=5, **settings).observed.item()

    counts = [wave.sum() for wave in waves]
    assert ties("north") == ties(1) == counts[1]
    assert ties("Data1") == sum(counts[1:]) and ties("Data1", period=2) == counts[2]
    with pytest.raises(sl.ModelError, match="one of 'north', 'Data1'"):
        ties("south")
    with pytest.raises(sl.ModelError, match="from 1 to 1 in this group"):
        ties("north", period=2)


def test_a_function_of_ones_own_gets_the_further_keywords(free):
    def above(ties, levls, margin):
        return [(ties.sum(axis=1) > level + margin).sum() for level in levls]

    gof = sienaGOF(free, above, period=1, iterations=5, levls=[1, 2], margin=1)
    assert list(gof.observed) == above(waves[1], [1, 2], 1) and "above" in gof.summary()
    with pytest.raises(sl.ModelError, match="one argument for each variable"):
        sienaGOF(free, lambda i, data, sims: 0)
    with pytest.raises(sl.ModelError, match="needs varName"):
        sienaGOF(free, lambda i, data, sims, period, groupName, varName: 0)
    with pytest.raises(sl.ModelError, match="Did you mean 'levls'"):
        sienaGOF(free, OutdegreeDistribution, levels=[1, 2])


def test_a_statistic_that_is_sometimes_undefined_warns(free, recwarn):
    def halves(ties):
        return {"ties": ties.sum(), "half": np.nan if ties.sum() % 4 else ties.sum() / 2}

    quiet = sienaGOF(free, halves, period=1, iterations=40, giveNAWarning=False)
    assert not recwarn
    undefined = quiet.simulated.ties % 4 > 0
    with pytest.warns(sl.SienaLikeWarning, match=f"'half' is missing.* {undefined.sum()} of 40"):
        gof = sienaGOF(free, halves, period=1, iterations=40)
    assert 0 < undefined.sum() < 40 and np.isnan(gof.p_value) and "no p-value" in gof.summary()
    assert gof.tidy()["mean"][1] == pytest.approx(gof.simulated.ties[~undefined].mean() / 2)
    assert "no p-value" in gof.plot().axes[0].get_title()


def test_a_time_test_by_numbers_names_its_effects(free):
    with pytest.warns(sl.SienaLikeWarning, match="stands for 'recip'"):
        assert sienaTimeTest(sienaFit=free, effects=2).df == 1
    with pytest.raises(sl.ModelError, match="basic rate"):
        sienaTimeTest(fit(default, cond=False), effects=[3, 4])


@pytest.mark.r
def test_a_fixed_effect_with_prevans_agrees_with_rsiena(tmp_path):
    for k, wave in enumerate(waves):
        np.savetxt(tmp_path / f"{k}.txt", wave)
    script = """library(RSiena)
    ties <- sapply(0:2, function(k) as.matrix(read.table(paste0(k, ".txt"))), simplify = "array")
    d <- sienaDataCreate(y = sienaDependent(unname(ties)))
    e <- includeEffects(getEffects(d), transTrip)
    run <- function(...) siena07(sienaAlgorithmCreate(seed = 1), data = d, batch = TRUE, ...)
    free <- run(effects = e)
    held <- run(effects = includeEffects(e, transTrip, fix = TRUE), prevAns = free)
    save(free, held, file = "fits.RData")"""
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, check=True)
    start, theirs = (readSienaFit(tmp_path / "fits.RData", name) for name in ("free", "held"))
    ours = fit(includeEffects(default, "transTrip", fix=True), start)
    assert ours.theta.iloc[2] == pytest.approx(theirs.theta.iloc[2], rel=1e-12)
    assert (abs(ours.params - theirs.params) / theirs.bse).max() < 0.35
