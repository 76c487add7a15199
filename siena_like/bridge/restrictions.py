"""What RSiena cannot take of a model that we can, and what it takes otherwise."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from siena_like.errors import ModelError
from siena_like.model.terms.continuous import own_term
from siena_like.model.terms.parts import Equation, Specification
from siena_like.model.terms.specification import used_networks

if TYPE_CHECKING:
    from siena_like.bridge.model import RGroup, RParameter

# In RSiena these effects on a continuous behaviour name it as their argument.
OF_ITSELF = ("feedback", "wiener")
FIXED_IN_GMM = (
    "With generalised moments RSiena also uses the statistic of a fixed parameter, and its "
    "standard errors take that parameter for estimated. Ours do neither."
)


def for_continuous(equation: Equation, specification: Specification) -> list[str]:
    """Refuses what RSiena's continuous behaviour cannot take, and notes what it gets wrong."""
    feedback, name = own_term(equation, "feedback"), equation.variable
    if feedback is None or feedback.fixed == 0:
        raise ModelError(f"RSiena cannot simulate '{name}' without a feedback.")
    if len(specification.equations) == 1 and not used_networks([equation]):
        raise ModelError(f"RSiena needs another dependent variable beside the continuous '{name}'.")
    for term in equation.terms:
        if term.period and term.factors[0].effect.name in OF_ITSELF:
            raise ModelError(f"RSiena has no time dummy such as {term.label}.")
    notes = [
        "With a continuous behaviour RSiena's standard errors are noisy, and may be off by half, "
        "unless it runs with findiff."
    ]
    if len(specification.panels) > 1:
        notes.append(f"RSiena simulates '{name}' in every group with the scales of the last.")
    return notes


def for_likelihood(
    specification: Specification,
    options: Mapping[str, Any],
    kinds: Mapping[str, str],
    groups: tuple[RGroup, ...],
) -> list[str]:
    """Refuses what RSiena's maximum likelihood cannot take, and notes what it gets wrong."""
    specification.require_steady_columns("A comparison by maximum likelihood")
    held = kinds.keys() - {equation.variable for equation in specification.equations}
    lacking = {
        "a continuous behaviour": specification.continuous,
        "conditioning": options.get("conditional"),
        "max_degree": options.get("max_degree") is not None,
        "rate effects": any(t.role == "rate" for e in specification.equations for t in e.terms),
        "actors who join or leave": any(group.composition for group in groups),
        f"a network without a formula, such as {min(held, default='')!r}": held,
    }
    for what in (what for what, is_used in lacking.items() if is_used):
        raise ModelError(f"RSiena's maximum likelihood cannot take {what}.")
    return [
        f"RSiena's maximum likelihood takes each change of the undirected {name!r} as two. Its "
        "rate is about twice too high, and its standard errors too small."
        for name, kind in kinds.items()
        if kind == "undirected"
    ]


def for_generalised_moments(
    parameters: list[RParameter], groups: tuple[RGroup, ...], maxlike: bool, held: set[str]
) -> list[str]:
    if not any(parameter.type == "gmm" for parameter in parameters):
        return []
    if maxlike:
        raise ModelError("Maximum likelihood has no use for the statistics in gmm(...).")
    if held:
        raise ModelError(
            "RSiena's generalised method of moments cannot take a network without a formula, such "
            f"as {min(held)!r}."
        )
    for extra in (parameter for parameter in parameters if parameter.type == "gmm"):
        argument = groups[0].variables.get(extra.factors[0].interaction1)
        if argument and argument.type == "coCovar" and len(groups) > 1:
            raise ModelError(
                f"RSiena gets {extra.key[1]} wrong in groups: it takes the attribute for a "
                "changing one, and reads past its last period."
            )
    if any(parameter.fixed and parameter.type != "gmm" for parameter in parameters):
        return [FIXED_IN_GMM]
    return []


def conditioning(specification: Specification, asked: Any, ours: str | None) -> str | None:
    """The variable to condition on: ours, where RSiena can."""
    joining = any(panel.presence is not None for panel in specification.panels)
    joining |= bool(specification.changing_columns)
    uneven = len({panel.n_waves for panel in specification.panels}) > 1
    if asked and (joining or uneven):
        why = "groups differ in their number of waves" if uneven else "there is composition change"
        raise ModelError(
            f"RSiena cannot estimate conditionally when {why}. Give conditional=False."
        )
    return None if joining or uneven else ours
