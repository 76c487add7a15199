"""What every estimator returns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.errors import DataError
from siena_like.numerics import Floats


@dataclass(frozen=True)
class Estimate:
    """Parameters with their covariance, and whatever else the method has to report.

    `info` holds JSON values and `arrays` numeric arrays, so that an estimate can be saved whole.
    A fixed parameter has NaN in its row and column of `covariance`.
    """

    method: str
    variables: tuple[str, ...]
    terms: tuple[str, ...]
    values: Floats
    covariance: Floats
    fixed: NDArray[np.bool_]
    converged: bool
    notes: tuple[str, ...] = ()
    info: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)

    def require_terms(self, variable: str, terms: Iterable[str]) -> None:
        """Check that the parameters of `variable` are those that its formula gives today."""
        own = [term for v, term in zip(self.variables, self.terms, strict=True) if v == variable]
        if own != (expected := list(terms)):
            raise DataError(
                f"This fit has the terms {own} for '{variable}', but its formula gives {expected}. "
                "Its file was changed after it was saved; fit the model again. To rename terms, "
                "use table(fit, labels=...)."
            )
