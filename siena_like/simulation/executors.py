"""Runs tasks on a Dask client or a `concurrent.futures` executor, with data that they share."""

from __future__ import annotations

import os
import platform
import threading
import uuid
from collections import OrderedDict
from collections.abc import Callable, Iterable
from typing import Any

from siena_like.errors import ModelError

_KEPT_PER_WORKER = 4
_received: OrderedDict[str, Any] = OrderedDict()
_lock = threading.Lock()


class _DataNeeded:
    """A worker's answer to a task whose shared data it has not been sent."""

    def __init__(self) -> None:
        self.worker = (platform.node(), os.getpid())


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
        if self._dask:
            # The result of a task, unlike scattered data, is made again if its worker dies.
            self._shared = executor.submit(_unwrap, _Wrapped(shared), key=f"data-{self._token}")

    def map(self, function: Callable[[Any, Any], Any], tasks: Iterable[Any]) -> list[Any]:
        """`function(shared, task)` for each task, in order."""
        tasks = list(tasks)
        if self._executor is None:
            return [function(self._shared, task) for task in tasks]
        if self._dask:
            submit = self._executor.submit
            return _results([submit(function, self._shared, task, pure=False) for task in tasks])
        # Such an executor cannot address a worker, so data are sent only when one asks for them.
        results: list[Any] = [_DataNeeded()] * len(tasks)
        sent = 0
        while waiting := [k for k, result in enumerate(results) if isinstance(result, _DataNeeded)]:
            futures = [
                self._executor.submit(
                    _run, function, self._token, (self._shared,) if rank < sent else None, tasks[k]
                )
                for rank, k in enumerate(waiting)
            ]
            for k, result in zip(waiting, _results(futures), strict=True):
                results[k] = result
            sent = len({result.worker for result in results if isinstance(result, _DataNeeded)})
        return results


def map_tasks(
    executor: Any, function: Callable[[Any, Any], Any], shared: Any, tasks: Iterable[Any]
) -> list[Any]:
    """`function(shared, task)` for each task, in order. `function` must be importable."""
    return Workers(executor, shared).map(function, tasks)


class _Wrapped:
    """Keeps Dask from searching the data for tasks."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _unwrap(wrapped: _Wrapped) -> Any:
    return wrapped.value


def _results(futures: list[Any]) -> list[Any]:
    try:
        return [future.result() for future in futures]
    except BaseException:
        for future in futures:
            future.cancel()
        raise


def _run(
    function: Callable[[Any, Any], Any], token: str, sent: tuple[Any] | None, task: Any
) -> Any:
    with _lock:
        if token not in _received:
            if sent is None:
                return _DataNeeded()
            _received[token] = sent[0]
            while len(_received) > _KEPT_PER_WORKER:
                _received.popitem(last=False)
        shared = _received[token]
    return function(shared, task)
