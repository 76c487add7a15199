"""What the changes between RSiena's versions mean for a model, and for a saved fit."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from siena_like.effects.rsiena_changes import (
    CHANGES,
    NEWEST,
    OLDEST,
    Change,
    Remedy,
    Use,
    version_number,
)
from siena_like.model.terms.parts import Equation


def version_notes(equations: Iterable[Equation]) -> list[str]:
    """A sentence for each effect whose `p` is a default that an earlier RSiena read otherwise."""
    uses = [
        Use(f.effect.rsiena, f.parameter or 0, term.role, equation.kind, len(term.factors) > 1)
        for equation in equations
        for term in equation.terms
        for f in term.factors
        if f.effect.rsiena
    ]
    notes = (c.default_moved(use) for use in uses for c in CHANGES if c.concerns(use))
    return list(dict.fromkeys(filter(None, notes)))


class Translator:
    """Reads the effects of a fit by RSiena `version` in today's definitions.

    `notes` gathers what the reader of the fit must know; `warnings` are the gravest of them.
    """

    def __init__(self, version: str) -> None:
        self.version = version
        self.notes: list[str] = []
        self.warnings: list[str] = []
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
