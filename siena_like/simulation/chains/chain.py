"""A Markov chain over the paths of one period: the ministeps between its two waves."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.data import Panel
from siena_like.data.rules.stayers import left_out
from siena_like.errors import EstimationError, ModelError
from siena_like.model.kernels.graphs import fixed_graph, to_sparse
from siena_like.native.vectors import LANES, aligned_zeros
from siena_like.numerics import Floats
from siena_like.simulation.actors import engine
from siena_like.simulation.actors.given import Slopes
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.undirected import FORCING
from siena_like.simulation.actors.workspace import Workspace
from siena_like.simulation.batches import Runaway
from siena_like.simulation.chains import density, sweeps
from siena_like.simulation.chains.bridges import MOST_TICKS, History
from siena_like.simulation.chains.cells import blocks_of, cells_record, unobserved_ends
from siena_like.simulation.chains.mixing import autocorrelation_times
from siena_like.simulation.chains.moves import BARRED
from siena_like.simulation.chains.path import BITS, FIELD, Observed, Path
from siena_like.simulation.chains.path import Sequence as Steps
from siena_like.simulation.chains.sight import sight_table

Saved = dict[str, NDArray[Any]]

_MOST_DYADS = 2_000_000  # each takes about 200 bytes, and a sweep visits all
_MOST_SWEEPS_TO_MEND, _TRIAL_SWEEPS = 500, 200


def likelihood_process(
    formulas: Sequence[str],
    panels: Sequence[Panel],
    options: Mapping[str, Any],
    method: str | None = "ml",
) -> Process:
    """The process, if the paths between its waves can be drawn. Errors name the `method`."""
    who = f"method='{method}'" if method else "The sampler of ministeps"
    if options.get("conditional"):
        raise ModelError(
            f"{who} cannot be conditional: the likelihood has the rates as parameters."
        )
    if options.get("targets") is not None:
        raise ModelError(f"{who} follows the observed waves, so it cannot take other targets.")
    process = Process(formulas, panels, {**options, "conditional": False})
    other = "Use method='saom'" if method else "Use fit.simulate()"
    process.require_observed_course(who, other)
    for name, model_type in process.model_type.items():
        if model_type != FORCING:
            raise ModelError(
                f"{who} takes only model_type=2 for '{name}', in which one actor "
                f"decides alone. {other} for the types in which two actors decide."
            )
    for data, composition in zip(process.periods, process.compositions, strict=True):
        # The rules for those who leave at a wave fill in ties that nobody observed.
        present = composition.active & data.panel.present[data.period : data.period + 2].all(axis=0)
        absent = ~present & ~left_out(data.panel, data.period)
        if len(composition.times) or absent.any():
            raise ModelError(
                f"{who} cannot take actors who join or leave at given times, nor can "
                f"RSiena's likelihood. {other}, or mark the ties of absent actors as structural "
                "zeros."
            )
        for name in process.networks:
            if (dyads := int(np.prod(data.panel.networks[name].shape))) > _MOST_DYADS:
                raise ModelError(
                    f"{who} follows every dyad, and '{name}' has {dyads:,}, more than "
                    f"{_MOST_DYADS:,}. {other}."
                )
    process.notes += [note for name in process.networks for note in _structural(process, name)]
    return process


def _structural(process: Process, name: str) -> list[str]:
    held = freed = 0
    for data in process.periods:
        network = data.network(name)
        if network.fixed_start.any() or network.fixed_end.any():
            fixed = network.fixed_start.to_numpy()
            differs = (network.start != network.end).toarray()
            held += int((fixed & differs & ~unobserved_ends(data, name)).sum())
            freed += int((~fixed & network.fixed_end.to_numpy()).sum())
    notes = [
        f"In '{name}', {held:,} changes of dyads that are structural at the start of a period are "
        "no part of the likelihood.",
        f"In '{name}', {freed:,} dyads are structural at the end of a period but not at its "
        "start. There they count as missing.",
    ]
    return [note for note, count in zip(notes, (held, freed), strict=True) if count]


class Chain:
    """Its parameters are the period's local ones, `theta[process.local[number]]`.

    It belongs to one thread at a time. `stop[0]` is set to interrupt it.
    """

    def __init__(
        self, process: Process, number: int, seed: int, stop: NDArray[np.int64] | None = None
    ) -> None:
        self.process, self.number = process, number
        data = process.periods[number]
        stop = np.zeros(1, np.int64) if stop is None else stop
        # Each list of ties gets room for all alters.
        self._workspace = Workspace(process, number, stop, data.size // 16 + 1, "wide")
        self._blocks = data.once("cells", lambda: blocks_of(process, number))
        self.record = self._path()
        self._has_path = False
        self.reseed(seed)

    @property
    def n_steps(self) -> int:
        return self.record.sequence.size

    def reseed(self, seed: int) -> None:
        self.record.period.random.state = seed

    def advance(self, local: Floats, sweeps: int = 1) -> None:
        self.sample(local, 0, 0, sweeps)

    def sample(self, local: Floats, n: int, each: int, warming: int = 0) -> tuple[Floats, Floats]:
        """`n` draws of `each` sweeps: the score after every sweep, and a draw's information."""
        local = self._checked(local)
        if not self._has_path:
            self._begin(local)
        scores, informations = np.zeros((n, each, len(local))), np.zeros((n, *local.shape * 2))
        self.check(sweeps.run(self.record, local, warming, scores, informations))
        return scores, informations

    def spacing(self, local: Floats) -> int:
        """The sweeps after which a path is nearly independent of the last, from a trial run."""
        length = _TRIAL_SWEEPS
        while True:
            scores = self.sample(local, 1, length, length // 4)[0][0]
            slowest = autocorrelation_times(scores, 1).max()
            if length >= 40 * slowest:
                return math.ceil(4 * slowest)
            if length >= 100 * _TRIAL_SWEEPS:
                raise EstimationError(f"The chain of period {self.number + 1} does not mix.")
            length *= 3

    def expand(self, local: Floats, order: int = 2) -> tuple[float, Floats, Floats]:
        """The path's log-likelihood, score and information, at any parameters."""
        local = self._checked(local)
        score, information = np.zeros(len(local)), np.zeros((len(local), len(local)))
        return density.expand(self.record, local, order, score, information), score, information

    def check(self, status: int) -> None:
        """Raise the error that a status of the compiled chain stands for."""
        where = f"period {self.number + 1}"
        if status == sweeps.IMPOSSIBLE:
            raise self._impossible("a value changes that cannot, or in a direction that it cannot")
        if status == engine.NOT_A_NUMBER:
            raise Runaway(f"In {where} the weight of a choice is not a finite number.")
        if status != engine.DONE:
            raise Runaway(f"The path of {where} is too long: a rate is too high.", self.record.room)

    def save(self) -> Saved:
        cells, sequence = self.record.cells, self.record.sequence
        moved = np.flatnonzero(cells.start != cells.usual)
        changed = np.flatnonzero(cells.n_changes)
        return {
            "times": sequence.times[: sequence.size].copy(),
            "steps": sequence.steps[: sequence.size].copy(),
            "starts": np.array([moved, cells.start[moved]]),
            "changes": np.array([changed, cells.n_changes[changed]]),
            "random": np.array(self.record.period.random.state),
            "has_path": np.array(self._has_path),
        }

    def restore(self, saved: Mapping[str, NDArray[Any]] | None) -> None:
        """Go on from what `save` gave for this period, or with None from no path."""
        cells, sequence = self.record.cells, self.record.sequence
        cells.start[:], cells.n_changes[:], sequence.size = cells.usual, 0, 0
        self._has_path = saved is not None and bool(saved["has_path"])
        if saved is not None:
            sequence.size = size = len(saved["times"])
            sequence.times[:size], sequence.steps[:size] = saved["times"], saved["steps"]
            cells.start[saved["starts"][0]] = saved["starts"][1]
            cells.n_changes[saved["changes"][0]] = saved["changes"][1]
            self.reseed(int(saved["random"]))

    def set_prior(self, name: str, probabilities: Floats) -> None:
        """Replace the prior of a variable's missing start values; other entries are not read.

        Senders x receivers for a tie, or actors x levels (from the lowest) for a behaviour.
        """
        k = [equation.variable for equation in self.process.equations].index(name)
        block, begin = self._blocks[k], sum(block.prior.size for block in self._blocks[:k])
        if block.alters is None:
            given = probabilities[block.egos]
        else:
            tie = probabilities[block.egos, block.alters]
            given = np.c_[1 - tie, tie]
        prior = self.record.cells.prior[begin : begin + block.prior.size].reshape(block.prior.shape)
        # No level may be out of reach: the path may be at it.
        prior[block.missing_start] = np.maximum(given[block.missing_start], BARRED)

    def state(self, end: bool = True) -> dict[str, Any]:
        """Each variable at the path's end or start, with its missing values as drawn."""
        sweeps.load_state(self.record, end)
        workspace = self._workspace
        levels = {name: z.levels.astype(np.int64) for name, z in workspace.behaviours.items()}
        return {name: to_sparse(graph) for name, graph in workspace.graphs.items()} | levels

    def ministeps(self) -> dict[str, NDArray[Any]]:
        """Each ministep's time, variable, ego, alter (-1 for none) and change (-1, 0 or 1)."""
        saved, start = self.save(), self.state(end=False)
        steps = saved["steps"]
        variables, egos, options = steps >> 2 * BITS, steps >> BITS & FIELD, (steps & FIELD) - 1
        alters, changes = np.full(len(steps), -1), np.zeros(len(steps), np.int64)
        for k, equation in enumerate(self.process.equations):
            own = np.flatnonzero((variables == k) & (options >= 0))
            if equation.kind == "behaviour":
                changes[own] = 2 * options[own] - 1
                continue
            alters[own], ties = options[own], start[equation.variable].toarray()
            for r, i, j in zip(
                own.tolist(), egos[own].tolist(), options[own].tolist(), strict=True
            ):
                dyad = (min(i, j), max(i, j)) if equation.kind == "undirected" else (i, j)
                changes[r] = 1 - 2 * ties[dyad]
                ties[dyad] += changes[r]
        columns = saved["times"], variables, egos, alters, changes
        return dict(zip(("time", "variable", "ego", "alter", "change"), columns, strict=True))

    def _checked(self, local: Floats) -> Floats:
        return np.array(local, float).reshape(self.record.n_local)

    def _begin(self, local: Floats) -> None:
        """Draw each cell's history alone. Sweeps then shed the ministeps that the model forbids."""
        sequence = self.record.sequence
        self.check(sweeps.draw_first_changes(self.record, local))
        self.check(engine.ENDLESS if sequence.size == self.record.room else engine.DONE)
        order = np.argsort(sequence.times[: sequence.size])
        sequence.times[: len(order)] = sequence.times[order]
        sequence.steps[: len(order)] = sequence.steps[order]
        self._has_path = True
        for _ in range(_MOST_SWEEPS_TO_MEND):
            self.advance(local)
            if (sequence.probabilities[: sequence.size] > BARRED).all():
                return
        self._has_path = False
        if not (self.process.max_degree or self.process.constraints):
            raise Runaway(f"The changes of period {self.number + 1} have no probability.")
        raise self._impossible("none was found that keeps to max_degree and the other networks")

    def _impossible(self, why: str) -> EstimationError:
        return EstimationError(
            f"No sequence of ministeps leads from the start of period {self.number + 1} to its "
            f"end: {why}. Use method='saom'."
        )

    def _path(self) -> Path:
        workspace, data = self._workspace, self.process.periods[self.number]
        period, (size, n_local) = workspace.period, workspace.weights.shape
        stride, room = -(-data.size // LANES) * LANES, period.step_limit

        def base(theta: Floats) -> int:
            return (theta.ctypes.data - workspace.theta.ctypes.data) // theta.itemsize

        observed = []
        for equation, variable in zip(self.process.equations, period.variables, strict=True):
            name, own = equation.variable, Observed(rate_base=base(variable.rates.theta))
            if variable.is_network:
                own.end = fixed_graph(data.network(name).end, equation.kind)
            else:
                own.end_levels = data.behaviour(name).values[data.period + 1]
            own.choice_base = own.rate_base + 1 + variable.rates.n_terms
            observed.append(own)
        longest = MOST_TICKS + max(block.prior.shape[1] for block in self._blocks)
        sequence, trial = (
            Steps(
                times=np.empty(room), steps=np.empty(room, np.int64), probabilities=np.empty(room)
            )
            for _ in range(2)
        )
        old, new = (
            History(times=np.zeros(longest), ways=np.zeros(longest, np.int32)) for _ in range(2)
        )
        return Path(
            period=period,
            observed=observed,
            cells=cells_record(self._blocks),
            sight=sight_table(self.process).ravel(),
            changing=max(variable.rates.reach for variable in period.variables),
            n_local=n_local,
            weights=workspace.weights.ravel(),
            theta=workspace.theta,
            room=room,
            sequence=sequence,
            trial=trial,
            old=old,
            new=new,
            slopes=Slopes(
                size=size,
                score=aligned_zeros(size),
                information=aligned_zeros(size * size),
                stride=stride,
                probabilities=aligned_zeros(stride),
                changes=aligned_zeros(size * stride),
                weighted=aligned_zeros(stride),
                means=aligned_zeros(size),
            ),
            dyad_rates=aligned_zeros(2 * data.n * stride),
        )
