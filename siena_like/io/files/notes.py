"""What a reader says about a file: plain findings, and guesses that the user must see."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice

from siena_like.errors import DataError, SienaLikeWarning


@dataclass(frozen=True)
class Note:
    place: str
    text: str
    is_warning: bool

    def say(self) -> None:
        record = _record.get()
        if record is not None:
            record.append(self)
        elif self.is_warning:
            warnings.warn(f"{self.place}: {self.text}", SienaLikeWarning, _users_stack_level())


_record: ContextVar[list[Note] | None] = ContextVar("notes", default=None)


@contextmanager
def recording() -> Iterator[list[Note]]:
    """Collect the notes made inside the block, in place of giving warnings."""
    notes: list[Note] = []
    token = _record.set(notes)
    try:
        yield notes
    finally:
        _record.reset(token)


@dataclass(frozen=True)
class Place:
    """A file, or a sheet or object in one, as messages name it."""

    name: str
    unit: str = "line"
    part: str = ""  # the name of the R object

    def note(self, text: str) -> None:
        Note(self.name, text, False).say()

    def warn(self, text: str) -> None:
        Note(self.name, text, True).say()

    def error(self, text: str) -> DataError:
        return DataError(f"{self.name}: {text}")

    def at(self, lines: Iterable[int]) -> str:
        """'line 3', or 'lines 3, 8'."""
        distinct = list(dict.fromkeys(map(int, lines)))
        return f"{self.unit}{'s' * (len(distinct) > 1)} {some(distinct)}"


def some(items: Iterable[object], most: int = 8) -> str:
    """The first few items, text in quotes, and how many more there are."""
    rest = iter(items)
    first = ", ".join(shown(item) for item in islice(rest, most))
    more = sum(1 for _ in rest)
    return f"{first} and {more:,} more" if more else first


def shown(item: object) -> str:
    if isinstance(item, str):
        return repr(str(item) if len(item) <= 60 else f"{item[:57]}...")
    return f"{item:.15g}" if isinstance(item, float) else str(item)


def _users_stack_level() -> int:
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("siena_like."):
        frame, level = frame.f_back, level + 1
    return level
