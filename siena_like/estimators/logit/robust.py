"""Covariances that allow for dyads that share an actor, and for the sampling of empty dyads."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data import DyadSet
from siena_like.estimators.logit.equation import EquationFit
from siena_like.estimators.logit.likelihood import probabilities
from siena_like.estimators.logit.table import Block, at_risk
from siena_like.model.design.period import Chunk, OpenCells
from siena_like.numerics import Floats

# An equation's number, a period and dyads of it.
Piece = tuple[int, int, Chunk]

_BATCH_NUMBERS = 50_000_000


def influences(fit: EquationFit, period: int, chunk: Chunk) -> Floats:
    """How far each row moves the unpenalised coefficients: its score times their covariance."""
    matrix = fit.layout.matrix(Block.of(period, chunk))
    residuals = matrix.successes - matrix.trials * probabilities(matrix.predictor(fit.coefficients))
    covariance = fit.covariance[:, : len(fit.layout.free)]
    moves = matrix.dense.T @ covariance[matrix.columns]
    if matrix.indicators is not None:
        moves += matrix.indicators @ covariance[-matrix.indicators.shape[1] :]
    return moves * residuals[:, None]


def sampling_covariance(fit: EquationFit) -> Floats:
    """The covariance of the estimates over samples of the same data (Horvitz and Thompson)."""
    total = np.zeros((len(fit.layout.free),) * 2)
    for k in range(len(fit.layout.periods)):
        for chunk in fit.table.chunks(k):
            moves = influences(fit, k, chunk)
            total += (moves.T * (1 - 1 / chunk.weights)) @ moves
    return total


def dyadic_covariance(fits: Sequence[EquationFit]) -> tuple[Floats, bool]:
    """The sandwich over all pairs of rows that share an actor, in any period and network.

    Summing by actor counts twice the rows that share both actors, so their sum by pair of actors
    is taken off. The result can have negative eigenvalues: the flag says that some were set to 0.
    """
    ends = np.cumsum([len(fit.layout.free) for fit in fits])
    total = np.zeros((ends[-1], ends[-1]))
    batches = _sampled_pairs if fits[0].table.samples else _whole_pairs
    for group in range(len(fits[0].layout.periods[0].data.specification.panels)):
        periods = [k for k, dyads in enumerate(fits[0].layout.periods) if dyads.data.group == group]
        networks = [fit.layout.periods[periods[0]].network for fit in fits]
        # The receivers of a two-mode network are nodes of their own, numbered after the actors.
        extra = np.array([0 if network.one_mode else network.shape[1] for network in networks])
        n_nodes = networks[0].shape[0] + extra.sum()
        origins = np.where(extra, n_nodes - np.cumsum(extra), 0)
        by_node = np.zeros((n_nodes, ends[-1]))
        for batch in batches(fits, periods):
            keys = [_pair_keys(chunk, origins[e], n_nodes) for e, _, chunk in batch]
            pairs, numbers = np.unique(np.concatenate(keys), return_inverse=True)
            places = np.split(numbers, np.cumsum([len(own) for own in keys[:-1]], dtype=int))
            by_pair = np.zeros((len(pairs), ends[-1]))
            for (e, k, chunk), own in zip(batch, places, strict=True):
                columns = slice(ends[e] - len(fits[e].layout.free), ends[e])
                # A chunk holds a pair at most twice, once in each direction.
                moves, forward = influences(fits[e], k, chunk), chunk.senders < chunk.receivers
                for side in (forward, ~forward):
                    by_pair[own[side], columns] += moves[side]
            total -= by_pair.T @ by_pair
            for nodes in np.divmod(pairs, n_nodes):
                by_node += _sum_by(nodes, by_pair, n_nodes)
        total += by_node.T @ by_node
    return _without_negative_variances(total, fits)


def _sampled_pairs(fits: Sequence[EquationFit], periods: list[int]) -> Iterator[list[Piece]]:
    """Like `_whole_pairs`, for samples. Each batch takes a pass of its own, to bound memory."""
    samples = [fit.table.samples[k] for fit in fits if fit.table.samples for k in periods]
    width = sum(len(fit.layout.free) for fit in fits)
    n_batches = 1 + sum(sample.size for sample in samples) * width // _BATCH_NUMBERS
    for batch in range(n_batches):
        yield [
            (e, k, chunk.where((chunk.senders + chunk.receivers) % n_batches == batch))
            for e, fit in enumerate(fits)
            for k in periods
            for chunk in fit.table.chunks(k)
        ]


def _whole_pairs(fits: Sequence[EquationFit], periods: list[int]) -> Iterator[list[Piece]]:
    """Batches of a group's dyads that each hold all the rows of their pairs of actors."""
    one_mode = [e for e, fit in enumerate(fits) if fit.layout.periods[0].network.one_mode]
    families = [[e] for e in range(len(fits)) if e not in one_mode] + [one_mode] * bool(one_mode)
    for family in families:
        members = [(e, k, fits[e].layout.periods[k]) for e in family for k in periods]
        grid = OpenCells(_common_blocks([dyads.excluded for _, _, dyads in members]))
        for i, j in grid.pairs(unordered=family is one_mode):
            order = np.argsort(j, kind="stable")
            batch = []
            for e, k, dyads in members:
                both = dyads.network.kind == "directed"
                for cells in [(i, j), (j[order], i[order])][: 1 + both]:
                    batch.append((e, k, at_risk(dyads, dyads.chunk(*cells))))
            yield batch


def _common_blocks(sets: Sequence[DyadSet]) -> DyadSet:
    blocks = sets[0].blocks_only()
    if all(blocks.same_as(other.blocks_only()) for other in sets[1:] if blocks.has_blocks):
        return blocks
    return DyadSet(blocks.shape, blocks.one_mode)


def _pair_keys(chunk: Chunk, origin: int, n_nodes: int) -> NDArray[np.int64]:
    i, j = chunk.senders.astype(np.int64), chunk.receivers.astype(np.int64) + origin
    return np.minimum(i, j) * n_nodes + np.maximum(i, j)


def _sum_by(labels: NDArray[np.int64], rows: Floats, size: int) -> Floats:
    count = len(labels)
    return sparse.csc_array((np.ones(count), labels, np.arange(count + 1)), (size, count)) @ rows


def _without_negative_variances(total: Floats, fits: Sequence[EquationFit]) -> tuple[Floats, bool]:
    if (np.diag(total) > 0).all():
        return total, False
    errors = np.concatenate([np.diag(f.covariance)[: len(f.layout.free)] ** 0.5 for f in fits])
    sizes, axes = np.linalg.eigh(total / np.outer(errors, errors))
    return (axes * np.maximum(sizes, 0)) @ axes.T * np.outer(errors, errors), True
