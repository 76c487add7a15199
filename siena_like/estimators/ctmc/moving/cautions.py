"""Names the parameters of a moving fit that the data say too little about."""

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.ctmc.checks import WIDE
from siena_like.estimators.ctmc.model import Chain
from siena_like.estimators.ctmc.moving.model import TransitionModel
from siena_like.messages import listed
from siena_like.numerics import Floats

# At this correlation, the sum of two estimates is six times as uncertain as their difference.
_INSEPARABLE = 0.95


def at_zero(model: TransitionModel, held: NDArray[np.bool_]) -> list[str]:
    """The warning for rates that are held at zero, and the terms that act only with them."""
    if not held.any():
        return []
    names = np.array(model.names)
    text = f"Rates run off to zero: {', '.join(names[held & model.is_rate])}."
    if (idle := held & ~model.is_rate).any():
        text += f" That leaves nothing for {', '.join(names[idle])} to act on."
    return [
        f"{text} The values shown for those are no estimates. The other estimates are those of the "
        "model without these direct changes, which transitions= can leave out."
    ]


def barely_identified(model: TransitionModel, covariance: Floats) -> list[str]:
    """Parameters that leave a typical log rate uncertain by more than `WIDE`."""
    known = np.nan_to_num(covariance)
    errors = np.sqrt(np.maximum(np.diagonal(known), 0))
    wide = errors * model.spreads > WIDE
    for k in np.flatnonzero(model.is_rate & (errors > WIDE)):
        # A log rate counts with the covariates at their means, which may be far from zero.
        typical = model.means[model.means[:, k].argmax()] * ~model.is_rate
        typical[k] = 1.0
        wide[k] = typical @ known @ typical > WIDE**2
    if not wide.any():
        return []
    return [
        f"The data barely identify {listed(np.array(model.names)[wide].tolist())}: a standard "
        "error there multiplies a typical rate by more than 2.7. Such a change may be too rare, or "
        "too fast for the waves. Share coefficients over more transitions, or allow fewer."
    ]


def anchor_against_pull(chain: Chain, values: Floats, covariance: Floats) -> list[str]:
    """Waves far apart show which state a covariate favours, and little of how it acts on speed."""
    labels, found = chain.terms.labels, []
    for a, label in enumerate(labels):
        twin = label.replace("anchor(", "pull(")
        if twin == label or twin not in labels:
            continue
        p = labels.index(twin)
        (anchor, both), (_, pull) = covariance[np.ix_([a, p], [a, p])]
        if both > _INSEPARABLE * np.sqrt(anchor * pull):
            found.append(
                f"The data barely tell {label} from {twin} (correlation "
                f"{both / np.sqrt(anchor * pull):.3f}). Interpret pull less anchor: "
                f"{values[p] - values[a]:.3g}, with standard error "
                f"{np.sqrt(max(anchor + pull - 2 * both, 0)):.2g}."
            )
    return found
