"""Binds effects to data and to compiled kernels."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from siena_like.effects.declaration import Depends, Effect, Setting
from siena_like.effects.kernel import (
    BESIDE_ACTOR_STATISTIC,
    LIST_PADDING,
    Covariate,
    Frame,
    Graph,
    Term,
)
from siena_like.model.kernels.addresses import actor_kernel, network_kernels
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.terms.parts import Factor
from siena_like.native.records import Floats, Record, Row, in_singles
from siena_like.native.vectors import BYTE_LANES, aligned_zeros

# Rows are longer than the number of alters, so that they can be read in whole vectors.
ROW_PADDING = BYTE_LANES
_MOST_IN_A_BYTE = 255

Product = tuple[Factor, ...]


class Column(Record):
    """A product of terms. In a statistic, `actor` is the factor with an actor kernel, or -1."""

    row: Row
    size: int
    factors: list[Term]
    scale: float
    actor: int


class Rows(Record):
    """Columns that are computed together for one ego, with their terms sorted by kind of kernel.

    The first `n_local_terms` and `n_local_products` are those that local columns need.
    """

    frame: Frame
    graph: Graph
    n_near: int
    near: list[Term]
    n_terms: int
    n_local_terms: int
    terms: list[Term]
    n_products: int
    n_local_products: int
    products: list[Column]
    n_columns: int
    columns: list[Column]


class Reach(enum.Enum):
    """What a column's value depends on for an empty dyad that no `near` kernel touches."""

    NEAR = "it is zero"
    EGO = "ego"
    ALTER = "alter"
    ATTRIBUTES = "the fixed attributes of both"
    ANYTHING = "anything"


@dataclass
class Scene:
    """The state that terms read: observed data at the start of a period, unless replaced here.

    In a statistic, the networks that are not replaced lack the dyads in the sets `hidden` names.
    """

    data: PeriodData
    variable: str
    statistic: bool = False
    graphs: dict[str, Graph] = field(default_factory=dict)
    behaviours: dict[str, Covariate] = field(default_factory=dict)
    hidden: tuple[str, ...] = ("missing_start", "missing_end")
    fall: Floats | None = None

    def graph(self, name: str) -> Graph:
        if name in self.graphs:
            return self.graphs[name]
        return self.data.start_graph(name, *(self.hidden if self.statistic else ()))

    def covariate(self, name: str, transforms: tuple[str, ...] = ()) -> Covariate:
        if name in self.behaviours:
            return self.behaviours[name]
        return self.data.covariate(name, transforms, self.statistic)


def is_static(product: Product, behaviours: Sequence[str] = ()) -> bool:
    """Whether a column depends only on attributes that do not change within a period."""
    static = (Depends.NOTHING, Depends.EGO_ATTRIBUTE, Depends.ALTER_ATTRIBUTE, Depends.ATTRIBUTES)
    return all(
        factor.effect.depends in static
        and factor.effect.near is None
        and not set(factor.arguments) & set(behaviours)
        for factor in product
    )


def is_local(product: Product) -> bool:
    """Whether an alter without a tie can have another value near ego than far away."""
    return any(f.effect.depends is Depends.NEIGHBOURHOOD or f.effect.near for f in product)


def reach(product: Product, behaviours: Sequence[str] = ()) -> Reach:
    depends = {factor.effect.depends for factor in product} - {Depends.NOTHING}
    if Depends.NEIGHBOURHOOD in depends:
        return Reach.NEAR
    if depends <= {Depends.EGO_ATTRIBUTE, Depends.EGO, Depends.AROUND_EGO}:
        return Reach.EGO
    if depends <= {Depends.ALTER_ATTRIBUTE, Depends.ALTER}:
        return Reach.ALTER
    return Reach.ATTRIBUTES if is_static(product, behaviours) else Reach.ANYTHING


def bind_term(factor: Factor, scene: Scene, frame: Frame | None = None) -> Term:
    """A term with its data, and no kernel yet."""
    data, variable, effect = scene.data, scene.variable, factor.effect
    length = data.size + ROW_PADDING
    single = isinstance(frame, in_singles(Frame))
    term = in_singles(Term, single)(
        row=_row(length if frame else ROW_PADDING, single),
        work=aligned_zeros(length),
        marks=aligned_zeros(length, np.int32),
        listed=aligned_zeros(length, np.int32),
        p=factor.parameter or 0.0,
    )
    if frame:
        term.frame = frame
    networks = [name for name, _ in factor.named("network")]
    if variable in data.panel.networks:
        term.x, term.x_start = scene.graph(variable), data.start_graph(variable)
        term.x_missing = data.dyads(variable, "missing_start", "missing_end")
        networks = networks or [variable]
    else:
        term.z = scene.covariate(variable)
        term.z_start = data.covariate(variable, (), scene.statistic)
        term.fall = aligned_zeros(data.n) if scene.fall is None else scene.fall
    for slot, name in zip(("w", "w2"), networks, strict=False):
        setattr(term, slot, scene.graph(name))
    for slot, (name, transforms) in zip(("v", "v2"), factor.named("attribute"), strict=False):
        setattr(term, slot, scene.covariate(name, transforms))
    for name, _ in factor.named("dyadic"):
        term.d = data.dyadic(name)
    if table := effect.table:
        panels, where = data.coding.specification.panels, (data.coding.group, data.coding.period)
        behaviours = data.coding.specification.behaviours
        setting = Setting(
            term.p, data.size + 2, variable, factor.arguments, panels, *where, behaviours, data.n
        )
        term.table = data.once((factor, variable), lambda: np.array(table(setting), float))
    return term


def network_rows(
    products: Sequence[Product],
    scene: Scene,
    near: bool = True,
    wide: bool = False,
    single: bool = False,
) -> Rows:
    """Columns of change statistics, or of tie statistics if the scene is a statistic's.

    With `near=False` the `near` kernels are left out, which gives the values for far dyads.
    A wide frame can have rows in `single` precision.
    """
    length = scene.data.size + ROW_PADDING
    frame = in_singles(Frame, single)(
        alters=aligned_zeros(length, np.int32),
        slot=aligned_zeros(length, np.int32),
        counted=aligned_zeros(length),
        # Two lists can lie beyond the room: the one that passes it, and the next.
        joined=aligned_zeros(6 * length + LIST_PADDING, np.int32),
        room=4 * length,
    )
    frame.slot[:] = -1
    if scene.data.size <= _MOST_IN_A_BYTE:
        frame.small, frame.ties_only = wide, scene.statistic
        frame.tally = aligned_zeros(length + BYTE_LANES, np.uint8)
    if wide:
        frame.wide = 1
        frame.count = scene.graph(scene.variable).m
        frame.alters = frame.slot = np.arange(length, dtype=np.int32)
        frame.is_tie = _row(length, single)
    terms: dict[tuple[Factor, bool, int], Term] = {}
    columns = []
    for product in products:
        actor = _actor_factor(product) if scene.statistic else -1
        in_product = int(scene.statistic and len(product) > 1)
        in_product *= BESIDE_ACTOR_STATISTIC if actor >= 0 else 1
        keys = [(factor, k == actor, in_product) for k, factor in enumerate(product)]
        for key in keys:
            if key not in terms:
                terms[key] = bind_term(key[0], scene, frame)
                terms[key].in_product = in_product
                _set_network_kernels(terms[key], key[0].effect, key[1], scene.statistic, near)
        column = _column([terms[key] for key in keys], length, single)
        if scene.statistic:
            kind = scene.data.kind(scene.variable)
            column.scale = float(np.prod([f.effect.statistic_factor(kind) for f in product]))
            column.actor = actor
        columns.append(column)
    local = [column for column, product in zip(columns, products, strict=True) if is_local(product)]
    rows = _rows([term for term in terms.values() if term.kernel], columns, local, single)
    rows.near = [term for term in terms.values() if term.near_kernel]
    rows.frame, rows.graph, rows.n_near = frame, scene.graph(scene.variable), len(rows.near)
    return rows


def actor_rows(
    products: Sequence[Product], scene: Scene, kernel: str = "kernel", length: int = ROW_PADDING
) -> Rows:
    """Columns of behaviour or rate effects. `kernel` names the function of the declaration."""
    terms: dict[Factor, Term] = {}
    for factor in dict.fromkeys(factor for product in products for factor in product):
        terms[factor] = bind_term(factor, scene)
        terms[factor].kernel = actor_kernel(factor.effect, kernel)
        if length > ROW_PADDING:
            terms[factor].row = _row(length, False)
    columns = [_column([terms[factor] for factor in product], length) for product in products]
    return _rows(list(terms.values()), columns)


def _actor_factor(product: Product) -> int:
    """The factor whose actor statistic is used: it has one, and the others are ego effects."""
    for k, factor in enumerate(product):
        others = [other.effect.interaction for other in product[:k] + product[k + 1 :]]
        effect = factor.effect
        tie_sum = others and effect.interaction == "ego"
        if effect.actor_statistic and not tie_sum and all(kind == "ego" for kind in others):
            return k
    return -1


def _set_network_kernels(
    term: Term, effect: Effect, by_actor: bool, statistic: bool, near: bool
) -> None:
    if by_actor:
        term.actor_kernel = actor_kernel(effect, "actor_statistic")
        return
    found = network_kernels(effect, type(term), bool(term.frame.wide), statistic, near)
    for name, address in found.items():
        setattr(term, name, address)


def _row(length: int, single: bool) -> Row:
    return aligned_zeros(length, np.float32 if single else np.float64)


def _column(factors: list[Term], length: int, single: bool = False) -> Column:
    row = factors[0].row if len(factors) == 1 else _row(length, single)
    return in_singles(Column, single)(
        row=row, size=len(factors), factors=factors, scale=1.0, actor=-1
    )


def _rows(
    terms: list[Term], columns: list[Column], local: Sequence[Column] = (), single: bool = False
) -> Rows:
    products = [column for column in columns if column.size > 1]
    local_terms = {term for column in local for term in column.factors}
    return in_singles(Rows, single)(
        n_terms=len(terms),
        n_local_terms=len(local_terms.intersection(terms)),
        terms=sorted(terms, key=lambda term: term not in local_terms),
        n_products=len(products),
        n_local_products=sum(column.size > 1 for column in local),
        products=sorted(products, key=lambda column: column not in local),
        n_columns=len(columns),
        columns=columns,
    )
