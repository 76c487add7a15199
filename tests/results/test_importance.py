import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import siena_like as sl

NAMES = ["complete", "gaps", "absence", "one_way", "undirected", "two_mode", "two_networks"]


def numbers(rows):
    return pd.DataFrame(rows).apply(pd.to_numeric, errors="coerce").to_numpy()


@pytest.mark.parametrize("name", NAMES)
def test_equal_to_interpret_size(cases, name):
    with warnings.catch_warnings(action="ignore"):
        found = cases.case(name).importance()
    for variable, theirs in cases.recorded["importance"][name].items():
        table, actors = (own[own["variable"] == variable] for own in (found.tidy(), found.actors))
        terms = {term.partition("(")[0]: term for term in table["term"]}
        order = [terms[effect] for effect in theirs["effects"]]
        for measure in ("share", "importance", "sigma"):
            ours = table.pivot(index="wave", columns="term", values=measure)[order]
            assert_allclose(ours, numbers(theirs[measure]), atol=1e-8)
        certainty = numbers(theirs["certainty"])
        assert_allclose(found.certainty[variable], np.nanmean(certainty, axis=1), atol=1e-8)
        ours = actors.pivot_table("certainty", "wave", "actor", sort=False)
        assert_allclose(ours, certainty, atol=1e-8)
        ours = actors[actors["wave"] == 1].pivot_table("share", "term", "actor", sort=False)
        assert_allclose(ours.loc[order].iloc[:, :4], numbers(theirs["first_actors"]), atol=1e-8)


def test_paths_agree_with_interpret_size_dynamics(cases):
    table = cases.case("plain").importance(at="paths", n=20).tidy()
    ours = table.pivot_table("share", "wave", "term", sort=False).to_numpy().reshape(2, 10, -1)
    theirs = np.array(cases.recorded["importance"]["paths"]["share"])
    # The drift within a period is 0.014, and a period's mean has an error below 0.001.
    assert_allclose(ours.mean(axis=1), theirs.mean(axis=2), atol=0.004)


def test_where_rsiena_departs_from_the_model_it_says_so(cases):
    fit = cases.case("one_way")
    with pytest.warns(sl.SienaLikeWarning, match="as_rsiena=False"):
        assert "as in RSiena" in fit.importance().summary()
    x = fit.data[0].networks["friendship"].to_numpy()[0]
    free = (1 - x - np.eye(30))[0] > 0
    p = np.exp(np.r_[0, (1.6 * x.T + 0.3 * (x @ x + x @ x.T))[0, free]])
    p /= p.sum()
    own = fit.importance(as_rsiena=False)
    assert own.actors["certainty"][0] == pytest.approx(1 + p @ np.log(p) / np.log(len(p)))
    assert not own.notes


def test_terms_and_groups_that_rsiena_refuses(cases, classroom):
    def shares(values, panels=classroom):
        return cases.fit_at({"friendship": {"density": -2} | values}, panels).importance()

    whole = shares({"recip": 1.5}).tidy()
    split = shares({"creation(recip)": 1.5, "endow(recip)": 1.5})
    assert_allclose(split.certainty, shares({"recip": 1.5}).certainty)
    assert_allclose(split.tidy()["importance"][::3], whole["importance"][::2])
    groups = shares({"recip": 1.5}, [classroom] * 2)
    assert_allclose(groups.tidy()["share"], np.tile(whole["share"], 2))
    assert groups.certainty.index.names == ["variable", "group", "wave"]
    assert len(groups.plot(wave=1).axes[0].patches) == 2 * 60


def test_the_plot_stacks_the_shares(saom):
    found = saom.importance()
    axes = found.plot("friendship").axes[0]
    table = found.tidy().query("variable == 'friendship'")
    heights = np.reshape([bar.get_height() for bar in axes.patches], (-1, 2))
    assert_allclose(heights.T.ravel(), table["share"])
    assert "degree of certainty" in found._repr_html_()
    with pytest.raises(sl.ModelError, match="start a period"):
        found.plot(wave=3)
