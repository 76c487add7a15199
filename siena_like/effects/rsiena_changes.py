"""The effects that earlier versions of RSiena computed differently, from 1.1-212 on.

`python -m siena_like.effects.rsiena_changes docs/rsiena-versions.md` writes the table of the docs.
"""

import enum
import math
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

OLDEST, NEWEST = "1.1-212", "1.6.6"  # the versions between which the source was compared

Version = tuple[int, ...]


def version_number(text: str) -> Version:
    """R writes one version as 1.2-23 or 1.2.23. Empty if `text` is no version."""
    found = re.fullmatch(r"\d+([.-]\d+)+", text.strip())
    return tuple(map(int, re.split("[.-]", found[0]))) if found else ()


class Remedy(enum.Enum):
    """What can be done about a change, in the words of the docs."""

    TRANSLATED = "Translated"
    DEFAULT = "Holds its own `p`"
    STATISTIC = "Note: the same model, estimated otherwise"
    NONE = "Warning: no formula says it"


@dataclass(frozen=True)
class Use:
    """An effect as a model uses it. `parameter` is RSiena's, which is 0 where there is none."""

    short_name: str
    parameter: Any
    role: str = "eval"
    kind: str = "directed"
    in_product: bool = False


@dataclass(frozen=True)
class Change:
    """From version `since` and before version `until`, these effects were `what` says.

    when: the uses that it concerns
    name, parameter: today's short name, and today's `p` as a function of the old one
    scale: today's estimate over the old one, as a function of the old `p`
    default_moved: the default `p`, or its meaning, changed so lately that any such fit says so
    """

    effects: str
    until: str
    remedy: Remedy
    what: str
    since: str = "0.0"
    when: Callable[[Use], bool] = lambda use: True
    name: str | None = None
    parameter: Callable[[float], float] = lambda p: p
    scale: Callable[[float], float] = lambda p: 1.0
    default_moved: Callable[[Use], str | None] = lambda use: None

    def concerns(self, use: Use) -> bool:
        return use.short_name in self.effects.split() and self.when(use)

    def holds_in(self, version: Version) -> bool:
        return version_number(self.since) <= version < version_number(self.until)

    @property
    def versions(self) -> str:
        start = "" if self.since == "0.0" else f"from {self.since} and "
        return f"{start}before {self.until}"

    @property
    def sentence(self) -> str:
        return f"In RSiena {self.versions}, {self.what.replace('`', '')}."


def _renamed(old: str, new: str, until: str) -> Change:
    return Change(old, until, Remedy.TRANSLATED, f"it was the name of today's `{new}`", name=new)


def _ignored(effects: str, until: str, least: int, acted_as: int) -> Change:
    """Values of `p` that got their meaning later."""
    return Change(
        effects,
        until,
        Remedy.TRANSLATED,
        f"a p of {least} or more acted as `p={acted_as}`",
        when=lambda use: use.parameter >= least,
        parameter=lambda p: acted_as,
    )


def _takes_another_wave(use: Use) -> bool:
    # For gained and lost ties, the statistic of inAct takes the start whatever p is.
    ignores_p = use.short_name.startswith("inAct") and use.role != "eval" and not use.in_product
    return use.parameter != 1 and not (ignores_p and use.parameter == 0)


def _degrees_at_start(use: Use) -> str | None:
    if use.parameter != 0:
        return None
    return (
        f"{use.short_name} has p=0: its statistic takes the degrees at the start of each period, "
        "as in RSiena from 1.6.1. Earlier versions took them at the end, which can move estimates "
        f"by several standard errors. To repeat their results write {use.short_name}(p=1), or in "
        "setEffect parameter=1."
    )


def _centred_by_default(use: Use) -> str | None:
    if use.parameter != 3:
        return None
    return (
        "sharedTo has p=3 (centred), RSiena's default from 1.4.9. The default of earlier versions "
        "is p=1."
    )


def _old_gwesp_share(p: float) -> float:
    return -math.expm1(-p / 100)


def _gained_or_lost(use: Use) -> bool:
    return use.role in ("creation", "endow")


_TWO_STEPS = "to toBack toRecip mixedInXW"
_DIFFUSION = (
    "avExposure totExposure infectDeg infectIn infectOut infectCovar susceptAvIn susceptAvCovar"
)
_TIMES_N = (
    "the statistic was multiplied by the number of actors, which leaves the estimate as it is "
    "unless groups differ in size"
)
_GWESP = "gwespFF gwespFB gwespBF gwespBB gwespRR"

# Oldest first: a translation hands its result on to the later changes.
CHANGES = (
    Change(_GWESP, "1.1-227", Remedy.DEFAULT, "the default was p = 25"),
    Change("outPop", "1.1-227", Remedy.STATISTIC, _TIMES_N),
    Change("inPop", "1.1-241", Remedy.STATISTIC, _TIMES_N),
    Change("outTrunc", "1.1-251", Remedy.DEFAULT, "the default was p = 5"),
    Change(
        _GWESP,
        "1.1-251",
        Remedy.TRANSLATED,
        "k shared partners were worth 1 - exp(-k p/100). With s = 1 - exp(-p/100), that is today's "
        "effect at p = -100 log(s), and today's estimate is s times the old one",
        when=lambda use: use.parameter > 0,
        parameter=lambda p: round(-100 * math.log(_old_gwesp_share(p)), 4),
        scale=_old_gwesp_share,
    ),
    _renamed("AltsAvAlt", "avXAlt", "1.1-279"),
    Change(
        "avAlt",
        "1.1-279",
        Remedy.STATISTIC,
        "the statistic left out alters whose behaviour is missing",
        when=lambda use: use.role == "eval",
    ),
    Change("cl.XWX cl.XWX1 cl.XWX2", "1.1-282", Remedy.NONE, "the effect had an error"),
    Change("higher", "1.1-285", Remedy.STATISTIC, "equal values counted 0 in the statistic"),
    Change(
        "avXAltDist2 avTXAltDist2 totAXAltDist2 avXInAltDist2 avTXInAltDist2 totAXInAltDist2",
        "1.1-285",
        Remedy.NONE,
        "an average over nobody was 0 and not the attribute's mean, which matters only if the "
        "attribute is not centred",
    ),
    Change(
        "sameXTransTrip",
        "1.1-288",
        Remedy.NONE,
        "values had to be equal, where today they must differ by less than 1",
    ),
    Change(
        "cycle4 cycle4ND sharedPop",
        "1.1-296",
        Remedy.STATISTIC,
        "at p = 2 the statistic took no square root",
        when=lambda use: use.parameter == 2,
    ),
    Change(
        "avWAlt",
        "1.1-296",
        Remedy.NONE,
        "at a p of 2 or more the sum of w was divided by itself",
        when=lambda use: use.parameter >= 2,
    ),
    Change(
        "avAlt totAlt",
        "1.1-306",
        Remedy.STATISTIC,
        "the creation and endowment statistics ignored the alters' own changes",
        when=_gained_or_lost,
    ),
    Change(
        "altDist2 altInDist2 totDist2 totInDist2 simEgoDist2 simEgoInDist2",
        "1.2-9",
        Remedy.NONE,
        "missing values of the attribute were treated otherwise",
    ),
    _ignored("FFDeg BBDeg FBDeg BFDeg FRDeg BRDeg", "1.2-9", 2, 0),
    _ignored("reciAct", "1.2-11", 2, 1),
    Change(
        "simEgoInDist2",
        "1.2-11",
        Remedy.NONE,
        "the effect had an error in two-mode networks",
        when=lambda use: use.kind == "two-mode",
    ),
    _renamed("mixedInWX", "toBack", "1.2.32"),
    _renamed("to.2", "to", "1.2.32"),
    _ignored(f"{_TWO_STEPS} from fromMutual", "1.2.32", 2, 0),
    Change(
        "homXTransTrip",
        "1.2.32",
        Remedy.NONE,
        "paths i->h->j counted in the change statistic if j had another value than i and h, not "
        "the same",
    ),
    Change(
        "totSim totSimEgoX",
        "1.2.34",
        Remedy.NONE,
        "a step was not charged the outdegree times the mean similarity, as it is today",
    ),
    Change(
        "avSimPopAlt totSimPopAlt",
        "1.2.34",
        Remedy.NONE,
        "a step up from an alter's value was a step away from that alter, as in the definition",
    ),
    Change(
        "avSim totSim avSimEgoX totSimEgoX avSimPopEgo",
        "1.2.34",
        Remedy.STATISTIC,
        "the creation and endowment statistics had the opposite sign and were divided by the "
        "range, and an average counted alters whose behaviour is missing",
        when=_gained_or_lost,
    ),
    Change(
        "avInAlt totInAlt",
        "1.2.34",
        Remedy.STATISTIC,
        "the creation and endowment statistics ignored the alters' own changes",
        when=_gained_or_lost,
    ),
    Change(
        _DIFFUSION,
        "1.3.3",
        Remedy.TRANSLATED,
        "any p acted as `p=0`",
        when=lambda use: use.parameter != 0,
        parameter=lambda p: 0,
    ),
    Change("simAllNear simAllFar", "1.3.8", Remedy.DEFAULT, "the default was p = 0"),
    Change("simAllNear simAllFar", "1.3.9", Remedy.NONE, "a step down had the wrong sign"),
    Change("sharedTo", "1.3.10", Remedy.NONE, "the two networks were swapped", since="1.2.32"),
    _ignored(_TWO_STEPS, "1.3.12", 3, 2),
    _ignored("sameXInPop diffXInPop", "1.3.19", 2, 1),
    _ignored("sameXOutAct diffXOutAct", "1.3.23", 2, 1),
    Change(
        "sameXOutAct diffXOutAct",
        "1.3.23",
        Remedy.NONE,
        "a tie to an actor outside the group had the change statistic 0, where today it has 1",
    ),
    Change(
        "threshold threshold2 threshold3 threshold4",
        "1.3.28",
        Remedy.NONE,
        "p was a threshold of the centred behaviour. To repeat the model, add the behaviour's "
        "mean to p and round up",
    ),
    Change(
        "outMore outMore2",
        "1.4.2",
        Remedy.NONE,
        "making a tie counted only above p + 1 ties, and dropping one already from p",
    ),
    Change(
        "sharedTo",
        "1.4.9",
        Remedy.DEFAULT,
        "the default was p = 1",
        default_moved=_centred_by_default,
    ),
    _renamed("outOutDist2AvIntn", "avAlt.2M.tot", "1.4.11"),
    Change(
        "outActIntn",
        "1.4.22",
        Remedy.TRANSLATED,
        "p = 0 acted as `p=1`",
        when=lambda use: use.parameter == 0,
        parameter=lambda p: 1,
    ),
    _renamed("cycle4ND", "cycle4", "1.4.23"),
    _ignored("sameXInPop diffXInPop", "1.4.23", 3, 1),
    Change(
        "sameXCycle4",
        "1.4.23",
        Remedy.NONE,
        "missing values of the attribute were treated otherwise",
    ),
    Change(
        "sameXInPop diffXInPop",
        "1.5.6",
        Remedy.NONE,
        "the effect was not told who ego is, an error that could also make a fit diverge",
        since="1.4.23",
    ),
    Change(
        f"avXAlt totXAlt {_DIFFUSION}",
        "1.5.7",
        Remedy.STATISTIC,
        "the statistic treated missing values otherwise",
    ),
    Change(
        "infectIn infectOut infectDeg",
        "1.5.7",
        Remedy.STATISTIC,
        "the scores, from which the standard errors come, took ego's degree for alter's",
    ),
    Change(
        "avXAlt avXInAlt",
        "1.5.7",
        Remedy.NONE,
        "an ego without alters got the attribute's mean and not 0, which matters only if the "
        "attribute is not centred",
        since="1.1-285",
    ),
    Change(
        "avXInAlt totXInAlt",
        "1.5.7",
        Remedy.NONE,
        "the effect also acted on an ego who sends no tie",
    ),
    Change(
        "outPop outPopSqrt outPop.c inAct inActSqrt inAct.c",
        "1.6.1",
        Remedy.TRANSLATED,
        "the statistic took the degrees at the end of the period whatever p was, which is today's "
        "`p=1`",
        when=_takes_another_wave,
        parameter=lambda p: 1,
        default_moved=_degrees_at_start,
    ),
)

MARKER = "<!-- The rest is written by: python -m siena_like.effects.rsiena_changes PAGE -->"


def page(text: str) -> str:
    """The page `text`, with the table of changes after its marker."""
    rows = [("Effects", "Versions", "What differed", "A saved fit"), ("---",) * 4]
    for change in reversed(CHANGES):
        names = ", ".join(f"`{name}`" for name in change.effects.split())
        rows.append((names, change.versions, change.what, change.remedy.value))
    lines = [text.partition(MARKER)[0] + MARKER, "", *(f"| {' | '.join(row)} |" for row in rows)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    from siena_like.files import write_files

    _path = Path(sys.argv[1])
    write_files({_path: page(_path.read_text(encoding="utf-8"))})
