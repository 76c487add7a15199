"""Every argument of every function: RSiena's are known, and a wrong one is an error of ours."""

import inspect
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import siena_like as sl
from siena_like import rsiena
from siena_like.results.interpretation.selection import Cells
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

FUNCTIONS = sorted({f.__name__ for f in vars(rsiena).values() if hasattr(f, "__wrapped__")})
LONG = ("siena08", "siena_table")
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
    monkeypatch.setattr("siena_like.Fit.importance", lambda *_, **__: None)
    monkeypatch.setattr("siena_like.Fit.score_test", lambda *_, **__: None)
    cells = Cells(pd.DataFrame(np.eye(2)), pd.DataFrame(np.eye(2)), "")
    monkeypatch.setattr(
        "siena_like.rsiena.results.interpretation.influence_cells", lambda *_: cells
    )
    monkeypatch.setattr(
        "siena_like.rsiena.results.interpretation.selection_cells", lambda *_: cells
    )
    Path("times.txt").write_text("1 3\n" * 30)
    two = sienaDataCreate(y=sienaDependent(waves), z=sienaDependent(waves[::-1, ::-1]))
    both = {"all": sienaDataCreate(z=sienaDependent(drinks))}
    return {
        "sienaCompositionChangeFromFile": (["times.txt"], {}),
        "sienaDataConstraint": ([two, "y", "z", "higher"], {}),
        "as_covariate_rsiena": ([drinks], {}),
        "set_effect": ([effects, "gwespFF"], {}),
        "set_interaction": ([effects, ["recip", "inPop"]], {}),
        "set_model_saom": ([], {}),
        "set_algorithm_saom": ([], {}),
        "set_output_saom": ([], {}),
        "siena": ([data, effects], {}),
        "updateTheta": ([effects, ans], {}),
        "updateSpecification": ([effects, effects], {}),
        "effectsDocumentation": ([], {}),
        "sparseMatrixExtraction": ([0, ans.f, ans.sims, 1, "Data1", "y"], {}),
        "networkExtraction": ([None, ans.f, None, 1, "Data1", "y"], {}),
        "behaviorExtraction": ([None, both, None, 1, "all", "z"], {}),
        "Wald_RSiena": ([[1, 0], ans], {}),
        "Multipar_RSiena": ([ans, "recip"], {}),
        "testSame_RSiena": ([ans, 1, 2], {}),
        "score_Test": ([ans, "recip"], {}),
        "test_parameter": ([ans], {"tested": "recip"}),
        "siena_table": ([ans], {"fileName": "table.tex"}),
        "xtable": ([ans], {}),
        "siena08": ([ans, ans], {}),
        "descriptives": ([ans.gof("indegree", n=5)], {}),
        "selectionTable": ([ans, data, "y", "v"], {}),
        "influenceTable": ([ans, data, "y", "z"], {}),
        "interpret_size": ([ans], {}),
        "interpret_size_dynamics": ([data, ans], {}),
        "sienaRI": ([data, ans], {}),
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
        "includeGMoMStatistics": ([effects, "realrecip"], {}),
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


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LONG)) for name in FUNCTIONS]
)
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
    script = """library(RSiena); cat(format(packageVersion("RSiena")), "\\n")
    for (f in getNamespaceExports("RSiena")) {
      methods <- paste0(f, c(".sienaFit", ".sienaEffects", ".sienadata", ".sienaGOF", ""))
      own <- Find(function(name) exists(name, asNamespace("RSiena")), methods)
      cat(f, setdiff(names(formals(get(own, asNamespace("RSiena")))), "..."), "\\n")
    }"""
    done = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True)
    (version,), *lines = map(str.split, done.stdout.replace(".", "_").splitlines())
    assert len(lines) > 40
    for name, *arguments in lines:
        function = getattr(rsiena, name)
        if not hasattr(function, "__wrapped__"):
            continue
        ours = inspect.signature(function).parameters
        assert set(arguments) <= set(ours), name
        by_position = [key for key, p in ours.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
        # The order is that of 1.6.5, which moved the later ones, and dropped getDocumentation.
        known = [
            key for key in by_position[1 : None if version >= "1_6_5" else 3] if key in arguments
        ]
        assert known == arguments[1 : 1 + len(known)], name


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: includeInteraction(effects, "recip", "inPop", parameter=2), "to setEffect"),
        (lambda: includeEffects(effects, "gwespFF", initialValue=1), "to setEffect"),
        (lambda: includeEffects(effects, "egoX", covar1="v"), "called interaction1"),
        (lambda: includeEffects(effects, "recip", fix="FALSE"), "fix is True or False"),
        (lambda: includeEffects(effects, "Rate", type="rate", fix=True), "always included"),
        (lambda: includeTimeDummy(effects, "recip", name="y", depvar="z"), "Give one"),
        (lambda: setEffect(effects, "gwespFF", param=2), "in full: parameter"),
        (lambda: setEffect(effects, "recip", group=2), "belongs to one group"),
        (lambda: setEffect(effects, "Rate", type="rate", timeDummy="2"), "its own basic rate"),
        (lambda: sienaAlgorithmCreate("myproject"), "projname by name"),
        (lambda: sienaAlgorithmCreate(prevAns=None), "belongs to siena, siena07"),
        (lambda: siena07(None, data=data, effects=effects, seed=1), "to .*sienaAlgorithmCreate"),
        (lambda: siena07(sienaAlgorithmCreate(), data, effects), "give the others by name"),
        (lambda: siena07(data=data, effects=effects, profileData=True), "Leave it out"),
        (lambda: siena07(sienaAlgorithmCreate(), True, batch=True), "by position and by name"),
        (lambda: sienaGOF([1, 2], "indegree"), "the result of siena07"),
        (lambda: sienaDataCreate(x=coCovar(drinks[:, 0])), "a network or a behaviour"),
        (lambda: rsiena.funnelPlot([], 1), "Use siena08"),
        (lambda: rsiena.score.Test, "Write score_Test"),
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
