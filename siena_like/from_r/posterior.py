"""sienaBayes for R: our posterior, in the arrays that its result has."""

from typing import Any

import numpy as np

from siena_like import api
from siena_like.errors import ModelError
from siena_like.estimators.bayes.priors import CONJUGATE
from siena_like.from_r.export import export_model
from siena_like.from_r.request import Request
from siena_like.model.parameters import Kind
from siena_like.numerics import Floats
from siena_like.rsiena.bayes import Entry, Priors

_SCALARS = ("priorDf", "priorKappa", "priorRatesFromData", "reductionFactor")


def sienaBayes(request: Request) -> dict[str, Any]:
    request.require_targets()
    panels, rows = request.panels, request.rows
    if len(panels) < 2 or len({panel.n_waves for panel in panels}) > 1:
        raise ModelError("Here sienaBayes takes two or more groups with equally many waves.")
    if request.process.is_unchanged.any() or any(row["basicRate"] and row["fix"] for row in rows):
        raise ModelError("Here sienaBayes takes no fixed rate, and no period without change.")
    # The parameters of the first group stand for those of each.
    own = [k for k, row in enumerate(rows) if not row["basicRate"] or row["group"] == 1]
    parameters = {k: request.process.parameters[request.places[k]] for k in own}
    entries = {k: Entry(p.variable, p.label, k, p.term is None) for k, p in parameters.items()}
    free = [k for k in own if not request.fixed[k]]
    varying = [k for k in free if rows[k]["basicRate"] or rows[k]["randomEffects"]]
    shared = [k for k in free if k not in varying]

    options: dict[str, Any] = request.options | {"seed": int(request.one("seed"))}
    if start := request.start():
        options["start"] = start
    given: dict[str, Any] = {name: request.given[name].array() for name in Priors._fields}
    priors = Priors(**given | {name: request.one(name) for name in _SCALARS})
    of_prior, notes = priors.as_options(
        request.formulas,
        panels,
        [entries[k] for k in varying],
        [entries[k] for k in shared],
        options,
    )
    options |= of_prior | {"min_ess": int(request.one("min_ess"))}
    export_model(request, "bayes", options)
    fit = api.fit(request.formulas, panels, "bayes", n_jobs=request.one("n_jobs"), **options)

    estimate, population = fit.estimate, of_prior["prior"][CONJUGATE]
    draws, by_group, of_population = (
        np.concatenate(estimate.arrays[name])  # type: ignore[literal-required]
        for name in ("draws", "group_draws", "population_draws")
    )
    random = [estimate.names[row] for row in estimate.info["random"]]

    def in_groups(entry: Entry, row: dict[str, Any]) -> Floats:
        name = entry.variable, entry.label
        if name in random:
            return by_group[..., random.index(name)]
        labels = [entry.label] * len(panels)
        if entry.is_rate:
            numbers = int(row["period"]) + panels[0].n_periods * np.arange(len(panels))
            labels = [Kind.RATE.label(number) for number in numbers.tolist()]
        return draws[:, [estimate.names.index((entry.variable, label)) for label in labels]]

    several = len(request.variables) > 1
    labels = [entries[k].name if several else entries[k].label for k in varying]
    order = np.array([estimate.info["varying"].index(label) for label in labels])
    whole = np.stack([in_groups(entries[k], rows[k]) for k in own], axis=-1)
    return {
        "ThinParameters": whole,
        "ThinPosteriorMu": of_population[:, 0, order],
        "ThinPosteriorSigma": of_population[:, 1 + order][:, :, order],
        "ThinPosteriorEta": whole[:, 0, [own.index(k) for k in shared]],
        "priorMu": np.array(list(population["mu"].values()))[:, None],
        "priorSigma": np.array(population["sigma"]),
        "priorDf": population["df"],
        "priorKappa": population["kappa"],
        "own": np.array(own) + 1.0,
        "varying": np.array(varying) + 1.0,
        "shared": np.array(shared) + 1.0,
        "converged": bool(estimate.converged),
        "max_r_hat": estimate.info["max_r_hat"],
        "min_ess": estimate.info["min_ess"],
        "notes": [*estimate.notes, *notes],
    }
