"""The design of a history as a table, for a look or for other software."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.histories.history import History
from siena_like.errors import ModelError
from siena_like.estimators.partial.problem import Options, read_problem
from siena_like.model.risk_sets.build import FullRisk


def design_frame(formula: str | Sequence[str], history: History, **options: Any) -> pd.DataFrame:
    """A row for each event (y = 1) and for each transition that it is compared with (y = 0).

    With the same options and seed these are the rows that `fit` uses. A linear term's column is
    what its coefficient multiplies. A smooth has its covariate, and its multiplier as `label:by`.
    """
    for name in options.keys() - vars(Options()).keys():
        raise ModelError(f"The design of a history has no option {name!r}.")
    problem = read_problem(formula, history, Options(**options))
    risk = None if problem.controls == "all" else problem.risk()
    if risk is None or isinstance(risk, FullRisk):
        risk = problem.sample(problem.largest_risk_set())
    model, line, rows = problem.model, problem.line, risk.rows
    used = np.flatnonzero(rows.transitions >= 0)
    event, place = np.divmod(used, risk.controls + 1)
    transitions, states = rows.transitions[used], pd.Index(line.space.states)
    sources, targets = np.transpose(line.space.transitions)
    table: dict[str, Any] = {
        "event": event + 1,
        "time": line.clock.show(line.changes.times[event]),
        "sender": line.actors.take(rows.senders[used]),
        "receiver": line.actors.take(rows.receivers[used]),
        "previous": states.take(sources[transitions]),
        "state": states.take(targets[transitions]),
        "y": (place == 0).astype(int),
    }

    def weighted(weights: tuple[float, ...], slot: int | None) -> Any:
        return (
            np.array(weights)[transitions] * (1 if slot is None else rows.slots[used, slot]) + 0.0
        )

    for part in model.linear:
        table["time:linear" if part.label == "time" else part.label] = weighted(
            part.weights, part.slot
        )
    for part in model.smooths:
        table[part.label] = rows.slots[used, part.slot]
        if part.by is not None or set(part.weights) != {1}:
            table[f"{part.label}:by"] = weighted(part.weights, part.by)
    return pd.DataFrame(table)
