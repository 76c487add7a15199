"""Figures, colours and labels. matplotlib is imported only when something is drawn."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any, cast

from siena_like.errors import DependencyError, ModelError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^v"


def require_matplotlib() -> Any:
    """pyplot, or an error that says what to install."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise DependencyError("Plots need matplotlib: pip install 'siena-like[plot]'") from error
    return pyplot


def panels(
    count: int, size: tuple[float, float], across: int, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` axes, each of `size` inches, at most `across` to a row."""
    down = math.ceil(count / across)
    across = math.ceil(count / down)
    figure, grid = require_matplotlib().subplots(
        down,
        across,
        figsize=(size[0] * across, size[1] * down),
        layout="constrained",
        squeeze=False,
        **sharing,
    )
    for unused in grid.flat[count:]:
        unused.remove()
    for axes in grid.flat[:count]:
        axes.spines[["top", "right"]].set_visible(False)
    return _shown_once(figure), list(grid.flat[:count])


def axes_for(
    given: Axes | None, count: int, size: tuple[float, float], across: int, **sharing: Any
) -> list[Axes]:
    """The user's axes, or those of a new figure."""
    if given is None:
        return panels(count, size, across, **sharing)[1]
    if count > 1:
        raise ModelError(f"This plot has {count} panels, so `ax` cannot be given.")
    return [given]


def series_style(number: int) -> dict[str, Any]:
    color, marker = COLORS[number % len(COLORS)], _MARKERS[number % len(_MARKERS)]
    return {"color": color, "marker": marker, "markersize": 5}


def legend_beside(axes: Axes, title: str = "", **more: Any) -> None:
    where: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    axes.legend(title=literal(title), frameon=False, **where | more)


def figure_of(axes: Axes) -> Figure:
    return _shown_once(axes.figure.figure)  # the axes may lie in a subfigure


def _shown_once(figure: Any) -> Figure:
    """A notebook shows a cell's value, and then every open figure. So close one that it shows."""
    figure._repr_mimebundle_ = functools.partial(_close_if_inline, figure)
    return cast("Figure", figure)


def _close_if_inline(figure: Figure, **_: Any) -> None:
    pyplot = require_matplotlib()
    if "inline" in pyplot.get_backend():
        pyplot.close(figure)


def literal(text: object) -> str:
    """Text that matplotlib shows as it is: not as mathematics, nor hidden from a legend."""
    escaped = str(text).replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def label_text(label: object) -> str:
    if isinstance(label, float):
        return "missing" if math.isnan(label) else f"{label:.4g}"
    return literal(label)
