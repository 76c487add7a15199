"""RSiena's rows of effects as terms of a formula."""

from collections.abc import Sequence

from siena_like.bridge.model import RFactor
from siena_like.effects import registry
from siena_like.effects.declaration import Effect
from siena_like.formula import quote

# What RSiena takes a value for that is below, and above, those of the definition.
_READ_AS: dict[str, tuple[int, int]] = {
    name: values
    for names, values in {
        "inAct inAct.c inActSqrt outPop outPop.c outPopSqrt": (-1, 1),
        "from fromMutual from_gmm": (0, 2),
        "to to_gmm toBack toRecip mixedInXW": (0, 0),
        "outAct_ego inAct_ego reciAct_ego inPop_dya divOut_ego divIn_ego": (0, 0),
        "degPlus doubleOutAct doubleInPop": (1, 2),
        "inPopX outPopX inActX outActX inPopIntnX outPopIntnX inActIntnX outActIntnX": (1, 2),
        "outOutActIntn outOutAvIntn dist2OutInActIntn nDist2ActIntn": (1, 2),
        "outOutDist2ActIntn avAlt.2M.tot": (1, 2),
        "sameXInPop diffXInPop sharedTo sameXInPopIntn sameXInActIntn inPopOutW": (1, 3),
        "sameXVInPop sameXVInPop2 homXOutAct2": (1, 3),
        "reciAct outOutAss outInAss inOutAss inInAss sameXOutAct diffXOutAct": (1, 1),
        "sameXReciAct diffXReciAct crossXOutAct sameEgoDist2 sameEgoInDist2": (1, 1),
        "altDist2 totDist2 altDist2W totDist2W inPopIntn outPopIntn inActIntn outActIntn": (1, 1),
        "divOutEgoIntn divInEgoIntn divOutAltIntn divInAltIntn crprodInActIntn": (1, 1),
        "both absOutDiffIntn betweenPop from.w.ind sameXOutPopIntn sameXOutActIntn": (1, 1),
    }.items()
    for name in names.split()
}


def declared(short_name: str, kind: str) -> Effect | None:
    """Our effect with this short name in RSiena, for a kind of dependent variable."""
    return next((e for e in registry.lookup(short_name, kind) if e.rsiena == short_name), None)


def term_text(factors: Sequence[RFactor], kind: str, type: str, period: int | None = None) -> str:
    """The term for an effect or interaction of one of RSiena's types, or for its time dummy."""
    text = ":".join(_factor_text(factor, kind) for factor in factors)
    if type in ("creation", "endow", "gmm"):
        text = f"{type}({text})"
    return text if period is None else f"{text}:period({period})"


def rate_text(period: int, kind: str) -> str:
    """What stands in fix() for the basic rate of a period, from 1."""
    return f"{'scale' if kind == 'continuous' else 'rate'}:period({period})"


def formula_text(variable: str, terms: Sequence[str], intercept: bool) -> str:
    if not terms:
        return f"{quote(variable)} ~ {int(intercept)}"
    return f"{quote(variable)} ~ {' + '.join(terms)}{'' if intercept else ' - 1'}"


def dummy_periods(waves: Sequence[int]) -> dict[int, int]:
    """Our period for each of RSiena's numbers for time dummies, which skip one after each group."""
    numbers = [sum(waves[:g]) + k for g, count in enumerate(waves) for k in range(1, count)]
    return {number: period for period, number in enumerate(numbers, 1)}


def _factor_text(factor: RFactor, kind: str) -> str:
    effect = declared(factor.short_name, kind)
    arguments = [quote(name) for name in (factor.interaction1, factor.interaction2) if name]
    # The default of one name can differ with the kind of its argument.
    defaults = {own.parameter or 0 for own in registry.lookup(factor.short_name, kind)} or {0}
    if factor.parameter is not None and {factor.parameter} != defaults:
        arguments.append(f"p={factor.parameter:.10g}")
    name = effect.name if effect else quote(factor.short_name)
    return f"{name}({', '.join(arguments)})" if arguments else name


def effective_parameter(short_name: str, kind: str, parameter: int) -> int | None:
    """Our `p` for RSiena's `parameter`, or None if RSiena ignores it.

    A value that we lack comes back as it is, so that the formula is refused.
    """
    effect = declared(short_name, kind)
    if effect is None or (short_name == "degPlus.c" and parameter >= 2):
        return parameter
    if effect.parameter is None:
        return None
    if effect.parameter_rule is None or effect.parameter_rule[0](parameter):
        return parameter
    meant = _READ_AS.get(short_name, (None, None))[parameter > 0]
    return parameter if meant is None else meant
