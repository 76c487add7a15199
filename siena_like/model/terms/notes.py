"""What a summary says about how categories are coded, who takes part and RSiena's defaults."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from siena_like.data import Panel
from siena_like.data.categories import pooled_categories
from siena_like.data.presence import SeenAtWaves
from siena_like.data.rules.stayers import off_roster
from siena_like.effects.rsiena_changes import CHANGES, Use
from siena_like.messages import listed
from siena_like.model.terms.parts import Equation, Factor, Specification


def category_notes(name: str, categories: Sequence[str], compared: bool, unknown: int) -> list[str]:
    """For a text attribute whose categories an effect compares, or else takes as numbers."""
    if not compared:
        return [f"{name} is coded {', '.join(f'{c} = {k}' for k, c in enumerate(categories))}."]
    if not unknown:
        return []
    return [f"Where {name} is compared, each of its missing values ({unknown:,}) equals no other."]


def coding_notes(
    factors: Iterable[Factor], panels: Sequence[Panel], behaviours: Sequence[str] = ()
) -> tuple[str, ...]:
    uses = [(name, False) for name in behaviours] + [
        (name, declared.categories and name not in behaviours)
        for factor in factors
        for declared, name in zip(factor.effect.arguments, factor.arguments, strict=False)
        if declared.kind == "attribute"
    ]
    return tuple(note for use in dict.fromkeys(uses) for note in _notes_on(*use, panels))


def _notes_on(name: str, compared: bool, panels: Sequence[Panel]) -> Iterator[str]:
    attributes = [panel.attributes[name] for panel in panels]
    categories = pooled_categories(own.categories for own in attributes)
    unknown, imputed = 0, 0
    for own, panel in zip(attributes, panels, strict=True):
        gaps = int(np.isnan(own.values.reshape(len(own.values), -1)[:, : panel.n_periods]).sum())
        unknown += gaps * (own.imputation is None)
        imputed += gaps * (own.imputation is not None)
    if categories:
        yield from category_notes(name, categories, compared, unknown)
    elif compared and unknown:
        yield (
            f"{name} holds numbers, so as in RSiena its missing values ({unknown:,}) take the mean "
            "and equal each other. If they are categories, give them as words."
        )
    if categories and compared and imputed:
        yield f"The missing values of {name} ({imputed:,}) take the codes of its imputation."
    if not compared and categories[::-1] in {own.categories for own in attributes} - {categories}:
        yield f"The groups list the categories of {name} in different orders; all take this one."


def rounding_notes(specification: Specification) -> list[str]:
    return [
        f"'{name}' has fractions, but a behaviour moves in whole steps. As in RSiena it is "
        "rounded, a half to the even number. If it is on another scale, group it into a few "
        "levels, or declare it with continuous=True."
        for name in specification.behaviours
        if name not in specification.continuous
        and any((panel.attributes[name].values % 1 > 0).any() for panel in specification.panels)
    ]


def continuous_notes(specification: Specification) -> list[str]:
    (equation, *others) = specification.equations
    reading = [
        term.label
        for term in equation.terms
        if any(factor.effect.name in ("avAlt", "maxAlt", "minAlt") for factor in term.factors)
    ]
    if others or equation.kind != "continuous" or not reading:
        return []
    return [
        f"As in RSiena, alters' values are read anew at each ministep. This model has none, so "
        f"{listed(reading)} takes those at the start of the period."
    ]


def column_notes(specification: Specification) -> list[str]:
    return [
        f"As in RSiena, a column of '{name}' that leaves loses its ties, but an absent one can "
        "still be chosen. Such ties count, unless they are missing or structural zeros."
        for name in specification.changing_columns
    ]


def presence_notes(panels: Sequence[Panel]) -> list[str]:
    """How the actor-oriented model reads absence."""
    notes = []
    if untimed := sum(int(off_roster(panel).any(axis=0).sum()) for panel in panels):
        notes.append(
            f"Actors who are absent from some wave, with no time of joining or leaving "
            f"({untimed:,}), take part only in periods with both their waves. So the rates are "
            "those among the actors who stay. Known times can be given as spells in presence=."
        )
    lingering = sum(
        any(time % 1 == 0 and time < panel.n_waves for time in spells[1::2])
        for panel in panels
        for spells in panel.presence or ()
        if not isinstance(spells, SeenAtWaves)
    )
    if lingering:
        notes.append(
            f"As in RSiena, actors whose spell ends on a wave ({lingering:,}) go on acting until "
            "the next, which can halve the rate. End it later (2.5 for 2), or give presence= as "
            "True and False for each wave."
        )
    return notes


def version_notes(equations: Sequence[Equation]) -> list[str]:
    """A sentence for each effect whose `p` is a default that an earlier RSiena read otherwise, and
    for each that RSiena computes against its definition in a way that changes its meaning."""
    effects = [f.effect for e in equations for term in e.terms for f in term.factors]
    cautions = [f"As in RSiena, {own.name} {own.caution}." for own in effects if own.caution]
    uses = [
        Use(f.effect.rsiena, f.parameter or 0, term.role, equation.kind, len(term.factors) > 1)
        for equation in equations
        for term in equation.terms
        for f in term.factors
        if f.effect.rsiena
    ]
    notes = (c.default_moved(use) for use in uses for c in CHANGES if c.concerns(use))
    return list(dict.fromkeys(filter(None, [*notes, *cautions])))
