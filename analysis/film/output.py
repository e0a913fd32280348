"""The files of a tracing: its table of numbers, and its overlay."""

import csv
import io
from pathlib import Path

import numpy as np
from PIL import PngImagePlugin

from ...daq.notices import Notice
from ...daq.outputs import Output, has_marks
from .overlay import draw_overlay
from .tracing import Tracing

_SIGNATURE = "hoistlab overlay"
TRACES = Output("traces", [".csv"])
OVERLAY = Output("overlay", [".png"], lambda path: has_marks(path, b"\x89PNG", _SIGNATURE.encode()))


def save_table(tracing: Tracing, path: Path) -> Notice:
    """Write time in seconds, then a column for each trace, with an empty cell in a gap."""
    columns = {"time [s]": tracing.time}
    for each in tracing.recording().channels:
        columns[f"{each.name} [{each.unit}]" if each.unit else each.name] = each.values
    if tracing.marks.simulated:
        columns["simulated"] = np.ones_like(tracing.time)
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(columns)
    for time, *values in np.column_stack(list(columns.values())).tolist():
        table.writerow([f"{time:.12g}", *("" if np.isnan(v) else f"{v:.12g}" for v in values)])
    return TRACES.write(path, text.getvalue())


def save_overlay(tracing: Tracing, path: Path) -> Notice:
    """Write the scan with the tracing on it, as a PNG file."""
    OVERLAY.check(path, tracing.scan.path)
    notes, picture = PngImagePlugin.PngInfo(), io.BytesIO()
    notes.add_text("Software", _SIGNATURE)
    draw_overlay(tracing).save(picture, "PNG", pnginfo=notes, compress_level=1)
    return OVERLAY.write(path, picture.getvalue())
