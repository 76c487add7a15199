"""Effects of ego's position in one network, or in two, on its behaviour."""

from siena_like.effects.behaviour.alters import (
    AMOUNT,
    INCOMING,
    MUTUAL,
    OUTGOING,
    UNDIRECTED_NETWORK,
    UNSYMMETRIC_NETWORK,
    WHO,
    WHOLE_NUMBER,
    candidates,
    option,
    reduce,
)
from siena_like.effects.behaviour.weights import EVAL_ONLY, weighted_effect
from siena_like.effects.declaration import (
    ATTRIBUTE,
    DIRECTED_NETWORK,
    NETWORK,
    ONE_MODE_NETWORK,
    TWO_MODE,
    Argument,
)
from siena_like.effects.kernel import (
    Term,
    has_tie,
    in_degree,
    members,
    mutual_degree,
    out_degree,
    out_ties,
)
from siena_like.effects.network.tables import variant
from siena_like.native import inline


@weighted_effect(
    "indeg", "z times i's indegree.", label="indegree in {0}", arguments=(DIRECTED_NETWORK,)
)
def indegree(t: Term, i: int) -> float:
    return in_degree(t.w, i)


@weighted_effect("outdeg", "z times i's outdegree.", label="outdegree in {0}", arguments=(NETWORK,))
def outdegree(t: Term, i: int) -> float:
    return out_degree(t.w, i)


@weighted_effect(
    "recipDeg",
    "z times the number of i's reciprocated ties.",
    label="reciprocated degree in {0}",
    arguments=(DIRECTED_NETWORK,),
    **EVAL_ONLY,
)
def reciprocated(t: Term, i: int) -> float:
    return mutual_degree(t.w, i)


@weighted_effect(
    "isolate",
    "z, if nobody has a tie to i.",
    label="in-isolate in {0}",
    arguments=(ONE_MODE_NETWORK,),
    **EVAL_ONLY,
)
def in_isolate(t: Term, i: int) -> float:
    return in_degree(t.w, i) == 0


@weighted_effect(
    "outIsolate",
    "z, if i sends no tie.",
    label="out-isolate in {0}",
    arguments=(UNSYMMETRIC_NETWORK,),
    **EVAL_ONLY,
)
def out_isolate(t: Term, i: int) -> float:
    return out_degree(t.w, i) == 0


def popularity_of_alters(t: Term, i: int) -> float:
    total = 0.0
    for j in out_ties(t.w, i):
        total += in_degree(t.w, j)
    return reduce(total, out_degree(t.w, i), option(t, 0))


for _name, _average in (("popAlt", True), ("totPopAlt", False)):
    weighted_effect(
        _name,
        f"z times the {AMOUNT[_average]} indegree of i's alters.",
        label=AMOUNT[_average] + " popularity of alters in {0}",
        arguments=(NETWORK,),
        table=variant(_average),
        **EVAL_ONLY,
    )(popularity_of_alters)


def contrast(t: Term, i: int) -> float:
    excess = out_degree(t.w, i) - t.v.values[i]
    return max(excess * option(t, 0), -excess * option(t, 1))


@inline
def observed_contrast(t: Term, i: int) -> float:
    return 0.0 if t.v.skip[i] or t.v.missing_at_end[i] else _contrast(t, i)


def times_contrast(t: Term, i: int) -> float:
    return t.z.values[i] * observed_contrast(t, i)


def fall_times_contrast(t: Term, i: int) -> float:
    return -max(t.fall[i], 0.0) * observed_contrast(t, i)


_contrast = inline(contrast)
for _name, _sign, _words, _sides in (
    ("degAbsContrX", "absolute", "differs from", (1, 1)),
    ("degPosContrX", "positive", "exceeds", (1, 0)),
    ("degNegContrX", "negative", "falls short of", (0, 1)),
):
    weighted_effect(
        _name,
        f"z times the amount by which i's outdegree {_words} v(i).",
        label=_sign + " contrast of outdegree in {1} with {0}",
        arguments=(ATTRIBUTE, ONE_MODE_NETWORK),
        statistic=times_contrast,
        endowment=fall_times_contrast,
        table=variant(*_sides),
    )(contrast)


def double_degree(t: Term, i: int) -> float:
    lists, second = candidates(t, option(t, 0)), option(t, 1)
    count = 0
    for j in members(lists, i):
        sent = second == INCOMING or has_tie(t.w2, i, j)
        count += sent and (second == OUTGOING or has_tie(t.w2, j, i))
    return count - lists.degree[i] * (t.p >= 2)


def declare_double(name: str, first: int, second: int, *arguments: Argument, of: str = "") -> None:
    ties, way = ("i→j", "j→i", "i↔j"), ("out", "in", "mutual")
    weighted_effect(
        name,
        f"z times the number of j with {ties[first]} in the first network and {ties[second]} in "
        f"the second; for a p of 2 or more, less the number with {ties[first]} in the first.",
        label=f"{of}{way[first]}-ties in {{0}} that are {way[second]}-ties in {{1}}",
        arguments=arguments,
        parameter=0,
        parameter_rule=WHOLE_NUMBER,
        table=variant(first, second),
        **EVAL_ONLY,
    )(double_degree)


_TWO_MODE_NETWORK = Argument("network", kinds=TWO_MODE)
declare_double("FFDeg", OUTGOING, OUTGOING, DIRECTED_NETWORK, ONE_MODE_NETWORK)
declare_double("FFDeg", OUTGOING, OUTGOING, *[UNDIRECTED_NETWORK] * 2, of="undirected ")
declare_double("FFDeg", OUTGOING, OUTGOING, *[_TWO_MODE_NETWORK] * 2, of="two-mode ")
declare_double("BBDeg", INCOMING, INCOMING, DIRECTED_NETWORK, DIRECTED_NETWORK)
declare_double("FBDeg", OUTGOING, INCOMING, DIRECTED_NETWORK, DIRECTED_NETWORK)
declare_double("FRDeg", OUTGOING, MUTUAL, DIRECTED_NETWORK, DIRECTED_NETWORK)
declare_double("BRDeg", INCOMING, MUTUAL, DIRECTED_NETWORK, DIRECTED_NETWORK)
declare_double("BFDeg", INCOMING, OUTGOING, DIRECTED_NETWORK, UNDIRECTED_NETWORK)


def mixed_popularity(t: Term, i: int) -> float:
    total = 0
    for j in members(candidates(t, option(t, 0)), i):
        total += in_degree(t.w2, j)
    return total


for _name, _direction, _words, _arguments in (
    ("outdegMixedPop", OUTGOING, "alters", (DIRECTED_NETWORK, ONE_MODE_NETWORK)),
    ("indegMixedPop", INCOMING, "in-alters", (DIRECTED_NETWORK, ONE_MODE_NETWORK)),
    ("indegMixedPop", INCOMING, "partners", (UNDIRECTED_NETWORK, UNDIRECTED_NETWORK)),
):
    weighted_effect(
        _name,
        f"z times the total indegree, in the second network, of {WHO[_direction]} in the first.",
        label=f"popularity in {{1}} of {_words} in {{0}}",
        arguments=_arguments,
        table=variant(_direction),
        **EVAL_ONLY,
    )(mixed_popularity)
