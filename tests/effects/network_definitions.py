"""Slow versions of the network effects, in matrix algebra, from their definitions.

Each takes a context with x and w (networks), v (centred attribute), d (dyadic covariate), p, and
the waves of x and w. STATISTICS give every actor's statistic, whose difference is the change
statistic. CHANGES give the change statistic itself: for elementary effects, and where RSiena's is
not that difference.
"""

from types import SimpleNamespace

import numpy as np


def out(x):
    return x.sum(axis=1, keepdims=True)


def inn(x):
    return x.sum(axis=0, keepdims=True)


def mutual(x):
    return x * x.T


def hollow(matrix):
    return matrix * (1 - np.eye(len(matrix)))


def over_ties(weight):
    return lambda c: (c.x * weight(c)).sum(axis=1)


def of_outdegree(function):
    return lambda c: function(out(c.x)[:, 0], c.p)


def root(c, counts):
    return np.sqrt(counts) if c.p in (2, 4) else counts


def root_or_any(c, counts):
    return counts > 0 if c.p == 3 else root(c, counts)


def geometric(c, counts):
    alpha = c.p / 100
    return np.exp(alpha) * (1 - (1 - np.exp(-alpha)) ** counts)


def ego(c):
    return c.v[:, None]


def alter(c):
    return c.v[None, :]


def same(c):
    return 1.0 * np.isclose(ego(c), alter(c))


def within_one(c):
    return 1.0 * (abs(ego(c) - alter(c)) < 1)


def likeness(c, a, b):
    return 1 - abs(a - b) / c.v_range - c.v_similarity


def similar(c):
    return likeness(c, ego(c), alter(c))


def ratio(top, bottom, otherwise=0.0):
    return np.where(bottom > 0, top / np.maximum(bottom, 1e-9), otherwise)


def jaccard(x):
    return ratio(x @ x.T, out(x) + out(x).T - x @ x.T)


def three_paths(x, partners=1.0):
    return (hollow(x @ x.T) * partners) @ x - x * ((hollow(np.ones((len(x),) * 2)) * partners) @ x)


def cycles(c, partners=1.0):
    return root(c, (c.x * three_paths(c.x, partners)).sum(axis=1) / 2)


def dense_triads(c):
    pair = c.x + c.x.T
    ties = pair[:, :, None] + pair[:, None, :] + pair[None, :, :]
    distinct = hollow(np.ones_like(pair))
    counts = (ties >= c.p) * distinct[:, None, :] * distinct[None, :, :]
    return (c.x * counts.sum(axis=2)).sum(axis=1)


def balance(c):
    n = len(c.x)
    third = hollow(np.ones((n, n)))
    third = third[:, None, :] * third[None, :, :] * third[:, :, None]

    def disagreements(x):
        return abs(x[:, None, :] - x[None, :, :]) * third

    mean = np.mean([disagreements(x).sum() for x in c.x_waves[:-1]]) / third.sum()
    return (c.x * (mean * third - disagreements(c.x)).sum(axis=2)).sum(axis=1)


def group_popularity(c, members):
    counts = members @ c.x
    return root(c, ratio(counts, out(rounded_groups(c, members))) if c.p >= 3 else counts)


def rounded_groups(c, members):
    groups = np.floor(c.v_raw + 0.5)
    return (groups[:, None] == groups[None, :]) == bool(members[0, 0])


def group_activity(c, members):
    others = out(c.x * members) - c.x
    gain = (others + 1) * root(c, others + 1) - others * root(c, others.clip(0))
    return np.where(members, gain, 1.0)


def alters_of_alter(c, average):
    back = c.x.T * (c.p == 2)
    total, count = (c.x @ c.v)[None, :] - back * ego(c), out(c.x).T - back
    return (
        ratio(total, count, c.v.mean())
        if average
        else total + ((count == 0) & (back > 0)) * c.v.mean()
    )


def senders_to_alter(c):
    return (c.v @ c.x)[None, :] - c.x * ego(c), inn(c.x) - c.x


def mutual_activity(c):
    count, degree = out(mutual(c.x)), out(c.x) + 1 - c.x
    if c.p == 1:
        return count + c.x.T * (degree - c.x)
    others = (count - c.x).clip(0)
    return np.sqrt(others) + c.x.T * degree * (np.sqrt(others + 1) - np.sqrt(others))


def mean_in(waves):
    return waves.sum(axis=1).mean()


def mean_out(waves):
    return waves.sum(axis=2).mean()


def shared_choices(c):
    degrees = c.w_waves.sum(axis=1)
    mean = (degrees * (degrees - 1)).mean() / (degrees.shape[1] - 1) * (c.p >= 3)
    return hollow(root(c, c.w @ c.w.T) - root(c, mean)) @ c.x


def centred(c):
    observed = c.d if c.kind == "two-mode" else c.d[~np.eye(len(c.d), dtype=bool)]
    return c.d - observed.mean()


def everyone(total):
    return lambda c: np.full(len(c.x), float(total(c)))


def triplets(ends, first=lambda c: 1.0):
    return over_ties(lambda c: ends(c) * ((c.x * first(c)) @ c.x))


STATISTICS = {
    "density": over_ties(lambda c: 1),
    "recip": over_ties(lambda c: c.x.T),
    "transTrip": over_ties(lambda c: c.x @ c.x),
    "transTriads": over_ties(lambda c: c.x @ c.x / 2),
    "transMedTrip": over_ties(lambda c: c.x.T @ c.x),
    "transRecTrip": over_ties(lambda c: c.x.T * (c.x @ c.x)),
    "cycle3": over_ties(lambda c: (c.x @ c.x).T),
    "transTies": over_ties(lambda c: c.x @ c.x > 0),
    "denseTriads": dense_triads,
    "balance": balance,
    "between": over_ties(lambda c: c.x.T @ hollow(1 - c.x)),
    "nbrDist2": lambda c: hollow((1 - c.x) * (c.x @ c.x >= 1)).sum(axis=1),
    "nbrDist2twice": lambda c: hollow((1 - c.x) * (c.x @ c.x >= 2)).sum(axis=1),
    "gwdspFF": lambda c: hollow(geometric(c, c.x @ c.x)).sum(axis=1),
    "gwdspFB": lambda c: hollow(geometric(c, c.x @ c.x.T)).sum(axis=1),
    "cycle4": cycles,
    "sharedPop": cycles,
    "sameXCycle4": lambda c: cycles(c, same(c)),
    "inPop": over_ties(lambda c: inn(c.x)),
    "inPop.c": over_ties(lambda c: inn(c.x) - mean_in(c.x_waves)),
    "inPopSqrt": over_ties(lambda c: np.sqrt(inn(c.x))),
    "outPop": over_ties(lambda c: out(c.x).T),
    "outPop.c": over_ties(lambda c: out(c.x).T - mean_out(c.x_waves)),
    "outPopSqrt": over_ties(lambda c: np.sqrt(out(c.x).T)),
    "inAct": over_ties(lambda c: inn(c.x).T),
    "inAct.c": over_ties(lambda c: inn(c.x).T - mean_in(c.x_waves)),
    "inActSqrt": over_ties(lambda c: np.sqrt(inn(c.x).T)),
    "outAct": over_ties(lambda c: out(c.x)),
    "outAct.c": over_ties(lambda c: out(c.x) - mean_out(c.x_waves)),
    "outActSqrt": over_ties(lambda c: np.sqrt(out(c.x))),
    "degPlus": over_ties(lambda c: root(c, out(c.x)) + root(c, inn(c.x))),
    "degPlus.c": over_ties(lambda c: out(c.x) + inn(c.x) - 2 * mean_out(c.x_waves)),
    "outOutAss": over_ties(lambda c: root(c, out(c.x) * out(c.x).T)),
    "outInAss": over_ties(lambda c: root(c, out(c.x) * inn(c.x))),
    "inOutAss": over_ties(lambda c: root(c, inn(c.x).T * out(c.x).T)),
    "inInAss": over_ties(lambda c: root(c, inn(c.x).T * inn(c.x))),
    **dict.fromkeys(["outTrunc", "outTrunc2"], of_outdegree(np.minimum)),
    **dict.fromkeys(["outMore", "outMore2", "outMore3"], of_outdegree(np.maximum)),
    **dict.fromkeys(["outThreshold", "outThreshold2"], of_outdegree(np.greater)),
    "outIso": of_outdegree(lambda degree, p: degree == 0),
    "outInv": of_outdegree(lambda degree, p: 1 / (degree + p)),
    "outSqInv": of_outdegree(lambda degree, p: 1 / (degree + p) / (degree + p + 1)),
    "isolateNet": lambda c: (out(c.x) + inn(c.x).T == 0)[:, 0],
    "inIsDegree": over_ties(lambda c: inn(c.x).T == 0),
    "isolatePop": over_ties(lambda c: (inn(c.x) == 1) & (out(c.x).T == 0)),
    "antiInIso": everyone(lambda c: (inn(c.x) >= 1).sum()),
    **dict.fromkeys(["antiInIso2", "in2Plus"], everyone(lambda c: (inn(c.x) >= 2).sum())),
    "in3Plus": everyone(lambda c: (inn(c.x) >= 3).sum()),
    "sameXTransTrip": triplets(within_one),
    "diffXTransTrip": triplets(lambda c: 1 - within_one(c)),
    "homXTransTrip": triplets(same, same),
    "jumpXTransTrip": triplets(lambda c: 1 - same(c), same),
    "transTripX": triplets(lambda c: 1, alter),
    "sameXInPop": over_ties(lambda c: group_popularity(c, same(c))),
    "diffXInPop": over_ties(lambda c: group_popularity(c, 1 - same(c))),
    "XWX": over_ties(lambda c: c.x @ c.d),
    "cl.XWX": over_ties(lambda c: c.x @ c.w),
    "doubleOutAct": over_ties(lambda c: c.w * root(c, out(c.x * c.w))),
    "doubleInPop": over_ties(lambda c: c.w * root(c, inn(c.x * c.w))),
}

CHANGES = {
    "transTrip1": lambda c: c.x @ c.x,
    "transTrip2": lambda c: c.x @ c.x.T,
    "transRecTrip2": lambda c: c.x @ mutual(c.x),
    **dict.fromkeys(["gwesp", "gwespFF"], lambda c: geometric(c, c.x @ c.x)),
    "gwespBB": lambda c: geometric(c, c.x.T @ c.x.T),
    "gwespFB": lambda c: geometric(c, c.x @ c.x.T),
    "gwespBF": lambda c: geometric(c, c.x.T @ c.x),
    "gwespRR": lambda c: geometric(c, mutual(c.x) @ mutual(c.x)),
    "gwespFFMix": lambda c: geometric(c, c.w @ c.w),
    "gwespBBMix": lambda c: geometric(c, c.w.T @ c.w.T),
    **dict.fromkeys(["gwespMix", "gwespFBMix"], lambda c: geometric(c, c.w @ c.w.T)),
    "gwespBFMix": lambda c: geometric(c, c.w.T @ c.w),
    "gwespRRMix": lambda c: geometric(c, mutual(c.w) @ mutual(c.w)),
    "Jout": lambda c: jaccard(c.x),
    "Jin": lambda c: jaccard(c.x.T),
    "JoutMix": lambda c: jaccard(c.w),
    "JinMix": lambda c: jaccard(c.w.T),
    "reciPop": lambda c: out(mutual(c.x)).T + c.x.T,
    "reciPopSqrt": lambda c: np.sqrt(out(mutual(c.x)).T + c.x.T),
    "antiIso": lambda c: (inn(c.x) == c.x) & (out(c.x).T == 0),
    "reciAct": mutual_activity,
    "avDeg": lambda c: (c.x.sum() + out(c.x)) / len(c.x) - c.p,
    "egoX": ego,
    "altX": alter,
    "egoSqX": lambda c: ego(c) ** 2,
    "altSqX": lambda c: alter(c) ** 2,
    "egoLThresholdX": lambda c: ego(c).round(9) <= c.p,
    "egoRThresholdX": lambda c: ego(c).round(9) >= c.p,
    "altLThresholdX": lambda c: alter(c).round(9) <= c.p,
    "altRThresholdX": lambda c: alter(c).round(9) >= c.p,
    "simX": similar,
    "sameX": same,
    "unequalX": lambda c: 1 - same(c),
    "egoXaltX": lambda c: ego(c) * alter(c),
    "egoPlusAltX": lambda c: ego(c) + alter(c),
    "egoPlusAltSqX": lambda c: ego(c) ** 2 + alter(c) ** 2,
    "diffX": lambda c: alter(c) - ego(c),
    "absDiffX": lambda c: abs(alter(c) - ego(c)),
    "diffSqX": lambda c: (alter(c) - ego(c)) ** 2,
    "egoDiffX": lambda c: ego(c) * (alter(c) - ego(c)),
    "higher": lambda c: (ego(c) > alter(c)) + same(c) / 2,
    "altHigherEgoX": lambda c: np.sign(alter(c) - ego(c)),
    "simRecipX": lambda c: c.x.T * similar(c),
    "sameXRecip": lambda c: c.x.T * same(c),
    "egoXaltXRecip": lambda c: c.x.T * ego(c) * alter(c),
    "simXTransTrip": lambda c: similar(c) * (c.x @ c.x) + (similar(c) * c.x) @ c.x,
    "sameXTransRecTrip": lambda c: (
        within_one(c) * c.x.T * (c.x @ c.x) + (within_one(c) * mutual(c.x)) @ c.x
    ),
    "diffXTransRecTrip": lambda c: (
        (1 - within_one(c)) * c.x.T * (c.x @ c.x) + ((1 - within_one(c)) * mutual(c.x)) @ c.x
    ),
    "sameXOutAct": lambda c: group_activity(c, same(c)),
    "diffXOutAct": lambda c: group_activity(c, 1 - same(c)),
    "altDist2": lambda c: alters_of_alter(c, True),
    "totDist2": lambda c: alters_of_alter(c, False),
    "altInDist2": lambda c: ratio(*senders_to_alter(c), c.v.mean()),
    "totInDist2": lambda c: senders_to_alter(c)[0],
    "simEgoDist2": lambda c: likeness(c, ego(c), alters_of_alter(changed(c, p=2), True)),
    "simEgoInDist2": lambda c: likeness(c, ego(c), ratio(*senders_to_alter(c), c.v.mean())),
    "X": centred,
    "XRecip": lambda c: c.x.T * centred(c),
    "WWX": lambda c: c.d @ c.d,
    "cyWWX": lambda c: (c.d @ c.d).T,
    "InWWX": lambda c: c.d.T @ c.d,
    "OutWWX": lambda c: c.d @ c.d.T,
    "WXX": lambda c: c.d @ c.x,
    "XWX1": lambda c: c.x @ c.d,
    "XWX2": lambda c: c.x @ c.d.T,
    "crprod": lambda c: c.w,
    "crprodRecip": lambda c: c.w.T,
    "crprodMutual": lambda c: mutual(c.w),
    "inPopIntn": lambda c: root(c, inn(c.w)) - root(c, mean_in(c.w_waves)),
    "inActIntn": lambda c: root(c, inn(c.w).T) - root(c, mean_in(c.w_waves)),
    "outPopIntn": lambda c: root(c, out(c.w).T) - root(c, mean_out(c.w_waves)),
    "outActIntn": lambda c: root(c, out(c.w)) - root(c, mean_out(c.w_waves)),
    "from": lambda c: root(c, c.w @ c.w.T),
    "fromAny": lambda c: c.w @ c.w.T > 0,
    "fromMutual": lambda c: root(c, mutual(c.w) @ mutual(c.w)),
    "covNetNet": lambda c: same(c) * (c.w @ c.w.T),
    "to": lambda c: root_or_any(c, c.w @ c.x),
    "toBack": lambda c: root_or_any(c, c.w.T @ c.x),
    "toRecip": lambda c: root_or_any(c, mutual(c.w) @ c.x),
    "mixedInXW": lambda c: root_or_any(c, c.x.T @ c.w),
    "closure": lambda c: c.w @ c.w,
    "cyClosure": lambda c: (c.w @ c.w).T,
    "sharedIn": lambda c: c.w.T @ c.w,
    "cl.XWX1": lambda c: c.x @ c.w,
    "cl.XWX2": lambda c: c.x @ c.w.T,
    "sharedTo": shared_choices,
}


def changed(c, **fields):
    return SimpleNamespace(**vars(c) | fields)


def with_tie(c, i, j, value):
    x = c.x.copy()
    x[i, j] = value
    return changed(c, x=x)


def change_statistics(name, c):
    """Senders x receivers, with zeros on a one-mode diagonal."""
    if name in CHANGES:
        result = np.broadcast_to(CHANGES[name](c), c.x.shape).astype(float)
    else:
        now = 1.0 * STATISTICS[name](c)
        result = np.zeros(c.x.shape)
        for i, j in np.ndindex(c.x.shape):
            if i != j or c.kind == "two-mode":
                toggled = STATISTICS[name](with_tie(c, i, j, 1 - c.x[i, j]))[i]
                result[i, j] = (toggled - now[i]) * (1 - 2 * c.x[i, j])
    return result if c.kind == "two-mode" else hollow(result)
