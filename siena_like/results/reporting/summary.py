"""The printed summary of a fit."""

from collections.abc import Sequence

import numpy as np

from siena_like.display.grid import Grid, check_digits, number, p_value
from siena_like.estimators.estimate import Estimate
from siena_like.estimators.methods import METHODS, RSIENA
from siena_like.results.coefficients import chi_square_tail, coefficients

# Key in `Estimate.info`, label and format.
FACTS = (
    ("n_obs", "Observations", ",.0f"),
    ("loglik", "Log-likelihood", ".2f"),
    ("aic", "AIC", ".2f"),
    ("convergence_ratio", "Overall convergence ratio", ".3f"),
    ("max_t_ratio", "Largest convergence t-ratio", ".3f"),
    ("n_simulations", "Simulations", ",.0f"),
    ("chains", "Chains", ""),
    ("n_draws", "Draws of each", ",.0f"),
    ("max_r_hat", "Largest R-hat", ".4f"),
    ("min_ess", "Smallest effective size", ",.0f"),
    ("seed", "Seed", ""),
)
# Key in `Estimate.arrays`, heading and decimals.
_DIAGNOSTICS = (("r_hat", "R-hat", 3), ("ess", "ESS", 0), ("missing_information", "Miss. inf.", 2))
# Fits saved by 0.1.0 hold these notes, which Windows cannot print and which claim too much.
_RELEASED_NOTES = {
    "Scale: β = Δβ / 2 (symmetry constraint), the scale of RSiena's estimates. Inertia is not "
    "halved.": "Scale: half of each contrast (symmetry constraint); inertia is not halved.",
    "Scale: the contrasts Δβ = β(0→1) - β(1→0), twice the scale of RSiena's estimates.": (
        "Scale: the contrasts."
    ),
}


def summarise(estimate: Estimate, formulas: Sequence[str], alpha: float, digits: int) -> Grid:
    check_digits(digits)
    columns = coefficients(estimate, alpha)
    errors = [
        "fixed" if fixed else number(error, digits)
        for fixed, error in zip(estimate.fixed, columns.std_error.tolist(), strict=True)
    ]
    table = {
        "Term": list(estimate.terms),
        "Estimate": [number(value, digits) for value in columns.estimate.tolist()],
        "Std. error": errors,
        "z": [number(round(value, 2), 2) for value in columns.statistic.tolist()],
        "p": [p_value(value) for value in columns.p_value.tolist()],
        f"{50 * alpha:g}%": [number(value, digits) for value in columns.conf_low.tolist()],
        f"{100 - 50 * alpha:g}%": [number(value, digits) for value in columns.conf_high.tolist()],
    }
    if "t_ratios" in estimate.arrays:
        table["Conv. t"] = [number(round(t, 3)) for t in estimate.arrays["t_ratios"].tolist()]
    if "mc_error" in estimate.arrays:
        table["MC error"] = [number(e, digits + 1) for e in estimate.arrays["mc_error"].tolist()]
    for key, heading, places in _DIAGNOSTICS:
        if (found := dict(estimate.arrays).get(key)) is not None:
            table[heading] = [number(round(v, places), places) for v in np.asarray(found).tolist()]
    rows = under_headings(estimate.variables, list(zip(*table.values(), strict=True)))
    return Grid(list(table), rows, _title(estimate, formulas), _notes(estimate))


def under_headings(variables: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    """The rows, with a heading for each dependent variable if there are several."""
    if len(set(variables)) < 2:
        return list(rows)
    headed: list[Sequence[str]] = []
    for position, (variable, row) in enumerate(zip(variables, rows, strict=True)):
        if position == 0 or variable != variables[position - 1]:
            headed += [[], [variable]] if position else [[variable]]
        headed.append(row)
    return headed


def _title(estimate: Estimate, formulas: Sequence[str]) -> list[str]:
    titles = {name: own.title for name, own in METHODS.items()}
    maxlike = "maxlike" in estimate.info
    titles[RSIENA] = "RSiena, " + ("maximum likelihood" if maxlike else "method of moments")
    if estimate.info.get("covariates") == "moving":
        titles["ctmc"] = "Tie transitions with moving covariates, method of moments"
    method = f"{titles.get(estimate.method, 'Fit')} ({estimate.method})"
    if "extras" in estimate.info:
        method = method.replace("method of moments", "generalised method of moments")
    if estimate.info.get("conditional") is not None:
        method += ", conditional" if estimate.info["conditional"] else ", unconditional"
    if "imputations" in estimate.info:
        method += f", pooled over {estimate.info['imputations']} imputations"
    lines = [method, *(" ".join(formula.split()) for formula in formulas)]
    if not estimate.converged:
        lines.append("NOT CONVERGED: do not report these estimates.")
    return lines


def _notes(estimate: Estimate) -> list[str]:
    facts = [
        f"{label}: {estimate.info.get(key):{style}}"
        for key, label, style in FACTS
        if estimate.info.get(key) is not None
    ]
    if not (estimate.converged and estimate.fixed.all()):  # or nothing was to converge
        facts.append("Converged: " + ("yes" if estimate.converged else "no"))
    lines = ["; ".join(facts[start : start + 3]) for start in range(0, len(facts), 3)]
    if "overidentification" in estimate.info:
        lines += _overidentification(estimate.info["overidentification"], estimate.info["extras"])
    return [*lines, *(_RELEASED_NOTES.get(note, note) for note in estimate.notes)]


def _overidentification(chi_square: float, extras: Sequence[object]) -> list[str]:
    p = chi_square_tail(chi_square, len(extras))
    test = f"chi-square {chi_square:.2f}; df: {len(extras)}; p: {p_value(p)}"
    doubt = (
        "The model does not reproduce all its statistics, which the standard errors take for "
        "granted. See overidentification_test()."
    )
    return [f"Over-identifying restrictions: {test}", *[doubt] * (p < 0.05)]
