"""Excel workbooks since 2007. Formulas are never run."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ..errors import InputError
from ..recording import Recording
from .base import Reader, Reading
from .workbook import Sheet, read_book

MAX_ROWS = 1 << 20  # of a sheet, in Excel
_PARTS = (b"[Content_Types].xml", b"_rels/", b"docProps/", b"xl/", b"customXml/")
_FIRST_NAME = 30  # bytes into a zip archive


def _recognises(head: bytes) -> bool:
    return head.startswith(b"PK\3\4") and head.startswith(_PARTS, _FIRST_NAME)


def _read(reading: Reading) -> Recording:
    with open_sheets(reading) as sheets:
        return read_book(sheets, reading)


@contextmanager
def open_sheets(reading: Reading) -> Iterator[list[Sheet]]:
    try:
        with reading.path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no samples
            parts = zipfile.ZipFile(file).infolist()  # it unpacks no more than a part declares
            if not any(
                part.filename.startswith("xl/") and ".xml" in part.filename for part in parts
            ):
                raise reading.refusal("it is a document, but no .xlsx. Save its table as .xlsx.")
            reading.check_packing(sum(part.file_size for part in parts))
            from openpyxl import load_workbook

            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            yield [Sheet(each.title, partial(_rows, each, reading)) for each in book.worksheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own
        raise reading.refusal(f"it is a damaged workbook ({error}). Save it again.") from error


def _rows(sheet: Any, reading: Reading) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number >= MAX_ROWS:
            raise reading.refusal(f"a sheet claims more than Excel's {MAX_ROWS} rows.")
        reading.check_channels(len(row))
        yield row


READER = Reader(_recognises, _read)
