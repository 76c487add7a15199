"""The functions that a formula may apply to an attribute, as in `egoX(log(age))`."""

from collections.abc import Callable

import numpy as np

from siena_like.errors import ModelError
from siena_like.formula import Argument, Formula, WrittenTerm, suggest
from siena_like.formula.syntax import Span
from siena_like.numerics import Floats

TRANSFORMS: dict[str, Callable[[Floats], Floats]] = {
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "log1p": np.log1p,
    "log2": np.log2,
    "sqrt": np.sqrt,
    "square": np.square,
}
# In place of the transforms of a text attribute, in an effect that only compares its categories.
COMPARED = ("categories",)


def read_variable(
    formula: Formula, argument: Argument, span: Span
) -> tuple[str, tuple[str, ...], Span]:
    """The variable that an argument names, its transforms (innermost first) and its place."""
    transforms: list[str] = []
    while True:
        if isinstance(argument, str):
            return argument, tuple(transforms), span
        if not isinstance(argument, WrittenTerm) or len(argument.factors) != 1:
            raise formula.error("The name of a variable is expected here.", span)
        call = argument.factors[0]
        if not call.called:
            return call.name, tuple(transforms), call.span
        if call.name not in TRANSFORMS:
            raise formula.error(
                f"Unknown transform '{call.name}'.{suggest(call.name, TRANSFORMS)} "
                f"The transforms are {', '.join(TRANSFORMS)}; compute any other in the data.",
                call.span,
            )
        if len(call.args) != 1 or call.kwargs:
            raise formula.error(f"{call.name}() takes one attribute.", call.span)
        transforms.insert(0, call.name)
        argument, span = call.args[0], call.span


def transformer(name: str, transforms: tuple[str, ...]) -> Callable[[Floats], Floats] | None:
    """A function that applies `transforms` to the raw values of `name`, or None for none."""
    if transforms in ((), COMPARED):
        return None

    def apply(values: Floats) -> Floats:
        for transform in transforms:
            with np.errstate(all="ignore"):
                result = TRANSFORMS[transform](values)
            undefined = ~np.isfinite(result) & ~np.isnan(values)
            if undefined.any():
                raise ModelError(
                    f"{transform}() of '{name}' is not finite for the value "
                    f"{values[undefined][0]:g} ({undefined.sum()} such). Recode the attribute "
                    "or choose another transform, such as log1p."
                )
            values = result
        return values

    return apply
