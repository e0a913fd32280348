"""Rows of words, numbers and dates as a CSV file or a workbook, in which words stay words."""

import csv
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from ..files import replacing

Cell = str | float | datetime | None
SUFFIXES = (".csv", ".xlsx")
_STARTS_A_FORMULA = ("=", "+", "-", "@")


def write_rows(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Write a table in the format that the name's ending asks for, in place of any earlier file."""
    write = _write_xlsx if path.suffix.lower() == ".xlsx" else _write_csv
    with replacing(path) as draft:
        write(draft, headings, rows)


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


def _write_csv(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    def written(cell: Cell) -> Cell:
        if isinstance(cell, float):
            return f"{cell:.7g}"
        return as_text(cell) if isinstance(cell, str) else cell

    # Excel takes a file for UTF-8 only if it has a BOM.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(written, headings))
        writer.writerows(map(written, row) for row in rows)


def _write_xlsx(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    from .sheet import write_sheet  # with openpyxl, which a CSV file does not need

    write_sheet(path, "results", headings, rows)
