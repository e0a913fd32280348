"""The pictures of a stop."""

from collections.abc import Mapping

import numpy as np

from ...analysis.charts import Axis, Chart, Curve, Panel
from ...analysis.damped import DampedFit
from ...analysis.trace import Trace
from .record import MeasuredStop
from .theory import PredictedStop

_AXES = {
    "rope_force": Axis("Rope force", "N", "kN"),
    "brake_force": Axis("Brake force", "N", "kN"),
    "speed": Axis("Rim speed", "m/s", "m/s"),
}


def _time_axis(record: MeasuredStop) -> tuple[Axis, float]:
    """Return the time axis of the charts, and where in the record it has its zero."""
    moments = record.moments
    if moments.trip is None and moments.onset is None:
        return Axis("Time in the record", "s", "s"), 0.0
    since = "the trip" if moments.trip is not None else "the brake's onset"
    return Axis(f"Time since {since}", "s", "s"), moments.origin


def oscillogram(
    record: MeasuredStop,
    smooth: Mapping[str, Trace],
    predicted: Mapping[str, Trace],
    predicted_trip: float,
) -> Chart:
    """Return the measured traces with the theory's laid over them."""
    axis, zero = _time_axis(record)
    moments = record.moments
    start = min(moments.origin, predicted_trip) - 0.5
    end = min(moments.end, predicted_trip + predicted["speed"].end)
    if moments.halt is not None:
        end = min(moments.end, max(end, moments.halt + 3))
    panels = []
    for role, y_axis in _AXES.items():
        curves = []
        if role in smooth:
            raw, filtered = record.raw[role].between(start, end), smooth[role].between(start, end)
            curves.append(Curve("Recorded", raw.time - zero, raw.with_gaps(), "raw"))
            curves.append(Curve("Measured", filtered.time - zero, filtered.with_gaps(), "measured"))
        theory = predicted[role].between(start - predicted_trip, end - predicted_trip)
        curves.append(
            Curve("Theory", theory.time + predicted_trip - zero, theory.values, "predicted")
        )
        panels.append(Panel(y_axis, tuple(curves)))
    marks = {"trip": moments.trip, "brake on": moments.onset, "drum at rest": moments.halt}
    found = {name: time - zero for name, time in marks.items() if time is not None}
    return Chart("The stop, measured and predicted", axis, tuple(panels), found)


def predicted_chart(stop: PredictedStop) -> Chart:
    """Return the theory's traces alone."""
    panels = []
    for role, axis in _AXES.items():
        trace = stop.traces[role].between(-0.5, stop.traces[role].end)
        panels.append(Panel(axis, (Curve("", trace.time, trace.values, "series"),)))
    marks = {"trip": 0.0, "brake on": stop.onset, "drum at rest": stop.halt}
    end = stop.traces["speed"].end
    found = {name: time for name, time in marks.items() if time is not None and time < end}
    time_axis = Axis("Time since the trip", "s", "s")
    return Chart("The stop, by the theory", time_axis, tuple(panels), found)


def ring_down_chart(record: MeasuredStop, fit: DampedFit) -> Chart:
    """Return the ring-down with its fit, and what the fit leaves."""
    axis, zero = _time_axis(record)
    rope = record.traces["rope_force"].between(*fit.window)
    time, values, fitted = rope.time - zero, rope.with_gaps(), fit.curve(rope.time)
    swing = (Curve("Recorded", time, values, "raw"), Curve("Fit", time, fitted, "fitted"))
    left = (Curve("Recorded", time, np.subtract(values, fitted), "raw"),)
    panels = (Panel(_AXES["rope_force"], swing), Panel(Axis("Residual", "N", "kN"), left))
    return Chart("The cage's ring-down after the stop", axis, panels)
