"""Cases with RSiena's recorded answers, in the format of the reference cases."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from siena_like.bridge.estimate import recorded_note, rsiena_estimate
from siena_like.errors import DataError
from siena_like.estimators.estimate import Info
from siena_like.io.cases import Case, read_case
from siena_like.model.parameters import is_rate, rate_label
from siena_like.results.fit import Fit


def load_case(path: Path, reference: Path | None = None) -> Case:
    """A case with its own arrays, or with those of the case that its "data" names.

    The other case is looked for beside this one, and then in the folder `reference`.
    """
    try:
        meta = dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError) as error:
        raise DataError(f"Cannot read the case {path}: {error}") from error
    if "data" not in meta:
        return read_case(path)
    places = [folder / f"{meta['data']}.json" for folder in (path.parent, reference) if folder]
    panels = read_case(next(filter(Path.exists, places), places[-1]), meta.get("panel")).panels
    about, formulas = meta.get("about", ""), meta.get("formulas", [])
    return Case(path.stem, about, panels, formulas, meta.get("options", {}), meta.get("rsiena", {}))


def recorded_fit(case: Case) -> Fit | None:
    """RSiena's answer in the case, marked as recorded; None if it holds only statistics."""
    answer = case.rsiena
    if "rates" not in answer:
        return None
    periods: Counter[str] = Counter()
    rates, scaled = [], {name for name, own in case.panels[0].attributes.items() if own.continuous}
    for rate in answer["rates"]:
        periods[rate["variable"]] += 1
        rates.append(
            rate | {"term": rate_label(periods[rate["variable"]], rate["variable"] in scaled)}
        )
    order = list(periods)
    rows = sorted([*answer["terms"], *rates], key=lambda row: order.index(row["variable"]))
    errors = np.array([row["std_error"] for row in rows], dtype=float)
    # A case holds standard errors only, so the covariances are unknown.
    covariance = np.where(np.eye(len(rows), dtype=bool), errors**2, np.nan)
    info: Info = {"version": answer["version"], "conditional": answer["conditional"]}
    info |= {"convergence_ratio": answer["convergence_ratio"], "n3": answer["phase3_runs"]}
    if answer.get("maxlike"):
        info["maxlike"] = True
    names = [(row["variable"], row["term"]) for row in rows]
    found = [row["estimate"] for row in rows], covariance, np.isnan(errors)
    notes = [recorded_note(answer["version"])]
    estimate = rsiena_estimate(names, *found, notes, info | {"recorded": True}, {})
    return Fit(estimate, list(case.formulas), None, dict(case.options))


def as_recorded(fit: Fit) -> dict[str, Any]:
    """What a case holds under "rsiena", from a result of `run_rsiena`."""
    info, terms, rates = fit.estimate.info, [], []
    targets = fit.estimate.arrays["targets"].sum(axis=0)
    for row, target in zip(fit.tidy().to_dict("records"), targets, strict=True):
        error = None if np.isnan(row["std_error"]) else row["std_error"]
        entry = {name: row[name] for name in ("variable", "term", "estimate")}
        if is_rate(entry["term"]):
            rates.append({"variable": row["variable"], "estimate": row["estimate"]})
            rates[-1]["std_error"] = error
        else:
            terms.append(entry | {"std_error": error, "target": float(target)})
    facts: dict[str, Any] = {
        name: info[name] for name in ("version", "conditional", "convergence_ratio", "seed")
    }
    if info.get("maxlike"):
        facts |= {"maxlike": True, "run_seconds": info["run_seconds"]}
    return facts | {"phase3_runs": info["n3"], "terms": terms, "rates": rates}
