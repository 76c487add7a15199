"""Record RSiena's importance of effects, and the marginal effects of its branch sienaMargins.

    python validation/recorded/record_interpretation.py importance|margins

Needs R with jsonlite, and first in R_LIBS an RSiena that has `interpret_size` (1.6.5) or
`marginalEffects`. Nothing is estimated: both sides take the values below.
"""

import json
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import siena_like as sl
from siena_like.estimators.estimate import Estimate
from siena_like.simulation.actors.process import Process

HERE = Path(__file__).parent
RECORD = HERE / "interpretation.json"

FRIENDS = {"density": -2.0, "recip": 1.6, "transTrip": 0.3, "inPop": -0.05, "sameX(gender)": 0.5}
SELECTION = {"egoX(drinking)": 0.1, "altX(drinking)": -0.15, "simX(drinking)": 1.2}
DRINKING = {"linear": 0.3, "quad": -0.2, "avSim(friendship)": 3.0, "effFrom(gender)": 0.4}
COEVOLUTION = {"friendship": FRIENDS | SELECTION, "drinking": DRINKING}
MODELS = {
    "complete": COEVOLUTION,
    "gaps": COEVOLUTION,
    "absence": COEVOLUTION,
    "one_way": {"friendship": {"recip": 1.6, "transTrip": 0.3}},
    "undirected": {"friendship": {"density": -1.5, "transTriads": 0.4, "sameX(gender)": 0.5}},
    "two_mode": {"friendship": {"density": -1.0, "cycle4": 0.05, "egoX(gender)": 0.3}},
    "two_networks": {
        "friendship": FRIENDS | {"crprod(help)": 0.7},
        "help": {"density": -1.8, "recip": 1.0, "crprod(friendship)": 0.9},
    },
    # With evaluation effects alone, the branch's answer at waves is far from its own along paths.
    "margins": {
        "friendship": FRIENDS
        | {"egoX(gender)": 0.3, "altX(drinking)": -0.15}
        | {"recip:altX(drinking)": 0.25, "endow(inPop)": 0.02}
    },
    "plain": {"friendship": FRIENDS},
    "roles": {"friendship": FRIENDS | {"creation(recip)": 0.8, "endow(transTrip)": 0.2}},
}
IMPORTANCE = list(MODELS)[:7]

# Our arguments, and those of the branch.
INTERACTION = "interaction1=TRUE, intEffectNames1='unspInt', modEffectNames1='{}'"
QUESTIONS = [
    ("margins", {"terms": "transTrip"}, "effectName1='transTrip', diff1=1"),
    ("margins", {"terms": "transTrip", "contrast": 2}, "effectName1='transTrip', diff1=2"),
    ("margins", {"terms": "sameX(gender)"}, "effectName1='sameX', contrast1=c(0, 1)"),
    ("margins", {"terms": "egoX(gender)", "contrast": 1}, "effectName1='egoX', diff1=1"),
    (
        "margins",
        {"terms": "recip"},
        "effectName1='recip', contrast1=c(0, 1), " + INTERACTION.format("altX"),
    ),
    (
        "margins",
        {"terms": "transTrip:sameX(gender)"},
        "effectName1='transTrip', diff1=1, second=TRUE, effectName2='sameX', contrast2=c(0, 1)",
    ),
    (
        "margins",
        {"terms": "transTrip:egoX(gender)", "contrast": 1},
        "effectName1='transTrip', diff1=1, second=TRUE, effectName2='egoX', diff2=1",
    ),
    (
        "margins",
        {"terms": "recip:altX(drinking)"},
        "effectName1='recip', contrast1=c(0, 1), second=TRUE, effectName2='altX', diff2=1, "
        "interaction2=TRUE, intEffectNames2='unspInt', modEffectNames2='recip', "
        + INTERACTION.format("altX"),
    ),
    (
        "margins",
        {"terms": "transTrip", "by": ["period", "recip"]},
        "effectName1='transTrip', diff1=1, condition='recip'",
    ),
    ("roles", {"terms": "recip"}, "effectName1='recip', contrast1=c(0, 1)"),
    ("roles", {"terms": "transTrip"}, "effectName1='transTrip', diff1=1"),
]


def panel_of(name):
    whole = sl.datasets.load("classroom")
    if name == "gaps":
        return runpy.run_path(str(HERE / "record_post_estimation.py"))["panel_of"](
            "classroom_with_gaps"
        )
    waves, presence = whole.networks["friendship"].to_numpy(), None
    attributes = {key: whole.attributes[key].values.copy() for key in ("gender", "drinking")}
    networks = {"friendship": waves}
    if name == "absence":
        presence = [(1, 3)] * 30
        presence[4], presence[9], presence[20] = (1, 1.5), (1.6, 3), (2.3, 3)
        for actor, away in ((4, [1, 2]), (9, [0]), (20, [0, 1])):
            waves[away, actor] = waves[away, :, actor] = np.nan
    elif name == "margins":  # the branch would subtract the mean from a contrast of sameX
        attributes["gender"] = sl.Attribute(attributes["gender"], centered=False)
    elif name == "one_way":
        networks = {"friendship": np.maximum.accumulate(waves)}
    elif name == "undirected":
        networks = {"friendship": sl.Network(np.maximum(waves, waves.mT), "undirected")}
    elif name == "two_mode":
        waves[1, 3], waves[0, 5, 2] = np.nan, 10
        networks = {"friendship": sl.Network(waves[:, :, :12], "two-mode")}
    elif name == "two_networks":
        networks["help"] = waves[::-1].mT.copy()
        networks["help"][1, 6] = waves[2, 8] = np.nan
    return sl.Panel(networks, attributes, presence=presence)


def fit_at(model, panels, rate=4.0, error=0.1, **options):
    """A fit with these values for each variable's terms, and independent errors in proportion."""
    formulas = [f"{name} ~ {' + '.join(terms)}" for name, terms in model.items()]
    panels = panels if isinstance(panels, list) else [panels]
    options = {"conditional": False} | options
    names = [(p.variable, p.label) for p in Process(formulas, panels, options).parameters]
    values = np.array([model[variable].get(label, rate) for variable, label in names])
    covariance, fixed = np.diag((error * values) ** 2), np.zeros(len(names), bool)
    estimate = Estimate("saom", *zip(*names, strict=True), values, covariance, fixed, True)
    return sl.Fit(estimate, formulas, panels, options)


def case(name):
    return fit_at(MODELS[name], panel_of(name))


def ask(fit, call):
    """Evaluate a call of record_interpretation.R on the data and effects of a fit."""
    with tempfile.TemporaryDirectory() as folder:
        setup = fit.to_r(folder).read_text().partition("algorithm <- ")[0]
        functions = (HERE / "record_interpretation.R").read_text()
        last = f'jsonlite::write_json({call}, "answer.json", auto_unbox = TRUE, digits = I(10))'
        Path(folder, "ask.R").write_text("\n".join([setup, functions, last]))
        subprocess.run(["Rscript", "ask.R"], cwd=folder, check=True)
        return json.loads(Path(folder, "answer.json").read_text())


def importance():
    answers = {name: ask(case(name), "importance()") for name in IMPORTANCE}
    return answers | {"paths": ask(case("plain"), "importance_along_paths()")}


def margins():
    answers = {}
    for name in ("margins", "roles"):
        calls = [f"at_waves({theirs})" for own, _, theirs in QUESTIONS if own == name]
        answers[name] = ask(case(name), f"list({', '.join(calls)})")
    answers["intervals"] = ask(case("margins"), f"intervals({QUESTIONS[0][2]})")
    answers["paths"] = ask(case("margins"), f"along_paths({QUESTIONS[0][2]})")
    return answers


if __name__ == "__main__":
    part = {"importance": importance, "margins": margins}[sys.argv[1]]
    recorded = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    RECORD.write_text(json.dumps(recorded | {sys.argv[1]: part()}) + "\n")
