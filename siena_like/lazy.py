"""Names that a package imports on first use, so that importing it is quick."""

import importlib
import sys
from collections.abc import Callable
from typing import Any


def on_first_use(package: str, homes: dict[str, str]) -> Callable[[str], Any]:
    """The package's `__getattr__`. `homes` has each module's names; "" offers the module itself."""

    def find(name: str) -> Any:
        for home, names in homes.items():
            if name in (names.split() or [home.rpartition(".")[2]]):
                module = importlib.import_module(f"{package}.{home}")
                setattr(sys.modules[package], name, getattr(module, name) if names else module)
                return getattr(sys.modules[package], name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
