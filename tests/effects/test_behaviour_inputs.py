"""What the behaviour effects refuse, say, and read of other data than a fit's."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import siena_like as sl
from siena_like.model.terms.notes import version_notes
from siena_like.model.terms.specification import specify

from .support import cases


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("FFDeg(directed, directed)", "two different networks"),
        ("BBDeg(directed, undirected)", "needs a directed network"),
        ("avAltW(directed, access)", "actors by actors"),
        ("behDenseTriads(directed, p=4)", "5 or 6"),
        ("simAllNear(p=0)", "at least 1"),
        ("avSameXAlt(conduct, directed)", "is the dependent variable"),
    ],
)
def test_a_wrong_argument_is_named(term, words):
    with pytest.raises(sl.FormulaError, match=words):
        specify(f"conduct ~ {term}", cases.panel("complete"))


def test_an_effect_that_rsiena_computes_against_its_definition_says_so():
    model = specify("conduct ~ avAlt(directed) + avAltPop(directed)", cases.panel("complete"))
    (note,) = version_notes(model.equations)
    assert note.startswith("As in RSiena, avAltPop gives a step down the same value")


def test_the_group_is_that_of_the_simulated_data():
    def group(levels):
        return sl.Panel({}, {"z": sl.Attribute(levels, allow_only=False)})

    random = np.random.default_rng(1)
    small = random.integers(0, 3, (12, 2))
    fit = sl.fit("z ~ fix(linear, 0) + fix(totGroup(p=0), 2) + fix(rate, 20)", group(small), "saom")
    # The first 12 would pull all down, but the others are many more.
    large = np.repeat([[0, 0], [2, 2]], [12, 48], axis=0)
    assert_array_equal(fit.simulate(seed=1, data=group(large))[0]["z"][0], 2)
