"""The mock behind the real driver."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from ...daq.drivers import open_driver
from ...daq.stream import Stream
from ...mock_hw.devices import EMULATORS
from ...mock_hw.machine import Machine
from ...rigs.rigfile import Rig


@contextmanager
def mock_stream(rig: Rig, machine: Machine, *, real_time: bool) -> Iterator[Stream]:
    """Yield the stream from an emulator of the rig's device, wired to a virtual machine."""
    device, inputs = rig.wiring()
    with closing(EMULATORS.find(device.type)(device, inputs, machine, real_time=real_time)) as mock:
        driver = open_driver(mock.settings, inputs)
        driver.info = replace(driver.info, simulated=True)
        with Stream(driver) as stream:
            yield stream
