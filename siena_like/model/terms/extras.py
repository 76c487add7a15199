"""The terms in gmm(...): statistics without a parameter, for the generalised method of moments."""

from collections.abc import Iterable, Sequence

from siena_like.data import Panel
from siena_like.errors import ModelError
from siena_like.formula import WrittenTerm, parse
from siena_like.formula.modifiers import arguments_of
from siena_like.model.terms.factors import Scope, resolve_factor
from siena_like.model.terms.parts import Equation, ModelTerm

ALONE = (
    "gmm() holds one statistic and stands alone: without a parameter, there is nothing to fix, to "
    "split or to interact."
)


def is_extra(term: WrittenTerm) -> bool:
    return any(call.name == "gmm" for call in term.factors)


def extra_term(written: WrittenTerm, scope: Scope) -> ModelTerm:
    if len(written.factors) > 1:
        raise scope.formula.error(ALONE, written.span)
    calls = arguments_of(written.factors[0], scope.formula)["term"].factors
    if len(calls) > 1 or calls[0].name in ("fix", "creation", "endow", "period", "s", "re", "gmm"):
        raise scope.formula.error(ALONE, written.span)
    return ModelTerm(written.text, (resolve_factor(calls[0], scope, in_gmm=True),), "gmm")


def check_extras(equations: Sequence[Equation], panels: Sequence[Panel]) -> None:
    """What a statistic reads at the end of a period must be simulated, or else be constant."""
    dependent = {equation.variable for equation in equations}
    for term in (term for equation in equations for term in equation.extras):
        for name in set(term.factors[0].arguments) - dependent:
            if any(name in p._all_networks or p.attributes[name].changing for p in panels):
                raise ModelError(
                    f"'{term.label}' takes '{name}' as it is simulated at the end of a period, so "
                    f"'{name}' needs a formula too."
                )


def refuse_extras(formulas: Iterable[str], who: str, advice: str) -> None:
    for term in (term for text in formulas for term in parse(text).terms if is_extra(term)):
        raise ModelError(
            f"{who} cannot take '{term.text}', a statistic without a parameter for the generalised "
            f"method of moments. {advice}"
        )
