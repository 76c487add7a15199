"""Selection and influence tables against the formulas of their effects."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like.estimators.estimate import Estimate

RANDOM = np.random.default_rng(5)
DRINK = np.array([[1, 2, 2], [2, 2, 3], [4, 3, 4], [1, 1, 2], [3, 4, 3], [2, 1, 1]], float)
AGE = np.array([10.0, 12, 12, 15, 20, 30])
LEVELS = np.arange(1, 5)
CENTRED = LEVELS - DRINK.mean()
GAPS = abs(DRINK[:, None, :2] - DRINK[None, :, :2]).sum() / (6 * 5 * 2)
SIMILARITY = (GAPS - abs(LEVELS[:, None] - LEVELS)) / 3
PANEL = sl.Panel(
    {name: (RANDOM.random((3, 6, 6)) < 0.4) * (1 - np.eye(6)) for name in ("friends", "advice")},
    {"drink": DRINK, "age": AGE, "town": ["a", "$b$", "c", "a", "a", "c"]},
)


def fit_at(method="saom", fixed=(), **equations):
    """A fit with the given value for each term of each variable."""
    keys = [(name, term) for name, terms in equations.items() for term in terms]
    values = np.array([equations[name][term] for name, term in keys], float)
    held = np.array([term in fixed for _, term in keys])
    covariance = np.where(held | held[:, None], np.nan, 0.01 + 0.03 * np.eye(len(keys)))
    estimate = Estimate(method, *zip(*keys, strict=True), values, covariance, held, True)
    formulas = [f"{name} ~ {' + '.join(terms)}" for name, terms in equations.items()]
    return sl.Fit(estimate, formulas, [PANEL])


COEVOLUTION = fit_at(
    friends={"recip": 2, "egoX(drink)": 0.1, "altSqX(drink)": -0.2, "simX(drink)": 1.5},
    drink={"linear": 0.3, "quad": -0.1, "avSim(friends)": 4},
)


def test_selection_adds_the_effects_of_the_attribute():
    table = sl.Fit.selection_table(COEVOLUTION, "drink")
    assert_allclose(table, 0.1 * CENTRED[:, None] - 0.2 * CENTRED**2 + 1.5 * SIMILARITY)
    assert list(table.index) == [1, 2, 3, 4]
    assert (table.index.name, table.columns.name) == ("ego's drink", "alter's drink")


def test_selection_takes_transforms_products_and_given_levels():
    fit = fit_at("logit", friends={"altX(log(age))": 2, "egoX(age):altX(age)": 0.5})
    ages = np.array([11, 25.5])
    centred, logs = ages - AGE.mean(), np.log(ages) - np.log(AGE).mean()
    expected = 2 * logs + 0.5 * np.outer(centred, centred)
    assert_allclose(sl.Fit.selection_table(fit, "age", levels=ages), expected)


def test_selection_by_category():
    table = sl.Fit.selection_table(fit_at(friends={"sameX(town)": 0.7}), "town")
    assert set(table.index) == {"a", "$b$", "c"}
    assert_allclose(table, 0.7 * np.eye(3))


def test_standard_errors_use_the_covariance_and_take_fixed_terms_as_known():
    terms = {"egoX(age)": 1, "altX(age)": 1, "simX(age)": 1}
    fit = fit_at(fixed=["simX(age)"], friends=terms)
    table = sl.Fit.selection_table(fit, "age", levels=[10, 30], std_errors=True)
    ego, alter = 10 - AGE.mean(), 30 - AGE.mean()
    assert table.loc[10, 30] == pytest.approx(
        np.sqrt(0.04 * (ego**2 + alter**2) + 0.02 * ego * alter)
    )


def test_terms_that_are_left_out_are_named():
    fit = fit_at(friends={"altX(age)": 1, "egoX(age):recip": 1, "endow(simX(age))": 1})
    with pytest.warns(sl.SienaLikeWarning, match=r"out egoX\(age\):recip, endow\(simX\(age\)\)\."):
        assert sl.Fit.selection_table(fit, "age").attrs["terms"] == ["altX(age)"]


def test_influence_adds_shape_and_similarity():
    expected = 0.3 * CENTRED - 0.1 * CENTRED**2 + 4 * SIMILARITY
    assert_allclose(sl.Fit.influence_table(COEVOLUTION), expected)


def test_influence_of_one_network_among_several():
    terms = {"linear": 1, "totAlt(friends)": 0.5, "avAlt(advice)": 2, "indeg(friends)": 3}
    fit = fit_at(drink=terms)
    with pytest.raises(sl.ModelError, match="network= as one of 'friends', 'advice'"):
        sl.Fit.influence_table(fit)
    with pytest.warns(sl.SienaLikeWarning, match=r"out indeg\(friends\), avAlt\(advice\)\."):
        table = sl.Fit.influence_table(fit, network="friends", degree=30)
    assert_allclose(table, CENTRED + 0.5 * 30 * np.outer(CENTRED, CENTRED))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.Fit.selection_table(COEVOLUTION, "drinks"), "Did you mean 'drink'"),
        (lambda: sl.Fit.selection_table(COEVOLUTION, "age"), "no effect of 'age' alone"),
        (lambda: sl.Fit.selection_table(COEVOLUTION, "drink", "advice"), "one of 'friends'"),
        (lambda: sl.Fit.selection_table(COEVOLUTION, "drink", levels=["x"]), "must be numbers"),
        (lambda: sl.Fit.selection_table(COEVOLUTION, "town", levels=["x"]), "levels of 'town' are"),
        (lambda: sl.Fit.selection_table(COEVOLUTION, "drink", group=2), "from 1 to 1"),
        (lambda: sl.Fit.selection_table(fit_at("ctmc", friends={"recip": 1}), "age"), "not 'ctmc'"),
        (lambda: sl.Fit.influence_table(fit_at(friends={"recip": 1})), "no dependent behaviour"),
        (lambda: sl.Fit.influence_table(fit_at(drink={"quad": 1})), "no effect of the alters'"),
        (lambda: sl.Fit.influence_table(COEVOLUTION, degree=0), "degree is a whole number"),
    ],
)
def test_what_cannot_be_tabulated_is_refused(call, message):
    with pytest.raises(sl.ModelError, match=message):
        call()


def test_plots_draw_a_line_for_each_row():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    by_town = fit_at(friends={"sameX(town)": 0.7})
    for figure, table in (
        (sl.Fit.plot_selection(COEVOLUTION, "drink"), sl.Fit.selection_table(COEVOLUTION, "drink")),
        (sl.Fit.plot_selection(by_town, "town"), sl.Fit.selection_table(by_town, "town")),
        (sl.Fit.plot_influence(COEVOLUTION), sl.Fit.influence_table(COEVOLUTION)),
    ):
        assert_allclose([line.get_ydata() for line in figure.axes[0].lines], table)
        assert figure.axes[0].get_xlabel() == table.columns.name
        pyplot.close(figure)


def test_tables_and_plots_have_intervals(cases):
    values = {"friendship": {"density": -2, "altX(drinking)": 0.3}}
    values["drinking"] = {"linear": 0.2, "avAlt(friendship)": 0.5}
    fit = cases.fit_at(values, cases.panel_of("complete"), error=1 / 0.151)  # so p = 0.88
    table = fit.selection_table("drinking", levels=[5, 1], intervals=True, alpha=0.1)
    centred = 5 - fit.data[0].attributes["drinking"].values.mean()
    bounds = 0.3 * centred * (1 + np.array([-1, 1]) * 1.644854 / 0.151)
    assert table.loc[(1, 5), ["conf_low", "conf_high"]].tolist() == pytest.approx(bounds)
    axes = fit.plot_selection("drinking", levels=[5, 1], alpha=0.1).axes[0]
    assert axes.collections[0].get_segments()[1][:, 1] == pytest.approx(bounds)
    axes, table = fit.plot_influence().axes[0], fit.influence_table(intervals=True)
    assert axes.get_title() == "Wald test of avAlt(friendship): p = 0.880"
    drawn = np.array([bars.get_segments() for bars in axes.collections])[..., 1]
    assert drawn.reshape(-1, 2) == pytest.approx(table[["conf_low", "conf_high"]].to_numpy())
