"""Opening any file: its kind is told from its content, and its parts come out as tables."""

import glob
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from io import IOBase
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import pandas as pd

from siena_like.data.labels import is_default
from siena_like.data.time.order import time_order
from siena_like.errors import DataError
from siena_like.io.files import r_objects
from siena_like.io.files.cells import as_list, key, numbered_like, stem
from siena_like.io.files.delimited import split_text
from siena_like.io.files.formats import GRAPH_FORMATS, binary_format, text_format
from siena_like.io.files.notes import Place
from siena_like.io.files.r_objects import RValue
from siena_like.io.files.text import FilePath, decode, read_bytes
from siena_like.io.tables import typed as typed_tables
from siena_like.io.tables.column_names import ID_NAMES, SENDER_NAMES
from siena_like.io.tables.margins import cut_table
from siena_like.io.tables.table import Table
from siena_like.io.tables.waves import doubt_listed, files_in_time_order, in_time_order
from siena_like.messages import some

Tables: TypeAlias = FilePath | pd.DataFrame | Sequence[FilePath | pd.DataFrame]


class FileOptions(TypedDict, total=False):
    """The arguments that every reader takes. Each is worked out from the file if left out."""

    encoding: str | None
    separator: str | None
    decimal: str | None
    header: bool | None
    row_names: bool | None
    skip: int | None
    sheet: str | Sequence[str] | None
    objects: str | Sequence[str] | None


def _is_separator(value: Any) -> bool:
    return isinstance(value, str) and len(value) == 1 and value not in '"\r\n'


_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "encoding": (lambda v: isinstance(v, str), 'a name such as "cp1252"'),
    "separator": (_is_separator, 'one character, with " " for any white space'),
    "decimal": (lambda v: v in (".", ","), '"." or ","'),
    "header": (lambda v: isinstance(v, bool), "True or False"),
    "row_names": (lambda v: isinstance(v, bool), "True or False"),
    "skip": (lambda v: type(v) is int and v >= 0, "a number of lines"),
    "sheet": (lambda v: all(isinstance(x, str) for x in as_list(v)), "a name or a list of names"),
    "objects": (lambda v: all(isinstance(x, str) for x in as_list(v)), "a name or a list of names"),
}
_OTHER_NAMES = {"sep": "separator", "delimiter": "separator", "na_values": "missing"}


def check_choice(argument: str, value: Any, choices: Sequence[Any]) -> None:
    if value not in choices:
        allowed = some(choice for choice in choices if choice is not None)
        raise DataError(f"{argument}={value!r} is not known. It may be {allowed}.")


@dataclass(frozen=True)
class Source:
    """One file and the user's options for it."""

    path: FilePath
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value in self.options.items():
            if name not in _RULES:
                near = _OTHER_NAMES.get(name) or next(iter(get_close_matches(name, _RULES)), None)
                hint = f" Did you mean {near}=?" if near else ""
                raise DataError(f"This reader has no argument {name}=.{hint}")
            is_valid, expected = _RULES[name]
            if value is not None and not is_valid(value):
                raise DataError(f"{name}={value!r} cannot be used: it must be {expected}.")

    @property
    def place(self) -> Place:
        return Place(str(self.path))

    @cached_property
    def content(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def text(self) -> str:
        return decode(self.content, self.place, self.options.get("encoding"))

    @cached_property
    def format(self) -> str:
        """R, xlsx, SPSS, Stata, text, or one of GRAPH_FORMATS."""
        found = self._find_format()
        for argument, needs in (("sheet", ["xlsx"]), ("objects", ["R", "Pajek"])):
            if self.options.get(argument) is not None and found not in needs:
                kinds = " and ".join(needs)
                raise self.place.error(f"{argument}= is for {kinds} files, and this is {found}.")
        return found

    def _find_format(self) -> str:
        if r_objects.is_r_file(self.content):
            return "R"
        return binary_format(self.content, self.place) or text_format(self.text, self.place)

    @cached_property
    def r_root(self) -> RValue:
        return r_objects.parse_r(self.content, self.place)

    def r_parts(
        self, is_wanted: Callable[[RValue], bool], as_waves: bool = True
    ) -> list[tuple[Place, RValue]]:
        """The R objects that `objects=` names or, without it, the wanted ones."""
        names = as_list(self.options.get("objects"))
        if not names and not r_objects.is_workspace(self.content) and is_wanted(self.r_root):
            return [(Place(self.place.name, "row"), self.r_root)]
        root = self.r_root
        # The elements of a file's only list need no prefix.
        is_one_list = root.is_list and len(root.value) == 1 and root.value[0].is_list
        if names and is_one_list and names[0].split("$")[0] not in self._r_names(root):
            root = root.value[0]
        if not names:
            found = dict(_r_leaves(root, "", is_wanted))
            names = self._one_series(list(found), "objects") if as_waves or not found else [*found]
            chosen = {name: found[name] for name in names}
        else:
            chosen = {}
            for name in [full for given in names for full in self._r_series(root, given)]:
                selected = r_objects.select(root, name, self.place)
                leaves = list(_r_leaves(selected, name, is_wanted))
                if not leaves:
                    raise self.place.error(f"the object {name!r} does not hold data of this kind.")
                if as_waves:
                    self._doubt_list([leaf for leaf, _ in leaves])
                chosen.update(leaves)
        return [(Place(f"{self.path}, object {n}", "row", n), obj) for n, obj in chosen.items()]

    @staticmethod
    def _r_names(root: RValue) -> list[str]:
        return [name for name, _ in root.items()]

    def _r_series(self, root: RValue, name: str) -> list[str]:
        """`friendship` stands for friendship.1, friendship.2, ... if no object has that name."""
        names = self._r_names(root)
        series = [] if name in names else numbered_like(name, names)
        advice = "To give another order, list each by its full name."
        return in_time_order(series, self.place, advice) or [name]

    def _one_series(self, names: list[str], argument: str) -> list[str]:
        if not names:
            raise self.place.error("it holds no data of this kind.")
        if len(names) == 1:
            return names
        lists = {name.rpartition("$")[0] for name in names}
        if len({stem(name) for name in names}) > 1 and time_order(names).is_guess:
            hint = some(dict.fromkeys(n.split("$")[0] if len(lists) > 1 else n for n in names), 30)
            raise self.place.error(f"it holds {hint}. Say which to read with {argument}=.")
        is_loose = lists == {""} and (self.format != "R" or r_objects.is_workspace(self.content))
        if not is_loose and len(lists) == 1:  # an R list has an order of its own
            self._doubt_list(names)
            return names
        ordering = time_order(names)
        names, doubt = ordering.of(names), f", but {ordering.doubt}" if ordering.doubt else ""
        self.place.warn(
            f"{some(names)} were taken as waves, in that order{doubt}. If not, set {argument}=."
        )
        return names

    def _doubt_list(self, names: list[str]) -> None:
        doubt_listed([name.rpartition("$")[2] for name in names], self.place)

    def tables(self) -> list[Table]:
        """The file's table, or its series of sheets or R objects."""
        if self.format == "R":
            parts = self.r_parts(typed_tables.is_tabular)
            return [self.with_options(typed_tables.from_r(obj, place)) for place, obj in parts]
        if self.format in GRAPH_FORMATS:
            raise self.place.error(f"this is a {self.format} network, not a table.")
        if self.format == "xlsx":
            return [self.with_options(table) for table in self._sheets()]
        if self.format != "text":
            read = typed_tables.from_spss if self.format == "SPSS" else typed_tables.from_stata
            return [self.with_options(read(self.content, self.place))]
        separator, decimal, skip = map(self.options.get, ("separator", "decimal", "skip"))
        vars(self).pop("content", None)  # a large matrix should not be held twice
        rows, separator = split_text(self.text, self.place, separator, decimal, skip or 0)
        table = cut_table(rows, self.place, separator, find_title=skip is None)
        return [self.with_options(table)]

    def table(self) -> Table:
        first, *others = self.tables()
        if others:
            argument = "objects" if self.format == "R" else "sheet"
            found = f"one table is needed here, and there are {len(others) + 1}"
            if self.options.get(argument) is not None:
                raise self.place.error(f"{found} in what {argument}= names.")
            raise self.place.error(f"{found}. Name it with {argument}=.")
        return first

    def _sheets(self) -> list[Table]:
        names = as_list(self.options.get("sheet"))
        sheets = typed_tables.from_workbook(
            self.content, self.place, names, self.options.get("skip")
        )
        if names or len(sheets) < 2:
            return [sheets[name] for name in names or self._one_series(list(sheets), "sheet")]
        data = [name for name, table in sheets.items() if not typed_tables.is_prose(table)]
        if 0 < len(data) < len(sheets):
            skipped = some(name for name in sheets if name not in data)
            self.place.warn(f"{skipped} holds no table and was skipped. To read it, set sheet=.")
        return [sheets[name] for name in self._one_series(data or list(sheets), "sheet")]

    def with_options(self, table: Table) -> Table:
        given = {name: self.options.get(name) for name in ("header", "row_names", "decimal")}
        if self.format in ("R", "SPSS", "Stata", "DataFrame"):  # these record their own header
            given = {"row_names": given["row_names"]}
        table = replace(table, given=frozenset(k for k, v in self.options.items() if v is not None))
        return replace(table, **{name: v for name, v in given.items() if v is not None})


@dataclass(frozen=True)
class _FrameSource(Source):
    """A DataFrame in the place of a file. `path` is what messages call it."""

    frame: pd.DataFrame = field(default_factory=pd.DataFrame)

    def _find_format(self) -> str:
        return "DataFrame"

    def tables(self) -> list[Table]:
        frame = self.frame
        if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
            raise self.place.error("it has several levels of labels. Flatten it: reset_index().")
        if key(str(frame.index.name)) in ID_NAMES + SENDER_NAMES:
            frame = frame.reset_index(allow_duplicates=True)
        elif isinstance(frame.index, pd.RangeIndex) and not is_default(frame.index):
            frame = frame.set_axis(list(frame.index))  # ids such as 1..n
        return [self.with_options(typed_tables.from_frame(frame, self.place))]


def _r_leaves(
    obj: RValue, name: str, is_wanted: Callable[[RValue], bool]
) -> Iterator[tuple[str, RValue]]:
    if name and is_wanted(obj):
        yield name, obj
    elif not obj.is_graph and "sienaFit" not in obj.classes:  # their insides are not the user's
        for part, element in obj.items():
            yield from _r_leaves(element, f"{name}${part}" if name else part, is_wanted)


def open_sources(paths: Any, options: Mapping[str, Any]) -> list[Source]:
    """A path or DataFrame, a list of them, or a pattern such as wave*.csv, in natural order."""
    found: list[Any] = []
    is_one = isinstance(paths, str | PathLike | bytes | pd.DataFrame | IOBase)
    if isinstance(paths, dict):
        doubt_listed(list(paths), Place("the dict of files"))
    for path in (
        [paths] if is_one else as_list(paths.values() if isinstance(paths, dict) else paths)
    ):
        pattern = Path(path).expanduser() if isinstance(path, str | PathLike) else None
        if pattern is not None and not {"*", "?"}.isdisjoint(pattern.name):
            name = pattern.name.replace("[", "[[]")
            matches = files_in_time_order(
                glob.glob(name, root_dir=pattern.parent), Place(str(path))
            )
            if not matches:
                raise Place(str(path)).error("no file matches this pattern.")
            Place(str(path)).note(f"stands for {some(matches)}")
            found += [pattern.parent / match for match in matches]
        else:
            found.append(path)
    if not found:
        raise DataError("No file was named. Give a path or a list of paths.")
    return [
        _FrameSource(f"DataFrame {number}", options, path)
        if isinstance(path, pd.DataFrame)
        else Source(path, options)
        for number, path in enumerate(found, 1)
    ]
