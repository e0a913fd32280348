"""Export as an Excel workbook."""

import math
from typing import BinaryIO

from ..errors import InputError
from ..readers.xlsx import MOST_ROWS
from ..recording import Recording
from .sheet import write_sheet
from .table import blocks, table


def write(recording: Recording, file: BinaryIO) -> None:
    headings, columns = table(recording)
    if (rows := max(map(len, columns))) >= MOST_ROWS:
        raise InputError(
            f"{recording.name} has {rows} rows, and a sheet holds {MOST_ROWS - 1}. "
            "Take a part with --window, or convert it to .csv or .tdms."
        )
    samples = (row for block in blocks(columns) for row in block.tolist())
    cells = ([value if math.isfinite(value) else None for value in row] for row in samples)
    write_sheet(file, "simulated data" if recording.simulated else "data", headings, cells)
