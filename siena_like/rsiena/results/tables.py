"""RSiena's tables: of estimates, of a goodness of fit, and of the effects."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from siena_like.display.grid import number
from siena_like.effects.catalogue import effects_table
from siena_like.errors import ModelError
from siena_like.results.fit import Fit
from siena_like.results.gof.result import GoodnessOfFit
from siena_like.results.reporting.tables import Figure, plain_grid, table
from siena_like.rsiena.arguments import rsiena_function
from siena_like.rsiena.data import holders
from siena_like.rsiena.effects import Effects

_OUR_COLUMNS = (4, 5, 7)  # of the ten in RSiena's xtable: term, estimate, standard error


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
        Add each estimate over its standard error.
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
    align: str | Sequence[str] | None = None,
    digits: int | None = None,
    display: Sequence[str] | None = None,
) -> str:
    """The table of estimates as LaTeX.

    Parameters
    ----------
    x : Fit
        The fit.
    caption, digits
        The title, and the decimal places.
    label
        The key for LaTeX's references. It needs a caption.
    align, display
        As in R, with an entry for each of the ten columns of RSiena's table, of which the fifth,
        sixth and eighth are our term, estimate and standard error; or with one for each of those
        three. `align` has l, c, r or p{3cm}, and | for a rule. `display` has d, f, e, E, g, G or
        fg for the numbers.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> latex = rs.xtable(ans, caption="Friendship")
    """
    styles = _of_our_columns("display", display)[1:] if display is not None else (None, None)
    grid = plain_grid(
        x, 3 if digits is None else digits, caption, (_figure(styles[0]), _figure(styles[1]))
    )
    text = grid.latex()
    if align is not None:
        begin, sides = r"\begin{tabular}", _sides("".join(align))
        text = re.sub(re.escape(begin) + ".*", lambda _: f"{begin}{{{sides}}}", text, count=1)
    if label is None:
        return text
    if not caption or not re.fullmatch(r"[\w:.-]+", label, re.ASCII):
        raise ModelError("A label needs a caption, and holds letters, digits and : . - _ only.")
    return text.replace("\n\\smallskip\n", f"\n\\label{{{label}}}\n\\smallskip\n", 1)


def _of_our_columns(argument: str, entries: Sequence[str]) -> list[str]:
    if len(entries) not in (3, 10):
        raise ModelError(
            f"{argument} has 10 entries, as for RSiena's table, or 3 for the term, the estimate "
            f"and the standard error; not {len(entries)}."
        )
    return list(entries) if len(entries) == 3 else [entries[k] for k in _OUR_COLUMNS]


def _sides(align: str) -> str:
    """LaTeX's columns. Only these are let through, so that no text becomes a command."""
    parts = re.findall(r"\||[lcr]|p\{[0-9]*\.?[0-9]+(?:cm|mm|in|pt|em|ex)\}", align)
    if "".join(parts) != align:
        raise ModelError(f"align holds l, c, r, | and widths such as p{{3cm}}, not {align!r}.")
    places = [str(k) for k, part in enumerate(parts) if part != "|"]
    kept = _of_our_columns("align", places)
    return "".join(part for k, part in enumerate(parts) if part == "|" or str(k) in kept)


def _figure(style: str | None) -> Figure:
    """As R's formatC writes a number."""
    if style is None:
        return number
    if style not in ("d", "f", "e", "E", "g", "G", "fg"):
        raise ModelError(f"For numbers, display is d, f, e, E, g, G or fg, not {style!r}.")

    def figure(value: float, digits: int) -> str:
        if not np.isfinite(value):
            return number(value)
        if style == "fg":
            places = max(digits, len(f"{abs(value):.0f}"))
            return np.format_float_positional(value, places, False, False, "-")
        return format(value, "z.0f" if style == "d" else f"z.{digits}{style}")

    return figure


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
    center, scale
        Subtract each statistic's simulated median; divide it by its range.
    key
        Other names for the statistics.
    showAll
        Keep those that equal the observed value in every simulation.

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
