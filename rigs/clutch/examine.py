"""A clutch's theory by itself, and set beside a measured slip and ring-down."""

from collections.abc import Mapping
from math import hypot, pi

import numpy as np

from ...analysis.damped import DampedFit
from ...analysis.figures import Estimate, Figure, unknown
from ...analysis.filters import moving_mean, without_spikes
from ...analysis.soundness import doubted, drift, implausible, refuse_dead, spoilage
from ...analysis.trace import Trace, to_trace
from ...daq.errors import InputError
from ...daq.recording import Array, Channel
from ..estimates import estimates_of, resting
from ..kind import Findings, Theory
from . import theory
from .charts import pressure_chart, ring_chart, slip_chart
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
_NEAR_ENOUGH = 0.05  # of the test's pressure: further off, a warning says so
_TAIL = 0.25  # of the slip torque


def predict(rig: ClutchRig) -> Theory:
    """Return the figures of the clutch at the rig file's pressure."""
    values = {
        "slip_torque": theory.planned_torque(rig),
        "air_pressure": rig.test.pressure,
        "friction": rig.clutch.friction,
        "contact_pressure": rig.clutch.contact_pressure,
        "frequency": theory.frequency(rig),
        "stiffness": rig.clutch.stiffness,
    }
    return Theory(estimates=estimates_of(FIGURES, values), charts=(pressure_chart(rig),))


def examine(rig: ClutchRig, channels: Mapping[str, Channel]) -> Findings:
    """Return the figures of a recorded slip and ring-down, and the theory's."""
    if "torque" not in channels:
        raise InputError("the record has no torque column. Name one with --column torque=NAME.")
    raw = {role: to_trace(channel) for role, channel in channels.items()}
    period = 1 / theory.frequency(rig)
    refuse_dead(raw, {"torque": 0.002 * theory.planned_torque(rig)}, "slip")
    # Hum is left in: a clutch may ring at the mains' own frequency.
    torque = raw["torque"] if period * raw["torque"].rate < 40 else without_spikes(raw["torque"])
    steady = steady_part(torque, period)
    if -steady.values.min() > steady.values.max():
        torque, steady = (each.with_values(-each.values) for each in (torque, steady))
    slip = find_slip(torque, steady, period)
    fit = find_ring_down(torque, steady, period)
    if slip is None and fit is None:
        raise InputError("no slip or ring-down in the record: torque is never held, nor swings.")
    traces = raw | {"torque": torque}
    points = against_pressure(torque, raw["pressure"], slip) if slip and "pressure" in raw else None
    charts = [slip_chart(rig, traces, slip)] if slip else []
    charts += [pressure_chart(rig, points)] if points else []
    charts += [ring_chart(rig, torque, fit)] if fit else []
    measured = _slip_figures(rig, traces, slip, points) | _ringing_figures(rig, raw["torque"], fit)
    air = measured["air_pressure"].value
    # A verdict on one half of the test still needs the whole of it to be sound.
    flaws = torque.flaws("torque", *fit.window, fewest=0) if fit else ()
    flaws += torque.flaws("torque", slip.start, slip.end, fewest=0) if slip else ()
    return Findings(
        measured=measured,
        predicted=predict(rig).estimates,
        charts=tuple(charts),
        warnings=tuple(f"{each}." for each in _other_pressure(rig, air, _NEAR_ENOUGH)),
        time=slip.start if slip else None,
        # At another pressure, a torque that agrees with the theory would not confirm it.
        spoiled=flaws + _other_pressure(rig, air, rig.test.tolerance),
    )


def _slip_figures(
    rig: ClutchRig,
    traces: Mapping[str, Trace],
    slip: Slip | None,
    points: tuple[Array, Array] | None,
) -> dict[str, Estimate]:
    if slip is None:
        return dict.fromkeys((f.name for f in _OF_SLIP), unknown("the record holds no slip"))
    holding = moving_mean(traces["torque"].between(slip.held_from, slip.end), 0.1).values
    values, sds = {"slip_torque": float(holding.mean())}, {"slip_torque": float(holding.std())}
    doubts = _slip_doubts(rig, traces, slip, values["slip_torque"])
    if points:
        air, torques = points
        reached = float(traces["pressure"].between(slip.held_from, slip.end).values.mean())
        values["air_pressure"] = reached
        if odd := implausible("pressure", reached, rig.test.pressure):
            doubts += odd
        elif np.ptp(air) > 0.3 * air.max() and np.corrcoef(air, torques)[0, 1] > 0.9:
            slope, offset = np.polyfit(air, torques, 1)
            values["friction"] = slope / theory.swept_moment(rig.clutch)
            values["contact_pressure"] = -offset / slope
            # What the line leaves is no noise that would average out: friction is not constant.
            slope_sd = float(np.std(torques - offset - slope * air) / np.std(air))
            sds["friction"] = slope_sd / theory.swept_moment(rig.clutch)
            sds["contact_pressure"] = slope_sd * np.mean(air) / slope
        else:
            doubts += ("torque does not follow pressure, so the clutch may not have slipped",)
    return doubted(estimates_of(_OF_SLIP, values, sds), doubts)


def _slip_doubts(
    rig: ClutchRig, traces: Mapping[str, Trace], slip: Slip, held: float
) -> tuple[str, ...]:
    torque = traces["torque"]
    doubts = spoilage(traces, slip.start, slip.end)
    doubts = doubts or torque.flaws("torque", slip.start - _MARGIN, slip.start)
    if not slip.is_held:
        doubts += ("the highest torque is not held for half a second",)
    if slip.start > torque.start + 0.2:
        free = moving_mean(torque, 0.1).between(torque.start, slip.start - 0.05).values
        doubts += drift("torque", float(np.quantile(free, 0.2)), held, "with the tyre vented")
    else:
        doubts += ("torque is never near zero before the slip, so its zero cannot be checked",)
    return doubts + implausible("torque", held, theory.planned_torque(rig))


def _ringing_figures(rig: ClutchRig, torque: Trace, fit: DampedFit | None) -> dict[str, Estimate]:
    if fit is None:
        lacking = unknown("the record holds no ring-down")
        return dict.fromkeys((figure.name for figure in _OF_RINGING), lacking)
    mode = fit.modes[0]
    frequency = hypot(mode.frequency, mode.decay_rate / (2 * pi))
    stiffness = (2 * pi * frequency) ** 2 * theory.reduced_inertia(rig.shafts)
    start = fit.window[0]
    doubts = spoilage({"torque": torque}, start, min(start + 4 / frequency, fit.window[1]))
    doubts = doubts or torque.flaws("torque", start - _MARGIN, start)
    doubts += torque.too_slow("torque", 1 / theory.frequency(rig), "the ring-down", fewest=5)
    doubts += tuple(f"in the ring-down, {doubt.rstrip('.')}" for doubt in fit.doubts)
    # Rubber is stiffer in small swings, so the tail of a ring-down does not speak for its start.
    if start < torque.start + 2 / frequency and mode.amplitude < _TAIL * theory.planned_torque(rig):
        doubts += ("the record begins late in the ring-down, and lacks its large swings",)
    return {
        "frequency": Estimate(frequency, doubts, mode.frequency_sd),
        "stiffness": Estimate(stiffness, doubts, 2 * stiffness * mode.frequency_sd / frequency),
        "damping_ratio": Estimate(mode.damping_ratio, doubts, mode.damping_ratio_sd),
    }


def _other_pressure(rig: ClutchRig, reached: float | None, most: float) -> tuple[str, ...]:
    """Return a sentence if the air missed the test's pressure by more than the share `most`."""
    if reached is None or abs(reached / rig.test.pressure - 1) < most:
        return ()
    return (
        f"the air reached {reached / 1e5:.3g} bar, but the theory's torque is that of "
        f"test.pressure, {rig.test.pressure / 1e5:.3g} bar",
    )
