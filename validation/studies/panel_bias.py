"""Bias and coverage of `ctmc` and `logit` as the change per period grows.

    python validation/studies/panel_bias.py [--replications 200] [--output FOLDER]

Each replication simulates the tie-transition process exactly, with covariates that follow every
event, and observes it twice, at several spacings. Both estimators hold the covariates at the first
observation. The table and the figure go to the output folder.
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

N_ACTORS = 50
BURN_IN = 6.0
SPACINGS = (0.1, 0.3, 1.0, 2.0, 4.0)
ATTRIBUTES = {"group": np.arange(N_ACTORS) % 2, "score": np.linspace(-1.7, 1.7, N_ACTORS)}
# The logit's names for the same statistics.
ACTOR_ORIENTED = {"transitive": "transTrip1"}


@dataclass(frozen=True)
class Design:
    effects: dict[str, float]
    log_rates: dict[str, float]
    n_states: int = 2


DESIGNS = {
    "exogenous": Design({"sameX(group)": 0.5, "altX(score)": 0.3}, {"0->1": -2.3, "1->0": 0.3}),
    "structural": Design({"recip": 0.8, "transitive": 0.15}, {"0->1": -2.3, "1->0": 0.3}),
    "three states": Design(
        {"anchor(recip)": -0.5, "pull(recip)": 0.8},
        {"0->1": -1.7, "1->0": -0.5, "1->2": -1.0, "2->1": -0.5},
        n_states=3,
    ),
}


def replicate(name: str, seed: int) -> Iterator[dict[str, Any]]:
    design = DESIGNS[name]
    history = sl.simulate_history(
        "y ~ " + " + ".join(design.effects),
        design.effects | {f"log_rate[{move}]": rate for move, rate in design.log_rates.items()},
        np.zeros((N_ACTORS, N_ACTORS)),
        list(range(design.n_states)),
        end=BURN_IN + max(SPACINGS),
        transitions="adjacent",
        attributes=ATTRIBUTES,
        seed=seed,
    )
    for spacing in SPACINGS:
        panel = history.snapshots([BURN_IN, BURN_IN + spacing])
        start, end = next(iter(panel.networks.values())).to_numpy() > 0
        jaccard = (start & end).sum() / (start | end).sum()
        for method in ("ctmc", "logit") if design.n_states == 2 else ("ctmc",):
            found = _estimates(design, panel, method)
            for (term, truth), (estimate, error) in zip(design.effects.items(), found, strict=True):
                yield {"design": name, "term": term, "method": method, "spacing": spacing} | {
                    "truth": truth,
                    "jaccard": jaccard,
                    "estimate": estimate,
                    "std_error": error,
                }


def _estimates(design: Design, panel: sl.Panel, method: str) -> list[tuple[float, float]]:
    """Each effect with its standard error; NaN if the fit fails or does not converge."""
    terms = [ACTOR_ORIENTED.get(t, t) if method == "logit" else t for t in design.effects]
    options = {"transitions": "adjacent"} if method == "ctmc" else {}
    failed = [(np.nan, np.nan)] * len(terms)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.SienaLikeWarning)
        try:
            fit = sl.fit("y ~ " + " + ".join(terms), panel, method, **options)
        except sl.EstimationError:
            return failed
    return list(zip(fit.params[terms], fit.bse[terms], strict=True)) if fit.converged else failed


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
        converged=("converged", "mean"),
        bias_percent=("bias", "mean"),
        bias_std_error=("bias", "sem"),
        coverage_percent=("covered", "mean"),
    )
    return table.reset_index().sort_values(["design", "term", "method", "spacing"])


def draw(table: pd.DataFrame, path: Path) -> None:
    designs = list(table.groupby("design"))
    figure, axes = plots.panels(2 * len(designs), (4, 3.2), len(designs), sharex=True, sharey="row")
    for (name, rows), top, bottom in zip(designs, axes, axes[len(designs) :], strict=False):
        colors = dict(zip(rows.term.unique(), plots.COLORS, strict=False))
        for (term, method), line in rows.groupby(["term", "method"]):
            style = {"color": colors[term], "fmt": "o-" if method == "ctmc" else "s--"}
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
    parser.add_argument("--replications", type=int, default=200)
    parser.add_argument("--output", type=Path, default=Path("."))
    arguments = parser.parse_args()
    seeds = range(arguments.replications)
    table = summarise(
        pd.DataFrame(row for name in DESIGNS for seed in seeds for row in replicate(name, seed))
    )
    arguments.output.mkdir(parents=True, exist_ok=True)
    table.round(3).to_csv(arguments.output / "panel_bias.csv", index=False)
    draw(table, arguments.output / "panel_bias.png")
    print(table.round(2).to_string(index=False))


if __name__ == "__main__":
    main()
