"""What the data cannot determine: found before the fit as errors, and after it as warnings."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import shortest_path

from siena_like.errors import EstimationError, ModelError
from siena_like.estimators.ctmc.dyads import ChainPeriod
from siena_like.estimators.ctmc.likelihood import Groups
from siena_like.estimators.ctmc.maximise import Maximum
from siena_like.estimators.ctmc.model import Chain
from siena_like.messages import some
from siena_like.numerics import Floats
from siena_like.numerics.rank import dependencies

# At this correlation, the sum of two estimates is three times as uncertain as their difference.
_HIGH_CORRELATION = 0.8
WIDE = 1.0  # standard error of the effect on a log rate of one standard deviation of a covariate


def check_counts(chain: Chain, periods: Sequence[ChainPeriod], counts: Floats) -> None:
    """Refuse counts [period, from, to] that the chain cannot explain or learn from."""
    name, states, total = chain.variable, chain.space.states, counts.sum(axis=0)
    if total.sum() == np.trace(total):
        raise EstimationError(
            f"'{name}' has no observed change between any two waves, so there are no rates to "
            "estimate. Check that the waves are not the same data, or missing."
        )
    allowed = np.zeros(total.shape)
    allowed[tuple(chain.moves.T)] = 1
    for k, i, j in np.argwhere((counts > 0) & np.isinf(shortest_path(allowed))):
        raise ModelError(
            f"In period {k + 1}, '{name}' goes from state {states[i]} to {states[j]} in "
            f"{counts[k, i, j]:.0f} dyads, such as {_example(periods[k], i, j)}, but no sequence "
            "of the allowed transitions leads there. Add to transitions=, or mark them missing."
        )
    for i in np.flatnonzero((total.sum(axis=0) + total.sum(axis=1) == 0) & allowed.any(axis=1)):
        raise EstimationError(
            f"No dyad of '{name}' is ever observed in state {states[i]}, so the rates into and out "
            "of it cannot be estimated. Leave it out of states=."
        )


def _example(period: ChainPeriod, start: int, end: int) -> str:
    network = period.network
    return next(
        some([network.senders[dyads.senders[row]], network.receivers[dyads.receivers[row]]])
        for dyads in period.dyads()
        for row in np.flatnonzero((dyads.starts == start) & (dyads.ends == end))
    ).join("()")


def check_design(chain: Chain, gram: Floats) -> None:
    """Refuse terms that are constant or collinear in these data."""
    # The baseline goes first, so that the term found last is one that the user can drop.
    order = np.roll(np.arange(len(gram)), len(chain.baseline_labels))
    order = order[np.isnan(chain.fixed[order])]
    dependent = dependencies(gram[np.ix_(order, order)], 1e-12)
    if not dependent:
        return
    *others, last = (chain.labels[p] for p in order[[*dependent[min(dependent)], min(dependent)]])
    if last in chain.baseline_labels:
        raise EstimationError(f"No observed dyad bears on {last}. Use baseline='common'.")
    named = dict.fromkeys("the baseline" if o in chain.baseline_labels else o for o in others)
    cause = f"collinear with {', '.join(named)}" if named else "zero for every dyad"
    raise EstimationError(f"In these data {last} is {cause}, so it has no estimate. Drop it.")


def runaways(chain: Chain, maximum: Maximum) -> tuple[list[str], bool]:
    """Name what ran off to zero or infinity, and say whether the other estimates stand.

    They do when only baseline rates went to zero, which is a maximum on the boundary.
    """
    labels, drift = np.array(chain.labels), maximum.drift
    is_rate = np.isin(labels, chain.baseline_labels)
    vanished = is_rate & (drift < 0)
    sound = maximum.settled and bool((vanished | (drift == 0)).all())
    findings = [
        (vanished, "Rates run off to zero: {}."),
        (
            is_rate & (drift > 0),
            "Rates run off to infinity: {}. The waves may be too far apart to keep a trace of the "
            "earlier state; merge states that change so fast.",
        ),
        (~is_rate & (drift < 0), "Effects run off to minus infinity: {}."),
        (~is_rate & (drift > 0), "Effects run off to infinity: {}."),
        (
            ~is_rate & (np.abs(drift) == 1),
            "Such an effect takes some dyads' rates to zero or infinity. Drop it, or share one "
            "coefficient over more transitions.",
        ),
        (np.isnan(drift), "The data do not determine {}: the likelihood is flat there."),
    ]
    lines = [text.format(", ".join(labels[which])) for which, text in findings if which.any()]
    if lines:
        lines.append("The values shown for those are where the search stopped.")
    if lines and sound:
        lines.append(
            "The other estimates are those of the model without these direct changes, which "
            "transitions= can leave out."
        )
    if not maximum.settled:
        lines.append("The search did not reach a maximum of the likelihood. Simplify the model.")
    return [" ".join(lines)] if lines else [], sound


def weak_identification(chain: Chain, groups: Sequence[Groups], covariance: Floats) -> list[str]:
    """Name terms whose effects on a transition and on its reverse are hard to tell apart.

    Waves far apart show which state a tie favours, which is the difference of the two effects, but
    little of how fast it moves, which is their sum.
    """
    terms, moves = chain.terms, chain.space.transitions
    values = np.concatenate([part.values for part in groups])
    weights = np.concatenate([part.counts.sum(axis=1) for part in groups])
    spread = np.sqrt(weights @ (values - weights @ values / weights.sum()) ** 2 / weights.sum())
    alone = [
        (p, moves[t], terms.slots[part.slot][t], np.sign(part.weights[t]))
        for p, part in enumerate(terms.linear)
        if part.slot is not None and np.count_nonzero(part.weights) == 1
        for t in np.flatnonzero(part.weights)
    ]
    weak = []
    for (p, move, covariate, sign), (q, reverse, same, other_sign) in combinations(alone, 2):
        if move != reverse[::-1] or covariate != same:
            continue
        errors = np.sqrt(covariance[[p, q], [p, q]])
        correlation = covariance[p, q] / errors.prod()
        if (
            sign * other_sign * correlation > _HIGH_CORRELATION
            or errors.max() * spread[covariate] > WIDE
        ):
            weak.append(
                f"{terms.labels[p]} and {terms.labels[q]} (standard errors {errors[0]:.2f} and "
                f"{errors[1]:.2f}, correlation {correlation:.2f})"
            )
    if not weak:
        return []
    return [
        f"The data barely identify separate formation and dissolution effects: {'; '.join(weak)}. "
        "Interpret their difference, or use one plain term with constraint='symmetric'."
    ]
