"""The unseen ministeps between the waves, as a table."""

from collections.abc import Callable, Iterator
from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd

from siena_like.arguments import seed_or_fresh, whole_number
from siena_like.estimators.fitted import Ends, Fitted
from siena_like.estimators.saom import assumed
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.batches import Seeds, draw_seeds
from siena_like.simulation.chains.chain import Chain, likelihood_process


def ministep_table(
    fit: Fitted, n: int, seed: int | None, by_path: Floats | None = None
) -> pd.DataFrame:
    """`by_path` has the simulator's parameters for the paths in turn, in place of the fit's."""
    process, drawn = _drawn(fit, n, seed, by_path, Chain.ministeps)
    return _joined(process, [_table(process, number, own) for number, own in enumerate(drawn)])


def path_ends(fit: Fitted, n: int, seed: int | None, by_path: Floats | None = None) -> Ends:
    """Where the paths of that table end, with missing values as they were drawn."""
    drawn = _drawn(fit, n, seed, by_path, Chain.state)[1]
    return (
        {name: [end[name] for end in ends] for name in ends[0]} for ends in zip(*drawn, strict=True)
    )


def _drawn(
    fit: Fitted,
    n: int,
    seed: int | None,
    by_path: Floats | None,
    read: Callable[[Chain], dict[str, Any]],
) -> tuple[Process, Iterator[list[dict[str, Any]]]]:
    """For each period, what is read of its `n` paths."""
    n, random = whole_number("n", n, 1), np.random.default_rng(seed_or_fresh(seed))
    model = assumed.of_fit(fit, "A sequence of ministeps")
    process = likelihood_process(
        fit.formulas, fit.data, {**fit.options, "conditional": False}, None
    )
    thetas = model.thetas(n * model.is_posterior, random)
    if by_path is not None:
        thetas = np.resize(by_path, (n, 1, by_path.shape[-1]))
    thetas = np.broadcast_to(thetas, (n, *model.theta.shape))

    def period(number: int, own_seed: int) -> list[dict[str, Any]]:
        chain = Chain(process, number, own_seed)
        parameters = thetas[:, process.periods[number].group, process.local[number]]
        spacing, drawn = chain.spacing(parameters[0]), []
        for local in parameters:
            chain.advance(local, spacing)
            drawn.append(read(chain))
        return drawn

    return process, starmap(period, enumerate(draw_seeds(random, 1, process)[0].tolist()))


def forward_table(process: Process, thetas: Floats, seeds: Seeds) -> pd.DataFrame:
    """The same table for runs from each period's start, one for each row of the two arrays."""
    simulator, tables = Simulator(process, 1), []
    for number in range(len(process.periods)):
        runs = zip(thetas, seeds[:, number].tolist(), strict=True)
        drawn = [simulator.ministeps(theta, number, seed) for theta, seed in runs]
        tables.append(_table(process, number, drawn))
    return _joined(process, tables)


def _joined(process: Process, tables: list[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(tables).sort_values("chain", kind="stable", ignore_index=True)
    return table.astype({"variable": pd.CategoricalDtype([e.variable for e in process.equations])})


def _table(process: Process, number: int, drawn: list[dict[str, Any]]) -> pd.DataFrame:
    data, names = process.periods[number], [e.variable for e in process.equations]
    steps = {key: np.concatenate([one[key] for one in drawn]) for key in drawn[0]}
    alters: Any = np.full(len(steps["alter"]), None)
    for k, name in enumerate(names):
        if name in data.panel.networks:
            own = (steps["variable"] == k) & (steps["alter"] >= 0)
            alters[own] = data.panel.networks[name].receivers.to_numpy(object)[steps["alter"][own]]
    numbers = np.repeat(np.arange(len(drawn)) + 1, [len(one["time"]) for one in drawn])
    place = {"chain": numbers, "group": data.group + 1, "period": number + 1}
    named = {
        "variable": np.array(names, object)[steps["variable"]],
        "ego": data.panel.actors.take(steps["ego"]).to_flat_index(),
        "alter": pd.Series(alters, dtype=object),
    }
    return pd.DataFrame(place | steps | named)
