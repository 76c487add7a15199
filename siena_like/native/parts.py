"""Parts of compiled routines that are compiled, or loaded, when a run first reaches them.

A model takes few of an engine's paths, and should not wait for the others.
"""

from __future__ import annotations

import ctypes
import inspect
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import infer_global, make_concrete_template

from siena_like.native.compiler import Function, address_of, call_address
from siena_like.native.records import numba_type

_POINTER = cgutils.voidptr_t
PARTS: list[_Part] = []


def part(function: Function) -> Function:
    """Like `internal`, for a path that many runs never take. Its annotations give its types."""
    PARTS.append(own := _Part(function))
    template = make_concrete_template(function.__name__, function, [own.signature])
    infer_global(function, types.Function(template))
    lower_builtin(function, *own.signature.args)(own.generate)
    return function


class _Part:
    """Callers find its address in a slot. While that is empty they call the object beside it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        hints = inspect.get_annotations(function, eval_str=True)
        self.function = function
        self.signature = numba_type(hints.pop("return"))(*map(numba_type, hints.values()))
        self._symbol = f"{function.__module__}.{function.__qualname__}.slot"
        self._slot = (ctypes.c_void_p * 2)(None, id(self))
        binding.add_symbol(self._symbol, ctypes.addressof(self._slot))
        vars(function)["interface"] = f"{self._symbol} {self.signature}"

    def __call__(self) -> None:
        self._slot[0] = address_of(self.function, self.signature)

    def generate(self, context: Any, builder: Any, signature: Any, args: Any) -> Any:
        slot = builder.module.globals.get(self._symbol)
        slot = slot or ir.GlobalVariable(builder.module, ir.ArrayType(_POINTER, 2), self._symbol)
        address, owner = (cgutils.gep_inbounds(builder, slot, 0, k) for k in range(2))
        with builder.if_then(cgutils.is_null(builder, builder.load(address)), likely=False):
            python = context.get_python_api(builder)
            lock = python.gil_ensure()
            result = python.call_function_objargs(builder.load(owner), ())
            python.decref(result)
            python.gil_release(lock)
            with builder.if_then(cgutils.is_null(builder, result)):
                context.call_conv.return_exc(builder)
        return call_address(context, builder, builder.load(address), signature, args)
