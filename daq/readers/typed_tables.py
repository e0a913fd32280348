"""Short tables that have no clock, such as a calibration's: each cell as it was typed."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ..errors import InputError
from ..files import plain_errors, read_text
from . import xls, xlsx
from .base import Reading, ReadOptions
from .delimited import find_table
from .dialect import split
from .tables.cells import Row
from .tables.layout import ROWS_TO_LEARN, Layout, find_layout
from .workbook import Sheet, as_texts

MAX_ROWS = 100_000


@dataclass(frozen=True)
class TypedTable:
    sheet: str | None
    """Its title, or None in a text file."""
    rows: list[Row]
    """From the top of the file or the sheet."""
    layout: Layout


def read_tables(path: Path) -> list[TypedTable]:
    """Return the table in a text file, or those in a workbook's sheets. It may hold none."""
    reading = Reading(path, ReadOptions())
    with plain_errors("read", path):
        head = reading.head()
        for workbook in (xlsx, xls):
            if workbook.READER.recognises(head):
                with workbook.open_sheets(reading) as sheets:
                    return _in_sheets(sheets, reading)
    lines = read_text(path).rstrip("\x1a\n").split("\n", MAX_ROWS)
    _check_length(len(lines), reading)
    separator, _, rows, layout = find_table(lines[:ROWS_TO_LEARN], reading)
    rows += [split(line, separator) for line in lines[ROWS_TO_LEARN:]]
    return [TypedTable(None, rows, layout)] if layout else []


def _in_sheets(sheets: list[Sheet], reading: Reading) -> list[TypedTable]:
    tables, refusals = [], []
    for sheet in sheets:
        rows = list(map(as_texts, islice(sheet.rows(), MAX_ROWS + 1)))
        try:
            _check_length(len(rows), reading)
            if layout := find_layout(rows[:ROWS_TO_LEARN], reading):
                tables.append(TypedTable(sheet.title, rows, layout))
        except InputError as refusal:
            refusals.append(refusal)
    if refusals and not tables:
        raise refusals[0]
    return tables


def _check_length(rows: int, reading: Reading) -> None:
    if rows > MAX_ROWS:
        raise reading.refusal(f"it has over {MAX_ROWS} rows. Is it the right file?")
