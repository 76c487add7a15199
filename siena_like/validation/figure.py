"""A comparison as inline SVG. It is drawn here so that the report needs no plotting package."""

from __future__ import annotations

import html
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from siena_like.model.parameters import is_rate
from siena_like.results.coefficients import normal_quantile
from siena_like.validation.comparison import MAX_DIFFERENCE, Comparison, title_of

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = {
    "rsiena": "#000000",
    "saom": "#0072b2",
    "logit": "#d55e00",
    "ctmc": "#009e73",
    "pseudo": "#e69f00",
    "ml": "#56b4e9",
}
_BY_PERIOD = r"(rate|inertia|baseline|log_rate)\[.*\]"
_TOP, _LINE, _LETTER, _LONGEST_LABEL, _RATE_ROW = 52, 7, 7, 44, 18


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    left: float
    width: float

    def x(self, value: float) -> float:
        return round(self.left + self.width * (value - self.low) / (self.high - self.low), 1)

    def draw(self, title: str, bottom: float) -> Iterator[str]:
        rough = (self.high - self.low) / 7
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(k * power for k in (1, 2, 5, 10) if k * power >= rough)
        for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1):
            x, colour = self.x(k * step), "#ddd" if k else "#777"
            yield f'<path d="M{x} {_TOP}V{bottom}" stroke="{colour}"/>'
            yield _text(x, bottom + 15, f"{k * step:g}", "middle")
        yield _text(self.left + self.width / 2, _TOP - 8, title, "middle")


def estimates_figure(comparison: Comparison) -> str:
    """Estimates with 95% intervals, and beside them the judged differences from RSiena."""
    frame, methods = comparison.to_frame(), list(comparison.fits)
    several = frame["variable"].nunique() > 1
    labels = (frame["variable"] + ": " if several else "") + frame["term"]
    # Rates and their like are on a scale of their own, and would squeeze the effects.
    effect = ~frame["term"].str.fullmatch(_BY_PERIOD).to_numpy(dtype=bool)
    if not effect.any():
        effect = ~effect
    values = frame[[f"{method}_estimate" for method in methods]].to_numpy(dtype=float)
    values = np.where(effect[:, None] & np.isfinite(values), values, np.nan)
    errors = frame[[f"{method}_std_error" for method in methods]].to_numpy(dtype=float)
    margins = normal_quantile(0.05) * np.where(np.isfinite(errors), errors, 0)
    judged = comparison.agrees is not None
    rows = np.flatnonzero(effect).tolist()
    rates = [k for k in np.flatnonzero(~effect).tolist() if judged and is_rate(frame["term"][k])]
    ends = np.concatenate([(values - margins).ravel(), (values + margins).ravel(), [-0.1, 0.1]])
    low, high = np.nanmin(ends), np.nanmax(ends)
    left = 16 + _LETTER * min(int(labels.str.len().max()), _LONGEST_LABEL)
    axis = _Axis(low - 0.04 * (high - low), high + 0.04 * (high - low), left, 480)
    height = max(22, _LINE * len(methods) + 8)
    bottom = _TOP + height * len(rows)
    stripes = (_TOP + height * place for place in range(0, len(rows), 2))
    parts = [f'<path d="M0 {y}h{left + 480}v{height}H0Z" fill="#f5f5f5"/>' for y in stripes]
    parts += list(axis.draw("Effects with 95% intervals", bottom))
    for place, method in enumerate(methods):
        parts.append(_dot(left + 90 * place, 12, method, title_of(method)))
        parts.append(_text(left + 90 * place + 9, 16, title_of(method), "start"))
    centres = {k: _TOP + height * (place + 0.5) for place, k in enumerate(rows)}
    centres |= {k: bottom + _RATE_ROW * (place + 1.5) for place, k in enumerate(rates)}
    bottom += _RATE_ROW * (len(rates) + 1) * bool(rates)
    for k, centre in centres.items():
        label = labels.iloc[k]
        short = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
        # A rate is in the second panel only, so its label stands there.
        parts.append(_text(left + 520 if k in rates else left - 8, centre + 4, short, "end"))
        for column in np.flatnonzero(~np.isnan(values[k])):
            y = centre + _LINE * (column - (len(methods) - 1) / 2)
            value, margin, method = values[k, column], margins[k, column], methods[column]
            line = f"M{axis.x(value - margin)} {y}H{axis.x(value + margin)}"
            parts.append(f'<path d="{line}" stroke="{_colour(method)}" stroke-width="1.5"/>')
            parts.append(_dot(axis.x(value), y, method, f"{title_of(method)}: {value:.3f}"))
    width = left + 500
    if judged:
        parts += _differences(frame, comparison.judged, centres, width + 30, bottom)
        width += 330
    return (
        f'<svg role="img" aria-label="Estimates by method" width="{width}" height="{bottom + 24}" '
        f'viewBox="0 0 {width} {bottom + 24}" font-size="12">{"".join(parts)}</svg>'
    )


def _differences(
    frame: pd.DataFrame, method: str, centres: dict[int, float], left: float, bottom: float
) -> Iterator[str]:
    differences = frame[f"{method}_difference"]
    finite = differences[np.isfinite(differences)]
    reach = 1.1 * max([0.5, *finite.abs()])
    axis = _Axis(-reach, reach, left, 280)
    band = f"M{axis.x(-MAX_DIFFERENCE)} {_TOP}H{axis.x(MAX_DIFFERENCE)}V{bottom}"
    yield f'<path d="{band}H{axis.x(-MAX_DIFFERENCE)}Z" fill="#e3f1e3"/>'
    yield from axis.draw(f"{method} − RSiena, in RSiena's standard errors", bottom)
    for k, difference in finite.items():
        yield _dot(axis.x(difference), centres[k], method, f"{difference:.2f}")


def _colour(method: str) -> str:
    return _COLOURS.get(method, "#cc79a7")


def _dot(x: float, y: float, method: str, hint: str) -> str:
    title = f"<title>{html.escape(hint)}</title>"
    return f'<circle cx="{x}" cy="{y}" r="3" fill="{_colour(method)}">{title}</circle>'


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{html.escape(text)}</text>'
