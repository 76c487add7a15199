"""DyadSet against plain boolean matrices."""

import numpy as np
import pytest

from siena_like.data import DyadSet


def random_set(rng, shape, one_mode):
    n, m = shape
    rows, columns = (rng.random(size) < rng.choice([0, 0.3]) for size in shape)
    labels = rng.integers(rng.choice([1, 1, 3]), size=n + m)
    row_blocks, column_blocks = labels[:n], labels[:n] if one_mode else labels[n:]
    pairs = rng.random(shape) < rng.choice([0, 0.2])
    mask = rows[:, None] | columns | (row_blocks[:, None] != column_blocks) | pairs
    if one_mode:
        np.fill_diagonal(mask, False)
    parts = {"row_blocks": row_blocks, "column_blocks": column_blocks, "pairs": np.nonzero(pairs)}
    return DyadSet(shape, one_mode, rows=rows, columns=columns, **parts), mask


@pytest.mark.parametrize(("shape", "one_mode"), [((7, 7), True), ((5, 8), False), ((4, 4), False)])
def test_every_operation_agrees_with_a_dense_mask(shape, one_mode):
    rng = np.random.default_rng(0)
    for _ in range(100):
        (a, x), (b, y), (c, z) = (random_set(rng, shape, one_mode) for _ in range(3))
        assert np.array_equal(a.to_numpy(), x)
        assert np.array_equal(a.contains(*np.indices(shape)), x)
        assert np.array_equal([a.row(i) for i in range(shape[0])], x)
        assert np.array_equal(a.row_counts(), x.sum(axis=1))
        assert np.array_equal(a.transpose().to_numpy(), x.T)
        assert np.array_equal((a | b).to_numpy(), x | y)
        assert np.array_equal((a - b).to_numpy(), x & ~y)
        assert np.array_equal(a.intersection(b).to_numpy(), x & y)
        partial = a.intersection(b, ignore=c).to_numpy()
        assert np.array_equal(partial | z, x & y | z) and not (partial & ~(x & y)).any()
        assert np.array_equal(DyadSet.from_cells(shape, one_mode, *np.nonzero(x)).to_numpy(), x)


def test_blocks_and_whole_rows_are_found_in_listed_cells():
    blocks = np.repeat([0, 1, 2], 4)
    mask = blocks[:, None] != blocks
    mask[5] = mask[:, 5] = True
    found = DyadSet.from_cells((12, 12), True, *np.nonzero(mask))
    assert found.pairs.nnz == 0 and np.flatnonzero(found.rows).tolist() == [5]
