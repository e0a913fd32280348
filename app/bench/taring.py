"""Taking the zero and static lines."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from ...calibration.tare import Tare, tare_channel
from ...daq.drivers import open_driver
from ...daq.errors import InputError
from ...daq.stream import Stream
from ...mock_hw.machine import Machine
from ...rigs.kind import Step
from ...rigs.registry import KINDS
from ...rigs.rigfile import Rig
from .. import console
from .mock import mock_stream

_LINE = 2.0  # s of readings in a line


def tare_path(rig_path: Path, *, mock: bool) -> Path:
    """Return where a rig's tare is kept. The mock's never takes the place of a real one."""
    return rig_path.with_suffix(".mock-tare.json" if mock else ".tare.json")


def tare_device(rig: Rig) -> Tare:
    """Take the tare from the rig's device, asking the operator for each line."""
    with Stream(open_driver(*rig.wiring())) as stream:

        def wait_for_enter(_: Step) -> None:
            with stream.ignoring():
                console.wait_for_enter()

        console.warn(stream.info.warnings)
        return _take_tare(rig, stream, wait_for_enter)


def tare_mock(rig: Rig, seed: int) -> Tare:
    """Take the tare from the virtual machine, faster than real time."""
    kind, machine = KINDS[rig.kind], Machine(rig, seed)
    steps = (kind.zero_line, kind.static_line)
    over = machine.schedule([step.action for step in steps], start=0, pause=_LINE + 1)
    with mock_stream(rig, machine, real_time=False) as stream:
        return _take_tare(rig, stream, lambda step: stream.skip_to(over[steps.index(step)]))


def _take_tare(rig: Rig, stream: Stream, wait_for: Callable[[Step], None]) -> Tare:
    kind = KINDS[rig.kind]
    bridges = [each.name for each in stream.info.inputs if each.signal == "bridge"]
    if not bridges:
        raise InputError(
            "the rig file has no bridge under [channels], so there is nothing to tare."
        )
    lines = []
    for step in (kind.zero_line, kind.static_line):
        console.say(f"{step.title}: {step.instruction}")
        wait_for(step)
        lines.append(stream.take(_LINE))
    zero, static = lines
    return Tare(
        rig=rig.name,
        channels={r: tare_channel(r, zero.channel(r), static.channel(r)) for r in bridges},
        taken=datetime.now().astimezone().isoformat(timespec="seconds"),
        simulated=stream.info.simulated,
    )


def tare_warnings(rig: Rig, tare: Tare | None, stream: Stream) -> list[str]:
    """Return what is amiss with the tare. None of it is worth losing the record for."""
    if tare is None:
        bridged = any(each.signal == "bridge" for each in stream.info.inputs)
        untared = "there is no tare. Run `hoistlab tare` before the gauges come off, and give its "
        return [untared + "file to analyse with --tare."] if bridged else []
    warnings = []
    if tare.simulated and not stream.info.simulated:
        warnings.append("the tare was taken on the mock, and will not serve this recording.")
    if tare.rig != rig.name:
        warnings.append(f"the tare was taken on {tare.rig!r}, not on {rig.name!r}.")
    if tare.taken and not tare.taken.startswith(f"{datetime.now():%Y-%m-%d}"):
        warnings.append(f"the tare is from {tare.taken[:10]}. Bridges drift: tare on the day.")
    return warnings
