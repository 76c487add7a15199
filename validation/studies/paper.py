"""Both simulation studies of Juozaitienė and Wit: python validation/studies/paper.py

Prints their results and draws docs/figures/full-history-study.png and panel-study.png. It fails
if the full-history study, or the panel design in which the approximation holds, misses the truth.
"""

import argparse
import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

import siena_like as sl

ACTORS, EVENTS, PERIODS = 20, 10_000, 5
LINEAR = {"anchor(senderDeg)": -2, "pull(senderDeg)": 2, "anchor(recip)": -1, "pull(recip)": 1}
CURVES = {
    "s(anchor(receiveBalance))": lambda x: -0.5 * np.log1p(x),
    "s(pull(receiveBalance))": lambda x: -np.log1p(x),
}
# Each covariate's coefficients in 0->1 and in 1->0. The panel identifies their difference.
PANEL = {
    "senderDeg(state=0)": (1, 2),
    "recip(state=0)": (2, 1),
    "log1p(receiveBalance(state=0))": (-2, -3),
}
CONTRASTS = {"out": -1, "rec": 1, "rb": 1}


def random_network(random: np.random.Generator, n_states: int) -> np.ndarray:
    return random.integers(n_states, size=(ACTORS, ACTORS)) * (1 - np.eye(ACTORS, dtype=int))


def full_history(seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One replication's coefficients, and its curves at the values that occurred."""
    random, truth = np.random.default_rng([1, seed]), LINEAR | CURVES
    formula = "y ~ " + " + ".join(truth)
    start = random_network(random, 3)
    history = sl.simulate_history(formula, truth, start, [0, 1, 2], n_events=EVENTS, seed=random)
    fit = sl.fit(formula, history, controls="all")
    if not fit.converged:
        raise SystemExit(f"Replication {seed} did not converge.")
    seen = sl.design(formula, history, controls=5, seed=seed)
    curves = []
    for term, function in CURVES.items():
        x, counts = np.unique(seen[term], return_counts=True)
        curve = fit.smooths(term, at=x).assign(truth=function(x), share=counts / counts.sum())
        # A partial likelihood has no level, so the curve is moved to the truth's mean.
        curve["estimate"] += curve.share @ (curve.truth - curve.estimate)
        curves.append(curve.assign(term=term, seed=seed))
    return fit.tidy().assign(truth=list(LINEAR.values())), pd.concat(curves)


def state_zero_covariates(network: np.ndarray) -> dict[str, np.ndarray]:
    empty = (network == 0) * (1 - np.eye(ACTORS))
    degrees = np.repeat(empty.sum(axis=1)[:, None], ACTORS, axis=1)
    return {"out": degrees, "rec": empty.T, "rb": np.log1p(empty.T @ empty)}


def panel_fit(history: sl.History, fixed: dict | None) -> pd.DataFrame:
    """The logistic approximation on five equal periods, with the covariates at their starts."""
    times = np.linspace(0, history.events.time.iloc[-1], PERIODS + 1)
    waves = np.nan_to_num(history.snapshots(times).networks["y"].to_numpy())
    by_period = [state_zero_covariates(wave) for wave in waves[:-1]]
    dyadic = fixed or {name: [values[name] for values in by_period] for name in CONTRASTS}
    panel = sl.Panel({"y": sl.Network(waves, "directed", allow_only=False)}, dyadic=dyadic)
    formula = "y ~ " + " + ".join(f"X({name})" for name in CONTRASTS)
    try:
        table = sl.fit(formula, panel, constraint=None, inertia="common").tidy().iloc[1:]
        refused = False
    except (sl.EstimationError, sl.DataError):
        table, refused = unchecked_fit(sl.design(formula, panel)), True
    truth = [*CONTRASTS.values(), 0]
    return table.assign(term=[*CONTRASTS, "inertia"], truth=truth, refused=refused)


def unchecked_fit(design: pd.DataFrame) -> pd.DataFrame:
    """What plain logistic regression gives where `fit` finds separation or a frozen period."""
    columns = design[[*(f"X({name})" for name in CONTRASTS), "z"]].assign(intercept=1)
    fit = GLM(design.y, columns.astype(float), family=Binomial()).fit()
    low, high = fit.conf_int().T.to_numpy()
    table = {"estimate": fit.params, "std_error": fit.bse, "conf_low": low, "conf_high": high}
    return pd.DataFrame(table).iloc[:-1]


def panel_as_written(seed: int) -> pd.DataFrame:
    random = np.random.default_rng([2, seed])
    truth = {f"{term}[0->1]": pair[0] for term, pair in PANEL.items()}
    truth |= {f"{term}[1->0]": pair[1] for term, pair in PANEL.items()}
    formula, start = "y ~ " + " + ".join(PANEL), random_network(random, 2)
    history = sl.simulate_history(
        formula, truth, start, n_events=EVENTS, constraint=None, seed=random
    )
    return panel_fit(history, None)


def panel_where_it_holds(seed: int) -> pd.DataFrame:
    """The same contrasts, with covariates that stay fixed and no dyad that is slow to settle."""
    random = np.random.default_rng([3, seed])
    fixed = state_zero_covariates(random_network(random, 2))
    truth = {f"X({name})": contrast / 2 for name, contrast in CONTRASTS.items()}
    formula, start = "y ~ " + " + ".join(truth), random_network(random, 2)
    history = sl.simulate_history(formula, truth, start, dyadic=fixed, n_events=EVENTS, seed=random)
    return panel_fit(history, fixed)


def replicate(design, replications: int) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tables = [design(seed) for seed in range(replications)]
    refused = sum(table.refused.all() for table in tables)
    print(f"\n{design.__name__}: fit refused {refused} of {replications}")
    return pd.concat(tables, ignore_index=True)


def summarise(table: pd.DataFrame) -> bool:
    """Print the estimates by term. True if each mean is within 3 of its errors of the truth."""
    covered = table.truth.between(table.conf_low, table.conf_high)
    groups = table.assign(covered=covered).groupby("term", sort=False)
    summary = groups.estimate.agg(["mean", "median", "std", "min", "max"])
    summary.insert(0, "truth", groups.truth.first())
    summary["std_error"], summary["coverage"] = groups.std_error.median(), groups.covered.mean()
    print(summary.round(2).to_string())
    return bool(((summary["mean"] - summary.truth).abs() < 3 * groups.estimate.sem()).all())


def summarise_curves(curves: pd.DataFrame) -> bool:
    """Print each curve's error where the data lie. True if it is under a quarter of the signal."""
    recovered = True
    for term, rows in curves.groupby("term", sort=False):
        level = (rows.share * rows.truth).groupby(rows.seed).transform("sum")
        error = np.sqrt(np.average((rows.estimate - rows.truth) ** 2, weights=rows.share))
        signal = np.sqrt(np.average((rows.truth - level) ** 2, weights=rows.share))
        inside = (rows.estimate - rows.truth).abs() < 1.96 * rows.std_error
        print(
            f"{term}: root mean square error {error:.3f}, against a spread of {signal:.3f} in the "
            f"true curve; bands cover {inside.mean():.2f} of the values seen"
        )
        recovered &= error < signal / 4
    return recovered


def draw_boxes(axes: plt.Axes, table: pd.DataFrame, title: str) -> None:
    for place, (term, rows) in enumerate(table.groupby("term", sort=False)):
        axes.hlines(rows.truth.iloc[0], place - 0.45, place + 0.45, color="0.6", linewidth=3)
        axes.boxplot(
            rows.estimate, positions=[place], widths=0.5, tick_labels=[term.replace("(", "\n(")]
        )
    axes.set(title=title, ylabel="estimate (truth in grey)")
    axes.tick_params(axis="x", labelsize=8)


def draw_full_history(linear: pd.DataFrame, curves: pd.DataFrame, path: Path) -> None:
    figure, panels = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
    draw_boxes(panels[0], linear, "Linear effects")
    for axes, (term, function) in zip(panels[1:], CURVES.items(), strict=True):
        own = curves[curves.term == term]
        for _, rows in own.groupby("seed"):
            axes.plot(rows.x, rows.estimate, color="C0", alpha=0.4, linewidth=1)
        x = np.linspace(own.x.min(), own.x.max())
        axes.plot(x, function(x), color="black", linewidth=2, label="truth")
        shares = own.groupby("x").share.sum()
        axes.scatter(
            shares.index,
            [-3.3] * len(shares),
            400 * shares / shares.sum(),
            "0.6",
            label="share of the data",
        )
        axes.set(
            title=term, xlabel="receiveBalance", ylabel="effect on the log rate", ylim=(-3.5, 0.5)
        )
    panels[2].legend(frameon=False)
    figure.savefig(path, dpi=90)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20)
    parser.add_argument("--output", type=Path, default=Path(__file__).parents[2] / "docs/figures")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)

    fits = [full_history(seed) for seed in range(arguments.replications)]
    linear, curves = (pd.concat(tables, ignore_index=True) for tables in zip(*fits, strict=True))
    print("full_history")
    recovered = [summarise(linear), summarise_curves(curves)]
    draw_full_history(linear, curves, arguments.output / "full-history-study.png")

    figure, panels = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    written = replicate(panel_as_written, arguments.replications)
    summarise(written)
    holding = replicate(panel_where_it_holds, arguments.replications)
    recovered.append(summarise(holding))
    titles = ("As written", "Fixed covariates, symmetric rates")
    for axes, table, title in zip(panels, (written, holding), titles, strict=True):
        draw_boxes(axes, table, title)
    panels[0].set_yscale("symlog", linthresh=2, linscale=1)
    panels[0].set_yticks([-50, -20, -10, -5, -2, -1, 0, 1, 2], minor=False)
    panels[0].yaxis.set_major_formatter("{x:g}")
    figure.savefig(arguments.output / "panel-study.png", dpi=90)
    return int(not all(recovered))


if __name__ == "__main__":
    sys.exit(main())
