"""The decisions of two actors about one undirected tie: RSiena's model types 3 to 6."""

from __future__ import annotations

import math

from siena_like.effects.kernel import has_tie, include, is_ego_tie, out_degree
from siena_like.model.kernels.rows import close_frame, fill, open_frame
from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few
from siena_like.native.parts import part
from siena_like.native.records import Floats, offset
from siena_like.native.vectors import LANES
from siena_like.simulation.actors.choice import Choice, is_barred, may_create
from siena_like.simulation.actors.sampling import Random, uniform

FORCING, CONFIRMATION, PAIRWISE_FORCING, PAIRWISE_AGREEMENT, PAIRWISE_JOINT = 2, 3, 4, 5, 6
# Type 5 as RSiena's manual defines it. RSiena itself gives alter the probability 1/(1 + e^|u|).
SYMMETRIC_AGREEMENT = 7


@inline
def _logistic(utility: float) -> float:
    return 1.0 / (1.0 + math.exp(-utility))


@internal
def _utility(choice: Choice, i: int, j: int, gradient: Floats) -> float:
    """What i gains by changing the tie with j. `gradient` gets its derivatives, then the sign."""
    rows, field = choice.rows, choice.field
    open_frame(rows, i)
    slot = include(rows.frame, j)
    fill(rows, i, slot, slot + 1)
    tie = is_ego_tie(rows.frame, j)
    sign = -1.0 if tie else 1.0
    utility = sign * field.utility[field.sender_row[i] + field.receiver_class[j]]
    for k in few(0, rows.n_columns, 1):
        gradient[k] = sign * rows.columns[k].row[slot] if tie or k < choice.n_live else 0.0
        utility += choice.theta[k] * gradient[k]
    gradient[rows.n_columns] = sign
    close_frame(rows)
    return float(utility)


@internal
def _add_scores(choice: Choice, i: int, j: int, gradient: Floats, slope: float) -> None:
    field, n_columns = choice.field, choice.rows.n_columns
    for k in few(0, n_columns, 1):
        choice.score_lanes[k * LANES] += slope * gradient[k]
    field.excess[field.sender_row[i] + field.receiver_class[j]] += slope * gradient[n_columns]


@part
def confirms(
    choice: Choice, j: int, i: int, extra: float, gradients: Floats, random: Random
) -> bool:
    """Whether j accepts the tie that i proposes. `extra` is added to its utility."""
    probability = _logistic(_utility(choice, j, i, gradients) + extra)
    accepted = uniform(random) < probability
    _add_scores(choice, j, i, gradients, accepted - probability)
    return accepted


@part
def pair_changes(
    choice: Choice, i: int, j: int, model_type: int, gradients: Floats, random: Random
) -> bool:
    """Whether a pair that meets changes its tie."""
    graph = choice.rows.graph
    tie = has_tie(graph, i, j)
    allowed = not choice.up_only if tie else may_create(choice, out_degree(graph, i))
    if not allowed or is_barred(choice, i, j, tie):
        return False
    alter_gradient = offset(gradients, choice.rows.n_columns + 1)
    ego = _utility(choice, i, j, gradients)
    alter = 0.0 if model_type == PAIRWISE_FORCING else _utility(choice, j, i, alter_gradient)
    if model_type in (PAIRWISE_FORCING, PAIRWISE_JOINT):
        probability = _logistic(ego + alter)
        ego_slope = alter_slope = probability * (1.0 - probability)
    else:
        mirror = -1.0 if model_type == PAIRWISE_AGREEMENT and alter > 0.0 else 1.0
        p, q = _logistic(ego), _logistic(mirror * alter)
        # Both must want a new tie, and either can end one.
        probability = p + q - p * q if tie else p * q
        ego_slope = p * (1.0 - p) * (1.0 - q if tie else q)
        alter_slope = mirror * q * (1.0 - q) * (1.0 - p if tie else p)
    changes = uniform(random) < probability
    scale = 1.0 / probability if changes else -1.0 / (1.0 - probability)
    _add_scores(choice, i, j, gradients, scale * ego_slope)
    if model_type != PAIRWISE_FORCING:
        _add_scores(choice, j, i, alter_gradient, scale * alter_slope)
    return changes
