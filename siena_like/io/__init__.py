"""Files and foreign objects, in and out. Each name is imported when first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from siena_like.io.files.r_objects import read_r
    from siena_like.io.panels import read_panel, write_panel
    from siena_like.io.readers.attributes import read_attributes
    from siena_like.io.readers.events import read_history
    from siena_like.io.readers.networks import read_dyadic, read_network
    from siena_like.io.readers.presence import read_presence

__all__ = [
    "read_attributes",
    "read_dyadic",
    "read_history",
    "read_network",
    "read_panel",
    "read_presence",
    "read_r",
    "write_panel",
]

_MODULES = {
    "read_attributes": "readers.attributes",
    "read_dyadic": "readers.networks",
    "read_history": "readers.events",
    "read_network": "readers.networks",
    "read_panel": "panels",
    "read_presence": "readers.presence",
    "read_r": "files.r_objects",
    "write_panel": "panels",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
