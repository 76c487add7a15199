import numpy as np
import pytest

import siena_like as sl


@pytest.fixture(scope="session")
def simulated_panel():
    """`simulated_panel(truth)`: a formula, and three waves of its model after a burn-in."""

    def build(truth, n=60, rate=5.0, kind="directed", seed=0):
        random, formula = np.random.default_rng(seed), "net ~ " + " + ".join(truth)
        attributes = {"sex": random.integers(2, size=n), "score": random.normal(size=n)}

        def scattered():
            ties = 1 * (random.random((n, n // 2 if kind == "two-mode" else n)) < 3 / n)
            ties = np.triu(ties) + np.triu(ties).T if kind == "undirected" else ties
            return ties if kind == "two-mode" else ties * (1 - np.eye(n, dtype=int))

        waves = [scattered()]
        for own in (40, rate, rate):
            panel = sl.Panel({"net": sl.Network([waves[-1], scattered()], kind)}, attributes)
            ends = sl.simulate(
                formula, panel, truth | {"rate": own}, seed=int(random.integers(1e9))
            )
            waves.append(ends[0]["net"][0])
        return formula, sl.Panel({"net": sl.Network(waves[1:], kind)}, attributes)

    return build
