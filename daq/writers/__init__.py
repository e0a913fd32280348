"""Exports of a recording. A new format is one module here and a line in `WRITERS`."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from ..files import plain_errors
from ..outputs import Output
from ..recording import Recording
from ..registry import Registry

Writer = Callable[[Recording, BinaryIO], None]

# By the suffix of the file's name.
WRITERS: Registry[Writer] = Registry(
    "export format",
    __name__,
    {"csv": "delimited:write", "xlsx": "xlsx:write", "tdms": "tdms:write", "mat": "mat:write"},
)
EXPORT = Output("export", [f".{each}" for each in WRITERS])


def export(recording: Recording, path: str | PathLike[str]) -> None:
    """Write a recording as a new .csv, .xlsx, .tdms or .mat file. Nothing is resampled."""
    path = Path(path)
    if not any(len(channel.values) for channel in recording.channels):
        raise InputError(f"cannot write {path}: {recording.name} holds no samples.")
    file = EXPORT.create(path)
    with plain_errors("write", path):
        try:
            with file:
                WRITERS[path.suffix.lower().removeprefix(".")](recording, file)
        except BaseException:  # half an export would pass for a shorter record
            path.unlink()
            raise
