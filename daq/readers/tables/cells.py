"""What one cell holds: a number in some country's spelling, a clock time, a word or nothing."""

import math
import re
from enum import StrEnum
from typing import NamedTuple

from .names import is_plain_unit
from .stamps import is_stamp

_NOTHING = {"", "-", "--", "---", "—", "–", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"}
_SWITCH = {"true": 1.0, "false": 0.0, "on": 1.0, "off": 0.0, "prawda": 1.0, "fałsz": 0.0}
_SWITCH |= {"истина": 1.0, "ложь": 0.0, "wahr": 1.0, "falsch": 0.0}
# These may be headings too, so they count as 1 and 0 only in a column of words.
_STATES = "yes/no closed/open high/low tak/nie zał/wył ja/nein ein/aus да/нет вкл/выкл вкл/откл"
STATES = {word: 1.0 - n for pair in _STATES.split() for n, word in enumerate(pair.split("/"))}
_PLAIN = str.maketrans("−–\xa0\u202f\u2009’．，－＋０１２３４５６７８９", "--   '.,-+0123456789")
_DECIMAL = re.compile(r"[-+]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ '.,])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_FORTRAN = re.compile(r"([-+]?\d*\.\d+)[dD]([-+]\d+)")
_ACCOUNTANTS = re.compile(r"\(([\d .,]+)\)|([\d .,]+)-")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,].{0,11})")
_LONGEST = 64  # characters of a number


Row = list[str]


class Kind(StrEnum):
    EMPTY = "empty"
    NUMBER = "number"
    QUANTITY = "number with a unit"
    STAMP = "date or clock time"
    TEXT = "text"


class Number(NamedTuple):
    value: float
    decimal: str = ""
    """The decimal mark that the spelling proves, if it proves one."""
    ambiguous: str = ""
    """The mark in a number such as 1,234. `value` takes it for a decimal mark."""


def cell_at(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def parse_number(cell: str) -> Number | None:
    """Return the number in a cell, or None if it holds anything else."""
    if len(cell) > _LONGEST:
        return None
    if not cell.isascii():
        cell = cell.translate(_PLAIN)
    if grouped := _GROUPED.fullmatch(cell):
        group, mark = grouped.groups("")
        if group in ".," and not mark and cell.count(group) == 1:
            return Number(float(cell.replace(",", ".")), ambiguous=group)
        value = float(cell.replace(group, "").replace(",", "."))
        return Number(value, mark or {".": ",", ",": "."}.get(group, ""))
    if plain := _DECIMAL.fullmatch(cell):
        return Number(float(cell.replace(",", ".")), plain[1] or plain[2] or "")
    if fortran := _FORTRAN.fullmatch(cell):
        return Number(float("e".join(fortran.groups())), ".")
    if cell[:2] in ("+ ", "- "):
        return parse_number(cell[0] + cell[1:].lstrip())
    if negative := _ACCOUNTANTS.fullmatch(cell):
        return parse_number("-" + (negative[1] or negative[2]))
    word = cell.casefold()
    if word.lstrip("+-") in ("inf", "infinity", "∞"):
        return Number(math.inf)
    return Number(_SWITCH[word]) if word in _SWITCH else None


def split_quantity(cell: str) -> tuple[str, str]:
    """Return the number and the unit of a cell such as "2,5 kN", or else the cell and ""."""
    both = _WITH_UNIT.fullmatch(cell) if len(cell) <= _LONGEST else None
    if both and parse_number(both[1]) and is_plain_unit(both[2]):
        return both[1], both[2]
    return cell, ""


def is_nothing(cell: str) -> bool:
    """Tell whether a cell is one of the usual ways to write a missing value."""
    return cell.casefold() in _NOTHING


def kind_of(cell: str) -> Kind:
    if len(cell) <= _LONGEST and _DECIMAL.fullmatch(cell):
        return Kind.NUMBER
    if is_nothing(cell):
        return Kind.EMPTY
    if parse_number(cell):
        return Kind.NUMBER
    if is_stamp(cell):
        return Kind.STAMP
    return Kind.QUANTITY if split_quantity(cell)[1] else Kind.TEXT
