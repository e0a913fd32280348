"""Device drivers. A new device is one module here and a line in `DRIVERS`."""

from collections.abc import Sequence

from ..registry import Registry
from .base import Clock, DeviceSettings, Driver, Input

# Any serial port may be a board that prints lines, so that driver comes last.
DRIVERS: Registry[type[Driver]] = Registry(
    "device type",
    __name__,
    {
        "ni": "ni:NiDriver",
        "gsv": "gsv:GsvDriver",
        "dataq": "dataq:DataqDriver",
        "lines": "lines:LinesDriver",
    },
)


def open_driver(
    settings: DeviceSettings, inputs: Sequence[Input], clock: Clock | None = None
) -> Driver:
    """Open the device that a rig file's [device] table describes, and start it sampling."""
    return DRIVERS.find(settings.type)(settings, inputs, clock or Clock())
