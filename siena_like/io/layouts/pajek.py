"""Pajek networks and projects, with their partitions and vectors.

networkx's reader needs *Vertices, and passes over *Arcslist and *Matrix without a word.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from siena_like.io.files.cells import actor_id, is_number, is_whole, number, to_cell
from siena_like.io.files.delimited import split_words
from siena_like.io.files.notes import Place
from siena_like.io.layouts.graphs import ForeignGraph, edge_ends
from siena_like.io.layouts.listing import Naming, check_size, numbered
from siena_like.messages import shown, some

_ATTRIBUTES = ("*partition", "*vector")
_OBJECTS = ("*network", *_ATTRIBUTES, "*permutation", "*cluster", "*hierarchy", "*description")
_TIES = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# Words after a tie's ends or weight that say how the line is drawn.
_DRAWING = re.compile(r"[cpwsal]|l[prca]|lphi|fos|font|ap|[hak][12]")
_QUOTED_OR_COMMENT = re.compile(r'("[^"]*")|(?:^|\s)%.*|^\s*#.*|/\*.*?\*/')
_QUOTED_OR_TIMES = re.compile(r'"[^"]*"|\s\[([\d,*\s-]+)\](?=\s|$)')


@dataclass(frozen=True)
class _Line:
    number: int
    words: list[str]
    times: str | None  # such as 1-3,7,9-*

    @property
    def section(self) -> str | None:
        return self.words[0].lower() if self.words[0].startswith("*") else None

    def holds_at(self, time: float | None) -> bool:
        if time is None or self.times is None:
            return True
        spans = (re.findall(r"\d+|\*", span) for span in self.times.split(","))
        return any(
            float(span[0].replace("*", "0")) <= time <= float(span[-1].replace("*", "inf"))
            for span in spans
            if span
        )


@dataclass
class _Object:
    """A network, partition or other part of a project."""

    kind: str
    title: str = ""
    lines: list[_Line] = field(default_factory=list)

    def has(self, *sections: str) -> bool:
        return any(line.section in sections for line in self.lines)

    @property
    def rows(self) -> list[_Line]:
        return [line for line in self.lines if not line.section]


def _lines(text: str) -> Iterator[_Line]:
    for count, content in enumerate(text.split("\n"), 1):
        times = None
        if not content.replace(" ", "").replace(".", "").isdecimal():  # most lines are plain ties
            content = _QUOTED_OR_COMMENT.sub(lambda match: match[1] or "", content)
            times = next((m for m in _QUOTED_OR_TIMES.finditer(content) if m[1]), None)
        if times:
            content = content[: times.start()] + content[times.end() :]
        if words := split_words(content):
            yield _Line(count, words, times[1] if times else None)


def _objects(text: str, place: Place) -> list[_Object]:
    objects: list[_Object] = []
    title: list[_Line] = []
    has_sections = False
    for line in _lines(text):
        section = line.section
        if section in _OBJECTS:
            objects.append(_Object(section, " ".join(line.words[1:])))
            has_sections = False
            continue
        is_start = section == "*vertices" and has_sections
        is_after_other = section in _TIES and objects and objects[-1].kind != "*network"
        if is_after_other:
            raise place.error(f"the {line.words[0]} on line {line.number} is in no *Network.")
        if is_start or (section in ("*vertices", *_TIES) and not objects):
            objects.append(_Object("*network"))
        has_sections |= bool(section and objects)
        (objects[-1].lines if objects else title).append(line)
    if title:
        place.warn(f"{place.at(x.number for x in title)} was taken as a title, and left out.")
    for part in objects:  # .clu and .vec files do not say what they are
        rows = [line.words for line in part.rows]
        is_bare = part.kind == "*network" and not part.title and not part.has(*_TIES)
        is_column = rows and all(len(row) == 1 and is_number(row[0]) for row in rows)
        if is_bare and is_column and rows != [[str(k + 1)] for k in range(len(rows))]:
            part.kind, part.title = "*vector", Path(place.name).stem
    return [part for part in objects if part.lines]


def pajek_graphs(
    text: str, place: Place, names: list[str], times: Sequence[Any] | None
) -> list[ForeignGraph]:
    """The networks or relations called `names`, or all; at each of `times`, if ties have times.

    `times` is None if the ties of all times are to be put together.
    """
    objects = _objects(text, place)
    networks = [part for part in objects if part.kind == "*network"]
    if not networks:
        raise place.error(
            "this is a Pajek partition or vector, not a network. Read it with read_attributes."
        )
    if others := [f"{p.kind.title()} {p.title}".strip() for p in objects if p.kind != "*network"]:
        place.note(f"not ties: {some(others)}. read_attributes reads partitions and vectors.")
    chosen = [pair for name in names for pair in _called(name, networks, place)]
    if not names and len(networks) > 1:
        titles = some(part.title or k for k, part in enumerate(networks, 1))
        place.warn(
            f"its {len(networks)} networks ({titles}) were taken as waves, in that order. "
            "If they are not, list the waves in objects=, in order of time."
        )
    return [
        _Reader(_place_at(place, time), relation, time).graph(part)
        for part, relation in chosen or [(part, None) for part in networks]
        for time in _times(part, times, place)
    ]


def _place_at(place: Place, time: float | None) -> Place:
    return place if time is None else replace(place, name=f"{place.name}, wave {time:g}")


def _called(
    name: str, networks: list[_Object], place: Place
) -> Sequence[tuple[_Object, str | None]]:
    """The networks with this title, those with this relation, or the one with this number."""
    if found := [(part, None) for part in networks if part.title == name]:
        return found
    relations = [(p, k, title) for p in networks for k, title in _relations(p).items()]
    if with_relation := [(part, k) for part, k, title in relations if name in (k, title)]:
        return with_relation
    if name.isdecimal() and 0 < int(name) <= len(networks) and not relations:
        return [(networks[int(name) - 1], None)]
    titles = [part.title or str(k) for k, part in enumerate(networks, 1)]
    known = some(dict.fromkeys(titles + [title for *_, title in relations]), 30)
    raise place.error(f"there is no network or relation {name!r}. It holds {known}.")


def _with_relations(part: _Object) -> Iterator[tuple[_Line, str, str]]:
    """Each line with the number and title of its relation: `*Arcs :2 "advice"`, or `2: 1 5`."""
    relation = ""
    for line in part.lines:
        if line.section:
            found = re.match(r":\s*(\d+)\s*(.*)", " ".join(line.words[1:]))
            relation, title = found.groups() if found else ("", "")
            yield line, relation, title
        elif line.words[0].endswith(":") and line.words[0][:-1].isdecimal():
            yield replace(line, words=line.words[1:] or [""]), line.words[0][:-1], ""
        else:
            yield line, relation, ""


def _relations(part: _Object) -> dict[str, str]:
    found: dict[str, str] = {}
    section: str | None = None
    for line, relation, title in _with_relations(part):
        section = line.section or section
        if relation or (section in _TIES and not line.section):
            found[relation or "0"] = title or found.get(relation or "0", relation or "0")
    return found if set(found) != {"0"} else {}


def _times(part: _Object, times: Sequence[Any] | None, place: Place) -> list[float | None]:
    timed = [line for line in part.lines if line.times]
    if not timed or times is None:
        return [None]
    if not times:
        known = sorted({int(t) for line in timed for t in re.findall(r"\d+", line.times or "")})
        raise place.error(
            f"this is a temporal Pajek network (line {timed[0].number}; it names the times "
            f"{some(known)}). List the times at which to take a wave in waves=."
        )
    numbers = [number(to_cell(time)) for time in times]
    if None in numbers:
        raise place.error(f"the times of a Pajek network are numbers, not {some(times)}.")
    return numbers


@dataclass
class _Reader:
    """Reads one relation of one network, at one time."""

    place: Place
    relation: str | None
    time: float | None
    ids: list[str] | None = None
    senders: int = 0
    is_named: bool = False
    listed: dict[int, bool] = field(default_factory=dict)  # whether each vertex is there
    ties: list[tuple[int, int, str, bool, int]] = field(default_factory=list)

    def graph(self, part: _Object) -> ForeignGraph:
        relations = _relations(part)
        if self.relation is None and len(relations) > 1:
            raise self.place.error(
                f"this Pajek network is multi-relational: {some(relations.values(), 30)}. "
                "Name a relation in objects=, or list those that are waves."
            )
        section, rows = "", 0
        for line, relation, _ in _with_relations(part):
            if line.section:
                self._end(section, rows)
                section, rows = line.section, 0
                self._start(line)
                continue
            rows += 1
            if section == "*vertices":
                self._name(line)
            elif self.relation in (None, relation or "0") and line.holds_at(self.time):
                self._add(line, section, rows)
        self._end(section, rows)
        has_arcs = part.has("*arcs", "*arcslist", "*matrix")
        return self._finish(is_directed=has_arcs or not part.has("*edges", "*edgeslist"))

    def _vertex(self, word: str, line: _Line) -> int:
        if not is_whole(word) or int(word) < 1 or (self.ids and int(word) > len(self.ids)):
            raise self.place.error(
                f"{shown(word)} on line {line.number} is not the number of a vertex."
            )
        check_size(int(word), self.place)
        return int(word) - 1

    def _start(self, line: _Line) -> None:
        if line.section == "*vertices":
            size, first = [*line.words[1:], "", ""][:2]
            self.ids = numbered(self._vertex(size, line) + 1, self.place)
            self.senders = 0 if first in ("", "0") else self._vertex(first, line) + 1
            if self.senders == len(self.ids):
                raise self.place.error(f"line {line.number} leaves the second mode no vertices.")
        elif line.section not in _TIES:
            raise self.place.error(
                f"the Pajek section {line.words[0]} on line {line.number} is not read."
            )

    def _end(self, section: str, rows: int) -> None:
        if section == "*matrix" and rows != (self.senders or len(self.ids or [])):
            raise self.place.error(f"the *Matrix section ends after {rows} rows.")

    def _name(self, line: _Line) -> None:
        vertex = self._vertex(line.words[0], line)
        if vertex in self.listed:
            raise self.place.error(
                f"vertex {vertex + 1} is listed again on line {line.number}. "
                "If ties start here, put *Arcs or *Edges above them."
            )
        self.listed[vertex] = line.holds_at(self.time)
        if self.ids and line.words[1:] and line.words[1]:
            self.ids[vertex], self.is_named = actor_id(line.words[1]), True

    def _add(self, line: _Line, section: str, row: int) -> None:
        words, ego = line.words, row - 1
        if section in ("*arcs", "*edges") and len(words) > 1:
            value = words[2] if words[2:] and not _DRAWING.fullmatch(words[2]) else "1"
            ego, alters = self._vertex(words[0], line), [(self._vertex(words[1], line), value)]
        elif section in ("*arcslist", "*edgeslist"):
            ego = self._vertex(words[0], line)
            alters = [(self._vertex(word, line), "1") for word in words[1:]]
        elif section == "*matrix" and self.ids and len(words) == len(self.ids) - self.senders:
            alters = [(k, word) for k, word in enumerate(words, self.senders) if word != "0"]
        else:
            raise self.place.error(
                f"line {line.number} cannot be read as part of a Pajek {section or '*network'} "
                "section."
            )
        is_directed = not section.startswith("*edges")
        self.ties += [(ego, alter, value, is_directed, line.number) for alter, value in alters]

    def _finish(self, is_directed: bool) -> ForeignGraph:
        naming = Naming.ROSTER if self.is_named else Naming.POSITIONS
        ids, ties = self.ids, self.ties
        if ids is None:
            self.place.note("there is no *Vertices line")
            largest = max((max(tie[:2]) + 1 for tie in ties), default=0)
            ids, naming = numbered(largest, self.place), Naming.NUMBERS
        there = {v: k for k, v in enumerate(v for v in range(len(ids)) if self.listed.get(v, True))}
        if self.time is not None and self.ids:
            naming = Naming.ROSTER  # whoever is absent must keep the same number at other times
        ties = [tie for tie in ties if tie[0] in there and tie[1] in there]
        return ForeignGraph(
            self.place,
            "Pajek file",
            [ids[vertex] for vertex in there],
            edge_ends([(there[tie[0]], there[tie[1]]) for tie in ties]),
            [tie[3] for tie in ties] or is_directed,
            {"weight": [tie[2] for tie in ties]},
            naming=naming,
            senders=sum(vertex < self.senders for vertex in there),
            lines=[tie[4] for tie in ties],
            is_one_time=self.time is not None,
        )


def pajek_attributes(text: str, place: Place, names: list[str]) -> ForeignGraph:
    """The partitions and vectors called `names`, or all, on the vertices of their network."""
    objects = _objects(text, place)
    parts = [part for part in objects if part.kind in _ATTRIBUTES]
    for k, part in enumerate(parts, 1):
        part.title = part.title or f"V{k}"
    if unknown := [name for name in names if name not in [part.title for part in parts]]:
        raise place.error(
            f"there is no partition or vector {some(unknown)}. "
            f"It holds {some(part.title for part in parts) or 'none'}."
        )
    columns: dict[str, list[str]] = {}
    for part in (part for part in parts if not names or part.title in names):
        values = [" ".join(line.words) for line in part.rows]
        if part.title in columns:
            raise place.error(f"two partitions or vectors are called {part.title!r}. Rename one.")
        if part.lines[0].section and part.lines[0].words[1:2] != [str(len(values))]:
            raise place.error(
                f"the {len(values)} values of {part.title!r} do not fit the *Vertices on line "
                f"{part.lines[0].number}."
            )
        columns[part.title] = values
    if not columns:
        raise place.error("this is a Pajek network with no *Partition or *Vector of attributes.")
    size, *other_sizes = {len(values) for values in columns.values()}
    if other_sizes:
        advice = "Read each on its own." if names else "Name those of one network in objects=."
        raise place.error(f"{some(columns)} differ in length. {advice}")
    rosters = {}
    for part in (part for part in objects if part.kind == "*network"):
        ends = next((k for k, x in enumerate(part.lines) if x.section in _TIES), None)
        graph = _Reader(place, None, None).graph(replace(part, lines=part.lines[:ends]))
        if len(graph.ids) == size:
            rosters[tuple(graph.ids)] = graph
    if len(rosters) > 1:
        raise place.error(
            f"its networks differ in their vertices, so it is not clear whom {some(columns)} "
            "describes. Save it with its own network alone."
        )
    bare = ForeignGraph(place, "Pajek file", [], edge_ends([]), True, naming=Naming.POSITIONS)
    return replace(next(iter(rosters.values()), bare), vertices=columns)
