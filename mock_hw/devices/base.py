"""What an emulated device is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Protocol

from ...daq.drivers.base import DeviceSettings, Input
from ...daq.recording import Array


class Signals(Protocol):
    """Whatever is wired to a device."""

    def read(self, role: str, time: Array) -> Array:
        """Return an input's signal at rising times (s): mV/V for a bridge, and else volts."""
        ...


class Emulator(ABC):
    """A device that serves signals on loopback. The constructor starts it.

    Its time starts at zero with its first sample. With `real_time` off, it runs as fast as the
    driver reads.
    """

    settings: DeviceSettings
    """The settings with which the real driver reaches it."""

    @abstractmethod
    def __init__(
        self, settings: Any, inputs: Sequence[Input], signals: Signals, *, real_time: bool
    ) -> None: ...

    @abstractmethod
    def close(self) -> None:
        """Stop serving."""
