"""We have all that RSiena offers, but for the exceptions here.

validation/recorded/record_offered.R records the offer: every effect, with every kind of argument.
"""

import re

import siena_like as sl
from siena_like.bridge.model import RFactor
from siena_like.bridge.terms import term_text
from siena_like.effects import registry
from siena_like.effects.rsiena_names import NAMES
from siena_like.formula import parse
from siena_like.model.terms.factors import Scope, resolve_factor

from .support import ROOT, cases

RECORD = ROOT / "validation" / "recorded" / "effects_offered.txt"
OFFERED = [line.split("; ") for line in RECORD.read_text().splitlines()[1:]]
KINDS = {name: kind for kind, name in cases.VARIABLES.items()}
# Patterns of "variable type term". docs/effects.md has the evidence.
EXCEPTIONS = {
    "written otherwise in a formula": [r".* (Rate|unspInt|behUnspInt)"],
    "the settings model": [r".* (nonPCompress|prim\w+)"],
    "arguments that do not exist, or are of other nodes than RSiena reads": [
        r".*\(yyyyyy, zzzzzz\)",
        r"(un)?directed \w+ sameXV\w*\(group, sort\)",
        r".* (sharedToU|avAltU.2M.tie)\(twomode2?, linked\)",
    ],
    "RSiena stops or crashes": [
        r".* (inPop_ego|outOutDist2AvIntn\(.*)",
        r".* (endow|creation) deg(Abs|Pos|Neg)DiffX.*",
        r".* homXOutAct2\((conduct|habit)\)",
        r".* covNetNetIn\(twomode.*",
        r"conduct \w+ ((av|tot)GroupEgoX.*|recipRate\(twomode.*)",
        r"conduct (endow|creation) (recipDeg|simAll|[FB][FBR]Deg|(in|out)degMixedPop).*",
    ],
    "RSiena reads memory that it has not set": [
        r"conduct (endow|creation) (avAltAltX|(av|tot)AltSameX).*"
    ],
    "RSiena takes a column's number for a row's, or the reverse": [
        r"twomode rate inRate(Log|Inv)",
        r"twomode \w+ ((same|diff|cross)XOutAct|(av|tot)GroupEgoX|toAny|divInAltIntn)\(.*",
        r"twomode \w+ (JoutMix|gwespFBMix)\(.*",
        r".* (outOut(Act|Av)Intn|inPopIntnX|sameXInPopIntn|simEgoInDist2W|toU)\(twomode.*",
        r"twomode \w+ sameWXClosure\(twomode.*",
        r"conduct \w+ (indegMixedPop\(twomode|(av|tot)SameXAlt\(sort).*",
    ],
}


def lacking():
    """Lines such as "directed eval inPop", for all that is offered and that we cannot take."""
    panel = cases.panel("complete")
    for variable, name, interaction, types, arguments in OFFERED:
        for pair in arguments.split():
            given = pair.strip("()").split(",")
            text = term_text([RFactor(name, *given)], KINDS[variable], "eval")
            formula = parse(f"{variable} ~ {text}")
            scope = Scope(formula, variable, KINDS[variable], (panel,), ("conduct", "habit"))
            try:
                effect = resolve_factor(formula.terms[0].factors[0], scope, types == "gmm").effect
            except sl.FormulaError:
                effect = None
            for role in types.split():
                if not effect or role not in effect.roles:
                    yield f"{variable} {role} {text}"
            if effect and types != "gmm" and f"[{effect.interaction}]" != interaction.lower():
                yield f"{variable} interaction {text}"


def test_all_that_is_lacking_has_a_reason_and_no_reason_is_outdated():
    lines = list(lacking())
    patterns = [re.compile(pattern) for own in EXCEPTIONS.values() for pattern in own]
    assert [line for line in lines if not any(p.fullmatch(line) for p in patterns)] == []
    assert [p.pattern for p in patterns if not any(map(p.fullmatch, lines))] == []


def test_the_names_that_we_lack():
    lacked = NAMES - {getattr(effect, "rsiena", None) for effect in registry.declarations()}
    others = {name for name in lacked if not re.match("setting|prim|nonPCompress", name)}
    written_otherwise = {"Rate", "scale", "unspInt", "behUnspInt", "contUnspInt"}
    assert others == written_otherwise | {"inPop_ego", "outOutDist2AvIntn"}
