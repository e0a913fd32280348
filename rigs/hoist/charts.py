"""The pictures of a stop."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysis.charts import Axis, Chart, Curve, Panel
from ...analysis.overlay import overlay
from ...analysis.trace import Trace
from .measure import Measurement
from .stop import Stop

_AXES = {
    "rope_force": Axis("Rope force", "N", "kN"),
    "brake_force": Axis("Brake force", "N", "kN"),
    "speed": Axis("Rim speed", "m/s", "m/s"),
}
_MARKS = {"trip": "trip", "brake_onset": "brake on", "standstill": "drum at rest"}


def _since(stop: Stop) -> tuple[str, float]:
    """Return the event from which a chart's time runs, and when that is."""
    events = stop.events
    if events.trip is None and events.brake_onset is None:
        return "the record's zero", 0.0
    return "the trip" if events.trip is not None else "the brake's onset", events.origin


def _marks(stop: Stop, zero: float) -> dict[str, float]:
    return {_MARKS[name]: t - zero for name, t in stop.events.times.items() if name in _MARKS}


def oscillogram(
    stop: Stop, recorded: Mapping[str, Trace], taken: Measurement, theory: Stop, trip: float
) -> Chart:
    """Return the measured traces with the theory's, whose `trip` is a time of the record."""
    since, zero = _since(stop)
    events, ends = stop.events, max(trace.end for trace in taken.smooth.values())
    end = min(ends, max(trip + theory.traces["speed"].end, (events.standstill or 0.0) + 3))
    laid = {n: replace(each, start=each.start + trip - zero) for n, each in theory.traces.items()}
    return overlay(
        "The stop, measured and predicted",
        since,
        _AXES,
        laid,
        shown=(min(events.origin, trip) - 0.5 - zero, end - zero),
        zero=zero,
        recorded={**recorded, **({"speed": stop.traces["speed"]} if "speed" in recorded else {})},
        measured=taken.smooth,
        marks=_marks(stop, zero),
    )


def predicted_chart(stop: Stop) -> Chart:
    """Return the theory's traces alone."""
    parts = ((axis, stop.traces[name].between(-0.5)) for name, axis in _AXES.items())
    panels = tuple(Panel(axis, (Curve("", t.time, t.values, "series"),)) for axis, t in parts)
    axis = Axis("Time since the trip", "s", "s")
    return Chart("The stop, by the theory", axis, panels, _marks(stop, 0.0))


def ring_down_chart(stop: Stop, taken: Measurement) -> tuple[Chart, ...]:
    """Return the ring-down with its fit, and what the fit leaves."""
    if (fit := taken.ring_down) is None:
        return ()
    (since, zero), axis = _since(stop), _AXES["rope_force"]
    trace = stop.traces["rope_force"].between(*fit.window)
    time, values, fitted = trace.time - zero, trace.with_gaps(), fit.curve(trace.time)
    curves = (Curve("Recorded", time, values, "raw"), Curve("Fit", time, fitted, "fitted"))
    left = (Curve("Recorded", time, np.subtract(values, fitted), "raw"),)
    panels = (Panel(axis, curves), Panel(replace(axis, label="Residual"), left))
    return (
        Chart("The cage's ring-down after the stop", Axis(f"Time since {since}", "s", "s"), panels),
    )
