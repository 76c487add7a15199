"""Fits and models across RSiena's versions. record_old_siena_fits.R made the fits of 1.2-23."""

import math
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like.bridge import saved_fit as siena_fit
from siena_like.bridge.model import translate
from siena_like.bridge.versions import Translator, version_differences, version_guard
from siena_like.effects import registry
from siena_like.effects.rsiena_changes import CHANGES, Use, page, version_number
from siena_like.io.files.r_objects import RValue, load_r
from siena_like.model.terms.notes import version_notes
from siena_like.model.terms.specification import specify
from siena_like.validation import rsiena_fit

from .support import ROOT

OLD = ROOT / "validation/recorded/old_siena_fits.RData"
CURRENT = ROOT / "validation/recorded/siena_fits.RData"


@cache
def classroom():
    def read(name):
        return pd.read_csv(ROOT / "data/classroom" / f"{name}.csv", index_col=0)

    waves = [1 * (read(f"friendship_{k}").to_numpy() > 0) for k in (1, 2, 3)]
    ties = sl.Network([np.maximum(wave, wave.T) for wave in waves], kind="undirected")
    networks = {"friendship": waves, "ties": ties}
    attributes = {"drinking": read("drinking"), "gender": read("pupils")["gender"]}
    return sl.Panel(networks, {name: own.to_numpy() for name, own in attributes.items()})


def edited(value, **elements):
    """An R list with some elements replaced; None is R's NULL."""
    new = {
        name: x if isinstance(x, RValue) else RValue(None if x is None else np.array(x, object))
        for name, x in elements.items()
    }
    return RValue([new.get(name, old) for name, old in value.items()], value.attributes)


def read_fit(*where):
    return sl.Fit(**vars(siena_fit.read_siena_fit(*where)))


@pytest.fixture
def read_edited(monkeypatch):
    def read(path, name, **elements):
        monkeypatch.setattr(siena_fit, "load_r", lambda *_: edited(load_r(path, name), **elements))
        return read_fit(path)

    return read


def notes(fit):
    return " ".join(fit.estimate.notes)


@pytest.mark.filterwarnings("ignore:totSim in this fit")
@pytest.mark.parametrize("name", ["degrees", "parameters", "undirected"])
def test_the_formulas_of_an_old_fit_give_the_statistics_that_it_holds(name):
    fit = read_fit(OLD, name)
    ours = sl.statistics(fit.formulas, classroom())
    theirs = pd.DataFrame(fit.estimate.arrays["targets"].T, index=fit.params.index)
    assert len(ours) == sum("rate[" not in term for term in fit.estimate.terms)
    assert_allclose(ours, theirs.loc[ours.index], atol=1e-8)


def test_an_old_fit_is_repeated_by_its_formulas_and_not_by_the_bare_effect():
    old = read_fit(OLD, "degrees")
    assert old.formulas == ["friendship ~ density + recip + transTrip + outPopSqrt(p=1)"]
    assert "outPopSqrt is read as outPopSqrt(p=1)" in notes(old)
    options = {"method": "saom", "seed": 1, "n_jobs": 1, **old.options}
    again = sl.fit(old.formulas, classroom(), start=old, **options)
    assert (abs(again.params - old.params) / old.bse).max() < 0.35
    assert "outPopSqrt" not in notes(again)
    bare = sl.fit(old.formulas[0].replace("(p=1)", ""), classroom(), **options)
    assert "outPopSqrt(p=1)" in notes(bare)


def test_an_effect_that_no_formula_says_gets_a_warning():
    with pytest.warns(sl.SienaLikeWarning, match="totSim in this fit is not today's") as caught:
        fit = read_fit(OLD, "parameters")
    assert len(caught) == 1 and str(caught[0].message) in fit.estimate.notes
    assert str(fit.summary()).isascii()


@pytest.mark.filterwarnings("ignore:totSim in this fit")
def test_a_loaded_fit_keeps_the_options_that_belong_to_its_model(read_edited):
    assert read_fit(OLD, "undirected").options["model_type"] == {"ties": 3}
    assert read_fit(OLD, "parameters").options["max_degree"] == {"friendship": 20}
    algorithm = load_r(CURRENT, "coevolution")["x"]
    absorbing = RValue(np.array([2.0]), algorithm["behModelType"].attributes)
    fit = read_edited(CURRENT, "coevolution", x=edited(algorithm, behModelType=absorbing))
    assert fit.options["model_type"] == {"drinking": 2}


@pytest.mark.parametrize(
    ("version", "term"),
    [
        ("1.1-232", "outPopSqrt(p=1)"),
        ("1.3.14.1", "outPopSqrt(p=1)"),
        ("1.6.0", "outPopSqrt(p=1)"),
        ("1.6.1", "outPopSqrt"),
        ("1.10.0", "outPopSqrt"),
    ],
)
def test_the_version_decides_the_term(read_edited, version, term):
    fit = read_edited(OLD, "degrees", version=[version])
    assert term in fit.params and "outPopSqrt(p=1)" in notes(fit)
    assert ("may define an effect otherwise" in notes(fit)) == (version == "1.10.0")


@pytest.mark.parametrize("version", [None, [None], ["unknown"]])
def test_a_fit_without_a_version_warns_only_where_the_version_matters(read_edited, version):
    with pytest.warns(sl.SienaLikeWarning, match="does not say which version.*outPopSqrt.*p=1"):
        assert "outPopSqrt" in read_edited(OLD, "degrees", version=version).params
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "cycle4" in read_edited(OLD, "undirected", version=version).params


def test_a_fit_older_than_the_table_gets_a_warning(read_edited):
    with pytest.warns(sl.SienaLikeWarning, match="1.0.12.167 may define"):
        read_edited(OLD, "degrees", version=["1.0.12.167"])


def test_the_overall_ratio_of_a_fit_that_lacks_it_is_computed(read_edited):
    saved = read_fit(CURRENT, "network")
    without = read_edited(CURRENT, "network", **{"tconv.max": None})
    ratios = [fit.estimate.info["convergence_ratio"] for fit in (saved, without)]
    assert without.converged and ratios[1] == pytest.approx(ratios[0], rel=1e-6)


def test_the_first_gwesp_is_todays_with_another_parameter_and_scale(read_edited):
    today = read_fit(CURRENT, "network")
    old = read_edited(CURRENT, "network", version=["1.1-232"])
    k = today.estimate.terms.index("gwespFF(p=50)")
    ratio = old.params.iloc[k] / today.params.iloc[k]
    ties = classroom().networks["friendship"].to_numpy()[1:]
    by_old_definition = (ties * (1 - np.exp(-0.5 * (ties @ ties)))).sum(axis=(1, 2))
    ours = sl.statistics(f"friendship ~ {old.estimate.terms[k]}", classroom()).iloc[-1]
    assert_allclose(ratio * ours, by_old_definition, rtol=1e-5)
    scales = np.where(np.arange(len(old.params)) == k, ratio, 1)
    assert_allclose(old.cov_params(), today.cov_params() * np.outer(scales, scales))


def test_a_statistic_on_another_scale_leaves_the_estimate_alone():
    translator = Translator("1.1-232")
    assert translator.today(Use("inPop", 0)) == (Use("inPop", 0), 1.0)
    assert "number of actors" in translator.notes[0] and not translator.warnings


@pytest.mark.parametrize(
    ("version", "old", "new", "warns"),
    [
        ("1.2-23", ("to", 3), ("to", 0), False),
        ("1.3.0", ("to", 3), ("to", 2), False),
        ("1.3.14", ("to", 3), ("to", 3), False),
        ("1.2-23", ("mixedInWX", 2), ("toBack", 0), False),
        ("1.1-232", ("AltsAvAlt", 0), ("avXAlt", 0), False),
        ("1.2-23", ("sharedTo", 1), ("sharedTo", 1), False),
        ("1.3.0", ("sharedTo", 1), ("sharedTo", 1), True),
        ("1.4.7", ("sameXInPop", 4), ("sameXInPop", 1), False),
        ("1.5.0", ("sameXInPop", 4), ("sameXInPop", 4), True),
        ("1.3.14", ("threshold", 1), ("threshold", 1), True),
        ("1.6.5", ("threshold", 1), ("threshold", 1), False),
    ],
)
def test_a_change_holds_between_its_versions(version, old, new, warns):
    translator = Translator(version)
    assert translator.today(Use(*old))[0] == Use(*new)
    assert bool(translator.warnings) == warns


@pytest.mark.parametrize(
    ("terms", "count"),
    [
        ("outPopSqrt + outPop.c + inActSqrt + inAct.c + outPop(p=0) + inAct(p=0)", 6),
        ("inActSqrt + inActSqrt:recip + sharedTo(ties)", 2),
        ("endow(inActSqrt:recip)", 1),
        (
            "outPop + inAct + inPopSqrt + outPopSqrt(p=1) + endow(inActSqrt) + sharedTo(ties, p=1)",
            0,
        ),
    ],
)
def test_a_default_that_moved_is_noted_once(terms, count):
    assert len(version_notes(specify(f"friendship ~ {terms}", classroom()).equations)) == count


def test_another_rsiena_is_named_where_it_fits_another_model():
    def model(terms):
        return translate(specify(f"friendship ~ {terms}", classroom()), {})

    assert len(version_differences(model("outPopSqrt + inPop"), "1.5.0")) == 1
    assert not version_differences(model("outPopSqrt + inPop"), "1.6.5")
    assert not version_differences(model("outPopSqrt(p=1) + sharedTo(ties)"), "1.4.7")
    (line,) = version_guard(model("outPopSqrt + inPop"))
    assert line.startswith('if (packageVersion("RSiena") < "1.6.1") warning(')


def test_an_answer_of_an_older_rsiena_carries_the_warning(monkeypatch):
    size = 4  # density, outPopSqrt and two rates
    answer = dict.fromkeys(("values", "t_ratios", "gave_up"), [0.0] * size)
    answer |= dict.fromkeys(("max_t_ratio", "convergence_ratio", "seed", "n3", "peak_bytes"), 0)
    answer |= {"covariance": np.eye(size), "targets": np.ones((size, 2)), "run_seconds": [1.0]}
    answer |= {"converged": True, "conditional": True, "r": "4.3.2", "backend": "Rscript"}
    monkeypatch.setattr(rsiena_fit, "_run", lambda *_: answer | {"rsiena": "1.4.7"})
    with pytest.warns(sl.SienaLikeWarning, match="does not compute outPopSqrt"):
        fit = rsiena_fit.run_rsiena("friendship ~ outPopSqrt", classroom())
    assert "does not compute outPopSqrt" in notes(fit)


def test_the_table_is_in_order_names_our_effects_and_is_safe_in_a_script():
    ends = [version_number(change.until) for change in CHANGES]
    assert all(ends) and ends == sorted(ends)
    known = {getattr(effect, "rsiena", None) for effect in registry.declarations()}
    known |= {change.effects for change in CHANGES if change.name in known - {None}}
    assert {name for change in CHANGES for name in change.effects.split()} <= known
    assert all(c.sentence.isascii() and not set(c.sentence) & set('"\\|') for c in CHANGES)


def test_the_page_holds_the_table():
    text = (ROOT / "docs/rsiena-versions.md").read_text(encoding="utf-8")
    assert page(text) == text, "Run python -m siena_like.effects.rsiena_changes on the page."
    use, scale = Translator("1.1-232").today(Use("gwespFF", 69))
    assert f"`p={use.parameter}`, and today's estimate is {scale:.3f}" in text
    assert scale == pytest.approx(1 - math.exp(-0.69))
