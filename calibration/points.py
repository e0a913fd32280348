"""Tables of known loads: a column `load` and a column `reading`, as a spreadsheet saves them."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..daq.errors import InputError
from ..daq.files import read_text
from ..daq.readers.dialect import split
from ..daq.readers.tables.cells import Number, cell_at, parse_number
from ..daq.readers.tables.names import bare_unit, split_heading
from ..daq.recording import Array
from ..daq.units import GRAVITY, factor, parse_quantity
from .curve import Calibration, check_loads, fit_calibration

SIMULATED = "# simulated"
"""The first line of a table that was read from the mock."""
_SI_UNITS = ("N", "m/s", "rad/s", "m", "m/s²", "Pa", "N*m", "rad")
_NAMES = (("load", "reading"), ("x", "y"))
_SPREADSHEET_ERROR = re.compile(r"#(?:[\w/]+[!?]|\w/\w|NV|#+)[\t;|,]")  # such as #DIV/0!


def si_load(unit: str) -> tuple[float, str]:
    """Return how many of which SI unit make one of a load's unit. A mass counts as its weight."""
    if not unit:
        return 1.0, ""
    if unit in ("g", "G"):
        raise InputError(f"loads in {unit} may be grams or gravities. Give them in kg or m/s².")
    if kilograms := factor(unit, "kg"):
        return kilograms * GRAVITY, "N"
    for si in _SI_UNITS:
        if ratio := factor(unit, si):
            return ratio, si
    raise InputError(f"loads cannot be in {unit!r}. Use a unit such as kN, kg, m/s or rpm.")


def parse_loads(text: str, unit: str, degree: int) -> list[float]:
    """Return the loads in a typed list, or refuse them before anyone has lifted a weight."""
    si_load(unit)
    try:
        loads = [parse_quantity(each.rstrip(",;"), "") for each in text.split()]
    except InputError as error:
        raise InputError(f"the loads are numbers with spaces between them: {error}.") from error
    check_loads(np.array(loads), degree)
    return loads


def calibrate_table(path: Path, degree: int, load_unit: str | None = None) -> Calibration:
    """Fit a table's points, with the loads in SI. `load_unit` overrules the table's own."""
    lines = read_text(path).split("\n")
    columns = _find_columns(lines, path)
    rows = {
        f"line {number} of {path}": line
        for number, line in enumerate(lines, 1)
        if number > columns.heading_lines and not _is_blank(line)
    }
    loads, readings = _values({where: columns.pick(line, where) for where, line in rows.items()})
    ratio, unit = si_load(load_unit or columns.units[0])
    found = fit_calibration(loads * ratio, readings, degree)
    simulated = lines[0].startswith(SIMULATED)
    return replace(found, load_unit=unit, reading_unit=columns.units[1], simulated=simulated)


@dataclass(frozen=True)
class _Columns:
    """Where the load and the reading stand in a table, and their units."""

    separator: str
    places: tuple[int, ...]
    units: tuple[str, ...]
    width: int
    heading_lines: int

    def pick(self, line: str, where: str) -> list[str]:
        """Return a row's load and reading, as they are written."""
        cells = split(line, self.separator)
        if any(cells[self.width :]):
            raise InputError(
                f"{where} has {len(cells)} cells under {self.width} headings. "
                "With decimal commas, separate the columns by semicolons."
            )
        return [cell_at(cells, i) for i in self.places]


def _is_blank(line: str) -> bool:
    comment = line.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(line)
    return comment or not line.strip(' \t;,|"\x1a')


def _find_columns(lines: list[str], path: Path) -> _Columns:
    for number, line in enumerate(lines, 1):
        separator = next((each for each in "\t;|," if each in line), " ")
        headings = [split_heading(cell.lstrip("# ")) for cell in _headings(line, separator)]
        names = [name.strip().lower() for name, _ in headings]
        for pair in _NAMES:
            if all(names.count(name) == 1 for name in pair):
                places = tuple(names.index(name) for name in pair)
                units = tuple(headings[i][1] for i in places)
                columns = _Columns(separator, places, units, len(names), number)
                return _with_units_row(columns, lines[number] if lines[number:] else "")
    raise InputError(
        f"{path} has no columns named load and reading. "
        "Start it with a line such as: load [kN],reading [mV/V]"
    )


def _headings(line: str, separator: str) -> list[str]:
    if separator != " ":
        return split(line, separator)
    cells = re.findall(
        r"\S+(?:\s+[\[(][^\])]*[\])])?", line
    )  # a bracketed unit stays with its name
    return cells[1:] if cells and cells[0].endswith((":", "#")) else cells


def _with_units_row(columns: _Columns, line: str) -> _Columns:
    """Take the units from the line under the headings, if it holds no number."""
    if _is_blank(line) or re.search(r"(?<![\w^])\d", line):
        return columns
    cells, stated = split(line, columns.separator), zip(columns.places, columns.units, strict=True)
    units = tuple(bare_unit(cell_at(cells, i)) or unit for i, unit in stated)
    return replace(columns, units=units, heading_lines=columns.heading_lines + 1)


def _values(rows: dict[str, list[str]]) -> Array:
    """Return the loads and the readings. A cell such as 1,500 is read as the others show."""
    numbers = [(where, cell, _number(cell, where)) for where, row in rows.items() for cell in row]
    marks = {number.decimal for *_, number in numbers} - {""} or {"."}
    for where, cell, number in numbers:
        if number.doubtful and {number.doubtful} != marks:
            whole, fraction = cell.replace(number.doubtful, ""), f"{cell}0"
            raise InputError(
                f"{where} has {cell!r}, which can be read in two ways. Write {whole} or {fraction}."
            )
    return np.array([number.value for *_, number in numbers]).reshape(-1, 2).T


def _number(cell: str, where: str) -> Number:
    if (number := parse_number(cell)) is None or not np.isfinite(number.value):
        found = f"has {cell[:20]!r}" if cell else "has an empty cell"
        raise InputError(f"{where} {found}. Each row needs a load and a reading, as plain numbers.")
    return number
