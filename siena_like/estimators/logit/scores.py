"""The score and information of each period, for score tests and tests of time heterogeneity."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from siena_like.data import Panel
from siena_like.errors import ModelError
from siena_like.estimators.equations import Equations, NamedEquations
from siena_like.estimators.estimate import Name
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.logit.layout import Layout
from siena_like.estimators.logit.likelihood import expand
from siena_like.estimators.logit.options import Options
from siena_like.estimators.logit.table import DyadTable
from siena_like.model.design.columns import require_network_terms
from siena_like.model.kernels.period_data import period_data
from siena_like.model.terms.specification import specify
from siena_like.numerics import Floats


def equations(fit: Fitted, formulas: list[str], n: int | None, seed: int | None) -> NamedEquations:
    names, scores, information = score_parts(formulas, fit.data, fit.options, fit.estimate.by_name)
    caution = "This test takes dyads as independent, although the fit has cov='dyadic'."
    notes = (caution,) if fit.options.get("cov") == "dyadic" else ()
    by_period = Equations(-scores, information, information)
    return NamedEquations(by_period, names, list(range(len(names))), notes)


def score_parts(
    formulas: Sequence[str],
    panels: Sequence[Panel],
    options: Mapping[str, Any],
    values: Mapping[Name, float],
) -> tuple[list[Name], Floats, Floats]:
    """Names, scores [period, parameter] and information [period, parameter, parameter].

    All are on the reported scale, at `values` by variable and label. A parameter that is not
    given is 0, and a term in fix() has its own value.
    """
    specification, chosen = specify(formulas, panels), Options(**options)
    data, layouts, at = period_data(specification), [], dict(values)
    for equation in specification.equations:
        require_network_terms(equation, "The logit")
        layout = Layout(equation, data, chosen)
        if layout.smooth_terms or chosen.sampled:
            raise ModelError(
                "Score tests of a logit need a fit without smooths, random effects or sampling. "
                "Fit the larger model and use a Wald test."
            )
        at |= {(equation.variable, t.label): t.fixed for t in equation.terms if t.fixed is not None}
        layout.parameters = [replace(p, fixed=None) if p.term else p for p in layout.parameters]
        layouts.append(layout)
    names = [(layout.variable, p.label) for layout in layouts for p in layout.free]
    scores = np.zeros((len(data), len(names)))
    information = np.zeros((len(data), len(names), len(names)))
    own = slice(0, 0)
    for layout in layouts:
        own = slice(own.stop, own.stop + layout.size)
        scales = np.array([parameter.scale for parameter in layout.free])
        coefficients = np.array([at.get(name, 0.0) for name in names[own]]) / scales
        for block in DyadTable(layout.periods).blocks:
            _, gradient, hessian = expand([layout.matrix(block)], coefficients)
            scores[block.period, own] += gradient / scales
            information[block.period, own, own] -= hessian / np.outer(scales, scales)
    return names, scores, information
