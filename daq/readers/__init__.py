"""File readers. A new format is one module here and a line in `READERS`."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import plain_errors
from ..recording import Recording
from ..registry import Registry
from ..units import respell
from ..wording import notice
from .base import Reader, Reading, ReadOptions

# Tried in order. Delimited text has no signature, so it comes last.
READERS: Registry[Reader] = Registry(
    "file format",
    __name__,
    {
        "tdms": "tdms:READER",
        "xlsx": "xlsx:READER",
        "xls": "xls:READER",
        "zip": "zipped:READER",
        "mat": "mat:READER",
        "mdf": "mdf:READER",
        "dewesoft": "dewesoft:READER",
        "imc": "imc:READER",
        "uff": "uff:READER",
        "windaq": "windaq:READER",
        "catman": "catman:READER",
        "lvm": "lvm:READER",
        "monitor": "monitor:READER",
        "text": "delimited:READER",
    },
)

# What users may take for a logger's file, by its first bytes.
_NOT_READ = {
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!"): "it is an archive. Unpack it first.",
    (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*"): notice("picture"),
    (bytes(512),): "it starts with zeros only, as after a power cut. Look for another copy.",
}


def read(
    path: str | PathLike[str],
    *,
    rate: float | None = None,
    time_unit: str | None = None,
    time_column: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    names_row: int | None = None,
    units_row: int | None = None,
    data_row: int | None = None,
    sheet: str | int | None = None,
    units: Mapping[str, str] | None = None,
    file_format: str | None = None,
) -> Recording:
    """Open a file of samples, working out its format and layout. Each option overrules a guess.

    `rate` (Hz) replaces the file's clock. `time_column` is a name, a number from 1, or "none".
    `decimal` is "." or ",". Rows count from 1, and 0 says that there is no such row. `units`
    maps a channel's name or number to the unit that its values are in.
    """
    options = ReadOptions(
        rate=rate,
        time_unit=time_unit,
        time_column=time_column,
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        names_row=names_row,
        units_row=units_row,
        data_row=data_row,
        sheet=sheet,
        units=units or {},
    )
    reading = Reading(Path(path), options)
    # A damaged number may overflow on its way to becoming a gap or an error.
    with plain_errors("read", reading.path), np.errstate(all="ignore"):
        try:
            recording = _reader_for(reading, file_format).read(reading)
        except MemoryError:
            raise reading.refusal("it does not fit in memory. Export a part of it.") from None
    reading.check_channels(len(recording.channels))
    if not any(np.isfinite(channel.values).any() for channel in recording.channels):
        raise InputError(f"{path} holds no samples.")
    given = {recording.channel(key): unit for key, unit in options.units.items()}
    spelt = ((c, respell(given.get(c, c.unit))) for c in recording.channels)
    channels = (c if unit == c.unit else replace(c, unit=unit) for c, unit in spelt)
    return replace(recording, channels=tuple(channels))


def _reader_for(reading: Reading, file_format: str | None) -> Reader:
    path, head = reading.path, reading.head()
    if file_format:
        return READERS.find(file_format)
    for reader in READERS.values():
        if reader.recognises(head):
            return reader
    for reader in READERS.values():
        if path.suffix.lower() in reader.suffixes:
            return reader
    for starts, advice in _NOT_READ.items():
        if head.startswith(starts):
            raise reading.refusal(advice)
    raise InputError(
        f"{path} is in no format that hoistlab reads ({', '.join(READERS)}), or its start is "
        "damaged. Export it as CSV from the program that wrote it."
    )
