"""Networks and dyadic covariates from files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from siena_like import limits
from siena_like.data import Dyadic, Network
from siena_like.data.dyads import DyadSet, sparse_from
from siena_like.data.matrices import Matrix
from siena_like.data.network import KINDS
from siena_like.data.wave import Coding, Wave, code_advice
from siena_like.errors import DataError
from siena_like.io.files.cells import as_list, code, each
from siena_like.io.files.packed import within_memory
from siena_like.io.layouts.detect import LAYOUTS
from siena_like.io.layouts.graph_files import read_listings
from siena_like.io.layouts.listing import Listing, Request
from siena_like.io.layouts.matrix_entries import in_full
from siena_like.io.readers.alignment import Aligned, Placed, align
from siena_like.io.readers.rosters import given_nodes
from siena_like.io.tables.sources import FileOptions, Tables, check_choice, open_sources
from siena_like.io.tables.waves import doubt_order, wave_labels
from siena_like.messages import some

Code = float | str
# Stands for a 0 that a list spells out, where that differs from a dyad that is not listed.
_LISTED_ZERO = "0 as listed"


@within_memory()
def read_network(
    paths: Tables,
    kind: str | None = None,
    ties: Any = None,
    missing: Any = None,
    states: Any = None,
    *,
    actors: Any = None,
    second_mode: Any = None,
    layout: str | None = None,
    sender: str | None = None,
    receiver: str | None = None,
    value: str | bool | None = None,
    wave: str | bool | None = None,
    waves: Sequence[Any] | None = None,
    columns: Any = None,
    blank: int | str | None = None,
    unknown: str = "error",
    structural: bool = True,
    blocks: Any = None,
    absent: Any = None,
    nonresponse: Any = None,
    allow_only: bool = True,
    **file_options: Unpack[FileOptions],
) -> Network:
    """Read a network from matrices, edge lists, nomination lists, graph files or R files.

    Graph files are Pajek, GraphML, GML and GEXF; R files may hold igraph and network objects. Where
    a file leaves a choice open, the reader warns of the choice it made, or stops and names the
    argument that settles it.

    Parameters
    ----------
    paths : path, DataFrame or list of them
        A file, one file per wave, or a pattern such as "wave*.csv".
    kind, ties, missing, states, structural, blocks, absent, nonresponse, allow_only
        As for `Network`.
    actors : optional
        The roster: a list of ids, their number, a table indexed by them, a file that lists them, or
        a mapping from the files' ids to the labels to use.
    second_mode : optional
        Likewise, the columns of a two-mode network.
    layout : {"matrix", "stacked", "edges", "nominations"}, optional
        "stacked" is matrices below one another.
    sender, receiver, value, wave : str, optional
        The names of an edge list's columns (V1, V2, ... if there is no header). False for `value`
        or `wave` says that there is none.
    waves : list, optional
        The values of the wave column to read, in order, or the times at which to cut a dynamic GEXF
        or Pajek network.
    columns : str or list, optional
        A nomination list's columns, or the stem that they share. A list of lists gives the columns
        of each wave.
    blank : {0, "missing"}, optional
        What a blank cell means.
    unknown : {"error", "drop", "add"}
        What to do with ids that are not on the roster.
    **file_options
        `encoding`, `separator`, `decimal`, `header`, `row_names`, `skip` (lines), `sheet`, and
        `objects` (of an RData file). Each is worked out from the file if left out.

    Returns
    -------
    Network

    Examples
    --------
    >>> import siena_like as sl
    >>> from pathlib import Path
    >>> _ = Path("ties.csv").write_text("wave,sender,receiver\\n1,a,b\\n2,a,b\\n2,b,c")
    >>> sl.read_network("ties.csv", actors=["a", "b", "c"]).to_numpy().shape
    (2, 3, 3)
    """
    codes = _Codes.of(ties, missing, states, structural)
    request = Request(
        kind, layout, sender, receiver, value, wave, as_list(columns), as_list(waves), blank,
        missing=frozenset(codes.missing), words=codes.words,
    )  # fmt: skip
    aligned = _read(paths, request, actors, second_mode, unknown, file_options, codes.are_usual)
    network = _network(
        aligned, codes, blocks=blocks, absent=absent, nonresponse=nonresponse, allow_only=allow_only
    )
    return network._replace(_wave_labels=wave_labels([p.listing.place for p in aligned.waves]))


@within_memory()
def read_dyadic(
    paths: Tables,
    kind: str | None = None,
    missing: Any = None,
    *,
    actors: Any = None,
    second_mode: Any = None,
    layout: str | None = None,
    sender: str | None = None,
    receiver: str | None = None,
    value: str | bool | None = None,
    wave: str | bool | None = None,
    waves: Sequence[Any] | None = None,
    blank: int | str | None = None,
    unknown: str = "error",
    node_set: str | None = None,
    centered: bool = True,
    among_columns: bool = False,
    **file_options: Unpack[FileOptions],
) -> Dyadic:
    """Read a dyadic covariate: one matrix or list of values, or one for each period.

    Values are kept as they are, and a pair that a list leaves out is 0.

    Parameters
    ----------
    paths, kind, missing, actors, second_mode, layout
        As for `read_network`.
    sender, receiver, value, wave, waves, blank, unknown, **file_options
        Likewise.
    node_set, centered, among_columns
        As for `Dyadic`. Among columns, `second_mode`, or else `actors`, lists both sides.

    Returns
    -------
    Dyadic

    Examples
    --------
    >>> import siena_like as sl
    >>> from pathlib import Path
    >>> _ = Path("km.csv").write_text("sender,receiver,value\\na,b,1.5\\nb,c,4")
    >>> sl.read_dyadic("km.csv", actors=["a", "b", "c"]).to_numpy()[0].tolist()
    [0.0, 1.5, 0.0]
    """
    codes = frozenset(map(code, as_list(missing)))
    if among_columns:
        actors = actors if second_mode is None else second_mode
        second_mode, kind = None, kind or "directed"
    request = Request(
        kind, layout, sender, receiver, value, wave, (), as_list(waves), blank, is_covariate=True
    )
    aligned = _read(paths, request, actors, second_mode, unknown, file_options)
    matrices = [_covariate_matrix(placed, aligned, codes) for placed in aligned.waves]
    one_mode = aligned.kind != "two-mode"
    parts = [(m, np.isnan(m.codes)) for m in matrices]
    known = [(m, ~na if na.any() else slice(None)) for m, na in parts]
    return Dyadic._from_fields(
        values=tuple(sparse_from(m.shape, m.i[k], m.j[k], m.codes[k]) for m, k in known),
        missing=tuple(DyadSet.from_cells(m.shape, one_mode, m.i[na], m.j[na]) for m, na in parts),
        node_set=node_set or "",
        centered=bool(centered),
        among_columns=bool(among_columns),
        _matrices=tuple(matrices),
        _wave_labels=wave_labels([p.listing.place for p in aligned.waves]),
    )


def _read(
    paths: Any,
    request: Request,
    actors: Any,
    second_mode: Any,
    unknown: str,
    file_options: Mapping[str, Any],
    keeps_bulk: bool = False,
) -> Aligned:
    check_choice("kind", request.kind, (None, *KINDS))
    check_choice("layout", request.layout, (None, *LAYOUTS))
    check_choice("blank", request.blank, (None, 0, "missing"))
    check_choice("unknown", unknown, ("error", "drop", "add"))
    rows, columns = given_nodes(actors, "actors"), given_nodes(second_mode, "second_mode")
    known = frozenset(i for nodes in (rows, columns) if nodes for i in nodes.ids)
    request = replace(request, actors=known, kind=request.kind or ("two-mode" if columns else None))
    sources = open_sources(paths, file_options)
    limits.check_waves(len(sources))
    files = [source.path for source in sources]
    listings: list[Listing] = []
    while sources:  # one file in memory at a time
        listings += read_listings(sources.pop(0), request)
        limits.check_waves(len(listings))
    doubt_order(files)
    listings = listings if keeps_bulk else [in_full(listing) for listing in listings]
    return align(listings, request.kind, rows, columns, unknown)


@dataclass(frozen=True)
class _Codes:
    """The caller's tie codes, spelled as the cells of a table are."""

    ties: list[Code] | None
    missing: list[Code]
    states: dict[Any, list[Code]] | None
    structural: bool

    @classmethod
    def of(cls, ties: Any, missing: Any, states: Any, structural: bool) -> "_Codes":
        Coding(ties, missing, states, structural)  # its checks, before any file is read
        if states is not None:
            pairs = states.items() if isinstance(states, Mapping) else ((s, s) for s in states)
            states = {state: [code(c) for c in as_list(given)] for state, given in pairs}
        tie_codes = None if ties is None else [code(c) for c in as_list(ties)]
        missing_codes = [code(c) for c in as_list(missing) if not pd.isna(c)]
        return cls(tie_codes, missing_codes, states, structural)

    @property
    def groups(self) -> list[list[Code]]:
        """The codes of each state."""
        return list(self.states.values()) if self.states else [[0.0], self.ties or [1.0]]

    @property
    def are_usual(self) -> bool:
        """Whether 0 is no tie and 10 a structural zero."""
        others = {*self.of_ties, *self.missing}
        is_listed = 10 in others or 10 in self.groups[0]
        return self.structural and not is_listed and 0 in self.groups[0] and 0 not in others

    @property
    def of_ties(self) -> set[Code]:
        return {c for group in self.groups[1:] for c in group}

    @property
    def words(self) -> frozenset[str]:
        every = [*self.groups[0], *self.of_ties, *self.missing]
        return frozenset(c for c in every if isinstance(c, str) and c)

    def for_lists(self) -> "_Codes":
        """In a list, a dyad that is left out is in the first state, whatever 0 stands for."""

        def aside(codes: list[Code]) -> list[Code]:
            return [_LISTED_ZERO if c == 0 else c for c in codes]

        states = self.states and {s: aside(codes) for s, codes in self.states.items()}
        if states:
            states[next(iter(states))].append(0.0)
        return _Codes(self.ties and aside(self.ties), aside(self.missing), states, self.structural)

    def check(self, listing: Listing) -> None:
        """Refuse a code with no meaning, and name its lines."""
        known = {*self.groups[0], *self.of_ties, *self.missing}
        if self.structural:
            known |= {10.0, 11.0} if len(self.groups) == 2 else {10.0}
        others = [v for v in pd.unique(listing.values).tolist() if v == v and v not in known]
        if self.ties is not None:
            # Other numbers are no tie; other words are no tie only if the codes are words.
            spelled = {word.casefold() for word in self.of_ties if isinstance(word, str)}
            no_tie = [
                v
                for v in others
                if not isinstance(v, str) or (spelled and v.casefold() not in spelled)
            ]
            if no_tie:
                listing.place.note(f"read as no tie: {some(sorted(no_tie, key=str))}")
            others = [v for v in others if v not in no_tie]
        if others:
            where = listing.at(pd.Index(listing.values, dtype=object).isin(others))
            raise listing.place.error(
                f"unknown tie code {some(sorted(others, key=str))} on {where}. "
                f"{code_advice(self.ties, self.states)} {listing.advice}".strip()
            )


def _network(aligned: Aligned, codes: _Codes, absent: Any, **options: Any) -> Network:
    waves = [_wave(placed, aligned, codes) for placed in aligned.waves]
    place = aligned.waves[0].listing.place
    if codes.ties and not any(wave.values.nnz for wave in waves):
        place.warn(f"no cell holds a code in ties=, {some(codes.ties)}.")
    off_roster = np.array([placed.absent for placed in aligned.waves])
    if absent is not None and off_roster.any():
        raise place.error("the rosters say who is absent already. Leave out absent=.")
    try:
        return Network(
            waves,
            aligned.kind,
            states=codes.states and list(codes.states),
            senders=aligned.rows.labels,
            receivers=aligned.columns.labels if aligned.kind == "two-mode" else None,
            absent=off_roster if absent is None else absent,
            **options,
        )
    except DataError as error:
        raise place.error(str(error)) from None


def _wave(placed: Placed, aligned: Aligned, codes: _Codes) -> Wave:
    listing, one_mode = placed.listing, aligned.kind != "two-mode"
    if one_mode:
        loops = listing.i == listing.j
        named = loops.copy()
        named[loops] = [v in codes.of_ties for v in listing.values[loops]]
        if named.any():
            listing.place.warn(
                f"self-nomination (a tie on the diagonal) on {listing.at(named)}. "
                "A tie to oneself is left out."
            )
        listing = listing.entries(~loops) if loops.any() else listing
    codes.check(listing)
    values = listing.values
    if listing.layout != "matrix":
        codes, values = codes.for_lists(), np.where(values == 0, _LISTED_ZERO, values)
        if not codes.states and _LISTED_ZERO not in (*codes.of_ties, *codes.missing):
            values = listing.values
    coding = Coding(codes.ties, codes.missing, codes.states, codes.structural)
    if values.dtype == object and not any(isinstance(v, str) for v in pd.unique(values)):
        values = values.astype(float)  # with no words, for a code may be called Inf
    matrix = Matrix(aligned.shape, listing.i, listing.j, values)
    wave = coding.wave(matrix, one_mode, listing.place.name, placed.fixed)
    if placed.missing is not None:
        wave = replace(wave, missing=wave.missing | placed.missing)
    if not placed.lost_rows.any() and not placed.lost_columns.any():
        return wave
    gaps = DyadSet(aligned.shape, one_mode, rows=placed.lost_rows, columns=placed.lost_columns)
    if aligned.kind == "undirected":  # the other actor's answer stands for the pair
        known = DyadSet(aligned.shape, pairs=(listing.i, listing.j))
        gaps = (gaps | gaps.transpose()) - known
    return replace(wave, missing=wave.missing | gaps)


def _covariate_matrix(placed: Placed, aligned: Aligned, missing: frozenset[Code]) -> Matrix:
    listing = placed.listing
    if aligned.kind != "two-mode" and (loops := listing.i == listing.j).any():
        listing = listing.entries(~loops)
    values = listing.values
    if values.dtype == object:
        values = each(lambda v: np.nan if v in missing else v, values)
        if (text := each(lambda v: isinstance(v, str), values, bool)).any():
            raise listing.place.error(
                f"{some(pd.unique(values[text]))} on {listing.at(text)} is not a number. "
                "Correct it, or list it in missing=."
            )
    i, j, numbers = listing.i, listing.j, values.astype(float, copy=False)
    if codes := [c for c in missing if not isinstance(c, str)]:
        numbers = np.where(np.isin(numbers, codes), np.nan, numbers)
    lost_rows = placed.absent | placed.lost_rows
    zero_is_missing = 0 in missing and listing.layout == "matrix"
    if lost_rows.any() or placed.lost_columns.any() or zero_is_missing:
        limits.check_dense(aligned.shape[0] * aligned.shape[1], "A covariate with absent actors")
        dense = np.full(aligned.shape, np.nan if zero_is_missing else 0.0)
        dense[lost_rows] = dense[:, placed.lost_columns] = np.nan
        dense[i, j] = numbers
        if aligned.kind != "two-mode":
            np.fill_diagonal(dense, 0)
        i, j = np.nonzero(dense)
        numbers = dense[i, j]
    kept = slice(None) if numbers.all() else numbers != 0
    rows, columns = aligned.rows.labels, aligned.columns.labels
    return Matrix(aligned.shape, i[kept], j[kept], numbers[kept], rows, columns)
