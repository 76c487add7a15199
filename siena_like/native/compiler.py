"""Decorators that compile on first use and keep the machine code on disk."""

from __future__ import annotations

import inspect
import types
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
import numba.extending
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from siena_like.native.cache import DigestCache
from siena_like.native.digest import is_ours
from siena_like.native.linking import PostponedPipeline, WholePipeline
from siena_like.native.pointers import CHECKED
from siena_like.native.progress import PROGRESS

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
_VECTOR_MATH = {"reassoc", "contract", "nsz", "arcp"}
_by_address: dict[Callable[..., Any], Any] = {}  # keeps the machine code alive


def jit(function: Function) -> Function:
    """Compile `function` when it is first called. It runs without the GIL."""
    PROGRESS.expect(function)
    return cast(Function, _cached(function))


def inline(function: Function) -> Function:
    """A small function that becomes part of its compiled callers."""
    return cast(Function, _helper(function, forceinline=True, fastmath=False))


def in_doubles_only(function: Function) -> Function:
    """Like `inline`, for a path that a record `in_singles`, as first argument, never takes."""
    vars(function)["helper"] = helper = inline(function)  # its type holds it only weakly
    kind = numba.typeof(helper)

    @numba.extending.type_callable(function)
    def infer(context: Any) -> Any:
        def result(*args: Any) -> Any:
            return numba.void(*args) if args[0].single else kind.get_call_type(context, args, {})

        vars(result)["__signature__"] = inspect.signature(function)
        return result

    @numba.extending.lower_builtin(function, numba.types.VarArg(numba.types.Any))
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if not signature.args[0].single:
            context.get_function(kind, signature)(builder, args)
        return context.get_dummy_value()

    return function


def internal(function: Function) -> Function:
    """A larger piece of a compiled routine. Its sums may be reordered."""
    return cast(Function, _helper(function, forceinline=False, fastmath=_VECTOR_MATH))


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
    kinds = signature.args, signature.return_type
    compiled: Any = CFunc(function, kinds, {}, options, WholePipeline)
    compiled._cache = DigestCache(function)
    compiled.compile()
    if CHECKED:  # the C wrapper would swallow the error
        inner = compiled.native_name.removeprefix("cfunc.")
        compiled._wrapper_address = compiled._library.get_pointer_to_function(inner)
    return compiled


def address_of(function: Callable[..., Any], signature: Any) -> int:
    """Compile `function` now, as `internal` would. `call_address` takes the result."""
    with global_compiler_lock:
        if function not in _by_address:
            dispatcher = _cached(function, no_cpython_wrapper=True, fastmath=_VECTOR_MATH)
            dispatcher.compile(signature)
            _by_address[function] = dispatcher.overloads[signature.args]
        result = _by_address[function]
        return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


def call_address(context: Any, builder: Any, address: Any, signature: Any, args: Any) -> Any:
    """Write a call by numba's own convention, which carries exceptions."""
    convention, kinds = context.call_conv, (signature.return_type, signature.args)
    callee = builder.bitcast(address, convention.get_function_type(*kinds).as_pointer())
    status, result = convention.call_function(builder, callee, *kinds, args)
    with builder.if_then(status.is_error, likely=False):
        convention.return_status_propagate(builder, status)
    return result


def copy_function(function: Any, name: str, **replaced: Any) -> Any:
    """A copy of `function` under another name, with some of its globals replaced."""
    namespace = {**function.__globals__, **replaced}
    copy = types.FunctionType(
        function.__code__, namespace, name, function.__defaults__, function.__closure__
    )
    copy.__qualname__, copy.__module__ = name, function.__module__
    return copy


class _Helper(CPUDispatcher):
    """One of our functions for compiled callers. It has no machine code of its own."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile it again for each width of integer, and for each constant.
        general = tuple(map(_general, args)), {name: _general(kws[name]) for name in kws}
        return super().get_call_template(*general)

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        return self._from_python(*args, **keywords)

    @cached_property
    def _from_python(self) -> Any:
        return _cached(self.py_func)


def _general(kind: Any) -> Any:
    if isinstance(kind, numba.types.Boolean):
        return numba.boolean
    return numba.int64 if getattr(kind, "signed", False) else kind


def _helper(function: Callable[..., Any], **options: Any) -> Any:
    if not is_ours(function):
        return _dispatcher(CPUDispatcher, function, WholePipeline, **options)
    return _dispatcher(_Helper, function, PostponedPipeline, no_cpython_wrapper=True, **options)


def _cached(function: Callable[..., Any], **options: Any) -> Any:
    options = {"forceinline": False, "fastmath": False} | options
    dispatcher = _dispatcher(CPUDispatcher, function, WholePipeline, **options)
    dispatcher._cache = DigestCache(function)
    return dispatcher


def _dispatcher(kind: Any, function: Callable[..., Any], pipeline: Any, **options: Any) -> Any:
    options |= {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options["boundscheck"] = CHECKED or None
    return kind(function, locals={}, targetoptions=options, pipeline_class=pipeline)
