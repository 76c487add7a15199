import subprocess
import sys

import numpy as np
import pytest

import siena_like as sl
from siena_like.model.terms.specification import specify


@pytest.fixture(scope="module")
def panel():
    classroom = sl.datasets.load("classroom")
    waves, n = classroom.networks["friendship"].to_numpy(), len(classroom.actors)
    clubs = np.random.default_rng(1).random((3, n, 4)) < 0.3
    return sl.Panel(
        {
            "friendship": waves,
            "contact": sl.Network(np.maximum(waves, waves.transpose(0, 2, 1)), kind="undirected"),
            "clubs": sl.Network(clubs, kind="two-mode"),
            "closeness": sl.Network(waves + waves * waves.transpose(0, 2, 1), states=[0, 1, 2]),
        },
        {
            "age": np.arange(n) % 4,
            "home town": [["Ayr", "Oban", "Perth"][k % 3] for k in range(n)],
            "sex": ["f", "m"] * (n // 2),
            "drinking": classroom.attributes["drinking"].values,
            "fee": sl.Attribute([1, 2, 3, 4], node_set="clubs"),
        },
    )


def terms(formula, panel):
    return specify(formula, panel).equations[0].terms


def test_the_intercept_is_the_only_implicit_term(panel):
    assert [t.label for t in terms("friendship ~ recip", panel)] == ["density", "recip"]
    assert [t.label for t in terms("friendship ~ recip + outdeg", panel)] == ["recip", "outdeg"]
    assert [t.label for t in terms("friendship ~ recip - 1", panel)] == ["recip"]
    assert [t.label for t in terms("drinking ~ outdeg(friendship)", panel)][0] == "linear"


def test_wrappers_nest(panel):
    term = terms("friendship ~ fix(endow(sameX(`home town`):recip):period(2), -0.5)", panel)[1]
    assert (term.role, term.period, term.fixed) == ("endow", 2, -0.5)
    assert [factor.effect.name for factor in term.factors] == ["sameX", "recip"]
    assert term.period_weights(2).tolist() == [-0.5, 0.5]


def test_alpha_is_another_name_for_the_internal_parameter(panel):
    by_alpha, by_p = (terms(f"friendship ~ gwespFF({k})", panel)[1] for k in ("alpha=0.3", "p=30"))
    assert by_alpha.factors == by_p.factors


def test_a_transform_equals_transformed_data(panel):
    waves = panel.networks["friendship"].to_numpy()
    other = sl.Panel({"friendship": waves}, {"age": np.log1p(panel.attributes["age"].values)})
    expected = sl.statistics("friendship ~ simX(age)", other)
    np.testing.assert_allclose(sl.statistics("friendship ~ simX(log1p(age))", panel), expected)


def test_the_coding_of_two_categories_is_stated(panel):
    assert specify("friendship ~ egoX(sex)", panel).notes == ("sex is coded f = 0, m = 1.",)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("y ~ recip", "ambiguous"),
        ("frendship ~ recip", "Did you mean 'friendship'"),
        ("age ~ quad", "constant"),
        ("friendship ~ recipp", "Did you mean 'recip'"),
        ("friendship ~ sameX(agee)", "Did you mean 'age'"),
        ("friendship ~ primDegAct", "RSiena has the effect 'primDegAct', but"),
        ("friendship ~ quad", "not defined for a network that is directed"),
        ("contact ~ transTrip", "Use transTriads"),
        ("friendship ~ pull(recip)", "method='ctmc'"),
        ("friendship ~ sameX", "needs an attribute in parentheses"),
        ("friendship ~ gwespFF(69)", "written p="),
        ("friendship ~ recip(p=2)", "no internal parameter"),
        ("friendship ~ X(contact)", r"Use crprod\(contact\)"),
        ("friendship ~ egoX(`home town`)", "3 categories"),
        ("friendship ~ egoX(eval(age))", "Unknown transform"),
        ("friendship ~ crprod(friendship)", "other than the dependent"),
        ("friendship ~ altX(fee)", "columns of 'clubs'"),
        ("clubs ~ altX(age)", "columns of 'clubs'"),
        ("friendship ~ outdeg + density", "same term"),
        ("friendship ~ transTrip:cycle3", "cannot interact"),
        ("friendship ~ outRate:recip", "rate effect"),
        ("drinking ~ quad:avSim(friendship)", "cannot interact"),
        ("friendship ~ endow(nbrDist2)", "cannot be used"),
        ("friendship ~ recip:period(3)", "from 1 to 2"),
        ("friendship ~ fix(recip)", "Write fix as in"),
        ("friendship ~ s(transTrip):egoX(age)", "must enclose all effects"),
    ],
)
def test_a_fault_is_named_and_marked(panel, formula, words):
    with pytest.raises(sl.FormulaError, match=words) as caught:
        specify(formula, panel)
    assert "^" in str(caught.value).splitlines()[-1]


def test_a_transform_outside_its_domain_names_the_value(panel):
    with pytest.raises(sl.ModelError, match=r"log\(\) of 'age' is not finite for the value 0"):
        sl.statistics("friendship ~ egoX(log(age))", panel)


@pytest.mark.parametrize("method", ["logit", "saom"])
def test_many_states_are_refused_with_the_ways_on(panel, method):
    with pytest.raises(sl.ModelError, match=r"ties=.*ctmc"):
        sl.fit("closeness ~ recip", panel, method)


def test_statistics_equal_the_reference_cases(shared, reference_case):
    fitted = [p.stem for p in (shared / "reference").glob("*.json") if "targets" not in p.stem]
    assert len(fitted) >= 11
    for case in map(reference_case, fitted):
        expected = [term["target"] for term in case.rsiena["terms"]]
        found = sl.statistics(case.formulas, case.panels).sum(axis=1)
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, siena_like; print({'numba', 'statsmodels', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_exists():
    assert [name for name in sl.__all__ if not hasattr(sl, name)] == []


@pytest.mark.parametrize(
    ("plain", "other"),
    [
        ("fix(creation(recip), 1)", "creation(fix(recip, 1))"),
        ("fix(recip:egoX(age), 1)", "fix(recip, value=1):egoX(age)"),
        ("s(transTrip, k=5)", "s(transTrip, 5)"),
        ("s(time, by=recip)", "s(time):recip"),
    ],
)
def test_spellings_of_a_wrapper_mean_the_same(panel, plain, other):
    assert terms(f"friendship ~ {plain}", panel) == terms(f"friendship ~ {other}", panel)
