"""The result of `siena_like.fit`."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.estimators.estimate import Estimate
from siena_like.results.coefficients import coefficients, parameter_names
from siena_like.results.summary import summarise

if TYPE_CHECKING:
    from siena_like.results.gof.result import GoodnessOfFit
    from siena_like.results.hypotheses import ChiSquareTest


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

    def wald_test(self, hypotheses: Any, values: Any = None) -> ChiSquareTest:
        """Test one hypothesis, or a list of them together.

        A hypothesis is a term (it is zero), an equation such as "egoX(a) = altX(a)", a mapping
        from term to weight, or a row of weights. `values` replaces the zeros on the right.
        """
        from siena_like.results.hypotheses import wald_test

        return wald_test(self.estimate, hypotheses, values)

    def lr_test(self, other: Fit) -> ChiSquareTest:
        """The likelihood-ratio test of this and another fit, one nested in the other."""
        from siena_like.results.hypotheses import likelihood_ratio_test

        return likelihood_ratio_test(self, other)

    def gof(
        self,
        statistic: str | Callable[..., Any],
        variable: str | Sequence[str] | None = None,
        *,
        levels: Sequence[Any] | None = None,
        cumulative: bool = True,
        join: bool = True,
        periods: int | Sequence[int] | None = None,
        group: int | None = None,
        n: int = 1000,
        seed: int | None = None,
        directed: bool = False,
        ties: Sequence[Any] | None = None,
        output: str = "array",
    ) -> GoodnessOfFit:
        """Compare a statistic of the data with `n` simulations from this fit.

        `statistic` is "indegree", "outdegree", "triad_census", "geodesic", "behaviour", or a
        function of the state of each `variable`, with networks in the form `output`. `join` sums
        over the periods. `directed` makes geodesics follow the ties' direction, and `ties` lists
        the states that count as a tie. Without a seed, a saom fit's own simulations are repeated.
        """
        from siena_like.results.gof.run import goodness_of_fit

        return goodness_of_fit(
            self,
            statistic,
            variable,
            levels=levels,
            cumulative=cumulative,
            join=join,
            periods=periods,
            group=group,
            n=n,
            seed=seed,
            directed=directed,
            ties=ties,
            output=output,
        )

    def simulate(
        self, n: int = 1, *, seed: int | None = None, output: str = "array"
    ) -> list[dict[str, list[Any]]]:
        """Simulate each period from its observed start: `result[run][variable][period]`.

        `output` is the form of the networks: "array", "sparse" or "networkx".
        """
        from siena_like.results.simulations import convert, simulations

        fresh = int(np.random.default_rng().integers(2**31)) if seed is None else seed
        return convert(simulations(self, n, fresh), self.data, output)

    def predict(self) -> pd.DataFrame:
        """The probability of each dyad's state at the end of each period (logit and ctmc)."""
        from siena_like.results.simulations import predict

        return predict(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit, with its data, to a file that `siena_like.load` reads."""
        from siena_like.results.storage import save

        save(self, path)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return summarise(self.estimate, self.formulas, 0.05, 3).html()

    def _index(self) -> pd.Index:
        return pd.Index(parameter_names(self.estimate), name="term")

    def _series(self, values: NDArray[np.float64], name: str) -> pd.Series:
        return pd.Series(values, index=self._index(), name=name)
