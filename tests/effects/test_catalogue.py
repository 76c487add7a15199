import re

import numpy as np
import pytest

import siena_like as sl
from siena_like.effects import registry
from siena_like.effects.catalogue import effects_table, page
from siena_like.effects.rsiena_names import NAMES
from siena_like.errors import ModelError

from .support import ROOT, cases


def test_the_page_is_current():
    text = (ROOT / "docs" / "effects.md").read_text(encoding="utf-8")
    assert text == page(text), "run: python -m siena_like.effects.catalogue docs/effects.md"


def test_every_built_in_effect_bears_one_of_rsienas_names():
    names = {effect.rsiena for effect in cases.effects()}
    assert names <= NAMES
    assert len(names) > 200


def test_the_table_has_every_declaration():
    table = effects_table()
    assert len(table) == len(registry.declarations())
    assert (table[["usage", "kinds", "methods", "definition"]] != "").all(axis=None)


def test_a_word_finds_names_aliases_and_definitions():
    assert effects_table("inPop")["name"].iloc[0] == "inPop"
    assert effects_table("dist2")["name"].iloc[0] == "nbrDist2"
    assert "between" in set(effects_table("BETWEENNESS")["name"])
    assert effects_table("no such (thing").empty


def test_kinds_and_methods_narrow_the_table():
    two_mode = set(effects_table(kind="two-mode", method="logit")["name"])
    assert "cycle4" in two_mode
    assert not two_mode & {"recip", "outRate", "avSim"}
    partial = set(effects_table(method="partial")["name"])
    assert {"sendBalance", "sameX"} <= partial
    assert "avSim" not in partial
    with pytest.raises(ModelError, match="kind is 'directed'"):
        effects_table(kind="bipartite")


def test_usage_shows_arguments_and_the_default_parameter():
    usage = set(effects_table()["usage"])
    assert {"gwespFF(p=69)", "avXAlt(attribute, network)", "avSim(one-mode network)"} <= usage


def _design_on_a_history(effect):
    attributes = {"a": [1, 2, 4, 4], "b": [0, 1, 0, 1]}
    history = sl.History(
        [(1, 0, 1, 1), (2, 2, 3, 1)],
        kind="undirected" if effect.kinds.startswith("undirected") else "directed",
        attributes=attributes,
        dyadic={"d": np.ones((4, 4)) + np.eye(4)[::-1]},
    )
    term = effect.usage.replace("attribute", "a", 1).replace("attribute", "b")
    return sl.design(
        "y ~ " + re.sub(r"([\w-]+ )?network", "y", term.replace("dyadic", "d")), history
    )


def test_a_history_refuses_the_effects_that_are_not_listed_for_it():
    table = effects_table(method="ctmc")
    unlisted = table[~table.methods.str.contains("partial")]
    assert {"transTrip", "inPop", "crprod"} <= set(unlisted.name)
    for effect in unlisted.itertuples():
        with pytest.raises(sl.SienaLikeError):
            _design_on_a_history(effect)


@pytest.mark.slow
def test_a_history_takes_the_effects_that_are_listed_for_it():
    for effect in effects_table(method="partial").itertuples():
        assert np.isfinite(_design_on_a_history(effect).iloc[:, -1]).all(), effect.name
