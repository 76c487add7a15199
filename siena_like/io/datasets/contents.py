"""The coding of each example data set. A function's arguments are the options of `load`."""

import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.wave import STRUCTURAL_ZERO
from siena_like.io.datasets.files import bundled, fetch


@dataclass
class Contents:
    """A data set before its waves are chosen. `networks` holds the arguments of Network."""

    networks: dict[str, dict[str, Any]]
    attributes: dict[str, Any]
    dyadic: dict[str, Any] = field(default_factory=dict)
    presence: np.ndarray | None = None  # actors x waves
    times: list[int] | None = None
    note: str = ""


def classroom(states: bool = False) -> Contents:
    """Simulated data: 30 pupils at 3 waves, from a known actor-oriented model."""
    table = functools.partial(_bundled_table, "classroom")
    waves = [table(f"friendship_{wave}") for wave in (1, 2, 3)]
    coding = {"states": [0, 1, 2]} if states else {"ties": [1, 2]}
    pupils = table("pupils")
    return Contents(
        {"friendship": {"waves": waves, **coding}},
        {"gender": pupils["gender"], "age": pupils["age"], "drinking": table("drinking")},
        {"neighbours": table("neighbours")},
        note="States: 0 none, 1 friend, 2 close friend." if states else "",
    )


def school() -> Contents:
    """Simulated data: 200 pupils at 3 waves, from a known actor-oriented model."""
    table = functools.partial(_bundled_table, "school")
    pupils = table("pupils")
    waves = [
        pd.crosstab(*ties.to_numpy().T).reindex(pupils.index, columns=pupils.index, fill_value=0)
        for _, ties in table("friendship").groupby("wave")
    ]
    return Contents(
        {"friendship": {"waves": waves}},
        {"gender": pupils["gender"], "age": pupils["age"], "drinking": table("drinking")},
    )


def s50() -> Contents:
    """50 girls of the Teenage Friends and Lifestyle Study, as RSiena ships them. Cite Michell &
    West (1996), Health Education Research 11:39-49, and Pearson & West (2003), Connections
    25(2):59-76."""
    objects = _r_objects("s50", "RSiena.rda")
    return Contents(
        {"friendship": {"waves": [np.asarray(objects[f"s50{wave}"]) for wave in (1, 2, 3)]}},
        {"alcohol": np.asarray(objects["s50a"]), "smoke": np.asarray(objects["s50s"])},
    )


def glasgow(states: bool = False, everyone: bool = False, music: bool = False) -> Contents:
    """Teenage Friends and Lifestyle Study, Glasgow. Cite Michell & West (1996), Health Education
    Research 11:39-49; Pearson & West (2003), Connections 25(2):59-76; and Steglich, Snijders &
    Pearson (2010), Sociological Methodology."""
    objects: dict[str, Any] = {}
    for part in ["friendship", "demographic", "substances", "selections"] + ["lifestyle"] * music:
        objects |= _r_objects("glasgow", f"Glasgow-{part}.RData")
    chosen = objects["selection129"]
    ids = chosen.index if everyone else chosen.index[chosen.to_numpy(dtype=bool)]
    stray = np.eye(len(ids), dtype=bool)  # the source has a few self-nominations
    waves = [objects[f"friendship.{wave}"].loc[ids, ids].mask(stray, 0) for wave in (1, 2, 3)]
    # The source has 1 for a best friend and 2 for a friend.
    coding = {"states": {0: 0, 1: 2, 2: 1}} if states else {"ties": [1, 2]}
    networks: dict[str, dict[str, Any]] = {"friendship": {"waves": waves, **coding}}
    if music:
        tastes = [objects[f"music{wave}"].loc[ids] for wave in (1, 2, 3)]
        for taste, wave in zip(tastes, waves, strict=True):
            absent = (wave == STRUCTURAL_ZERO).sum(axis=1) == len(ids) - 1
            taste.loc[absent & ~taste.any(axis=1)] = STRUCTURAL_ZERO
        networks["music"] = {"waves": tastes, "kind": "two-mode"}
    names = {"gender": "sex.F", "tobacco": "tobacco", "cannabis": "cannabis", "alcohol": "alcohol"}
    return Contents(
        networks,
        {ours: objects[theirs].loc[ids] for ours, theirs in names.items()},
        note="States: 0 none, 1 friend, 2 best friend." if states else "",
    )


def vandebunt(states: bool = False) -> Contents:
    """32 university freshmen; times are weeks. Cite van de Bunt, van Duijn & Snijders (1999),
    Computational and Mathematical Organization Theory 5:167-192."""
    waves = [_numbers("vandebunt", f"VRND32T{wave}.DAT") for wave in range(7)]
    # The source has 0 unknown, 1 best friend, 2 friend, 3 friendly, 4 neutral and 5 troubled.
    by_strength = {0: [0, 5], 1: 4, 2: 3, 3: 2, 4: 1}
    coding = {"states": by_strength} if states else {"ties": [1, 2, 3]}
    columns = _numbers("vandebunt", "VARS.DAT").T
    return Contents(
        {"friendship": {"waves": waves, "missing": [6, 9], **coding}},
        dict(zip(["sex", "program", "smoke"], columns, strict=True)),
        times=[0, 3, 6, 9, 15, 21, 27],
        note="States: 0 unknown or troubled, 1 neutral, 2 friendly, 3 friend, 4 best friend."
        if states
        else "A tie is a relation that is at least friendly.",
    )


def knecht(leaver: bool = False) -> Contents:
    """One Dutch school class, 2003-04, from Andrea Knecht's doctoral study. Cite Knecht (2008)."""

    def numbers(part: str) -> np.ndarray:
        return _numbers("knecht", f"klas12b-{part}.dat")

    def answers(part: str) -> np.ndarray:
        values = numbers(part)
        return np.where(values == 0, np.nan, values)

    parts = ["1", "2", "3m", "4m"] if leaver else ["1", "2", "3", "4"]
    columns = answers("demographics").T
    attributes = dict(zip(["sex", "age", "ethnicity", "religion"], columns, strict=True))
    attributes |= {
        "advice": answers("advice"),
        "delinquency": answers("delinquency"),
        "alcohol": np.insert(answers("alcohol"), 0, np.nan, axis=1),  # not asked at wave 1
    }
    spells, waves = numbers("present"), np.arange(1, 5)
    matrices = [numbers(f"net-{part}") for part in parts]
    for matrix in matrices:
        np.fill_diagonal(matrix, 0)  # the source has stray self-nominations
    return Contents(
        {"friendship": {"waves": matrices, "missing": 9}},
        attributes,
        {"primary": numbers("primary")},
        presence=(spells[:, :1] <= waves) & (waves <= spells[:, 1:]) if leaver else None,
    )


def kapferer(instrumental: bool = False) -> Contents:
    """39 workers in a tailor shop in Zambia. Cite Kapferer (1972)."""

    def waves(letter: str) -> list[np.ndarray]:
        return [_numbers("kapferer", f"kapft{letter}{wave}.dat") for wave in (1, 2)]

    networks: dict[str, dict[str, Any]] = {"social": {"waves": waves("s"), "kind": "undirected"}}
    if instrumental:
        networks["instrumental"] = {"waves": waves("i")}
    return Contents(networks, {"status": _numbers("kapferer", "kapfa_stat.dat")})


def _bundled_table(dataset: str, name: str) -> pd.DataFrame:
    return pd.read_csv(bundled("data") / dataset / f"{name}.csv", index_col=0)


def _numbers(dataset: str, name: str) -> np.ndarray:
    return np.loadtxt(fetch(dataset, name))


def _r_objects(dataset: str, name: str) -> dict[str, Any]:
    from siena_like.io.files.r_objects import read_r

    return read_r(fetch(dataset, name))
