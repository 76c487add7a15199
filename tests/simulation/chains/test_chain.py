"""What a chain must keep to, whatever the model."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import siena_like as sl
from siena_like.simulation.chains import sight
from siena_like.simulation.chains.chain import Chain, likelihood_process
from siena_like.simulation.chains.mixing import autocorrelation_times

cases = runpy.run_path(str(Path(__file__).parents[3] / "validation/recorded/effect_cases.py"))
pytestmark = pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")


def sparse_panel():
    """The panel of all effects with fewer ties, so that not everybody is a neighbour."""
    panel, networks = cases["panel"]("complete"), {}
    for name, network in panel.networks.items():
        kept = np.random.default_rng(len(name)).random(network.shape) < 0.7
        kept = np.triu(kept) | np.triu(kept).T if network.kind == "undirected" else kept
        networks[name] = sl.Network(list(network.to_numpy() * kept), network.kind)
    return sl.Panel(networks, panel.attributes, panel.dyadic)


def narrowly_seen(kind, everything):
    for effect in cases["effects"](kind):
        if effect.family not in ("rate", "gmm") and (everything or effect.name in sight.SEEN_BY):
            terms = cases["observed_terms"](effect, kind, effect.roles[:1])
            yield from terms if everything else terms[:1]


@pytest.mark.parametrize("everything", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", cases["VARIABLES"])
def test_no_ministep_that_can_see_a_change_is_passed_over(kind, everything):
    panel, wrong, own = sparse_panel(), [], cases["VARIABLES"][kind]
    for term in narrowly_seen(kind, everything):
        others = [
            n for n in (*panel.networks, "habit") if n != own and f"{n})" in term.replace(",", ")")
        ]
        formulas = [f"{own} ~ {term}"]
        formulas += [f"{name} ~ {'linear' if name == 'habit' else 'density'}" for name in others]
        process = likelihood_process(formulas, [panel], {})
        labels = [process.parameters[k].label for k in process.local[0]]
        local = np.array([-1.0 if label == "density" else 0.2 for label in labels])
        chain, paths = Chain(process, 0, seed=1), []
        for _ in range(2):
            chain.restore(None)
            chain.reseed(1)
            chain.advance(local, 6)
            paths.append(chain.save()["times"].tolist())
            chain.record.sight[:] = sight.EVERYBODY
        wrong += [term] * (paths[0] != paths[1])
    assert wrong == []


def test_a_restored_chain_goes_on_bit_for_bit():
    formulas = ["directed ~ recip + altX(conduct) + inRate", "conduct ~ linear + avAlt(directed)"]
    process = likelihood_process(formulas, [cases["panel"]("gaps")], {})
    local = np.full(process.local.shape[1], 0.1)
    one, other = Chain(process, 0, seed=1), Chain(process, 0, seed=2)
    one.advance(local, 3)
    other.advance(-local, 2)
    other.restore(one.save())
    assert_array_equal(one.sample(local, 5, 1)[0], other.sample(local, 5, 1)[0])


def test_autocorrelation_times_are_those_of_an_autoregression():
    noise = np.random.default_rng(0).normal(size=(20_000, 4))
    series = np.stack([lfilter([1], [1, -r], noise, axis=0).ravel() for r in (0, 0.5, 0.9)], 1)
    assert_allclose(autocorrelation_times(series, 4), [1, 3, 19], rtol=0.15)
    assert autocorrelation_times((noise + [0, 0, 0, 1]).reshape(-1, 1), 4)[0] > 1000
