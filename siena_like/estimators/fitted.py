"""An estimate with what gave it, and what a method must supply to make and use one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from siena_like.data import Panel
from siena_like.errors import ModelError
from siena_like.estimators.equations import NamedEquations
from siena_like.estimators.estimate import Estimate
from siena_like.numerics import Floats

Ends = Iterable[Mapping[str, Sequence[Any]]]  # [simulation][variable][period]


@dataclass(frozen=True, eq=False, repr=False)
class Fitted:
    """What every analysis takes. `data` is a list of panels, a history, or None for R's fits."""

    estimate: Estimate
    formulas: list[str]
    data: Any = None
    options: dict[str, Any] = field(default_factory=dict)
    seconds: float = 0.0

    @property
    def method(self) -> str:
        """The name of the method, such as "saom"."""
        return self.estimate.method


@dataclass(frozen=True)
class Estimator:
    """The `ESTIMATOR` of a method's folder.

    options: a dataclass with a field for each option, which checks them
    fit: (formulas, data, options)
    simulate: (fit, n, seed), the ends of the periods
    predict: the probabilities of ties
    equations: (fit, formulas, n, seed), those of a model that holds the fit's, at its estimates
    draws: (estimate, process, n, generator), n x groups x parameters of the simulator, for an
        actor-oriented method whose uncertainty is not the normal one of its covariance
    loglik_gain: (smaller fit, larger fit), the difference of log-likelihoods that are not known
        themselves, and its Monte Carlo error
    idle_options: those of some options that the others leave without a use
    """

    options: type
    fit: Callable[[list[str], Any, Any], Estimate]
    simulate: Callable[[Fitted, int, int | None], Ends] | None = None
    predict: Callable[[Fitted], pd.DataFrame] | None = None
    equations: Callable[[Fitted, list[str], int | None, int | None], NamedEquations] | None = None
    draws: Callable[[Estimate, Any, int, Any], Floats] | None = None
    loglik_gain: Callable[[Fitted, Fitted], tuple[float, float]] | None = None
    idle_options: Callable[[Mapping[str, Any]], list[str]] = lambda options: []


def panels_of(fit: Fitted, purpose: str) -> list[Panel]:
    """The panels of a fit, or an error that says why `purpose` cannot be served."""
    if fit.data is None:
        raise ModelError(
            f"{purpose} needs the data, and this fit holds none. Fit the model here, with this "
            "fit as `start`."
        )
    if not isinstance(fit.data, list | tuple):
        raise ModelError(f"{purpose} needs a fit to a panel, not to an event history.")
    return list(fit.data)
