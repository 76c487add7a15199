"""Quick logit estimates for other estimators to start from."""

from dataclasses import replace
from functools import partial

import numpy as np

from siena_like.estimators.logit.equation import matrices_of
from siena_like.estimators.logit.layout import Layout
from siena_like.estimators.logit.likelihood import expand, survey
from siena_like.estimators.logit.options import Options
from siena_like.estimators.logit.table import DyadTable
from siena_like.model.design.sampling import Sample
from siena_like.model.kernels.period_data import period_data
from siena_like.model.terms.parts import Specification
from siena_like.numerics.newton import maximise

_RIDGE = 0.25  # a normal prior with standard deviation 2 on a column's typical part in the log-odds
_EXACT_ROWS = 1_000_000
_CONTROLS = 10


def starting_values(specification: Specification) -> dict[tuple[str, str], float]:
    """The symmetric β of each network's plain evaluation terms, by variable and label.

    A light ridge keeps them finite under separation and collinearity. Fixed terms keep their
    values; all other terms and equations are ignored.
    """
    data, values = period_data(specification), {}
    for equation in specification.equations:
        plain = tuple(t for t in equation.terms if t.role == "eval" and not (t.period or t.smooth))
        if equation.kind == "behaviour" or not plain:
            continue
        layout = Layout(replace(equation, terms=plain), data, Options())
        table = DyadTable(layout.periods)
        if table.rows_to_make > _EXACT_ROWS:
            seed = np.random.SeedSequence(0)
            table = DyadTable(
                layout.periods, (), [Sample(d, _CONTROLS, seed) for d in layout.periods]
            )
        matrices = matrices_of(layout, table)
        seen = survey(matrices, [parameter.is_level for parameter in layout.free])
        found = np.zeros(len(layout.free))
        if np.isfinite(seen.gram).all():
            found = maximise(
                partial(expand, matrices), seen.start, seen.scales, _RIDGE, 1e-2
            ).coefficients
        fitted = {p.label: p.scale * float(b) for p, b in zip(layout.free, found, strict=True)}
        for term in plain:
            value = fitted[term.label] if term.fixed is None else term.fixed
            values[equation.variable, term.label] = value
    return values
