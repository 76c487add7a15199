import numpy as np
import pytest

import siena_like as sl
from siena_like.errors import DataError

pytest.importorskip("matplotlib")


def test_coefplot_draws_intervals_and_literal_names(make_fit):
    fit = make_fit({r"a$\b$": (1, 0.5), "fix(cycle3, 2)": (2, None), "rate[1]": (5, 1)})
    figure = sl.coefplot({"_one": fit, "two": fit})
    figure.canvas.draw()  # fails if a name is read as mathematics
    (axes,) = figure.axes
    assert [label.get_text() for label in axes.get_yticklabels()] == [r"a\$\b\$", "cycle3"]
    assert axes.collections[0].get_segments()[0][:, 0] == pytest.approx(
        fit.conf_int().iloc[0].values
    )
    assert len(axes.get_legend().get_texts()) == 2


def test_coefplot_gives_each_dependent_variable_its_own_scale(make_fit):
    fit = make_fit({("ties", "recip"): (1, 0.1), ("smoking", "quad"): (0, 50)})
    ties, smoking = sl.coefplot(fit, fit).axes
    assert (ties.get_title("left"), smoking.get_title("left")) == ("ties", "smoking")
    assert max(ties.get_xlim()) < 2 and max(smoking.get_xlim()) > 90
    assert len(sl.coefplot(fit, ax=ties).axes) == 2


def test_forest_plot_has_a_panel_for_each_effect(make_fit):
    fits = [make_fit({"recip": (k, 1), "inPop": (1, 1), "rate[1]": (5, 1)}) for k in range(3)]
    figure = sl.meta_analysis(fits).plot()
    assert [axes.get_title() for axes in figure.axes] == ["recip", "inPop"]
    assert figure.axes[0].collections[1].get_offsets()[:, 0].tolist() == [0, 1, 2]


def test_gof_plot_shows_the_observed_values(logit):
    gof = logit.gof("geodesic", n=50, join=False)
    figure = gof.plot(scale=False)
    line = next(line for line in figure.axes[1].lines if line.get_label() == "Observed")
    assert line.get_ydata().tolist() == gof.observed.loc[2].tolist()[:-1]
    axes = figure.axes[1]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Distance, up to", "Pairs")
    figure.canvas.draw()
    counts = axes.child_axes[0].get_xticklabels()
    assert [float(count.get_text().replace(",", "")) for count in counts] == list(line.get_ydata())
    assert all(count.get_window_extent().y0 >= axes.bbox.y1 for count in counts)
    assert "p = 1.000" in logit.gof(lambda x: 0, n=5).plot().axes[0].get_title()


def test_plot_waves_counts_ties(classroom):
    ties = classroom.networks["friendship"].to_numpy().sum(axis=(1, 2))
    figure = sl.plot_waves(classroom, color="drinking", labels=True)
    assert [len(axes.collections[0].U) for axes in figure.axes] == ties.tolist()
    with pytest.raises(DataError, match="names an attribute"):
        sl.plot_waves(classroom, color="height")


def test_plot_waves_draws_an_undirected_tie_once_and_an_empty_wave():
    network = sl.Network([np.zeros((3, 3)), 1 - np.eye(3)], kind="undirected")
    titles = [axes.get_title() for axes in sl.plot_waves(network).axes]
    assert titles == ["Wave 1: 0 ties", "Wave 2: 3 ties"]
