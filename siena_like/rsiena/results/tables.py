"""RSiena's tables: of estimates, of a goodness of fit, and of the effects."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from siena_like.effects.catalogue import effects_table
from siena_like.errors import ModelError
from siena_like.results.fit import Fit
from siena_like.results.gof.result import GoodnessOfFit
from siena_like.results.reporting.tables import table
from siena_like.rsiena.arguments import refuse, rsiena_function
from siena_like.rsiena.data import holders
from siena_like.rsiena.effects import Effects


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
