"""hoistlab check"""

from typing import Annotated

import typer

from .device_options import Faults, check_seconds, parse_faults
from .options import Changes, Json, Mock, RigFile, Seed, open_rig


def check(
    rig: RigFile,
    duration: Annotated[float, typer.Option(metavar="S", help="Seconds to listen.")] = 4.0,
    strict: Annotated[
        bool, typer.Option("--strict", help="End with status 1 if there is a fault.")
    ] = False,
    mock: Mock = False,
    seed: Seed = 0,
    changes: Changes = None,
    fault: Faults = None,
    as_json: Json = False,
) -> None:
    """Check wiring, range, noise and rate, with the machine at rest.

    Example: hoistlab check hoist.toml
    """
    from dataclasses import asdict

    from ...daq.drivers import open_driver
    from ...daq.live.checkup import check_stream
    from ...daq.live.stream import Stream
    from ...mock_hw.machine import Machine
    from .. import console
    from ..bench.mock import mock_stream
    from ..tables.health import health_findings, health_table

    check_seconds("--duration", duration, longest=60)
    faults, loaded = parse_faults(fault, mock=mock), open_rig(rig, changes)
    with (
        mock_stream(loaded, Machine(loaded, seed), real_time=False, faults=faults)
        if mock
        else Stream(open_driver(*loaded.wiring()))
    ) as stream:
        console.say(f"Listening for {duration:g} s. Keep the machine at rest.")
        checkup = check_stream(stream, duration)
    console.warn(checkup.warnings)
    if as_json:
        console.print_json({"ok": checkup.ok, **asdict(checkup), "device": stream.info.details})
    else:
        console.print_table(health_table(checkup, stream.info))
        console.print_lines(health_findings(checkup, stream.info))
    if strict and not checkup.ok:
        raise typer.Exit(1)
