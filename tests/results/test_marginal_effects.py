import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like.estimators.saom import assumed
from siena_like.simulation.what_if import options
from siena_like.simulation.what_if.states import Paths

PLAIN = runpy.run_path(str(Path(__file__).parents[1] / "simulation/actors/plain_model.py"))
N = 8
V = np.array([0, 1, 2, 0, 1, 2, 0, 3.0])


def waves(undirected=False):
    x = (np.random.default_rng(3).random((2, N, N)) < 0.3) * (1 - np.eye(N))
    return np.triu(x) + np.triu(x).mT if undirected else x


def slow_probabilities(model, x, added):
    """Of each change, with `added(i)` more utility for that one tie being there."""
    found = np.full((N, N), np.nan)
    for i, j in itertools.permutations(range(N), 2):

        class Shifted(PLAIN["PlainModel"]):
            def utility(self, x, a, b, pair=(i, j)):
                is_this = (a, b) == pair or (self.model_type != 1 and (b, a) == pair)
                return super().utility(x, a, b) + is_this * (1 - 2 * x[a, b]) * added(a)

        own = Shifted(**vars(model))
        if not own.allowed(x, i, j):
            continue
        if own.model_type not in (1, 2, 3):
            found[i, j] = own.pair_decision(x, i, j)
            continue
        asks = own.model_type == 3 and not x[i, j]
        found[i, j] = own.choice(x, i)[j] / (1 + asks * np.exp(-own.utility(x, j, i)))
    return found


@pytest.mark.parametrize("model_type", [2, 3, 4, 5, "5-manual", 6])
def test_undirected_models_against_the_slow_version(cases, model_type):
    x, values = waves(undirected=True), {"density": -0.7, "transTriads": 0.6, "altX(v)": 0.3}
    panel = sl.Panel({"y": sl.Network(x, "undirected")}, {"v": V})
    fit = cases.fit_at({"y": values}, panel, model_type=model_type)
    model = PLAIN["PlainModel"](values, V - V.mean(), model_type)
    before, after = (slow_probabilities(model, x[0], lambda i, d=d: d) for d in (0, 1.2))
    (row,) = fit.marginal_effects("transTriads", contrast=2, outcome="change", draws=0).itertuples()
    assert_allclose([row.estimate, row.probability], np.nanmean([after - before, before], (1, 2)))


def test_restrictions_gaps_and_interactions_against_the_slow_version(cases, monkeypatch):
    monkeypatch.setattr(options, "CHUNK", 3 * N)
    values = {"density": -1, "recip": 1.1, "egoX(v):recip": 0.4, "creation(recip)": 0.0}
    values |= {"endow(transTrip)": 0.5, "sameX(v)": 0.3}
    x = waves()
    x[0, 0, 1], x[0, 2, 5], x[0, 3, 4] = 0, 1, 0
    coded, most = x.copy(), int(x.sum(axis=2).max())
    coded[:, 0, 1], coded[:, 2, 5], coded[0, 3, 4] = 10, 11, np.nan
    fit = cases.fit_at({"y": values}, sl.Panel({"y": coded}, {"v": V}), max_degree=most)
    model = PLAIN["PlainModel"](values, V - V.mean(), 1, {(0, 1), (2, 5)}, most)
    before, after = (
        slow_probabilities(model, x[0], lambda i, d=d: d * (1.1 + 0.4 * model.v[i])) for d in (0, 1)
    )
    before[3, 4] = np.nan
    is_tie, known = x[0] == 1, ~np.isnan(before)
    for outcome, chosen, effects in [
        ("up", ~is_tie, after - before),
        ("down", is_tie, after - before),
        ("tie", True, (after - before) * (1 - 2 * is_tie)),
    ]:
        found = fit.marginal_effects("recip", contrast=1, outcome=outcome, draws=0, by="alter(v)")
        expected = [effects[known & chosen & (level == V)].mean() for level in found["alter(v)"]]
        assert_allclose(found["estimate"], expected)
        assert len(found) == 4


def test_behaviour_against_the_slow_version(cases):
    x, z = waves(), np.array([[1, 2, 3, 4, 1, 2, 3, 4], [2, 2, 2, 4, 1, 3, 3, 3]])
    values = {"linear": 0.2, "quad": -0.3, "avAlt(y)": 0.7, "effFrom(v)": 0.2}
    values |= {"effFrom(v):avAlt(y)": 0.5, "endow(linear)": 0.4}
    panel = sl.Panel({"y": x}, {"v": V, "z": z.T})
    fit = cases.fit_at({"y": {"density": -1}, "z": values}, panel)
    centred = z[0] - z.mean()
    average = x[0] @ centred / x[0].sum(axis=1).clip(min=1)

    def steps(raw_v, more):
        v, alters = raw_v - V.mean(), average + more
        slope = 0.2 + 0.7 * alters + 0.2 * v + 0.5 * v * alters
        down = np.exp(-slope - 0.4 - 0.3 * (1 - 2 * centred)) * (z[0] > 1)
        up = np.exp(slope - 0.3 * (1 + 2 * centred)) * (z[0] < 4)
        total = 1 + up + down
        parts = (up / total)[z[0] < 4], (down / total)[z[0] > 1], 1 - 1 / total
        return dict(zip(("up", "down", "change"), parts, strict=True))

    contrast = {"effFrom(v)": (1, 3), "avAlt(y)": 0.5}
    for outcome in ("up", "down", "change"):
        a, b, c, d = (steps(v, more)[outcome] for v in (1, 3) for more in (0, 0.5))
        wishes = {"contrast": contrast, "outcome": outcome, "draws": 0}
        terms = ["effFrom(v)", "z: effFrom(v):avAlt(y)"]
        found = fit.marginal_effects(terms, **wishes)
        assert_allclose(found["estimate"], [(c - a).mean(), (d - c - b + a).mean()])
        found = fit.marginal_effects(terms, ratio=True, **wishes)
        assert_allclose(found["estimate"], [(c / a).mean(), (d / c / b * a).mean()])


def test_equal_to_the_branch_siena_margins(cases):
    answers = {name: iter(cases.recorded["margins"][name]) for name in ("margins", "roles")}
    fits = {name: cases.case(name) for name in answers}
    for name, question, _ in cases.QUESTIONS:
        for outcome, scales in next(answers[name]).items():
            for scale, theirs in scales.items():
                # Under a condition the branch averages each ego's options first.
                by = [*question["by"], "actor"] if "by" in question else ["period"]
                wishes = {"by": by, "outcome": outcome, "ratio": scale == "Ratio", "draws": 0}
                table = fits[name].marginal_effects(**question | wishes)
                ours = table.groupby(question.get("by", by))["estimate"].mean()
                assert_allclose(ours, theirs, rtol=1e-8, err_msg=str(question))


def test_intervals_and_paths_agree_with_the_branch(cases):
    fit, recorded = cases.case("margins"), cases.recorded["margins"]
    table = fit.marginal_effects("transTrip", by="period", draws=2000)
    for ours, theirs in zip(table.itertuples(), recorded["intervals"], strict=True):
        # Four Monte Carlo errors of a deviation and of a 2.5% point, from 2,000 draws each.
        assert ours.std_error == pytest.approx(theirs["SE"], rel=0.07)
        bounds = theirs["q_025"], theirs["q_975"]
        assert_allclose([ours.conf_low, ours.conf_high], bounds, atol=0.34 * theirs["SE"])
    paths = fit.marginal_effects("transTrip", by="period", at="paths", draws=40)
    gaps = paths["estimate"] - [row["firstDiff"] for row in recorded["paths"]]
    assert (abs(gaps) < 4 * np.sqrt(2) * paths["mc_error"]).all()
    assert_allclose(paths["std_error"], table["std_error"], rtol=0.3)


def test_a_path_stops_on_the_way(cases):
    """Actor 4 leaves at 0.5, and actor 9 joins at 0.6."""
    model = assumed.of_fit(cases.case("absence"), "")
    paths, (objective, _) = Paths(model.process), options.objectives(model.process, None)
    for time, acting in [(0.4, [4, 0]), (0.55, [0, 0]), (0.9, [0, 4])]:
        moment = paths.moment(objective, model.theta[0], 0, time, 1)
        assert_allclose(moment.weights[[4, 9]], acting)
    (whole,) = Paths(model.process).ends(model.theta[0], np.array([[1, 1]]))
    moment = paths.moment(objective, model.theta[0], 0, 1.0, 1)
    assert (
        options.to_sparse(moment.ministeps.scene.graph("friendship")) != whole["friendship"][0]
    ).nnz == 0


def test_along_paths_actors_weigh_as_their_rates(cases):
    panel = sl.Panel({"y": waves()}, {"v": V})
    fit = cases.fit_at({"y": {"density": -1, "recip": 1, "RateX(v)": 0.8}}, panel, rate=1e-9)
    each = fit.marginal_effects("recip", by="actor", draws=0)["estimate"]
    found = fit.marginal_effects("recip", at="paths", n=2, draws=0)["estimate"]
    assert_allclose(found, np.average(each, weights=np.exp(0.8 * V)))


def test_the_default_table(saom, tmp_path):
    table = saom.marginal_effects()
    assert list(table.columns[:8]) == list(saom.tidy().columns)
    assert table[["term", "contrast", "outcome"]].to_numpy().tolist() == [
        ["recip", "0 to 1", "tie"],
        ["transTrip", "+1", "tie"],
        ["cycle3", "+1", "tie"],
        ["quad", "+1", "up"],
    ]
    assert table.iloc[0]["conf_low"] > 0
    assert table.iloc[2][["estimate", "std_error"]].tolist() == [0, 0]
    assert np.isnan(table.iloc[2]["p_value"])
    saom.save(tmp_path / "a.fit")
    assert sl.load(tmp_path / "a.fit").marginal_effects().equals(table)


def test_groups_periods_and_attributes(cases):
    def group(kinds):
        attributes = {"kind": kinds, "age": np.arange(N) + 0.1 * len(set(kinds)), "term": V}
        return sl.Panel({"y": waves()}, attributes)

    groups = [group(["b", "c"] * 4), group(["a", "b", None, "b"] * 2)]
    values = {"density": -1, "recip": 1.0, "recip:period(2)": -2.0}
    fit = cases.fit_at({"y": values}, groups)
    table = fit.marginal_effects(by=["group", "kind"], draws=0)
    labels = table[["group", "kind"]].fillna("?").to_numpy().tolist()
    assert labels == [[1, "b"], [1, "c"], [2, "a"], [2, "b"], [2, "?"]]
    assert (table["estimate"][:2] > 0).all()
    assert_allclose(table["estimate"][2:], 0, atol=1e-15)  # 1 - 2 * (1 - 1/2)
    assert fit.marginal_effects(by="age", draws=0)["age"][0] == "0.2 to 1.62"
    assert "ego(term)" in fit.marginal_effects(by="term", draws=0)
    assert len(fit.marginal_effects(by="actor", draws=0)) == 2 * N


def test_the_plots_show_the_table(saom):
    table = saom.marginal_effects(draws=50)
    first, second = saom.plot_marginal_effects(table).axes
    assert_allclose(first.lines[0].get_xdata(), table["estimate"][:3])
    assert_allclose(
        second.collections[0].get_segments()[0][:, 0],
        table.loc[3, ["conf_low", "conf_high"]].tolist(),
    )
    wishes = {"by": ["gender", "period"], "ratio": True, "draws": 50}
    (axes,) = saom.plot_marginal_effects("recip", **wishes).axes
    assert_allclose(
        axes.lines[1].get_ydata(), saom.marginal_effects("recip", **wishes)["estimate"][1::2]
    )


@pytest.mark.parametrize(
    ("wishes", "message"),
    [
        ({"terms": "recipp"}, "Did you mean 'recip'"),
        ({"terms": "inPop"}, "no effect on a choice"),
        ({"terms": "recip + transTrip"}, "no effect on a choice"),
        ({"terms": "density"}, "is the intercept"),
        ({"terms": "quad", "outcome": "tie"}, "outcome for 'drinking'"),
        ({"variable": "nope"}, "variable"),
        ({"contrast": "one"}, "a step or a pair"),
        ({"contrast": (1, np.nan)}, "a step or a pair"),
        ({"contrast": {"recipp": 1}}, "contrast names"),
        ({"contrast": {"recip:transTrip": 1}}, "for each effect"),
        ({"by": "gendr"}, "Did you mean 'gender'"),
        ({"by": "alter(gender)"}, "has no alter"),
        ({"draws": 5}, "40 draws or more"),
        ({"at": "ends"}, "'waves' or 'paths'"),
        ({"alpha": 5}, "between 0 and 1"),
    ],
)
def test_bad_requests_are_refused(saom, wishes, message):
    with pytest.raises(sl.ModelError, match=message):
        saom.marginal_effects(**{"draws": 0} | wishes)


def test_other_methods_are_refused(logit):
    for call in (
        logit.marginal_effects,
        logit.importance,
        lambda: logit.scenarios({}),
        lambda: sl.power(logit),
    ):
        with pytest.raises(sl.ModelError, match="actors who choose.*not 'logit'"):
            call()
