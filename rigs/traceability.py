"""What a report says and shows of the calibration beneath its figures, for any kind of rig."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np

from ..analysis.charts import Axis, Chart, Curve, Panel
from ..calibration.audit import spoken
from ..calibration.calibrated import Calibrated
from ..calibration.lines import Line, block_means
from ..calibration.trail import Trail
from ..daq.notices import Notice
from ..daq.recording import Span
from .wording import notice


def calibration_notes(trails: Mapping[str, Trail]) -> tuple[Notice, ...]:
    """Return what a reader must know of how the channels were scaled."""
    notes = []
    for role, trail in trails.items():
        label = trail.role.label
        if trail.found:
            times = ", ".join(f"{k} {a:g}:{b:g}" for k, (a, b) in _line_times(trail).items())
            notes.append(notice("lines_found", role, label=label, times=times))
        if trail.route == "tare":
            seconds = (
                f"the {spoken(c.route)} gives {_shown(c.value, trail)}" for c in trail.checks
            )
            about = {"label": label, "load": _shown(trail.budget.load, trail)}
            if others := " and ".join(seconds):
                notes.append(notice("tare_checked", role, others=others, **about))
            else:
                notes.append(notice("tared_to_file", role, **about))
    return (*notes, *left_out_note(trails))


def left_out_note(trails: Mapping[str, Trail]) -> tuple[Notice, ...]:
    """Return a sentence on the sources of error that have no size, if there are any."""
    unknown = [
        f"{trail.role.label.lower()} ({', '.join(sources)})"
        for trail in trails.values()
        if (sources := [name.lower() for name, _, sd in trail.budget.sources() if sd is None])
    ]
    return (notice("left_out_of_budget", sources=unknown),) if unknown else ()


def _shown(load: float, trail: Trail) -> str:
    unit = trail.role.unit
    return f"{load / 1e3:.4g} k{unit}" if abs(load) >= 1e3 else f"{load:.4g} {unit}"


def _line_times(trail: Trail) -> dict[str, Span]:
    return {name: span for name, span in asdict(trail.times).items() if span} if trail.times else {}


def lines_chart(calibrated: Calibrated) -> tuple[Chart, ...]:
    """Return a picture of the lines in the raw record, if it holds any."""
    panels = []
    for name, trail in calibrated.trails.items():
        if trail.times is None or trail.tare is None:
            continue
        time, means, _ = block_means(calibrated.raw[name])
        curves = [Curve("Raw, in means of 0.1 s", time, means, "raw")]
        for which, span in _line_times(trail).items():
            line = trail.tare if isinstance(trail.tare, Line) else getattr(trail.tare, which)
            ends = np.clip(span, time[0], time[-1])
            curves.append(Curve(f"{which.title()} line", ends, np.full(2, line.level), "series"))
        unit = trail.raw_unit
        panels.append(Panel(Axis(trail.role.label, unit, unit), tuple(curves)))
    chart = Chart("Lines of the tare", Axis("Time", "s", "s"), tuple(panels), about="calibration")
    return (chart,) if panels else ()
