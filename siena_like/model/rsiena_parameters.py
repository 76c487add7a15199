"""How RSiena reads an internal parameter that an effect's definition does not provide for."""

from __future__ import annotations

from siena_like.model.from_rsiena import declared

# What RSiena takes a value for that is below, and above, those of the definition.
_READ_AS: dict[str, tuple[int | None, int]] = {
    name: values
    for names, values in {
        "inAct inAct.c inActSqrt outPop outPop.c outPopSqrt": (-1, 1),
        "from fromMutual": (0, 2),
        "to toBack toRecip mixedInXW": (0, 0),
        "degPlus doubleOutAct doubleInPop": (1, 2),
        "sameXInPop diffXInPop sharedTo": (1, 3),
        "reciAct outOutAss outInAss inOutAss inInAss sameXOutAct diffXOutAct": (1, 1),
        "altDist2 totDist2 inPopIntn outPopIntn inActIntn": (1, 1),
        "outActIntn": (None, 1),  # 0 gives a statistic that we lack
    }.items()
    for name in names.split()
}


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
