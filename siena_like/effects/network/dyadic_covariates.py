"""Effects of a dyadic covariate w. Only X, XRecip and toU centre it."""

from typing import Any

from siena_like.effects.declaration import (
    DYADIC,
    NETWORKS,
    ONE_MODE,
    ONE_MODE_NETWORK,
    Argument,
    Depends,
    Setting,
    network_effect,
)
from siena_like.effects.kernel import Term, add, contains, dyad_value, in_ties, out_ties
from siena_like.effects.network.paths import add_steps
from siena_like.native import inline


def period_mean(setting: Setting) -> list[float]:
    """What stands in for a missing value of a changing covariate while ties are chosen."""
    from siena_like.data.rules.variables import dyadic_covariate

    panels = list(setting.panels)
    name = next(name for name in setting.arguments if name in panels[0].dyadic)
    covariate = dyadic_covariate(panels, name)[setting.group]
    values, missing = covariate.values[setting.period], covariate.missing[setting.period]
    n, m = values.shape
    return [values.sum() / max(n * (m - missing.one_mode) - missing.count(), 1)]


COVARIATE: dict[str, Any] = {"arguments": (DYADIC,), "table": period_mean}
NEAR: dict[str, Any] = {**COVARIATE, "kinds": ONE_MODE, "depends": Depends.NEIGHBOURHOOD}


@inline
def centred_value(t: Term, i: int, j: int, choosing: bool) -> float:
    if not contains(t.d.missing, i, j):
        return dyad_value(t.d, i, j) - t.d.mean
    return t.table[0] - t.d.mean if choosing and t.d.changing else 0.0


def covariate_share(t: Term, i: int, j: int, tie: int) -> float:
    return centred_value(t, i, j, False)


@network_effect(
    "X",
    "The centred value of the dyadic covariate for the tie.",
    label="{0}",
    kinds=NETWORKS,
    depends=Depends.ATTRIBUTES,
    interaction="dyadic",
    tie_statistic=covariate_share,
    **COVARIATE,
)
def covariate(t: Term, i: int, j: int, tie: int) -> float:
    return centred_value(t, i, j, True)


def returned_share(t: Term, i: int) -> None:
    for j in in_ties(t.x, i):
        add(t, j, centred_value(t, i, j, False))


@network_effect(
    "XRecip",
    "The centred value of the dyadic covariate for the tie, if j→i.",
    label="{0} in reciprocity",
    interaction="dyadic",
    tie_statistic=returned_share,
    **NEAR,
)
def covariate_if_returned(t: Term, i: int) -> None:
    for j in in_ties(t.x, i):
        add(t, j, centred_value(t, i, j, True))


@inline
def fills_gaps(t: Term, choosing: bool) -> bool:
    return choosing and t.d.changing != 0 and not t.d.missing.empty


@inline
def count_steps(t: Term, i: int, forward: bool, choosing: bool) -> int:
    """The number of entries in row i, or in column i if not `forward`."""
    lists = t.d.graph.outgoing if forward else t.d.graph.incoming
    return t.d.graph.n if fills_gaps(t, choosing) else lists.degree[i]


@inline
def step(t: Term, i: int, k: int, forward: bool, choosing: bool) -> tuple[int, float]:
    """The actor and the value of entry k."""
    lists = t.d.graph.outgoing if forward else t.d.graph.incoming
    j = k if fills_gaps(t, choosing) else lists.members[lists.start[i] + k]
    sender, receiver = (i, j) if forward else (j, i)
    if i != j and fills_gaps(t, choosing) and contains(t.d.missing, sender, receiver):
        return j, t.table[0]
    return j, dyad_value(t.d, sender, receiver)


@inline
def add_values(t: Term, i: int, weight: float, forward: bool, choosing: bool) -> None:
    for k in range(count_steps(t, i, forward, choosing)):
        j, value = step(t, i, k, forward, choosing)
        add(t, j, weight * value)


def closure_of_two_values(name: str, path: str, first: bool, second: bool, label: str) -> None:
    def paths(choosing: bool) -> Any:
        def kernel(t: Term, i: int) -> None:
            for k in range(count_steps(t, i, first, choosing)):
                h, value = step(t, i, k, first, choosing)
                add_values(t, h, value, second, choosing)

        return kernel

    network_effect(
        name,
        f"For the tie to j, the sum over h of {path}.",
        label=label,
        interaction="dyadic",
        tie_statistic=paths(False),
        **NEAR,
    )(paths(True))


closure_of_two_values(
    "WWX", "w(i, h) w(h, j)", True, True, label="closure of two-paths in {0} (weighted)"
)
closure_of_two_values(
    "cyWWX", "w(j, h) w(h, i)", False, False, label="cyclic closure of {0} (weighted)"
)
closure_of_two_values(
    "InWWX", "w(h, i) w(h, j)", False, True, label="shared incoming {0} (weighted)"
)
closure_of_two_values(
    "OutWWX", "w(i, h) w(j, h)", True, False, label="shared outgoing {0} (weighted)"
)


def value_then_tie(choosing: bool) -> Any:
    def kernel(t: Term, i: int) -> None:
        for k in range(count_steps(t, i, True, choosing)):
            h, value = step(t, i, k, True, choosing)
            add_steps(t, t.x.outgoing, h, value)

    return kernel


network_effect(
    "WXX",
    "For the tie to j, the sum of w(i, h) over the h with h→j.",
    label="{0} leading to agreement (weighted)",
    interaction="dyadic",
    tie_statistic=value_then_tie(False),
    **NEAR,
)(value_then_tie(True))


def tie_then_value(forward: bool, backward: bool, choosing: bool = True) -> Any:
    def kernel(t: Term, i: int) -> None:
        for h in out_ties(t.x, i):
            if forward:
                add_values(t, h, 1.0, True, choosing)
            if backward:
                add_values(t, h, 1.0, False, choosing)

    return kernel


BETWEEN_ALTERS = {
    **NEAR,
    "kinds": NETWORKS,
    "arguments": (Argument("dyadic", "receivers"),),
    "tie_statistic": tie_then_value(True, False, choosing=False),
}
network_effect(
    "XWX",
    "The sum of w(h, j) over the pairs of i's alters.",
    label="{0} between alters",
    **BETWEEN_ALTERS,
)(tie_then_value(True, True))
network_effect(
    "XWX1",
    "For the tie to j, the sum of w(h, j) over i's alters.",
    label="{0} from other alters",
    **BETWEEN_ALTERS,
)(tie_then_value(True, False))
network_effect(
    "XWX2",
    "For the tie to j, the sum of w(j, h) over i's alters.",
    label="{0} to other alters",
    **BETWEEN_ALTERS,
)(tie_then_value(False, True))


def values_of_senders(t: Term, i: int) -> None:
    for h in in_ties(t.x, i):
        add_values(t, h, 1.0, True, False)


@network_effect(
    "XXW",
    "The sum of w(i, h) over the paths i→j→h. The change statistic adds the w(h, j) with h→i.",
    label="two-paths weighted by {0}",
    tie_statistic=values_of_senders,
    **NEAR,
)
def weighted_two_paths(t: Term, i: int) -> None:
    for h in in_ties(t.x, i):
        add_values(t, h, 1.0, True, True)
    for k in range(count_steps(t, i, True, True)):
        h, value = step(t, i, k, True, True)
        add_steps(t, t.x.incoming, h, value)


def weighted_tie_then_other(choosing: bool) -> Any:
    def kernel(t: Term, i: int) -> None:
        for h in out_ties(t.x, i):
            add_steps(t, t.w.outgoing, h, centred_value(t, i, h, choosing))

    return kernel


network_effect(
    "toU",
    "For the tie to j, the sum of the centred w(i, h) over the h with i→h, and h→j in W.",
    label="{0} ties from alters, weighted by {1}",
    interaction="dyadic",
    tie_statistic=weighted_tie_then_other(False),
    caution="takes its first step in the dependent network and its second in the other",
    **{**NEAR, "arguments": (ONE_MODE_NETWORK, DYADIC)},
)(weighted_tie_then_other(True))
