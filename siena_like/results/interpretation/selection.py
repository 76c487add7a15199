"""Selection and influence tables: what several effects of one variable amount to together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from siena_like.arguments import flag, whole_number
from siena_like.data.categories import pooled_categories
from siena_like.display.canvas import (
    COLORS,
    axes_for,
    figure_of,
    label_text,
    legend_beside,
    literal,
    require_matplotlib,
)
from siena_like.display.grid import p_value
from siena_like.errors import ModelError
from siena_like.estimators.fitted import Fitted, panels_of
from siena_like.estimators.methods import METHODS
from siena_like.formula import suggest
from siena_like.messages import listed, quiet, warn
from siena_like.model.kernels.binding import Scene, is_static
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.kernels.scenarios import influence_values, pair_values
from siena_like.model.terms.parts import Equation, ModelTerm, Specification
from siena_like.model.terms.specification import specify
from siena_like.numerics import Floats
from siena_like.results.coefficients import normal_quantile
from siena_like.results.inference.hypotheses import wald_test

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_MOST_LEVELS = 11
_LEVELS_ON_A_SCALE = 5
_MOST_ALTERS = 1000


@dataclass(frozen=True)
class Cells:
    """A table with its standard errors. `test` words the test of the terms that part its rows."""

    values: pd.DataFrame
    errors: pd.DataFrame
    test: str

    def part(self, rows: Any, columns: Any) -> Cells:
        """At some of its levels; None stands for all."""
        given = zip((rows, columns), self.values.axes, strict=True)
        chosen = [list(axis if levels is None else levels) for levels, axis in given]
        for levels, axis in zip(chosen, self.values.axes, strict=True):
            if not levels or any(level not in list(axis) for level in levels):
                raise ModelError(f"The levels of {axis.name} are some of {list(axis)}.")
        values, errors = (own.loc[chosen[0], chosen[1]] for own in (self.values, self.errors))
        return Cells(values, errors, self.test)

    def table(self, std_errors: bool, intervals: bool, alpha: float) -> pd.DataFrame:
        margin = normal_quantile(alpha) * self.errors
        if not flag("intervals", intervals):
            return self.errors if std_errors else self.values
        parts = {"estimate": self.values, "std_error": self.errors}
        parts |= {"conf_low": self.values - margin, "conf_high": self.values + margin}
        cells = pd.MultiIndex.from_product([self.values.index, self.values.columns])
        table = pd.DataFrame({name: own.to_numpy().ravel() for name, own in parts.items()}, cells)
        table.attrs.update(self.values.attrs)
        return table


def selection_cells(
    fit: Fitted,
    attribute: str,
    variable: str | None,
    levels: Any,
    group: int,
    also: Sequence[str] = (),
) -> Cells:
    """What a tie adds to the evaluation function, by ego's (rows) and alter's value (columns).

    The terms in the roles `also`, of "creation" and "endow", are added.
    """
    specification = _specification(fit, "A selection table")
    networks = [e for e in specification.equations if e.is_network]
    scene, equation = _scene(specification, networks, variable, group, "network")
    known = list(scene.data.panel.attributes)
    if attribute not in known:
        raise ModelError(f"Unknown attribute {attribute!r}.{suggest(str(attribute), known)}")
    labels, numbers = _levels(specification, attribute, levels)
    parts, left_out = {}, []
    for term in equation.terms:
        used = {name for factor in term.factors for name in factor.arguments}
        if attribute not in used or term.role == "rate":
            continue
        if _is_plain(term, also) and used == {attribute} and is_static(term.factors):
            parts[term.label] = np.prod([pair_values(f, scene, numbers) for f in term.factors], 0)
        else:
            left_out.append(term.label)
    if not parts:
        raise ModelError(
            f"The formula of {equation.variable!r} has no effect of {attribute!r} alone, such as "
            "egoX, altX or simX, so there is nothing to tabulate."
        )
    axes = (
        pd.Index(labels, name=f"ego's {attribute}"),
        pd.Index(labels, name=f"alter's {attribute}"),
    )
    return _combine(fit, equation.variable, parts, list(parts), left_out, axes)


def influence_cells(
    fit: Fitted,
    variable: str | None,
    network: str | None,
    degree: int,
    group: int,
    also: Sequence[str] = (),
) -> Cells:
    """The evaluation function of ego's behaviour (columns), if all its alters have one (rows)."""
    specification = _specification(fit, "An influence table")
    behaviours = [e for e in specification.equations if e.kind == "behaviour"]
    for name in (
        specification.continuous if not behaviours else {variable} & set(specification.continuous)
    ):
        raise ModelError(f"{name!r} is continuous: it has a drift, and no function to tabulate.")
    scene, equation = _scene(specification, behaviours, variable, group, "behaviour")
    whole_number("degree", degree, 1, _MOST_ALTERS)
    behaviour = scene.data.behaviour(equation.variable)
    levels = np.arange(behaviour.minimum, behaviour.maximum + 1)
    shape, left_out = {}, []
    influence: dict[str, dict[str, Floats]] = {}
    for term in (term for term in equation.terms if term.role != "rate"):
        factor = term.factors[0]
        kinds = [argument.kind for argument in factor.effect.arguments]
        alone = len(term.factors) == 1 and not factor.effect.whole_group
        if not _is_plain(term, also) or not alone or kinds not in ([], ["network"]):
            left_out.append(term.label)
            continue
        values = influence_values(factor, scene, levels.astype(float), degree)
        if not kinds:
            shape[term.label] = values
        elif np.ptp(values, axis=0).any():
            influence.setdefault(factor.arguments[0], {})[term.label] = values
        else:  # an effect of position, not of the alters' behaviour
            left_out.append(term.label)
    if not influence:
        raise ModelError(
            f"The formula of {equation.variable!r} has no effect of the alters' behaviour, such "
            "as avSim or avAlt, so there is nothing to tabulate."
        )
    own = influence.pop(_choose("network", network, list(influence)))
    left_out += [label for other in influence.values() for label in other]
    name = equation.variable
    axes = pd.Index(levels, name=f"alters' {name}"), pd.Index(levels, name=f"ego's {name}")
    return _combine(fit, name, shape | own, list(own), left_out, axes)


def _specification(fit: Fitted, purpose: str) -> Specification:
    if fit.method in METHODS and METHODS[fit.method].terms == "states":
        able = listed((name for name, own in METHODS.items() if own.terms != "states"), "or")
        raise ModelError(f"{purpose} needs a fit by method {able}, not {fit.method!r}.")
    return specify(fit.formulas, panels_of(fit, purpose))


def _choose(option: str, given: str | None, names: list[str]) -> str:
    if given is None and len(names) == 1:
        return names[0]
    if given is None or given not in names:
        raise ModelError(f"Give {option}= as one of {', '.join(map(repr, names))}.")
    return given


def _scene(
    specification: Specification, equations: list[Equation], name: str | None, group: int, what: str
) -> tuple[Scene, Equation]:
    if not equations:
        raise ModelError(f"This model has no dependent {what}.")
    whole_number("group", group, 1, len(specification.panels))
    by_name = {equation.variable: equation for equation in equations}
    name = _choose("variable", name, list(by_name))
    return Scene(PeriodData(specification, group - 1, 0, {}).of(name), name), by_name[name]


def _is_plain(term: ModelTerm, also: Sequence[str]) -> bool:
    return term.role in ("eval", *also) and term.period is None and term.smooth is None


def _levels(
    specification: Specification, name: str, given: Sequence[Any] | None
) -> tuple[list[Any], Floats]:
    """The labels of the rows, and their values on the attribute's own scale."""
    attributes = [panel.attributes[name] for panel in specification.panels]
    categories = list(pooled_categories(own.categories for own in attributes))
    if categories:
        labels = categories if given is None else list(given)
        if not labels or not set(labels) <= set(categories):
            raise ModelError(f"The levels of {name!r} are {', '.join(map(repr, categories))}.")
        return labels, np.array([categories.index(label) for label in labels], float)
    if given is None:
        values = np.unique(np.concatenate([own.values.ravel() for own in attributes]))
        values = values[~np.isnan(values)]
        if len(values) > _MOST_LEVELS:
            values = np.linspace(values[0], values[-1], _LEVELS_ON_A_SCALE)
    else:
        values = np.asarray(pd.to_numeric(np.atleast_1d(given).ravel(), errors="coerce"), float)
        if not values.size or not np.isfinite(values).all():
            raise ModelError(f"levels must be numbers on the scale of {name!r}.")
    return (values.astype(int) if (values == values.round()).all() else values).tolist(), values


def _combine(
    fit: Fitted,
    variable: str,
    parts: dict[str, Floats],
    tested: list[str],
    left_out: list[str],
    axes: tuple[pd.Index, pd.Index],
) -> Cells:
    if left_out:
        warn(f"The table leaves out {', '.join(left_out)}. It holds {', '.join(parts)}.")
    estimate = fit.estimate
    keys = estimate.names
    # A variable that changes in one direction only has no intercept.
    parts = {label: values for label, values in parts.items() if (variable, label) in keys}
    at = [keys.index((variable, label)) for label in parts]
    weights = np.stack(list(parts.values()), axis=-1)
    values, fixed = estimate.values[at], estimate.fixed[at]
    covariance = np.where(fixed | fixed[:, None], 0.0, estimate.covariance[np.ix_(at, at)])
    errors = np.sqrt(((weights @ covariance) * weights).sum(axis=-1).clip(min=0))
    tables = pd.DataFrame(weights @ values, *axes), pd.DataFrame(errors, *axes)
    for table in tables:
        table.attrs["terms"] = list(parts)
    free = [label for label, held in zip(parts, fixed, strict=True) if label in tested and not held]
    return Cells(*tables, _test(fit, variable, free))


def _test(fit: Fitted, variable: str, labels: list[str]) -> str:
    rows = np.eye(len(fit.estimate.terms))
    try:
        own = [rows[fit.estimate.names.index((variable, label))] for label in labels]
        with quiet():
            p = p_value(wald_test(fit.estimate, own).p_value)
    except ModelError:  # no free term, or no covariance
        return ""
    result = f"p < {p[1:]}" if p.startswith("<") else f"p = {p}"
    doubt = " (not converged)" * (not fit.estimate.converged)
    return f"Wald test of {', '.join(labels)}: {result}{doubt}"


def plot_cells(cells: Cells, quantity: str, alpha: float | None, ax: Axes | None) -> Figure:
    table = cells.values
    margins = cells.errors.to_numpy() * (np.nan if alpha is None else normal_quantile(alpha))
    (axes,) = axes_for(ax, 1, (6.8, 4.4), 1)
    ordered = pd.api.types.is_numeric_dtype(table.columns)
    if ordered:
        order = np.argsort(table.columns)
        table, margins = table.iloc[order, order], margins[np.ix_(order, order)]
    places = table.columns.to_numpy() if ordered else np.arange(table.shape[1])
    shades = require_matplotlib().get_cmap("viridis")(np.linspace(0, 0.85, len(table)))
    gap = np.diff(places).min(initial=np.ptp(places) or 1) * min(0.05, 0.4 / len(table))
    for k, ((label, row), margin) in enumerate(zip(table.iterrows(), margins, strict=True)):
        color = shades[k] if ordered or len(table) > len(COLORS) else COLORS[k]
        x = places + gap * (k - (len(table) - 1) / 2) * (alpha is not None)
        axes.plot(x, row.to_numpy(), marker="o", markersize=4, color=color, label=label_text(label))
        axes.vlines(x, row - margin, row + margin, color=color, linewidth=1, alpha=0.7)
    if len(places) <= _MOST_LEVELS:
        axes.set_xticks(places, [label_text(label) for label in table.columns])
    if alpha is not None and np.isfinite(margins).all():
        quantity += f"\nwith {100 * (1 - alpha):g}% intervals"
        axes.set_title(literal(fill(cells.test, 70)), fontsize="small")
    axes.set(xlabel=literal(table.columns.name), ylabel=quantity)
    legend_beside(axes, table.index.name)
    return figure_of(axes)
