"""Three models of the size of published ones, on public data, for speed.py."""

from pathlib import Path

import numpy as np

import siena_like as sl
from siena_like.io.cases import Case

STRUCTURE = "recip + gwespFF + inPop + outAct + outPop"


def selection(behaviour: str) -> str:
    return f"egoX({behaviour}) + altX({behaviour}) + simX({behaviour})"


def glasgow_substances(data: Path) -> tuple[sl.Panel, list[str]]:
    # With outPop and gwespFF:recip as well, RSiena's default run diverges.
    return sl.datasets.load("glasgow"), [
        "friendship ~ recip + gwespFF + inPop + outAct + egoX(gender) + altX(gender)"
        f" + sameX(gender) + {selection('alcohol')} + {selection('tobacco')}",
        "alcohol ~ quad + avSim(friendship) + effFrom(gender) + effFrom(tobacco)",
    ]


def knecht_delinquency(data: Path) -> tuple[sl.Panel, list[str]]:
    return sl.datasets.load("knecht"), [
        f"friendship ~ {STRUCTURE} + egoX(sex) + altX(sex) + sameX(sex) + X(primary)"
        f" + {selection('delinquency')}",
        "delinquency ~ quad + totSim(friendship) + effFrom(sex)",
    ]


def mba_three_waves(data: Path) -> tuple[sl.Panel, list[str]]:
    objects = sl.read_r(data / "mba" / "MBAdata.RData")
    others = 1 - np.eye(len(objects["covariates"]))  # a few students name themselves
    networks = {
        name: [objects[f"{name}.net{wave}"].to_numpy() * others for wave in (1, 2, 3)]
        for name in ("friendship", "advice")
    }
    attributes = {name: objects["covariates"][name].to_numpy() for name in ("sex", "nat", "GPA")}
    shared = f"{STRUCTURE} + sameX(sex) + sameX(nat)"
    return sl.Panel(networks, attributes), [
        f"friendship ~ {shared} + crprod(advice) + crprodRecip(advice)",
        f"advice ~ {shared} + altX(GPA) + egoX(GPA) + crprod(friendship) + crprodRecip(friendship)",
    ]


PUBLISHED = {f.__name__: f for f in (glasgow_substances, knecht_delinquency, mba_three_waves)}


def published_case(name: str, data: Path) -> Case:
    panel, formulas = PUBLISHED[name](data)
    return Case(name, "", [panel], formulas, {}, {})
