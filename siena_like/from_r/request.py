"""A call of siena07, as RSiena has prepared it, in our terms.

What we would not fit exactly as RSiena does raises a `ModelError`, and R then lets RSiena fit it.
"""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.bridge.restrictions import FIXED_IN_GMM, OF_ITSELF
from siena_like.bridge.saved_fit import (
    Labeller,
    effect_rows,
    model_options,
    settings_that_we_lack,
)
from siena_like.bridge.terms import declared, formula_text, rate_text
from siena_like.bridge.versions import Translator
from siena_like.errors import ModelError
from siena_like.estimators.estimate import Name
from siena_like.estimators.moments.fitting import spread
from siena_like.io.files.notes import Place
from siena_like.io.files.r_objects import RValue, load_r
from siena_like.io.readers.siena_objects import to_panels
from siena_like.messages import listed, quiet
from siena_like.model.parameters import identify
from siena_like.model.terms.actor_options import directions
from siena_like.model.terms.parts import INTERCEPTS
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process

_RELATIONS = {"allHigher": "higher", "allDisjoint": "disjoint", "allAtLeastOne": "at least one"}


class Request:
    """`rows` are RSiena's parameters in its order. A conditional rate is not among them.

    The statistics of generalised moments are rows too, which `is_extra` marks.
    """

    def __init__(self, given: RValue) -> None:
        self.given, self.rows = given, effect_rows(given["requestedEffects"])
        data = load_r(self.one("data_file"))
        self.panels = to_panels(data, Place("The data"))
        self._groups = data.value if "sienaGroup" in data.classes else [data]
        translator = Translator(self.one("version"))
        labeller = Labeller(given, effect_rows(given["effects"]) + self.rows, translator)
        self._require_effects(labeller.kinds)
        self.names: list[Name] = [(row["name"], labeller.term(row)[0]) for row in self.rows]
        for note in translator.differences + settings_that_we_lack(given["x"], labeller.kinds):
            raise ModelError(note.replace("was fitted with", "has"))
        self.theta = np.asarray(given["theta"].value, dtype=float)
        self.fixed = np.asarray(given["fixed"].value) == 1
        self.estimating = bool(self.one("estimating"))
        self.is_extra = np.array([row["type"] == "gmm" for row in self.rows])
        if self.is_extra.any() and (self.fixed != self.is_extra).any() and self.estimating:
            raise ModelError(FIXED_IN_GMM)
        self.options: dict[str, Any] = model_options(given["x"], labeller.kinds)
        self.options["conditional"] = self.one("condname") or False
        self.variables = [str(name) for name in given["f"].attribute("netnames")]
        self.formulas = [self._formula(name, labeller.kinds[name]) for name in self.variables]

    def one(self, name: str) -> Any:
        value = self.given[name].value
        return None if value is None else np.asarray(value).tolist()[0]

    @cached_property
    def process(self) -> Process:
        with quiet():  # the fit says it again
            process = Process(self.formulas, self.panels, self.options, self.estimating)
        self._require_constraints(process)
        self._require_directions(process)
        return process

    @cached_property
    def places(self) -> NDArray[np.int64]:
        """For each of RSiena's parameters, its position among ours, which the extras follow."""
        names = [(p.variable, p.label) for p in self.process.parameters] + self.process.extras
        ours = {(variable, identify(label)[0]): k for k, (variable, label) in enumerate(names)}
        places = [ours.get((variable, identify(term)[0]), -1) for variable, term in self.names]
        for place, row in zip(places, self.rows, strict=True):
            if place < 0 or places.count(place) > 1:
                raise ModelError(f"{row['effectName']!r} is no parameter of its own here.")
        for k in set(np.flatnonzero(~self.process.is_clock).tolist()) - set(places):
            raise ModelError(f"RSiena's model lacks {self.process.names[k]}.")
        return np.array(places)

    def values(self, theta: Floats) -> dict[str, float]:
        """RSiena's `theta` by our names."""
        names = (self.process.names[k] for k in self.places[~self.is_extra])
        return dict(zip(names, theta[~self.is_extra].tolist(), strict=True))

    def arranged(self, values: NDArray[Any], extras: NDArray[Any] | float = 0.0) -> NDArray[Any]:
        """Our parameters and extra statistics, each on the last axis, in RSiena's order."""
        more = np.broadcast_to(extras, (*values.shape[:-1], len(self.process.extras)))
        return np.concatenate([values, more], axis=-1)[..., self.places]

    def start(self) -> dict[str, float] | None:
        """The user's initial values. RSiena's standard ones are worse than our own."""
        found = (*INTERCEPTS, *OF_ITSELF)  # by RSiena, from the data
        is_standard = [row["basicRate"] or row["shortName"] in found for row in self.rows]
        if not self.theta[~self.fixed & ~np.array(is_standard, bool)].any():
            return None
        # A conditional model holds the other rates relative to one that is not in theta.
        usable = [
            not is_fixed and not (row["basicRate"] and (self.options["conditional"] or value <= 0))
            for row, is_fixed, value in zip(self.rows, self.fixed, self.theta, strict=True)
            if row["type"] != "gmm"
        ]
        values = self.values(self.theta).items()
        return {name: value for (name, value), use in zip(values, usable, strict=True) if use}

    def require_targets(self) -> None:
        """Our observed statistics must be RSiena's, or we have not understood the model."""
        process = self.process
        ours = self.arranged(spread(process.local, process.targets), process.extra_targets)
        theirs = self.given["targets2"].array().T
        for period, k in np.argwhere(~np.isclose(ours, theirs, rtol=1e-6, atol=1e-6)):
            raise ModelError(
                f"The observed statistic of {self.rows[k]['effectName']!r} in period {period + 1} "
                f"is {theirs[period, k]:.7g} in RSiena, but {ours[period, k]:.7g} here."
            )

    def _require_effects(self, kinds: dict[str, str]) -> None:
        lacking = [
            row["shortName"]
            for row in effect_rows(self.given["effects"])
            if not (row["basicRate"] or row["effect1"])
            and declared(row["shortName"], kinds[row["name"]]) is None
        ]
        if lacking:
            raise ModelError(f"siena-like lacks the effect {listed(lacking)}.")

    def _formula(self, variable: str, kind: str) -> str:
        terms, has_intercept, periods = [], False, itertools.count(1)
        for row, (own, term), value, is_fixed in zip(
            self.rows, self.names, self.theta.tolist(), self.fixed, strict=True
        ):
            if own != variable:
                continue
            is_held = is_fixed and self.estimating and row["type"] != "gmm"
            text = rate_text(next(periods), kind) if row["basicRate"] else term
            has_intercept |= term in INTERCEPTS
            if is_held or not row["basicRate"]:
                terms.append(f"fix({text}, {value!r})" if is_held else text)
        return formula_text(variable, terms, has_intercept)

    def _require_directions(self, process: Process) -> None:
        for name in (own for own in self.variables if own not in process.specification.continuous):
            ours = directions(process.specification.panels, name).T
            for way, holds in zip(("uponly", "downonly"), ours, strict=True):
                theirs = [group["depvars"][name].attribute(way) for group in self._groups]
                if not np.array_equal(np.concatenate(theirs) == 1, holds):
                    raise ModelError(f"The attribute {way} of {name!r} is not what the data show.")

    def _require_constraints(self, process: Process) -> None:
        def relation(kind: str, pair: Sequence[str]) -> tuple[str, ...]:
            return kind, *(pair if kind == "higher" else sorted(pair))

        theirs = set()
        for attribute, kind in _RELATIONS.items():
            holds = self.given["f"].attributes.get(attribute, RValue(None))
            for k, pair in enumerate(holds.attribute("names", ())):
                theirs |= {relation(kind, pair.split(","))} if holds.value[k] else set()
        ours = {relation(kind, pair) for kind, *pair in process.constraints}
        for kind, *pair in sorted(ours ^ theirs):
            raise ModelError(f"The constraint {kind!r} on {listed(pair)} is not the same here.")
