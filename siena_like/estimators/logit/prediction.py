"""Tie probabilities and simulated networks from a fitted logit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from siena_like.data.dyads import cells_of, sparse_from
from siena_like.estimators.estimate import Estimate
from siena_like.estimators.fitted import Ends, Fitted
from siena_like.estimators.logit.layout import Layout
from siena_like.estimators.logit.likelihood import probabilities
from siena_like.estimators.logit.options import Options
from siena_like.estimators.logit.smooths import place
from siena_like.estimators.logit.table import Block, Passes, locked
from siena_like.estimators.splines.records import stored_smooths
from siena_like.limits import check_dense
from siena_like.model.design.columns import require_network_terms
from siena_like.model.design.counting import ClassPairs, class_pairs
from siena_like.model.design.frame import dyad_columns
from siena_like.model.design.loops import Actors
from siena_like.model.design.period import Chunk, Pairs
from siena_like.model.design.sampling import among
from siena_like.model.kernels.period_data import period_data
from siena_like.model.terms.specification import specify
from siena_like.numerics import Floats


class _Bound:
    """One network's fitted model, bound to its data again."""

    def __init__(self, layout: Layout, estimate: Estimate) -> None:
        self.layout = layout
        estimate.require_terms(layout.variable, (p.label for p in layout.parameters))
        values = estimate.by_name
        stored = [found for found in stored_smooths(estimate) if found.variable == layout.variable]
        layout.smooths = place(layout.smooth_terms, [s.basis for s in stored], len(layout.free))
        self.coefficients = np.zeros(layout.size)
        for c, parameter in enumerate(layout.free):
            self.coefficients[c] = values[layout.variable, parameter.label] / parameter.scale
        for smooth, found in zip(layout.smooths, stored, strict=True):
            self.coefficients[smooth.columns] = found.coefficients / layout.options.scale

    def probabilities(self, period: int, chunk: Chunk) -> Floats:
        predictor = self.layout.matrix(Block.of(period, chunk)).predictor(self.coefficients)
        stays = locked(self.layout.periods[period], chunk.start)
        return np.where(stays, chunk.start, probabilities(predictor))


def _bound(fit: Fitted, with_missing: bool) -> list[_Bound]:
    specification, chosen = specify(fit.formulas, fit.data), Options(**fit.options)
    data = period_data(specification)
    for equation in specification.equations:
        require_network_terms(equation, "The logit")
    layouts = (Layout(equation, data, chosen, with_missing) for equation in specification.equations)
    return [_Bound(layout, fit.estimate) for layout in layouts]


def predict(fit: Fitted) -> pd.DataFrame:
    """The rows of the design, with the probability of a tie at the end of the period."""
    models = _bound(fit, with_missing=False)
    n_rows = sum(dyads.n_dyads for model in models for dyads in model.layout.periods)
    check_dense(6 * n_rows, "A table of every dyad's probability")
    parts = []
    for model in models:
        variable = {"variable": model.layout.variable} if len(models) > 1 else {}
        for k, dyads in enumerate(model.layout.periods):
            for chunk in dyads.visited():
                fitted = {"probability": model.probabilities(k, chunk)}
                parts.append(pd.DataFrame(variable | dyad_columns(k, dyads, chunk) | fitted))
    return pd.concat(parts, ignore_index=True)


def simulate(fit: Fitted, n: int, seed: int | None) -> Ends:
    """The end of each period, drawn from its observed start with every dyad independent."""
    samplers = {
        model.layout.variable: [_Sampler(model, k) for k in range(len(model.layout.periods))]
        for model in _bound(fit, with_missing=True)
    }
    for own in np.random.SeedSequence(seed).spawn(n):
        random = np.random.default_rng(own)
        yield {name: [period.draw(random) for period in samplers[name]] for name in samplers}


class _Sampler:
    """Draws one period's end. A missing dyad starts from its imputed value."""

    def __init__(self, model: _Bound, period: int) -> None:
        self._model, self._period = model, period
        dyads = self._dyads = model.layout.periods[period]
        self._classes = class_pairs(dyads, model.layout.apart)
        self._visited = Passes(self._visit, lambda found: 2 * len(found[2]))
        # A structural value at the end holds; other dyads that cannot change keep their start.
        structural = dyads.network.waves[dyads.data.period + 1].fixed
        start, end = cells_of(dyads.observed.start), cells_of(dyads.observed.end)
        kept = dyads.excluded.contains(*start) & ~structural.contains(*start)
        given = structural.contains(*end)
        self._given = [(start[0][kept], start[1][kept]), (end[0][given], end[1][given])]

    def draw(self, random: np.random.Generator) -> csr_array:
        ties = list(self._given)
        far = self._draw_far(self._classes, random) if self._classes else None
        for i, j, chances in self._visited:
            drawn = random.random(len(i)) < chances
            ties.append((i[drawn], j[drawn]))
            if far:
                unlisted = ~among(*far, i, j)
                far = far[0][unlisted], far[1][unlisted]
        if far:
            free = self._dyads.is_free(*far)
            ties.append((far[0][free], far[1][free]))
        if self._dyads.undirected:
            ties += [(j, i) for i, j in ties]
        i, j = map(np.concatenate, zip(*ties, strict=True))
        return sparse_from(self._dyads.network.shape, i, j, np.ones(len(i), bool)).astype(np.int8)

    def _visit(self) -> Iterator[tuple[Actors, Actors, Floats]]:
        dyads = self._dyads
        if self._classes:
            chunks = (chunk for _, _, chunk in self._classes.near().chunks(dyads.grid.senders))
        else:
            chunks = (chunk for chunk in dyads.visited())
        for chunk in chunks:
            yield chunk.senders, chunk.receivers, self._model.probabilities(self._period, chunk)

    def _draw_far(self, pairs: ClassPairs, random: np.random.Generator) -> Pairs:
        """Ties in all cells as if they were far: a cell has one if a Poisson process hits it."""
        senders, receivers = pairs.senders, pairs.receivers
        found = [(np.empty(0, np.int32), np.empty(0, np.int32))]
        for _, a, b in pairs.parts():
            cells = (senders.sizes[a] * receivers.sizes[b]).astype(float)
            chunk = self._dyads.far_chunk(senders.examples[a], receivers.examples[b], cells)
            chances = np.minimum(self._model.probabilities(self._period, chunk), 1 - 1e-12)
            hits = random.poisson(-np.log1p(-chances) * cells)
            a, b = np.repeat(a, hits), np.repeat(b, hits)
            i = senders.members[senders.first[a] + random.integers(senders.sizes[a])]
            j = receivers.members[receivers.first[b] + random.integers(receivers.sizes[b])]
            once = (a != b) | (i < j) | (not self._dyads.undirected)
            found.append((i[once], j[once]))
        i, j = map(np.concatenate, zip(*found, strict=True))
        return i, j
