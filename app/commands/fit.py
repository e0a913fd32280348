"""hoistlab fit"""

from typing import Annotated

import typer

from .options import DataFile, Json, parse_span
from .reading import OpenFile, reads_files


@reads_files
def fit(
    read: OpenFile,
    file: DataFile,
    channel: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A name, or a number as info lists.  [default: 1]"),
    ] = None,
    window: Annotated[
        str | None,
        typer.Option(metavar="A:B", help="Seconds to fit.  [default: the free decay]"),
    ] = None,
    modes: Annotated[
        int | None, typer.Option(metavar="N", help="How many modes.  [default: all that show]")
    ] = None,
    as_json: Json = False,
) -> None:
    """Fit damped oscillations to any trace.

    Example: hoistlab fit stop.tdms --channel rope_force --window 4:8
    """
    from dataclasses import asdict

    from ...analysis import fit_damped
    from .. import console
    from ..tables.modes import modes_table

    span = parse_span(window, "--window")
    recording = read(file)
    signal = recording.channel(channel or 1)
    result = fit_damped(signal.time, signal.values, modes, window=span)
    warnings = [*recording.warnings, *result.warnings]
    if channel is None and len(recording.channels) > 1:
        warnings.append(
            f"fitted the first channel, {signal.name!r}. Choose another with --channel."
        )
    console.warn(warnings)
    if as_json:
        about = {"channel": signal.name, "unit": signal.unit, "simulated": recording.simulated}
        console.print_json({**about, **asdict(result), "warnings": warnings})
    else:
        name = f"{signal.name} (simulated)" if recording.simulated else signal.name
        console.print_table(modes_table(result, name, signal.unit))
