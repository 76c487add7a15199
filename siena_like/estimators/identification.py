"""Names the terms that the data cannot determine."""

from collections.abc import Sequence

import numpy as np

from siena_like.errors import EstimationError
from siena_like.messages import listed
from siena_like.numerics import Floats
from siena_like.numerics.rank import dependencies


def require_independent(gram: Floats, names: Sequence[str], where: str = "") -> None:
    """Refuse columns that are not finite, all zero or collinear."""
    broken = [name for name, total in zip(names, np.diag(gram), strict=True) if not total < np.inf]
    if broken:
        raise EstimationError(
            f"The values of {listed(broken)}{where} are not all finite. Check the attributes and "
            "their transforms."
        )
    problems = [
        f"{listed(names[c] for c in (*others, k))} are collinear"
        if others
        else f"'{names[k]}' is zero for every dyad"
        for k, others in dependencies(gram).items()
    ]
    if problems:
        raise EstimationError(
            f"The data cannot determine every term{where}: {'; '.join(problems)}. Remove a term, "
            "or give it a value with fix(). An attribute that never varies has no effect to "
            "estimate."
        )


def runaways(step: Floats, scales: Floats, least: float = 0.01) -> list[int]:
    """The coefficients that take part in a step towards infinity, the largest part first."""
    parts = np.abs(step * scales)
    return [int(k) for k in np.argsort(-parts, kind="stable") if parts[k] > least * parts.max()]


def separation(names: Sequence[str], advice: str, where: str = "") -> EstimationError:
    """The error for terms whose estimates run off to infinity."""
    verb = "predicts" if len(names) == 1 else "together predict"
    return EstimationError(
        f"Separation{where}: {listed(names)} {verb} some outcomes perfectly, so there is no "
        f"finite estimate. {advice}"
    )
