"""Says that code is being compiled, and about how long that will take.

Work is measured in bytes of Python bytecode. Code that is known of but not ready counts as still
to do, whether or not it will be needed, so the estimate errs on the long side.
"""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from types import CodeType
from typing import Any

from siena_like.native.digest import digest

_SHARE_OF_PARTS = 0.2  # that a model reaches
_SECONDS_BEFORE_ESTIMATE, _SECONDS_BETWEEN_LINES = 1.0, 5.0


class _Progress:
    """numba's lock lets one thread at a time compile."""

    def __init__(self) -> None:
        self.silent = False
        self._announced = False
        self._expected: list[Callable[..., Any]] = []
        self._shares: dict[CodeType, float] = {}
        self._ready: set[CodeType] = set()
        self._depth, self._work, self._seconds = 0, 0, 0.0
        self._started, self._next_line, self._shown = 0.0, _SECONDS_BEFORE_ESTIMATE, ""

    def expect(self, *functions: Callable[..., Any]) -> None:
        """These may be compiled soon."""
        self._expected += [function for function in functions if function not in self._expected]

    def loaded(self, codes: set[CodeType]) -> None:
        self._ready |= codes

    @contextlib.contextmanager
    def compiling(self, function: Callable[..., Any]) -> Iterator[None]:
        if not self._announced:
            self._announced = True
            self._write("siena_like: compiling for this machine; later runs reuse it.\n")
        if not self._depth:
            self._started = time.perf_counter()
            self._add_work(function, 1.0)
            while self._expected:
                self._add_work(self._expected.pop(), 1.0)
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
            self._ready.add(function.__code__)
            self._work += len(function.__code__.co_code)
            seconds = self._seconds + time.perf_counter() - self._started
            if self._depth:
                self._show(seconds)
            else:
                self._seconds = seconds
                self._replace_line("")

    def _add_work(self, function: Callable[..., Any], share: float) -> None:
        found = digest(function)
        for code in found.codes:
            self._shares[code] = max(share, self._shares.get(code, 0.0))
        for part in found.parts:
            if part.__code__ not in self._shares:
                self._add_work(part, _SHARE_OF_PARTS)

    def _show(self, seconds: float) -> None:
        waiting = self._shares.keys() - self._ready
        left = sum(self._shares[code] * len(code.co_code) for code in waiting)
        text = (
            f"siena_like: compiling, {self._work / (self._work + left + 1):.0%} done, "
            f"about {max(1.0, seconds * left / self._work):.0f} s left"
        )
        if is_watched() and seconds > _SECONDS_BEFORE_ESTIMATE:
            self._replace_line(text)
        elif seconds > self._next_line:
            self._next_line = seconds + _SECONDS_BETWEEN_LINES
            self._write(text + "\n")

    def _replace_line(self, text: str) -> None:
        if text != self._shown:
            self._write(f"\r{' ' * len(self._shown)}\r{text}")
            self._shown = text

    def _write(self, text: str) -> None:
        if sys.stderr and not self.silent:
            print(text, end="", file=sys.stderr, flush=True)


def is_watched() -> bool:
    """Whether a line on stderr can be written over."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


PROGRESS = _Progress()
