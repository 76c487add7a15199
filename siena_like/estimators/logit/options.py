"""The options of the logit, checked."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral, Real

from siena_like.errors import ModelError

_CHOICES = {
    "constraint": ("symmetric", None),
    "baseline": ("common", "period", "smooth"),
    "inertia": ("period", "common"),
    "cov": ("model", "dyadic"),
}


@dataclass(frozen=True)
class Options:
    constraint: str | None = "symmetric"
    baseline: str = "common"
    inertia: str = "period"
    cov: str = "model"
    controls: float | str = "all"
    seed: int | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if not isinstance(value, str | None) or value not in choices:
                *others, last = map(repr, choices)
                raise ModelError(
                    f"For method='logit', {name} is {', '.join(others)} or {last}, not {value!r}."
                )
        controls, seed = self.controls, self.seed
        number = isinstance(controls, Real) and not isinstance(controls, bool)
        if not (1 <= float(controls) < math.inf if number else str(controls) == "all"):
            raise ModelError(
                "controls is 'all' or the number of empty dyads to sample for each tie, 1 or "
                f"more, not {controls!r}."
            )
        if seed is not None and (not isinstance(seed, Integral) or seed < 0):
            raise ModelError(f"seed is a whole number, 0 or more, not {seed!r}.")

    @property
    def scale(self) -> float:
        """What turns a coefficient of the regression into the reported effect."""
        return 0.5 if self.constraint == "symmetric" else 1.0

    @property
    def sampled(self) -> bool:
        return self.controls != "all"
