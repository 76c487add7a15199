import numpy as np
import pytest

from siena_like import FormulaError, ModelError
from siena_like.data.states import state_space
from siena_like.formula import parse
from siena_like.model.states.construction import check_construction
from siena_like.model.states.specification import state_model


def model(terms, states=(0, 1, 2), constraint="symmetric", **space):
    return state_model(parse(f"y ~ {terms}"), state_space(states, **space), constraint)


def entries(found):
    """(transition, covariate, coefficient) -> weight."""
    weights = found.linear_map()
    return {
        (found.space.label(t), found.covariates[c].label, found.labels[p]): weights[t, c, p]
        for t, c, p in np.argwhere(weights)
    }


def test_plain_terms_with_and_without_symmetry():
    assert entries(model("recip", (0, 1))) == {
        ("0->1", "recip[1]", "recip"): 1,
        ("1->0", "recip[1]", "recip"): -1,
    }
    assert model("recip", (0, 1), None).labels == ("recip[0->1]", "recip[1->0]")
    assert entries(model("cyclic", transitions="adjacent")) == {
        ("0->1", "cyclic[1]", "cyclic[0->1]"): 1,
        ("1->0", "cyclic[1]", "cyclic[0->1]"): -1,
        ("1->2", "cyclic[2]", "cyclic[1->2]"): 1,
        ("2->1", "cyclic[2]", "cyclic[1->2]"): -1,
    }


def test_wrappers_choose_states_and_transitions():
    def where(term, **space):
        return {(t, c) for t, c, _ in entries(model(term, transitions="adjacent", **space))}

    assert ("2->1", "recip[2]") in where("anchor(recip)")
    assert ("2->1", "recip[1]") in where("pull(recip)")
    assert where("pull(recip, 2)") == {("1->2", "recip[2]")}
    assert where("on(recip(state=2), 0, 1)") == {("0->1", "recip[2]")}
    assert {t for t, _ in where("pull(sameX(g))")} == {"0->1", "1->2", "2->1"}
    assert where("pull(recip:sameX(g))") == where("pull(recip):sameX(g)")
    assert where("on(recip(state=best), none, some)", states=["none", "some", "best"]) == {
        ("none->some", "recip[best]")
    }
    assert where("on(recip(layer=b), 0, 1, layer=a)", states={"a": [0, 1], "b": [0, 1]}) == {
        ("0/0->1/0", "recip[0/1, 1/1]"),
        ("0/1->1/1", "recip[0/1, 1/1]"),
    }


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("pull(recipp)", "Did you mean 'recip'"),
        ("recip(state=5)", "not one of the states"),
        ("on(recip, 1, 1)", "not an allowed transition"),
        ("on(recip, 1)", r"as in on\(recip, 0, 1\)"),
        ("pull(anchor(recip))", "cannot stand inside"),
        ("on(on(recip, 0, 1), 1, 0)", "no allowed transition"),
        ("fix(s(transitive), 1)", "Only a linear term"),
        ("s(time):s(cyclic)", "only one smooth"),
        ("re(town)", r"re\(sender\)"),
        ("log1p(egoX(age))", "is centred"),
        ("sameX(g, state=1)", "has no state"),
        ("recip(layer=a)", "has no layers"),
        ("transitive(2)", "no arguments"),
    ],
)
def test_misuse_is_explained(term, words):
    with pytest.raises(FormulaError, match=words):
        model(term)


@pytest.mark.parametrize(
    ("terms", "options", "words"),
    [
        (
            "pull(cyclic) + anchor(recip) + pull(recip)",
            {"states": (0, 1)},
            r"^anchor\(recip\), pull\(recip\) and the baseline .* two states",
        ),
        ("anchor(senderDeg) + pull(senderDeg)", {"states": (0, 1)}, "two states"),
        ("pull(senderDeg) + pull(receiverDeg)", {"kind": "undirected"}, "undirected"),
        ("pull(cyclic) + s(pull(cyclic))", {}, r"Drop s\(pull"),
        ("every(recip(state=0)) + every(recip(state=1)) + every(recip(state=2))", {}, "baseline"),
    ],
)
def test_terms_collinear_by_construction_are_named(terms, options, words):
    with pytest.raises(ModelError, match=words):
        check_construction(model(terms, **options), by_transition=False)


def test_only_what_is_collinear_is_refused():
    check_construction(model("anchor(recip) + pull(recip) + density"), by_transition=False)
    check_construction(model("anchor(cyclic) + pull(cyclic)", (0, 1)), by_transition=True)
    check_construction(model("pull(recip) * s(time)"), by_transition=True)
    with pytest.raises(ModelError, match=r"density\[0->1\] and the baseline"):
        check_construction(model("density"), by_transition=True)


def test_a_zero_that_is_not_the_first_state_is_pointed_out():
    def notes(states):
        return " ".join(
            state_model(parse("y ~ recip"), state_space(states, None, "directed")).notes
        )

    assert "The first state, -1, stands for no tie" in notes([-1, 0, 1])
    assert "first state" not in notes([0, -1, 1])
