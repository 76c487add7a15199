"""RSiena's functions that make an effects object, and put effects into it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from siena_like.bridge.model import RFactor
from siena_like.bridge.terms import (
    formula_text,
)
from siena_like.data import behaviour
from siena_like.errors import ModelError
from siena_like.messages import warn
from siena_like.model.parameters import identify, rate_label
from siena_like.model.terms.actor_options import goes_one_way
from siena_like.model.terms.specification import as_panels, specify
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import dependents
from siena_like.rsiena.effects import (
    EffectRow,
    Effects,
    Key,
    Rate,
    Type,
    dummies_of,
    used_parameter,
)


@rsiena_function()
def getEffects(
    x: Any,
    nintn: Any = 10,
    behNintn: Any = 4,
    getDocumentation: bool = False,
    onePeriodSde: bool = False,
) -> Effects:
    """RSiena's default model: density and recip; linear and, for over two levels, quad.

    A continuous behaviour has feedback and intercept. With `onePeriodSde` it has wiener too, and
    its scale is fixed at 1.

    Parameters
    ----------
    x
        The data.
    onePeriodSde : bool
        See above.
    nintn, behNintn
        Accepted, and not used.
    getDocumentation
        For RSiena's developers. True is an error.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> effects.formulas
    ['friendship ~ density + recip']
    """
    refuse("getEffects", "Leave it out.", getDocumentation=getDocumentation)
    panels = as_panels(x)
    if onePeriodSde and sum(panel.n_periods for panel in panels) > 1:
        raise ModelError("onePeriodSde needs one group with two waves, as in RSiena.")
    specify([formula_text(name, [], True) for name in dependents(panels[0])], panels)
    kinds, rows = dependents(panels[0]), {}
    held: dict[Any, float] = {}
    for name, kind in kinds.items():
        if kind == "continuous":
            noise = EffectRow(include=True) if onePeriodSde else EffectRow(fix=True, value=1.0)
            rows[Key(name, "eval", (RFactor("wiener"),))] = noise
            held = {Rate(name, rate_label(1, True)): 1.0} if onePeriodSde else {}
            defaults = ["feedback", "intercept"]
        elif kind == "behaviour":
            groups = behaviour(panels, name)
            levels = max(g.maximum for g in groups) - min(g.minimum for g in groups) + 1
            defaults = ["linear", "quad"][: 1 + (levels > 2)]
        else:
            defaults = ["density", "recip"][: 1 + (kind == "directed")]
        for short_name in defaults[goes_one_way(panels, name) :]:
            rows[Key(name, "eval", (RFactor(short_name),))] = EffectRow(include=True)
    return Effects(panels, kinds, rows, {**held}, frozenset(held))


@rsiena_function()
def includeEffects(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    include: bool = True,
    name: str | None = None,
    type: Type = "eval",
    interaction1: str = "",
    interaction2: str = "",
    fix: bool = False,
    test: bool = False,
    character: Any = False,
    verbose: bool | None = True,
) -> Effects:
    """A new effects object, with these effects in or out. Short names are quoted.

    Parameters
    ----------
    myeff
        The effects object, which stays as it is.
    *shortNames
        RSiena's short names, in quotes.
    name, type
        The dependent variable, and the type of effect, such as "eval", "endow" or "rate".
    interaction1, interaction2
        The names of the variables that the effect reads.
    include, fix, test
        Whether it is in the model, is held at its value, and gets a score test.
    character
        Accepted, and not used.
    verbose
        Print the formula that results.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> effects = rs.includeEffects(effects, "sameX", interaction1="gender")
    friendship ~ density + recip + sameX(gender)
    """
    keys = [
        myeff._key(name, type, [RFactor(short_name, interaction1, interaction2)])
        for short_name in _names(shortNames)
    ]
    return myeff._changed(keys, verbose, include=include, fix=fix, test=test)


@rsiena_function(name="depvar", interaction1="covar1", interaction2="covar2")
def includeGMoMStatistics(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    include: bool = True,
    depvar: str | None = None,
    covar1: str = "",
    covar2: str = "",
    character: Any = False,
    verbose: bool | None = True,
    **older_names: object,
) -> Effects:
    """A new effects object, with these statistics for `gmm=True` in or out.

    `name`, `interaction1` and `interaction2` are the older names of `depvar`, `covar1` and
    `covar2`.

    Parameters
    ----------
    myeff
        The effects object, which stays as it is.
    *shortNames
        RSiena's short names, in quotes.
    depvar
        The dependent variable, and the type of effect, such as "eval", "endow" or "rate".
    covar1, covar2
        The names of the variables that the effect reads.
    include
        Whether it goes in or out.
    character
        Accepted, and not used.
    verbose
        Print the formula that results.
    name, interaction1, interaction2
        Other versions' names for `depvar`, `covar1`, `covar2`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> effects = rs.includeGMoMStatistics(effects, "realrecip")
    friendship ~ density + recip + gmm(realrecip)
    """
    keys = [
        myeff._key(depvar, "gmm", [RFactor(short_name, covar1, covar2)])
        for short_name in _names(shortNames)
    ]
    return myeff._changed(keys, verbose, include=include, fix=True)


@rsiena_function(x="myeff")
def setEffect(
    myeff: Effects,
    shortName: str,
    parameter: float | None = None,
    fix: bool = False,
    test: bool = False,
    random: bool = False,
    initialValue: float = 0,
    timeDummy: str | int | Sequence[str | int] = ",",
    include: bool = True,
    name: str | None = None,
    type: Type = "eval",
    interaction1: str = "",
    interaction2: str = "",
    effect1: int | str = 0,
    effect2: int | str = 0,
    effect3: int | str = 0,
    period: int = 1,
    group: int = 1,
    character: Any = False,
    verbose: bool | None = True,
) -> Effects:
    """A new effects object, with one effect's parameter, fixed value or time dummies set.

    `effect1` to `effect3` choose an interaction by the terms of its effects, not by their numbers.

    Parameters
    ----------
    myeff
        The effects object, which stays as it is.
    shortName
        RSiena's short names, in quotes.
    name, type
        The dependent variable, and the type of effect, such as "eval", "endow" or "rate".
    interaction1, interaction2
        The names of the variables that the effect reads.
    include, fix, test
        Whether it is in the model, is held at its value, and gets a score test.
    parameter
        Its internal parameter.
    initialValue
        Where the search starts, or where a fixed effect is held.
    random
        Whether it varies between groups, in `sienaBayes`.
    timeDummy
        The periods that get a dummy, as in "2,3" or "all".
    effect1, effect2, effect3
        The effects of an interaction.
    period, group
        Those of a basic rate.
    character
        Accepted, and not used.
    verbose
        Print the formula that results.
    x
        Other versions' name for `myeff`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> effects = rs.setEffect(effects, "gwespFF", parameter=50, fix=True, initialValue=1)
    friendship ~ density + recip + fix(gwespFF(p=50), 1)
    """
    parts = [part for part in (effect1, effect2, effect3) if part]
    if bool(parts) != shortName.endswith(("unspInt", "UnspInt")) or not all(
        isinstance(part, str) for part in parts
    ):
        raise ModelError(
            "The effects do not have RSiena's numbers here. Choose an interaction by terms, as in "
            "setEffect(myeff, 'unspInt', effect1='recip', effect2='egoX(sex)')."
        )
    dummies = dummies_of(myeff, timeDummy)
    if shortName in ("Rate", "scale"):
        variable = myeff._variable(name)
        if (shortName == "scale") != (myeff._kinds[variable] == "continuous"):
            raise ModelError("A continuous behaviour has a scale, and other variables a Rate.")
        labels = {place: label for label, place in myeff._periods(variable).items()}
        if (group, period) not in labels:
            raise ModelError(f"There is no period {period} in group {group}.")
        rate = Rate(variable, labels[group, period])
        return myeff._with_rate(
            rate, initialValue, fix, include=include, test=test, dummies=dummies
        )
    refuse("setEffect", "Only a basic rate belongs to one group.", group=group != 1)
    if parts:
        key = _interaction(myeff, name, type, [str(part) for part in parts])
    else:
        key = myeff._key(name, type, [RFactor(shortName, interaction1, interaction2)])
    settings: dict[str, Any] = {"value": initialValue, "dummies": dummies, "random": random}
    if parameter is not None:
        settings["parameter"] = used_parameter(myeff, key, parameter)
    return myeff._changed([key], verbose, include=include, fix=fix, test=test, **settings)


@rsiena_function(x="myeff")
def includeInteraction(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    include: bool = True,
    name: str | None = None,
    type: Type = "eval",
    interaction1: str | Sequence[str] = "",
    interaction2: str | Sequence[str] = "",
    fix: bool = False,
    test: bool = False,
    random: bool = False,
    initialValue: float = 0,
    character: Any = False,
    verbose: bool | None = True,
) -> Effects:
    """A new effects object, with the interaction of two or three effects in or out.

    Parameters
    ----------
    myeff
        The effects object, which stays as it is.
    *shortNames
        RSiena's short names, in quotes.
    name, type
        The dependent variable, and the type of effect, such as "eval", "endow" or "rate".
    interaction1, interaction2
        The names of the variables that the effect reads.
    include, fix, test
        Whether it is in the model, is held at its value, and gets a score test.
    initialValue
        Where the search starts, or where a fixed effect is held.
    random
        Whether it varies between groups, in `sienaBayes`.
    character
        Accepted, and not used.
    verbose
        Print the formula that results.
    x
        Other versions' name for `myeff`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> effects = rs.includeInteraction(effects, "egoX", "recip", interaction1=["age", ""])
    friendship ~ density + recip + egoX(age):recip
    """
    names = _names(shortNames)
    if len(names) not in (2, 3):
        raise ModelError("includeInteraction needs two or three short names.")
    firsts, seconds = (as_list(given) + [""] * 3 for given in (interaction1, interaction2))
    factors = [RFactor(*parts) for parts in zip(names, firsts, seconds, strict=False)]
    key = myeff._key(name, type, factors)
    if not include and key not in myeff._rows:
        warn(f"There was no interaction {myeff._text(key)} to take out.")
    settings = {"fix": fix, "test": test, "value": initialValue, "random": random}
    return myeff._changed([key], verbose, include=include, **settings)


@rsiena_function(depvar="name", covar1="interaction1", covar2="interaction2")
def includeTimeDummy(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    timeDummy: str | int | Sequence[str | int] = "all",
    name: str | None = None,
    type: Type = "eval",
    interaction1: str = "",
    interaction2: str = "",
    include: bool = True,
    character: Any = False,
    **newer_names: object,
) -> Effects:
    """A new effects object, with these effects and their dummies for the periods `timeDummy`.

    Parameters
    ----------
    myeff
        The effects object, which stays as it is.
    *shortNames
        RSiena's short names, in quotes.
    name, type
        The dependent variable, and the type of effect, such as "eval", "endow" or "rate".
    interaction1, interaction2
        The names of the variables that the effect reads.
    include
        Whether it goes in or out.
    timeDummy
        The periods that get a dummy, as in "2,3" or "all".
    character
        Accepted, and not used.
    depvar, covar1, covar2
        Other versions' names for `name`, `interaction1`, `interaction2`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> effects = rs.includeTimeDummy(effects, "recip", timeDummy="2")
    friendship ~ density + recip + recip:period(2)
    """
    keys = [
        myeff._key(name, type, [RFactor(short_name, interaction1, interaction2)])
        for short_name in _names(shortNames)
    ]
    return myeff._changed(keys, True, include=include, dummies=dummies_of(myeff, timeDummy))


def _interaction(effects: Effects, name: str | None, type: str, terms: list[str]) -> Key:
    variable, wanted = effects._variable(name), sorted(identify(term)[0] for term in terms)
    for key in (own for own in effects._rows if (own.variable, own.type) == (variable, type)):
        parts = (effects._text(Key(variable, "eval", (factor,))) for factor in key.factors)
        if len(wanted) > 1 and sorted(identify(part)[0] for part in parts) == wanted:
            return key
    raise ModelError(f"{variable!r} has no interaction {':'.join(terms)}. Use includeInteraction.")


def _names(given: Sequence[Any]) -> list[str]:
    names = [name for part in given for name in as_list(part)]
    if not names:
        raise ModelError("Name at least one effect, in quotes, as in 'transTrip'.")
    return names
