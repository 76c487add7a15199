"""Memory and CPU time of a sparse panel as the actors grow: from scipy matrices to the periods
that the estimators take. Mean degree 8, three waves, two attributes.

    python validation/benchmarks/panel_memory.py [ACTORS ...]
"""

import sys
import time
import tracemalloc

import numpy as np
from scipy import sparse

import siena_like as sl
from siena_like.data import covariate, network_period

DEGREE, WAVES, ABSENT_SHARE = 8, 3, 0.05


def sparse_input(n, n_blocks, absent_share):
    rng = np.random.default_rng(1)
    size = n // n_blocks
    blocks = np.arange(n) // size
    away_at = np.where(rng.random(n) < absent_share * WAVES, rng.integers(WAVES, size=n), -1)
    absent = away_at == np.arange(WAVES)[:, None]
    senders = np.repeat(np.arange(n), DEGREE)
    receivers, waves = np.zeros(len(senders), dtype=int), []
    for wave, away in enumerate(absent):
        fresh = blocks[senders] * size + rng.integers(size, size=len(senders))
        receivers = np.where(rng.random(len(senders)) < (0.3 if wave else 1), fresh, receivers)
        keep = (senders != receivers) & ~away[senders] & ~away[receivers]
        cells = senders[keep], receivers[keep]
        waves.append(sparse.csr_array((np.ones(keep.sum(), dtype=bool), cells), shape=(n, n)))
    return waves, blocks, absent, {"sex": rng.integers(2, size=n), "age": rng.normal(size=n)}


def build(waves, blocks, absent, attributes):
    panel = sl.Panel({"y": sl.Network(waves, blocks=blocks, absent=absent)}, attributes)
    for k in range(panel.n_periods):
        network_period(panel, "y", k)
    return panel, [covariate([panel], name) for name in attributes]


def main(sizes):
    build(*sparse_input(100, 2, ABSENT_SHARE))  # imports are not part of the measure
    print("blocks  absent   actors       ties  held MB  peak MB  bytes/tie  CPU s")
    for n_blocks, absent_share in (1, 0), (10, ABSENT_SHARE):
        for n in sizes:
            given = sparse_input(n, n_blocks, absent_share)
            started = time.process_time()
            build(*given)
            seconds = time.process_time() - started
            tracemalloc.start()
            panel, _covariates = build(*given)
            held, peak = tracemalloc.get_traced_memory()
            tracemalloc.stop()
            ties = sum(wave.values.nnz for wave in panel.networks["y"].waves)
            print(
                f"{n_blocks:6} {absent_share:7.0%} {n:8,} {ties:10,} {held / 1e6:8.1f} "
                f"{peak / 1e6:8.1f} {held / ties:10.1f} {seconds:6.2f}"
            )


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [1_000, 10_000, 100_000])
