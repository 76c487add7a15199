"""Files and foreign objects, in and out. Each name is imported when first used."""

from typing import TYPE_CHECKING

from siena_like.lazy import on_first_use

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

_HOMES = {
    "files.r_objects": "read_r",
    "panels": "read_panel write_panel",
    "readers.attributes": "read_attributes",
    "readers.events": "read_history",
    "readers.networks": "read_dyadic read_network",
    "readers.presence": "read_presence",
}
__getattr__ = on_first_use(__name__, _HOMES)
