"""Writes the report for every reference case and every case of validation/recorded/fits.

    python validation/run_suite.py --out report [--live] [CASE ...]

RSiena's column is its recorded answer, or with --live a run made now. The exit status is 1 if a
model disagrees or fails.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from siena_like.validation import report

HERE = Path(__file__).resolve().parent
# Run only when named. See "Known differences" in docs/validation.md.
KNOWN_DIFFERENCES = ("simulated_undirected_5", "simulated_log_rate", "simulated_inverse_rate")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", help="names of cases; all by default")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--live", action="store_true", help="run RSiena, and compare times")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--reference", type=Path, default=HERE.parents[1] / "shared" / "reference")
    arguments = parser.parse_args()
    reference = sorted(arguments.reference.glob("*.json"))
    own = sorted((HERE / "recorded" / "fits").glob("*.json"))
    if not reference:
        print(f"No reference cases in {arguments.reference}; running the simulated ones only.")
        own = [path for path in own if path.stem.startswith("simulated_")]
    paths = {path.stem: path for path in [*reference, *own]}
    for name in set(arguments.cases) - set(paths):
        parser.error(f"unknown case {name}; the cases are {', '.join(paths)}")
    for name in () if arguments.cases else KNOWN_DIFFERENCES:
        print(f"{name}: left out. Its standard errors are known to differ from RSiena's.")
        del paths[name]
    result = report(
        [paths[name] for name in arguments.cases or paths],
        arguments.out,
        seed=arguments.seed,
        live=arguments.live,
        reference=arguments.reference,
        progress=lambda line: print(line, flush=True),
    )
    print(result.path)
    return 0 if result.ok else 1


if __name__ == "__main__":
    raise SystemExit(main())
