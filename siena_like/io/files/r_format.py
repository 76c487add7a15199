"""R's serialisation format, as R Internals (section 1.8) describes it.

A list is decoded only when it is used: a saved fit may hold millions of simulated steps that
nobody asks for. Functions, environments and other things that are not data come out as NULL.
"""

import re
import struct
from collections.abc import Callable
from copy import copy
from functools import cache
from typing import Any, Generic, TypeVar

import numpy as np

from siena_like.io.files.text import MAX_FILE_BYTES

Value = TypeVar("Value")

_SYMBOL, _PAIRLIST, _ENVIRONMENT, _STRING, _LOGICAL, _INTEGER, _REAL = 1, 2, 4, 9, 10, 13, 14
_COMPLEX, _STRINGS, _LIST, _EXPRESSION, _BYTECODE, _POINTER = 15, 16, 19, 20, 21, 22
_WEAK_REFERENCE, _RAW, _S4, _ALTREP, _REFERENCE = 23, 24, 25, 238, 255
_PAIRS = frozenset({_PAIRLIST, 3, 5, 6, 17})  # also closures, promises, calls and dots
_PRIMITIVES = frozenset({7, 8})
_NAMED_ENVIRONMENTS = frozenset({247, 248, 249})
_CONSTANTS = frozenset({241, 242, 251, 252, 253, 254})  # NULL, the global environment and so on
_CODE_WITH_ATTRIBUTES, _CODE_REFERENCE, _CODE_DEFINITION = (239, 240), 243, 244
_CODE = frozenset({_PAIRLIST, 6, *_CODE_WITH_ATTRIBUTES, _CODE_REFERENCE, _CODE_DEFINITION})
_HAS_ATTRIBUTES, _HAS_TAG, _IS_LATIN1, _IS_UTF8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
_INTEGER_NA = -(2**31)
_LONG_LIST = 2000  # bytes from which a list's end is remembered


class _Binary:
    """The numbers and strings of a file in XDR (">") or native ("<") form."""

    def __init__(self, content: bytes, at: int, order: str) -> None:
        self.content, self.at, self._order = content, at, order
        self._unpack = struct.Struct(f"{order}i").unpack_from

    def integer(self) -> int:
        self.at += 4
        return self._unpack(self.content, self.at - 4)[0]  # type: ignore[no-any-return]

    def numbers(self, code: str, count: int, keep: bool) -> Any:
        start = self._advance(count * int(code[1]))
        if keep:
            return np.frombuffer(self.content, self._order + code, count, start).astype(code)

    def string(self, length: int) -> bytes:
        return self.content[self._advance(length) : self.at]

    def _advance(self, size: int) -> int:
        start, self.at = self.at, self.at + size
        if not start <= self.at <= len(self.content):
            raise EOFError("it ends too early")
        return start

    def pass_scalars(self, count: int) -> bool:
        """Pass so many single numbers and short strings at once, if that is what follows."""
        found = count <= 32 and _scalars(self._order, count).match(self.content, self.at)
        if found:
            self.at = found.end()
        return bool(found)


@cache
def _scalars(order: str, count: int) -> re.Pattern[bytes]:
    def spelled(*integers: int) -> bytes:
        return re.escape(struct.pack(f"{order}{len(integers)}i", *integers))

    text = b"|".join(spelled(length) + b".{%d}" % length for length in range(64))
    forms = (
        spelled(_INTEGER, 1) + b".{4}",
        spelled(_REAL, 1) + b".{8}",
        spelled(_LOGICAL, 1) + b".{4}",
        spelled(_STRINGS, 1) + b".{4}(?:%b)" % text,
        spelled(254),
    )
    return re.compile(b"(?>%b){%d}" % (b"|".join(forms), count), re.DOTALL)


class _Ascii:
    """The same for a file saved with ascii=TRUE, which has a line for each."""

    def __init__(self, content: bytes, at: int) -> None:
        self._lines, self.at = content[at:].splitlines(), 1

    def integer(self) -> int:
        self.at += 1
        return _INTEGER_NA if self._lines[self.at - 1] == b"NA" else int(self._lines[self.at - 1])

    def numbers(self, code: str, count: int, keep: bool) -> Any:
        start, self.at = self.at, self.at + count
        if not start <= self.at <= len(self._lines):
            raise EOFError("it ends too early")
        if keep:
            na = _INTEGER_NA if code == "i4" else np.nan
            words = (line.decode() for line in self._lines[start : self.at])
            read = (na if w == "NA" else float.fromhex(w) if "x" in w else float(w) for w in words)
            return np.fromiter(read, float, count).astype(code)

    def string(self, length: int) -> bytes:
        self.at += 1
        escaped = re.sub(
            rb"\\(.)", lambda m: b"?" if m[1] == b"?" else m[0], self._lines[self.at - 1]
        )
        return escaped.decode("unicode_escape").encode("latin-1")

    def pass_scalars(self, count: int) -> bool:
        return False


class Decoder(Generic[Value]):
    """Reads one file. `make` builds an object from its value and its attributes.

    The value of a list is a function that gives its elements. The whole file is checked at once.
    """

    def __init__(self, content: bytes, make: Callable[[Any, dict[str, Value]], Value]) -> None:
        start = content.index(b"\n") + 1 if content.startswith(b"RD") else 0
        form = content[start : start + 1]
        self._in: _Binary | _Ascii = (
            _Ascii(content, start)
            if form == b"A"
            else _Binary(content, start + 2, ">" if form == b"X" else "<")
        )
        self._make = make
        version, _, _ = (self._in.integer() for _ in range(3))
        if version not in (2, 3):
            raise ValueError(f"format version {version}")
        self._encoding = self._in.string(self._in.integer()).decode() if version == 3 else "utf-8"
        self._symbols: list[str | None] = []  # what references point to; None for environments
        self._ends: dict[int, int] = {}
        self._is_first_pass = True
        self.root = self._object()
        self._is_first_pass = False

    def _object(self) -> Value:
        value, attributes = self._item(True)
        return self._make(None if isinstance(value, str) else value, attributes)

    def _item(self, keep: bool, flags: int | None = None) -> tuple[Any, dict[str, Any]]:
        """The next value with its attributes, which are only passed over unless `keep`."""
        source = self._in
        flags = source.integer() if flags is None else flags
        kind = flags & 255
        value: Any = None
        if kind in (_INTEGER, _LOGICAL):
            value = source.numbers("i4", self._length(), keep)
            if keep:
                value = _with_nan(value, bool if kind == _LOGICAL else np.int32)
        elif kind == _REAL:
            value = source.numbers("f8", self._length(), keep)
        elif kind == _STRINGS:
            texts = [self._text(source.integer(), keep) for _ in range(self._length())]
            value = np.array(texts, dtype=object) if keep else None
        elif kind in (_LIST, _EXPRESSION):
            value = self._list(self._length(), keep and kind == _LIST)
        elif kind == _REFERENCE:
            return self._symbols[(flags >> 8 or source.integer()) - 1], {}
        elif kind in _CONSTANTS:
            return None, {}
        elif kind in _PAIRS:
            pairs = self._pairs(flags, keep and kind == _PAIRLIST)
            if not keep or kind != _PAIRLIST:
                return None, {}
            names = self._make(np.array(list(pairs), dtype=object), {})
            return list(pairs.values()), {"names": names}
        elif kind == _ALTREP:
            return self._altrep(keep)
        elif kind == _COMPLEX:
            value = source.numbers("f8", 2 * self._length(), keep)
            value = value.view(complex) if keep else None
        else:
            value = self._other(kind, flags)
        has_attributes = flags & _HAS_ATTRIBUTES
        return value, self._pairs(source.integer(), keep) if has_attributes else {}

    def _length(self) -> int:
        length = self._in.integer()
        if length < 0:
            raise ValueError("a vector is too long")
        return length

    def _text(self, flags: int, keep: bool) -> str | None:
        length = self._in.integer()
        raw = None if length == -1 else self._in.string(length)
        if raw is None or not keep:
            return None
        try:
            marked = "cp1252" if flags & _IS_LATIN1 else "utf-8" if flags & _IS_UTF8 else None
            return raw.decode(marked or self._encoding)
        except (UnicodeDecodeError, LookupError):
            return raw.decode("latin-1")

    def _list(self, length: int, keep: bool) -> Callable[[], list[Value]] | None:
        source, start = self._in, self._in.at
        if start in self._ends:
            source.at = self._ends[start]
        elif not source.pass_scalars(length):
            for _ in range(length):
                self._item(False)
            if source.at - start > _LONG_LIST:
                self._ends[start] = source.at
        return (lambda: self._elements(start, length)) if keep else None

    def _elements(self, start: int, length: int) -> list[Value]:
        reader = copy(self)  # with a place of its own, as threads may share the file
        reader._in = copy(self._in)
        reader._in.at, reader._is_first_pass = start, False
        return [reader._object() for _ in range(length)]

    def _pairs(self, flags: int, keep: bool) -> dict[str, Value]:
        """A chain of tagged values: attributes, or the objects of a workspace."""
        pairs: dict[str, Value] = {}
        while flags & 255 in _PAIRS:
            if flags & _HAS_ATTRIBUTES:
                self._item(False)
            tag = self._item(False)[0] if flags & _HAS_TAG else None
            if keep:
                pairs[tag or str(len(pairs) + 1)] = self._object()
            else:
                self._item(False)
            flags = self._in.integer()
        self._item(False, flags)
        return pairs

    def _remember(self, name: str | None = None) -> str | None:
        if self._is_first_pass:
            self._symbols.append(name)
        return name

    def _other(self, kind: int, flags: int) -> str | None:
        """A symbol's name. Anything else here is not data."""
        source = self._in
        if kind == _SYMBOL:
            return self._remember(self._text(source.integer(), True))
        if kind in (_ENVIRONMENT, _POINTER, _WEAK_REFERENCE):
            self._remember()
            if kind == _ENVIRONMENT:
                source.integer()  # whether it is locked
            for _ in range({_ENVIRONMENT: 4, _POINTER: 2, _WEAK_REFERENCE: 0}[kind]):
                self._item(False)
        elif kind in _NAMED_ENVIRONMENTS:
            source.integer()
            self._list(self._length(), False)
            self._remember()
        elif kind == _STRING:
            self._text(flags, False)
        elif kind in _PRIMITIVES:
            source.string(source.integer())
        elif kind == _RAW:
            source.numbers("u1", self._length(), False)
        elif kind == _BYTECODE:
            source.integer()
            self._pass_bytecode()
        elif kind != _S4:
            raise ValueError(f"an object of the unknown type {kind}")
        return None

    def _pass_bytecode(self) -> None:
        self._item(False)
        for _ in range(self._length()):
            kind = self._in.integer()
            if kind == _BYTECODE:
                self._pass_bytecode()
            else:
                self._pass_code(kind)

    def _pass_code(self, kind: int) -> None:
        while kind in _CODE:
            if kind == _CODE_REFERENCE:
                self._in.integer()
                return
            if kind == _CODE_DEFINITION:
                _, kind = self._in.integer(), self._in.integer()
            for _ in range(1 + (kind in _CODE_WITH_ATTRIBUTES)):
                self._item(False)
            self._pass_code(self._in.integer())
            kind = self._in.integer()
        self._item(False)

    def _altrep(self, keep: bool) -> tuple[Any, dict[str, Value]]:
        """A vector that R stores by its recipe: 1:n, as.character(x), or x known to be sorted."""
        self._in.integer()
        recipe = str(self._item(False)[0])
        self._item(False)
        if recipe in ("compact_intseq", "compact_realseq"):
            count, first, step = self._item(True)[0]
            if not 0 <= count <= MAX_FILE_BYTES // 8:
                raise ValueError("a vector is too long")
            value = first + step * np.arange(int(count) if keep else 0)
            value = value.astype(np.int32 if recipe == "compact_intseq" else float)
        elif recipe == "deferred_string" or recipe.startswith("wrap_"):
            self._in.integer()
            flags = self._in.integer()
            value = self._item(keep, flags)[0]
            setting = self._item(True)[0]
            if keep and recipe == "deferred_string":
                penalty = 99 if flags & 255 == _INTEGER else setting[0]
                value = np.array([_as_character(x, penalty) for x in value], dtype=object)
        else:
            raise ValueError(f"a vector of the class {recipe}")
        return value, self._pairs(self._in.integer(), keep)


def _with_nan(values: np.ndarray, dtype: type) -> np.ndarray:
    is_na = values == _INTEGER_NA
    return np.where(is_na, np.nan, values) if is_na.any() else values.astype(dtype, copy=False)


def _as_character(number: Any, penalty: int) -> str | None:
    """A number as R spells it: 15 digits, with an exponent if that is shorter."""
    if not np.isfinite(number):
        return None if np.isnan(number) else "Inf" if number > 0 else "-Inf"
    rounded = float(f"{number:.15g}")
    fixed = np.format_float_positional(rounded, trim="-")
    scientific = np.format_float_scientific(rounded, trim="-")
    return scientific if len(fixed) - len(scientific) > penalty else fixed
