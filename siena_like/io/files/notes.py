"""What a reader says about a file: plain findings, and guesses that the user must see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from siena_like.errors import DataError
from siena_like.messages import some, warn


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
            warn(f"{self.place}: {self.text}")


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
