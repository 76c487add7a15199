"""Every public name has help that covers its arguments, with examples that run."""

import doctest
import inspect
import re
import shutil
import sys
from pathlib import Path

import pytest

import siena_like as sl
from siena_like.estimators.methods import METHODS

ROOT = Path(__file__).parents[1]
MODULES = (sl, sl.datasets, sl.validation, sl.effects, sl.rsiena)
# What only other functions make, and what only a kernel can call.
WITHOUT_EXAMPLE = ("Report", "Comparison.", "add", "dyad_", "has_tie", "in_", "out_", "similarity")


def public_names():
    found = {}
    for module in MODULES:
        for name in module.__all__:
            thing = getattr(module, name)
            found.setdefault(id(thing), (f"rs.{name}" if module is sl.rsiena else name, thing))
            if inspect.isclass(thing) and not issubclass(thing, Exception):
                for member, value in inspect.getmembers(thing):
                    is_code = inspect.isroutine(value) or isinstance(value, property)
                    if is_code and not member.startswith("_"):
                        found[name, member] = f"{name}.{member}", value
    return dict(found.values())


PUBLIC = public_names()
CALLABLE = {
    name: thing
    for name, thing in PUBLIC.items()
    if callable(thing)
    and not isinstance(thing, str)  # the names of RSiena's auxiliary functions
    and not name.endswith(("Error", "Warning", "Depends"))
    and not (thing.__doc__ or "").startswith("Not available.")
}


def described(thing):
    """The names that head an entry of a NumPy-style docstring."""
    text = inspect.getdoc(thing)
    sections = re.findall(r"^(?:Parameters|Attributes)\n-+\n(.*?)(?:\n\n|\Z)", text, re.M | re.S)
    heads = re.findall(r"^(\S.*?)(?: : .*)?$", "\n".join(sections), re.M)
    return {name.strip("* ") for head in heads for name in head.split(",")}


def test_every_public_name_has_help():
    assert [name for name, thing in PUBLIC.items() if not inspect.getdoc(thing)] == []


def test_the_help_names_each_argument_and_no_other():
    wrong = {}
    for name, thing in CALLABLE.items():
        arguments = set(inspect.signature(thing).parameters) - {"self"}
        if differing := arguments ^ described(thing):
            wrong[name] = differing
    assert wrong == {}


def test_every_function_has_an_example():
    needed = {
        name: thing for name, thing in CALLABLE.items() if not name.startswith(WITHOUT_EXAMPLE)
    }
    assert [name for name, thing in needed.items() if ">>>" not in inspect.getdoc(thing)] == []


@pytest.mark.parametrize("name", [n for n in PUBLIC if ">>>" in (inspect.getdoc(PUBLIC[n]) or "")])
def test_the_examples_run(name, tmp_path, monkeypatch, without_r, own_registry):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "validation/recorded/answers", "answers")  # in place of R
    shutil.copy(ROOT / "validation/recorded/siena_fits.RData", ".")
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    outcome = doctest.DocTestRunner().run(test)
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
    assert outcome.attempted and not outcome.failed


def test_the_signature_of_fit_has_the_options_of_every_method():
    parameters = inspect.signature(sl.fit).parameters.values()
    spelt_out = {p.name for p in parameters if p.kind is p.KEYWORD_ONLY}
    assert spelt_out == {name for method in METHODS.values() for name in method.option_names}


def test_a_fit_keeps_just_the_options_that_were_given():
    fit = sl.fit("y ~ recip", sl.datasets.load("classroom"), constraint=None)
    assert fit.options == {"constraint": None}


@pytest.mark.parametrize(
    ("method", "offered", "withheld"),
    [
        ("logit", "predict lr_test score_test aic to_r", "importance plot_trace smooths chains"),
        ("saom", "gof importance score_test impute", "predict aic lr_test transition_rates"),
        ("ctmc", "transition_rates sojourn_times gof", "score_test selection_table to_r"),
        ("partial", "wald_test lr_test save", "gof simulate predict to_r"),
    ],
)
def test_dir_offers_what_a_fit_can_do(method, offered, withheld):
    fit = sl.load(ROOT / f"tests/results/saved/{method}_v1.fit")
    assert set(offered.split()) <= set(dir(fit))
    assert set(withheld.split()).isdisjoint(dir(fit))
    assert all(hasattr(fit, name) for name in withheld.split())
