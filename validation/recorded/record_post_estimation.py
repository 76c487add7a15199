"""Record RSiena's goodness of fit and its Wald, score and time tests.

    python validation/recorded/record_post_estimation.py [CASE ...]

Needs R with RSiena, sna and jsonlite; the public cases need ../shared/reference. Afterwards,
`pytest -m "" tests/results/test_against_rsiena.py` compares our answers with the new ones.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from siena_like.data import Panel
from siena_like.io import datasets
from siena_like.io.cases import read_case
from siena_like.model.terms.specification import specify

HERE = Path(__file__).parent
RECORD = HERE / "post_estimation.json"
REFERENCE = HERE.parents[2] / "shared" / "reference"

# `score` is tested as an addition to the first formula.
CASES = {
    "classroom_with_gaps": {
        "formulas": [
            "friendship ~ recip + transTrip + sameX(gender)",
            "drinking ~ quad",
        ],
        "conditional": False,
        "wald": ["transTrip", "sameX(gender)"],
        "score": ["cycle3", "egoX(gender)"],
        "n_gof": 400,  # sienaGOF is slow with structural values
    },
    "s50_coevolution": {
        "formulas": [
            "friendship ~ recip + transTrip + cycle3 + egoX(alcohol) + simX(alcohol)",
            "alcohol ~ quad + avSim(friendship)",
        ],
        "conditional": False,
        "wald": ["egoX(alcohol)", "simX(alcohol)"],
        "score": ["inPop", "outAct"],
    },
    "knecht_missing": {
        "formulas": ["friendship ~ recip + transTrip + cycle3 + sameX(sex)"],
        "conditional": True,
        "wald": ["cycle3", "sameX(sex)"],
        "score": ["outAct", "egoX(sex)"],
    },
    "knecht_leaver": {
        "formulas": ["friendship ~ recip + transTrip + transRecTrip + sameX(sex)"],
        "conditional": False,
        "wald": ["transRecTrip", "sameX(sex)"],
        "score": ["inPop", "altX(sex)"],
    },
}


def panel_of(name):
    if name != "classroom_with_gaps":
        return read_case(REFERENCE / f"{name}.json").panels[0]
    whole = datasets.load("classroom")
    waves = whole.networks["friendship"].to_numpy()
    drinking = whole.attributes["drinking"].values.copy()
    waves[0, 3], waves[2, 11], waves[1, ::4, 5] = np.nan, np.nan, np.nan
    # Structural values that begin, end and change, and that meet missing ones.
    waves[0, 7, :12], waves[1, 8, 6:], waves[2, :, 20] = 10, 10, 10
    waves[0, 1, 2], waves[1, 3, 9], waves[1, 14, 20], waves[2, 15, 16] = 11, 11, 11, 11
    drinking[[2, 9, 17], [0, 1, 2]] = np.nan
    for wave in waves:
        np.fill_diagonal(wave, 0)
    attributes = {"gender": whole.attributes["gender"].values, "drinking": drinking}
    return Panel({"friendship": waves}, attributes)


def run_rsiena(panel, case, n=2000, n_gof=None):
    first, *rest = case["formulas"]
    model = specify([" + ".join([first, *case["score"]]), *rest], panel)
    terms = [
        {
            "variable": equation.variable,
            "label": term.label,
            "effect": term.factors[0].effect.rsiena,
            "argument": "".join(term.factors[0].arguments),
            "tested": term.label in case["score"],
            "wald": term.label in case["wald"],
        }
        for equation in model.equations
        for term in equation.terms
    ]
    values = {name: attribute.values for name, attribute in panel.attributes.items()}
    request = {
        "networks": {name: network.to_numpy() for name, network in panel.networks.items()},
        "behaviours": {name: values[name] for name in model.behaviours},
        "attributes": {name: own for name, own in values.items() if own.ndim == 1},
        "presence": panel.presence or [],
        "terms": terms,
        "conditional": case["conditional"],
        "n": n,
        "n_gof": n_gof or case.get("n_gof", 1000),
    }
    with tempfile.TemporaryDirectory() as folder:
        text = json.dumps(request, default=lambda x: np.where(np.isnan(x), None, x).tolist())
        Path(folder, "case.json").write_text(text)
        script = (HERE / "record_post_estimation.R").resolve()
        subprocess.run(["Rscript", script, "case.json", "answers.json"], cwd=folder, check=True)
        answers = json.loads(Path(folder, "answers.json").read_text())
    return answers | {"terms": [[t["variable"], t["label"]] for t in terms if not t["tested"]]}


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        answers = run_rsiena(panel_of(name), CASES[name])
        recorded = json.loads(RECORD.read_text()) if RECORD.exists() else {}
        RECORD.write_text(json.dumps(recorded | {name: answers}, indent=1) + "\n")
