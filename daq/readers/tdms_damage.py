"""Opening the valid part of a TDMS file that a crash, a power cut or a short copy has damaged."""

import io
import logging
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from nptdms import TdmsFile

from ..errors import InputError
from ..notices import Notice, counted
from ..wording import notice

_LEAD_IN = 28  # bytes: "TDSm", flags, version, the segment's length and that of its metadata
_BIG_ENDIAN = 1 << 6

# npTDMS prints several lines for each channel of a cut file, where `open_tdms` says it once, and
# every byte of a text that is not UTF-8.
_NOISE = re.compile("Last segment of file|Data size|Cropping data|Error decoding string")
for _module in ("reader", "tdms_segment", "base_segment", "types"):
    logging.getLogger(f"nptdms.{_module}").addFilter(lambda said: not _NOISE.match(said.msg))


@contextmanager
def open_tdms(path: Path) -> Iterator[tuple[TdmsFile, tuple[Notice, ...]]]:
    """Yield the valid part of any TDMS file, and the warnings about what was cut from it.

    A channel's samples are read only when they are asked for, inside the block.
    """
    # Given a path, npTDMS would trust an index file that happens to lie beside it.
    with path.open("rb") as file:
        ours = b"hoistlab_format" in file.read(100)
        length, size = _sound_length(file, whole_segments=ours), file.seek(0, io.SEEK_END)
        if not length:
            raise InputError(f"{path} was cut or damaged before its first sample.")
        file.seek(0)
        valid = file if length == size else io.BufferedReader(_Head(file, length))
        with TdmsFile.open(valid) as tdms:
            warnings = ()
            if length < size and not tdms.properties.get("hoistlab_closed"):
                tail = f"its damaged end, {counted(size - length, 'byte')},"
                warnings = (notice("file_cut", name=path.name, how=f"{tail} is left out"),)
            elif not ours and tdms.file_status.incomplete_final_segment:
                how = "its writer did not get to finish it"
                warnings = (notice("file_cut", name=path.name, how=how),)
            yield tdms, warnings


@dataclass(frozen=True)
class Segment:
    """Where a segment's lead-in says that its parts are. The file may end before they do."""

    start: int
    data: int
    end: int


def segments(file: BinaryIO) -> Iterator[Segment]:
    """Yield the segments up to the first lead-in that is missing or damaged."""
    start, size = 0, file.seek(0, io.SEEK_END)
    while start + _LEAD_IN <= size:
        file.seek(start)
        lead_in = file.read(_LEAD_IN)
        order = ">" if lead_in[4] & _BIG_ENDIAN else "<"
        length, metadata = struct.unpack(f"{order}QQ", lead_in[12:])
        if not lead_in.startswith(b"TDSm") or metadata > length:
            return
        segment = Segment(start, start + _LEAD_IN + metadata, start + _LEAD_IN + length)
        yield segment
        start = segment.end


def _sound_length(file: BinaryIO, *, whole_segments: bool) -> int:
    """Return how many of the file's first bytes can be trusted.

    After a power cut a file may have its full length, with zeros where the last data should be.
    With `whole_segments`, a last segment that is short or ends in a zero is given up, which suits
    files of short segments that end in a text. Without it, as much of that segment is kept as
    can be, since it may be the whole record.
    """
    size, last = file.seek(0, io.SEEK_END), None
    for last in segments(file):  # noqa: B007
        pass
    if last is None:
        return 0
    if last.end == size and not whole_segments:
        return size
    written = _before_zeros(file, last.start, min(last.end, size))
    if written == last.end:
        return written
    return last.start if whole_segments or written <= last.data else written


def _before_zeros(file: BinaryIO, start: int, end: int) -> int:
    """Return where the run of zeros that ends at `end` begins."""
    while end > start:
        first = file.seek(max(end - (1 << 16), start))
        if kept := len(file.read(end - first).rstrip(b"\0")):
            return first + kept
        end = first
    return start


class _Head(io.RawIOBase):
    """The first bytes of an open file, as a file. The file itself is never changed."""

    def __init__(self, file: BinaryIO, length: int) -> None:
        self._file = file
        self._length = length
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._length)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        self._file.seek(self._position)
        data = self._file.read(max(min(len(view), self._length - self._position), 0))
        view[: len(data)] = data
        self._position += len(data)
        return len(data)
