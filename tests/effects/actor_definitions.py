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


def extreme(c, pick, values, default=0.0):
    return np.array([pick(values[row > 0], default=default) for row in c.w])


def others(c):
    return 1 - np.eye(len(c.z))


def at_distance_two(c, second, outer, inner, values):
    return outer(c.w, np.array([inner(second * row, values) for row in others(c)]))


def attribute_at_distance_two(c, second, outer, inner):
    """With RSiena's v(i) - z(i) for ego itself, and the mean where there is nothing to average."""
    rows = []
    for i, row in enumerate(others(c)):
        sums, counts = total(second, c.v) - second[:, i] * c.z[i], total(second, row)
        averages = np.where(counts > 0, ratio(sums, counts), c.v_mean)
        rows.append(averages if inner is average else sums)
    return outer(c.w, np.array(rows))


def similarity_at_distance_two(c, over):
    means = np.array([average(c.w.T * row, c.z) for row in others(c)])
    similar = 1 - abs(means - c.z[:, None]) / c.z_range - c.z_similarity
    return over(c.w, similar * (c.w.sum(axis=0) > 1))


def levels(c):
    return c.z + c.z_mean


def same(c):
    return 1.0 * np.isclose(c.v[:, None], c.v)


def indegrees(c):
    return c.w.sum(axis=0)


def variance(c):
    return (average(c.w, c.z**2) - average(c.w, c.z) ** 2 - c.z_variance) * c.w.any(axis=1)


def dense_triads(c):
    """Actors x actors x actors: 1 for three different ones with at least p ties."""
    ties, apart = c.w + c.w.T, others(c)
    count = ties[:, :, None] + ties[:, None, :] + ties[None, :, :]
    return (count >= c.p) * apart[:, :, None] * apart[:, None, :] * apart[None, :, :]


def double_degree(first, second):
    return times_z(lambda c: total(first(c.w), second(c.w2) - (c.p >= 2)))


def geometric(second, values):
    def statistic(c):
        worth = np.exp(c.p / 100) * (1 - (1 - np.exp(-c.p / 100)) ** (c.w @ second(c.w)))
        return values(c) * total(worth * others(c), values(c))

    return statistic


def by_covariate(over, ties, values):
    def statistic(c):
        weighted = ties(c.w) * (c.d - c.d.sum() / others(c).sum())
        by_weights = over is average and (c.p or 0) >= 2
        if by_weights and (abs(weighted.sum(axis=1)) < 1e-6).any():
            weighted *= abs(weighted.sum(axis=1))[:, None] >= 1e-6
        if by_weights:
            return total(weighted, values(c)) / np.where(weighted.any(1), weighted.sum(axis=1), 1)
        return over(ties(c.w), weighted * values(c))

    return statistic


def forward(w):
    return w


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
        "XRecAlt": times_z(lambda c: over(mutual(c.w), c.v)),
        "SameXAlt": times_z(lambda c: over(c.w, same(c))),
        "SameXInAlt": times_z(lambda c: over(c.w.T, same(c)) * c.w.any(axis=1)),
        "SameXRecAlt": times_z(lambda c: over(mutual(c.w), same(c))),
        "AltSameX": times_z(lambda c: over(c.w * same(c), c.z)),
        "RecAltSameX": times_z(lambda c: over(mutual(c.w) * same(c), c.z)),
        "InSimPopAlt": lambda c: over(c.w.T, centred_similarity(c) * indegrees(c)),
        "SimRecPop": lambda c: over(mutual(c.w), centred_similarity(c) * indegrees(c)),
        "InSimDist2": lambda c: similarity_at_distance_two(c, over),
        "WAlt": by_covariate(over, forward, lambda c: c.z[:, None]),
        "WInAlt": by_covariate(over, np.transpose, lambda c: c.z[:, None]),
        "AltW": by_covariate(over, forward, lambda c: np.outer(c.z, c.z)),
        "InAltW": by_covariate(over, np.transpose, lambda c: np.outer(c.z, c.z)),
        "SimW": by_covariate(over, forward, centred_similarity),
    }


def distance_two(outer, inner):
    return {
        "AltDist2": times_z(lambda c: at_distance_two(c, c.w, outer, inner, c.z)),
        "InAltDist2": times_z(lambda c: at_distance_two(c, c.w.T, outer, inner, c.z)),
        "InAltDist2_nc": lambda c: levels(c) * at_distance_two(c, c.w.T, outer, inner, levels(c)),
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
    "quad_nc": lambda c: levels(c) ** 2,
    "simAllNear": lambda c: total(others(c), (c.p - abs(c.z - c.z[:, None])).clip(min=0)),
    "simAllFar": lambda c: total(others(c), (c.p - abs(c.z - c.z[:, None])).clip(max=0)),
    "effFrom": times_z(lambda c: c.v),
    "indeg": times_z(lambda c: c.w.sum(axis=0)),
    "outdeg": times_z(lambda c: c.w.sum(axis=1)),
    "recipDeg": times_z(lambda c: mutual(c.w).sum(axis=1)),
    "isolate": times_z(lambda c: c.w.sum(axis=0) == 0),
    "outIsolate": times_z(lambda c: c.w.sum(axis=1) == 0),
    "popAlt": times_z(lambda c: average(c.w, c.w.sum(axis=0))),
    "totPopAlt": times_z(lambda c: total(c.w, c.w.sum(axis=0))),
    "maxAlt": times_z(lambda c: extreme(c, max, c.z)),
    "minAlt": times_z(lambda c: extreme(c, min, c.z)),
    "maxXAlt": times_z(lambda c: extreme(c, max, c.v, c.v_mean)),
    "minXAlt": times_z(lambda c: extreme(c, min, c.v, c.v_mean)),
    "degAbsContrX": times_z(lambda c: abs(c.w.sum(axis=1) - c.v)),
    "degPosContrX": times_z(lambda c: (c.w.sum(axis=1) - c.v).clip(min=0)),
    "degNegContrX": times_z(lambda c: (c.v - c.w.sum(axis=1)).clip(min=0)),
    "varAlt": times_z(variance),
    "avSimVarAlt": lambda c: average(c.w, centred_similarity(c)) * variance(c),
    "avSimPopEgo": lambda c: average(c.w, centred_similarity(c)) * indegrees(c),
    "behDenseTriads": times_z(lambda c: dense_triads(c).sum(axis=(1, 2)) / 2),
    "simDenseTriads": lambda c: total(dense_triads(c).sum(axis=2), centred_similarity(c)),
    "FFDeg": double_degree(forward, forward),
    "BBDeg": double_degree(np.transpose, np.transpose),
    "FBDeg": double_degree(forward, np.transpose),
    "BFDeg": double_degree(np.transpose, forward),
    "FRDeg": double_degree(forward, mutual),
    "BRDeg": double_degree(np.transpose, mutual),
    "outdegMixedPop": times_z(lambda c: total(c.w, c.w2.sum(axis=0))),
    "indegMixedPop": times_z(lambda c: total(c.w.T, c.w2.sum(axis=0))),
    "totGwdspFFAlt": geometric(forward, lambda c: c.z),
    "totGwdspFBAlt": geometric(np.transpose, lambda c: c.z),
    "totGwdspFFAlt_nc": geometric(forward, levels),
    "totGwdspFBAlt_nc": geometric(np.transpose, levels),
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


def group_step(c, step, weights, mean):
    """RSiena counts ego twice."""
    summed = weights @ c.z + weights * c.z + step
    size = np.maximum(weights.sum() + weights * hasattr(c, "w"), 1)
    return step * (summed / (size if mean else 1) + (c.z_mean - c.p) * (c.p > 0.5))


def irregular_steps(over):
    def popular_similarity(c, step):
        towards = np.where(c.z >= c.z[:, None] - 1e-9, step, -step)
        charge = 0 if over is average else c.z_similarity * c.w.sum(axis=1)
        return over(c.w, towards * indegrees(c)) / c.z_range - charge

    return {
        "Group": lambda c, step: group_step(c, step, np.ones(len(c.z)), over is average),
        "Alt_cc": lambda c, step: step * over(c.w, c.z - c.z.mean()),
        "AltPop": lambda c, step: over(c.w, c.z * (indegrees(c) + 1)),
        "SimPopAlt": popular_similarity,
    }


def attribute_steps(outer, inner):
    def change(second):
        def by_step(c, step):
            lonely = c.v_mean if outer is average else 0.0
            weight = attribute_at_distance_two(c, second(c.w), outer, inner)
            return np.where(c.w.any(axis=1), step * weight, lonely)

        return by_step

    return {"XAltDist2": change(forward), "XInAltDist2": change(np.transpose)}


# The effects whose change in RSiena is no difference of their statistic, as functions of the step.
STEPS = {
    "constant": lambda c, step: -np.ones(len(c.z)),
    "quad_cc": lambda c, step: (2 * levels(c) - levels(c).mean() + step) * step,
    "indegAvGroup": lambda c, step: group_step(c, step, indegrees(c), True),
    "indegTotGroup": lambda c, step: group_step(c, step, indegrees(c), False),
    **prefixed("av", irregular_steps(average) | attribute_steps(average, average)),
    **prefixed("tot", irregular_steps(total) | attribute_steps(total, total)),
    **prefixed("avT", attribute_steps(average, total)),
    **prefixed("totA", attribute_steps(total, average)),
}


def step_changes(name, c):
    """Actors x (down, up)."""
    if name in STEPS:
        return np.stack([STEPS[name](c, step) for step in (-1, 1)], axis=1)
    statistic, moves = STATISTICS[name], np.eye(len(c.z))
    after = [
        [statistic(changed(c, z=c.z + step * move))[i] for step in (-1, 1)]
        for i, move in enumerate(moves)
    ]
    return after - (statistic(c) - SURCHARGES.get(name, lambda c: 0)(c))[:, None]


def exposure(c, weights=1.0):
    now = levels(c).round()
    return thresholded(c, total(c.w, now * weights), total(c.w, now > 0))


def thresholded(c, exposed, adopters):
    exposed = exposed * (adopters >= abs(c.p))
    return exposed.clip(max=-c.p) if c.p < 0 else exposed


def shared_exposure(c, inner):
    now = levels(c).round()
    adopters = at_distance_two(c, c.w.T, total, total, now > 0)
    return thresholded(c, at_distance_two(c, c.w.T, total, inner, now), adopters)


def mean_exposure(c):
    return ratio(exposure(c), c.w.sum(axis=1))


def degree_rates(degree):
    return {
        "Rate": degree,
        "RateLog": lambda c: np.log1p(degree(c)),
        "RateInv": lambda c: 1 / (degree(c) + 1),
    }


RATES = {
    "RateX": lambda c: c.v_raw if c.v_is_own else c.v,
    **prefixed("out", degree_rates(lambda c: c.w.sum(axis=1))),
    **prefixed("in", degree_rates(lambda c: c.w.sum(axis=0))),
    **prefixed("recip", degree_rates(lambda c: mutual(c.w).sum(axis=1))),
    "avExposure": mean_exposure,
    "totExposure": exposure,
    "totInExposureDist2": lambda c: shared_exposure(c, total),
    "avTinExposureDist2": lambda c: ratio(shared_exposure(c, total), c.w.sum(axis=1)),
    "totAInExposureDist2": lambda c: shared_exposure(c, average),
    "anyInExposureDist2": lambda c: shared_exposure(c, lambda *both: total(*both).clip(max=1)),
    "infectIn": lambda c: exposure(c, c.w.sum(axis=0)),
    **dict.fromkeys(["infectOut", "infectDeg"], lambda c: exposure(c, c.w.sum(axis=1))),
    "infectCovar": lambda c: exposure(c, c.v),
    "susceptAvIn": lambda c: c.w.sum(axis=0) * mean_exposure(c),
    "susceptAvCovar": lambda c: c.v * mean_exposure(c),
}
