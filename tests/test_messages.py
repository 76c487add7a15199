"""Mistakes that come of R's habits get an answer in those terms."""

import re

import pytest

import siena_like as sl
from siena_like.cli import main


@pytest.fixture(scope="module")
def panel():
    return sl.datasets.load("classroom")


@pytest.mark.parametrize(
    ("formula", "method", "options", "advice"),
    [
        ("y ~ recip", "saom", {"n3": 2000}, "n3 is n_simulations= here."),
        ("y ~ recip", None, {"prevAns": None}, "start= here, with method='saom'"),
        ("y ~ recip", "saom", {"nmain": 100}, "min_ess= here, with method='bayes'"),
        ("y ~ recip", "saom", {"maxlike": True}, "method='ml'"),
        ("y ~ gender", None, {}, "sameX(gender)"),
        ("y ~ recip:gender", "saom", {}, "sameX(gender)"),
        ("y ~ gender", "ctmc", {}, "sameX(gender)"),
        ("y ~ neighbours", None, {}, "X(neighbours)"),
        ("drinking ~ age", "saom", {}, "effFrom(age)"),
        ("drinking ~ friendship", "saom", {}, "avAlt(friendship)"),
        ("y ~ sameX", None, {}, "needs an attribute in parentheses, as in sameX(gender)"),
        ("y ~ sameX(age, gender)", None, {}, "Write a term for each"),
        ("y ~ recip(type='endow')", None, {}, "endow(recip)"),
    ],
)
def test_an_error_says_what_to_write(panel, formula, method, options, advice):
    with pytest.raises(sl.ModelError, match=re.escape(advice)):
        sl.fit(formula, panel, method, **options)


@pytest.mark.parametrize(
    ("word", "effect"), [("homophily", "sameX"), ("Influence", "avSim"), ("closure", "gwespFF")]
)
def test_effects_are_found_by_topic_and_fit_the_terminal(word, effect, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "60")
    assert main(["effects", word]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert any(line.startswith(effect + "(") for line in lines)
    assert max(map(len, lines)) < 60


def test_a_panel_shows_as_tables_with_names_as_text(panel):
    page = sl.Panel({"<b>": panel.networks["friendship"]}, {"<i>": range(30)})._repr_html_()
    assert "&lt;b&gt; (directed" in page and "&lt;i&gt;" in page and "<b>" not in page
    assert f">{panel.describe()['jaccard'][1]:.3f}<" in page
