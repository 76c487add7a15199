"""Several fits side by side, for a paper."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from siena_like.display.grid import Grid, check_digits, number
from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.files import replacing
from siena_like.results.alignment import Row, align, named_fits, sizes_of
from siena_like.results.coefficients import coefficients
from siena_like.results.reporting.labels import row_labels
from siena_like.results.reporting.summary import FACTS, under_headings

Figure = Callable[[float, int], str]  # a number as text, with so many digits

_SUFFIXES = {
    ".txt": "text",
    ".md": "markdown",
    ".html": "html",
    ".htm": "html",
    ".tex": "latex",
    ".csv": "csv",
    ".docx": "docx",
}
_STAR_LEVELS = (0.05, 0.01, 0.001)
_REPORTED_FACTS = ("n_obs", "loglik", "aic", "convergence_ratio", "max_t_ratio")


def table(
    fits: Any,
    *more: Any,
    format: str | None = None,
    path: str | os.PathLike[str] | None = None,
    names: Sequence[str] | None = None,
    terms: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    readable: bool = False,
    digits: int = 3,
    stars: bool = True,
    title: str | None = None,
    z: bool = False,
) -> str:
    """Set the estimates and standard errors of one or more fits in a table for a paper.

    Parameters
    ----------
    fits : Fit, list or dict
        A fit, a list of fits, or a mapping from a column's name to its fit.
    *more : Fit or str
        Further fits. Text in the last place is the `format`.
    format : {"text", "markdown", "html", "latex", "csv", "docx"}, optional
        By default it follows the suffix of `path`, or is "text".
    path : str or Path, optional
        A file to write. A Word table needs one.
    names : list of str, optional
        The headings of the fits.
    terms : list of str, optional
        The rows to show, in this order.
    labels : dict, optional
        Your own words for some terms.
    readable : bool
        Name the other terms in words: "same gender" for `sameX(gender)`.
    digits : int
        Decimal places.
    stars : bool
        Mark p-values below 0.05, 0.01 and 0.001.
    title : str, optional
        A caption.
    z : bool
        Add each estimate over its standard error, except in CSV.

    Returns
    -------
    str
        The table in that format; for Word, as plain text.

    Examples
    --------
    >>> import siena_like as sl
    >>> panel = sl.datasets.load("classroom")
    >>> small = sl.fit("friendship ~ recip", panel)
    >>> large = sl.fit("friendship ~ recip + sameX(gender)", panel)
    >>> "same gender" in sl.table(small, large, readable=True)
    True
    >>> text = sl.table({"Base": small, "Gender": large}, path="table.tex", title="Friendship")
    """
    if more and isinstance(more[-1], str | None):
        if format is not None:
            raise ModelError(f"The format is given twice: {more[-1]!r} and {format!r}.")
        more, format = more[:-1], more[-1]
    format = _choose_format(format, path)
    check_digits(digits)
    fits, names = named_fits([fits, *more], names, "Model")
    estimates = [fit.estimate for fit in fits]
    rows = align(estimates, terms)
    shown = row_labels(rows, fits, labels, readable)
    if format == "csv":
        grid = _numbers(estimates, names, rows, shown)
    else:
        grid = _for_reading(fits, names, rows, shown, digits, stars, title, z)
    text: str = grid.display() if format in ("text", "docx") else getattr(grid, format)()
    if path is not None:
        content = grid.docx() if format == "docx" else _file_content(text, format)
        with replacing(path) as file:
            file.write(content)
    return text


def plain_grid(fit: Any, digits: int, title: str | None, figures: tuple[Figure, Figure]) -> Grid:
    """The table of one fit without stars. `figures` write its estimates and its standard errors."""
    check_digits(digits)
    fits, names = named_fits([fit], None, "Model")
    rows = align([fit.estimate], None)
    shown = row_labels(rows, fits, None, False)
    return _for_reading(fits, names, rows, shown, digits, False, title, False, figures)


def _choose_format(format: str | None, path: str | os.PathLike[str] | None) -> str:
    known = ", ".join(dict.fromkeys(_SUFFIXES.values()))
    if format is None and path is not None:
        format = _SUFFIXES.get(Path(path).suffix.lower())
        if format is None:
            raise ModelError(f"The name {path} does not tell the format. Give format=: {known}.")
    format = "text" if format is None else _SUFFIXES.get(f".{format}", format)
    if format not in _SUFFIXES.values():
        raise ModelError(
            f"There is no format {format!r}; choose from {known}. Name a file with path=."
        )
    if format == "docx" and path is None:
        raise ModelError("A Word table needs a file: give path='table.docx'.")
    return format


def _file_content(text: str, format: str) -> bytes:
    if format == "html":
        text = f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>Estimates</title>\n{text}'
    # Without the mark, Excel reads a CSV file in the local code page.
    encoding = "utf-8-sig" if format == "csv" and not text.isascii() else "utf-8"
    return (text.rstrip("\n") + "\n").encode(encoding)


def _for_reading(
    fits: list[Any],
    names: list[str],
    rows: list[Row],
    shown: list[str],
    digits: int,
    stars: bool,
    title: str | None,
    z: bool,
    figures: tuple[Figure, Figure] = (number, number),
) -> Grid:
    estimates, body = [fit.estimate for fit in fits], [[label] for label in shown]
    width = 2 + bool(z)
    for model, estimate in enumerate(estimates):
        columns = coefficients(estimate)
        for cells, row in zip(body, rows, strict=True):
            k = row.positions.get(model)
            if k is None:
                cells += [""] * width
                continue
            marks = "*" * sum(columns.p_value[k] < level for level in _STAR_LEVELS if stars)
            error = (
                "fixed" if estimate.fixed[k] else figures[1](columns.std_error[k], digits) or "n/a"
            )
            cells += [figures[0](columns.estimate[k], digits) + marks, f"({error})"]
            cells += [number(columns.statistic[k], 2)] if z else []
    footer = [
        [label, *(cell for value in values for cell in (value, "", "")[:width])]
        for label, values in (_sizes(fits) | _facts(estimates)).items()
    ]
    header = [""]
    for estimate in estimates:
        header += ["Mean", "(SD)"] if "draws" in estimate.arrays else ["Estimate", "(SE)"]
        header += ["z"] if z else []
    spreads = {"(SE)": "standard errors", "(SD)": "posterior standard deviations"}
    shown_spreads = " or ".join(words for mark, words in spreads.items() if mark in header)
    notes = [f"{shown_spreads.capitalize()} in parentheses."]
    if stars:
        notes[0] += " * p < 0.05, ** p < 0.01, *** p < 0.001."
    failed = [name for name, fit in zip(names, estimates, strict=True) if not fit.converged]
    if failed:
        notes.append(f"Not converged: {', '.join(failed)}.")
    return Grid(
        header,
        [*under_headings([row.variable for row in rows], body), [], *footer],
        [title] if title else [],
        notes,
        starred=range(1, len(header), width) if stars else (),
        groups=[("", 1), *((name, width) for name in names)],
    )


def _sizes(fits: list[Any]) -> dict[str, list[str]]:
    """Blank for a fit that was read from R, which holds no data."""
    rows: dict[str, list[str]] = {"Actors": [], "Waves": [], "Groups": []}
    for sizes in map(sizes_of, fits):
        waves = sorted({waves for _, waves in sizes if waves})
        rows["Actors"].append(f"{sum(actors for actors, _ in sizes):,}" if sizes else "")
        rows["Waves"].append(" to ".join(map(str, dict.fromkeys(waves[:1] + waves[-1:]))))
        rows["Groups"].append(str(len(sizes)) if waves else "")
    return {label: cells for label, cells in rows.items() if any(cells)}


def _facts(estimates: list[Estimate]) -> dict[str, list[str]]:
    facts = {"Method": [estimate.method for estimate in estimates]}
    variables = [set(estimate.variables) for estimate in estimates]
    if all(len(own) == 1 for own in variables) and len(set().union(*variables)) > 1:
        facts["Dependent variable"] = [own.pop() for own in variables]
    scales = [str(estimate.info.get("scale") or "") for estimate in estimates]
    if len(set(scales) - {""}) > 1 or "contrast" in scales:
        facts["Scale"] = scales
    for key, label, style in FACTS:
        values = [estimate.info.get(key) for estimate in estimates]
        if key in _REPORTED_FACTS and any(value is not None for value in values):
            facts[label] = ["" if value is None else format(value, style) for value in values]
    return facts


def _numbers(
    estimates: list[Estimate], names: list[str], rows: list[Row], shown: list[str]
) -> Grid:
    """Unrounded figures in columns of their own: a spreadsheet reads "(0.1)" as -0.1."""
    header = ["variable", "term"]
    body = [
        [row.variable or estimates[model].variables[k], label]
        for row, label in zip(rows, shown, strict=True)
        for model, k in [next(iter(row.positions.items()))]
    ]
    for model, (estimate, name) in enumerate(zip(estimates, names, strict=True)):
        name += "" if estimate.converged else " (not converged)"
        columns = coefficients(estimate)._asdict()
        for column in ("estimate", "std_error", "p_value"):
            header.append(f"{name} {column}")
            for cells, row in zip(body, rows, strict=True):
                value = (
                    columns[column][row.positions[model]] if model in row.positions else math.nan
                )
                cells.append("" if math.isnan(value) else repr(float(value)))
    return Grid(header, body)
