"""What was traced: lines on the scan, and the recording that they make."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...daq.notices import Notice
from ...daq.recording import Array, Channel, Recording
from .marks import Marks
from .scan import Pixel, Scan
from .wording import notice

_MAX_GAPS_TOLD = 5


@dataclass(frozen=True)
class Gap:
    """A stretch of a trace that has no values, from `start` to `end` in seconds."""

    start: float
    end: float
    ambiguous: bool
    """Whether the trace could not be told from another line. If not, its ink was lost."""
    ends: tuple[Pixel, ...]
    """Where the trace was last and next seen. At an end of the record there is only one."""


@dataclass(frozen=True, eq=False)
class Line:
    """One trace: its value, and its place on the scan, at each time. All are NaN in a gap."""

    name: str
    unit: str
    values: Array
    x: Array
    y: Array
    gaps: tuple[Gap, ...]
    rebound: Pixel | None
    """Where it may have been swapped with another line."""

    @property
    def warnings(self) -> list[Notice]:
        """One for each of the first gaps, a count of the rest, and one for a rebound."""
        told = []
        for gap in self.gaps[:_MAX_GAPS_TOLD]:
            why = "cannot be told from another line" if gap.ambiguous else "is lost"
            x, y = map(float, gap.ends[0])
            told.append(notice("trace_lost", self.name, (gap.start, gap.end), why=why, x=x, y=y))
        if more := len(self.gaps) - len(told):
            told.append(notice("more_gaps", self.name, count=more))
        if self.rebound:
            x, y = map(float, self.rebound)
            told.append(notice("traces_swapped", self.name, x=x, y=y))
        return told


@dataclass(frozen=True)
class Trip:
    """The marked trip: its time in seconds, and the ends of its line across the scan."""

    time: float
    ends: tuple[Pixel, Pixel]


@dataclass(frozen=True, eq=False)
class Tracing:
    """Every marked trace of a scan, with one sample for each pixel along the film."""

    scan: Scan
    marks: Marks
    time: Array
    lines: Mapping[str, Line]
    trip: Trip | None

    @property
    def warnings(self) -> tuple[str, ...]:
        of_lines = (warning for line in self.lines.values() for warning in line.warnings)
        return (*self.scan.warnings, *of_lines)

    def recording(self) -> Recording:
        """Return the traces in their marked units, and a `trip` channel if that is marked."""
        signals = [(line.name, line.unit, line.values) for line in self.lines.values()]
        if self.trip:
            signals.append(("trip", "", (self.time >= self.trip.time).astype(np.float64)))
        start, step = float(self.time[0]), float(np.ptp(self.time)) / (len(self.time) - 1)
        return Recording(
            channels=tuple(
                Channel(name=name, unit=unit, values=values, start=start, step=step)
                for name, unit, values in signals
            ),
            path=self.scan.path,
            format="scan",
            simulated=self.marks.simulated,
            warnings=self.warnings,
        )
