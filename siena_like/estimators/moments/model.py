"""What the solver asks of a model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import NDArray

from siena_like.numerics import Floats

if TYPE_CHECKING:
    from siena_like.estimators.moments.sample import Moments

# A step may change the log-odds or log rate of a typical event by about this much.
WIDEST_STEP = 0.6


class MomentModel(Protocol):
    """A model with one statistic for each parameter. A `BatchSimulator` simulates it."""

    @property
    def names(self) -> list[str]:
        """Of the parameters, as in `Fit.params`."""

    @property
    def local(self) -> NDArray[np.int64]:
        """Periods x the positions of their parameters, in the order of a period's statistics."""

    @property
    def targets(self) -> Floats:
        """The observed statistics, in the shape of `local`."""

    @property
    def extra_names(self) -> list[str]:
        """Of further statistics, without a parameter. Any makes the method the generalised one."""

    @property
    def extra_targets(self) -> Floats:
        """Their observed values, periods x extras."""

    @property
    def ordinary_steps(self) -> float:
        """The steps of one simulation at the rates that the observed change suggests."""

    @property
    def why_idle(self) -> str:
        """What it means that a term has no influence on the process."""

    @property
    def if_weak(self) -> str:
        """What to do about a standard error that the simulations cannot pin down."""

    def step_length(self, step: Floats, moments: Moments) -> float:
        """How much a step in the free parameters changes an event, in the units of WIDEST_STEP."""

    def diverging(self, moments: Moments, first: Moments) -> str | None:
        """Why the search, which began at `first`, has gone beyond any finite estimate."""

    def suspect(self, moments: Moments) -> str | None:
        """The likely cause, if the search runs out of work here."""
