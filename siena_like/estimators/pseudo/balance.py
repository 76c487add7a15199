"""The estimating equations of one period, with their derivatives and their covariance.

The expected change of a statistic is the integral of its drift: the sum, over all toggles, of the
rate of the toggle times what it does to the statistic. The drift is known at both waves.

The parameters are those of the terms, and last the logarithm of the period's rate. The equations
are in the same order, and are observed less expected values.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from siena_like.estimators.pseudo.table import Block, End, Table, with_ones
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
        self.chances = self._weights / self.totals.take(block.egos)
        self.rates = self._basic * self.chances

    def speeds(self) -> Floats:
        """The rate of each toggle plus that of its undoing, if nothing else had changed."""
        end = self.end
        utility = -end.gains @ self._effects if end.returns is None else end.returns @ self._effects
        weights = _exp(utility) * end.may_return
        others = np.maximum(self.totals.take(self.block.egos) - self._weights, 1.0)
        return self.rates + self._basic * weights / (others + weights)

    def flow(self, values: Floats, factors: Floats) -> tuple[Floats, Floats]:
        """Each ego's sum of rates × factors × values, and the derivative of their total."""
        block, gains, flows = self.block, self.end.gains, factors * self.rates
        by_ego = block.by_ego(flows, values)
        slopes = (values.T * flows) @ gains
        slopes -= by_ego.T @ block.by_ego(block.weights * self.chances, gains)
        return by_ego, np.column_stack([slopes, by_ego.sum(axis=0)])


@dataclass(frozen=True)
class _Weights:
    """For the rows of a block. The first two have an entry for each end.

    values: what a row's rate is multiplied by, in each equation
    speeds: how fast its dyads are taken to forget their state
    late: the weight of the end's rates in the lagged equations
    observed: each ego's share of the observed side of the equations
    """

    values: list[Floats]
    speeds: Floats
    late: Floats
    observed: Floats


class Balance:
    """`rough` parameters set the weights of dyads and ends, on which the result depends little.

    `gram` has the products of the equations' values, summed over the expected toggles.
    """

    def __init__(self, table: Table, rough: Floats) -> None:
        self.table, terms = table, table.terms
        self._settling = max(-_SETTLING * np.log(table.kept), 0.05)
        # The weight of the end that is exact for a drift that settles at this speed.
        self._late = 1 / -np.expm1(-self._settling) - 1 / self._settling
        places = np.eye(len(rough))
        self._to_lagged = places[np.append(terms.lagged, -1)]
        self._to_damped = places[terms.balanced] * terms.is_damped[:, None]
        self._to_plain = _overlap(table, rough) @ places[terms.balanced]
        self.gram = np.zeros_like(places)
        self._weights = [self._weigh(*(Choices(b, e, rough) for e in b.ends)) for b in table.blocks]
        # What the statistics changed by, beyond the toggles' mean effects at the two ends.
        rest = table.observed_change - sum(
            _changed(table, block) @ (block.ends[0].changes - block.ends[1].changes) / 2
            for block in table.blocks
        )
        self._rest = rest @ (self._to_plain + self._to_damped)

    def at(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The residuals, and their derivative."""
        residuals, derivative = self._rest.copy(), np.zeros((len(parameters),) * 2)
        for _, by_ego, slopes in self.by_ego(parameters):
            residuals += by_ego.sum(axis=0)
            derivative += slopes
        return residuals, derivative

    def by_ego(self, parameters: Floats) -> Iterator[tuple[Block, Floats, Floats]]:
        """For each block, the egos' shares in the residuals, and the derivative of their sum."""
        for block, weights in zip(self.table.blocks, self._weights, strict=True):
            start, end = (
                Choices(block, own, parameters).flow(values, block.counted)
                for own, values in zip(block.ends, weights.values, strict=True)
            )
            yield block, weights.observed - start[0] - end[0], -start[1] - end[1]

    def covariance(self, parameters: Floats, is_first: bool, is_last: bool) -> Floats:
        """The period's share in the covariance of the equations, in a run of periods.

        No two dyads change at once, so their surprises are uncorrelated however much they depend
        on each other. Each dyad is taken as a two-state chain, at either end in turn.
        """
        table, total = self.table, np.zeros((len(parameters),) * 2)
        for block, weights in zip(table.blocks, self._weights, strict=True):
            for side, end in enumerate(block.ends):
                choices, (rows, dyads, changes) = Choices(block, end, parameters), end.toggled
                rates, speed = table.sides * choices.rates, table.sides * choices.speeds()
                chance, dyads = np.minimum(rates * exprel(-speed), 1.0), dyads / (2 * table.sides)
                # A dyad's state at a wave enters through the statistic and through the drift. For
                # a quick dyad `excess` of it is left over in the next period.
                direct, forgotten = 1 + speed * self._late, np.exp(-speed)
                excess = direct * forgotten - 1 + speed * (1 - self._late)
                lagged = with_ones(end.gains[:, table.terms.lagged])
                if not side:
                    lagged *= (1 + weights.late * (speed - weights.speeds[0]))[:, None]
                balanced = self._balanced(changes, exprel(-weights.speeds[side])[rows])
                parts = balanced * (direct + excess * (not is_last))[rows, None]
                parts += (lagged @ self._to_lagged).take(rows, axis=0)
                total += (parts.T * (dyads * (chance * (1 - chance))[rows])) @ parts
                if is_first:
                    left = excess * (1 + forgotten * (not is_last)) * rates / (speed + 1e-300)
                    total += (balanced.T * (dyads * left[rows] ** 2)) @ balanced
        return total

    def _balanced(self, changes: Floats, memory: Floats) -> Floats:
        """A dyad that flickers has a large drift, but little to say about a whole period."""
        return changes @ self._to_plain + (changes * memory[:, None]) @ self._to_damped

    def _weigh(self, start: Choices, end: Choices) -> _Weights:
        table, block, settling = self.table, start.block, self._settling
        speeds = table.sides * np.array([start.speeds(), end.speeds()])
        memory = exprel(-speeds)
        first, last = (
            self._balanced(e.changes, m) for e, m in zip(block.ends, memory, strict=True)
        )
        # In constant surroundings a dyad's probability of change follows from the start alone.
        # What the end adds to that is interpolated.
        late = (memory[0] - np.exp(-settling) * exprel(settling - speeds[0])) / -np.expm1(-settling)
        lagged = block.instruments @ self._to_lagged
        seen = (first - last) / 2 + lagged * (1 - late * speeds[0])[:, None]
        values = [
            first * (1 - self._late) + lagged * (memory[0] - late)[:, None],
            last * self._late
            + lagged * np.where(start.end.tie != end.end.tie, -late, late)[:, None],
        ]
        self.gram += _gram(start, values[0]) + _gram(end, values[1])
        *values, speeds, late = (np.asarray(x, table.precision) for x in (*values, speeds, late))
        return _Weights(values, speeds, late, block.by_ego(_changed(table, block), seen))


def _gram(choices: Choices, values: Floats) -> Floats:
    return (values.T * (choices.block.counted * choices.rates)) @ values


def _overlap(table: Table, rough: Floats) -> Floats:
    """The map to each undamped statistic less its regression on the free, damped ones.

    Without that, damping some equations and not others could leave the system nearly singular.
    """
    terms, ends = table.terms, ((block, end) for block in table.blocks for end in block.ends)
    gram = np.sum([_gram(Choices(block, end, rough), end.changes) for block, end in ends], axis=0)
    unit = np.sqrt(np.where(np.diag(gram) > 0, np.diag(gram), 1.0))
    damped, plain = terms.is_damped & terms.is_free, ~terms.is_damped
    gram, result = gram / np.outer(unit, unit), np.diag(1.0 * plain)
    slopes = np.linalg.lstsq(gram[damped][:, damped], gram[damped][:, plain], rcond=1e-10)[0]
    result[np.ix_(damped, plain)] = -slopes * unit[plain] / unit[damped, None]
    return result


def _changed(table: Table, block: Block) -> Floats:
    """The observed changes in each row. The two ends of an undirected tie share one."""
    return block.counted * (block.ends[0].tie != block.ends[1].tie) / table.sides


def _exp(utility: Floats) -> Floats:
    return np.exp(np.minimum(utility, _LARGEST_UTILITY))
