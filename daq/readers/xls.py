"""Excel workbooks from before 2007, through xlrd. Formulas are never run."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..recording import Recording
from .base import Reader, Reading
from .isolated import isolated
from .workbook import Sheet, read_book

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")  # an .xlsx with a password has this inside


def _read(reading: Reading) -> Recording:
    with open_sheets(reading) as sheets:
        return read_book(sheets, reading)


@contextmanager
def open_sheets(reading: Reading) -> Iterator[list[Sheet]]:
    book = isolated(_load, "an .xls workbook", module="xlrd", package="xlrd")(reading)
    yield [Sheet(title, rows.__iter__) for title, rows in book.items()]


def _load(reading: Reading) -> dict[str, list[list[Any]]]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _moment(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code, such as 7 for #DIV/0!
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        whole = cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer()
        return int(cell.value) if whole and abs(cell.value) < 1e15 else cell.value

    content = reading.path.read_bytes()
    if _ENCRYPTED in content:
        raise reading.refusal("it has a password. Save it without one.")
    book = xlrd.open_workbook(file_contents=content, ragged_rows=True)
    return {s.name: [list(map(value, row)) for row in s.get_rows()] for s in book.sheets()}


def _moment(days: float, datemode: Any) -> Any:
    """Return a date, or a time with no date. Such a time may run past midnight."""
    from xlrd import xldate_as_datetime

    moment = xldate_as_datetime(days, datemode)
    return moment if days > 366 else moment - xldate_as_datetime(0, datemode)


READER = Reader(lambda head: head.startswith(b"\xd0\xcf\x11\xe0"), _read)
