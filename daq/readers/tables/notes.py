"""The keys and values that stand above a table or beside it."""

import re
from itertools import pairwise

from .cells import Kind, Row, cell_at, kind_of
from .facts import Fact, meaning, rates_in
from .names import is_plain_unit, split_heading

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
    names = [split_heading(cell)[0] for cell in header[names_at]] if names_at is not None else []
    named, header = _facts_by_name(header, names_at, set(names) - {""})
    notes = [row for at, row in enumerate(header) if at != names_at]
    shared, found = _shared_facts(header, notes, columns), []
    own = [_own_facts(row, width, columns) for row in notes if _is_by_column(row, columns)]
    for i in range(width):
        nearest = [facts for at, facts in beside.items() if at < i] or list(beside.values())[:1]
        its = [*named.get(cell_at(names, i), []), *(fact for row in own for fact in row[i])]
        found.append([*its, *shared, *(nearest[-1] if nearest else [])])
    return found


def _facts_by_name(
    header: list[Row], names_at: int | None, names: set[str]
) -> tuple[dict[str, list[Fact]], list[Row]]:
    """Return the settings that name their channel, and the header with their rows blank.

    They are cells such as "CH1:V" after a key, or a table with a row for each channel.
    """
    facts: dict[str, list[Fact]] = {}
    rest, keys_at = list(header), None
    for at, row in enumerate(header):
        if at == names_at or not any(row):
            continue
        labelled = [cell.partition(":") for cell in row[1:] if cell]
        if keys_at is not None and (name := next((c for c in row[:2] if c in names), None)):
            facts.setdefault(name, []).extend(zip(header[keys_at], row, strict=False))
            rest[at] = rest[keys_at] = []
        elif any(colon and name in names for name, colon, _ in labelled):
            for name, _, value in labelled:
                facts.setdefault(name, []).append((row[0], value))
            rest[at] = []
        elif Kind.NUMBER not in map(kind_of, row) and any(map(meaning, row[1:])):
            keys_at = at
    return facts, rest


def _own_facts(row: Row, width: int, columns: list[int]) -> list[list[Fact]]:
    """Return what a row with a cell for each column says of each."""
    if not (fact := meaning(row[0])):
        return [_key_and_value(cell_at(row, i)) for i in range(width)]
    cells = [cell_at(row, i) for i in range(width)]
    # A key that stands over values stands over the time of the channel after it.
    of_time = fact in ("rate", "step") and columns[0] == 0
    after = [cell_at(row, i + 1) if of_time else "" for i in range(width)]
    cells = [then if cell == row[0] else cell for cell, then in zip(cells, after, strict=True)]
    return [[(row[0], cell)] if cell else [] for cell in cells]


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
    if meaning(cell_at(row, 0)) and row[0] in row[2:]:  # a key for each group of channels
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
