"""What a model with a continuous behaviour must keep to, beyond its single terms."""

from collections.abc import Sequence

from siena_like.errors import ModelError
from siena_like.messages import listed
from siena_like.model.terms.parts import Equation, ModelTerm


def check_continuous(equations: Sequence[Equation]) -> None:
    found = [equation for equation in equations if equation.kind == "continuous"]
    if len(found) > 1:
        raise ModelError(
            f"A model can have one continuous behaviour, as in RSiena, and this has "
            f"{listed(own.variable for own in found)}. Without a formula the others are covariates."
        )
    for own in found:
        if (noise := own_term(own, "wiener")) and noise.fixed is not None and noise.fixed <= 0:
            raise ModelError(f"In '{noise.label}' the strength of the noise must be positive.")
        for term in (term for equation in equations for term in equation.terms):
            _check_use(term, own.variable)


def own_term(equation: Equation, name: str) -> ModelTerm | None:
    """The term of an effect such as `feedback`, and not its time dummy."""
    plain = (term for term in equation.terms if term.factors and term.period is None)
    return next((term for term in plain if term.factors[0].effect.name == name), None)


def require_unit_of_time(equation: Equation) -> None:
    """For an estimation: a free `wiener` would do what the scales do."""
    noise = own_term(equation, "wiener")
    if noise and noise.fixed is None and not equation.fixed_rates:
        raise ModelError(
            f"wiener and the scales of '{equation.variable}' cannot all be estimated. Leave out "
            "wiener, which is then 1, or add fix(scale:period(1), 1)."
        )


def _check_use(term: ModelTerm, name: str) -> None:
    for factor in term.factors:
        for declared, argument in zip(factor.effect.arguments, factor.arguments, strict=False):
            if argument == name and term.role == "rate":
                raise ModelError(
                    f"'{term.label}' would make a rate move between ministeps, since '{name}' is "
                    "continuous. Use a copy of it without a formula, which stays as at the start."
                )
            if argument == name and declared.categories:
                raise ModelError(
                    f"'{term.label}' compares categories, and no two simulated values of the "
                    f"continuous '{name}' are equal. Use an effect such as simX({name})."
                )
