"""A dyadic covariate for pairs of columns of a two-mode network."""

import numpy as np
import pandas as pd
import pytest

import siena_like as sl
from siena_like import rsiena

CLUBS = ["art", "chess", "drama", "judo", "music", "swim"]
RANDOM = np.random.default_rng(0)
WAVES = RANDOM.random((3, 6, 6)) < 0.4  # as many clubs as actors, so no shape tells them apart
NEAR = RANDOM.integers(0, 4, (6, 6)) * (1 - np.eye(6))
EXPECTED = [(x * (x @ NEAR)).sum() for x in WAVES[1:]]


def panel_with(values, **options):
    clubs = sl.Network(list(WAVES), "two-mode", receivers=CLUBS)
    return sl.Panel({"clubs": clubs}, dyadic={"near": sl.Dyadic(values, **options)})


def statistic(panel):
    return sl.statistics("clubs ~ XWX(near)", panel).loc["XWX(near)"].tolist()


@pytest.fixture
def panel():
    return panel_with(pd.DataFrame(NEAR, CLUBS, CLUBS).iloc[::-1, ::-1], among_columns=True)


def test_rows_and_columns_are_matched_by_label(panel):
    assert statistic(panel) == EXPECTED
    assert "among the columns of clubs" in repr(panel)


def test_it_survives_files_and_a_saved_fit(panel, tmp_path):
    assert statistic(sl.read_panel(sl.write_panel(panel, tmp_path))) == EXPECTED
    fit = sl.fit("clubs ~ XWX(near)", panel)
    fit.save(tmp_path / "a.fit")
    assert statistic(sl.load(tmp_path / "a.fit").data) == EXPECTED


def test_the_adapter_takes_it():
    data = rsiena.sienaDataCreate(
        clubs=rsiena.sienaDependent(list(WAVES), "bipartite", ["Actors", "places"]),
        near=rsiena.coDyadCovar(NEAR, nodeSets=["places", "places"]),
    )
    assert statistic(data) == EXPECTED


def test_it_is_not_taken_for_a_covariate_of_actors(panel):
    with pytest.raises(sl.FormulaError, match="for pairs of columns, which only XWX"):
        sl.statistics("clubs ~ X(near)", panel)
    with pytest.raises(sl.FormulaError, match="among_columns=True"):
        statistic(panel_with(NEAR, node_set="clubs"))
    with pytest.raises(sl.DataError, match="does not fit the columns"):
        panel_with(NEAR[:4, :4], among_columns=True)


@pytest.mark.parametrize("roster", ["actors", "second_mode"])
def test_a_file_is_held_to_the_roster_of_the_columns(tmp_path, roster):
    (tmp_path / "near.csv").write_text("sender,receiver,value\nzed,art,1.5\n")
    with pytest.raises(sl.DataError, match="unknown id 'zed'"):
        sl.read_dyadic(tmp_path / "near.csv", among_columns=True, **{roster: ["art", "chess"]})
