"""DATAQ WinDaq files (.wdq, .wdh): a header, interleaved 16-bit samples, then the names."""

import struct
from datetime import UTC, datetime

from ..files import decode
from ..recording import Channel, Recording
from .base import Reader, Reading, as_samples
from .binary import Fields

_TABLE_AT, _ENTRY = 110, 36  # where the channels' entries start, and the bytes of each
_SMALL_HEADER = 1156  # bytes, with room for 29 channels
_HIGH_RESOLUTION, _PACKED = 1 << 1, 1 << 14


def _recognises(head: bytes) -> bool:
    size = int.from_bytes(head[6:8], "little")
    return head[4:6] == bytes([_TABLE_AT, _ENTRY]) and (size - _TABLE_AT) % _ENTRY == 2


def _read(reading: Reading) -> Recording:
    with reading.path.open("rb") as file:
        fields = Fields(file, reading)
        first, _, table, entry, size, data, events, notes, step, opened = fields.numbers(
            "HHBBHIIH10xdi"
        )
        # Older programs keep flags above the count, in a header with room for fewer channels.
        count = first & (0x1F if size <= _SMALL_HEADER else 0xFF)
        if not count or entry < _ENTRY or table + count * entry > size or data % (2 * count):
            raise reading.refusal("its WinDaq header is damaged. Copy it again from the logger.")
        fields.go_to(100)
        (flags,) = fields.numbers("H")
        fields.go_to(table)
        entries = [struct.unpack_from("<8xdd6sxB", fields.raw(entry)) for _ in range(count)]
        if flags & _PACKED and any(divisor > 1 for *_, divisor in entries):
            raise reading.refusal(
                "it is a packed WinDaq file, with a rate for each channel, which hoistlab does "
                "not read. Export it from WinDaq as CSV."
            )
        fields.go_to(size)
        scans = min(data, fields.size - size) // (2 * count)
        words = fields.array("<i2", scans * count).reshape(-1, count)
        names = [b""] * count
        if size + data + events + notes <= fields.size:
            fields.raw(events)
            names = fields.raw(notes).split(b"\0") + names
        else:
            reading.cut(
                f"it has {scans} of its {data // (2 * count)} samples, and none of their names"
            )
    channels = []
    for i, (slope, intercept, unit, _) in enumerate(entries):
        # The two lowest bits of a 14-bit sample are event markers.
        counts = words[:, i] / 4 if flags & _HIGH_RESOLUTION else words[:, i] >> 2
        channel = Channel(
            name=decode(names[i], reading.options.encoding).strip() or f"channel {i + 1}",
            unit=decode(unit.split(b"\0")[0], reading.options.encoding).strip(),
            values=as_samples(counts * slope + intercept),
            step=1 / reading.options.rate if reading.options.rate else step,
        )
        channels.append(channel)
    started = datetime.fromtimestamp(opened, UTC) if opened > 0 else None
    return reading.recording(channels, format="WinDaq", started=started)


READER = Reader(_recognises, _read, suffixes=(".wdq", ".wdh"))
