from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import siena_like as sl
from siena_like.data.derived.samples import resampled
from siena_like.results.planning import study
from siena_like.results.planning.designs import Design

pytestmark = pytest.mark.filterwarnings("ignore:.*fits failed")
VALUES = {"density": -1.6, "recip": 1.5, "sameX(g)": 0.0, "rate": 3}
FORMULA = "y ~ recip + sameX(g)"


def quick(n, values=VALUES, **wishes):
    start = sl.datasets.load("classroom").networks["friendship"].to_numpy()[0]
    wishes = {"attributes": {"g": np.arange(30) % 2}, "method": "pseudo", "seed": 1} | wishes
    return sl.power(FORMULA, start, values, n, **wishes)


@pytest.fixture(scope="module")
def curve():
    return quick(20, VALUES | {"sameX(g)": 0.3}, groups=[1, 4], nonresponse=[0, 0.2])


def test_the_table_follows_from_the_replications(curve):
    row = curve.tidy().query("groups == 1 and nonresponse == 0 and term == 'sameX(g)'").iloc[0]
    fits = curve.replications.query("groups == 1 and nonresponse == 0 and term == 'sameX(g)'")
    z, count = fits["estimate"] / fits["std_error"], len(fits)
    covered = abs(fits["estimate"] - 0.3) < 1.959964 * fits["std_error"]
    assert (row["actors"], row["waves"], row["truth"], row["fits"]) == (30, 2, 0.3, count)
    assert_allclose(
        row[["power", "coverage"]].tolist(), [(abs(z) > 1.959964).mean(), covered.mean()]
    )
    assert_allclose(
        row[["bias", "bias_error"]].tolist(),
        [fits["estimate"].mean() - 0.3, fits["estimate"].sem()],
    )
    assert row["power_error"] == pytest.approx(np.sqrt(row["power"] * (1 - row["power"]) / count))


def test_more_data_give_smaller_errors(curve):
    errors = curve.tidy().query("term == 'sameX(g)'").set_index(["groups", "nonresponse"])
    errors = errors["mean_std_error"]
    assert errors[4, 0] / errors[1, 0] == pytest.approx(0.5, abs=0.06)
    assert errors[4, 0.2] > 1.1 * errors[4, 0]


def test_the_curve_shows_the_table(curve):
    figure = curve.plot("sameX(g)", x="groups")
    assert [axes.get_title() for axes in figure.axes] == ["nonresponse = 0", "nonresponse = 0.2"]
    table = curve.tidy().query("term == 'sameX(g)' and nonresponse == 0")
    assert_allclose(figure.axes[0].lines[1].get_ydata(), table["power"])
    assert "4 groups of 30 actors, 2 waves, 20% non-response" in curve.summary()


def test_failures_are_counted_with_their_reasons():
    with pytest.warns(sl.SienaLikeWarning, match="of 12 fits failed"):
        found = quick(6, VALUES | {"rate[1]": 1e-9}, waves=[2, 3])
    table = found.tidy().query("term == 'recip'")
    assert table[["fits", "failed"]].sum(axis=1).tolist() == [6, 6]
    assert table.iloc[0][["failed", "power_of_all"]].tolist() == [6, 0]
    assert np.isnan(table.iloc[0]["power"])
    assert "no observed change" in found.failures["reason"][0]
    assert len(found.plot().axes) == 1
    with pytest.raises(sl.EstimationError, match="None of the 2 fits.*no observed change"):
        quick(2, VALUES | {"rate": 1e-9})


def test_a_study_repeats_on_threads_and_shows_progress(capsys):
    alone, shared = quick(4, n_jobs=1), quick(4, n_jobs=2, progress=True)
    pd.testing.assert_frame_equal(alone.replications, shared.replications)
    assert "4/4" in capsys.readouterr().err


@pytest.mark.slow
def test_a_study_repeats_on_other_processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        shared = quick(4, executor=executor, actors=40)
    pd.testing.assert_frame_equal(quick(4, actors=40).replications, shared.replications)


@pytest.mark.slow
def test_size_and_coverage_of_saom():
    table = quick(200, method="saom", waves=3).tidy().set_index("term")
    assert (abs(table["coverage"] - 0.95) < 4 * np.sqrt(0.05 * 0.95 / 200)).all()
    assert table["power"]["sameX(g)"] == pytest.approx(1 - table["coverage"]["sameX(g)"])
    assert (abs(table["bias"]) < 0.4 * table["sd"]).all()


def test_from_a_fit(saom):
    table = sl.power(saom, params={"transTrip": 0.1}, n=2, seed=1).tidy().set_index("term")
    assert list(table.index) == ["density", "recip", "transTrip", "linear", "quad"]
    assert table["truth"][["recip", "transTrip"]].tolist() == [
        saom.params["friendship: recip"],
        0.1,
    ]


def test_another_size_keeps_the_mean_degree(saom):
    truth, random = study.truth_of_fit(saom, None, None), np.random.default_rng(1)

    def degree(own, actors):
        panels = [own.sample(Design(actors, 1, 3, 0.0), random)[0] for _ in range(25)]
        return np.mean([p.networks["friendship"].to_numpy()[1:].sum(axis=2).mean() for p in panels])

    shifted = truth.at_same_degree(Design(100, 1, 3, 0.0), random)
    assert degree(shifted, 100) == pytest.approx(degree(truth, 30), rel=0.07)
    assert degree(truth, 100) > 1.2 * degree(truth, 30)


def test_groups_differ_by_the_deviations(classroom):
    values = {"density": -1.5, "sd[density]": 1.0, "rate": 5}
    design, random = Design(None, 12, 2, 0.0), np.random.default_rng(1)

    def spread(params):
        truth = study.truth_of_values(["friendship ~ 1"], classroom, params, [design], {})
        return np.std(
            [p.networks["friendship"].waves[1].values.nnz for p in truth.sample(design, random)]
        )

    assert spread(values) > 3 * spread(values | {"sd[density]": 0})


@pytest.mark.parametrize("name", ["gaps", "absence", "undirected", "two_mode", "two_networks"])
def test_samples_are_sound_panels(cases, name, tmp_path):
    fit, random = cases.case(name), np.random.default_rng(2)
    truth = study.truth_of_fit(fit, None, None)
    (full,) = truth.sample(Design(70, 1, 4, 0.0), random)
    (gappy,) = truth.sample(Design(70, 1, 4, 0.3), random)
    x, y = (panel.networks["friendship"].to_numpy() for panel in (full, gappy))
    assert not np.isnan(x[:, full.present.all(axis=0)][..., :4]).any()
    assert (np.isnan(y).mean(axis=2) > 0.6).mean() == pytest.approx(0.33, abs=0.12)
    if name == "undirected":
        assert_array_equal(y, y.mT)
    # The same data through the constructor, which checks them.
    networks = {k: sl.Network(own.to_numpy(), own.kind) for k, own in gappy.networks.items()}
    attributes = {k: own.values for k, own in gappy.attributes.items()}
    again = sl.Panel(networks, attributes, presence=gappy.presence)
    assert_allclose(*(sl.statistics(fit.formulas, own).to_numpy() for own in (gappy, again)))


def test_copies_keep_their_ties_and_share_covariates(classroom):
    twice = resampled(classroom, 60, "friendship", np.random.default_rng(0))
    x = classroom.networks["friendship"].to_numpy()[0]
    assert_array_equal(twice.networks["friendship"].to_numpy()[0], np.kron(np.eye(2), x))
    ((name, near),) = classroom.dyadic.items()
    assert_array_equal(twice.dyadic[name].to_numpy(), np.tile(near.to_numpy(), (2, 2)))
    part = resampled(classroom, 15, "friendship", np.random.default_rng(0))
    assert part.networks["friendship"].to_numpy()[0].mean() > 1.2 * x.mean()


def test_bad_designs_are_refused(cases, classroom):
    for wishes, message in [
        ({"actors": 2}, "actors"),
        ({"groups": []}, "a number or a list"),
        ({"waves": [2, 1]}, "waves"),
        ({"nonresponse": 10}, "such as 0.1"),
        ({"method": "logit"}, "another model"),
        ({"method": "bayes", "checkpoint": "chains.npz"}, "belongs to one fit"),
        ({"condtional": True}, "no option 'condtional'"),
        ({"values": VALUES | {"sd[recip]": -1}}, "0 or more"),
        ({"values": {"density": 1}}, "lacks a value"),
        ({"values": None}, "Give a Fit"),
    ]:
        with pytest.raises(sl.ModelError, match=message):
            quick(2, **wishes)
    dummies = cases.fit_at({"friendship": {"density": -1, "period(2)": 0.1}}, classroom)
    with pytest.raises(sl.ModelError, match="period\\(\\) dummies"):
        sl.power(dummies, waves=4)
