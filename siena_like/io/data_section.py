"""The [data] table of a model file: a data set, a saved panel, or the user's own files."""

import datetime
import inspect
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data import Attribute, Panel
from siena_like.data.histories.history import History
from siena_like.errors import DataError
from siena_like.io.cases import Case, read_case
from siena_like.io.files.notes import Place
from siena_like.io.files.text import FilePath, as_path, decode, read_bytes
from siena_like.io.readers.attributes import read_attributes, read_ids
from siena_like.io.readers.events import HISTORY_OPTIONS, read_history
from siena_like.io.readers.networks import read_dyadic, read_network
from siena_like.io.readers.presence import read_presence
from siena_like.io.readers.siena_objects import read_siena_data
from siena_like.io.tables.sources import FileOptions
from siena_like.messages import some

PANEL_FILE = "panel.toml"

_CODES = (int, float, str, list)
_ROSTER = (int, str, list, dict)
_TIME = (int, float, str, datetime.date)
# What TOML may give for each argument of the readers.
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("kind", "layout", "sender", "receiver", "unknown", "node_set"), str),
    **dict.fromkeys(("layer", "name", "encoding", "separator", "decimal"), str),
    **dict.fromkeys(("initial", "attributes", "attribute_changes", "imputation"), str),
    **dict.fromkeys(("structural", "allow_only", "centered", "day_first"), bool),
    **dict.fromkeys(("header", "row_names", "continuous", "among_columns"), bool),
    **dict.fromkeys(("value", "wave", "id", "state"), (str, bool)),
    **dict.fromkeys(("file", "files", "columns", "text", "sheet", "objects"), (str, list)),
    **dict.fromkeys(("duration", "gap"), (int, float, str)),
    "time": (str, list),
    **dict.fromkeys(("waves", "names", "spells", "categories", "times"), list),
    **dict.fromkeys(("blocks", "absent", "nonresponse"), list),
    **dict.fromkeys(("start", "end"), _TIME),
    **dict.fromkeys(("actors", "second_mode"), _ROSTER),
    "ties": _CODES,
    "missing": (*_CODES, dict),
    "states": (list, dict),
    "changing": (str, list, dict),
    "transitions": (str, list),
    "presence": (str, list, dict),
    "dyadic": dict,
    "blank": (int, str),
    "skip": int,
}
_PANEL_KEYS = {
    "networks": dict,
    "attributes": (str, list, dict),
    "description": str,
    "composition_option": int,
    "constraints": list,
    "column_networks": dict,
    "column_presence": dict,
    **{name: _TYPES[name] for name in ("actors", "dyadic", "presence", "times")},
}
_AS_GIVEN = ("node_set", "centered", "allow_only", "continuous")
_ATTRIBUTE_KEYS = ("name", *_AS_GIVEN, "categories", "imputation")
_PATH_KEYS = ("actors", "second_mode", "initial", "presence", "attributes", "attribute_changes")
_CALLED = {str: "text", bool: "true or false", list: "a list", dict: "a table", int: "a number"}


class Section(dict[str, Any]):
    """A TOML table that knows its file and its name."""

    def __init__(self, entries: Mapping[str, Any], file: Path, name: str = "") -> None:
        super().__init__(entries)
        self.file, self.name = file, name
        for count in ("actors", "second_mode", "skip"):  # people put quotes around numbers
            if re.fullmatch(r"[0-9]{1,18}", str(self.get(count))):
                self[count] = int(self[count])

    def error(self, text: str) -> DataError:
        return Place(f"{self.file}, [{self.name}]" if self.name else str(self.file)).error(text)

    def check(self, types: Mapping[str, Any]) -> None:
        for name, value in self.items():
            if name not in types:
                raise self.error(f"the key {name!r} is not known. {self._advice(name, types)}")
            allowed = types[name] if isinstance(types[name], tuple) else (types[name],)
            is_flag_for_number = isinstance(value, bool) and int in allowed and bool not in allowed
            if is_flag_for_number or not isinstance(value, allowed):
                expected = " or ".join(_CALLED[kind] for kind in allowed if kind in _CALLED)
                raise self.error(f"{name} must be {expected}, not {some([value])}.")

    def _advice(self, name: str, types: Mapping[str, Any]) -> str:
        if self.name and name in ("formula", "formulas", "method"):
            return "It belongs at the top of the file, above the first [table]."
        near = get_close_matches(name.lower(), types, 1)
        known = f"Did you mean {near[0]!r}?" if near else f"The keys are {', '.join(types)}."
        return known if self.name or near else f"{known} Options of the fit go under [options]."

    def part(self, name: str, entry: Any) -> "Section":
        """An entry as a table. A path, or a list of them, is short for a table with files."""
        entries = entry if isinstance(entry, dict) else {"files": entry}
        return Section(entries, self.file, f"{self.name}.{name}".lstrip("."))

    def path(self, written: Any) -> Path:
        if not isinstance(written, str) or not written.strip():
            raise self.error(f"{some([written])} is not the name of a file.")
        if not written.isprintable() and any(c in written for c in "\b\t\n\f\r"):
            raise self.error(f"the path {written!r} has an escape in it. Write / in place of \\.")
        return self.file.parent / Path(written.replace("\\", "/")).expanduser()

    def call(self, reader: Callable[..., Any], *more: str, **defaults: Any) -> Any:
        """Call a reader with this table's files and arguments, but for the keys in `more`."""
        first, *names = inspect.signature(reader).parameters
        accepted = ["file", "files", *names[:-1], *more, *FileOptions.__annotations__]
        accepted += HISTORY_OPTIONS if reader is read_history else ()
        self.check({name: _TYPES[name] for name in accepted})
        arguments = defaults | {name: value for name, value in self.items() if name not in more}
        given = [arguments.pop(name) for name in ("file", "files") if name in arguments]
        files = given[0] if given and isinstance(given[0], list) else given
        if len(given) != 1 or not files or (first == "path" and len(files) > 1):
            raise self.error('name the data once, as in file = "wave1.csv".')
        for name in _PATH_KEYS:
            if isinstance(arguments.get(name), str):
                arguments[name] = self.path(arguments[name])
        if "dyadic" in arguments:
            arguments["dyadic"] = {name: self.path(p) for name, p in arguments["dyadic"].items()}
        paths = [self.path(file) for file in files]
        with self.naming():
            return reader(paths[0] if first == "path" else paths, **arguments)

    @contextmanager
    def naming(self) -> Iterator[None]:
        """Say in an error which table of the file it comes from."""
        try:
            yield
        except DataError as error:
            raise self.error(str(error)) from None


def read_toml(path: FilePath) -> Section:
    place = Place(str(path))
    text = decode(read_bytes(path), place).replace("\xa0", " ")
    try:
        return Section(tomllib.loads(text), Path(path).expanduser())
    except (ValueError, RecursionError) as error:
        advice = 'Text needs straight quotes, as in method = "saom".'
        if "\\" in str(error) or "hex" in str(error):
            advice = "In paths, write / in place of \\."
        raise place.error(f"this is not valid TOML: {error}. {advice}") from None


def read_data(top: Section) -> tuple[list[Panel] | History, Case | None]:
    """The data of a model file, and the reference case if they come from one."""
    groups = top["data"] if isinstance(top["data"], list) else [top["data"]]
    if not groups or not all(isinstance(group, dict) for group in groups):
        raise top.error("data must be a table: [data], or [[data]] for each group.")
    panels: list[Panel] = []
    case = None
    for number, group in enumerate(groups, 1):
        section = Section(group, top.file, "data" if len(groups) == 1 else f"data, group {number}")
        if "history" in section:
            section.check({"history": (str, dict)})
            if len(groups) > 1:
                raise section.error("a history cannot be one of several groups.")
            return section.part("history", section["history"]).call(read_history), None
        if "case" in section:
            section.check({"case": str})
            with section.naming():
                name = section["case"].removesuffix(".json").removesuffix(".npz")
                case = read_case(section.path(f"{name}.json"))
            panels += case.panels
        elif "dataset" in section:
            loaded = _dataset(section)
            if isinstance(loaded, History):
                return loaded, None
            panels += loaded if isinstance(loaded, list) else [loaded]
        elif "panel" in section:
            section.check({"panel": str, "objects": str})
            with section.naming():
                panels += read_panels(section.path(section["panel"]), section.get("objects"))
        else:
            panels.append(_own_files(section))
    return panels, case


def read_panels(path: FilePath, objects: str | None) -> list[Panel]:
    """The panels of an RSiena data object, or of a folder or TOML file of one's own files."""
    file = as_path(path)
    file = file / PANEL_FILE if file.is_dir() else file
    if file.suffix.lower() != ".toml":
        return read_siena_data(path, objects)
    top = read_toml(file)
    groups = top.get("data", [])
    groups = groups if isinstance(groups, list) else [groups]
    if not groups or not all(isinstance(group, dict) for group in groups):
        raise top.error("there is no [data] table.")
    return [_own_files(Section(group, file, "data")) for group in groups]


def _dataset(section: Section) -> Any:
    from siena_like.io import datasets

    # The data set checks its own options.
    own = section.keys() - {"name", "formula", "formulas", "method"}
    section.check(dict.fromkeys(sorted(own), object) | {"dataset": str})
    options = {name: value for name, value in section.items() if name != "dataset"}
    with section.naming():
        return datasets.load(section["dataset"], **options)


def _own_files(section: Section) -> Panel:
    section.check(_PANEL_KEYS | dict.fromkeys(("dataset", "case", "panel", "history"), ()))
    if not (section.get("networks") or section.get("attributes")):
        raise section.error(
            'name the data: dataset = "s50", panel = "data.rds", or tables such as '
            "[data.networks.friendship] or [data.history]."
        )
    actors = section.get("actors")
    if isinstance(actors, str):
        path = section.path(actors)
        with section.naming():
            actors = read_ids(path)
    networks = {
        name: section.part(f"networks.{name}", entry).call(read_network, actors=actors)
        for name, entry in section.get("networks", {}).items()
    }
    dyadic = {
        name: section.part(f"dyadic.{name}", entry).call(
            read_dyadic,
            actors=None if isinstance(entry, dict) and entry.get("among_columns") else actors,
        )
        for name, entry in section.get("dyadic", {}).items()
    }
    attributes: dict[str, Attribute] = {}
    entries = section.get("attributes", [])
    if isinstance(entries, dict) and not entries.keys() & {"file", "files"}:
        # [data.attributes.alcohol], as networks are written
        entries = [{"name": name, **section.part(name, e)} for name, e in entries.items()]
    for entry in entries if isinstance(entries, list) else [entries]:
        read = _attributes(section.part("attributes", entry))
        if twice := read.keys() & attributes.keys():
            raise section.error(f"two files give the attribute {some(sorted(twice))}.")
        attributes |= read
    presence, column_networks = _presence(section, "presence", section.get("presence")), {}
    for node_set, entries in section.get("column_networks", {}).items():
        where = f"column_networks.{node_set}"
        if not isinstance(entries, dict) or entries.keys() & {"file", "files"}:
            raise section.error(f"give each network among columns a table, as in [{where}.NAME].")
        column_networks[node_set] = {
            name: section.part(f"{where}.{name}", entry).call(read_network)
            for name, entry in entries.items()
        }
    column_presence = {
        name: _presence(section, f"column_presence.{name}", entry)
        for name, entry in section.get("column_presence", {}).items()
    }
    with section.naming():
        keys = ("times", "description", "composition_option", "constraints")
        given = {key: section[key] for key in keys if key in section}
        given |= {"column_networks": column_networks, "column_presence": column_presence}
        return Panel(networks, attributes, dyadic, presence, **given)


def _presence(section: Section, key: str, entry: Any) -> Any:
    return section.part(key, entry).call(read_presence) if isinstance(entry, str | dict) else entry


def _attributes(section: Section) -> dict[str, Attribute]:
    frame = section.call(read_attributes, *_ATTRIBUTE_KEYS)
    options = {k: section[k] for k in _AS_GIVEN if k in section}
    names = frame.columns.get_level_values(0)
    tables = {str(name): frame.loc[:, names == name] for name in names.unique()}
    if "name" in section:
        tables = {section["name"]: frame}
    elif section.keys() & {"categories", "imputation"}:
        raise section.error("categories and imputation belong to one attribute. Give its name.")
    if "imputation" in section:
        alike = section | {"file": section["imputation"]}
        alike.pop("files", None)
        options["imputation"] = section.part("", alike).call(read_attributes, *_ATTRIBUTE_KEYS)
    if "categories" in section:
        tables = {section["name"]: _categorical(frame, section)}
    attributes = {}
    for name, table in tables.items():
        if table.isna().all(axis=None) and "name" not in section:
            Place(str(section.file)).warn(f"the attribute {name!r} has no value, and is left out.")
            continue
        with section.naming():
            attributes[name] = Attribute(table, **options)
    return attributes


def _categorical(codes: pd.DataFrame, section: Section) -> pd.DataFrame:
    names = section["categories"]
    is_valid = all(isinstance(name, str) for name in names) and len(set(names)) == len(names)
    if not is_valid or not (codes.isin(range(1, len(names) + 1)) | codes.isna()).all(axis=None):
        raise section.error("categories needs a distinct name for each of the codes 1, 2, ...")
    return codes.apply(
        lambda column: pd.Categorical.from_codes(np.nan_to_num(column).astype(int) - 1, names)
    )
