"""The labels of the parameters that are no term of a formula."""

import enum
import re

_NUMBERED = re.compile(r"(rate|log_rate|baseline|inertia|sd)\[.*\]|(inertia)")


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
    return Kind(found[1] or found[2]) if found else Kind.EFFECT


def is_rate(label: str) -> bool:
    return kind_of(label) is Kind.RATE
