"""The rows of the design, and the tables that are counted or sampled in their place."""

from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import siena_like as sl
from siena_like.effects import registry
from siena_like.errors import ModelError
from siena_like.model.design import counting, period
from siena_like.model.design.columns import distinct_products
from siena_like.model.design.period import PeriodDyads
from siena_like.model.design.sampling import Sample
from siena_like.model.kernels.period_data import period_data
from siena_like.model.terms.specification import specify

FORMULAS = {
    "directed": "net ~ recip + transTrip + dist2 + inPop + outAct + sameX(sex) + simX(age) + "
    "X(distance) + crprod(other) + egoX(sex):recip + egoX(sex):inPop",
    "undirected": "net ~ transTriads + dist2 + inPop + egoX(sex) + simX(age) + X(distance)",
    "two-mode": "net ~ cycle4 + inPop + outAct + egoX(age) + X(distance)",
}


def periods_of(formula, panel):
    specification = specify(formula, panel)
    products = distinct_products(specification.equations[0].terms)
    return [PeriodDyads(data, "net", products) for data in period_data(specification)]


def tally(chunks):
    counts = Counter()
    for chunk in chunks:
        rows = np.column_stack([chunk.values.round(8), chunk.start, chunk.end])
        for row, weight in zip(rows.tolist(), chunk.weights, strict=True):
            counts[tuple(row)] += weight
    return counts


@pytest.mark.parametrize("kind", FORMULAS)
def test_rows_are_the_observed_free_dyads_of_present_actors(change_statistics, random_panel, kind):
    panel = random_panel(kind, gaps=True)
    frame, network = sl.design(FORMULAS[kind], panel), panel.networks["net"]
    waves = network.to_numpy()
    assert list(frame.columns[:6]) == ["period", "sender", "receiver", "y", "z", "density"]
    for k in range(2):
        usable = ~np.isnan(waves[k] + waves[k + 1])
        usable &= ~(network.waves[k].fixed.to_numpy() | network.waves[k + 1].fixed.to_numpy())
        present = panel.present[k] & panel.present[k + 1]
        usable &= present[:, None]
        values = change_statistics(FORMULAS[kind], panel, k)
        if kind != "two-mode":
            usable &= present & ~np.eye(30, dtype=bool)
        if kind == "undirected":
            usable, values = np.triu(usable), (values + values.transpose(0, 2, 1)) / 2
        rows = frame[frame.period == k + 1].sort_values(["sender", "receiver"])
        assert_array_equal(rows[["sender", "receiver"]], np.argwhere(usable))
        assert_array_equal(rows.y, waves[k + 1][usable])
        assert_array_equal(rows.z, 1 - 2 * waves[k][usable])
        assert_allclose(rows.iloc[:, 5:], values[:, usable].T, atol=1e-12)


def test_roles_and_time_dummies_scale_the_columns(random_panel):
    formula = "net ~ recip + creation(recip) + endow(recip) + recip:period(2)"
    frame = sl.design(formula, random_panel())
    assert_array_equal(frame["creation(recip)"], frame.recip * (frame.z == 1))
    assert_array_equal(frame["endow(recip)"], frame.recip * (frame.z == -1))
    assert_array_equal(frame["recip:period(2)"], frame.recip * (frame.period - 1.5))


def test_rows_carry_labels_and_periods_run_on_through_groups(random_panel):
    waves, names = random_panel().networks["net"].to_numpy(), [f"p{k}" for k in range(30)]
    panel = sl.Panel({"net": sl.Network(waves, senders=names)})
    frame = sl.design("y ~ recip", [panel, panel])
    assert frame.period.value_counts().to_dict() == dict.fromkeys([1, 2, 3, 4], 870)
    assert frame.loc[0, ["sender", "receiver"]].tolist() == ["p0", "p1"]


@pytest.mark.parametrize(
    ("formula", "words"),
    [(["net ~ recip", "other ~ recip"], "one formula"), ("net ~ outRate", "method='saom'")],
)
def test_design_refuses_what_has_no_dyads(random_panel, formula, words):
    with pytest.raises(ModelError, match=words):
        sl.design(formula, random_panel())


@pytest.mark.parametrize("chunk", [50, period.CHUNK])
@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("kind", FORMULAS)
def test_counted_table_equals_visited_table(random_panel, monkeypatch, kind, gaps, chunk):
    monkeypatch.setattr(counting, "VISITED_DYADS", 0)
    monkeypatch.setattr(period, "CHUNK", chunk)
    for dyads in periods_of(FORMULAS[kind], random_panel(kind, 60, gaps, density=0.025)):
        counted = list(counting.class_pairs(dyads).chunks())
        assert max(part.weights.max(initial=0) for part in counted) > 1
        assert tally(counted) == tally(dyads.visited())
        assert tally(counted).total() == dyads.n_dyads


@pytest.mark.slow
@pytest.mark.parametrize("kind", FORMULAS)
def test_every_effect_is_counted_as_it_is_visited(
    change_statistics, random_panel, monkeypatch, kind
):
    monkeypatch.setattr(counting, "VISITED_DYADS", 0)
    panel, checked = random_panel(kind, 50, gaps=True, density=0.04), 0
    names = {"attribute": "age", "dyadic": "distance", "network": "other"}
    for effect in registry.declarations(kind):
        if getattr(effect, "family", None) != "network":
            continue
        arguments = ", ".join(names[argument.kind] for argument in effect.arguments)
        formula = f"net ~ {effect.name}({arguments})"
        try:
            dyads = periods_of(formula, panel)[1]
        except ModelError:  # it needs an argument of a kind that this panel lacks
            continue
        i, j = (index[::7].copy() for index in next(dyads.grid.pairs(unordered=False)))
        expected = change_statistics(formula, panel, 1)[-1, i, j]
        values = dyads.senders_values(i, j)[:, -1]
        assert_allclose(values[i != j], expected[i != j], atol=1e-10, err_msg=effect.name)
        if pairs := counting.class_pairs(dyads):
            assert tally(pairs.chunks()) == tally(dyads.visited()), effect.name
            checked += 1
    assert checked >= 10


@pytest.mark.parametrize("kind", FORMULAS)
def test_sample_keeps_all_ties_and_gives_each_empty_dyad_weight_one_on_average(random_panel, kind):
    dyads = periods_of(FORMULAS[kind], random_panel(kind, 40, gaps=True, density=0.04))[0]
    (whole,) = dyads.visited()
    n_samples = 100
    weights = np.zeros((n_samples, *dyads.network.shape))
    for seed in range(n_samples):
        for chunk in Sample(dyads, 4, np.random.SeedSequence(seed)).chunks():
            np.add.at(weights[seed], (chunk.senders, chunk.receivers), chunk.weights)
    inside, tied = weights[:, whole.senders, whole.receivers], whole.start | whole.end
    assert inside.sum() == pytest.approx(weights.sum())
    assert (inside[:, tied] == 1).all()
    empty = inside[:, ~tied]
    assert (empty > 0).sum(axis=1).mean() == pytest.approx(4 * tied.sum(), rel=0.15)
    errors = np.sqrt((empty.max(axis=0) - 1) / n_samples)
    assert (np.abs(empty.mean(axis=0) - 1) <= 5 * errors).all()
    assert empty.mean() == pytest.approx(1, abs=4 * np.sqrt((errors**2).sum()) / len(errors))
