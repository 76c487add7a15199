"""RSiena's Wald and score tests, and its meta-analysis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from siena_like.errors import ModelError
from siena_like.messages import some, warn
from siena_like.model.parameters import identify
from siena_like.results.coefficients import parameter_names
from siena_like.results.fit import Fit
from siena_like.results.inference.meta import meta_analysis
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.diagnostics import effect_names, theta_names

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
