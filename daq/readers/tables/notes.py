"""The keys and values that stand above a table or beside it."""

import re
from itertools import pairwise

from .cells import Kind, Row, cell_at, kind_of
from .facts import Fact, meaning, rates_in
from .names import is_plain_unit

_KEY_AND_VALUE = re.compile(r"([^=:]*[^\W\d][^=:]*)[=:]\s*(\S.*)|(\D+?)\s+([-+]?\d.*)")


def without_side_notes(rows: list[Row]) -> tuple[list[Row], dict[int, list[Fact]]]:
    """Take out pairs of columns that hold keys and values beside the data, as scopes write them."""
    beside = {}
    for i in range(max(map(len, rows), default=0) - 1):
        if sum(kind_of(cell_at(row, i)) is Kind.TEXT for row in rows[:9]) < 2:
            continue
        filled = [(n, row) for n, row in enumerate(rows) if any(row[i : i + 2])]
        pairs = [(cell_at(row, i), cell_at(row, i + 1)) for _, row in filled]
        keys = {key for key, _ in pairs if kind_of(key) is Kind.TEXT}
        if i - 1 in beside or not 2 <= len(pairs) == len(keys) or filled[0][0] > 1:
            continue
        others = sum(Kind.NUMBER in map(kind_of, row[:i] + row[i + 2 :]) for _, row in filled)
        set_apart = i == 0 or not any(cell_at(row, i - 1) for row in rows)
        if set_apart and 2 * others >= len(pairs) and filled[-1][0] < len(rows) - 1:
            beside[i] = pairs
    if not beside:
        return rows, {}
    blanked = {i + j for i in beside for j in (0, 1)}
    return [["" if i in blanked else cell for i, cell in enumerate(row)] for row in rows], beside


def facts_by_column(
    header: list[Row],
    names_at: int | None,
    columns: list[int],
    beside: dict[int, list[Fact]],
    width: int,
) -> list[list[Fact]]:
    """Return what the notes say of each of `width` columns, of which `columns` hold values."""
    notes = [row for at, row in enumerate(header) if at != names_at]
    shared, found = _shared_facts(header, notes, columns), []
    own = [row for row in notes if _is_by_column(row, columns)]
    for i in range(width):
        nearest = [facts for at, facts in beside.items() if at < i] or list(beside.values())[:1]
        found.append([*_own_facts(own, i), *shared, *(nearest[-1] if nearest else [])])
    return found


def _own_facts(rows: list[Row], column: int) -> list[Fact]:
    facts = []
    for row in rows:
        if not meaning(row[0]):
            facts += _key_and_value(cell_at(row, column))
        elif column and (cell := cell_at(row, column)):
            facts.append((row[0], cell))
    return facts


def _key_and_value(cell: str) -> list[Fact]:
    both = _KEY_AND_VALUE.fullmatch(cell) if len(cell) < 200 else None
    return [(both[1] or both[3], both[2] or both[4])] if both else []


def _fills(row: Row, columns: list[int]) -> bool:
    """Tell whether a row has a cell for each column of values, which is then that column's own."""
    return len(columns) > 1 + (columns[0] == 0) and all(cell_at(row, i) for i in columns)


def _is_by_column(row: Row, columns: list[int]) -> bool:
    cells = [cell_at(row, i) for i in columns]
    keys = {key for cell in cells for key, _ in _key_and_value(cell) if "=" in cell}
    if len(cells) > 1 and all("=" in cell for cell in cells) and len(keys) == 1:
        return True
    if meaning(cell_at(row, 0)) == "unit" and sum(map(bool, row[1:])) > 1:
        return bool(cells[0]) and not any(map(meaning, row[1:]))  # an empty cell has no unit
    alike = len({kind_of(cell_at(row, i)) for i in columns if i}) == 1
    return _fills(row, columns) and alike and bool(meaning(cell_at(row, 0)))


def _shared_facts(header: list[Row], notes: list[Row], columns: list[int]) -> list[Fact]:
    """Return the keys and values that speak of the whole table."""
    facts: list[Fact] = []
    for row in notes:
        cells = [cell for cell in row if cell]
        if not cells or _is_by_column(row, columns):
            continue
        found = []
        for at, cell in enumerate(cells):
            value, unit = cell_at(cells, at + 1), cell_at(cells, at + 2)
            has_unit = kind_of(value) is Kind.NUMBER and (is_plain_unit(unit) or "/" in unit)
            if inside := [f for part in re.split(r";|, ", cell) for f in _key_and_value(part)]:
                found += inside
            elif value and meaning(cell):
                found.append((cell, f"{value} {unit}" if has_unit else value))
        facts += found
        if not any(meaning(key) or re.search("filt|фильтр", key, re.I) for key, _ in found):
            facts += rates_in(cells[0]) if len(cells) == 1 else []
    for keys, values in pairwise(header):  # keys in one row, with their values below them
        pairs = zip(keys, values, strict=False)
        if Kind.NUMBER not in map(kind_of, keys):
            facts += [(k, v) for k, v in pairs if kind_of(v) is Kind.NUMBER and meaning(k)]
    return facts
