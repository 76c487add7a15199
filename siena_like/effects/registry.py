"""The one list of effects. A name may have a declaration for each kind of dependent variable.

A look-up imports only the modules whose source has the name in quotes.
"""

import importlib
import threading
from functools import cache
from pathlib import Path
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
_looked_up: set[str | None] = set()


def register(declaration: Declaration) -> None:
    """Add an effect. Declaring a user's own effect again, as in a notebook, replaces it."""
    own = not _is_built_in(declaration)
    names = (declaration.name, *declaration.aliases)
    for name in names * own:
        _load_built_in(name)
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
    _load_built_in(name)
    return _of_kind(_by_name.get(name, []), kind)


def declarations(kind: str | None = None) -> list[Any]:
    _load_built_in(None)
    return _of_kind(_declarations, kind)


def _of_kind(listed: list[Any], kind: str | None) -> list[Any]:
    """In an order that does not depend on which modules were imported first."""
    found = [d for d in listed if kind is None or kind in d.kinds]
    return sorted(found, key=lambda d: (d.name, d.kinds))


def _is_built_in(declaration: Declaration) -> bool:
    kernel = getattr(declaration, "kernel", None) or declaration
    return str(getattr(kernel, "py_func", kernel).__module__).startswith("siena_like.")


@cache
def _sources() -> dict[str, bytes]:
    """The source of each module of this package."""
    folder = Path(__file__).parent
    return {
        ".".join([__package__, *path.relative_to(folder).with_suffix("").parts]): path.read_bytes()
        for path in sorted(folder.rglob("[a-z]*.py"))
        if (path.parent / "__init__.py").exists() and path.stem.isidentifier()
    }


def modules_naming(name: str | None) -> list[str]:
    """The modules that may declare `name`; all for None."""
    quoted = b"" if name is None else f'"{name}"'.encode(errors="replace")
    return [module for module, source in _sources().items() if quoted in source]


def _load_built_in(name: str | None) -> None:
    with _loading:
        if _looked_up.isdisjoint((name, None)):
            for module in modules_naming(name):
                importlib.import_module(module)
            _looked_up.add(name)
