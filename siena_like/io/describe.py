"""How files were understood, for `siena-like describe`."""

import textwrap
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from siena_like.data import Network
from siena_like.data.describe import network_text
from siena_like.errors import DataError, SienaLikeWarning
from siena_like.io.data_section import read_panels, read_toml
from siena_like.io.files.cells import actor_id, key
from siena_like.io.files.formats import GRAPH_FORMATS
from siena_like.io.files.notes import Note, recording
from siena_like.io.files.packed import sample, within_memory
from siena_like.io.files.r_objects import RValue, is_workspace
from siena_like.io.files.text import FilePath
from siena_like.io.layouts.detect import read_table
from siena_like.io.layouts.graph_files import holds_ties, read_listings
from siena_like.io.layouts.listing import Listing, Request
from siena_like.io.layouts.matrix_entries import MatrixListing
from siena_like.io.layouts.nominations import is_like_attribute
from siena_like.io.layouts.tie_lists import slot_series
from siena_like.io.model_file import read_model
from siena_like.io.readers import events, presence
from siena_like.io.readers.attributes import read_attributes
from siena_like.io.readers.networks import read_network
from siena_like.io.readers.siena_objects import is_siena_data, to_panels
from siena_like.io.tables.column_names import ID_NAMES, RECEIVER_NAMES
from siena_like.io.tables.sources import Source, open_sources
from siena_like.io.tables.table import Table
from siena_like.messages import some


def describe_files(paths: Sequence[FilePath]) -> str:
    """Each file's description and, for several networks, how they line up as waves."""
    files = [source.path for source in open_sources(list(paths), {})]
    described = [_describe(path) for path in files]
    texts = [text for text, _ in described]
    networks = [path for path, (_, is_network) in zip(files, described, strict=True) if is_network]
    if len(networks) > 1:
        with recording() as notes:
            try:
                body = network_text(read_network(networks), "Network")
            except DataError as error:
                body = f"Not readable together without arguments: {error}"
        news = [n for n in notes if n.is_warning and n.text not in "".join(texts)]
        texts.append(_block(f"The {len(networks)} networks as waves", body, news))
    return "\n\n".join(texts)


def describe_file(path: FilePath) -> str:
    """What a data file, R file or model file holds, and each choice made in reading it."""
    return _describe(path)[0]


@within_memory()
def _describe(path: FilePath) -> tuple[str, bool]:
    is_network = False
    with recording() as notes, warnings.catch_warnings(record=True) as from_data:
        warnings.simplefilter("always", SienaLikeWarning)
        if Path(path).suffix.lower() == ".toml" or (Path(path) / "panel.toml").is_file():
            body = _model(path)
        elif (source := Source(path)).format == "R":
            body = _r_file(source)
        else:
            body, is_network = _data_file(source)
    notes += [Note(str(path), str(warning.message), True) for warning in from_data]
    return _block(str(path), body, notes), is_network


def _block(title: str, body: str, notes: list[Note]) -> str:
    lines = [
        ("Warning: " if note.is_warning else "- ")
        + ("" if note.place == title else f"{note.place.removeprefix(f'{title}, ')}: ")
        + note.text
        for note in dict.fromkeys(notes)
    ]
    return f"{title}\n" + textwrap.indent("\n".join([body, *lines]), "  ")


def _model(path: FilePath) -> str:
    if Path(path).is_dir() or read_toml(path).keys() == {"data"}:
        data = None if Path(path).is_dir() else read_toml(path)["data"]
        if not isinstance(data, dict) or "networks" in data:
            return "\n".join(map(repr, read_panels(path, None)))
    model = read_model(path)
    groups = model.data if isinstance(model.data, list) else [model.data]
    options = ", ".join(f"{name}={value!r}" for name, value in model.options.items())
    lines = [f"Model {model.name!r}, method {model.method or 'default'}", *model.formulas, options]
    return "\n".join([*filter(None, lines), *map(repr, groups)])


def _data_file(source: Source) -> tuple[str, bool]:
    if source.format in GRAPH_FORMATS:
        return _network(source), True
    with recording():
        readers = _likely_readers(source.tables()[0])
    errors = []
    for reader in readers:
        with recording() as notes:
            try:
                text = reader(source)
            except DataError as error:
                errors.append(error)
                continue
        for note in notes:
            note.say()
        if errors and reader is _attributes:
            source.place.note(f"not read as a network: {str(errors[0]).partition(': ')[2]}")
        return text, reader is _network
    raise errors[0]


def _likely_readers(table: Table) -> list[Callable[[Source], str]]:
    """A file does not say what it is for, so the readers are tried from the likeliest."""
    names = {key(cell) for cell in table.cells[0]}
    has_dyads = not names.isdisjoint(RECEIVER_NAMES) or any(n[-1:] == "2" for n in names)
    is_timed = not names.isdisjoint(events.TIME_NAMES) and not names.isdisjoint(events.STATE_NAMES)
    is_spells = not names.isdisjoint(events.START_NAMES) and not names.isdisjoint(events.END_NAMES)
    if has_dyads and (is_spells or (is_timed and "state" in names)):
        return [_history] if names.intersection(RECEIVER_NAMES) else [_history, _attributes]
    if not names.isdisjoint(presence.JOIN_NAMES[:-2]) and not has_dyads:
        return [_presence, _attributes]
    start = sample(table.cells, 1000)
    usual_row, count = Counter(map(tuple, start)).most_common(1)[0]
    if 2 * count > len(start) > 4 and actor_id(usual_row[0]) == "1" != usual_row[-1] != "0":
        return [_presence, _attributes]  # most are there from the first wave to the last
    with recording():
        try:
            listings = read_table(table, Request())
        except DataError:
            is_square = abs(len(table) - table.width) <= 2 < table.width - 3
            if is_square or "receiver" in names:
                return [_network]
            is_keyed = not names.isdisjoint(ID_NAMES) and table.width > 3
            return [_network, _attributes] if is_keyed else [_presence, _network, _attributes]
    if listings[0].layout == "nomination list" and not _like_nominations(listings[0]):
        return [_attributes, _network]
    if listings[0].layout == "edge list" and names.isdisjoint(RECEIVER_NAMES):
        is_keyed = not names.isdisjoint(ID_NAMES)
        return [_attributes] if is_keyed or not _like_ties(listings) else [_network]
    if listings[0].kind == "two-mode" and listings[0].layout == "matrix":
        codes = _codes(listings).index
        is_waves = table.width <= 6 and bool(slot_series(tuple(table.cells[0])))
        is_valued = not set(codes.dropna()) <= {1, 10, 11}
        is_keyed = key(table.cells[0, 0]) in ID_NAMES and (is_waves or is_valued)
        return [_attributes] if len(codes) > 4 or is_keyed else [_network]
    return [_network]


def _like_ties(listings: list[Listing]) -> bool:
    """Ties seldom repeat or join an actor to itself; rows of attributes often do."""
    pairs = [
        (k, x.row_ids[i], x.column_ids[j])
        for k, x in enumerate(listings)
        for i, j in zip(x.i, x.j, strict=True)
    ]
    distinct = {pair for pair in pairs if pair[1] != pair[2] and "." not in pair[1] + pair[2][-3:]}
    is_coded = 5 * len({pair[2] for pair in pairs}) <= min(len(pairs), 50)  # few receivers
    return len(distinct) > 0.7 * len(pairs) and not is_coded


def _like_nominations(listing: Listing) -> bool:
    """People name many others on the roster; drink1 and drink2 hold a few values, or no ids."""
    named = np.array(listing.column_ids, dtype=object)[listing.j]
    on_roster = pd.Index(named).isin(listing.row_ids)
    is_self = named == np.array(listing.row_ids, dtype=object)[listing.i]
    is_scale = is_like_attribute(named) and 2 * len(listing.column_ids) <= len(listing.row_ids)
    repeats = pd.Series(listing.i * len(named) + listing.j).duplicated().to_numpy()
    return not is_scale and 2 * (on_roster & ~is_self & ~repeats).sum() >= len(named)


def _codes(listings: list[Listing]) -> pd.Series:
    counts = [pd.Series(x.values).value_counts(dropna=False) for x in listings]
    masks = [mask for x in listings if isinstance(x, MatrixListing) for mask in x.masks()]
    counts += [pd.Series([mask.sum()], [value]) for value, mask in masks]
    total = pd.concat(counts).groupby(level=0, sort=False, dropna=False).sum()
    return total.sort_values(ascending=False, kind="stable")


def _network(source: Source) -> str:
    with recording() as notes:
        try:
            network: Network | None = read_network(source.path, **source.options)
        except DataError as error:
            if "unknown tie code" not in str(error):
                raise
            network = None
    for note in notes:
        note.say()
    if network is not None:
        return f"{network_text(network, 'Network')}\nActors: {some(network.senders)}"
    with recording():
        listings = read_listings(source, Request())
    counts = _codes(listings)
    codes = ", ".join(f"{some([code])} ({n:,} times)" for code, n in counts.head(12).items())
    first = listings[0]
    return (
        f"Valued {first.layout}, {len(first.row_ids)} x {len(first.column_ids)}, "
        f"{len(listings)} wave(s). Values besides 0: {codes}{', ...' * (len(counts) > 12)}\n"
        "For a network, say what they mean with ties=, missing= or states=. "
        "For a covariate, use read_dyadic."
    )


def _attributes(source: Source) -> str:
    frame = read_attributes(source.path, **source.options)
    lines = [f"Attributes of {len(frame):,} actors"]
    for name, column in frame.items():
        label = " at wave ".join(str(p) for p in name if p) if isinstance(name, tuple) else name
        seen = column.dropna()
        if column.dtype.kind in "if" and len(seen):
            values = f"numbers from {seen.min():.6g} to {seen.max():.6g}, mean {seen.mean():.6g}"
        else:
            values = f"text: {some(seen.unique())}" if len(seen) else "empty"
        lines.append(f"  {label}: {values}; {len(column) - len(seen)} missing")
    return "\n".join(lines)


def _presence(source: Source) -> str:
    read = presence.read_presence(source.path)
    counts = pd.Series(list(read.values()) if isinstance(read, dict) else read).value_counts()
    spells = "; ".join(f"({some(times)}) for {n}" for times, n in counts.head(8).items())
    return f"Presence of {len(read):,} actors, as (join, leave): {spells}"


def _history(source: Source) -> str:
    return repr(events.read_history(source.path))


def _r_file(source: Source) -> str:
    root = source.r_root
    objects = list(root.items()) if is_workspace(source.content) else [("", root)]
    lines = [f"{name or 'The object'}: {_r_object(obj, source)}" for name, obj in objects[:100]]
    return "\n".join(["R file", *lines])


def _r_object(obj: RValue, source: Source, depth: int = 0) -> str:
    if is_siena_data(obj):
        return "RSiena data, for read_panel\n" + "\n".join(map(repr, to_panels(obj, source.place)))
    if "sienaFit" in obj.classes:
        return "RSiena fit, for load"
    if "igraph" in obj.classes:
        return f"igraph object with {int(obj.value[0].value[0])} actors"
    if "network" in obj.classes:
        return f"network object with {len(obj['val'].value or [])} actors"
    if "data.frame" in obj.classes:
        size = len(obj.value[0].value) if obj.value and obj.value[0].value is not None else 0
        return f"data frame of {size} rows: {some((name for name, _ in obj.items()), 12)}"
    if obj.is_sparse:
        return f"sparse matrix, {' x '.join(map(str, obj.attribute('Dim')))}"
    if obj.is_list:
        parts = [] if depth else list(obj.items())[:6]
        inner = "".join(f"\n  ${name}: {_r_object(x, source, 1)}" for name, x in parts)
        return f"{(obj.classes or ('list',))[0]} of {len(obj.value)}{inner}"
    if obj.value is None:
        return "no data"
    values = pd.Series(obj.value)
    distinct = values.dropna().drop_duplicates().sort_values().tolist()
    held = (
        some(distinct) if len(distinct) <= 8 else f"{some(distinct[:1])} to {some(distinct[-1:])}"
    )
    kind = "vector" if not holds_ties(obj) else "matrix" if obj.array().ndim == 2 else "array"
    rows = obj.dimnames(0)
    names = "" if rows is None else f", names {some(rows, 2)}"
    shape = " x ".join(map(str, obj.array().shape))
    return f"{kind}, {shape}{names}; values {held}; {values.isna().sum()} NA"
