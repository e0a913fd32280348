"""How the lines of a text table are split into cells."""

import csv
import re

from ..wording import notice
from .base import Reading
from .tables.cells import Kind, Row, kind_of
from .tables.facts import meaning
from .tables.names import bare_unit, is_plain_unit, split_heading

NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_WORD = re.compile(r'"([^"]*)"|(\S+(?:(?<=\d)[\xa0\u202f]\d{3}\S*)*)')  # 12 345 may not break
_DECLARED = re.compile(r'"?sep=([\t;|, ])"?', re.IGNORECASE)
_LONE_NUMBER = re.compile(r"\s*([-+]?\d+)(?:,(\d+)(?:[eE][-+]?\d+)?)?\s*")
_KEY_AND_MARKED_NUMBER = re.compile(r'[^,=:"]*[=:]\s*\d+(,\d+)+(\.\d+)?[^,\d]*,*')  # Rate: 1,000 Hz
_ANY_SEPARATOR = re.compile(r"[\t|]|(?<!\d),(?! )|,(?![ \d])")
_COMMA_BY_WORD = re.compile(r'\d"?,"?[^\W\d]|[^\W\d]"?,"?\d')
_UNIT_AHEAD = r"(?:\s*(?:\[[^\]]*\]|\([^)]*\))|\s+/\s*\S+|(?<=,)\s+\S+)"


def split(line: str, separator: str) -> Row:
    if separator == " ":
        return [quoted or word for quoted, word in _WORD.findall(line)]
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]
    return [cell.strip() for cell in cells]


def split_header(line: str, separator: str, values: dict[int, Kind], example: str) -> Row:
    """Split a line above the data, where a name may hold the separator: "Rope force, kN".

    `values` tells which columns hold values, and `example` is a line of the data.
    """
    cells, width = split(line, separator), max(values) + 1
    if len(cells) == width == 1:  # one column of data does not show what splits its header
        keyed = [cell.strip('" ') for cell in _ANY_SEPARATOR.split(line)]
        if len(keyed) > 1 and meaning(keyed[0]):
            return keyed
    if separator == ",":
        if _KEY_AND_MARKED_NUMBER.fullmatch(line):
            return [line.rstrip(", ")]
        joined = re.split(r",(?! )", line)
        fits = len(cells) > width == len(joined) and '"' not in line
        return [cell.strip() for cell in joined] if fits else cells
    if separator != " ":
        return cells
    return _units_by_position(line, example, width) or _split_at_spaces(line, values)


def _units_by_position(line: str, example: str, width: int) -> Row:
    """Return a row of units with blanks in it, if each stands over one cell of an aligned table."""
    units, cells = list(_WORD.finditer(line)), list(_WORD.finditer(example))
    if not 1 < len(units) < width == len(cells) or "  " not in line or "  " not in example:
        return []
    row = [""] * width
    for unit in units:
        below = [
            i for i, c in enumerate(cells) if c.start() < unit.end() and unit.start() < c.end()
        ]
        if len(below) != 1 or row[below[0]] or not is_plain_unit(bare_unit(unit[0])):
            return []
        row[below[0]] = unit[0]
    return row


def _split_at_spaces(line: str, values: dict[int, Kind]) -> Row:
    width = max(values) + 1
    line = re.sub(r"^\s*(#+|%|//)?(\s*(?i:data|columns):)?", "", line).strip()
    if '"' in line:
        return split(line, " ")
    ways = [
        re.findall(rf"\S+{_UNIT_AHEAD}?", line),
        split(line, " "),
        re.split(r"\s{2,}|\t", line),
        re.split(r"(?<=[\])])\s+", line),
    ]
    ends_in_number = re.search(r"\s[-+]?\d[\d.,]*(\s+\S+)?$", line)
    if re.search(r"[=:]\s*[-+]?\d", line) or (ends_in_number and width not in map(len, ways)):
        return [line]  # a key and its value
    for way in ways:
        if len(way) == width:
            return way
    if list(values.values())[:2] == [Kind.STAMP] * 2 and len(ways[0]) == width - 1:
        return [ways[0][0], *ways[0]]  # one name over a date and a time
    return ways[0] if len(ways[0]) > width and split_heading(ways[0][0])[1] == "" else [line]


def unwrapped(lines: list[str], separator: str) -> list[str]:
    """Join the lines of each header row whose quoted cells hold line breaks, as Excel saves them.

    The row takes the place of its last line, under blank ones, so that no line's number changes.
    """
    mark = re.escape(separator)
    wording, not_data = r'(?:[^"\n]|"")*+', rf"(?![-+]?\d[\d.,:]*{mark})"
    cell = rf'(?:"{wording}(?:\n{not_data}{wording}){{0,4}}"|[^"\n{mark}]*+)'
    row = re.compile(rf'^(?![ {mark}"]*+[-+]?\d){cell}(?:{mark}{cell})*+$', re.MULTILINE)

    def joined(found: re.Match[str]) -> str:
        return "\n" * found[0].count("\n") + found[0].replace("\n", " ")

    if not any(line.count('"') % 2 for line in lines):
        return lines
    return row.sub(joined, "\n".join(lines)).split("\n")


def find_separator(lines: list[str], reading: Reading) -> str:
    """Return the separator of a file's first lines. A single column is given a semicolon."""
    if given := reading.options.separator_mark:
        return given
    if declared := _DECLARED.fullmatch(lines[0].strip("\r\n")):
        return declared[1]
    numbered = [line for line in lines if re.search(r"\d", line)]
    led_by_value = [line for line in numbered if re.match(r"[\s\"',;|]*[-+−.\d]", line)]
    sample = (led_by_value if 5 * len(led_by_value) >= len(numbered) else numbered)[-100:]
    separator = _likeliest([line[:2000] for line in sample])
    if separator == "," and _is_one_column(lines, sample, reading):
        separator = None
    said = f"columns split at {NAMES[separator]}" if separator else "one column"
    reading.tell("guessed_separator", found=said)
    return separator or ";"


def _likeliest(sample: list[str]) -> str | None:
    def shares(separator: str) -> list[float]:
        """Return the share of values among the cells of each line that has several cells."""
        rows = [row for line in sample if len(row := split(line, separator)) > 1]
        rows = [row for row in rows if not row[0].endswith(",")]
        if separator == " ":  # the spaces of a stamp, in a row that commas split
            rows = [row for row in rows if not any(map(_COMMA_BY_WORD.search, row))]
        kinds = [[kind_of(cell) for cell in row if cell] for row in rows]
        return [1 - row.count(Kind.TEXT) / len(row) for row in kinds if row]

    # Commas and spaces turn up inside numbers. The others are separators wherever they are.
    for separator in "\t;|":
        if 2 * sum(share > 0 for share in shares(separator)) > len(sample):
            return separator
    commas, spaces = sum(shares(",")), sum(shares(" "))
    alone = sum(kind_of(line.strip()) is Kind.QUANTITY for line in sample)
    if max(commas, spaces) <= max(0.1 * len(sample), alone):
        return None
    return "," if commas >= spaces else " "


def _is_one_column(lines: list[str], sample: list[str], reading: Reading) -> bool:
    """Tell whether lines such as 12,75 hold one number with a decimal comma, or two."""
    numbers = [found for line in sample if (found := _LONE_NUMBER.fullmatch(line))]
    if len(numbers) < 0.9 * len(sample):
        return False
    if any(n[1] == "-0" or re.match(r"0\d", n[2] or "") for n in numbers):
        return True
    first = next(i for i, line in enumerate(lines) if _LONE_NUMBER.fullmatch(line))
    above = next((line for line in reversed(lines[:first]) if line.strip()), "")
    names = split(above, ",")
    if len(names) == 2:
        return ", " in above and is_plain_unit(names[1])
    wholes = [int(number[1][:20]) for number in numbers]
    if wholes == sorted(set(wholes)) and not above:
        return False
    if above and not re.search(r"[=:\d]", above):
        return True
    raise reading.refusal(notice("one_number_or_two", line=numbers[0][0].strip()))


def without_cut_line(block: str, separator: str, reading: Reading) -> str:
    """Return lines that end with a line end, less the last if that was cut short."""
    if block.endswith("\n"):
        return block
    *earlier, last = block.rsplit("\n", 200)[-200:]
    rows = [split(line, separator) for line in earlier]
    rows = [row for row in rows if kind_of(next(filter(None, row), "?")) is not Kind.TEXT] or [
        row for row in rows if Kind.NUMBER in map(kind_of, row)
    ]
    row = split(last, separator)
    if not any(row) or not rows or not _is_cut(row, rows):
        return block + "\n"
    reading.tell("cut_line", line=last[:60])
    return block[: -len(last)]


def _is_cut(row: Row, earlier: list[Row]) -> bool:
    """Tell whether a row has fewer cells, or its last cell fewer digits, than any before it."""

    def digits(cell: str) -> tuple[bool, int]:
        *whole, fraction = re.split("[.,]", cell.lstrip("+-"))
        return bool(whole), len(fraction)

    if len(row) < min(map(len, earlier)):
        return True
    above = [cells[len(row) - 1] for cells in earlier if len(cells) >= len(row)]
    lengths = [digits(cell) for cell in above if kind_of(cell) in (Kind.NUMBER, Kind.STAMP)]
    if not lengths or (len(lengths) < 20 and (len(set(lengths)) > 1 or len(lengths) < 3)):
        return False
    return digits(row[-1]) < min(lengths) and (bool(row[-1]) or all(above))
