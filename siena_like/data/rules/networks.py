"""A network's waves as the simulations take them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import compress, pairwise
from operator import or_

import numpy as np
from scipy.sparse import csr_array

from siena_like.data.dyads import DyadSet, cells_of, sparse_from
from siena_like.data.panel import Panel
from siena_like.data.rules.stayers import left_out
from siena_like.data.wave import Wave
from siena_like.errors import EstimationError
from siena_like.messages import warn

# Dyads that may be listed one by one, for each actor, before memory stops following the ties.
_LISTED_PER_ACTOR = 2_000


@dataclass(frozen=True, eq=False)
class NetworkPeriod:
    """Two successive waves, with missing ties imputed and composition change applied."""

    start: csr_array
    end: csr_array
    missing_start: DyadSet
    missing_end: DyadSet
    fixed_start: DyadSet
    fixed_end: DyadSet
    up_only: bool
    down_only: bool
    distance: int  # changes among observed, free dyads; an undirected pair counts twice


def network_period(panel: Panel, name: str, k: int) -> NetworkPeriod:
    """Period k of a network. The result is shared between callers: copy before changing it."""
    panel = panel._of(name)
    if ("periods", name) not in panel._derived:
        panel._derived["periods", name] = _periods(panel, name)
    return panel._derived["periods", name][k]


def excluded_dyads(panel: Panel, name: str, k: int, with_missing: bool = False) -> DyadSet:
    """The dyads that are fixed, missing or of an absent actor at either end of period k."""
    network = panel.networks[name]
    waves = network.waves[k : k + 2]
    sets = [wave.fixed for wave in waves] + [wave.missing for wave in waves if not with_missing]
    sets.append(_dyads_of(~(panel.present[k] & panel.present[k + 1]), waves[0]))
    filled = [dyads for dyads in sets if dyads.any()]
    if network.kind == "undirected":
        filled += [dyads.transpose() for dyads in filled]
    return reduce(or_, filled) if filled else sets[0]


def require_change(
    panels: Sequence[Panel], name: str, treatment: str = "", fixed: Collection[int] = ()
) -> list[str]:
    """Refuse a dependent variable that never changes, and name the periods in which it does not.

    The result is a warning, or nothing. `treatment` tells what the method makes of such periods.
    Those whose rate is `fixed` need no change.
    """
    places, is_unchanged = list[str](), list[bool]()
    for group, panel in enumerate(panels, 1):
        for k in range(panel.n_periods):
            of_group = f" of group {group}" if len(panels) > 1 else ""
            places.append(f"period {len(places) + 1} (wave {k + 1} to wave {k + 2}{of_group})")
            is_unchanged.append(len(is_unchanged) not in fixed and not has_change(panel, name, k))
    found = f"'{name}' has no observed change in {', '.join(compress(places, is_unchanged))}"
    advice = "Check that the waves are not the same data, or missing."
    if all(is_unchanged):
        raise EstimationError(f"{found}, so its rate of change cannot be estimated. {advice}")
    return [f"{found}. {treatment} {advice}"] if any(is_unchanged) else []


def has_change(panel: Panel, name: str, k: int) -> bool:
    panel = panel._of(name)
    if name in panel.networks:
        return len(_observed_steps(panel, name)[k]) > 0
    own = panel.attributes[name]
    ends = own.values[:, k : k + 2]
    return bool(np.nansum(abs(np.diff(ends if own.continuous else ends.round()))) > 0)


def _periods(panel: Panel, name: str) -> list[NetworkPeriod]:
    network = panel.networks[name]
    waves = _carry_forward(network.waves)
    compared = list(network.waves)
    # In a two-mode network RSiena leaves the missing ties of absent actors missing.
    if panel.presence is not None and network.one_mode:
        present = panel.present if panel._off_roster is None else panel.present | panel._off_roster
        joined = np.logical_or.accumulate(present, axis=0)
        later = np.logical_or.accumulate(present[::-1], axis=0)[::-1]
        for k, raw in enumerate(network.waves):
            unseen = ~present[k] & {1: False, 2: ~later[k], 3: True}[panel.composition_option]
            absent = ~present[k] & ~unseen
            if absent.any() and raw.missing.any():
                previous = waves[k - 1] if k else None
                waves[k], filled = _fill_absent(raw, waves[k], previous, absent, ~joined[k])
                compared[k] = Wave(outside(raw.values, filled), waves[k].missing, raw.fixed)
            if unseen.any():
                missing = waves[k].missing | _dyads_of(unseen, raw)
                waves[k], compared[k] = (replace(w[k], missing=missing) for w in (waves, compared))
    periods = []
    for k in range(panel.n_periods):
        steps, gone = _observed_steps(panel, name)[k], left_out(panel, k)
        # RSiena looks for a one-way period both before and after it fills in absent actors.
        views = [steps]
        if panel.presence is not None:
            views.append(_steps(compared[k], compared[k + 1], gone))
        start, end = (_closed(wave, gone) for wave in waves[k : k + 2])
        periods.append(
            NetworkPeriod(
                start=start.values,
                end=end.values,
                missing_start=start.missing,
                missing_end=end.missing,
                fixed_start=start.fixed,
                fixed_end=end.fixed,
                up_only=network.allow_only and any(bool((view > 0).all()) for view in views),
                down_only=network.allow_only and any(bool((view < 0).all()) for view in views),
                distance=len(steps),
            )
        )
    return periods


def _observed_steps(panel: Panel, name: str) -> list[np.ndarray]:
    if ("steps", name) not in panel._derived:
        panel._derived["steps", name] = [
            _steps(start, end, left_out(panel, k))
            for k, (start, end) in enumerate(pairwise(panel.networks[name].waves))
        ]
    return panel._derived["steps", name]


def _steps(start: Wave, end: Wave, gone: np.ndarray) -> np.ndarray:
    """The changes among dyads that are observed and free at both waves."""
    ignored = start.missing | end.missing | start.fixed | end.fixed | _dyads_of(gone, start)
    return outside(end.values - start.values, ignored).data


def _dyads_of(actors: np.ndarray, wave: Wave) -> DyadSet:
    shape, one_mode = wave.missing.shape, wave.missing.one_mode
    return DyadSet(shape, one_mode, rows=actors, columns=actors if one_mode else None)


def _closed(wave: Wave, gone: np.ndarray) -> Wave:
    """The wave with structural zeros for these actors."""
    if not gone.any():
        return wave
    closed = _dyads_of(gone, wave)
    return Wave(outside(wave.values, closed), wave.missing.less_whole(closed), wave.fixed | closed)


def _carry_forward(raw: Sequence[Wave]) -> list[Wave]:
    """A missing tie takes its last observed code, structural or not; with none it is 0."""
    waves = [raw[0]]
    for wave in raw[1:]:
        if wave.missing.any():
            previous = waves[-1]
            carried = outside(_inside(previous.values, wave.missing), wave.fixed)
            fixed = wave.fixed | wave.missing.intersection(previous.fixed, ignore=wave.fixed)
            wave = Wave(wave.values + carried, wave.missing, fixed)
        waves.append(wave)
    return waves


def _fill_absent(
    raw: Wave, wave: Wave, previous: Wave | None, absent: np.ndarray, not_yet: np.ndarray
) -> tuple[Wave, DyadSet]:
    """RSiena's composition option 1, and the dyads that it fills.

    Where an absent actor's own tie is missing, it and its reverse count as observed: as 0 before
    the actor first joins, and afterwards as at the wave before.
    """
    blocks = raw.fixed.blocks_only()
    zeroed = _unanswered(raw.missing, not_yet, blocks)
    filled = _unanswered(raw.missing, absent, blocks)
    values = outside(wave.values, filled)
    fixed = wave.fixed
    if fixed.count() > blocks.count():
        fixed = blocks | (fixed - (filled | blocks))
    if previous is not None:
        values = values + outside(_inside(previous.values, filled), zeroed)
        fixed = fixed | (filled.intersection(previous.fixed, ignore=fixed) - zeroed)
    return Wave(values, _still_missing(raw.missing, filled, blocks), fixed), filled


def _unanswered(missing: DyadSet, actors: np.ndarray, blocks: DyadSet) -> DyadSet:
    own = DyadSet(missing.shape, missing.one_mode, rows=actors).intersection(missing, blocks)
    whole = DyadSet(own.shape, rows=own.rows, columns=own.rows)
    listed = DyadSet(own.shape, pairs=cells_of(own.pairs))
    return whole | listed | listed.transpose()


def _still_missing(missing: DyadSet, filled: DyadSet, blocks: DyadSet) -> DyadSet:
    done = filled | blocks
    to_list = (missing | done).count() - done.count() - missing.pairs.nnz
    if to_list <= _LISTED_PER_ACTOR * missing.shape[0] and to_list <= 20_000_000:
        return missing - done
    warn(
        "This network is too large to treat ties between non-respondents and absent actors as "
        "observed, which RSiena does. They stay missing."
    )
    return missing.less_whole(filled)


def _inside(matrix: csr_array, dyads: DyadSet) -> csr_array:
    return _where(matrix, dyads.contains(*cells_of(matrix)))


def outside(matrix: csr_array, dyads: DyadSet) -> csr_array:
    return _where(matrix, ~dyads.contains(*cells_of(matrix)))


def _where(matrix: csr_array, keep: np.ndarray) -> csr_array:
    i, j = cells_of(matrix)
    keep = keep & (matrix.data != 0)
    return sparse_from(matrix.shape, i[keep], j[keep], matrix.data[keep])
