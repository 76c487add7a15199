"""The actor-oriented model on large sparse panels: a ministep, a fit, and RSiena beside them.

    python validation/benchmarks/saom_scale.py ministep|rsiena|fit [ACTORS...]

Panels have three waves and a mean degree of about 8, and are simulated from the model itself.
"""

import argparse
import resource
import time

import numpy as np
from scipy import sparse

import siena_like as sl
from siena_like.estimators.saom.starts import given_values, to_theta
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator, draw_seeds
from siena_like.validation.jobs import MomentsJob, rsiena_moments

SIX = {"recip": 2.0, "transTrip": 0.25, "inPop": 0.02, "outAct": -0.06, "sameX(group)": 0.6}
EIGHT = SIX | {"nbrDist2": -0.03, "egoX(age)": 0.1}
RATE = 4.0


def model(n, terms):
    """The density that keeps the mean degree near 8 falls with the number of alters."""
    density = -0.5 * np.log(n) + (1.25 if "nbrDist2" in terms else 0.95)
    return "y ~ " + " + ".join(terms), {"density": density, "rate": RATE} | terms


def simulated_panel(n, terms):
    random = np.random.default_rng(n)
    attributes = {"group": random.integers(2, size=n), "age": random.integers(5, size=n)}
    # Ties within circles of twenty give the first wave its triangles and mutual ties.
    senders = np.repeat(np.arange(n), 10)
    receivers = np.minimum(senders // 20 * 20 + random.integers(20, size=len(senders)), n - 1)
    wave = sparse.csr_array((senders != receivers, (senders, receivers)), shape=(n, n))
    wave.eliminate_zeros()
    waves = [wave.astype(np.int8)]
    formula, params = model(n, terms)
    for seed in range(3):
        so_far = sl.Panel({"y": sl.Network([waves[-1]] * 2, allow_only=False)}, attributes)
        waves.append(sl.simulate(formula, so_far, params, seed=seed, output="sparse")[0]["y"][0])
    return sl.Panel({"y": waves[1:]}, attributes)


def mean_degree(panel):
    return np.mean([wave.values.nnz for wave in panel.networks["y"].waves]) / len(panel.actors)


def time_simulations(panels, rounds=7):
    """The median CPU seconds of a simulation, and its ministeps, with the sizes taken in turn."""
    runs = []
    for panel in panels:
        formula, params = model(len(panel.actors), SIX)
        process = Process([formula], [panel], conditional=False)
        theta = to_theta(process, given_values(process, params, "params"))
        runs.append((Simulator(process, 1), theta, max(2, 20_000 // len(panel.actors)), []))
    for round_ in range(rounds + 1):
        for simulator, theta, n, times in runs:
            seeds = draw_seeds(np.random.default_rng(round_), n, simulator.process)
            started = time.process_time()
            steps = simulator.run(theta, seeds).steps.sum()
            times.append(((time.process_time() - started) / n, steps / n))
    return [np.median(times[1:], axis=0) for *_, times in runs]


def ministep(sizes):
    panels = [simulated_panel(n, SIX) for n in sizes]
    costs = [seconds / steps for seconds, steps in time_simulations(panels)]
    for panel, cost in zip(panels, costs, strict=True):
        print(
            f"{len(panel.actors):>7} actors, degree {mean_degree(panel):.1f}: "
            f"{cost * 1e6:.2f} µs a ministep, {cost / costs[0]:.2f} times the first"
        )


def rsiena(sizes):
    for n in sizes:
        panel = simulated_panel(n, SIX)
        in_fit = time_simulations([panel])[0][0]
        formula, params = model(n, SIX)
        started = time.process_time()
        sl.simulate(formula, panel, params, 300, seed=1, output="sparse")
        alone = (time.process_time() - started) / 300
        # The difference of two runs leaves out RSiena's start-up.
        few, many = (rsiena_seconds(panel, count) for count in (10, 60))
        theirs = (many - few) / 50
        print(
            f"{n} actors, a simulation of both periods: RSiena {theirs * 1e3:.0f} ms; "
            f"sl.simulate {alone * 1e3:.2f} ms ({theirs / alone:.0f} times); with statistics and "
            f"scores, as in a fit, {in_fit * 1e3:.2f} ms ({theirs / in_fit:.0f} times)"
        )


def rsiena_seconds(panel, count):
    formula, params = model(len(panel.actors), SIX)
    values = {("y", label): value for label, value in params.items() if label != "rate"}
    values |= {("y", "rate[1]"): RATE, ("y", "rate[2]"): RATE}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    (answer,) = rsiena_moments([MomentsJob([formula], [panel], values=values, n=count)])
    if answer.error:
        raise SystemExit(answer.error)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def fit(sizes):
    for n in sizes:
        panel = simulated_panel(n, EIGHT)
        formula, truth = model(n, EIGHT)
        started = time.process_time()
        result = sl.fit(formula, panel, "saom", seed=1)
        seconds = time.process_time() - started
        terms = ["density", *EIGHT]
        errors = (result.params[terms] - [truth[term] for term in terms]) / result.bse[terms]
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(
            f"{n:>7} actors, degree {mean_degree(panel):.1f}: converged {result.converged}, "
            f"{result.estimate.info['total_simulations']} simulations, {seconds:.0f} CPU s, "
            f"peak {peak:.2f} GB, at most {errors.abs().max():.1f} SE from the truth",
            flush=True,
        )


if __name__ == "__main__":
    parts = {"ministep": [500, 1000, 2000, 5000, 20_000], "rsiena": [500], "fit": [500, 1500, 5000]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("actors", nargs="*", type=int)
    arguments = parser.parse_args()
    run = {"ministep": ministep, "rsiena": rsiena, "fit": fit}[arguments.part]
    run(arguments.actors or parts[arguments.part])
