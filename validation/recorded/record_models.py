"""Record RSiena's observed and simulated statistics for whole models. Needs R with RSiena.

python validation/recorded/record_models.py          adds what the records lack
python validation/recorded/record_models.py --all    records everything again

These are the models with a continuous behaviour, those that differ by an option, and those in
which the columns of a two-mode network change.
"""

import argparse
import json
import runpy
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from siena_like.bridge.jobs import MomentsJob, rsiena_moments
from siena_like.data import Attribute, Dyadic, Network, Panel

PATH = Path(__file__).with_name("models.json")
SIMULATIONS = 2000
effect_panel = runpy.run_path(str(PATH.with_name("effect_cases.py")))["panel"]


def clubs_panel(variant: str) -> Panel:
    """Pupils in clubs, with networks and behaviour of both. Words of `variant` choose the rest."""
    random, n = np.random.RandomState(8), 24
    m = 24 if "square" in variant else 30 if "many" in variant else 14

    def ties(rows: int, columns: int, symmetric: bool = False) -> np.ndarray:
        found = [random.rand(rows, columns) < 0.2]
        for _ in range(2):
            found.append(found[-1] ^ (random.rand(rows, columns) < 0.05 + 0.25 * found[-1]))
        waves = np.where(random.rand(3, rows, columns) < 0.03, np.nan, found)
        return np.triu(waves, 1) + np.triu(waves, 1).swapaxes(1, 2) if symmetric else waves

    def levels(size: int) -> np.ndarray:
        found = (random.randint(1, 5, (size, 1)) + random.randint(-1, 2, (size, 3))).clip(1, 4)
        return np.where(random.rand(size, 3) < 0.06, np.nan, found)

    member, friends, allies, league = ties(n, m), ties(n, n), ties(m, m), ties(m, m, True)
    friends[:, range(n), range(n)] = allies[:, range(m), range(m)] = 0
    presence = spells = None
    if "opening" in variant:
        spells = [(1.6, 3), (2.7, 3), (1, 1.7), (1, 2.8), (1, 2), (1, 1.4, 2.5, 3)]
        spells += [(1, 3)] * (m - 6)
        member[:2, :, 1] = allies[:2, 1, 2:] = np.nan
    if "joining" in variant:
        presence = [(1, 3)] * (n - 4) + [(1.3, 3), (2.9, 3), (1, 1.6), (1, 2.5)]
        member[1:, n - 2] = member[2, n - 1] = np.nan
    if "roster" in variant:
        presence = np.ones((n, 3), bool)
        presence[0, 0] = presence[7, 2] = False
        allies = np.nan_to_num(allies)  # RSiena gets each period by itself, and fills in otherwise
    if "structural" in variant:
        member[:, 8:14, 4:] = member[:, 8:14, 0] = member[:, 8:14, 3] = 10
    size = 2 + random.randn(m, 1) + 0.7 * random.randn(m, 3).cumsum(1)
    of_clubs = {"prestige": levels(m), "fee": random.randint(0, 4, m)}
    attributes = {name: Attribute(x, node_set="member") for name, x in of_clubs.items()}
    attributes["level"] = Attribute(size, node_set="member", continuous=True)
    attributes["effort"] = Attribute(levels(n), node_set="actors")
    return Panel(
        {"friends": friends, "member": Network(member, "two-mode")},
        attributes,
        {"near": Dyadic(random.rand(m, m), node_set="member", among_columns=True)},
        presence,
        composition_option=3 if "unseen" in variant else 1,
        column_networks={"member": {"allies": allies, "league": Network(league, "undirected")}},
        column_presence=spells and {"member": spells},
    )


@cache
def panel(variant: str) -> Panel:
    """The panel of the effects, with the continuous `level`. Actor 5 has no value in "gaps"."""
    if variant.startswith("clubs"):
        return clubs_panel(variant)
    base = effect_panel("gaps" if variant in ("gaps", "imputed") else "complete")
    random = np.random.RandomState(5)
    level = 2 + random.randn(base.n_actors, 1) + 0.7 * random.randn(base.n_actors, 3).cumsum(1)
    imputation = level + 1 if variant == "imputed" else None
    if variant in ("gaps", "imputed"):
        level[random.rand(*level.shape) < 0.12] = level[5] = np.nan
    level -= 9 * (variant == "negative")
    presence = None
    if variant == "joiners":
        presence = [(1.3, 3), (2.2, 3), (1, 1.6), (1, 2.5), (1, 2)] + [(1, 3)] * (base.n_actors - 5)
    own = {"level": Attribute(level, continuous=True, imputation=imputation)}
    return Panel(dict(base.networks), {**base.attributes, **own}, dict(base.dyadic), presence)


@dataclass(frozen=True)
class Model:
    """`terms` has the value of each term, by dependent variable."""

    terms: dict[str, dict[str, float]]
    variant: str = "gaps"
    options: dict = field(default_factory=dict)

    @property
    def formulas(self) -> list[str]:
        return [f"{name} ~ {' + '.join(terms)}" for name, terms in self.terms.items()]

    @property
    def values(self) -> dict[tuple[str, str], float]:
        found = {(name, term): x for name, own in self.terms.items() for term, x in own.items()}
        for name in self.terms:
            label, rates = ("scale", (0.6, 1.1)) if name == "level" else ("rate", (3.0, 4.0))
            found |= {(name, f"{label}[{k}]"): x for k, x in enumerate(rates, 1)}
        return found


DIRECTED = {"directed": {"density": -1.0, "recip": 1.0}}
UNDIRECTED = {"undirected": {"density": -0.6}}
DRIFT = {"intercept": 1.5, "feedback": -0.7}
SELECTION = {"directed": DIRECTED["directed"] | {"simX(level)": 2.5, "altX(level)": 0.4}}
INFLUENCE = {"level": DRIFT | {"avAlt(directed)": 0.9, "outdeg(directed)": -0.15}}


def inputs(network: str, **values: float) -> dict[str, dict[str, float]]:
    return {"level": DRIFT | {f"{name}({network})": x for name, x in values.items()}}


CONTINUOUS = {
    "alters": Model(DIRECTED | inputs("directed", avAlt=0.8, maxAlt=-0.6, minAlt=0.5)),
    "degrees": Model(DIRECTED | inputs("directed", indeg=0.2, outdegSqrt=-0.5, isolateOut=5.0)),
    "roots": Model(DIRECTED | inputs("directed", indegSqrt=0.5, outdeg=-0.2, outInBalance=1.0)),
    "reciprocity": Model(DIRECTED | inputs("directed", recipDeg=0.6, nonrecipDeg=-0.5)),
    "undirected": Model(
        {"undirected": UNDIRECTED["undirected"] | {"simX(level)": 2.0}}
        | inputs("undirected", avAlt=0.8, maxAlt=-0.6, minAlt=0.5, indeg=0.2, outdegSqrt=-0.5)
    ),
    "undirected pairs": Model(
        {"undirected": UNDIRECTED["undirected"] | {"egoX(level)": 0.5}}
        | inputs("undirected", indegSqrt=0.6, outdeg=-0.2, isolateOut=1.5, recipDeg=-0.4),
        options={"model_type": 3},
    ),
    "two-mode": Model(
        {"twomode": {"density": -1.0, "egoX(level)": 0.6}}
        | inputs("twomode", outdeg=0.3, outdegSqrt=-0.8, isolateOut=1.0)
    ),
    "covariates": Model(
        DIRECTED
        | {"conduct": {"linear": 0.5}}
        | {
            "level": DRIFT
            | {"effFrom(score)": 0.4, "effFrom(group)": -0.5, "effFrom(conduct)": 0.5}
        }
    ),
    "interactions": Model(
        DIRECTED
        | {
            "level": DRIFT
            | {
                "avAlt(directed):effFrom(score)": 1.4,
                "maxAlt(directed):outdeg(directed)": -0.15,
                "indeg(directed):effFrom(group):effFrom(score)": 0.1,
            }
        }
    ),
    "time dummies": Model(
        DIRECTED
        | {"level": DRIFT | {"intercept:period(2)": 0.8, "indeg(directed):period(2)": -0.3}}
    ),
    "noise": Model(DIRECTED | {"level": {"intercept": -0.5, "feedback": 0.2, "wiener": 1.6}}),
    "selection": Model(
        {
            "directed": DIRECTED["directed"]
            | {"egoX(level)": 0.4, "altSqX(level)": -0.2, "diffSqX(level)": -0.2}
            | {"egoXaltX(level)": 0.5, "simRecipX(level)": 4.0, "endow(absDiffX(level))": 0.5},
            "level": DRIFT,
        }
    ),
    "held network": Model(inputs("directed", avAlt=0.8, outdeg=-0.2)),
} | {
    variant: Model(SELECTION | INFLUENCE, variant)
    for variant in ("complete", "gaps", "imputed", "negative", "joiners")
}
CLOSING = {"directed": {"density": -1.2, "recip": 1.5, "transTrip": 0.2}}
MULTIPLEX = {
    "directed": DIRECTED["directed"] | {"crprod(directed2)": 1.0, "from(twomode)": 0.2},
    "directed2": {"density": -1.0, "crprodRecip(directed)": 0.8, "endow(crprod(directed))": 0.5},
    "twomode": {"density": -1.0, "to(directed)": 0.2},
}
OPTIONS = {f"type {k}": Model(CLOSING, options={"model_type": k}) for k in range(7, 11)} | {
    "type 9, undirected": Model(UNDIRECTED, options={"model_type": 9}),
    "type 10, joiners": Model(CLOSING, "joiners", {"model_type": 10}),
    "type 11": Model(MULTIPLEX, options={"model_type": 11}),
    "type 11, for one": Model(MULTIPLEX, "complete", {"model_type": {"directed": 11}}),
    "offset": Model(
        {"undirected": {"density": -0.8, "transTriads": 0.4}},
        options={"model_type": 3, "offset": 1.5},
    ),
}
MEMBER = {"member": {"density": -1.0, "cycle4": 0.05, "inPop": 0.05}}
ALLIES = {"allies": {"density": -1.2, "recip": 1.0, "transTrip": 0.2, "X(near)": 0.8}}
PRESTIGE = {"prestige": {"linear": 0.8, "quad": -0.2, "effFrom(fee)": 0.5}}
PUPILS_AND_CLUBS = {
    "friends": {"density": -1.3, "recip": 1.0, "from(member)": 0.3, "simX(effort)": 1.0},
    "member": MEMBER["member"] | {"altX(prestige)": 0.6, "egoX(effort)": 0.4, "to(friends)": 0.1},
    "allies": ALLIES["allies"] | {"simX(prestige)": 1.5, "outRate": 0.05},
    "prestige": PRESTIGE["prestige"] | {"avAlt(allies)": 0.8, "RateX(fee)": 0.3},
    "effort": {"linear": -0.3, "outdeg(member)": 0.1},
}
COLUMNS = {
    variant: Model(terms, variant)
    for variant, terms in {
        "clubs opening": MEMBER,
        "clubs opening, joining, structural": MEMBER,
        "clubs": PUPILS_AND_CLUBS,
        "clubs, square": PUPILS_AND_CLUBS,
        "clubs, many, opening, joining": PUPILS_AND_CLUBS,
        "clubs opening, unseen": MEMBER | ALLIES,
        "clubs opening, square, roster": MEMBER | ALLIES,
    }.items()
} | {
    "clubs alone": Model(ALLIES | PRESTIGE, "clubs"),
    "clubs, effects of a behaviour": Model(
        PRESTIGE
        | {
            "member": {"density": -1.0, "altSqX(prestige)": -0.3, "outActX(prestige)": 0.05}
            | {"endow(altX(prestige))": 0.8, "altX(prestige):egoX(effort)": 0.4}
        },
        "clubs",
    ),
    "clubs, undirected and time dummies": Model(
        MEMBER
        | {"league": {"density": -0.8, "crprod(allies)": 0.6}}
        | {"allies": {"density": -1.0, "density:period(2)": 0.5}}
        | {"prestige": {"linear": 0.5, "linear:period(2)": -0.8, "RateX(fee):period(2)": 0.4}},
        "clubs",
        {"model_type": {"league": 3}},
    ),
    "clubs, continuous": Model(
        {"member": MEMBER["member"] | {"altX(level)": 0.5}}
        | ALLIES
        | {"level": DRIFT | {"avAlt(allies)": 0.6}},
        "clubs opening",
    ),
}
MODELS = CONTINUOUS | OPTIONS | COLUMNS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--all", action="store_true", help="discard the present records")
    records = {} if parser.parse_args().all or not PATH.exists() else json.loads(PATH.read_text())
    lacking = {name: model for name, model in MODELS.items() if name not in records}
    jobs = [
        MomentsJob(m.formulas, panel(m.variant), m.options, m.values, SIMULATIONS, number + 1)
        for number, m in enumerate(lacking.values())
    ]
    for name, answer in zip(lacking, rsiena_moments(jobs), strict=True):
        if answer.error:
            print(f"RSiena failed on {name}: {answer.error}")
            continue
        parts = {"observed": answer.targets, "mean": answer.statistics.mean(axis=0)}
        parts["sd"] = answer.statistics.std(axis=0, ddof=1)
        records[name] = {"keys": answer.keys, "n": SIMULATIONS}
        records[name] |= {key: (part.round(7) + 0.0).tolist() for key, part in parts.items()}
    lines = [
        f"{json.dumps(name)}: {json.dumps(records[name])}" for name in MODELS if name in records
    ]
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
