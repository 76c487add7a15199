"""The functions of RSiena 1.6 that regroup the arguments of older ones."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from siena_like.data import Attribute, Dyadic, Network
from siena_like.data.matrices import is_one_matrix
from siena_like.errors import DataError, ModelError
from siena_like.rsiena import variables
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.effects import Effects, Type
from siena_like.rsiena.estimation import SienaFit, siena07, sienaAlgorithmCreate
from siena_like.rsiena.including import includeEffects, includeInteraction, setEffect


@dataclass(frozen=True)
class Control:
    """Some keywords of sienaAlgorithmCreate and siena07, and the function that took them."""

    maker: str
    given: Mapping[str, Any]


@rsiena_function()
def set_model_saom(
    modelType: Any = None, behModelType: Any = None, MaxDegree: Any = None, Offset: Any = None
) -> Control:
    """The options of the model, for `siena`. They are as in sienaAlgorithmCreate.

    Parameters
    ----------
    MaxDegree, modelType, behModelType, Offset
        The options of the model, each as a dict by variable.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> model = rs.set_model_saom(MaxDegree={"friendship": 6})
    """
    given = {"modelType": modelType, "behModelType": behModelType, "MaxDegree": MaxDegree}
    given["Offset"] = Offset
    sienaAlgorithmCreate(**given)
    return Control("set_model_saom", given)


@rsiena_function(
    unused="n2start firstg reduceg truncation doubleAveraging diagonalize standardizeVar dolby "
    "splitDepvars findiff mult prML maximumPermutationLength minimumPermutationLength "
    "initialPermutationLength localML",
    positions="n2start firstg reduceg truncation doubleAveraging diagonalize standardizeVar dolby "
    "splitDepvars useStdInits findiff mult prML",
)
def set_algorithm_saom(
    maxlike: bool = False,
    gmm: bool = False,
    cond: bool | str | None = None,
    condvarno: int = 0,
    condname: str = "",
    simOnly: bool = False,
    targets: Any = None,
    thetaValues: Any = None,
    seed: int | None = None,
    n3: int = 1000,
    nsub: int = 4,
    *,
    useStdInits: bool = False,
    **solver: object,
) -> Control:
    """The options of the estimation, for `siena`. They are as in sienaAlgorithmCreate.

    Parameters
    ----------
    targets
        Statistics to match in place of the observed ones.
    cond, condvarno, condname
        Whether the estimation is conditional, and on which variable.
    maxlike, gmm
        Estimate by maximum likelihood, or by the generalised method of moments.
    simOnly, nsub
        With `nsub=0` nothing is searched for; see `siena07`.
    n3
        The least number of simulations at the estimate.
    seed
        Makes the result repeatable.
    useStdInits
        Pass over the initial values and `prevAns`.
    thetaValues
        For simulations, a row of parameters for each run.
    n2start, firstg, reduceg, truncation, doubleAveraging, diagonalize, standardizeVar, dolby
        RSiena's settings that change no result here.
    splitDepvars, findiff, mult, prML, maximumPermutationLength, minimumPermutationLength
        Likewise.
    initialPermutationLength, localML
        Likewise.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> algorithm = rs.set_algorithm_saom(seed=1, n3=3000)
    """
    given: dict[str, Any] = {"maxlike": maxlike, "cond": cond, "condvarno": condvarno}
    given |= {"condname": condname, "simOnly": simOnly, "seed": seed, "n3": n3, "nsub": nsub}
    given |= {"useStdInits": useStdInits, "gmm": gmm}
    sienaAlgorithmCreate(**given)
    return Control("set_algorithm_saom", given | {"thetaValues": thetaValues, "targets": targets})


@rsiena_function()
def set_output_saom(
    outputName: Any = None,
    lessMem: Any = False,
    returnThetas: Any = False,
    returnChains: Any = False,
    returnDataFrame: Any = False,
    returnChangeContributions: bool = False,
) -> Control:
    """For `siena`. No file is written, and a result always has its `sims` and `chain`.

    Parameters
    ----------
    lessMem
        Accepted, and not used.
    outputName, returnThetas, returnChains, returnDataFrame, returnChangeContributions
        Likewise.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> output = rs.set_output_saom(returnChains=True)
    """
    return Control("set_output_saom", {"returnChangeContributions": returnChangeContributions})


@rsiena_function(
    unused="thetaBound returnDeps batch verbose silent initC clusterString clusterType cl",
    positions="thetaBound returnDeps batch verbose silent initC nbrNodes clusterString "
    "clusterType cl",
)
def siena(
    data: Any,
    effects: Effects | None = None,
    control_model: Control | None = None,
    control_algo: Control | None = None,
    control_out: Control | None = None,
    *,
    nbrNodes: int = 1,
    prevAns: Any = None,
    **session: object,
) -> SienaFit:
    """`siena07`, with the options of set_model_saom, set_algorithm_saom and set_output_saom.

    Parameters
    ----------
    data, effects
        The data, and the effects object.
    control_model, control_algo, control_out
        What those three functions return.
    prevAns
        A fit to start from.
    nbrNodes
        They set the number of threads.
    thetaBound, returnDeps, batch, verbose, silent, initC, clusterString, clusterType, cl
        RSiena's settings that change no result here.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena(data, effects, control_algo=rs.set_algorithm_saom(seed=1))
    """
    controls = {"model": control_model, "algorithm": control_algo, "output": control_out}
    given: dict[str, Any] = {}
    for part, control in controls.items():
        if control and control.maker != f"set_{part}_saom":
            raise ModelError(f"A result of {control.maker} stands for one of set_{part}_saom.")
        given |= control.given if control else {}
    known = inspect.signature(sienaAlgorithmCreate).parameters
    algorithm = sienaAlgorithmCreate(**{name: given.pop(name) for name in given.keys() & known})
    given |= {"useCluster": nbrNodes > 1, "nbrNodes": nbrNodes, "prevAns": prevAns}
    return siena07(algorithm, data=data, effects=effects, **given)


@rsiena_function(error=DataError)
def as_covariate_rsiena(
    val: Any,
    type: Literal["monadic", "oneMode", "bipartite"] = "monadic",
    centered: bool | None = None,
    nodeSet: str | Sequence[str] = "Actors",
    warn: Any = True,
    imputationValues: Any = None,
) -> variables.SienaVariable:
    """A covariate of the kind that `type` and the dimensions of `val` tell.

    Parameters
    ----------
    type
        "monadic" for an attribute; otherwise the kind of dyadic covariate.
    val
        The values. NaN is missing.
    centered
        False keeps the mean in.
    nodeSet
        The names of the node sets.
    imputationValues
        Values for simulations to use where the data are missing.
    warn
        Accepted, and not used.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> age = rs.as_covariate_rsiena([13, 14, 15])
    """
    is_dyadic = isinstance(val, Dyadic | Network) or getattr(val, "ndim", 0) == 3
    is_dyadic |= isinstance(val, list | tuple) and any(map(is_one_matrix, val[:1]))
    if type == "monadic" and not is_dyadic:
        changing = val.changing if isinstance(val, Attribute) else is_one_matrix(val)
        make = variables.varCovar if changing else variables.coCovar
        return make(val, centered, nodeSet, warn, imputationValues)  # type: ignore[arg-type]
    refuse(
        "as_covariate_rsiena", "It is for actors.", imputationValues=imputationValues is not None
    )
    kind, sets = None if type == "monadic" else type, (as_list(nodeSet) * 2)[:2]
    is_constant = is_one_matrix(val) or (isinstance(val, Dyadic) and not val.changing)
    make_dyadic = variables.coDyadCovar if is_constant else variables.varDyadCovar
    return make_dyadic(val, centered, sets, type=kind)


@rsiena_function()
def set_effect(
    x: Effects,
    shortNames: str | Sequence[str],
    type: Type = "eval",
    depvar: str | None = None,
    covar1: str = "",
    covar2: str = "",
    effect1: int | str = 0,
    effect2: int | str = 0,
    effect3: int | str = 0,
    period: int = 1,
    group: int = 1,
    parameter: float | None = None,
    initialValue: float = 0,
    random: bool = False,
    timeDummy: str | int | Sequence[str | int] = ",",
    include: bool = True,
    fix: bool = False,
    test: bool = False,
    verbose: bool | None = True,
) -> Effects:
    """`setEffect` for one short name, and `includeEffects` for several.

    Parameters
    ----------
    x
        The effects object.
    shortNames
        RSiena's short names, in quotes.
    depvar, type
        The dependent variable, and the type of effect, such as "eval", "endow" or "rate".
    covar1, covar2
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
    verbose
        Print the formula that results.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> effects = rs.set_effect(effects, ["egoX", "altX"], covar1="age")
    friendship ~ density + recip + egoX(age) + altX(age)
    """
    names = as_list(shortNames)
    shared: dict[str, Any] = {"name": depvar, "type": type, "fix": fix, "test": test}
    shared |= {"interaction1": covar1, "interaction2": covar2, "verbose": verbose}
    own: dict[str, Any] = {"parameter": parameter, "initialValue": initialValue, "random": random}
    own |= {"effect1": effect1, "effect2": effect2, "effect3": effect3}
    if len(names) == 1:
        own |= {"timeDummy": timeDummy, "period": period, "group": group}
        return setEffect(x, names[0], include=include, **shared, **own)
    # RSiena passes over these in silence, and includes the effects even for include=FALSE.
    own |= {"timeDummy": timeDummy != ",", "include": not include}
    refuse("set_effect", "Give it with one short name at a time.", **own)
    return includeEffects(x, names, **shared)


@rsiena_function()
def set_interaction(
    x: Effects,
    shortNames: Sequence[str],
    type: Type = "eval",
    depvar: str | None = None,
    covar1: str | Sequence[str] = "",
    covar2: str | Sequence[str] = "",
    initialValue: float = 0,
    random: bool = False,
    include: bool = True,
    fix: bool = False,
    test: bool = False,
    verbose: bool | None = True,
) -> Effects:
    """`includeInteraction`, with the short names as a list.

    Parameters
    ----------
    x
        The effects object.
    shortNames
        RSiena's short names, in quotes.
    depvar, type
        The dependent variable, and the type of effect, such as "eval", "endow" or "rate".
    covar1, covar2
        The names of the variables that the effect reads.
    include, fix, test
        Whether it is in the model, is held at its value, and gets a score test.
    initialValue
        Where the search starts, or where a fixed effect is held.
    random
        Whether it varies between groups, in `sienaBayes`.
    verbose
        Print the formula that results.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> effects = rs.set_interaction(effects, ["egoX", "recip"], covar1=["age", ""])
    friendship ~ density + recip + egoX(age):recip
    """
    given: dict[str, Any] = {"name": depvar, "interaction1": covar1, "interaction2": covar2}
    given |= {"initialValue": initialValue, "random": random, "fix": fix, "test": test}
    return includeInteraction(x, shortNames, include=include, type=type, verbose=verbose, **given)
