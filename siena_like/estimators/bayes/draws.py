"""The simulator's parameters as a fit's posterior has them, and simulations from those."""

import numpy as np

from siena_like.estimators.estimate import Estimate
from siena_like.estimators.fitted import Ends, Fitted
from siena_like.estimators.saom import assumed, starts
from siena_like.model.parameters import Kind, kind_of
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process


def group_draws(
    estimate: Estimate, process: Process, n: int, generator: np.random.Generator
) -> Floats:
    """n x groups x parameters. No draw is taken twice before all are taken once."""
    rows = [k for k, term in enumerate(estimate.terms) if kind_of(term) is not Kind.SD]
    for name in (equation.variable for equation in process.equations):
        own = [p.label for p in process.parameters if p.variable == name]
        varying = (estimate.names[row] for row in estimate.info["random"])
        estimate.require_terms(name, own + [Kind.SD.label(t) for v, t in varying if v == name])
    draws, effects = (np.concatenate(estimate.arrays[key]) for key in ("draws", "group_draws"))
    chosen = np.resize(generator.permutation(len(draws)), n)
    theta = np.array([starts.to_theta(process, values) for values in draws[chosen][:, rows]])
    theta = np.repeat(theta[:, None], effects.shape[1], axis=1)
    theta[..., [rows.index(row) for row in estimate.info["random"]]] = effects[chosen]
    return theta


def simulate_posterior(fit: Fitted, n: int, seed: int | None) -> Ends:
    """Each simulation has a draw of its own, and each group its own effects."""
    seed = fit.estimate.info["seed"] + 1 if seed is None else seed
    model = assumed.of_fit(fit, "Simulation")
    course = model.course(chained=False)
    thetas = assumed.on_course(course, model.thetas(n, np.random.default_rng([seed, 1])))
    return assumed.runs(course, thetas, n, seed)
