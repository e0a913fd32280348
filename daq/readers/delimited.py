"""Delimited text: a row of names, maybe a row of units, then a time column and channels."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import decode, read_text
from ..recording import Array, Channel, Recording
from ..units import factor
from .base import Reader, ReadOptions

_SEPARATORS = ("\t", ";", ",", " ")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_NAME_AND_UNIT = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\)|\s/\s(.*)|,\s+(.*))")
_TIME_NAME = re.compile(r"t|.*(?<![^\W_])(time|timestamp|czas|zeit|время|seconds)(?![^\W_]).*")
_LINES_TO_LEARN = 200


@dataclass(frozen=True)
class _Layout:
    separator: str
    first_row: int
    width: int
    decimal: str
    headings: list[tuple[str, str]]
    """Each column's name and unit."""


def _read(path: Path, options: ReadOptions) -> Recording:
    text = read_text(path)
    layout = _layout(text.split("\n", _LINES_TO_LEARN)[:_LINES_TO_LEARN], path)
    columns, warnings = _columns(text, layout)
    clock = _time_column(layout.headings)
    if options.rate:
        step, stamps = 1 / options.rate, None
    elif clock is None:
        raise InputError(
            f"{path} has no time column. Name one time, or give the sample rate with --rate."
        )
    else:
        name, unit = layout.headings[clock]
        seconds = factor(options.time_unit or unit or "s", "s")
        if seconds is None:
            raise InputError(f"{name!r} in {path} is in {unit!r}, which is not a unit of time.")
        stamped = np.isfinite(columns[clock])
        columns = [column[stamped] for column in columns]
        step, stamps = None, columns[clock] * seconds
    channels = tuple(
        Channel(name=name, unit=unit, values=columns[i], step=step, stamps=stamps)
        for i, (name, unit) in enumerate(layout.headings)
        if i != clock and np.isfinite(columns[i]).any()
    )
    return Recording(channels=channels, format="delimited text", warnings=tuple(warnings))


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return re.findall(r"\S+(?:\s+[\[(][^\])]*[\])])?", line)
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
    except csv.Error:
        return []


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in filled)
    return numbers > 0 and 2 * numbers >= len(filled)


def _layout(lines: list[str], path: Path) -> _Layout:
    def rows_of_numbers(separator: str) -> int:
        rows = (_cells(line, separator) for line in lines)
        return sum(len(cells) > 1 and _is_data(cells) for cells in rows)

    most = max(map(rows_of_numbers, _SEPARATORS))
    separator = next(each for each in _SEPARATORS if rows_of_numbers(each) >= 0.9 * most)
    rows = [_cells(line, separator) for line in lines]
    data = [i for i, cells in enumerate(rows) if _is_data(cells)]
    if not data:
        raise InputError(f"{path} holds no rows of numbers.")
    width = max(len(rows[i]) for i in data)
    # A line of metadata such as "Rate,1000" has numbers too, but starts with a word.
    first = next((i for i in data if not rows[i][0][:1].isalpha()), data[0])
    comma = any("," in cell and _NUMBER.fullmatch(cell) for row in rows[first:] for cell in row)
    above = [cells for cells in rows[:first] if any(cells)]
    return _Layout(separator, first, width, "," if comma else ".", _headings(above, width))


def _headings(above: list[list[str]], width: int) -> list[tuple[str, str]]:
    names, units = ([*row, *[""] * width][:width] for row in [[], [], *above][-2:])
    units = [unit.strip("[]() ") for unit in units]
    if len(above) < 2 or not any(factor(unit, "s") for unit in units if len(unit) < 4):
        names, units = ([*above[-1], *[""] * width][:width] if above else names), [""] * width
    headings = []
    for i, (name, unit) in enumerate(zip(names, units, strict=True)):
        name = name.lstrip("#% ")
        if not unit and (both := _NAME_AND_UNIT.fullmatch(name)):
            name, unit = both[1], next(part for part in both.groups()[1:] if part is not None)
        headings.append((name or f"column {i + 1}", unit.strip()))
    return headings


def _time_column(headings: list[tuple[str, str]]) -> int | None:
    for i, (name, unit) in enumerate(headings):
        if _TIME_NAME.fullmatch(name.lower()) or (unit and factor(unit, "s")):
            return i
    return None


def _columns(text: str, layout: _Layout) -> tuple[list[Array], list[str]]:
    import pandas as pd

    body = text.split("\n", layout.first_row)[-1]
    try:
        table = pd.read_csv(
            io.StringIO(body),
            sep=r"\s+" if layout.separator == " " else layout.separator,
            decimal=layout.decimal,
            names=range(layout.width),
            low_memory=False,
        )
    except ValueError as error:
        raise InputError(f"the rows of the table do not line up: {error}".strip()) from error
    columns, warnings = [], []
    for (name, _), (_, cells) in zip(layout.headings, table.items(), strict=True):
        numbers = cells
        if cells.dtype.kind not in "iuf":
            numbers = pd.to_numeric(cells.astype(str).str.replace(layout.decimal, "."), "coerce")
        values = np.array(numbers, dtype=np.float64)
        values[np.isinf(values)] = np.nan
        unread = int(cells.notna().to_numpy().sum() - np.isfinite(values).sum())
        if unread and np.isfinite(values).any():
            warnings.append(f"{unread} cells of {name!r} are not numbers, and count as gaps.")
        columns.append(values)
    return columns, warnings


READER = Reader(recognises=lambda head: "\0" not in decode(head), read=_read)
