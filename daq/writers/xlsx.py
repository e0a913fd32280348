"""Export as an Excel workbook."""

import math
from typing import BinaryIO

from ..errors import InputError
from ..readers.xlsx import MAX_ROWS
from ..recording import Recording
from ..wording import notice
from .sheet import write_sheet
from .table import blocks, table


def write(recording: Recording, file: BinaryIO) -> None:
    headings, columns = table(recording)
    if (rows := max(map(len, columns))) >= MAX_ROWS:
        sheet = f"a sheet, which holds {MAX_ROWS - 1} of its {rows} rows"
        raise InputError(notice("too_long_to_export", name=recording.name, what=sheet))
    samples = (row for block in blocks(columns) for row in block.tolist())
    cells = ([value if math.isfinite(value) else None for value in row] for row in samples)
    write_sheet(file, "simulated data" if recording.simulated else "data", headings, cells)
