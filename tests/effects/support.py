"""The cases that are compared with RSiena, and the kernels' values at the start of a period."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from siena_like.model.kernels.binding import Scene, actor_rows, network_rows
from siena_like.model.kernels.period_data import period_data
from siena_like.model.kernels.rows import fill_table
from siena_like.model.terms.specification import specify
from siena_like.native import jit
from siena_like.native.records import call

ROOT = Path(__file__).parents[2]
cases = SimpleNamespace(**runpy.run_path(str(ROOT / "validation" / "recorded" / "effect_cases.py")))


@jit
def _fill_actors(rows, table):
    for k in range(table.shape[0]):
        term = rows.columns[k].factors[0]
        for i in range(table.shape[1]):
            call(term.kernel, term, i, 0, table.shape[2])
            for s in range(table.shape[2]):
                table[k, i, s] = term.row[s]


def terms_of(family, kind, panel, every_pair=True):
    """The model with every effect of a family, in its evaluation or rate form, and its terms.

    Without `every_pair`, an effect of two arguments has only the usual ones.
    """
    labels = [
        label
        for effect in cases.effects()
        if effect.family == family and kind in effect.kinds
        for label in (
            cases.observed_terms(effect, kind, effect.roles[:1])
            if every_pair or len(effect.arguments) < 2
            else cases.simulated_terms(effect, kind)
        )
        if "habit" not in label
    ]
    specification = specify(cases.formulas(kind, labels), panel)
    return specification, [term for term in specification.equations[0].terms if not term.implicit]


def kernel_values(specification, terms, period=0, near=True, wide=False):
    """Terms x actors x (receivers, or the two steps of a behaviour, or one rate)."""
    scene = Scene(period_data(specification)[period], specification.equations[0].variable)
    products, family = [term.factors for term in terms], terms[0].factors[0].effect.family
    if family != "network":
        table = np.zeros((len(terms), scene.data.n, 2 if family == "behaviour" else 1))
        _fill_actors(actor_rows(products, scene), table)
        return table
    rows = network_rows(products, scene, near, wide)
    table = np.zeros((len(terms), rows.graph.n, rows.graph.m))
    fill_table(rows, np.arange(rows.graph.n), np.arange(rows.graph.m), table)
    assert np.isfinite(table).all()
    assert not any(term.marks.any() or term.work.any() for term in [*rows.terms, *rows.near])
    return table * (1 - np.eye(*table.shape[1:]) * rows.graph.one_mode)
