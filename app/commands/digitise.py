"""hoistlab digitise"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .options import Json

if TYPE_CHECKING:
    from ...analysis.film.tracing import Line


def digitise(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="A PNG, JPEG or TIFF scan.")],
    marks: Annotated[
        Path, typer.Option(metavar="TOML", help="The points that give time, scales and traces.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="A new file for the numbers.  [default: overlay only]"),
    ] = None,
    overlay: Annotated[
        Path | None,
        typer.Option(
            metavar="PNG", help="The picture of what was traced.  [default: NAME.overlay.png]"
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Turn a scan of film or chart paper into a recording.

    Example: hoistlab digitise film.jpg --marks film.toml --out film.csv

    \b
    The marks are in pixels from the top left:
      [time]
      points = [{ at = [50, 740], value = 0 }, { at = [2930, 776], value = 6 }]
      [traces.rope_force]
      unit = "kN"
      start = [150, 360]       # a point on the trace
      through = [[1800, 350]]  # more of them, if it goes astray
      points = [{ at = [50, 740], value = 0 }, { at = [55, 360], value = 57 }]
    """
    from ...analysis.film import output
    from ...analysis.film.marks import load_marks
    from ...analysis.film.scan import load_scan
    from ...analysis.film.tracer import Tracer
    from .. import console
    from ..tables import Table

    overlay = overlay or Path(out.parent if out else "", f"{(out or image).stem}.overlay.png")
    if out:
        output.TRACES.check(out)
    output.OVERLAY.check(overlay, image)
    marked = load_marks(marks)
    tracing = Tracer(load_scan(image)).trace(marked)
    console.warn(tracing.warnings)
    console.say(output.save_overlay(tracing, overlay))
    console.say(output.save_table(tracing, out) if out else "Add --out to save the numbers.")
    console.say(f"Look at {overlay} to check that the tracing follows the ink.")
    traces = [_summary(line) for line in tracing.lines.values()]
    start, end = tracing.time[[0, -1]].tolist()
    if as_json:
        console.print_json(
            {
                "file": str(out) if out else None,
                "overlay": str(overlay),
                "simulated": marked.simulated,
                "start": start,
                "end": end,
                "samples": len(tracing.time),
                "trip": tracing.trip.time if tracing.trip else None,
                "traces": traces,
                "warnings": list(tracing.warnings),
            }
        )
        return
    title = f"{image.name}{' (simulated)' * marked.simulated}, from {start:.3f} to {end:.3f} s"
    heads = "Trace", "Least", "Greatest", "Unit", "Traced", "Gaps"
    console.print_table(Table(title, heads, [_row(each) for each in traces], text_columns=(0, 3)))


def _summary(line: "Line") -> dict[str, Any]:
    import numpy as np

    return {
        "name": line.name,
        "unit": line.unit,
        "least": float(np.nanmin(line.values)),
        "greatest": float(np.nanmax(line.values)),
        "traced": float(np.isfinite(line.values).mean()),
        "gaps": [[gap.start, gap.end] for gap in line.gaps],
    }


def _row(trace: dict[str, Any]) -> tuple[str, ...]:
    least, greatest = f"{trace['least']:.4g}", f"{trace['greatest']:.4g}"
    traced = f"{trace['traced'] * 100:.1f} %"
    return trace["name"], least, greatest, trace["unit"], traced, str(len(trace["gaps"]))
