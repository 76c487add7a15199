"""One seed gives one result: on threads, on executors, and after a kill."""

import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import siena_like as sl
from siena_like.errors import DataError, ModelError
from siena_like.estimators.bayes.checkpoint import Checkpoint
from siena_like.estimators.bayes.sampler import Sampler

FORMULA, OPTIONS = "y ~ recip", {"random": ["density"]}


@pytest.fixture(scope="module")
def plain(groups, short_fit):
    return short_fit(FORMULA, groups, **OPTIONS)


def same(one, other):
    return np.array_equal(one.estimate.arrays["draws"], other.estimate.arrays["draws"])


def test_threads_and_executors_give_the_same_draws(groups, short_fit, plain):
    assert same(plain, short_fit(FORMULA, groups, **OPTIONS, n_jobs=4))
    with ThreadPoolExecutor(1) as executor:
        assert same(plain, short_fit(FORMULA, groups, **OPTIONS, executor=executor))
    assert not np.array_equal(*plain.estimate.arrays["draws"])


@pytest.mark.slow
def test_dask_gives_the_same_draws(groups, short_fit, plain):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        assert same(plain, short_fit(FORMULA, groups, **OPTIONS, executor=client, n_jobs=2))


def test_a_run_goes_on_from_its_checkpoint(groups, short_fit, plain, tmp_path, monkeypatch):
    path, write, iterate, done = tmp_path / "run", Checkpoint.write, Sampler.iterate, []

    def write_and_die(self, run):
        write(self, run)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "write", write_and_die)
        short_fit(FORMULA, groups, **OPTIONS, checkpoint=path)
    monkeypatch.setattr(Sampler, "iterate", lambda self, k: (done.append(k), iterate(self, k)))
    resumed = short_fit(FORMULA, groups, **OPTIONS, checkpoint=path, seed=None)
    assert same(plain, resumed) and min(done) > 0 and resumed.estimate.info["seed"] == 1
    done.clear()
    longer = short_fit(FORMULA, groups, **OPTIONS, checkpoint=path, max_iterations=180)
    assert sorted(set(done)) == list(range(170, 180))
    longer.save(tmp_path / "fit.siena")
    assert same(longer, sl.load(tmp_path / "fit.siena"))

    kept = path.read_bytes()
    for data, other in [
        (groups, {"seed": 2}),
        (groups, {"random": ["recip"]}),
        (groups, {"prior": {"recip": (0, 1)}}),
        (groups, {"chains": 3}),
        (groups[::-1], {}),
    ]:
        with pytest.raises(ModelError, match="checkpoint of another run"):
            short_fit(FORMULA, data, **OPTIONS | other, checkpoint=path)
    assert path.read_bytes() == kept
    for content in (b"my notes", b"", kept[: len(kept) // 2]):
        path.write_bytes(content)
        with pytest.raises(DataError, match="no checkpoint, or is damaged"):
            short_fit(FORMULA, groups, **OPTIONS, checkpoint=path)
        assert path.read_bytes() == content


@pytest.mark.slow
def test_a_killed_process_loses_nothing(plain, tmp_path):
    plain.save(tmp_path / "data.siena")
    options = OPTIONS | {"seed": 1, "min_ess": 800}
    script = (
        "import siena_like as sl; data = sl.load('data.siena').data\n"
        f"sl.fit({FORMULA!r}, data, 'bayes', checkpoint='run', **{options!r})"
    )
    path = tmp_path / "run"
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as process:
        # By this size the chains have been judged, and slow groups have their extra turns.
        while process.poll() is None and not (path.exists() and path.stat().st_size > 200_000):
            time.sleep(0.05)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    resumed = sl.fit(FORMULA, plain.data, "bayes", checkpoint=path, **options)
    assert same(resumed, sl.fit(FORMULA, plain.data, "bayes", **options))
