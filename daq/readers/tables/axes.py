"""A time axis in seconds, from a column of stamps, sample numbers or a header's rate."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from ...recording import Array, Channel
from ...wording import notice
from ..base import Reading, seconds_in
from .column import Column
from .facts import Stated, is_near
from .names import unit_in_name

_USUAL_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_UNIX_TIMES = (1e9, 2.2e9)  # s: the years 2001 to 2039
_LABVIEW_EPOCH = 2_082_844_800  # s from 1904, where its clock starts, to 1970
_SPREADSHEET_DAYS = (36_000, 55_000)  # the years 1998 to 2050
# A brake test is sampled faster than this, and is over sooner.
_SLOW_STEP, _LONG_SPAN = 0.5, 600.0  # s


@dataclass(frozen=True, eq=False)
class Axis:
    start: float = 0.0
    step: float | None = None
    stamps: Array | None = None
    rows: Any = None
    """A mask of the rows that have a stamp, unless all do."""
    started: datetime | None = None
    """The date and time of its zero, if they are known."""
    undated: float | None = None
    """Or else what its clock showed then, in seconds, if that is a clock of days or of the day."""


def stated_axis(stated: Stated, reading: Reading) -> Axis | None:
    """Return the even axis that --rate or else a header gives."""
    if reading.options.rate:
        return Axis(step=1 / reading.options.rate)
    if not stated.step:
        return None
    if stated.conflict:
        raise reading.refusal(notice("two_rates", first=stated.source, second=stated.conflict))
    if stated.source:
        reading.tell("guessed_rate", rate=1 / stated.step, source=stated.source)
        if not stated.sure:
            reading.tell("unsure_rate", rate=1 / stated.step, source=stated.source)
    return Axis(stated.start, stated.step, started=stated.started)


def counted_axis(counter: Column, axis: Axis) -> Axis:
    """Return the axis of numbered samples. A number that is skipped leaves a hole in time."""
    numbers, step = counter.known, axis.step or 0.0
    numbers = numbers - 1 if numbers[0] == 1 else numbers
    rows = None if len(numbers) == len(counter.values) else np.isfinite(counter.values)
    if numbers[-1] - numbers[0] == len(numbers) - 1:
        return Axis(axis.start + float(numbers[0]) * step, step, rows=rows)
    return Axis(stamps=axis.start + numbers * step, rows=rows)


def stamped_axis(column: Column, reading: Reading) -> Axis:
    """Return the axis in a time column. Clock times count from their first."""
    known, started, undated = column.known.astype(np.float64, copy=False), None, None
    if column.clock:
        seconds, undated = 1.0, float(known[0])
        stamps, started = np.round(known - undated, 9), column.clock.moment(undated)
        if column.clock.lacks_a_field:
            reading.tell("short_stamps", column=column.label)
    else:
        seconds = _seconds_per_unit(column, reading)
        for unix in (known[0] * seconds, known[0] * seconds - _LABVIEW_EPOCH):
            if _UNIX_TIMES[0] < unix < _UNIX_TIMES[1]:
                started = datetime.fromtimestamp(unix, UTC)
        if started or seconds > 3600:
            known, undated = known - known[0], float(known[0]) * seconds
        stamps = known if seconds == 1 else known / (1 / seconds)
    rows = None if len(known) == len(column.values) else np.isfinite(column.values)
    if (back := np.flatnonzero(stamps[1:] < stamps[:-1])).size:
        after, sample = float(stamps[back[0]]), int(back[0]) + 2
        raise reading.refusal(
            notice("time_runs_backwards", after=after, sample=sample, column=column.label)
        )
    if np.count_nonzero(stamps[1:] == stamps[:-1]) * 4 > len(stamps):
        if step := _step_behind(stamps, column.stated):
            reading.tell("rounded_stamps", source=column.stated.source)
            return Axis(float(stamps[0]), step, None, rows, started, undated)
        reading.tell("repeated_stamps", column=column.label)
    _check_rate(column, stamps, seconds, reading)
    return Axis(stamps=stamps, rows=rows, started=started, undated=undated)


def _check_rate(column: Column, stamps: Array, seconds_per_unit: float, reading: Reading) -> None:
    """Warn if the header's rate is neither the stamps' mean rate nor, between gaps, their usual."""
    stated, span = column.stated, float(stamps[-1] - stamps[0])
    if not stated.step or not span:
        return
    mean, usual = span / (len(stamps) - 1), float(np.median(np.diff(stamps[:10_000])))
    if all(stated.contradicts(step, seconds_per_unit) for step in (mean, usual)):
        source = stated.source or f"a step of {stated.step:g} s"
        reading.tell("contradicted_rate", column=column.label, rate=1 / mean, source=source)


def on_one_clock(axes: set[Axis]) -> dict[Axis, Axis]:
    """Return each axis as it is when those with like clocks all count from their earliest."""
    dated = {axis: axis.started.replace(tzinfo=None) for axis in axes if axis.started}
    undated = {axis: axis.undated for axis in axes - set(dated) if axis.undated is not None}
    first, least = min(dated.values(), default=datetime.min), min(undated.values(), default=0.0)
    delays = {axis: (moment - first).total_seconds() for axis, moment in dated.items()}
    delays |= {axis: round(seconds - least, 6) for axis, seconds in undated.items()}
    return {axis: _delayed(axis, delays.get(axis, 0.0)) for axis in axes}


def _delayed(axis: Axis, delay: float) -> Axis:
    if not delay:
        return axis
    started = axis.started and axis.started - timedelta(seconds=delay)
    if axis.stamps is None:
        return replace(axis, start=axis.start + delay, started=started)
    return replace(axis, stamps=np.round(axis.stamps + delay, 9), started=started)


def _step_behind(stamps: Array, stated: Stated) -> float | None:
    """Return the header's step, if the stamps are no more than a rounding of it."""
    if not stated.step:
        return None
    off = stamps - stamps[0] - stated.step * np.arange(len(stamps))
    steps = np.diff(stamps)
    resolution = np.median(steps[steps > 0]) if steps.any() else math.inf
    return stated.step if np.ptp(off) <= 1.01 * resolution else None


def _seconds_per_unit(column: Column, reading: Reading) -> float:
    said = reading.options.time_unit or column.unit or column.stated.time_unit
    if seconds := seconds_in(said or unit_in_name(column.name)):
        return seconds
    if said and said.lower() not in ("relative", "absolute"):
        raise reading.refusal(notice("not_a_time_unit", column=column.label, unit=said))
    if column.stated.screen_unit:
        reading.tell("screen_unit", column=column.label, unit=column.stated.screen_unit)
    known = column.known
    span = float(known.max() - known.min())
    step = span / max(len(known) - 1, 1)
    for unit, seconds in _USUAL_UNITS.items():
        fits_header = column.stated.step and is_near(step * seconds, column.stated.step)
        # A microcontroller's count of microseconds passes through the same numbers as Unix time.
        unix = _UNIX_TIMES[0] < known[0] * seconds < _UNIX_TIMES[1] and step * seconds < 20
        if fits_header or unix:
            why = "as the header's rate shows" if fits_header else "since 1970"
            reading.tell("guessed_time_unit", unit=unit, why=why)
            return seconds
    if on_screen := seconds_in(column.stated.screen_unit):
        reading.tell("guessed_time_unit", unit=column.stated.screen_unit, why="as the header says")
        return on_screen
    dated = _SPREADSHEET_DAYS[0] < known[0] < _SPREADSHEET_DAYS[1]
    time_of_day = 10 * span < known[0] < 1 and span < 0.01
    if (dated or time_of_day) and 0 < step < 2e-5:
        reading.tell("taken_for_days", column=column.label)
        return 86400.0
    about = {"column": column.label, "first": float(known[0]), "last": float(known[-1])}
    if step >= _SLOW_STEP and span > _LONG_SPAN:
        raise reading.refusal(notice("no_time_unit", **about))
    if step >= _SLOW_STEP or span > _LONG_SPAN:
        reading.tell("taken_for_seconds", **about)
    reading.tell("guessed_time_unit", unit="s", why="as none is stated")
    return 1.0


def on_axis(column: Column, axis: Axis, reading: Reading) -> Channel:
    """Return a column as a channel."""
    values, stamps = column.values, axis.stamps
    if axis.rows is not None:
        if lost := int(np.isfinite(values[~axis.rows]).sum()):
            reading.tell("untimed_rows", count=lost)
        values = values[axis.rows]
    if stamps is None:
        if len(values) and np.isnan(values[-1]) and (there := np.isfinite(values)).any():
            values = values[: len(values) - there[::-1].argmax()]  # shorter than its neighbours
    elif (own := _own_rows(stamps, values)) is not None:
        reading.tell("own_rate", column=column.label)
        values, stamps = values[own], stamps[own]
    return Channel(
        name=column.name,
        unit=column.unit,
        values=values,
        start=axis.start,
        step=axis.step,
        stamps=stamps,
    )


def _own_rows(stamps: Array, values: Array) -> Any:
    """Return the rows of a channel that is sampled at other times than its table, or else None.

    An empty cell is a gap only where the channel's own pace would have put a sample.
    """
    there = np.isfinite(values)
    if not 8 <= np.count_nonzero(there) <= len(values) - max(8, len(values) // 50):
        return None
    times = stamps[there]
    steps = np.diff(times)
    step = np.median(steps)
    if step <= 0 or np.mean(abs(steps / step - 1) < 0.35) < 0.8:
        return None
    previous = np.cumsum(there) - 1
    inside = (previous >= 0) & (previous < len(steps))
    in_gap = inside & (steps[np.clip(previous, 0, len(steps) - 1)] > 1.5 * step)
    if np.count_nonzero(inside & ~there & ~in_gap) < 7:
        return None
    beat = np.floor((stamps - times[np.maximum(previous, 0)]) / step + 1e-3)
    return there | (in_gap & (np.diff(beat, prepend=0) > 0))
