"""Reads the covariates of a dyad from a live network."""

from __future__ import annotations

import numpy as np

from siena_like.model.risk_sets.live_network import (
    ATTRIBUTE_EFFECT,
    CONSTANT,
    IDENTITY,
    LOG1P,
    REVERSE,
    SENDER_DEGREE,
    TABULATED,
    TWO_PATHS,
    Gauge,
    LiveNetwork,
    Product,
    count_bits,
    state_of,
)
from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few, first
from siena_like.native.records import Floats, call, offset


@inline
def _two_paths(net: LiveNetwork, gauge: Gauge, s: int, r: int) -> int:
    near = offset(gauge.sender_bits, s * net.words)
    far = offset(gauge.receiver_bits, r * net.words)
    both = 0
    for word in few(0, net.words, 1):
        both += count_bits(near[word] & far[word])
    if not gauge.complement:
        return both
    # Third actors, less those with either leg in the tie set.
    legs = gauge.sender_degree[s] - (near[r >> 6] >> (r & 63) & 1)
    legs += gauge.receiver_degree[r] - (far[s >> 6] >> (s & 63) & 1)
    return net.n_present - 2 - legs + both


@inline
def transformed(function: int, value: float) -> float:
    if function == IDENTITY:
        return value
    return np.log1p(value) if function == LOG1P else np.sqrt(value)


@inline
def _count(net: LiveNetwork, gauge: Gauge, s: int, r: int) -> float:
    """The value of any gauge that calls no kernel."""
    measure = gauge.measure
    if measure == TWO_PATHS:
        return 1.0 * _two_paths(net, gauge, s, r)
    if measure == REVERSE:
        return 1.0 * (gauge.stored[state_of(net, r, s)] != gauge.complement)
    if measure == TABULATED:
        return gauge.values[s * net.m + r]
    if measure == CONSTANT:
        return gauge.values[0]
    degree = gauge.sender_degree[s] if measure == SENDER_DEGREE else gauge.receiver_degree[r]
    return 1.0 * (net.n_present - 1 + gauge.surplus - degree if gauge.complement else degree)


@internal
def _product(net: LiveNetwork, product: Product, s: int, r: int) -> float:
    result = 1.0
    for gauge in first(product.gauges, product.size):
        if gauge.measure == ATTRIBUTE_EFFECT:
            term = gauge.term
            term.frame.alters[0] = r
            call(term.kernel, term, s, 0, 1)
            value = term.row[0]
        else:
            value = _count(net, gauge, s, r)
        result *= transformed(gauge.function, value)
    return result


@inline
def read_slot(net: LiveNetwork, s: int, r: int, transition: int, slot: int) -> float:
    position = net.slots[transition * net.n_slots + slot]
    if position < 0:
        return 0.0
    product = net.products[position]
    if product.plain:
        return _count(net, product.gauges[0], s, r)
    value = _product(net, product, s, r)
    return (value + _product(net, product, r, s)) / 2 if product.averaged else value


@internal
def read_slots(net: LiveNetwork, s: int, r: int, transition: int, row: Floats) -> None:
    """Write the value of each slot, without its clock, for one transition of one dyad."""
    for slot in range(net.n_slots):
        row[slot] = read_slot(net, s, r, transition, slot)
