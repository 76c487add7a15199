"""Every effect against RSiena 1.6.1. validation/recorded/record_effects.py records its answers."""

import json
import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

import siena_like as sl
from siena_like.estimators.saom.simulate import moments_at

from .support import ROOT, cases

OBSERVED, SIMULATED = (
    json.loads((ROOT / "validation" / "recorded" / f"effects_{name}.json").read_text())
    for name in ("observed", "simulated")
)
SIMULATIONS = 400
TERMS_IN_A_FORMULA = 1000
# The behaviour is never below 0, and no two actors are more than 4 apart.
ALWAYS_REACHED = re.compile(r"threshold\d?(\(p=-1\))?|simAllFar")

# Bonferroni: if all effects are right, some mean exceeds the bound with a chance of at most 1%.
COMPARISONS = sum(
    len(model["values"]) for models in SIMULATED.values() for model in models.values()
)
BOUND = -ndtri(0.01 / COMPARISONS / 2)

CASES = [
    pytest.param(
        kind,
        cases.observed_terms(effect, kind),
        cases.simulated_terms(effect, kind),
        id=f"{effect.name}-{kind}",
    )
    for effect in cases.effects()
    for kind in effect.kinds
] + [
    pytest.param(
        kind,
        cases.observed_interactions(kind),
        cases.simulated_interactions(kind),
        id=f"interactions-{kind}",
    )
    for kind in cases.VARIABLES
]


@cache
def our_statistics(kind):
    """For each term, the observed statistics by variant of the panel and by period."""
    terms, ours = cases.all_observed_terms(kind), {}
    for first in range(0, len(terms), TERMS_IN_A_FORMULA):
        formulas = cases.formulas(kind, terms[first : first + TERMS_IN_A_FORMULA])
        found = [sl.statistics(formulas, cases.panel(variant)) for variant in cases.VARIANTS]
        labels = [label.removeprefix(f"{cases.VARIABLES[kind]}: ") for label in found[0].index]
        ours |= zip(labels, np.stack(found, axis=1), strict=True)
    return ours


@cache
def z_scores(kind, name, without=None):
    """Our mean simulated statistics less RSiena's, in standard errors of the difference."""
    model = SIMULATED[kind][name]
    terms = list(model["values"])
    values = {term: 0.0 if term == without else x for term, x in model["values"].items()}
    found = moments_at(
        cases.formulas(kind, terms),
        [cases.panel(cases.SIMULATED_VARIANT)],
        {"conditional": False, "n_jobs": 1},
        cases.simulation_values(kind, values),
        SIMULATIONS,
        seed=1,
    )
    totals = found.arrays["statistics"].sum(axis=1)[:, [found.terms.index(t) for t in terms]]
    variance = totals.var(axis=0, ddof=1) / SIMULATIONS + np.square(model["sd"]) / model["n"]
    return (totals.mean(axis=0) - model["mean"]) / np.sqrt(variance + 1e-12)


def model_with(kind, term):
    names = [name for name, model in SIMULATED[kind].items() if term in model["values"]]
    assert names, f"{term} has no recorded simulations: run validation/recorded/record_effects.py"
    return names[0]


@pytest.mark.parametrize(("kind", "observed", "simulated"), CASES)
def test_effect_agrees_with_rsiena(kind, observed, simulated):
    for term in observed:
        assert term in OBSERVED[kind], (
            f"{term} has no record: run validation/recorded/record_effects.py"
        )
        assert_allclose(our_statistics(kind)[term], OBSERVED[kind][term], 0, 1e-6, err_msg=term)
    for term in simulated:
        name = model_with(kind, term)
        assert abs(z_scores(kind, name)).max() < BOUND, name


@pytest.mark.slow
@pytest.mark.parametrize("kind", cases.VARIABLES)
def test_the_simulations_would_show_an_effect_that_did_nothing(kind):
    unnoticed = [
        term
        for term in cases.all_simulated_terms(kind)
        if not ALWAYS_REACHED.fullmatch(term)
        and abs(z_scores(kind, model_with(kind, term), without=term)).max() < BOUND
    ]
    assert not unnoticed


@pytest.mark.parametrize("name", ["s50_targets", "knecht_targets"])
def test_statistics_of_real_data(reference_case, name):
    case = reference_case(name)
    found = sl.statistics(case.formulas, case.panels)
    expected = {term["term"]: term["target_by_period"] for term in case.rsiena["terms"]}
    assert list(found.index) == list(expected)
    assert_allclose(found, list(expected.values()), rtol=0, atol=1e-6)
