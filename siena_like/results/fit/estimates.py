"""A fit's parameters, as series and tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from siena_like.estimators.fitted import Fitted
from siena_like.numerics import Floats
from siena_like.results.coefficients import coefficients, parameter_names
from siena_like.results.fit import offers
from siena_like.results.reporting.summary import summarise

if TYPE_CHECKING:
    pass


class Estimates(Fitted):
    @property
    def converged(self) -> bool:
        """Whether the estimates may be reported."""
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

    @property
    @offers.only_if(offers.has_likelihood)
    def loglik(self) -> float:
        """The log-likelihood; NaN for saom, which has none, and for ml, which has `lr_test`."""
        return float(self.estimate.info.get("loglik", "nan"))

    @property
    @offers.only_if(offers.has_likelihood)
    def aic(self) -> float:
        """Akaike's information criterion; NaN if there is no likelihood."""
        return float(self.estimate.info.get("aic", "nan"))

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals: normal, Student's if the fit is pooled, or of the posterior.

        Parameters
        ----------
        alpha : float
            The intervals have level 1 - alpha.

        Returns
        -------
        DataFrame
            `conf_low` and `conf_high`, by term.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> low, high = fit.conf_int(0.1).loc["recip"]
        """
        columns = coefficients(self.estimate, alpha)
        bounds = {"conf_low": columns.conf_low, "conf_high": columns.conf_high}
        return pd.DataFrame(bounds, index=self._index())

    def cov_params(self) -> pd.DataFrame:
        """The covariance matrix of the estimates.

        Returns
        -------
        DataFrame
            With the terms as rows and columns.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> variance = fit.cov_params().loc["recip", "recip"]
        """
        return pd.DataFrame(self.estimate.covariance, self._index(), self._index(), copy=True)

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """The estimates as a table with a row for each parameter.

        Parameters
        ----------
        alpha : float
            The intervals have level 1 - alpha.

        Returns
        -------
        DataFrame
            variable, term, estimate, std_error, statistic, p_value, conf_low and conf_high.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> fit.tidy().query("p_value < 0.001 and estimate > 0")["term"].tolist()
        ['recip', 'sameX(gender)']
        """
        labels = {"variable": list(self.estimate.variables), "term": list(self.estimate.terms)}
        columns = labels | coefficients(self.estimate, alpha)._asdict()
        if "df" in (arrays := self.estimate.arrays):
            columns |= {key: arrays[key].copy() for key in ("df", "missing_information")}
        return pd.DataFrame(columns, copy=False)

    def summary(self, alpha: float = 0.05, digits: int = 3) -> str:
        """The table of estimates, with convergence and the method's notes.

        Parameters
        ----------
        alpha : float
            The intervals have level 1 - alpha.
        digits : int
            Decimal places.

        Returns
        -------
        str
            A notebook shows it as a table.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> fit.summary(digits=2).splitlines()[0]
        'Panel logistic approximation (logit)'
        """
        return summarise(self.estimate, self.formulas, alpha, digits).display()

    def _index(self) -> pd.Index:
        return pd.Index(parameter_names(self.estimate), name="term")

    def _series(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, index=self._index(), name=name)
