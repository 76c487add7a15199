"""The relations between two networks that simulations keep to."""

from collections.abc import Sequence
from itertools import permutations

from siena_like.data.panel import Panel
from siena_like.data.rules.networks import outside
from siena_like.errors import DataError

Relation = tuple[str, str, str]

WORDS = {
    "higher": "'{0}' has every tie of '{1}'",
    "disjoint": "no dyad has a tie in both '{0}' and '{1}'",
    "at least one": "every dyad has a tie in '{0}' or '{1}'",
}
# For each relation: the (own, other) values at which the first network's tie is held, then the
# second's.
HELD = {"higher": ((1, 1), (0, 0)), "disjoint": ((0, 1), (0, 1)), "at least one": ((1, 0), (1, 0))}


def common_constraints(
    panels: Sequence[Panel], names: Sequence[str], by_hand: bool = True
) -> list[Relation]:
    """The relations among these networks that all groups show, changed by those set `by_hand`."""
    found = [tie_constraints(panel, names) for panel in panels]
    common = [relation for relation in found[0] if all(relation in each for each in found)]
    if not by_hand:
        return common
    chosen: dict[Relation, bool] = {}
    for kind, a, b, holds in (entry for panel in panels for entry in panel.constraints):
        if a in names and b in names:
            a, b = (a, b) if kind == "higher" else sorted((a, b), key=names.index)
            if chosen.setdefault((kind, a, b), holds) != holds:
                raise DataError(f"The constraint that {WORDS[kind].format(a, b)} is on and off.")
    return [relation for relation, holds in (dict.fromkeys(common, True) | chosen).items() if holds]


def tie_constraints(panel: Panel, names: Sequence[str]) -> list[Relation]:
    """The relations between networks that hold at every wave, and that RSiena's simulations keep.

    ("higher", a, b): a has every tie of b. ("disjoint", a, b): no dyad has both. ("at least
    one", a, b): every dyad has one or both. The last two are listed once for a pair.
    """
    found = []
    for a, b in permutations(names, 2):
        first, second = panel._all_networks[a], panel._all_networks[b]
        if first.kind != second.kind or panel._sides(a) != panel._sides(b):
            continue
        higher = disjoint = covering = True
        for x, y in zip(first.waves, second.waves, strict=True):
            unknown = x.missing | y.missing
            in_a, in_b = (outside(wave.values, unknown) > 0 for wave in (x, y))
            both = in_a.multiply(in_b).nnz
            dyads = first.shape[0] * (first.shape[1] - first.one_mode) - unknown.count()
            higher &= both == in_b.nnz
            disjoint &= both == 0
            # RSiena counts the empty diagonal as dyads with neither tie.
            covering &= not first.one_mode and in_a.nnz + in_b.nnz - both == dyads
        once = names.index(a) < names.index(b)
        holds = {"higher": higher, "disjoint": disjoint and once, "at least one": covering and once}
        found += [(relation, a, b) for relation, true in holds.items() if true]
    return found
