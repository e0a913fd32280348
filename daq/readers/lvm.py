"""LabVIEW measurement files (.lvm): a file header, then segments of a header and rows."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import decode, read_text
from ..recording import Channel, Recording
from .base import Reader, ReadOptions

_SIGNATURE = "LabVIEW Measurement"
_SPECIAL = re.compile(r"\*\*\*Start_Special\*\*\*.*?\*\*\*End_Special\*\*\*", re.DOTALL)


@dataclass
class _Segment:
    header: dict[str, list[str]] = field(default_factory=dict)
    """Rows of the header by their first cell. Each cell stands above the column it describes."""
    rows: list[list[str]] = field(default_factory=list)

    def cell(self, key: str, column: int) -> str:
        return _cell(self.header.get(key, []), column)


def _read(path: Path, options: ReadOptions) -> Recording:
    text = _SPECIAL.sub("", read_text(path))
    separator = "," if text.lstrip().startswith(_SIGNATURE + ",") else "\t"
    segments = _segments([line.split(separator) for line in text.split("\n")])
    if not segments:
        raise InputError(f"{path} holds no samples under an X_Value heading.")
    names = segments[0].header["X_Value"]
    if any(segment.header["X_Value"] != names for segment in segments):
        raise InputError(f"the segments of {path} hold different channels. Split the file.")
    columns = [i for i, name in enumerate(names) if name.strip() not in ("X_Value", "Comment", "")]
    channels = tuple(_channel(segments, column, options) for column in columns)
    return Recording(channels=channels, format="LabVIEW LVM")


def _segments(lines: list[list[str]]) -> list[_Segment]:
    segments = [_Segment()]
    for cells in lines:
        first = cells[0].strip()
        if first == "Channels" and segments[-1].rows:
            segments.append(_Segment())
        if first[:1].isalpha() and first not in ("NaN", "Inf"):
            segments[-1].header[first] = cells
        elif "X_Value" in segments[-1].header and any(map(str.strip, cells)) and first[:1] != "*":
            segments[-1].rows.append(cells)
    return [segment for segment in segments if segment.rows]


def _channel(segments: list[_Segment], column: int, options: ReadOptions) -> Channel:
    names = segments[0].header["X_Value"]
    x_column = max(i for i in range(column) if names[i].strip() == "X_Value")
    rows = [row for segment in segments for row in segment.rows]
    while rows and not _cell(rows[-1], column):  # a channel shorter than its neighbours
        rows.pop()
    values = np.array([_number(_cell(row, column)) for row in rows])
    stamps = np.array([_number(_cell(row, x_column)) for row in rows])
    first = segments[0]
    # With a time column for each channel, the header's cells stand above the time columns.
    described = x_column if first.cell("Delta_X", x_column)[:1].isdigit() else column
    name, unit = names[column].strip(), first.cell("Y_Unit_Label", described)
    if not options.rate and not np.isnan(stamps).all():
        return Channel(name=name, unit=unit, values=values, stamps=stamps)
    step = 1 / options.rate if options.rate else _number(first.cell("Delta_X", described))
    start = _number(first.cell("X0", described) or "0")
    return Channel(name=name, unit=unit, values=values, start=start, step=step)


def _cell(row: list[str], column: int) -> str:
    return row[column].strip() if column < len(row) else ""


def _number(cell: str) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


READER = Reader(recognises=lambda head: decode(head).lstrip().startswith(_SIGNATURE), read=_read)
