"""File readers. A new format is one module here and a line in `READERS`."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..errors import InputError
from ..files import plain_errors
from ..recording import Recording
from ..registry import Registry
from .base import Reader, ReadOptions

# Tried in order. Delimited text has no signature, so it comes last.
READERS: Registry[Reader] = Registry(
    "file format",
    __name__,
    {
        "tdms": "tdms:READER",
        "lvm": "lvm:READER",
        "text": "delimited:READER",
    },
)


def read(
    path: str | PathLike[str], *, rate: float | None = None, time_unit: str | None = None
) -> Recording:
    """Open a file of samples, telling its format by its content.

    `rate` (Hz) gives the clock of a file that has none, and `time_unit` the unit of a time
    column that states none.
    """
    path = Path(path)
    with plain_errors("read", path):
        with path.open("rb") as file:
            head = file.read(4096)
        if not head:
            raise InputError(f"{path} is empty.")
        reader = next((each for each in READERS.values() if each.recognises(head)), None)
        if reader is None:
            raise InputError(f"{path} is in no format that hoistlab reads: {', '.join(READERS)}.")
        recording = reader.read(path, ReadOptions(rate=rate, time_unit=time_unit))
    if not any(len(channel.values) for channel in recording.channels):
        raise InputError(f"{path} holds no samples.")
    return replace(recording, path=path)
