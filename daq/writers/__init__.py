"""Exports of a recording. A new format is one module here and a line in `WRITERS`."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from ..files import plain_errors
from ..recording import Recording
from ..registry import Registry

Writer = Callable[[Recording, BinaryIO], None]

# By the suffix of the file's name.
WRITERS: Registry[Writer] = Registry(
    "export format",
    __name__,
    {"csv": "delimited:write", "xlsx": "xlsx:write", "tdms": "tdms:write", "mat": "mat:write"},
)


def check_export(path: Path) -> str:
    """Return the format that a name asks for. Refuse a name that is taken, or asks for none."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in WRITERS:
        endings = ", ".join(f".{each}" for each in WRITERS)
        raise InputError(f"cannot write {path}: the name must end in one of {endings}.")
    if path.exists():
        raise InputError(f"{path} exists, and an export never overwrites. Use another name.")
    return suffix


def export(recording: Recording, path: str | PathLike[str]) -> None:
    """Write a recording as a new .csv, .xlsx, .tdms or .mat file. Nothing is resampled."""
    path = Path(path)
    write = WRITERS[check_export(path)]
    if not any(len(channel.values) for channel in recording.channels):
        raise InputError(f"cannot write {path}: {recording.name} holds no samples.")
    with plain_errors("write", path):
        file = path.open("xb")
        try:
            with file:
                write(recording, file)
        except BaseException:  # half an export would pass for a shorter record
            path.unlink()
            raise
