"""A text file of any size, as samples of its lines and as blocks of them."""

import codecs
from collections.abc import Iterator
from typing import IO, AnyStr

from ..encodings import STRAY_BYTES, find_encoding
from ..files import decode
from .base import Reading

LONGEST_LINE = 1 << 20  # characters
_BLOCK = 1 << 21  # characters
_PEEK = 1 << 14  # bytes


def is_text(head: bytes) -> bool:
    text = decode(head).rstrip("\0")
    controls = sum(character < " " and character not in "\t\n\f\x1a" for character in text)
    return bool(text) and controls <= 1 + len(text) // 50


def _has_long_line(text: AnyStr) -> bool:
    """Tell whether a line is over the limit. The NULs that a power cut leaves are no line."""
    start = 0
    end, nul = ("\n", "\0") if isinstance(text, str) else (b"\n", b"\0")
    while (stop := start + LONGEST_LINE) <= len(text):
        last = text.rfind(end, start, stop)  # pyright: ignore[reportArgumentType]
        if last < 0 and nul * 4 not in text[start:stop]:  # pyright: ignore[reportOperatorIssue]
            return True
        start = last + 1 if last >= 0 else stop
    return False


class TextFile:
    """`first_lines` are those of its first megabyte, and `later_lines` a few from further on."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        with reading.path.open("rb") as file:
            head = file.read(LONGEST_LINE)
            size = file.seek(0, 2)
            peeks = []
            for quarter in (1, 2, 3, 4):
                file.seek(max(size * quarter // 4 - _PEEK, 0) // 4 * 4)
                peeks.append(file.read(_PEEK))
                # A long line that is met here is refused without reading all that comes before.
                more = b"" if b"\n" in peeks[-1] else file.read(LONGEST_LINE)
                if _has_long_line(more.replace(b"\r", b"\n")):
                    raise self._too_long()
        self._encoding = reading.options.encoding or find_encoding(head)
        if not reading.options.encoding and not head.isascii():
            reading.tell("guessed_encoding", encoding=self._encoding)
        # Such a file can be cut into lines without being decoded, which is faster.
        self._plain_ends = b"\n" in head and b"\0" not in head
        self._plain_ends &= head.count(b"\r", 0, -1) == head.count(b"\r\n")
        self.first_lines = decode(head, self._encoding).rstrip("\0\x1a").split("\n")
        if len(head) < size:
            self.first_lines.pop()
            if not self.first_lines:
                raise self._too_long()
        self.later_lines = [
            line
            for peek in (peeks if size > 8 * _PEEK else [])
            for line in decode(peek, self._encoding).split("\n")[1:-1][-50:]
        ]

    def blocks(self, skip: int = 0) -> Iterator[bytes]:
        """Yield runs of whole lines in UTF-8, after `skip` of the first lines.

        Only the last can lack its line end. A NUL is replaced, since parsers take it for a cell's
        end and would shorten the number.
        """
        for block in self._raw_blocks(skip) if self._plain_ends else self._recoded_blocks(skip):
            if block := block.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a"):
                yield block.replace(b"\0", b"?") if b"\0" in block else block

    def _raw_blocks(self, skip: int) -> Iterator[bytes]:
        with self._reading.path.open("rb") as file:
            for block in self._whole_lines(file, skip):
                yield block if block.isascii() else decode(block, self._encoding).encode()

    def _recoded_blocks(self, skip: int) -> Iterator[bytes]:
        with self._reading.path.open(encoding=self._encoding, errors=STRAY_BYTES) as file:
            for block in self._whole_lines(file, skip):
                yield block.encode(errors="replace")

    def _whole_lines(self, file: IO[AnyStr], skip: int) -> Iterator[AnyStr]:
        for _ in range(skip):
            file.readline(LONGEST_LINE)
        while block := file.read(_BLOCK):
            block += file.readline(LONGEST_LINE)
            if _has_long_line(block):
                raise self._too_long()
            yield block

    def _too_long(self) -> Exception:
        return self._reading.refusal(
            f"it has a line of over {LONGEST_LINE >> 20} MB, so it is no table with a row for each "
            "sample. Export it with the channels in columns."
        )
