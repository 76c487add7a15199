"""A run's draws under their names, on the scales on which they are reported."""

import numpy as np

from siena_like.estimators.bayes.layout import HELD
from siena_like.estimators.bayes.runner import Hierarchy
from siena_like.estimators.bayes.sampler import unflatten
from siena_like.estimators.estimate import Name
from siena_like.model.parameters import Kind
from siena_like.numerics import Floats


class Posterior:
    """Each array is chains x draws x more.

    rows: the parameters of the fit's table, called `names`, of which some are `fixed`
    random: the rows of the terms that vary, whose `effects` are ... x groups x terms
    means, covariances: of all columns, and of those that vary, as the prior has them
    varying: ... x groups x the columns that vary, rates too
    """

    def __init__(self, model: Hierarchy, draws: Floats) -> None:
        self._model, layout, process = model, model.layout, model.process
        k, size = layout.n_varying, len(layout.columns)
        self.means, self.covariances, varying = unflatten(draws, size, k, layout.n_groups)
        self._deviations = np.sqrt(self.covariances.diagonal(axis1=-2, axis2=-1))
        terms = np.flatnonzero(~layout.is_rate[:k]).tolist()
        self.varying, self.effects = varying, varying[..., terms]
        rows: dict[Name, Floats] = {}
        fixed = set()
        for equation in process.equations:
            for place, parameter in enumerate(process.parameters):
                if parameter.variable == equation.variable:
                    rows[parameter.variable, parameter.label] = self._row(place, varying)
                    fixed |= (
                        {(parameter.variable, parameter.label)} if layout.is_held[place] else set()
                    )
            for column in terms:
                variable, label, _ = layout.columns[column]
                if variable == equation.variable:
                    rows[variable, Kind.SD.label(label)] = self._deviations[..., column]
        self.names, self.rows = list(rows), np.stack(list(rows.values()), axis=-1)
        self.fixed = np.array([name in fixed for name in self.names])
        self.random = [self.names.index(layout.columns[column][:2]) for column in terms]

    def everything(self) -> dict[str, Floats]:
        """Each quantity that was sampled. All must converge."""
        layout, labels = self._model.layout, self._model.prior.labels()
        names = [layout.name(*name) for name in self.names]
        found = {names[row]: self.rows[..., row] for row in np.flatnonzero(~self.fixed)}
        for a in range(layout.n_varying):
            if layout.is_rate[a]:
                found[f"the mean of {labels[a]}"] = self.means[..., a]
                found[f"the sd of {labels[a]}"] = self._deviations[..., a]
            for b in range(a):
                scale = self._deviations[..., a] * self._deviations[..., b]
                name = f"the correlation of {labels[b]} and {labels[a]}"
                found[name] = self.covariances[..., a, b] / scale
        for term, row in enumerate(self.random):
            for group in range(layout.n_groups):
                found[f"{names[row]} in group {group + 1}"] = self.effects[..., group, term]
        return found

    def _row(self, place: int, varying: Floats) -> Floats:
        layout, period = self._model.layout, self._model.process.parameters[place].period
        column = layout.column_of[place]
        if column == HELD:
            return np.full(varying.shape[:2], self._model.process.parameters[place].fixed or 0.0)
        if period is None:
            return self.means[..., column]
        own = varying[..., layout.groups[period], :] if layout.n_varying else self.means
        is_plain = self._model.prior.is_plain_rate[column]
        return own[..., column] if is_plain else np.exp(own[..., column])
