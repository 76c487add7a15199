"""CPU time and memory of reading a large edge list and large matrices, beside pandas.read_csv.

python validation/benchmarks/reading.py [rows of the matrices]

Memory is the peak of what Python and NumPy allocate, the result included.
"""

import csv
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from siena_like.io import read_dyadic, read_network
from siena_like.io.describe import describe_file


def seconds(read, path):
    start = time.process_time()
    read(path)
    return time.process_time() - start


def peak_bytes(read, path):
    tracemalloc.start()
    try:
        read(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def matrices(rng, size):
    """A title, the reader, the cells and how they are saved."""
    names = [f"pupil {k}" for k in range(size)]
    ties = pd.DataFrame((rng.random((size, size)) < 0.005).astype(np.int8), names, names)
    gaps = ties.astype(object).mask(rng.random((size, size)) < 0.02, "NA")
    bare = {"header": False, "index": False, "sep": " "}
    windows = {"quoting": csv.QUOTE_ALL, "lineterminator": "\r\n", "sep": ";"}
    yield "no names", read_network, ties, bare
    yield "names, 2% NA", read_network, gaps, {}
    yield "names, 2% NA, quoted, CRLF", read_network, gaps, windows
    yield "names, 2% NA, read_dyadic", read_dyadic, gaps, {}
    yield "names, 2% NA, describe", describe_file, gaps, {}
    classes = np.arange(size) // 25
    yield "10 between classes", read_network, ties.mask(classes[:, None] != classes, 10), {}
    distances = pd.DataFrame(rng.random((size, size)).round(2), names, names)
    yield "no zeros, read_dyadic", read_dyadic, distances, {}


def main(size=2_000):
    rng = np.random.default_rng(1)
    actors, ties = 100_000, 1_000_000
    edges = pd.DataFrame(rng.integers(1, actors + 1, (ties, 2)), columns=["sender", "receiver"])
    edges["wave"] = rng.integers(1, 3, ties)
    warnings.simplefilter("ignore")  # random ties include a few loops and repeats
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network.csv"
        edges.to_csv(path, index=False)
        ratio = seconds(read_network, path) / seconds(pd.read_csv, path)
        print(f"edge list, {ties:,} ties, {actors:,} actors: {ratio:.0f} times pandas' CPU time")
        for title, read, frame, options in matrices(rng, size):
            frame.to_csv(path, **options)
            separator = options.get("sep", ",")
            ratio = seconds(read, path) / seconds(
                lambda p, s=separator: pd.read_csv(p, sep=s), path
            )
            print(
                f"matrix, {size:,} x {size:,}, {title}: {ratio:.0f} times pandas' CPU time, "
                f"{peak_bytes(read, path) / size**2:.1f} bytes a cell "
                f"(the file has {path.stat().st_size / size**2:.1f})",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
