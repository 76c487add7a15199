"""With every effect, a ministep on either path has the probabilities of the kernels' values.

The score of a simulation with one ministep is its change statistics less their mean over all of
ego's options, so it shows every probability, and with no Monte Carlo error.
"""

import numpy as np
import pytest

from siena_like.model.kernels.binding import Reach, is_static, reach
from siena_like.model.terms.specification import specify
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.batches import draw_seeds

from .support import cases, kernel_values, terms_of

pytestmark = pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")


def separable_labels(kind, panel, dyadic):
    """Terms that the far path can take. A dyadic covariate makes each actor a class."""
    interactions = specify(cases.formulas(kind, cases.simulated_interactions(kind)), panel)
    terms = terms_of("network", kind, panel, every_pair=False)[1] + list(
        interactions.equations[0].terms
    )
    return list(
        dict.fromkeys(
            term.label
            for term in terms
            if not term.implicit
            and (reach(term.factors) is not Reach.ANYTHING or is_static(term.factors, ()))
            and (dyadic or not any(factor.arguments for factor in term.factors))
        )
    )


def signed_changes(process):
    """Terms x egos x alters: what changing a tie adds to the utility, per unit of parameter."""
    equation, data = process.equations[0], process.periods[0]
    tied = data.network(equation.variable).start.toarray() > 0
    signs = {"eval": 1.0 - 2.0 * tied, "creation": 1.0 - tied, "endow": -1.0 * tied}
    values = kernel_values(process.specification, equation.terms)
    return values * [signs[term.role] for term in equation.terms]


@pytest.mark.parametrize("path", ["wide", "single", "far"])
@pytest.mark.parametrize("covariates", [False, True], ids=["one class", "many classes"])
@pytest.mark.parametrize("variant", cases.VARIANTS)
@pytest.mark.parametrize("kind", cases.DEPENDENT)
def test_the_score_of_one_ministep_is_exact(kind, variant, covariates, path, monkeypatch):
    panel, name = cases.panel(variant), cases.DEPENDENT[kind]
    labels = separable_labels(kind, panel, covariates)
    process = Process(cases.formulas(kind, labels), [panel], {"conditional": True})
    monkeypatch.setattr(process, "distance", lambda *arguments: 1)
    network, changes = process.periods[0].network(name), signed_changes(process)
    random, size = np.random.default_rng(1), len(changes)
    theta = np.zeros(len(process.names))
    theta[:size] = random.normal(size=size) / (1 + np.abs(changes).max(axis=(1, 2))) / size**0.5
    seeds = draw_seeds(random, 150, process)
    with Simulator(process, 1, path=path) as simulator:
        batch, ends = simulator.run(theta, seeds), list(simulator.ends(theta, seeds))
    layout = process.periods[0].once(("layout", name, (False, False, path)), None)
    assert layout.counts_far == (path == "far")

    n, m = changes.shape[1:]
    barred = network.fixed_start.to_numpy() | np.eye(n, m, dtype=bool) & (kind != "two-mode")
    weights = np.where(barred, 0.0, np.exp(np.tensordot(theta[:size], changes, 1)))
    means = (changes * weights).sum(axis=2) / (1 + weights.sum(axis=1))
    single = np.flatnonzero(batch.steps[:, 0] == 1)
    assert len(single) > 50
    # Single precision has seven digits, of which sums over all alters keep five.
    tolerance = 1e-5 * (1 + np.abs(changes).max(axis=(1, 2))) if path == "single" else 1e-6
    for run in single:
        # An undirected tie does not show which of the two chose it.
        egos, alters = (ends[run][name][0] != network.start).nonzero()
        assert not barred[egos, alters].any()
        expected = (changes[:, egos, alters] - means[:, egos]).T
        assert np.isclose(batch.scores[run, 0, :size], expected, 1e-6, tolerance).all(axis=1).any()
