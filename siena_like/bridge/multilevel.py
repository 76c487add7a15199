"""The lines of an R script that fit a multilevel model with sienaBayes."""

from collections.abc import Iterable, Iterator

import numpy as np

from siena_like.bridge.model import RModel, RParameter
from siena_like.errors import ModelError
from siena_like.estimators.bayes.runner import Hierarchy
from siena_like.estimators.fitted import Fitted
from siena_like.messages import warn

_CALL = """\
varies <- place %in% seq_len({k})
effects$randomEffects <- varies & !effects$basicRate
at <- place[varies]
shared <- place[which(place > {k})]
# These lengths are a start. Judge convergence from the traces, and go on with prevBayes.
ans <- sienaBayes(
  data, effects, algorithm,{arguments}
  nwarm = 200, nmain = 1000, nrunMHBatches = 20
)
print(ans)
"""


class Multilevel:
    """sienaBayes takes priors in the order of its effects, which only R knows.

    So the script numbers each effect by its `place` in our prior, and orders the prior by those.
    """

    LIBRARY = (
        "# sienaBayes is in the package multiSiena, and in its forerunner RSienaTest.\n"
        'if (nzchar(system.file(package = "multiSiena"))) library(multiSiena) else '
        "library(RSienaTest)"
    )

    def __init__(self, fit: Fitted, model: RModel) -> None:
        if (
            model.held
            or len(model.groups) > len(fit.data)
            or len({p.n_waves for p in fit.data}) > 1
        ):
            raise ModelError(
                "sienaBayes cannot fit this model. It needs groups with equally many waves, no "
                "absent actors, and a formula for every network."
            )
        own = Hierarchy(fit.formulas, fit.data, {"prior": None} | fit.options)
        self._model, self._layout, self._prior = model, own.layout, own.prior
        self._places = {column[:2]: k for k, column in enumerate(own.layout.columns, 1)}
        self.notes = []
        if not own.prior.conjugate:
            self.notes.append("The population has sienaBayes's default prior, not the fit's.")
        if own.prior.centre[own.layout.n_varying :].any():
            self.notes.append(
                "sienaBayes centres the priors of shared effects on 0, unlike the fit."
            )
        for note in self.notes:
            warn(f"The script's posterior will differ. {note}")

    def before_effects(self) -> Iterator[str]:
        yield "place <- ifelse(effects$basicRate, 0, NA)  # of each effect in the priors below"
        first = range(1, self._model.groups[0].waves)
        for parameter in (p for p in self._model.parameters if p.period in first):
            rates = f'which(effects$basicRate & effects$name == "{parameter.variable}")'
            yield f"place[{rates}[{parameter.period}]] <- {self._places.get(parameter.key, 0)}"

    def after(self, parameter: RParameter) -> str:
        return f"place[effects$include & is.na(place)] <- {self._places.get(parameter.key, 0)}"

    def estimation(self) -> str:
        prior, k, arguments = self._prior, self._layout.n_varying, []
        if own := prior.conjugate:
            arguments += [
                f"priorMu = {_vector(prior.centre[:k])}[at]",
                f"priorSigma = matrix({_vector((own.scatter / own.df).ravel())}, {k})[at, at]",
                f"priorDf = {own.df!r}, priorKappa = {own.kappa!r}, priorRatesFromData = 0",
            ]
        if np.isfinite(prior.deviation[k:]).any():
            arguments.append(f"priorSigEta = {_vector(prior.deviation[k:] ** 2)}[shared - {k}]")
        return _CALL.format(k=k, arguments="".join(f"\n  {line}," for line in arguments))


def _vector(values: Iterable[float]) -> str:
    return f"c({', '.join(f'{x:.15g}' if np.isfinite(x) else 'NA' for x in values)})"
