"""The solver, its options and its failures. Agreement with RSiena is in tests/validation."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import siena_like as sl
from siena_like.estimators.saom.simulate import moments_at, simulate_estimate
from siena_like.simulation.actors.simulator import Simulator

FORMULA = "friendship ~ recip + transTrip + sameX(gender)"


@pytest.fixture(scope="module")
def panel():
    return sl.datasets.load("classroom")


@pytest.fixture(scope="module")
def fit(panel):
    return sl.fit(FORMULA, panel, "saom", seed=3, n_jobs=1)


def assert_same(a, b):
    np.testing.assert_array_equal(a.params, b.params)
    np.testing.assert_array_equal(a.cov_params(), b.cov_params())


def test_convergence_is_measured_on_the_last_simulations(fit):
    info, arrays = fit.estimate.info, fit.estimate.arrays
    deviations = (arrays["statistics"] - arrays["targets"]).sum(axis=1)[:, info["estimated"]]
    assert fit.converged and len(deviations) == info["n_simulations"] >= 1000
    t_ratios = deviations.mean(axis=0) / deviations.std(axis=0, ddof=1)
    assert info["max_t_ratio"] == pytest.approx(np.abs(t_ratios).max(), rel=0.1)
    assert info["max_t_ratio"] < 0.1 and info["convergence_ratio"] < 0.25
    assert (arrays["mc_error"] < 0.2 * fit.bse).all()


def test_new_simulations_at_the_estimate_match_the_data(fit, panel):
    again = moments_at([FORMULA], [panel], {}, fit, 3000, seed=99).arrays
    deviations = (again["statistics"] - again["targets"]).sum(axis=1)[:, :4]
    assert (np.abs(deviations.mean(axis=0)) < 0.15 * deviations.std(axis=0)).all()


def test_the_last_simulations_can_be_replayed(fit, panel):
    ends = simulate_estimate(fit, 5, None)
    ties = [sum(ties.nnz for ties in end["friendship"]) for end in ends]
    assert ties == fit.estimate.arrays["statistics"][:5, :, 0].sum(axis=1).tolist()


@pytest.mark.parametrize("n_jobs", [2, 5])
def test_a_seed_gives_one_result_on_any_number_of_threads(fit, panel, n_jobs):
    assert_same(fit, sl.fit(FORMULA, panel, "saom", seed=3, n_jobs=n_jobs))


def test_a_seed_gives_one_result_on_an_executor(fit, panel):
    with ThreadPoolExecutor(2) as threads:
        assert_same(fit, sl.fit(FORMULA, panel, "saom", seed=3, executor=threads))
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as processes:
        assert_same(fit, sl.fit(FORMULA, panel, "saom", seed=3, executor=processes))
        here, there = (
            [end["friendship"] for end in sl.simulate(FORMULA, panel, fit, 60, seed=1, executor=e)]
            for e in (None, processes)
        )
    np.testing.assert_array_equal(here, there)


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_gives_the_same_result_when_a_worker_is_killed(fit, panel, monkeypatch):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        run, batches = Simulator.run, []

        def holds_data():
            from siena_like.simulation.executors import _received

            return bool(_received)

        def run_and_kill(simulator, theta, seeds):
            batches.append(len(seeds))
            if len(batches) == 3:
                holders = [worker for worker, held in client.run(holds_data).items() if held]
                os.kill(client.run(os.getpid)[holders[0]], signal.SIGTERM)
            return run(simulator, theta, seeds)

        monkeypatch.setattr(Simulator, "run", run_and_kill)
        assert_same(fit, sl.fit(FORMULA, panel, "saom", seed=3, executor=client))
        assert len(batches) > 3


def test_an_unseeded_fit_reports_the_seed_that_repeats_it(panel):
    first = sl.fit("y ~ recip", panel, "saom")
    assert_same(first, sl.fit("y ~ recip", panel, "saom", seed=first.estimate.info["seed"]))


@pytest.mark.parametrize(
    "start", [{"density": 1.0, "recip": -2.0}, {"transTrip": 3.0}, {"outdeg": -9, "rate": 90}]
)
@pytest.mark.parametrize("conditional", [True, False])
def test_poor_start_values_lead_to_the_same_estimate(fit, panel, start, conditional):
    other = sl.fit(FORMULA, panel, "saom", seed=1, start=start, conditional=conditional)
    assert other.converged
    assert (np.abs(other.params - fit.params) < 0.35 * fit.bse).all()


def test_a_fit_as_start_saves_simulations(fit, panel):
    again = sl.fit(FORMULA, panel, "saom", seed=3, start=fit)
    assert (np.abs(again.params - fit.params) < 0.2 * fit.bse).all()
    first_batch = again.estimate.info["total_simulations"] - again.estimate.info["n_simulations"]
    assert first_batch < 1000


def test_the_parameters_of_a_logit_can_be_the_start(panel):
    assert sl.fit(FORMULA, panel, "saom", seed=1, start=sl.fit(FORMULA, panel).params).converged


def test_a_fixed_parameter_keeps_its_value(panel):
    fixed = sl.fit("y ~ recip + fix(transTrip, 0.2)", panel, "saom", seed=1)
    assert fixed.converged and fixed.params["fix(transTrip, 0.2)"] == 0.2
    assert fixed.bse.isna().tolist() == [False, False, True, False, False]


def test_a_model_with_nothing_but_its_rates_to_estimate(panel):
    fixed = sl.fit("y ~ fix(density, -1)", panel, "saom", seed=1)
    assert fixed.converged and (fixed.params[["rate[1]", "rate[2]"]] > 1).all()


def with_changes(panel, waves=None, **attributes):
    waves = panel.networks["friendship"].to_numpy() if waves is None else waves
    return sl.Panel({"friendship": waves}, attributes)


def failing_cases(panel):
    gender, waves = panel.attributes["gender"].values, panel.networks["friendship"].to_numpy()
    apart = waves * (gender[:, None] == gender)
    never_mutual = waves * (1 - np.tril(waves.transpose(0, 2, 1)))
    unrelated = waves.copy()
    unrelated[1] = np.roll(waves[0], 7, axis=1) * (1 - waves[0]) * (1 - np.eye(len(gender)))
    return {
        "collinear": (
            "egoX(a) + egoX(b)",
            with_changes(panel, a=gender, b=2 * gender),
            "egoX.b.*coll",
        ),
        "idle": ("recip + egoX(a)", with_changes(panel, a=0 * gender), "egoX.a.*not identified"),
        "roles": ("recip + endow(recip) + creation(recip)", panel, "collinear"),
        "never": ("recip", with_changes(panel, never_mutual), "'recip' has no finite"),
        "always": ("sameX(a)", with_changes(panel, apart, a=gender), "sameX.*no finite"),
        "no memory": (
            "recip",
            with_changes(panel, unrelated),
            r"rate\[.\].* diverges|never reaches",
        ),
    }


@pytest.mark.parametrize("conditional", [True, False])
@pytest.mark.parametrize("case", ["collinear", "idle", "roles", "never", "always", "no memory"])
def test_a_model_without_a_solution_stops_and_names_the_cause(panel, case, conditional):
    terms, data, words = failing_cases(panel)[case]
    with pytest.warns(sl.ConvergenceWarning, match=words):
        failed = sl.fit(f"y ~ {terms}", data, "saom", seed=1, conditional=conditional)
    assert not failed.converged and np.isfinite(failed.params).all()
    assert failed.estimate.info["total_simulations"] < 8000
    assert "not converge" in str(failed.summary()).lower()


def test_the_intercept_is_left_out_if_ties_are_only_gained(panel):
    growing = np.maximum.accumulate(panel.networks["friendship"].to_numpy())
    with pytest.warns(sl.SienaLikeWarning, match="'density' is left out"):
        fitted = sl.fit("y ~ density + recip", with_changes(panel, growing), "saom", seed=1)
    assert fitted.converged and list(fitted.params.index) == ["recip", "rate[1]", "rate[2]"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seed": -1}, "seed"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"n_simulations": 100}, "from 1000"),
        ({"max_degree": 1}, "an actor has"),
        ({"max_degree": {"advice": 9}}, "advice"),
        ({"model_type": 3}, "undirected"),
        ({"conditional": "advice"}, "conditional"),
        ({"start": {"recp": 1}}, "Did you mean 'recip'"),
        ({"start": {"rate[1]": -1}}, "positive"),
        ({"start": [1, 2]}, "mapping"),
        ({"executor": 4}, "executor"),
        ({"inertia": "common"}, "belongs to logit"),
    ],
)
def test_bad_options_are_named(panel, options, words):
    with pytest.raises(sl.ModelError, match=words):
        sl.fit("y ~ recip", panel, "saom", **options)


def test_simulate_needs_every_value(panel):
    with pytest.raises(sl.ModelError, match=r"lacks a value for: recip, rate\[2\]"):
        sl.simulate("y ~ recip", panel, {"density": -1, "rate[1]": 3})


def test_the_progress_bar_counts_simulations(panel, capsys, monkeypatch):
    monkeypatch.setattr("siena_like.estimators.moments.fitting._PROGRESS_DELAY", 0)
    sl.fit("y ~ recip", panel, "saom", seed=1, progress=True)
    assert "simulations" in capsys.readouterr().err
    sl.fit("y ~ recip", panel, "saom", seed=1)
    assert "simulations" not in capsys.readouterr().err


INTERRUPTED = """
import os, signal, threading
import siena_like as sl
from siena_like.simulation.actors import simulator

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
run = simulator.Simulator.run
def run_for_hours(self, theta, seeds):
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    theta[self.process.is_rate] = 6
    simulator._SIMULATIONS_PER_TASK = 10**7
    return run(self, theta, seeds.repeat(10**4, axis=0))
simulator.Simulator.run = run_for_hours
try:
    sl.fit("y ~ recip", sl.datasets.load("classroom"), "saom", conditional=False)
except KeyboardInterrupt:
    print("threads", sum("Pool" in thread.name for thread in threading.enumerate()))
"""


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_stops_the_threads_in_the_middle_of_a_batch(fit):
    done = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, timeout=240)
    assert done.stdout.strip() == b"threads 0", done.stderr
