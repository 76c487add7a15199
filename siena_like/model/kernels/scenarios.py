"""The values of effects for imagined actors, from the same kernels that fit the model."""

import ctypes

import numpy as np
from scipy import sparse

from siena_like.effects import entry_points
from siena_like.effects.declaration import Kernel
from siena_like.effects.kernel import Covariate, Frame, Term
from siena_like.model.kernels.binding import ROW_PADDING, Scene, bind_term
from siena_like.model.kernels.graphs import fixed_graph
from siena_like.model.kernels.period_data import pooled_covariate
from siena_like.model.terms.parts import Factor
from siena_like.model.terms.transforms import transformer
from siena_like.numerics import Floats

_ENTRY_POINT = ctypes.CFUNCTYPE(None, ctypes.c_void_p, *[ctypes.c_int64] * 3)


def pair_values(factor: Factor, scene: Scene, levels: Floats) -> Floats:
    """Ego x alter: an effect of one attribute, between actors with these raw values."""
    size, period = len(levels), scene.data
    term = bind_term(factor, scene, Frame(alters=np.arange(size)))
    term.row = np.zeros(size + ROW_PADDING)
    for name, transforms in factor.named("attribute"):
        center, transform = term.v.mean, transformer(name, transforms)
        if name not in period.specification.behaviours:
            center = pooled_covariate(period.specification, name, transforms)[period.group].center
        term.v = _with_values(term.v, transform(levels) if transform else levels, center)
    return np.array(
        [_run(entry_points.pairs, factor.effect.kernel, term, i, size) for i in range(size)]
    )


def influence_values(factor: Factor, scene: Scene, levels: Floats, degree: int) -> Floats:
    """Alters x ego: a behaviour effect for an ego with `degree` mutual ties to identical alters."""
    star = np.zeros((degree + 1, degree + 1), np.int8)
    star[0, 1:] = star[1:, 0] = 1
    term = bind_term(factor, scene)
    term.w = fixed_graph(sparse.csr_array(star), "directed")
    term.work, term.marks = np.zeros(degree + 1), np.zeros(degree + 1, np.int32)
    statistic = factor.effect.actor_statistic
    assert statistic is not None
    values = np.zeros((len(levels), len(levels)))
    for row, column in np.ndindex(values.shape):
        actors = np.r_[levels[column], np.full(degree, levels[row])]
        term.z = term.z_start = _with_values(term.z, actors, term.z.mean)
        values[row, column] = _run(entry_points.actor, statistic, term, 0, 1)[0]
    return values


def _with_values(like: Covariate, raw: Floats, center: float) -> Covariate:
    nobody = np.zeros(len(raw), np.uint8)
    constants = ("neutral", "mean", "range", "inverse_range", "similarity_mean")
    return Covariate(
        values=raw - center,
        levels=raw,
        skip=nobody,
        missing=nobody,
        missing_at_end=nobody,
        **{name: getattr(like, name) for name in constants},
    )


def _run(template: Kernel, kernel: Kernel, term: Term, ego: int, slots: int) -> Floats:
    _ENTRY_POINT(entry_points.address(template, kernel))(term.address, ego, 0, slots)
    return term.row[:slots].copy()
