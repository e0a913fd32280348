"""Finding the table among rows of cells: where its data start, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from ..base import Reading, seconds_in
from .cells import Kind, kind_of, split_quantity
from .facts import Fact, meaning, rates_in
from .names import bare_unit, is_plain_unit, names_time, split_heading

Row = list[str]
ROWS_TO_LEARN = 1000
_VALUES = (Kind.NUMBER, Kind.QUANTITY, Kind.STAMP)
_KEY_AND_VALUE = re.compile(r"([^=:]*[^\W\d][^=:]*)[=:]\s*(\S.*)|(\D+?)\s+([-+]?\d.*)")


@dataclass(frozen=True)
class Heading:
    """One column of a table."""

    index: int
    kind: Kind
    name: str
    unit: str
    unit_in_cells: str
    facts: list[Fact]


@dataclass(frozen=True)
class Layout:
    first_row: int
    """Counted from 0."""
    width: int
    headings: list[Heading]


def cell_at(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def find_layout(
    rows: list[Row],
    reading: Reading,
    refit: Callable[[int, dict[int, Kind]], Row] | None = None,
) -> Layout | None:
    """Return the layout of a file's first rows, or None if they hold no numbers.

    `refit` may split a row of the header anew, once the columns of values are known.
    """
    options = reading.options
    reading.check_channels(max(map(len, rows), default=0))
    rows, beside = _without_side_notes(rows)
    lowest = options.data_row - 1 if options.data_row else None
    named = max(options.names_row or 0, options.units_row or 0)
    kinds = _column_kinds(rows[named if lowest is None else lowest :])
    values = {i: kind for i, kind in kinds.items() if kind in _VALUES}
    first = _first_data_row(rows, kinds, named) if lowest is None else lowest
    if not values or first is None:
        return None
    header = [refit(i, values) for i in range(first)] if refit and not beside else rows[:first]
    names_at, units_at = _names_and_units(header, list(values), reading)
    names, units = (header[at] if at is not None else [] for at in (names_at, units_at))
    widths = Counter(len(row) for row in rows[first:] if any(row))
    width = max(
        *(n for n, count in widths.items() if 3 * count >= max(widths.values()) + 2), 1, len(names)
    )
    values = {i: kind for i, kind in values.items() if i < width} or values
    width = max(width, max(values) + 1)
    above = header[-1] if header and header[-1] and names_time(header[-1][0]) else []
    _check_names(names or (above if _could_be_names(above) else []), values, rows[first:], reading)
    said = [("names", names_at), ("units", units_at), ("data", first)]
    reading.guesses += [
        f"{'no ' + what + ' row' if at is None else f'{what} from row {at + 1}'} (--{what}-row)"
        for what, at in said
        if getattr(options, f"{what}_row") is None
    ]
    notes = [row for at, row in enumerate(header) if at != names_at]
    shared, headings = _shared_facts(header, notes, list(values)), []
    for i in range(width):
        nearest = [facts for at, facts in beside.items() if at < i] or list(beside.values())[:1]
        facts = [*_own_facts(notes, i, list(values)), *shared, *(nearest[-1] if nearest else [])]
        if i not in beside and i - 1 not in beside:
            cells = [cell_at(row, i) for row in rows[first:]]
            name, unit = _name_and_unit(cell_at(names, i), cell_at(units, i), reading)
            kind = kinds.get(i, Kind.EMPTY)
            own = _unit_in_cells(cells) if kind is Kind.QUANTITY else ""
            headings.append(Heading(i, kind, name, own or unit, own, facts))
    return Layout(first, width, headings)


def _without_side_notes(rows: list[Row]) -> tuple[list[Row], dict[int, list[Fact]]]:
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


def _column_kinds(rows: list[Row]) -> dict[int, Kind]:
    """Return what each column mostly holds, in the rows that are most likely to be data."""
    typed = [[kind_of(cell) for cell in row] for row in rows]
    typed = [row for row in typed if Kind.NUMBER in row or Kind.QUANTITY in row]
    counts: dict[int, Counter[Kind]] = {}
    led_by_value = [row for row in typed if row[0] is not Kind.TEXT]
    typed = led_by_value if 5 * len(led_by_value) >= len(typed) else typed
    for row in typed[len(typed) // 2 :] if len(typed) > 40 else typed:
        for i, kind in enumerate(row):
            if kind is not Kind.EMPTY:
                counts.setdefault(i, Counter())[kind] += 1
    return {
        i: max(count, key=lambda kind: (count[kind], kind is Kind.NUMBER))
        for i, count in sorted(counts.items())
    }


def _first_data_row(rows: list[Row], kinds: dict[int, Kind], lowest: int) -> int | None:
    values = [i for i, kind in kinds.items() if kind in _VALUES]

    def is_data(row: Row) -> bool:
        found = [kind_of(cell) for cell in row]
        lead = next((i for i, kind in enumerate(found) if kind is not Kind.EMPTY), None)
        if lead is None:  # a row of NaNs is data, and holds its place in time
            return any(cell.lower() == "nan" for cell in row)
        # A row of metadata has numbers too, but its key stands where the data have none.
        if found[lead] is not kinds.get(lead, Kind.NUMBER) and not row[lead].startswith("#"):
            return False
        return any(kind_of(cell_at(row, i)) is kinds[i] for i in values)

    def is_names(row: Row) -> bool:
        return all(kind_of(cell_at(row, i)) is Kind.TEXT for i in values)

    filled = [n for n in range(lowest, len(rows)) if any(rows[n])]
    for place, n in enumerate(filled):
        if not is_data(rows[n]):
            continue
        following = [rows[m] for m in filled[place + 1 : place + 4]]
        under_names = place > 0 and is_names(rows[filled[place - 1]]) and len(values) > 1
        lone = len(rows[n]) == 1 < len(values) or (sum(map(bool, rows[n])) == 1 < len(values))
        if under_names or not any(map(is_names, following)):
            if under_names or not lone or all(map(is_data, following)):
                return n
        elif not any(map(is_data, (rows[m] for m in filled[place + 2 :]))):
            return n  # what follows is a footer
    return None


def _names_and_units(
    header: list[Row], columns: list[int], reading: Reading
) -> tuple[int | None, int | None]:
    """Return which rows of the header hold the names and the units."""
    given = reading.options.names_row, reading.options.units_row
    if max(row or 0 for row in given) > len(header):
        raise reading.refusal("--names-row and --units-row must lie above --data-row.")
    above = [[cell_at(row, i) for i in columns] for row in header]
    worded = [n for n, cells in enumerate(above) if _could_be_names(cells)]
    unit_rows = [n for n, cells in enumerate(above) if _could_be_units(cells, header[n][:1])]
    keyed = [n for n in worded if columns[0] > 0 and meaning(header[n][0]) == "name"]
    plain = [n for n in worded if n not in unit_rows]
    timed = [n for n in plain if any(names_time(split_heading(cell)[0]) for cell in above[n])]
    timed = [n for n in timed if n == plain[-1] or all(above[n])]
    over_units = [n for n in worded if n + 1 in unit_rows]
    last = max((n for n, row in enumerate(header) if re.search(r"\w", "".join(row))), default=-1)
    nearest = [n for n in worded if n == last or len(columns) > 2]
    names = next((rows[-1] for rows in (keyed, over_units, timed, nearest) if rows), None)
    if names in over_units and timed and timed[-1] > names:
        names = timed[-1]
    if given[0] is not None:
        names = given[0] - 1 if given[0] else None
    if given[1] is not None:
        return names, given[1] - 1 if given[1] else None
    below = [n for n in unit_rows if names is not None and n > names]
    labelled = [n for n in unit_rows if n != names and meaning(header[n][0]) == "unit"]
    return names, next(iter(labelled + below), None)


def _could_be_names(cells: Row) -> bool:
    texts = [c for c in cells if kind_of(c) is Kind.TEXT and re.search(r"\w", c)]
    texts = [text for text in texts if not re.search(r"\w\s*(=|: )\s*\S", text[:200])]
    if len(cells) > 2 and all(cells) and all(c.isdecimal() for c in cells[1:]):
        return names_time(cells[0]) and len(set(cells)) == len(cells)  # time,1,2,3
    return 2 * len(texts) > len(cells) or (len(cells) == 2 and not cells[0] and bool(texts))


def _could_be_units(cells: Row, lead: Row) -> bool:
    if lead and meaning(lead[0]):
        return meaning(lead[0]) == "unit" and all(cells[1:2])
    units = [bare_unit(cell) for cell in cells if cell]
    if any(unit != "1" and kind_of(unit) is Kind.NUMBER for unit in units):
        return False
    if not units or (names_time(units[0]) and not seconds_in(units[0])):
        return False
    clear = [c for c in cells if c and (bare_unit(c) != c or is_plain_unit(c))]
    return 2 * len(clear) >= len(units) or bool(seconds_in(units[0]))


def _check_names(names: Row, values: dict[int, Kind], data: list[Row], reading: Reading) -> None:
    count = max((i + 1 for i, name in enumerate(names) if name), default=0)
    if not names or count > max(values) or len(names) > max(values):
        return
    if reading.options.names_row is None:
        whole = all(re.fullmatch(r"[-+]?\d*", cell) for row in data for cell in row)
        cause = " Are commas both its separator and its decimal mark?" if whole else ""
        raise reading.refusal(
            f"it has {count} names over {max(values) + 1} columns, so they cannot be matched."
            f"{cause} Give the row of names with --names-row, or 0 to number the columns."
        )


def _name_and_unit(heading: str, below: str, reading: Reading) -> tuple[str, str]:
    heading = re.sub(r"^(?:#+|%|//)\s*(?=\w)|^'(?=[-=+@])", "", " ".join(heading.split("\n")))
    name, unit = split_heading(heading)
    below = "" if meaning(below) == "unit" else bare_unit(below)
    if not (unit and below) or unit == below:
        return name, unit or below
    if is_plain_unit(unit) and seconds_in(unit) != (seconds_in(below) or 0):
        reading.warnings.append(
            f"{heading!r} has the unit {below!r} in the row of units, and that was taken. "
            "If the name is right, give --units-row 0."
        )
    return heading, below


def _unit_in_cells(cells: Row) -> str:
    return Counter(split_quantity(cell)[1] for cell in cells if cell).most_common(1)[0][0]


def _key_and_value(cell: str) -> list[Fact]:
    both = _KEY_AND_VALUE.fullmatch(cell) if len(cell) < 200 else None
    return [(both[1] or both[3], both[2] or both[4])] if both else []


def _fills(row: Row, columns: list[int]) -> bool:
    """Tell whether a row has a cell for each column of values, which is then that column's own."""
    return len(columns) > 1 + (columns[0] == 0) and all(cell_at(row, i) for i in columns)


def _own_facts(notes: list[Row], column: int, columns: list[int]) -> list[Fact]:
    facts = []
    for row in notes:
        if cell := cell_at(row, column):
            if meaning(row[0]) and _is_by_column(row, columns):
                facts += [(row[0], cell)] if column else []
            elif _is_by_column(row, columns):
                facts += _key_and_value(cell)
    return facts


def _is_by_column(row: Row, columns: list[int]) -> bool:
    cells = [cell_at(row, i) for i in columns]
    keys = {key for cell in cells for key, _ in _key_and_value(cell) if "=" in cell}
    if len(cells) > 1 and all("=" in cell for cell in cells) and len(keys) == 1:
        return True
    alike = len({kind_of(cell_at(row, i)) for i in columns if i}) == 1
    return _fills(row, columns) and alike and bool(meaning(row[0]))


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
