"""Tables of attributes, wide or long."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from siena_like.data.time.order import time_order
from siena_like.io.files.cells import (
    MISSING_TEXT,
    as_list,
    code,
    each,
    is_number,
    is_text,
    key,
    labels,
    stem,
)
from siena_like.io.files.notes import Place
from siena_like.io.files.packed import within_memory
from siena_like.io.files.r_objects import is_workspace
from siena_like.io.files.text import FilePath
from siena_like.io.layouts.graph_files import vertex_tables
from siena_like.io.layouts.listing import require_distinct
from siena_like.io.readers.attribute_columns import (
    as_waves,
    read_column,
    two_levels,
    with_wave_labels,
)
from siena_like.io.readers.wide_tables import group_columns
from siena_like.io.tables import typed as typed_tables
from siena_like.io.tables.column_names import ID_NAMES, WAVE_NAMES
from siena_like.io.tables.sources import FileOptions, Source, Tables, open_sources
from siena_like.io.tables.table import Table, text_above_numbers
from siena_like.io.tables.waves import doubt_listed, doubt_order, in_time_order, order_waves
from siena_like.messages import shown, some

_ID_LIKE = re.compile(r"(?:.*[\W_])?(?:id|nr|no|num|number|code)|#|id[\W_].*", re.I)


@within_memory()
def read_attributes(
    paths: Tables,
    *,
    id: str | bool | None = None,
    wave: str | bool | None = None,
    waves: Sequence[Any] | None = None,
    names: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    changing: Any = None,
    missing: Any = None,
    text: Sequence[str] | None = None,
    **file_options: Unpack[FileOptions],
) -> pd.DataFrame:
    """Read a table of the actors' attributes.

    Parameters
    ----------
    paths : path or list of paths
        A file, one file per wave, or a pattern such as "wave*.csv".
    id : str or False, optional
        The column of ids; False if rows go by position.
    wave : str or False, optional
        The wave column of a long table; False if there is none.
    waves : list, optional
        The waves to read, in order: values of the wave column or, with `changing`, what the names
        of columns add to their stems.
    names : list of str, optional
        Names for all the columns, for a file with no header or in place of it.
    columns : list of str, optional
        The columns to keep.
    changing : str, list or dict, optional
        In a wide table, the stems of numbered columns ("alcohol" for alcohol1, alcohol2, ...), or a
        mapping from each attribute to its columns in wave order, with None for a wave at which it
        was not measured.
    missing : list or dict, optional
        Codes that mean missing, or a mapping from columns to their codes.
    text : list of str, optional
        Columns to keep as text, though they hold numbers.
    **file_options
        `encoding`, `separator`, `decimal`, `header`, `row_names`, `skip` (lines), `sheet`, and
        `objects` (of an RData file). Each is worked out from the file if left out.

    Returns
    -------
    DataFrame
        A row per actor, indexed by id, which `Panel` takes as `attributes=`. If some attribute
        changes, the columns have two levels, name and wave.

    Examples
    --------
    >>> import siena_like as sl
    >>> from pathlib import Path
    >>> _ = Path("pupils.csv").write_text("id,age,smoke1,smoke2\\na,14,1,2\\nb,15,1,9")
    >>> sl.read_attributes("pupils.csv", changing="smoke", missing=9)["smoke"].shape
    (2, 2)
    """
    long_waves = [] if changing else as_list(waves)
    reader = _Reader(id, wave, long_waves, as_list(names), as_list(columns), missing, as_list(text))
    sources = open_sources(paths, file_options)
    frames = [frame for source in sources for frame in reader.frames(source)]
    doubt_order([source.path for source in sources])
    _doubt_wave_columns(frames, sources[0].place)
    frame = frames[0] if len(frames) == 1 else as_waves(frames, sources[0].place)
    return group_columns(frame, changing, as_list(waves), sources[0].place) if changing else frame


def _doubt_wave_columns(frames: list[pd.DataFrame], place: Place) -> None:
    """Each of several tables may say in a column which wave it is."""
    for name in (name for name in frames[0] if isinstance(name, str) and key(name) in WAVE_NAMES):
        if all(name in frame and frame[name].nunique(dropna=False) == 1 for frame in frames):
            doubt_listed([frame[name].iloc[0] for frame in frames], place)


def read_ids(path: FilePath) -> pd.Index:
    """A roster: the ids of an attribute table, or a bare list of them."""
    source = Source(path)
    table = source.table()
    is_names = table.separator == " " and each(is_text, table.cells[:, 0], bool).all()
    if is_names and not table.has_any(ID_NAMES) and not each(is_number, table.cells, bool).any():
        table = Source(path, {"separator": "\t"}).table()  # one name a line, such as Ann Lee
    if table.width == 1 and table.header is None:
        top = table.cells[0, 0]
        is_odd = len({stem(c) for c in table.cells[1:, 0]} | {stem(top)}) == 2 < len(table) - 1
        table = replace(table, header=_is_id_name(top) or is_odd)
    body = table.body(_has_header(table))
    ids = body.ids(_id_column(body, None, None) or 0)
    if body.find("wave", None, WAVE_NAMES) is None:
        require_distinct(ids, body.lines, body.place)
    return labels(dict.fromkeys(ids))


def _is_id_name(name: str) -> bool:
    return key(name) in ID_NAMES or bool(_ID_LIKE.fullmatch(name))


def _has_header(table: Table) -> bool:
    if table.header is not None:
        return table.header
    top = table.cells[0]
    if _is_id_name(top[0]) or (
        not top[0] and table.width > 1 and all(table.cells[1:, 0]) and all(top[1:])
    ):
        return True
    if not any(map(is_text, top)):
        return False
    is_above_numbers = text_above_numbers(table)
    if any(map(is_number, top)):
        if is_above_numbers and not any(map(_is_id_name, top)):
            raise table.place.error(
                f"{table.at(0)} ({some(top, 4)}) may hold column names or data. "
                "Set header=True or header=False."
            )
        return is_above_numbers
    if is_above_numbers or any(map(_is_id_name, top)):
        return True
    if (table.cells[1:] == top)[:, top != ""].any():
        return False
    table.place.warn(
        f"{table.at(0)} ({some(top, 4)}) was read as a header. If not, set header=False."
    )
    return True


def _id_column(body: Table, given: str | bool | None, wave: int | None) -> int | None:
    if given is not None and given is not True:
        return body.find("id", given)
    is_corner = bool(body.row_names or (body.header and key(body.names[0]) in ("", "unnamed0")))
    is_corner &= body.row_names is not False
    first = body.ids(0)
    if is_corner and not all(i.isdecimal() for i in first):
        return 0
    strong = [name for name in ID_NAMES if name not in ("name", "names", "label")]
    named = body.find("id", None, strong)
    if named is None and _is_id_name(body.names[0]) and key(body.names[0]) not in ID_NAMES:
        named = 0
    if named is None and not is_corner:
        named = body.find("id", None, ID_NAMES)
    counted = [str(k + 1) for k in range(len(first))]
    if named is None and is_corner and list(first) != counted and set(first) == set(counted):
        body.place.warn(
            "the row names, 1 to n in another order, were read as ids. "
            "If they are only left over from sorting, set id=False."
        )
    if named is not None or is_corner:
        return named or 0
    distinct = set(first)
    if wave is not None and wave != 0 and len(distinct) < len(first):
        pairs = set(zip(first, body.cells[:, wave], strict=True))
        return 0 if len(pairs) == len(first) else None
    if body.width == 1 or len(distinct) < len(first) or len(first) < 3:
        return None
    is_count = len(first) > 4 and distinct == set(counted)
    if is_count or all(map(is_text, first)):
        body.place.warn(f"column {shown(body.names[0])} was read as ids. If not, set id=False.")
        return 0
    if len(first) >= 10 and all(i.isdecimal() for i in first):
        body.place.warn(
            f"rows go by position. If column {shown(body.names[0])} holds ids, name it with id=; "
            "if not, set id=False."
        )
    return None


@dataclass(frozen=True)
class _Reader:
    id: str | bool | None
    wave: str | bool | None
    waves: list[Any]
    names: list[str]
    columns: list[str]
    missing: Any
    text: list[str]

    def frames(self, source: Source) -> list[pd.DataFrame]:
        """The file's attributes: one table, or one for each wave."""
        if (graphs := vertex_tables(source, self.waves)) is not None:
            reader = replace(self, waves=[])
            return [reader.frame(t, bool(t.row_names) and self.id is None) for t in graphs]
        if source.format != "R":
            return [self.frame(table) for table in source.tables()]
        parts = source.r_parts(typed_tables.is_tabular, False)
        tables = [source.with_options(typed_tables.from_r(obj, place)) for place, obj in parts]
        for k, (place, obj) in enumerate(parts):
            if not obj.is_list and "dim" not in obj.attributes and place.part:
                tables[k] = _headed(tables[k], place.part.rpartition("$")[2])
        names = [place.part for place, _ in parts]
        is_series = len(set(map(stem, names))) == 1 or not time_order(names).is_guess
        if len(parts) == 1 or (is_series and parts[0][1].is_list):
            return [self.frame(tables[k]) for k in _in_order(parts, source)]
        return [self._side_by_side(tables, [place for place, _ in parts], source.place)]

    def _side_by_side(self, tables: list[Table], places: list[Place], file: Place) -> pd.DataFrame:
        """Several R objects: a vector is an attribute, and so is a matrix of numbered columns."""
        if self.columns or self.names or isinstance(self.missing, Mapping):
            raise file.error("columns=, names= and missing= by column need one object in objects=.")
        columns: dict[tuple[str, Any], pd.Series] = {}
        for table, place in zip(tables, places, strict=True):
            frame, name = self.frame(table), place.part.rpartition("$")[2]
            index = next(iter(columns.values()), frame).index
            if (
                not index.sort_values().equals(frame.index.sort_values())
                or frame.columns.nlevels > 1
            ):
                raise file.error(
                    f"{some(p.part for p in places)} do not describe the same actors. "
                    "Say which to read with objects=."
                )
            is_series = frame.shape[1] > 1 and len({stem(c) for c in frame.columns}) == 1
            if is_series:
                doubt_listed(list(frame.columns), place)
            for k, column in enumerate(frame.columns, 1):
                label = (name, k) if is_series else (column, "")
                if label in columns:
                    raise file.error(f"two objects have a column {column!r}. Pick one in objects=.")
                columns[label] = frame[column].reindex(index)
        return two_levels(columns)

    def frame(self, table: Table, has_row_ids: bool = False) -> pd.DataFrame:
        body = self._body(table)
        wave = body.find("wave", self.wave, WAVE_NAMES)
        column = 0 if has_row_ids else _id_column(body, self.id, wave)
        ids = None if column is None else body.ids(column)
        if self.wave is None and (ids is None or len(set(ids)) == len(ids)):
            wave = None
        if wave is not None and ids is None:
            raise body.place.error("a long table needs a column of ids. Name it with id=.")
        if wave is None and self.waves:
            raise body.place.error("waves= needs a wave column. Name it with wave=.")
        values = self._values(body, {column, wave})
        if column is None or ids is None:
            body.place.note("no ids: the rows are in the order of the network's actors")
            if body.with_empty is not None and body.separator != " ":
                _doubt_empty_rows(body)
            return values
        body.place.note(f"ids in column {shown(body.names[column] or 1)}")
        if (is_na := np.isin(ids, [*MISSING_TEXT])).any() and not all(map(is_text, ids[~is_na])):
            raise body.place.error(f"the id is missing on {body.at(is_na)}. Fill it in.")
        everyone = list(dict.fromkeys(ids))
        index = labels(everyone, body.names[column] or None)
        if wave is None:
            advice = "For a long table, name the wave column with wave=; for no ids, set id=False."
            require_distinct(ids, body.lines, body.place, advice)
            return values.set_axis(index)
        frames, by_wave = [], order_waves(body, wave, self.waves)
        for rows in by_wave.values():
            require_distinct(ids[rows], body.lines[rows], body.place, "These are of one wave.")
            frames.append(values.iloc[rows].set_axis(pd.Index(ids[rows], name=index.name)))
        return with_wave_labels(as_waves(frames, body.place), list(by_wave))

    def _body(self, table: Table) -> Table:
        body = table.body(_has_header(table))
        if not len(body):
            raise body.place.error("there is a header but no data.")
        if self.names:
            lead = ("",) * (len(self.names) + 1 == body.width and bool(body.row_names))
            if len(lead) + len(self.names) != body.width:
                raise body.place.error(
                    f"names= has {len(self.names)} names for {body.width} columns."
                )
            names = (*lead, *map(str, self.names))
            renamed = dict(zip(body.names, names, strict=True))
            body = replace(
                body,
                names=names,
                text_columns=frozenset(renamed.get(old, old) for old in body.text_columns),
                categories={renamed.get(old, old): kind for old, kind in body.categories.items()},
            )
        if body.separator == " ":
            body.require_whole_rows(body.width)
        elif (short := body.lengths < body.width).any():
            body.place.warn(f"{body.at(short)} ends early; the last values were read as missing.")
        return body

    def _values(self, body: Table, taken: set[int | None]) -> pd.DataFrame:
        codes = self.missing if isinstance(self.missing, Mapping) else {}
        by_column = {
            k: given for name, given in codes.items() for k in body.series("missing", name)
        }
        as_text = {k for name in self.text for k in body.series("text", name)}
        kept = [k for name in self.columns for k in body.series("columns", name)]
        columns = {}
        for k in kept or range(body.width):
            name = body.names[k]
            is_index = k == 0 and (body.row_names or key(name) in ("", "unnamed0")) and name != "#"
            if k in taken or is_index or not (name or any(body.cells[:, k])):
                continue
            name = name or f"V{k + 1}"
            if name in columns:
                raise body.place.error(
                    f"two columns are called {name!r}. Rename one, or set names=."
                )
            given = by_column.get(k) if codes else self.missing
            is_text_column = k in as_text or name in body.text_columns
            columns[name] = read_column(body, k, {code(c) for c in as_list(given)}, is_text_column)
        return pd.DataFrame(columns, index=pd.RangeIndex(len(body)))


def _in_order(parts: list[tuple[Place, Any]], source: Source) -> list[int]:
    """Tables that are waves. A workspace has no order of its own, unlike a list or objects=."""
    names = [place.part for place, _ in parts]
    is_loose = is_workspace(source.content) and not any("$" in name for name in names)
    if source.options.get("objects") or not is_loose:
        doubt_listed(names, source.place)
        return list(range(len(names)))
    advice = "To give another order, list them in objects=."
    return [names.index(name) for name in in_time_order(names, source.place, advice)]


def _headed(table: Table, name: str) -> Table:
    """A vector's table, with the vector's name as its header."""
    top = np.array([[""] * (table.width - 1) + [name]], dtype=object)
    text = frozenset([name] if table.text_columns else [])
    return replace(
        table,
        cells=np.vstack([top, table.cells]),
        lines=np.append(0, table.lines),
        lengths=np.append(table.width, table.lengths),
        header=True,
        text_columns=text,
        categories=dict(zip([name], table.categories.values(), strict=False)),
    )


def _doubt_empty_rows(body: Table) -> None:
    gaps = np.flatnonzero(np.diff(body.lines) > 1)
    if len(gaps) and len(gaps) < len(body) - 1:
        body.place.warn(
            f"the empty {body.place.at(body.lines[gaps] + 1)} was skipped, and rows go by "
            "position. If it is an actor with no values, write NA there."
        )
