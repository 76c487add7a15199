"""saom against RSiena's recorded fits: the reference cases, and those of validation/recorded."""

from pathlib import Path

import numpy as np
import pytest

import siena_like as sl
from siena_like.validation import Comparison
from siena_like.validation.cases import load_case, recorded_fit

FITS = Path(__file__).parents[2] / "validation" / "recorded" / "fits"
SIMULATED = sorted(path.stem for path in FITS.glob("simulated_*.json"))
# RSiena's standard errors rest on a wrong derivative here: see docs/validation.md.
OTHER_ERRORS = ["simulated_undirected_5", "simulated_log_rate", "simulated_inverse_rate"]
QUICK_REFERENCE = [
    "s50_basic",
    "knecht_missing",
    "knecht_leaver",
    "vandebunt_endowment",
    "baerveldt_groups",
    "kapferer_undirected",
]
LONG_REFERENCE = [
    "s50_coevolution",
    "glasgow_small",
    "glasgow_full",
    "music_twomode",
    "mba_multiplex",
]
GENERALISED = ["s50_gmm_network", "s50_gmm_coevolution"]
LONG = {
    *LONG_REFERENCE,
    *GENERALISED,
    "simulated_behaviour",
    "knecht_behaviour",
    "s50_rare_effects",
    "simulated_undirected_5",
}
LONG |= {name for name in SIMULATED if name.endswith("_rate")} - {"simulated_outdegree_rate"}


def seeded(names):
    """One seed of each quick case by default, and five of all under `slow`."""
    return [
        pytest.param(name, seed, marks=[pytest.mark.slow] if seed > 1 or name in LONG else [])
        for name in names
        for seed in range(1, 6)
    ]


def assert_agrees(case, seed):
    ours = sl.fit(case.formulas, case.panels, method="saom", seed=seed, **case.options)
    comparison = Comparison({"rsiena": recorded_fit(case), "saom": ours})
    assert comparison.agrees, str(comparison)
    assert ours.estimate.info["conditional"] == case.rsiena["conditional"]


@pytest.mark.parametrize(("name", "seed"), seeded(sorted(set(SIMULATED) - set(OTHER_ERRORS))))
def test_simulated_case_agrees(name, seed):
    assert_agrees(load_case(FITS / f"{name}.json"), seed)


@pytest.mark.parametrize(("name", "seed"), seeded(QUICK_REFERENCE + LONG_REFERENCE))
def test_reference_case_agrees(reference_case, name, seed):
    assert_agrees(reference_case(name), seed)


@pytest.mark.parametrize(
    ("name", "seed"), seeded(["knecht_behaviour", "s50_rare_effects", *GENERALISED])
)
def test_further_model_of_real_data_agrees(shared, name, seed):
    assert_agrees(load_case(FITS / f"{name}.json", shared / "reference"), seed)


@pytest.mark.parametrize(("name", "seed"), seeded(OTHER_ERRORS))
def test_estimates_agree_where_standard_errors_are_known_to_differ(name, seed):
    case = load_case(FITS / f"{name}.json")
    ours = sl.fit(case.formulas, case.panels, method="saom", seed=seed, **case.options)
    frame = Comparison({"rsiena": recorded_fit(case), "saom": ours}).to_frame()
    assert ours.converged
    scale = frame[["rsiena_std_error", "saom_std_error"]].max(axis=1)
    assert ((frame["saom_estimate"] - frame["rsiena_estimate"]).abs() <= 0.35 * scale).all(), frame


@pytest.mark.parametrize("name", SIMULATED)
def test_observed_statistics_equal_rsienas(name):
    case = load_case(FITS / f"{name}.json")
    found = sl.statistics(case.formulas, case.panels).sum(axis=1)
    ours = found[~found.index.str.contains("gmm")].to_numpy()  # which are no terms
    np.testing.assert_allclose(ours, [term["target"] for term in case.rsiena["terms"]], atol=1e-6)


def test_every_fitted_reference_case_is_tested(shared):
    found = {path.stem for path in (shared / "reference").glob("*.json")}
    assert {name for name in found if not name.endswith("_targets")} == {
        *QUICK_REFERENCE,
        *LONG_REFERENCE,
    }
