"""What is done with a posterior."""

import numpy as np
import pytest

import siena_like as sl
from siena_like.errors import ModelError


def test_groups_have_their_own_effects(multilevel):
    table = multilevel.group_effects()
    assert table["group"].tolist() == [1, 2, 3] and set(table["term"]) == {"density"}
    assert (abs(table["estimate"] - [-2.2, -1.2, -0.2]) < 3 * table["std_error"]).all()
    assert (
        table["estimate"].is_monotonic_increasing and table["conf_high"][0] < table["estimate"][2]
    )


def test_arviz_finds_the_same_diagnostics(multilevel):
    data = multilevel.to_arviz()
    import arviz

    info = multilevel.estimate.info
    assert max(own.max() for own in arviz.rhat(data).values()) == pytest.approx(info["max_r_hat"])
    sizes = [own.min() for how in ("bulk", "tail") for own in arviz.ess(data, method=how).values()]
    assert min(sizes) == pytest.approx(info["min_ess"], rel=0.02)
    assert float(data.posterior["sd[density]"].mean()) == pytest.approx(multilevel.params.iloc[-1])
    assert data.posterior["group_effects"].dims == ("chain", "draw", "group", "term")


def test_predictive_simulations_use_each_groups_effects(multilevel):
    ties = np.array([[end.sum() for end in run["y"]] for run in multilevel.simulate(200, seed=1)])
    observed = [group.networks["y"].to_numpy()[1].sum() for group in multilevel.data]
    assert (abs(ties.mean(axis=0) - observed) < ties.std(axis=0)).all()
    plugged = sl.simulate(multilevel.formulas, multilevel.data, multilevel, 200, seed=1)
    assert abs(np.mean([run["y"][2].sum() for run in plugged]) - observed[2]) > ties[:, 2].std()
    assert multilevel.gof("outdegree", n=100).p_value > 0.01


def test_a_saved_fit_keeps_its_draws(multilevel, tmp_path):
    multilevel.save(tmp_path / "fit.siena")
    loaded = sl.load(tmp_path / "fit.siena")
    assert loaded.summary() == multilevel.summary()
    assert loaded.group_effects().equals(multilevel.group_effects())
    assert np.array_equal(*(own.simulate(seed=1)[0]["y"] for own in (loaded, multilevel)))


def test_plots(multilevel):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    traces = multilevel.plot_trace().axes
    assert len(traces) == 6 and len(traces[0].lines) == 2
    (axes,) = multilevel.plot_groups().axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["1", "2", "3", "Population"]
    with pytest.raises(ModelError, match="not among the terms in random"):
        multilevel.plot_groups("recip")
    pyplot.close("all")


@pytest.mark.parametrize("name", ["group_effects", "to_arviz", "plot_trace", "plot_groups"])
def test_other_fits_have_no_draws(groups, name):
    with pytest.raises(ModelError, match="needs a fit by method 'bayes'"):
        getattr(sl.fit("y ~ recip", groups), name)()
