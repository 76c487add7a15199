"""A power study of the s50 co-evolution model: 200 replications on two threads.

    python validation/benchmarks/power.py

The last line also gives its cost in fits of the observed data, measured in the same run.
"""

import statistics
import time
from pathlib import Path

import siena_like as sl
from siena_like.io.model_file import read_model

N = 200


def fitted(formulas, panel, seed):
    started = time.process_time()
    fit = sl.fit(formulas, panel, "saom", seed=seed, n_jobs=1)
    return fit, time.process_time() - started


if __name__ == "__main__":
    model = read_model(Path(__file__).parents[2] / "formulas/s50_coevolution.toml")
    fits, seconds = zip(*(fitted(model.formulas, model.data, k) for k in range(1, 6)), strict=True)
    wall, cpu = time.perf_counter(), time.process_time()
    study = sl.power(fits[0], n=N, seed=1, n_jobs=2)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(study)
    print(study.failures["reason"].str[:70].value_counts().to_string())
    print(f"{wall:.0f} s, {cpu:.0f} CPU seconds: {cpu / statistics.median(seconds):.0f} fits")
