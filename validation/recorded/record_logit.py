"""Simulates a small panel and records mgcv's REML fits of its designs in logit.json.

Run from the root of the repository: python validation/recorded/record_logit.py
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.special import expit

import siena_like as sl

N, TIMES, EVERY = 24, [0, 1, 2, 4, 5, 6, 8, 9], 23

# Our formula, kind and options, then mgcv's terms for the design's columns x0, x1, ...
CASES = {
    "curve": ("y ~ recip + s(simX(age))", "directed", {}, "x1 + s(x2, bs='ps')"),
    "baseline": ("y ~ recip", "directed", {"baseline": "smooth"}, "x1 + s(time, bs='ps', k=7)"),
    "varying": ("y ~ s(time, by=recip, k=5)", "directed", {}, "s(time, by=recip, bs='ps', k=5)"),
    "mixed": (
        "y ~ re(sender) + recip + s(simX(age), k=6) + re(receiver)",
        "directed",
        {},
        "s(sender, bs='re') + x1 + s(x2, bs='ps', k=6) + s(receiver, bs='re')",
    ),
    "undirected": ("y ~ transTriads + re(sender)", "undirected", {}, "x1 + actors"),
}

FIT = """
suppressMessages(library(mgcv))
given <- commandArgs(TRUE)
rows <- read.csv(given[1])
ids <- sort(unique(c(rows$sender, rows$receiver)))
rows$actors <- outer(rows$sender, ids, "==") + outer(rows$receiver, ids, "==")
rows$sender <- factor(rows$sender)
rows$receiver <- factor(rows$receiver)
ridge <- if (grepl("actors", given[2])) list(actors = list(diag(length(ids))))
fit <- gam(as.formula(paste("y ~ z +", given[2])), binomial, rows, method = "REML", paraPen = ridge,
           control = gam.control(epsilon = 1e-10, newton = list(conv.tol = 1e-10)))
edf <- lapply(fit$smooth, function(s) sum(fit$edf[s$first.para:s$last.para]))
if (!is.null(ridge)) edf <- list(sum(fit$edf[grepl("actors", names(coef(fit)))]))
cat(jsonlite::toJSON(list(
  mgcv = as.character(packageVersion("mgcv")), predictor = as.vector(predict(fit)), edf = edf,
  inertia = coef(fit)[["z"]], inertia_error = sqrt(vcov(fit)["z", "z"])
), digits = 6, auto_unbox = TRUE))
"""


def simulate() -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(1)
    age = random.uniform(0, 4, N).round(1)
    level = np.cos(2 * np.abs(age[:, None] - age)) - 1.8
    level += random.normal(0, 0.5, (N, 1)) + random.normal(0, 0.4, N)
    waves = [random.random((N, N)) < expit(level)]
    for time in TIMES[:-1]:
        start = waves[-1]
        changing = 0.5 * np.sin(0.8 * time) + (1 + np.cos(0.6 * time)) * start.T
        waves.append(random.random((N, N)) < expit(level + changing + 1.6 * start - 0.8))
    return np.array(waves, int) * (1 - np.eye(N, dtype=int)), age


def record(waves: np.ndarray, age: np.ndarray, formula: str, kind: str, terms: str) -> dict:
    if kind == "undirected":
        waves = waves | waves.transpose(0, 2, 1)
    panel = sl.Panel({"net": sl.Network(waves, kind)}, {"age": age}, times=TIMES)
    rows = sl.design(formula, panel)
    rows.columns = [*rows.columns[:5], *(f"x{k}" for k in range(rows.shape[1] - 5))]
    rows["time"] = np.array(TIMES)[rows.period - 1]
    rows["recip"] = waves[rows.period - 1, rows.receiver, rows.sender]
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "rows.csv"), Path(folder, "fit.R")
        rows.to_csv(data, index=False)
        script.write_text(FIT)
        done = subprocess.run(["Rscript", script, data, terms], stdout=subprocess.PIPE, check=True)
    answer = json.loads(done.stdout)
    return answer | {"predictor": answer["predictor"][::EVERY]}


def main() -> None:
    waves, age = simulate()
    fits = {
        name: {"formula": formula, "kind": kind, "options": options}
        | record(waves, age, formula, kind, terms)
        for name, (formula, kind, options, terms) in CASES.items()
    }
    rows = [["".join(map(str, row)) for row in wave] for wave in waves]
    recorded = {"waves": rows, "age": age.tolist(), "times": TIMES, "every": EVERY, "fits": fits}
    Path(__file__).with_name("logit.json").write_text(json.dumps(recorded) + "\n")


if __name__ == "__main__":
    main()
