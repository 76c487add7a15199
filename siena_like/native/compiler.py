"""Decorators that compile on first use and keep the machine code on disk."""

from __future__ import annotations

import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numba.extending

from siena_like.native.cache import DigestCache
from siena_like.native.pointers import CHECKED

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
_VECTOR_MATH = {"reassoc", "contract", "nsz", "arcp"}


def jit(function: Function) -> Function:
    """Compile `function` when it is first called. It runs without the GIL."""
    return _cached(function)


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


@intrinsic
def general(typing_context: Any, value: Any) -> Any:
    """An integer of any width as int64, or a constant as a variable.

    numba compiles a function again for each type of argument, and each constant is its own type.
    """
    kind = numba.boolean if isinstance(value, numba.types.Boolean) else numba.int64
    return kind(kind), lambda context, builder, signature, args: args[0]


def entry_point(function: Callable[..., Any], signature: Any) -> Any:
    """Compile `function` now, with the C calling convention. `call` takes its `address`."""
    from numba.core.ccallback import CFunc

    options = {"error_model": "numpy", "forceinline": True, "boundscheck": CHECKED or None}
    compiled: Any = CFunc(function, (signature.args, signature.return_type), {}, options)
    compiled._cache = DigestCache(function)
    compiled.compile()
    if CHECKED:  # the C wrapper would swallow the error
        inner = compiled.native_name.removeprefix("cfunc.")
        compiled._wrapper_address = compiled._library.get_pointer_to_function(inner)
    return compiled


def copy_function(function: Any, name: str, **replaced: Any) -> Any:
    """A copy of `function` under another name, with some of its globals replaced."""
    namespace = {**function.__globals__, **replaced}
    copy = types.FunctionType(
        function.__code__, namespace, name, function.__defaults__, function.__closure__
    )
    copy.__qualname__, copy.__module__ = name, function.__module__
    return copy


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    decorator: Any = numba.njit
    options["boundscheck"] = CHECKED or None
    return decorator(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def _cached(function: Function, **options: Any) -> Function:
    dispatcher = _dispatcher(function, **options)
    dispatcher._cache = DigestCache(function)
    return cast(Function, dispatcher)
