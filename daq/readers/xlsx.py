"""Excel workbooks. Their layout is found as that of text is, and formulas are never run."""

import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import chain, islice
from typing import Any

import numpy as np

from ..errors import InputError, suggest
from ..recording import Recording
from ..wording import notice
from .base import Reader, Reading
from .tables.collect import collectors, to_recording
from .tables.layout import LONGEST_FOOTER, ROWS_TO_LEARN, Layout, find_layout, footer_length

MAX_ROWS = 1 << 20  # of a sheet, in Excel
_MAX_PACKING = 100  # times; sheets of measurements pack some 5 to 20 times
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def _read(reading: Reading) -> Recording:
    from openpyxl import load_workbook

    try:
        with reading.path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no samples
            _check_archive(file, reading)
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            return _read_book(book.worksheets, reading)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own
        raise reading.refusal(f"it is a damaged workbook ({error}). Save it again.") from error


def _check_archive(file: Any, reading: Reading) -> None:
    if file.read(4) == _OLD_EXCEL:
        raise reading.refusal("it is an old .xls or has a password. Save it as plain .xlsx or CSV.")
    parts = zipfile.ZipFile(file).infolist()  # zipfile unpacks no more than a part declares
    if not any(part.filename.startswith("xl/") and ".xml" in part.filename for part in parts):
        raise reading.refusal("it is a zip archive, but no .xlsx. Unpack it, or save it as .xlsx.")
    size = sum(part.file_size for part in parts)
    reading.check_unpacked(size)
    if size > max(_MAX_PACKING * reading.path.stat().st_size, 1 << 24):
        raise reading.refusal(
            f"it unpacks to over {_MAX_PACKING} times its size, which no measurement does. "
            "If it is a real record, save it as CSV."
        )


def _read_book(sheets: list[Any], reading: Reading) -> Recording:
    wanted = reading.options.sheet
    if wanted is not None:
        key, titles = str(wanted).casefold(), [sheet.title for sheet in sheets]
        named = [sheet for sheet in sheets if sheet.title.casefold() == key]
        sheets = named or [sheet for n, sheet in enumerate(sheets, 1) if str(n) == key]
        if not sheets:
            raise reading.refusal(f"it has no sheet {wanted!r}. {suggest(key, titles)}")
    tables, refusals = [], []
    for sheet in sheets:
        own = replace(reading, notices=[])
        head = list(islice(_rows(sheet, own), ROWS_TO_LEARN + (own.options.data_row or 0)))
        try:
            if layout := find_layout([[_text(cell) for cell in row] for row in head], own):
                tables.append((sheet, own, head, layout))
        except InputError as refusal:
            refusals.append(refusal)
    if not tables:
        raise refusals[0] if refusals else reading.refusal("no sheet holds rows of numbers.")
    sheet, own, head, layout = max(tables, key=lambda table: len(table[2]) - table[3].first_row)
    if len(sheets) > 1:
        own.notices.insert(0, notice("guessed_sheet", sheet=sheet.title))
    if others := [repr(each.title) for each, *_ in tables if each is not sheet]:
        own.tell("other_sheets", sheet=sheet.title, others=others)
    return _read_sheet(sheet, head, layout, own)


def _read_sheet(sheet: Any, head: list[Any], layout: Layout, reading: Reading) -> Recording:
    texts = [[c.strip() if isinstance(c, str) else "" for c in r] for r in head[layout.first_row :]]
    gathered = collectors(layout, [row for row in texts if any(row)], "", reading)
    rows, width = islice(_rows(sheet, reading), layout.first_row, None), layout.width
    seen = kept = last = 0
    at_once = 1 + 200_000 // width
    while block := list(islice(rows, at_once)):
        filled = [n for n, row in enumerate(block) if any(cell not in (None, "") for cell in row)]
        if len(block) < at_once:
            tail = [[_text(cell) for cell in block[n]] for n in filled[-LONGEST_FOOTER:]]
            filled = filled[: len(filled) - footer_length(tail, layout, reading)]
        cells = [list(islice(chain(map(_value, block[n]), [None] * width), width)) for n in filled]
        table = np.array(cells, dtype=object).reshape(-1, width)
        for each in gathered:
            each.add(table[:, each.heading.index])
        last = seen + filled[-1] + 1 if filled else last
        seen, kept = seen + len(block), kept + len(filled)
    return to_recording(gathered, last - kept, reading, "Excel workbook")


def _rows(sheet: Any, reading: Reading) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number >= MAX_ROWS:
            raise reading.refusal(f"a sheet claims more than Excel's {MAX_ROWS} rows.")
        reading.check_channels(len(row))
        yield row


def _value(cell: Any) -> Any:
    """Return a cell with any date or time in it as text."""
    if isinstance(cell, datetime) and cell.year <= 1900:  # a time of day that passed midnight
        cell = cell - datetime(1899, 12, 31)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return cell.isoformat() if isinstance(cell, date | time) else cell


def _text(cell: Any) -> str:
    return "" if cell is None else str(_value(cell)).strip()


READER = Reader(recognises=lambda head: head.startswith((b"PK\3\4", _OLD_EXCEL)), read=_read)
