"""hoistlab fit"""

from pathlib import Path
from typing import Annotated

import typer

from .options import DataFile, Json, parse_span
from .plotting import check_plot, save_charts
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
    plot: Annotated[
        Path | None,
        typer.Option(metavar="OUT", help="Save the fit, envelope and residual: PNG, SVG or PDF."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the frequency and damping of the oscillations in a trace.

    Example: hoistlab fit stop.tdms --channel rope_force --window 4:8 --plot fit.png
    """
    from ...analysis import fit_damped
    from .. import console
    from ..tables.modes import fit_notes, modes_table

    span = parse_span(window, "--window")
    check_plot(plot, file)
    recording = read(file)
    signal = recording.channel(channel or 1)
    result = fit_damped(signal.time, signal.values, modes, window=span)
    warnings = [*recording.warnings, *result.warnings]
    if channel is None and len(recording.channels) > 1:
        warnings.append(
            f"fitted the first channel, {signal.name!r}. Choose another with --channel."
        )
    console.warn(warnings)
    name = f"{signal.name} (simulated)" if recording.simulated else signal.name
    if as_json:
        about = {"channel": signal.name, "unit": signal.unit, "simulated": recording.simulated}
        console.print_json({**about, **result.as_dict(), "warnings": warnings})
    else:
        for decay in (result, *result.other_decays):
            console.print_table(modes_table(decay, name, signal.unit))
            console.print_lines([*fit_notes(decay, signal.unit), ""])
    if plot:
        from ...analysis.damped.chart import fit_chart

        save_charts([fit_chart(result, signal, f"{file.name}: {name}")], plot)
