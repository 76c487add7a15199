"""Simulate the `classroom` panel: `python data/make_classroom.py`. No real pupil is in it.

Friendship and drinking evolve together by an actor-oriented model, written out here in plain
numpy so that the data owe nothing to the package's own simulator.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 2026
PUPILS, WAVES = 30, 3
LEVELS = 5

FRIENDSHIP_RATE = 5.0
DENSITY, RECIP, TRANS_TRIP, CYCLE3, OUT_ACT = -1.6, 1.5, 0.3, -0.2, -0.06
SAME_GENDER, SIMILAR_DRINKING, NEIGHBOURS = 0.6, 1.0, 0.6

DRINKING_RATE = 1.2
LINEAR, QUAD, AV_SIM = 0.1, 0.05, 2.0
# Stand-ins for the observed means on which a fitted model centres.
MEAN_DRINKING, MEAN_SIMILARITY = 3.0, 0.7

# A friend becomes a close friend, and back, at these rates. This feeds back on nothing.
CLOSER_IF_MUTUAL, CLOSER_IF_ONE_SIDED, LESS_CLOSE = 1.2, 0.3, 0.8


def choose(rng, utility):
    weights = np.exp(utility - utility.max())
    return rng.choice(len(weights), p=weights / weights.sum())


def similarity(a, b):
    return 1 - abs(a - b) / (LEVELS - 1) - MEAN_SIMILARITY


def friendship_step(rng, state, drinking, dyadic_utility):
    x, ego = (state > 0).astype(int), rng.integers(PUPILS)
    other_ties = x[ego].sum() - x[ego]
    gain = (
        DENSITY
        + RECIP * x[:, ego]
        + TRANS_TRIP * (x[ego] @ x + x @ x[ego])
        + CYCLE3 * (x @ x[:, ego])
        + OUT_ACT * (2 * other_ties + 1)
        + SIMILAR_DRINKING * similarity(drinking[ego], drinking)
        + dyadic_utility[ego]
    )
    utility = np.where(x[ego], -gain, gain)
    utility[ego] = 0
    alter = choose(rng, utility)
    if alter != ego:
        state[ego, alter] = 1 - x[ego, alter]


def drinking_step(rng, state, drinking):
    ego = rng.integers(PUPILS)
    options = np.arange(max(1, drinking[ego] - 1), min(LEVELS, drinking[ego] + 1) + 1)
    friends = drinking[state[ego] > 0]
    utility = LINEAR * options + QUAD * (options - MEAN_DRINKING) ** 2
    if len(friends):
        utility += AV_SIM * similarity(options[:, None], friends).mean(axis=1)
    drinking[ego] = options[choose(rng, utility)]


def run_period(rng, state, drinking, dyadic_utility):
    time = 0.0
    while True:
        closer = np.where(state.T > 0, CLOSER_IF_MUTUAL, CLOSER_IF_ONE_SIDED)
        closeness = ((state == 1) * closer + (state == 2) * LESS_CLOSE).ravel()
        rates = np.array([PUPILS * FRIENDSHIP_RATE, PUPILS * DRINKING_RATE, closeness.sum()])
        time += rng.exponential(1 / rates.sum())
        if time > 1:
            return
        event = rng.choice(3, p=rates / rates.sum())
        if event == 0:
            friendship_step(rng, state, drinking, dyadic_utility)
        elif event == 1:
            drinking_step(rng, state, drinking)
        else:
            cell = rng.choice(closeness.size, p=closeness / closeness.sum())
            state.flat[cell] = 3 - state.flat[cell]


def main(folder):
    rng = np.random.default_rng(SEED)
    ids = pd.Index([f"p{number:02}" for number in range(1, PUPILS + 1)], name="id")
    gender = rng.permutation(np.arange(PUPILS) % 2 + 1)
    pupils = pd.DataFrame({"gender": gender, "age": rng.uniform(13, 15, PUPILS).round(1)}, ids)
    street = rng.integers(6, size=PUPILS)
    neighbours = (street[:, None] == street).astype(int) - np.eye(PUPILS, dtype=int)
    dyadic_utility = SAME_GENDER * (gender[:, None] == gender) + NEIGHBOURS * (
        neighbours - neighbours.sum() / (PUPILS * (PUPILS - 1))
    )
    state = np.zeros((PUPILS, PUPILS), dtype=int)
    drinking = rng.integers(1, LEVELS + 1, PUPILS)
    tables = {"pupils": pupils, "neighbours": pd.DataFrame(neighbours, ids, ids)}
    tables["drinking"] = pd.DataFrame(index=ids)
    run_period(rng, state, drinking, dyadic_utility)  # the class has met before the first wave
    for wave in range(1, WAVES + 1):
        run_period(rng, state, drinking, dyadic_utility)
        tables[f"friendship_{wave}"] = pd.DataFrame(state.copy(), ids, ids)
        tables["drinking"][f"wave_{wave}"] = drinking.copy()
    folder.mkdir(exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", lineterminator="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "classroom")
