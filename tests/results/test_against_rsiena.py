"""Goodness of fit and tests against RSiena's recorded answers, at RSiena's estimates."""

import runpy
from pathlib import Path

import pytest

STUDY = runpy.run_path(str(Path(__file__).parents[2] / "validation/studies/post_estimation.py"))
PUBLIC = ["s50_coevolution", "knecht_missing", "knecht_leaver"]


@pytest.fixture(
    params=["classroom_with_gaps", *(pytest.param(name, marks=pytest.mark.slow) for name in PUBLIC)]
)
def name(request):
    if request.param in PUBLIC:
        request.getfixturevalue("shared")
    return request.param


def test_goodness_of_fit(name):
    table = STUDY["compare_gof"](*STUDY["at_rsiena_estimates"](name), n=1000)
    assert table["observed equal"].all()
    assert table[["largest z of a mean", "z of p"]].abs().max(axis=None) < 4.5, table


def test_wald_score_and_time_tests(name):
    fit, theirs = STUDY["at_rsiena_estimates"](name)
    ours, expected = STUDY["our_tests"](name, fit, theirs["n"], seed=0), STUDY["flatten"](theirs)
    # Four times the Monte Carlo error of a difference, which the study measures.
    allowed = 0.15 + 0.06 * expected.abs()
    allowed["wald"] = 0.3 * expected["wald"]
    assert ((ours - expected).abs() < allowed).all(), (ours, expected)
