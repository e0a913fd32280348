"""Finding the table among rows of cells: where its data start, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from ...wording import notice
from ..base import Reading
from .cells import Kind, Row, cell_at, kind_of, split_quantity
from .facts import Fact, meaning
from .header import check_header, key_columns, name_and_unit, names_and_units
from .names import names_time, split_heading
from .notes import facts_by_column, without_side_notes

ROWS_TO_LEARN = 1000
LONGEST_FOOTER = 30  # rows
_SMALL_TABLE = 30  # rows
_VALUES = (Kind.NUMBER, Kind.QUANTITY, Kind.STAMP)


@dataclass(frozen=True)
class Heading:
    """One column of a table."""

    index: int
    kind: Kind
    name: str
    unit: str
    unit_is_loose: bool
    unit_in_cells: str
    facts: list[Fact]


@dataclass(frozen=True)
class Layout:
    first_row: int
    """Counted from 0."""
    width: int
    headings: list[Heading]
    heading_rows: list[int]
    """Those of the names and the units, which a logger may print again among the data."""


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
    rows, beside = without_side_notes(rows)
    lowest = (options.data_row or 1) - 1 or max(options.names_row or 0, options.units_row or 0)
    kinds = _column_kinds(rows[lowest:])
    values = {i: kind for i, kind in kinds.items() if kind in _VALUES}
    first = options.data_row - 1 if options.data_row else _first_data_row(rows, kinds, lowest)
    if not values or first is None:
        return None
    first = first if options.data_row else _past_prose(rows, first, values)
    first = _past_small_tables(rows, first, kinds, reading)
    if first and not options.data_row and _numbers_the_columns(rows[first:]):
        first += 1
    # A slow channel beside fast ones may have ended before the rows that were looked at.
    early = {i: Kind.NUMBER for i in _columns_at_start(rows[first : first + 3]) if i not in kinds}
    kinds, values = kinds | early, dict(sorted((values | early).items()))
    header = [refit(i, values) for i in range(first)] if refit and not beside else rows[:first]
    names_at, units_at = names_and_units(header, list(values), reading)
    names, units = (header[at] if at is not None else [] for at in (names_at, units_at))
    data = rows[first:]
    width = _width(data, names, max([min(values), *early]) + 1)
    columns = [i for i in values if i < width]
    check_header(header, names_at, units_at, columns, data, reading)
    for what, at in (("names", names_at), ("units", units_at), ("data", first)):
        if getattr(options, f"{what}_row") is None:
            found = f"no {what} row" if at is None else f"{what} from row {at + 1}"
            reading.tell("guessed_row", found=found, what=what)
    facts = facts_by_column(header, names_at, columns, beside, width)
    if columns[:1] == [0] and len(columns) > 1:
        names = _without_keys(names, facts[0])
    headings = [
        _heading(i, kinds.get(i, Kind.EMPTY), names, units, data, facts[i], reading)
        for i in range(width)
        if i not in beside and i - 1 not in beside
    ]
    return Layout(first, width, headings, [at for at in (names_at, units_at) if at is not None])


def _without_keys(names: Row, facts: list[Fact]) -> Row:
    keys = key_columns(names)
    # A lone first column may only count the rows, unless a "SampleTime" stands over it.
    timed = len(keys) > 1 or any(meaning(key) == "step" and names_time(key) for key, _ in facts)
    clock = "time" if timed else ""
    return [clock if i in keys else name for i, name in enumerate(names)]


def _heading(
    i: int, kind: Kind, names: Row, units: Row, data: list[Row], facts: list[Fact], reading: Reading
) -> Heading:
    name, unit = name_and_unit(cell_at(names, i), cell_at(units, i), reading)
    own = _unit_in_cells([cell_at(row, i) for row in data]) if kind is Kind.QUANTITY else ""
    loose = unit == cell_at(units, i)  # brackets would have marked it as a unit
    return Heading(i, kind, name, own or unit, loose, own, facts)


def footer_length(rows: list[Row], layout: Layout, reading: Reading) -> int:
    """Return how many of a table's last rows are no samples, but a "Mean", a "Max" or an "End"."""
    lead = next((each.index for each in layout.headings if each.kind in _VALUES), 0)
    words, length = [], 0
    for count, row in enumerate(reversed(rows), 1):
        word = next(filter(None, row[: lead + 1]), "")
        worded = kind_of(word) is Kind.TEXT and not re.match(r"[-+]?[\d.]|[-+]$", word)
        if any(row) and (not worded or kind_of(cell_at(row, lead)) in _VALUES):
            break
        if word in words:  # a logger's word for an overload repeats
            return 0
        if word:
            words, length = [word, *words], count
    if words:
        reading.tell("footer", words=words[0][:30])
    return length


def _numbers_the_columns(data: list[Row]) -> bool:
    """Tell whether the first row is 1, 2, 3..., as a printed form has under its headings."""
    if len(data) < _SMALL_TABLE:
        return False
    top, *below = ([cell for cell in row if cell] for row in data[:5])
    counts = len(top) > 2 and top == [str(n + 1) for n in range(len(top))]
    return counts and not any(all(map(str.isdecimal, row)) for row in below)


def _width(data: list[Row], names: Row, least: int) -> int:
    """Return how many cells a row has. A few longer rows are spoilt ones."""
    counts = Counter(len(row) for row in data if any(row))
    most = max(counts.values(), default=0)
    return max(least, len(names), *(n for n in counts if 3 * counts[n] >= most + 2))


def _past_prose(rows: list[Row], first: int, values: dict[int, Kind]) -> int:
    """Return where the data start, if a header's line such as "40 observations" passed for them."""

    def kinds(row: Row) -> set[Kind]:
        return {kind_of(cell_at(row, i)) for i in values}

    whole = next((n for n in range(first, len(rows)) if kinds(rows[n]) <= set(_VALUES)), first)
    names = rows[whole - 1] if whole > first else []
    is_names = kinds(names) == {Kind.TEXT} and len(set(names)) == len(names)
    return whole if is_names and Kind.TEXT in kinds(rows[first]) else first


def _past_small_tables(
    rows: list[Row], first: int, kinds: dict[int, Kind], reading: Reading
) -> int:
    """Return where the data start, if a table of settings stands above them."""
    values = [i for i, kind in kinds.items() if kind in _VALUES]
    for n, row in enumerate(rows[first:], first):
        if len(values) < 2 or any(kind_of(cell_at(row, i)) is not Kind.TEXT for i in values):
            continue
        heads = any(unit or names_time(name) for name, unit in map(split_heading, row))
        start = _first_data_row(rows, kinds, n) if heads and row not in rows[:first] else None
        if start is None or len(rows) - start < _SMALL_TABLE // 3:
            continue
        if reading.options.data_row or n - first > min(_SMALL_TABLE, len(rows) - start):
            raise reading.refusal(notice("second_table", row=n + 1, data_row=start + 1))
        reading.tell("numbers_in_header", row=n + 1)
        return _past_small_tables(rows, start, kinds, reading)
    return first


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


def _columns_at_start(rows: list[Row]) -> list[int]:
    """Return the columns that hold a number in each of a table's first three rows."""
    filled = enumerate(zip(*rows, strict=False) if len(rows) == 3 else [])
    return [i for i, cells in filled if set(map(kind_of, cells)) == {Kind.NUMBER}]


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
        lone = sum(map(bool, rows[n])) == 1 < len(values)
        if under_names or not any(map(is_names, following)):
            if under_names or not lone or all(map(is_data, following)):
                return n
        elif not any(map(is_data, (rows[m] for m in filled[place + 2 :]))):
            return n  # what follows is a footer
    return None


def _unit_in_cells(cells: Row) -> str:
    units = Counter(split_quantity(cell)[1] for cell in cells if cell)
    return max(units, key=units.__getitem__, default="")
