"""Simulate the panels `classroom` and `school`: `python data/make_examples.py`. Nobody is real.

Friendship and drinking evolve together by an actor-oriented model, written out here in plain
numpy so that the data owe nothing to the package's own simulator.
"""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

SEED = 2026
WAVES, LEVELS = 3, 5
# Stand-ins for the observed means on which a fitted model centres.
MEAN_DRINKING, MEAN_SIMILARITY = 3.0, 0.7

CLASSROOM = SimpleNamespace(
    pupils=30,
    friendship_rate=5.0,
    drinking_rate=1.2,
    density=-1.6,
    recip=1.5,
    trans_trip=0.3,
    cycle3=-0.2,
    out_act=-0.06,
    same_gender=0.6,
    similar_drinking=1.0,
    neighbours=0.6,
    linear=0.1,
    quad=0.05,
    av_sim=2.0,
    # A friend becomes a close friend, and back, at these rates. This feeds back on nothing.
    closer_if_mutual=1.2,
    closer_if_one_sided=0.3,
    less_close=0.8,
)
SCHOOL = SimpleNamespace(
    pupils=200,
    friendship_rate=6.0,
    drinking_rate=1.5,
    density=-1.9,
    recip=2.0,
    trans_trip=0.7,
    cycle3=-0.4,
    out_act=-0.12,
    same_gender=0.7,
    similar_drinking=1.2,
    squared_age_gap=-0.3,
    linear=0.0,
    quad=0.0,
    av_sim=4.0,
    closer_if_mutual=0.0,
    closer_if_one_sided=0.0,
    less_close=0.0,
)


def choose(rng, utility):
    weights = np.exp(utility - utility.max())
    return rng.choice(len(weights), p=weights / weights.sum())


def similarity(a, b):
    return 1 - abs(a - b) / (LEVELS - 1) - MEAN_SIMILARITY


def friendship_step(rng, truth, state, drinking, dyadic_utility):
    x, ego = (state > 0).astype(float), rng.integers(truth.pupils)
    other_ties = x[ego].sum() - x[ego]
    gain = (
        truth.density
        + truth.recip * x[:, ego]
        + truth.trans_trip * (x[ego] @ x + x @ x[ego])
        + truth.cycle3 * (x @ x[:, ego])
        + truth.out_act * (2 * other_ties + 1)
        + truth.similar_drinking * similarity(drinking[ego], drinking)
        + dyadic_utility[ego]
    )
    utility = np.where(x[ego], -gain, gain)
    utility[ego] = 0
    alter = choose(rng, utility)
    if alter != ego:
        state[ego, alter] = 1 - x[ego, alter]


def drinking_step(rng, truth, state, drinking):
    ego = rng.integers(truth.pupils)
    options = np.arange(max(1, drinking[ego] - 1), min(LEVELS, drinking[ego] + 1) + 1)
    friends = drinking[state[ego] > 0]
    utility = truth.linear * options + truth.quad * (options - MEAN_DRINKING) ** 2
    if len(friends):
        utility += truth.av_sim * similarity(options[:, None], friends).mean(axis=1)
    drinking[ego] = options[choose(rng, utility)]


def run_period(rng, truth, state, drinking, dyadic_utility):
    time, closeness = 0.0, np.zeros(1)
    while True:
        if truth.less_close:
            closer = np.where(state.T > 0, truth.closer_if_mutual, truth.closer_if_one_sided)
            closeness = ((state == 1) * closer + (state == 2) * truth.less_close).ravel()
        chances = truth.pupils * truth.friendship_rate, truth.pupils * truth.drinking_rate
        rates = np.array([*chances, closeness.sum()])
        time += rng.exponential(1 / rates.sum())
        if time > 1:
            return
        event = rng.choice(3, p=rates / rates.sum())
        if event == 0:
            friendship_step(rng, truth, state, drinking, dyadic_utility)
        elif event == 1:
            drinking_step(rng, truth, state, drinking)
        else:
            cell = rng.choice(closeness.size, p=closeness / closeness.sum())
            state.flat[cell] = 3 - state.flat[cell]


def waves(rng, truth, dyadic_utility, earlier_periods):
    """The ties and the drinking at each wave. The pupils have met before the first."""
    state = np.zeros((truth.pupils, truth.pupils), dtype=np.int8)
    drinking = rng.integers(1, LEVELS + 1, truth.pupils)
    for period in range(-earlier_periods, WAVES):
        run_period(rng, truth, state, drinking, dyadic_utility)
        if period >= 0:
            yield period + 1, state.copy(), drinking.copy()


def roster(rng, count, youngest, oldest):
    digits = len(str(count))
    ids = pd.Index([f"p{number:0{digits}}" for number in range(1, count + 1)], name="id")
    gender = rng.permutation(np.arange(count) % 2 + 1)
    age = rng.uniform(youngest, oldest, count).round(1)
    return pd.DataFrame({"gender": gender, "age": age}, ids)


def classroom(rng, truth=CLASSROOM):
    pupils = roster(rng, truth.pupils, 13, 15)
    ids, gender, n = pupils.index, pupils["gender"].to_numpy(), truth.pupils
    street = rng.integers(6, size=n)
    neighbours = (street[:, None] == street).astype(int) - np.eye(n, dtype=int)
    dyadic_utility = truth.same_gender * (gender[:, None] == gender) + truth.neighbours * (
        neighbours - neighbours.sum() / (n * (n - 1))
    )
    tables = {"pupils": pupils, "neighbours": pd.DataFrame(neighbours, ids, ids)}
    tables["drinking"] = pd.DataFrame(index=ids)
    for wave, state, drinking in waves(rng, truth, dyadic_utility, 1):
        tables[f"friendship_{wave}"] = pd.DataFrame(state, ids, ids)
        tables["drinking"][f"wave_{wave}"] = drinking
    return tables


def school(rng, truth=SCHOOL):
    pupils = roster(rng, truth.pupils, 12, 17)
    ids, gender, age = pupils.index, pupils["gender"].to_numpy(), pupils["age"].to_numpy()
    dyadic_utility = truth.same_gender * (gender[:, None] == gender)
    dyadic_utility += truth.squared_age_gap * (age[:, None] - age) ** 2
    ties, levels = [], pd.DataFrame(index=ids)
    for wave, state, drinking in waves(rng, truth, dyadic_utility, 3):
        senders, receivers = state.nonzero()
        ties.append(
            pd.DataFrame({"wave": wave, "sender": ids[senders], "receiver": ids[receivers]})
        )
        levels[f"wave_{wave}"] = drinking
    return {"pupils": pupils, "drinking": levels, "friendship": pd.concat(ties).set_index("wave")}


def main(parent):
    for example in classroom, school:
        folder = parent / example.__name__
        folder.mkdir(exist_ok=True)
        for name, table in example(np.random.default_rng(SEED)).items():
            table.to_csv(folder / f"{name}.csv", lineterminator="\n")


if __name__ == "__main__":
    main(Path(__file__).parent)
