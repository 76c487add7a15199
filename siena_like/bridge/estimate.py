"""What RSiena found as an `Estimate`, whether it ran now, was recorded or was saved from R."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from siena_like.estimators.estimate import Arrays, Estimate, Info, Name
from siena_like.estimators.methods import RSIENA


def rsiena_estimate(
    names: Sequence[Name],
    values: ArrayLike,
    covariance: ArrayLike,
    fixed: ArrayLike,
    notes: Iterable[str],
    info: Info,
    arrays: Arrays,
    gave_up: ArrayLike = False,
) -> Estimate:
    """Convergence is by the rule of RSiena's manual. `gave_up` marks what RSiena itself fixed."""
    fixed, matrix = np.array(fixed, bool), np.array(covariance, float)
    stuck = np.array(gave_up, bool) & ~fixed
    matrix[fixed | stuck] = matrix[:, fixed | stuck] = np.nan
    if "t_ratios" in arrays:
        arrays["t_ratios"][fixed] = np.nan
    variables, terms = zip(*names, strict=True)
    failures = [
        f"RSiena could not estimate {terms[k]}, and fixed it." for k in np.flatnonzero(stuck)
    ]
    close = info["convergence_ratio"] < 0.25 and info.get("max_t_ratio", 0.0) < 0.1
    found = np.array(values, float), matrix, fixed, bool(close and not failures)
    return Estimate(RSIENA, variables, terms, *found, (*notes, *failures), info, arrays)


def recorded_note(version: str) -> str:
    return f"Recorded answer of RSiena {version}; R did not fit this model now."
