"""A model for the transitions of ties: covariates of a dyad, and how they enter each log rate."""

from dataclasses import dataclass, field

import numpy as np

from siena_like.data.states import StateSpace
from siena_like.effects.states import StateCovariate
from siena_like.formula import Call, Formula
from siena_like.numerics import Floats

FUNCTIONS = {"log1p": np.log1p, "sqrt": np.sqrt}


@dataclass(frozen=True)
class StateFactor:
    """One covariate, counting the ties that are in any of `states`, with a function applied.

    `declared` is None for an effect of the actor-oriented model, which `call` then names.
    `states` is None where the value does not depend on a state.
    """

    text: str
    declared: StateCovariate | None
    states: tuple[int, ...] | None
    function: str | None
    call: Call = field(compare=False)

    @property
    def is_clock(self) -> bool:
        return self.declared is not None and self.declared.is_clock


@dataclass(frozen=True)
class FactorProduct:
    """A product of factors. For an undirected tie it is the mean over both orientations."""

    factors: tuple[StateFactor, ...]
    label: str = field(compare=False)


@dataclass(frozen=True)
class Part:
    """A coefficient, a curve or a random effect. It adds to the log rate of transition t

    linear: weights[t] * coefficient * x
    smooth: weights[t] * f(x) * by, where `by` may be absent
    random: weights[t] * the effect of the actor at `end`

    `slot` and `by` are positions in the model's slots.
    """

    label: str
    weights: tuple[float, ...]
    slot: int | None = None
    fixed: float | None = None
    by: int | None = None
    k: int = 10
    axis: str = ""
    end: str | None = None


@dataclass(frozen=True)
class StateModel:
    """`slots[l][t]` is the covariate that slot l holds in transition t, or -1 for none."""

    formula: Formula
    space: StateSpace
    covariates: tuple[FactorProduct, ...]
    slots: tuple[tuple[int, ...], ...]
    linear: tuple[Part, ...]
    smooths: tuple[Part, ...]
    random: tuple[Part, ...]
    notes: tuple[str, ...]

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(part.label for part in self.linear)

    @property
    def fixed(self) -> Floats:
        """The value of each linear coefficient, or NaN if it is to be estimated."""
        return np.array([np.nan if part.fixed is None else part.fixed for part in self.linear])

    @property
    def factors(self) -> tuple[StateFactor, ...]:
        return tuple(dict.fromkeys(f for covariate in self.covariates for f in covariate.factors))

    def linear_map(self) -> Floats:
        """M, such that covariates x add `x @ M[t] @ coefficients` to transition t's log rate."""
        result = np.zeros((len(self.space.transitions), len(self.covariates), len(self.linear)))
        for column, part in enumerate(self.linear):
            assert part.slot is not None
            for transition, covariate in enumerate(self.slots[part.slot]):
                if covariate >= 0:
                    result[transition, covariate, column] = part.weights[transition]
        return result
