"""What the summary of a logit says below its table."""

from siena_like.estimators.logit.equation import EquationFit
from siena_like.estimators.logit.options import Options


def model_notes(options: Options, mended: bool) -> list[str]:
    notes = [
        "Scale: half of each contrast (symmetry constraint); inertia is not halved."
        if options.constraint
        else "Scale: the contrasts, each the effect on making a tie less that on breaking it.",
        "These are not RSiena's estimates: this approximation shrinks structural effects toward "
        'zero; method="saom" does not, nor does method="pseudo", which needs no simulation.',
        "Other effects can be biased too, and tests can find effects that are not there.",
    ]
    if options.cov == "dyadic":
        notes.append("Standard errors are robust to dependence between dyads that share an actor.")
    if mended:
        notes.append(
            "The robust covariance had a negative variance, a sign of too few actors. Its "
            "negative eigenvalues were set to zero."
        )
    if options.sampled:
        notes.append(
            f"Empty dyads were sampled, about {float(options.controls):g} for each tie, and "
            "weighted. Standard errors include the sampling error."
        )
    return notes


def equation_notes(fit: EquationFit) -> list[str]:
    layout, notes = fit.layout, []
    if layout.periods[0].undirected:
        notes.append("Each pair counts once, with the mean of its two actors' change statistics.")
    left_out = sum(dyads.excluded.count() // (1 + dyads.undirected) for dyads in layout.periods)
    if left_out:
        notes.append(
            f"Left out as missing, structurally fixed or with an absent actor: {left_out:,} "
            "dyads over all periods."
        )
    for way, verb, state in (("up_only", "gained", "with"), ("down_only", "lost", "without")):
        periods = [
            str(k)
            for k, dyads in enumerate(layout.periods, 1)
            if getattr(dyads.observed, way) and not dyads.is_unchanged
        ]
        if periods:
            notes.append(
                f"Ties are only {verb} in period{'s' * (len(periods) > 1)} {', '.join(periods)}. "
                f"As in RSiena, dyads that start {state} a tie cannot change then, and are "
                "left out."
            )
    if layout.absorbed:
        notes.append(
            f"With change in one direction only, {', '.join(layout.absorbed)} cannot be told from "
            "the intercept and is fixed at 0. The intercept includes it."
        )
    return notes
