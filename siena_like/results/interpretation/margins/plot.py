"""The plot of a table of marginal effects."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from siena_like.display.canvas import (
    axes_for,
    figure_of,
    label_text,
    legend_beside,
    literal,
    series_style,
)
from siena_like.errors import ModelError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_EVENTS = {"tie": "P(tie)", "change": "P(change)", "up": "P(up)", "down": "P(down)"}
_MOST_TICKS = 15


def plot_margins(table: pd.DataFrame, ax: Axes | None) -> Figure:
    """Without groups a panel for each variable; with them one for each term."""
    if "by" not in table.attrs or table.empty:
        raise ModelError("Give a table from marginal_effects, or some of its rows.")
    by, is_ratio = table.attrs["by"], table.attrs["ratio"]
    parts = list(table.groupby(["variable", "term"] if by else ["variable"], sort=False))
    if by:
        all_axes = axes_for(ax, len(parts), (4.6, 3.2), 3)
    else:
        heights = [len(part) for _, part in parts]
        size = 6.8, 0.9 + 0.32 * len(table) / len(parts)
        all_axes = axes_for(ax, len(parts), size, 1, height_ratios=heights)
    for axes, (_, part) in zip(all_axes, parts, strict=True):
        first = part.iloc[0]
        quantity = f"{'Ratio of' if is_ratio else 'Difference in'} {_EVENTS[first['outcome']]}"
        if by:
            _draw_groups(axes, part, by, axes is all_axes[-1])
            axes.axhline(float(is_ratio), color="0.6", linewidth=0.8)
            axes.set_ylabel(quantity)
            title = f"{first['variable']}: {first['term']}\n({first['contrast']})"
        else:
            _draw_terms(axes, part)
            axes.axvline(float(is_ratio), color="0.6", linewidth=0.8)
            level = f", with {100 * (1 - table.attrs['alpha']):g}% interval"
            axes.set_xlabel(f"{quantity} in a ministep{level * bool(part['conf_low'].count())}")
            title = first["variable"]
        if is_ratio:
            _logarithmic(axes, "y" if by else "x")
        axes.set_title(literal(title), fontsize="medium")
    return figure_of(all_axes[0])


def _draw_terms(axes: Axes, part: pd.DataFrame) -> None:
    places, style = np.arange(len(part)), series_style(0)
    axes.hlines(places, part["conf_low"], part["conf_high"], color=style["color"])
    axes.plot(part["estimate"], places, linestyle="", **style)
    labels = zip(part["term"], part["contrast"], strict=True)
    axes.set_yticks(places, [literal(f"{term} ({contrast})") for term, contrast in labels])
    axes.set_ylim(len(part) - 0.5, -0.5)


def _draw_groups(axes: Axes, part: pd.DataFrame, by: list[str], with_legend: bool) -> None:
    """The first item of `by` runs along the axis, and the others make the series."""
    places, levels = pd.factorize(part[by[0]], use_na_sentinel=False)
    series = list(part.reset_index().groupby(by[1:] or ["term"], sort=False, dropna=False))
    is_scale = by[0] not in ("actor", "group") and levels.dtype.kind in "if" and not levels.hasnans
    spots = levels.to_numpy(float) if is_scale else np.arange(len(levels))
    gap = np.diff(np.sort(spots)).min(initial=np.ptp(spots) or 1) * min(0.12, 0.6 / len(series))
    for k, (key, own) in enumerate(series):
        x, style = spots[places[own.index]] + gap * (k - (len(series) - 1) / 2), series_style(k)
        axes.vlines(x, own["conf_low"], own["conf_high"], color=style["color"])
        label = ", ".join(map(label_text, key))
        axes.plot(x, own["estimate"], linestyle="-" * is_scale, linewidth=0.8, label=label, **style)
    shown = slice(None, None, -(-len(levels) // _MOST_TICKS))
    labels = [label_text(level) for level in levels[shown]]
    slanted = {"rotation": 30, "ha": "right"} if sum(map(len, labels)) > 36 else {}
    axes.set_xticks(spots[shown], labels, minor=False, **slanted)
    axes.margins(x=0.1)
    axes.set_xlabel(literal(by[0]))
    if by[1:] and with_legend:
        legend_beside(axes, ", ".join(by[1:]))


def _logarithmic(axes: Any, which: str) -> None:
    from matplotlib import ticker

    axes.set(**{f"{which}scale": "log"})
    axis, (low, high) = getattr(axes, f"{which}axis"), getattr(axes, f"get_{which}lim")()
    locator = ticker.LogLocator(subs=(1, 2, 5) if high / low < 1e3 else (1,))
    axis.set_major_locator(locator if high / low > 6 else ticker.MaxNLocator(6))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(ticker.NullLocator())
