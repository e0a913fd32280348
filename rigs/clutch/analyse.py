"""A clutch's theory by itself, and set beside a measured slip and ring-down."""

from collections.abc import Mapping
from math import hypot, pi

import numpy as np

from ...analysis.damped import DampedFit
from ...analysis.figures import Estimate, estimates_of, flagged, unknown
from ...analysis.filters import moving_mean, without_spikes
from ...analysis.findings import Findings, Theory
from ...analysis.quality import drift, event_flags, implausible, refuse_dead
from ...analysis.trace import Trace
from ...daq.errors import InputError
from ...daq.notices import Notice
from ...daq.recording import Array
from ..wording import notice as shared
from . import theory
from .charts import pressure_chart, ring_chart, slip_chart
from .figures import FIGURES, OF_RINGING, OF_SLIP
from .rig import ClutchRig
from .slipping import Slip, against_pressure, find_ring_down, find_slip, steady_part
from .wording import notice

_MARGIN = 1.0  # s before the slip, and before the first oscillation, that must be whole too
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


def analyse(rig: ClutchRig, raw: dict[str, Trace]) -> Findings:
    """Return the figures of a recorded slip and ring-down, and the theory's."""
    if "torque" not in raw:
        raise InputError(notice("no_torque"))
    period = 1 / theory.frequency(rig)
    refuse_dead(raw, {"torque": 0.002 * theory.planned_torque(rig)}, "slip")
    # Hum is left in: a clutch may ring at the mains' own frequency.
    torque = (
        raw["torque"]
        if period * raw["torque"].rate < 40
        else without_spikes(raw["torque"], period / 16)
    )
    steady = steady_part(torque, period)
    if -steady.values.min() > steady.values.max():
        torque, steady = (each.with_values(-each.values) for each in (torque, steady))
    slip = find_slip(torque, steady, period)
    fit = find_ring_down(torque, steady, period)
    if slip is None and fit is None:
        raise InputError(
            "no slip or ring-down in the record: torque is never held, nor oscillates."
        )
    traces = raw | {"torque": torque}
    points = against_pressure(torque, raw["pressure"], slip) if slip and "pressure" in raw else None
    charts = [slip_chart(rig, traces, slip)] if slip else []
    charts += [pressure_chart(rig, points)] if points else []
    charts += [ring_chart(rig, torque, fit)] if fit else []
    measured = _slip_figures(rig, traces, slip, points) | _ringing_figures(rig, raw["torque"], fit)
    air = measured["air_pressure"].value
    # A verdict on one half of the test still needs the whole of it to be sound.
    flags = torque.flagged(*fit.window, samples=0) if fit else ()
    flags += torque.flagged(slip.start, slip.end, samples=0) if slip else ()
    return Findings(
        estimates=measured,
        expected=predict(rig).estimates,
        charts=tuple(charts),
        notices=tuple(n.but(severity="warning") for n in _other_pressure(rig, air, _NEAR_ENOUGH)),
        time=slip.start if slip else None,
        # At another pressure, a torque that agrees with the theory would not confirm it.
        flags=flags + _other_pressure(rig, air, rig.test.tolerance),
    )


def _slip_figures(
    rig: ClutchRig,
    traces: Mapping[str, Trace],
    slip: Slip | None,
    points: tuple[Array, Array] | None,
) -> dict[str, Estimate]:
    if slip is None:
        return dict.fromkeys((f.name for f in OF_SLIP), unknown(notice("no_slip")))
    holding = moving_mean(traces["torque"].between(slip.held_from, slip.end), 0.1).values
    values, sds = {"slip_torque": float(holding.mean())}, {"slip_torque": float(holding.std())}
    flags = _slip_flags(rig, traces, slip, values["slip_torque"])
    if points:
        air, torques = points
        reached = float(traces["pressure"].between(slip.held_from, slip.end).values.mean())
        values["air_pressure"] = reached
        if odd := implausible("pressure", reached, rig.test.pressure):
            flags += odd
        elif np.ptp(air) > 0.3 * air.max() and np.corrcoef(air, torques)[0, 1] > 0.9:
            slope, offset = np.polyfit(air, torques, 1)
            values["friction"] = slope / theory.swept_moment(rig.clutch)
            values["contact_pressure"] = -offset / slope
            # What the line leaves is no noise that would average out: friction is not constant.
            slope_sd = float(np.std(torques - offset - slope * air) / np.std(air))
            sds["friction"] = slope_sd / theory.swept_moment(rig.clutch)
            sds["contact_pressure"] = slope_sd * np.mean(air) / slope
        else:
            flags += (notice("torque_off_pressure"),)
    return flagged(estimates_of(OF_SLIP, values, sds), flags)


def _slip_flags(
    rig: ClutchRig, traces: Mapping[str, Trace], slip: Slip, held: float
) -> tuple[Notice, ...]:
    torque = traces["torque"]
    flags = event_flags(traces, slip.start, slip.end)
    flags = flags or torque.flagged(slip.start - _MARGIN, slip.start)
    if not slip.is_held:
        flags += (notice("torque_not_held"),)
    if slip.start > torque.start + 0.2:
        free = moving_mean(torque, 0.1).between(torque.start, slip.start - 0.05).values
        flags += drift("torque", float(np.quantile(free, 0.2)), held, "with the tyre vented")
    else:
        flags += (notice("torque_never_free"),)
    return flags + implausible("torque", held, theory.planned_torque(rig))


def _ringing_figures(rig: ClutchRig, torque: Trace, fit: DampedFit | None) -> dict[str, Estimate]:
    if fit is None:
        lacking = unknown(shared("no_ring_down"))
        return dict.fromkeys((figure.name for figure in OF_RINGING), lacking)
    mode = fit.modes[0]
    frequency = hypot(mode.frequency, mode.decay_rate / (2 * pi))
    stiffness = (2 * pi * frequency) ** 2 * theory.reduced_inertia(rig.shafts)
    start = fit.window[0]
    flags = event_flags({"torque": torque}, start, min(start + 4 / frequency, fit.window[1]))
    flags = flags or torque.flagged(start - _MARGIN, start)
    flags += torque.too_slow(1 / theory.frequency(rig), "the ring-down", samples=5)
    flags += tuple(flag.framed("in the ring-down, ") for flag in fit.doubts)
    # Rubber is stiffer at small twists, so the tail of a ring-down does not speak for its start.
    if start < torque.start + 2 / frequency and mode.amplitude < _TAIL * theory.planned_torque(rig):
        flags += (notice("late_in_ring_down"),)
    return {
        "frequency": Estimate(frequency, flags, mode.frequency_sd),
        "stiffness": Estimate(stiffness, flags, 2 * stiffness * mode.frequency_sd / frequency),
        "damping_ratio": Estimate(mode.damping_ratio, flags, mode.damping_ratio_sd),
    }


def _other_pressure(rig: ClutchRig, reached: float | None, most: float) -> tuple[Notice, ...]:
    """Return a sentence if the air missed the test's pressure by more than the share `most`."""
    if reached is None or abs(reached / rig.test.pressure - 1) < most:
        return ()
    return (notice("other_pressure", reached=reached, stated=rig.test.pressure),)
