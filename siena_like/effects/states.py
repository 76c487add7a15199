"""The state-dependent covariates of the tie from a sender s to a receiver r.

Each is declared by the ties that it looks at. The engines derive from that both its value and
the dyads whose value an event can change.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal

from siena_like.effects.registry import register

Leg = Literal["out", "in"] | None


@dataclass(frozen=True)
class StateCovariate:
    """A covariate of the tie-transition models.

    measure: "reverse" is 1 if the reverse tie is in the state. "count" counts the actors h whose
        tie with s (`sender_leg`) and whose tie with r (`receiver_leg`) are both in the state; a leg
        is "out" (to h), "in" (from h) or None (any). "time" and "elapsed" are clocks.
    """

    name: str
    label: str
    definition: str
    measure: Literal["reverse", "count", "time", "elapsed", "period"]
    sender_leg: Leg = None
    receiver_leg: Leg = None
    aliases: tuple[str, ...] = ()

    kinds: ClassVar[tuple[str, ...]] = ("states",)

    @property
    def is_clock(self) -> bool:
        return self.measure in ("time", "elapsed")

    @property
    def is_triadic(self) -> bool:
        return bool(self.sender_leg and self.receiver_leg)

    def suits(self, kind: str) -> bool:
        """Whether it is defined for a directed, undirected or two-mode network."""
        if self.measure in ("reverse", "elapsed"):
            return kind == "directed"
        return kind != "two-mode" or (self.sender_leg, self.receiver_leg) in _ACROSS_MODES


# Not in the registry: like fix(...), period(...) is part of the language of every estimator.
PERIOD = StateCovariate("period", "period", "A time dummy, centred over the periods", "period")
_ACROSS_MODES = (("out", None), (None, "in"), (None, None))


def _count(name: str, label: str, what: str, sender_leg: Leg, receiver_leg: Leg) -> StateCovariate:
    return StateCovariate(
        name, label, f"The number of {what} in the state", "count", sender_leg, receiver_leg
    )


for _covariate in (
    StateCovariate("recip", "reciprocity", "1 if the reverse tie r->s is in the state", "reverse"),
    _count("senderDeg", "sender's outdegree", "the sender's outgoing ties", "out", None),
    _count("senderInDeg", "sender's indegree", "the sender's incoming ties", "in", None),
    _count("receiverDeg", "receiver's indegree", "the receiver's incoming ties", None, "in"),
    _count("receiverOutDeg", "receiver's outdegree", "the receiver's outgoing ties", None, "out"),
    _count("transitive", "transitive closure", "actors h with s->h and h->r", "out", "in"),
    _count("cyclic", "cyclic closure", "actors h with r->h and h->s", "in", "out"),
    _count("sendBalance", "sending balance", "actors h with s->h and r->h", "out", "out"),
    _count("receiveBalance", "receiving balance", "actors h with h->s and h->r", "in", "in"),
    StateCovariate(
        "recipTime",
        "time since the reverse tie changed",
        "The time since the reverse tie last changed, or since the start",
        "elapsed",
    ),
    StateCovariate(
        "time", "time", "The time itself; in a panel, that of the period's start", "time"
    ),
):
    register(_covariate)
