"""Runs tasks on a Dask client or a `concurrent.futures` executor, with data that they share."""

import hashlib
import os
import pickle
import platform
import sys
import threading
import uuid
from collections import OrderedDict
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from siena_like.errors import ModelError

_KEPT_PER_WORKER = 4
_received: OrderedDict[str, Any] = OrderedDict()
_lock = threading.RLock()


class _Wrapped:
    """Data in transit. The wrapper keeps Dask from searching them for tasks."""

    def __init__(self, value: Any) -> None:
        self.value = value


@dataclass(frozen=True)
class _Stored:
    """Data in a temporary file, which workers on other machines may not see."""

    path: str
    digest: bytes

    def read(self) -> _Wrapped | None:
        try:
            content = Path(self.path).read_bytes()
        except OSError:
            return None
        # Unpickling runs code, and on another machine the path could be somebody else's file.
        is_ours = hashlib.sha256(content).digest() == self.digest
        return _Wrapped(pickle.loads(content)) if is_ours else None


_Source = _Wrapped | _Stored | None


def _store(value: Any, files: ExitStack) -> _Stored | None:
    """None if no file can be written, or if only the executor's own pickler can do the job."""
    try:
        content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        path = Path(files.enter_context(TemporaryDirectory(prefix="siena_like-"))) / "data"
        path.write_bytes(content)
    except (OSError, pickle.PicklingError, AttributeError, TypeError):
        return None
    return _Stored(str(path), hashlib.sha256(content).digest())


def _dask_address() -> str | None:
    with suppress(KeyError, ValueError):
        return str(sys.modules["distributed"].get_worker().address)
    return None


@dataclass(frozen=True)
class _DataNeeded:
    """A worker's answer to a task whose shared data it has not been sent."""

    machine: str = field(default_factory=platform.node)
    process: int = field(default_factory=os.getpid)
    address: str | None = field(default_factory=_dask_address)


class Workers:
    """An executor with data that all its tasks need. `None` runs the tasks here, in turn."""

    def __init__(self, executor: Any, shared: Any) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise ModelError(
                "executor= takes a Dask client or a concurrent.futures executor, "
                f"not {type(executor).__name__}."
            )
        self._executor, self._shared, self._token = executor, shared, uuid.uuid4().hex
        self._dask = hasattr(executor, "scheduler_info")

    def map(
        self,
        function: Callable[[Any, Any], Any],
        tasks: Iterable[Any],
        done: Callable[[], object] = lambda: None,
    ) -> list[Any]:
        """`function(shared, task)` for each task, in order. `done` is called after each."""

        def counted(result: Any) -> Any:
            if not isinstance(result, _DataNeeded):
                done()
            return result

        tasks = list(tasks)
        if self._executor is None:
            return [counted(function(self._shared, task)) for task in tasks]
        results: list[Any] = [_DataNeeded()] * len(tasks)
        submit = self._executor.submit
        if self._dask:
            submit = partial(submit, pure=False)

        def run_waiting(sources: Iterable[_Source]) -> set[_DataNeeded]:
            """Returns the workers that still lack the data."""
            waiting = [k for k, result in enumerate(results) if isinstance(result, _DataNeeded)]
            futures = [
                submit(_run, function, self._token, source, tasks[k])
                for k, source in zip(waiting, sources, strict=False)
            ]
            for k, result in zip(waiting, _results(futures, counted), strict=True):
                results[k] = result
            return {result for result in results if isinstance(result, _DataNeeded)}

        lacking, data = run_waiting(repeat(None)), _Wrapped(self._shared)
        # Not as the result of a task: Dask drops idle copies of those, and then sends them again.
        while lacking and self._dask:
            with suppress(OSError):  # the tasks of a worker that died go to another
                self._executor.run(
                    _receive, self._token, data, workers=[w.address for w in lacking]
                )
            lacking = run_waiting(repeat(None))
        # A plain executor cannot address a worker, so each fetches the data that it lacks.
        if lacking - {_DataNeeded()}:
            with ExitStack() as files:
                if stored := _store(self._shared, files):
                    lacking = run_waiting(repeat(stored))
        while lacking:
            lacking = run_waiting(chain([data] * len(lacking), repeat(None)))
        return results


def map_tasks(
    executor: Any, function: Callable[[Any, Any], Any], shared: Any, tasks: Iterable[Any]
) -> list[Any]:
    """`function(shared, task)` for each task, in order. `function` must be importable."""
    return Workers(executor, shared).map(function, tasks)


def _results(futures: list[Any], counted: Callable[[Any], Any]) -> list[Any]:
    try:
        return [counted(future.result()) for future in futures]
    except BaseException:
        for future in futures:
            future.cancel()
        raise


def _receive(token: str, source: _Source) -> None:
    with _lock:
        if token not in _received:
            found = source.read() if isinstance(source, _Stored) else source
            if found is not None:
                _received[token] = found.value
                while len(_received) > _KEPT_PER_WORKER:
                    _received.popitem(last=False)


def _run(function: Callable[[Any, Any], Any], token: str, source: _Source, task: Any) -> Any:
    with _lock:
        _receive(token, source)
        if token not in _received:
            return _DataNeeded()
        _received.move_to_end(token)
        shared = _received[token]
    return function(shared, task)
