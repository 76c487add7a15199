"""Builds the memory in which one thread moves a continuous behaviour."""

from collections.abc import Callable

import numpy as np

from siena_like.effects.kernel import Covariate
from siena_like.model.kernels.binding import Product, Scene, actor_rows, is_static
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.statistics.measures import Measure
from siena_like.model.terms.parts import ModelTerm
from siena_like.native.vectors import LANES, aligned_zeros
from siena_like.numerics import Floats
from siena_like.simulation.continuous.flow import INPUTS, WIENER, Flow
from siena_like.simulation.continuous.noise import noise_for

Allocate = Callable[[list[list[tuple[int, float]]]], tuple[Floats, Floats]]


def padded_record(data: PeriodData, name: str) -> Covariate:
    """The behaviour's record, with room for whole vectors."""
    record = data.behaviour_record(name)
    record.levels, record.values = aligned_zeros(data.n + LANES), aligned_zeros(data.n + LANES)
    return record


def build_flow(
    scene: Scene, terms: dict[int, ModelTerm], scale: int, measure: Measure, allocate: Allocate
) -> Flow:
    """`terms` and `scale` have their places among the period's parameters."""
    n, length = scene.data.n, scene.data.n + LANES
    places: dict[Product, list[int]] = {}
    own: dict[str, list[int]] = {"feedback": [], "wiener": []}
    for k, term in terms.items():
        name = term.factors[0].effect.name
        (own[name] if name in own else places.setdefault(term.factors, [])).append(k)
    steady = [product for product in places if is_static(product, list(scene.behaviours))]
    moving = [product for product in places if product not in steady]
    sums = [[scale], *own.values(), *(places[product] for product in steady + moving)]
    theta, scores = allocate([[(k, 1.0) for k in summed] for summed in sums])
    rows = [actor_rows(products, scene, length=length) for products in (steady, moving)]
    return Flow(
        n=n,
        state=scene.behaviours[scene.variable],
        measure=measure,
        theta=theta,
        scores=scores,
        score_lanes=aligned_zeros((INPUTS + len(places)) * LANES),
        usual_wiener=all(terms[k].period for k in sums[WIENER]),
        steady=rows[0],
        moving=rows[1],
        n_inputs=len(places),
        inputs=[*rows[0].columns, *rows[1].columns],
        noise=noise_for(n),
        real=np.arange(length) < n,
        shocks=aligned_zeros(length),
        gathered=aligned_zeros(length),
    )
