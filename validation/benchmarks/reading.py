"""CPU time of reading a large edge list and a large matrix, beside pandas.read_csv.

python validation/benchmarks/reading.py
"""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from siena_like.io import read_network


def seconds(read, path):
    start = time.process_time()
    read(path)
    return time.process_time() - start


def main():
    rng = np.random.default_rng(1)
    actors, ties, size = 100_000, 1_000_000, 2_000
    edges = pd.DataFrame(rng.integers(1, actors + 1, (ties, 2)), columns=["sender", "receiver"])
    edges["wave"] = rng.integers(1, 3, ties)
    matrix = pd.DataFrame((rng.random((size, size)) < 0.005).astype(int))
    warnings.simplefilter("ignore")  # random ties include a few loops and repeats
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network.csv"
        for name, frame, index in (
            (f"edge list, {ties:,} ties, {actors:,} actors", edges, False),
            (f"matrix, {size:,} x {size:,}", matrix, True),
        ):
            frame.to_csv(path, index=index)
            ours, plain = seconds(read_network, path), seconds(pd.read_csv, path)
            print(f"{name}: read_network {ours:.1f} s, pandas.read_csv {plain:.1f} s")


if __name__ == "__main__":
    main()
