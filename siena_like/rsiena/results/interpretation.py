"""RSiena's selection and influence tables, and the importance of effects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from siena_like.data import Panel
from siena_like.errors import ModelError
from siena_like.results.fit import Fit
from siena_like.results.interpretation.selection import influence_cells, selection_cells
from siena_like.results.storage import same_data
from siena_like.rsiena.arguments import refuse, rsiena_function


@rsiena_function()
def selectionTable(
    x: Fit,
    xd: Any,
    name: str,
    vname: str,
    as_matrix: bool = False,
    levls: Sequence[float | str] | None = None,
    levls_alt: Sequence[float | str] | None = None,
    nfirst: Any = None,
    multiplier: float = 1,
    include_endow: bool = False,
    include_creation: bool = False,
    silent: Any = False,
) -> pd.DataFrame:
    """`Fit.selection_table` of the network `name` by the attribute `vname`, in the group `xd`.

    Parameters
    ----------
    x : Fit
        The fit.
    xd, name, vname
        See above.
    levls, levls_alt
        The values of ego and of alter to show.
    as_matrix
        Give a matrix, and not a row for each cell.
    include_endow, include_creation
        Add the effects of that type.
    nfirst, silent
        Accepted, and not used.
    multiplier
        Multiplies the values of ego and alter as they are shown, not the estimates. As in RSiena,
        a matrix keeps the values themselves.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> data = datasets.load("classroom")
    >>> drinking = rs.sienaDependent(data.attributes["drinking"])
    >>> ties = rs.sienaDependent(data.networks["friendship"])
    >>> data = rs.sienaDataCreate(ties=ties, drinking=drinking)
    >>> effects = rs.getEffects(data)
    >>> effects[effects.term == "simX(drinking)", "include"] = True
    >>> effects[effects.term == "avSim(ties)", "include"] = True
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> table = rs.selectionTable(ans, data, "ties", "drinking")
    """
    if levls_alt is not None and levls is None:
        raise ModelError("levls_alt needs levls, the values of ego.")
    levels = levls and list(dict.fromkeys([*levls, *(levls_alt or ())]))
    also = ["endow"] * include_endow + ["creation"] * include_creation
    cells = selection_cells(x, vname, name, levels, _group(x, xd), also)
    cells = cells if levls_alt is None else cells.part(levls, levls_alt)
    table = cells.table(False, not as_matrix, 0.05)
    if multiplier == 1 or as_matrix:
        return table
    if not multiplier or not pd.api.types.is_numeric_dtype(cells.values.index):
        raise ModelError("multiplier is a number other than 0, for an attribute that is a number.")
    return table.rename(index=lambda level: level * multiplier)


@rsiena_function()
def influenceTable(
    x: Fit,
    xd: Any,
    netname: str,
    behname: str,
    as_matrix: bool = False,
    levls: Sequence[float] | None = None,
    levls_alt: Sequence[float] | None = None,
    out_ego: int = 1,
    silent: Any = False,
    nfirst: Any = None,
    include_endow: bool = False,
    include_creation: bool = False,
) -> pd.DataFrame:
    """`Fit.influence_table` of a behaviour, for an ego with `out_ego` alters in the group `xd`.

    Parameters
    ----------
    x : Fit
        The fit.
    xd, out_ego
        See above.
    netname, behname
        The network and the behaviour.
    as_matrix
        Give a matrix, and not a row for each cell.
    include_endow, include_creation
        Add the effects of that type.
    nfirst, silent
        Accepted, and not used.
    levls, levls_alt
        The values of ego and of the alters to show.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> data = datasets.load("classroom")
    >>> drinking = rs.sienaDependent(data.attributes["drinking"])
    >>> ties = rs.sienaDependent(data.networks["friendship"])
    >>> data = rs.sienaDataCreate(ties=ties, drinking=drinking)
    >>> effects = rs.getEffects(data)
    >>> effects[effects.term == "simX(drinking)", "include"] = True
    >>> effects[effects.term == "avSim(ties)", "include"] = True
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> table = rs.influenceTable(ans, data, "ties", "drinking")
    """
    also = ["endow"] * include_endow + ["creation"] * include_creation
    cells = influence_cells(x, behname, netname, out_ego, _group(x, xd), also)
    return cells.part(levls_alt or levls, levls).table(False, not as_matrix, 0.05)


@rsiena_function()
def interpret_size(x: Fit, data: Any = None, getChangeStats: bool = False) -> Any:
    """`Fit.importance` at the waves. For values of your own, give a result of simOnly.

    Parameters
    ----------
    x : Fit
        The fit.
    data
        Those of the fit.
    getChangeStats
        True is an error: `siena_like.design` has the change statistics.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> shares = rs.interpret_size(ans).tidy()
    """
    refuse("interpret_size", "See siena_like.design.", getChangeStats=getChangeStats)
    _group(x, data)
    return x.importance()


@rsiena_function()
def sienaRI(data: Any, ans: Fit) -> Any:
    """The older form of `interpret_size`.

    Parameters
    ----------
    data, ans
        The data, and their fit.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> shares = rs.sienaRI(data, ans).tidy()
    """
    return interpret_size(ans, data)


@rsiena_function(unused="intervalsPerPeriod useChangeContributions silent")
def interpret_size_dynamics(
    data: Any,
    ans: Fit | None = None,
    theta: Any = None,
    algorithm: Any = None,
    effects: Any = None,
    depvar: str | None = None,
    *,
    n3: int | None = None,
    seed: int | None = None,
    **others: object,
) -> Any:
    """`Fit.importance` along simulated periods.

    Parameters
    ----------
    data, ans
        The data, and their fit.
    depvar : str, optional
        One dependent variable.
    n3 : int, optional
        The number of simulations.
    seed
        Makes the result repeatable.
    theta, effects
        An error. For values of your own, give a result of simOnly as `ans`.
    algorithm
        Accepted, and not used.
    intervalsPerPeriod, useChangeContributions, silent
        RSiena's settings that change no result here.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> shares = rs.interpret_size_dynamics(data, ans, n3=5).tidy()
    """
    if ans is None or theta is not None or effects is not None:
        raise ModelError("Give ans. For values of your own, make it by siena07 with simOnly=True.")
    _group(ans, data)
    return ans.importance(depvar, at="paths", n=100 if n3 is None else n3, seed=seed)


def _group(fit: Fit, data: Any) -> int:
    """Which of the fit's groups these data are, from 1; the first for all of them."""
    given = list(data) if isinstance(data, list | tuple) else [data]
    if data is None or not isinstance(fit.data, list):
        return 1
    if all(isinstance(panel, Panel) for panel in given):
        for number, own in [(1, fit.data), *enumerate(([p] for p in fit.data), 1)]:
            if same_data(own, given):
                return number
    raise ModelError("These are not the data of this fit, or of one of its groups.")
