"""The estimating equations of one period, with their derivatives and their covariance.

The expected change of a statistic is the integral of its drift: the sum, over all toggles, of the
rate of the toggle times what it does to the statistic. The drift is known at both waves.

The parameters are those of the terms, and last the logarithm of the period's rate. The equations
are in the same order, and are observed less expected values.
"""

import numpy as np
from scipy.special import exprel

from siena_like.estimators.pseudo.table import Block, End, Table
from siena_like.numerics import Floats

_LARGEST_UTILITY = 150.0
# A drift is taken to settle this many times faster than the network's ties turn over.
_SETTLING = 3.0


class Choices:
    """The actors' choices at one end. `rates` are those of toggling each row's tie."""

    def __init__(self, block: Block, end: End, parameters: Floats) -> None:
        self.block, self.end, self._effects = block, end, parameters[:-1]
        self._basic = np.exp(parameters[-1])
        self._weights = _exp(end.gains @ self._effects) * end.may_change
        self.totals = 1 + np.add.reduceat(block.weights * self._weights, block.pointers[:-1])
        self.chances = self._weights / self.totals[block.egos]
        self.rates = self._basic * self.chances

    def speeds(self) -> Floats:
        """The rate of each toggle plus that of its undoing, if nothing else had changed."""
        end = self.end
        utility = -end.gains @ self._effects if end.returns is None else end.returns @ self._effects
        weights = _exp(utility) * end.may_return
        others = np.maximum(self.totals[self.block.egos] - self._weights, 1.0)
        return self.rates + self._basic * weights / (others + weights)

    def flow(self, values: Floats, factors: Floats) -> tuple[Floats, Floats]:
        """The sum of rates × factors × values over the rows, and its derivative."""
        block, gains, flows = self.block, self.end.gains, factors * self.rates
        by_ego = block.by_ego(flows, values)
        slopes = (values.T * flows) @ gains
        slopes -= by_ego.T @ block.by_ego(block.weights * self.chances, gains)
        total = by_ego.sum(axis=0)
        return total, np.column_stack([slopes, total])


class Balance:
    """`rough` parameters set the weights of the two ends, on which the result depends little."""

    def __init__(self, table: Table, rough: Floats) -> None:
        self.table, terms = table, table.terms
        settling = max(-_SETTLING * np.log(table.kept), 0.05)
        # The weight of the end that is exact for a drift that settles at this speed.
        self._late = 1 / -np.expm1(-settling) - 1 / settling
        self._lagged = np.append(terms.lagged, len(rough) - 1)
        self._observed = np.zeros(len(rough))
        self._observed[terms.balanced] = table.observed_change
        self._factors: list[Floats] = []
        self._interpolation: list[tuple[Floats, Floats]] = []
        for block in table.blocks:
            # In constant surroundings a dyad forgets its state at this speed, and its probability
            # of change follows from the start alone. What the end adds to that is interpolated.
            speed = table.sides * Choices(block, block.ends[0], rough).speeds()
            memory = exprel(-speed)
            late = (memory - np.exp(-settling) * exprel(settling - speed)) / -np.expm1(-settling)
            changed = block.ends[0].tie != block.ends[1].tie
            seen = changed * (1 - late * speed) / table.sides
            self._observed[self._lagged] += (block.counted * seen) @ block.instruments
            self._factors.append(block.counted * [memory - late, np.where(changed, -late, late)])
            self._interpolation.append((speed, late))

    def at(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The residuals, and their derivative."""
        residuals, derivative = self._observed.copy(), np.zeros((len(parameters),) * 2)
        for block, factors in zip(self.table.blocks, self._factors, strict=True):
            for end, share, own in zip(block.ends, (1 - self._late, self._late), factors):
                choices = Choices(block, end, parameters)
                for places, (total, slopes) in (
                    (self.table.terms.balanced, choices.flow(end.changes, share * block.counted)),
                    (self._lagged, choices.flow(block.instruments, own)),
                ):
                    residuals[places] -= total
                    derivative[places] -= slopes
        return residuals, derivative

    def covariance(self, parameters: Floats, is_first: bool, is_last: bool) -> Floats:
        """The period's share in the covariance of the equations, in a run of periods.

        No two dyads change at once, so their surprises are uncorrelated however much they depend on
        each other. Each dyad is taken as a two-state chain, at either end in turn.
        """
        table = self.table
        terms, total = table.terms, np.zeros((len(parameters),) * 2)
        for block, (assumed, late) in zip(table.blocks, self._interpolation, strict=True):
            for end in block.ends:
                choices, (rows, weights, changes) = Choices(block, end, parameters), end.toggled
                rates = choices.rates[rows]
                speed = table.sides * choices.speeds()[rows]
                chance = np.minimum(table.sides * rates * exprel(-speed), 1.0)
                weights = weights / (2 * table.sides)
                # A dyad's state at a wave enters through the statistic and through the drift. For a
                # quick dyad `excess` of it is left in the next period, which has forgotten it.
                direct = 1 + speed * self._late
                excess = direct * np.exp(-speed) - (1 - speed * (1 - self._late))
                parts = np.ones((len(rows), len(parameters)))
                parts[:, terms.lagged] = end.gains[rows][:, terms.lagged]
                if end is block.ends[0]:
                    parts *= (1 + late[rows] * (speed - assumed[rows]))[:, None]
                parts[:, terms.balanced] = changes * (direct + excess * (not is_last))[:, None]
                total += (parts.T * (weights * chance * (1 - chance))) @ parts
                if is_first:
                    offset = table.sides * rates / np.maximum(speed, 1e-300)
                    left = excess * (1 + np.exp(-speed) * (not is_last)) * offset
                    square = np.ix_(terms.balanced, terms.balanced)
                    total[square] += (changes.T * (weights * left**2)) @ changes
        return total


def _exp(utility: Floats) -> Floats:
    return np.exp(np.clip(utility, -_LARGEST_UTILITY, _LARGEST_UTILITY))
