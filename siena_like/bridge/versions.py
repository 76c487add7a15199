"""What the changes between RSiena's versions mean for a model, and for a saved fit."""

from collections.abc import Iterator
from dataclasses import replace

from siena_like.bridge.model import RModel
from siena_like.effects.rsiena_changes import (
    CHANGES,
    NEWEST,
    OLDEST,
    Change,
    Remedy,
    Use,
    version_number,
)

_OLDEST_FOR_SCRIPTS = "1.2-16"  # earlier ones stop at the script's verbose=


class Translator:
    """Reads the effects of a fit by RSiena `version` in today's definitions.

    `notes` gathers what the reader of the fit must know; `warnings` are the gravest of them.
    `differences` says where that version computes one of the effects otherwise than we do.
    """

    def __init__(self, version: str) -> None:
        self.version = version
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.differences: list[str] = []
        self._number = version_number(version)
        if self._number and not version_number(OLDEST) <= self._number <= version_number(NEWEST):
            self._say(
                f"siena_like knows RSiena's definitions from {OLDEST} to {NEWEST}. Version "
                f"{version} may define an effect otherwise.",
                grave=self._number < version_number(OLDEST),
            )

    def today(self, use: Use) -> tuple[Use, float]:
        """The same effect today, and what its estimate must be multiplied by."""
        scale = 1.0
        for change in CHANGES:
            if not change.concerns(use):
                continue
            if change.remedy is not Remedy.DEFAULT and change.holds_in(self._number):
                self.differences.append(_not_as_here(use, change))
            if not self._number and not change.name:
                self._doubt(change, use)
            elif not change.name and not change.holds_in(self._number):
                self._say(change.default_moved(use))
            elif change.remedy is Remedy.TRANSLATED:
                ratio = change.scale(use.parameter)
                use = self._translated(change, use, ratio)
                scale *= ratio
            elif change.remedy is Remedy.NONE:
                message = f"{use.short_name} in this fit is not today's {use.short_name}."
                self._say(f"{message} {change.sentence}", grave=True)
            elif change.remedy is Remedy.STATISTIC:
                self._say(f"{use.short_name} is estimated otherwise today. {change.sentence}")
        return use, scale

    def _translated(self, change: Change, old: Use, ratio: float) -> Use:
        name, parameter = change.name or old.short_name, change.parameter(old.parameter)
        shown = name if change.name else f"{name}(p={parameter:.10g})"
        scaled = f", with its estimate and standard error times {ratio:.4f}" * (ratio != 1)
        self._say(f"{old.short_name} is read as {shown}{scaled}. {change.sentence}")
        return replace(old, short_name=name, parameter=parameter)

    def _doubt(self, change: Change, use: Use) -> None:
        if change.remedy is not Remedy.DEFAULT:
            self._say(
                f"The fit does not say which version of RSiena made it, so {use.short_name} is "
                f"read by today's definition. {change.sentence}",
                grave=change.remedy is not Remedy.STATISTIC,
            )

    def _say(self, message: str | None, grave: bool = False) -> None:
        if message and message not in self.notes:
            self.notes.append(message)
            self.warnings += [message] * grave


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
    kinds["continuous"] = "continuous"
    found = {}
    for parameter in model.parameters:
        name, in_product = parameter.variable, len(parameter.factors) > 1
        kind = "directed" if name in model.directed else kinds[model.groups[0].variables[name].type]
        for factor in parameter.factors:
            use = Use(factor.short_name, factor.parameter or 0, parameter.type, kind, in_product)
            # We always send p, so another default does no harm.
            for change in CHANGES:
                if change.concerns(use) and change.remedy is not Remedy.DEFAULT:
                    found[_not_as_here(use, change)] = change
    return found


def _not_as_here(use: Use, change: Change) -> str:
    return f"This RSiena does not compute {use.short_name} as siena_like does. {change.sentence}"
