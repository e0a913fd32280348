"""A zip archive of one record: a lone table, or phyphox's export, with a table for each sensor."""

import re
import shutil
import tempfile
import zipfile
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath

from ..errors import InputError
from ..recording import Recording
from . import delimited
from .base import Reader, Reading

_TABLES = (".csv", ".tsv", ".txt", ".dat")
_PHYPHOX = "meta/device.csv"
_EVENTS = "meta/time.csv"
# The third cell is Unix time, and a comma in it is the decimal mark only among other separators.
_START = re.compile(r'^"?START"?([,;\t]).{1,30}?\1(\d{10}(?:(?!\1)[.,]\d+)?)\1', re.MULTILINE)


def holds_record(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return bool(_tables(archive))
    except Exception:  # whatever is wrong with it, reading it will say so
        return True


def _tables(archive: zipfile.ZipFile) -> list[str]:
    """Return the names of the record's tables, or none if the archive is anything else."""
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", name)]
    tables = [name for name in names if PurePosixPath(name).suffix.lower() in _TABLES]
    if _PHYPHOX in names:
        return [name for name in tables if not name.startswith("meta/")]
    return tables if len(names) == 1 else []


def _read(reading: Reading) -> Recording:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copies, events = _unpack(reading, Path(folder))
        found, refusals = {}, {}
        for name, copy in copies.items():
            own = Reading(copy, reading.options, unpacked_from=f"{name} in {reading.path}")
            try:
                found[PurePosixPath(name).stem] = delimited.READER.read(own)
                reading.notices += own.notices
            except InputError as refusal:
                refusals[name] = refusal
    if not found:
        raise next(iter(refusals.values()))
    for name, refusal in refusals.items():  # an experiment may export a spectrum beside its data
        reading.tell("table_left_out", name=name, cause=refusal.notice.text)
    uses = Counter(channel.name for table in found.values() for channel in table.channels)
    channels = [
        replace(channel, name=f"{stem}/{channel.name}") if uses[channel.name] > 1 else channel
        for stem, table in found.items()
        for channel in table.channels
    ]
    starts = [float(unix.replace(",", ".")) for _, unix in _START.findall(events)]
    if len(starts) > 1:
        reading.tell("paused", count=len(starts) - 1)
    first = next(iter(found.values()))
    started = datetime.fromtimestamp(starts[0], UTC) if starts else first.started
    return reading.recording(
        channels, format="zipped text", started=started, simulated=first.simulated
    )


def _unpack(reading: Reading, folder: Path) -> tuple[dict[str, Path], str]:
    """Return a copy of each table, and phyphox's list of starts and pauses."""
    try:
        with zipfile.ZipFile(reading.path) as archive:
            reading.check_packing(sum(part.file_size for part in archive.infolist()))
            copies = {name: folder / str(n) for n, name in enumerate(_tables(archive))}
            reading.check_channels(len(copies))
            for name, copy in copies.items():
                with archive.open(name) as packed, copy.open("wb") as file:
                    shutil.copyfileobj(packed, file)
            events = archive.read(_EVENTS) if _EVENTS in archive.namelist() else b""
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile and each of its decompressors raise their own
        raise reading.refusal(f"it cannot be unpacked ({error}). Copy it again.") from error
    if not copies:
        raise reading.refusal(
            "it is a zip archive, but not of one table, nor phyphox's. Unpack it, or if it is a "
            "spreadsheet, save it as .xlsx."
        )
    return copies, events.decode(errors="replace")


READER = Reader(lambda head: head.startswith(b"PK\3\4"), _read)
