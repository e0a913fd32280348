"""Which columns are clocks, and which clock each of the others goes by."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np

from ...errors import InputError, suggest
from ...recording import Channel
from ...wording import notice
from ..base import Reading, seconds_in
from .axes import Axis, counted_axis, on_axis, stamped_axis, stated_axis
from .column import Column
from .names import names_counter, names_time, unit_in_name, words


class NoClockError(InputError):
    """Nothing says when some samples were taken."""


def to_channels(
    columns: list[Column], reading: Reading, *, ordered: bool = True
) -> tuple[list[Channel], datetime | None]:
    """Return the channels among columns of one length, and when they start if a clock says so.

    Unless the columns are `ordered` as in a table, a place in the first one is no sign of time.
    """
    if not columns:
        return [], None
    columns = _oldest_first(_with_milliseconds(columns), reading)
    clocks = _chosen_clocks(columns, reading)
    if clocks is None:
        clocks = _named_clocks(columns)
        counter = next((c for c in columns[:2] if _is_counter(c) and c not in clocks), None)
        if not (clocks or counter) and (ordered or not columns[0].stated.step):
            clocks = _unnamed_clock(columns, reading)
    else:
        counter = None
    spare = [c for c in columns if c in clocks or c is counter or c.clock]
    signals = _named([column for column in columns if column not in spare])
    clocks = _distinct(clocks, columns)
    axes = _axes(clocks, reading)
    channels = []
    for column in signals:
        before = [clock for clock in clocks if clock.number < column.number] or clocks[:1]
        axis = axes[before[-1]] if before else _axis_from_header(column, counter, reading)
        channels.append(on_axis(column, axis, reading))
    return channels, next((axis.started for axis in axes.values()), None)


def _with_milliseconds(columns: list[Column]) -> list[Column]:
    """Join a clock of whole seconds with a column of milliseconds that follows it."""
    for i, (first, second) in enumerate(pairwise(columns)):
        in_ms = seconds_in(second.unit or unit_in_name(second.name, alone=True)) == 1e-3
        if first.clock and in_ms and not (first.known % 1).any() and (second.known < 1000).all():
            joined = replace(first, values=first.values + second.values / 1000)
            return [*columns[:i], joined, *columns[i + 2 :]]
    return columns


def _oldest_first(columns: list[Column], reading: Reading) -> list[Column]:
    """Turn a table over if its clock times only fall, as in a control system's log."""
    steps = next((np.diff(column.known) for column in columns if column.clock), np.empty(0))
    if (steps > 0).any() or np.count_nonzero(steps) < 2:
        return columns
    reading.tell("newest_first")
    return [replace(column, values=column.values[::-1]) for column in columns]


def _chosen_clocks(columns: list[Column], reading: Reading) -> list[Column] | None:
    if reading.options.time_column is None:
        return None
    wanted = str(reading.options.time_column).strip().casefold()
    if wanted == "none":
        return []
    found = [c for c in columns if wanted in (c.name.casefold(), f"{c.name} [{c.unit}]".casefold())]
    found = found or [column for column in columns if str(column.number) == wanted]
    if not found:
        names = [column.name or str(column.number) for column in columns]
        raise NoClockError(f"{reading.path} has no column {wanted!r}. {suggest(wanted, names)}")
    return found


def _named_clocks(columns: list[Column]) -> list[Column]:
    """Return the columns whose cells, name or unit say that they hold the time."""

    def is_named(column: Column) -> bool:
        # "T [°C]" is no clock, but "Time [ticks]" is one in a unit that must be asked for.
        short = words(column.name) == ["t"] and column.unit and not seconds_in(column.unit)
        return names_time(column.name) and not short

    named = [column for column in columns if column.clock or is_named(column)]
    if rising := [column for column in named if column.rises]:
        return rising
    by_unit = [column for column in columns if seconds_in(column.unit) and column.rises]
    # A time column that does not rise is an error to report, unless the header has a clock.
    broken = [c for c in named if not c.stated.step and (c.name == "t" or words(c.name) != ["t"])]
    return by_unit[:1] or broken[:1]


def _is_counter(column: Column) -> bool:
    if column.name and not column.unit and names_counter(column.name) and column.stride:
        return True
    if column.unit.lower() in ("sequence", "index", "samples", "rn", "no.", "#"):
        return column.counts
    named = column.number == 1 if column.name.lower() in ("", "x") else names_counter(column.name)
    return not column.unit and named and column.counts


def _unnamed_clock(columns: list[Column], reading: Reading) -> list[Column]:
    """Return the first column, if nothing but its steady rise says that it is the time."""
    if len(columns) < 2 or columns[0].unit or not columns[0].is_even:
        return []
    first = columns[0]
    if first.name and first.name.lower() not in ("x", "x_value"):
        if reading.options.rate or first.stated.step:
            return []
        reading.tell("rising_column", column=first.label)
    return [first]


def _named(signals: list[Column]) -> list[Column]:
    """Fill in the names and units that only the metadata give."""
    names = [column.stated.name for column in signals]
    return [
        replace(
            column,
            name=column.name
            or (name if name and names.count(name) == 1 else f"column {column.number}"),
            unit=column.unit or ("" if seconds_in(column.stated.unit) else column.stated.unit),
        )
        for column, name in zip(signals, names, strict=True)
    ]


def _distinct(clocks: list[Column], columns: list[Column]) -> list[Column]:
    """Return one clock for each group of channels: a table may tell the same time twice."""

    def worth(column: Column) -> tuple[bool, bool]:
        has_unit = bool(column.clock or seconds_in(column.unit or unit_in_name(column.name)))
        return has_unit, bool((np.diff(column.known) > 0).all()) and not column.clock

    kept: list[Column] = []
    for clock in clocks:
        if not kept:
            kept.append(clock)
            continue
        last = kept[-1]
        between = [c for c in columns if last.number < c.number < clock.number and c not in clocks]
        alike = (words(clock.name), clock.unit) == (words(last.name), last.unit)
        own_rows = not np.array_equal(np.isnan(clock.values), np.isnan(last.values))
        same_kind = clock.unit == last.unit and bool(clock.clock) == bool(last.clock)
        own_pace = same_kind and not np.isclose(np.ptp(clock.known), np.ptp(last.known), 0.01)
        if between and clock is not columns[-1] and (alike or own_rows or own_pace):
            kept.append(clock)
        elif len(kept) == 1 and not own_rows and worth(clock) > worth(last):
            kept[-1] = clock
    return kept


def _axes(clocks: list[Column], reading: Reading) -> dict[Column, Axis]:
    if rate := reading.options.rate:
        return {clock: Axis(step=1 / rate) for clock in clocks}
    if any(not len(clock.known) for clock in clocks):
        raise reading.refusal(notice("unreadable_stamps"))
    origin = min((float(clock.known[0]) for clock in clocks if clock.clock), default=0.0)
    if reading.options.time_column is None:
        for clock in clocks:
            reading.tell("guessed_time_column", column=clock.label)
    return {clock: stamped_axis(clock, origin, reading) for clock in clocks}


def _axis_from_header(column: Column, counter: Column | None, reading: Reading) -> Axis:
    axis = stated_axis(column.stated, reading)
    if axis is None and counter and reading.options.time_unit:
        return stamped_axis(counter, 0.0, reading)
    if axis is None:
        counted = f" ({counter.label} only counts the rows)" if counter else ""
        lacking = notice("no_clock", counted=counted, column=column.label)
        raise NoClockError(lacking.framed(f"{reading.path}: "))
    if counter and not counter.counts:
        reading.tell("counter_stride", column=counter.label, stride=counter.stride)
    if counter:
        reading.tell("guessed_sample_numbers", column=counter.label)
    return counted_axis(counter, axis) if counter else axis
