"""HBK catman binary files (.bin): a header for each channel, then each channel's samples."""

import struct
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ..encodings import find_encoding
from ..recording import Array, Channel, Recording
from ..wording import notice
from .base import Reader, Reading, as_samples, seconds_in
from .binary import Fields
from .tables.names import names_time

_VERSIONS = range(5010, 5020)
_NO_READING = -1_000_000.0
_DAY_ZERO = datetime(1899, 12, 30)
_STORAGE_AT = 140  # in the extended header


@dataclass(frozen=True)
class _Header:
    length: int
    name: bytes
    unit: bytes
    content: int
    """0 for numbers; otherwise texts or objects."""
    day: float
    step: float
    storage: int
    """0 for float64, 1 for float32, 2 for 16 bits between a least and a greatest value."""


def _read(reading: Reading) -> Recording:
    with reading.path.open("rb") as file:
        fields = Fields(file, reading)
        headers = [header for header in _headers(fields, reading) if header.length]
        samples = [_samples(fields, header, reading) for header in headers]
    wording = b"\n".join(header.name + b" " + header.unit for header in headers)
    encoding = reading.options.encoding or find_encoding(wording)
    signals, clocks = [], {}
    for header, values in zip(headers, samples, strict=True):
        name, unit = (t.decode(encoding, "replace").strip() for t in (header.name, header.unit))
        seconds = seconds_in(unit)
        if seconds and names_time(name) and (np.diff(values) >= 0).all():
            # A clock may tell the time since 1970.
            since = values[0] if values[0] * seconds > 1e9 else 0.0
            clocks.setdefault(header.length, (values - since) * seconds)
        else:
            signals.append((header, name, unit, values))
    channels = []
    for header, name, unit, values in signals:
        axis = _axis(header, clocks.get(header.length), reading)
        channels.append(Channel(name=name, unit=unit, values=values, **axis))
    day = headers[0].day if headers else 0
    started = _DAY_ZERO + timedelta(day) if 1 < day < 1e5 else None
    return reading.recording(channels, format="catman BIN", started=started)


def _headers(fields: Fields, reading: Reading) -> list[_Header]:
    """Return the channels' headers, and move to the first one's samples."""
    _, data_offset = fields.numbers("hi")
    for _ in range(1 + 32):  # a comment, and reserved texts
        fields.counted("h")
    count, _ = fields.numbers("hi")
    reading.check_channels(count)
    fields.raw(4 * count + 4)  # the channels' offsets, and a reduction factor
    headers = [_header(fields) for _ in range(count)]
    fields.go_to(data_offset)
    return headers


def _header(fields: Fields) -> _Header:
    _, length = fields.numbers("hi")
    name, unit, _ = (fields.counted("h") for _ in range(3))
    content, _, day = fields.numbers("hhd")
    extended = fields.counted("i").ljust(_STORAGE_AT + 1, b"\0")
    *_, points = fields.numbers("3B")
    fields.raw(8 * points + 2)  # the linearisation, which the samples have had already
    fields.counted("h")  # a formula
    fields.counted("i")  # the sensor's description
    (milliseconds,) = struct.unpack_from("<d", extended, 8)
    return _Header(length, name, unit, content, day, milliseconds / 1000, extended[_STORAGE_AT])


def _samples(fields: Fields, header: _Header, reading: Reading) -> Array:
    if header.content != 0 or header.storage > 2:
        raise reading.refusal(
            "it has a channel of text, or in a form that hoistlab does not know. "
            "Export the measured channels from catman as ASCII."
        )
    if header.storage < 2:
        values = as_samples(fields.array(("<f8", "<f4")[header.storage], header.length))
        return np.where(values == _NO_READING, np.nan, values)
    least, greatest = fields.numbers("dd")
    values = as_samples(least + fields.array("<u2", header.length) * ((greatest - least) / 32767))
    if least == _NO_READING < greatest:
        reading.tell("lost_resolution")
    return np.where(values == _NO_READING, np.nan, values)


def _axis(header: _Header, clock: Array | None, reading: Reading) -> dict:
    if reading.options.rate:
        return {"step": 1 / reading.options.rate}
    if clock is not None:
        # A stored clock has only 16 or 24 bits. It counts where the step cannot explain it.
        off = clock - clock[0] - header.step * np.arange(len(clock))
        if header.step > 0 and abs(off).max() <= header.step / 2 + 1e-4 * np.ptp(clock):
            return {"start": float(clock[0]), "step": header.step}
        if not header.step > 0 or abs(off[-1]) < 0.05 * np.ptp(clock):  # else another group's
            return {"stamps": clock}
    if not header.step > 0:
        raise reading.refusal(notice("no_clock", counted="", column="its channels"))
    return {"step": header.step}


READER = Reader(lambda head: int.from_bytes(head[:2], "little") in _VERSIONS, _read)
