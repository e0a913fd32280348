"""Emulated devices, which speak their wire protocols. Each has a line in `EMULATORS`."""

from ...daq.registry import Registry
from .base import Emulator

EMULATORS: Registry[type[Emulator]] = Registry(
    "emulated device",
    __name__,
    {
        "ni": "ni_server:NiEmulator",
        "gsv": "gsv:GsvEmulator",
        "dataq": "dataq:DataqEmulator",
        "lines": "lines:LinesEmulator",
    },
)
