"""The actors k who share choices i→h←k with ego in another network W, and what they do."""

from math import sqrt
from typing import Any

from siena_like.effects.declaration import (
    DIRECTED,
    NETWORK,
    NETWORKS,
    ONE_MODE,
    TWO_MODE,
    Argument,
    Depends,
    Setting,
    network_effect,
)
from siena_like.effects.kernel import Term, in_degree, in_ties, out_degree, out_ties
from siena_like.effects.network.dyadic_covariates import centred_value, period_mean
from siena_like.effects.network.paths import add_steps
from siena_like.effects.network.tables import ONE_OR_TWO, counts, counts_or_roots, mean_outdegree
from siena_like.native import inline
from siena_like.native.loops import first
from siena_like.numerics import Floats

# Places in the table. The first holds what `centred_value` needs.
_BY_EGO, _BY_OTHER, _ROOTED, _AVERAGED, _ONLY_COUNTED, _MEAN_DEGREE = range(1, 7)
_NOTHING = 1e-9  # centred weights that cancel leave this much at most
SHARED = "the number of h with i→h←k in W (its root if p = 2)"
ROOT: dict[str, Any] = {"parameter": 1, "parameter_rule": ONE_OR_TWO}


def choices(averaged: bool = False, only_counted: bool = False, weighted: bool = False) -> Any:
    def table(setting: Setting) -> list[float]:
        p = setting.parameter
        if weighted:
            return [*period_mean(setting), p % 3 != 2, p % 3 != 1, p >= 4, averaged]
        return [0, False, False, p == 2, averaged, only_counted, *mean_outdegree(setting)]

    return table


@inline
def list_like_minded(t: Term, i: int) -> tuple[int, float]:
    """List them, with their weights in `work`. Returns their number, and what to divide by."""
    count, total = 0, 0.0
    for h in out_ties(t.w, i):
        own = centred_value(t, i, h, True) if t.table[_BY_EGO] else 1.0
        for k in in_ties(t.w, h):
            if k != i:
                t.listed[count] = k
                count += 1 - t.marks[k]
                t.marks[k] = 1
                t.work[k] += own * (centred_value(t, k, h, True) if t.table[_BY_OTHER] else 1.0)
    for k in first(t.listed, count):
        t.marks[k] = 0
        if t.table[_ROOTED]:
            t.work[k] = sqrt(t.work[k])
        total += t.work[k]
    return count, total if t.table[_AVERAGED] and abs(total) > _NOTHING else 1.0


def outdegrees_of_like_minded(t: Term, i: int, j: int, tie: int) -> float:
    (count, divisor), total = list_like_minded(t, i), 0.0
    for k in first(t.listed, count):
        total += t.work[k] * (out_degree(t.x, k) - t.table[_MEAN_DEGREE])
        t.work[k] = 0.0
    if t.table[_ONLY_COUNTED]:
        return sqrt(count) if t.p == 2 else count
    return total / divisor


def around_ego(name: str, definition: str, **details: Any) -> None:
    details = {"interaction": "dyadic", "depends": Depends.AROUND_EGO, **ROOT, **details}
    network_effect(name, f"For each tie, {definition}", **details)(outdegrees_of_like_minded)


around_ego(
    "nDist2ActIntn",
    "the number of other actors k with some i→h←k in W; its root if p = 2.",
    label="actors who share a {0} choice with ego",
    kinds=NETWORKS,
    arguments=(NETWORK,),
    interaction="ego",
    table=choices(only_counted=True),
)
for _name, _word, _one_mode in (
    ("outOutDist2ActIntn", "total", ONE_MODE),
    ("avAlt.2M.tot", "mean", DIRECTED),
):
    for _kinds, _others in ((ONE_MODE, _one_mode), (TWO_MODE, NETWORKS)):
        around_ego(
            _name,
            f"the {_word} over the other actors k of their outdegree less the mean outdegree, "
            f"weighted by {SHARED}.",
            label=_word + " outdegree of those who share {0} choices",
            kinds=_kinds,
            arguments=(Argument("network", kinds=_others),),
            table=choices(averaged=_word == "mean"),
        )


def never_negative_under_root(values: Floats, p: float) -> str | None:
    if p >= 4 and values.min() < 0:
        return "values that are not negative at p = 4, 5 or 6, and so centered=False"
    return None


WEIGHTED: dict[str, Any] = {
    "arguments": (
        Argument("network", itself=TWO_MODE),
        Argument("dyadic", "network receivers", rule=never_negative_under_root),
    ),
    "parameter": 1,
    "parameter_rule": (lambda p: p in range(1, 7), "a whole number from 1 to 6"),
}
BY_COVARIATE = (
    "each h counts as the centred w(i, h) if p = 1, w(k, h) if p = 2, or their product if p = 3; "
    "p = 4, 5 and 6 take the roots of these sums"
)
NEAR: dict[str, Any] = {"kinds": NETWORKS, "depends": Depends.NEIGHBOURHOOD}


@network_effect(
    "avAltU.2M.tie",
    f"As avAlt.2M.tie, but {BY_COVARIATE}.",
    label="share choosing alter among those who share {0} choices, weighted by {1}",
    table=choices(averaged=True, weighted=True),
    **WEIGHTED,
    **NEAR,
)
@network_effect(
    "sharedToU",
    f"Over the other senders k to j, the h with i→h←k in W, where {BY_COVARIATE}.",
    label="shared {0} weighted by {1} leading to agreement",
    table=choices(weighted=True),
    **WEIGHTED,
    **NEAR,
)
@network_effect(
    "avAlt.2M.tie",
    f"The share of the other actors k who send a tie to j, weighted by {SHARED}.",
    label="share choosing alter among those who share {0} choices",
    arguments=(NETWORK,),
    table=choices(averaged=True),
    **ROOT,
    **NEAR,
)
def ties_of_like_minded(t: Term, i: int) -> None:
    count, divisor = list_like_minded(t, i)
    for k in first(t.listed, count):
        add_steps(t, t.x.outgoing, k, t.work[k] / divisor)
        t.work[k] = 0.0


def indegree_weights(setting: Setting) -> Floats:
    return 1 / (counts(setting) + 1) if setting.parameter == -1 else counts_or_roots(setting)


@network_effect(
    "from.w.ind",
    "Over the h with i→h←j in the first network, their indegree in the second; its root if p = 2; "
    "1 / (indegree + 1) if p = -1. The two may be the same, or the dependent network.",
    label="agreement in {0} weighted by {1} indegree",
    kinds=ONE_MODE,
    arguments=(Argument("network", itself=ONE_MODE),) * 2,
    depends=Depends.NEIGHBOURHOOD,
    interaction="dyadic",
    parameter=1,
    parameter_rule=(lambda p: p in (-1, 1, 2), "1, 2 or -1"),
    table=indegree_weights,
)
def agreement_by_indegree(t: Term, i: int) -> None:
    for h in out_ties(t.w, i):
        add_steps(t, t.w.incoming, h, t.table[in_degree(t.w2, h)])
