"""Dates and clock times in text, as seconds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from ...recording import Array

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DATE = (
    r"(?:\d{4}|\d\d?)(?P<mark>[-./ ](?=[a-z])|[-./])(?:\d\d?|[a-z]{3})(?P=mark)(?:\d{4}|\d\d?)|"
    rf"\d\d? {_MONTH} \d{{4}}|{_MONTH} \d\d?,? \d{{4}}|"
    r"20\d{6}(?=[ T_]\d\d?:)"  # without a time, 20250314 is a number
)
_STAMP = re.compile(
    rf"'?(?:(?P<date>{_DATE})(?:,?[ T_]\s*|$)|0 days )?"
    r"(?:(?P<a>\d{1,4}):(?P<b>[0-5]?\d)(?::(?P<c>[0-5]?\d|60))?(?:[.,](?P<part>\d+)|[:;](?P<ms>\d{1,3}))?"
    r"\s*(?P<half>[ap]m)?\s*(?:z|utc|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?)?",
    re.IGNORECASE,
)
DAY = 86400.0


class Clock(NamedTuple):
    seconds: Array
    """From midnight of `day`, with NaN where a cell holds no stamp."""
    day: date | None
    day_is_sure: bool
    """False for a date such as 01/02/2024."""
    lacks_a_field: bool
    """True for stamps such as 12:30, which were taken for minutes and seconds."""

    def moment(self, seconds: float) -> datetime | None:
        if self.day is None or not self.day_is_sure:
            return None
        return datetime.combine(self.day, datetime.min.time()) + timedelta(seconds=seconds)


def is_stamp(cell: str) -> bool:
    found = _STAMP.fullmatch(cell) if len(cell) < 60 else None
    return bool(found and (found["date"] or found["a"]))


def is_date(cell: str) -> bool:
    """Tell whether a cell holds a date with no time of day."""
    return is_stamp(cell) and ":" not in cell


def parse_stamps(cells: Sequence[str]) -> Clock:
    """Return the times in a column of stamps. A clock with no date may pass midnight."""
    seconds, dates = np.full(len(cells), np.nan), np.full(len(cells), -1)
    written: dict[str, int] = {}
    period, lacks_a_field, first_zone = DAY, False, None
    for i, cell in enumerate(cells):
        found = _STAMP.fullmatch(cell)
        if not found or not (found["a"] or found["date"]):
            continue
        if found["date"]:
            dates[i] = written.setdefault(found["date"], len(written))
        elif not found["c"] and not found["half"]:
            period, lacks_a_field = 3600.0, not found["part"]
        zone = _zone(found)
        first_zone = zone if first_zone is None else first_zone
        seconds[i] = _time_of_day(found) - (zone - first_zone)
    if not written:
        return Clock(_unwrapped(seconds, period), None, False, lacks_a_field)
    readings = _calendars(list(written))
    if not readings:
        return Clock(np.full(len(cells), np.nan), None, False, False)
    # 01/02 and then 02/02 are a day apart or a month apart, and a record is the shorter.
    days = list(min(readings, key=lambda each: max(each) - min(each)))
    offsets = np.array([*((day - days[0]).days * DAY for day in days), np.nan])
    sure = len(readings) == 1 or len(days) > 1
    return Clock(seconds + offsets[dates], days[0], sure, False)


def _time_of_day(found: re.Match[str]) -> float:
    if not found["a"]:
        return 0.0
    a, b = int(found["a"]), int(found["b"])
    part = float(f"0.{found['part']}") if found["part"] else int(found["ms"] or 0) / 1000
    if not (found["c"] or found["half"] or found["date"]):
        return 60 * a + b + part
    if found["half"]:
        a = a % 12 + (12 if found["half"].lower() == "pm" else 0)
    return 3600 * a + 60 * b + int(found["c"] or 0) + part


def _zone(found: re.Match[str]) -> int:
    if not found["zone"]:
        return 0
    seconds = 3600 * abs(int(found["zone"])) + 60 * int(found["zone_minutes"] or 0)
    return -seconds if found["zone"].startswith("-") else seconds


def _unwrapped(seconds: Array, period: float) -> Array:
    known = np.flatnonzero(np.isfinite(seconds))
    wraps = np.diff(seconds[known]) < -0.95 * period
    seconds[known[1:]] += period * np.cumsum(wraps)
    return seconds


def _calendars(dates: list[str]) -> set[tuple[date, ...]]:
    """Return each way to read all of the dates."""
    fields = [
        [each[:4], each[4:6], each[6:]]
        if each.isdecimal()
        else re.split(r",? |[-./]", each.lower())
        for each in dates
    ]
    if fields[0][0].isalpha():
        orders = ["mdy"]
    elif len(fields[0][0]) == 4:
        orders = ["ymd"]
    elif "." in dates[0] or fields[0][1].isalpha():
        orders = ["dmy"]
    else:
        orders = ["dmy", "mdy", "ymd"][: 2 if len(fields[0][2]) == 4 else 3]
    readings: set[tuple[date, ...]] = set()
    for order in orders:
        with suppress(ValueError):
            readings.add(tuple(_date(dict(zip(order, each, strict=True))) for each in fields))
    return readings


def _date(parts: dict[str, str]) -> date:
    year = int(parts["y"]) + (2000 if len(parts["y"]) < 4 else 0)
    month = _MONTHS.index(parts["m"][:3]) + 1 if parts["m"].isalpha() else int(parts["m"])
    if not 1800 < year < 2200:
        raise ValueError(year)
    return date(year, month, int(parts["d"]))
