"""The change in a whole network's statistics, found from the few actors who feel a tie."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

import siena_like as sl
from siena_like.model.kernels.period_data import period_data
from siena_like.model.statistics import toggles
from siena_like.model.terms.specification import specify

from .support import cases, terms_of

KINDS = ["directed", "undirected", "two-mode"]


def sparser(panel):
    """With fewer ties, so that not everybody is a neighbour."""
    networks = {}
    for name, network in panel.networks.items():
        kept = np.random.default_rng(len(name)).random(network.shape) < 0.6
        kept = np.triu(kept) | np.triu(kept).T if network.kind == "undirected" else kept
        networks[name] = sl.Network(list(network.to_numpy() * kept), network.kind)
    return sl.Panel(networks, panel.attributes, panel.dyadic)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("variant", cases.VARIANTS)
def test_nobody_who_feels_a_tie_is_passed_over(kind, variant, monkeypatch):
    panel = cases.panel(variant) if variant == "gaps" else sparser(cases.panel(variant))
    specification, terms = terms_of("network", kind, panel)
    terms += specify(cases.formulas(kind, cases.INTERACTIONS[kind]), panel).equations[0].terms
    data, name = period_data(specification)[0], cases.DEPENDENT[kind]
    ties, products = data.network(name).start, [term.factors for term in terms]
    i, j = np.nonzero(np.ones(ties.shape) - np.eye(*ties.shape) * (kind != "two-mode"))
    quick = toggles.Toggler(products, data, name, ties).changes(i, j)
    monkeypatch.setattr(toggles, "felt_by", lambda *_: toggles.EVERYBODY)
    slow = toggles.Toggler(products, data, name, ties).changes(i, j)
    wrong = ~np.isclose(quick, slow, atol=1e-9).all(axis=0)
    assert [term.label for term, is_wrong in zip(terms, wrong, strict=True) if is_wrong] == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_toggle_gives_the_difference_of_rsienas_statistics(kind):
    panel, name = cases.panel("complete"), cases.DEPENDENT[kind]
    closure = {"directed": "transTrip + gwespFF + nbrDist2", "undirected": "transTriads"}
    formula = f"{name} ~ inPop + egoX(score) + {closure.get(kind, 'cycle4')}"
    specification = specify(formula, panel)
    products = [term.factors for term in specification.equations[0].terms]
    waves = panel.networks[name].to_numpy()
    toggler = toggles.Toggler(products, period_data(specification)[0], name, csr_array(waves[1]))
    before = sl.statistics(formula, panel)[1].to_numpy()
    assert_allclose(toggler.statistics, before)
    for i, j in [(0, 3), (5, 2), *np.argwhere(waves[1])[::9]]:
        other = waves.copy()
        other[1, i, j] = 1 - other[1, i, j]
        if kind == "undirected":
            other[1, j, i] = other[1, i, j]
        after = sl.statistics(
            formula, sl.Panel({name: sl.Network(other, kind)}, {"score": panel.attributes["score"]})
        )
        assert_allclose(toggler.changes([i], [j])[0], after[1] - before, atol=1e-9)
