"""hoistlab convert"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import (
    DataFile,
    parse_span,
)
from .setup import Setup, sets_up

if TYPE_CHECKING:
    from ...daq.recording import Recording, Span


@sets_up
def convert(
    setup: Setup,
    file: DataFile,
    out: Annotated[
        Path, typer.Argument(metavar="OUT", help="A new .csv, .xlsx, .tdms or .mat file.")
    ],
    calibrated: Annotated[
        bool,
        typer.Option("--calibrated", help="Write SI units. A rig or tare option implies it."),
    ] = False,
    window: Annotated[
        str | None, typer.Option(metavar="A:B", help="Seconds to write.  [default: all]")
    ] = None,
) -> None:
    """Export a file's channels as CSV, Excel, TDMS or MATLAB.

    The values are raw unless --calibrated is given. No file is overwritten.

    Example: hoistlab convert stop.tdms stop.xlsx --calibrated
    """
    from ...daq.writers import EXPORT, export
    from .. import console

    EXPORT.check(out, file)
    span, recording = parse_span(window, "--window"), setup["read"](file)
    if calibrated := any((calibrated, setup["rig"], setup["changes"], *setup["options"].values())):
        from ...rigs.archive.batch import Job
        from ...rigs.in_units import in_units

        recording = in_units(recording, Job(**setup).rig_of(recording), **setup["options"])
    recording = _part(recording, span) if span else recording
    export(recording, out)
    console.warn([*recording.warnings, *_clipping(recording)])
    about = "calibrated, in SI units" if calibrated else "with the values as they were stored"
    console.say(f"Wrote {out}, {about}{' (simulated)' if recording.simulated else ''}.")


def _part(recording: "Recording", span: "Span") -> "Recording":
    from dataclasses import replace

    from ...daq.errors import InputError

    parts = [channel.between(*span) for channel in recording.channels]
    if not any(len(part.values) for part in parts):
        first, last = recording.channels[0].span
        raise InputError(f"--window lies outside the record, which runs {first:g} to {last:g} s.")
    return replace(recording, channels=tuple(part for part in parts if len(part.values)))


def _clipping(recording: "Recording") -> list[str]:
    """Warn of saturation, since a table keeps no limits to show it by."""
    from ...daq.recording import saturated

    return [
        f"{each.name} reaches its input's limits, so its peaks may be clipped."
        for each in recording.channels
        if saturated(each.values, each.limits).any()
    ]
