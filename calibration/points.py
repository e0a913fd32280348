"""Tables of known loads and their readings, as people type them and spreadsheets save them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..daq.errors import InputError
from ..daq.readers.tables.cells import Kind, Row, cell_at, is_nothing, parse_number
from ..daq.readers.tables.layout import Heading
from ..daq.readers.typed_tables import TypedTable, read_tables
from ..daq.recording import Array
from ..daq.units import GRAVITY, factor, parse_quantity
from .curve import Calibration, check_loads, fit_calibration
from .headings import LOAD_UNITS, Series, find_series

SIMULATED = "# simulated"
"""The first line of a table that was read from the mock."""
_SPREADSHEET_ERROR = re.compile(r"#(?:[\w/]+[!?]|\w/\w|NV|#+)")  # such as #DIV/0!
_SUMMARY = re.compile(
    r"(?:totals?|sum|mean|average|suma|razem|średnia|summe|gesamt|mittelwert|итого|сумма|среднее):?",
    re.IGNORECASE,
)
_DECIMAL_COMMAS = "With decimal commas, separate the columns by semicolons."


def si_load(unit: str) -> tuple[float, str]:
    """Return how many of which SI unit make one of a load's unit. A mass counts as its weight."""
    if not unit:
        return 1.0, ""
    if unit in ("g", "G"):
        raise InputError(f"loads in {unit} may be grams or gravities. Give them in kg or m/s².")
    if kilograms := factor(unit, "kg"):
        return kilograms * GRAVITY, "N"
    for si in LOAD_UNITS:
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
    table, series = _find_points(path)
    rows = _rows(table, series, path)
    marks = _decimal_marks(rows, series)
    reading_units = {each.reading.unit for each in series} - {""}
    scales = [si_load(load_unit or each.load.unit) for each in series]
    if len(reading_units) > 1 or len({unit for _, unit in scales}) > 1:
        raise InputError(f"the series in {path} are in different units. Give them all in one.")
    points = [
        _points(rows, each, marks, may_lack=len(series) > 1) * (ratio, 1)
        for each, (ratio, _) in zip(series, scales, strict=True)
    ]
    if series[0].way == "down":
        points.reverse()
    loads, readings = np.concatenate(points).T
    return replace(
        fit_calibration(loads, readings, degree),
        load_unit=scales[0][1],
        reading_unit=next(iter(reading_units), ""),
        simulated=" ".join(table.rows[0]).startswith(SIMULATED),
    )


def _find_points(path: Path) -> tuple[TypedTable, list[Series]]:
    try:
        tables = read_tables(path)
    except InputError as error:
        if not error.notice.options:
            raise
        # The reader's ways out are options that only a record has.
        raise InputError(
            f"the columns of {path} cannot be told apart. Give it one row of headings, and under "
            f"that one table. {_DECIMAL_COMMAS}"
        ) from error
    found, troubles = [], []
    for table in tables:
        columns = [h for h in table.layout.headings if h.kind in (Kind.NUMBER, Kind.QUANTITY)]
        try:
            found.append((table, find_series(columns)))
        except InputError as error:
            troubles.append(str(error))
    if len(found) > 1:
        sheets = " and ".join(repr(table.sheet) for table, _ in found)
        raise InputError(f"{path} has points in the sheets {sheets}. Save each as its own file.")
    if not found:
        trouble = troubles[0] if troubles else "too few points: it holds no rows of numbers."
        raise InputError(f"{path}: {trouble}")
    return found[0]


def _rows(table: TypedTable, series: list[Series], path: Path) -> dict[str, Row]:
    """Return the rows of points by where they are. A slip in one must not pass for a remark."""
    columns = [column for each in series for column in (each.load, each.reading)]

    def is_wording(row: Row) -> bool:
        numbers = (re.match(r"[-+−]?[.,]?\d", cell_at(row, each.index)) for each in columns)
        return not any(numbers) or any(map(_SUMMARY.fullmatch, row))

    below = list(enumerate(table.rows, 1))[max(table.layout.heading_rows, default=-1) + 1 :]
    below = [(number, row) for number, row in below if not _is_blank(row)]
    for end in (0, -1):  # notes may stand above the points, and sums or signatures under them
        while below and is_wording(below[end][1]):
            below.pop(end)
    called = "line" if table.sheet is None else "row"
    rows = {f"{called} {number} of {path}": row for number, row in below}
    width = 1 + max(each.index for each in table.layout.headings if each.name or each.unit)
    for where, row in rows.items():
        if table.sheet is None and any(map(parse_number, row[width:])):
            raise InputError(
                f"{where} has {len(row)} cells under {width} headings. {_DECIMAL_COMMAS}"
            )
    return rows


def _is_blank(row: Row) -> bool:
    first = next(filter(None, row), "#")
    return first.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(first)


def _cell(row: Row, column: Heading) -> str:
    return cell_at(row, column.index).removesuffix(column.unit_in_cells).rstrip()


def _decimal_marks(rows: dict[str, Row], series: list[Series]) -> set[str]:
    """Return the marks that the numbers prove, by which a cell such as 1,500 is read."""
    cells = (_cell(row, c) for row in rows.values() for s in series for c in (s.load, s.reading))
    return {number.decimal for number in map(parse_number, cells) if number} - {""} or {"."}


def _points(rows: dict[str, Row], series: Series, marks: set[str], *, may_lack: bool) -> Array:
    """Return a row of load and reading for each point, in the order taken."""
    cells = {at: (_cell(row, series.load), _cell(row, series.reading)) for at, row in rows.items()}
    points = np.array(
        [
            [_number(cell, where, marks) for cell in pair]
            for where, pair in cells.items()
            if not (may_lack and is_nothing(pair[1]))  # the top load is read only once
        ]
    ).reshape(-1, 2)
    # A column for the way down is listed by rising loads, like the one beside it.
    rises = len(points) and abs(points[-1, 0]) > abs(points[0, 0])
    return points[::-1] if series.way == ("down" if rises else "up") else points


def _number(cell: str, where: str, marks: set[str]) -> float:
    number = parse_number(cell)
    if number is None or not np.isfinite(number.value):
        found = f"has {cell[:20]!r}" if cell else "has an empty cell"
        raise InputError(f"{where} {found}. Each row needs a load and a reading, as plain numbers.")
    if number.ambiguous and {number.ambiguous} != marks:
        whole, fraction = cell.replace(number.ambiguous, ""), f"{cell}0"
        raise InputError(
            f"{where} has {cell!r}, which can be read in two ways. Write {whole} or {fraction}."
        )
    return number.value
