"""The labels of the parameters that are no term of a formula, and the spellings of any."""

import dataclasses
import enum
import functools
import re

from siena_like.errors import FormulaError
from siena_like.formula import WrittenTerm, canonical, parse

_SAME_EFFECT = {"outdeg": "density", "dist2": "nbrDist2"}
_NUMBERED = re.compile(r"(rate|scale|log_rate|baseline|inertia|sd)\[.*\]|(inertia)")


class Kind(enum.Enum):
    EFFECT = "effect"
    RATE = "rate"  # an actor's chances to change in a period
    LOG_RATE = "log_rate"  # of a transition between two states of a tie
    BASELINE = "baseline"
    INERTIA = "inertia"
    SD = "sd"  # of a term between groups

    def label(self, which: int | str) -> str:
        """For a period (from 1), a transition or a term, as in rate[2]."""
        return f"{self.value}[{which}]"


def kind_of(label: str) -> Kind:
    found = _NUMBERED.fullmatch(label)
    name = (found[1] or found[2]) if found else "effect"
    return Kind.RATE if name == "scale" else Kind(name)


def rate_label(period: int, is_continuous: bool = False) -> str:
    """The basic rate of a continuous behaviour is called its scale."""
    return f"scale[{period}]" if is_continuous else Kind.RATE.label(period)


def is_rate(label: str) -> bool:
    return kind_of(label) is Kind.RATE


def is_called(variable: str, label: str, name: str) -> bool:
    """Whether `name` is a spelling of this label, alone or as "variable: label"."""
    term = name.removeprefix(f"{variable}: ") if variable else name
    return identify(term)[0] == identify(label)[0]


@functools.lru_cache(maxsize=4096)
def identify(label: str) -> tuple[str, str]:
    """A key that all spellings of a parameter share, and its label without `fix(...)`."""
    try:
        (term,) = parse(f"y ~ {label}").terms
    except (FormulaError, ValueError):
        return "".join(label.split()), label
    call = term.factors[0]
    if len(term.factors) == 1 and call.name == "fix" and call.args:
        term = call.args[0] if isinstance(call.args[0], WrittenTerm) else term
    factors = tuple(
        call
        if call.args
        else dataclasses.replace(call, name=_SAME_EFFECT.get(call.name, call.name))
        for call in term.factors
    )
    return canonical(dataclasses.replace(term, factors=factors)), term.text
