"""The chart that lays a theory's traces over a record's."""

from collections.abc import Mapping
from typing import Any

from ..daq.recording import Span
from .charts import Axis, Chart, Curve, Panel
from .trace import Trace

_NONE: Mapping[str, Trace] = {}


def overlay(
    title: str,
    since: str,
    axes: Mapping[str, Axis],
    predicted: Mapping[str, Trace],
    *,
    shown: Span,
    zero: float = 0.0,
    recorded: Mapping[str, Trace] = _NONE,
    measured: Mapping[str, Trace] = _NONE,
    marks: Mapping[str, float] | None = None,
) -> Chart:
    """Return a panel for each name in `axes` that has a trace.

    Time is counted from the event named by `since`, which is at 0 in the `predicted` traces and
    at `zero` in the others. `shown` and `marks` are counted from it too.
    """

    def curve(label: str, trace: Trace, origin: float, style: Any) -> Curve:
        part = trace.between(origin + shown[0], origin + shown[1])
        return Curve(label, part.time - origin, part.with_gaps(), style)

    layers = (
        ("Recorded", recorded, zero, "raw"),
        ("Measured", measured, zero, "measured"),
        ("Theory", predicted, 0.0, "predicted"),
    )
    panels = []
    for name, axis in axes.items():
        if curves := [curve(a, by[name], at, how) for a, by, at, how in layers if name in by]:
            panels.append(Panel(axis, tuple(curves)))
    return Chart(title, Axis(f"Time since {since}", "s", "s"), tuple(panels), dict(marks or {}))
