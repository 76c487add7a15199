"""RSiena's tests, tables and interpretations of a fit, by way of the fit's own methods."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from siena_like.data import Panel
from siena_like.effects.catalogue import effects_table
from siena_like.errors import ModelError
from siena_like.messages import some, warn
from siena_like.model.parameters import identify
from siena_like.results.coefficients import parameter_names
from siena_like.results.fit import Fit
from siena_like.results.gof.result import GoodnessOfFit
from siena_like.results.inference.meta import meta_analysis
from siena_like.results.interpretation.selection import influence_cells, selection_cells
from siena_like.results.reporting.tables import table
from siena_like.results.storage import same_data
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import holders
from siena_like.rsiena.diagnostics import effect_names, theta_names
from siena_like.rsiena.effects import Effects

Chosen = str | int | Sequence[str | int]


@rsiena_function(ans="x")
def Wald_RSiena(A: Any, x: Fit) -> Any:
    """Test that A @ theta is zero. A DataFrame has terms as columns, a matrix those of theta.

    Parameters
    ----------
    A : matrix or DataFrame
        A row for each hypothesis.
    x : Fit
        The fit.
    ans
        Other versions' name for `x`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> rs.Wald_RSiena([[1, 1]], ans).df
    1
    """
    if not isinstance(A, pd.DataFrame) or not all(isinstance(name, str) for name in A.columns):
        names = theta_names(x)
        try:
            A = pd.DataFrame(np.atleast_2d(np.array(A, dtype=float)), columns=names)
        except (TypeError, ValueError):
            raise ModelError(f"A is a matrix with a column for each of {names}.") from None
        warn(
            f"The columns of A stand for {some(names, 30)}, as in this fit's theta, which is not "
            "RSiena's order. Give a DataFrame with terms as columns to be sure."
        )
    return x.wald_test([row[row != 0].to_dict() for _, row in A.iterrows()])


@rsiena_function(ans="x")
def Multipar_RSiena(x: Fit, *effects: Chosen, tested: Chosen = ()) -> Any:
    """Test that these effects are all zero. They are terms, or places from 1 in `x.theta`.

    Parameters
    ----------
    x : Fit
        The fit.
    *effects, tested
        The effects, by position or as a list.
    ans
        Other versions' name for `x`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> rs.Multipar_RSiena(ans, 1, 2).df
    2
    """
    given = [effect for part in (*effects, tested) for effect in as_list(part)]
    return x.wald_test(effect_names(x, "tested", given))


@rsiena_function(ans="x")
def testSame_RSiena(x: Fit, e1: Chosen, e2: Chosen) -> Any:
    """Test that each effect of `e1` equals that of `e2`.

    Parameters
    ----------
    x : Fit
        The fit.
    e1, e2
        Terms, or places from 1 in `x.theta`.
    ans
        Other versions' name for `x`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> rs.testSame_RSiena(ans, 1, 2).df
    1
    """
    first, second = effect_names(x, "e1", e1), effect_names(x, "e2", e2)
    if len(first) != len(second) or any(a == b for a, b in zip(first, second, strict=True)):
        raise ModelError("e1 and e2 are equally many effects, and differ at each place.")
    return x.wald_test([{a: 1, b: -1} for a, b in zip(first, second, strict=True)])


@rsiena_function(ans="x", test="tested")
def score_Test(x: Fit, tested: Chosen | None = None) -> Any:
    """The score test of fixed effects; by default of those that have test=True.

    Parameters
    ----------
    x : Fit
        The fit.
    tested
        Terms, or places from 1 in `x.theta`.
    ans, test
        Other versions' names for `x`, `tested`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> effects = rs.includeEffects(effects, "inPop", fix=True, test=True, verbose=False)
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> rs.score_Test(ans).df
    1
    """
    names = (
        x.estimate.info.get("tested", []) if tested is None else effect_names(x, "tested", tested)
    )
    if not names:
        raise ModelError("No effect has test=True. Name fixed ones, or use ans.score_test(terms).")
    terms: dict[str, list[str]] = {}
    for name, (variable, term) in zip(parameter_names(x.estimate), x.estimate.names, strict=True):
        if name in names:
            terms.setdefault(variable, []).append(identify(term)[1])
    return x.score_test(terms)


@rsiena_function()
def test_parameter(
    x: Fit, method: Literal["score", "same"] | None = None, tested: Any = None, tested2: Any = None
) -> Any:
    """A Wald test of effects or of a matrix, a score test, or a test that effects are the same.

    Parameters
    ----------
    x : Fit
        The fit.
    method : {"score", "same"}, optional
        By default a Wald test.
    tested, tested2
        The effects, or a matrix; and for "same", those that they are compared with.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> rs.test_parameter(ans, tested="recip").df
    1
    """
    if method == "same":
        return testSame_RSiena(x, tested, tested2)
    refuse("test_parameter", "It goes with method='same'.", tested2=tested2 is not None)
    if method == "score":
        return score_Test(x, tested)
    is_matrix = any(map(pd.api.types.is_list_like, as_list(tested))) or hasattr(tested, "columns")
    return Wald_RSiena(tested, x) if is_matrix else Multipar_RSiena(x, tested)


@rsiena_function(file="fileName")
def siena_table(
    x: Fit,
    type: Literal["tex", "html"] = "tex",
    fileName: str | os.PathLike[str] | None = None,
    vertLine: Any = True,
    tstatPrint: bool = False,
    sig: bool = False,
    d: int = 3,
    nfirst: Any = None,
) -> None:
    """Write the table of estimates. As in R, the file takes the name of the variable `x`.

    Parameters
    ----------
    x : Fit
        The fit.
    type, fileName
        The format, and another name for the file.
    sig, d
        Whether to mark significance, and the decimal places.
    vertLine, nfirst
        Accepted, and not used.
    tstatPrint
        As in RSiena. What cannot be followed here is an error.
    file
        Other versions' name for `fileName`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> rs.siena_table(ans, type="html", sig=True)
    """
    if fileName is None:
        names = holders(x, sys._getframe(2))  # beyond the check of the arguments
        if len(names) != 1:
            raise ModelError("This fit has no one name to call the file by. Give fileName=.")
        fileName = f"{names[0]}.{type}"
    table(x, type, path=fileName, digits=d, stars=sig, z=tstatPrint)


@rsiena_function()
def xtable(
    x: Fit,
    caption: str | None = None,
    label: str | None = None,
    align: Any = None,
    digits: int | None = None,
    display: Any = None,
) -> str:
    """The table of estimates as LaTeX.

    Parameters
    ----------
    x : Fit
        The fit.
    caption, digits
        The title, and the decimal places.
    label, align, display
        As in RSiena. What cannot be followed here is an error.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> latex = rs.xtable(ans, caption="Friendship")
    """
    layout = {"align": align is not None, "display": display is not None}
    refuse("xtable", "Edit the text that it gives.", **layout)
    text = table(x, "latex", title=caption, digits=3 if digits is None else digits, stars=False)
    if label is None:
        return text
    if not caption or not re.fullmatch(r"[\w:.-]+", label, re.ASCII):
        raise ModelError("A label needs a caption, and holds letters, digits and : . - _ only.")
    return text.replace("\n\\smallskip\n", f"\n\\label{{{label}}}\n\\smallskip\n", 1)


@rsiena_function(unused="projname outputName alpha maxit")
def siena08(*fits: Fit | Sequence[Fit], bound: float = 10, **others: object) -> Any:
    """A meta-analysis by random effects. A standard error above `bound` leaves its estimate out.

    Parameters
    ----------
    *fits
        A fit for each group, or a list of them.
    bound : float
        The largest standard error to keep.
    projname, outputName, alpha, maxit
        RSiena's settings that change no result here.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> pooled = rs.siena08(ans, rs.siena07(rs.sienaAlgorithmCreate(), data=data, effects=effects))
    """
    given = [fit for part in fits for fit in ([part] if isinstance(part, Fit) else part)]
    return meta_analysis(given, max_std_error=bound)


@rsiena_function()
def descriptives(
    x: GoodnessOfFit,
    center: bool = False,
    scale: bool = False,
    perc: float = 0.05,
    key: Sequence[Any] | None = None,
    period: int = 1,
    showAll: bool = False,
) -> pd.DataFrame:
    """The simulated distribution of each statistic of sienaGOF, beside its observed value.

    Parameters
    ----------
    x
        A result of `sienaGOF`.
    perc : float
        The share of simulations outside the band.
    period : int
        Which, if the periods were not joined.
    center, scale, key, showAll
        As in RSiena. What cannot be followed here is an error.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> table = rs.descriptives(ans.gof("indegree", n=100))
    """
    runs, seen = x.simulated, x.observed
    if seen.ndim == 2:
        if not 1 <= period <= len(seen):
            raise ModelError(f"period counts from 1 to {len(seen)}, not {period}.")
        runs, seen = runs.loc[seen.index[period - 1]], seen.iloc[period - 1]
    if not 0 < perc < 1 or (key is not None and len(key) != len(seen)):
        raise ModelError(f"perc is between 0 and 1, and key has {len(seen)} names.")
    middle = runs.median() if center else 0
    unit = np.maximum(runs.max(), seen) - np.minimum(runs.min(), seen) + 1e-6 if scale else 1
    runs, seen = (runs - middle) / unit, (seen - middle) / unit
    ordered = np.sort(runs, axis=0)

    def at(share: float) -> Any:
        return ordered[max(round(len(runs) * share), 1) - 1]

    rows = {"max": runs.max(), "perc.upper": at(1 - perc / 2), "mean": runs.mean()}
    rows |= {"median": at(0.5), "perc.lower": at(perc / 2), "min": runs.min(), "sd": runs.std()}
    rows |= {"obs": seen, "p>": (runs > seen).mean(), "p>=": (runs >= seen).mean()}
    labels = seen.index if key is None else key
    frame = pd.DataFrame(np.array(list(rows.values()), float), list(rows), labels)
    return frame.loc[:, showAll | (runs != seen).any().to_numpy()]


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
        As in RSiena. What cannot be followed here is an error.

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
    refuse("selectionTable", "Give the values as levls.", multiplier=multiplier != 1)
    if levls_alt is not None and levls is None:
        raise ModelError("levls_alt needs levls, the values of ego.")
    levels = levls and list(dict.fromkeys([*levls, *(levls_alt or ())]))
    also = ["endow"] * include_endow + ["creation"] * include_creation
    cells = selection_cells(x, vname, name, levels, _group(x, xd), also)
    cells = cells if levls_alt is None else cells.part(levls, levls_alt)
    return cells.table(False, not as_matrix, 0.05)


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
        As in RSiena. What cannot be followed here is an error.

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
        As in RSiena. What cannot be followed here is an error.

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
    theta, algorithm, effects
        As in RSiena. What cannot be followed here is an error.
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


@rsiena_function()
def effectsDocumentation(
    effects: Effects | None = None, type: Any = "html", display: Any = True, filename: Any = None
) -> pd.DataFrame:
    """The rows of an effects object, or all effects with their definitions. No file is written.

    Parameters
    ----------
    effects
        An effects object; by default all effects are listed.
    type, display, filename
        Accepted, and not used.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> "transTrip" in rs.effectsDocumentation(effects)["shortName"].tolist()
    True
    """
    return effects_table() if effects is None else effects.to_frame()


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
