"""What a period's two waves say about each dyad and each behaviour value."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.terms.parts import Equation
from siena_like.numerics import Floats
from siena_like.simulation.actors.plan import acting
from siena_like.simulation.actors.process import Process
from siena_like.simulation.chains.bridges import FREE, MOST_TICKS, Cells
from siena_like.simulation.chains.path import BITS

Whole = NDArray[np.int64]

# Proposals move at least at this rate, divided by the number of options.
_LOWEST_RATE = 0.02
# The prior of a level that nobody has at a wave. A one-way period may need that level.
_UNSEEN = 1e-9


@dataclass(frozen=True)
class Block:
    """The cells of one variable, with the fields of `Cells`. `alters` is None for a behaviour."""

    egos: Whole
    alters: Whole | None
    steps: Whole
    usual: Whole
    end: Whole
    missing_start: NDArray[np.bool_]
    prior: Floats
    floors: Floats


def blocks_of(process: Process, number: int) -> list[Block]:
    return [
        (_behaviour if equation.kind == "behaviour" else _network)(process, number, k, equation)
        for k, equation in enumerate(process.equations)
    ]


def cells_record(blocks: list[Block]) -> Cells:
    joined = {
        name: np.concatenate([getattr(block, name).ravel() for block in blocks])
        for name in ("steps", "usual", "end", "prior", "floors")
    }
    sizes = [len(block.egos) for block in blocks]
    levels = [block.prior.shape[1] for block in blocks]
    ticks = MOST_TICKS + max(levels) + 1
    return Cells(
        size=sum(sizes),
        toggles=np.repeat([block.alters is not None for block in blocks], sizes),
        place=np.r_[0, np.cumsum(np.repeat(levels, sizes))],
        rates=np.zeros(len(joined["floors"])),
        idle=np.zeros(sum(sizes)),
        start=joined["usual"].astype(np.int32),
        n_changes=np.zeros(sum(sizes), np.int32),
        reach=np.zeros(ticks * (max(levels) + 1)),
        by_ticks=np.zeros(ticks),
        **joined,
    )


def unobserved_ends(data: PeriodData, name: str) -> NDArray[np.bool_]:
    """A structural value is nobody's choice, so at the end of a period it counts as missing."""
    return data.dyad_set(name, "missing_end", "fixed_end").to_numpy()


def _network(process: Process, number: int, k: int, equation: Equation) -> Block:
    data, name = process.periods[number], equation.variable
    network, undirected = data.network(name), equation.kind == "undirected"
    start, end = network.start.toarray() > 0, network.end.toarray() > 0
    dyads = (np.eye(*start.shape) == 0) | (equation.kind == "two-mode")
    missing, unseen = network.missing_start.to_numpy(), unobserved_ends(data, name)
    acts = acting(process.compositions[number], network.fixed_start, equation.kind != "two-mode")[0]
    may_toggle = dyads & ~network.fixed_start.to_numpy() & acts[:, None]
    if undirected:
        missing, unseen = missing | missing.T, unseen | unseen.T
    i, j = np.nonzero(np.triu(may_toggle | may_toggle.T) if undirected else may_toggle)
    ways = np.c_[may_toggle[i, j], may_toggle[j, i] if undirected else np.zeros(len(i), bool)]
    up_only, down_only = process.directions(name, data)
    allowed = np.array([not down_only, not up_only]) & _has_time(process, number, name)
    steps = _steps(k, i, j)
    return _block(
        i,
        j,
        np.c_[steps, _steps(k, j, i) if undirected else steps],
        start[i, j].astype(np.int64),
        np.where(unseen[i, j], FREE, end[i, j]),
        missing[i, j],
        np.bincount(start[dyads & ~missing], minlength=2),
        ways[:, None, :] * allowed[:, None] * _LOWEST_RATE / start.shape[1],
    )


def _behaviour(process: Process, number: int, k: int, equation: Equation) -> Block:
    data, name = process.periods[number], equation.variable
    behaviour, waves = data.behaviour(name), slice(data.period, data.period + 2)
    (start, end), (missing, unseen) = behaviour.values[waves], behaviour.missing[waves]
    start, end = start - behaviour.minimum, end - behaviour.minimum
    i = np.flatnonzero(process.compositions[number].active)
    up_only, down_only = process.directions(name, data)
    ways = np.tile([not up_only, not down_only], (len(i), behaviour.range + 1, 1))
    ways[:, 0, 0] = ways[:, -1, 1] = False
    return _block(
        i,
        None,
        _steps(k, i[:, None], np.arange(2)),
        start[i],
        np.where(unseen[i], FREE, end[i]),
        missing[i],
        np.bincount(start[~missing], minlength=behaviour.range + 1),
        ways * _has_time(process, number, name) * _LOWEST_RATE / 2,
    )


def _block(
    egos: Whole,
    alters: Whole | None,
    steps: Whole,
    usual: Whole,
    end: Whole,
    missing: NDArray[np.bool_],
    counts: Whole,
    floors: Floats,
) -> Block:
    """As in RSiena, a missing start has the distribution of those observed at its wave."""
    prior = np.eye(len(counts))[usual]
    prior[missing] = (counts + _UNSEEN) / (counts + _UNSEEN).sum()
    return Block(egos, alters, steps, usual, end, missing, prior, floors)


def _steps(variable: int, egos: Whole, options: Whole) -> Whole:
    return (variable << 2 * BITS) + (egos << BITS) + options + 1


def _has_time(process: Process, number: int, name: str) -> bool:
    """The rate of a period without observed change is 0, unless it is fixed."""
    return not process.stands_still(name, number)
