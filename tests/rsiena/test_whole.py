"""RSiena's newer names, its table of effects, its simulations and its auxiliary functions."""

import json
import subprocess

import numpy as np
import pandas as pd
import pytest

import siena_like as sl
from siena_like import rsiena as rs
from siena_like.errors import ModelError

pytestmark = pytest.mark.filterwarnings("ignore:.*stands? for")

classroom = sl.datasets.load("classroom")
waves = np.moveaxis(classroom.networks["friendship"].to_numpy(), 0, 2)
drinks = classroom.attributes["drinking"].values
sex = rs.coCovar(classroom.attributes["gender"].values)
data = rs.sienaDataCreate(y=rs.sienaDependent(waves), sex=sex)
both = rs.sienaDataCreate(y=rs.sienaDependent(waves), z=rs.sienaDependent(drinks), sex=sex)
ONLY = {"nsub": 0, "simOnly": True, "cond": False, "seed": 1}


def effects(*names, on=data):
    myeff = rs.getEffects(on)
    return rs.includeEffects(myeff, *names, verbose=False) if names else myeff


def given(on=data):
    myeff = effects(on=on)
    myeff.initialValue[myeff.basicRate] = 3
    myeff.initialValue[myeff.include & (myeff.shortName == "density")] = -1.5
    if on is both:
        myeff[myeff.include & (myeff.shortName == "linear"), "initialValue"] = 0.2
    return myeff


@pytest.fixture(scope="module")
def ans():
    myeff = rs.set_effect(effects("transTrip"), "sameX", covar1="sex", verbose=False)
    myeff = rs.set_effect(myeff, "cycle3", fix=True, test=True, verbose=False)
    myeff = rs.set_effect(myeff, "outAct", fix=True, verbose=False)
    return rs.siena(data, myeff, control_algo=rs.set_algorithm_saom(seed=1))


def test_the_new_names_build_the_same_model():
    new = rs.make_data_rsiena(
        y=rs.as_dependent_rsiena(waves),
        a=rs.as_covariate_rsiena(drinks[:, 0]),
        b=rs.as_covariate_rsiena(drinks),
        c=rs.as_covariate_rsiena(waves[:, :, 0], "oneMode"),
        d=rs.as_covariate_rsiena(waves[:, :, :2], "oneMode", centered=False),
    )
    variables = {**new.attributes, **new.dyadic}
    assert [variables[name].changing for name in "abcd"] == [False, True, False, True]
    myeff = rs.set_effect(rs.make_specification(new), ["egoX", "altX"], covar1="a", verbose=False)
    myeff = rs.set_interaction(myeff, ["X", "recip"], covar1=["c", ""], verbose=False)
    assert myeff.formulas == ["y ~ density + recip + egoX(a) + altX(a) + X(c):recip"]
    model, algorithm = rs.set_model_saom(MaxDegree={"y": 20}), rs.set_algorithm_saom(seed=3)
    old = rs.siena07(
        rs.sienaModelCreate(None, "x", {"y": 20}, seed=3), True, data=data, effects=None
    )
    assert rs.siena(data, None, model, algorithm).theta.equals(old.theta)
    with pytest.raises(ModelError, match="stands for one of set_model_saom"):
        rs.siena(data, None, algorithm)
    with pytest.raises(ModelError, match="one short name at a time"):
        rs.set_effect(myeff, ["egoX", "altX"], covar1="a", include=False)


def test_rsienas_tests_are_the_fits_own(ans):
    names = ["transTrip", "sameX(sex)"]
    joint = ans.wald_test(names).statistic
    assert rs.Multipar_RSiena(ans, *names).statistic == pytest.approx(joint)
    assert rs.test_parameter(ans, tested=[3, 4]).statistic == pytest.approx(joint)
    assert rs.test_parameter(ans, tested=np.eye(6)[2:4]).statistic == pytest.approx(joint)
    same = ans.wald_test("transTrip = sameX(sex)").statistic
    assert rs.test_parameter(ans, "same", 3, 4).statistic == pytest.approx(same)
    assert rs.Wald_RSiena(pd.DataFrame([[1, -1]], columns=names), ans).statistic == pytest.approx(
        same
    )
    assert getattr(rs, "score.Test")(ans).statistic == ans.score_test("cycle3").statistic
    assert rs.score_Test(ans, "outAct").statistic == ans.score_test("outAct").statistic


def test_tables_and_interpretations(ans, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rs.siena.table(ans, type="html")
    assert f"{ans.theta['recip']:.3f}" in (tmp_path / "ans.html").read_text()
    assert f"{ans.theta['recip']:.1f}" in rs.xtable(ans, digits=1)
    table = rs.interpret_selection(ans, data, "y", "sex", as_matrix=True)
    assert table.equals(ans.selection_table("sex"))
    assert rs.interpret_size(ans, data).tidy().equals(ans.importance().tidy())
    with pytest.raises(ModelError, match="not the data of this fit"):
        rs.interpret_size(ans, both)
    gof = rs.test_gof(ans, rs.OutdegreeDistribution, varName="y", iterations=100)
    summary = rs.descriptives(gof, showAll=True)
    np.testing.assert_allclose(summary.loc[["obs", "mean"]].T, gof.tidy()[["observed", "mean"]])


def test_values_and_effects_are_carried_to_other_effects(ans):
    myeff = rs.includeEffects(rs.updateTheta(effects(), ans), "transTrip", verbose=False)
    chosen = myeff[myeff.include]
    assert (
        dict(zip(chosen.term, chosen.initialValue, strict=True))
        == ans.params[list(chosen.term)].to_dict()
    )
    source = rs.setEffect(effects(on=both), "gwespFF", 30, fix=True, initialValue=1, verbose=False)
    source = rs.includeEffects(source, "simX", interaction1="z", verbose=False)
    with pytest.warns(match=r"do not allow 'y: simX\(z\)'"):
        copied = rs.updateSpecification(effects(), source)
    assert copied.formulas == ["y ~ density + recip + fix(gwespFF(p=30), 1)"]


def test_the_effects_are_a_table():
    myeff, before = effects(on=both), effects(on=both).formulas
    kept = myeff.copy()
    myeff[(myeff.shortName == "egoX") & (myeff.type == "eval"), "include"] = True
    myeff.include[(myeff.shortName == "avAlt") & (myeff["type"] == "endow")] = True
    chosen = (myeff.shortName == "gwespFF") & (myeff.type == "eval")
    myeff[chosen, ["include", "parm"]] = [True, 40]
    myeff[chosen,].fix = True
    myeff.initialValue[myeff.fix] = 0.5
    myeff.fix[myeff.basicRate][myeff.name[myeff.basicRate] == "z"] = True
    myeff.initialValue[myeff.basicRate] = [4, 5, 1, 2]
    assert myeff.formulas == [
        "y ~ density + recip + egoX(z) + egoX(sex) + fix(gwespFF(p=40), 0.5)",
        "z ~ linear + quad + endow(avAlt(y)) + fix(rate:period(1), 1) + fix(rate:period(2), 2)",
    ]
    assert kept.formulas == before
    myeff.include = myeff.basicRate
    assert myeff.formulas[0] == "y ~ 0"
    assert len(rs.effectsDocumentation(myeff).query("shortName == 'sameX'")) == 6


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (lambda e: e.__setitem__((9, "include"), True), "do not have RSiena's numbers"),
        (lambda e: e.include.__setitem__(9, True), "do not have RSiena's numbers"),
        (lambda e: e.effectName, "no effectName here"),
        (lambda e: setattr(e, "includ", True), "include"),
        (lambda e: setattr(e, "shortName", "recip"), "which effect a row is"),
        (lambda e: e.include.__setitem__(e.basicRate, False), "always included"),
        (lambda e: e.fix.__setitem__(e.include, "TRUE"), "True or False"),
        (lambda e: e.initialValue.__setitem__(e.include, [1, 2]), "needs 6 values"),
        (lambda e: e.initialValue.__setitem__(e.include, range(6)), "order in RSiena is not known"),
    ],
)
def test_a_line_that_could_reach_another_row_is_refused(line, words):
    myeff = effects("transTrip", "cycle3")
    before = myeff.to_frame()
    with pytest.raises(ModelError, match=words):
        line(myeff)
    assert myeff.to_frame().equals(before)


def test_options_of_published_models_reach_the_fit():
    myeff = rs.setEffect(effects(), "Rate", type="rate", period=2, fix=True, initialValue=7)
    fit = rs.siena07(rs.sienaAlgorithmCreate(cond=False, seed=1), data=data, effects=myeff)
    assert fit.rate.iloc[1] == pytest.approx(7) and np.isnan(fit.vrate.iloc[1])
    with pytest.warns(match="Give cond=False to hold them"):
        fit = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=myeff)
    assert fit.rate.iloc[1] < 6
    alone = rs.sienaDataCreate(z=rs.sienaDependent(drinks, "behavior"), sex=sex)
    fit = rs.siena07(
        rs.sienaAlgorithmCreate(behModelType={"z": 2}, seed=1), data=alone, effects=None
    )
    assert fit.params.equals(
        sl.fit("z ~ quad", alone, "saom", model_type="absorbing", seed=1).params
    )
    change = rs.sienaCompositionChange([(1, 2)] + [(1, 3)] * 29, option=3)
    two = rs.sienaDataCreate(change, a=rs.sienaDependent(waves), b=rs.sienaDependent(waves))
    two = rs.make_constraint(
        rs.make_constraint(two, "a", "b", "disjoint", True), "b", "a", "disjoint"
    )
    assert (two.composition_option, two.constraints) == (3, (("disjoint", "b", "a", False),))


def test_simulation_at_given_values():
    only = rs.siena07(rs.sienaAlgorithmCreate(n3=30, **ONLY), data=both, effects=given(both))
    assert only.theta.to_dict()["y: density"] == -1.5 and only.se.isna().all()
    assert "Nothing was estimated" in only.summary() and "Converged" not in only.summary()
    ties = [[len(run["Data1"]["y"][k]) for k in (1, 2)] for run in only.sims]
    np.testing.assert_array_equal(ties, only.sf2[:, :, 0])
    np.testing.assert_array_equal(only.sf["y: density"], np.sum(ties, 1) - waves[:, :, 1:].sum())
    runs = sl.simulate(only.formulas, both, only.params, 30, seed=1)
    assert (runs[7]["z"][1] == only.sims[7]["Data1"]["z"][2]).all()
    with pytest.raises(ModelError, match="needs a value for 'y: density', 'y: rate"):
        rs.siena07(rs.sienaAlgorithmCreate(**ONLY), data=data, effects=effects())


def test_paths_at_given_values_fill_the_gaps_of_the_waves():
    ties, levels = waves.astype(float), drinks.astype(float)
    ties[:3, :, 1] = ties[4, :, 0] = ties[5, :, 2] = levels[:3, 1:] = np.nan
    gappy = rs.sienaDataCreate(y=rs.sienaDependent(ties), z=rs.sienaDependent(levels))
    algorithm = rs.sienaAlgorithmCreate(n3=6, maxlike=True, **ONLY)
    start = {"y: density": -1.5, "z: linear": 0, "rate[1]": 3, "rate[2]": 3}
    only = rs.siena07(algorithm, data=gappy, effects=effects(on=gappy), prevAns=start)
    assert len(only.sims) == 6 and "Nothing was estimated" in only.summary()
    drawn = set()
    for number, run in enumerate(only.sims, 1):
        for period in (1, 2):
            edges, end = run["Data1"]["y"][period], np.zeros((30, 30))
            end[edges[:, 0] - 1, edges[:, 1] - 1] = 1
            for own, seen in (
                (end, ties[..., period]),
                (run["Data1"]["z"][period], levels[:, period]),
            ):
                assert (own == seen)[~np.isnan(seen)].all()
            drawn.add(end.tobytes())
        steps = only.chain.query(f"chain == {number} and period == 1 and variable == 'z'")
        gains = steps.groupby("ego")["change"].sum().reindex(gappy.actors, fill_value=0)
        np.testing.assert_array_equal(drinks[:, 0] + gains, run["Data1"]["z"][1])
    assert len(drawn) > 6
    values = [[5, 5, -4, 0], [5, 5, 1, 0]]
    one = rs.sienaDataCreate(y=rs.sienaDependent(ties))
    runs = rs.siena07(algorithm, data=one, effects=effects(on=one), thetaValues=values).sims
    sparse, dense = ((run["Data1"]["y"][2][:, 0] == 6).sum() for run in runs)
    assert sparse < dense


def test_the_layout_of_xtable(ans):
    text = rs.xtable(ans, digits=2, align="r|lllp{3cm}c|lrlr", display=[*"sssssesgsf"])
    assert r"\begin{tabular}{|p{3cm}c|r}" in text
    assert f"recip & {ans.theta['recip']:.2e} & ({ans.se['recip']:.2g})" in text
    assert f"recip & {ans.theta['recip']:.0f} &" in rs.xtable(ans, display=["s", "d", "fg"])
    assert (
        rs.xtable(ans, align=["l", "r", "r"])
        == rs.xtable(ans)
        == sl.table(ans, "latex", stars=False)
    )
    for wrong in ({"align": "lr"}, {"align": r"lrr}\input{x"}, {"display": [*"sxf"]}):
        with pytest.raises(ModelError, match=next(iter(wrong))):
            rs.xtable(ans, **wrong)


def test_a_multiplier_changes_the_values_that_are_shown():
    aged = rs.sienaDataCreate(y=rs.sienaDependent(waves), v=rs.coCovar(drinks[:, 0]))
    fit = sl.fit("y ~ recip + simX(v)", aged)
    plain, tenfold = (
        rs.selectionTable(fit, aged, "y", "v", levls=[1, 2], multiplier=k) for k in (1, 10)
    )
    assert list(tenfold.index) == [(10, 10), (10, 20), (20, 10), (20, 20)]
    np.testing.assert_array_equal(plain, tenfold)


def test_each_run_has_its_row_of_theta_values(tmp_path):
    values = np.array([[1e-9, 9, -9, 0], [9, 1e-9, 9, 0]])
    only = rs.siena07(
        rs.sienaAlgorithmCreate(**ONLY), data=data, effects=effects(), thetaValues=values
    )
    (same, fewer), (more, kept) = only.sf2[:, :, 0]
    assert (same, kept) == (waves[:, :, 0].sum(), waves[:, :, 1].sum())
    assert fewer < 10 and more > 250 and len(only.sims[1]["Data1"]["y"][1]) == more
    only.save(tmp_path / "fit")
    assert sl.load(tmp_path / "fit").gof(np.sum, n=2).simulated[0].tolist() == [
        same + fewer,
        more + kept,
    ]
    named = pd.DataFrame(values[:, ::-1], columns=["recip", "density", "rate[2]", "rate[1]"])
    again = rs.siena(data, effects(), None, rs.set_algorithm_saom(thetaValues=named, **ONLY))
    np.testing.assert_array_equal(again.sf2, only.sf2)


@pytest.mark.parametrize("kind", ["co-evolution", "conditional", "undirected", "pairwise"])
def test_a_chain_leads_from_the_start_to_the_simulated_end(kind):
    x = waves if kind.startswith("co") else np.maximum(waves, waves.transpose(1, 0, 2))
    own = both if kind == "co-evolution" else rs.sienaDataCreate(y=rs.sienaDependent(x))
    options = ONLY | {"cond": kind == "conditional", "modelType": 6 if kind == "pairwise" else None}
    algorithm = rs.sienaAlgorithmCreate(n3=3, **options)
    only = rs.siena07(algorithm, data=own, effects=given(own), returnChains=True)
    for (run, k), steps in only.chain.groupby(["chain", "period"]):
        ties, levels = x[:, :, k - 1].copy(), drinks[:, k - 1].copy()
        assert steps.time.is_monotonic_increasing and 0 < steps.time.min() < steps.time.max() <= 1
        for step in steps[steps.change != 0].itertuples():
            if step.variable == "z":
                levels[step.ego] += step.change
                continue
            ties[step.ego, step.alter] += step.change
            if not kind.startswith("co"):
                ties[step.alter, step.ego] += step.change
        end = only.sims[run - 1]["Data1"]
        assert sorted(end["y"][k][:, :2].tolist()) == (np.argwhere(ties) + 1).tolist()
        assert (levels == end.get("z", {k: levels})[k]).all() and (steps.change == 0).any()


def assert_auxiliary_functions_agree(recorder, recorded):
    (panel,) = recorder("gof")["fit"]().data
    run = {"friendship": {}, "clubs": {}, "drink": {}}
    for name, k in ((name, k) for name in run for k in (1, 2)):
        run[name][k] = np.reshape(recorded[f"sims/{k}/{name}"], -1 if name == "drink" else (-1, 3))
    calls = {
        "mixedTriadCensus": [["friendship", "clubs"]],
        "dyadicCov": ["friendship", panel.dyadic["near"].to_numpy()],
        "egoAlterCombi": [["friendship", "drink"]],
        "egoAlterCovarComb": ["friendship", panel.attributes["sex"].values],
        **dict.fromkeys(("IndegreeDistribution", "TriadCensus"), ["friendship"]),
        **dict.fromkeys(("BehaviorDistribution", "behaviorExtraction"), ["drink"]),
        "sparseMatrixExtraction": ["friendship"],
    }
    for key, theirs in recorded.items():
        which, k, name = key.split("/")
        if which != "sims":
            place = None if which == "data" else 0, {"Data1": panel}, [{"Data1": run}], int(k)
            ours = getattr(rs, name)(*place, "Data1", *calls[name])
            ours = np.flatnonzero(ours.toarray()) + 1 if name.startswith("sparse") else ours
            np.testing.assert_array_equal(ours, np.array(theirs, float), err_msg=key)


def test_auxiliary_functions_equal_rsienas_on_its_own_simulation(recorder):
    recorded = json.loads(recorder("gof")["RECORD"].read_text())
    assert len(recorded) == 42
    assert_auxiliary_functions_agree(recorder, recorded)


@pytest.mark.r
@pytest.mark.slow
def test_auxiliary_functions_equal_a_live_rsienas(recorder):
    assert_auxiliary_functions_agree(recorder, recorder("gof")["ask_r"]())


def test_a_function_in_rsienas_form_gives_the_built_in_test(ans):
    def degrees(i, data, sims, period, groupName, varName, levls=range(9)):
        graph = rs.networkExtraction(i, data, sims, period, groupName, varName)
        return {k: sum(degree <= k for _, degree in graph.in_degree) for k in levls}

    own, built_in = (
        rs.sienaGOF(ans, f, varName="y", levls=[1, 3], iterations=40, join=False)
        for f in (degrees, rs.IndegreeDistribution)
    )
    np.testing.assert_array_equal(own.simulated, built_in.simulated)
    assert own.p_value.equals(built_in.p_value)
    by_sex = rs.sienaGOF(ans, rs.egoAlterCovarComb, varName="y", covar=sex.values, iterations=40)
    assert by_sex.p_value == ans.gof("ego_alter", n=40).p_value


@pytest.mark.r
@pytest.mark.slow
def test_the_table_and_the_settings_beside_a_live_rsiena(tmp_path):
    script = """library(RSiena)
    y <- sienaDependent(array(c(s501, s502), c(50, 50, 2)))
    z <- sienaDependent(s50a[, 1:2], "behavior")
    w <- sienaDependent(array(c(s501 * s503, s502 * s503), c(50, 50, 2))); v <- coCovar(s50s[, 1])
    d <- sienaDataCreate(y, w, z, v)
    write.csv(Filter(is.atomic, as.list(getEffects(d))), "effects.csv")
    d <- sienaDataConstraint(sienaDataConstraint(d, y, w, "higher"), w, y, "atLeastOne", TRUE)
    saveRDS(d, "one.rds"); saveRDS(sienaGroupCreate(list(d, d)), "two.rds")
    saveRDS(sienaDataCreate(z, v), "alone.rds")"""
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, check=True)
    one, (two, _), alone = (sl.read_panel(tmp_path / f"{n}.rds") for n in ("one", "two", "alone"))
    by_hand = ("higher", "y", "w", False), ("at least one", "y", "w", True)
    assert one.constraints == two.constraints == by_hand
    assert rs.getEffects(alone).formulas == ["z ~ linear + quad"]
    keys = ["name", "shortName", "type", "interaction1", "interaction2"]
    theirs = pd.read_csv(tmp_path / "effects.csv", keep_default_na=False).reset_index()
    myeff = rs.getEffects(one)
    rows = myeff.to_frame().assign(place=[str(rs.table._place(e)) for e in myeff._table()._entries])
    rows = rows.merge(theirs.drop_duplicates(keys), on=keys)
    assert len(rows) > 500 and rows.include_x.equals(rows.include_y)
    spans = rows.groupby(["name", "place"], sort=False)["index"].agg(["min", "max"])
    assert (spans["max"].to_numpy()[:-1] < spans["min"].to_numpy()[1:]).all(), spans
