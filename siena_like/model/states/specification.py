"""The meaning of a formula's terms for the transitions of ties."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from siena_like.arguments import one_of
from siena_like.data.states import StateSpace, position
from siena_like.effects import registry
from siena_like.effects.declaration import EXOGENOUS
from siena_like.effects.states import PERIOD, StateCovariate
from siena_like.errors import DataError
from siena_like.formula import Argument, Call, Formula, WrittenTerm, suggest
from siena_like.formula.modifiers import MODIFIERS, arguments_of, misused
from siena_like.model.states.parts import FUNCTIONS, FactorProduct, Part, StateFactor, StateModel
from siena_like.numerics import Floats


def state_model(
    formula: Formula,
    space: StateSpace,
    constraint: str | None = "symmetric",
    *,
    skip_intercept: bool = False,
) -> StateModel:
    """Resolve a formula. `skip_intercept` drops a written `density`, for callers who have one."""
    one_of("constraint", constraint, ("symmetric", None))
    builder = _Builder(formula, space, constraint)
    for term in formula.terms:
        if not (skip_intercept and term.name in ("density", "outdeg")):
            builder.add(term)
    return builder.model()


@dataclass(frozen=True)
class _Leaf:
    """A factor as written. `at` is "anchor", "pull" or None; `free` says that it needs a state."""

    call: Call
    text: str
    declared: StateCovariate | None
    at: str | None
    free: bool
    states: tuple[int, ...] | None = None
    layer: int | None = None
    function: str | None = None


@dataclass
class _Reading:
    """What the wrappers of one term have said. `weights` is None for a plain term."""

    weights: Floats | None = None
    fixed: float | None = None
    curve: list[_Leaf] | None = None
    axis: str = ""
    k: Any = 10
    end: str | None = None

    def restrict(self, weights: Any) -> None:
        self.weights = np.asarray(weights, float) * (1 if self.weights is None else self.weights)


@dataclass
class _Builder:
    formula: Formula
    space: StateSpace
    constraint: str | None
    covariates: dict[FactorProduct, int] = field(default_factory=dict)
    slots: dict[tuple[int, ...], int] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.sources, self.targets = np.transpose(self.space.transitions)
        if 0 in self.space.states[1:]:
            self._note(
                f"The first state, {self.space.states[0]}, stands for no tie, and 0 counts as a "
                "tie. If 0 means no tie, put it first in states=."
            )

    def model(self) -> StateModel:
        return StateModel(
            self.formula,
            self.space,
            tuple(self.covariates),
            tuple(self.slots),
            linear=tuple(p for p in self.parts if not p.axis and not p.end),
            smooths=tuple(p for p in self.parts if p.axis),
            random=tuple(p for p in self.parts if p.end),
            notes=tuple(self.notes),
        )

    def add(self, term: WrittenTerm) -> None:
        reading = _Reading()
        leaves = self._read(term, None, reading)
        if reading.fixed is not None and (reading.curve or reading.end):
            raise self.formula.error("Only a linear term can be fixed.", term.span)
        if reading.end and (leaves or reading.curve):
            raise self.formula.error("A random effect cannot interact with a term.", term.span)
        if reading.end and reading.weights is None:
            reading.restrict(np.ones(len(self.sources)))
        if reading.weights is not None and not reading.weights.any():
            raise self.formula.error(f"{term.text} applies to no allowed transition.", term.span)
        shares = self._plain() if reading.weights is None else {"": reading.weights}
        used = np.any([weights != 0 for weights in shares.values()], axis=0)
        slot = self._slot(leaves, used)
        for suffix, weights in shares.items():
            label = term.text + (suffix if len(shares) > 1 else "")
            part = Part(label, tuple(weights.tolist()), slot, reading.fixed, end=reading.end)
            if reading.curve:
                curve = self._slot(reading.curve, used)
                part = replace(part, slot=curve, by=slot, k=reading.k, axis=reading.axis)
            self.parts.append(part)

    def _plain(self) -> dict[str, Floats]:
        """The weights of each coefficient of a term that no wrapper has placed."""
        sources, targets, names = self.sources, self.targets, self.space.states
        if self.constraint is None:
            identity = np.eye(len(sources))
            return {f"[{self.space.label(t)}]": row for t, row in enumerate(identity)}
        self._note(
            "Plain terms are symmetric: the coefficient of j->i is minus that of i->j, i < j."
        )
        low, high = np.minimum(sources, targets), np.maximum(sources, targets)
        signs = np.sign(targets - sources).astype(float)
        return {
            f"[{names[i]}->{names[j]}]": signs * ((low == i) & (high == j))
            for i, j in sorted(set(zip(low.tolist(), high.tolist(), strict=True)))
        }

    def _slot(self, leaves: list[_Leaf], used: Any) -> int | None:
        if not leaves:
            return None
        slot = []
        for source, target, needed in zip(self.sources, self.targets, used, strict=True):
            factors = tuple(self._factor(leaf, int(source), int(target)) for leaf in leaves)
            covariate = FactorProduct(factors, ":".join(map(self._label, factors)))
            slot.append(
                self.covariates.setdefault(covariate, len(self.covariates)) if needed else -1
            )
        return self.slots.setdefault(tuple(slot), len(self.slots))

    def _factor(self, leaf: _Leaf, source: int, target: int) -> StateFactor:
        states = leaf.states
        if leaf.free:
            state = {"anchor": source, "pull": target, None: max(source, target)}[leaf.at]
            states = (state,)
            if leaf.layer is not None:
                own = self.space.layer_states()[leaf.layer]
                states = tuple(np.flatnonzero(own == own[state] if leaf.at else own > 0).tolist())
            elif leaf.at is None and len(self.space.states) > 2:
                self._note(
                    "A covariate with no state=, anchor or pull is taken at the higher of the "
                    "transition's two states."
                )
        return StateFactor(leaf.text, leaf.declared, states, leaf.function, leaf.call)

    def _label(self, factor: StateFactor) -> str:
        label = factor.text
        if factor.states is not None:
            label += f"[{', '.join(str(self.space.states[state]) for state in factor.states)}]"
        return f"{factor.function}({label})" if factor.function else label

    def _note(self, note: str) -> None:
        self.notes[note] = None

    def _read(self, term: WrittenTerm, at: str | None, reading: _Reading) -> list[_Leaf]:
        leaves = []
        for call in term.factors:
            wrapper = call.name in MODIFIERS
            leaves += self._unwrap(call, at, reading) if wrapper else [self._leaf(call, at)]
        return leaves

    def _unwrap(self, call: Call, at: str | None, reading: _Reading) -> list[_Leaf]:
        name, given = call.name, arguments_of(call, self.formula)
        if name == "period":
            return [_Leaf(call, _text(call), PERIOD, at, free=False)]
        if name in ("anchor", "pull"):
            return self._anchor_or_pull(call, given, at, reading)
        if name in ("s", "re"):
            return self._penalised(call, given, at, reading)
        if name in FUNCTIONS:
            return self._function(call, given["term"], at, reading)
        if name == "on":
            reading.restrict(self._transitions(call, given))
        elif name == "fix":
            if reading.fixed is not None:
                raise misused(call, self.formula)
            reading.fixed = float(given["value"])
        upward = 1.0 * (self.targets > self.sources)
        weights = {"every": np.ones(len(upward)), "creation": upward, "endow": upward - 1}
        if name in weights:
            reading.restrict(weights[name])
        return self._read(given["term"], at, reading)

    def _function(
        self, call: Call, inner: WrittenTerm, at: str | None, reading: _Reading
    ) -> list[_Leaf]:
        leaves = self._read(inner, at, reading)
        if len(leaves) != 1 or leaves[0].function:
            raise misused(call, self.formula)
        if leaves[0].declared is None and leaves[0].states is None and not leaves[0].free:
            raise self.formula.error(
                f"{leaves[0].text} is centred, so {call.name} cannot be applied to it. Transform "
                "the attribute instead, as in egoX(log(age)).",
                call.span,
            )
        return [replace(leaves[0], function=call.name)]

    def _anchor_or_pull(
        self, call: Call, given: Any, at: str | None, reading: _Reading
    ) -> list[_Leaf]:
        if at is not None:
            raise self.formula.error(f"{call.name} cannot stand inside {at}.", call.span)
        had_curve = reading.curve is not None
        leaves = self._read(given["term"], call.name, reading)
        wrapped = leaves + ([] if had_curve else reading.curve or [])
        states = self.sources if call.name == "anchor" else self.targets
        if "state" in given:
            reading.restrict(states == self._position(self.space.states, given["state"], call))
        elif any(leaf.free for leaf in wrapped):
            reading.restrict(np.ones(len(states)))
        else:
            reading.restrict(states > 0)
            way = "out of" if call.name == "anchor" else "into"
            self._note(f"{call.text} acts on changes {way} any state but {self.space.states[0]}.")
        return leaves

    def _penalised(self, call: Call, given: Any, at: str | None, reading: _Reading) -> list[_Leaf]:
        inner = given["term"]
        if call.name == "re":
            if reading.end:
                raise misused(call, self.formula)
            reading.end = inner.name
            return []
        curve = self._read(inner, at, reading)
        if reading.curve is not None:
            raise self.formula.error("A term can hold only one smooth.", call.span)
        by, reading.k = given.get("by"), given.get("k", 10)
        if not curve:
            raise misused(call, self.formula)
        reading.curve, reading.axis = curve, inner.text
        return [] if by is None else self._read(by, at, reading)

    def _transitions(self, call: Call, given: dict[str, Any]) -> Any:
        names, own = self.space.states, np.arange(len(self.space.states))
        if "layer" in given:
            layer = self._layer(given["layer"], call)
            names, own = self.space.layers[layer][1], self.space.layer_states()[layer]
        source, target = (self._position(names, given[end], call) for end in ("from", "to"))
        chosen = (own[self.sources] == source) & (own[self.targets] == target)
        if not chosen.any():
            move = f"{names[source]}->{names[target]}"
            raise self.formula.error(f"{move} is not an allowed transition.", call.span)
        return chosen

    def _position(self, states: tuple[Any, ...], written: Argument, call: Call) -> int:
        try:
            return position(states, _value(written))
        except DataError as error:
            raise self.formula.error(str(error), call.span) from None

    def _layer(self, written: Argument, call: Call) -> int:
        names = [name for name, _ in self.space.layers]
        if str(_value(written)) not in names:
            known = f"The layers are {names}." if names else "The network has no layers."
            raise self.formula.error(f"Unknown layer {_value(written)!r}. {known}", call.span)
        return names.index(str(_value(written)))

    def _leaf(self, call: Call, at: str | None) -> _Leaf:
        kind = self.space.kind
        declared = next(iter(registry.lookup(call.name, "states")), None)
        placing = {key: call.kwargs[key] for key in ("state", "layer") if key in call.kwargs}
        bare = replace(call, kwargs={k: v for k, v in call.kwargs.items() if k not in placing})
        if declared is None:
            effects = [e for e in registry.lookup(call.name, kind) if e.family == "network"]
            if not effects:
                raise self._unknown(call)
            stateful = any(effect.depends not in EXOGENOUS for effect in effects)
        elif not declared.suits(kind):
            raise self.formula.error(
                f"{call.name} does not suit a network that is {kind}.", call.span
            )
        elif bare.args or bare.kwargs:
            message = f"{call.name} takes no arguments but state= and layer=."
            raise self.formula.error(message, call.span)
        else:
            stateful = not declared.is_clock
        if placing and not stateful:
            message = (
                f"{call.name} has no state. For one target state write pull({call.name}..., 1)."
            )
            raise self.formula.error(message, call.span)
        if kind == "undirected" and not _reads_the_same_both_ways(declared):
            self._note("For an undirected tie each term is the mean over its two orientations.")
        layer = self._layer(placing["layer"], call) if "layer" in placing else None
        leaf = _Leaf(bare, _text(bare), declared, at, stateful, layer=layer)
        if "state" not in placing:
            return leaf
        names, own = self.space.states, np.arange(len(self.space.states))
        if layer is not None:
            names, own = self.space.layers[layer][1], self.space.layer_states()[layer]
        chosen = np.flatnonzero(own == self._position(names, placing["state"], call))
        return replace(leaf, free=False, states=tuple(chosen.tolist()))

    def _unknown(self, call: Call) -> Exception:
        if call.name in ("log", "exp"):
            hint = f" The functions of a covariate are {', '.join(FUNCTIONS)}."
        elif registry.lookup(call.name):
            hint = f" That effect does not suit the ties of a network that is {self.space.kind}."
        else:
            hint = suggest(
                call.name, [*(d.name for d in registry.declarations("states")), *MODIFIERS]
            )
            others = registry.declarations(self.space.kind)
            hint = hint or suggest(call.name, [d.name for d in others if d.family == "network"])
            hint += f" An attribute enters through an effect, as in sameX({call.name})."
        return self.formula.error(f"Unknown term {call.name!r}.{hint}", call.span)


def _reads_the_same_both_ways(declared: StateCovariate | None) -> bool:
    return declared is not None and (declared.is_triadic or declared.is_clock)


def _value(written: Argument) -> Any:
    return (written.name or written.text) if isinstance(written, WrittenTerm) else written


def _text(call: Call) -> str:
    """The call without its state, spelled in one way."""
    written = [*(("", a) for a in call.args), *((f"{k}=", a) for k, a in call.kwargs.items())]
    parts = [key + (a.text if isinstance(a, WrittenTerm) else repr(a)) for key, a in written]
    return f"{call.name}({', '.join(parts)})" if parts else call.name
