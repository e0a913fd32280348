"""Rows as a workbook of one sheet, in which words stay words."""

from collections.abc import Iterable, Sequence
from typing import BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.utils import get_column_letter


def write_sheet(
    file: BinaryIO, title: str, headings: Sequence[str], rows: Iterable[Iterable[object]]
) -> None:
    """Write the rows below their headings, which stay in view like the first column."""
    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    for number, text in enumerate(headings, 1):
        sheet.column_dimensions[get_column_letter(number)].width = min(max(len(text) + 2, 19), 40)

    def as_text(words: str) -> object:
        text = ILLEGAL_CHARACTERS_RE.sub(" ", words.encode(errors="replace").decode())
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.quotePrefix = "s", not text[:1].isalnum()  # text, even after an edit
        return cell

    sheet.append(list(map(as_text, headings)))
    for row in rows:
        sheet.append([as_text(value) if isinstance(value, str) else value for value in row])
    book.save(file)
