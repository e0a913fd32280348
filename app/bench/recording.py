"""Recording a test."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...calibration.tare import Tare
from ...daq.drivers import open_driver
from ...daq.recorder import Recorded, record
from ...daq.stream import Stream
from ...mock_hw.machine import Machine
from ...rigs.registry import KINDS
from ...rigs.rigfile import Rig
from .. import console
from .mock import mock_stream
from .taring import tare_warnings

_MOCK_LEAD = 1.0  # s that the mock runs before its test's last step


def record_device(rig: Rig, tare: Tare | None, path: Path, duration: float | None) -> Recorded:
    """Record from the rig's device for so many seconds, or until Ctrl-C."""
    with Stream(open_driver(*rig.wiring())) as stream:
        console.warn(tare_warnings(rig, tare, stream))
        return _record(rig, tare, stream, path, duration)


def record_mock(
    rig: Rig, tare: Tare, path: Path, duration: float | None, seed: int, *, real_time: bool
) -> Recorded:
    """Record the test's last step on the virtual machine, by default until it is over."""
    machine = Machine(rig, seed)
    *before, last = KINDS[rig.kind].test
    for step in before:
        machine.prepare(step.action)
    (over,) = machine.schedule([last.action], start=_MOCK_LEAD, pause=0)
    with mock_stream(rig, machine, real_time=real_time) as stream:
        return _record(rig, tare, stream, path, duration or over)


def _record(
    rig: Rig, tare: Tare | None, stream: Stream, path: Path, duration: float | None
) -> Recorded:
    attachments = rig.attachments | ({"tare": tare.to_json()} if tare else {})
    with _stop_requests() as stop:
        until = "until Ctrl-C" if duration is None else f"for {duration:.1f} s"
        console.say(f"Recording to {path} {until}, at {stream.info.rate:g} samples a second.")
        for step in KINDS[rig.kind].test:
            console.say(f"{step.title}: {step.instruction}")
        return record(stream, path, attachments, duration=duration, stop=stop.is_set)


@contextmanager
def _stop_requests() -> Iterator[threading.Event]:
    """Turn Ctrl-C and SIGTERM into a flag, so that neither lands in the middle of a write."""
    stop = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda *_: stop.set()) for number in numbers]
    try:
        yield stop
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
