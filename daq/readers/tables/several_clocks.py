"""Tables with several columns of time: parts of one stamp, one time told twice, or a clock each."""

import re
from dataclasses import replace

import numpy as np

from ..base import Reading, seconds_in
from .column import Column
from .names import names_time, unit_in_name, words
from .stamps import DAY

_WINCC_TICKS = 1e6  # in a day. Its column Time_ms counts these, whatever the name says


def with_whole_stamps(columns: list[Column]) -> list[Column]:
    """Join a clock of whole seconds with the columns that hold the rest of its time."""
    clock = next((column for column in columns if column.clock), None)
    if clock is None:
        return columns
    values, resolution, parts = clock.values, 0.0 if (clock.known % 1).any() else 1.0, []
    for column in (each for each in columns if not each.clock):
        seconds = seconds_in(column.unit or unit_in_name(column.name, alone=True)) or 1.0
        adjacent = column.number - clock.number == len(parts) + 1
        if adjacent and seconds < resolution and (column.known * seconds < resolution).all():
            values, resolution = values + column.values * seconds, seconds
            parts.append(column)
        elif names_time(column.name) and (finer := _from_ticks(clock, column)) is not None:
            values = finer
            parts.append(column)
    joined = replace(clock, values=values)
    return [joined if c is clock else c for c in columns if c not in parts]


def _from_ticks(clock: Column, ticks: Column) -> np.ndarray | None:
    """Return a clock's times to the millisecond, if a column tells them in millionths of days."""
    if not len(ticks.known) or ticks.known.min() < _WINCC_TICKS:
        return None
    part = (ticks.values * (DAY / _WINCC_TICKS) - clock.values + DAY / 2) % DAY - DAY / 2
    return np.round(clock.values + part, 3) if not (abs(part) > 1).any() else None


def clock_of_each(signals: list[Column], clocks: list[Column], reading: Reading) -> list[Column]:
    """Return each signal's clock: that of its name, or else the nearest before it in the table."""
    if named := _by_name(signals, clocks):
        return named
    places = [signal.number for signal in signals]
    # Where the table starts with a signal and ends with a clock, each clock follows its signals.
    trailing = places and places[0] < clocks[0].number < places[-1] < clocks[-1].number
    if trailing and all(_is_its_like(clock, clocks[0]) for clock in clocks):
        return [next(clock for clock in clocks if clock.number > place) for place in places]
    kept = _distinct(clocks, places, reading)
    return [next((c for c in reversed(kept) if c.number < place), kept[0]) for place in places]


def _by_name(signals: list[Column], clocks: list[Column]) -> list[Column]:
    """Return the clocks, if each signal has one by its name, as t_rope is that of rope."""

    def marks(column: Column) -> set[str]:
        parts = [*words(column.name), *re.findall(r"\d+", column.name)]
        return {part for part in parts if not names_time(part)}

    marked = [(clock, own) for clock in clocks if (own := marks(clock))]
    found = []
    for name in map(marks, signals if len(marked) > 1 else []):
        fitting = [clock for clock, own in marked if own <= name]
        if len(fitting) != 1:
            return []
        found += fitting
    return found


def _distinct(clocks: list[Column], places: list[int], reading: Reading) -> list[Column]:
    """Return one clock for each group of channels: a table may tell the same time twice."""
    kept = clocks[:1]
    for clock in clocks[1:]:
        last = kept[-1]
        after = bool(places) and places[-1] > clock.number
        own_rows = not np.array_equal(np.isnan(clock.values), np.isnan(last.values))
        heads_a_group = after and any(last.number < place < clock.number for place in places)
        if heads_a_group and (own_rows or _is_its_like(clock, last)):
            kept.append(clock)
            continue
        if len(kept) == 1 and not own_rows and _worth(clock) > _worth(last):
            kept[-1], clock = clock, last
        if _disagree(kept[-1], clock):
            reading.tell("unused_clock", column=clock.label, used=kept[-1].label)
    return kept


def _seconds(clock: Column) -> float | None:
    return 1.0 if clock.clock else seconds_in(clock.unit or unit_in_name(clock.name))


def _worth(clock: Column) -> tuple[bool, bool]:
    return bool(_seconds(clock)), bool((np.diff(clock.known) > 0).all()) and not clock.clock


def _is_its_like(clock: Column, other: Column) -> bool:
    """Tell whether two clocks count alike from one zero, so that what differs is the sampling."""
    scales = (1.0, 1.0) if clock.unit == other.unit else (_seconds(clock), _seconds(other))
    if not (scales[0] and scales[1]) or bool(clock.clock) != bool(other.clock):
        return False
    a, b = clock.known * scales[0], other.known * scales[1]
    if words(clock.name) == words(other.name) or not (len(a) and len(b)):
        return True
    return bool(a[0] <= b[-1] and b[0] <= a[-1]) or not np.isclose(np.ptp(a), np.ptp(b), 0.01)


def _disagree(used: Column, unused: Column) -> bool:
    """Tell whether another clock would give other times, by more than the steps of either."""
    a, b = (c.known * (_seconds(c) or np.nan) for c in (used, unused))
    if min(len(a), len(b)) < 2:
        return False
    if used.unit == unused.unit and _is_its_like(used, unused):
        a, b = used.known, unused.known
        return bool(abs(a[[0, -1]] - b[[0, -1]]).max() > np.ptp(a) / len(a) / 2)
    slack = max(np.diff(a).max(), np.diff(b).max()) + 0.05 * np.ptp(a)
    return bool(abs(np.ptp(a) - np.ptp(b)) > slack)
