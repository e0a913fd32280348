"""A clutch's theory by itself, and set beside a measured slip and ring-down."""

from collections.abc import Mapping
from math import hypot, pi

import numpy as np

from ...analysis.charts import Axis, Chart, Curve, Panel
from ...analysis.damped import DampedFit
from ...analysis.figures import Estimate, Figure, unknown
from ...analysis.filters import moving_mean, without_spikes
from ...analysis.overlay import overlay
from ...analysis.soundness import doubted, drift, refuse_dead, spoilage
from ...analysis.trace import Trace, to_trace
from ...daq.errors import InputError
from ...daq.recording import Array, Channel
from ..estimates import estimates_of, resting
from ..kind import Findings, Theory
from . import theory
from .rig import ClutchRig
from .slipping import Slip, against_pressure, find_ring_down, find_slip, steady_part

_TORQUE, _AIR = resting("level", "torque"), resting("level", "pressure")
_SLOPE, _TIMING = resting("gain", "torque", "pressure"), resting("timing", "torque")
_OF_SLIP = (
    Figure("slip_torque", "Slip torque", "N m", "kN m", True, _TORQUE),
    Figure("air_pressure", "Air pressure", "Pa", "bar", False, _AIR),
    Figure("friction", "Coefficient of friction", "", "", False, _SLOPE),
    Figure("contact_pressure", "Contact pressure", "Pa", "bar", False, _AIR),
)
_OF_RINGING = (
    Figure("frequency", "Undamped frequency", "Hz", "Hz", True, _TIMING),
    Figure("stiffness", "Stiffness of the tyre", "N m/rad", "kN m/rad", True, _TIMING),
    Figure("damping_ratio", "Damping ratio", "", "%", False, _TIMING),
)
FIGURES = _OF_SLIP + _OF_RINGING
_MARGIN = 1.0  # s before the slip, and before the first swing, that must be whole too
_AXES = {"torque": Axis("Torque", "N m", "kN m"), "pressure": Axis("Air pressure", "Pa", "bar")}


def predict(rig: ClutchRig) -> Theory:
    """Return the figures of the clutch at the rig file's pressure."""
    values = {
        "slip_torque": float(theory.slip_torque(rig.clutch, rig.test.pressure)),
        "air_pressure": rig.test.pressure,
        "friction": rig.clutch.friction,
        "contact_pressure": rig.clutch.contact_pressure,
        "frequency": theory.frequency(rig),
        "stiffness": rig.clutch.stiffness,
    }
    return Theory(estimates=estimates_of(FIGURES, values), charts=(_slip_chart(rig),))


def examine(rig: ClutchRig, channels: Mapping[str, Channel]) -> Findings:
    """Return the figures of a recorded slip and ring-down, and the theory's."""
    if "torque" not in channels:
        raise InputError("the record has no torque column. Name one with --column torque=NAME.")
    raw = {role: to_trace(channel) for role, channel in channels.items()}
    predicted, period = predict(rig).estimates, 1 / theory.frequency(rig)
    refuse_dead(raw, {"torque": 0.002 * (predicted["slip_torque"].value or 0.0)}, "slip")
    # Hum is left in: a clutch may ring at the mains' own frequency.
    torque = raw["torque"] if period * raw["torque"].rate < 40 else without_spikes(raw["torque"])
    steady = steady_part(torque, period)
    if -steady.values.min() > steady.values.max():
        torque, steady = (each.with_values(-each.values) for each in (torque, steady))
    slip = find_slip(steady, float(np.abs(moving_mean(torque, period / 8).values).max()))
    fit = find_ring_down(torque, steady, period)
    if slip is None and fit is None:
        raise InputError("no slip or ring-down in the record: torque is never held, nor swings.")
    traces = raw | {"torque": torque}
    points = against_pressure(torque, raw["pressure"], slip) if slip and "pressure" in raw else None
    history = overlay(
        "The test",
        "the record began",
        _AXES,
        {},
        shown=(0, torque.end - torque.start),
        zero=torque.start,
        recorded=traces,
        measured={role: moving_mean(trace, period / 8) for role, trace in traces.items()},
    )
    charts = [_slip_chart(rig, points)] if points else []
    charts += [history, _ring_chart(torque, fit)] if fit else [history]
    measured = _slip_figures(rig, raw, torque, slip, points) | _ringing_figures(rig, raw, fit)
    return Findings(
        measured=measured,
        predicted=predicted,
        charts=tuple(charts),
        warnings=_pressure_warning(rig, measured["air_pressure"].value),
    )


def _slip_figures(
    rig: ClutchRig,
    raw: Mapping[str, Trace],
    torque: Trace,
    slip: Slip | None,
    points: tuple[Array, Array] | None,
) -> dict[str, Estimate]:
    if slip is None:
        return dict.fromkeys((f.name for f in _OF_SLIP), unknown("the record holds no slip"))
    holding = moving_mean(torque.between(slip.held_from, slip.end), 0.1).values
    held = float(holding.mean())
    sds = {"slip_torque": float(holding.std())}
    values, doubts = {"slip_torque": held}, spoilage(raw, slip.start, slip.end)
    doubts = doubts or torque.flaws("torque", slip.start - _MARGIN, slip.start)
    if slip.end - slip.held_from < 0.25:
        doubts += ("the highest torque is not held for half a second",)
    if slip.start > torque.start + 0.2:
        free = moving_mean(torque, 0.1).between(torque.start, slip.start - 0.05).values
        doubts += drift("torque", float(np.quantile(free, 0.2)), held, "with the tyre vented")
    else:
        doubts += ("torque is never near zero before the slip, so its zero cannot be checked",)
    if points:
        air, torques = points
        values["air_pressure"] = float(
            raw["pressure"].between(slip.held_from, slip.end).values.mean()
        )
        if np.ptp(air) > 0.3 * air.max() > 0 and np.corrcoef(air, torques)[0, 1] > 0.9:
            slope, offset = np.polyfit(air, torques, 1)
            values["friction"] = slope / theory.swept_moment(rig.clutch)
            values["contact_pressure"] = -offset / slope
            # What the line leaves is no noise that would average out: friction is not constant.
            scatter = float(np.std(torques - offset - slope * air))
            sds["friction"] = scatter / float(np.std(air)) / theory.swept_moment(rig.clutch)
            sds["contact_pressure"] = scatter / np.std(air) * np.mean(air) / slope
        elif abs(values["air_pressure"] / rig.test.pressure - 1) > 0.5:
            doubts += ("torque does not follow pressure, whose channel may be dead",)
        else:
            doubts += ("torque does not follow pressure, so the clutch may not have slipped",)
    return doubted(estimates_of(_OF_SLIP, values, sds), doubts)


def _ringing_figures(
    rig: ClutchRig, raw: Mapping[str, Trace], fit: DampedFit | None
) -> dict[str, Estimate]:
    if fit is None:
        lacking = unknown("the record holds no ring-down")
        return dict.fromkeys((figure.name for figure in _OF_RINGING), lacking)
    mode = fit.modes[0]
    frequency = hypot(mode.frequency, mode.decay_rate / (2 * pi))
    stiffness = (2 * pi * frequency) ** 2 * theory.reduced_inertia(rig.shafts)
    start, torque = fit.window[0], {"torque": raw["torque"]}
    doubts = spoilage(torque, start, min(start + 4 / frequency, fit.window[1]))
    doubts = doubts or raw["torque"].flaws("torque", start - _MARGIN, start)
    if raw["torque"].rate < 5 * theory.frequency(rig):
        doubts += ("torque is recorded too slowly for the ring-down",)
    return {
        "frequency": Estimate(frequency, doubts, mode.frequency_sd),
        "stiffness": Estimate(stiffness, doubts, 2 * stiffness * mode.frequency_sd / frequency),
        "damping_ratio": Estimate(mode.damping_ratio, doubts),
    }


def _pressure_warning(rig: ClutchRig, reached: float | None) -> tuple[str, ...]:
    if reached is None or abs(reached / rig.test.pressure - 1) < 0.05:
        return ()
    return (
        f"the air reached {reached / 1e5:.3g} bar, but the theory's torque is that of "
        f"test.pressure, {rig.test.pressure / 1e5:.3g} bar.",
    )


def _slip_chart(rig: ClutchRig, points: tuple[Array, Array] | None = None) -> Chart:
    air = np.array([0, rig.clutch.contact_pressure, rig.test.pressure])
    curves = [Curve("Measured", *points, "measured")] if points else []
    curves.append(Curve("Theory", air, theory.slip_torque(rig.clutch, air), "predicted"))
    panel = Panel(Axis("Slip torque", "N m", "kN m"), tuple(curves))
    return Chart("Slip torque against air pressure", _AXES["pressure"], (panel,))


def _ring_chart(torque: Trace, fit: DampedFit) -> Chart:
    start, end = fit.window
    shown, time = torque.between(start - 0.1 * (end - start), end), torque.between(start, end).time
    curves = (
        Curve("Recorded", shown.time - start, shown.with_gaps(), "measured"),
        Curve("Fit", time - start, fit.curve(time), "predicted"),
    )
    axis = Axis("Time since the first swing", "s", "s")
    return Chart("The ring-down", axis, (Panel(_AXES["torque"], curves),))
