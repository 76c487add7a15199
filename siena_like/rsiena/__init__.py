"""RSiena's functions under their own names, so that a script ports line by line."""

from typing import TYPE_CHECKING, NoReturn

from siena_like.errors import SienaLikeError
from siena_like.rsiena.bayes import sienaBayes
from siena_like.rsiena.data import print01Report, sienaDataCreate, sienaGroupCreate
from siena_like.rsiena.diagnostics import (
    BehaviorDistribution,
    GeodesicDistribution,
    IndegreeDistribution,
    OutdegreeDistribution,
    TriadCensus,
    sienaGOF,
    sienaTimeTest,
)
from siena_like.rsiena.effects import (
    getEffects,
    includeEffects,
    includeInteraction,
    includeTimeDummy,
    setEffect,
)
from siena_like.rsiena.estimation import readSienaFit, siena07, sienaAlgorithmCreate
from siena_like.rsiena.variables import (
    coCovar,
    coDyadCovar,
    sienaCompositionChange,
    sienaDependent,
    sienaNodeSet,
    varCovar,
    varDyadCovar,
)

__all__ = [
    "BehaviorDistribution",
    "GeodesicDistribution",
    "IndegreeDistribution",
    "OutdegreeDistribution",
    "TriadCensus",
    "coCovar",
    "coDyadCovar",
    "getEffects",
    "includeEffects",
    "includeInteraction",
    "includeTimeDummy",
    "print01Report",
    "readSienaFit",
    "setEffect",
    "siena07",
    "sienaAlgorithmCreate",
    "sienaBayes",
    "sienaCompositionChange",
    "sienaDataCreate",
    "sienaDependent",
    "sienaGOF",
    "sienaGroupCreate",
    "sienaNodeSet",
    "sienaTimeTest",
    "varCovar",
    "varDyadCovar",
]

_INSTEAD = {
    "sienaNet": "sienaDependent",
    "sienaModelCreate": "sienaAlgorithmCreate",
    "sienaCompositionChangeFromFile": "sienaCompositionChange(siena_like.read_presence(path))",
    "updateTheta": "prevAns of siena07",
    "glueBayes": "checkpoint= of sienaBayes, with a higher min_ess",
    "extract_posteriorMeans": "fit.group_effects()",
    "extract_sienaBayes": "fit.to_arviz()",
    "shortBayesResults": "fit.tidy()",
    "simpleBayesTest": "fit.tidy()",
    "multipleBayesTest": "fit.wald_test()",
    "siena08": "siena_like.meta_analysis",
    "siena_table": "siena_like.table",
}


class _MissingFunction(SienaLikeError, AttributeError):
    """A name that the module lacks. `hasattr` needs an AttributeError."""


if not TYPE_CHECKING:  # or a type checker would take any name for present

    def __getattr__(name: str) -> NoReturn:
        advice = f"Use {_INSTEAD[name]}." if name in _INSTEAD else f"It has {', '.join(__all__)}."
        raise _MissingFunction(f"siena_like.rsiena has no {name}. {advice}")
