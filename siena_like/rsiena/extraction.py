"""RSiena's auxiliary functions and extractors, each of (i, obsData, sims, period, groupName,
varName): `i` is None for the data, or a run's place in `sims`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data import Panel
from siena_like.data.dyads import sparse_from
from siena_like.errors import ModelError
from siena_like.messages import some
from siena_like.results.gof import auxiliary, builtin
from siena_like.results.gof.stacks import Networks, Stack, rules_of
from siena_like.results.simulations import network_as
from siena_like.rsiena.arguments import as_list, rsiena_function, unknown_argument

_KEYWORDS = {
    "dyadicCov": ("dc", "covariate"),
    "egoAlterCovarComb": ("covar", "covariate"),
    "egoAlterCombi": ("trafo", "transform"),
}


class BuiltIn(str):
    """The name of a statistic of `Fit.gof`. A function of your own can call it, as in R.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> groups = {"Data1": datasets.load("classroom")}
    >>> counts = rs.OutdegreeDistribution(None, groups, None, 1, "Data1", "friendship")
    """

    def __call__(
        self,
        i: int | None,
        obsData: Mapping[str, Panel],
        sims: Any,
        period: int,
        groupName: str,
        varName: str | Sequence[str],
        *by_position: Any,
        **further: Any,
    ) -> pd.Series:
        order = _KEYWORDS[self][:1] if self in _KEYWORDS else ("levls", "cumulative")
        if len(by_position) > len(order):
            raise ModelError(f"After varName this function takes {some(order)}.")
        wishes = wishes_of(self, dict(zip(order, by_position, strict=False)) | further)
        request, names = builtin.Request(auxiliary.standard_name(self), **wishes), as_list(varName)
        wanted = 1 + (request.name in builtin.SECOND and request.covariate is None)
        if len(names) != wanted:
            raise ModelError(f"varName holds {wanted} of the dependent variables, not {names}.")
        kinds = [request.name != "behaviour", request.name == "mixed_triad_census"]
        place = i, obsData, sims, period, groupName
        stacks = [_state(*place, *own) for own in zip(names, kinds, strict=False)]
        panel = obsData[groupName]
        measure = builtin.bound(request, [panel], names, names)
        return pd.Series(measure.compute(panel, period - 1, *stacks)[0], measure.labels)


IndegreeDistribution = BuiltIn("indegree")
OutdegreeDistribution = BuiltIn("outdegree")
BehaviorDistribution = BuiltIn("behaviour")
TriadCensus = BuiltIn("triad_census")
GeodesicDistribution = BuiltIn("geodesic")
MoranGeary = BuiltIn("autocorrelation")
mixedTriadCensus = BuiltIn("mixed_triad_census")
dyadicCov = BuiltIn("dyadicCov")
egoAlterCombi = BuiltIn("egoAlterCombi")
egoAlterCovarComb = BuiltIn("egoAlterCovarComb")


def wishes_of(function: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """RSiena's keywords of a built-in function, as the fields of a `Request`."""
    given = dict(keywords)
    levels = None if (levls := given.pop("levls", None)) is None else as_list(levls)
    if levels and auxiliary.standard_name(function) == TriadCensus:
        numbered: dict[Any, Any] = dict(enumerate(auxiliary.TRIADS, 1))
        levels = [numbered.get(level, level) if np.isscalar(level) else None for level in levels]
    wishes = {"levels": levels, "cumulative": given.pop("cumulative", True)}
    if function in _KEYWORDS:
        theirs, ours = _KEYWORDS[function]
        wishes[ours] = value = given.pop(theirs, None)
        if ours == "transform" and not (value is None or callable(value)):
            raise ModelError("trafo is a function of the behaviour's values.")
        if ours == "covariate":
            try:
                wishes[ours] = np.array(
                    value.toarray() if hasattr(value, "toarray") else value, float
                )
            except (TypeError, ValueError):
                value = None
            if value is None:
                raise ModelError(f"{function} needs the covariate's numbers, as {theirs}=.")
    for name in given:
        raise ModelError(unknown_argument("sienaGOF", name))
    return wishes


@rsiena_function()
def sparseMatrixExtraction(
    i: int | None, obsData: Any, sims: Any, period: int, groupName: str, varName: str
) -> Any:
    """The network at the end of a period as a SciPy matrix, with sienaGOF's rules for gaps.

    Parameters
    ----------
    period
        Counted from 1.
    i, obsData, sims
        None for the data, or a run's place in `sims`; the fit's `f`; and its `sims`.
    groupName, varName
        The names of the group and of the dependent variable.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> rs.sparseMatrixExtraction(None, ans.f, None, 1, "Data1", "friendship").shape
    (30, 30)
    """
    stack: Any = _state(i, obsData, sims, period, groupName, varName, True)
    return stack.matrix(0).astype(np.int64)


@rsiena_function()
def networkExtraction(
    i: int | None, obsData: Any, sims: Any, period: int, groupName: str, varName: str
) -> Any:
    """The same as a NetworkX graph, on the actors' labels.

    Parameters
    ----------
    period
        Counted from 1.
    i, obsData, sims
        None for the data, or a run's place in `sims`; the fit's `f`; and its `sims`.
    groupName, varName
        The names of the group and of the dependent variable.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> len(rs.networkExtraction(0, ans.f, ans.sims, 1, "Data1", "friendship"))
    30
    """
    ties = sparseMatrixExtraction(i, obsData, sims, period, groupName, varName)
    return network_as(ties, obsData[groupName]._all_networks[varName], "networkx")


@rsiena_function()
def behaviorExtraction(
    i: int | None, obsData: Any, sims: Any, period: int, groupName: str, varName: str
) -> Any:
    """The behaviour at the end of a period; NaN where it is missing at either end.

    Parameters
    ----------
    period
        Counted from 1.
    i, obsData, sims
        None for the data, or a run's place in `sims`; the fit's `f`; and its `sims`.
    groupName, varName
        The names of the group and of the dependent variable.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> data = datasets.load("classroom")
    >>> rs.behaviorExtraction(None, {"Data1": data}, None, 1, "Data1", "drinking").shape
    (30,)
    """
    return np.array(_state(i, obsData, sims, period, groupName, varName, False))[0]


def _state(
    i: int | None, data: Any, sims: Any, period: int, group: str, name: str, is_network: bool
) -> Stack:
    panel = data.get(group) if isinstance(data, Mapping) else None
    if not isinstance(panel, Panel):
        raise ModelError(f"obsData is ans.f, and groupName one of its keys; not {group!r}.")
    suited = (
        panel._all_networks
        if is_network
        else [k for k, v in panel.attributes.items() if v.changing]
    )
    if name not in suited:
        what = "network" if is_network else "behaviour"
        raise ModelError(f"varName is a {what}, from {list(suited)}; not {name!r}.")
    if period not in range(1, panel.n_waves):
        raise ModelError(f"period counts from 1 to {panel.n_periods}, not {period!r}.")
    if (key := ("gof", name, period)) not in panel._derived:
        panel._derived[key] = rules_of(panel, name, period - 1, True)
    rules = panel._derived[key]
    stack: Networks = rules.observed
    if i is None:
        return stack
    try:
        state = np.asarray(sims[i][group][name][period])
        if is_network:
            state = sparse_from(stack.shape, state[:, 0] - 1, state[:, 1] - 1, state[:, 2])
    except (LookupError, TypeError):
        raise ModelError(f"sims is ans.sims, and has no {name!r} in run {i} (from 0).") from None
    simulated: Stack = rules.simulated([state])
    return simulated
