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
import statistics
import time
from pathlib import Path

import siena_like as sl
from siena_like.display.grid import Grid
from siena_like.errors import ModelError
from siena_like.validation import Comparison, run_rsiena
from siena_like.validation.cases import load_case, recorded_fit
from siena_like.validation.comparison import rounded

DIRECTED = [
    "s50_basic",
    "glasgow_small",
    "glasgow_full",
    "knecht_missing",
    "knecht_leaver",
    "vandebunt_endowment",
    "baerveldt_groups",
]
OTHERS = ["s50_coevolution", "kapferer_undirected", "music_twomode", "mba_multiplex"]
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


def measure(path: Path, seeds: int, with_rsiena: bool) -> dict:
    def saom(seed, n_jobs):
        # A fresh panel each time, so that nothing derived from the data is reused.
        case = load_case(path)
        return timed(case, "saom", seed=seed, n_jobs=n_jobs, **case.options)

    case = load_case(path)
    saom(0, 2)
    one = [saom(seed, 1) for seed in range(1, seeds + 1)]
    two = [saom(seed, 2) for seed in range(1, seeds + 1)]
    recorded = recorded_fit(case)
    row = {
        "saom": statistics.mean(cpu for _, cpu, _ in one),
        "threads": sum(wall for *_, wall in one) / sum(wall for *_, wall in two),
        "agreeing": sum(Comparison({"rsiena": recorded, "saom": fit}).agrees for fit, *_ in one),
    }
    for method in ("pseudo", "logit"):
        try:
            timed(case, method)
            row[method] = statistics.median(timed(load_case(path), method)[1] for _ in range(9))
        except ModelError:
            pass  # these take no behaviour or rate effects
    if with_rsiena:
        theirs = run_rsiena(case.formulas, case.panels, max_runs=1, **case.options)
        row["rsiena"] = theirs.seconds
        row |= {
            f"{m}_ratio": theirs.seconds / row[m] for m in ("saom", "pseudo", "logit") if m in row
        }
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=DIRECTED + OTHERS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-rsiena", action="store_true", help="time our fits only")
    parser.add_argument("--json", type=Path, help="also write the figures to this file")
    default = Path(__file__).resolve().parents[3] / "shared" / "reference"
    parser.add_argument("--reference", type=Path, default=default)
    arguments = parser.parse_args()
    paths = {name: arguments.reference / f"{name}.json" for name in arguments.cases}
    for path in paths.values():
        if not path.exists():
            parser.error(f"there is no case {path}")
    rows = {}
    for name, path in paths.items():
        rows[name] = measure(path, arguments.seeds, not arguments.no_rsiena)
        print(name, json.dumps(rows[name]), flush=True)
        if arguments.json:
            arguments.json.write_text(json.dumps(rows, indent=1) + "\n")
    table = [
        [name, *(rounded(row.get(key)) for key in COLUMNS), f"{row['agreeing']}/{arguments.seeds}"]
        for name, row in rows.items()
    ] + [[]]
    for label, names in (("directed", DIRECTED), ("all", rows)):
        chosen = [rows[name] for name in names if name in rows]
        columns = ([row[key] for row in chosen if key in row] for key in COLUMNS)
        means = [rounded(statistics.geometric_mean(found)) if found else "" for found in columns]
        table.append([f"Geometric mean, {label} ({len(chosen)})", *means, ""])
    print(Grid(["Case", *COLUMNS.values(), "Seeds agreeing"], table).text())


if __name__ == "__main__":
    main()
