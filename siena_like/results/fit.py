"""The result of `siena_like.fit`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.estimators.estimate import Estimate
from siena_like.results.coefficients import coefficients, parameter_names
from siena_like.results.summary import summarise


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted model, with the formulas, data and options that gave it.

    `data` is a list of panels or a history; it is None for a fit that was read from R.
    """

    estimate: Estimate
    formulas: list[str]
    data: Any = None
    options: dict[str, Any] = field(default_factory=dict)
    seconds: float = 0.0

    @property
    def method(self) -> str:
        return self.estimate.method

    @property
    def converged(self) -> bool:
        return bool(self.estimate.converged)

    @property
    def params(self) -> pd.Series:
        """The estimates by term; by "variable: term" if there are several dependent variables."""
        return self._series(coefficients(self.estimate).estimate, "estimate")

    @property
    def bse(self) -> pd.Series:
        """The standard errors; NaN for a fixed parameter."""
        return self._series(coefficients(self.estimate).std_error, "std_error")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values of the tests against zero; NaN for rates and fixed parameters."""
        return self._series(coefficients(self.estimate).p_value, "p_value")

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Normal confidence intervals of level 1 - alpha."""
        columns = coefficients(self.estimate, alpha)
        bounds = {"conf_low": columns.conf_low, "conf_high": columns.conf_high}
        return pd.DataFrame(bounds, index=self._index())

    def cov_params(self) -> pd.DataFrame:
        """The covariance matrix of the estimates."""
        return pd.DataFrame(self.estimate.covariance, self._index(), self._index(), copy=True)

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """A row for each parameter: estimate, standard error, z, p-value and interval."""
        labels = {"variable": list(self.estimate.variables), "term": list(self.estimate.terms)}
        return pd.DataFrame(labels | coefficients(self.estimate, alpha)._asdict(), copy=False)

    def summary(self, alpha: float = 0.05, digits: int = 3) -> str:
        """The table of estimates, with convergence and the method's notes."""
        return summarise(self.estimate, self.formulas, alpha, digits).display()

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return summarise(self.estimate, self.formulas, 0.05, 3).html()

    def _index(self) -> pd.Index:
        return pd.Index(parameter_names(self.estimate), name="term")

    def _series(self, values: NDArray[np.float64], name: str) -> pd.Series:
        return pd.Series(values, index=self._index(), name=name)
