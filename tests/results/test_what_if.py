from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import siena_like as sl
from siena_like.estimators.saom import assumed
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.batches import draw_seeds

N = 20
VALUES = {"density": -1.5, "recip": 1.5, "rate": 3}


def network(seed, n=N, density=0.12):
    return (np.random.default_rng(seed).random((n, n)) < density) * (1 - np.eye(n))


def ties(runs, name="y", period=-1):
    return np.array([run[name][period].sum() for run in runs])


def assert_same_mean(first, second):
    error = np.sqrt(first.var() / len(first) + second.var() / len(second))
    assert abs(first.mean() - second.mean()) < 4 * error


def test_a_chained_period_is_the_plain_one_from_that_start():
    """To the bit, with effects that read the start, on a coding that does not depend on it."""
    formulas = ["y ~ recip + transTrip + outPop(p=0) + sameX(z)", "z ~ indeg(y)"]
    values = {"density": -1.5, "recip": 1.5, "transTrip": 0.2, "outPop(p=0)": -0.1}
    values |= {"sameX(z)": 0.5, "linear": -0.2, "indeg(y)": 0.1, "y: rate": 3, "z: rate": 0.3}
    z = np.arange(N) % 5
    start = {"attributes": {"z": z}, "waves": 3, "seed": 5}
    runs = sl.simulate(formulas, network(1), values, 4, **start)
    model = assumed.of_values(formulas, network(1), values, 3, start)
    for run, seeds in zip(
        runs, draw_seeds(np.random.default_rng(5), 4, model.process), strict=True
    ):
        behaviour = sl.Attribute(np.c_[run["z"][0], z], allow_only=False)
        panel = sl.Panel({"y": sl.Network([run["y"][0]] * 2, allow_only=False)}, {"z": behaviour})
        process = Process(formulas, [panel], {"conditional": False})
        theta = assumed.theta_of(process, values)
        (plain,) = Simulator(process, 1).ends(theta, seeds[None, 1:])
        assert_array_equal(run["y"][1], plain["y"][0].toarray())
        assert_array_equal(run["z"][1], plain["z"][0])


def test_two_periods_are_one_of_twice_the_rate():
    two = sl.simulate("y ~ recip", network(1, density=0.4), VALUES, 400, waves=3, seed=1)
    one = sl.simulate("y ~ recip", network(1, density=0.4), VALUES | {"rate": 6}, 400, seed=2)
    assert_same_mean(ties(two), ties(one))
    assert ties(two, period=0).mean() > ties(two).mean() + 10


def test_every_form_of_a_start_gives_the_same_run():
    x = network(1)
    starts = [x, [x], sl.Network(x), {"y": x}, pd.DataFrame(x)]
    ends = [sl.simulate("y ~ recip", start, VALUES, seed=1)[0]["y"][0] for start in starts]
    assert all(np.array_equal(end, ends[0]) for end in ends)
    assert (ends[0] > x).any()
    assert (ends[0] < x).any()


def test_two_empty_networks_do_not_hold_each_other_back():
    empty = sl.Network(np.zeros((N, N)), "directed")
    values = {"a: density": -1, "b: density": -1, "a: rate": 2, "b: rate": 2}
    (run,) = sl.simulate(["a ~ 1", "b ~ 1"], {"a": empty, "b": empty}, values, seed=1)
    assert (run["a"][0] > run["b"][0]).any()
    assert (run["a"][0] < run["b"][0]).any()


def test_a_simulated_panel_gives_back_its_parameters(tmp_path):
    start = network(2, 60, 0.05)
    (panel,) = sl.simulate("y ~ recip", start, VALUES, waves=4, seed=1, output="panel")
    fit = sl.fit("y ~ recip", panel, "saom", seed=1)
    assert_array_equal(panel.networks["y"].to_numpy()[0], start)
    truth = [VALUES[term.partition("[")[0]] for term in fit.params.index]
    assert (abs(fit.params - truth) < 3.5 * fit.bse).all()
    fit.save(tmp_path / "a.fit")
    assert sl.load(tmp_path / "a.fit").simulate(output="panel", waves=6)[0].n_waves == 6


def test_panels_show_the_chained_runs(saom, classroom):
    panel = saom.simulate(2, seed=1, output="panel", waves=5)[1]
    run = saom.simulate(2, seed=1, chained=True, waves=5)[1]
    assert_array_equal(panel.networks["friendship"].to_numpy()[1:], run["friendship"])
    assert_array_equal(panel.attributes["drinking"].values.T[1:], run["drinking"])
    assert list(panel.actors) == list(classroom.actors)
    assert set(panel.attributes) == set(classroom.attributes)


def test_a_forecast_begins_at_the_last_wave(saom, classroom):
    still = {"friendship: rate": 0, "drinking: rate": 0}
    waves = classroom.networks["friendship"].to_numpy()
    (run,) = saom.simulate(waves=5, params=still)
    for end, start in zip(run["friendship"], waves[[0, 1, 2, 2]], strict=True):
        assert_array_equal(end[~np.isnan(start)], start[~np.isnan(start)])


def test_other_parameters_are_those_of_a_model_with_these_values(saom, classroom):
    changed = saom.simulate(3, seed=1, params={"recip": 0, "fix(cycle3, 0)": -0.5})
    values = dict(saom.params) | {"friendship: recip": 0, "friendship: cycle3": -0.5}
    del values["friendship: fix(cycle3, 0)"]
    formulas = ["friendship ~ recip + transTrip + cycle3", "drinking ~ quad"]
    plain = sl.simulate(formulas, classroom, values, 3, seed=1)
    assert_array_equal([r["friendship"] for r in changed], [r["friendship"] for r in plain])


@pytest.fixture(scope="module")
def with_covariates():
    random = np.random.default_rng(0)
    attributes = {"age": random.normal(size=N), "kind": np.array(["a", "b"] * (N // 2))}
    waves = [network(1), network(2)]
    panel = sl.Panel({"y": waves}, attributes, {"near": random.random((N, N))})
    formula = "y ~ fix(egoX(age), 0.5) + fix(altX(kind), 0.4) + fix(X(near), 0.3)"
    return sl.fit(formula, panel, "pseudo"), panel


def test_an_intervention_is_not_centred_away(with_covariates):
    fit, panel = with_covariates
    age, near = panel.attributes["age"].values, panel.dyadic["near"].to_numpy()
    for changes, same_as in [
        ({"age": age + 2}, {"density": fit.params["density"] + 1.0}),
        ({"near": near + 2}, {"density": fit.params["density"] + 0.6}),
        ({"kind": ["b"] * N}, {"density": fit.params["density"] + 0.2, "fix(altX(kind), 0.4)": 0}),
    ]:
        changed = fit.simulate(3, seed=1, data=changes)
        expected = fit.simulate(3, seed=1, params=same_as)
        assert_array_equal([run["y"] for run in changed], [run["y"] for run in expected])


def test_data_that_the_model_cannot_read_are_refused(with_covariates, saom):
    fit, panel = with_covariates
    for data, message in [
        ({"kind": ["a", "c"] * (N // 2)}, "no code for the category 'c'"),
        ({"kind": np.arange(N)}, "is text in one"),
        ({"aeg": np.arange(N)}, "no variable 'aeg'"),
        (sl.Panel({"y": panel.networks["y"]}), "age"),
        ({"y": sl.Network(np.zeros((N, N)), "undirected")}, "directed|undirected"),
    ]:
        with pytest.raises(sl.SienaLikeError, match=message):
            fit.simulate(data=data)
    with pytest.raises(sl.DataError, match="runs from 1 to 5"):
        saom.simulate(data={"drinking": np.full(30, 7)})
    (run,) = saom.simulate(data={"drinking": np.ones(30)}, seed=1)
    assert run["drinking"][0].max() > 1


def test_draws_have_the_covariance_of_the_fit(saom):
    model = assumed.of_fit(saom, "")
    draws = model.thetas(200, np.random.default_rng(1))[:, 0]
    scale = np.where(model.process.is_rate, saom.params, 1.0)
    assert_allclose(
        np.cov(draws.T) * np.outer(scale, scale), saom.cov_params().fillna(0), atol=1e-9
    )
    plain, drawn = (
        ties(saom.simulate(300, seed=1, uncertainty=u), "friendship") for u in (False, True)
    )
    assert drawn.std() > 1.1 * plain.std()


def test_the_duration_of_a_pairwise_fit_becomes_its_rate():
    start = sl.Network(np.triu(network(1, 30)) + np.triu(network(1, 30)).T, "undirected")
    values = {"density": -1, "rate": 0.4}
    (panel,) = sl.simulate("y ~ 1", start, values, seed=1, model_type=6, output="panel")
    fit = sl.fit("y ~ 1", panel, "saom", model_type=6, seed=1)
    first, second = panel.networks["y"].to_numpy()
    for runs in (
        fit.simulate(200, seed=1, chained=True),
        sl.simulate("y ~ 1", panel, fit, 200, seed=1, model_type=6),
    ):
        changes = np.mean([abs(run["y"][0] - first).sum() for run in runs])
        assert changes == pytest.approx(abs(second - first).sum(), rel=0.1)


def test_structural_values_and_absence_carry_into_panels():
    waves = np.array([network(k) for k in range(3)])
    waves[:, 0, 1], waves[1:, 2, 3], waves[:, 4, 5] = 11, 10, np.nan
    absent = [[6], [], [7]]
    for wave, away in zip(waves, absent, strict=True):
        wave[away] = wave[:, away] = np.nan
    panel = sl.Panel({"y": sl.Network(waves, absent=absent)})
    for own in sl.simulate("y ~ recip", panel, VALUES, 10, seed=1, output="panel", waves=4):
        found = own.networks["y"].to_numpy()
        assert (found[:, 0, 1] == 11).all()
        assert (found[1:, 2, 3] == 10).all()
        assert_array_equal(found[1, 6], waves[1, 6])  # as observed on arrival
        assert np.isnan(found[2:, 7, :7]).all()
        assert not np.isnan(found[1:, 4, 5]).any()
        assert own.present[:, [6, 7]].T.tolist() == [[0, 1, 1, 1], [1, 1, 0, 0]]


def test_groups_give_a_list_of_panels_and_keep_their_rates():
    groups = [sl.Panel({"y": [network(k, n), network(9, n)]}) for k, n in enumerate((12, 15))]
    values = {"density": -1, "rate[1]": 1e-9, "rate[2]": 5}
    ((first, second),) = sl.simulate("y ~ 1", groups, values, seed=1, waves=3, output="panel")
    assert not np.diff(first.networks["y"].to_numpy(), axis=0).any()
    assert np.diff(second.networks["y"].to_numpy(), axis=0).any(axis=(1, 2)).all()


def test_an_executor_gives_the_same_runs(saom):
    wishes = {"seed": 1, "chained": True, "uncertainty": True}
    with ThreadPoolExecutor(2) as executor:
        shared = saom.simulate(60, executor=executor, **wishes)
    alone = saom.simulate(60, **wishes)
    assert_array_equal([r["friendship"] for r in shared], [r["friendship"] for r in alone])


def test_what_has_no_meaning_is_refused(logit, saom, classroom):
    for wish in {"params": {"recip": 0}}, {"output": "panel"}, {"waves": 4}:
        with pytest.raises(sl.ModelError, match="actors who choose.*not 'logit'"):
            logit.simulate(**wish)
    for wish, message in [
        ({"params": {"recipp": 0}}, "Did you mean|which the model lacks"),
        ({"params": {"rate": 2}}, "which the model lacks"),
        ({"waves": 1}, "whole number from 2"),
        ({"output": "panel", "chained": False}, "follows from the one before"),
        ({"uncertainty": "yes"}, "True or False"),
    ]:
        with pytest.raises(sl.ModelError, match=message):
            saom.simulate(**wish)
    with pytest.raises(sl.ModelError, match="conditional simulation"):
        sl.simulate("y ~ recip", network(1), VALUES, conditional=True)
    with pytest.raises(sl.DataError, match="A start is one wave"):
        sl.simulate("y ~ recip", [network(1), network(2)], VALUES)
    with pytest.raises(sl.ModelError, match="A Panel has its own"):
        sl.simulate("y ~ recip", classroom, VALUES, attributes={"a": range(30)})
