"""Device drivers. A new device is one module here and a line in `DRIVERS`."""

from collections.abc import Sequence

from ..registry import Registry
from .base import DeviceSettings, Driver, Input

DRIVERS: Registry[type[Driver]] = Registry(
    "device type",
    __name__,
    {
        "lines": "lines:LinesDriver",
    },
)


def open_driver(settings: DeviceSettings, inputs: Sequence[Input]) -> Driver:
    """Open the device that a rig file's [device] table describes, and start it sampling."""
    return DRIVERS.find(settings.type)(settings, inputs)
