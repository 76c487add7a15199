"""The transitions of a fit by `ctmc`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from siena_like.estimators.fitted import Fitted
from siena_like.results.fit import offers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Transitions(Fitted):
    @offers.only_if(offers.has_transitions)
    def transition_probabilities(self, time: float | None = None) -> pd.DataFrame:
        """The mean probability of each state after a period (ctmc).

        Parameters
        ----------
        time : float, optional
            Another length of time than the period's.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom", states=True)
        >>> fit = sl.fit("friendship ~ pull(recip)", panel, "ctmc", transitions="adjacent")
        >>> probabilities = fit.transition_probabilities(time=0.5)
        """
        from siena_like.results.interpretation.transitions import transition_probabilities

        return transition_probabilities(self, time)

    @offers.only_if(offers.has_transitions)
    def transition_rates(self, alpha: float = 0.05) -> pd.DataFrame:
        """The mean rate of each transition (ctmc).

        Parameters
        ----------
        alpha : float
            The intervals have level 1 - alpha.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom", states=True)
        >>> fit = sl.fit("friendship ~ pull(recip)", panel, "ctmc", transitions="adjacent")
        >>> rates = fit.transition_rates()
        """
        from siena_like.results.interpretation.transitions import transition_rates

        return transition_rates(self, alpha=alpha)

    @offers.only_if(offers.has_constant_rates)
    def sojourn_times(self, alpha: float = 0.05) -> pd.DataFrame:
        """The mean time until a dyad leaves each state (ctmc).

        Parameters
        ----------
        alpha : float
            The intervals have level 1 - alpha.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom", states=True)
        >>> fit = sl.fit("friendship ~ pull(recip)", panel, "ctmc", transitions="adjacent")
        >>> times = fit.sojourn_times()
        """
        from siena_like.results.interpretation.transitions import sojourn_times

        return sojourn_times(self, alpha=alpha)

    @offers.only_if(offers.has_transitions)
    def transition_counts(self) -> pd.DataFrame:
        """Observed and expected numbers of dyads, by start and end state (ctmc).

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom", states=True)
        >>> fit = sl.fit("friendship ~ pull(recip)", panel, "ctmc", transitions="adjacent")
        >>> counts = fit.transition_counts()
        """
        from siena_like.results.interpretation.transitions import transition_counts

        return transition_counts(self)

    @offers.only_if(offers.has_transitions)
    def plot_transitions(self) -> Figure:
        """Draw the observed against the expected numbers of each transition (ctmc).

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom", states=True)
        >>> fit = sl.fit("friendship ~ pull(recip)", panel, "ctmc", transitions="adjacent")
        >>> figure = fit.plot_transitions()
        """
        from siena_like.results.interpretation.transitions import plot_transitions

        return plot_transitions(self)
