"""The less usual arguments, against the answers of validation/recorded/record_options.R."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like import rsiena as rs
from siena_like.results.gof.auxiliary import Auxiliary
from siena_like.results.gof.result import GoodnessOfFit, mahalanobis_test
from siena_like.results.gof.variants import one_step_distances

THEIRS = json.loads((Path(__file__).parents[2] / "validation/recorded/options.json").read_text())
CLASSROOM = sl.datasets.load("classroom")
WAVES = list(CLASSROOM.networks["friendship"].to_numpy())
DATA = rs.sienaDataCreate(friendship=rs.sienaDependent(WAVES))
PLAIN = rs.includeEffects(rs.getEffects(DATA), "transTrip", verbose=False)
INDEGREES = {"auxiliaryFunction": rs.IndegreeDistribution, "varName": "friendship"}
INDEGREES |= {"levls": range(1, 5), "iterations": 400}


def run(effects, data=DATA, more=None, **settings):
    algorithm = rs.sienaAlgorithmCreate(**{"seed": 1, "cond": False} | settings)
    return rs.siena07(algorithm, data=data, effects=effects, **more or {})


@pytest.fixture(scope="module")
def fit():
    return run(rs.setEffect(PLAIN, "outAct", fix=True, test=True, verbose=False), n3=5000)


def test_distances_after_one_step(fit):
    theirs = {name: np.array(values, float) for name, values in THEIRS["one_step"].items()}
    arrays = {k: np.roll(theirs[k], -2, axis=-1) for k in ("statistics", "scores", "targets")}
    same = replace(fit, estimate=replace(fit.estimate, arrays=arrays))  # with the rates last
    tested, runs = [fit.estimate.names[3]], (theirs["observed"], theirs["simulated"])
    table = one_step_distances(same, tested, [1, 2], *runs)
    now, then = table[[1, 2]].to_numpy()
    assert_allclose(now, theirs["now"], rtol=1e-6)
    # RSiena's derivative is a sum over the 60 runs divided by 60, and ours by 59.
    assert_allclose((now - then) * 60 / 59, theirs["now"] - theirs["then"], rtol=1e-3)


def test_distances_after_one_step_use_the_scores_of_the_same_runs(fit):
    found = rs.sienaGOF(fit, rs.OutdegreeDistribution, varName="friendship", tested=True)
    now, then = found.one_step.total
    assert then < 0.8 * now and "if a term were estimated" in found.summary()


def test_a_list_of_fits_is_summed(fit):
    found = rs.sienaGOF([fit, fit], period=2, **INDEGREES)
    assert found.observed.tolist() == THEIRS["list"]["observed"]
    gap = (found.simulated.mean() - THEIRS["list"]["mean"]) / found.simulated.std()
    assert abs(gap).max() < 4 * (2 / 400) ** 0.5
    apart = rs.sienaGOF([fit, fit], period=2, join=False, **INDEGREES)
    assert apart.observed.sum().tolist() == found.observed.tolist()


def test_two_tails_and_descriptives_of_rsienas_own_runs(fit):
    arrays = (np.array([THEIRS["runs"][part]], float) for part in ("observed", "simulated"))
    found = GoodnessOfFit(Auxiliary("", [1, 2, 3, 4], sum), *arrays, None, (), two_tailed=True)
    assert found.p_value == pytest.approx(THEIRS["two_tailed"])
    table = rs.descriptives(found, center=True, scale=True)
    rows = ~table.index.isin(["max", "min"])  # which RSiena leaves as they were
    assert_allclose(table[rows], np.array(THEIRS["descriptives"])[rows], atol=1e-6)
    one, two = (rs.sienaGOF(fit, twoTailed=two, **INDEGREES).p_value for two in (False, True))
    assert two == pytest.approx(2 * min(one, 1 - one))


def test_the_robust_covariance_passes_over_outliers(fit):
    observed, runs = (np.array(THEIRS["runs"][part], float) for part in ("observed", "simulated"))
    runs[:20, 0] += 40
    assert mahalanobis_test(observed, runs, True)[0] == pytest.approx(THEIRS["robust"], rel=0.1)
    assert mahalanobis_test(observed, runs)[0] != pytest.approx(THEIRS["robust"], rel=0.1)
    assert "robust" in rs.sienaGOF(fit, robust=True, **INDEGREES).summary()
    with pytest.raises(sl.ModelError, match="no robust covariance"):
        rs.sienaGOF(fit, robust=True, **INDEGREES | {"levls": [3, 10]})


def test_time_tests_that_allow_for_the_other_dummies(fit):
    found, plain = (rs.sienaTimeTest(fit, condition=on) for on in (True, False))
    theirs = THEIRS["condition"]
    assert found.statistic == plain.statistic
    assert_allclose(found.table.statistic, theirs["z"], atol=0.15)
    assert_allclose(found.by_term.statistic**0.5, np.sqrt(theirs["terms"]), atol=0.15)
    assert not np.allclose(plain.table.statistic, theirs["z"], atol=0.15)


def test_a_fixed_rate_is_tested():
    settings = {"type": "rate", "period": 2, "initialValue": 6, "fix": True, "test": True}
    found = rs.score_Test(run(rs.setEffect(PLAIN, "Rate", **settings), n3=3000))
    assert found.table.term.tolist() == ["rate[2]"]
    assert found.table.statistic[0] == pytest.approx(THEIRS["rate_test"], abs=0.15)


def test_an_effect_that_is_tested_and_not_fixed_is_estimated():
    with pytest.warns(sl.SienaLikeWarning, match="without fix=True"):
        found = run(rs.includeEffects(PLAIN, "outAct", test=True, verbose=False))
    assert found.se["outAct"] > 0


def test_targets_replace_the_observed_statistics(tmp_path):
    short, theirs = rs.sienaDataCreate(friendship=rs.sienaDependent(WAVES[:2])), THEIRS["targets"]
    found = run(rs.getEffects(short), short, {"targets": theirs["given"]})
    order = ["rate[1]", "density", "recip"]
    assert found.converged and found.targets[order].tolist() == theirs["given"]
    assert (abs(found.theta[order] - theirs["theta"]) < 0.35 * np.array(theirs["se"])).all()
    found.save(tmp_path / "fit.zip")
    assert sl.load(tmp_path / "fit.zip").options["targets"] == found.options["targets"]
    with pytest.raises(sl.ModelError, match="two waves"):
        sl.fit("friendship ~ recip", DATA, "saom", targets={"recip": 60})
    with pytest.raises(sl.ModelError, match="other targets"):
        sl.fit("friendship ~ recip", short, "ml", targets={"recip": 60})


def at_given_values(types, **settings):
    drinking = rs.sienaDependent(CLASSROOM.attributes["drinking"].values, type="behavior")
    data = rs.sienaDataCreate(friendship=rs.sienaDependent(WAVES), drinking=drinking)
    effects = rs.setEffect(rs.getEffects(data), "transTrip", initialValue=0.2, verbose=False)
    for type, x in zip(types, (0.9, 0.5, -0.3), strict=False):
        own = {"type": type, "verbose": False}
        effects = rs.setEffect(effects, "simX", interaction1="drinking", initialValue=x, **own)
        own |= {"name": "drinking", "interaction1": "friendship"}
        effects = rs.setEffect(effects, "avAlt", initialValue=x / 2, **own)
    effects.initialValue[effects.basicRate] = settings.pop("rate", 1)
    effects.initialValue[effects.shortName == "density"] = -2
    effects.initialValue[effects.shortName == "linear"] = 0
    return run(effects, data, nsub=0, simOnly=True, **settings), data


@pytest.mark.filterwarnings("ignore:The table leaves out")
@pytest.mark.parametrize("type", ["endow", "creation"])
def test_tables_with_creation_or_endowment_effects(type):
    given, data = at_given_values(["eval", "endow", "creation"], n3=5)
    names, wishes = ("friendship", "drinking"), {"as_matrix": True, f"include_{type}": True}
    for name, tabulate in ("selection", rs.selectionTable), ("influence", rs.influenceTable):
        whole = tabulate(given, data, *names, **wishes)
        assert_allclose(whole, THEIRS["tables"][type][name], atol=1e-6)
        part = tabulate(given, data, *names, levls=[1, 2], levls_alt=[2, 4, 5], **wishes)
        assert part.shape == ((2, 3) if name == "selection" else (3, 2))
        assert_allclose(part, whole.loc[part.index, part.columns])


def test_change_contributions():
    given, _ = at_given_values(["eval"], n3=400, rate=0.02)
    runs = (given.changeContributions[k]["Data1"][1] for k in range(400))
    firsts = [steps[0] for steps in runs if steps]
    assert {own["variable"] for own in THEIRS["contributions"]} == {"friendship", "drinking"}
    for own in THEIRS["contributions"]:  # RSiena does not say whose ministep it is
        values = np.array(own["values"], float)
        alike = (table for table in firsts if table.attrs["variable"] == own["variable"])
        assert any(np.allclose(table.fillna(0), values, atol=1e-6) for table in alike), own


def test_change_contributions_follow_the_chain():
    given, _ = at_given_values(["eval"], n3=2, rate=3)
    chain, ties = given.chain, WAVES[0].copy()
    chain = chain[(chain.chain == chain.chain.max()) & (chain.period == 1)]
    tables = given.changeContributions[-1]["Data1"][1]
    assert len(tables) == len(chain) > 100
    for table, step in zip(tables, chain.itertuples(), strict=True):
        assert (table.attrs["variable"], table.attrs["ego"] - 1) == (step.variable, step.ego)
        if step.variable == "friendship":
            others = np.arange(30) != step.ego
            assert_allclose(table.loc["density"], (1 - 2 * ties[step.ego]) * others)
            if step.change:
                ties[step.ego, int(step.alter)] += step.change


def test_an_interaction_is_chosen_by_its_terms():
    effects = rs.includeInteraction(PLAIN, "recip", "inPop", verbose=False)
    parts = {"effect1": "inPop", "effect2": "recip", "verbose": False}
    held = rs.setEffect(effects, "unspInt", fix=True, initialValue=0.1, **parts)
    assert held.formulas[0].endswith("fix(recip:inPop, 0.1)")
    with pytest.raises(sl.ModelError, match="RSiena's numbers"):
        rs.setEffect(effects, "unspInt", effect1=14, effect2=60)
    with pytest.raises(sl.ModelError, match="no interaction"):
        rs.setEffect(PLAIN, "unspInt", **parts)


def test_t_ratios_and_a_label_in_tables(fit, tmp_path):
    rs.siena_table(fit, fileName=tmp_path / "fit.tex", tstatPrint=True)
    assert f"{fit.theta['recip'] / fit.se['recip']:.2f}" in (tmp_path / "fit.tex").read_text()
    assert "\\caption{Ties}\n\\label{tab:a}\n" in rs.xtable(fit, "Ties", "tab:a")
    with pytest.raises(sl.ModelError, match="label"):
        rs.xtable(fit, "Ties", "a}\\input{b")


def test_model_types_and_the_offset_reach_the_fit_and_the_script(tmp_path):
    found = run(PLAIN, modelType={"friendship": 8})
    assert found.converged and "model type 8" in str(found.summary())
    assert 'modelType = c("friendship" = 8)' in found.to_r(tmp_path / "a").read_text()
    with pytest.raises(sl.ModelError, match="second step"):
        sl.fit(PLAIN.formulas, DATA, "ml", model_type=8)
    both = rs.sienaDataCreate(ties=rs.sienaDependent([np.maximum(x, x.T) for x in WAVES]))
    found = run(rs.getEffects(both), both, modelType={"ties": 3}, Offset={"ties": 1.5})
    assert 'Offset = c("ties" = 1.5)' in found.to_r(tmp_path / "b").read_text()
    with pytest.raises(sl.ModelError, match="model_type=3"):
        sl.fit("ties ~ density", both, "saom", offset=1)
