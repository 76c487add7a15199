"""The rules for missing, structural and absent values, against what RSiena 1.6.1 prepared."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from siena_like import data
from siena_like.data import Attribute, Dyadic, Network, Panel
from siena_like.errors import DataError, EstimationError

RECORDED = json.loads(
    (Path(__file__).parents[2] / "validation/recorded/data_rules.json").read_text()
)
each_case = pytest.mark.parametrize("number", range(len(RECORDED["cases"])))


@cache
def panels_of(number):
    case = RECORDED["cases"][number]
    panels = []
    for group in case["groups"]:
        x = {key: np.array(group[key], dtype=float) for key in group.keys() - {"presence"}}
        covariates = {
            key: Attribute(x[key], centered=case["centered"]) for key in ("constant", "changing")
        }
        panels.append(
            Panel(
                {"net": x["net"], "other": x["other"]},
                {"behaviour": x["behaviour"], **covariates},
                {key: Dyadic(x[key], centered=case["centered"]) for key in ("pair", "pairs")},
                group["presence"],
            )
        )
    return panels


def groups_of(number):
    return enumerate(zip(panels_of(number), RECORDED["answers"][number], strict=True))


def listed(mask):
    return np.argwhere(mask).tolist()


@each_case
def test_networks_are_prepared_as_in_rsiena(number):
    for _, (panel, rsiena) in groups_of(number):
        for k in range(panel.n_periods):
            period = data.network_period(panel, "net", k)
            assert listed(period.start.toarray()) == rsiena["ties"][k]
            assert listed(period.end.toarray()) == rsiena["ties"][k + 1]
            assert listed(period.missing_start.to_numpy()) == rsiena["missing"][k]
            assert listed(period.missing_end.to_numpy()) == rsiena["missing"][k + 1]
            assert listed(period.fixed_start.to_numpy()) == rsiena["fixed"][k]
            assert listed(period.fixed_end.to_numpy()) == rsiena["fixed"][k + 1]
            assert period.up_only == rsiena["up_only"][k]
            assert period.down_only == rsiena["down_only"][k]
            assert period.distance == rsiena["distance"][k]


@each_case
def test_constraints_between_networks_are_rsienas(number):
    for _, (panel, rsiena) in groups_of(number):
        found = data.tie_constraints(panel, ["net", "other"])
        assert [f"{a},{b}" for kind, a, b in found if kind == "higher"] == rsiena["higher"]
        assert (("disjoint", "net", "other") in found) == bool(rsiena["disjoint"])


@each_case
def test_composition_is_rsienas(number):
    for _, (panel, rsiena) in groups_of(number):
        for k in range(panel.n_periods):
            ours = data.composition(panel, k)
            events = [e for e in rsiena["events"] or [] if e["period"] == k + 1]
            expected = sorted((e["time"], e["actor"] - 1, e["event"] == "join") for e in events)
            assert list(zip(ours.times, ours.actors, ours.joins, strict=True)) == expected
            everyone = [[True] * panel.n_actors] * panel.n_waves
            assert ours.active.tolist() == (rsiena["active"] or everyone)[k]


@each_case
def test_behaviour_is_prepared_as_in_rsiena(number):
    for g, (_, answers) in groups_of(number):
        ours, rsiena = data.behaviour(panels_of(number), "behaviour")[g], answers["behaviour"]
        assert ours.values.tolist() == rsiena["values"]
        assert list(ours.up_only) == rsiena["uponly"]
        assert list(ours.down_only) == rsiena["downonly"]
        assert list(ours.distance) == rsiena["distance"]
        assert ours.similarity_mean == pytest.approx(rsiena["simMean"])
        assert ours.variance == pytest.approx(rsiena["variance"])


@each_case
@pytest.mark.parametrize("name", ["constant", "changing"])
def test_covariates_are_centred_and_pooled_as_in_rsiena(number, name):
    for g, (_, answers) in groups_of(number):
        ours, rsiena = data.covariate(panels_of(number), name)[g], answers[name]
        values = np.broadcast_to(np.array(rsiena["values"], dtype=float).T, ours.values.shape)
        imputed = 0 if RECORDED["cases"][number]["centered"] else rsiena["mean"]
        assert np.array_equal(ours.missing, np.isnan(values))
        assert ours.values == pytest.approx(np.nan_to_num(values, nan=imputed), abs=1e-9)
        assert ours.range == pytest.approx(rsiena["range"])
        assert ours.similarity_mean == pytest.approx(rsiena["similarity_mean"])


@each_case
def test_dyadic_means_are_rsienas(number):
    for g, (_, rsiena) in groups_of(number):
        for name, mean in rsiena["dyadic_means"].items():
            assert data.dyadic_covariate(panels_of(number), name)[g].mean == pytest.approx(mean)


def small(attributes=None, **arguments):
    waves = np.zeros((3, 4, 4))
    waves[0, 0, 1] = waves[1, 1, 2] = waves[2, 2, 3] = 1
    return Panel({"net": waves}, attributes, **arguments)


def test_a_constant_attribute_has_a_usable_range():
    (constant,) = data.covariate([small({"c": [0.1] * 4})], "c")
    assert constant.range == 1 and not constant.values.any()


def test_text_has_the_same_codes_in_every_group():
    groups = [small({"town": list("bbcc")}), small({"town": list("aabb")})]
    first, second = data.covariate(groups, "town")
    assert first.values[0].tolist() == [0, 0, 1, 1]
    assert second.values[0].tolist() == [-1, -1, 0, 0]


def test_a_transform_comes_before_centring_and_must_be_defined():
    (logged,) = data.covariate([small({"x": np.exp([0, 1, 2, np.nan])})], "x", np.log)
    assert logged.values[0] == pytest.approx([-1, 0, 1, 0])
    with pytest.raises(DataError, match="'x' is not defined for its values 0"):
        data.covariate([small({"x": [0, 1, 2, 3]})], "x", np.log)


def test_given_imputations_are_used():
    x = Attribute([1, 3, np.nan, 2], imputation=[0, 0, 7, 0])
    assert data.covariate([small({"x": x})], "x")[0].values[0].tolist() == [-1, 1, 5, 0]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, 2, 3, 4], "a value at each wave"),
        (np.full((4, 3), 1e10), "whole steps"),
        (np.ones((4, 3)), "1 for everyone"),
        ([[np.nan, 1, 2]] * 4, "no observed value at wave 1"),
    ],
)
def test_unusable_behaviour_is_named(values, message):
    with pytest.raises(DataError, match=f"'x'.*{message}"):
        data.behaviour([small({"x": values})], "x")


def test_a_period_with_no_change_is_named():
    waves = small().networks["net"].to_numpy()
    assert data.require_change([small()], "net") == []
    (warning,) = data.require_change([small(), Panel({"net": waves[[0, 1, 1]]})], "net")
    assert "in period 4 (wave 2 to wave 3 of group 2)." in warning
    with pytest.raises(EstimationError, match=r"period 1 \(wave 1 to wave 2\)"):
        data.require_change([Panel({"net": waves[[1, 1]]})], "net")


def test_one_way_periods_can_be_switched_off():
    waves = np.zeros((2, 3, 3))
    waves[1, 0, 1] = 1
    assert data.network_period(Panel({"y": waves}), "y", 0).up_only
    assert not data.network_period(Panel({"y": Network(waves, allow_only=False)}), "y", 0).up_only


def test_blocks_and_absent_actors_given_sparsely_equal_their_dense_coding():
    rng = np.random.default_rng(3)
    blocks = np.repeat([0, 1, 2], 5)
    waves = (rng.random((4, 15, 15)) < 0.4) * (blocks[:, None] == blocks) * (1 - np.eye(15))
    absent, silent = [[0], [6], [6, 12], [12, 3]], [[], [1], [7], []]
    for wave, away, quiet in zip(waves, absent, silent, strict=True):
        wave[away + quiet] = wave[:, away] = 0
    network = Network(waves, blocks=blocks, absent=absent, nonresponse=silent)
    sparse = Panel({"y": network})
    dense = Panel({"y": network.to_numpy()}, presence=sparse.presence)
    for k in range(3):
        a, b = (data.network_period(panel, "y", k) for panel in (sparse, dense))
        assert (a.end != b.end).nnz == 0 and a.distance == b.distance
        assert a.fixed_end.same_as(b.fixed_end)
        assert (a.missing_end | a.fixed_end).same_as(b.missing_end | b.fixed_end)


def test_too_many_dyads_to_list_stay_missing_with_a_warning(monkeypatch):
    monkeypatch.setattr("siena_like.data.rules.networks._LISTED_PER_ACTOR", 0)
    network = Network(np.zeros((2, 4, 4)), absent=[[], [0]], nonresponse=[[], [1]])
    with pytest.warns(UserWarning, match="They stay missing"):
        period = data.network_period(Panel({"y": network}), "y", 0)
    assert listed(period.missing_end.to_numpy()) == [[1, 0], [1, 2], [1, 3]]
