"""A fit's smooth and random effects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd
from numpy.typing import ArrayLike

from siena_like.estimators.fitted import Fitted
from siena_like.results.fit import offers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Curves(Fitted):
    @offers.only_if(offers.has_smooths)
    def smooths(
        self, term: str | None = None, *, at: ArrayLike | None = None, alpha: float = 0.05
    ) -> pd.DataFrame:
        """The fitted curves and random effects, with pointwise bands.

        Parameters
        ----------
        term : str, optional
            One of them; by default all.
        at : array, optional
            The covariate's values; by default a grid.
        alpha : float
            The bands have level 1 - alpha.

        Returns
        -------
        DataFrame
            A row for each value, or for each actor of a random effect.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + s(diffX(age), k=8)", sl.datasets.load("school"))
        >>> len(fit.smooths(at=[-2, 0, 2]))
        3
        """
        from siena_like.results.interpretation.smooths import smooths

        return smooths(self, term, at=at, alpha=alpha)

    @offers.only_if(offers.has_smooths)
    def smooth_table(self) -> pd.DataFrame:
        """The effective degrees of freedom of each smooth or random effect; 1 is a line.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + s(diffX(age), k=8)", sl.datasets.load("school"))
        >>> fit.smooth_table()["edf"].item() > 2
        True
        """
        from siena_like.results.interpretation.smooths import smooth_table

        return smooth_table(self)

    @offers.only_if(offers.has_smooths)
    def plot_smooths(
        self, terms: str | Sequence[str] | None = None, *, alpha: float = 0.05
    ) -> Figure:
        """Draw a panel for each curve and each random effect.

        Parameters
        ----------
        terms : str or list of str, optional
            By default all.
        alpha : float
            The bands have level 1 - alpha.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + s(diffX(age), k=8)", sl.datasets.load("school"))
        >>> figure = fit.plot_smooths()
        """
        from siena_like.results.interpretation.smooths import plot_smooths

        return plot_smooths(self, terms, alpha=alpha)
