"""A hash of all the code and constants that a function's machine code is made from."""

import dis
import enum
import hashlib
import types
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numba.core.caching import NullCache

_LIBRARIES = ("builtins", "cmath", "math", "operator", "_operator", "numba", "numpy", "llvmlite")
_PLAIN = (int, float, complex, str, bytes, slice, range, np.generic, np.dtype, types.NoneType)


@dataclass
class Digest:
    """`complete` is False if the function reaches something whose content cannot be seen.

    `codes` are those of the functions that it reaches, short of the `parts` that it calls.
    """

    complete: bool = True
    all_ours: bool = True
    codes: set[types.CodeType] = field(default_factory=set)
    parts: list[Any] = field(default_factory=list)
    _texts: list[str] = field(default_factory=list)
    _seen: set[int] = field(default_factory=set)

    def __str__(self) -> str:
        return hashlib.sha256("\n".join(self._texts).encode()).hexdigest()[:16]

    def add_function(self, function: Any) -> None:
        if id(function) in self._seen:
            self._texts.append(function.__name__)
            return
        self._seen.add(id(function))
        self._texts.append(getattr(function, "interface", ""))
        ours = is_ours(function)
        self.all_ours &= ours
        self.codes.add(function.__code__)
        names, global_names = self._add_code(function.__code__, ours)
        reached = [function.__globals__[n] for n in global_names if n in function.__globals__]
        reached += [cell.cell_contents for cell in function.__closure__ or ()]
        for value in (*reached, *(function.__defaults__ or ())):
            self.complete &= self._add(value, names, ()) or ours

    def _add_code(self, code: types.CodeType, ours: bool) -> tuple[list[str], list[str]]:
        """Returns all the names that the code uses, and those that may be globals."""
        names = list(code.co_names)
        self._texts += [code.co_code.hex(), *names]
        # Disassembling is slow, but a script's variables `n` and `p` must not count for `t.p`.
        loads = () if ours else dis.get_instructions(code)
        global_names = names[:] if ours else [i.argval for i in loads if i.opname == "LOAD_GLOBAL"]
        for constant in code.co_consts:
            if isinstance(constant, types.CodeType):
                inner, inner_globals = self._add_code(constant, ours)
                names += inner
                global_names += inner_globals
            else:
                self._texts.append(
                    repr(sorted(constant) if isinstance(constant, frozenset) else constant)
                )
        return names, global_names

    def _add(self, value: Any, names: list[str], within: tuple[Any, ...]) -> bool:
        """Adds a value, with those of its attributes that are among `names`. True if seen whole."""
        texts = self._texts
        if isinstance(value, enum.Enum):
            return self._add((value.name, value.value), names, within)
        if isinstance(value, _PLAIN):
            texts.append(f"{type(value).__name__} {value!r}")
        elif isinstance(value, np.ndarray):
            texts.append(f"{hashlib.sha256(value.tobytes()).hexdigest()}{value.shape}{value.dtype}")
        elif isinstance(value, tuple):
            texts.append(f"{len(value)}{getattr(value, '_fields', '')}")
            return min([self._add(item, names, within) for item in value], default=True)
        elif isinstance(value, enum.EnumMeta):
            return self._add(tuple(value.__members__.items()), names, within)
        elif isinstance(value, types.ModuleType):
            texts.append(value.__name__)
            if value not in within and value.__name__.partition(".")[0] not in _LIBRARIES:
                members = tuple(getattr(value, name, None) for name in names)
                return self._add(members, names, (*within, value))
        elif hasattr(value, "targetoptions") and hasattr(value, "py_func"):
            texts.append(repr(sorted((k, bool(v)) for k, v in value.targetoptions.items())))
            self.add_function(value.py_func)
            # Code that numba has compiled or stored already may hold older constants.
            fresh = not value.signatures and isinstance(value._cache, NullCache)
            return fresh or is_ours(value.py_func)
        elif isinstance(value, types.FunctionType) and hasattr(value, "interface"):
            texts.append(value.interface)  # a part has its own machine code
            self.parts.append(value)
        elif isinstance(function := getattr(value, "_defn", value), types.FunctionType):
            if _package(function) in _LIBRARIES:
                texts.append(f"{function.__module__}.{function.__qualname__}")
                return True
            compiled = set(self.codes)
            self.add_function(function)
            if not hasattr(function, "helper"):  # it writes code, and is not compiled itself
                self.codes = compiled
            return is_ours(function)  # another's may stand for a numba overload
        elif isinstance(value, np.ufunc) or _package(value) in _LIBRARIES:
            texts.append(getattr(value, "__name__", type(value).__name__))
            return isinstance(value, type) or (callable(value) and _package(value) != "numba")
        else:
            return False
        return True


def digest(function: Any) -> Digest:
    found = Digest()
    found.add_function(function)
    return found


def is_ours(function: Any) -> bool:
    return _package(function) == "siena_like"


def _package(value: Any) -> str:
    return str(getattr(value, "__module__", "")).partition(".")[0]
