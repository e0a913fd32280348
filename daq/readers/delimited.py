"""Delimited text in any dialect. The first lines show the layout, and pandas reads the rest."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..files import decode
from ..recording import Recording
from .base import Reader, Reading
from .dialect import find_separator, split, split_header, unwrapped, without_cut_line
from .tables.cells import Kind, kind_of
from .tables.collect import Collector, collectors, to_recording
from .tables.layout import ROWS_TO_LEARN, Layout, find_layout
from .text import TextFile, is_text

_TELLING_BLOCK = 1 << 20  # bytes; a smaller one says little of how many rows the file has


def _read(reading: Reading) -> Recording:
    text = TextFile(reading)
    lines = text.first_lines[: ROWS_TO_LEARN + (reading.options.data_row or 0)]
    separator = find_separator(lines, reading)
    lines = unwrapped(lines, separator)
    rows = [split(line, separator) for line in lines]
    layout = find_layout(rows, reading, lambda n, kinds: split_header(lines[n], separator, kinds))
    if layout is None:
        raise reading.refusal(
            f"its first {len(lines)} lines hold no rows of numbers. If it is a table, say where "
            "they start with --data-row, and what splits them with --separator."
        )
    # The file's last line may be cut inside a number, and proves nothing of its marks.
    data = rows[layout.first_row : -1] or rows[layout.first_row :]
    data += [split(line, separator) for line in text.later_lines]
    gathered = collectors(layout, data, {",": ".", ";": ","}.get(separator, ""), reading)
    body = Body(separator, layout, gathered, reading)
    _keep_buffers_mapped()
    for block in text.blocks(layout.first_row):
        body.add(block)
    body.report()
    return to_recording(gathered, body.blank_rows, reading, "delimited text")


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


class Body:
    """The rows of a text table, on their way into its columns."""

    def __init__(
        self, separator: str, layout: Layout, gathered: list[Collector], reading: Reading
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
        lines = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
        columns = self._parsed(block, lines) or self._parsed_by_line(decode(block, "utf-8"))
        expected_rows = self._size * len(columns[0]) // max(len(block), _TELLING_BLOCK)
        for each in self._gathered:
            each.add(columns[each.heading.index], expected_rows)
        blank = max(lines - len(columns[0]), 0)
        self.blank_rows += blank if abs(2 * blank - lines) > 1 or lines < 8 else 0  # double spaced

    def report(self) -> None:
        if self._misfits:
            self._reading.warnings.append(
                f"{len(self._misfits)} lines, such as {self._misfits[0]!r}, do not have the "
                "table's number of cells, and count as gaps."
            )

    def _parsed(self, block: bytes, lines: int) -> list[Any] | None:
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
        if b'"' in block and len(table) != lines + 1:  # an open quote swallows the lines after it
            return None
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
