"""The probabilities of a ministep when some statistics are other than they are."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from siena_like.numerics import Floats
from siena_like.results.interpretation.margins.requests import Shift
from siena_like.simulation.actors import undirected
from siena_like.simulation.what_if.options import Ministeps, Options, odds

Setting = tuple[tuple[Shift, bool], ...]  # each shift, and whether at its high end


class Probabilities:
    """Options x draws. `parameters` is terms x draws."""

    def __init__(
        self, ministeps: Ministeps, options: Options, parameters: Floats, outcome: str
    ) -> None:
        self._ministeps, self._objective = ministeps, ministeps.objective
        self._options, self._parameters, self._outcome = options, parameters, outcome
        self._known: dict[Setting, tuple[Floats, Floats]] = {}

    def contrast(self, shifts: Sequence[Shift], ratio: bool) -> tuple[Floats, Floats]:
        """The difference (of differences...) or ratio, and the probability that it starts from."""
        result = start = self._of_outcome(tuple((shift, False) for shift in shifts))
        for ends in list(product((False, True), repeat=len(shifts)))[1:]:
            own = self._of_outcome(tuple(zip(shifts, ends, strict=True)))
            if sum(ends) % 2:
                result = result / own if ratio else result - own
            else:
                result = result * own if ratio else result + own
        if len(shifts) % 2:
            result = 1 / result if ratio else -result
        return result, start

    def _of_outcome(self, setting: Setting) -> Floats:
        """A statistic of ego changes in all its options at once; any other in one at a time."""
        objective, options = self._objective, self._options
        setting = tuple((s, is_high) for s, is_high in setting if is_high or s.low is not None)
        of_ego = tuple(
            (shift, is_high)
            for shift, is_high in setting
            if objective.is_behaviour or objective.factors[shift.factor].effect.interaction == "ego"
        )
        if of_ego not in self._known:
            weights = odds(self._utilities(of_ego))
            others = (options.sums(weights)[options.choice] - weights).clip(min=0)
            self._known[of_ego] = weights, options.stay[:, None] + others
        own, rest = self._known[of_ego]
        own = own if setting == of_ego else odds(self._utilities(setting))
        if objective.is_behaviour and self._outcome == "change":
            return 1 - options.stay[:, None] / (own + rest)
        change = own / (own + rest)
        if objective.model_type > undirected.FORCING:
            change = self._between_two(change, own, odds(self._utilities(setting, side=1)))
        if self._outcome == "tie":
            change *= options.sign[:, None]
            change += (options.sign < 0)[:, None]
        return change

    def _between_two(self, chosen: Floats, ego: Floats, alter: Floats) -> Floats:
        """The model types of undirected networks in which alter has a say."""
        kind, is_tie = self._objective.model_type, self._options.sign[:, None] < 0
        if kind == undirected.PAIRWISE_AGREEMENT:
            alter = np.minimum(alter, 1 / alter)
        elif kind == undirected.PAIRWISE_JOINT:
            ego = ego * alter
        elif kind == undirected.CONFIRMATION:
            alter = alter * np.exp(self._objective.process.offset.get(self._objective.variable, 0))
        p, q = ego / (1 + ego), alter / (1 + alter)
        if kind == undirected.CONFIRMATION:
            return np.where(is_tie, chosen, chosen * q)
        if kind in (undirected.PAIRWISE_FORCING, undirected.PAIRWISE_JOINT):
            return p
        return np.where(is_tie, p + q - p * q, p * q)

    def _utilities(self, setting: Setting, side: int = 0) -> Floats:
        ministeps, size = self._ministeps, len(self._objective.factors)
        values = self._options.values[:, side * size : (side + 1) * size].copy()
        for shift, is_high in setting:
            k = shift.factor
            if shift.low is None:
                values[:, k] += shift.high
            else:
                values[:, k] = (shift.high if is_high else shift.low) - ministeps.centres[k]
        changes = self._objective.changes(values, self._options.sign, ministeps.number)
        return changes @ self._parameters
