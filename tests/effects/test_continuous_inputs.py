"""The inputs of a continuous behaviour against slow versions in matrix algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like.effects import registry
from siena_like.model.kernels.binding import Scene, actor_rows
from siena_like.model.kernels.period_data import period_data
from siena_like.model.terms.specification import specify
from siena_like.native import jit
from siena_like.native.records import call

from .network_definitions import ratio

SLOW = {
    "intercept": lambda w, z, v: np.ones(len(z)),
    "feedback": lambda w, z, v: z,
    "wiener": lambda w, z, v: np.zeros(len(z)),
    "effFrom": lambda w, z, v: v - v.mean(),
    "avAlt": lambda w, z, v: ratio(w @ z, w.sum(1)),
    "maxAlt": lambda w, z, v: [max(z[row > 0], default=0.0) for row in w],
    "minAlt": lambda w, z, v: [min(z[row > 0], default=0.0) for row in w],
    "indeg": lambda w, z, v: w.sum(0),
    "indegSqrt": lambda w, z, v: w.sum(0) ** 0.5,
    "outdeg": lambda w, z, v: w.sum(1),
    "outdegSqrt": lambda w, z, v: w.sum(1) ** 0.5,
    "isolateOut": lambda w, z, v: ~w.any(1),
    "recipDeg": lambda w, z, v: (w * w.T).sum(1) ** 0.5,
    "nonrecipDeg": lambda w, z, v: (w * (1 - w.T)).sum(1) ** 0.5,
    "outInBalance": lambda w, z, v: ratio(w.sum(1) - w.sum(0), w.sum(1) + w.sum(0)),
}


@jit
def compute(term, n):
    call(term.kernel, term, 0, 0, n)


@pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")  # of random data
@pytest.mark.parametrize("kind", ["directed", "undirected", "two-mode"])
@pytest.mark.parametrize(("n", "density"), [(9, 0.3), (70, 0.02), (70, 0.4)])
def test_inputs_equal_their_definitions(kind, n, density):
    random = np.random.default_rng(n)
    ties = 1.0 * (random.random((2, n, 5 if kind == "two-mode" else n)) < density)
    if kind != "two-mode":
        ties *= 1 - np.eye(n)
    if kind == "undirected":
        ties = np.maximum(ties, ties.transpose(0, 2, 1))
    z, v = random.normal(3, 1, (n, 2)), random.normal(1, 1, n)
    panel = sl.Panel({"w": sl.Network(ties, kind)}, {"z": sl.Attribute(z, continuous=True), "v": v})
    for effect in registry.declarations("continuous"):
        if any(kind not in argument.kinds for argument in effect.arguments):
            continue
        names = "".join("(w)" if own.kind == "network" else "(v)" for own in effect.arguments)
        model = specify(f"z ~ {effect.name}{names}", panel)
        scene = Scene(period_data(model)[0], "z")
        (term,) = actor_rows([model.equations[0].terms[-1].factors], scene, length=n).terms
        compute(term, n)
        start = z[:, 0] - z.mean() * (effect.name != "feedback")
        expected = SLOW[effect.name](ties[0], start, v)
        assert_allclose(term.row[:n], expected, atol=1e-12, err_msg=effect.name)
