import pytest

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
    with pytest.raises(ModelError, match="kind must be one of directed"):
        effects_table(kind="bipartite")


def test_usage_shows_arguments_and_the_default_parameter():
    usage = set(effects_table()["usage"])
    assert {"gwespFF(p=69)", "avXAlt(attribute, network)", "avSim(one-mode network)"} <= usage
