"""The CPU time of one default RSiena run against converged saom, pseudo and logit fits.

    python validation/benchmarks/speed.py [--json FILE] [--no-rsiena] [CASE ...]

All are measured in this run, one after the other. RSiena's time is one call of siena07 at its
default settings, converged or not. Ours run from the formula to the table with compiled code
loaded: saom on one thread (the mean over --seeds seeds), the others as the median of 9 repeats.
Two threads are set against one in wall time, so run this on an idle machine.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import time
from functools import partial
from pathlib import Path

from published import PUBLISHED, published_case

import siena_like as sl
from siena_like.display.grid import Grid
from siena_like.errors import ModelError, RError
from siena_like.validation import Comparison, run_rsiena
from siena_like.validation.cases import load_case, recorded_fit
from siena_like.validation.comparison import rounded

FITS = Path(__file__).parents[1] / "recorded" / "fits"
REFERENCE = [
    "s50_basic",
    "glasgow_small",
    "glasgow_full",
    "knecht_missing",
    "knecht_leaver",
    "vandebunt_endowment",
    "baerveldt_groups",
    "s50_coevolution",
    "kapferer_undirected",
    "music_twomode",
    "mba_multiplex",
]
COLUMNS = {
    "rsiena": "RSiena s",
    "saom": "saom s",
    "saom_ratio": "RSiena/saom",
    "pseudo": "pseudo s",
    "pseudo_ratio": "RSiena/pseudo",
    "logit": "logit s",
    "logit_ratio": "RSiena/logit",
    "threads": "Gain from 2 threads",
}


def timed(case, method, **options):
    cpu, wall = time.process_time(), time.perf_counter()
    fit = sl.fit(case.formulas, case.panels, method=method, **options)
    fit.tidy()
    return fit, time.process_time() - cpu, time.perf_counter() - wall


def measure(load, seeds: int, with_rsiena: bool) -> dict:
    def saom(seed, n_jobs):
        # A fresh panel each time, so that nothing derived from the data is reused.
        case = load()
        return timed(case, "saom", seed=seed, n_jobs=n_jobs, **case.options)

    case = load()
    saom(0, 2)
    one = [saom(seed, 1) for seed in range(1, seeds + 1)]
    two = [saom(seed, 2) for seed in range(1, seeds + 1)]
    # A model of published size has no recorded answer, so it is set beside the run that is timed.
    theirs = None
    for seed in range(1, 6 * with_rsiena):  # with a continuous behaviour it often diverges at once
        try:
            theirs = run_rsiena(case.formulas, case.panels, seed=seed, max_runs=1, **case.options)
            break
        except RError as error:
            print(case.name, f"seed {seed}:", error)
    recorded = recorded_fit(case) or theirs
    row = {
        "saom": statistics.mean(cpu for _, cpu, _ in one),
        "threads": sum(wall for *_, wall in one) / sum(wall for *_, wall in two),
        "parameters": len(one[0][0].params),
        "converged": sum(fit.converged for fit, *_ in one),
    }
    if recorded:
        pairs = (Comparison({"rsiena": recorded, "saom": fit}) for fit, *_ in one)
        row["agreeing"] = sum(pair.agrees for pair in pairs)
    for method in ("pseudo", "logit"):
        try:
            timed(case, method)
            row[method] = statistics.median(timed(load(), method)[1] for _ in range(9))
        except ModelError:
            pass  # these take no behaviour or rate effects
    if theirs:
        row["rsiena"] = theirs.seconds
        row["rsiena_convergence"] = theirs.estimate.info["convergence_ratio"]
        row |= {
            f"{m}_ratio": theirs.seconds / row[m] for m in ("saom", "pseudo", "logit") if m in row
        }
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=[*REFERENCE, *PUBLISHED])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-rsiena", action="store_true", help="time our fits only")
    parser.add_argument("--json", type=Path, help="also write the figures to this file")
    default = Path(__file__).resolve().parents[3] / "shared" / "reference"
    parser.add_argument("--reference", type=Path, default=default)
    arguments = parser.parse_args()
    data = Path(os.environ.setdefault("SIENA_LIKE_DATA", str(arguments.reference.parent / "data")))
    loaders, rows = {}, {}
    for name in arguments.cases:
        path = arguments.reference / f"{name}.json"
        if name in PUBLISHED:
            loaders[name] = partial(published_case, name, data)
        elif path.exists():
            loaders[name] = partial(load_case, path)
        elif (own := FITS / f"{name}.json").exists():
            loaders[name] = partial(load_case, own, arguments.reference)
        else:
            parser.error(f"there is no case {path}")
    for name, load in loaders.items():
        rows[name] = measure(load, arguments.seeds, not arguments.no_rsiena)
        print(name, json.dumps(rows[name]), flush=True)
        if arguments.json:
            arguments.json.write_text(json.dumps(rows, indent=1) + "\n")
    table = [
        [name, *(rounded(row.get(key)) for key in COLUMNS), str(row.get("agreeing", ""))]
        for name, row in rows.items()
    ] + [[]]
    for label, names in (("reference", REFERENCE), ("published size", PUBLISHED)):
        chosen = [rows[name] for name in names if name in rows]
        columns = ([row[key] for row in chosen if key in row] for key in COLUMNS)
        means = [rounded(statistics.geometric_mean(found)) if found else "" for found in columns]
        table.append([f"Geometric mean, {label} ({len(chosen)})", *means, ""])
    print(Grid(["Case", *COLUMNS.values(), f"Agreeing, of {arguments.seeds} seeds"], table).text())


if __name__ == "__main__":
    main()
