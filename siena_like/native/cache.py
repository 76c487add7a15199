"""Machine code on disk, in a file for each function, signature and processor.

numba's own cache looks only at the source file of the function that it stores, and numbers its
files in an index that two processes can write at once. Here a file is named by a digest of all
that its code depends on, so it is never stale and needs no index. The name is short, as Windows
allows 260 characters for a path.
"""

import contextlib
import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, sigutils
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from siena_like.errors import DataError
from siena_like.files import make_folder, replacing
from siena_like.native.digest import Digest, digest
from siena_like.native.pointers import CHECKED
from siena_like.native.progress import PROGRESS


class DigestCache(NullCache):
    """Stands where numba keeps a function's cache. Without a writable folder it keeps nothing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _digest(self) -> Digest:
        return digest(self._function)

    @cached_property
    def _store(self) -> Any:
        # numba tries NUMBA_CACHE_DIR, the package's folder, and then the user's cache folder.
        return CompileResultCacheImpl(self._function)

    def _path(self, signature: Any, codegen: Any) -> Path:
        function, arguments = self._function, sigutils.normalize_signature(signature)[0]
        key = (
            (function.__module__, function.__qualname__, str(self._digest)),
            [(kind, getattr(kind, "fields", None)) for kind in arguments],
            codegen.magic_tuple(),  # the processor and its features
            _toolchain(),
        )
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        if shared := vars(config)["CACHE_DIR"]:  # one folder serves every copy of the package
            with contextlib.suppress(DataError):
                return make_folder(Path(shared, "siena_like")) / f"{name}.nbc"
        return Path(self._store.locator.get_cache_path(), f"{name}.nbc")

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if self._digest.all_ours:  # which calls nothing that numba's slow imports provide
            rtsys.initialize(target_context)
        else:
            target_context.refresh()
        if self._digest.complete:
            with contextlib.suppress(Exception):  # a damaged entry costs a compilation, no more
                content = self._path(sig, target_context.codegen()).read_bytes()
                result = self._store.rebuild(target_context, pickle.loads(content))
                PROGRESS.loaded(self._digest.codes)
                return result
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if self._digest.complete and not cres.library.has_dynamic_globals:
            # A full disk must not stop a fit.
            with contextlib.suppress(Exception), replacing(self._path(sig, cres.codegen)) as file:
                file.write(dumps(self._store.reduce(cres)))


@cache
def _toolchain() -> tuple[Any, ...]:
    """What turns source into machine code. No digest reaches our additions to numba."""
    ours = hashlib.sha256()
    for path in sorted(Path(__file__).parent.glob("*.py")):
        ours.update(path.read_bytes())
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    settings = vars(config)
    return versions, CHECKED, settings["BOUNDSCHECK"], int(settings["OPT"]), ours.hexdigest()
