"""A quick first estimate, which gives the search its start and the statistics their weights."""

from dataclasses import dataclass

import numpy as np

from siena_like.estimators.ctmc.fit import checked_likelihood, crude_values
from siena_like.estimators.ctmc.likelihood import Groups, Likelihood, Point
from siena_like.estimators.ctmc.maximise import maximise
from siena_like.estimators.ctmc.model import Chain
from siena_like.numerics import Floats

_PRIOR_SPREAD = 2.0  # of a transition's log rates, around the crude ones


@dataclass(frozen=True)
class Pilot:
    """`crude` values have no effects. `counts` are by period, start state and end state."""

    values: Floats
    crude: Floats
    counts: Floats
    groups: list[Groups]


def pilot_of(chain: Chain) -> Pilot:
    """The fit with covariates held at the start, which a weak prior keeps finite.

    The prior cannot bias the moments: the data and the simulations get the same weights.
    """
    likelihood, counts, gram = checked_likelihood(chain)
    crude = crude_values(chain, likelihood, counts)
    penalised = _Penalised(likelihood, crude, gram * len(chain.moves) / _PRIOR_SPREAD**2)
    values = maximise(penalised, crude, np.isnan(chain.fixed), gram).parameters
    return Pilot(values, crude, counts, list(likelihood.periods))


class _Penalised(Likelihood):
    def __init__(self, plain: Likelihood, centre: Floats, precision: Floats) -> None:
        super().__init__(plain.periods, plain.maps, plain.moves)
        self._centre, self._precision = centre, precision

    def __call__(self, parameters: Floats) -> Point:
        point, away = super().__call__(parameters), parameters - self._centre
        pull = self._precision @ away
        return Point(
            point.value - float(away @ pull) / 2,
            point.gradient - pull,
            point.observed + self._precision,
            point.expected + self._precision,
        )
