"""Slow versions of the behaviour and rate effects, from their definitions.

Each takes a context with z (centred behaviour), w, v and p, and gives a value for every actor.
"""

import numpy as np

from .network_definitions import changed, mutual, ratio


def total(w, values):
    return (w * values).sum(axis=1)


def average(w, values):
    return ratio(total(w, values), w.sum(axis=1))


def similarity(c, low=-np.inf, high=np.inf):
    return 1 - abs((c.z[None, :] - c.z[:, None]).clip(low, high)) / c.z_range


def centred_similarity(c):
    return similarity(c) - c.z_similarity


def times_z(weight):
    return lambda c: c.z * weight(c)


def extreme(c, pick):
    return np.array([pick(c.z[row > 0], default=0.0) for row in c.w])


def at_distance_two(c, second, outer, inner):
    others = 1 - np.eye(len(c.z))
    return outer(c.w, np.array([inner(second * row, c.z) for row in others]))


def influence(over):
    return {
        "Sim": lambda c: over(c.w, centred_similarity(c)),
        "InSim": lambda c: over(c.w.T, centred_similarity(c)),
        "SimRecip": lambda c: over(mutual(c.w), centred_similarity(c)),
        "AttHigher": lambda c: over(c.w, similarity(c, low=0)),
        "AttLower": lambda c: over(c.w, similarity(c, high=0)),
        "SimEgoX": lambda c: c.v * over(c.w, centred_similarity(c)),
        "SimAltX": lambda c: over(c.w, centred_similarity(c) * c.v),
        "Alt": times_z(lambda c: over(c.w, c.z)),
        "InAlt": times_z(lambda c: over(c.w.T, c.z)),
        "RecAlt": times_z(lambda c: over(mutual(c.w), c.z)),
        "AltEgoX": times_z(lambda c: c.v * over(c.w, c.z)),
        "XAlt": times_z(lambda c: over(c.w, c.v)),
        "XInAlt": times_z(lambda c: over(c.w.T, c.v) * c.w.any(axis=1)),
    }


def distance_two(outer, inner):
    return {
        "AltDist2": times_z(lambda c: at_distance_two(c, c.w, outer, inner)),
        "InAltDist2": times_z(lambda c: at_distance_two(c, c.w.T, outer, inner)),
    }


def prefixed(prefix, definitions):
    return {prefix + name: definition for name, definition in definitions.items()}


STATISTICS = {
    "linear": lambda c: c.z,
    "quad": lambda c: c.z**2,
    **dict.fromkeys(
        ["threshold", "threshold2", "threshold3", "threshold4"],
        lambda c: 1.0 * ((c.z + c.z_mean).round() >= c.p),
    ),
    "effFrom": times_z(lambda c: c.v),
    "indeg": times_z(lambda c: c.w.sum(axis=0)),
    "outdeg": times_z(lambda c: c.w.sum(axis=1)),
    "recipDeg": times_z(lambda c: mutual(c.w).sum(axis=1)),
    "isolate": times_z(lambda c: c.w.sum(axis=0) == 0),
    "outIsolate": times_z(lambda c: c.w.sum(axis=1) == 0),
    "popAlt": times_z(lambda c: average(c.w, c.w.sum(axis=0))),
    "totPopAlt": times_z(lambda c: total(c.w, c.w.sum(axis=0))),
    "maxAlt": times_z(lambda c: extreme(c, max)),
    "minAlt": times_z(lambda c: extreme(c, min)),
    "avAltAltX": times_z(lambda c: average(c.w, c.z * c.v)),
    **prefixed("av", influence(average)),
    **prefixed("tot", influence(total)),
    **prefixed("av", distance_two(average, average)),
    **prefixed("tot", distance_two(total, total)),
    **prefixed("avT", distance_two(average, total)),
    **prefixed("totA", distance_two(total, average)),
}

# What RSiena adds to the difference of the statistic, for both steps.
SURCHARGES = {
    "totSim": lambda c: -c.z_similarity * c.w.sum(axis=1),
    "totSimEgoX": lambda c: -c.z_similarity * c.w.sum(axis=1) * c.v,
}


def step_changes(name, c):
    """Actors x (down, up)."""
    statistic, moves = STATISTICS[name], np.eye(len(c.z))
    after = [
        [statistic(changed(c, z=c.z + step * move))[i] for step in (-1, 1)]
        for i, move in enumerate(moves)
    ]
    return after - (statistic(c) - SURCHARGES.get(name, lambda c: 0)(c))[:, None]


def exposure(c, weights=1.0):
    levels = (c.z + c.z_mean).round()
    exposed = total(c.w, levels * weights) * (total(c.w, levels > 0) >= abs(c.p))
    return exposed.clip(max=-c.p) if c.p < 0 else exposed


def mean_exposure(c):
    return ratio(exposure(c), c.w.sum(axis=1))


def degree_rates(degree):
    return {
        "Rate": degree,
        "RateLog": lambda c: np.log1p(degree(c)),
        "RateInv": lambda c: 1 / (degree(c) + 1),
    }


RATES = {
    "RateX": lambda c: c.v,
    **prefixed("out", degree_rates(lambda c: c.w.sum(axis=1))),
    **prefixed("in", degree_rates(lambda c: c.w.sum(axis=0))),
    **prefixed("recip", degree_rates(lambda c: mutual(c.w).sum(axis=1))),
    "avExposure": mean_exposure,
    "totExposure": exposure,
    "infectIn": lambda c: exposure(c, c.w.sum(axis=0)),
    **dict.fromkeys(["infectOut", "infectDeg"], lambda c: exposure(c, c.w.sum(axis=1))),
    "infectCovar": lambda c: exposure(c, c.v),
    "susceptAvIn": lambda c: c.w.sum(axis=0) * mean_exposure(c),
    "susceptAvCovar": lambda c: c.v * mean_exposure(c),
}
