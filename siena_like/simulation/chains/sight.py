"""Whose choices a change can alter, so that a proposal weighs no other ministep again.

For a tie from a to b, or the behaviour of a: a, b, those with a tie to either or from either, or
everybody. An effect that is not listed here is taken to let everybody see everything it reads.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from siena_like.effects.declaration import EXOGENOUS, Depends
from siena_like.effects.kernel import Graph, has_tie
from siena_like.model.terms.parts import Equation, Factor
from siena_like.native.compiler import inline
from siena_like.simulation.actors.process import Process

A, B, TO_A, TO_B, FROM_A, FROM_B, EVERYBODY = (1 << k for k in range(7))
_NEIGHBOURS = TO_A | TO_B | FROM_A | FROM_B
SEEN_BY = {
    name: who
    for who, names in {
        A: (
            "outAct_ego outActMore_ego outActSqrtMore_ego outMore_ego divOut_ego outActX outXMore "
            "altXOutAct homXOutAct homXOutAct2 crossXOutAct degAbsDiffX degPosDiffX degNegDiffX "
            "outAct outAct.c outActSqrt outTrunc outTrunc2 outInv outSqInv crprod outdeg "
            "outIsolate avAlt totAlt maxAlt minAlt avSim totSim avXAlt totXAlt avAltEgoX "
            "totAltEgoX avSimEgoX totSimEgoX avAttHigher avAttLower totAttHigher totAttLower"
        ),
        A | B: (
            "inAct_ego reciAct_ego divIn_ego inActX sameXReciAct diffXReciAct crprodInActIntn "
            "recip sameXRecip simRecipX egoXaltXRecip XRecip reciAct inAct inAct.c inActSqrt "
            "isolateNet crprodRecip crprodMutual indeg recipDeg isolate avInAlt totInAlt "
            "avRecAlt totRecAlt avInSim totInSim avSimRecip totSimRecip"
        ),
        A | B | TO_A: "transTrip1 gwespFF gwespRR",
        A | B | TO_B: "transTrip2 gwespFB",
        A | B | FROM_A: "transMedTrip gwespBF between",
        A | B | FROM_B: "cycle3 gwespBB",
        A | B | TO_A | TO_B: (
            "transTrip transRecTrip transRecTrip2 transTies transTriads gwesp transTripX "
            "sameXTransTrip diffXTransTrip homXTransTrip jumpXTransTrip simXTransTrip"
        ),
    }.items()
    for name in names.split()
}


def sight_table(process: Process) -> NDArray[np.int32]:
    """The variable that changes x the variable whose ministeps may see it."""
    equations = process.equations
    table = np.eye(len(equations), dtype=np.int32) * A
    for row, changed in enumerate(equations):
        for column, chooser in enumerate(equations):
            if any(name == changed.variable for name, *_ in process.held_ties(chooser.variable)):
                table[row, column] |= A
            for factor in (
                f for term in chooser.terms if term.role != "rate" for f in term.factors
            ):
                table[row, column] |= seen_by(factor, chooser, changed)
        if changed.kind == "undirected":  # each end is a sender
            table[row] |= B * (table[row] > 0) | (TO_A | TO_B) * (table[row] & _NEIGHBOURS > 0)
    return table


def seen_by(factor: Factor, chooser: Equation, changed: Equation) -> int:
    effect, networks = factor.effect, factor.named("network")
    if changed is not chooser and changed.variable not in factor.arguments:
        return 0
    if effect.rsiena is None:  # a user's effect
        return EVERYBODY
    if changed.kind == "behaviour":
        if chooser.kind == "behaviour":
            return EVERYBODY if networks or effect.whole_group else A
        return A if effect.depends is Depends.EGO_ATTRIBUTE else EVERYBODY
    if effect.depends in EXOGENOUS and not (effect.near or networks):
        return 0
    who = SEEN_BY.get(effect.name, EVERYBODY)
    return EVERYBODY if who & _NEIGHBOURS and (networks or changed.kind == "two-mode") else who


@inline
def sees(who: int, graph: Graph, h: int, a: int, b: int) -> bool:
    """Whether h is among `who`. `graph` is the network that changes, if one does."""
    if who & EVERYBODY or (h == a and who & A) or (h == b and who & B):
        return True
    if not who & _NEIGHBOURS:
        return False
    ties = TO_A * has_tie(graph, h, a) + TO_B * has_tie(graph, h, b)
    if who & (FROM_A | FROM_B):
        ties += FROM_A * has_tie(graph, a, h) + FROM_B * has_tie(graph, b, h)
    return who & ties != 0
