"""Heavy tails are named, and a diverging fit ends after a bounded number of ministeps."""

import dataclasses
import warnings

import numpy as np
import pytest

import siena_like as sl
from siena_like.simulation.actors.simulator import Simulator

EXPLOSIVE = "y ~ cycle4 + inPop + outAct"


def clubs(seed):
    """A sparse two-mode network with uneven degrees, in which four-cycles can explode."""
    rng = np.random.default_rng(seed)
    chance = 0.06 * np.outer(rng.lognormal(-0.3, 0.8, 40), rng.lognormal(-0.3, 0.8, 20))
    first = rng.random((40, 20)) < chance.clip(max=0.8)
    second = np.where(
        rng.random((40, 20)) < 0.3, first, rng.random((40, 20)) < chance.clip(max=0.8)
    )
    return sl.Panel({"y": sl.Network([first * 1, second * 1], kind="two-mode")})


@pytest.fixture(scope="module")
def panel():
    return sl.datasets.load("classroom")


@pytest.mark.parametrize(("data", "right"), [(35, 0.285), (0, 0.251)])
def test_a_heavy_tail_is_simulated_further_and_named(data, right):
    """`right` is the standard error from 40,000 simulations; 1,000 often give half of it."""
    errors = []
    for seed in range(1, 7):
        with pytest.warns(sl.SienaLikeWarning, match="Exploding simulations.*'cycle4'"):
            fit = sl.fit(EXPLOSIVE, clubs(data), "saom", conditional=False, seed=seed, n_jobs=1)
        assert fit.converged and fit.estimate.info["n_simulations"] == 5000
        assert "Exploding simulations" in str(fit.summary())
        errors.append(fit.bse["cycle4"])
    # One fit in about 25 meets so large an explosion that its error is over a quarter too high.
    assert min(errors) > 0.75 * right and np.median(errors) == pytest.approx(right, rel=0.1)


def test_one_simulation_that_dominates_is_named_with_its_effect(panel, monkeypatch):
    run = Simulator.run

    def with_one_explosion(simulator, theta, seeds):
        batch = run(simulator, theta, seeds)
        statistics = batch.statistics.copy()
        if len(seeds) == 5000:
            statistics[7, 0, 2] *= 160
        return dataclasses.replace(batch, statistics=statistics)

    monkeypatch.setattr(Simulator, "run", with_one_explosion)
    with pytest.warns(sl.SienaLikeWarning, match=r"Exploding.*'transTrip'.*Without it"):
        sl.fit("y ~ recip + transTrip", panel, "saom", seed=1, n_jobs=1, n_simulations=5000)


@pytest.mark.parametrize("seed", range(1, 6))
def test_ordinary_skewed_statistics_raise_no_alarm(panel, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = sl.fit("y ~ recip + transTrip + cycle3", panel, "saom", seed=seed, n_jobs=1)
    assert fit.converged and fit.estimate.info["n_simulations"] < 5000


def diverging(panel):
    waves = panel.networks["friendship"].to_numpy().astype(float)
    levels = panel.attributes["drinking"].values
    mutual = np.maximum(waves, waves.transpose(0, 2, 1))
    mutual[1, 3:6] = np.nan
    shuffled = waves.copy()
    # No tie is kept. With as many as chance keeps, a finite rate may solve the equations.
    shuffled[1] = np.roll(waves[1], 7, axis=(0, 1)) * (1 - waves[0])
    mirrored = levels.copy()
    mirrored[:, 1] = np.nanmax(levels) + np.nanmin(levels) - levels[:, 0]
    return {
        "symmetric": (["y ~ recip"], mutual, levels),
        "no memory": (["y ~ recip + transTrip"], shuffled, levels),
        "behaviour": (["y ~ recip", "b ~ quad"], waves, mirrored),
    }


@pytest.mark.filterwarnings("ignore:.*symmetric")
@pytest.mark.parametrize("conditional", [True, False])
@pytest.mark.parametrize("case", ["symmetric", "no memory", "behaviour"])
def test_a_diverging_fit_ends_after_bounded_work(panel, monkeypatch, case, conditional):
    formulas, waves, levels = diverging(panel)[case]
    data = sl.Panel({"y": list(waves)}, {"b": levels})
    ordinary = sl.Panel(
        {"y": panel.networks["friendship"].to_numpy()}, {"b": panel.attributes["drinking"].values}
    )
    run, ministeps = Simulator.run, []

    def counted(simulator, theta, seeds):
        batch = run(simulator, theta, seeds)
        ministeps[-1] += batch.steps.sum()
        return batch

    def fitted(data, n_jobs=1):
        ministeps.append(0)
        return sl.fit(formulas, data, "saom", seed=1, n_jobs=n_jobs, conditional=conditional)

    monkeypatch.setattr(Simulator, "run", counted)
    assert fitted(ordinary).converged
    with pytest.warns(sl.ConvergenceWarning, match=r"rate\[.\]' .*diverges|never reaches"):
        failed, on_threads = fitted(data), fitted(data, 3)
    # The work of an ordinary fit is in proportion to the observed changes.
    changes = [
        np.nansum(abs(np.diff(p.networks["y"].to_numpy(), axis=0))) for p in (ordinary, data)
    ]
    assert not failed.converged and ministeps[1] / changes[1] < 12 * ministeps[0] / changes[0]
    np.testing.assert_array_equal(failed.params, on_threads.params)
