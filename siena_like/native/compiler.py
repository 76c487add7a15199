"""Decorators that compile on first use and keep the machine code on disk.

numba's own cache looks only at the file of the function that it stores, so it misses a change in
a function called from another file. Here the cache entry is named by a digest of all the code and
constants that the function reaches.
"""

from __future__ import annotations

import hashlib
import sys
import types
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
import numba.extending
import numpy as np
from numba.core.caching import FunctionCache, NullCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
_VECTOR_MATH = {"reassoc", "contract", "nsz", "arcp"}
_announced = False


def jit(function: Function) -> Function:
    """Compile `function` when it is first called. It runs without the GIL."""
    return _cached(function)


def vector_jit(function: Function) -> Function:
    """Like `jit`, with freedom to reorder floating-point sums."""
    return _cached(function, fastmath=_VECTOR_MATH)


def inline(function: Function) -> Function:
    """A small function that becomes part of its compiled callers."""
    return cast(Function, _dispatcher(function, forceinline=True))


def internal(function: Function) -> Function:
    """A part of a compiled routine. It has no entry from Python, which shortens compilation."""
    compiled = _dispatcher(function, no_cpython_wrapper=True, fastmath=_VECTOR_MATH)
    return cast(Function, compiled)


def kernel_body(function: Function) -> Function:
    """Like `inline`, with no entry from Python, which shortens compilation."""
    return cast(Function, _dispatcher(function, forceinline=True, no_cpython_wrapper=True))


def intrinsic(function: Callable[..., Any]) -> Any:
    """numba's decorator for a function that writes LLVM code, usable without its typing context."""
    return numba.extending.intrinsic(function)


def entry_point(function: Callable[..., Any], signature: Any) -> Any:
    """Compile `function` now, with the C calling convention; the result has an `address`."""
    from numba.core.ccallback import CFunc

    options = {"error_model": "numpy", "forceinline": True}
    compiled: Any = CFunc(function, (signature.args, signature.return_type), {}, options)
    compiled._cache = _DigestCache(function)
    compiled.compile()
    return compiled


def copy_function(function: Any, name: str, **replaced: Any) -> Any:
    """A copy of `function` under another name, with some of its globals replaced."""
    namespace = {**function.__globals__, **replaced}
    copy = types.FunctionType(
        function.__code__, namespace, name, function.__defaults__, function.__closure__
    )
    copy.__qualname__, copy.__module__ = name, function.__module__
    return copy


def digest(value: Any) -> str:
    """A short hash of a function, with the functions and constants that it uses."""
    parts: list[str] = []
    _describe(value, parts, set())
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    decorator: Any = numba.njit
    return decorator(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def _cached(function: Function, **options: Any) -> Function:
    dispatcher = _dispatcher(function, **options)
    dispatcher._cache = _DigestCache(function)
    return cast(Function, dispatcher)


def _describe(value: Any, parts: list[str], seen: set[int]) -> None:
    if hasattr(value, "targetoptions") and hasattr(value, "py_func"):
        parts.append(repr(sorted((k, bool(v)) for k, v in value.targetoptions.items())))
        value = value.py_func
    value = getattr(value, "_defn", value)  # a numba intrinsic
    if isinstance(value, types.FunctionType):
        if id(value) in seen or (value.__module__ or "").startswith(("numba", "numpy")):
            return
        seen.add(id(value))
        names = _describe_code(value.__code__, parts)
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        for module in [item for item in used if isinstance(item, types.ModuleType)]:
            used += [vars(module)[name] for name in names if name in vars(module)]
        for item in (*used, *cells, *(value.__defaults__ or ())):
            _describe(item, parts, seen)
    elif isinstance(value, tuple):
        for item in value:
            _describe(item, parts, seen)
    elif isinstance(value, np.ndarray):
        parts.append(hashlib.sha256(value.tobytes()).hexdigest() + repr(value.shape))
    elif isinstance(value, int | float | str | np.generic):
        parts.append(repr(value))


def _describe_code(code: types.CodeType, parts: list[str]) -> list[str]:
    names = list(code.co_names)
    parts += [code.co_code.hex(), *names]
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            names += _describe_code(constant, parts)
        else:
            parts.append(repr(sorted(constant) if isinstance(constant, frozenset) else constant))
    return names


class _DigestCache(NullCache):
    """Stands where numba keeps a function's cache. Without a writable folder it keeps nothing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _store(self) -> Any:
        name = f"{self._function.__name__}_{digest(self._function)}"
        try:
            # numba tries the package's folder first, then the user's cache folder.
            return FunctionCache(copy_function(self._function, name))
        except RuntimeError:
            return NullCache()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            loaded = self._store.load_overload(sig, target_context)
        except Exception:  # a damaged entry costs a compilation, no more
            loaded = None
        if loaded is None:
            _announce()
        return loaded

    def save_overload(self, sig: Any, cres: Any) -> None:
        try:
            self._store.save_overload(sig, cres)
        except Exception:  # a full disk or a damaged index must not stop a fit
            return


def _announce() -> None:
    global _announced
    if not _announced:
        _announced = True
        print("siena_like: compiling for this machine; later runs reuse it.", file=sys.stderr)
