"""Small simulated panels, and for every effect the terms on which it is compared with RSiena."""

import itertools
import re
from functools import cache

import numpy as np

from siena_like.data import Attribute, Dyadic, Network, Panel
from siena_like.effects import registry
from siena_like.effects.declaration import ALL_ROLES, Argument, Effect

ACTORS, COLUMNS, WAVES = 14, 9, 3
VARIANTS = ("complete", "gaps")
SIMULATED_VARIANT = "gaps"
DEPENDENT = {"directed": "directed", "undirected": "undirected", "two-mode": "twomode"}
OF_COLUMNS = ("twomode", "twomode2", "access")
VARIABLES = {**DEPENDENT, "behaviour": "conduct"}

INTERACTIONS = {
    "directed": [
        "egoX(score):recip",
        "egoX(score):transTrip",
        "egoX(score):outAct",
        "egoX(score):outTrunc(p=2)",
        "egoX(score):gwdspFF",
        "egoX(score):egoX(group)",
        "sameX(group):gwespFF",
        "recip:inPop",
        "inAct:simX(score)",
        "inAct:transTies",
        "crprod(directed2):X(closeness)",
        "egoX(score):altX(group):recip",
        "egoX(score):egoSqX(group):cycle3",
        "egoX(score):avDeg",
        "inActX(score):recip",
        "outAct_ego:transTrip",
        "avGroupEgoX(score):outTrunc(p=2)",
    ],
    "undirected": ["egoX(score):transTriads", "egoX(score):density", "sameX(group):gwesp"],
    "two-mode": ["egoX(score):altX(size)", "egoX(score):cycle4", "inPop:altX(size)"],
    "behaviour": [
        "avAlt(directed):effFrom(score)",
        "avSim(directed):effFrom(group)",
        "totSim(undirected):outdeg(directed)",
        "effFrom(score):effFrom(group)",
        "avAlt(directed):indeg(directed):effFrom(score)",
    ],
}
NEED_ISOLATES = {"degNegDiffX(score)", "isolateNet", "antiIso", "isolatePop", "outIso"}
IN_ROLES = {
    "directed": ["recip", "transTrip", "outAct", "simX(score)", "egoX(score):recip", "avDeg"],
    "undirected": ["transTriads", "degPlus", "sameXCycle4(group)"],
    "two-mode": ["cycle4", "altX(size)", "sameInXCycle4(size)"],
    "behaviour": ["linear", "quad", "avSim(directed)", "avAlt(directed):effFrom(score)"],
}


def _ties(random: np.random.RandomState, kind: str, gaps: bool) -> np.ndarray:
    shape = (ACTORS, COLUMNS if kind == "two-mode" else ACTORS)
    # Unequal chances give isolates as well as dense triads.
    chance = np.outer(*(random.permutation(np.linspace(0.1, 0.9, size)) for size in shape))
    waves = [random.rand(*shape) < chance]
    for _ in range(WAVES - 1):
        returned = waves[-1].T if kind == "directed" else 0
        fresh = random.rand(*shape) < 0.8 * chance + 0.4 * returned
        waves.append(np.where(random.rand(*shape) < 0.45, fresh, waves[-1]))
    ties = np.array(waves, dtype=float)
    draw = random.rand(*ties.shape)
    if gaps:
        ties[draw < 0.05] = np.nan
        ties[draw > 0.96] += 10
        ties[1, 3] = np.nan
    if kind == "undirected":
        ties = np.triu(ties, 1) + np.triu(ties, 1).transpose(0, 2, 1)
    if kind != "two-mode":
        ties[:, range(ACTORS), range(ACTORS)] = 0
    return ties


@cache
def panel(variant: str) -> Panel:
    """The "complete" panel, or the same with "gaps": missing values and structural ones."""
    random = np.random.RandomState(4)  # its stream is frozen, unlike a Generator's
    gaps = variant == "gaps"

    def holed(values: np.ndarray, share: float = 0.12) -> np.ndarray:
        return np.where((random.rand(*values.shape) < share) & gaps, np.nan, values)

    def walk() -> np.ndarray:
        steps = random.randint(-1, 2, (ACTORS, WAVES)) + random.randint(0, 2, (ACTORS, WAVES))
        return holed(np.clip(random.randint(0, 4, (ACTORS, 1)) + steps, 0, 4))

    def sparse_values(*shape: int) -> np.ndarray:
        return holed(random.randint(1, 4, shape) * (random.rand(*shape) < 0.3), 0.05)

    networks = {
        name + suffix: Network(_ties(random, kind, gaps), kind=kind)
        for kind, name in DEPENDENT.items()
        for suffix in ("", "2")
    }
    attributes = {
        "conduct": walk(),
        "habit": walk(),
        "score": holed(random.randint(0, 9, (ACTORS, WAVES - 1)) / 2),
        "group": Attribute(holed(random.randint(0, 3, ACTORS)), centered=False),
        "size": Attribute(holed(random.randint(1, 6, COLUMNS), 0.25), node_set="twomode"),
    }
    dyadic = {
        "closeness": sparse_values(ACTORS, ACTORS),
        "contact": list(sparse_values(WAVES - 1, ACTORS, ACTORS)),
        "access": Dyadic(sparse_values(ACTORS, COLUMNS), node_set="twomode"),
    }
    # For the effects that need codes, weights that are not negative, or pairs of columns.
    random = np.random.RandomState(5)
    attributes |= {
        "grade": Attribute(holed(random.randint(0, 3, (ACTORS, WAVES - 1))), centered=False),
        "sort": Attribute(holed(random.randint(0, 3, COLUMNS)), node_set="twomode", centered=False),
    }
    dyadic |= {
        "strength": Dyadic(holed(random.randint(0, 4, (ACTORS, ACTORS)), 0.05), centered=False),
        "linked": Dyadic(sparse_values(COLUMNS, COLUMNS), among_columns=True),
        "overlap": Dyadic(list(sparse_values(WAVES - 1, COLUMNS, COLUMNS)), among_columns=True),
    }
    return Panel(networks, attributes, dyadic)


def effects(kind: str | None = None) -> list[Effect]:
    """The built-in effects of ministeps. record_models.py has those on a continuous behaviour."""
    found = (d for d in registry.declarations(kind) if isinstance(d, Effect) and d.rsiena)
    return [effect for effect in found if effect.family != "continuous"]


def _names_for(argument: Argument, effect: Effect, kind: str, is_first: bool) -> list[str]:
    """The first is the usual one. `habit` is a second dependent behaviour."""
    of_columns = argument.nodes == "receivers" and kind == "two-mode"
    if argument.kind == "dyadic" and argument.nodes == "network receivers":
        return ["strength", "closeness", "contact", "access"]
    if argument.kind == "dyadic" and of_columns:
        return ["overlap", "linked"]
    if argument.kind == "dyadic":
        return ["access"] if kind == "two-mode" else ["closeness", "contact"]
    if argument.kind == "network":
        same_nodes = [k for k in argument.kinds if (k == "two-mode") == (kind == "two-mode")]
        kinds = same_nodes if argument.nodes == "same" else argument.kinds
        itself = [DEPENDENT[kind]] if kind in argument.itself else []
        return [DEPENDENT[k] + "2" * (k == kind) for k in kinds] + itself
    if argument.rule and argument.rule(np.array([0.5]), 1):  # it takes codes
        return ["sort" if of_columns else "group" if is_first else "grade"]
    if effect.family == "gmm":  # which takes no attribute that changes, unless it is modelled
        return ["habit", "group"]
    if of_columns:
        return ["sort"] * bool(argument.rule) + ["size"]
    if effect.name in ("avGroupEgoX", "totGroupEgoX"):  # RSiena takes no constant
        return ["score", "grade", "habit"]
    names = ["group", "score"] if argument.categories or argument.rule else ["score", "group"]
    return names + ["habit"] * (effect.name not in ("infectCovar", "susceptAvCovar"))


def _argument_choices(effect: Effect, kind: str) -> list[tuple[str, ...]]:
    choices = [_names_for(own, effect, kind, k == 0) for k, own in enumerate(effect.arguments)]
    found = list(itertools.product(*choices))
    if kind == "behaviour":  # two networks must differ
        found = [(*own[:-1], own[-1] + "2" * (own[:1] == own[1:])) if own else () for own in found]
        found += [("conduct",)] * (effect.name == "RateX")
    if any(argument.itself for argument in effect.arguments):  # both have the same receivers
        found = [own for own in found if len({name in OF_COLUMNS for name in own}) == 1]
    elif any(argument.nodes == "network receivers" for argument in effect.arguments):
        found = [pair for pair in found if pair[1] != "twomode"] + [("size", "twomode")]
    return found


def other_parameters(effect: Effect) -> list[int]:
    if effect.parameter is None:
        return []
    allowed = effect.parameter_rule[0] if effect.parameter_rule else lambda p: True
    tried = (150, 0) if effect.parameter == 69 else (2, -1, 3, 1, 4, 0, 6)
    if effect.name in ("sharedToU", "avAltU.2M.tie"):
        return [5, 3, 2, 4, 6]
    return [p for p in tried if allowed(p) and p != effect.parameter][:3]


def _call(effect: Effect, arguments: tuple[str, ...], parameter: int | None = None) -> str:
    inside = [*arguments, *([] if parameter is None else [f"p={parameter}"])]
    return f"{effect.name}({', '.join(inside)})" if inside else effect.name


def in_role(term: str, role: str) -> str:
    return term if role in ("eval", "rate") else f"{role}({term})"


def simulated_terms(effect: Effect, kind: str) -> list[str]:
    """The effect with its usual arguments, at its default and at other internal parameters."""
    if effect.family == "gmm":  # no parameter: see `model_of_extras`
        return []
    usual = _argument_choices(effect, kind)[0]
    others = other_parameters(effect)[: 1 if kind != effect.kinds[0] else 2]
    return [_call(effect, usual, p) for p in (None, *others)]


def observed_terms(effect: Effect, kind: str, roles: tuple[str, ...] = ()) -> list[str]:
    """The effect in every role, with every kind of argument, and at other internal parameters."""
    choices = _argument_choices(effect, kind)
    calls = [_call(effect, arguments) for arguments in choices]
    calls += [_call(effect, choices[0], p) for p in other_parameters(effect)]
    return [in_role(call, role) for call in calls for role in roles or effect.roles]


def observed_interactions(kind: str) -> list[str]:
    return [in_role(term, role) for term in INTERACTIONS[kind] for role in ALL_ROLES]


def simulated_interactions(kind: str) -> list[str]:
    """The interactions, and some terms in the roles of creation and endowment."""
    return INTERACTIONS[kind] + [in_role(t, role) for t in IN_ROLES[kind] for role in ALL_ROLES[1:]]


def all_observed_terms(kind: str) -> list[str]:
    terms = [term for effect in effects(kind) for term in observed_terms(effect, kind)]
    return terms + observed_interactions(kind)


def all_simulated_terms(kind: str) -> list[str]:
    terms = [term for effect in effects(kind) for term in simulated_terms(effect, kind)]
    return terms + simulated_interactions(kind)


def simulation_values(kind: str, values: dict[str, float]) -> dict[tuple[str, str], float]:
    """The given parameters, with the rates and the intercept of all simulated models."""
    density, rate = (-3.0, 8.0) if NEED_ISOLATES & set(values) else (-0.5, 4.0)
    intercept = {"linear": 0.0} if kind == "behaviour" else {"density": density}
    rates = {f"rate[{period}]": rate for period in range(1, WAVES)}
    return {(VARIABLES[kind], term): x for term, x in (intercept | rates | values).items()}


def formulas(kind: str, terms: list[str]) -> list[str]:
    found = [f"{VARIABLES[kind]} ~ {' + '.join(terms)}"]
    if "gmm(" in found[0]:  # these need all that they read to be simulated
        named = dict.fromkeys(re.findall(r"\b(?:directed|undirected|twomode)2?\b", found[0]))
        found += [f"{name} ~ density" for name in named if name != VARIABLES[kind]]
    return found + ["habit ~ linear"] * ("habit" in found[0])


def model_of_extras(kind: str) -> tuple[list[str], list[str], dict[tuple[str, str], float]]:
    """All gmm statistics of a kind, the formulas that hold them, and values to simulate at."""
    terms = [t for e in effects(kind) if e.family == "gmm" for t in observed_terms(e, kind)]
    texts, values = formulas(kind, terms), {}
    for name in (text.split()[0] for text in texts):
        values[name, "linear" if name in ("conduct", "habit") else "density"] = -0.4
        values |= {(name, f"rate[{period}]"): 2.0 for period in range(1, WAVES)}
    return terms, texts, values
