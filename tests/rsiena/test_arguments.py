"""Every argument of every function: RSiena's are known, and a wrong one is an error of ours."""

import inspect
import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import siena_like as sl
from siena_like import rsiena
from siena_like.rsiena import (
    coCovar,
    getEffects,
    includeEffects,
    includeInteraction,
    includeTimeDummy,
    setEffect,
    siena07,
    sienaAlgorithmCreate,
    sienaDataCreate,
    sienaDependent,
    sienaGOF,
)

pytestmark = pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")

FUNCTIONS = [name for name in rsiena.__all__ if callable(getattr(rsiena, name))]
SAVED = Path(__file__).parents[2] / "validation/recorded/siena_fits.RData"

classroom = sl.datasets.load("classroom")
waves = np.moveaxis(classroom.networks["friendship"].to_numpy(), 0, 2)
drinks = classroom.attributes["drinking"].values
data = sienaDataCreate(y=sienaDependent(waves), v=coCovar(drinks[:, 0]))
effects = getEffects(data)

ODD_VALUES = [
    *(None, True, -1, 0, 2.5, 99, np.nan, np.inf, 1j, "", "recip", b"x", object(), len),
    *([], [[]], [None], [1, "a"], [[1, 2], [3]], [{}], {}, {"y": None}, {1: 2}, {1, 2}, range(2)),
    *(np.array(1), np.ones(3), np.ones((2, 2)), np.ones((2, 2, 2)), np.ones((2,) * 4)),
    *(np.array(["a", "b"]), pd.Series([1, 2]), pd.DataFrame(), sparse.eye(3, format="csr")),
    *(classroom, [classroom], classroom.networks["friendship"], classroom.attributes["gender"]),
    *(sl.Dyadic(np.eye(30)), effects, coCovar([1, 2])),
]


@pytest.fixture(scope="module")
def ans():
    return siena07(sienaAlgorithmCreate(seed=1), data=data, effects=effects)


@pytest.fixture
def calls(ans, monkeypatch, tmp_path):
    """For each function, the arguments of a good call: by position, and by name."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("siena_like.api.fit", lambda *_, **__: ans)
    monkeypatch.setattr("siena_like.rsiena.bayes._spread_of_rates", lambda *_, **__: (5.0, 1.0))
    return {
        "sienaDependent": ([waves], {}),
        "coCovar": ([drinks[:, 0]], {}),
        "varCovar": ([drinks], {}),
        "coDyadCovar": ([waves[:, :, 0]], {}),
        "varDyadCovar": ([waves], {}),
        "sienaNodeSet": ([30], {}),
        "sienaCompositionChange": ([[(1, 3)] * 30], {}),
        "sienaDataCreate": ([{"y": sienaDependent(waves)}], {}),
        "sienaGroupCreate": ([[data, data]], {}),
        "print01Report": ([data], {}),
        "getEffects": ([data], {}),
        "includeEffects": ([effects, "cycle3"], {}),
        "setEffect": ([effects, "gwespFF"], {}),
        "includeInteraction": ([effects, "recip", "inPop"], {}),
        "includeTimeDummy": ([effects, "recip"], {}),
        "sienaAlgorithmCreate": ([], {}),
        "siena07": ([sienaAlgorithmCreate()], {"data": data, "effects": effects}),
        "sienaBayes": ([[data, data], effects, sienaAlgorithmCreate()], {}),
        "sienaGOF": ([ans, "triad_census"], {"iterations": 5}),
        "sienaTimeTest": ([ans], {}),
        "readSienaFit": ([SAVED], {"name": "network"}),
    }


def used(result):
    """Some arguments are only looked at by the next call of a script."""
    if isinstance(result, rsiena.variables.SienaVariable):
        getEffects(sienaDataCreate(y=sienaDependent(waves), x=result))
    elif isinstance(result, rsiena.estimation.Algorithm):
        siena07(result, data=data, effects=effects)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_argument_gives_a_bare_error(name, calls):
    function, (args, kwargs) = getattr(rsiena, name), calls[name]
    used(function(*args, **kwargs))
    bare = []
    for value in ODD_VALUES:
        tries = {k: ([*args[:k], value, *args[k + 1 :]], kwargs) for k in range(len(args) + 1)}
        for keyword in inspect.signature(function).parameters:
            tries[keyword] = args, kwargs | {keyword: value}
        for place, (by_position, by_name) in tries.items():
            try:
                used(function(*by_position, **by_name))
            except sl.SienaLikeError:
                pass
            except Exception as error:
                bare.append(f"{place}={value!r:.30}: {error!r:.100}")
    assert not bare, "\n".join(bare)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_unknown_missing_and_surplus_arguments_are_refused(name, calls):
    function, (args, kwargs) = getattr(rsiena, name), calls[name]
    with pytest.raises(sl.SienaLikeError, match="nonsense"):
        function(*args, **kwargs, nonsense=1)
    with pytest.raises(sl.SienaLikeError):
        function(*args, *[1] * 30, **kwargs)
    if args:
        with pytest.raises(sl.SienaLikeError):
            function()


@pytest.mark.r
def test_each_argument_of_the_installed_rsiena_is_known():
    names = [name for name in FUNCTIONS if name not in ("readSienaFit", "sienaBayes")]
    script = (
        f"library(RSiena); for (f in c({json.dumps(names)[1:-1]})) "
        "cat(f, setdiff(names(formals(f)), '...'), '\\n')"
    )
    done = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True)
    theirs = {line.split()[0]: line.split()[1:] for line in done.stdout.splitlines()}
    assert list(theirs) == names
    for name, arguments in theirs.items():
        ours = inspect.signature(getattr(rsiena, name)).parameters
        assert set(arguments) <= set(ours), name
        by_position = [key for key, p in ours.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
        assert by_position[1:] == arguments[1 : len(by_position)] or name == "sienaDataCreate"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: includeInteraction(effects, "recip", "inPop", parameter=2), "to setEffect"),
        (lambda: includeEffects(effects, "gwespFF", initialValue=1), "to setEffect"),
        (lambda: includeEffects(effects, "egoX", covar1="v"), "called interaction1"),
        (lambda: includeEffects(effects, "recip", fix="FALSE"), "fix is True or False"),
        (lambda: includeEffects(effects, "Rate", type="rate", fix=True), "always estimated"),
        (lambda: includeTimeDummy(effects, "recip", name="y", depvar="z"), "Give one"),
        (lambda: setEffect(effects, "gwespFF", param=2), "in full: parameter"),
        (lambda: setEffect(effects, "recip", group=2), "belongs to one group"),
        (lambda: setEffect(effects, "Rate", type="rate", timeDummy="2"), "its own basic rate"),
        (lambda: sienaAlgorithmCreate("myproject"), "projname by name"),
        (lambda: sienaAlgorithmCreate(prevAns=None), "belongs to siena07"),
        (lambda: sienaAlgorithmCreate(modelType={"y": 7}), "modelType"),
        (lambda: siena07(None, data=data, effects=effects, seed=1), "to sienaAlgorithmCreate"),
        (lambda: siena07(sienaAlgorithmCreate(), data, effects), "give the others by name"),
        (lambda: siena07(data=data, effects=effects, returnChains=True), "fit.chains"),
        (lambda: sienaGOF([1, 2], "indegree"), "the result of siena07"),
        (lambda: sienaDataCreate(x=sienaDependent(drinks)), "behaviour without a network"),
        (lambda: rsiena.sienaNet, "Use sienaDependent"),
    ],
)
def test_a_refusal_says_what_to_do(call, message):
    with pytest.raises(sl.SienaLikeError, match=message):
        call()


def test_other_versions_names_and_rs_numbers_serve():
    myeff = setEffect(x=effects, shortName="gwespFF", parameter=50.0, fix=1, verbose=False)
    myeff = includeTimeDummy(myeff, "egoX", depvar="y", covar1="v", timeDummy=np.array([2.0]))
    assert myeff.formulas == [
        "y ~ density + recip + fix(gwespFF(p=50), 0) + egoX(v) + egoX(v):period(2)"
    ]
    algorithm = sienaAlgorithmCreate(n3=3e3, splitDepvars=1, MaxDegree=pd.Series({"y": 9.0}))
    assert algorithm.options == {"n_simulations": 3000, "max_degree": {"y": 9}}


def test_an_effect_is_one_effect_however_it_is_spelt():
    myeff = includeEffects(includeEffects(effects, "dist2"), "nbrDist2", "outdeg", include=False)
    assert myeff.formulas == ["y ~ recip - 1"]
