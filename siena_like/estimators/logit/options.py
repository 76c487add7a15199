"""The options of the logit, checked."""

import math
from dataclasses import dataclass
from numbers import Real

from siena_like.arguments import one_of, optional_seed
from siena_like.errors import ModelError

_CHOICES = {
    "constraint": ("symmetric", None),
    "baseline": ("common", "period", "smooth"),
    "inertia": ("period", "common"),
    "cov": ("model", "dyadic"),
}


@dataclass(frozen=True)
class Options:
    """
    constraint: "symmetric" reports half of each contrast; None the contrast
    baseline: "common", "period" or "smooth"
    inertia: "period" or "common"
    cov: "model", or "dyadic" for standard errors robust to dyads that share an actor
    controls: "all", or how many empty dyads to sample for each tie, with `seed`
    """

    constraint: str | None = "symmetric"
    baseline: str = "common"
    inertia: str = "period"
    cov: str = "model"
    controls: float | str = "all"
    seed: int | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            one_of(f"For method='logit', {name}", getattr(self, name), choices)
        optional_seed(self.seed)
        controls = self.controls
        number = isinstance(controls, Real) and not isinstance(controls, bool)
        if not (1 <= float(controls) < math.inf if number else str(controls) == "all"):
            raise ModelError(
                "controls is 'all' or the number of empty dyads to sample for each tie, 1 or "
                f"more, not {controls!r}."
            )

    @property
    def scale(self) -> float:
        """What turns a coefficient of the regression into the reported effect."""
        return 0.5 if self.constraint == "symmetric" else 1.0

    @property
    def sampled(self) -> bool:
        return self.controls != "all"
