"""The initial values of getEffects, beside those that RSiena gave for the same data."""

import json
from pathlib import Path

import numpy as np
import pytest

from siena_like import rsiena as rs

pytestmark = pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")

RECORD = Path(__file__).parents[2] / "validation/recorded/standard_values.json"
CASES = json.loads(RECORD.read_text())


def data_of(name):
    kind = CASES[name]["type"]
    sets = ["Actors", "clubs"] if kind == "bipartite" else "Actors"
    variables = (rs.sienaDependent(np.array(x, float), kind, sets) for x in CASES[name]["groups"])
    groups = [rs.sienaDataCreate(y=y) for y in variables]
    return rs.sienaGroupCreate(groups) if len(groups) > 1 else groups[0]


@pytest.mark.parametrize("name", CASES)
def test_they_are_rsienas(name):
    case = CASES[name]
    table = rs.getEffects(data_of(name), onePeriodSde=case["onePeriodSde"]).to_frame()
    ours = table[table["include"]].groupby("shortName")["initialValue"].agg(list)
    assert set(ours.index) == set(case["values"])
    for effect, values in case["values"].items():
        # For a continuous behaviour they are the end of a search, which R stops early.
        near = 5e-3 if case["type"] == "continuous" else 1e-12
        assert ours[effect] == pytest.approx(values, rel=near), effect


@pytest.mark.parametrize(("reset", "source"), [(False, "directed"), (True, "gaps")])
def test_a_simulation_takes_those_of_getEffects_or_with_useStdInits_of_its_data(reset, source):
    algorithm = rs.sienaAlgorithmCreate(nsub=0, n3=2, cond=False, seed=1, useStdInits=reset)
    only = rs.siena07(algorithm, data=data_of("gaps"), effects=rs.getEffects(data_of("directed")))
    values = CASES[source]["values"]
    assert list(only.theta) == pytest.approx([*values["density"], 0, *values["Rate"]])
