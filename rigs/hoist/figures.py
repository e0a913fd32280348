"""The figures of a stop. The same functions take them from measured and predicted traces."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import hypot
from typing import Final

import numpy as np

from ...analysis.damped import DampedFit
from ...analysis.events import crossing
from ...analysis.figures import Estimate, Figure, unknown
from ...analysis.filters import moving_mean, noise_level, smoothed
from ...analysis.trace import Trace
from ...daq.recording import Span
from .moments import Moments
from .ringing import fit_ring_down

_ROPE: Final = ("rope_force", "timing")
_BRAKE: Final = ("brake_force", "timing")
FIGURES = (
    Figure("dead_time", "Dead time", "s", "s", True, (_BRAKE,)),
    Figure("stop_time", "Stop time", "s", "s", True, (("speed", "timing"),)),
    Figure("stopping_distance", "Stopping distance", "m", "m", True, (("speed", "gain"),)),
    Figure("deceleration", "Deceleration", "m/s²", "m/s²", True, (("speed", "gain"),)),
    Figure("peak_rope_force", "Peak rope force", "N", "kN", True, (("rope_force", "level"),)),
    Figure("frequency", "Ring-down frequency", "Hz", "Hz", True, (_ROPE,)),
    Figure("decay_rate", "Ring-down decay rate", "1/s", "1/s", False, (_ROPE,)),
    Figure("dynamic_factor", "Dynamic factor", "", "", False, (("rope_force", "ratio"),)),
    Figure("dynamic_increment", "Dynamic increment", "N", "kN", False, (("rope_force", "rise"),)),
    Figure("brake_overshoot", "Brake overshoot", "", "%", False, (("brake_force", "excess"),)),
    Figure("rise_time", "Brake rise time", "s", "s", False, (_BRAKE,)),
)
_MIN_SAMPLES = 6  # samples in the brake's dead time, and in its rise
_LONGEST_DEAD_TIME = 2.0  # s
_CUTOFF = 12.0  # Hz: well above a hoist's swing, and well below mains and a tacho's ripple
_QUIET = 0.001  # of a signal: noise that moves no figure
_BLOW = 0.01  # s to half the force


@dataclass(frozen=True)
class StopFigures:
    estimates: dict[str, Estimate]
    """Each of `FIGURES`, and the static and peak forces where the traces show them."""
    ring_down: DampedFit | None
    smooth: dict[str, Trace]
    """The traces that the peaks were read from, by role."""


def take_figures(
    traces: Mapping[str, Trace],
    moments: Moments,
    static_loads: Mapping[str, float],
    *,
    deep: bool = False,
) -> StopFigures:
    """Return every figure, from traces by role that are free of hum and spikes.

    `static_loads` stand in for the forces at rest where a trace does not show them. A `deep`
    shaft's rope rings in several modes.
    """
    estimates: dict[str, Estimate] = {}
    smooth: dict[str, Trace] = {}
    fit = None
    if speed := traces.get("speed"):
        cutoff = _speed_cutoff(speed, moments)
        smooth["speed"] = smoothed(speed, cutoff)
        estimates |= _motion(speed, smooth["speed"], moments, _noise_left(speed, cutoff))
    if brake := traces.get("brake_force"):
        smooth["brake_force"], noise = _smooth_brake(brake, moments)
        estimates |= _braking(smooth["brake_force"], moments, static_loads["brake_force"], noise)
    if rope := traces.get("rope_force"):
        weight = static_loads["rope_force"]
        fit, ringing = fit_ring_down(rope, moments, weight, speed_known=bool(speed), deep=deep)
        cutoff = max(_CUTOFF, 6 * (ringing["frequency"].value or 0.0))
        smooth["rope_force"] = smoothed(rope, cutoff)
        noise = _noise_left(rope, cutoff)
        estimates |= ringing | _rope_load(smooth["rope_force"], moments, fit, weight, noise)
    lacking = {
        name: unknown(f"the record has no {role} channel")
        for role, names in NEEDS.items()
        for name in names
    }
    return StopFigures(lacking | estimates, fit, smooth)


def _noise_left(trace: Trace, cutoff: float) -> float:
    """Return the standard deviation of the noise that a low-pass at `cutoff` (Hz) leaves."""
    return noise_level(trace.values) * min(2 * cutoff / trace.rate, 1.0) ** 0.5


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


def _speed_cutoff(speed: Trace, moments: Moments) -> float:
    """Filter a noisy speed harder, as far as the length of the braking allows."""
    if moments.halt is None:
        return _CUTOFF
    braking = max(moments.halt - (moments.onset or moments.origin), 1 / speed.rate)
    noise = max(_noise_left(speed, _CUTOFF) / float(speed.values.max()), _QUIET)
    return min(max(_CUTOFF * (_QUIET / noise) ** 2, 5 / braking, 2.0), _CUTOFF)


def _motion(speed: Trace, smooth: Trace, moments: Moments, noise: float) -> dict[str, Estimate]:
    early = unknown("the record ends before the drum stops")
    figures = dict.fromkeys(NEEDS["speed"], early)
    until = moments.end if moments.halt is None else moments.halt
    doubts = speed.flaws("speed", moments.origin - 0.1, until + 0.05)
    # A rising cage slows before the brake is on, so its top speed lies before the onset.
    since = moments.origin - _LONGEST_DEAD_TIME if moments.trip is None else moments.trip
    slowing = smooth.between(since, until)
    top = max(float(slowing.values.max()), _running_speed(speed, moments.trip))
    slowing = slowing.between(slowing.time[slowing.values.argmax()], until)
    fast, slow = (crossing(slowing, share * top, rising=False) for share in (0.8, 0.2))
    if fast is not None and slow is not None:
        deceleration = 0.6 * top / (slow - fast)
        sd = deceleration * _deceleration_spread(smooth, top, (fast, slow), noise)
        figures["deceleration"] = Estimate(deceleration, doubts, sd)
    if moments.trip is None and moments.onset is None:
        no_start = unknown("with no trip or brake_force channel, the stop's start is unknown")
        return figures | {"stop_time": no_start, "stopping_distance": no_start}
    if moments.halt is not None:
        times = np.linspace(moments.origin, moments.halt, 4 * len(speed.values))
        distance = np.trapezoid(np.interp(times, speed.time, speed.values), times)
        # The noise averages out, but for what it leaves in the offset that was read at rest.
        duration = moments.halt - moments.origin
        offset = noise_level(speed.values) / speed.rate**0.5
        start_sd = moments.onset_sd if moments.trip is None else _between_samples(speed)
        sd = hypot(top * start_sd, offset * duration)
        figures["stop_time"] = Estimate(duration, doubts, hypot(start_sd, moments.halt_sd))
        figures["stopping_distance"] = Estimate(float(distance), doubts, sd)
    return figures


def _running_speed(speed: Trace, trip: float | None) -> float:
    """Return the speed up to the trip, or 0. A filter rounds it off where a rising cage slows."""
    if trip is None or len((before := speed.between(trip - 0.4, trip)).values) < 10:
        return 0.0
    slope, at_trip = np.polyfit(before.time - trip, before.values, 1)
    return float(at_trip if slope < 0 else before.values.mean())


def _deceleration_spread(speed: Trace, top: float, crossings: Span, noise: float) -> float:
    """Return the deceleration's relative uncertainty, from the three speeds that define it."""
    duration = crossings[1] - crossings[0]
    step = max(duration / 20, 1 / speed.rate)
    # Noise moves a crossing most where the speed falls slowly, as before the brake is on.
    first, second = (
        2 * step / max(speed.at(time - step) - speed.at(time + step), 1e-3 * top) / duration
        for time in crossings
    )
    # The top speed is the highest of many noisy values, and so reads high as well as scatters.
    return noise * hypot(first, second, 2 * (1 / top - 0.8 * first + 0.2 * second))


def _between_samples(trace: Trace) -> float:
    """Return the uncertainty (s) of a moment that falls anywhere between two samples."""
    return 1 / trace.rate / 12**0.5


def _smooth_brake(brake: Trace, moments: Moments) -> tuple[Trace, float]:
    """Return the force, filtered no harder than its rise allows, and the noise that is left."""
    quick = moving_mean(brake, 0.005).between(moments.origin, moments.end)
    half = crossing(quick, quick.values.max() / 2, rising=True)
    rise = np.inf if half is None or moments.onset is None else half - moments.onset
    if rise > max(_BLOW, 4 / brake.rate):
        cutoff = max(_CUTOFF, 1.5 / rise)
        return smoothed(brake, cutoff), _noise_left(brake, cutoff)
    # A blow rings in any low-pass, so a mean takes out no more of the noise than it must.
    noise = noise_level(brake.values)
    count = min((noise / (3 * _QUIET * quick.values.max())) ** 2, 0.03 * brake.rate)
    return moving_mean(brake, count / brake.rate), noise / max(count, 1) ** 0.5


def _braking(brake: Trace, moments: Moments, stated: float, noise: float) -> dict[str, Estimate]:
    """Return the brake's figures. `noise` is what the trace's filter has left."""
    if moments.onset is None:
        return dict.fromkeys(NEEDS["brake_force"], unknown("the brake force does not rise"))
    applied = brake.between(moments.onset - 0.05, moments.end)
    tail = applied.between(applied.end - 1.0, applied.end).values
    settled = np.ptp(tail) < 0.02 * tail.mean()
    static = float(tail.mean()) if settled else stated
    low, high = (crossing(applied, share * static, rising=True) for share in (0.1, 0.9))
    crest = float(applied.time[applied.values.argmax()])
    doubts = brake.flaws("brake_force", moments.onset, crest + 0.2, _MIN_SAMPLES)
    if crest > applied.end - 0.1 and not settled:
        doubts += ("the record ends while the brake force is still rising",)
    # The highest of many noisy values reads high, by about what the settled force wanders.
    peak, top_sd = float(applied.values.max()), hypot(noise, settled * np.ptp(tail) / 2)
    figures = {
        "static_brake_force": Estimate(static) if settled else Estimate(None),
        "peak_brake_force": Estimate(peak, doubts),
        "dead_time": unknown("the record has no trip channel, so the dead time is unknown"),
        "brake_overshoot": Estimate(max(peak / static - 1, 0.0), doubts, top_sd / static),
        "rise_time": unknown("the brake force does not reach 90 % of its static value"),
    }
    if moments.trip is not None:
        flaws = brake.flaws(
            "brake_force", moments.trip, (low or moments.onset) + 0.05, _MIN_SAMPLES
        )
        sd = hypot(_between_samples(brake), moments.onset_sd)
        figures["dead_time"] = Estimate(max(moments.onset - moments.trip, 0.0), flaws, sd)
    if low is not None and high is not None:
        sd = hypot(2**0.5 * _between_samples(brake), 2 * noise * (high - low) / (0.8 * static))
        figures["rise_time"] = Estimate(high - low, doubts, sd)
    return figures


def _rope_load(
    rope: Trace, moments: Moments, fit: DampedFit | None, weight: float, noise: float
) -> dict[str, Estimate]:
    static = fit.baseline if fit else weight
    stop = rope.between(moments.origin, moments.end)
    peak, when = float(stop.values.max()), float(stop.time[stop.values.argmax()])
    # The highest swing may come after the drum has stopped, as it does when raising.
    until = moments.end if moments.halt is None else max(when + 0.2, moments.halt + 1.5)
    doubts = rope.flaws("rope_force", moments.origin, until)
    if fit is None and (moments.halt is None or until > moments.end):
        doubts += ("the record does not show the cage's last swings, which may be the highest",)
    # What the resting cage reads beside its weight is an error that the peak may share.
    unexplained = abs(static - weight) / 3**0.5
    return {
        "static_rope_force": Estimate(static if fit else None),
        "peak_rope_force": Estimate(peak, doubts, hypot(noise, unexplained)),
        "dynamic_factor": Estimate(peak / static, doubts, noise / static),
        "dynamic_increment": Estimate(peak - static, doubts, noise),
    }
