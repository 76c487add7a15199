"""Complete panels: the data, with draws in place of the dependent variables' missing values."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from siena_like.arguments import seed_or_fresh, whole_number
from siena_like.data import DyadSet, Panel
from siena_like.data.frozen import read_only
from siena_like.data.rules.stayers import left_out
from siena_like.data.wave import Wave
from siena_like.errors import ModelError
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.imputation.periods import PeriodImputer
from siena_like.estimators.imputation.stationary import State
from siena_like.estimators.saom import assumed
from siena_like.messages import listed, warn
from siena_like.model.kernels.period_data import PeriodData
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.chains.chain import likelihood_process

# A period with one of its ends (0 or 1), as drawn.
_Drawn = tuple[PeriodData, int, State]


def impute(fit: Fitted, m: int, seed: int | None) -> list[Any]:
    m, generator = whole_number("m", m, 1), np.random.default_rng(seed_or_fresh(seed))
    model = assumed.of_fit(fit, "Imputation")
    try:
        process = likelihood_process(fit.formulas, fit.data, fit.options | {"conditional": False})
    except ModelError as error:
        raise ModelError(
            f"Imputation draws the ministeps between waves, as 'ml' does. {error}"
        ) from None
    imputers = [PeriodImputer(process, number) for number in range(len(process.periods))]
    results = [
        [
            _completed(panel, _draw_group(process, imputers, group, theta[group], own))
            for group, panel in enumerate(fit.data)
        ]
        for theta, own in zip(model.thetas(m, generator), generator.spawn(m), strict=True)
    ]
    _say_what_is_left(process, fit.data, results[0])
    return [groups[0] if len(groups) == 1 else groups for groups in results]


def _draw_group(
    process: Process,
    imputers: Sequence[PeriodImputer],
    group: int,
    theta: Floats,
    generator: np.random.Generator,
) -> list[_Drawn]:
    """Starts before ends: a middle wave, drawn as a start, is informed by both its neighbours."""
    starts, ends, start = [], [], None
    for data, imputer in zip(process.periods, imputers, strict=True):
        if data.group == group:
            start, end = imputer.draw(theta, start, generator)
            starts.append((data, 0, start))
            ends.append((data, 1, end))
    return starts + ends


def _completed(panel: Panel, drawn: Sequence[_Drawn]) -> Panel:
    """Each gap takes the first of the draws that has it."""
    networks, attributes = dict(panel.networks), dict(panel.attributes)
    for data, end, state in drawn:
        k, takes_part = data.period + end, ~left_out(data.panel, data.period)
        for name, levels in state.items():
            if name in networks:
                waves, own = list(networks[name].waves), data.network(name)
                fixed = own.fixed_end if end else own.fixed_start
                waves[k] = _filled(waves[k], levels, fixed, takes_part)
                networks[name] = networks[name]._replace(waves=tuple(waves))
                continue
            values = attributes[name].values.copy()
            gaps = np.isnan(values[:, k]) & takes_part
            values[gaps, k] = levels[gaps] + data.behaviour(name).minimum
            attributes[name] = attributes[name]._replace(values=read_only(values))
    return panel._replace(_networks=networks, _attributes=attributes, _derived={})


def _filled(wave: Wave, ties: np.ndarray, fixed: DyadSet, takes_part: np.ndarray) -> Wave:
    """A missing value that the model takes for structural, as it was before, becomes so."""
    if not wave.missing.any():
        return wave
    shape, one_mode = wave.missing.shape, wave.missing.one_mode
    missing = wave.missing.to_numpy() & ~wave.fixed.to_numpy()
    gaps = missing & takes_part[:, None] & (takes_part if one_mode else True)
    left, closed = (
        DyadSet.from_cells(shape, one_mode, *np.nonzero(cells))
        for cells in (missing & ~gaps, gaps & fixed.to_numpy())
    )
    values = np.where(gaps, ties, wave.values.toarray()).astype(wave.values.dtype)
    return Wave(csr_array(values), left, wave.fixed | closed)


def _say_what_is_left(process: Process, given: Sequence[Panel], completed: Sequence[Panel]) -> None:
    dependent = [equation.variable for equation in process.equations]
    factors = (f for e in process.equations for term in e.terms for f in term.factors)
    used = {name for factor in factors for name in factor.arguments} - set(dependent)
    if covariates := [name for name in sorted(used) if any(_gaps(p, name) for p in given)]:
        warn(
            f"Only dependent variables are imputed, so values of {listed(covariates)} stay missing."
        )
    if not any(_gaps(panel, name) for panel in given for name in dependent):
        warn(f"No value of {listed(dependent)} is missing, so every imputation equals the data.")
    elif left := [name for name in dependent if any(_gaps(panel, name) for panel in completed)]:
        warn(f"Values of {listed(left)} stay missing for actors who take no part in a period.")


def _gaps(panel: Panel, name: str) -> bool:
    if name in panel.networks:
        return any((wave.missing - wave.fixed).any() for wave in panel.networks[name].waves)
    if name in panel.dyadic:
        return any(gaps.any() for gaps in panel.dyadic[name].missing)
    return name in panel.attributes and bool(np.isnan(panel.attributes[name].values).any())
