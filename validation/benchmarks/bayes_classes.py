"""method="bayes" on many classes of 25 pupils, with a network and a behaviour at two waves.

    python validation/benchmarks/bayes_classes.py [--classes 50] [--threads 2] [--checkpoint FILE]

The classes are simulated from a known population. Each first wave is the end of an earlier period.
"""

import argparse
import time

import numpy as np

import siena_like as sl

PUPILS = 25
FORMULAS = [
    "friends ~ density + recip + transTrip + outAct + sameX(girl) + simX(smoking)",
    "smoking ~ linear + quad + avAlt(friends)",
]
# The mean and the standard deviation between classes.
POPULATION = {
    "friends: density": (-1.7, 0.25),
    "friends: recip": (1.5, 0.3),
    "friends: transTrip": (0.25, 0.0),
    "friends: outAct": (-0.08, 0.0),
    "friends: sameX(girl)": (0.6, 0.0),
    "friends: simX(smoking)": (0.7, 0.0),
    "smoking: linear": (0.1, 0.3),
    "smoking: quad": (-0.3, 0.0),
    "smoking: avAlt(friends)": (0.5, 0.0),
}
LOG_RATES = {"friends: rate": (np.log(5.0), 0.25), "smoking: rate": (np.log(1.5), 0.25)}
RANDOM = [name for name, (_, spread) in POPULATION.items() if spread]


def simulated_class(number):
    random = np.random.default_rng(number)
    own = {name: random.normal(*law) for name, law in POPULATION.items()}
    rates = {name: random.lognormal(*law) for name, law in LOG_RATES.items()}
    ties = (random.random((PUPILS, PUPILS)) < 0.12) * (1 - np.eye(PUPILS))
    girl, smoking = random.integers(2, size=PUPILS), random.permutation(np.arange(PUPILS) % 5)
    waves = []
    for params in ({"friends: rate": 15.0, "smoking: rate": 1.0}, rates):
        attributes, seed = {"girl": girl, "smoking": smoking}, int(random.integers(2**31))
        (end,) = sl.simulate(FORMULAS, ties, own | params, attributes=attributes, seed=seed)
        waves.append((ties := end["friends"][0], smoking := end["smoking"][0]))
    networks, levels = zip(*waves, strict=True)
    return sl.Panel({"friends": list(networks)}, {"girl": girl, "smoking": np.transpose(levels)})


def main(classes, threads, checkpoint):
    groups = [simulated_class(number) for number in range(classes)]
    cpu = time.process_time()
    fit = sl.fit(
        FORMULAS, groups, "bayes", random=RANDOM, seed=1, n_jobs=threads, checkpoint=checkpoint
    )
    cpu, info = time.process_time() - cpu, fit.estimate.info
    truth = {name: mean for name, (mean, _) in POPULATION.items()}
    truth |= {name.replace(": ", ": sd[") + "]": POPULATION[name][1] for name in RANDOM}
    table = fit.conf_int().assign(estimate=fit.params, ess=fit.estimate.arrays["ess"])
    print(table.loc[list(truth)].assign(truth=truth.values()).round(3))
    print(
        f"converged: {fit.converged}; {info['iterations']:,} iterations of each chain; largest "
        f"R-hat {info['max_r_hat']:.4f}; smallest effective size {info['min_ess']:.0f}; "
        f"{fit.seconds:.0f} s; {cpu:.0f} CPU s"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--classes", type=int, default=50)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--checkpoint")
    main(**vars(parser.parse_args()))
