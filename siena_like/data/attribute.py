"""Attributes of actors, and covariates of dyads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from siena_like.data import labels
from siena_like.data.categories import category_order
from siena_like.data.dyads import DyadSet, sparse_from
from siena_like.data.frozen import Frozen, read_only
from siena_like.data.matrices import Matrix, is_one_matrix, numbers_or_text, square, to_matrix
from siena_like.data.network import Network
from siena_like.data.time.wave_labels import Calendar, WaveLabels, listed_waves, waves_of_columns
from siena_like.data.wave import STRUCTURAL_ZERO
from siena_like.errors import DataError
from siena_like.limits import check_waves

ACTORS = "actors"
_LOOKS_MISSING = frozenset(["NA", "<NA>", "N/A", "NaN"])


class Attribute(Frozen):
    """A constant or changing attribute. A Panel makes one from plain values by itself.

    Parameters
    ----------
    values : array, Series or DataFrame
        One value per actor, or actors x waves (or x periods). Text becomes the codes 0, 1, ... of
        its sorted `categories`; a pandas Categorical keeps its own order.
    node_set : str, optional
        "actors", or the name of the two-mode network whose columns it describes. By default it is
        found from the labels or the length.
    centered : bool
        False keeps the mean in, as a covariate.
    missing : list, optional
        Codes that mean missing, beside NaN.
    imputation : array, optional
        Values of the same shape to use in simulations where `values` is missing.
    allow_only : bool
        False lets a simulated behaviour go up and down in a period in which the data go one way
        only.
    continuous : bool
        True makes it a continuous behaviour, if it gets a formula. Otherwise a behaviour moves in
        whole steps, whatever its values.

    Examples
    --------
    >>> import siena_like as sl
    >>> sl.Attribute([14, 99, 15], missing=99, centered=False).values.tolist()
    [14.0, nan, 15.0]
    """

    values: np.ndarray
    categories: tuple[str, ...] | None
    node_set: str  # empty until a Panel has settled it
    centered: bool
    imputation: np.ndarray | None
    allow_only: bool
    continuous: bool = False
    index: pd.Index | None
    _wave_labels: WaveLabels = None  # until a Panel has placed the waves

    def __init__(
        self,
        values: Any,
        *,
        node_set: str | None = None,
        centered: bool = True,
        missing: Any = None,
        imputation: Any = None,
        allow_only: bool = True,
        continuous: bool = False,
    ) -> None:
        sources = _columns_of(values)
        values = _as_table(values)
        labelled = isinstance(values, pd.Series | pd.DataFrame)
        array, categories = _code(values, missing, sources)
        if continuous and categories:
            raise DataError(
                f"It holds the text {labels.some(categories)}, so it is not continuous."
            )
        order: list[int] | slice = slice(None)
        wave_labels = None
        if isinstance(values, pd.DataFrame) and array.ndim == 2:
            order, wave_labels = waves_of_columns(values)
        array = array[..., order]
        self._set(
            values=read_only(array),
            categories=categories,
            node_set="" if node_set is None else str(node_set),
            centered=bool(centered),
            imputation=_imputation(imputation, values, array, order),
            allow_only=bool(allow_only),
            continuous=bool(continuous),
            index=labels.checked(values.index, "It") if labelled else None,
            _wave_labels=wave_labels,
        )

    @property
    def changing(self) -> bool:
        """Whether it has a value for each wave or period."""
        return self.values.ndim == 2

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if copy is None:  # NumPy 1 refuses copy=None
            return np.asarray(self.values, dtype=dtype)
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        kind = "changing" if self.changing else "constant"
        kind += ", continuous" * self.continuous
        return f"Attribute({kind}, {' x '.join(map(str, self.values.shape))})"

    def _aligned(
        self, node_set: str, roster: labels.Roster, calendar: Calendar, where: str
    ) -> Attribute:
        shape, n_waves = self.values.shape, calendar.n_waves
        if self.changing and shape[0] != len(roster) == shape[1]:
            raise DataError(f"{where} has shape {shape}, but actors go in rows. Transpose it.")
        rows = roster.rows(self.index, shape[0], where)
        if self.changing and shape[1] not in (n_waves, n_waves - 1):
            hint = " A value for each pair goes in dyadic=." if shape[0] == shape[1] else ""
            raise DataError(
                f"{where} has {shape[1]} columns, but the panel has {n_waves} waves. Give one "
                f"column for each wave or each period, with NaN for a wave not measured.{hint}"
            )
        if np.isnan(self.values[rows]).all():
            raise DataError(f"{where} has no observed value. Check its coding, or leave it out.")
        places = calendar.places(self._wave_labels, where)

        def placed(values: np.ndarray, gap: float) -> np.ndarray:
            if places is None:
                return read_only(values[rows])
            result = np.full((len(rows), n_waves), gap)
            result[:, places] = values[rows]
            return read_only(result)

        mean = float(np.nanmean(self.values[rows]))
        return self._replace(
            values=placed(self.values, np.nan),
            imputation=None if self.imputation is None else placed(self.imputation, mean),
            _wave_labels=None,
            node_set=node_set,
            index=roster.labels,
        )


def _as_table(values: Any) -> Any:
    if isinstance(values, Mapping):
        if any(map(pd.api.types.is_list_like, values.values())):
            return pd.DataFrame.from_dict(dict(values), orient="index")
        return pd.Series(values)
    if isinstance(values, list | tuple) and values and all(type(w) is pd.Series for w in values):
        everyone = labels.union([labels.checked(wave.index, "It") for wave in values])
        waves = [w.set_axis(everyone[labels.locate(w.index, everyone)]) for w in values]
        table = pd.concat([w.reindex(everyone) for w in waves], axis=1, ignore_index=True)
        names = [wave.name for wave in values]
        return table if None in names else table.set_axis(pd.Index(names), axis=1)
    return values


def _columns_of(values: Any) -> list[Any]:
    """The parts that may state an order of categories."""
    if isinstance(values, pd.DataFrame | Mapping):
        return [column for _, column in values.items()]
    return list(values) if isinstance(values, list | tuple) else [values]


def _code(
    values: Any, missing: Any, sources: list[Any]
) -> tuple[np.ndarray, tuple[str, ...] | None]:
    array = numbers_or_text(values, "It")
    if array.ndim not in (1, 2) or not array.size:
        raise DataError(f"It has shape {array.shape}. Give a value per actor, or actors x waves.")
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    codes = list(missing) if pd.api.types.is_list_like(missing) else [missing]
    if missing is not None:
        absent = pd.Series(array.ravel()).isin(codes).to_numpy().reshape(array.shape)
        array = numbers_or_text(np.where(absent, np.nan, array), "It")
    if array.dtype != object:
        if np.isinf(array).any():
            raise DataError("It has infinite values. Use NaN for a value that is missing.")
        return array.astype(float), None
    cells = pd.Series(array.ravel()).dropna()
    if not all(isinstance(cell, str | int | float | np.number) for cell in cells):
        raise DataError("It holds values that are neither numbers nor text. Convert them.")
    text = cells.map(lambda cell: str(cell).strip())
    # NumPy writes a NaN among text as "nan".
    text = text[~text.isin({"", "nan"} - set(category_order((), sources)))]
    numbers = pd.to_numeric(text, errors="coerce")
    coded = np.full(array.size, np.nan)
    if np.isfinite(numbers).all():
        coded[text.index] = numbers
        return coded.reshape(array.shape), None
    if numbers.notna().mean() > 0.5:
        labels.warn(
            f"An attribute mixes numbers with the text {labels.some(text[numbers.isna()].unique())}"
            ", so its values are taken as categories. If the text means missing, make it NaN."
        )
    elif vague := sorted(_LOOKS_MISSING.intersection(text) - set(category_order((), sources))):
        labels.warn(
            f"An attribute has the text {labels.some(vague)}, which is taken as a category. If it "
            "means missing, make it NaN or list it in Attribute(values, missing=)."
        )
    left_out = {str(code).strip() for code in codes if code is not None} - set(text)
    categories = tuple(name for name in category_order(text, sources) if name not in left_out)
    coded[text.index] = pd.Index(categories).get_indexer(pd.Index(text))
    return coded.reshape(array.shape), categories


def _imputation(
    imputation: Any, values: Any, array: np.ndarray, order: list[int] | slice
) -> np.ndarray | None:
    if imputation is None:
        return None
    given = Attribute(imputation)
    filled = given.values
    if given._wave_labels is None and filled.shape == array.shape:
        filled = filled[..., order]
    if isinstance(values, pd.Series | pd.DataFrame):
        filled = filled[labels.Roster(values.index).rows(given.index, len(filled), "imputation=")]
    if given.categories or filled.shape != array.shape or np.isnan(filled[np.isnan(array)]).any():
        raise DataError("imputation= needs the attribute's shape, and a number for each gap.")
    return read_only(filled)


class Dyadic(Frozen):
    """A constant or changing dyadic covariate. A Panel makes one from matrices by itself.

    Parameters
    ----------
    values : matrix or list of matrices
        One, or one for each period (or wave). NaN is missing.
    node_set : str, optional
        What the columns are: "actors", or the name of a two-mode network. By default it is found
        from the labels or the shape.
    centered : bool
        False keeps the mean in.
    among_columns : bool
        The rows too are the columns of the two-mode network, as for a distance between clubs.

    Examples
    --------
    >>> import siena_like as sl
    >>> panel = sl.datasets.load("classroom")
    >>> near = sl.Dyadic(panel.dyadic["neighbours"].to_numpy(), centered=False)
    """

    values: tuple[csr_array, ...]
    missing: tuple[DyadSet, ...]
    node_set: str
    centered: bool
    among_columns: bool = False
    _matrices: tuple[Matrix, ...]  # as given, until a Panel has aligned them
    _labels: tuple[pd.Index, pd.Index] | None = None  # of the rows and columns after that
    _wave_labels: WaveLabels = None

    def __init__(
        self,
        values: Any,
        *,
        node_set: str | None = None,
        centered: bool = True,
        among_columns: bool = False,
    ) -> None:
        values, wave_labels = listed_waves(values)
        if isinstance(values, Network):
            wave_labels = values._wave_labels
        values = _as_matrices(values)
        several = pd.api.types.is_list_like(values) and not is_one_matrix(values)
        items = list(values) if several else [values]
        check_waves(len(items), "It")
        if not items:
            raise DataError("It is empty. Give one matrix, or one for each period.")
        two_mode = node_set not in (None, ACTORS) and not among_columns
        names = ["It"] if len(items) == 1 else [f"Matrix {k + 1}" for k in range(len(items))]
        matrices = [to_matrix(item, at, two_mode) for item, at in zip(items, names, strict=True)]
        for matrix, where in zip(matrices, names, strict=True):
            if matrix.codes.dtype == object:
                raise DataError(f"{where} holds text. A dyadic covariate holds numbers.")
        self._set(
            values=(),
            missing=(),
            node_set="" if node_set is None else str(node_set),
            centered=bool(centered),
            among_columns=bool(among_columns),
            _matrices=tuple(matrices),
            _wave_labels=wave_labels,
        )

    @property
    def changing(self) -> bool:
        """Whether it has a matrix for each period."""
        return len(self.values or self._matrices) > 1

    def to_numpy(self) -> np.ndarray:
        """Senders x receivers, with a first axis of periods if it changes. NaN is missing.

        Examples
        --------
        >>> import siena_like as sl
        >>> sl.datasets.load("classroom").dyadic["neighbours"].to_numpy().shape
        (30, 30)
        """
        parts = zip(self.values, self.missing, strict=True)
        dense = np.array([np.where(gaps.to_numpy(), np.nan, x.toarray()) for x, gaps in parts])
        return dense if self.changing else dense[0]

    def __repr__(self) -> str:
        return f"Dyadic({'changing' if self.changing else 'constant'})"

    def _aligned(
        self,
        node_set: str,
        rows: labels.Roster,
        columns: labels.Roster,
        calendar: Calendar,
        where: str,
    ) -> Dyadic:
        n_waves = calendar.n_waves
        shape, one_mode = (len(rows), len(columns)), node_set == ACTORS or self.among_columns
        own = rows.labels, columns.labels
        count = len(self.values or self._matrices)
        if count not in (1, n_waves - 1, n_waves):
            raise DataError(
                f"{where} has {count} matrices, but the panel has {n_waves - 1} "
                "periods. Give one matrix, or one for each period, on the first axis."
            )
        matrices = self._matrices
        if not matrices:  # it comes from another panel
            if self._labels is None or all(map(pd.Index.equals, self._labels, own)):
                return self._replace(node_set=node_set, _labels=own)
            dense = self.to_numpy().reshape(count, *self.missing[0].shape)
            matrices = tuple(to_matrix(pd.DataFrame(x, *self._labels), where) for x in dense)
        values, missing = [], []
        for matrix in matrices:
            matrix = _place(matrix, rows, columns, one_mode, where)
            i, j, codes = matrix.i, matrix.j, matrix.codes.astype(float)
            if np.isinf(codes).any():
                raise DataError(f"{where} has infinite values. Use NaN for one that is missing.")
            gap = np.isnan(codes)
            values.append(sparse_from(shape, i[~gap], j[~gap], codes[~gap]))
            missing.append(DyadSet.from_cells(shape, one_mode, i[gap], j[gap]))
        if places := calendar.places(self._wave_labels, where):
            unmeasured = DyadSet(shape, one_mode, rows=np.ones(shape[0], bool))
            at = [places.index(k) if k in places else None for k in range(n_waves)]
            values = [csr_array(shape, dtype=float) if k is None else values[k] for k in at]
            missing = [unmeasured if k is None else missing[k] for k in at]
        if all(gaps.count() == shape[0] * (shape[1] - one_mode) for gaps in missing[: n_waves - 1]):
            raise DataError(f"{where} has no observed value. Check its coding, or leave it out.")
        return self._replace(
            values=tuple(values),
            missing=tuple(missing),
            node_set=node_set,
            _matrices=(),
            _wave_labels=None,
            _labels=own,
        )


def _as_matrices(values: Any) -> Any:
    """The matrices in Networks, whose 10 and 11 become 0 and 1."""
    if isinstance(values, Network):
        values = [values]
    if not isinstance(values, list | tuple) or not any(isinstance(v, Network) for v in values):
        return values
    matrices = []
    for item in values:
        if not isinstance(item, Network):
            matrices.append(item)
            continue
        if any(isinstance(state, str) for state in item.states):
            raise DataError("It is a network with named states. A dyadic covariate holds numbers.")
        for cells, wave in zip(item.to_numpy(), item.waves, strict=True):
            cells -= STRUCTURAL_ZERO * wave.fixed.to_numpy()
            matrices.append(pd.DataFrame(cells, item.senders, item.receivers))
    return matrices


def _place(
    matrix: Matrix, rows: labels.Roster, columns: labels.Roster, one_mode: bool, where: str
) -> Matrix:
    """The matrix on the panel's node sets, without a one-mode diagonal."""
    shape = len(rows), len(columns)
    unlabelled = labels.is_default(matrix.rows) and labels.is_default(matrix.columns)
    if matrix.shape != shape and (unlabelled or (one_mode and len(set(matrix.shape)) > 1)):
        raise DataError(
            f"{where} has shape {matrix.shape[0]} x {matrix.shape[1]}, but the network is "
            f"{shape[0]} x {shape[1]}. Give a value for every pair, with NaN where it is missing."
        )
    if one_mode:
        matrix = square(matrix, where)
    places = []
    for roster, index, size in zip(
        (rows, columns), (matrix.rows, matrix.columns), matrix.shape, strict=True
    ):
        place = np.full(size, -1)
        place[roster.rows(index, size, where)] = np.arange(len(roster))
        places.append(place)
    i, j = places[0][matrix.i], places[1][matrix.j]
    keep = (i >= 0) & (j >= 0) & ((i != j) | (not one_mode))
    return replace(matrix, shape=shape, i=i[keep], j=j[keep], codes=matrix.codes[keep])
