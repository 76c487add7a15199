"""What every estimator returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from siena_like.errors import DataError
from siena_like.numerics import Floats

Name = tuple[str, str]  # of a parameter: its dependent variable and its term


class Info(TypedDict, total=False):
    """Facts of a fit, as JSON values. A method gives those that it has."""

    loglik: float
    aic: float
    n_obs: int  # dyad-periods, or events
    n_params: float  # with smooths, the effective number
    n_rows: int  # distinct rows of the design
    scale: str | None  # of a logit: "symmetric" or "contrast"
    smooths: list[dict[str, Any]]  # see splines/records.py
    controls: int | str  # this and the next two: the options of a partial likelihood, as used
    baseline: str
    constraint: str | None
    covariates: str  # of a ctmc fit, if they are "moving"
    seed: int
    conditional: bool
    n_simulations: int  # at the estimate
    total_simulations: int
    max_t_ratio: float
    convergence_ratio: float
    estimated: list[int]  # the parameters that have a statistic
    extras: list[list[str]]  # the variable and label of each statistic in gmm(...)
    overidentification: float  # the chi-square of those, with a degree of freedom for each
    group_names: list[str]
    tested: list[str]  # the parameters that siena07 was asked to test
    pooling: str  # the method of a meta-analysis
    imputations: int  # of a pooled fit
    sizes: list[list[int]]  # actors and waves of each group, for a result that holds no data
    chains: int  # this and the next six: of a posterior
    n_draws: int  # kept, of each chain
    iterations: int  # of each chain
    max_r_hat: float
    min_ess: float
    random: list[int]  # the parameters that vary between groups: the terms of `group_draws`
    varying: list[str]  # those and the rates, as `population_draws` has them
    recorded: bool  # this and the rest: of a fit by RSiena
    maxlike: bool
    version: str
    r: str
    backend: str
    n3: int
    runs: int
    run_seconds: list[float]
    peak_bytes: float


class Arrays(TypedDict, total=False):
    """Numeric results. Smooths add numbered ones, which splines/records.py writes and reads."""

    theta: Floats  # the simulator's parameters, with rates as logarithms; or a row for each run
    statistics: Floats  # simulations x periods x parameters
    scores: Floats  # the same
    targets: Floats  # periods x parameters
    derivative: Floats  # of the statistics (rows) by the parameters in `estimated`
    extras: Floats  # the statistics in gmm(...): simulations x periods x extras
    extra_targets: Floats  # periods x extras
    extra_z: Floats  # observed less expected, in standard deviations of that residual
    weights: Floats  # for each of `estimated`, of those statistics and then of the extras
    times: Floats  # simulations x periods: how long a conditional period took
    seeds: NDArray[Any]  # simulations x periods
    t_ratios: Floats  # of convergence, for each parameter
    mc_error: Floats  # for each parameter
    within: Floats  # of a pooled fit: the mean of the fits' covariances
    df: Floats  # of a pooled fit, for each parameter
    missing_information: Floats  # the same
    draws: Floats  # of a posterior: chains x draws x parameters
    group_draws: Floats  # chains x draws x groups x terms
    population_draws: Floats  # chains x draws x (1 + varying) x varying: means, then covariances
    r_hat: Floats  # for each parameter
    ess: Floats  # the same


@dataclass(frozen=True)
class Estimate:
    """Parameters with their covariance, and whatever else the method has to report.

    A fixed parameter has NaN in its row and column of `covariance`.
    """

    method: str
    variables: tuple[str, ...]
    terms: tuple[str, ...]
    values: Floats
    covariance: Floats
    fixed: NDArray[np.bool_]
    converged: bool
    notes: tuple[str, ...] = ()
    info: Info = field(default_factory=lambda: Info())
    arrays: Arrays = field(default_factory=lambda: Arrays())

    @property
    def names(self) -> list[Name]:
        return list(zip(self.variables, self.terms, strict=True))

    @property
    def by_name(self) -> dict[Name, float]:
        return dict(zip(self.names, self.values.tolist(), strict=True))

    def require_terms(self, variable: str, terms: Iterable[str]) -> None:
        """Check that the parameters of `variable` are those that its formula gives today."""
        own = [term for v, term in self.names if v == variable]
        if own != (expected := list(terms)):
            raise DataError(
                f"This fit has the terms {own} for '{variable}', but its formula gives {expected}. "
                "Its file was changed after it was saved; fit the model again. To rename terms, "
                "use table(fit, labels=...)."
            )
