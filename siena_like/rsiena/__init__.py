"""RSiena's functions under their old and new names, so that a script ports line by line.

A dot in a name is an underscore here: `score.Test` is `score_Test`.
"""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

from siena_like.errors import ModelError, SienaLikeError
from siena_like.formula import suggest
from siena_like.rsiena.bayes import sienaBayes
from siena_like.rsiena.data import (
    print01Report,
    sienaDataConstraint,
    sienaDataCreate,
    sienaGroupCreate,
)
from siena_like.rsiena.diagnostics import sienaGOF, sienaTimeTest
from siena_like.rsiena.estimation import readSienaFit, siena07, sienaAlgorithmCreate
from siena_like.rsiena.extraction import (
    BehaviorDistribution,
    GeodesicDistribution,
    IndegreeDistribution,
    MoranGeary,
    OutdegreeDistribution,
    TriadCensus,
    behaviorExtraction,
    dyadicCov,
    egoAlterCombi,
    egoAlterCovarComb,
    mixedTriadCensus,
    networkExtraction,
    sparseMatrixExtraction,
)
from siena_like.rsiena.including import (
    getEffects,
    includeEffects,
    includeGMoMStatistics,
    includeInteraction,
    includeTimeDummy,
    setEffect,
)
from siena_like.rsiena.initial_values import updateSpecification, updateTheta
from siena_like.rsiena.renamed import (
    as_covariate_rsiena,
    set_algorithm_saom,
    set_effect,
    set_interaction,
    set_model_saom,
    set_output_saom,
    siena,
)
from siena_like.rsiena.results.hypotheses import (
    Multipar_RSiena,
    Wald_RSiena,
    score_Test,
    siena08,
    test_parameter,
    testSame_RSiena,
)
from siena_like.rsiena.results.interpretation import (
    influenceTable,
    interpret_size,
    interpret_size_dynamics,
    selectionTable,
    sienaRI,
)
from siena_like.rsiena.results.tables import descriptives, effectsDocumentation, siena_table, xtable
from siena_like.rsiena.variables import (
    coCovar,
    coDyadCovar,
    sienaCompositionChange,
    sienaCompositionChangeFromFile,
    sienaDependent,
    sienaNodeSet,
    varCovar,
    varDyadCovar,
)

__all__ = [
    "BehaviorDistribution",
    "GeodesicDistribution",
    "IndegreeDistribution",
    "MoranGeary",
    "Multipar_RSiena",
    "OutdegreeDistribution",
    "TriadCensus",
    "Wald_RSiena",
    "as_composition_file_rsiena",
    "as_composition_rsiena",
    "as_covariate_rsiena",
    "as_dependent_rsiena",
    "as_nodeset_rsiena",
    "behaviorExtraction",
    "coCovar",
    "coDyadCovar",
    "descriptives",
    "dyadicCov",
    "effectsDocumentation",
    "egoAlterCombi",
    "egoAlterCovarComb",
    "funnelPlot",
    "getEffects",
    "includeEffects",
    "includeGMoMStatistics",
    "includeInteraction",
    "includeTimeDummy",
    "influenceTable",
    "interpret_influence",
    "interpret_selection",
    "interpret_size",
    "interpret_size_dynamics",
    "iwlsm",
    "make_constraint",
    "make_data_rsiena",
    "make_group_rsiena",
    "make_specification",
    "meta_siena",
    "meta_table",
    "mixedTriadCensus",
    "networkExtraction",
    "print01Report",
    "print_xtable_sienaFit",
    "readSienaFit",
    "score_Test",
    "selectionTable",
    "setEffect",
    "set_algorithm_saom",
    "set_effect",
    "set_interaction",
    "set_model_saom",
    "set_output_saom",
    "siena",
    "siena07",
    "siena08",
    "sienaAlgorithmCreate",
    "sienaBayes",
    "sienaCompositionChange",
    "sienaCompositionChangeFromFile",
    "sienaDataConstraint",
    "sienaDataCreate",
    "sienaDependent",
    "sienaGOF",
    "sienaGroupCreate",
    "sienaModelCreate",
    "sienaNet",
    "sienaNodeSet",
    "sienaRI",
    "sienaTimeTest",
    "siena_table",
    "sparseMatrixExtraction",
    "testSame_RSiena",
    "test_gof",
    "test_parameter",
    "test_time",
    "transformScript",
    "updateSpecification",
    "updateTheta",
    "update_specification",
    "update_theta",
    "varCovar",
    "varDyadCovar",
    "write_report",
    "write_result",
    "xtable",
    "xtable_sienaFit",
]

as_composition_file_rsiena = sienaCompositionChangeFromFile
as_composition_rsiena = sienaCompositionChange
as_dependent_rsiena = sienaDependent
as_nodeset_rsiena = sienaNodeSet
interpret_influence = influenceTable
interpret_selection = selectionTable
make_constraint = sienaDataConstraint
make_data_rsiena = sienaDataCreate
make_group_rsiena = sienaGroupCreate
make_specification = getEffects
meta_siena = siena08
sienaModelCreate = sienaAlgorithmCreate
sienaNet = sienaDependent
test_gof = sienaGOF
test_time = sienaTimeTest
update_specification = updateSpecification
update_theta = updateTheta
write_report = print01Report
write_result = siena_table
xtable_sienaFit = xtable
vars(siena)["table"] = siena_table  # its name before RSiena 1.6
for _function in (test_gof, test_parameter, test_time):
    vars(_function)["__test__"] = False  # pytest would collect them from a user's imports


def _instead(name: str, advice: str) -> Callable[..., NoReturn]:
    """A name that can be imported with all the others, and says what to use when it is called."""

    def lacking(*_: Any, **__: Any) -> NoReturn:
        raise ModelError(f"siena_like.rsiena has no {name}. Use {advice}.")

    lacking.__name__, lacking.__doc__ = name, f"Not available. Use {advice}."
    return lacking


funnelPlot = _instead("funnelPlot", "siena08(fits).plot(), a forest plot")
iwlsm = _instead("iwlsm", "siena08, or statsmodels for a weighted regression")
meta_table = _instead("meta_table", "siena08(fits).tidy()")
print_xtable_sienaFit = _instead("print_xtable_sienaFit", "print(xtable(ans)), or siena_like.table")
transformScript = _instead(
    "transformScript", "the script as it is: the old names and the new ones all work"
)

# The functions of multiSiena.
_INSTEAD = {
    "glueBayes": "checkpoint= of sienaBayes, with a higher min_ess",
    "extract_posteriorMeans": "fit.group_effects()",
    "extract_sienaBayes": "fit.to_arviz()",
    "shortBayesResults": "fit.tidy()",
    "simpleBayesTest": "fit.tidy()",
    "multipleBayesTest": "fit.wald_test()",
}


class _MissingFunction(SienaLikeError, AttributeError):
    """A name that the module lacks. `hasattr` needs an AttributeError."""


if not TYPE_CHECKING:  # or a type checker would take any name for present

    def __getattr__(name: str) -> Any:
        if (plain := name.replace(".", "_")) in __all__:
            return getattr(sys.modules[__name__], plain)
        dotted = [own for own in __all__ if own.startswith(f"{name}_")]
        advice = f" Write {dotted[0]}." if len(dotted) == 1 else suggest(name, __all__)
        advice = f" Use {_INSTEAD[plain]}." if plain in _INSTEAD else advice
        raise _MissingFunction(f"siena_like.rsiena has no {name}.{advice}")
