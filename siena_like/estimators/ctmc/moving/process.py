"""The chains of a fit as one process to simulate, and its simulator."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.data import Panel
from siena_like.estimators.ctmc.dyads import ChainPeriod, periods_of
from siena_like.estimators.ctmc.model import Chain, Options, specify_chains
from siena_like.estimators.ctmc.moving.statistics import Weights, measure, weights_of
from siena_like.model.risk_sets.panel import LivePeriod
from siena_like.model.states.panel import PanelCovariates
from siena_like.numerics import Floats
from siena_like.simulation.batches import BatchSimulator, Runaway, Seeds
from siena_like.simulation.transitions.period import PeriodRun

_MODEL_OPTIONS = ("constraint", "baseline", "transitions")
# A simulation runs away at this many events for each tie at the two waves, or for each dyad.
_EVENTS_PER_TIE, _EVENTS_PER_DYAD = 200, 4


@dataclass(frozen=True)
class Piece:
    """One network in one period. `linear` takes all parameters to transitions x slots."""

    chain: Chain
    period: ChainPeriod
    covariates: PanelCovariates
    place: tuple[int, int]
    linear: Floats
    pilot: Floats | None

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        return self.period.keeps(observed=False)(np.arange(self.period.network.shape[0]))

    @cached_property
    def weights(self) -> Weights:
        return weights_of(self.period, self.chain.terms, self.coefficients(self.pilot))

    @cached_property
    def most_events(self) -> int:
        ties = self.period.start.nnz + self.period.network.waves[self.period.k + 1].values.nnz
        return max(_EVENTS_PER_TIE * (ties + 50), _EVENTS_PER_DYAD * self.free.size)

    def coefficients(self, theta: Any) -> Floats:
        return np.asarray(np.einsum("tlp,p->tl", self.linear, theta))

    def new_run(self) -> PeriodRun:
        live = LivePeriod(self.covariates, *self.place, self.free)
        return PeriodRun(live, self.period.span, for_scores=self.pilot is not None)


class MovingProcess:
    """`periods[k]` has a piece for each network. The statistics need the `pilot`'s parameters.

    `blocks` has the place of each chain's parameters.
    """

    def __init__(
        self,
        formulas: Sequence[str],
        panels: Sequence[Panel],
        options: Mapping[str, Any],
        pilot: Floats | None = None,
    ) -> None:
        options = {name: options[name] for name in _MODEL_OPTIONS if name in options}
        self.arguments = list(formulas), list(panels), options, pilot
        self.chains = specify_chains(formulas, panels, Options(**options))
        self.parameters = [(c.variable, label) for c in self.chains for label in c.labels]
        self.periods: list[list[Piece]] = [[] for _ in self.chains[0].baselines]
        self.fixed = ~np.isnan(np.concatenate([chain.fixed for chain in self.chains]))
        bounds = np.cumsum([0, *(len(chain.labels) for chain in self.chains)]).tolist()
        self.blocks = [slice(*ends) for ends in pairwise(bounds)]
        for chain, own in zip(self.chains, self.blocks, strict=True):
            covariates = PanelCovariates(chain.terms, chain.panels, chain.variable)
            _refuse_other_chains(chain, covariates, self.chains)
            parts = zip(periods_of(chain), covariates.periods, chain.slot_maps(), strict=True)
            for pieces, (period, place, maps) in zip(self.periods, parts, strict=True):
                linear = np.zeros((*maps.shape[:2], len(self.parameters)))
                linear[:, :, own] = maps
                pieces.append(Piece(chain, period, covariates, place, linear, pilot))
        used = np.array(
            [np.any([p.linear.any(axis=(0, 1)) for p in pieces], axis=0) for pieces in self.periods]
        )
        # A period with fewer parameters is filled up with others, whose statistics are 0 there.
        order = np.argsort(~used, axis=1, kind="stable")
        self.local: NDArray[np.int64] = order[:, : used.sum(axis=1).max()]

    def without_events(self, zero: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The parameters `zero`, whose rates are 0, and those that act on no other rate."""
        acting = np.zeros(len(zero), bool)
        for piece in (piece for pieces in self.periods for piece in pieces):
            possible = ~piece.linear[:, -1, zero].any(axis=1)
            acting |= piece.linear[possible].any(axis=(0, 1))
        return ~acting


def _refuse_other_chains(chain: Chain, covariates: PanelCovariates, chains: list[Chain]) -> None:
    others = {other.variable for other in chains} - {chain.variable}
    for factor, effect in covariates.effects.items():
        for name in (name for name, _ in effect.named("network") if name in others):
            raise chain.terms.formula.error(
                f"With covariates='moving' each network is simulated on its own, so {factor.text} "
                f"cannot follow the changes of '{name}'. Fit this formula alone, which holds "
                f"'{name}' at its start value, or use method='saom'.",
                factor.call.span,
            )


class MovingSimulator(BatchSimulator[MovingProcess]):
    def run_task(self, task: tuple[Floats, int, Seeds]) -> Floats:
        theta, number, seeds = task
        pieces, local = self.process.periods[number], self.process.local[number]
        runs, random = self._runs(number, theta), np.random.default_rng(0)
        raw = [np.empty((len(seeds), 2, *piece.linear.shape[:2])) for piece in pieces]
        steps = np.zeros(len(seeds))
        for k, seed in enumerate(seeds.tolist()):
            _seed(random, seed)
            for piece, run, found in zip(pieces, runs, raw, strict=True):
                steps[k] += self._run(run, piece, number, random)
                found[k, 1] = run.process.scores
                _measure(run, piece, run.net.state.copy(), found[k, 0])
        # einsum, unlike BLAS, starts no threads and gives each row the same bits in any batch.
        both = sum(
            np.einsum("sktl,tlp->skp", found, piece.linear[:, :, local])
            for piece, found in zip(pieces, raw, strict=True)
        )
        spans = np.full(len(seeds), pieces[0].period.span)
        return np.column_stack([np.reshape(both, (len(seeds), -1)), spans, steps])

    def targets(self) -> Floats:
        """The observed statistics: periods x local parameters."""
        targets = np.zeros(self.process.local.shape)
        for row, pieces, local in zip(
            targets, self.process.periods, self.process.local, strict=True
        ):
            for piece in pieces:
                found = np.empty(piece.linear.shape[:2])
                _measure(piece.new_run(), piece, piece.weights.observed, found)
                row += np.einsum("tl,tlp->p", found, piece.linear[:, :, local])
        return targets

    def _run_ends(self, theta: Floats, row: Seeds) -> dict[str, list[Any]]:
        ends: dict[str, list[Any]] = {chain.variable: [] for chain in self.process.chains}
        random = np.random.default_rng(0)
        for number, (pieces, seed) in enumerate(
            zip(self.process.periods, row.tolist(), strict=True)
        ):
            _seed(random, seed)
            for piece, run in zip(pieces, self._runs(number, theta), strict=True):
                self._run(run, piece, number, random)
                states = run.net.state.reshape(piece.free.shape) * piece.free
                s, r = np.nonzero(states)
                ends[piece.chain.variable].append(piece.period.end_with(s, r, states[s, r]))
        return ends

    def _runs(self, number: int, theta: Floats) -> list[PeriodRun]:
        own, pieces = vars(self._own), self.process.periods[number]
        if str(number) not in own:
            with self._building:
                own[str(number)] = [piece.new_run() for piece in pieces]
        for piece, run in zip(pieces, own[str(number)], strict=True):
            run.set_coefficients(piece.coefficients(theta))
        return list(own[str(number)])

    def _run(self, run: PeriodRun, piece: Piece, number: int, random: np.random.Generator) -> int:
        try:
            return run.run(random, piece.most_events, self._stop)
        except Runaway as error:
            raise Runaway(f"In period {number + 1} {error}.", error.steps) from None


def _measure(run: PeriodRun, piece: Piece, ends: NDArray[np.uint8], found: Floats) -> None:
    run.rewind()
    measure(run.net, piece.weights, ends, found)


def _seed(random: np.random.Generator, seed: int) -> None:
    """Quicker than a new generator, which compiled code would have to get to know."""
    state = {"state": seed << 64 | seed, "inc": 0x5851F42D4C957F2D14057B7EF767814F}
    random.bit_generator.state = {
        "bit_generator": "PCG64",
        "state": state,
        "has_uint32": 0,
        "uinteger": 0,
    }
