"""Which rows above a table hold its names and its units."""

import re

from ...wording import notice
from ..base import Reading, seconds_in
from .cells import Kind, Row, cell_at, kind_of
from .facts import meaning
from .names import bare_unit, is_plain_unit, names_time, split_heading, stated_unit


def names_and_units(
    header: list[Row], columns: list[int], reading: Reading
) -> tuple[int | None, int | None]:
    """Return which rows of the header hold the names and the units."""
    given = reading.options.names_row, reading.options.units_row
    if max(row or 0 for row in given) > len(header):
        raise reading.refusal(notice("rows_out_of_order"))
    above = [[cell_at(row, i) for i in columns] for row in header]
    worded = [n for n, cells in enumerate(above) if _could_be_names(cells)]
    unit_rows = [n for n, cells in enumerate(above) if _could_be_units(cells, header[n][:1])]
    plain = [n for n in worded if n not in unit_rows]
    timed = [n for n in plain if any(names_time(split_heading(cell)[0]) for cell in above[n])]
    timed = [n for n in timed if n == plain[-1] or all(above[n])]
    last = max((n for n, row in enumerate(header) if n in worded or _is_said(row)), default=-1)
    over_units = [n for n in worded if n + 1 in unit_rows]
    if last in plain and len(set(above[last])) == len(columns):  # then not in a paragraph above
        over_units = [
            n for n in over_units if all(map(any, header[n:last])) or seconds_in(above[n + 1][0])
        ]
    nearest = [n for n in worded if n == last or len(columns) > 2]
    nearest = nearest or [n for n in plain if all(split_heading(cell)[1] for cell in above[n])]
    keyed = [n for n in worded if meaning(cell_at(header[n], 0)) == "name"]
    # Over a column of values, a lone "Name" may be the file's, so any row of headings beats it.
    headed = timed or last in plain or any(not meaning(header[n + 1][0]) for n in over_units)
    if columns[0] == 0 and headed:
        keyed = [n for n in keyed if len(key_columns(header[n])) > 1]
    names = next((rows[-1] for rows in (keyed, over_units, timed, nearest) if rows), None)
    if names in over_units and timed and timed[-1] > names:
        names = timed[-1]
    if given[0] is not None:
        names = given[0] - 1 if given[0] else None
    if given[1] is not None:
        return names, given[1] - 1 if given[1] else None
    below = [n for n in unit_rows if names is not None and n > names]
    labelled = [n for n in unit_rows if n != names and meaning(cell_at(header[n], 0)) == "unit"]
    over = [n for n in unit_rows if n + 1 == names and seconds_in(bare_unit(above[n][0]))]
    return names, next(iter(labelled + below + over), None)


def _is_said(row: Row) -> bool:
    """Tell whether a row holds more than a rule or a remark."""
    text = "".join(row)
    return bool(re.search(r"\w", text)) and not text.startswith("#")


def key_columns(names: Row) -> list[int]:
    """Return the columns over which settings have their keys, if the names are such a setting.

    TwinCAT writes "Name;rope;Name;speed", with each key over the time of the channels after it.
    """
    if meaning(cell_at(names, 0)) != "name" or cell_at(names, 1) == names[0]:
        return []
    return [i for i, cell in enumerate(names) if cell == names[0]]


def _could_be_names(cells: Row) -> bool:
    texts = [c for c in cells if kind_of(c) is Kind.TEXT and re.search(r"\w", c)]
    texts = [text for text in texts if not re.search(r"\w\s*(=|: )\s*\S|^0x", text[:200])]
    if len(cells) > 1 and all(cell.isdecimal() for cell in cells[1:]):  # time,1,2,3
        timed = cells[0].lower() == "x-axis" or (names_time(cells[0]) and len(cells) > 2)
        return timed and len(set(cells)) == len(cells)
    return 2 * len(texts) > len(cells) or (len(cells) == 2 and not cells[0] and bool(texts))


def _could_be_units(cells: Row, lead: Row) -> bool:
    if lead and meaning(lead[0]):
        return meaning(lead[0]) == "unit" and all(cells[1:2]) and ":" not in "".join(cells[1:])
    units = [bare_unit(cell) for cell in cells if cell]
    if any(unit != "1" and kind_of(unit) is Kind.NUMBER for unit in units):
        return False
    if not units or (names_time(units[0]) and not seconds_in(units[0])):
        return False
    clear = [c for c in cells if c not in ("", "1") and (bare_unit(c) != c or is_plain_unit(c))]
    return 2 * len(clear) >= len(units) or bool(seconds_in(units[0]))


def check_header(
    header: list[Row],
    names_at: int | None,
    units_at: int | None,
    columns: list[int],
    data: list[Row],
    reading: Reading,
) -> None:
    """Refuse names that cannot be matched with the columns, and warn of a row that went unused."""
    last = max((n for n, row in enumerate(header) if any(row)), default=None)
    if last is None or reading.options.names_row is not None:
        return
    above = header[last]
    names = header[names_at] if names_at is not None else []
    names = names or (above if names_time(above[0]) and _could_be_names(above) else [])
    too_few = len(names) <= columns[-1] and (len(names) > 1 or names_at is not None)
    if too_few or (len(key_columns(names)) > 1 and any(names[columns[-1] + 1 :])):
        whole = all(re.fullmatch(r"[-+]?\d*", cell) for row in data for cell in row)
        cause = " Are commas both its separator and its decimal mark?" if whole else ""
        raise reading.refusal(
            notice("names_misfit", names=len(names), columns=columns[-1] + 1, cause=cause)
        )
    in_settings = key_columns(names) and columns[0] == 0 and kind_of(above[0]) is Kind.TEXT
    if last in (names_at, units_at) or meaning(above[0]) or in_settings:
        return
    text = " ".join(filter(None, above))
    numbers = sum(kind_of(cell_at(above, i)) is Kind.NUMBER for i in columns)
    if names and 2 * numbers >= len(columns) and not reading.options.data_row:
        reading.tell("row_in_header", row=last + 1, text=text[:40])
    elif any(names_time(word) for word in text.split()[:1]) and not re.search(r"\d", text):
        reading.tell("unused_row", row=last + 1, text=text[:40])


def name_and_unit(heading: str, below: str, reading: Reading) -> tuple[str, str]:
    heading = re.sub(
        r"^(?:#+|%|//)\s*(?:[Cc]olumns: *)?(?=\w)|^'(?=[-=+@])", "", " ".join(heading.split("\n"))
    )
    name, unit = split_heading(heading)
    below = "" if meaning(below) == "unit" else stated_unit(below)
    if not (unit and below) or unit == below:
        return name, unit or below
    if is_plain_unit(unit) and seconds_in(unit) != (seconds_in(below) or 0):
        reading.tell("two_units", heading=heading, unit=below)
    return heading, below
