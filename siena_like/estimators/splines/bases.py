"""Bases of penalised terms, each rotated so that its penalty matrix is diagonal."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from siena_like.arguments import whole_number
from siena_like.errors import EstimationError
from siena_like.numerics import Floats

# Row d: the coefficients of u**d in the four cubic B-splines over one interval of an even grid.
_CUBIC = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
_MARGIN = 0.001  # of the range, on either side, as in mgcv
_LARGEST_K = 200


@dataclass(frozen=True)
class SplineBasis:
    """Cubic B-splines on an even grid with a second-difference penalty: mgcv's `bs="ps"`.

    `transform` takes the coefficients to those of the raw B-splines, and `penalty` is the diagonal
    of their penalty matrix. `lower` and `upper` are the range of the data.
    """

    lower: float
    upper: float
    transform: Floats
    penalty: Floats

    @property
    def size(self) -> int:
        return self.transform.shape[1]

    def local(self, x: ArrayLike) -> tuple[NDArray[np.intp], Floats]:
        """The index of the first raw B-spline that is not zero at each x, and the four values."""
        return _local(np.asarray(x, float).ravel(), self.lower, self.upper, len(self.transform))

    def design(self, x: ArrayLike, by: ArrayLike | None = None) -> Floats:
        """The basis at x, times `by` for a varying coefficient. It is linear beyond the data."""
        first, values = self.local(x)
        if by is not None:
            values *= np.asarray(by, float).reshape(-1, 1)
        return _raw_design(first, values, len(self.transform)) @ self.transform


class RandomBasis:
    """One coefficient for each level, all drawn from one normal distribution."""

    def __init__(self, levels: Iterable[Any]) -> None:
        self.levels = tuple(levels)
        self.size = len(self.levels)
        self.penalty = np.ones(self.size)

    def design(self, codes: ArrayLike) -> sparse.csr_array:
        """Indicators of the levels at the given positions."""
        columns = np.asarray(codes, np.intp).ravel()
        n = len(columns)
        return sparse.csr_array((np.ones(n), columns, np.arange(n + 1)), shape=(n, self.size))


@dataclass(frozen=True)
class Smooth:
    """A penalised term, whose coefficients begin at `start` in the model's vector."""

    label: str
    basis: SplineBasis | RandomBasis
    start: int
    axis: str = ""

    @property
    def columns(self) -> slice:
        return slice(self.start, self.start + self.basis.size)


def spline_basis(
    x: ArrayLike,
    k: int = 10,
    weights: ArrayLike | None = None,
    centred: bool = True,
    name: str = "the smooth",
) -> SplineBasis:
    """A basis of k B-splines over the values x.

    A centred curve has weighted mean zero over x, which takes one coefficient away. A varying
    coefficient is not centred, since its level is the covariate's mean effect.
    """
    values = np.asarray(x, float).ravel()
    counts = np.ones(len(values)) if weights is None else np.asarray(weights, float).ravel()
    values, counts = values[counts > 0], counts[counts > 0]
    whole_number(f"In {name}, k", k, 4, _LARGEST_K)
    if not np.isfinite(values).all():
        raise EstimationError(f"The covariate of {name} has missing or infinite values.")
    lower, upper = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    if not ((values > lower) & (values < upper)).any():
        raise EstimationError(
            f"The covariate of {name} takes fewer than three distinct values, so it has no curve "
            "to estimate. Enter it as a linear term."
        )
    free = np.eye(k)
    if centred:
        means = counts @ _raw_design(*_local(values, lower, upper, k), k) / counts.sum()
        free = np.linalg.qr(means[:, None], mode="complete")[0][:, 1:]
    differences = np.diff(free, n=2, axis=0)
    penalty, rotation = np.linalg.eigh(differences.T @ differences)
    penalty[: 1 if centred else 2] = 0.0  # straight lines go unpenalised, exactly
    return SplineBasis(lower, upper, free @ rotation, penalty)


def _local(x: Floats, lower: float, upper: float, k: int) -> tuple[NDArray[np.intp], Floats]:
    position = ((x - lower) / (upper - lower) + _MARGIN) * ((k - 3) / (1 + 2 * _MARGIN))
    inside = np.clip(position, 0, k - 3)
    first = np.minimum(inside.astype(np.intp), k - 4)
    u, beyond = inside - first, position - inside
    square = u * u
    # Each power of u goes on along its tangent beyond the grid.
    powers = [np.ones_like(u), u + beyond, square + 2 * u * beyond, square * (u + 3 * beyond)]
    return first, np.array(powers).T @ _CUBIC


def _raw_design(first: NDArray[np.intp], values: Floats, k: int) -> sparse.csr_array:
    columns = (first[:, None] + np.arange(4)).ravel()
    pointers = np.arange(0, len(columns) + 1, 4)
    return sparse.csr_array((values.ravel(), columns, pointers), shape=(len(first), k))
