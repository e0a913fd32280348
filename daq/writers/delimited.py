"""Export as CSV: commas, decimal points, and an empty cell for a gap."""

import csv
import io
from typing import BinaryIO

import pandas as pd

from ..recording import Recording
from .rows import as_text
from .table import blocks, table


def write(recording: Recording, file: BinaryIO) -> None:
    headings, columns = table(recording)
    # Excel takes a file for UTF-8 only if it has a BOM, which other programs would rather not see.
    encoding = "utf-8" if "".join(headings).isascii() else "utf-8-sig"
    with io.TextIOWrapper(file, encoding, "replace", newline="") as text:
        csv.writer(text, lineterminator="\n").writerow(map(as_text, headings))
        for block in blocks(columns):
            pd.DataFrame(block).to_csv(text, header=False, index=False, lineterminator="\n")
