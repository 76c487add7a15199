import numpy as np
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like.results.interpretation.uncertainty import summarised

NO_RECIP = {"no recip": {"params": {"recip": 0}}}


def mutual(state):
    return (state["friendship"] * state["friendship"].T).sum()


def test_means_are_those_of_the_simulations(saom, classroom):
    found = saom.scenarios(NO_RECIP, mutual, n=200, draws=0, waves=4)
    table = found.tidy().set_index(["scenario", "wave"])
    runs = saom.simulate(200, seed=1, params={"recip": 0}, chained=True, waves=4)
    own = np.array([[mutual({"friendship": x}) for x in run["friendship"]] for run in runs])
    row = table.loc["no recip"]
    assert (abs(row["estimate"] - own.mean(axis=0)) < 4 * np.sqrt(2) * row["mc_error"]).all()
    assert_allclose(row["conf_high"] - row["estimate"], 1.96 * row["mc_error"], rtol=1e-3)
    assert_allclose(found.simulated.loc["no recip"].mean(), row["estimate"])
    waves = classroom.networks["friendship"].to_numpy()
    assert found.observed["mutual"].tolist() == [mutual({"friendship": x}) for x in waves]
    assert_allclose(
        found.contrasts()["estimate"], row["estimate"] - table.loc["fitted", "estimate"]
    )


def test_intervals_have_the_spread_of_the_parameters_and_not_the_noise():
    random = np.random.default_rng(1)
    point = 3 * random.standard_normal((2000, 1))
    drawn = random.standard_normal((2000, 1, 1)) + 3 * random.standard_normal((2000, 5, 1))
    found = summarised(point, drawn, 0.05, False)
    assert found["std_error"] == pytest.approx(1, abs=0.15)  # with the noise it would be 1.67
    assert found["conf_high"] - found["conf_low"] == pytest.approx(3.92, abs=0.7)


def test_an_interval_reflects_the_error_of_a_parameter(cases, classroom):
    fit = cases.fit_at({"friendship": {"density": -1.5, "recip": 1.5}}, classroom)
    fit.estimate.covariance[:] = np.diag([0, 0.3**2, 0, 0])
    ends = {f"{z}": {"params": {"recip": 1.5 + z * 0.3}} for z in (-1.96, 1.96)}
    table = fit.scenarios(ends, mutual, n=400, draws=100, waves=2).tidy()
    bounds = table.loc[0, ["conf_low", "conf_high"]].tolist()
    # A 2.5% point of 100 draws has an error of 0.27 standard errors.
    assert_allclose(bounds, table["estimate"][1:], atol=table["std_error"][0])
    assert (table["std_error"][1:] < 0.4 * table["std_error"][0]).all()


def test_the_outcome_sees_the_data_of_its_scenario(cases):
    x = (np.random.default_rng(0).random((3, 9, 9)) < 0.3) * (1 - np.eye(9))
    attributes = {"kind": ["a", "b", None] * 3, "age": np.c_[np.ones(9), np.full(9, 2)]}
    groups = [sl.Panel({"y": x}, attributes, {"near": k * x[0]}) for k in (1, 3)]
    fit = cases.fit_at({"y": {"density": -1}}, groups)

    def seen(state):
        assert list(state) == ["y", "kind", "age", "near"]
        figures = {"b": (state["kind"] == "b").sum(), "age": state["age"].mean()}
        return figures | {"near": np.nanmax(state["near"]), "nodes": len(state["y"])}

    changed = {"all b": {"data": [{"kind": ["b"] * 9}] * 2}}
    found = fit.scenarios(changed, seen, n=2, draws=0, output="networkx")
    assert found.tidy()["estimate"].tolist() == [3, 3, 2, 2, 2, 2, 9, 9, 9, 9, 2, 2, 2, 2, 9, 9]
    assert found.observed["age"].tolist() == [1, 2, 2]


def test_contrasts_and_the_plot(saom):
    found = saom.scenarios(NO_RECIP | {"same": {}}, n=20, draws=40)
    table = found.contrasts({"nothing": {"same": 1, "fitted": -1}, "half": {"no recip": 0.5}})
    assert (table.loc[:3, ["estimate", "std_error", "conf_low"]] == 0).all(axis=None)
    assert_allclose(table["estimate"][4:], found.tidy()["estimate"][4:8] / 2)
    first, second = found.plot().axes
    assert second.get_ylabel() == "mean of drinking"
    assert_allclose(first.lines[1].get_ydata(), found.tidy()["estimate"][4:6])
    assert "40 draws" in found.summary()
    with pytest.raises(sl.ModelError, match="A scenario"):
        found.contrasts({"a": {"sane": 1}})
    with pytest.raises(sl.ModelError, match="Give weights as"):
        found.contrasts({"same": 1})


def test_bad_scenarios_and_outcomes_are_refused(saom):
    for scenarios, outcome, message in [
        ([{"params": {}}], None, "a name"),
        ({"a": {"recip": 0}}, None, "may hold 'params' and 'data'"),
        ({"fitted": {"params": {"recip": 0}}}, None, "another name"),
        ({}, "density", "is a function"),
        ({}, lambda state: state["drinking"], "must give a number"),
        ({}, lambda state: {state["friendship"].sum(): 1}, "same names"),
    ]:
        with pytest.raises(sl.ModelError, match=message):
            saom.scenarios(scenarios, outcome, n=2, draws=0)
    with pytest.warns(sl.SienaLikeWarning, match="not finite"):
        saom.scenarios({}, lambda s: np.inf if s["friendship"].sum() % 2 else 1, n=9, draws=0)


def test_a_doubtful_effect_stays_doubtful():
    """One draw in twenty is below 0, and runs with the same seeds differ less near 0."""
    random = np.random.default_rng(1)
    effects = 1.645 + random.standard_normal((4000, 1, 1))
    drawn = effects + 2 * np.sqrt(abs(effects)) * random.standard_normal((4000, 5, 1))
    found = summarised(1.645 + 2.5 * random.standard_normal((4000, 1)), drawn, 0.05, False)
    assert found["conf_low"] < 0
    assert found["p_value"] == pytest.approx(0.1, abs=0.04)
