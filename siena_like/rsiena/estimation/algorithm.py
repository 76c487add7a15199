"""sienaAlgorithmCreate: the options of an estimation, and what it conditions on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from siena_like.data import Panel
from siena_like.effects.declaration import NETWORKS, UNDIRECTED
from siena_like.errors import ModelError
from siena_like.messages import warn
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import dependents
from siena_like.rsiena.effects import Effects

# These steer RSiena's solver or its console. Neither the model nor the estimator depends on them.
_SOLVER = (
    "n2start dolby splitDepvars diagonalize firstg reduceg findiff truncation doubleAveraging "
    "standardizeVar lessMem silent mult prML localML maximumPermutationLength "
    "minimumPermutationLength initialPermutationLength pridg prcdg prper pripr prdpr prirms prdrms"
)

ByNetwork = Mapping[str, int] | int | None


@dataclass(frozen=True)
class Algorithm:
    """`options` are those of `siena_like.fit(..., method="saom")`, but for conditioning."""

    options: dict[str, Any]
    condvarno: int = 0
    nsub: int = 4
    cond: bool | None = None
    condname: str = ""
    useStdInits: bool = False
    maxlike: bool = False
    simOnly: bool = False
    n3: int = 1000
    behModelType: ByNetwork = None
    gmm: bool = False

    def options_for(self, effects: Effects) -> dict[str, Any]:
        """With the types of the behaviours in `model_type`, beside those of the networks."""

        def by_name(given: Any, *kinds: str) -> dict[str, Any]:
            names = [name for name, own in effects._kinds.items() if own in kinds]
            return dict(given) if isinstance(given, Mapping) else dict.fromkeys(names, given)

        if self.behModelType is None:
            return dict(self.options)
        types = by_name(self.behModelType, "behaviour")
        if not types or any(effects._kinds.get(name) != "behaviour" for name in types):
            raise ModelError("behModelType is by the names of dependent behaviours.")
        given = self.options.get("model_type", {})
        networks = by_name(given, *(NETWORKS if given in range(7, 12) else UNDIRECTED))
        return self.options | {"model_type": networks | types}


@rsiena_function(
    unused=_SOLVER,
    positions="useStdInits n3 nsub n2start dolby splitDepvars maxlike gmm diagonalize condvarno "
    "condname firstg reduceg cond findiff seed prML maximumPermutationLength "
    "minimumPermutationLength initialPermutationLength modelType behModelType mult simOnly",
)
def sienaAlgorithmCreate(
    fn: Any = None,
    projname: Any = "Siena",
    MaxDegree: ByNetwork = None,
    Offset: Mapping[str, float] | Sequence[float] | float | None = None,
    *,
    useStdInits: bool = False,
    n3: int = 1000,
    nsub: int = 4,
    maxlike: bool = False,
    gmm: bool = False,
    condvarno: int = 0,
    condname: str = "",
    cond: bool | str | None = None,
    seed: int | None = None,
    modelType: Mapping[str, int | str] | int | str | None = None,
    behModelType: Mapping[str, int] | Sequence[int] | int | None = None,
    simOnly: bool = False,
    **solver: object,
) -> Algorithm:
    """The options of an estimation. The settings of RSiena's solver are accepted and not used.

    Parameters
    ----------
    MaxDegree, modelType, behModelType, Offset
        The options of the model, each as a dict by variable.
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
    projname
        Accepted, and not used.
    fn
        R's simulation function. Any but RSiena's own is an error.
    n2start, dolby, splitDepvars, diagonalize, firstg, reduceg, findiff, prML
        RSiena's settings that change no result here.
    maximumPermutationLength, minimumPermutationLength, initialPermutationLength, mult
        Likewise.
    truncation, doubleAveraging, standardizeVar, lessMem, silent, localML, pridg, prcdg, prper
        Likewise.
    pripr, prdpr, prirms, prdrms
        Likewise.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> algorithm = rs.sienaAlgorithmCreate(seed=1, n3=3000, MaxDegree={"friendship": 6})
    """
    refuse(
        "sienaAlgorithmCreate",
        "It is R's simulation function. Give projname by name.",
        fn=fn is not None and str(fn) != ("maxlikec" if maxlike else "simstats0c"),
    )
    if isinstance(Offset, list) and any(Offset):
        raise ModelError('Offset is by the names of networks, as in {"ties": 1.5}.')
    if not set(_values(behModelType)) <= {1, 2} or (
        isinstance(behModelType, list) and 2 in behModelType
    ):
        raise ModelError('behModelType is 1 or 2 by behaviour, as in {"drinking": 2}.')
    if nsub < 0 or n3 < 1:
        raise ModelError(f"nsub counts from 0 and n3 from 1, but they are {nsub} and {n3}.")
    if isinstance(cond, str):
        condname = condname or cond
        cond = True
    if maxlike and cond:
        raise ModelError("maxlike=True cannot be conditional, as in RSiena. Leave out cond.")
    if maxlike and gmm:
        raise ModelError("maxlike=True and gmm=True are two estimators. Choose one.")
    options = {
        "seed": seed,
        "max_degree": _without(MaxDegree, 0),
        "model_type": _without(modelType, 1),
        "offset": None if isinstance(Offset, list) else _without(Offset, 0),
        "n_simulations": n3 if n3 > 1000 else None,
    }
    given = {name: value for name, value in options.items() if value is not None}
    types = None if isinstance(behModelType, list) else _without(behModelType, 1)
    return Algorithm(
        given, condvarno, nsub, cond, condname, useStdInits, maxlike, simOnly, n3, types, gmm
    )


def conditioning(algorithm: Algorithm, panels: list[Panel]) -> dict[str, bool | str]:
    variables = list(dependents(panels[0]))
    if algorithm.cond is False:
        return {"conditional": False}
    if algorithm.condname and algorithm.condname not in variables:
        raise ModelError(f"condname is one of {', '.join(variables)}, not {algorithm.condname!r}.")
    if not algorithm.condname and not 0 <= algorithm.condvarno <= len(variables):
        raise ModelError(f"condvarno is a number from 1 to {len(variables)}.")
    chosen = algorithm.condname or variables[max(algorithm.condvarno, 1) - 1]
    asked = algorithm.cond or algorithm.condname or algorithm.condvarno
    if any(p.presence is not None or getattr(p, "composition_change", False) for p in panels):
        reason = "the data have a composition change"
    elif algorithm.cond is None and "continuous" in dependents(panels[0]).values():
        reason = "the data have a continuous behaviour"
    elif algorithm.cond is None and len(variables) > 1:
        reason = "with several dependent variables, condname and condvarno need cond=True"
    else:
        return {"conditional": chosen} if asked else {}
    if asked:
        warn(f"The estimation is unconditional, as in RSiena: {reason}.")
    return {"conditional": False}


def _values(option: Any) -> list[Any]:
    if option is None:
        return []
    return list(option.values()) if isinstance(option, Mapping) else as_list(option)


def _without(option: Any, default: int) -> Any:
    """An option by network, less the entries at RSiena's default."""
    if isinstance(option, Mapping):
        return {name: value for name, value in option.items() if value != default} or None
    return None if option == default else option
