"""Applies a user's function to the state at each wave, simulated or observed."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data import Panel
from siena_like.errors import ModelError
from siena_like.messages import warn
from siena_like.model.kernels.period_data import PeriodData
from siena_like.numerics import Floats
from siena_like.results.simulations import network_as
from siena_like.simulation.actors.process import Process
from siena_like.simulation.what_if.course import Course, Run


class State(Mapping[str, Any]):
    """The variables at the start (0) or end (1) of a period. Each is made when it is asked for."""

    def __init__(
        self, data: PeriodData, end: int, simulated: Mapping[str, Any], output: str
    ) -> None:
        self._data, self._end, self._simulated, self._output = data, end, simulated, output
        self._made: dict[str, Any] = {}

    def __iter__(self) -> Iterator[str]:
        panel = self._data.panel
        return iter([*panel.networks, *panel.attributes, *panel.dyadic])

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __getitem__(self, name: str) -> Any:
        if name not in self._made:
            self._made[name] = self._make(name)
        return self._made[name]

    def raw(self, name: str) -> Any:
        """A network as a sparse matrix, or a behaviour, as the model fills in its gaps."""
        data = self._data
        if name in self._simulated:
            return self._simulated[name]
        if name in data.panel.networks:
            return data.network(name).end if self._end else data.network(name).start
        return data.behaviour(name).values[data.period + self._end]

    def _make(self, name: str) -> Any:
        data, panel = self._data, self._data.panel
        if name in panel.networks:
            return network_as(self.raw(name), panel.networks[name], self._output)
        if name in data.specification.behaviours:
            return np.array(self.raw(name))
        key = ("outcome", name, self._end)
        return copy.copy(data.once(key, lambda: _covariate(panel, name, data.period, self._end)))


def _covariate(panel: Panel, name: str, period: int, end: int) -> Any:
    """At a wave for which it was not measured, as at the one before."""
    if name in panel.dyadic:
        own = panel.dyadic[name]
        values = own.to_numpy()
        waves = values[period : period + end + 1] if own.changing else values[None]
    else:
        attribute = panel.attributes[name]
        values = attribute.values.T
        waves = values[period : period + end + 1] if attribute.changing else values[None]
    values = waves[0] if np.isnan(waves[-1]).all() else waves[-1]
    if name in panel.attributes and attribute.categories:
        labels = np.array([*attribute.categories, None], object)
        return labels[np.nan_to_num(values, nan=-1).astype(int)]
    return values


class Outcomes:
    """An outcome at a wave is the mean over the groups that have the wave."""

    def __init__(self, function: Callable[[Any], Any] | None, output: str) -> None:
        if function is not None and not callable(function):
            raise ModelError(f"outcome is a function of the state at a wave, not {function!r}.")
        self._function, self._output, self._gaps = function, output, 0
        self.names: list[str] = []

    def observed(self, process: Process) -> pd.Series:
        moments = [
            (data, end) for data in process.periods for end in (0, 1) if end or not data.period
        ]
        values = self._by_wave(process, [(data, end, {}) for data, end in moments])
        levels = [self.names, range(1, values.shape[1] + 1)]
        index = pd.MultiIndex.from_product(levels, names=["outcome", "wave"])
        return pd.Series(values.ravel(), index, name="observed")

    def simulated(self, course: Course, runs: Iterable[Run]) -> Floats:
        """Runs x quantities, which are the outcomes x the waves after the first."""
        rows = []
        for run in runs:
            ends = [{name: own[k] for name, own in run.items()} for k in range(len(course.periods))]
            moments = [(data, 1, end) for data, end in zip(course.periods, ends, strict=True)]
            rows.append(self._by_wave(course, moments).ravel())
        self._gaps += int(np.isnan(rows).sum())
        return np.array(rows)

    def warn_of_gaps(self) -> None:
        if self._gaps:
            warn(f"{self._gaps:,} simulated outcomes are not finite. The means leave them out.")

    def _by_wave(self, process: Process, moments: Iterable[tuple[PeriodData, int, Any]]) -> Floats:
        found: dict[int, list[Floats]] = {}
        for data, end, simulated in moments:
            state = State(data, end, simulated, self._output)
            result = self._function(state) if self._function else _means(process, state)
            found.setdefault(data.period + end, []).append(self._numbers(result))
        values = np.array([np.sum(own, axis=0) / len(own) for _, own in sorted(found.items())]).T
        return np.where(np.isfinite(values), values, np.nan)

    def _numbers(self, result: Any) -> Floats:
        title = getattr(self._function, "__name__", "<")
        if not hasattr(result, "items"):
            result = {"outcome" if title.startswith("<") else title: result}
        names, values = [str(name) for name, _ in result.items()], [v for _, v in result.items()]
        self.names = self.names or names
        are_numbers = all(np.ndim(v) == 0 and np.asarray(v).dtype.kind in "biuf" for v in values)
        if not names or names != self.names or not are_numbers:
            raise ModelError(
                "The outcome function must give a number, or a mapping with the same names for "
                f"numbers each time. It gave {str(result)[:200]}."
            )
        return np.array(values, float)


def _means(process: Process, state: State) -> dict[str, float]:
    means = {}
    for name in (equation.variable for equation in process.equations):
        values = state.raw(name)
        if name in process.networks:
            means[f"mean degree of {name}"] = values.nnz / values.shape[0]
        else:
            means[f"mean of {name}"] = values.mean()
    return means
