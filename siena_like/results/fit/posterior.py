"""The draws of a Bayesian fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from siena_like.estimators.fitted import Fitted
from siena_like.results.fit import offers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Posterior(Fitted):
    @offers.only_if(offers.has_group_effects)
    def group_effects(self, alpha: float = 0.05) -> pd.DataFrame:
        """Each group's own value of each term in `random=` (bayes).

        Parameters
        ----------
        alpha : float
            The intervals have posterior probability 1 - alpha.

        Returns
        -------
        DataFrame
            A row for each group and term. The estimate is the posterior mean.

        Examples
        --------
        >>> import siena_like as sl
        >>> groups = [sl.datasets.load("classroom", waves=pair) for pair in ([1, 2], [2, 3])]
        >>> trial = {"chains": 2, "max_iterations": 200, "seed": 1}  # too short to converge
        >>> fit = sl.fit("y ~ recip", groups, "bayes", random="density", **trial)
        >>> len(fit.group_effects())
        2
        """
        from siena_like.results.reporting.posterior import group_effects

        return group_effects(self.estimate, alpha)

    @offers.only_if(offers.has_draws)
    def to_arviz(self) -> Any:
        """The draws, for ArviZ (bayes). It needs the extra `[arviz]`.

        Returns
        -------
        DataTree or InferenceData
            A variable for each parameter, and the groups' effects.

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom", waves=[1, 2])
        >>> fit = sl.fit("y ~ recip", panel, "bayes", chains=2, min_ess=100, seed=1)
        >>> draws = fit.to_arviz().posterior["recip"]
        """
        from siena_like.results.reporting.posterior import to_arviz

        return to_arviz(self.estimate)

    @offers.only_if(offers.has_draws)
    def plot_trace(self, terms: str | Sequence[str] | None = None) -> Figure:
        """Draw the Markov chains (bayes).

        Parameters
        ----------
        terms : str or list of str, optional
            By default all but the rates of many periods.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom", waves=[1, 2])
        >>> fit = sl.fit("y ~ recip", panel, "bayes", chains=2, min_ess=100, seed=1)
        >>> figure = fit.plot_trace("recip")
        """
        from siena_like.results.reporting.posterior import plot_trace

        return plot_trace(self.estimate, terms)

    @offers.only_if(offers.has_group_effects)
    def plot_groups(
        self, terms: str | Sequence[str] | None = None, *, alpha: float = 0.05
    ) -> Figure:
        """Draw the groups' effects and their mean (bayes).

        Parameters
        ----------
        terms : str or list of str, optional
            By default all in `random=`.
        alpha : float
            The intervals have posterior probability 1 - alpha.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import siena_like as sl
        >>> groups = [sl.datasets.load("classroom", waves=pair) for pair in ([1, 2], [2, 3])]
        >>> trial = {"chains": 2, "max_iterations": 200, "seed": 1}  # too short to converge
        >>> fit = sl.fit("y ~ recip", groups, "bayes", random="density", **trial)
        >>> figure = fit.plot_groups()
        """
        from siena_like.results.reporting.posterior import plot_groups

        return plot_groups(self.estimate, terms, alpha)
