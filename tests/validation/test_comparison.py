"""The rule of agreement and the formats of a comparison, on fits made up for the purpose."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from siena_like.estimators.estimate import Estimate
from siena_like.results import Fit
from siena_like.validation import Comparison

TERMS = ("density", "recip", "rate[1]")


def fit(method, values=(-2.0, 1.0, 5.0), errors=(0.1, 0.2, 1.0), terms=TERMS, **more):
    errors = np.array(errors)
    estimate = Estimate(
        method,
        ("net",) * len(terms),
        terms,
        np.array(values),
        np.diag(errors**2),
        np.array(more.get("fixed", [False] * len(terms))),
        more.get("converged", True),
        info={"recorded": more.get("recorded", False)},
    )
    return Fit(estimate, ["net ~ recip"])


def against_rsiena(ours, **theirs):
    seconds = {"rsiena": 30.0, ours.method: 0.5}
    return Comparison({"rsiena": fit("rsiena", **theirs), ours.method: ours}, seconds)


def test_estimates_just_inside_the_bounds_agree():
    assert against_rsiena(fit("saom", (-2.034, 1.069, 5.34), (0.076, 0.265, 1.0))).agrees


@pytest.mark.parametrize(
    ("ours", "words"),
    [
        ({"values": (-2.036, 1.0, 5.0)}, "density differs by 0.36"),
        ({"values": (-2.0, 1.0, 5.4)}, "rate[1] differs"),
        ({"values": (-2.0, np.nan, 5.0)}, "recip differs"),
        ({"errors": (0.074, 0.2, 1.0)}, "density has 0.74 times"),
        ({"errors": (0.1, 0.27, 1.0)}, "recip has 1.35 times"),
        ({"errors": (0.1, np.nan, 1.0)}, "recip has nan times"),
        ({"converged": False}, "saom did not converge"),
        ({"fixed": [False, True, False]}, "recip is not fixed alike"),
        ({"terms": ("density", "cycle3", "rate[1]")}, "recip is not in both"),
    ],
)
def test_each_departure_is_a_disagreement(ours, words):
    comparison = against_rsiena(fit("saom", **ours))
    assert comparison.agrees is False
    assert words in comparison.to_text()


def test_an_unconverged_rsiena_proves_nothing():
    assert against_rsiena(fit("saom"), converged=False).agrees is False


def test_the_frame_lines_up_parameters_by_meaning():
    logit = fit("logit", (-0.5, -1.5, -1.0), terms=("recip", "outdeg", "inertia[1]"))
    comparison = against_rsiena(logit)
    frame = comparison.to_frame().set_index("term")
    assert comparison.agrees is None
    assert frame["logit_difference"].iloc[:2].tolist() == pytest.approx([5.0, -7.5])
    assert frame["logit_same_sign"].tolist() == [True, False, pd.NA, pd.NA]
    assert frame.loc["recip", "logit_std_error_ratio"] == pytest.approx(0.5)
    assert np.isnan(frame.loc["inertia[1]", "rsiena_estimate"])


def test_no_speed_ratio_comes_from_a_recorded_answer():
    assert against_rsiena(fit("saom")).speed_ratios() == {"saom": 60.0}
    recorded = against_rsiena(fit("saom"), recorded=True)
    assert recorded.speed_ratios() == json.loads(recorded.to_json())["times_faster"] == {}
    assert "recorded" in recorded.to_text()
    assert "faster" not in recorded.to_text()


def test_names_stay_text_in_every_format():
    terms = ("=SUM(1)", "<b>a_b&c|", "rate[1]")
    comparison = against_rsiena(fit("saom", terms=terms), terms=terms)
    assert "&lt;b&gt;a_b&amp;c" in comparison.to_html()
    assert r"a\_b\&c" in comparison.to_latex()
    assert r"a\_b\&c\|" in comparison.to_markdown()
    assert pd.read_csv(io.StringIO(comparison.to_csv()))["term"][0] == "'=SUM(1)"
    assert json.loads(comparison.to_json())["parameters"][1]["term"] == terms[1]
