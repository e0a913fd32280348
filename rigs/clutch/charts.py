"""The pictures of a clutch's test."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysis.charts import Axis, Chart, Curve, Panel
from ...analysis.damped import DampedFit
from ...analysis.filters import moving_mean
from ...analysis.overlay import overlay
from ...analysis.trace import Trace
from ...daq.recording import Array
from . import theory
from .rig import ClutchRig
from .slipping import Slip

_AXES = {"torque": Axis("Torque", "N m", "kN m"), "pressure": Axis("Air pressure", "Pa", "bar")}


def slip_chart(rig: ClutchRig, traces: Mapping[str, Trace], slip: Slip) -> Chart:
    """Return the slip against time, with the theory's torque for the air, if that is recorded."""
    start, end = slip.held_from - slip.start, slip.end - slip.start
    planned = Trace(start, 1 / max(end - start, 1e-3), np.full(2, rig.test.pressure))
    air, predicted = planned, {}
    if "pressure" in traces:
        air = moving_mean(traces["pressure"], 0.1).between(slip.start, slip.end)
        air, predicted = replace(air, start=air.start - slip.start), {"pressure": planned}
    predicted["torque"] = air.with_values(theory.slip_torque(rig.clutch, air.values))
    smoothing = 1 / theory.frequency(rig) / 8
    return overlay(
        "The slip, measured and predicted",
        "the shoes began to grip",
        _AXES,
        predicted,
        shown=(-0.2 * end, 1.3 * end),
        zero=slip.start,
        recorded=traces,
        measured={role: moving_mean(trace, smoothing) for role, trace in traces.items()},
        marks={"read from": start, "to": end},
    )


def pressure_chart(rig: ClutchRig, points: tuple[Array, Array] | None = None) -> Chart:
    """Return the slip torque against the air's pressure."""
    air = np.array([0, rig.clutch.contact_pressure, rig.test.pressure])
    curves = [Curve("Measured", *points, "measured")] if points else []
    curves.append(Curve("Theory", air, theory.slip_torque(rig.clutch, air), "predicted"))
    panel = Panel(Axis("Slip torque", "N m", "kN m"), tuple(curves))
    return Chart("Slip torque against air pressure", _AXES["pressure"], (panel,))


def ring_chart(rig: ClutchRig, torque: Trace, fit: DampedFit) -> Chart:
    """Return the ring-down and its fit, beside the same oscillation at the theory's frequency."""
    (start, end), mode = fit.window, fit.modes[0]
    damped = theory.frequency(rig) * (1 - mode.damping_ratio**2) ** 0.5
    retuned = replace(fit, modes=(replace(mode, frequency=damped),))
    shown, time = torque.between(start - 0.1 * (end - start), end), np.linspace(start, end, 1000)
    curves = (
        Curve("Measured", shown.time - start, shown.with_gaps(), "measured"),
        Curve("Fit", time - start, fit.curve(time), "fitted"),
        Curve("Theory's frequency", time - start, retuned.curve(time), "predicted"),
    )
    axis = Axis("Time since the first oscillation", "s", "s")
    return Chart("The ring-down, measured and predicted", axis, (Panel(_AXES["torque"], curves),))
