"""Networks, behaviour and composition change among the columns of a two-mode network."""

import json
import pickle
import runpy
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import siena_like as sl
from siena_like import rsiena as rs
from siena_like.errors import DataError, ModelError

RECORDED = Path(__file__).parents[2] / "validation" / "recorded"
clubs_panel = runpy.run_path(str(RECORDED / "record_models.py"))["clubs_panel"]
# As many clubs as pupils, so that no shape gives away a mix-up.
PANEL = clubs_panel("clubs, square, opening")
STEADY = clubs_panel("clubs, square")
FORMULAS = ["member ~ altX(prestige)", "allies ~ recip", "prestige ~ quad + outdeg(allies)"]
MEMBER, ALLIES = PANEL.networks["member"], PANEL.column_networks["member"]["allies"]
SPELLS = PANEL.column_presence["member"]


@pytest.fixture(scope="module")
def fit():
    return sl.fit(FORMULAS, PANEL, method="saom", seed=1)


def clubs_alone(panel):
    attributes = {"prestige": panel.attributes["prestige"].values}
    networks = dict(panel.column_networks["member"])
    return sl.Panel(networks, attributes, presence=panel.column_presence.get("member"))


def assert_same(panel, other):
    assert dict(panel.column_presence) == dict(other.column_presence)
    for name, network in panel.column_networks["member"].items():
        assert other.column_networks["member"][name].kind == network.kind
        assert_array_equal(other.column_networks["member"][name].to_numpy(), network.to_numpy())


def test_the_columns_have_the_statistics_of_a_panel_of_their_own():
    own = ["allies ~ recip + simX(prestige) + recip:period(2)", "prestige ~ avAlt(allies)"]
    pd.testing.assert_frame_equal(sl.statistics(own, PANEL), sl.statistics(own, clubs_alone(PANEL)))


def test_labels_align_the_columns(tmp_path):
    names = [f"club {k}" for k in range(24)]
    member = sl.Network(MEMBER.to_numpy(), "two-mode", receivers=names)
    turned = [pd.DataFrame(wave, names, names).iloc[::-1, ::-1] for wave in ALLIES.to_numpy()]
    panel = sl.Panel(
        {"member": member, "leader": member},
        column_networks={"leader": {"allies": turned}},
        column_presence={"leader": dict(zip(names[::-1], SPELLS[::-1], strict=True))},
    )
    assert_array_equal(panel.column_networks["member"]["allies"].to_numpy(), ALLIES.to_numpy())
    assert panel.column_presence["member"] == SPELLS
    assert_same(panel, sl.read_panel(sl.write_panel(panel, tmp_path / "panel")))


def test_a_panel_shows_and_keeps_them(tmp_path):
    for text in repr(PANEL), PANEL._repr_html_():
        assert "6 of the columns of member joining or leaving" in text
        assert "allies, among the columns of member" in text
    assert "league" in set(PANEL.describe()["network"])
    assert_same(PANEL, pickle.loads(pickle.dumps(PANEL)))
    assert_same(PANEL, sl.read_panel(sl.write_panel(PANEL, tmp_path / "panel")))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"column_networks": {"clubs": {"allies": ALLIES}}}, "not a two-mode network"),
        ({"column_networks": {"member": ALLIES}}, "needs a name"),
        ({"column_networks": {"member": {"member": ALLIES}}}, "Two variables"),
        ({"column_networks": {"member": {"a": MEMBER}}}, "must be a one-mode"),
        ({"column_networks": {"member": {"a": ALLIES.to_numpy()[:, :9, :9]}}}, "24 columns"),
        ({"column_networks": {"member": {"a": ALLIES.to_numpy()[:2]}}}, "has 2 waves"),
        ({"column_presence": SPELLS}, "needs a name"),
        ({"column_presence": {"member": SPELLS[1:]}}, "column_presence= of 'member'"),
        ({"column_presence": {"member": ~np.eye(24, 3, dtype=bool)}}, "needs times"),
        ({"column_presence": {"member": [(1, 2.5)] * 24}}, "fewer than two columns"),
    ],
)
def test_bad_input_is_refused(given, message):
    with pytest.raises(DataError, match=message):
        sl.Panel({"member": MEMBER}, **given)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("friends ~ crprod(allies)", "among the columns of 'member'"),
        ("allies ~ crprod(friends)", "Unknown variable 'friends'"),
        ("allies ~ egoX(effort)", "Unknown variable 'effort'"),
        ("prestige ~ indeg(member)", "Unknown variable 'member'"),
        ("friends ~ altX(prestige)", "describes the columns"),
    ],
)
def test_no_effect_mixes_up_the_node_sets(formula, message):
    with pytest.raises(ModelError, match=message):
        sl.statistics(formula, PANEL)


@pytest.mark.parametrize("method", ["logit", "pseudo", "ml", "bayes", "ctmc"])
def test_other_methods_refuse(method):
    with pytest.raises(ModelError, match="columns of 'member' that join or leave"):
        sl.fit("member ~ 1", PANEL, method=method)
    for formula in "allies ~ 1", "prestige ~ 1":
        with pytest.raises(ModelError, match=r"changed by the columns|behaviour"):
            sl.fit(formula, STEADY, method=method)


def test_a_model_of_the_actors_alone_is_as_without_the_columns():
    plain = sl.Panel({"friends": PANEL.networks["friends"]})
    for method, options in ("logit", {}), ("saom", {"seed": 1}):
        fits = [sl.fit("friends ~ recip", data, method, **options) for data in (PANEL, plain)]
        pd.testing.assert_series_equal(*(own.params for own in fits), check_exact=True)


def test_a_network_among_columns_is_fitted_as_in_a_panel_of_their_own():
    panel = clubs_panel("clubs")
    both = panel, clubs_alone(panel)
    ours, alone = (sl.fit("allies ~ recip", data, "saom", seed=1) for data in both)
    assert ours.estimate.info["conditional"]
    pd.testing.assert_series_equal(ours.params, alone.params)


def test_columns_that_leave_make_a_model_unconditional():
    with pytest.raises(ModelError, match="cannot be conditional"):
        sl.fit("member ~ 1", PANEL, method="saom", conditional=True)


def test_a_fit_is_saved_in_a_format_that_older_readers_refuse(fit, tmp_path):
    assert fit.converged
    assert "an absent one can still be chosen" in " ".join(str(fit.summary()).split())
    fit.save(path := tmp_path / "fit.npz")
    with zipfile.ZipFile(path) as archive:
        (header,) = (name for name in archive.namelist() if name.endswith(".json"))
        assert json.loads(archive.read(header))["version"] == 3
    loaded = sl.load(path)
    assert_same(PANEL, loaded.data[0])
    (ours,), (again,) = (own.simulate(1, seed=2) for own in (fit, loaded))
    for name in "member", "allies", "prestige":
        assert_array_equal(ours[name], again[name])


def test_tests_and_goodness_of_fit_take_the_columns(fit):
    alone = sl.fit(FORMULAS[1:], clubs_alone(PANEL), method="saom", seed=1)
    for statistic, variable in ("indegree", "allies"), ("behaviour", "prestige"):
        ours, theirs = (own.gof(statistic, variable=variable, n=50) for own in (fit, alone))
        assert_array_equal(ours.observed, theirs.observed)
    with pytest.raises(ModelError, match="one node set"):
        fit.gof("mixed_triad_census", variable=["allies", "member"], n=50)


def test_a_selection_table_takes_the_behaviour_of_columns(fit):
    table = fit.selection_table("prestige", variable="member").to_numpy()
    assert np.diff(table) == pytest.approx(fit.params["member: altX(prestige)"])


def test_an_exported_script_has_both_composition_changes(fit, tmp_path):
    script = fit.to_r(tmp_path).read_text()
    assert script.count("sienaCompositionChangeFromFile") == 2


@pytest.mark.parametrize(
    "analysis",
    [
        lambda fit: fit.simulate(1, waves=4),
        lambda fit: fit.simulate(1, output="panel"),
        lambda fit: fit.importance("allies"),
    ],
)
def test_analyses_of_single_steps_and_other_data_refuse(fit, analysis):
    with pytest.raises(ModelError, match="changed by the columns"):
        analysis(fit)


def test_the_adapter_takes_a_second_node_set():
    sets, prestige = ["pupils", "clubs"], PANEL.attributes["prestige"].values
    data = rs.sienaDataCreate(
        rs.sienaCompositionChange(SPELLS, nodeSet="clubs", option=2),
        allies=rs.sienaDependent(np.moveaxis(ALLIES.to_numpy(), 0, -1), nodeSet="clubs"),
        member=rs.sienaDependent(np.moveaxis(MEMBER.to_numpy(), 0, -1), "bipartite", sets),
        prestige=rs.sienaDependent(prestige, "behavior", nodeSet="clubs"),
    )
    assert (data.presence, data.composition_option) == (None, 2)
    assert data.column_presence["member"] == SPELLS
    effects = rs.includeEffects(rs.getEffects(data), "altX", name="member", interaction1="prestige")
    assert [text.split()[0] for text in effects.formulas] == ["allies", "member", "prestige"]
    ours = sl.statistics(effects.formulas, data).loc["member: altX(prestige)"]
    assert_array_equal(ours, sl.statistics(FORMULAS, PANEL).loc["member: altX(prestige)"])
