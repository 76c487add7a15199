"""The result of `siena_like.fit`."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from siena_like.estimators.fitted import Fitted
from siena_like.numerics import Floats
from siena_like.results.coefficients import coefficients, parameter_names
from siena_like.results.reporting.summary import summarise

if TYPE_CHECKING:
    from pathlib import Path

    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from siena_like.results.gof.result import GoodnessOfFit
    from siena_like.results.inference.heterogeneity import TimeTest
    from siena_like.results.inference.hypotheses import ChiSquareTest
    from siena_like.results.inference.scores import ScoreTest


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Fitted):
    """A fitted model, with the formulas, data and options that gave it.

    `data` is a list of panels or a history; it is None for a fit that was read from R.
    """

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

    @property
    def loglik(self) -> float:
        """The log-likelihood; NaN for a method that has none, such as saom."""
        return float(self.estimate.info.get("loglik", "nan"))

    @property
    def aic(self) -> float:
        """Akaike's information criterion; NaN if there is no likelihood."""
        return float(self.estimate.info.get("aic", "nan"))

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals of level 1 - alpha: normal, Student's if pooled, or of the posterior."""
        columns = coefficients(self.estimate, alpha)
        bounds = {"conf_low": columns.conf_low, "conf_high": columns.conf_high}
        return pd.DataFrame(bounds, index=self._index())

    def cov_params(self) -> pd.DataFrame:
        """The covariance matrix of the estimates."""
        return pd.DataFrame(self.estimate.covariance, self._index(), self._index(), copy=True)

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """A row for each parameter: estimate, standard error, z, p-value and interval."""
        labels = {"variable": list(self.estimate.variables), "term": list(self.estimate.terms)}
        columns = labels | coefficients(self.estimate, alpha)._asdict()
        if "df" in (arrays := self.estimate.arrays):
            columns |= {key: arrays[key].copy() for key in ("df", "missing_information")}
        return pd.DataFrame(columns, copy=False)

    def summary(self, alpha: float = 0.05, digits: int = 3) -> str:
        """The table of estimates, with convergence and the method's notes."""
        return summarise(self.estimate, self.formulas, alpha, digits).display()

    def wald_test(self, hypotheses: Any, values: Any = None) -> ChiSquareTest:
        """Test one hypothesis, or a list of them together.

        A hypothesis is a term (it is zero), an equation such as "egoX(a) = altX(a)", a mapping
        from term to weight, or a row of weights. `values` replaces the zeros on the right.
        """
        from siena_like.results.inference.hypotheses import wald_test

        return wald_test(self.estimate, hypotheses, values)

    def lr_test(self, other: Fit) -> ChiSquareTest:
        """The likelihood-ratio test of this and another fit, one nested in the other."""
        from siena_like.results.inference.hypotheses import likelihood_ratio_test

        return likelihood_ratio_test(self, other)

    def score_test(
        self,
        terms: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None,
        variable: str | None = None,
        *,
        n: int = 3000,
        seed: int | None = None,
    ) -> ScoreTest:
        """Test terms without estimating them, and give one-step estimates (saom, pseudo, logit).

        `terms` are added to the formula of `variable`; a mapping adds to several formulas. By
        default the model's fixed terms are tested. A saom test runs `n` simulations.
        """
        from siena_like.results.inference.scores import score_test

        return score_test(self, terms, variable, n, seed)

    def time_test(
        self,
        terms: str | Sequence[str] | None = None,
        *,
        by: str = "period",
        n: int | None = None,
        seed: int | None = None,
    ) -> TimeTest:
        """Test that the effects are equal in every "period" or "group" (saom, pseudo, logit).

        A saom fit's own simulations are used, unless `n` or `seed` asks for new ones.
        """
        from siena_like.results.inference.heterogeneity import time_test

        return time_test(self, terms, by, n, seed)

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
        the states that count as a tie. Without a seed, a simulated fit repeats its own.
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
        self,
        n: int = 1,
        *,
        seed: int | None = None,
        output: str = "array",
        params: Any = None,
        data: Any = None,
        waves: int | None = None,
        chained: bool | None = None,
        uncertainty: bool | None = None,
        executor: Any = None,
    ) -> list[Any]:
        """Simulate each period from its observed start: `result[run][variable][period]`.

        `output` is "array", "sparse" or "networkx" for the form of the networks, or "panel" for a
        Panel from each run (a list of them for groups). The rest is for actor-oriented fits:

        params: other values for some parameters, such as {"recip": 0}
        data: another Panel, or a mapping that replaces some variables of the fit's own
        waves: the number of waves, which may go past the last observed one
        chained: start each period where the simulation of the one before ended
        uncertainty: give each run its own draw of the parameters
        """
        from siena_like.results.simulations import simulate_fit

        wishes = {"params": params, "data": data, "waves": waves, "chained": chained}
        return simulate_fit(
            self, n, seed, output, uncertainty=uncertainty, executor=executor, **wishes
        )

    def predict(self) -> pd.DataFrame:
        """The probability of each dyad's state at the end of each period (logit and ctmc)."""
        from siena_like.results.simulations import predict

        return predict(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit, with its data, to a file that `siena_like.load` reads."""
        from siena_like.results.storage import save

        save(self, path)

    def to_r(self, folder: str | os.PathLike[str]) -> Path:
        """Write the data and a script that fits this model in RSiena; return the script's path."""
        from siena_like.bridge.script import export

        return export(self, folder)

    def selection_table(
        self,
        attribute: str,
        variable: str | None = None,
        *,
        levels: Sequence[Any] | None = None,
        group: int = 1,
        std_errors: bool = False,
    ) -> pd.DataFrame:
        """What a tie adds to the evaluation function, by ego's and alter's value."""
        from siena_like.results.interpretation.selection import selection_table

        return selection_table(self, attribute, variable, levels, group, std_errors)

    def influence_table(
        self,
        variable: str | None = None,
        network: str | None = None,
        *,
        degree: int = 1,
        group: int = 1,
        std_errors: bool = False,
    ) -> pd.DataFrame:
        """The evaluation function of ego's behaviour, by that of its alters."""
        from siena_like.results.interpretation.selection import influence_table

        return influence_table(self, variable, network, degree, group, std_errors)

    def plot_selection(
        self,
        attribute: str,
        variable: str | None = None,
        *,
        levels: Sequence[Any] | None = None,
        group: int = 1,
        ax: Axes | None = None,
    ) -> Figure:
        """The selection table as a line for each value of ego."""
        from siena_like.results.interpretation.selection import plot_table

        table = self.selection_table(attribute, variable, levels=levels, group=group)
        return plot_table(table, "contribution to the evaluation function", ax)

    def plot_influence(
        self,
        variable: str | None = None,
        network: str | None = None,
        *,
        degree: int = 1,
        group: int = 1,
        ax: Axes | None = None,
    ) -> Figure:
        """The influence table as a line for each value of the alters."""
        from siena_like.results.interpretation.selection import plot_table

        table = self.influence_table(variable, network, degree=degree, group=group)
        return plot_table(table, "evaluation function", ax)

    def smooths(
        self, term: str | None = None, *, at: ArrayLike | None = None, alpha: float = 0.05
    ) -> pd.DataFrame:
        """The fitted curves and random effects, with pointwise confidence bands."""
        from siena_like.results.interpretation.smooths import smooths

        return smooths(self, term, at=at, alpha=alpha)

    def smooth_table(self) -> pd.DataFrame:
        """A row for each smooth or random effect, with its effective degrees of freedom."""
        from siena_like.results.interpretation.smooths import smooth_table

        return smooth_table(self)

    def plot_smooths(
        self, terms: str | Sequence[str] | None = None, *, alpha: float = 0.05
    ) -> Figure:
        """A panel for each curve and each random effect."""
        from siena_like.results.interpretation.smooths import plot_smooths

        return plot_smooths(self, terms, alpha=alpha)

    def transition_probabilities(self, time: float | None = None) -> pd.DataFrame:
        """The mean probability of each state after a period, or after `time` (ctmc)."""
        from siena_like.results.interpretation.transitions import transition_probabilities

        return transition_probabilities(self, time)

    def transition_rates(self, alpha: float = 0.05) -> pd.DataFrame:
        """The mean rate of each transition (ctmc)."""
        from siena_like.results.interpretation.transitions import transition_rates

        return transition_rates(self, alpha=alpha)

    def sojourn_times(self, alpha: float = 0.05) -> pd.DataFrame:
        """The mean time until a dyad leaves each state (ctmc)."""
        from siena_like.results.interpretation.transitions import sojourn_times

        return sojourn_times(self, alpha=alpha)

    def transition_counts(self) -> pd.DataFrame:
        """Observed and expected numbers of dyads by start and end state (ctmc)."""
        from siena_like.results.interpretation.transitions import transition_counts

        return transition_counts(self)

    def plot_transitions(self) -> Figure:
        """Observed against expected numbers of each transition (ctmc)."""
        from siena_like.results.interpretation.transitions import plot_transitions

        return plot_transitions(self)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return summarise(self.estimate, self.formulas, 0.05, 3).html()

    def _index(self) -> pd.Index:
        return pd.Index(parameter_names(self.estimate), name="term")

    def _series(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, index=self._index(), name=name)


def load(path: str | os.PathLike[str]) -> Fit:
    """Read a fit that `fit.save` wrote, with its data. No code in the file can run.

    An rds or RData file gives the `sienaFit` that it holds, without data.
    """
    from siena_like.results.storage import read

    return Fit(**vars(read(path)))


def pool(fits: Any, *, name: str | None = None) -> Fit:
    """Combine fits of one model to imputed data sets, by Rubin's rules.

    `fits` is a list of fits or of their files, or an rds or RData file with a list of `sienaFit`
    objects; `name` picks one of several lists. The result holds no data.
    """
    from siena_like.results.inference.pooling import pool_fits

    return Fit(**vars(pool_fits(fits, name)))
