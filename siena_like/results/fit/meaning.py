"""What a fit's effects mean for actors' choices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from siena_like.estimators.fitted import Fitted
from siena_like.results.fit import offers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from siena_like.results.interpretation.importance import Importance


class Meaning(Fitted):
    @offers.only_if(offers.has_actors)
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

        Parameters
        ----------
        terms : str or list of str, optional
            Effects of the model; "a:b" asks for a second difference. By default all effects and
            interactions.
        variable : str, optional
            One dependent variable; by default all.
        outcome : {"tie", "change", "up", "down"}, optional
            That the tie is there afterwards (the default for a network), that it changes, a new tie
            or a step up (the default for a behaviour), or the reverse.
        contrast : float, pair or dict, optional
            A step, a pair (from, to), or a mapping from effects to these. By default 1, or from
            lowest to highest for a statistic whose range is 1 or less.
        ratio : bool
            Average the ratios of the probabilities, not their differences.
        by : str or list of str, optional
            "period", "group", "actor", an attribute, "alter(attribute)" or an effect.
        at : {"waves", "paths"}
            At the observed starts of the periods, or along simulations of them.
        n : int
            The number of those simulations.
        draws : int, optional
            Of the parameters, for the intervals; 1000, or 200 along paths.
        alpha : float
            The intervals have level 1 - alpha.
        seed : int, optional
            Without one, a call repeats its result.

        Returns
        -------
        DataFrame
            With the columns of `tidy()`.

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", panel, "saom", seed=1)
        >>> effects = fit.marginal_effects("recip", by="period", draws=50)
        """
        from siena_like.results.interpretation.margins.table import marginal_effects

        wishes = {"outcome": outcome, "contrast": contrast, "ratio": ratio, "by": by, "at": at}
        return marginal_effects(self, terms, variable, n, draws, alpha, seed, **wishes)

    @offers.only_if(offers.has_actors)
    def plot_marginal_effects(
        self,
        terms: Any = None,
        variable: str | None = None,
        *,
        ax: Axes | None = None,
        **options: Any,
    ) -> Figure:
        """Draw marginal effects with their intervals.

        Parameters
        ----------
        terms : DataFrame, str or list of str, optional
            A table from `marginal_effects`, or the terms to make one of.
        variable : str, optional
            As for `marginal_effects`.
        ax : matplotlib.axes.Axes, optional
            Where to draw a plot that has one panel.
        **options
            Those of `marginal_effects`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", panel, "saom", seed=1)
        >>> figure = fit.plot_marginal_effects(draws=50)
        """
        from siena_like.results.interpretation.margins.plot import plot_margins

        if not isinstance(terms, pd.DataFrame) or options or variable:
            terms = self.marginal_effects(terms, variable, **options)
        return plot_margins(terms, ax)

    @offers.only_if(offers.has_actors)
    def importance(
        self,
        variable: str | None = None,
        *,
        at: str = "waves",
        as_rsiena: bool = True,
        n: int = 100,
        seed: int | None = None,
    ) -> Importance:
        """The relative importance of the effects for actors' choices, as `sienaRI` gives it.

        Parameters
        ----------
        variable : str, optional
            One dependent variable; by default all.
        at : {"waves", "paths"}
            At the observed starts of the periods, or along simulations of them.
        as_rsiena : bool
            At waves, treat missing values and restrictions as `sienaRI` does. If False, the choices
            are those with which the model's simulations begin.
        n : int
            The number of simulations, along paths.
        seed : int, optional
            Without one, a call repeats its result.

        Returns
        -------
        Importance
            With `tidy()`, `certainty`, `actors` and `plot()`.

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", panel, "saom", seed=1)
        >>> shares = fit.importance().tidy()
        """
        from siena_like.results.interpretation.importance import importance

        return importance(self, variable, at, as_rsiena, n, seed)

    @offers.only_if(offers.has_selection)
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

        Parameters
        ----------
        attribute : str
            The attribute or behaviour.
        variable : str, optional
            The dependent network, if there are several.
        levels : list, optional
            The values to show.
        group : int
            The group, from 1, whose means are used.
        std_errors : bool
            Give these in place of the values.
        intervals : bool
            Give a row for each cell, with its interval.
        alpha : float
            The intervals have level 1 - alpha.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> fit.selection_table("gender").shape
        (2, 2)
        """
        from siena_like.results.interpretation.selection import selection_cells

        cells = selection_cells(self, attribute, variable, levels, group)
        return cells.table(std_errors, intervals, alpha)

    @offers.only_if(offers.has_influence)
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

        Parameters
        ----------
        variable, network : str, optional
            The behaviour and the network of the alters, if there are several.
        degree : int
            The number of alters.
        group, std_errors, intervals, alpha
            As for `selection_table`.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> formulas = ["friendship ~ recip + simX(drinking)", "drinking ~ avSim(friendship)"]
        >>> fit = sl.fit(formulas, panel, "saom", seed=1)
        >>> fit.influence_table().shape
        (5, 5)
        """
        from siena_like.results.interpretation.selection import influence_cells

        cells = influence_cells(self, variable, network, degree, group)
        return cells.table(std_errors, intervals, alpha)

    @offers.only_if(offers.has_selection)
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
        """Draw the selection table, as a line for each value of ego.

        Parameters
        ----------
        attribute, variable, levels, group
            As for `selection_table`.
        alpha : float or None
            The intervals have level 1 - alpha; None leaves them out.
        ax : matplotlib.axes.Axes, optional
            Where to draw.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> figure = fit.plot_selection("gender")
        """
        from siena_like.results.interpretation.selection import plot_cells, selection_cells

        cells = selection_cells(self, attribute, variable, levels, group)
        return plot_cells(cells, "contribution to the evaluation function", alpha, ax)

    @offers.only_if(offers.has_influence)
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
        """Draw the influence table, as a line for each value of the alters.

        Parameters
        ----------
        variable, network, degree, group
            As for `influence_table`.
        alpha, ax
            As for `plot_selection`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> formulas = ["friendship ~ recip + simX(drinking)", "drinking ~ avSim(friendship)"]
        >>> fit = sl.fit(formulas, panel, "saom", seed=1)
        >>> figure = fit.plot_influence()
        """
        from siena_like.results.interpretation.selection import influence_cells, plot_cells

        cells = influence_cells(self, variable, network, degree, group)
        return plot_cells(cells, "evaluation function", alpha, ax)
