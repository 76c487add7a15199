"""What tables and plots call a parameter: its term, the user's words, or those of its effect."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from siena_like.arguments import flag
from siena_like.data import Panel
from siena_like.effects import registry
from siena_like.errors import FormulaError, ModelError
from siena_like.estimators.methods import METHODS
from siena_like.formula import Argument, Call, WrittenTerm, parse
from siena_like.formula.modifiers import MODIFIERS, arguments_of
from siena_like.model.parameters import Kind, kind_of
from siena_like.model.terms.factors import in_declared_order
from siena_like.results.alignment import Row

_WRAPPED = {
    "fix": "{term}",
    "s": "{term}, smooth",
    "re": "{term}, random effect",
    "period": "period {number}",
    "endow": "{term}, endowment",
    "on": "{term}, from {from} to {to}",
    "every": "{term}, every transition",
    "log1p": "log of 1 + {term}",
    "sqrt": "square root of {term}",
}


@dataclass(frozen=True)
class Context:
    """Whose parameter it is. A fit that was pooled, or read from R, has no panels."""

    method: str
    variable: str
    panels: Sequence[Panel]

    @property
    def kinds(self) -> list[str]:
        """Those that the dependent variable may have, the likeliest first."""
        kinds = ["directed", "undirected", "two-mode", "behaviour", "continuous", "states"]
        if self.panels and (network := self.panels[0]._all_networks.get(self.variable)):
            kinds.insert(0, str(network.kind))
        elif self.panels:
            is_continuous = self.panels[0].attributes[self.variable].continuous
            kinds.insert(0, "continuous" if is_continuous else "behaviour")
        has_states = self.method in METHODS and METHODS[self.method].terms == "states"
        return ["states"] * has_states + kinds


def row_labels(
    rows: Sequence[Row], fits: Sequence[Any], labels: Mapping[str, str] | None, readable: bool
) -> list[str]:
    """The user's labels come first. Those of terms that are absent go unused."""
    if not isinstance(labels, Mapping | None):
        raise ModelError('labels is a mapping such as {"recip": "Mutual"}. Or give readable=True.')
    usual = [row.term for row in rows]
    if flag("readable", readable):
        words = [(row.variable, _in_words(row, fits)) for row in rows]
        counts = Counter(words)
        usual = [
            key[1] if counts[key] == 1 else f"{key[1]} ({term})"
            for key, term in zip(words, usual, strict=True)
        ]
    given = (labels or {}).items()
    return [
        next((str(label) for name, label in given if row.is_called(name)), own)
        for row, own in zip(rows, usual, strict=True)
    ]


def panels_in(fit: Any) -> list[Panel]:
    data = getattr(fit, "data", None)
    return list(data) if isinstance(data, list | tuple) else []


def _in_words(row: Row, fits: Sequence[Any]) -> str:
    contexts = [
        Context(fits[n].estimate.method, fits[n].estimate.variables[k], panels_in(fits[n]))
        for n, k in row.positions.items()
    ]
    found = {readable_name(row.term, context) for context in contexts if context.panels}
    # Fits with different groups give one rate different names.
    without_data = replace(contexts[0], panels=())
    return found.pop() if len(found) == 1 else readable_name(row.term, without_data)


def readable_name(label: str, context: Context) -> str:
    """The label itself, where no declaration has words for it."""
    kind, which = kind_of(label), label.partition("[")[2].removesuffix("]")
    if kind is Kind.SD:
        return f"{readable_name(which, context)}, SD between groups"
    if kind is not Kind.EFFECT:
        name = label.partition("[")[0].replace("_", " ")
        return ", ".join([name, *(_place(part, context) for part in which.split("][") if part)])
    term, bracket, transition = label.rpartition("[")
    if bracket and "->" in transition and label.endswith("]"):
        return f"{readable_name(term, context)}, {_place(transition[:-1], context)}"
    try:
        formula = parse(f"y ~ {label}")
        (written,) = formula.terms
        return _Reader(formula, context).term(written)
    except (FormulaError, ValueError):
        return label


def _place(which: str, context: Context) -> str:
    """A transition, or a period, which labels count on through the groups."""
    if not which.isdecimal():
        return "from " + which.replace("->", " to ") if "->" in which else which
    if len(context.panels) < 2:
        return f"period {which}"
    places = [
        f"group {group}, period {period + 1}"
        for group, panel in enumerate(context.panels, 1)
        for period in range(panel.n_periods)
    ]
    return places[int(which) - 1]


@dataclass(frozen=True)
class _Reader:
    formula: Any
    context: Context

    def term(self, term: WrittenTerm) -> str:
        return " \u00d7 ".join(map(self._call, term.factors))

    def _call(self, call: Call) -> str:
        if call.name not in MODIFIERS:
            return self._effect(call)
        given = {
            name: self.term(value) if name in ("term", "by") else _plain(value)
            for name, value in arguments_of(call, self.formula).items()
        }
        if "number" in given:
            return _place(given["number"], self.context)
        pattern = _WRAPPED.get(call.name, "{term}, " + call.name)
        more = [f", {name} {given[name]}" for name in ("by", "state", "layer") if name in given]
        return pattern.format_map(given) + "".join(more)

    def _effect(self, call: Call) -> str:
        found = [d for kind in self.context.kinds for d in registry.lookup(call.name, kind)]
        exact = [d for d in found if len(getattr(d, "arguments", ())) == len(call.args)]
        effect = next(iter(exact + found), None)
        if effect is None or effect.label is None:
            return call.text if call.called else call.name
        given = [(_plain(argument),) for argument in call.args]
        if self.context.panels and exact and given:
            given = in_declared_order(effect, given, self.context.panels[0])
        keywords = {name: _plain(value) for name, value in call.kwargs.items()}
        default = getattr(effect, "parameter", None)
        if "{p}" in effect.label and keywords.keys() - {"p"}:
            return call.text  # the label would show a parameter that was given by another name
        p = keywords.pop("p", _plain(default)) if "{p}" in effect.label else None
        # A network that may be left out is the dependent one.
        words = effect.label.format(*(name for (name,) in given), *[self.context.variable] * 3, p=p)
        return words + "".join(f", {name} = {value}" for name, value in keywords.items())


def _plain(value: Argument | None) -> str:
    if isinstance(value, WrittenTerm):
        return value.name or value.text
    return f"{value:g}" if isinstance(value, float) else str(value)
