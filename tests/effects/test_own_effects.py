"""A user's own effect, declared as docs/own-effects.md shows, serves like a built-in one."""

import types

import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like.effects import (
    NETWORK,
    Depends,
    add,
    behaviour_effect,
    in_ties,
    network_effect,
    out_degree,
    rate_effect,
)

from .support import cases

PANEL = cases.panel("gaps")
pytestmark = pytest.mark.usefixtures("own_registry")


def declare_returned(weight):
    @network_effect("returned", "Reciprocity.", depends=Depends.NEIGHBOURHOOD)
    def returned(t, i):
        for j in in_ties(t.x, i):
            add(t, j, weight)


def test_a_network_effect_is_fitted_like_the_built_in_one():
    declare_returned(1.0)
    own, built_in = (sl.fit(f"directed ~ {name}", PANEL) for name in ("returned", "recip"))
    assert_allclose(own.params, built_in.params)
    assert sl.effects_table("returned")["definition"].iloc[0] == "Reciprocity."


def test_declaring_again_replaces_the_compiled_kernel():
    for weight in (1.0, 3.0):
        declare_returned(weight)
        found = sl.statistics("directed ~ recip + returned", PANEL)
        assert_allclose(found.loc["returned"], weight * found.loc["recip"])


def test_behaviour_and_rate_effects():
    def share(t, i):
        return t.z.values[i] * out_degree(t.w, i)

    @behaviour_effect("active", "z times outdegree.", arguments=(NETWORK,), statistic=share)
    def active(t, i, step):
        return step * out_degree(t.w, i)

    @rate_effect("busy", "The outdegree.", kinds=("directed",))
    def busy(t, i):
        return out_degree(t.x, i)

    formulas = ["directed ~ busy + outRate", "conduct ~ active(directed) + outdeg(directed)"]
    found = sl.statistics(formulas, PANEL)
    assert_allclose(found.loc["directed: busy"], found.loc["directed: outRate"])
    assert_allclose(found.loc["conduct: active(directed)"], found.loc["conduct: outdeg(directed)"])


def test_faulty_declarations_are_refused():
    with pytest.raises(sl.ModelError, match="exists already"):
        network_effect("recip", "Mine.")(lambda t, i, j, tie: 1.0)
    with pytest.raises(sl.ModelError, match="must take 4 arguments"):
        network_effect("short", "Mine.")(lambda t, i: 1.0)
    network_effect("odd", "Mine.")(lambda t, i, j, tie: t.nothing)
    with pytest.raises(sl.ModelError, match="cannot be compiled"):
        sl.statistics("directed ~ odd", PANEL)


def test_a_constant_that_changes_between_two_fits_is_seen():
    settings = types.ModuleType("settings")
    kernel = eval("lambda t, i, j, tie: settings.WEIGHT", {"settings": settings, "__name__": "a"})
    network_effect("weighted", "A constant.")(kernel)
    for settings.WEIGHT in (1.0, 3.0):
        found = sl.statistics("directed ~ density + weighted", PANEL)
        assert_allclose(found.loc["weighted"], settings.WEIGHT * found.loc["density"])
