"""The one list of effects. A name may have a declaration for each kind of dependent variable."""

import importlib
import pkgutil
import threading
from typing import Any, Protocol

from siena_like.errors import ModelError


class Declaration(Protocol):
    """What the catalogue needs of an effect. State-dependent covariates have the kind "states"."""

    @property
    def name(self) -> str: ...
    @property
    def aliases(self) -> tuple[str, ...]: ...
    @property
    def definition(self) -> str: ...
    @property
    def kinds(self) -> tuple[str, ...]: ...


_by_name: dict[str, list[Any]] = {}
_declarations: list[Any] = []
_loading = threading.RLock()
_loaded = False


def register(declaration: Declaration) -> None:
    """Add an effect. Declaring a user's own effect again, as in a notebook, replaces it."""
    own = not _is_built_in(declaration)
    if own:
        _load_built_in()
    names = (declaration.name, *declaration.aliases)
    for other in {id(d): d for name in names for d in _by_name.get(name, [])}.values():
        if not set(other.kinds) & set(declaration.kinds):
            continue
        if own and not _is_built_in(other):
            for listed in (_declarations, *_by_name.values()):
                listed[:] = [item for item in listed if item is not other]
        elif own or getattr(other, "arguments", ()) == getattr(declaration, "arguments", ()):
            raise ModelError(f"An effect named {other.name} exists already. Choose another name.")
    _declarations.append(declaration)
    for name in names:
        _by_name.setdefault(name, []).append(declaration)


def lookup(name: str, kind: str | None = None) -> list[Any]:
    """The declarations under a name or alias, for one kind of dependent variable or for all."""
    _load_built_in()
    return [d for d in _by_name.get(name, []) if kind is None or kind in d.kinds]


def declarations(kind: str | None = None) -> list[Any]:
    _load_built_in()
    return [d for d in _declarations if kind is None or kind in d.kinds]


def _is_built_in(declaration: Declaration) -> bool:
    kernel = getattr(declaration, "kernel", None) or declaration
    return str(getattr(kernel, "py_func", kernel).__module__).startswith("siena_like.")


def _load_built_in() -> None:
    global _loaded
    with _loading:
        if not _loaded:
            package = importlib.import_module("siena_like.effects")
            for module in pkgutil.walk_packages(package.__path__, "siena_like.effects."):
                importlib.import_module(module.name)
            _loaded = True
