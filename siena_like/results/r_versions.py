"""Says so when the RSiena that fits our model is of a version that defines an effect otherwise."""

from __future__ import annotations

from collections.abc import Iterator

from siena_like.effects.rsiena_changes import CHANGES, Change, Remedy, Use, version_number
from siena_like.model.to_rsiena import RModel

_OLDEST_FOR_SCRIPTS = "1.2-16"  # earlier ones stop at the script's verbose=


def version_differences(model: RModel, version: str) -> list[str]:
    """A sentence for each way in which RSiena `version` does not fit the model as we do."""
    changes = _changes(model)
    return [text for text, change in changes.items() if change.holds_in(version_number(version))]


def version_guard(model: RModel) -> Iterator[str]:
    """Lines of R that warn of the same, for the version that runs them."""
    for text, change in _changes(model).items():
        if version_number(change.until) > version_number(_OLDEST_FOR_SCRIPTS):
            test = f'packageVersion("RSiena") < "{change.until}"'
            if change.since != Change.since:
                test += f' && packageVersion("RSiena") >= "{change.since}"'
            yield f'if ({test}) warning(\n  "{text}",\n  call. = FALSE, immediate. = TRUE)'


def _changes(model: RModel) -> dict[str, Change]:
    kinds = {"behavior": "behaviour", "bipartite": "two-mode", "oneMode": "undirected"}
    found = {}
    for parameter in model.parameters:
        name, in_product = parameter.variable, len(parameter.factors) > 1
        kind = "directed" if name in model.directed else kinds[model.groups[0].variables[name].type]
        for factor in parameter.factors:
            use = Use(factor.short_name, factor.parameter or 0, parameter.type, kind, in_product)
            # We always send p, so another default does no harm.
            for change in CHANGES:
                if change.concerns(use) and change.remedy is not Remedy.DEFAULT:
                    text = f"This RSiena does not compute {use.short_name} as siena_like does."
                    found[f"{text} {change.sentence}"] = change
    return found
