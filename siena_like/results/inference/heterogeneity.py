"""The test of Lospinoso and others (2011) that parameters are equal over periods or groups."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from siena_like.arguments import one_of
from siena_like.display.grid import Grid
from siena_like.errors import ModelError
from siena_like.estimators.equations import Equations, independent, score
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.methods import is_actor_oriented
from siena_like.model.terms.specification import specify
from siena_like.results.alignment import align, select
from siena_like.results.coefficients import chi_square_tail, parameter_names, two_sided
from siena_like.results.inference.hypotheses import (
    ChiSquareTest,
    frame_grid,
)
from siena_like.results.inference.scores import equations_at, require_scores


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TimeTest(ChiSquareTest):
    """The joint test. `table` has a row for each dummy, with its one-step difference from the
    first period or group; `by_term` and `by_period` test the dummies in sets."""

    by_term: pd.DataFrame
    by_period: pd.DataFrame

    def _grid(self) -> Grid:
        unit = self.by_period.columns[0]
        names = [f"{unit} {number}" for number in self.by_period[unit]]
        parts = self.by_period.assign(term=names)[["term", "statistic", "df", "p_value"]]
        terms = self.by_term.drop(columns="variable")
        if self.by_term["variable"].nunique() > 1:
            terms["term"] = self.by_term["variable"] + ": " + terms["term"]
        grid = frame_grid(pd.concat([terms, parts]), super()._grid().title, self.notes)
        rows = [*grid.rows[: len(terms)], [], *grid.rows[len(terms) :]]
        return dataclasses.replace(grid, header=["", "chi-square", "df", "p"], rows=rows)


def time_test(
    fit: Fitted,
    terms: Sequence[str] | str | None,
    by: str,
    n: int | None,
    seed: int | None,
    condition: bool = False,
) -> TimeTest:
    """With `condition`, the test of a term or of one dummy allows for all other dummies."""
    estimate, panels = fit.estimate, require_scores(fit, "The time test")
    one_of("by", by, ("period", "group"))
    groups = np.array([g for g, panel in enumerate(panels) for _ in range(panel.n_periods)])
    unit_of = groups if by == "group" else np.arange(len(groups))
    n_units = int(unit_of[-1]) + 1
    if n_units < 2:
        raise ModelError(f"The test needs two or more {by}s; these data have one.")
    effects, constant = _effects(fit, terms)
    if not constant:
        raise ModelError("There is nothing to test: every term is fixed, or belongs to one period.")
    by_period, parameters, free, notes = equations_at(fit, fit.formulas, n, seed)
    column_of = {k: parameters.index(name) for k, name in enumerate(estimate.names) if k in effects}
    # As in RSiena, the basic rates play no part. Rao's test of a likelihood allows for them.
    if is_actor_oriented(fit.method) and fit.method != "ml":
        # The scales of a continuous behaviour do: its effects are in their units.
        scales = [k for k in free if parameters[k][1].startswith("scale[")]
        free = [*column_of.values(), *scales]
    dummies = [(k, unit) for k in constant for unit in [*range(1, n_units), 0]]
    weights = [np.ones(len(unit_of))] * len(free) + [unit_of == unit for _, unit in dummies]
    moments = by_period.combine(free + [column_of[k] for k, _ in dummies], np.column_stack(weights))
    null = list(range(len(free)))
    place = {dummy: len(free) + number for number, dummy in enumerate(dummies)}
    tested = independent(moments.covariance, null, list(place.values()))
    if not tested:
        raise ModelError(
            f"There is nothing to test: each term already differs by {by}, or the data of a "
            f"single {by} cannot tell it from the others."
        )
    joint = score(moments, null, tested)
    kept = [dummies[column - len(free)] for column in tested]

    def label(k: int) -> dict[str, str]:
        return {"variable": estimate.variables[k], "term": estimate.terms[k]}

    def beside(own: list[int]) -> list[int]:
        return null + [column for column in tested if condition and column not in own]

    z = (
        np.concatenate([score(moments, beside([c]), [c]).z for c in tested])
        if condition
        else joint.z
    )
    table = pd.DataFrame([label(k) | {by: unit + 1} for k, unit in kept]).assign(
        one_step=joint.step[len(free) :],
        std_error=joint.errors[len(free) :],
        statistic=z,
        p_value=two_sided(z),
    )
    of_term = {k: [place[k, unit] for unit in range(n_units)] for k in constant}
    by_term = [label(k) | _part(moments, beside(own), own) for k, own in of_term.items()]
    by_unit = [
        {by: unit + 1} | _part(moments, null, [place[k, unit] for k in constant])
        for unit in range(n_units)
    ]
    names = parameter_names(estimate)
    partly = [names[k] for k in constant if sum(term == k for term, _ in kept) < n_units - 1]
    if partly:
        notes += (
            "Dummies that the model has, or that the data cannot tell apart, are left out for: "
            f"{', '.join(partly)}.",
        )
    return TimeTest(
        f"Heterogeneity over {by}s",
        joint.statistic,
        len(tested),
        table,
        notes,
        by_term=pd.DataFrame(by_term),
        by_period=pd.DataFrame(by_unit),
    )


def _effects(fit: Fitted, wanted: Sequence[str] | str | None) -> tuple[list[int], list[int]]:
    """The positions of the estimated effects, and of those among them that are to be tested."""
    estimate = fit.estimate
    position = {name: k for k, name in enumerate(estimate.names)}
    terms = {
        position[equation.variable, term.label]: term
        for equation in specify(fit.formulas, fit.data).equations
        for term in equation.terms
        if term.fixed is None and (equation.variable, term.label) in position
    }
    effects = [k for k in terms if not estimate.fixed[k]]
    constant = [k for k in effects if terms[k].period is None]
    if wanted is not None:
        rows, names = align([estimate]), [wanted] if isinstance(wanted, str) else wanted
        chosen = [row.positions[0] for name in names for row in select(rows, name)]
        for k in set(chosen) - set(constant):
            raise ModelError(
                f"'{estimate.terms[k]}' cannot be tested: it is fixed, or belongs to one period."
            )
        constant = list(dict.fromkeys(chosen))
    return effects, constant


def _part(moments: Equations, null: list[int], candidates: list[int]) -> dict[str, float]:
    tested = independent(moments.covariance, null, candidates)
    statistic = score(moments, null, tested).statistic if tested else np.nan
    p_value = chi_square_tail(statistic, len(tested)) if tested else np.nan
    return {"statistic": statistic, "df": len(tested), "p_value": p_value}
