"""What to write for an argument of RSiena's `siena07` or `sienaAlgorithmCreate`."""

from siena_like.estimators.methods import METHODS, Method

_RENAMED = {
    "n3": "n_simulations",
    "prevAns": "start",
    "MaxDegree": "max_degree",
    "Offset": "offset",
    "nmain": "min_ess",
    "randomEffects": "random",
    **dict.fromkeys(["cond", "condvarno", "condname"], "conditional"),
    **dict.fromkeys(["modelType", "behModelType"], "model_type"),
    **dict.fromkeys(["nbrNodes", "useCluster", "initC", "clusterType"], "n_jobs"),
    **dict.fromkeys(["cl"], "executor"),
    **dict.fromkeys(["batch", "silent", "verbose"], "progress"),
    **dict.fromkeys(["priorMu", "priorSigma", "priorDf", "priorKappa", "priorSigEta"], "prior"),
}
_SOLVER = "nsub firstg reduceg n2start diagonalize dolby findiff doubleAveraging mult thetaBound"
_OTHERWISE = {
    "maxlike": "write method='ml'",
    "effects": "the effects are in the formula, and siena_like.rsiena takes an effects object",
    "returnDeps": "fit.gof() and fit.simulate() make their own simulations",
    "returnChains": "fit.chains() gives the ministeps",
    "simOnly": "use siena_like.simulate",
    "projname": "no file is written unless you call fit.save()",
    "useStdInits": "a fit finds its own start, unless you give start=",
    **dict.fromkeys(
        [*_SOLVER.split(), "nwarm"], "a fit goes on until it converges, so leave it out"
    ),
}


def advice_for(name: str, method: Method) -> str:
    """A sentence that begins with a space, or "" if RSiena has no such argument."""
    if name in _OTHERWISE:
        return f" That is RSiena's; here {_OTHERWISE[name]}."
    if name not in _RENAMED:
        return ""
    ours = _RENAMED[name]
    owner = next(own for own in (method, *METHODS.values()) if ours in own.option_names)
    where = "" if owner is method else f", with method='{owner.name}'"
    return f" RSiena's {name} is {ours}= here{where}."
