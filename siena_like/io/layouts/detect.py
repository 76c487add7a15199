"""Telling a matrix from an edge list from a nomination list."""

import re
from dataclasses import dataclass, replace

import numpy as np

from siena_like.io.files.cells import Cells, actor_id, each, is_missing, is_text, key, stem
from siena_like.io.files.packed import sample
from siena_like.io.layouts import tie_lists
from siena_like.io.layouts.listing import Listing, Request
from siena_like.io.layouts.matrices import (
    is_placeholder,
    names_match,
    read_matrix,
    with_names_first,
)
from siena_like.io.layouts.nominations import read_nominations
from siena_like.io.tables.column_names import (
    ID_NAMES,
    RECEIVER_NAMES,
    SENDER_NAMES,
    VALUE_NAMES,
    WAVE_NAMES,
)
from siena_like.io.tables.list_cells import ids_in, is_written_as_list, may_list
from siena_like.io.tables.table import Table

MATRIX, EDGES, NOMINATIONS = "matrix", "edges", "nominations"
LAYOUTS = (MATRIX, "stacked", EDGES, NOMINATIONS)
_CALLED = {MATRIX: "a matrix", EDGES: "an edge list", NOMINATIONS: "a nomination list"}
_ARGUMENTS = {
    EDGES: ("sender", "receiver", "value", "wave", "waves"),
    NOMINATIONS: ("sender", "wave", "waves", "columns"),
}
_USUAL_CODES = frozenset({"", "0", "1", "9", "10", "11", "TRUE", "FALSE", "True", "False"})
_WIDEST_BARE_EDGE_LIST = 4


def read_table(table: Table, request: Request) -> list[Listing]:
    """The waves in a table."""
    table = with_names_first(replace(table, codes=request.words))
    layout = request.layout or _find_layout(table, request)
    for argument in (*_ARGUMENTS[EDGES], "columns"):
        if getattr(request, argument) and argument not in _ARGUMENTS.get(layout, ()):
            raise table.place.error(f"{argument}= does not apply to {_CALLED.get(layout, layout)}.")
    if layout not in _ARGUMENTS:
        return read_matrix(table, request)
    body = tie_lists.list_body(table, request)
    if layout == EDGES:
        return tie_lists.read_edges(body, request)
    if not any(isinstance(columns, list | tuple) for columns in request.columns):
        return read_nominations(body, request)
    each_wave = [c if isinstance(c, list | tuple) else [c] for c in request.columns]
    requests = [replace(request, columns=columns) for columns in each_wave]
    return [listing for r in requests for listing in read_nominations(body, r)]


def _find_layout(table: Table, request: Request) -> str:
    if request.columns:
        return NOMINATIONS
    if request.receiver or request.value:
        return EDGES
    start = sample(table.cells, 50)
    if names_match(table) or 2 * np.isin(start, [*request.words]).sum() > start.size:
        return MATRIX
    if table.width < 2:
        advice = " If the cells are separated in an unusual way, set separator=."
        if "separator" in table.given:
            advice = " The separator that was given parts no cells."
        raise table.place.error(f"it has one column, so it is no matrix or list of ties.{advice}")
    candidates = _Sketch.of(table).layouts(request)
    if len(candidates) == 1:
        return candidates[0]
    settings = " or ".join(f'layout="{layout}"' for layout in candidates)
    raise table.place.error(
        f"this table of {len(table)} rows and {table.width} columns may be "
        f"{' or '.join(_CALLED[layout] for layout in candidates)}. Say which with {settings}."
    )


@dataclass(frozen=True)
class _Sketch:
    """A table without its apparent header and row numbers; cells are ids, or "" if missing."""

    names: tuple[str, ...]
    ids: Cells
    n_rows: int
    is_ragged: bool

    @classmethod
    def of(cls, table: Table) -> "_Sketch":
        top = table.cells[0]
        is_worded = all(is_text(cell) for cell in top[1:] if cell) and any(map(is_text, top[1:]))
        is_worded &= set(top[1:]).isdisjoint(filter(None, sample(table.cells[1:], 199).ravel()))
        is_headed = is_worded or not top[0] if table.header is None else table.header
        rows = table.rows(slice(int(is_headed), None))
        if not len(rows):
            raise table.place.error("there is a header but no data.")
        ids = each(
            lambda cell: "" if is_missing(cell) else actor_id(cell), sample(rows.cells, 2000)
        )
        names = tuple(top) if is_headed else ()
        if is_headed and tie_lists.starts_with_row_numbers(names):
            ids, names = ids[:, 1:], names[1:]
        is_ragged = bool((rows.lengths < table.width).any())
        return cls(() if is_placeholder(list(names)) else names, ids, len(rows), is_ragged)

    @property
    def width(self) -> int:
        return int(self.ids.shape[1])

    def column_called(self, usual: tuple[str, ...]) -> int | None:
        return next((k for k, name in enumerate(self.names) if key(name) in usual), None)

    @property
    def roster(self) -> set[str] | None:
        """The id column's ids, if every row has one of its own."""
        egos = self.ids[:, self.column_called(ID_NAMES) or 0]
        return set(egos) if "" not in egos and len(set(egos)) == len(egos) else None

    def layouts(self, request: Request) -> list[str]:
        """The layouts that the cells leave possible."""
        has_receivers = self.column_called(RECEIVER_NAMES) is not None
        has_senders = self.column_called(SENDER_NAMES + ID_NAMES) is not None
        is_coded = set(self.ids[:, 1:].ravel()) <= _USUAL_CODES
        is_wide = self.width > _WIDEST_BARE_EDGE_LIST
        stems = [stem(name) for name in self.names]
        is_series = (
            has_receivers and stems.count(stems[self.column_called(RECEIVER_NAMES) or 0]) > 1
        )
        if is_series and has_senders and self.roster and not is_coded:  # friend, friend2
            return [NOMINATIONS]
        if has_receivers and has_senders and not (is_coded and is_wide):
            return self._pairs()
        if request.is_covariate:
            is_list = 3 <= self.width < self.n_rows and not is_wide
            is_doubtful = is_list and request.kind == "two-mode"
            return [MATRIX, EDGES] if is_doubtful else [EDGES if is_list else MATRIX]
        roster = self.roster
        if self.is_ragged and not self.names and roster and set(self.ids.ravel()) <= roster | {""}:
            return [NOMINATIONS]
        if roster and self.names and self.width > 2 and self._lists_actors(roster):
            return [NOMINATIONS]
        slots = self._slots()
        if slots and (not is_coded or self._ties_only(slots)):
            # With a series for each wave (w1_friend1, w2_friend1), names do repeat.
            is_by_wave = len(re.findall(r"\d+", self.names[slots[0]])) > 1 and not is_coded
            return [MATRIX if self._repeats(slots) and not is_by_wave else NOMINATIONS]
        if is_coded and (is_wide or "0" in self.ids[:, 1] or "" in self.ids[:, 1]):
            return [MATRIX]
        return self._wide(request) if is_wide else self._narrow(request)

    def _lists_actors(self, roster: set[str]) -> bool:
        """Whether some cell lists several of the roster, other than as a number such as 1,5."""
        cells = (c for c in set(self.ids[:, 1:].ravel()) if is_text(c) and may_list(c))
        return any(len(ids := ids_in(c, roster)) > 1 and roster.issuperset(ids) for c in cells)

    def _pairs(self) -> list[str]:
        roster = self.roster if self.width == 2 else None
        is_plain = roster and not any(map(is_written_as_list, roster))
        several = roster and any(
            len(ids_in(c, roster)) > 1 or (is_plain and is_written_as_list(c))
            for c in self.ids[:, 1]
        )
        return [NOMINATIONS if several else EDGES]

    def _slots(self) -> list[int]:
        """friend1, friend2 beside an id are slots; node1, node2 beside a weight are a dyad."""
        slots = max(tie_lists.slot_series(self.names), key=len, default=[])
        others = [key(name) for k, name in enumerate(self.names) if k not in slots]
        if len(slots) > 2 or any(name in ID_NAMES + SENDER_NAMES for name in others):
            return slots
        return slots if slots == [1, 2] and others[0] not in WAVE_NAMES + VALUE_NAMES else []

    def _ties_only(self, slots: list[int]) -> bool:
        return len(set(self.ids[:, slots].ravel()) - {"", "0", "1"}) > 1

    def _repeats(self, columns: list[int]) -> bool:
        """Tie codes repeat along a row; the people whom one actor names do not."""
        filled = repeated = 0
        for row in self.ids[:300, columns]:
            named = [i for i in row if i not in ("", "0", "99", "999") and not i.startswith("-")]
            filled += len(named)
            repeated += len(named) - len(set(named))
        return 8 * repeated > filled or filled == 0

    def _wide(self, request: Request) -> list[str]:
        if request.sender or request.wave:
            return [EDGES, NOMINATIONS]
        if self._repeats(list(range(1, self.width))) and len(set(self.ids[:, 1])) <= 20:
            return [MATRIX]
        diagonal = set(np.diagonal(self.ids[:, int(self.width > self.n_rows) :]))
        is_square = self.width - self.n_rows in (0, 1)
        if is_square and len(diagonal) == 1:
            return [MATRIX]
        if self.roster is None:
            return [MATRIX] if is_square else [MATRIX, EDGES]
        named = [i for i in self.ids[:, 1:].ravel() if i not in ("", "0")]
        is_among_roster = 2 * sum(i in self.roster for i in named) > len(named)
        has_spread = len(set(named)) > min(5, self.n_rows / 2)
        if is_among_roster and has_spread and (self.is_ragged or not is_square):
            return [NOMINATIONS]
        return [MATRIX, NOMINATIONS]

    def _narrow(self, request: Request) -> list[str]:
        pairs, n = self.ids[:, :2], self.n_rows
        loops = int((pairs[:, 0] == pairs[:, 1]).sum())
        is_pairs = not loops and "" not in pairs[:, 0]
        if self.width - n in (0, 1) and n > 1:
            values = self.ids[:, self.width - n :]
            diagonal = set(np.diagonal(values))
            if len(diagonal) == 1 and diagonal <= {"", "0"}:
                is_edge_like = is_pairs and "" not in pairs and "0" not in pairs
                return [MATRIX, EDGES] if is_edge_like else [MATRIX]
            if n == self.width > 2 and not self.names and not any(map(is_text, pairs.ravel())):
                return [MATRIX, EDGES]
        if set(self.ids[:, 1:].ravel()) <= _USUAL_CODES and n > 3:
            return [MATRIX, EDGES]
        if self.width == 2:
            return self._pairs()
        later = set(self.ids[:, 2:].ravel()) - {"", "0", "1"}
        if self.roster and not request.wave and 2 * len(later & set(pairs.ravel())) > len(later):
            if self.column_called(VALUE_NAMES + WAVE_NAMES) is not None:
                return [EDGES]
            is_among_roster = set(self.ids.ravel()) <= self.roster | {"", "0"}
            if "" in self.ids[:, 1:] or (is_among_roster and self.column_called(ID_NAMES) == 0):
                return [NOMINATIONS]
            if len(later) > 2:
                return [EDGES, NOMINATIONS]
        return [EDGES]
