"""Requests that the R package made, answered without R, against RSiena's fits of them."""

import json
from pathlib import Path

import numpy as np
import pytest

from siena_like.from_r import answers
from siena_like.from_r.request import Request
from siena_like.io.files.r_objects import load_r
from siena_like.validation.comparison import ERROR_RATIOS, MAX_DIFFERENCE

RECORDED = Path(__file__).parents[2] / "validation/recorded/requests"


@pytest.mark.parametrize("name", ["conditional", "behaviour"])
def test_the_answer_is_in_rsienas_order_and_agrees_with_it(name, monkeypatch):
    monkeypatch.chdir(RECORDED)
    answer = answers.siena07(Request(load_r(f"{name}.rds")))
    theirs = json.loads(Path(f"{name}.json").read_text())
    assert np.array_equal(answer["fixed"], theirs["fixed"])
    free = ~np.array(theirs["fixed"])
    errors = np.array(theirs["se"], dtype=object)[free].astype(float)
    differences = answer["theta"] - theirs["theta"]
    assert (abs(differences[free]) < MAX_DIFFERENCE * errors).all()
    assert not differences[~free].any()
    ratios = np.sqrt(np.diag(answer["covariance"]))[free] / errors
    assert ERROR_RATIOS[0] < ratios.min() and ratios.max() < ERROR_RATIOS[1]
