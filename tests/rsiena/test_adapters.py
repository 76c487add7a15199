"""The scripts of validation/recorded/record_siena_fits.R, ported line by line."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import siena_like as sl
from siena_like.rsiena import (
    BehaviorDistribution,
    IndegreeDistribution,
    TriadCensus,
    coCovar,
    coDyadCovar,
    getEffects,
    includeEffects,
    includeInteraction,
    includeTimeDummy,
    print01Report,
    readSienaFit,
    setEffect,
    siena07,
    sienaAlgorithmCreate,
    sienaCompositionChange,
    sienaDataCreate,
    sienaDependent,
    sienaGOF,
    sienaGroupCreate,
    sienaNodeSet,
    sienaTimeTest,
    varCovar,
    varDyadCovar,
)

ROOT = Path(__file__).parents[2]
SAVED = ROOT / "validation/recorded/siena_fits.RData"


def read(name):
    return pd.read_csv(ROOT / "data/classroom" / f"{name}.csv", index_col=0)


waves = 1 * (np.dstack([read("friendship_1"), read("friendship_2"), read("friendship_3")]) > 0)
friendship = sienaDependent(waves)
drinking = sienaDependent(read("drinking"), type="behavior")
gender = coCovar(read("pupils")["gender"])
neighbours = coDyadCovar(read("neighbours"))


def network():
    mydata = sienaDataCreate(friendship, gender, neighbours)
    myeff = getEffects(mydata)
    myeff = setEffect(myeff, "gwespFF", parameter=50)
    myeff = includeEffects(myeff, "outAct")
    myeff = includeEffects(myeff, "sameX", interaction1="gender")
    myeff = includeEffects(myeff, "X", interaction1="neighbours")
    myeff = setEffect(myeff, "cycle3", fix=True, test=True, initialValue=-0.1)
    myeff = includeInteraction(myeff, "egoX", "recip", interaction1=["gender", ""])
    myeff = includeTimeDummy(myeff, "density", "recip", timeDummy="2")
    return mydata, myeff, {}


def coevolution():
    mydata = sienaDataCreate(drinking, friendship, gender)
    myeff = getEffects(mydata)
    myeff = includeEffects(myeff, "transTrip", "outAct")
    myeff = includeEffects(myeff, "simX", interaction1="drinking")
    myeff = includeEffects(myeff, "recip", type="endow")
    myeff = includeEffects(myeff, "RateX", type="rate", interaction1="gender")
    myeff = includeEffects(myeff, "totSim", name="drinking", interaction1="friendship")
    return mydata, myeff, {}


def groups():
    def group(which):
        ties = sienaDependent(np.maximum(waves, waves.transpose(1, 0, 2))[:, :, which])
        return sienaDataCreate(ties, gender)

    mydata = sienaGroupCreate([group([0, 1]), group([1, 2])])
    myeff = getEffects(mydata)
    myeff = includeEffects(myeff, "transTriads")
    myeff = includeEffects(myeff, "sameX", interaction1="gender")
    myeff = includeTimeDummy(myeff, "density")
    return mydata, myeff, {"modelType": {"ties": 3}}


@cache
def estimated(script):
    mydata, myeff, settings = script()
    algorithm = sienaAlgorithmCreate(projname=None, seed=1, **settings)
    return siena07(algorithm, data=mydata, effects=myeff, batch=True, returnDeps=True)


@cache
def saved(name):
    return readSienaFit(SAVED, name)


def test_the_effects_object_prints_the_formula():
    assert repr(network()[1]) == (
        "friendship ~ density + density:period(2) + recip + recip:period(2) + gwespFF(p=50) + "
        "outAct + sameX(gender) + X(neighbours) + fix(cycle3, -0.1) + egoX(gender):recip"
    )
    assert coevolution()[1].formulas[1] == "drinking ~ linear + quad + totSim(friendship)"


@pytest.mark.parametrize(
    "script",
    [network, *(pytest.param(script, marks=pytest.mark.slow) for script in (coevolution, groups))],
)
def test_a_ported_script_agrees_with_rsiena(script):
    ours, theirs = estimated(script), saved(script.__name__)
    assert ours.converged and theirs.converged and ours.tconv_max < 0.25
    assert sorted(ours.theta.index) == sorted(name_as_ours(theirs.theta).index)
    expected, errors = name_as_ours(theirs.params), name_as_ours(theirs.bse).dropna()
    assert (abs(ours.params - expected) / errors).max() < 0.35
    assert (ours.bse / errors).dropna().between(0.75, 1.33).all()


def name_as_ours(values):
    return values.rename({"cycle3": "fix(cycle3, -0.1)"})


@pytest.mark.parametrize("script", [network, coevolution, groups])
def test_a_saved_fit_has_the_scripts_terms_and_rsienas_numbers(script):
    fit, answer = saved(script.__name__), sl.read_r(SAVED, script.__name__)

    def terms(formulas):
        return [sorted(formula.replace(" ~ ", " + ").split(" + ")) for formula in formulas]

    assert terms(fit.formulas) == terms(script()[1].formulas)
    free = np.asarray(answer["fixed"]) == 0
    expected = sorted(
        zip(np.asarray(answer["theta"])[free], np.asarray(answer["se"])[free], strict=True)
    )
    found = sorted(zip(fit.theta[fit.se.notna()], fit.se.dropna(), strict=True))
    np.testing.assert_allclose(found, expected)
    if answer["cconditional"][0]:
        np.testing.assert_allclose([fit.rate, fit.vrate], [answer["rate"], answer["vrate"]])


def test_a_saved_fit_goes_into_a_table_and_starts_a_fit():
    theirs = saved("network")
    table = str(sl.table([estimated(network), theirs]))
    assert table.count("egoX(gender):recip") == 1 and f"{theirs.theta['recip']:.3f}" in table
    mydata, myeff, _ = network()
    again = siena07(
        sienaAlgorithmCreate(seed=2, nsub=0), data=mydata, effects=myeff, prevAns=theirs
    )
    assert again.converged and again.options["start"] is theirs
    with pytest.raises(sl.DataError, match="3 sienaFit objects.*network"):
        readSienaFit(SAVED)
    with pytest.raises(sl.ModelError, match="no data"):
        sienaGOF(theirs, IndegreeDistribution)


def test_tests_after_estimation_are_the_fits_own():
    ans = estimated(network)
    assert "Score test" in ans.summary()
    gof = sienaGOF(ans, IndegreeDistribution, varName="friendship", levls=range(6), iterations=200)
    assert gof.p_value == ans.gof("indegree", levels=range(6), n=200).p_value
    census = sienaGOF(ans, TriadCensus, levls=[2, 16], period=2, iterations=50)
    assert list(census.observed.index) == ["012", "300"]
    with pytest.warns(sl.SienaLikeWarning, match="stands for 'outAct'"):
        by_name, by_place = sienaTimeTest(ans, effects=["outAct"]), sienaTimeTest(ans, effects=6)
    assert by_name.statistic == by_place.statistic != ans.time_test("outAct").statistic
    assert sienaTimeTest(ans, excludedEffects="outAct").df == sienaTimeTest(ans).df - 1
    with pytest.raises(sl.ModelError, match="no dependent behaviour"):
        sienaGOF(ans, BehaviorDistribution)


def test_default_effects_are_rsienas():
    two_levels = sienaDependent(1 * (read("drinking") > 3), type="behavior")
    growing = sienaDependent(np.maximum.accumulate(waves, axis=2))
    clubs = sienaDependent(waves[:, :7], type="bipartite", nodeSet=["Actors", "clubs"])
    assert getEffects(sienaDataCreate(growing, clubs, two_levels)).formulas == [
        "growing ~ recip",
        "clubs ~ density",
        "two_levels ~ linear",
    ]


def test_effects_come_out_and_interactions_take_their_parameter():
    start = getEffects(sienaDataCreate(friendship, gender))
    myeff = includeEffects(start, "density", "recip", include=False)
    myeff = setEffect(myeff, "gwespFF", parameter=30, include=False)
    myeff = includeInteraction(myeff, "gwespFF", "recip")
    assert myeff.formulas == ["friendship ~ gwespFF(p=30):recip - 1"]
    myeff = includeInteraction(myeff, "recip", "gwespFF", include=False)
    assert includeEffects(myeff, "density").formulas == ["friendship ~ density"]
    assert start.formulas == ["friendship ~ density + recip"]


def test_settings_reach_the_estimator(monkeypatch):
    given, ans = {}, estimated(network)
    monkeypatch.setattr("siena_like.api.fit", lambda *_, **options: given.update(options) or ans)
    mydata = sienaDataCreate(friendship, drinking)
    myeff = setEffect(getEffects(mydata), "recip", initialValue=2)
    myeff = setEffect(myeff, "Rate", type="rate", name="drinking", period=2, initialValue=1.5)
    algorithm = sienaAlgorithmCreate(
        MaxDegree={"friendship": 9}, n3=3000, cond=True, condvarno=2, seed=5, firstg=0.1
    )
    siena07(algorithm, data=mydata, effects=myeff, useCluster=True, nbrNodes=3)
    assert given == {
        "seed": 5,
        "conditional": "drinking",
        "max_degree": {"friendship": 9},
        "n_simulations": 3000,
        "n_jobs": 3,
        "start": {"friendship: recip": 2, "drinking: rate[2]": 1.5},
    }


def test_data_objects_become_a_panel(tmp_path):
    sets = ["pupils", "clubs"]
    data = sienaDataCreate(
        sienaCompositionChange([(1.5, 3)] + [(1, 3)] * 29, nodeSet="pupils"),
        member=sienaDependent(waves, type="bipartite", nodeSet=sets),
        fee=coCovar(range(30), nodeSet="clubs", centered=False),
        drinks=varCovar(read("drinking"), nodeSet="pupils"),
        near=varDyadCovar(waves, nodeSets=sets),
        nodeSets=[sienaNodeSet(30, "pupils"), sienaNodeSet(30, "clubs")],
    )
    fee, drinks = data.attributes.values()
    assert (fee.node_set, fee.centered, drinks.node_set) == ("member", False, "actors")
    assert np.array_equal(drinks.values, read("drinking").iloc[:, :2])
    assert np.array_equal(data.dyadic["near"].to_numpy(), np.moveaxis(waves, 2, 0)[:2])
    assert data.presence[0] == (1.5, 3)
    print01Report(data, modelname=tmp_path / "clubs")
    assert "Jaccard" in (tmp_path / "clubs.txt").read_text()


def test_a_network_is_undirected_only_if_it_is_in_every_group():
    symmetric = sienaDataCreate(net=sienaDependent(np.maximum(waves, waves.transpose(1, 0, 2))))
    both = sienaGroupCreate([symmetric, sienaDataCreate(net=friendship)])
    assert [data.networks["net"].kind for data in (symmetric, *both)] == [
        "undirected",
        "directed",
        "directed",
    ]


def effects():
    return getEffects(sienaDataCreate(friendship, gender))


def run(myeff, **settings):
    return siena07(
        sienaAlgorithmCreate(**settings), data=sienaDataCreate(friendship, gender), effects=myeff
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sienaDependent(waves, type="bipartite"), "two names"),
        (lambda: sienaCompositionChange([(1, 3)], option=4), "option"),
        (lambda: sienaDataCreate(sienaDependent(waves)), "has no name"),
        (lambda: sienaDataCreate(friendship, waves), "'waves' is a ndarray"),
        (lambda: sienaDataCreate(friendship, x=coCovar([1], nodeSet="clubs")), "node set 'clubs'"),
        (lambda: sienaDataCreate(friendship, nodeSets=[sienaNodeSet(31)]), "30 nodes, not 31"),
        (lambda: sienaDataCreate(friendship, x=varCovar(np.ones((30, 1)))), "each of the 2"),
        (lambda: sienaAlgorithmCreate(maxlike=True, cond=True), "cannot be conditional"),
        (lambda: sienaAlgorithmCreate(gmm=True, maxlike=True), "two estimators"),
        (lambda: sienaAlgorithmCreate(behModelType={"drinking": 3}), "behModelType"),
        (lambda: sienaAlgorithmCreate(Offset=[1, 0]), "Offset"),
        (lambda: sienaAlgorithmCreate(maxDegree=3), "no argument 'maxDegree'"),
        (lambda: includeEffects(effects(), "transTripp"), "Did you mean 'transTrip'"),
        (lambda: includeEffects(effects(), "cycl3", include=False), "Did you mean 'cycle3'"),
        (lambda: includeEffects(effects(), "recip + cycle3"), "Unknown effect"),
        (lambda: includeEffects(effects(), "egoX", interaction1="sex"), "Unknown variable"),
        (lambda: includeEffects(effects(), "outRate"), "needs type='rate'"),
        (lambda: includeEffects(effects(), "quad", name="gender"), "not a dependent variable"),
        (lambda: includeInteraction(effects(), "transTrip", "inPop"), "cannot interact"),
        (lambda: includeTimeDummy(effects(), "recip", timeDummy="3"), r"some of \[1, 2\]"),
        (lambda: setEffect(effects(), "gwespFF", parameter=0.69), "whole numbers"),
        (lambda: setEffect(effects(), "Rate", type="rate", include=False), "always included"),
        (lambda: run(setEffect(effects(), "Rate", type="rate"), nsub=0, cond=False), "positive"),
    ],
)
def test_what_is_wrong_or_unsupported_is_an_error(call, message):
    with pytest.raises(sl.SienaLikeError, match=message):
        call()
