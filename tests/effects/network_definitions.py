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


def balance(c, turn=lambda x: x):
    n = len(c.x)
    third = hollow(np.ones((n, n)))
    third = third[:, None, :] * third[None, :, :] * third[:, :, None]

    def disagreements(x):
        return abs(turn(x)[:, None, :] - turn(x)[None, :, :]) * third

    mean = np.mean([disagreements(x).sum() for x in c.x_waves[:-1]]) / third.sum()
    return (mean * third - disagreements(c.x)).sum(axis=2)


def group_popularity(c, members, ties=None):
    counts = members @ (c.x if ties is None else ties)
    return root(c, ratio(counts, out(rounded_groups(c, members))) if c.p >= 3 else counts)


def rounded_groups(c, members):
    groups = np.floor(c.v_raw + 0.5)
    return (groups[:, None] == groups[None, :]) == bool(members[0, 0])


def gain_in_power(counts, rooted):
    power = 1.5 if rooted else 2
    return (counts + 1) ** power - (counts.clip(0) if rooted else counts) ** power


def group_activity(c, members):
    return np.where(members, gain_in_power(out(c.x * members) - c.x, c.p == 2), 1.0)


def alters_of_alter(c, average):
    back = c.w.T * (c.p == 2)
    total, count = (c.w @ c.v)[None, :] - back * ego(c), out(c.w).T - back
    return (
        ratio(total, count, c.v.mean())
        if average
        else total + ((count == 0) & (back > 0)) * c.v.mean()
    )


def senders_to_alter(c):
    return (c.v @ c.w)[None, :] - c.w * ego(c), inn(c.w) - c.w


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


def either(x):
    return np.maximum(x, x.T)


def less_mean(c, degrees, mean):
    return root(c, degrees) - root(c, mean)


def logarithm_less_mean(c):
    return np.log(out(c.w).clip(1)) - np.log(mean_out(c.w_waves) or 1)


def inverse(c, degrees):
    return ratio(1, root(c, degrees))


def excess(degrees, p):
    return (degrees - p).clip(0)


def like_minded(c):
    return root(c, hollow(c.w @ c.w.T))


def like_minded_by_covariate(c):
    own, other = (c.w * c.d_centred if c.p in ps else c.w for ps in ((1, 3, 4, 6), (2, 3, 5, 6)))
    shared = hollow(own @ other.T)
    return np.sqrt(shared) if c.p >= 4 else shared


def as_shares(weights):
    return weights / np.where(abs(out(weights)) > 1e-9, out(weights), 1)


def centred_outdegrees(c):
    return out(c.x) - mean_out(c.x_waves)


def outdegrees_in_other(c):
    return root(c, out(c.w)) - root(c, mean_out(c.w_waves)) * (c.p >= 3)


def through(first, second, middle=None, end=None):
    """Two-paths. `middle` and `end` say whether h, and j, must have i's value or another."""

    def paths(c):
        ones = {None: lambda: 1, True: lambda: same(c), False: lambda: 1 - same(c)}
        return ones[end]() * ((first(c) * ones[middle]()) @ second(c))

    return paths


X, W, BACK = (lambda c: c.x), (lambda c: c.w), (lambda c: c.w.T)


def cycles_of_receivers(c):
    others = hollow(np.ones((len(c.x),) * 2))
    cycles = np.einsum("ij,ih,kh,kj,ik,hj->i", *[c.x] * 4, others, hollow(same(c)), optimize=False)
    return root(c, cycles / 2)


def ties_between_categories(c):
    receivers = 1.0 * (c.v2[:, None] == c.v2)
    ties = same(c) @ c.x @ receivers
    shares = ties / (out(same(c)) * inn(receivers)) if c.p >= 3 else ties
    return root(c, shares) * (ego(c) > 0) * (c.v2 > 0)


def activity_by_category(c):
    gain = gain_in_power(c.x @ same(c) - 2 * c.x, c.p in (2, 4))
    return gain / (root(c, inn(same(c))) if c.p >= 3 else 1) * (alter(c) > 0)


def crossed_activity(c):
    inside, outside = out(c.x * same(c)), out(c.x * (1 - same(c)))
    within = gain_in_power(inside - c.x, c.p == 3) * outside ** (0.5 if c.p == 2 else 1)
    across = gain_in_power(outside - c.x, c.p == 2) * inside ** (0.5 if c.p == 3 else 1)
    return np.where(same(c), within, across)


def with_same_value(c, ties):
    """Among the actors other than i, where `ties` is those actors x alters."""
    alike, count = hollow(same(c)) @ ties, inn(ties) - ties
    return ratio(alike, count) if c.p else alike > 0


def means_of_alters(c):
    return ratio(c.w @ ego(c), out(c.w), c.v.mean())


def only_agreement(c):
    kept = (c.w * (c.x @ c.x.T == 1)) @ c.x
    in_other = (c.w @ c.x.T)[:, :, None] - c.w[:, None, :]
    return np.where(c.x, kept, np.einsum("ik,kj,ikj->ij", c.w, c.x, in_other == 0))


def beyond_value(c):
    return out(c.x)[:, 0] - np.floor(c.v.round(9))


def with_and_without_other(name, in_other, function):
    """Without a network argument, w is x."""
    return dict.fromkeys([name, in_other], function)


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
    "balance": over_ties(balance),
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
    "sameInXCycle4": cycles_of_receivers,
    "IndTies": lambda c: hollow((1 - c.x) * (c.x @ c.x >= 1)) @ c.v,
    "altXOutAct": lambda c: (c.x @ c.v) ** 2,
    "homXOutAct": over_ties(lambda c: c.x @ same(c)),
    "outXMore": lambda c: excess(c.x @ (c.v > 1e-9), c.p),
    "degAbsDiffX": lambda c: abs(beyond_value(c)),
    "degPosDiffX": lambda c: beyond_value(c).clip(0),
    "degNegDiffX": lambda c: (-beyond_value(c)).clip(0),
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
    **with_and_without_other("altDist2", "altDist2W", lambda c: alters_of_alter(c, True)),
    **with_and_without_other("totDist2", "totDist2W", lambda c: alters_of_alter(c, False)),
    **with_and_without_other(
        "altInDist2", "altInDist2W", lambda c: ratio(*senders_to_alter(c), c.v.mean())
    ),
    **with_and_without_other("totInDist2", "totInDist2W", lambda c: senders_to_alter(c)[0]),
    **with_and_without_other(
        "simEgoDist2",
        "simEgoDist2W",
        lambda c: likeness(c, ego(c), alters_of_alter(changed(c, p=2), True)),
    ),
    **with_and_without_other(
        "simEgoInDist2",
        "simEgoInDist2W",
        lambda c: likeness(c, ego(c), ratio(*senders_to_alter(c), c.v.mean())),
    ),
    **with_and_without_other(
        "simDist2", "simDist2W", lambda c: likeness(c, means_of_alters(c), means_of_alters(c).T)
    ),
    **with_and_without_other("inPopX", "inPopIntnX", lambda c: root(c, alter(c) @ c.w)),
    **with_and_without_other("outPopX", "outPopIntnX", lambda c: root(c, alter(c) @ c.w.T)),
    **with_and_without_other("inActX", "inActIntnX", lambda c: root(c, c.w.T @ ego(c))),
    **with_and_without_other("outActX", "outActIntnX", lambda c: root(c, c.w @ ego(c))),
    **with_and_without_other("divOut_ego", "divOutEgoIntn", lambda c: inverse(c, out(c.w))),
    **with_and_without_other("divIn_ego", "divInEgoIntn", lambda c: inverse(c, inn(c.w).T)),
    "divOutAltIntn": lambda c: inverse(c, out(c.w).T),
    "divInAltIntn": lambda c: inverse(c, inn(c.w)),
    "sameEgoDist2": lambda c: with_same_value(c, c.x.T),
    "sameEgoInDist2": lambda c: with_same_value(c, c.x),
    "sameXInPopIntn": lambda c: group_popularity(c, same(c), c.w),
    "sameXOutPopIntn": lambda c: group_popularity(c, same(c), c.w.T),
    "sameXInActIntn": lambda c: np.diag(group_popularity(c, same(c), c.w))[:, None],
    "sameXOutActIntn": lambda c: np.diag(group_popularity(c, same(c), c.w.T))[:, None],
    "sameXReciAct": lambda c: gain_in_power(out(mutual(c.x) * same(c)) - c.x, c.p == 2),
    "diffXReciAct": lambda c: gain_in_power(out(mutual(c.x) * (1 - same(c))) - c.x, c.p == 2),
    "crossXOutAct": crossed_activity,
    "homXOutAct2": activity_by_category,
    "sameXV": lambda c: (ego(c) == c.v2) & (c.v2 > 0),
    **dict.fromkeys(["sameXVInPop", "sameXVInPop2"], ties_between_categories),
    "homXTransRecTrip": lambda c: (
        same(c) * ((c.x * same(c)) @ c.x.T + c.x * ((c.x * same(c)) @ c.x))
    ),
    "avGroupEgoX": lambda c: c.v.mean(),
    "totGroupEgoX": lambda c: c.v.sum(),
    "inStructEq": lambda c: balance(c, np.transpose),
    "outAct_ego": lambda c: less_mean(c, out(c.x), mean_out(c.x_waves)),
    "inAct_ego": lambda c: less_mean(c, inn(c.x).T, mean_in(c.x_waves)),
    "inPop_dya": lambda c: less_mean(c, inn(c.x), mean_in(c.x_waves)),
    "reciAct_ego": lambda c: less_mean(
        c, out(mutual(c.x)), mean_out(np.array([*map(mutual, c.x_waves)]))
    ),
    "outActMore_ego": lambda c: excess(out(c.x), c.p),
    "outActSqrtMore_ego": lambda c: excess(np.sqrt(out(c.x)), np.sqrt(c.p)),
    "outMore_ego": lambda c: out(c.x) > c.p,
    "outPopMore": lambda c: excess(out(c.x).T, c.p),
    "outPopSqrtMore": lambda c: excess(np.sqrt(out(c.x).T), np.sqrt(c.p)),
    "outPopThreshold": lambda c: c.p < out(c.x).T,
    "crprodInActIntn": lambda c: c.w * less_mean(c, inn(c.w).T, mean_in(c.w_waves)),
    "both": lambda c: np.outer(*[less_mean(c, inn(c.w), mean_in(c.w_waves))] * 2),
    "absOutDiffIntn": lambda c: abs(root(c, out(c.w)) - root(c, out(c.w).T)),
    "betweenPop": lambda c: root(c, out(c.w * (c.w.T @ hollow(1 - c.w))).T),
    "avDegIntn": lambda c: out(c.w).mean() - c.p,
    "outOutActIntn": lambda c: c.w @ less_mean(c, out(c.x), mean_out(c.x_waves)),
    "outOutAvIntn": lambda c: as_shares(c.w) @ less_mean(c, out(c.x), mean_out(c.x_waves)),
    "dist2OutInActIntn": lambda c: c.w @ less_mean(c, inn(c.w).T, mean_in(c.w_waves)),
    "nDist2ActIntn": lambda c: root(c, out(like_minded(c) > 0)),
    "outOutDist2ActIntn": lambda c: like_minded(c) @ centred_outdegrees(c),
    "avAlt.2M.tot": lambda c: as_shares(like_minded(c)) @ centred_outdegrees(c),
    "avAlt.2M.tie": lambda c: as_shares(like_minded(c)) @ c.x,
    "sharedToU": lambda c: like_minded_by_covariate(c) @ c.x,
    "avAltU.2M.tie": lambda c: as_shares(like_minded_by_covariate(c)) @ c.x,
    "inPopOutW": lambda c: inn(c.x * outdegrees_in_other(c)) - c.x * outdegrees_in_other(c),
    "from.w.ind": lambda c: (
        (c.w * (1 / (inn(c.w2) + 1) if c.p < 0 else root(c, inn(c.w2)))) @ c.w.T
    ),
    "toAny": only_agreement,
    "toU": lambda c: (c.x * c.d_centred) @ c.w,
    "XXW": lambda c: c.x.T @ c.d + c.d @ c.x.T,
    "transTrip.FR": lambda c: c.x @ mutual(c.x),
    "transTrip.FE": lambda c: c.x @ either(c.x),
    "transTrip.EE": lambda c: mutual(c.x) @ either(c.x),
    "WWX.FR": lambda c: c.w @ mutual(c.w),
    "WWX.EE": lambda c: mutual(c.w) @ either(c.w),
    "WXX.FE": lambda c: c.w @ either(c.x),
    "WXX.ER": lambda c: mutual(c.w) @ mutual(c.x),
    "XWX.FE": lambda c: c.x @ either(c.w),
    "XWX.ER": lambda c: mutual(c.x) @ mutual(c.w),
    "sameWWClosure": through(W, W, True),
    "diffWWClosure": through(W, W, False),
    "jumpWWClosure": through(W, W, True, False),
    "sameWXClosure": through(W, X, True),
    "diffWXClosure": through(W, X, False),
    "homWXClosure": through(W, X, True, True),
    "jumpWXClosure": through(W, X, True, False),
    "sameXWClosure": through(X, W, True),
    "diffXWClosure": through(X, W, False),
    "homCovNetNet": through(W, BACK, True, True),
    **dict.fromkeys(["contrastCovNetNet", "allDifCovNetNet"], through(W, BACK, False, True)),
    "jumpFrom": through(W, BACK, True, False),
    "covNetNetIn": through(BACK, W, None, True),
    "homCovNetNetIn": through(BACK, W, True, True),
    **dict.fromkeys(["contrastCovNetNetIn", "allDifCovNetNetIn"], through(BACK, BACK, False, True)),
    "jumpSharedIn": through(BACK, W, True, False),
    "X": lambda c: c.d_centred,
    "XRecip": lambda c: c.x.T * c.d_centred,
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
    "outActIntn": lambda c: (
        less_mean(c, out(c.w), mean_out(c.w_waves)) if c.p else logarithm_less_mean(c)
    ),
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
