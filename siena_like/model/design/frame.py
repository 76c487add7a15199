"""The design of the panel logit as a data frame."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data import Panel
from siena_like.errors import ModelError
from siena_like.limits import check_dense
from siena_like.model.design.columns import distinct_products, multiplier, require_network_terms
from siena_like.model.design.period import Chunk, PeriodDyads
from siena_like.model.kernels.period_data import period_data
from siena_like.model.terms.specification import specify


def design(formula: str | Sequence[str], panels: Panel | Sequence[Panel]) -> pd.DataFrame:
    """A row for each dyad and period: period, sender, receiver, y, z, then the terms.

    y is the tie at the end of the period; z is +1 if there was no tie at its start, else -1. The
    terms are unscaled change statistics at the start. Dyads that are missing or structurally
    fixed at either end, or have an absent actor, have no row. An undirected pair has one row,
    with the mean of its two actors' change statistics.
    """
    specification = specify(formula, panels)
    specification.require_steady_columns("A design of dyads")
    if len(specification.equations) > 1:
        raise ModelError("A design is for one network. Give one formula at a time.")
    equation = specification.equations[0]
    require_network_terms(equation, "A design of dyads")
    terms = [term for term in equation.terms if term.factors]
    products = distinct_products(terms)
    periods = [PeriodDyads(d, equation.variable, products) for d in period_data(specification)]
    check_dense(sum(dyads.n_dyads for dyads in periods) * (len(terms) + 5), "This design")
    parts = []
    for k, dyads in enumerate(periods):
        for chunk in dyads.visited():
            columns = dyad_columns(k, dyads, chunk)
            for term in terms:
                weights = multiplier(term, k, len(periods), chunk.start)
                columns[term.label] = chunk.values[:, products.index(term.factors)] * weights + 0.0
            parts.append(pd.DataFrame(columns))
    if not parts:
        return pd.DataFrame(columns=[*_DYAD_COLUMNS, *(term.label for term in terms)])
    return pd.concat(parts, ignore_index=True)


_DYAD_COLUMNS = ("period", "sender", "receiver", "y", "z")


def dyad_columns(period: int, dyads: PeriodDyads, chunk: Chunk) -> dict[str, Any]:
    """The columns that say which dyad a row is, and what was observed. `period` is from 0."""
    values = (
        np.full(len(chunk.end), period + 1),
        dyads.network.senders[chunk.senders],
        dyads.network.receivers[chunk.receivers],
        chunk.end.astype(np.int64),
        np.where(chunk.start, -1, 1),
    )
    return dict(zip(_DYAD_COLUMNS, values, strict=True))
