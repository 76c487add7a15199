"""Effects of the actors two steps away: the alters of ego's alters, or those who share them."""

from typing import Any

from siena_like.effects.behaviour.alters import (
    AMOUNT,
    INCOMING,
    OUTGOING,
    UNSYMMETRIC_NETWORK,
    approach,
    candidates,
    likeness,
    option,
    reduce,
)
from siena_like.effects.declaration import (
    ATTRIBUTE,
    NETWORK,
    ONE_MODE_NETWORK,
    behaviour_effect,
)
from siena_like.effects.kernel import Term, in_degree, in_ties, members, out_degree, out_ties
from siena_like.effects.network.shared_partners import GEOMETRIC
from siena_like.effects.network.tables import geometric_weights, variant, weights
from siena_like.native import inline

OTHERS = ("the others to whom j sends a tie", "the others who send a tie to j")
THROUGH = ("at distance two", "through shared alters")  # in a label
NETWORK_FOR = (ONE_MODE_NETWORK, UNSYMMETRIC_NETWORK)
CENTRED, RAW, OF_ATTRIBUTE = range(3)


@inline
def behaviour_beyond(t: Term, i: int) -> float:
    overall, shift = 0.0, t.z.mean * option(t, 0)
    for j in out_ties(t.w, i):
        total, count = 0.0, 0
        for h in members(candidates(t, option(t, 1)), j):
            if h != i:
                total += t.z.values[h] + shift
                count += 1
        overall += reduce(total, count, option(t, 3))
    return reduce(overall, out_degree(t.w, i), option(t, 2))


def behaviour_change(t: Term, i: int, step: int) -> float:
    return step * behaviour_beyond(t, i)


def behaviour_statistic(t: Term, i: int) -> float:
    return (t.z.values[i] + t.z.mean * option(t, 0)) * behaviour_beyond(t, i)


@inline
def attribute_beyond(t: Term, i: int, own: float, times: float) -> float:
    """`own` is what ego adds to the total of an alter's others."""
    if option(t, 2) and not out_degree(t.w, i):
        return t.v.neutral
    overall = 0.0
    for j in out_ties(t.w, i):
        total, count = 0.0, 0
        for h in members(candidates(t, option(t, 1)), j):
            total += t.v.values[h] if h != i else own
            count += h != i
        overall += reduce(total, count, option(t, 3)) if count or not option(t, 3) else t.v.neutral
    return times * reduce(overall, out_degree(t.w, i), option(t, 2))


def attribute_change(t: Term, i: int, step: int) -> float:
    return attribute_beyond(t, i, t.v.values[i] - t.z.values[i], step)


def attribute_statistic(t: Term, i: int) -> float:
    return attribute_beyond(t, i, 0.0, t.z.values[i])


def declare(name: str, what: int, direction: int, outer: bool, inner: bool) -> None:
    details: dict[str, Any] = {
        "arguments": (NETWORK_FOR[direction],),
        "statistic": behaviour_statistic,
    }
    words, label, change = "behaviour", f"alter {THROUGH[direction]} in {{0}}", behaviour_change
    if what == OF_ATTRIBUTE:
        words, label, change = "attribute", f"{{0}} {THROUGH[direction]} in {{1}}", attribute_change
        details = {
            "arguments": (ATTRIBUTE, NETWORK if direction == INCOMING else ONE_MODE_NETWORK),
            "statistic": attribute_statistic,
            "caution": "counts ego among the others in a step, with its attribute less its "
            "behaviour, which makes the behaviour depend on itself",
        }
    behaviour_effect(
        name,
        f"z times the {AMOUNT[outer]}, over i's alters j, of the {AMOUNT[inner]} {words} of "
        f"{OTHERS[direction]}.{' No behaviour is centred.' * (what == RAW)}",
        label=f"{AMOUNT[outer]} of {AMOUNT[inner]} {label}{', not centred' * (what == RAW)}",
        interaction="ok",
        table=variant(what, direction, outer, inner),
        **details,
    )(change)


for _what, _direction, _names in (
    (CENTRED, OUTGOING, ("avAltDist2", "totAltDist2", "avTAltDist2", "totAAltDist2")),
    (CENTRED, INCOMING, ("avInAltDist2", "totInAltDist2", "avTInAltDist2", "totAInAltDist2")),
    (
        RAW,
        INCOMING,
        ("avInAltDist2_nc", "totInAltDist2_nc", "avTInAltDist2_nc", "totAInAltDist2_nc"),
    ),
    (OF_ATTRIBUTE, OUTGOING, ("avXAltDist2", "totXAltDist2", "avTXAltDist2", "totAXAltDist2")),
    (
        OF_ATTRIBUTE,
        INCOMING,
        ("avXInAltDist2", "totXInAltDist2", "avTXInAltDist2", "totAXInAltDist2"),
    ),
):
    _means = (True, True), (False, False), (True, False), (False, True)
    for _name, (_outer, _inner) in zip(_names, _means, strict=True):
        declare(_name, _what, _direction, _outer, _inner)


@inline
def similarity_to_sharers(t: Term, i: int, step: int) -> float:
    """The change by a step, or for a step of 0 the similarity itself."""
    overall = 0.0
    for j in out_ties(t.w, i):
        if in_degree(t.w, j) > 1:
            total = 0.0
            for h in in_ties(t.w, j):
                total += t.z.values[h] - t.z.values[i]
            gap = total / (in_degree(t.w, j) - 1)
            overall += approach(gap, step) * t.z.inverse_range if step else likeness(t, gap)
    return reduce(overall, out_degree(t.w, i), option(t, 0))


def similarity_change(t: Term, i: int, step: int) -> float:
    return similarity_to_sharers(t, i, step)


def similarity_statistic(t: Term, i: int) -> float:
    return similarity_to_sharers(t, i, 0)


for _name, _outer in (("avInSimDist2", True), ("totInSimDist2", False)):
    behaviour_effect(
        _name,
        f"The {AMOUNT[_outer]}, over i's alters j, of the similarity of i to the average of "
        f"{OTHERS[INCOMING]}, if there are any.",
        label=f"{AMOUNT[_outer]} similarity {THROUGH[INCOMING]} in {{0}}",
        arguments=(NETWORK,),
        interaction="ok",
        statistic=similarity_statistic,
        table=variant(_outer),
    )(similarity_change)


@inline
def geometric_behaviour(t: Term, i: int) -> float:
    lists, shift, total = candidates(t, option(t, 1)), t.z.mean * option(t, 0), 0.0
    for j in out_ties(t.w, i):
        for h in members(lists, j):
            t.marks[h] += h != i
    for j in out_ties(t.w, i):
        for h in members(lists, j):
            total += (t.z.values[h] + shift) * weights(t)[t.marks[h]]
            t.marks[h] = 0
    return total


def geometric_change(t: Term, i: int, step: int) -> float:
    return step * geometric_behaviour(t, i)


def geometric_statistic(t: Term, i: int) -> float:
    return (t.z.values[i] + t.z.mean * option(t, 0)) * geometric_behaviour(t, i)


def declare_geometric(name: str, what: int, direction: int) -> None:
    behaviour_effect(
        name,
        "z times the total behaviour of the other actors h, each weighted by the geometric worth "
        f"of the number of j with {('i→j→h', 'i→j←h')[direction]}."
        + " No behaviour is centred."
        * (what == RAW),
        label=f"geometrically weighted alter {THROUGH[direction]} in {{0}}"
        + ", not centred" * (what == RAW),
        arguments=(NETWORK_FOR[direction],),
        interaction="ok",
        statistic=geometric_statistic,
        **GEOMETRIC | {"table": variant(what, direction, then=geometric_weights)},
    )(geometric_change)


declare_geometric("totGwdspFFAlt", CENTRED, OUTGOING)
declare_geometric("totGwdspFBAlt", CENTRED, INCOMING)
declare_geometric("totGwdspFFAlt_nc", RAW, OUTGOING)
declare_geometric("totGwdspFBAlt_nc", RAW, INCOMING)
