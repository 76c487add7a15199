"""Record RSiena's observed and simulated statistics for every effect. Needs R with RSiena.

python validation/recorded/record_effects.py          adds what the records lack
python validation/recorded/record_effects.py --all    records everything again
"""

import argparse
import json
from pathlib import Path

import effect_cases as cases
import numpy as np

from siena_like.bridge.jobs import MomentsJob, rsiena_moments
from siena_like.estimators.saom.simulate import moments_at

FOLDER = Path(__file__).parent
TERMS_OBSERVED_TOGETHER = 400
TERMS_SIMULATED_TOGETHER = 6
SIMULATIONS = 1000
TRIAL_SIMULATIONS = 200
# A parameter starts at this many times the standard error that it would have if it were alone.
STRENGTH = 2.5
VISIBLE_SHIFT = 0.5  # in standard deviations of a statistic
MOST_DOUBLINGS = 4


def run(jobs: list[MomentsJob]) -> list:
    answers = rsiena_moments(jobs)
    for job, answer in zip(jobs, answers, strict=True):
        if answer.error:
            raise SystemExit(f"RSiena failed on {job.formulas}: {answer.error}")
    return answers


def rounded(values: np.ndarray, digits: int) -> list:
    return (values.round(digits) + 0.0).tolist()


def record_observed(records: dict) -> None:
    """For each kind and term, the statistics by variant of the panel and by period."""
    wanted = {kind: cases.all_observed_terms(kind) for kind in cases.VARIABLES}
    batches = []
    for kind, terms in wanted.items():
        records[kind] = {t: v for t, v in records.get(kind, {}).items() if t in terms}
        lacking = [term for term in terms if term not in records[kind]]
        for first in range(0, len(lacking), TERMS_OBSERVED_TOGETHER):
            batch = lacking[first : first + TERMS_OBSERVED_TOGETHER]
            batches += [(kind, batch, variant) for variant in cases.VARIANTS]
    jobs = [MomentsJob(cases.formulas(k, terms), cases.panel(v)) for k, terms, v in batches]
    for (kind, terms, _), answer in zip(batches, run(jobs), strict=True):
        for term in terms:
            targets = answer.targets[:, answer.keys.index((cases.VARIABLES[kind], term))]
            records[kind].setdefault(term, []).append(rounded(targets, 8))


def simulate(kind: str, values: dict[str, float], array: str) -> np.ndarray:
    """Simulations x terms: our "statistics" or "scores", summed over the periods."""
    found = moments_at(
        cases.formulas(kind, list(values)),
        [cases.panel(cases.SIMULATED_VARIANT)],
        {"conditional": False},
        cases.simulation_values(kind, values),
        TRIAL_SIMULATIONS,
        seed=0,
    )
    return found.arrays[array].sum(axis=1)[:, [found.terms.index(term) for term in values]]


def parameters(kind: str, terms: list[str]) -> dict[str, float]:
    """Values with alternating signs, each raised until it visibly moves some statistic."""
    spread = simulate(kind, dict.fromkeys(terms, 0.0), "scores").std(axis=0)
    start = STRENGTH * (-1) ** np.arange(len(terms)) / np.where(spread > 0, spread, 1)
    values = dict(zip(terms, start, strict=True))
    for _ in range(MOST_DOUBLINGS):
        full = simulate(kind, values, "statistics")
        weak = []
        for term in np.array(terms)[spread > 0]:
            shift = simulate(kind, values | {term: 0.0}, "statistics").mean(0) - full.mean(0)
            if not (abs(shift) > VISIBLE_SHIFT * full.std(axis=0)).any():
                weak.append(term)
        if not weak:
            break
        values |= {term: 2 * values[term] for term in weak}
    return {term: float(f"{value:.2g}") for term, value in values.items()}


def record_simulated(records: dict) -> None:
    """For each kind, models by their terms: the parameters, and the statistics' mean and sd."""
    batches = []
    for kind in cases.VARIABLES:
        terms = cases.all_simulated_terms(kind)
        kept = {k: m for k, m in records.get(kind, {}).items() if set(m["values"]) <= set(terms)}
        records[kind] = kept
        lacking = [t for t in terms if not any(t in model["values"] for model in kept.values())]
        batches += [(kind, parameters(kind, [t])) for t in lacking if t in cases.NEED_ISOLATES]
        lacking = [term for term in lacking if term not in cases.NEED_ISOLATES]
        # Neighbours in the registry are alike, so they go to different models.
        count = -(-len(lacking) // TERMS_SIMULATED_TOGETHER)
        batches += [(kind, parameters(kind, lacking[k::count])) for k in range(count)]
    panel = cases.panel(cases.SIMULATED_VARIANT)
    jobs = [
        MomentsJob(
            cases.formulas(kind, list(values)),
            panel,
            values=cases.simulation_values(kind, values),
            n=SIMULATIONS,
            seed=number + 1,
        )
        for number, (kind, values) in enumerate(batches)
    ]
    for (kind, values), answer in zip(batches, run(jobs), strict=True):
        at = [answer.keys.index((cases.VARIABLES[kind], term)) for term in values]
        totals = answer.statistics.sum(axis=1)[:, at]
        records[kind][" + ".join(values)] = {
            "values": values,
            "n": SIMULATIONS,
            "mean": rounded(totals.mean(axis=0), 6),
            "sd": rounded(totals.std(axis=0, ddof=1), 6),
        }


def record_extras(records: dict) -> None:
    """For each kind and gmm statistic: the number of simulations, its mean and its sd."""
    for kind in cases.VARIABLES:
        terms, formulas, values = cases.model_of_extras(kind)
        if terms and list(records.get(kind, ())) != terms:
            panel = cases.panel(cases.SIMULATED_VARIANT)
            (answer,) = run([MomentsJob(formulas, panel, values=values, n=SIMULATIONS)])
            at = [answer.keys.index((cases.VARIABLES[kind], term)) for term in terms]
            totals = answer.statistics.sum(axis=1)[:, at].T
            records[kind] = {
                term: [SIMULATIONS, *rounded(np.array([own.mean(), own.std(ddof=1)]), 6)]
                for term, own in zip(terms, totals, strict=True)
            }


def write(path: Path, records: dict) -> None:
    """One line for each entry, so that a change shows in a diff."""
    parts = [
        f'"{kind}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items())
        + "\n}"
        for kind, entries in records.items()
    ]
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--all", action="store_true", help="discard the present records")
    again = parser.parse_args().all
    recorders = {
        "observed": record_observed,
        "simulated": record_simulated,
        "extras": record_extras,
    }
    for name, record in recorders.items():
        path = FOLDER / f"effects_{name}.json"
        records = json.loads(path.read_text()) if path.exists() and not again else {}
        record(records)
        write(path, records)


if __name__ == "__main__":
    main()
