"""Compilation with numba: cached functions, records and kernels called by address."""

from siena_like.native.compiler import inline, jit

__all__ = ["inline", "jit"]
