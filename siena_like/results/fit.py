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
    from siena_like.results.interpretation.importance import Importance
    from siena_like.results.interpretation.scenarios import Scenarios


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
        """The log-likelihood; NaN for saom, which has none, and for ml, which has `lr_test`."""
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
        """Test terms without estimating them, with one-step estimates (saom, ml, pseudo, logit).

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
        """Test that the effects are equal in every "period" or "group" (saom, ml, pseudo, logit).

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

        `statistic` is "indegree", "outdegree", "triad_census", "geodesic" or "behaviour"; for a
        network and a second `variable`, "mixed_triad_census", "dyadic", "ego_alter" or
        "autocorrelation"; or a function of their states, with networks as `output`. `join` sums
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

    def scenarios(
        self,
        scenarios: Mapping[str, Mapping[str, Any]],
        outcome: Callable[[Mapping[str, Any]], Any] | None = None,
        *,
        n: int = 1000,
        draws: int = 200,
        waves: int | None = None,
        chained: bool = True,
        output: str = "array",
        alpha: float = 0.05,
        seed: int | None = None,
        executor: Any = None,
    ) -> Scenarios:
        """Compare the expected outcomes of the fitted model and of changes to it.

        scenarios: for each name the `params` or `data`, or both, that `simulate` takes
        outcome: a function from the networks and attributes at a wave, by name, to a number or to
            a mapping of numbers; by default the mean degrees and the mean behaviours
        n: simulations of each scenario at the estimates; as many again give the intervals
        draws: from the parameters' uncertainty. With 0 the intervals hold Monte Carlo error only
        waves, chained, output, executor: as for `simulate`
        alpha: the intervals have level 1 - alpha
        seed: without one a call repeats its result
        """
        from siena_like.results.interpretation.scenarios import compare

        wishes = {"n": n, "draws": draws, "alpha": alpha, "seed": seed, "executor": executor}
        return compare(self, scenarios, outcome, waves, chained, output, **wishes)

    def marginal_effects(
        self,
        terms: str | Sequence[str] | None = None,
        variable: str | None = None,
        *,
        outcome: str | None = None,
        contrast: Any = None,
        ratio: bool = False,
        by: str | Sequence[str] | None = None,
        at: str = "waves",
        n: int = 200,
        draws: int | None = None,
        alpha: float = 0.05,
        seed: int | None = None,
    ) -> pd.DataFrame:
        """The average effect of each statistic on a probability in one ministep.

        terms: effects of the model; "a:b" asks for a second difference. By default all effects
            and interactions of `variable`, or of every dependent variable
        outcome: "tie" (it is there afterwards; the default for a network), "change", "up" (a new
            tie or a step up; the default for a behaviour) or "down"
        contrast: a step, a pair (from, to), or a mapping from effects to these. By default 1, or
            from lowest to highest for a statistic whose range is 1 or less
        ratio: average the ratios of the probabilities, not their differences
        by: "period", "group", "actor", an attribute, "alter(attribute)" or an effect; or a list
        at: "waves" for the observed starts of the periods, or "paths" for `n` simulations of them
        draws: of the parameters, for intervals of level 1 - alpha; 1000, or 200 along paths
        seed: without one a call repeats its result
        """
        from siena_like.results.interpretation.margins.table import marginal_effects

        wishes = {"outcome": outcome, "contrast": contrast, "ratio": ratio, "by": by, "at": at}
        return marginal_effects(self, terms, variable, n, draws, alpha, seed, **wishes)

    def plot_marginal_effects(
        self,
        terms: Any = None,
        variable: str | None = None,
        *,
        ax: Axes | None = None,
        **options: Any,
    ) -> Figure:
        """Draw a table from `marginal_effects`, or the one for `terms`, `variable` and `options`.

        `ax` takes a plot that has one panel.
        """
        from siena_like.results.interpretation.margins.plot import plot_margins

        if not isinstance(terms, pd.DataFrame) or options or variable:
            terms = self.marginal_effects(terms, variable, **options)
        return plot_margins(terms, ax)

    def importance(
        self,
        variable: str | None = None,
        *,
        at: str = "waves",
        as_rsiena: bool = True,
        n: int = 100,
        seed: int | None = None,
    ) -> Importance:
        """The relative importance of the effects for actors' choices, and how certain those are.

        variable: one dependent variable; by default all
        at: "waves" for the observed starts of the periods, or "paths" for `n` simulations of them
        as_rsiena: at waves, treat missing values and restrictions as `sienaRI` does. If False,
            the choices are those with which the model's simulations begin
        seed: without one a call repeats its result
        """
        from siena_like.results.interpretation.importance import importance

        return importance(self, variable, at, as_rsiena, n, seed)

    def impute(self, m: int = 20, *, seed: int | None = None) -> list[Any]:
        """`m` copies of the data, with the dependent variables' missing values drawn anew in each.

        A copy is a Panel, or a list with one for each group. Fit each, and give the fits to
        `siena_like.pool`. The same `seed` gives the same copies.
        """
        from siena_like.estimators.imputation.panels import impute

        return impute(self, m, seed)

    def chains(self, n: int = 1, *, seed: int | None = None) -> pd.DataFrame:
        """Sequences of ministeps that lead from each wave to the next, drawn given both.

        Parameters
        ----------
        n : int
            The number of sequences for each period. They are nearly independent.
        seed : int, optional
            Makes them repeatable.

        Returns
        -------
        DataFrame
            A row for each ministep: chain, group, period, time (from 0 to 1), variable, ego, alter
            and change (1, -1, or 0 for a chance that ego lets pass).
        """
        from siena_like.results.interpretation.chains import ministep_table

        return ministep_table(self, n, seed)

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

    def group_effects(self, alpha: float = 0.05) -> pd.DataFrame:
        """Each group's own value of each term in `random=` (bayes).

        The estimate is the posterior mean, and the interval has probability 1 - `alpha`.
        """
        from siena_like.results.reporting.posterior import group_effects

        return group_effects(self.estimate, alpha)

    def to_arviz(self) -> Any:
        """The draws for ArviZ: a variable for each parameter, and the groups' effects (bayes)."""
        from siena_like.results.reporting.posterior import to_arviz

        return to_arviz(self.estimate)

    def plot_trace(self, terms: str | Sequence[str] | None = None) -> Figure:
        """The chains of these `terms`; by default of all but the rates of many periods (bayes)."""
        from siena_like.results.reporting.posterior import plot_trace

        return plot_trace(self.estimate, terms)

    def plot_groups(
        self, terms: str | Sequence[str] | None = None, *, alpha: float = 0.05
    ) -> Figure:
        """The groups' values of `terms` and their mean, with 1 - `alpha` intervals (bayes)."""
        from siena_like.results.reporting.posterior import plot_groups

        return plot_groups(self.estimate, terms, alpha)

    def selection_table(
        self,
        attribute: str,
        variable: str | None = None,
        *,
        levels: Sequence[Any] | None = None,
        group: int = 1,
        std_errors: bool = False,
        intervals: bool = False,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """What a tie adds to the evaluation function, by ego's and alter's value.

        attribute, levels: the attribute, and its values to show
        variable, group: the dependent network, and the group (from 1) whose means are used
        std_errors: give these in place of the values
        intervals: give a row for each cell, with its interval of level 1 - alpha
        """
        from siena_like.results.interpretation.selection import selection_cells

        cells = selection_cells(self, attribute, variable, levels, group)
        return cells.table(std_errors, intervals, alpha)

    def influence_table(
        self,
        variable: str | None = None,
        network: str | None = None,
        *,
        degree: int = 1,
        group: int = 1,
        std_errors: bool = False,
        intervals: bool = False,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """The evaluation function of ego's behaviour, by that of its alters.

        variable, network, degree: the behaviour, the network of the alters, and their number
        group, std_errors, intervals, alpha: as for `selection_table`
        """
        from siena_like.results.interpretation.selection import influence_cells

        cells = influence_cells(self, variable, network, degree, group)
        return cells.table(std_errors, intervals, alpha)

    def plot_selection(
        self,
        attribute: str,
        variable: str | None = None,
        *,
        levels: Sequence[Any] | None = None,
        group: int = 1,
        alpha: float | None = 0.05,
        ax: Axes | None = None,
    ) -> Figure:
        """The selection table as a line for each value of ego, drawn in `ax` if given.

        attribute, variable, levels, group: as for `selection_table`
        alpha: for intervals of level 1 - alpha; None leaves them out
        """
        from siena_like.results.interpretation.selection import plot_cells, selection_cells

        cells = selection_cells(self, attribute, variable, levels, group)
        return plot_cells(cells, "contribution to the evaluation function", alpha, ax)

    def plot_influence(
        self,
        variable: str | None = None,
        network: str | None = None,
        *,
        degree: int = 1,
        group: int = 1,
        alpha: float | None = 0.05,
        ax: Axes | None = None,
    ) -> Figure:
        """The influence table as a line for each value of the alters, drawn in `ax` if given.

        variable, network, degree, group: as for `influence_table`
        alpha: for intervals of level 1 - alpha; None leaves them out
        """
        from siena_like.results.interpretation.selection import influence_cells, plot_cells

        cells = influence_cells(self, variable, network, degree, group)
        return plot_cells(cells, "evaluation function", alpha, ax)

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
