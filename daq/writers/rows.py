"""Rows of words, numbers and dates as a CSV file or a workbook, in which words stay words."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

Cell = str | float | datetime | None
SUFFIXES = (".csv", ".xlsx")
_STARTS_A_FORMULA = ("=", "+", "-", "@")


def encode_rows(suffix: str, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """Return a table's file, in the format that a name's ending asks for."""
    return (_xlsx if suffix.lower() == ".xlsx" else _csv)(headings, rows)


def first_headings(path: Path, count: int) -> tuple[str, ...]:
    """Return the first cells of a table's first row, or nothing if the file is no such table."""
    if path.suffix.lower() not in SUFFIXES:
        return ()
    try:
        with path.open("rb") as file:
            if path.suffix.lower() == ".csv":
                # A spreadsheet may have saved it again with another separator.
                start = file.read(256).decode("utf-8-sig", "replace").lstrip('"')
                return tuple(re.split('[,;\t"]+', start)[:count])
            from openpyxl import load_workbook

            sheet = load_workbook(file, read_only=True).worksheets[0]
            return tuple(map(str, next(sheet.iter_rows(max_col=count, values_only=True))))
    except Exception:  # whatever is wrong with the file, reading it as a record will say so
        return ()


def as_text(words: str) -> str:
    """Return words for a CSV file's cell that no spreadsheet takes for a formula."""
    # Where Excel splits cells at semicolons or tabs, a formula could start after one.
    words = " ".join(words.replace(";", ",").split())
    return f"'{words}" if words.startswith(_STARTS_A_FORMULA) else words


def _csv(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    def written(cell: Cell) -> Cell:
        if isinstance(cell, float):
            return f"{cell:.7g}"
        return as_text(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(written, headings))
    writer.writerows(map(written, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")  # Excel needs the BOM to see UTF-8


def _xlsx(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    from .sheet import write_sheet  # with openpyxl, which a CSV file does not need

    file = io.BytesIO()
    write_sheet(file, "results", headings, rows)
    return file.getvalue()
