"""The states that a tie can be in, and the transitions allowed between them."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from siena_like.errors import DataError
from siena_like.limits import MAX_STATES

State = str | int | float


@dataclass(frozen=True)
class StateSpace:
    """Named states, of which the first is "no tie". Transitions are pairs of positions.

    With `layers`, the states are all combinations of the layers' states, named like "1/0".
    """

    states: tuple[State, ...]
    transitions: tuple[tuple[int, int], ...]
    kind: str = "directed"
    layers: tuple[tuple[str, tuple[State, ...]], ...] = ()

    def label(self, transition: int) -> str:
        source, target = self.transitions[transition]
        return f"{self.states[source]}->{self.states[target]}"

    def index(self, state: Any) -> int:
        """The position of a state."""
        return position(self.states, state)

    def layer_states(self) -> np.ndarray:
        """The position of each layer's state: a row for each layer, a column for each state."""
        sizes = [len(states) for _, states in self.layers] or [len(self.states)]
        return np.array(np.unravel_index(np.arange(len(self.states)), sizes))


def state_space(states: Any, transitions: Any = None, kind: str = "directed") -> StateSpace:
    """Check states (a list, or one for each layer) and transitions (pairs, or "adjacent")."""
    layers: tuple[tuple[str, tuple[State, ...]], ...] = ()
    if isinstance(states, Mapping):
        layers = tuple((str(name), _checked(values)) for name, values in states.items())
        size = math.prod(len(values) for _, values in layers)
        if not 2 <= size <= MAX_STATES:
            raise DataError(
                f"The layers combine into {size} states; 2 to {MAX_STATES} can be used."
            )
        states = itertools.product(*(values for _, values in layers))
        states = [_joined(combination) for combination in states]
    space = StateSpace(_checked(states), (), kind, layers)
    return StateSpace(space.states, _allowed(space, transitions), kind, layers)


def position(states: tuple[State, ...], state: Any) -> int:
    """Where `state` stands among `states`, given as itself or as its text."""
    wanted = _joined(state) if isinstance(state, tuple | list) else plain(state)
    for index, candidate in enumerate(states):
        if candidate == wanted or str(candidate) == str(wanted):
            return index
    raise DataError(f"{wanted!r} is not one of the states {list(states)}.")


def plain(label: Any) -> Any:
    """A label as a Python value, with 7.0 read as 7."""
    value = label.item() if isinstance(label, np.generic) else label
    whole = isinstance(value, bool) or (isinstance(value, float) and value.is_integer())
    return int(value) if whole else value


def _joined(combination: Iterable[Any]) -> str:
    return "/".join(str(plain(state)) for state in combination)


def _checked(states: Any) -> tuple[State, ...]:
    if isinstance(states, str | set | frozenset) or not isinstance(states, Iterable):
        raise DataError("states must be a list that begins with the state of no tie, as [0, 1, 2].")
    values = tuple(plain(state) for state in states)
    if not all(isinstance(value, str | int | float) and not pd.isna(value) for value in values):
        raise DataError(f"States must be numbers or text, not {list(values)}.")
    if len({str(value) for value in values}) < len(values):
        raise DataError(f"A state is listed twice in {list(values)}.")
    if not 2 <= len(values) <= MAX_STATES:
        raise DataError(f"A tie needs 2 to {MAX_STATES} states, but {len(values)} were given.")
    return values


def _allowed(space: StateSpace, transitions: Any) -> tuple[tuple[int, int], ...]:
    if transitions is None or (isinstance(transitions, str) and transitions == "adjacent"):
        digits = space.layer_states()
        moves = np.abs(digits[:, :, None] - digits[:, None, :])
        steps = moves if transitions else moves > 0
        return tuple((int(i), int(j)) for i, j in np.argwhere(steps.sum(axis=0) == 1))
    usage = 'transitions must be "adjacent" or a list of (from, to) pairs of states.'
    if isinstance(transitions, str | Mapping) or not isinstance(transitions, Iterable):
        raise DataError(usage)
    pairs = set()
    for pair in transitions:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise DataError(usage)
        source, target = space.index(pair[0]), space.index(pair[1])
        if source == target:
            raise DataError(f"The transition {tuple(pair)} does not change the state.")
        pairs.add((source, target))
    if not pairs:
        raise DataError("transitions is empty, so no tie could ever change.")
    return tuple(sorted(pairs))
