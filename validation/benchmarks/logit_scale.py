"""Time and memory of logit or pseudo on sparse panels of growing size: mean degree 8, three waves.

    python validation/benchmarks/logit_scale.py [--method pseudo] [--variant NAME] [--actors N ...]

Each size runs in a process of its own. Time is CPU time from formula to table, once the code is
compiled; memory is the peak of the whole process, with the making of the data.
"""

import argparse
import json
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import sparse

import siena_like as sl

DEGREE = 8
DIRECTED = "y ~ density + recip + transTrip + nbrDist2 + inPop + outAct + sameX(sex) + egoX({})"
UNDIRECTED = "y ~ density + transTriads + nbrDist2 + inPop + sameX(sex) + egoX(grade)"
VARIANTS = {
    "exact": (DIRECTED.format("grade"), {}),
    "gaps": (DIRECTED.format("grade"), {}),  # in blocks of 1,000, with 5% of the actors leaving
    "undirected": (UNDIRECTED, {}),
    "continuous": (DIRECTED.format("score") + " + simX(score)", {}),
    "sampled": (DIRECTED.format("score") + " + simX(score)", {"controls": 10, "seed": 1}),
}


def sparse_panel(n: int, variant: str) -> sl.Panel:
    """Each wave keeps half of the ties; new ones return a tie, close a triad or are random."""
    random = np.random.default_rng(1)
    block, undirected = min(n, 1000) if variant == "gaps" else n, variant == "undirected"
    size = n * DEGREE // (1 + undirected)

    def strangers(count: int) -> np.ndarray:
        i = random.integers(n, size=count)
        return np.array([i, np.minimum(i - i % block + random.integers(block, size=count), n - 1)])

    ties, waves = strangers(size), []
    for _ in range(4):
        ties = ties[:, ties[0] != ties[1]]
        ties = np.hstack([ties, ties[::-1]]) if undirected else ties
        wave = sparse.csr_array((np.ones(ties.shape[1], bool), tuple(ties)), shape=(n, n))
        waves.append(wave)
        old = np.array((sparse.triu(wave) if undirected else wave).nonzero())
        kept = old[:, random.random(old.shape[1]) < 0.5]
        returned = old[::-1, random.random(old.shape[1]) < 0.15 * (not undirected)]
        i, h = old[:, (random.random(old.shape[1]) < 0.1) & (np.diff(wave.indptr)[old[1]] > 0)]
        closing = np.array([i, wave.indices[random.integers(wave.indptr[h], wave.indptr[h + 1])]])
        ties = np.hstack([kept, returned, closing])
        ties = np.hstack([ties, strangers(int(1.03 * size) - ties.shape[1])])
    attributes = {"sex": random.integers(2, size=n), "grade": random.integers(5, size=n)}
    attributes["score"] = random.normal(size=n)
    kind = "undirected" if undirected else "directed"
    if variant != "gaps":
        return sl.Panel({"net": sl.Network(waves[1:], kind)}, attributes)
    network = sl.Network(waves[1:], kind, blocks=np.arange(n) // block)
    presence = np.column_stack([np.ones(n), 3 - (random.random(n) < 0.05)])
    return sl.Panel({"net": network}, attributes, presence=presence)


def measure(n: int, variant: str, method: str) -> dict:
    formula, options = VARIANTS[variant]
    options = options | {"method": method}
    sl.fit(formula, sparse_panel(400, variant), **options)
    panel = sparse_panel(n, variant)
    started = time.process_time()
    fit = sl.fit(formula, panel, **options)
    fit.tidy()
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "actors": n,
        "mean_degree": round(np.mean([w.values.nnz for w in panel.networks["net"].waves]) / n, 2),
        "dyads": fit.estimate.info.get("n_obs"),
        "rows": fit.estimate.info.get("n_rows"),
        "seconds": round(seconds, 2),
        "peak_mb": round(peak / (2**20 if sys.platform == "darwin" else 2**10)),
        "converged": fit.converged,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--method", choices=("logit", "pseudo"), default="logit")
    parser.add_argument("--variant", choices=VARIANTS, default="exact")
    parser.add_argument("--actors", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    given, seconds, met = parser.parse_args(), {}, True
    for n in given.actors:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row = pool.submit(measure, n, given.variant, given.method).result()
        seconds[n] = row["seconds"]
        if n / 10 in seconds:
            row["growth"] = round(seconds[n] / seconds[n // 10], 1)
        linear = (given.variant, given.method) == ("continuous", "logit") or row.get(
            "growth", 0
        ) <= 20
        met = met and row["converged"] and row["peak_mb"] < 4096 and linear
        print(json.dumps(row), flush=True)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
