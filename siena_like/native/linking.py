"""Has LLVM work once on a compiled function and all that it calls.

Left to itself, numba optimises each helper and turns it into machine code, and does so again in
every caller, all the way up.
"""

from __future__ import annotations

import copy
import gc
from functools import cached_property
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from siena_like.native.progress import PROGRESS


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Postponed(_Library):
    """Code that runs only as a part of its callers."""

    @cached_property
    def codegen(self) -> Any:
        # With no machine code there is no place for the Python objects that ours never use.
        codegen: Any = copy.copy(self._codegen)
        codegen.set_env = lambda name, environment: None
        return codegen

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _get_module_for_linking(self) -> Any:
        if self._shared_module is None:
            self._shared_module = self._final_module.clone()
            own = _defined(self._shared_module)
            for name in own + _link(self._shared_module, self._linking_libraries):
                self._shared_module.get_function(name).linkage = Linkage.linkonce_odr
        return self._shared_module


class _Whole(_Library):
    """Code that Python calls."""

    def finalize(self) -> None:
        for name in _link(self._final_module, self._linking_libraries):
            self._final_module.get_function(name).linkage = Linkage.internal
        self._linking_libraries = []
        super().finalize()

    def _optimize_final_module(self) -> None:
        # numba's first round only serves to prune the counting of references to arrays.
        module = self._final_module
        if any(function.name == "NRT_incref" for function in module.functions):
            super()._optimize_final_module()
        elif hasattr(self._codegen, "_mpm_full"):  # older versions of numba
            self._codegen._mpm_full.run(module)
        else:
            passes, builder = self._codegen._module_pass_manager()
            passes.run(module, builder)


def _link(module: Any, libraries: list[Any]) -> list[str]:
    """Add the libraries and those that they call, once each. Returns our functions among them."""
    found = dict.fromkeys(libraries)
    waiting, ours = list(found), []
    while waiting:
        library = waiting.pop()
        if isinstance(library, _Postponed):
            ours += _defined(library._final_module)
            module.link_in(library._final_module, preserve=True)
            new = [
                other for other in dict.fromkeys(library._linking_libraries) if other not in found
            ]
            found.update(dict.fromkeys(new))
            waiting += new
    # LLVM takes from these only what is called already, so they come last.
    for library in found:
        if not isinstance(library, _Postponed):
            module.link_in(library._get_module_for_linking(), preserve=True)
    return ours


def _defined(module: Any) -> list[str]:
    external = (f for f in module.functions if f.linkage == Linkage.external)
    return [function.name for function in external if not function.is_declaration]


class _Pipeline(Compiler):
    library: type[_Library]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        collecting = gc.isenabled()
        gc.disable()  # numba makes millions of objects, and looking through them is slow
        try:
            with PROGRESS.compiling(function):
                return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class PostponedPipeline(_Pipeline):
    library = _Postponed


class WholePipeline(_Pipeline):
    library = _Whole
