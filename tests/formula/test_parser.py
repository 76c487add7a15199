import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from siena_like.errors import FormulaError
from siena_like.formula import parse, quote, suggest


@pytest.mark.parametrize(
    ("right", "terms", "intercept"),
    [
        ("b:c + a", ["b:c", "a"], True),
        ("a * b", ["a", "b", "a:b"], True),
        ("a*b + a*c", ["a", "b", "a:b", "c", "a:c"], True),
        ("a + a*b", ["a", "b", "a:b"], True),
        ("a*b - b:a", ["a", "b"], True),
        ("(a + b):period(2)", ["a:period(2)", "b:period(2)"], True),
        ("a : b +\n egoX (x)", ["a : b", "egoX (x)"], True),
        ("a:a", ["a:a"], True),
        ("a - 1", ["a"], False),
        ("-1 + a", ["a"], False),
        ("a + -1", ["a"], False),
        ("0 + a", ["a"], False),
        ("1", [], True),
        ("egoX(smoke.1) + from(b)", ["egoX(smoke.1)", "from(b)"], True),
    ],
)
def test_terms_keep_their_order_and_spelling(right, terms, intercept):
    formula = parse(f"y ~ {right}")
    assert [term.text for term in formula.terms] == terms
    assert formula.intercept is intercept


def test_arguments():
    formula = parse("`my net` ~ f(sameX(g):recip, `a, (b`, -1e-3, 2, 'x)', alpha = .5, p=69)")
    (call,) = formula.terms[0].factors
    assert formula.response == "my net"
    assert [factor.name for factor in call.args[0].factors] == ["sameX", "recip"]
    assert call.args[0].name is None
    assert call.args[1].name == "a, (b"
    assert call.args[2:] == (-0.001, 2, "x)")
    assert call.kwargs == {"alpha": 0.5, "p": 69}
    assert isinstance(call.kwargs["p"], int)


@pytest.mark.parametrize(
    ("text", "message", "marked"),
    [
        ("y ~ a + f( x ) + f(`x`)", "twice", "f(`x`)"),
        ("y ~ a:b + b:a", "twice", "b:a"),
        ("y ~ a b", "operator is missing", "b"),
        ("y ~ a + () b", "term is missing", ")"),
        ("y ~ a +", "term is missing", "+"),
        ("y ~ a ~ b", "cannot stand here", "~"),
        ("y ~ f(a", "never closed", "("),
        ("y ~ f(`a)", "never closed", "`"),
        ("y ~ f(a)(b)", "operator is missing", ")("),
        ("y ~ f(a + b)", "one name", "a + b"),
        ("y ~ f(p=1, p=2)", "given twice", "p"),
        ("y ~ f(p=1, x)", "come first", "x"),
        ("y ~ f(1e999)", "too large", "1e999"),
        ("y ~ a - b", "cannot be removed", "b"),
        ("y ~ a:1", "name is needed", "1"),
        ("y ~ 1 + a - 1", "intercept", "1"),
        ("y ~ (a + b)^2", "no meaning", "^"),
        ("y ~ {print(1)}", "no meaning", "{"),
        ("y + z ~ a", "One name", "y + z"),
    ],
)
def test_errors_mark_the_place(text, message, marked):
    with pytest.raises(FormulaError, match=message) as caught:
        parse(text)
    assert text[slice(*caught.value.span)] == marked


@pytest.mark.parametrize(
    ("right", "message"),
    [
        ("a" * 100_001, "characters"),
        ("f(" * 31 + "a" + ")" * 31, "nested"),
        ("*".join(f"a{k}" for k in range(60)), "expands"),
        ("+".join(f"a{k}" for k in range(2_001)), "expands"),
        (":".join(f"a{k}" for k in range(60)), "factors"),
    ],
    ids=["length", "nesting", "product", "sum", "factors"],
)
def test_limits(right, message):
    with pytest.raises(FormulaError, match=message):
        parse(f"y ~ {right}")


def test_a_formula_at_the_limit_parses():
    assert len(parse("y ~ " + "+".join(f"a{k}" for k in range(2_000))).terms) == 2_000
    assert len(parse("y ~ " + "f(a:" * 30 + "a" + ")" * 30).terms) == 1


PIECES = [*"ab01.e ()()+-*:,=~`'\"\\\n%[\u00e9\u0663\u00b2", "f(", "`a b`", " + ", "p="]


@settings(derandomize=True, max_examples=600, deadline=None)
@given(st.text() | st.lists(st.sampled_from(PIECES)).map(lambda parts: "y~" + "".join(parts)))
def test_any_text_gives_a_formula_or_our_error(text):
    with contextlib.suppress(FormulaError):
        for term in parse(text).terms:
            for call in term.factors:
                assert text[slice(*call.span)] == call.text


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text(min_size=1) | st.text("01.e`\\ ", min_size=1))
def test_any_name_can_be_quoted(name):
    formula = parse(f"{quote(name)} ~ egoX({quote(name)})")
    assert formula.response == formula.terms[0].factors[0].args[0].name == name


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("transtrip", "transTrip"), ("recipp", "recip"), ("recipop", "reciPop"), ("reicp", "recip")],
)
def test_the_nearest_name_is_suggested(typed, meant):
    assert suggest(typed, ["reciPop", "recip", "transTrip"]) == f" Did you mean '{meant}'?"


def test_a_far_name_is_not_suggested():
    assert suggest("zzz", ["recip"]) == ""
