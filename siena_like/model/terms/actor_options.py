"""The options that are part of an actor-oriented model, for our simulations and RSiena's."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like import data
from siena_like.arguments import is_whole, whole_number
from siena_like.errors import ModelError
from siena_like.model.terms.parts import OF_ACTORS, Equation, Specification

MODEL_OPTIONS = ("conditional", "max_degree", "model_type", "offset")
AS_IN_MANUAL = "5-manual"
ABSORBING = "absorbing"
# RSiena's model types for any network: the chance that alter acts next, and other statistics.
SECOND_STEP, CONTEMPORANEOUS = {7: 0.25, 8: 0.5, 9: 0.75, 10: 1.0}, 11
_CONFIRMATION = 3


class ActorOptions:
    """Checked against the model. `model_type` has every dependent undirected network, and
    `absorbing` the behaviours of type 2. `further_types` has the networks of a type above 6, which
    are otherwise as by default."""

    def __init__(self, specification: Specification, options: Mapping[str, Any]) -> None:
        self._panels = specification.panels
        self._kinds = {equation.variable: equation.kind for equation in specification.equations}
        self._has_fixed_rates = any(equation.fixed_rates for equation in specification.equations)
        self._columns_change = bool(specification.changing_columns)
        self.conditioned = self._conditioned(options.get("conditional"))
        self.max_degree = self._max_degrees(options.get("max_degree"))
        self.absorbing, of_networks = self._behaviour_types(options.get("model_type"))
        self.further_types, of_undirected = self._further_types(of_networks)
        self.model_type = self._model_types(of_undirected)
        self.offset = self._offsets(options.get("offset"))
        for equation in specification.equations:
            if self.further_types.get(equation.variable) == CONTEMPORANEOUS:
                _check_contemporaneous(equation, specification)

    def _conditioned(self, conditional: Any) -> str | None:
        names = list(self._kinds)
        periods = [data.composition(p, k) for p in self._panels for k in range(p.n_periods)]
        changing = any(len(c.times) or not c.active.all() for c in periods)
        changing |= self._columns_change or not all(panel.present.all() for panel in self._panels)
        if "continuous" in self._kinds.values():
            if conditional:
                raise ModelError(
                    "A model with a continuous behaviour cannot be conditional, as in RSiena. "
                    "Leave out conditional=."
                )
            return None
        if conditional is None:
            return names[0] if len(names) == 1 and not (changing or self._has_fixed_rates) else None
        if isinstance(conditional, bool | np.bool_):
            conditional = names[0] if conditional else None
        elif conditional not in names:
            listed = ", ".join(names)
            raise ModelError(f"conditional is True, False or one of {listed}; not {conditional!r}.")
        if conditional and changing:
            raise ModelError(
                "A model cannot be conditional when actors join or leave. Use conditional=False."
            )
        if conditional and self._has_fixed_rates:
            raise ModelError(
                "A model with a fixed rate cannot be conditional, since the length of its periods "
                "would then follow from the observed change. Use conditional=False."
            )
        return conditional

    def _max_degrees(self, given: Any) -> dict[str, int]:
        networks = [name for name, kind in self._kinds.items() if kind not in OF_ACTORS]
        limits = _by_network("max_degree", given, networks, "a dependent network")
        for name, limit in limits.items():
            limits[name] = whole_number("max_degree", limit, 1)
            waves = [wave for panel in self._panels for wave in panel._all_networks[name].waves]
            largest = max(int(np.diff(wave.values.indptr).max()) for wave in waves)
            if largest > limit:
                raise ModelError(
                    f"max_degree is {limit}, but an actor has {largest} ties in '{name}'. "
                    "Raise it to at least that."
                )
        return limits

    def _behaviour_types(self, given: Any) -> tuple[list[str], Any]:
        """The absorbing behaviours, and what is left of the option for the networks."""
        behaviours = [name for name, kind in self._kinds.items() if kind == "behaviour"]
        if isinstance(given, str) and given == ABSORBING:
            what = f"model_type={ABSORBING!r}"
            given = _by_network(what, given, behaviours, "a dependent behaviour")
        if not isinstance(given, Mapping):
            return [], given
        types = {name: given[name] for name in behaviours if name in given}
        for name, value in types.items():
            if not is_whole(value, 1, 2) and str(value) != ABSORBING:
                raise ModelError(
                    f"model_type for the behaviour '{name}' is 1, or 2 ({ABSORBING!r}); not "
                    f"{value!r}."
                )
        rest = {name: value for name, value in given.items() if name not in types}
        return [name for name, value in types.items() if value != 1], rest

    def _further_types(self, given: Any) -> tuple[dict[str, int], Any]:
        """The types above 6, and what is left of the option."""
        networks = [name for name, kind in self._kinds.items() if kind not in OF_ACTORS]
        if is_whole(given, min(SECOND_STEP), CONTEMPORANEOUS):
            given = _by_network("model_type", given, networks, "a dependent network")
        if not isinstance(given, Mapping):
            return {}, given
        found = {n: x for n, x in given.items() if is_whole(x, min(SECOND_STEP), CONTEMPORANEOUS)}
        for name, number in _by_network(
            "model_type", found, networks, "a dependent network"
        ).items():
            if number in SECOND_STEP and self._kinds[name] == "two-mode":
                raise ModelError(
                    f"In model type {number} alter may act next, and in the two-mode '{name}' no "
                    "alter can. Give the type by name, for one-mode networks."
                )
        rest = {name: value for name, value in given.items() if name not in found}
        return {name: int(number) for name, number in found.items()}, rest

    def _offsets(self, given: Any) -> dict[str, float]:
        asking = [name for name, number in self.model_type.items() if number == _CONFIRMATION]
        offsets = _by_network("offset", given, asking, "a network with model_type=3")
        for value in offsets.values():
            if isinstance(value, bool) or not (isinstance(value, Real) and math.isfinite(value)):
                raise ModelError(f"offset is a finite number, not {value!r}.")
        return {name: float(value) for name, value in offsets.items()}

    def _model_types(self, given: Any) -> dict[str, int | str]:
        undirected = [name for name, kind in self._kinds.items() if kind == "undirected"]
        # 1 is RSiena's number for the one model of all other networks.
        if isinstance(given, Mapping):
            others = self._panels[0]._all_networks.keys() - undirected
            given = {name: v for name, v in given.items() if not (name in others and v == 1)}
        elif is_whole(given, 1, 1) and not undirected:
            given = None
        chosen = _by_network("model_type", given, undirected, "a dependent undirected network")
        for name, value in chosen.items():
            if str(value) != AS_IN_MANUAL:
                chosen[name] = whole_number(f"model_type for '{name}'", value, 2, CONTEMPORANEOUS)
        return dict.fromkeys(undirected, 2) | chosen


def _check_contemporaneous(equation: Equation, specification: Specification) -> None:
    """Its statistics read the other networks as they are simulated at the end of a period."""
    simulated = {own.variable for own in specification.equations if own.is_network}
    for term in (term for term in equation.terms if term.role == "eval"):
        for name in (name for factor in term.factors for name in factor.arguments):
            if name in specification.behaviours:
                raise ModelError(
                    f"Model type 11 cannot take '{term.label}': as in RSiena, its statistics read "
                    "other networks at the end of a period, but no dependent behaviour."
                )
            if name in specification.panels[0]._all_networks and name not in simulated:
                raise ModelError(
                    f"In model type 11 '{term.label}' takes '{name}' as it is simulated at the end "
                    f"of a period, so '{name}' needs a formula too."
                )


def directions(panels: Sequence[data.Panel], name: str) -> NDArray[np.bool_]:
    """For each period, whether the variable can only go up, and whether only down."""
    if name in panels[0]._all_networks:
        periods = [data.network_period(p, name, k) for p in panels for k in range(p.n_periods)]
        return np.array([(period.up_only, period.down_only) for period in periods])
    return np.vstack([np.c_[g.up_only, g.down_only] for g in data.behaviour(panels, name)])


def goes_one_way(panels: Sequence[data.Panel], name: str) -> bool:
    """Then the intercept cannot be told from the rate, and is left out."""
    return bool(directions(panels, name).all(axis=0).any())


def _by_network(option: str, given: Any, names: list[str], what: str) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        if not names:
            raise ModelError(f"{option} needs {what}, and this model has none.")
        return dict.fromkeys(names, given)
    for name in given:
        if name not in names:
            raise ModelError(f"{option} names {name!r}, which is not {what} of this model.")
    return dict(given)
