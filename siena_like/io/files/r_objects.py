"""Objects in RData and rds files, read without R. Nothing in such a file is ever run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from siena_like.io.files.formats import binary_format
from siena_like.io.files.notes import Place
from siena_like.io.files.r_format import Decoder
from siena_like.io.files.text import FilePath, read_bytes
from siena_like.messages import some

_WORKSPACE = tuple(f"RD{form}{version}\n".encode() for form in "XAB" for version in "23")
_SINGLE = (b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0", b"A\n2\n1", b"A\n3\n2", b"A\r\n3\r\n2")


@dataclass(frozen=True)
class RValue:
    """An R object: an array in R's order, a list of RValues or None, with its attributes."""

    value: Any
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def attribute(self, name: str, default: Any = None) -> Any:
        """An attribute's bare value."""
        found = self.attributes.get(name)
        return default if found is None or found.value is None else found.value

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(self.attribute("class", ()))

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, list)

    @property
    def is_sparse(self) -> bool:
        return "Dim" in self.attributes and not {"i", "j"}.isdisjoint(self.attributes)

    @property
    def is_graph(self) -> bool:
        return not {"network", "networkLite", "igraph"}.isdisjoint(self.classes)

    def items(self) -> Iterator[tuple[str, "RValue"]]:
        """A list's elements with their names; unnamed ones are numbered from 1."""
        names = self.attribute("names", ())
        for k, element in enumerate(self.value if self.is_list else []):
            yield (names[k] if k < len(names) and names[k] else str(k + 1)), element

    def __getitem__(self, name: str) -> "RValue":
        """A list's element, or NULL if there is none, as in R."""
        return next((element for found, element in self.items() if found == name), RValue(None))

    def array(self) -> np.ndarray:
        """The values in their dimensions. Numbers with an NA are floats."""
        shape = self.attribute("dim")
        return self.value if shape is None else self.value.reshape(tuple(shape), order="F")

    def dimnames(self, axis: int) -> np.ndarray | None:
        if axis == 0 and "dim" not in self.attributes and not self.is_sparse:
            return self.attribute("names")  # type: ignore[no-any-return]
        names = self.attribute("Dimnames" if self.is_sparse else "dimnames")
        return None if names is None else names[axis].value

    def sparse(self) -> sparse.csr_array:
        """A matrix of the Matrix package, stored by triplet, column or row."""
        i, j, starts = (self.attribute(slot) for slot in "ijp")
        if starts is not None:
            expanded = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
            i, j = (i, expanded) if j is None else (expanded, j)
        values = np.asarray(self.attribute("x", np.ones(len(i))), dtype=float)
        matrix = sparse.csr_array((values, (i, j)), shape=tuple(self.attribute("Dim")))
        code = self.classes[0]
        if code[1] == "s":
            matrix = matrix + matrix.T - sparse.diags_array(matrix.diagonal())
        if code[1] == "t" and self.attribute("diag")[0] == "U":
            matrix = matrix + sparse.eye_array(matrix.shape[0])
        if code[0] in "nl":
            matrix.data = np.minimum(matrix.data, 1)
        return sparse.csr_array(matrix)

    def plain(self) -> Any:
        """The nearest Python object: array, Series, DataFrame, sparse array, dict or list."""
        if self.is_sparse:
            return self.sparse()
        if "data.frame" in self.classes:
            return self._frame()
        if "POSIXlt" in self.classes:
            return self._clock_times()
        if self.is_list:
            if "names" in self.attributes:
                named = {name: element.plain() for name, element in self.items()}
                if len(named) == len(self.value):
                    return named
            return [element.plain() for element in self.value]
        if self.value is None:
            return None
        array = self._vector()
        if array.ndim == 1 and self.dimnames(0) is not None:
            return pd.Series(array, index=self.dimnames(0))
        if array.ndim == 2 and "dimnames" in self.attributes:
            return pd.DataFrame(array, index=self.dimnames(0), columns=self.dimnames(1))
        return array

    def _vector(self) -> Any:
        if "factor" in self.classes:
            codes = np.nan_to_num(self.value).astype(int)
            levels = self.attribute("levels")
            values = np.concatenate([[None], levels])[codes]
            named = [level for level in levels if level is not None]
            return pd.Categorical(values, named, ordered="ordered" in self.classes)
        if "Date" in self.classes:
            return pd.to_datetime(self.value, unit="D").to_numpy()
        if "POSIXct" in self.classes:
            return pd.to_datetime(self.value, unit="s").to_numpy()
        if "integer64" in self.classes:
            whole = self.value.view(np.int64)
            return np.where(whole == np.iinfo(np.int64).min, None, whole.astype(object))
        if "na_values" in self.attributes or "na_range" in self.attributes:  # SPSS, through haven
            low, high = self.attribute("na_range", (np.inf, np.inf))
            is_code = np.isin(self.value, self.attribute("na_values", []))
            return np.where(
                is_code | (low <= self.value) & (self.value <= high), np.nan, self.value
            )
        return self.array().copy()

    def _clock_times(self) -> np.ndarray:
        """The times of strptime(), which R keeps as a list of their parts."""
        year, month, day, hour, minute, second = (
            self[part].value for part in ("year", "mon", "mday", "hour", "min", "sec")
        )
        days = pd.to_datetime(pd.DataFrame({"year": year + 1900, "month": month + 1, "day": day}))
        return (days + pd.to_timedelta(3600 * hour + 60 * minute + second, unit="s")).to_numpy()

    def _frame(self) -> pd.DataFrame:
        names, columns = [], []
        for name, column in self.items():
            values = column.plain()
            if isinstance(values, dict):  # a list column whose cells have names
                values = list(values.values())
            if getattr(values, "ndim", 1) == 2:
                matrix = np.asarray(values)
                names += [f"{name}.{k + 1}" for k in range(matrix.shape[1])]
                columns += [pd.Series(part) for part in matrix.T]
            else:
                names.append(name)
                columns.append(pd.Series(values).reset_index(drop=True))
        frame = pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis=1)
        row_names = self.attribute("row.names")
        # R stores automatic row names as (NA, -n).
        if row_names is not None and len(row_names) == len(frame) and not pd.isna(row_names).any():
            is_counted = list(row_names) == list(range(1, len(frame) + 1))
            frame.index = frame.index if is_counted else pd.Index(row_names)
        return frame


def read_r(path: FilePath, name: str | None = None) -> Any:
    """Read an RData or rds file, with no R.

    Matrices become arrays (DataFrames if they have dimnames), vectors arrays (Series if named),
    data frames DataFrames, sparse matrices scipy arrays, and lists dicts or lists. NA is NaN.
    Functions and environments are None.

    Parameters
    ----------
    path : str or Path
        The file.
    name : str, optional
        Picks one object of an RData file.

    Returns
    -------
    object
        The one object; or for an RData file, a dict of them all.

    Examples
    --------
    >>> import siena_like as sl
    >>> import rdata
    >>> rdata.write_rda("study.RData", {"school": "North"})
    >>> list(sl.read_r("study.RData"))
    ['school']
    """
    found = load_r(path, name)
    try:
        return found.plain()
    except (ValueError, TypeError, IndexError, AttributeError) as error:
        raise Place(str(path)).error(f"an R object in it cannot be converted ({error}).") from None


def load_r(path: FilePath, name: str | None = None) -> RValue:
    """The object of an rds file or a named list of an RData file's, with all R attributes."""
    place, content = Place(str(path)), read_bytes(path)
    if not is_r_file(content):
        binary_format(content, place)
        raise place.error("this is not an RData or rds file.")
    found = parse_r(content, place)
    return found if name is None else select(found, name, place)


def select(root: RValue, name: str, place: Place) -> RValue:
    """The object with a name such as `friends`, or `study$wave1` inside a list."""
    for part in str(name).split("$"):
        names = [found for found, _ in root.items()]
        if part not in names:
            raise place.error(f"there is no object {name!r}. It holds {some(names, 30)}.")
        root = root[part]
    return root


def is_r_file(content: bytes) -> bool:
    return content.startswith(_WORKSPACE + _SINGLE)


def is_workspace(content: bytes) -> bool:
    return content.startswith(_WORKSPACE)


class _List(RValue):
    """A list whose elements are decoded when they are first used."""

    def __init__(self, elements: Callable[[], list[RValue]], attributes: dict[str, RValue]) -> None:
        vars(self).update(_elements=elements, attributes=attributes)

    @cached_property
    def value(self) -> list[RValue]:  # type: ignore[override]
        return vars(self)["_elements"]()  # type: ignore[no-any-return]

    @property
    def is_list(self) -> bool:
        return True


def _make(value: Any, attributes: dict[str, RValue]) -> RValue:
    if callable(value):
        return _List(value, attributes)
    made = RValue(value, attributes)
    if isinstance(value, np.ndarray):
        # R's NA is a signalling NaN, on which numpy warns. An integer64 only looks like a float.
        if value.dtype.kind == "f" and "integer64" not in made.classes:
            value[np.isnan(value)] = np.nan
        value.flags.writeable = False
    return made


@lru_cache(maxsize=1)  # people read one workspace several times
def _parse(content: bytes) -> RValue:
    return Decoder(content, _make).root


def parse_r(content: bytes, place: Place) -> RValue:
    try:
        return _parse(content)
    except Exception as error:  # damage can show as almost any error
        raise place.error(
            f"the R file is damaged, or holds an object that only R can read ({error!r:.200}). "
            "In R, save the data alone with saveRDS()."
        ) from None
