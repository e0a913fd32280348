"""Tables of known loads: a column `load` and a column `reading`, as a spreadsheet saves them."""

import csv
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..daq.errors import InputError
from ..daq.files import read_text
from ..daq.units import GRAVITY, factor, parse_quantity
from .curve import Calibration, fit_calibration

SIMULATED = "# simulated"
"""The first line of a table that was read from the mock."""
_SI_UNITS = ("N", "m/s", "rad/s", "m", "m/s²", "Pa", "N*m", "rad")
_NAMES = (("load", "reading"), ("x", "y"))
_HEADING = re.compile(r"(\w*)\s*(?:[\[(](.*)[\])]|[/,]\s*(.*))?")


def si_load(unit: str) -> tuple[float, str]:
    """Return how many of which SI unit make one of a load's unit. A mass counts as its weight."""
    if not unit:
        return 1.0, ""
    if kilograms := factor(unit, "kg"):
        return kilograms * GRAVITY, "N"
    for si in _SI_UNITS:
        if ratio := factor(unit, si):
            return ratio, si
    raise InputError(f"loads cannot be in {unit!r}. Use a unit such as kN, kg, m/s or rpm.")


def calibrate_table(path: Path, degree: int, load_unit: str | None = None) -> Calibration:
    """Fit a table's points, with the loads in SI. `load_unit` overrules the table's own."""
    lines = read_text(path).split("\n")
    for number, line in enumerate(lines):
        separator = next((each for each in "\t;," if each in line), " ")
        if columns := _columns(_cells(line, separator)):
            first = number + 1
            if units := _units_row(lines[first : first + 1], separator, columns):
                columns, first = replace(columns, units=units), first + 1
            rows = [
                _row(_cells(text, separator), columns, f"line {i} of {path}")
                for i, text in enumerate(lines[first:], first + 1)
                if text.strip(" \t;,\x1a") and not text.lstrip().startswith("#")
            ]
            loads, readings = np.array(rows, dtype=float).reshape(-1, 2).T
            ratio, unit = si_load(load_unit or columns.units[0])
            found = fit_calibration(loads * ratio, readings, degree)
            simulated = lines[0] == SIMULATED
            return replace(
                found, load_unit=unit, reading_unit=columns.units[1], simulated=simulated
            )
    raise InputError(
        f"{path} has no columns named load and reading. "
        "Start it with a line such as: load [kN],reading [mV/V]"
    )


@dataclass(frozen=True)
class _Columns:
    places: tuple[int, ...]
    units: tuple[str, ...]
    width: int


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = re.findall(r"\S+(?:\s+[\[(][^\])]*[\])])?", line)
        return cells[1:] if cells and cells[0].endswith(":") else cells
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
    except csv.Error:
        return []


def _columns(cells: list[str]) -> _Columns | None:
    headings = [_HEADING.fullmatch(cell.lstrip("# ")) for cell in cells]
    names = [heading[1].lower() if heading else "" for heading in headings]
    units = [(heading[2] or heading[3] or "").strip() if heading else "" for heading in headings]
    for pair in _NAMES:
        if all(names.count(name) == 1 for name in pair):
            places = tuple(names.index(name) for name in pair)
            return _Columns(places, tuple(units[i] for i in places), len(cells))
    return None


def _units_row(lines: list[str], separator: str, columns: _Columns) -> tuple[str, ...] | None:
    """Return the units, if the line under the headings holds them and no number."""
    cells = _cells(lines[0], separator) if lines else []
    if len(cells) <= max(columns.places) or re.search(r"#|(?<![\w^])\d", lines[0]):
        return None
    pairs = zip(columns.places, columns.units, strict=True)
    return tuple(cells[i].strip("[]() -") or unit for i, unit in pairs)


def _row(cells: list[str], columns: _Columns, where: str) -> list[float]:
    if len(cells) <= max(columns.places) or any(cells[columns.width :]):
        raise InputError(
            f"{where} has {len(cells)} cells under {columns.width} headings. "
            "With decimal commas, separate the columns by semicolons."
        )
    try:
        return [parse_quantity(cells[i], "", decimal_comma=True) for i in columns.places]
    except InputError as error:
        shown = " and ".join(repr(cells[i][:20]) for i in columns.places)
        raise InputError(f"{where} needs two plain numbers, not {shown}.") from error
