"""The two moves of the chain: a new history for one cell, and new ministeps without a change.

Each leaves the distribution of paths, given both waves, as it is.
"""

from __future__ import annotations

import math

from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few
from siena_like.simulation.actors.choice import NO_CHANGE
from siena_like.simulation.actors.engine import ENDLESS, NOT_A_NUMBER, after_change, draw_variable
from siena_like.simulation.actors.given import actor_rate, option_probability
from siena_like.simulation.actors.rates import EVERYBODY, draw_actor
from siena_like.simulation.actors.sampling import uniform
from siena_like.simulation.chains.bridges import History, level_after, log_proposal
from siena_like.simulation.chains.path import (
    Path,
    Sequence,
    follow,
    involved,
    pack,
    return_to_start,
    seek,
    set_cell,
    take,
    total_rate,
    unpack,
)
from siena_like.simulation.chains.sight import sees

# The probability that stands for a forbidden ministep. It lets a first path shed them one by one.
BARRED = 1e-100


@inline
def _probability(path: Path, step: int) -> float:
    number, i, option = unpack(step)
    probability = option_probability(path.period.variables[number], i, option)
    if math.isnan(probability):
        path.status = NOT_A_NUMBER
    return probability if probability > BARRED else BARRED


@inline
def _rate(path: Path, step: int) -> float:
    number, i, _ = unpack(step)
    return actor_rate(path.period.variables[number].rates, i)


@inline
def _append(sequence: Sequence, time: float, step: int, probability: float) -> None:
    r = sequence.size
    sequence.times[r], sequence.steps[r], sequence.probabilities[r] = time, step, probability
    sequence.size = r + 1


@inline
def _steps_before(sequence: Sequence, time: float) -> int:
    low, count = 0, sequence.size
    while count:
        half = count // 2
        passed = sequence.times[low + half] < time
        low, count = low + passed * (count - half), half
    return low


@internal
def replace_history(path: Path, c: int) -> None:
    """Accept `path.new` as the history of cell c, or not, by Metropolis-Hastings."""
    cells, sequence, old, new = path.cells, path.sequence, path.old, path.new
    if sequence.size + new.size > path.room:
        path.status = ENDLESS
        return
    low, high = _read_history(path, c)
    if old.size + new.size == 0 and old.start == new.start:
        return
    forth, new_end = log_proposal(cells, c, new)
    back, old_end = log_proposal(cells, c, old)
    # The ministeps from `low` to `high` are all that come while the two histories differ.
    if new.size:
        low = min(low, _steps_before(sequence, new.times[0]))
        high = max(high, _steps_before(sequence, new.times[new.size - 1]))
    low = 0 if new.start != old.start else low
    high = sequence.size if new_end != old_end else high
    if path.changing:
        seek(path, low)
        back -= _log_timing(path, c, sequence, low, high, low, high)
    seek(path, low)
    if new.start != old.start:
        set_cell(path, c, new.start)
    ratio = _weigh_trial(path, c, low, high)
    if path.changing:
        for r in few(0, path.trial.size, 1):
            take(path, path.trial.steps[path.trial.size - 1 - r], -1)
        back += _log_timing(path, c, path.trial, 0, path.trial.size, low, high)
    if uniform(path.period.random) < ratio * math.exp(back - forth):
        _splice(path, low, high)
        cells.start[c], cells.n_changes[c] = new.start, new.size
    else:
        set_cell(path, c, old_end)
        path.cursor = high


@inline
def _read_history(path: Path, c: int) -> tuple[int, int]:
    """Fill `path.old`, and return the range of its ministeps."""
    cells, sequence, old = path.cells, path.sequence, path.old
    one, other = cells.steps[2 * c], cells.steps[2 * c + 1]
    old.start, old.size = cells.start[c], cells.n_changes[c]
    low, r = sequence.size, 0
    for k in few(0, old.size, 1):
        while (sequence.steps[r] != one) & (sequence.steps[r] != other):
            r += 1
        old.times[k], old.ways[k] = sequence.times[r], sequence.steps[r] != one
        low = min(low, r)
        r += 1
    return low, r


@inline
def _weigh_trial(path: Path, c: int, low: int, high: int) -> float:
    """Take the ministeps of the range with the cell's new history, and list them in `trial`.

    Returns the ratio of their probabilities to the old ones, and of rates that are constant.
    """
    cells, sequence, trial, new = path.cells, path.sequence, path.trial, path.new
    one, other = cells.steps[2 * c], cells.steps[2 * c + 1]
    changed, a, b = unpack(one)
    graph, row = path.period.variables[changed].graph, changed * path.period.n_variables
    old_level, new_level, k, ratio = path.old.start, new.start, 0, 1.0
    trial.size, due = 0, _time_of(new, k)
    for r in few(low, high + 1, 1):
        while due <= (sequence.times[r] if r < high else 1.0):
            step = cells.steps[2 * c + new.ways[k]]
            probability = _probability(path, step)
            ratio *= probability * (1.0 if path.changing else _rate(path, step))
            _append(trial, due, step, probability)
            take(path, step, 1)
            new_level = level_after(cells, c, new_level, new.ways[k])
            k += 1
            due = _time_of(new, k)
        if r == high:
            break
        step, probability = sequence.steps[r], sequence.probabilities[r]
        if (step == one) | (step == other):
            ratio /= probability * (1.0 if path.changing else _rate(path, step))
            old_level = level_after(cells, c, old_level, step != one)
            continue
        number, h, _ = unpack(step)
        if old_level != new_level and sees(path.sight[row + number], graph, h, a, b):
            probability = _probability(path, step)
            ratio *= probability / sequence.probabilities[r]
        _append(trial, sequence.times[r], step, probability)
        take(path, step, 1)
    return ratio


@inline
def _time_of(history: History, k: int) -> float:
    return float(history.times[k]) if k < history.size else math.inf


@internal
def _log_timing(
    path: Path, c: int, taken: Sequence, begin: int, end: int, low: int, high: int
) -> float:
    """Take some ministeps, which fill the gap around the path's own from `low` to `high`.

    Returns the log density of their times and egos, less a part that cell c has no bearing on:
    rates that cannot feel it are left as they are, and cancel between its two histories.
    """
    a, b = involved(path, path.cells.steps[2 * c])
    after_change(path.period, a, b)
    time, total = path.sequence.times[low - 1] if low else 0.0, 0.0
    for r in few(begin, end, 1):
        total += math.log(_rate(path, taken.steps[r])) - (taken.times[r] - time) * total_rate(path)
        time = taken.times[r]
        take(path, taken.steps[r], 1)
        i, j = involved(path, taken.steps[r])
        if i >= 0 and (path.changing == EVERYBODY or (i == a) | (i == b) | (j == a) | (j == b)):
            after_change(path.period, a, b)
    path.cursor = high
    until = path.sequence.times[high] if high < path.sequence.size else 1.0
    return total - (until - time) * total_rate(path)


@inline
def _copy(target: Sequence, to: int, source: Sequence, r: int) -> None:
    target.times[to], target.steps[to] = source.times[r], source.steps[r]
    target.probabilities[to] = source.probabilities[r]


@internal
def _splice(path: Path, low: int, high: int) -> None:
    """Put `trial` in place of a range, and the cursor after it."""
    sequence, trial = path.sequence, path.trial
    growth = trial.size - (high - low)
    for k in few(0, sequence.size - high if growth else 0, 1):
        r = sequence.size - 1 - k if growth > 0 else high + k
        _copy(sequence, r + growth, sequence, r)
    for r in range(trial.size):
        _copy(sequence, low + r, trial, r)
    sequence.size += growth
    path.cursor = high + growth


@internal
def redraw_pauses(path: Path, weigh_changes: bool) -> None:
    """Given the changes, the ministeps without one are a Poisson process: draw it by thinning.

    After new parameters, `weigh_changes` brings the probabilities of the others up to date.
    """
    period, sequence, trial = path.period, path.sequence, path.trial
    return_to_start(path)
    trial.size, time, tried = 0, 0.0, sequence.size
    wait = -math.log(uniform(period.random))
    for r in few(0, sequence.size + 1, 1):
        until, total = sequence.times[r] if r < sequence.size else 1.0, total_rate(path)
        while not wait >= (until - time) * total:
            tried += 1
            if tried > path.room or not total < math.inf:
                path.status = ENDLESS
                return
            time, wait = min(time + wait / total, until), -math.log(uniform(period.random))
            number = draw_variable(period, total)
            pause = pack(
                number, draw_actor(period.variables[number].rates, period.random), NO_CHANGE
            )
            probability = _probability(path, pause)
            if uniform(period.random) < probability:
                _append(trial, time, pause, probability)
        wait, time = wait - (until - time) * total, until
        if r < sequence.size and unpack(sequence.steps[r])[2] != NO_CHANGE:
            step = sequence.steps[r]
            probability = _probability(path, step) if weigh_changes else sequence.probabilities[r]
            _append(trial, time, step, probability)
            follow(path, step)
    _splice(path, 0, sequence.size)
