"""Mixtures of features that no fitted case has: our simulations against a live RSiena's."""

import numpy as np
import pytest

import siena_like as sl
from siena_like.bridge.jobs import MomentsJob, rsiena_moments
from siena_like.estimators.saom.simulate import moments_at
from siena_like.model.terms.specification import specify

pytestmark = [pytest.mark.r, pytest.mark.slow]

THEIR_RUNS, OUR_RUNS = 600, 3000
# About 400 means are compared; by chance one of them passes this bound in 1 run of 350.
BOUND = 4.5
SPELLS = [(1, 3)] * 7 + [(1.4, 3), (1, 2.5), (2, 3), (1, 1.3, 2.2, 3), (1, 2)]
INFLUENCE = "z ~ quad + avAlt(x) + effFrom(c)"


def network(rng, kind="directed", n=12, columns=None, gaps=0.0):
    shape = (n, columns or n)
    waves = [rng.random(shape) < 0.25]
    while len(waves) < 3:
        waves.append(np.where(rng.random(shape) < 0.35, rng.random(shape) < 0.25, waves[-1]))
    ties = np.array(waves, dtype=float)
    ties[rng.random(ties.shape) < gaps] += 10
    ties[rng.random(ties.shape) < gaps] = np.nan
    if kind == "undirected":
        ties = np.where(np.tri(n, dtype=bool), ties, ties.transpose(0, 2, 1))
    if kind != "two-mode":
        ties[:, range(n), range(n)] = 0
    return sl.Network(ties, kind)


def models():
    rng = np.random.default_rng(3)

    def panel(x, presence=None, **others):
        size = (x.shape[0], 3)
        z, v, c = (
            np.where(rng.random(size) < 0.1, np.nan, rng.integers(1, 5, size)) for _ in "zvc"
        )
        return sl.Panel({"x": x, **others}, {"z": z, "v": v, "c": c[:, 0]}, presence=presence)

    def gappy(kind="directed", **more):
        return network(rng, kind, gaps=0.08, **more)

    plain, pairs = network(rng), network(rng, "undirected")
    inside = sl.Network(plain.to_numpy() * (rng.random((3, 12, 12)) < 0.6))
    outside = sl.Network((1 - plain.to_numpy()) * network(rng).to_numpy())
    yield ["x ~ recip + simX(z) + outRate", INFLUENCE], panel(network(rng), SPELLS), {}
    yield "x ~ inPop + cycle4 + egoX(v)", panel(network(rng, "two-mode", columns=7), SPELLS), {}
    yield "x ~ creation(outAct) + inPop:period(2)", panel(gappy("two-mode", columns=15)), {}
    yield ["x ~ simX(z) + egoX(v) + sameX(c)", INFLUENCE], [panel(plain), panel(gappy(n=9))], {}
    yield "x ~ recip + inPop", [panel(plain, SPELLS), panel(network(rng, n=9))], {}
    yield ["x ~ recip + crprod(w)", "w ~ recip"], panel(plain, w=inside), {}
    yield ["w ~ recip", "x ~ recip + crprodRecip(w)"], panel(plain, w=outside), {}
    yield ["w ~ crprod(x) + from(x)", "x ~ to(w) + inPopIntn(w)"], panel(gappy(), w=gappy()), {}
    yield "x ~ recip + crprod(w) + closure(w)", panel(gappy(), w=gappy()), {}
    yield "z ~ quad + avSim(x) + RateX(c) + endow(linear) + quad:period(2)", panel(gappy()), {}
    yield ["z ~ effFrom(v) + creation(linear)", "v ~ avAlt(x):effFrom(z)"], panel(plain), {}
    yield (
        "x ~ endow(density) + endow(egoX(v):recip) + creation(recip):period(2)",
        panel(gappy()),
        {},
    )
    yield "x ~ RateX(v) + RateX(v):period(2) + outRateInv + recipRate + inRate", panel(gappy()), {}
    for number in range(2, 7):
        options = {"model_type": number}
        cap = {"max_degree": int(pairs.to_numpy().sum(axis=2).max())}
        yield (
            "x ~ egoX(c) + transTriads:period(2) + endow(degPlus)",
            panel(gappy("undirected")),
            options,
        )
        yield "x ~ degPlus + RateX(c) + outRate", panel(pairs), options | cap
        yield "x ~ transTriads", panel(pairs, SPELLS), options


def job(formulas, panels, options):
    specification, values = specify(formulas, panels), {}
    # The rate of a pairwise type counts for each pair of actors.
    rate = 0.5 if options.get("model_type", 1) > 3 else 3.0
    for equation in specification.equations:
        for k, term in enumerate(equation.terms):
            value = -0.6 if term.is_intercept else (0.15, -0.1, 0.2)[k % 3]
            values[equation.variable, term.label] = value
        for k in range(len(specification.periods)):
            values[equation.variable, f"rate[{k + 1}]"] = rate
    listed = [formulas] if isinstance(formulas, str) else formulas
    options = options | {"conditional": False}
    return MomentsJob(listed, list(specification.panels), options, values, THEIR_RUNS)


def test_observed_and_mean_simulated_statistics_equal_rsienas():
    jobs = [job(*model) for model in models()]
    for one, theirs in zip(jobs, rsiena_moments(jobs), strict=True):
        about = f"{one.formulas} {one.options}"
        assert theirs.error is None, about
        ours = moments_at(one.formulas, one.panels, one.options, one.values, OUR_RUNS, 1)
        keys = list(zip(ours.variables, ours.terms, strict=True))
        at = [keys.index(key) for key in theirs.keys]
        targets, simulated = (ours.arrays[name][..., at] for name in ("targets", "statistics"))
        np.testing.assert_allclose(targets, theirs.targets, atol=1e-6, err_msg=about)
        error = np.sqrt(simulated.var(axis=0) / OUR_RUNS + theirs.sd**2 / THEIR_RUNS)
        assert (np.abs(simulated.mean(axis=0) - theirs.mean) <= BOUND * error + 1e-9).all(), about
