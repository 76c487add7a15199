"""Turns the functions of a declaration into machine code with one signature.

Each entry point is `(term, ego, low, high)`, so the engines are compiled once and no formula
causes a compilation of its own.
"""

import threading
from typing import Any

from numba import types
from numba.core.errors import NumbaError

from siena_like.effects.declaration import Kernel, python_function
from siena_like.effects.kernel import Term, out_ties
from siena_like.errors import ModelError
from siena_like.native.compiler import copy_function, entry_point, general, inline
from siena_like.native.digest import digest, is_ours
from siena_like.native.loops import few
from siena_like.native.records import readable
from siena_like.native.vectors import LANES, lanes, spread, store

_compiled: dict[tuple[Any, Any, Any, str], Any] = {}
_lock = threading.Lock()

declared: Any = None  # each copy of a template has the effect's function here


def near(t: Term, i: int, low: int, high: int) -> None:
    declared(t, i)


def pairs(t: Term, i: int, low: int, high: int) -> None:
    row, alters, ties = t.row, t.frame.alters, t.frame.ties
    for s in few(low, high, 1):
        row[s] = declared(t, i, general(alters[s]), int(s < ties))


def ego_pairs(t: Term, i: int, low: int, high: int) -> None:
    row, alters, ties = t.row, t.frame.alters, t.frame.ties
    for s in few(low, min(ties, high), 1):
        row[s] = declared(t, i, general(alters[s]), 1)
    if high > ties:
        value = spread(declared(t, i, general(alters[high - 1]), 0))
        for s in few(max(low, ties), high, LANES):
            store(row, s, value)


def one_for_all(t: Term, i: int, low: int, high: int) -> None:
    row, value = t.row, spread(declared(t, i, 0, 0))
    for s in few(low, high, lanes(row)):
        store(row, s, value)


def added_pairs(t: Term, i: int, low: int, high: int) -> None:
    row, alters, ties = t.row, t.frame.alters, t.frame.ties
    for s in few(low, high, 1):
        row[s] += declared(t, i, general(alters[s]), int(s < ties))


def wide_pairs(t: Term, i: int, low: int, high: int) -> None:
    readable(t)
    row = t.row
    for j in range(low, high):
        row[j] = declared(t, i, j, 0)
    for j in out_ties(t.x, i):
        row[j] = declared(t, i, j, 1)


def wide_ego_pairs(t: Term, i: int, low: int, high: int) -> None:
    row, value = t.row, spread(declared(t, i, low, 0))
    for s in few(low, high, lanes(row)):
        store(row, s, value)
    for j in out_ties(t.x, i):
        row[j] = declared(t, i, j, 1)


def added_wide_pairs(t: Term, i: int, low: int, high: int) -> None:
    readable(t)
    row, kept = t.row, t.frame.counted  # which only statistics use otherwise
    for j in out_ties(t.x, i):
        kept[j] = row[j] + declared(t, i, j, 1)
    for j in range(low, high):
        row[j] += declared(t, i, j, 0)
    for j in out_ties(t.x, i):
        row[j] = kept[j]


def actor(t: Term, i: int, low: int, high: int) -> None:
    t.row[low] = declared(t, i)


def all_actors(t: Term, i: int, low: int, high: int) -> None:
    readable(t)
    row = t.row
    for ego in range(low, high):
        row[ego] = declared(t, ego)


def steps(t: Term, i: int, low: int, high: int) -> None:
    for s in range(low, high):
        t.row[s] = declared(t, i, 2 * s - 1)


def address(template: Kernel, kernel: Kernel, kind: type[Term] = Term) -> int:
    """The entry point of `template` around `kernel`, compiled or loaded on first use."""
    function = python_function(kernel)
    # A user may change a constant between two fits.
    key = (template, function, kind, "" if is_ours(function) else str(digest(function)))
    with _lock:
        if key not in _compiled:
            name = f"{template.__name__}_{function.__name__.strip('<>')}_{digest(function)}"
            body = inline(copy_function(function, f"body_{name}"))
            signature = types.void(kind._numba_type_, types.int64, types.int64, types.int64)
            try:
                compiled = entry_point(copy_function(template, name, declared=body), signature)
            except NumbaError as error:
                message = f"The kernel {function.__name__} cannot be compiled:\n{error}"
                raise ModelError(message) from error
            _compiled[key] = compiled
        return int(_compiled[key].address)
