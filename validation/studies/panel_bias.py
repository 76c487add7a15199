"""Bias and coverage of `ctmc`, with both kinds of covariates, and of `logit`, as change grows.

    python validation/studies/panel_bias.py [--share 1] [--output FOLDER]

Each replication simulates the tie-transition process exactly, with covariates that follow every
event, and observes it, at several spacings. "moving" fits that process; "start" and "logit"
hold the covariates at the first observation. The table and the figure go to the output folder.
"""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import siena_like as sl
from siena_like.results.reporting import plots

BURN_IN = 6.0
# The logit's names for the same statistics.
ACTOR_ORIENTED = {"transitive": "transTrip1"}
ANCHOR_AND_PULL = {"anchor(recip)": -0.5, "pull(recip)": 0.8}
STYLES = {"moving": "o-", "start": "^:", "logit": "s--"}


@dataclass(frozen=True)
class Design:
    """`spacings` have their numbers of replications: fewer where a fit is slow or precise."""

    effects: dict[str, float]
    log_rates: dict[str, float]
    spacings: dict[float, int]
    n_states: int = 2
    n_actors: int = 50
    n_periods: int = 1


# The spacings give Jaccard indices of about 0.8, 0.6, 0.4 and 0.2.
DESIGNS = {
    "exogenous": Design(
        {"sameX(group)": 0.5, "altX(score)": 0.3},
        {"0->1": -2.3, "1->0": 0.3},
        {0.14: 100, 0.35: 60, 0.7: 60, 1.7: 60},
    ),
    "structural": Design(
        {"recip": 0.8, "transitive": 0.15},
        {"0->1": -2.3, "1->0": 0.3},
        {0.11: 400, 0.28: 240, 0.58: 160, 1.3: 120},
    ),
    # The bias of a consistent estimator falls as the data grow.
    "structural, five waves": Design(
        {"recip": 0.8, "transitive": 0.15}, {"0->1": -2.3, "1->0": 0.3}, {1.3: 60}, n_periods=4
    ),
    "three states": Design(
        ANCHOR_AND_PULL,
        {"0->1": -1.7, "1->0": -0.5, "1->2": -1.0, "2->1": -0.5},
        {0.22: 300, 0.6: 160, 1.4: 100, 3.8: 30},
        n_states=3,
    ),
    # As sparse as a school's friendships, so that 0.2 is far above the index of unrelated waves.
    "three states, sparse": Design(
        ANCHOR_AND_PULL,
        {"0->1": -2.7, "1->0": -0.5, "1->2": -2.0, "2->1": -0.7},
        {0.72: 80, 1.7: 80},
        n_states=3,
        n_actors=80,
    ),
}


def replicate(name: str, seed: int, share: float = 1.0) -> Iterator[dict[str, Any]]:
    design, n = DESIGNS[name], DESIGNS[name].n_actors
    history = sl.simulate_history(
        "y ~ " + " + ".join(design.effects),
        design.effects | {f"log_rate[{move}]": rate for move, rate in design.log_rates.items()},
        np.zeros((n, n)),
        list(range(design.n_states)),
        end=BURN_IN + design.n_periods * max(design.spacings),
        transitions="adjacent",
        attributes={"group": np.arange(n) % 2, "score": np.linspace(-1.7, 1.7, n)},
        seed=seed,
    )
    contrasts = pd.DataFrame(np.eye(len(design.effects)), list(design.effects))
    if design.effects == ANCHOR_AND_PULL:
        contrasts.loc["pull - anchor"] = -1, 1
    truths = contrasts @ np.array(list(design.effects.values()))
    for spacing in (s for s, count in design.spacings.items() if seed < share * count):
        panel = history.snapshots(BURN_IN + spacing * np.arange(design.n_periods + 1))
        start, end, *_ = next(iter(panel.networks.values())).to_numpy() > 0
        jaccard = (start & end).sum() / (start | end).sum()
        for method in STYLES if design.n_states == 2 else ("moving", "start"):
            values, covariance, warned = _fit(design, panel, method, seed)
            for term, weights in contrasts.iterrows():
                yield {"design": name, "term": term, "method": method, "spacing": spacing} | {
                    "truth": truths[term],
                    "jaccard": jaccard,
                    "estimate": weights @ values,
                    "std_error": np.sqrt(weights @ covariance @ weights),
                    "warned": warned,
                }


def _fit(design: Design, panel: sl.Panel, method: str, seed: int) -> tuple[Any, Any, bool]:
    """The effects and their covariance, NaN if the fit does not converge, and whether it warns."""
    terms = [ACTOR_ORIENTED.get(t, t) if method == "logit" else t for t in design.effects]
    options: dict[str, Any] = {"method": "logit"}
    if method != "logit":
        options = {"method": "ctmc", "transitions": "adjacent", "covariates": method}
    if method == "moving":
        options |= {"seed": seed, "n_jobs": 1, "progress": False}
    failed = np.full(len(terms), np.nan), np.eye(len(terms)), True
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sl.SienaLikeWarning)
        try:
            fit = sl.fit("y ~ " + " + ".join(terms), panel, **options)
        except sl.EstimationError:
            return failed
    covariance = fit.cov_params().loc[terms, terms].to_numpy()
    return (fit.params[terms].to_numpy(), covariance, bool(caught)) if fit.converged else failed


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Bias and coverage are among the fits that converged, whose share is `converged`."""
    error = runs.estimate - runs.truth
    runs = runs.assign(
        converged=error.notna(),
        bias=100 * error / runs.truth,
        covered=(100.0 * (error.abs() < 1.96 * runs.std_error)).where(error.notna()),
    )
    table = runs.groupby(["design", "term", "method", "spacing"], sort=False).agg(
        jaccard=("jaccard", "mean"),
        replications=("converged", "size"),
        converged=("converged", "mean"),
        warned=("warned", "mean"),
        bias_percent=("bias", "mean"),
        bias_std_error=("bias", "sem"),
        coverage_percent=("covered", "mean"),
    )
    return table.reset_index().sort_values(["design", "term", "method", "spacing"])


def draw(table: pd.DataFrame, path: Path) -> None:
    designs = [(name, rows) for name, rows in table.groupby("design") if rows.spacing.nunique() > 2]
    figure, axes = plots.panels(2 * len(designs), (4, 3.2), len(designs), sharex=True, sharey="row")
    for (name, rows), top, bottom in zip(designs, axes, axes[len(designs) :], strict=False):
        colors = dict(zip(rows.term.unique(), plots.COLORS, strict=False))
        for (term, method), line in rows.groupby(["term", "method"]):
            style = {"color": colors[term], "fmt": STYLES[method]}
            margin, label = 1.96 * line.bias_std_error, f"{term}, {method}"
            top.errorbar(line.jaccard, line.bias_percent, margin, label=label, **style)
            bottom.errorbar(line.jaccard, line.coverage_percent, **style)
        top.axhline(0, color="0.7", zorder=0)
        bottom.axhline(95, color="0.7", zorder=0)
        top.set_title(name)
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.22), "ncols": 2}
        bottom.legend(*top.get_legend_handles_labels(), frameon=False, fontsize=8, **below)
        bottom.set(
            xlabel="Jaccard index (more change to the right)", xlim=(0.95, 0), ylim=(-3, 103)
        )
    axes[0].set_ylabel("bias, % of the true effect")
    axes[len(designs)].set_ylabel("coverage of 95% intervals, %")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--share", type=float, default=1.0, help="of the replications")
    parser.add_argument("--output", type=Path, default=Path("."))
    arguments = parser.parse_args()
    runs = [
        row
        for name, design in DESIGNS.items()
        for seed in range(round(arguments.share * max(design.spacings.values())))
        for row in replicate(name, seed, arguments.share)
    ]
    table = summarise(pd.DataFrame(runs))
    arguments.output.mkdir(parents=True, exist_ok=True)
    table.round(3).to_csv(arguments.output / "panel_bias.csv", index=False)
    draw(table, arguments.output / "panel_bias.png")
    print(table.round(2).to_string(index=False))


if __name__ == "__main__":
    main()
