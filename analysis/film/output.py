"""The files of a tracing: its table of numbers, and its overlay."""

import csv
import io
from pathlib import Path

import numpy as np
from PIL import Image, PngImagePlugin

from ...daq.errors import InputError
from ...daq.files import check_replaceable, free_name, plain_errors, replace_text
from .overlay import draw_overlay
from .tracing import Tracing
from .wording import notice

_SIGNATURE = "hoistlab overlay"


def check_table_path(path: Path) -> None:
    """Refuse a name that is not a new CSV file's: any table there may be the only record."""
    check_replaceable(path, ".csv")
    if path.exists():
        raise InputError(
            f"{path} exists, and a recording is never overwritten. "
            f"Delete it, or choose another name, such as {free_name(path).name}."
        )


def save_table(tracing: Tracing, path: Path) -> None:
    """Write time in seconds, then a column for each trace, with an empty cell in a gap."""
    check_table_path(path)
    columns = {"time [s]": tracing.time}
    for each in tracing.recording().channels:
        columns[f"{each.name} [{each.unit}]" if each.unit else each.name] = each.values
    if tracing.marks.simulated:
        columns["simulated"] = np.ones_like(tracing.time)
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(columns)
    for time, *values in np.column_stack(list(columns.values())).tolist():
        table.writerow([f"{time:.12g}", *("" if np.isnan(v) else f"{v:.7g}" for v in values)])
    replace_text(path, text.getvalue())


def check_overlay_path(path: Path, scan: Path | None) -> None:
    """Refuse a name that belongs to the scan, or to any picture but an earlier overlay."""
    check_replaceable(path, ".png")
    if not path.exists():
        return
    try:
        with Image.open(path, formats=["PNG"]) as image:
            ours = image.info.get("Software") == _SIGNATURE
    except (OSError, ValueError, Image.DecompressionBombError):
        ours = False
    if not ours or (scan is not None and scan.exists() and path.samefile(scan)):
        raise InputError(notice("overlay_is_scan", path=str(path), free=free_name(path).name))


def save_overlay(tracing: Tracing, path: Path) -> None:
    """Write the scan with the tracing on it, as a PNG file."""
    check_overlay_path(path, tracing.scan.path)
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Software", _SIGNATURE)
    with plain_errors("write", path):
        draw_overlay(tracing).save(path, "PNG", pnginfo=notes, compress_level=1)
