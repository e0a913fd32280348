"""The tachogenerator: its scale from a run over a known distance, and its ripple."""

from dataclasses import replace

import numpy as np

from ..daq.errors import InputError
from ..daq.recording import Array, Channel
from .curve import Calibration
from .lines import at_limits, block_means, measure_line

_REST = 1.0  # s at each end of a run
_RIPPLE_CYCLES = 8  # over which the ripple's size and phase are followed


def calibrate_over_distance(run: Channel, distance: float) -> Calibration:
    """Return the calibration from one run of `distance` metres, from rest to rest.

    The reading's integral, less its offset at rest, is the sensitivity times the distance.
    """
    if not np.isfinite(run.values).all() or at_limits(run.values, run.limits).any():
        raise InputError(f"{run.name} has a gap or is saturated during the run. Record it again.")
    first, last = run.span
    ends = run.between(first, first + _REST), run.between(last - _REST, last)
    before, after = (measure_line(run.name, "resting", end) for end in ends)
    offset = (before.level + after.level) / 2
    moving = block_means(run)[1] - offset
    top = float(moving[np.abs(moving).argmax()])
    unrest = max(abs(before.level - after.level), before.wander, after.wander, abs(offset) / 10)
    if unrest > 0.02 * abs(top) or abs(top) <= 10 * before.noise or (moving / top).min() < -0.05:
        raise InputError(
            f"{run.name} does not show one run from rest to rest. It must stand for {_REST:g} s "
            "at each end, and move one way in between."
        )
    slope = float(np.trapezoid(run.values - offset, run.time)) / distance
    offset_sd = float(np.hypot(before.level_sd, after.level_sd)) / 2
    offset_sd = max(offset_sd, abs(before.level - after.level) / 12**0.5)
    slope_sd = offset_sd * (last - first) / distance
    return Calibration(
        coefficients=(offset, slope),
        covariance=((offset_sd**2, -offset_sd * slope_sd), (-offset_sd * slope_sd, slope_sd**2)),
        residual_sd=0.0,
        loads=(0.0, top / slope),
        readings=(offset, offset + top),
        load_unit="m/s",
        reading_unit=run.unit,
    )


def without_ripple(speed: Channel, pitch: float) -> Channel:
    """Subtract a ripple that repeats every `pitch` metres of travel, and its second harmonic.

    Its frequency falls with the speed, into the band of the stop itself, where no low-pass can
    follow. Against travel it keeps one period. Every mean here is centred, so nothing is delayed.
    """
    read = np.isfinite(speed.values)
    time, values = speed.time[read], speed.values[read]
    if len(values) < 10:
        return speed
    steps = np.abs(values) * np.gradient(time)
    travel = np.cumsum(steps) - steps / 2

    def mean_over(signal: Array, length: float) -> Array:
        total = np.cumsum(signal * steps) - signal * steps / 2
        ends = [np.clip(travel + side * length / 2, travel[0], travel[-1]) for side in (-1, 1)]
        sums = [np.interp(end, travel, total) for end in ends]
        return (sums[1] - sums[0]) / np.maximum(ends[1] - ends[0], 1e-12)

    fast = values - mean_over(values, pitch)
    power = np.maximum(mean_over(values**2, _RIPPLE_CYCLES * pitch), 1e-12)
    ripple = np.zeros(len(speed.values))
    for harmonic in (1, 2):
        carrier = np.exp(2j * np.pi * harmonic * travel / pitch)
        share = 2 * mean_over(fast * values * carrier.conj(), _RIPPLE_CYCLES * pitch) / power
        ripple[read] += values * (share * carrier).real
    return replace(speed, values=speed.values - ripple * ~at_limits(speed.values, speed.limits))
