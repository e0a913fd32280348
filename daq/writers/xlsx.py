"""Export as an Excel workbook."""

import math
from typing import BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.utils import get_column_letter

from ..errors import InputError
from ..readers.xlsx import MOST_ROWS
from ..recording import Recording
from .table import blocks, table


def write(recording: Recording, file: BinaryIO) -> None:
    headings, columns = table(recording)
    if (rows := max(map(len, columns))) >= MOST_ROWS:
        raise InputError(
            f"{recording.name} has {rows} rows, and a sheet holds {MOST_ROWS - 1}. "
            "Take a part with --window, or convert it to .csv or .tdms."
        )
    book = Workbook(write_only=True)
    sheet = book.create_sheet("simulated data" if recording.simulated else "data")
    sheet.freeze_panes = "A2"
    cells = [WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", text)) for text in headings]
    for number, (cell, text) in enumerate(zip(cells, headings, strict=True), 1):
        cell.data_type, cell.quotePrefix = "s", text.startswith("=")  # text, even after an edit
        sheet.column_dimensions[get_column_letter(number)].width = min(max(len(text) + 2, 12), 40)
    sheet.append(cells)
    for block in blocks(columns):
        for row in block.tolist():
            sheet.append([value if math.isfinite(value) else None for value in row])
    book.save(file)
