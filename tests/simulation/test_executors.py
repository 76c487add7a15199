"""How the data of tasks reach the workers."""

import os
import pickle
import tempfile
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

from siena_like.simulation import executors
from siena_like.simulation.executors import Workers

# Workers must be able to import this, which they cannot do with a test module.
COUNTED = """
import os
import time


class Counted:
    '''Leaves a line in `log` for every process that unpickles it, each time.'''

    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        vars(self).update(state)
        with open(self.log, "a") as file:
            print(os.getpid(), file=file)

    def square(self, number):
        time.sleep(0.002)
        return number**2, os.getpid()
"""


@pytest.fixture
def counted(tmp_path, monkeypatch):
    (tmp_path / "counted_data.py").write_text(COUNTED)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    (tmp_path / "log").touch()
    return __import__("counted_data").Counted(str(tmp_path / "log"))


def square_in_batches(executor, counted, between=lambda: None):
    """The processes that worked, and one entry for each time that one received the data."""
    workers, working = Workers(executor, counted), set()
    for size in (1, 40, 3, 40):
        squares, processes = zip(*workers.map(type(counted).square, range(size)), strict=True)
        assert list(squares) == [k**2 for k in range(size)]
        working.update(processes)
        between()
    return sorted(working), sorted(map(int, Path(counted.log).read_text().split()))


def test_each_process_of_a_pool_gets_the_data_once(counted):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        working, received = square_in_batches(pool, counted)
    assert received == working
    assert not list(Path(tempfile.tempdir).glob("siena_like-*"))


def test_each_dask_worker_gets_the_data_once(counted):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **settings) as cluster,
        distributed.Client(cluster) as client,
    ):

        def drop_idle_copies():  # as Dask does by itself every two seconds
            client.amm.run_once()
            time.sleep(0.2)

        working, received = square_in_batches(client, counted, drop_idle_copies)
        # The scheduler runs in this process.
        assert [process for process in received if process != os.getpid()] == working

        workers = Workers(client, counted)
        workers.map(type(counted).square, range(40))
        client.restart_workers(list(client.scheduler_info()["workers"]))
        squares, processes = zip(*workers.map(type(counted).square, range(9)), strict=True)
    assert list(squares) == [k**2 for k in range(9)]
    assert not set(processes) & set(working)


def test_threads_share_the_data_without_a_copy(counted):
    with ThreadPoolExecutor(3) as threads:
        assert square_in_batches(threads, counted) == ([os.getpid()], [])


class Elsewhere(Executor):
    """A worker on another machine, where `disturb` has been done to any file that it is shown."""

    def __init__(self, disturb):
        self.disturb = disturb

    def submit(self, function, *arguments):
        arguments = pickle.loads(pickle.dumps(arguments))
        for stored in (a for a in arguments if isinstance(a, executors._Stored)):
            self.disturb(Path(stored.path))
        result, future = function(*arguments), Future()
        if isinstance(result, executors._DataNeeded):
            result = executors._DataNeeded("elsewhere")
        future.set_result(result)
        return future


@pytest.mark.parametrize(
    "disturb",
    [lambda path: path.unlink(missing_ok=True), lambda path: path.write_bytes(pickle.dumps(0))],
    ids=["no file", "another file"],
)
def test_a_worker_that_cannot_see_the_file_gets_the_data_with_a_task(counted, disturb):
    assert square_in_batches(Elsewhere(disturb), counted) == ([os.getpid()], [os.getpid()])


def test_data_go_with_a_task_when_no_file_can_be_written(counted):
    Path(tempfile.tempdir).rmdir()
    assert square_in_batches(Elsewhere(pytest.fail), counted) == ([os.getpid()], [os.getpid()])
