"""A fit's tests of hypotheses and of fit."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from siena_like.estimators.fitted import Fitted
from siena_like.results.fit import offers

if TYPE_CHECKING:
    from siena_like.results.fit import Fit
    from siena_like.results.gof.result import GoodnessOfFit
    from siena_like.results.inference.heterogeneity import TimeTest
    from siena_like.results.inference.hypotheses import ChiSquareTest
    from siena_like.results.inference.scores import ScoreTest


class Testing(Fitted):
    def wald_test(self, hypotheses: Any, values: Any = None) -> ChiSquareTest:
        """Test one hypothesis about the parameters, or several together.

        Parameters
        ----------
        hypotheses : str, dict, list or array
            A term (it is zero), an equation such as "egoX(a) = altX(a)", a mapping from term to
            weight, or a row of weights; or a list of these.
        values : float or list of float, optional
            Replaces the zeros on the right.

        Returns
        -------
        ChiSquareTest
            With `statistic`, `df`, `p_value` and a `table` of its parts.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> fit.wald_test(["recip", "sameX(gender) = 0.5"]).df
        2
        """
        from siena_like.results.inference.hypotheses import wald_test

        return wald_test(self.estimate, hypotheses, values)

    @offers.only_if(offers.has_likelihood_ratios)
    def lr_test(self, other: Fit) -> ChiSquareTest:
        """The likelihood-ratio test of two nested fits (ml, logit, ctmc, partial).

        Parameters
        ----------
        other : Fit
            A larger or smaller model of the same data.

        Returns
        -------
        ChiSquareTest

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> fit.lr_test(sl.fit("friendship ~ recip", fit.data)).df
        1
        """
        from siena_like.results.inference.hypotheses import likelihood_ratio_test

        return likelihood_ratio_test(self, other)

    @offers.only_if(offers.has_scores)
    def score_test(
        self,
        terms: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None,
        variable: str | None = None,
        *,
        n: int = 3000,
        seed: int | None = None,
    ) -> ScoreTest:
        """Test terms without estimating them (saom, ml, pseudo, logit).

        Parameters
        ----------
        terms : str, list of str, or dict, optional
            To add to the formula; a mapping from variables adds to several. By default the model's
            fixed terms are tested.
        variable : str, optional
            Whose formula, if there are several.
        n : int
            The number of simulations, for a method that simulates.
        seed : int, optional
            Of those simulations.

        Returns
        -------
        ScoreTest
            The joint test, each term alone in `table`, and the estimates of `one_step`.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> fit.score_test("transTrip + cycle3").table["term"].tolist()
        ['transTrip', 'cycle3']
        """
        from siena_like.results.inference.scores import score_test

        return score_test(self, terms, variable, n, seed)

    @offers.only_if(offers.has_time_test)
    def time_test(
        self,
        terms: str | Sequence[str] | None = None,
        *,
        by: str = "period",
        n: int | None = None,
        seed: int | None = None,
    ) -> TimeTest:
        """Test that the effects are equal in every period or group (saom, ml, pseudo, logit).

        Parameters
        ----------
        terms : str or list of str, optional
            The effects to test; by default all.
        by : {"period", "group"}
            What is compared.
        n, seed : int, optional
            Ask for new simulations. By default the fit's own are used.

        Returns
        -------
        TimeTest
            The joint test, with `by_term`, `by_period` and a `table` of the dummies.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> fit.time_test("recip").df
        1
        """
        from siena_like.results.inference.heterogeneity import time_test

        return time_test(self, terms, by, n, seed)

    @offers.only_if(offers.has_extra_statistics)
    def overidentification_test(self) -> ChiSquareTest:
        """Test that the model also reproduces the statistics in `gmm(...)` (saom).

        Returns
        -------
        ChiSquareTest
            Hansen's J, with a degree of freedom for each of those statistics. Its `table` has their
            observed and expected values, and a z for each.

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> fit = sl.fit("friendship ~ recip + gmm(realrecip)", panel, method="saom", seed=1)
        >>> fit.overidentification_test().df
        1
        """
        from siena_like.results.inference.overidentification import overidentification_test

        return overidentification_test(self.estimate)

    @offers.only_if(offers.has_panels)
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
        """Compare a statistic of the data with simulations from this fit, as `sienaGOF` does.

        Parameters
        ----------
        statistic : str or function
            "indegree", "outdegree", "triad_census", "geodesic" or "behaviour"; for a network and a
            second variable, "mixed_triad_census", "dyadic", "ego_alter" or "autocorrelation"; or a
            function of the variables' states.
        variable : str or list of str, optional
            Those that it reads, if there is a choice.
        levels : list, optional
            The degrees, distances, values or types to count.
        cumulative : bool
            Count up to each level of a distribution.
        join : bool
            Sum over the periods. If False, each is tested.
        periods : int or list of int, optional
            Only these, counted from 1.
        group : int, optional
            Only this one, counted from 1.
        n : int
            The number of simulations.
        seed : int, optional
            Without one, a simulated fit repeats its own.
        directed : bool
            Let geodesics follow the ties' direction.
        ties : list, optional
            The states that count as a tie.
        output : {"array", "sparse", "networkx"}
            The form in which a function gets networks.

        Returns
        -------
        GoodnessOfFit
            With `p_value`, `tidy()` and `plot()`. A small p means a poor fit.

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", panel, "saom", seed=1)
        >>> result = fit.gof("indegree", levels=range(6), n=200)
        >>> result.plot().savefig("indegree.png")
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
