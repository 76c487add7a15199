"""What a fit draws or predicts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from siena_like.estimators.fitted import Fitted
from siena_like.results.fit import offers

if TYPE_CHECKING:
    from siena_like.results.interpretation.scenarios import Scenarios


class Simulating(Fitted):
    @offers.only_if(offers.has_panels)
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
        """Simulate each period from its observed start.

        The arguments from `params` on are for actor-oriented fits.

        Parameters
        ----------
        n : int
            The number of runs.
        seed : int, optional
            Makes them repeatable.
        output : {"array", "sparse", "networkx", "panel"}
            The form of the networks; "panel" gives a Panel from each run, or a list of them for
            groups.
        params : dict, optional
            Other values for some parameters, such as `{"recip": 0}`.
        data : Panel or dict, optional
            Another panel, or a mapping that replaces some variables of the fit's own.
        waves : int, optional
            The number of waves, which may go past the last observed one.
        chained : bool, optional
            Start each period where the simulation of the one before ended.
        uncertainty : bool, optional
            Give each run its own draw of the parameters.
        executor : Executor, optional
            As for `fit`.

        Returns
        -------
        list
            `result[run][variable][period]`, or the panels.

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", panel, "saom", seed=1)
        >>> future = fit.simulate(2, seed=1, waves=5, output="panel")
        >>> future[0].n_waves
        5
        """
        from siena_like.results.simulations import simulate_fit

        wishes = {"params": params, "data": data, "waves": waves, "chained": chained}
        return simulate_fit(
            self, n, seed, output, uncertainty=uncertainty, executor=executor, **wishes
        )

    @offers.only_if(offers.has_actors)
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

        Parameters
        ----------
        scenarios : dict
            For each name the `params` or `data`, or both, that `simulate` takes.
        outcome : function, optional
            From the networks and attributes at a wave, by name, to a number or a mapping of
            numbers. By default the mean degrees and the mean behaviours.
        n : int
            Simulations of each scenario at the estimates; as many again give the intervals.
        draws : int
            From the parameters' uncertainty. With 0 the intervals hold Monte Carlo error only.
        waves, chained, output, executor
            As for `simulate`.
        alpha : float
            The intervals have level 1 - alpha.
        seed : int, optional
            Without one, a call repeats its result.

        Returns
        -------
        Scenarios
            With `tidy()`, `contrasts()` and `plot()`.

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", panel, "saom", seed=1)
        >>> result = fit.scenarios({"one-sided": {"params": {"recip": 0}}}, n=100, draws=0)
        >>> differences = result.contrasts()
        """
        from siena_like.results.interpretation.scenarios import compare

        wishes = {"n": n, "draws": draws, "alpha": alpha, "seed": seed, "executor": executor}
        return compare(self, scenarios, outcome, waves, chained, output, **wishes)

    @offers.only_if(offers.has_actors)
    def impute(self, m: int = 20, *, seed: int | None = None) -> list[Any]:
        """Copies of the data, with the dependent variables' missing values drawn anew in each.

        Fit each, and give the fits to `siena_like.pool`.

        Parameters
        ----------
        m : int
            The number of copies.
        seed : int, optional
            The same seed gives the same copies.

        Returns
        -------
        list
            A copy is a Panel, or a list with one for each group.

        Examples
        --------
        >>> import siena_like as sl
        >>> waves = sl.datasets.load("classroom").networks["friendship"].to_numpy()[:2]
        >>> waves[1, :3] = float("nan")
        >>> panels = sl.fit("y ~ recip", sl.Panel(waves), "pseudo").impute(2, seed=1)
        >>> panels[0].describe()["missing"].tolist()
        [0.0, 0.0]
        """
        from siena_like.estimators.imputation.panels import impute

        return impute(self, m, seed)

    @offers.only_if(offers.has_actors)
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

        Examples
        --------
        >>> import siena_like as sl
        >>> panel = sl.datasets.load("classroom")
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", panel, "saom", seed=1)
        >>> new_ties = fit.chains(seed=1).query("change == 1")
        """
        from siena_like.results.interpretation.chains import ministep_table

        return ministep_table(self, n, seed)

    @offers.only_if(offers.predicts)
    def predict(self) -> pd.DataFrame:
        """The probability of each dyad's state at the end of each period (logit, ctmc).

        Returns
        -------
        DataFrame
            A row for each dyad and period.

        Examples
        --------
        >>> import siena_like as sl
        >>> fit = sl.fit("friendship ~ recip + sameX(gender)", sl.datasets.load("classroom"))
        >>> len(fit.predict())
        1740
        """
        from siena_like.results.simulations import predict

        return predict(self)
