"""The unseen ministeps between the waves, as a table."""

from typing import Any

import numpy as np
import pandas as pd

from siena_like.arguments import seed_or_fresh, whole_number
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.saom import assumed
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.batches import Seeds, draw_seeds
from siena_like.simulation.chains.chain import Chain, likelihood_process


def ministep_table(fit: Fitted, n: int, seed: int | None) -> pd.DataFrame:
    n, random = whole_number("n", n, 1), np.random.default_rng(seed_or_fresh(seed))
    model = assumed.of_fit(fit, "A sequence of ministeps")
    process = likelihood_process(
        fit.formulas, fit.data, {**fit.options, "conditional": False}, None
    )
    thetas = np.broadcast_to(model.thetas(n * model.is_posterior, random), (n, *model.theta.shape))
    tables = []
    for number, own in enumerate(draw_seeds(random, 1, process)[0].tolist()):
        group = process.periods[number].group
        tables.append(_period(Chain(process, number, own), thetas[:, group, process.local[number]]))
    return _joined(process, tables)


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


def _period(chain: Chain, parameters: Floats) -> pd.DataFrame:
    spacing, drawn = chain.spacing(parameters[0]), []
    for local in parameters:
        chain.advance(local, spacing)
        drawn.append(chain.ministeps())
    return _table(chain.process, chain.number, drawn)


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
