"""The extra statistics of the generalised method of moments. They have no parameter.

Their arguments are bound to the end of the period, not to its start. `t.w2` is the dependent
network with its missing dyads, which `t.x` lacks.
"""

from dataclasses import replace
from typing import Any

from siena_like.effects import registry
from siena_like.effects.behaviour.alters import WHOLE_NUMBER, option
from siena_like.effects.behaviour.similarity import average_similarity
from siena_like.effects.declaration import (
    BEHAVIOUR,
    DIRECTED,
    DIRECTED_NETWORK,
    NETWORKS,
    ONE_MODE,
    Argument,
    Depends,
    Effect,
    Kernel,
)
from siena_like.effects.kernel import Term, has_tie, out_ties
from siena_like.effects.network.paths import add_two_steps, look_up_counts
from siena_like.effects.network.tables import variant

GMM: dict[str, Any] = {"family": "gmm", "roles": ("gmm",), "interaction": "", "aliases": ()}


def of_two_waves(name: str, label: str, definition: str, kernel: Kernel, which: int) -> None:
    details = {**GMM, "label": label, "table": variant(which), "depends": Depends.ANYTHING}
    registry.register(
        Effect(name, definition=definition, kernel=kernel, kinds=DIRECTED, rsiena=name, **details)
    )


def mutual_from(t: Term, i: int, j: int, tie: int) -> float:
    at_start = int(has_tie(t.x_start, i, j)) + has_tie(t.x_start, j, i)
    return has_tie(t.x, j, i) and at_start == option(t, 0)


for _ties, (_name, _label, _words) in enumerate(
    (
        ("newrecip", "new reciprocity", "no tie"),
        ("realrecip", "real reciprocity", "one tie"),
        ("persistrecip", "persistent reciprocity", "both ties"),
    )
):
    _definition = f"The ties i↔j at the end, in dyads that had {_words} at the start."
    of_two_waves(_name, _label, _definition, mutual_from, _ties)


def closed_by_new_tie(t: Term, i: int, j: int, tie: int) -> float:
    count = 0
    if not has_tie(t.x_start, i, j):
        for h in out_ties(t.x_start, i):
            a, b = (j, int(h)) if option(t, 0) else (int(h), j)
            count += has_tie(t.x, i, h) and has_tie(t.x, a, b) and has_tie(t.x_start, a, b)
    return count


for _agree, (_name, _label, _words) in enumerate(
    (("realtrans", "real transitivity", "i→h→j"), ("agreetrans", "transitive agreement", "i→h←j"))
):
    _definition = f"For each new tie i→j, the number of h with {_words} at both ends of the period."
    of_two_waves(_name, _label, _definition, closed_by_new_tie, _agree)


def at_the_end(name: str, kinds: tuple[str, ...], **details: Any) -> None:
    """Declare the statistic of the effect that has this name without its suffix."""
    base = registry.lookup(name.removesuffix("_gmm"), kinds[0])[0]
    what = "attribute" if base.arguments[0].kind == "attribute" else "network argument"
    definition = f"The statistic of {base.name}, with the {what} at the end of the period."
    label = f"{base.label} at the end"
    usual = {"name": name, "rsiena": name, "kinds": kinds, "label": label, "endowment": None}
    registry.register(replace(base, **GMM | usual | {"definition": definition} | details))


def follow_at_the_end(t: Term, i: int) -> None:
    add_two_steps(t, t.w.outgoing, t.w2.outgoing, i)
    look_up_counts(t)


def similarity_at_the_end(t: Term, i: int) -> float:
    has_alters = False
    for j in out_ties(t.w, i):
        has_alters |= not t.z.skip[j]
    return average_similarity(t, i) + t.z.similarity_mean * (has_alters and t.p >= 2)


at_the_end("egoX_gmm", ONE_MODE)
at_the_end("simX_gmm", ONE_MODE)
at_the_end("crprod_gmm", NETWORKS)
at_the_end("from_gmm", ONE_MODE)
at_the_end("to_gmm", NETWORKS, kernel=follow_at_the_end)

_OF_ALTERS: dict[str, tuple[Argument, ...]] = {"arguments": (DIRECTED_NETWORK,)}
at_the_end("avAlt_gmm", BEHAVIOUR, **_OF_ALTERS)
at_the_end("totAlt_gmm", BEHAVIOUR, **_OF_ALTERS)
at_the_end("maxAlt_gmm", BEHAVIOUR, **_OF_ALTERS)
at_the_end("minAlt_gmm", BEHAVIOUR, **_OF_ALTERS)
at_the_end(
    "avSim_gmm",
    BEHAVIOUR,
    definition="The statistic of avSim, with the network argument at the end of the period. For a "
    "p of 2 or more it is not centred.",
    actor_statistic=similarity_at_the_end,
    parameter=0,
    parameter_rule=WHOLE_NUMBER,
    **_OF_ALTERS,
)
