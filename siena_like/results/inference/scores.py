"""Score tests of terms that were not estimated, with one-step estimates."""

import contextlib
import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from siena_like.errors import EstimationError, ModelError
from siena_like.estimators.equations import NamedEquations, independent, score
from siena_like.estimators.estimate import Name
from siena_like.estimators.fitted import Fitted, panels_of
from siena_like.formula import parse, quote, suggest
from siena_like.model.parameters import identify, is_rate, rate_label
from siena_like.model.terms.extras import refuse_extras
from siena_like.model.terms.specification import specify
from siena_like.results.coefficients import two_sided
from siena_like.results.inference.hypotheses import ChiSquareTest, convergence_notes
from siena_like.results.simulations import ability

Additions: TypeAlias = str | Sequence[str] | Mapping[str, str | Sequence[str]] | None


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScoreTest(ChiSquareTest):
    """The joint test. `table` tests each term alone; `one_step` approximates the larger model."""

    one_step: pd.DataFrame


def require_scores(fit: Fitted, purpose: str, takes_extras: bool = False) -> list[Any]:
    ability(fit, "equations", purpose, "Fit the larger model, and use lr_test or wald_test.")
    if not takes_extras:
        refuse_extras(fit.formulas, purpose, "Fit the model without it, and test that fit.")
    return panels_of(fit, purpose)


def equations_at(
    fit: Fitted, formulas: list[str], n: int | None, seed: int | None
) -> NamedEquations:
    """The equations of `formulas` at the fit's estimates, with 0 for the terms that it lacks.

    Of the result, `estimated` lists those that the fit has solved.
    """
    estimate = fit.estimate
    undetermined = np.isnan(np.diagonal(estimate.covariance)[~estimate.fixed]).any()
    if undetermined and not estimate.converged:
        raise EstimationError("This fit's own terms are not identified. Mend the model first.")
    by_period, names, estimated, notes = ability(fit, "equations")(fit, formulas, n, seed)
    free = {name for name, fixed in zip(estimate.names, estimate.fixed, strict=True) if not fixed}
    solved = [k for k in estimated if names[k] in free]
    return NamedEquations(by_period, names, solved, convergence_notes(estimate) + notes)


def score_test(
    fit: Fitted, terms: Additions, variable: str | None, n: int | None, seed: int | None
) -> ScoreTest:
    require_scores(fit, "A score test", takes_extras=True)
    formulas, wanted = _larger_model(fit, terms, variable)
    added = (f"y ~ {name[1]}" for name in wanted if name not in fit.estimate.names)
    refuse_extras(added, "A score test", "Fit the model with it: see overidentification_test.")
    by_period, names, solved, notes = equations_at(fit, formulas, n, seed)
    moments = by_period.combine(list(range(len(names))))
    tested = [names.index(name) for name in wanted]
    if void := sorted(set(tested) - set(independent(moments.covariance, solved, tested))):
        raise EstimationError(
            f"{', '.join(names[k][1] for k in void)} cannot be tested: in these data the statistic "
            "is constant, or follows from those of the other terms."
        )
    result = score(moments, solved, tested)
    values = fit.estimate.by_name
    rows = [names[k] for k in solved + tested]
    start = np.array([values.get(name, 0.0) for name in rows])
    step = result.step.copy()
    if "extras" in fit.estimate.info:
        # The test holds at any consistent estimate. But this one leaves the ordinary equations
        # unsolved, so the step to the larger model has to solve them too.
        slope = moments.derivative[np.ix_(solved, solved)]
        step[: len(solved)] -= np.linalg.solve(slope, moments.deviation[solved])
        notes += ("The test and the one-step estimates use no statistic in gmm().",)
    larger = pd.DataFrame(rows, columns=["variable", "term"]).assign(
        estimate=start, one_step=start + step, std_error=result.errors
    )
    table = larger.iloc[len(solved) :].rename(columns={"estimate": "null_value"})
    table = table.assign(statistic=result.z, p_value=two_sided(result.z)).reset_index(drop=True)
    effects = larger[[not is_rate(term) for _, term in rows]].reset_index(drop=True)
    return ScoreTest("Score test", result.statistic, len(tested), table, notes, one_step=effects)


def _terms(formulas: list[str], fit: Fitted) -> dict[Name, bool]:
    """Whether each term and each basic rate of a model is fixed."""
    model, found = specify(formulas, fit.data), dict[Name, bool]()
    for own in model.equations:
        found |= {(own.variable, term.label): term.fixed is not None for term in own.terms}
        for k in range(len(model.periods)):
            found[own.variable, rate_label(k + 1, own.kind == "continuous")] = bool(
                own.fixed_rate(k)
            )
    return found


def _larger_model(
    fit: Fitted, terms: Additions, variable: str | None
) -> tuple[list[str], list[Name]]:
    """The formulas with the new terms, and the terms to test: new ones, or ones that are fixed."""
    own, formulas = _terms(fit.formulas, fit), list(fit.formulas)
    variables = [equation.variable for equation in specify(formulas, fit.data).equations]
    for name in terms if isinstance(terms, Mapping) else [] if variable is None else [variable]:
        if name not in variables:
            advice = suggest(name, variables) or f" Choose from {variables}."
            raise ModelError(f"{name!r} is not a dependent variable of this model.{advice}")
    if terms is None:
        wanted = [name for name, fixed in own.items() if fixed and variable in (None, name[0])]
        wanted = [name for name in wanted if not is_rate(name[1])]
    else:
        if not isinstance(terms, Mapping):
            terms = {variable or _owner(terms, variables, fit): terms}
        wanted = []
        for name, given in terms.items():
            present = {identify(label)[0]: (name, label) for owner, label in own if owner == name}
            for text in _written(given):
                key, bare = identify(text)
                found = present.get(key)
                if found and not own[found]:
                    raise ModelError(f"'{text}' is estimated in this model. Use wald_test.")
                if not found and is_rate(text):
                    raise ModelError(f"'{name}' has no '{text}'.")
                if not found:
                    if bare != text:
                        raise ModelError(f"A new term is tested at 0: write {bare}, without fix.")
                    formulas[variables.index(name)] += f" + {text}"
                wanted.append(found or (name, text))
    if not wanted:
        raise ModelError("Name the terms to test, as in score_test('cycle3 + inPop').")
    if lost := own.keys() - _terms(formulas, fit).keys():
        raise ModelError(f"'{lost.pop()[1]}' is estimated in this model. Use wald_test.")
    return formulas, list(dict.fromkeys(wanted))


def _owner(given: str | Sequence[str], variables: list[str], fit: Fitted) -> str:
    """The one dependent variable that the terms suit."""
    if len(variables) == 1:
        return variables[0]
    suited, added = [], " + ".join(_written(given))
    for k, name in enumerate(variables):
        with contextlib.suppress(ModelError):
            specify(
                [*fit.formulas[:k], f"{quote(name)} ~ {added}", *fit.formulas[k + 1 :]], fit.data
            )
            suited.append(name)
    if len(suited) != 1:
        raise ModelError(f"Say whose terms these are: variable= one of {suited or variables}.")
    return suited[0]


def _written(given: str | Sequence[str]) -> list[str]:
    texts: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise ModelError("Give the terms to test as text, as in score_test('cycle3 + inPop').")
    parts = (
        [text] if is_rate(text) else [t.text for t in parse(f"y ~ {text}").terms] for text in texts
    )
    return [text for part in parts for text in part]
