"""The statistics of generalised moments against their definitions, and against RSiena's runs.

test_against_rsiena.py compares their observed values.
"""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

import siena_like as sl
from siena_like.estimators.saom.simulate import moments_at
from siena_like.model.terms.specification import specify

from .actor_definitions import STATISTICS
from .support import ROOT, cases

RECORDED = json.loads((ROOT / "validation" / "recorded" / "effects_extras.json").read_text())
BOUND = -ndtri(0.01 / sum(map(len, RECORDED.values())) / 2)  # Bonferroni's, for 1%
SIMULATIONS = 1000


def counted(paths, p):
    return np.sqrt(paths) if p == 2 else paths.clip(max=1) if p == 3 else paths


def similar(values, spread, mean):
    return 1 - abs(values[:, None] - values) / spread - mean


# The worth of each tie at the end. x0 is the network at the start; all else is at the end.
TIES = {
    "newrecip": lambda c: c.x.T * (c.x0 + c.x0.T == 0),
    "realrecip": lambda c: c.x.T * (c.x0 + c.x0.T == 1),
    "persistrecip": lambda c: c.x.T * (c.x0 + c.x0.T == 2),
    "realtrans": lambda c: (1 - c.x0) * ((c.x * c.x0) @ (c.x * c.x0)),
    "agreetrans": lambda c: (1 - c.x0) * ((c.x * c.x0) @ (c.x * c.x0).T),
    "egoX_gmm": lambda c: c.z[:, None],
    "simX_gmm": lambda c: similar(c.z, c.z_range, c.z_similarity),
    "crprod_gmm": lambda c: c.w,
    "from_gmm": lambda c: counted(c.w @ c.w.T, c.p),
    "to_gmm": lambda c: counted(c.w @ c.x, c.p),
}


def by_definition(panel, variable, factor, period):
    c = SimpleNamespace(p=factor.parameter)
    for name, _ in factor.named("network"):
        c.w = panel.networks[name].to_numpy()[period + 1]
    for name in {variable, *factor.arguments} & set(panel.attributes):
        own = panel.attributes[name]
        waves = own.values if own.changing else np.tile(own.values[:, None], 3)
        c.z, c.z_range = waves[:, period + 1] - waves.mean() * own.centered, np.ptp(waves)
        pairs = ~np.eye(len(waves), dtype=bool)
        c.z_similarity = np.mean([similar(z, c.z_range, 0)[pairs] for z in waves.T[:-1]])
    if variable in panel.attributes:
        c.z_similarity *= (c.p or 0) < 2
        return STATISTICS[factor.effect.name.removesuffix("_gmm")](c).sum()
    c.x0, c.x = panel.networks[variable].to_numpy()[period : period + 2]
    return (c.x * TIES[factor.effect.name](c)).sum()


@pytest.mark.parametrize("kind", cases.VARIABLES)
def test_the_statistics_equal_their_definitions(kind):
    panel, name = cases.panel("complete"), cases.VARIABLES[kind]
    terms, formulas, _ = cases.model_of_extras(kind)
    found = sl.statistics(formulas, panel)
    extras = specify(formulas, panel).equations[0].extras
    assert [term.label for term in extras] == terms != []
    for term in extras:
        expected = [by_definition(panel, name, term.factors[0], period) for period in (0, 1)]
        assert_allclose(found.loc[f"{name}: {term.label}"], expected, 0, 1e-9, err_msg=term.label)


@pytest.mark.parametrize("kind", cases.VARIABLES)
def test_the_simulated_statistics_are_rsienas(kind):
    terms, formulas, values = cases.model_of_extras(kind)
    assert list(RECORDED[kind]) == terms, "run validation/recorded/record_effects.py"
    panels, options = [cases.panel(cases.SIMULATED_VARIANT)], {"conditional": False, "n_jobs": 1}
    ours = moments_at(formulas, panels, options, values, SIMULATIONS, 1).arrays["extras"].sum(1)
    n, mean, sd = np.transpose(list(RECORDED[kind].values()))
    z = (ours.mean(axis=0) - mean) / np.sqrt(ours.var(axis=0) / SIMULATIONS + sd**2 / n)
    assert abs(z).max() < BOUND
    assert_allclose(ours.std(axis=0), sd, rtol=0.2)
