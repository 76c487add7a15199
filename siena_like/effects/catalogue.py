"""The registry as a table, and as the page docs/effects.md.

`python -m siena_like.effects.catalogue docs/effects.md` writes the page's tables again.
"""

import re
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from siena_like.arguments import one_of
from siena_like.effects import registry
from siena_like.effects.declaration import EXOGENOUS, ONE_MODE
from siena_like.estimators.methods import METHODS, Method

KINDS = ("directed", "undirected", "two-mode", "behaviour", "continuous", "states")
MARKER = "<!-- The rest is written by: python -m siena_like.effects.catalogue docs/effects.md -->"

_HEADINGS = {
    "network": "Network effects",
    "behaviour": "Behaviour effects",
    "continuous": "Effects on a continuous behaviour",
    "rate": "Rate effects",
    "gmm": "Statistics for generalised moments",
    "states": "State-dependent covariates",
}
# Words of the field that no definition has, each with a pattern of the names that it means.
_TOPICS = {
    ("homophily", "selection", "assortativity"): r"(sim|same|absDiff|diffSq|unequal)X$|egoXaltX$",
    ("influence", "contagion", "assimilation", "peer"): r"(av|tot)(In|Rec)?(Alt|Sim|Exposure)$",
    ("transitivity", "clustering", "closure"): r"trans(Trip|Ties|Triads|RecTrip)$|gwesp(FF)?$",
    ("mutual", "mutuality", "reciprocation"): r"recip$",
    ("brokerage",): r"between$|jumpXTransTrip$|nbrDist2$",
    ("preferential attachment", "matthew"): r"inPop(Sqrt)?$",
    ("multiplex", "entrainment"): r"crprod",
    ("intercept", "edges"): r"density$|linear$",
}
_COLUMNS = ["name", "usage", "aliases", "kinds", "methods", "roles", "interaction", "definition"]


def effects_table(
    word: str | None = None, *, kind: str | None = None, method: str | None = None
) -> pd.DataFrame:
    """The effects, with how each is written, what it suits and its definition.

    Parameters
    ----------
    word : str, optional
        Keep the effects with this text in their name or definition, in any case, or of this topic,
        such as "homophily". An effect of exactly this name comes first.
    kind : {"directed", "undirected", "two-mode", "behaviour", "continuous", "states"}, optional
        Keep those for this kind of dependent variable. "states" has the covariates of models of tie
        states.
    method : str, optional
        Keep those that this method of `fit` takes.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import siena_like as sl
    >>> "sameX" in sl.effects_table("homophily", kind="directed")["name"].tolist()
    True
    """
    one_of("kind", kind, (*KINDS, None))
    one_of("method", method, (*METHODS, None))
    found = [d for d in registry.declarations(kind) if method is None or method in _methods(d)]
    found.sort(key=lambda d: d.name.casefold())
    if word:
        text = word.casefold()
        topic = next((pattern for words, pattern in _TOPICS.items() if text in words), None)

        def matches(d: Any) -> list[bool]:
            return [
                word in _names(d),
                bool(topic and re.match(topic, d.name)),
                text in " ".join(_names(d)).casefold(),
                text in f"{d.label or ''} {d.definition}".casefold(),
            ]

        found = sorted((d for d in found if any(matches(d))), key=matches, reverse=True)
    return _table(found)


def _names(declaration: Any) -> tuple[str, ...]:
    return (declaration.name, *declaration.aliases)


def _methods(declaration: Any) -> list[str]:
    return [name for name, method in METHODS.items() if _takes(method, declaration)]


def _takes(method: Method, declaration: Any) -> bool:
    """Models of tie states take network effects too, unless they have their own of that name."""
    family, history = getattr(declaration, "family", "states"), method.data == "History"
    if family in ("continuous", "gmm"):
        return method.name == "saom"
    if method.terms != "states":
        return family == "network" or (family != "states" and method.terms == "actors")
    if family == "states":
        return history or declaration.measure != "elapsed"
    borrowed = family == "network" and not registry.lookup(declaration.name, "states")
    return borrowed and (not history or _needs_no_waves(declaration))


def _needs_no_waves(effect: Any) -> bool:
    """Whether a history, which is one network on one node set, has all that the effect reads."""
    reads = {argument.kind for argument in effect.arguments}
    return (
        effect.depends in EXOGENOUS
        and not set(ONE_MODE).isdisjoint(effect.kinds)
        and "network" not in reads
        and not any(argument.rule for argument in effect.arguments)
        and (effect.table is None or "dyadic" in reads)
    )


def _usage(declaration: Any) -> str:
    inside = []
    for argument in getattr(declaration, "arguments", ()):
        restricted = argument.kind == "network" and len(argument.kinds) < 3
        kinds = "/".join(argument.kinds).replace("directed/undirected", "one-mode")
        inside.append(f"{kinds} network" if restricted else argument.kind)
    if getattr(declaration, "parameter", None) is not None:
        inside.append(f"p={declaration.parameter:g}")
    return f"{declaration.name}({', '.join(inside)})" if inside else str(declaration.name)


def _table(declarations: list[Any]) -> pd.DataFrame:
    rows = [
        (
            d.name,
            _usage(d),
            ", ".join(d.aliases),
            ", ".join(kind for kind in KINDS if kind in d.kinds),
            ", ".join(_methods(d)),
            ", ".join(getattr(d, "roles", ())),
            getattr(d, "interaction", ""),
            d.definition,
        )
        for d in declarations
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def page(text: str) -> str:
    """The page `text`, with the tables of the built-in effects after its marker."""
    built_in = [d for d in registry.declarations() if getattr(d, "rsiena", True)]
    lines = [text.partition(MARKER)[0] + MARKER]
    for family, heading in _HEADINGS.items():
        found = [d for d in built_in if getattr(d, "family", "states") == family]
        table = _table(sorted(found, key=lambda d: d.name.casefold()))
        table["usage"] = [
            " or ".join(f"`{name}`" for name in (row.usage, *filter(None, row.aliases.split(", "))))
            for row in table.itertuples()
        ]
        table = table.drop(columns=["name", "aliases"]).rename(columns={"usage": "effect"})
        lines += ["", f"## {heading}", ""]
        for column in ("kinds", "methods", "roles", "interaction"):
            if table[column].nunique() == 1:
                shared = table.pop(column).iloc[0]
                lines += [f"{column.capitalize()}: {shared}.", ""] if shared else []
        lines += [_row([name.capitalize() for name in table]), _row(["---"] * table.shape[1])]
        lines += [_row(list(row)) for row in table.itertuples(index=False)]
    return "\n".join(lines) + "\n"


def _row(cells: list[str]) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    from siena_like.files import write_files

    _path = Path(sys.argv[1])
    write_files({_path: page(_path.read_text(encoding="utf-8"))})
