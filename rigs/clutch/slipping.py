"""The two parts of a clutch's record: the slip, and the ring-down."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...analysis.damped import DampedFit, fit_damped
from ...analysis.filters import moving_mean, noise_level
from ...analysis.trace import Trace, runs
from ...daq.errors import InputError
from ...daq.recording import Array

_STEADY = 0.3  # s: the least for which a slip is held
_CYCLES = 15  # of the ring-down that are fitted
_PRESSING = 0.1  # of the highest torque


@dataclass(frozen=True)
class Slip:
    """The stretch in which the slipping clutch is brought to its highest torque."""

    start: float
    held_from: float
    end: float
    """Until when the highest torque is held."""
    is_held: bool
    """False if the torque only passes through its highest, as when the record ends in the rise."""


def steady_part(torque: Trace, period: float) -> Trace:
    """Return the torque without oscillations of about a `period` (s). Its steps stay sharp."""
    width = _width(torque, period)
    return torque.with_values(ndimage.median_filter(torque.values, width, mode="mirror"))


def _width(torque: Trace, period: float) -> int:
    return round(max(_STEADY, 3 * period) * torque.rate) | 1


def find_slip(torque: Trace, steady: Trace, period: float) -> Slip | None:
    """Return the slip, if a torque is held that is not small beside the record's oscillations."""
    top, time = steady.values.max(), steady.time
    if top < 0.3 * np.abs(moving_mean(torque, period / 8).values).max():
        return None
    first, past = max(runs(steady.values > 0.95 * top), key=lambda run: run[1] - run[0])
    free = np.flatnonzero(steady.values[:first] < _PRESSING * top)
    # Its first part still rises, and its last may hold the release.
    held_from, end = np.quantile(time[[first, past - 1]], (0.3, 0.9))
    # A steady rise takes as long over its last twentieth as over the one before.
    rising = np.count_nonzero(steady.values[:first] > 0.9 * top)
    if past == len(time):  # the median levels off a rise that the record's end cuts short
        rising += _width(torque, period) // 2
    is_held = bool(past - first - rising > _STEADY * steady.rate)
    return Slip(float(time[free[-1] if free.size else 0]), float(held_from), float(end), is_held)


def against_pressure(torque: Trace, pressure: Trace, slip: Slip) -> tuple[Array, Array]:
    """Return the air pressures of the slip, and the torque at each."""
    part = moving_mean(torque, 0.05).between(slip.start, slip.end - 0.03)
    air = moving_mean(pressure, 0.05)
    return np.interp(part.time, air.time, air.values), part.values


def find_ring_down(torque: Trace, steady: Trace, period: float) -> DampedFit | None:
    """Return the fit from the deepest oscillation on, or None if the torque does not ring."""
    oscillation = moving_mean(torque.with_values(torque.values - steady.values), period / 8)
    if -oscillation.values.min() < 6 * noise_level(torque.values):
        return None
    start = float(oscillation.time[oscillation.values.argmin()])
    part = torque.between(start, start + _CYCLES * period)
    try:
        fit = fit_damped(part.time, part.with_gaps(or_clipped=True), 1, window=(start, part.end))
    except InputError:
        return None
    cycles = fit.modes[0].frequency * (part.end - start)
    return fit if cycles >= 2 and fit.modes[0].amplitude > 0.4 * -oscillation.values.min() else None
