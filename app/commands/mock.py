"""hoistlab mock"""

from typing import Annotated

import typer

from .device_options import Faults, check_seconds, parse_faults
from .options import Changes, Json, RigFile, Seed, open_rig


def mock(
    rig: RigFile,
    manual: Annotated[
        bool, typer.Option("--manual", help="Start at rest, and obey the steps that you type.")
    ] = False,
    pty: Annotated[
        bool, typer.Option("--pty", help="Serve a pseudo-terminal, not a socket. Not on Windows.")
    ] = False,
    duration: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds to serve.  [default: until Ctrl-C]")
    ] = None,
    seed: Seed = 0,
    changes: Changes = None,
    fault: Faults = None,
    as_json: Json = False,
) -> None:
    """Serve an emulated device to other programs on this computer.

    Example: hoistlab mock hoist.toml
    """
    import sys
    from contextlib import closing

    from ...mock_hw.devices import EMULATORS
    from .. import console
    from ..bench import serving
    from ..bench.mock import device_table
    from ..bench.recording import stop_requests

    check_seconds("--duration", duration)
    faults, loaded = parse_faults(fault, mock=True), open_rig(rig, changes)
    device, inputs = loaded.wiring()
    machine = (serving.obedient_machine if manual else serving.repeating_machine)(loaded, seed)
    emulate = EMULATORS.find(device.type)
    emulator = emulate(device, inputs, machine, real_time=True, faults=faults, pty=pty)
    with closing(emulator), stop_requests() as stop:
        console.say("Serving simulated signals. To reach them, put this in the other rig file:")
        if as_json:
            console.print_json(emulator.settings.model_dump())
        else:
            print(device_table(emulator.settings), end="")
        sys.stdout.flush()
        serving.keep_running(machine, inputs[0].name, emulator, stop, duration)
