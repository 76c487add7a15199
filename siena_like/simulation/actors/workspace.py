"""Builds the memory in which one thread simulates one period."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.data.rules.composition import joint_composition
from siena_like.effects.declaration import Depends
from siena_like.effects.kernel import Covariate, Graph
from siena_like.model.kernels.binding import (
    ROW_PADDING,
    Reach,
    Rows,
    Scene,
    actor_rows,
    is_local,
    is_static,
    network_rows,
    reach,
)
from siena_like.model.kernels.graphs import empty_graph, to_sparse
from siena_like.model.statistics.measures import (
    build_extra_measure,
    build_measure,
    contemporaneous_measures,
)
from siena_like.model.terms.parts import Equation, ModelTerm
from siena_like.native.vectors import LANES, aligned_zeros
from siena_like.numerics import Floats
from siena_like.simulation.actors.behaviour import Conduct
from siena_like.simulation.actors.choice import FORBIDDEN, Choice, Constraint, SingleChoice
from siena_like.simulation.actors.engine import LOGGED, Period, Variable, simulate_period
from siena_like.simulation.actors.field import Field
from siena_like.simulation.actors.plan import Plan, acting, lay_out
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.rates import EVERYBODY, NOBODY, THOSE_INVOLVED, Rates
from siena_like.simulation.actors.sampling import Random, tree_width
from siena_like.simulation.actors.undirected import CONFIRMATION
from siena_like.simulation.continuous import engine as continuous
from siena_like.simulation.continuous.flow import Flow
from siena_like.simulation.continuous.workspace import build_flow, padded_record

# A period that takes more ministeps than this for each actor and each observed change has no end.
_STEPS_PER_ACTOR, _STEPS_PER_CHANGE = 500, 100
_MOST_FIXED_STEPS = 10_000_000  # further ones, for a rate that the formula fixes


class Workspace:
    """The engine's records for one period.

    The engine has its own parameters, `theta`, which are `weights` times the period's local
    parameters; its scores map back through the same matrix.
    """

    def __init__(
        self,
        process: Process,
        number: int,
        stop: NDArray[np.int64],
        room: int = 1,
        path: str | None = None,
    ) -> None:
        self.process, self.number, self.room, self._path = process, number, room, path
        self.data = data = process.periods[number]
        size = process.local.shape[1]
        self._theta, self._scores = aligned_zeros(3 * size), aligned_zeros(3 * size)
        self._weights: list[Floats] = []
        self.graphs: dict[str, Graph] = {}
        self.behaviours: dict[str, Covariate] = {}
        node_sets = data.specification.node_sets(data.group)
        composition, self._nodes = data.once(
            "nodes", lambda: joint_composition(data.panel, data.period, node_sets)
        )
        self._composition = composition
        for equation in process.equations:
            name = equation.variable
            if equation.kind == "behaviour":
                self.behaviours[name] = data.behaviour_record(name)
            elif equation.kind == "continuous":
                self.behaviours[name] = padded_record(data.of(name), name)
            else:
                start = data.network(name).start
                ties = room * (start.nnz + start.shape[0])
                self.graphs[name] = empty_graph(start.shape, equation.kind, ties)
        extended = [equation for equation in process.equations if equation.extras]
        n_statistics = size + sum(len(equation.extras) + 1 for equation in extended)
        statistics, variables, base = aligned_zeros(n_statistics + LANES), [], 0
        self._flow: Flow | None = None
        extras, self.extra_columns = [], list[int]()
        for equation in process.equations:
            name, terms = equation.variable, dict(enumerate(equation.terms, base))
            scene = Scene(data.of(name), name, graphs=self.graphs, behaviours=self.behaviours)
            state = self.graphs[name] if name in self.graphs else self.behaviours[name]
            measure = build_measure(equation, scene.data, state, statistics[base:], room)
            if equation.kind == "continuous":
                self._flow = build_flow(scene, terms, base + len(terms), measure, self._allocate)
            else:
                rates = self._rates(equation, scene, terms, base + len(terms))
                rows, columns = self._sides(name)
                places = {"first_row": rows.start, "first_column": columns.start}
                variables.append(Variable(rates=rates, measure=measure, **places))
                self._add_steps(variables[-1], equation, scene, terms)
            if name in process.contemporaneous:  # these come last, and replace its statistics
                extras += contemporaneous_measures(
                    equation, scene.data, self.graphs, statistics[base:], room
                )
            base += len(equation.terms) + 1
        for equation in extended:
            ends: dict[str, Graph | Covariate] = {**self.graphs, **self.behaviours}
            own = data.of(equation.variable)
            extras.append(build_extra_measure(equation, own, ends, statistics[base:], room))
            self.extra_columns += range(base, base + len(equation.extras))
            base += len(equation.extras) + 1
        self.weights = np.array(self._weights)
        self.theta = self._theta[: len(self.weights)]
        self._last_theta, self.prepared = b"", False
        self.period = Period(
            n=len(composition.active),
            n_variables=len(variables),
            variables=variables,
            conditioned=-1,
            step_limit=self._step_limit(),
            n_events=len(composition.times),
            event_times=composition.times,
            event_actors=composition.actors,
            event_joins=composition.joins,
            active_at_start=composition.active,
            active=aligned_zeros(len(composition.active), np.uint8),
            random=Random(),
            stop=stop,
            n_scores=len(self.weights),
            scores=self._scores,
            n_extras=len(extras),
            extras=extras,
            n_statistics=n_statistics,
            statistics=statistics,
        )
        if process.conditioned and process.is_conditional(number):
            names = [equation.variable for equation in process.equations]
            self.period.conditioned = names.index(process.conditioned)
            self.period.target = process.distance(process.conditioned, data)

    def simulate(self, seeds: NDArray[np.int64], output: Floats) -> int:
        """Fills a row of `output` for each seed, and returns the engine's status."""
        is_new, self.prepared = not self.prepared, True
        if self._flow is None:
            return simulate_period(self.period, is_new, seeds, output)
        return continuous.simulate_period(self.period, self._flow, is_new, seeds, output)

    def state(self) -> dict[str, Any]:
        """A copy of each variable as it is now."""
        found = {name: to_sparse(graph) for name, graph in self.graphs.items()}
        for name, own in self.behaviours.items():
            like = self.data.behaviour(name).values
            found[name] = own.levels[: like.shape[1]].astype(like.dtype)
        return found

    def set_measuring(self, measuring: bool) -> None:
        """Statistics and scores take a third of the time, and end states need neither."""
        if self.period.measuring != measuring:
            self.period.measuring = measuring
            for variable in self.period.variables:
                if variable.is_network:
                    variable.choice.scoring = measuring
                if variable.in_singles:
                    variable.single.scoring = measuring

    def set_logging(self, logging: bool) -> None:
        if self.period.logging != logging:
            self.period.logging = logging
            self.period.log = np.empty(LOGGED * self.period.step_limit * logging)

    def set_parameters(self, theta: Floats) -> None:
        if theta.tobytes() != self._last_theta:
            self.theta[:] = self.weights @ theta[self.process.local[self.number]]
            self._last_theta, self.prepared = theta.tobytes(), False

    def _sides(self, name: str) -> tuple[slice, slice]:
        """The variable's rows and columns, among the period's nodes."""
        rows, columns = self.data.panel._sides(name)
        return self._nodes[rows], self._nodes[columns]

    def _directions(self, name: str) -> tuple[bool, bool]:
        # A conditional period takes one ministep at least, which must not overshoot a target of 0.
        if name == self.process.conditioned and not self.process.distance(name, self.data):
            return True, True
        return self.process.directions(name, self.data)

    def _step_limit(self) -> int:
        limit = 10_000
        for equation in (own for own in self.process.equations if own.kind != "continuous"):
            name, rate = equation.variable, max((r for _, r in equation.fixed_rates), default=0)
            n = self.data.of(name).n
            expected = (rate * n) ** (1 + self.process.is_pairwise(name))
            limit += int(min(2 * expected, _MOST_FIXED_STEPS))
            partners = max(1, n // 20) if self.process.is_pairwise(name) else 1
            limit += _STEPS_PER_ACTOR * n * partners
            limit += _STEPS_PER_CHANGE * self.process.distance(name, self.data)
        return limit

    def _allocate(self, columns: list[list[tuple[int, float]]]) -> tuple[Floats, Floats]:
        """Engine parameters, each a signed sum of local ones. Returns their values and scores."""
        first, maps = len(self._weights), self.process.statistic_maps[self.number]
        for column in columns:
            weights = np.zeros(len(maps))
            for position, sign in column:
                # Time dummies enter the parameters by the transpose of their map for statistics.
                weights += sign * maps[:, position]
            self._weights.append(weights)
        return self._theta[first:], self._scores[first:]

    def _add_steps(
        self, variable: Variable, equation: Equation, scene: Scene, terms: dict[int, ModelTerm]
    ) -> None:
        name, data = equation.variable, scene.data
        if name in self.behaviours:
            variable.conduct = self._conduct(scene, terms)
            return
        # A field of far alters follows each change by the numbers of one set of actors.
        constrained = bool(self._constraints(name) or self.data.specification.of_columns)
        manner = self.process.is_pairwise(name), constrained, self._path
        layout = data.once(("layout", name, manner), lambda: lay_out(equation, data, *manner))
        variable.is_network, variable.graph = 1, self.graphs[name]
        variable.start = data.start_graph(name)
        variable.missing = data.dyads(name, "missing_start", "missing_end")
        variable.model_type = self.process.model_type.get(name, 0)
        variable.offset = self.process.offset.get(name, 0.0)
        variable.second_step = self.process.second_step.get(name, 0.0)
        variable.in_singles = layout.wide and not manner[0] and self._path != "wide"
        self._add_choice(variable, scene, terms, layout)
        variable.gradients = aligned_zeros(2 * variable.choice.rows.n_columns + LANES)

    def _rates(
        self, equation: Equation, scene: Scene, terms: dict[int, ModelTerm], basic: int
    ) -> Rates:
        name, n = equation.variable, scene.data.n
        own = {k: term.factors for k, term in terms.items() if term.role == "rate"}
        theta, scores = self._allocate([[(k, 1.0)] for k in (basic, *own)])
        changing = [p for p in own.values() if not is_static(p, list(self.behaviours))]
        touched = THOSE_INVOLVED if changing else NOBODY
        if any(product[0].effect.depends is Depends.ANYTHING for product in changing):
            touched = EVERYBODY
        fixed = self.data.network(name).fixed_start if name in self.graphs else None
        whose = fixed, equation.kind != "two-mode", *self._sides(name)
        acts = self.data.once(("acts", name), lambda: acting(self._composition, *whose))
        return Rates(
            n=n,
            rows=actor_rows(list(own.values()), scene),
            n_terms=len(own),
            theta=theta,
            scores=scores,
            reach=touched,
            pairwise=self.process.is_pairwise(name),
            acts=acts.view(np.uint8).ravel(),
            acting=aligned_zeros(n, np.int32),
            tree=aligned_zeros(2 * tree_width(n)),
            width=tree_width(n),
            values=aligned_zeros(n * len(own)),
            weighted=aligned_zeros(len(own) + LANES),
            squared=aligned_zeros(len(own) + LANES),
        )

    def _conduct(self, scene: Scene, terms: dict[int, ModelTerm]) -> Conduct:
        name = scene.variable
        products = list(dict.fromkeys(t.factors for t in terms.values() if t.role != "rate"))
        theta, scores = self._allocate(
            [
                [(k, 1.0) for k, t in terms.items() if t.factors == p and t.role in ("eval", role)]
                for role in ("endow", "creation")
                for p in products
            ]
        )
        up_only, down_only = self._directions(name)
        return Conduct(
            rows=actor_rows(products, scene),
            state=self.behaviours[name],
            theta=theta,
            scores=scores,
            lowest=self.data.behaviour(name).minimum,
            highest=self.data.behaviour(name).maximum,
            absorbing=name in self.process.absorbing,
            up_only=up_only,
            down_only=down_only,
        )

    def _add_choice(
        self, variable: Variable, scene: Scene, terms: dict[int, ModelTerm], layout: Plan
    ) -> None:
        # A creation effect is an evaluation effect that is taken back for the loss of a tie.
        gains, losses = {"eval": 1.0, "creation": 1.0}, {"endow": 1.0, "creation": -1.0}
        columns = [(p, gains) for p in layout.live] + [(p, losses) for p in layout.dropped]
        computed = len(columns)
        theta, scores = self._allocate(
            [
                [(k, signs[t.role]) for k, t in terms.items() if t.factors == p and t.role in signs]
                for p, signs in columns + [(p, gains) for p in layout.folded]
            ]
        )
        name, length = scene.variable, scene.data.size + ROW_PADDING
        constraints = self._constraints(name)
        reaches = [reach(product, list(self.behaviours)) for product in layout.live]
        ego = [k for k, found in enumerate(reaches) if found is Reach.EGO]
        alter = [k for k, found in enumerate(reaches) if found is Reach.ALTER and layout.counts_far]
        field = _field(layout, scene, alter)
        field.alter_theta, field.theta, field.scores = theta, theta[computed:], scores[computed:]
        up_only, down_only = self._directions(name)
        shared = {
            "n_live": len(layout.live),
            "score_lanes": aligned_zeros((computed + 2) * LANES),
            "field": field,
            "fixed": self.data.dyads(name, "fixed_start"),
            "n_constraints": len(constraints),
            "constraints": constraints,
            "up_only": up_only,
            "down_only": down_only,
            "max_degree": self.process.max_degree.get(name, length),
            "barrier": np.where(layout.open, 0.0, FORBIDDEN).ravel(),
        }
        products, rows = layout.live + layout.dropped, None
        if variable.in_singles:
            sizes = {"theta": computed, "weights": length, "bars": length}
            sizes |= {"folded": field.cells, "excess": field.cells}
            variable.single = SingleChoice(
                rows=network_rows(products, scene, wide=True, single=True),
                **{key: aligned_zeros(size, np.float32) for key, size in sizes.items()} | shared,
            )
            if variable.model_type != CONFIRMATION:  # nothing reads the rows, so none is compiled
                rows = Rows(n_columns=computed)
        variable.scores = scores
        variable.choice = Choice(
            rows=rows or network_rows(products, scene, wide=layout.wide),
            n_local=sum(map(is_local, layout.live)),
            theta=theta,
            n_ego=len(ego),
            ego_columns=ego,
            ego_values=aligned_zeros(len(ego)),
            weights=aligned_zeros(length),
            surplus=aligned_zeros(length),
            classes=aligned_zeros(length, np.int32),
            folded=field.utility,
            excess=field.excess,
            bars=aligned_zeros(length),
            **shared,
        )

    def _constraints(self, name: str) -> list[Constraint]:
        return [
            Constraint(graph=self.graphs[holder], own=own, other=other)
            for holder, own, other in self.process.held_ties(name)
        ]


def _field(layout: Plan, scene: Scene, alter: list[int]) -> Field:
    classes, stride = layout.classes, layout.open.shape[1]
    of_receiver, (down, across) = classes.of_receiver, classes.divisions
    m, sizes = len(of_receiver), np.bincount(of_receiver)
    widths = np.repeat([tree_width(size) for size in sizes.tolist()], across)
    members, class_start = np.argsort(of_receiver, kind="stable"), np.cumsum(sizes) - sizes
    rank = np.empty(m, np.int32)
    rank[members] = np.arange(m) - class_start[of_receiver[members]]
    return Field(
        m=m,
        counts_far=layout.counts_far,
        n_classes=len(widths),
        stride=stride,
        cells=layout.open.size,
        sender_row=classes.of_sender * down * stride,
        receiver_class=of_receiver * across,
        n_folded=len(layout.folded),
        values=layout.values.ravel(),
        open=layout.open.view(np.uint8).ravel(),
        utility=aligned_zeros(layout.open.size),
        weight=aligned_zeros(layout.open.size),
        excess=aligned_zeros(layout.open.size + LANES),
        alter_rows=network_rows([layout.live[k] for k in alter], scene, near=False),
        n_alter=len(alter),
        alter_columns=alter,
        alter_values=aligned_zeros(len(alter) * m),
        alter_weight=aligned_zeros(m),
        class_weight=aligned_zeros(stride + LANES),
        class_values=aligned_zeros((len(alter) + 1) * stride),
        trees=aligned_zeros(2 * widths.sum()),
        tree_start=2 * (np.cumsum(widths) - widths),
        tree_width=widths,
        class_start=class_start.repeat(across),
        members=members,
        rank=rank,
        n_moving=len(classes.levels),
        moving=[scene.behaviours[name] for name in classes.levels],
        lowest=[levels.start for levels in classes.levels.values()],
        n_levels=[len(levels) for levels in classes.levels.values()],
        division=np.zeros(len(classes.of_sender)),
        alters_move=classes.one_mode,
    )
