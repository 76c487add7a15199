"""Wald and likelihood-ratio tests."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from siena_like.display.grid import Grid, number, p_value
from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.methods import METHODS
from siena_like.formula import WrittenTerm, parse
from siena_like.messages import warn
from siena_like.model.parameters import identify
from siena_like.numerics import Floats
from siena_like.results.alignment import Row, align, select
from siena_like.results.coefficients import chi_square_tail, parameter_names, two_sided

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_MULTIPLE = re.compile(
    rf"(?:(?P<before>{_NUMBER})\s*\*)?(?P<name>.+?)(?:/\s*(?P<under>{_NUMBER}))?", re.DOTALL
)
_WRAPPERS = ("on", "s", "anchor", "pull", "fix")
_SHORT_OF_MAXIMUM = 0.25  # how far a simulated estimate's log-likelihood may be


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ChiSquareTest:
    """A chi-square test. `table` has a row for each of its parts."""

    name: str
    statistic: float
    df: float
    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    denominator_df: float = np.inf  # if finite, `statistic / df` is referred to Fisher's F

    @property
    def p_value(self) -> float:
        """The chance of so large a statistic if the hypothesis holds."""
        if self.denominator_df < np.inf:
            from scipy.special import fdtrc

            return float(fdtrc(self.df, self.denominator_df, self.statistic / self.df))
        return chi_square_tail(self.statistic, self.df)

    def tidy(self) -> pd.DataFrame:
        """The test as a table."""
        return self.table.copy()

    def summary(self) -> str:
        """The test and its parts, as text."""
        return self._grid().display()

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._grid().html()

    def _grid(self) -> Grid:
        p = p_value(self.p_value)
        title = f"{self.name}: chi-square = {self.statistic:.2f}, df = {self.df:.4g}, " + (
            f"p < {p[1:]}" if p.startswith("<") else f"p = {p}"
        )
        return frame_grid(self.table, [title], self.notes)


def frame_grid(frame: pd.DataFrame, title: Sequence[str], notes: Sequence[str]) -> Grid:
    """A data frame as a grid: text to the left, figures rounded."""
    columns, left = [], []
    for position, (name, column) in enumerate(frame.items()):
        if column.dtype.kind == "f":
            style = p_value if str(name).endswith("p_value") else number
            figures = column.round(3) if name == "statistic" else column
            columns.append([style(value) for value in figures.tolist()])
        else:
            columns.append([str(value) for value in column.tolist()])
            left += [] if column.dtype.kind in "iu" else [position]
    return Grid([*map(str, frame.columns)], list(zip(*columns, strict=True)), title, notes, left)


def convergence_notes(*estimates: Estimate) -> tuple[str, ...]:
    """A warning, and a note for the result, if a test rests on a fit that did not converge."""
    if all(estimate.converged for estimate in estimates):
        return ()
    note = "A fit did not converge, so this result is not to be trusted."
    warn(note)
    return (note,)


def wald_test(estimate: Estimate, hypotheses: Any, values: Any = None) -> ChiSquareTest:
    weights, targets = _restrictions(estimate, hypotheses, values)
    names = parameter_names(estimate)
    used = np.flatnonzero(weights.any(axis=0))
    for k in used:
        if estimate.fixed[k] or not np.isfinite(estimate.covariance[k, k]):
            why = "is fixed; use score_test" if estimate.fixed[k] else "has no standard error"
            raise ModelError(f"'{names[k]}' cannot be in a Wald test: it {why}.")
    if np.linalg.matrix_rank(weights) < len(weights):
        raise ModelError("One hypothesis is empty, or follows from the others. Remove it.")
    own = weights[:, used]
    combined = own @ estimate.values[used]
    covariance = own @ estimate.covariance[np.ix_(used, used)] @ own.T
    if not np.isfinite(covariance).all():
        raise ModelError("The covariance of these parameters is not known. Test them one by one.")
    errors = np.sqrt(np.diagonal(covariance))
    z = (combined - targets) / errors
    correlation = covariance / np.outer(errors, errors)
    if np.linalg.eigvalsh(correlation)[0] < 1e-12:
        raise ModelError("The covariance of these hypotheses is singular. Test fewer together.")
    parts = {
        "hypothesis": [_describe(*part, names) for part in zip(weights, targets, strict=True)],
        "estimate": combined,
        "std_error": errors,
        "statistic": z,
        "p_value": two_sided(z),
    }
    statistic = float(z @ np.linalg.solve(correlation, z))
    notes, df = convergence_notes(estimate), np.inf
    if "within" in estimate.arrays:
        from scipy.special import stdtr

        within = own @ estimate.arrays["within"][np.ix_(used, used)] @ own.T
        m, shares = estimate.info["imputations"], 1 - np.diag(within) / errors**2
        parts["p_value"] = 2 * stdtr((m - 1) / np.maximum(shares, 1e-5) ** 2, -np.abs(z))
        statistic, df = _pooled_wald(combined - targets, within, covariance, m)
        notes += (f"Pooled: chi-square / df is referred to F with {len(z)} and {df:.4g} df.",)
    return ChiSquareTest("Wald test", statistic, len(z), pd.DataFrame(parts), notes, df)


def _pooled_wald(distance: Floats, within: Floats, total: Floats, m: int) -> tuple[float, float]:
    """The statistic known as D1, times its numerator's degrees of freedom, and the denominator's.

    A few imputations cannot estimate a whole covariance matrix, so it is taken to be a multiple of
    the one within them. For one hypothesis this is the t test of Rubin's rules.
    """
    k = len(distance)
    increase = max(float(np.trace(np.linalg.solve(within, total))) / k - 1, 1e-5)
    statistic, t = float(distance @ np.linalg.solve(within, distance)) / (1 + increase), k * (m - 1)
    if t > 4 and k > 1:
        return statistic, 4 + (t - 4) * (1 + (1 - 2 / t) / increase) ** 2
    return statistic, t * (1 + 1 / k) * (1 + 1 / increase) ** 2 / 2


def position_of(rows: Sequence[Row], name: str) -> int:
    """Where the parameter called `name` stands in the one fit that `rows` were made from."""
    chosen = select(rows, name)
    if len(chosen) > 1:
        raise ModelError(
            f"{name!r} is ambiguous. Write {' or '.join(repr(r.name) for r in chosen)}."
        )
    return chosen[0].positions[0]


def _restrictions(estimate: Estimate, hypotheses: Any, values: Any) -> tuple[Floats, Floats]:
    """The hypotheses as `weights @ parameters == targets`."""
    rows, size = align([estimate]), len(estimate.terms)
    if isinstance(hypotheses, Mapping | pd.Series | Real) or hypotheses is None:
        hypotheses = [hypotheses]
    elif isinstance(hypotheses, str):
        hypotheses = [part for _, part in _split(hypotheses, ",")]
    elif isinstance(hypotheses, pd.DataFrame):
        hypotheses = [row for _, row in hypotheses.iterrows()]
    hypotheses = list(hypotheses)
    if not hypotheses:
        raise ModelError("Name at least one term to test.")
    if all(isinstance(item, Real) for item in hypotheses):
        hypotheses = [hypotheses]
    weights, targets = np.zeros((len(hypotheses), size)), np.zeros(len(hypotheses))
    try:
        for k, hypothesis in enumerate(hypotheses):
            if isinstance(hypothesis, str):
                weights[k], targets[k] = _read_equation(hypothesis, rows, size)
            elif isinstance(hypothesis, Mapping | pd.Series):
                for name, weight in hypothesis.items():
                    weights[k, position_of(rows, str(name))] += weight
            else:
                weights[k] = np.reshape(hypothesis, size)
        targets += 0.0 if values is None else values
    except ModelError:
        raise
    except (TypeError, ValueError, ZeroDivisionError) as error:
        raise ModelError(
            "A hypothesis is a term, an equation such as 'egoX(a) = altX(a)', a mapping from term "
            f"to weight, or a row of {size} weights; `values` has one number for each."
        ) from error
    if not (np.isfinite(weights).all() and np.isfinite(targets).all()):
        raise ModelError("The weights and values of a hypothesis must be finite numbers.")
    return weights, targets


def _read_equation(text: str, rows: list[Row], size: int) -> tuple[Floats, float]:
    weights, target = np.zeros(size), 0.0
    sides = [side for _, side in _split(text.replace("==", "="), "=")]
    if len(sides) > 2:
        raise ModelError(f"Write {text!r} as a list of equations with one '=' each.")
    for direction, side in zip((1, -1), sides, strict=False):
        for position, (symbol, part) in enumerate(_split(side, "+-")):
            sign = -direction if symbol == "-" else direction
            multiple = _MULTIPLE.fullmatch(part)
            if re.fullmatch(_NUMBER, part):
                target -= sign * float(part)
            elif multiple:
                weight = float(multiple["before"] or 1) / float(multiple["under"] or 1)
                weights[position_of(rows, multiple["name"].strip())] += sign * weight
            elif position or not side:
                raise ModelError(f"A term is missing in {text!r}.")
    return weights, target


def _split(text: str, separators: str) -> list[tuple[str, str]]:
    """The parts between separators outside brackets and quotes, each with the one before it."""
    parts, depth, start, symbol = [], 0, 0, ""
    for match in re.finditer(rf"`[^`]*`|(?<![\w.]){_NUMBER}|.", text, re.DOTALL):
        piece = match.group()
        depth += (piece in ("(", "[")) - (piece in (")", "]"))
        if depth == 0 and piece in tuple(separators):
            parts.append((symbol, text[start : match.start()].strip()))
            symbol, start = piece, match.end()
    return [*parts, (symbol, text[start:].strip())]


def _describe(weights: Floats, target: float, names: list[str]) -> str:
    parts = [
        ("- " if weight < 0 else "+ ") + (name if abs(weight) == 1 else f"{abs(weight):g}*{name}")
        for weight, name in zip(weights, names, strict=True)
        if weight
    ]
    return f"{' '.join(parts).removeprefix('+ ')} = {target:zg}"


def likelihood_ratio_test(first: Fitted, second: Fitted) -> ChiSquareTest:
    from siena_like.results.storage import same_data

    if not isinstance(getattr(second, "estimate", None), Estimate):
        raise ModelError(f"Give the fit of the other model, not {type(second).__name__}.")
    if any(fit.estimate.info.get("loglik") is None and not _gain(fit) for fit in (first, second)):
        raise ModelError(
            "A saom or bayes fit, a ctmc fit with moving covariates, or a logit of sampled dyads, "
            "has no likelihood, nor has a fit without its data. Use wald_test."
        )
    small, large = sorted((first, second), key=lambda fit: fit.estimate.info["n_params"])
    low, high = small.estimate.info, large.estimate.info
    if small.method != large.method:
        raise ModelError(f"A {small.method} fit and a {large.method} fit are not nested.")
    if (
        low.get("n_obs") != high.get("n_obs")
        or (
            isinstance(small.data, list)
            and set(small.estimate.variables) != set(large.estimate.variables)
        )
        or not same_data(small.data, large.data)
    ):
        raise ModelError("The two fits are not of the same data. Fit both to one data object.")
    gain = _gain(large)
    if not gain and any(low.get(key) != high.get(key) for key in ("controls", "seed")):
        raise ModelError("The two fits sampled other controls. Give both one seed and `controls`.")
    df = high["n_params"] - low["n_params"]
    if df <= 0:
        advice = "They are not nested." if gain else "Compare their AIC instead."
        raise ModelError(f"The models have equally many parameters. {advice}")
    rise, error = gain(small, large) if gain else (high["loglik"] - low["loglik"], 0.0)
    statistic = 2 * rise
    if rise < -(3 * error + _SHORT_OF_MAXIMUM if gain else 5e-7):
        raise ModelError("The larger model fits worse, so the models are not nested.")
    notes = convergence_notes(small.estimate, large.estimate)
    if absent := _effects(small) - _effects(large):
        notes += (f"The models may not be nested: the larger has no {', '.join(sorted(absent))}.",)
        warn(notes[-1])
    if gain:
        notes += (f"The statistic is simulated, with a Monte Carlo error of {2 * error:.2g}.",)
    if df != int(df):
        notes += ("With penalised terms the degrees of freedom and p-value are approximate.",)
    if "dyadic" in (small.options.get("cov"), large.options.get("cov")):
        notes += ("This test takes dyads as independent; wald_test uses the robust covariance.",)
    parts = pd.DataFrame(
        {"model": "; ".join(fit.formulas)}
        | {
            key: fit.estimate.info.get(key)
            for key in ("n_params", "loglik", "aic")[: 1 if gain else 3]
        }
        for fit in (small, large)
    )
    return ChiSquareTest("Likelihood-ratio test", max(statistic, 0.0), df, parts, notes)


def _gain(fit: Fitted) -> Callable[[Fitted, Fitted], tuple[float, float]] | None:
    """For a likelihood that is known only by its slopes. That takes the data."""
    usable = fit.method in METHODS and fit.data is not None
    return METHODS[fit.method].estimator.loglik_gain if usable else None


def _effects(fit: Fitted) -> set[str]:
    """The terms of a fit, without the wrappers that only free or restrict a coefficient."""

    def core(term: WrittenTerm) -> WrittenTerm:
        call = term.factors[0]
        wrapped = len(term.factors) == 1 and call.name in _WRAPPERS and call.args
        return core(call.args[0]) if wrapped and isinstance(call.args[0], WrittenTerm) else term

    terms = [core(term) for formula in fit.formulas for term in parse(formula).terms]
    # Every model has its basic rates, whether or not its formula fixes them.
    terms = [t for t in terms if not any(call.name.lower() == "rate" for call in t.factors)]
    keys = {identify(term.text)[0] for term in terms} - {identify("density")[0]}
    return {key.replace("'", "").replace("()", "") for key in keys}
