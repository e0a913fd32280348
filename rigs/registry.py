"""The kinds of rig. A new one is a sub-package, a plant in `mock_hw`, and a line here."""

from typing import TYPE_CHECKING, Any

from ..daq.registry import Registry

if TYPE_CHECKING:
    from .kind import Kind

KINDS: "Registry[Kind[Any]]" = Registry(
    "kind of rig",
    __package__ or "",
    {
        "hoist": "hoist:KIND",
        "cableway": "cableway:KIND",
        "buffer": "buffer:KIND",
        "scissor": "scissor:KIND",
        "brake_shoe": "brake_shoe:KIND",
        "clutch": "clutch:KIND",
    },
)
