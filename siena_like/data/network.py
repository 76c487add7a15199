"""A network observed at one or more waves."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import length_hint
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data import labels
from siena_like.data.dyads import DyadSet, cells_of, sparse_from
from siena_like.data.frozen import Frozen, read_only
from siena_like.data.matrices import is_graph, is_one_matrix, square, to_matrix
from siena_like.data.symmetry import doubt_direction
from siena_like.data.time.wave_labels import WaveLabels, listed_waves
from siena_like.data.wave import STRUCTURAL_ZERO, Coding, Wave
from siena_like.errors import DataError
from siena_like.limits import check_actors, check_dense, check_waves

KINDS = ("directed", "undirected", "two-mode")


@dataclass
class _LabelledWave:
    wave: Wave
    rows: pd.Index | None = None
    columns: pd.Index | None = None
    absent: np.ndarray | None = None


class Network(Frozen):
    """A network observed at one or more waves.

    Parameters
    ----------
    waves : list, dict or array
        One matrix per wave: arrays, DataFrames, sparse matrices, networkx graphs or Networks, in a
        list or by the waves' labels; or one array of waves x senders x receivers. NaN is missing,
        10 a structural zero and 11 a structural one. Actors are aligned by label, and one who is
        not on a wave's roster is absent then.
    kind : {"directed", "undirected", "two-mode"}, optional
        "directed" by default.
    ties : list, optional
        The codes that count as a tie. Other codes are then no tie.
    missing : list, optional
        The codes that mean missing.
    states : list or dict, optional
        For more than two states, their codes with "no tie" first; or a mapping from each state to
        its codes.
    blocks : list, optional
        A label for each actor; ties between blocks are structural zeros. For a two-mode network, a
        pair: the senders' labels and the receivers'.
    senders, receivers : list, optional
        Labels for unlabelled waves; for labelled ones, the full roster.
    absent : list, optional
        For each wave, the actors who were not there: their labels, or a mask.
    nonresponse : list, optional
        For each wave, the actors whose own ties are all missing, likewise.
    structural : bool
        False reads 10 and 11 as ordinary codes.
    allow_only : bool
        False lets simulations make and break ties in a period in which the data only gain or only
        lose them.

    Examples
    --------
    >>> import siena_like as sl
    >>> import numpy as np
    >>> first = np.array([[0, 2, 0], [1, 0, 9], [1, 0, 0]])
    >>> sl.Network([first, first.T], ties=[1, 2], missing=9).to_numpy()[0, 1].tolist()
    [1.0, 0.0, nan]
    """

    kind: str
    states: tuple[Any, ...]
    senders: pd.Index
    receivers: pd.Index
    waves: tuple[Wave, ...]
    absent: np.ndarray  # waves x senders
    allow_only: bool
    _wave_labels: WaveLabels = None

    def __init__(
        self,
        waves: Any,
        kind: str | None = None,
        ties: Any = None,
        missing: Any = None,
        states: Any = None,
        *,
        blocks: Any = None,
        senders: Iterable[Any] | None = None,
        receivers: Iterable[Any] | None = None,
        absent: Any = None,
        nonresponse: Any = None,
        structural: bool = True,
        allow_only: bool = True,
    ) -> None:
        if kind is not None and (not isinstance(kind, str) or kind not in KINDS):
            raise DataError(
                f"kind is one of {labels.some(KINDS)}, not {labels.some([kind])}. The waves go "
                "together in one list."
            )
        waves, wave_labels = listed_waves(waves)
        items = _wave_list(waves, kind)
        if isinstance(waves, Network):
            wave_labels = waves._wave_labels
        declared = kind or _kind_of(items)
        kind = declared or "directed"
        one_mode = kind != "two-mode"
        recode = not (ties is None and missing is None and states is None)
        coding = Coding(ties, missing, states, structural)
        read, states = _read_waves(items, coding, one_mode, recode)
        rows = _roster([(w.rows, w.wave.values.shape[0]) for w in read], senders, read, "senders")
        columns = rows
        if not one_mode:
            sides = [(w.columns, w.wave.values.shape[1]) for w in read]
            columns = _roster(sides, receivers, read, "receivers")
        aligned, away = _align(read, rows, columns, one_mode)
        if away.any() and any(map(is_graph, items)):
            labels.warn(
                f"Some graphs lack the nodes {labels.some(rows[away.any(axis=0)])}, who count as "
                "absent at those waves. If they are isolates, add them to every graph."
            )
        away |= _wave_masks(absent, rows, len(read), "absent")
        silent = _wave_masks(nonresponse, rows, len(read), "nonresponse")
        between = _between_blocks(blocks, rows, columns, one_mode)
        final = []
        for number, wave in enumerate(aligned):
            lost = away[number] | silent[number]
            lost_columns = {"directed": away[number], "undirected": lost}.get(kind)
            gaps = DyadSet(between.shape, one_mode, rows=lost, columns=lost_columns)
            final.append(_restrict(wave, gaps, between, rows, columns, f"Wave {number + 1}"))
        self._set(
            kind=kind,
            states=states,
            senders=rows,
            receivers=columns,
            waves=tuple(final),
            absent=read_only(away),
            allow_only=allow_only and all(getattr(item, "allow_only", True) for item in items),
            _wave_labels=wave_labels,
        )
        if kind == "undirected" and (problem := self._asymmetry()):
            raise DataError(problem)
        if declared is None:
            doubt_direction(self)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of senders and receivers."""
        return len(self.senders), len(self.receivers)

    @property
    def n_waves(self) -> int:
        """The number of waves."""
        return len(self.waves)

    @property
    def one_mode(self) -> bool:
        """Whether senders and receivers are the same actors."""
        return self.kind != "two-mode"

    def to_numpy(self) -> np.ndarray:
        """Waves x senders x receivers, with NaN for missing and 10 or 11 for structural values.

        States that are not numbers are given by their place in `states`.

        Examples
        --------
        >>> import siena_like as sl
        >>> sl.datasets.load("classroom").networks["friendship"].to_numpy().shape
        (3, 30, 30)
        """
        check_dense(self.n_waves * self.shape[0] * self.shape[1], "to_numpy()")
        named = any(isinstance(state, str) for state in self.states)
        codes = np.arange(len(self.states)) if named else np.array(self.states)
        result = np.empty((self.n_waves, *self.shape))
        for matrix, wave in zip(result, self.waves, strict=True):
            state, fixed = wave.values.toarray(), wave.fixed.to_numpy()
            matrix[:] = codes[state]
            matrix[wave.missing.to_numpy()] = np.nan
            matrix[fixed] = STRUCTURAL_ZERO + state[fixed]
            if self.one_mode:
                np.fill_diagonal(matrix, 0)
        return result

    def is_symmetric(self) -> bool:
        """Whether ties, missing values and structural values are all alike in both directions.

        Examples
        --------
        >>> import siena_like as sl
        >>> sl.datasets.load("classroom").networks["friendship"].is_symmetric()
        False
        """
        return self.one_mode and self._asymmetry() is None

    def __repr__(self) -> str:
        from siena_like.data.describe import network_text

        return network_text(self, "Network")

    def _reordered(self, senders: pd.Index, rows: np.ndarray) -> Network:
        """The network on the panel's actors; `rows` gives each actor's row in this one."""
        new_row = np.argsort(rows)
        new_column = new_row if self.one_mode else np.arange(self.shape[1])
        return self._replace(
            senders=senders,
            receivers=senders if self.one_mode else self.receivers,
            waves=tuple(wave.moved(self.shape, new_row, new_column) for wave in self.waves),
            absent=read_only(self.absent[:, rows]),
        )

    def _asymmetry(self) -> str | None:
        """What keeps the network from being undirected."""
        for number, wave in enumerate(self.waves, 1):
            for what, dyads in ("missing", wave.missing), ("structural", wave.fixed):
                if not dyads.same_as(dyads.transpose()):
                    return (
                        f"Wave {number} of an undirected network has ties that are {what} in one "
                        "direction only. Code both directions alike."
                    )
            i, j = (wave.values != wave.values.T).nonzero()
            if len(i):
                pair = labels.some([self.senders[i[0]], self.senders[j[0]]])
                return (
                    f"Wave {number} of an undirected network is not symmetric: {len(i) // 2} "
                    f"pairs differ, such as ({pair}). Make it symmetric, as with "
                    'np.maximum(x, x.T), or use kind="directed".'
                )
        return None


def _wave_list(waves: Any, kind: str | None) -> list[Any]:
    if isinstance(waves, Network | Wave | str) or is_one_matrix(waves):
        return [waves]
    if not isinstance(waves, Iterable) or getattr(waves, "ndim", 1) == 0:
        raise DataError(f"A network is a list of matrices, not a {type(waves).__name__}.")
    shape: Sequence[int] = getattr(waves, "shape", ())
    if len(shape) == 3 and kind != "two-mode" and shape[0] == shape[1] != shape[2]:
        raise DataError(
            f"The array has shape {shape}, but waves go on the first axis. For an array in R's "
            "order, pass np.moveaxis(array, 2, 0)."
        )
    check_waves(shape[0] if shape else length_hint(waves))
    items = list(waves)
    if not items:
        raise DataError("The network has no waves. Give one matrix for each wave.")
    return items


def _kind_of(items: list[Any]) -> str | None:
    """The kind that the waves themselves declare."""
    kinds = {item.kind for item in items if isinstance(item, Network)}
    kinds |= {
        "directed" if item.is_directed() else "undirected" for item in filter(is_graph, items)
    }
    if len(kinds) > 1:
        raise DataError(
            f"The waves are of different kinds, {labels.some(sorted(kinds))}. Set kind=."
        )
    return kinds.pop() if kinds else None


def _read_waves(
    items: list[Any], coding: Coding, one_mode: bool, recode: bool
) -> tuple[list[_LabelledWave], tuple[Any, ...]]:
    read: list[_LabelledWave] = []
    states = set()
    for item in items:
        where = f"Wave {len(read) + 1}"
        if isinstance(item, Wave):
            read.append(_LabelledWave(item))
            states.add(coding.states)
        elif isinstance(item, Network):
            waves = list(item.waves)
            if recode or item.one_mode != one_mode:
                matrices = [to_matrix(matrix, where) for matrix in item.to_numpy()]
                waves = [
                    coding.wave(square(matrix, where) if one_mode else matrix, one_mode, where)
                    for matrix in matrices
                ]
            states.add(coding.states if recode else item.states)
            read += [
                _LabelledWave(wave, item.senders, item.receivers, absent)
                for wave, absent in zip(waves, item.absent, strict=True)
            ]
        else:
            matrix = to_matrix(item, where, two_mode=not one_mode)
            matrix = square(matrix, where) if one_mode else matrix
            wave = coding.wave(matrix, one_mode, where)
            read.append(_LabelledWave(wave, matrix.rows, matrix.columns))
            states.add(coding.states)
    check_waves(len(read))
    if len(states) > 1:
        raise DataError(f"The waves have different states, {labels.some(states)}. Set states=.")
    return read, states.pop()


def _roster(
    sides: list[tuple[pd.Index | None, int]],
    given: Iterable[Any] | None,
    read: list[_LabelledWave],
    argument: str,
) -> pd.Index:
    """The labels of one node set, from what the waves carry and what the caller gave."""
    named = [index for index, _ in sides if index is not None and not labels.is_default(index)]
    if given is not None:
        roster = labels.checked(given, f"{argument}=")
        for index in named:
            unknown = index[labels.locate(index, roster) < 0]
            if len(unknown):
                raise DataError(f"{argument}= lacks {labels.some(unknown)}. Add them to it.")
    elif named:
        # 0, 1, 2, ... are real ids if another wave has some of the same.
        numbered = [
            index
            for index, _ in sides
            if index is not None and (not labels.is_default(index) or _shares_ids(index, named))
        ]
        roster = labels.union(numbered)
    else:
        roster = pd.RangeIndex(sides[0][1])
    check_actors(len(roster))
    for number, (index, size) in enumerate(sides):
        by_label = index is not None and (not labels.is_default(index) or _shares_ids(index, named))
        if by_label or size == len(roster):
            continue
        shapes = [" x ".join(map(str, wave.wave.values.shape)) for wave in read]
        if given is not None or named:
            raise DataError(
                f"Wave {number + 1} has shape {shapes[number]} and no labels, but there are "
                f"{len(roster)} {argument}. Label every wave, or give each all the actors."
            )
        raise DataError(
            f"The waves have different shapes: wave 1 is {shapes[0]} and wave {number + 1} is "
            f"{shapes[number]}. Give every wave the same actors, with NaN for those not "
            "observed, or label the rows and columns so that they can be aligned."
        )
    return roster


def _shares_ids(default: pd.Index, named: list[pd.Index]) -> bool:
    """Whether the labels 0, 1, 2, ... are ids, as against the numbering that pandas gives."""
    return any(
        labels.same_actors(default, index)
        or (len(index) != len(default) and (labels.locate(index, default) >= 0).any())
        or (labels.locate(default[:1], index) >= 0).any()
        for index in named
    )


def _align(
    read: list[_LabelledWave], rows: pd.Index, columns: pd.Index, one_mode: bool
) -> tuple[list[Wave], np.ndarray]:
    def places(index: pd.Index | None, roster: pd.Index) -> np.ndarray:
        found = np.array([-1]) if index is None else labels.locate(index, roster)
        return found if (found >= 0).all() else np.arange(len(roster))

    waves, absent = [], np.ones((len(read), len(rows)), dtype=bool)
    for away, item in zip(absent, read, strict=True):
        new_row = places(item.rows, rows)
        new_column = new_row if one_mode else places(item.columns, columns)
        waves.append(item.wave.moved((len(rows), len(columns)), new_row, new_column))
        away[new_row] = False if item.absent is None else item.absent
    for number in range(1, len(read)):
        if absent[number].any() and not (~absent[number - 1] & ~absent[number]).any():
            raise DataError(
                f"Waves {number} and {number + 1} have no actor in common: one has "
                f"{labels.some(rows[~absent[number - 1]], 3)} and the other "
                f"{labels.some(rows[~absent[number]], 3)}. Use the same labels at every wave."
            )
    return waves, absent


def _wave_masks(value: Any, actors: pd.Index, n_waves: int, argument: str) -> np.ndarray:
    masks = np.zeros((n_waves, len(actors)), dtype=bool)
    if value is None:
        return masks
    entries = list(value) if pd.api.types.is_list_like(value) else []
    if len(entries) != n_waves or not all(map(pd.api.types.is_list_like, entries)):
        raise DataError(
            f"{argument}= needs a list of actors, or a mask, for each of {n_waves} waves."
        )
    for mask, entry in zip(masks, entries, strict=True):
        if np.asarray(entry).dtype == bool:
            index = labels.checked(entry.index, argument) if isinstance(entry, pd.Series) else None
            mask[:] = np.asarray(entry)[
                labels.Roster(actors).rows(index, len(entry), f"{argument}=")
            ]
            continue
        named = pd.Index(list(entry), tupleize_cols=False)
        places = labels.locate(named, actors)
        if (places < 0).any():
            raise DataError(f"{argument}= names unknown actors: {labels.some(named[places < 0])}.")
        mask[places] = True
    return masks


def _between_blocks(blocks: Any, rows: pd.Index, columns: pd.Index, one_mode: bool) -> DyadSet:
    shape = len(rows), len(columns)
    if blocks is None:
        return DyadSet(shape, one_mode)
    sides = [blocks, blocks] if one_mode else blocks
    if not pd.api.types.is_list_like(sides) or len(sides) != 2:
        raise DataError("blocks= of a two-mode network is a pair: senders' and receivers' labels.")
    aligned = []
    for side, roster in zip(sides, (rows, columns), strict=True):
        try:
            series = pd.Series(side if pd.api.types.is_list_like(side) else [])
            set(series)
        except (TypeError, ValueError):
            raise DataError("blocks= needs one label for each actor.") from None
        index = labels.checked(series.index, "blocks=")
        index_or_none = index if isinstance(side, pd.Series | Mapping) else None
        places = labels.Roster(roster).rows(index_or_none, len(series), "blocks=")
        aligned.append(series.iloc[places])
    codes = pd.factorize(pd.concat(aligned))[0]
    if (codes < 0).any():
        raise DataError("blocks= has missing labels. Put every actor in a block.")
    return DyadSet(shape, one_mode, row_blocks=codes[: shape[0]], column_blocks=codes[shape[0] :])


def _restrict(
    wave: Wave, gaps: DyadSet, between: DyadSet, rows: pd.Index, columns: pd.Index, where: str
) -> Wave:
    """The wave with whole rows and columns missing, and with structural zeros between blocks."""
    if not gaps.any() and not between.has_blocks:
        return wave
    i, j = cells_of(wave.values)
    across = between.contains(i, j)
    if across.any():
        pair = labels.some([rows[i[across][0]], columns[j[across][0]]])
        raise DataError(
            f"{where} has {across.sum()} ties between blocks, such as ({pair}). Remove them, or "
            "correct blocks=."
        )
    lost = gaps.contains(i, j) & ~wave.fixed.contains(i, j)
    if lost.any():
        labels.warn(
            f"{where} has {lost.sum()} ties of absent or non-responding actors, now missing."
        )
    values = sparse_from(between.shape, i[~lost], j[~lost], wave.values.data[~lost])
    return Wave(values, wave.missing | gaps, wave.fixed | between)
