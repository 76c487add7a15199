"""Ties that move between any number of states, from panels."""

from collections.abc import Sequence

from siena_like.data import Panel
from siena_like.estimators.ctmc import prediction
from siena_like.estimators.ctmc.fit import fit_ctmc
from siena_like.estimators.ctmc.model import Options, idle_options, is_moving
from siena_like.estimators.estimate import Estimate
from siena_like.estimators.fitted import Ends, Estimator, Fitted
from siena_like.messages import listed, warn


def _fit(formulas: Sequence[str], panels: Sequence[Panel], options: Options) -> Estimate:
    if options.covariates == "moving":
        from siena_like.estimators.ctmc.moving.fit import fit_moving

        return fit_moving(formulas, panels, options)
    if idle := idle_options(vars(options)):
        warn(
            f"This fit holds the covariates at the start and simulates nothing, so it has no use "
            f"for {listed(idle)}. For covariates that follow every change, add covariates='moving'."
        )
    return fit_ctmc(formulas, panels, options)


def _simulate(fit: Fitted, n: int, seed: int | None) -> Ends:
    if is_moving(fit):
        from siena_like.estimators.ctmc.moving.fit import simulate_moving

        return simulate_moving(fit, n, seed)
    return prediction.simulate(fit, n, seed)


ESTIMATOR = Estimator(Options, _fit, _simulate, prediction.predict, idle_options=idle_options)
