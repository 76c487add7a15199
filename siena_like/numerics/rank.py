"""Finds columns that are combinations of others."""

import numpy as np

from siena_like.numerics import Floats


def dependencies(
    gram: Floats, tolerance: float = 1e-11, sizes: Floats | None = None
) -> dict[int, list[int]]:
    """Each column that is a combination of earlier ones, with those ones. `gram` is X'X.

    Of such a column's sum of squares (or of its entry in `sizes`) less than `tolerance` is its own.
    """
    norms = np.sqrt(np.diag(gram) if sizes is None else sizes)
    norms[norms == 0] = 1.0
    cosines = gram / np.outer(norms, norms)
    rest, kept, found = cosines.copy(), [], {}
    for k in range(len(gram)):
        if rest[k, k] > tolerance:
            kept.append(k)
            rest[k:, k:] -= np.outer(rest[k:, k], rest[k, k:] / rest[k, k])
        else:
            shares = np.linalg.solve(cosines[np.ix_(kept, kept)], cosines[kept, k])
            found[k] = [c for c, share in zip(kept, shares, strict=True) if abs(share) > 1e-5]
    return found
