"""The figures of a stop. The same functions take them from measured and predicted traces."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...analysis.damped import DampedFit
from ...analysis.events import crossing
from ...analysis.figures import Estimate, Figure, unknown
from ...analysis.filters import moving_mean, smoothed
from ...analysis.trace import Trace
from .moments import Moments
from .ringing import fit_ring_down

FIGURES = (
    Figure("dead_time", "Dead time", "s", "s", counted=True),
    Figure("stop_time", "Stop time", "s", "s", counted=True),
    Figure("stopping_distance", "Stopping distance", "m", "m", counted=True),
    Figure("deceleration", "Deceleration", "m/s²", "m/s²", counted=True),
    Figure("peak_rope_force", "Peak rope force", "N", "kN", counted=True),
    Figure("frequency", "Ring-down frequency", "Hz", "Hz", counted=True),
    Figure("decay_rate", "Ring-down decay rate", "1/s", "1/s"),
    Figure("dynamic_factor", "Dynamic factor", "", ""),
    Figure("dynamic_increment", "Dynamic increment", "N", "kN"),
    Figure("brake_overshoot", "Brake overshoot", "", "%"),
    Figure("rise_time", "Brake rise time", "s", "s"),
)
_CUTOFF = 12.0  # Hz: well above a hoist's swing, and well below mains and a tacho's ripple


@dataclass(frozen=True)
class StopFigures:
    estimates: dict[str, Estimate]
    ring_down: DampedFit | None
    smooth: dict[str, Trace]
    """The traces that the peaks were read from, by role."""


def take_figures(
    traces: Mapping[str, Trace], moments: Moments, static_loads: Mapping[str, float]
) -> StopFigures:
    """Return every figure, from traces by role that are free of hum and spikes.

    `static_loads` stand in for the forces at rest where a trace does not show them.
    """
    estimates: dict[str, Estimate] = {}
    smooth: dict[str, Trace] = {}
    fit = None
    if speed := traces.get("speed"):
        smooth["speed"] = smoothed(speed, _CUTOFF)
        estimates |= _motion(speed, smooth["speed"], moments)
    if brake := traces.get("brake_force"):
        smooth["brake_force"] = _smooth_brake(brake, moments)
        estimates |= _braking(smooth["brake_force"], moments, static_loads["brake_force"])
    if rope := traces.get("rope_force"):
        fit, ringing = fit_ring_down(rope, moments, speed_known=speed is not None)
        cutoff = max(_CUTOFF, 6 * (ringing["frequency"].value or 0.0))
        smooth["rope_force"] = smoothed(rope, cutoff)
        static = fit.baseline if fit else static_loads["rope_force"]
        estimates |= ringing | _rope_load(smooth["rope_force"], moments, fit, static)
    lacking = {
        name: unknown(f"the record has no {role} channel")
        for role, names in NEEDS.items()
        for name in names
    }
    return StopFigures({f.name: (lacking | estimates)[f.name] for f in FIGURES}, fit, smooth)


NEEDS = {
    "speed": ("stop_time", "stopping_distance", "deceleration"),
    "brake_force": ("dead_time", "brake_overshoot", "rise_time"),
    "rope_force": (
        "peak_rope_force",
        "frequency",
        "decay_rate",
        "dynamic_factor",
        "dynamic_increment",
    ),
}


def _motion(speed: Trace, smooth: Trace, moments: Moments) -> dict[str, Estimate]:
    early = unknown("the record ends before the drum stops")
    figures = dict.fromkeys(NEEDS["speed"], early)
    until = moments.end if moments.halt is None else moments.halt
    doubts = speed.flaws("speed", moments.origin - 0.1, until + 0.05)
    slowing = smooth.between(moments.origin, until)
    top = float(slowing.values.max())
    slowing = slowing.between(slowing.time[slowing.values.argmax()], until)
    fast, slow = (crossing(slowing, share * top, rising=False) for share in (0.8, 0.2))
    if fast is not None and slow is not None:
        figures["deceleration"] = Estimate(0.6 * top / (slow - fast), doubts)
    if moments.trip is None and moments.onset is None:
        no_start = unknown("with no trip or brake_force channel, the stop's start is unknown")
        return figures | {"stop_time": no_start, "stopping_distance": no_start}
    if moments.halt is not None:
        times = np.linspace(moments.origin, moments.halt, 4 * len(speed.values))
        distance = np.trapezoid(np.interp(times, speed.time, speed.values), times)
        figures["stop_time"] = Estimate(moments.halt - moments.origin, doubts)
        figures["stopping_distance"] = Estimate(float(distance), doubts)
    return figures


def _smooth_brake(brake: Trace, moments: Moments) -> Trace:
    """Filter no harder than the rise allows: a fast brake would ring in the filter."""
    quick = moving_mean(brake, 0.005).between(moments.origin, moments.end)
    half = crossing(quick, quick.values.max() / 2, rising=True)
    if half is None or moments.onset is None:
        return smoothed(brake, _CUTOFF)
    return smoothed(brake, max(_CUTOFF, 1.5 / max(half - moments.onset, 1 / brake.rate)))


def _braking(brake: Trace, moments: Moments, stated: float) -> dict[str, Estimate]:
    if moments.onset is None:
        return dict.fromkeys(NEEDS["brake_force"], unknown("the brake force does not rise"))
    applied = brake.between(moments.onset - 0.05, moments.end)
    tail = applied.between(applied.end - 1.0, applied.end).values
    settled = np.ptp(tail) < 0.02 * tail.mean()
    static = float(tail.mean()) if settled else stated
    low, high = (crossing(applied, share * static, rising=True) for share in (0.1, 0.9))
    crest = float(applied.time[applied.values.argmax()])
    doubts = brake.flaws("brake_force", moments.onset, crest + 0.2)
    if crest > applied.end - 0.1 and not settled:
        doubts += ("the record ends while the brake force is still rising",)
    figures = {
        "dead_time": unknown("the record has no trip channel, so the dead time is unknown"),
        "brake_overshoot": Estimate(max(float(applied.values.max()) / static - 1, 0.0), doubts),
        "rise_time": unknown("the brake force does not reach 90 % of its static value"),
    }
    if moments.trip is not None:
        flaws = brake.flaws("brake_force", moments.trip, (low or moments.onset) + 0.05)
        figures["dead_time"] = Estimate(max(moments.onset - moments.trip, 0.0), flaws)
    if low is not None and high is not None:
        figures["rise_time"] = Estimate(high - low, doubts)
    return figures


def _rope_load(
    rope: Trace, moments: Moments, fit: DampedFit | None, static: float
) -> dict[str, Estimate]:
    stop = rope.between(moments.origin, moments.end)
    peak, when = float(stop.values.max()), float(stop.time[stop.values.argmax()])
    # The highest swing may come after the drum has stopped, as it does when raising.
    until = moments.end if moments.halt is None else max(when + 0.2, moments.halt + 1.5)
    doubts = rope.flaws("rope_force", moments.origin, until)
    if fit is None and (moments.halt is None or until > moments.end):
        doubts += ("the record does not show the cage's last swings, which may be the highest",)
    return {
        "peak_rope_force": Estimate(peak, doubts),
        "dynamic_factor": Estimate(peak / static, doubts),
        "dynamic_increment": Estimate(peak - static, doubts),
    }
