"""LabVIEW measurement files (.lvm): a file header, then segments of a header and rows."""

import math
from array import array
from dataclasses import dataclass, field

import numpy as np

from ..files import decode
from ..recording import Array, Channel, Recording
from ..wording import notice
from .base import Reader, Reading, as_samples
from .dialect import without_cut_line
from .tables.cells import Row, cell_at
from .tables.stamps import parse_stamps
from .text import TextFile

_SIGNATURE = "LabVIEW Measurement"
_X = "X_Value"


@dataclass
class _Segment:
    header: dict[str, Row] = field(default_factory=dict)
    """Rows of the header by their first cell. Each cell stands above the column it describes."""
    columns: dict[int, "array[float]"] = field(default_factory=dict)
    unread: int = 0

    def cell(self, key: str, column: int) -> str:
        row = self.header.get(key, [])
        # Some writers put a channel's cells above its own time column instead.
        beside = column > 1 and self.header[_X][column - 1] == _X
        return cell_at(row, column).strip() or (cell_at(row, column - 1).strip() if beside else "")

    def add(self, cells: Row) -> None:
        for i, name in enumerate(self.header[_X]):
            if name and not (name.startswith("Comment") and not any(self.header[_X][i + 1 :])):
                value = _number(cell := cell_at(cells, i))
                self.unread += value != value and cell.strip() not in ("", "NaN")
                self.columns.setdefault(i, array("d")).append(value)


def _read(reading: Reading) -> Recording:
    segments = _segments(reading)
    if not segments:
        raise reading.refusal(f"it holds no samples under an {_X} heading.")
    first, names = segments[0], segments[0].header[_X]
    if any(segment.header[_X] != names for segment in segments):
        raise reading.refusal("its segments hold different channels. Split the file.")
    if unread := sum(segment.unread for segment in segments):
        reading.tell("unread_cells", column="it", count=unread, example="")
    last = segments[-1]
    if any(_number(last.cell("Samples", i)) > len(rows) for i, rows in last.columns.items()):
        reading.cut("it holds fewer samples than it declares")
    channels = [_channel(segments, i, reading) for i in first.columns if names[i] != _X]
    clock = parse_stamps([_stamp(first, 1)])
    started = clock.moment(clock.seconds[0]) if np.isfinite(clock.seconds[0]) else None
    return reading.recording(channels, format="LabVIEW LVM", started=started)


def _segments(reading: Reading) -> list[_Segment]:
    text = TextFile(reading)
    start = "\n".join(text.first_lines[:9])
    comma = f"{_SIGNATURE}," in start or "Separator,Comma" in start
    separator = reading.options.separator_mark or ("," if comma else "\t")
    segments, special = [_Segment()], False
    for block in text.blocks():
        for line in without_cut_line(decode(block, "utf-8"), separator, reading).split("\n"):
            cells = line.split(separator)
            key, segment = cells[0].strip(), segments[-1]
            if key.startswith("***") or special:
                special = key == "***Start_Special***" or (special and key != "***End_Special***")
            elif key == "Channels" and segment.columns:
                segments.append(_Segment())
            elif key == _X and segment.columns:
                segments.append(_Segment({**segment.header, _X: _names(cells, reading)}))
            elif _X not in segment.header:
                segment.header[key] = _names(cells, reading) if key == _X else cells
            elif line.strip(separator + " "):
                segment.add(cells)
    return [segment for segment in segments if segment.columns]


def _names(cells: Row, reading: Reading) -> Row:
    reading.check_channels(len(cells))
    return [cell.strip().replace("\\2C", ",").replace("\\09", " ") for cell in cells]


def _channel(segments: list[_Segment], column: int, reading: Reading) -> Channel:
    first = segments[0]
    name, unit = first.header[_X][column], first.cell("Y_Unit_Label", column)
    if first.cell("X_Dimension", column).lower() == "frequency":
        raise reading.refusal(f"{name!r} is a spectrum, not a record in time.")
    x_column = max(i for i in range(column) if first.header[_X][i] == _X)
    parts = [_part(segment, column, x_column) for segment in segments]
    values = np.concatenate([part for part, _ in parts])
    if reading.options.rate or not len(values):
        return Channel(name=name, unit=unit, values=values, step=1 / (reading.options.rate or 1))
    step = _number(first.cell("Delta_X", column))
    stamped = any(np.isfinite(x).any() for _, x in parts)
    if not stamped and not 0 < step < math.inf:
        raise reading.refusal(notice("no_clock", counted=" or Delta_X", column=repr(name)))
    stamps = np.concatenate(_times(segments, [x for _, x in parts], column, reading))
    if stamped:
        there = np.isfinite(stamps)
        if not there.all():
            reading.tell("untimed_rows", count=int(np.count_nonzero(~there)))
        return Channel(name=name, unit=unit, values=values[there], stamps=stamps[there])
    _check_rounding(first.cell("Delta_X", column), reading)
    if np.allclose(np.diff(stamps), step, atol=0, rtol=1e-3):
        return Channel(name=name, unit=unit, values=values, start=float(stamps[0]), step=step)
    return Channel(name=name, unit=unit, values=values, stamps=stamps)


def _part(segment: _Segment, column: int, x_column: int) -> tuple[Array, Array]:
    """Return a segment's values and stamps, less the empty cells under a short channel."""
    values, x = as_samples(segment.columns[column]), as_samples(segment.columns[x_column])
    length = int(np.flatnonzero(np.isfinite(values)).max(initial=-1)) + 1
    declared = _number(segment.cell("Samples", column))
    if length < declared <= len(values):
        length = int(declared)
    return values[:length], x[:length]


def _times(segments: list[_Segment], xs: list[Array], column: int, reading: Reading) -> list[Array]:
    """Return each segment's times on one axis, though each may count from its own start."""
    clock = parse_stamps([_stamp(segment, column) for segment in segments]).seconds
    times: list[Array] = []
    for segment, x, since in zip(segments, xs, clock - clock[0], strict=True):
        step = _number(segment.cell("Delta_X", column))
        if not len(x):
            continue
        if unstamped := np.isnan(x).all():
            x = _number(segment.cell("X0", column) or "0") + step * np.arange(len(x))
        if times:
            end = times[-1][-1]
            x = x + since if x[0] < end and x[0] + since > end - 5e-7 * len(x) else x
            # Delta_X has six decimals, and its rounding adds up over a segment.
            if unstamped and abs(x[0] - end - step) < step / 2 + 5e-7 * len(times[-1]):
                x = x + (end + step - x[0])
            elif x[0] < end:
                reading.tell("joined_segments")
                x = x + (end + step - x[0])
        times.append(x)
    return times


def _check_rounding(written: str, reading: Reading) -> None:
    rate = 1 / _number(written)
    if "e" not in written.lower() and 2000 < rate < 1e7 and abs(rate - round(rate)) > 1e-6:
        reading.tell("rounded_step", step=written, off=5e-7 * rate)


def _stamp(segment: _Segment, column: int) -> str:
    return " ".join(
        cell_at(segment.header.get(key, []), column) for key in ("Date", "Time")
    ).strip()


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


READER = Reader(recognises=lambda head: decode(head).lstrip().startswith(_SIGNATURE), read=_read)
