"""The actor-oriented model on large sparse panels: a ministep, a fit, and RSiena beside them.

    python validation/benchmarks/saom_scale.py ministep|rsiena|fit [ACTORS...] [--behaviour]

Panels have three waves and a mean degree of 8, and are simulated from the model itself. With
--behaviour, a behaviour of five levels changes with the network, by selection and influence.
"""

import argparse
import resource
import time
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

import siena_like as sl
from siena_like.bridge.jobs import MomentsJob, rsiena_moments
from siena_like.estimators.saom.starts import given_values, to_theta
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.batches import draw_seeds

SIX = {"recip": 2.0, "transTrip": 0.25, "inPop": 0.02, "outAct": -0.06, "sameX(group)": 0.6}
EIGHT = SIX | {"nbrDist2": -0.03, "egoX(age)": 0.1}
SELECTION = {"simX(z)": 1.0}
BEHAVIOUR = {"linear": 0.1, "quad": -0.2, "avAlt(y)": 0.5}
RATE, BEHAVIOUR_RATE, DEGREE = 4.0, 1.5, 8.0


class Case(NamedTuple):
    formulas: list[str]
    panel: sl.Panel
    params: dict


def simulated_case(n, terms, density):
    random = np.random.default_rng(n)
    attributes = {"group": random.integers(2, size=n), "age": random.integers(5, size=n)}
    # Ties within circles of twenty give the first wave its triangles and mutual ties.
    senders = np.repeat(np.arange(n), 10)
    receivers = np.minimum(senders // 20 * 20 + random.integers(20, size=len(senders)), n - 1)
    wave = sparse.csr_array((senders != receivers, (senders, receivers)), shape=(n, n))
    wave.eliminate_zeros()
    waves = [wave.astype(np.int8)]
    equations = {"y": {"density": density} | terms}
    params = {("y", "rate"): RATE}
    levels = [random.integers(1, 6, size=n)]
    if SELECTION.keys() <= terms.keys():
        equations["z"], params["z", "rate"] = BEHAVIOUR, BEHAVIOUR_RATE
    formulas = [f"{name} ~ {' + '.join(own)}" for name, own in equations.items()]
    params |= {(name, term): v for name, own in equations.items() for term, v in own.items()}
    for seed in range(3):
        attributes["z"] = sl.Attribute(np.column_stack([levels[-1]] * 2), allow_only=False)
        so_far = sl.Panel({"y": sl.Network([waves[-1]] * 2, allow_only=False)}, attributes)
        (ends,) = sl.simulate(formulas, so_far, params, seed=seed, output="sparse")
        waves.append(ends["y"][0])
        levels.append(ends.get("z", levels)[-1])
    attributes["z"] = np.column_stack(levels[1:])
    return Case(formulas, sl.Panel({"y": waves[1:]}, attributes), params)


def mean_degree(case):
    waves = case.panel.networks["y"].waves
    return np.mean([wave.values.nnz for wave in waves]) / len(case.panel.actors)


def sparse_case(n, terms):
    """The case whose density gives the mean degree DEGREE, on whose square the cost depends."""

    def excess(density):
        return mean_degree(simulated_case(n, terms, density)) - DEGREE

    lowest = -0.5 * np.log(n)
    bounds = (lowest, lowest + 1.5) if excess(lowest) < 0 else (lowest - 1.5, lowest)
    return simulated_case(n, terms, optimize.brentq(excess, *bounds, xtol=0.005))


def cpu_seconds():
    """Of this process and of those that it has waited for, such as R."""
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def timed(function, *arguments, **options):
    started = cpu_seconds()
    result = function(*arguments, **options)
    return cpu_seconds() - started, result


def batch_runner(case):
    """A function that runs simulations as a fit does, and returns their number of ministeps."""
    process = Process(case.formulas, [case.panel], {"conditional": False})
    theta = to_theta(process, given_values(process, case.params, "params"))
    simulator, random = Simulator(process, 1), np.random.default_rng(1)

    def run(n):
        return simulator.run(theta, draw_seeds(random, n, process)).steps.sum()

    run(1)
    return run


def ministep(sizes, more, rounds=15):
    cases = [sparse_case(n, SIX | more) for n in sizes]
    runners = [
        (batch_runner(case), max(2, 20_000 // n)) for case, n in zip(cases, sizes, strict=True)
    ]
    costs = np.median([[np.divide(*timed(*run)) for run in runners] for _ in range(rounds)], axis=0)
    for n, case, cost in zip(sizes, cases, costs, strict=True):
        print(
            f"{n:>7} actors, degree {mean_degree(case):.1f}: "
            f"{cost * 1e6:.2f} µs a ministep, {cost / costs[0]:.2f} times the first"
        )


def rsiena(sizes, more, rounds=9, ours=500):
    for n in sizes:
        case = sparse_case(n, SIX | more)
        run, times = batch_runner(case), []
        for seed in range(rounds):
            # The difference of two runs leaves out RSiena's start-up.
            few, many = (timed(simulate_in_rsiena, case, count)[0] for count in (5, 35))
            alone = timed(sl.simulate, *case, ours, seed=seed, output="sparse")[0]
            times.append([(many - few) / 30, alone / ours, timed(run, ours)[0] / ours])
        theirs, *own = np.transpose(times)
        print(f"{n} actors, degree {mean_degree(case):.1f}, a simulation of both periods")
        print(f"  RSiena, with statistics and scores: {theirs.mean() * 1e3:.0f} ms")
        for name, seconds in zip(("sl.simulate", "with statistics and scores"), own, strict=True):
            ratios = theirs / seconds
            print(
                f"  {name}: {seconds.mean() * 1e3:.2f} ms, {theirs.sum() / seconds.sum():.0f} "
                f"times faster ({ratios.min():.0f} to {ratios.max():.0f} by round)"
            )


def simulate_in_rsiena(case, count):
    values = {
        (name, label): value
        for (name, term), value in case.params.items()
        for label in (("rate[1]", "rate[2]") if term == "rate" else (term,))
    }
    (answer,) = rsiena_moments([MomentsJob(case.formulas, [case.panel], values=values, n=count)])
    if answer.error:
        raise SystemExit(answer.error)


def fit(sizes, more):
    for n in sizes:
        formulas, panel, truth = case = sparse_case(n, EIGHT | more)
        seconds, result = timed(sl.fit, formulas, panel, "saom", seed=1)
        rows = result.tidy().set_index(["variable", "term"])
        # Each wave was simulated round its own mean of z, which shifts `linear` and `density`.
        shifted = ("rate", "linear", "density") if more else ("rate",)
        terms = [key for key in truth if key[1] not in shifted]
        errors = (rows.estimate[terms] - [truth[key] for key in terms]) / rows.std_error[terms]
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(
            f"{n:>7} actors, degree {mean_degree(case):.1f}: converged {result.converged}, "
            f"{result.estimate.info['total_simulations']} simulations, {seconds:.0f} CPU s, "
            f"peak {peak:.2f} GB, at most {errors.abs().max():.1f} SE from the truth",
            flush=True,
        )


if __name__ == "__main__":
    parts = {"ministep": [500, 5000, 20_000], "rsiena": [500], "fit": [500, 1500, 5000]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("actors", nargs="*", type=int)
    parser.add_argument("--behaviour", action="store_true")
    arguments = parser.parse_args()
    run = {"ministep": ministep, "rsiena": rsiena, "fit": fit}[arguments.part]
    run(arguments.actors or parts[arguments.part], SELECTION if arguments.behaviour else {})
