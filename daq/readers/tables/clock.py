"""Which columns are clocks, and which clock each of the others goes by."""

from collections import Counter
from dataclasses import replace
from datetime import datetime

import numpy as np

from ...errors import InputError, suggest
from ...recording import Channel
from ...wording import notice
from ..base import Reading, seconds_in
from .axes import Axis, counted_axis, on_axis, on_one_clock, stamped_axis, stated_axis
from .column import Column
from .names import is_unit, names_counter, names_time, words
from .several_clocks import clock_of_each, with_whole_stamps


class NoClockError(InputError):
    """Nothing says when some samples were taken."""


Timed = list[tuple[Column, Axis]]


def to_channels(timed: Timed, reading: Reading) -> tuple[list[Channel], datetime | None]:
    """Return signals as channels of one record, and when that starts if a clock says so."""
    axes = on_one_clock({axis for _, axis in timed})
    starts = (axes[axis].started for _, axis in timed)
    channels = [on_axis(column, axes[axis], reading) for column, axis in timed]
    return channels, next(filter(None, starts), None)


def timed_signals(columns: list[Column], reading: Reading, *, ordered: bool = True) -> Timed:
    """Return the signals among columns of one length, each with its time axis.

    Unless the columns are `ordered` as in a table, a place in the first one is no sign of time.
    """
    if not columns:
        return []
    columns = _oldest_first(with_whole_stamps(columns), reading)
    clocks = _chosen_clocks(columns, reading)
    if clocks is None:
        clocks = _named_clocks(columns)
        counter = next((c for c in columns[:2] if _is_counter(c) and c not in clocks), None)
        if not (clocks or counter) and (ordered or not columns[0].stated.step):
            clocks = _unnamed_clock(columns, reading)
    else:
        counter = None
    spare = {*clocks, counter}
    signals = _named([c for c in columns if c not in spare and not c.clock], reading)
    if not clocks:
        return [(column, _axis_from_header(column, counter, reading)) for column in signals]
    own = clock_of_each(signals, clocks, reading)
    axes = _axes(list(dict.fromkeys(own)), reading)
    return [(column, axes[clock]) for column, clock in zip(signals, own, strict=True)]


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
        raise NoClockError(f"{reading.name} has no column {wanted!r}. {suggest(wanted, names)}")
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
    return by_unit or broken[:1]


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


def _named(signals: list[Column], reading: Reading) -> list[Column]:
    """Fill in the names and units that only the metadata give."""
    uses = Counter(column.stated.name for column in signals)
    names = {name for name in uses if uses[name] == 1}
    return [
        replace(
            c,
            name=c.name or (c.stated.name in names and c.stated.name) or f"column {c.number}",
            unit=_unit(c, reading),
        )
        for c in signals
    ]


def _unit(signal: Column, reading: Reading) -> str:
    """Return a signal's unit. A word that stands where a unit might must parse as one."""
    if signal.unit and not signal.unit_is_loose:
        return signal.unit
    stated = "" if seconds_in(signal.stated.unit) else signal.stated.unit
    offered = [unit for unit in (signal.unit, stated) if unit]
    unit = next(filter(is_unit, offered), "")
    if offered and not unit:
        reading.tell("not_a_unit", word=offered[0][:30], column=signal.label)
    return unit


def _axes(clocks: list[Column], reading: Reading) -> dict[Column, Axis]:
    if rate := reading.options.rate:
        return {clock: Axis(step=1 / rate) for clock in clocks}
    if any(not len(clock.known) for clock in clocks):
        raise reading.refusal(notice("unreadable_stamps"))
    if reading.options.time_column is None:
        for clock in clocks:
            reading.tell("guessed_time_column", column=clock.label)
    return {clock: stamped_axis(clock, reading) for clock in clocks}


def _axis_from_header(column: Column, counter: Column | None, reading: Reading) -> Axis:
    axis = stated_axis(column.stated, reading)
    if axis is None and counter and reading.options.time_unit:
        return stamped_axis(counter, reading)
    if axis is None:
        counted = f" ({counter.label} only counts the rows)" if counter else ""
        lacking = notice("no_clock", counted=counted, column=column.label)
        raise NoClockError(lacking.framed(f"{reading.name}: "))
    if counter and not counter.counts:
        reading.tell("counter_stride", column=counter.label, stride=counter.stride)
    if counter:
        reading.tell("guessed_sample_numbers", column=counter.label)
    return counted_axis(counter, axis) if counter else axis
