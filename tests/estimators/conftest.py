"""Random panels with every kind of gap, and a plain regression to check the logit against."""

import numpy as np
import pytest
from scipy.special import expit

import siena_like as sl


def _waves(random, shape, kind, n_waves, density):
    def draw(share):
        cells = random.random(shape) < share
        if kind == "undirected":
            cells = np.triu(cells, 1) | np.triu(cells, 1).T
        return cells

    waves = [draw(density)]
    for _ in range(n_waves - 1):
        returned = waves[-1].T & draw(0.3) if kind == "directed" else False
        waves.append(waves[-1] & draw(0.6) | draw(0.4 * density) | returned)
    waves = np.array(waves, float)
    if kind != "two-mode":
        waves[:, np.arange(shape[0]), np.arange(shape[0])] = 0
    return waves, draw


@pytest.fixture(scope="session")
def random_panel():
    """`random_panel(kind, gaps=True)` has missing, structural and blocked dyads, and absences."""

    def build(kind="directed", n=30, gaps=False, seed=1, n_waves=3, density=0.12):
        random = np.random.default_rng(seed)
        m = 17 if kind == "two-mode" else n
        waves, draw = _waves(random, (n, m), kind, n_waves, density)
        other = _waves(random, (n, n), "directed", n_waves, density)[0]
        distance = draw(0.1) * random.integers(1, 3, (n, m)).astype(float)
        age, extra, presence = random.integers(0, 3, n).astype(float), {}, None
        if gaps:
            for wave in waves:
                wave[draw(0.03)], wave[draw(0.02)], wave[draw(0.01)] = np.nan, 10, 11
            blocks = np.arange(n) % 3 == 0, np.arange(m) % 3 == 0
            waves[:, blocks[0][:, None] != blocks[1]] = 0
            extra["blocks"] = blocks if kind == "two-mode" else blocks[0]
            for wave, silent, absent in ((1, 4, []), (0, 5, [5]), (n_waves - 1, 7, [7])):
                waves[wave, silent] = np.nan
                if kind != "two-mode":
                    waves[wave, :, [silent] if kind == "undirected" else absent] = np.nan
            if kind != "two-mode":
                waves[:, np.arange(n), np.arange(n)] = 0
            presence = [(1, n_waves)] * n
            presence[5], presence[7] = (2, n_waves), (1, n_waves - 1)
            age[[2, 11]], distance[draw(0.03)], distance[3], distance[:, 8] = [np.nan] * 4
        return sl.Panel(
            {"net": sl.Network(waves, kind, **extra), "other": other},
            {"sex": random.integers(1, 3, n), "age": age, "score": random.normal(size=n)},
            {"distance": distance},
            presence,
        )

    return build


@pytest.fixture(scope="session")
def regression():
    """Coefficients, covariance, log-likelihood and scores of a logistic regression, row by row."""

    def solve(y, columns, offset=0.0):
        x, y = np.column_stack(columns).astype(float), np.asarray(y, float)
        coefficients = np.zeros(x.shape[1])
        for _ in range(40):
            p = expit(x @ coefficients + np.asarray(offset))
            covariance = np.linalg.inv((x.T * p * (1 - p)) @ x)
            coefficients = coefficients + covariance @ x.T @ (y - p)
        loglik = np.log(np.where(y, p, 1 - p)).sum()
        return coefficients, covariance, loglik, x * (y - p)[:, None]

    return solve
