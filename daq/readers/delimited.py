"""Delimited text in any dialect. The first lines show the layout, and pandas reads the rest."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ..files import decode
from ..recording import Recording
from ..wording import notice
from .base import Reader, Reading
from .dialect import find_separator, split, split_header, unwrapped, without_cut_line
from .tables.cells import Kind, Row, kind_of
from .tables.collect import Collector, collectors, to_recording
from .tables.layout import LONGEST_FOOTER, ROWS_TO_LEARN, Layout, find_layout, footer_length
from .text import TextFile, is_text

_MARKUP = re.compile(r'\s*(?:\[?\{|<[?/!]?\w|"\w+":)')
_REMARK = re.compile(rb"^(?:#|//) +[^-+\d ].*\n", re.MULTILINE)  # but not #N/A, nor a sample
_WORDED = re.compile(r"[^\W\d]").search
_TELLING_BLOCK = 1 << 20  # bytes; a smaller one says little of how many rows the file has


def _read(reading: Reading) -> Recording:
    text = TextFile(reading)
    lines = text.first_lines[: ROWS_TO_LEARN + (reading.options.data_row or 0)]
    separator, lines, rows, layout = find_table(lines, reading)
    if layout is None:
        raise reading.refusal(notice("no_table"))
    # The file's last line may be cut inside a number, and proves nothing of its marks.
    data = rows[layout.first_row : -1] or rows[layout.first_row :]
    data += [split(line, separator) for line in text.later_lines]
    gathered = collectors(layout, data, {",": ".", ";": ","}.get(separator, ""), reading)
    body = _Body(separator, layout, [lines[at] for at in layout.heading_rows], gathered, reading)
    _keep_buffers_mapped()
    for block, following in pairwise(chain(text.blocks(layout.first_row), [b""])):
        body.add(block if following else _without_footer(block, separator, layout, reading))
    body.report()
    return to_recording(gathered, body.blank_rows, reading, "delimited text")


def find_table(
    lines: list[str], reading: Reading
) -> tuple[str, list[str], list[Row], Layout | None]:
    """Return the separator, the lines with wrapped headings joined, their cells, and the layout."""
    if 2 * sum(map(bool, map(_MARKUP.match, lines))) > len(lines):
        raise reading.refusal("it is JSON, XML or HTML, not a table. Export it as CSV.")
    separator = find_separator(lines, reading)
    lines = unwrapped(lines, separator)
    rows = [split(line, separator) for line in lines]
    example = next((line for line in reversed(lines[:-1]) if line.strip()), "")
    layout = find_layout(
        rows, reading, lambda n, kinds: split_header(lines[n], separator, kinds, example)
    )
    return separator, lines, rows, layout


def _without_footer(block: bytes, separator: str, layout: Layout, reading: Reading) -> bytes:
    _, *last = block.rsplit(b"\n", LONGEST_FOOTER)
    rows = [split(decode(line, "utf-8"), separator) for line in last]
    if length := footer_length(rows, layout, reading):
        return block[: -len(b"\n".join(last[-length:]))]
    return block


def _count_lines(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _keep_buffers_mapped() -> None:
    """Spare pandas the page faults of new buffers for each block.

    glibc hands freed memory back to the system unless it has seen a larger piece freed, of up to
    32 MB (M_MMAP_THRESHOLD in mallopt). This one is never touched, so it costs nothing elsewhere.
    """
    np.empty(30 << 20, np.uint8)


class _Pieces:
    """Bytes for pandas to parse as they are. It would decode those of a file, and encode them."""

    def __init__(self, *pieces: bytes) -> None:
        self._pieces = iter(pieces)

    def __iter__(self) -> Iterator[bytes]:
        return self._pieces

    def read(self, size: int = -1) -> bytes:
        return next(self._pieces, b"")


class _Body:
    """The rows of a text table, on their way into its columns."""

    def __init__(
        self,
        separator: str,
        layout: Layout,
        headings: list[str],
        gathered: list[Collector],
        reading: Reading,
    ) -> None:
        self.blank_rows, self._size = 0, reading.path.stat().st_size
        self._separator, self._width = separator, layout.width
        self._gathered, self._reading = gathered, reading
        numbers = [each for each in gathered if each.heading.kind is Kind.NUMBER]
        marks = [each.decimal for each in numbers]
        self._decimal = "." if separator == "," else max(".,", key=marks.count)
        self._as_text: Any = {
            each.heading.index: object
            for each in gathered
            if each.decimal != self._decimal or each.heading.kind is Kind.STAMP
        }
        self._least = max((each.heading.index + 1 for each in numbers), default=1)
        self._misfits: list[str] = []
        self._headings = [line.encode(errors="replace") for line in headings if _WORDED(line)]

    def add(self, block: bytes) -> None:
        if not block.endswith(b"\n"):
            text = without_cut_line(decode(block, "utf-8"), self._separator, self._reading)
            block = text.encode()
        end, padding = len(block), f'\r\n \t"{self._separator}'.encode()
        while end and block[end - 1] in padding:
            end -= 1
        if not end:
            return
        block = block[: block.index(b"\n", end) + 1]
        columns = self._parsed(block)
        if not columns or any(column.dtype == object for column in columns):
            if len(kept := self._samples_only(block)) < len(block):
                block, columns = kept, self._parsed(kept)
            columns = columns or self._parsed_by_line(decode(block, "utf-8"))
        lines = _count_lines(block)
        expected_rows = self._size * len(columns[0]) // max(len(block), _TELLING_BLOCK)
        for each in self._gathered:
            each.add(columns[each.heading.index], expected_rows)
        blank = max(lines - len(columns[0]), 0)
        self.blank_rows += blank if abs(2 * blank - lines) > 1 or lines < 8 else 0  # double spaced

    def _samples_only(self, block: bytes) -> bytes:
        """Take out remarks and repeated headings, which must not take a sample's place in time."""
        for heading in (each for each in self._headings if each in block):
            block, found = re.subn(rb"(?m)^%b\r?\n" % re.escape(heading), b"", block)
            if found:
                self._reading.tell("repeated_headings")
        return _REMARK.sub(b"", block) if b"# " in block or b"// " in block else block

    def report(self) -> None:
        if self._misfits:
            self._reading.tell("misfit_lines", count=len(self._misfits), line=self._misfits[0])

    def _parsed(self, block: bytes) -> list[Any] | None:
        """Return the columns of a block, or None if any line of it needs a closer look."""
        import pandas as pd

        # Under a first row of full width, pandas refuses a longer one and shifts nothing.
        first = self._separator.join(["nan"] * self._width) + "\n"
        try:
            table = pd.read_csv(  # pyright: ignore[reportCallIssue]
                _Pieces(first.encode(), block),  # pyright: ignore[reportArgumentType]
                sep=r"\s+" if self._separator == " " else self._separator,
                decimal=self._decimal,
                header=None,
                dtype=self._as_text,
                skipinitialspace=b" " in block,  # it slows the parser
                keep_default_na=False,
                na_values=["", "nan", "NaN"],
                low_memory=False,
            )
        except (ValueError, OverflowError):
            return None
        if b'"' in block and len(table) != _count_lines(block) + 1:
            return None  # an open quote swallows the lines after it
        columns = [cells.to_numpy()[1:] for _, cells in table.items()]
        # A short line between spaces, or one of bare separators, looks like a row with gaps.
        telling = columns[self._least - 1 :][:1] if self._separator == " " else columns
        return None if np.all([pd.isna(column) for column in telling], axis=0).any() else columns

    def _parsed_by_line(self, block: str) -> list[Any]:
        rows = []
        for line in block.split("\n"):
            row = split(line, self._separator)
            if not any(row):
                continue
            extra = any(kind_of(cell) is Kind.NUMBER for cell in row[self._width :])
            # Between spaces, nothing shows which of a short line's cells is the missing one.
            if extra or (self._separator == " " and len(row) < self._least):
                self._misfits.append(line[:40])
                row = []
            rows.append(row[: self._width] + [""] * (self._width - len(row)))
        return list(np.array(rows, dtype=object).reshape(-1, self._width).T)


READER = Reader(recognises=is_text, read=_read)
