"""R-hat and effective sample sizes, by ArviZ, and how much longer they ask the chains to be."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from siena_like.numerics import Floats

HIGHEST_R_HAT = 1.01
_AT_ONCE = 50  # quantities, which bounds the memory that ranking takes


def diagnose(draws: Mapping[str, Floats], min_ess: float) -> pd.DataFrame:
    """For each array of chains x draws: rank-normalised split `r_hat`, and as `ess` the smaller of
    the bulk and tail sizes. `shortfall` is about how many times as long the chains must be.
    """
    from arviz_stats.base import array_stats

    arrays, parts = list(draws.values()), []
    for first in range(0, len(arrays), _AT_ONCE):
        own = np.array(arrays[first : first + _AT_ONCE])
        with np.errstate(all="ignore"):
            tail = array_stats.ess(own, method="tail", prob=(0.05, 0.95))
            parts.append(np.c_[array_stats.rhat(own), np.minimum(array_stats.ess(own), tail)])
    table = pd.DataFrame(np.concatenate(parts), list(draws), ["r_hat", "ess"])
    shortfall = np.maximum((table.r_hat - 1) / (HIGHEST_R_HAT - 1), min_ess / table.ess)
    return table.assign(shortfall=shortfall.fillna(np.inf))


def suspects(draws: Mapping[str, Floats]) -> dict[str, Floats]:
    """The few whose chains, or halves of chains, lie furthest apart. Judging all takes long."""

    def apart(name: str) -> float:
        halves = [half.mean(axis=1) for half in np.array_split(draws[name], 2, axis=1)]
        return float(np.std(halves) / (draws[name].std() or 1.0))

    return {name: draws[name] for name in sorted(draws, key=apart)[-_AT_ONCE // 2 :]}


def why_not(table: pd.DataFrame, iterations: int, min_ess: float) -> str | None:
    worst = table[table.shortfall >= 1].sort_values("shortfall", ascending=False)
    if worst.empty:
        return None
    listed = "; ".join(
        f"{name} (R-hat {row.r_hat:.3f}, effective size {row.ess:,.0f})"
        for name, row in worst.head(3).iterrows()
    )
    more = f", and {len(worst) - 3:,} more" if len(worst) > 3 else ""
    needed = 1.2 * worst.shortfall.iloc[0] * iterations
    advice = "The chains do not move."
    if needed < np.inf:
        advice = (
            f"At this pace that takes about {float(f'{needed:.2g}'):,.0f}: raise max_iterations, "
            "with checkpoint= to go on from here. A chain is slow where the data say little, as "
            "about a rate when nearly everything changes; a narrower prior then helps."
        )
    return (
        f"After {iterations:,} iterations of each chain, R-hat is not below {HIGHEST_R_HAT} or the "
        f"effective size not above {min_ess:,} for {listed}{more}. {advice}"
    )
