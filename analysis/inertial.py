"""Speed from acceleration, integrated from where the body comes to rest."""

from dataclasses import dataclass

import numpy as np
import scipy

from ..daq.recording import Array
from .filters import MAINS_MEAN, moving_mean
from .trace import Trace, runs

STEADY = 0.1  # m/s²: well under the gentlest start or stop
_MIN_STEADY = 0.5  # s
_MIN_SPEED = 0.1  # m/s
_MAX_REST = 20.0  # s that are used of it


@dataclass(frozen=True)
class Motion:
    level: float
    """What the acceleration reads at rest."""
    speed: Trace
    drift: float
    """The standard uncertainty of that level."""
    at_rest: float
    """When the body has stopped, and turns back for the first time."""


def steady_spans(acceleration: Trace) -> tuple[float, list[tuple[float, float]]]:
    """Return the reading at rest, and the spans in which the speed stays as it is.

    A steady start or braking is flat too. But of the flat stretches, that of rest is the earliest
    of those whose level the signal comes back to last.
    """
    mean, width = moving_mean(acceleration, MAINS_MEAN), round(_MIN_STEADY * acceleration.rate) | 1
    ends = (scipy.ndimage.maximum_filter1d, scipy.ndimage.minimum_filter1d)
    ranges = np.subtract(*(end(mean.values, max(width, 3)) for end in ends))
    near = max(STEADY, 2 * float(np.quantile(ranges, 0.05)))
    flat = [(a, b, float(np.median(mean.values[a:b]))) for a, b in runs(ranges <= near)]
    centre, time = moving_mean(moving_mean(mean, 1.0), 1.0).values, mean.time

    def reach(stretch: tuple[int, int, float]) -> int:
        first, past, level = stretch
        return int(np.flatnonzero(np.abs(centre - level) < near / 2).max(initial=past)) - first

    level = max(flat, key=reach)[2]
    steady = [(a, b) for a, b, own in flat if abs(own - level) < near]
    half = _MIN_STEADY / 2
    return level, [(float(time[a]) - half, float(time[b - 1]) + half) for a, b in steady]


def ride_speed(acceleration: Trace) -> Trace | None:
    """Return the speed through a record of any length, or None if it does not end at rest.

    The speed is held wherever it is steady, so that no drift builds up. What comes before the
    first steady span or after the last rest is left out, as when a phone is put down and picked up.
    """
    level, spans = steady_spans(acceleration)
    moving, time = acceleration.values - level, acceleration.time
    for start, end in spans:
        moving[(time >= start + _MIN_STEADY / 2) & (time <= end - _MIN_STEADY / 2)] = 0
    speed = acceleration.with_values(moving).integral()
    spans = [span for span in spans if span[1] - span[0] > 1.5 * _MIN_STEADY] or spans
    first, last = (speed.at(sum(span) / 2) for span in (spans[0], spans[-1]))
    steady = speed.between(spans[0][0], spans[-1][1])
    late, earlier = (
        _centre(speed.between(speed.end - s, speed.end - s + 1.5).values) for s in (1.5, 3)
    )
    if abs(late - earlier) < 0.25 * abs(late - last) > _MIN_SPEED / 4:  # it still oscillates
        return speed.with_values(speed.values - late).between(steady.start)
    closed = abs(first - last) < 0.2 * np.ptp(steady.values)
    if not closed and np.ptp(speed.between(steady.end).values) > 0.2 * np.ptp(steady.values):
        return None
    steady = steady if np.ptp(steady.values) > _MIN_SPEED else speed.between(end=steady.end)
    return steady.with_values(steady.values - last)


def integrate_from_rest(acceleration: Trace) -> Motion:
    """Return the motion of a body that ends at rest, though it may still oscillate there."""
    rough, _ = steady_spans(acceleration)
    late = _centre(acceleration.values[len(acceleration.values) // 2 :])
    level = late if abs(late - rough) < STEADY else rough
    speed = acceleration.with_values(acceleration.values - level).integral()
    speed = speed.with_values(speed.values - speed.values[-1])
    away = speed.with_values(speed.values * np.sign(speed.values[np.abs(speed.values).argmax()]))
    slowing = away.between(away.peak_time)
    at_rest = slowing.with_values(-slowing.values - STEADY * slowing.time).peak_time
    rest = speed.between(min(at_rest, speed.end - 3 / speed.rate), at_rest + _MAX_REST)
    # Under a taper, what is left of the oscillation hardly tilts the line.
    slope, offset = np.polyfit(rest.time - rest.start, rest.values, 1, w=_taper(len(rest.values)))
    speed = speed.with_values(speed.values - offset - slope * (speed.time - rest.start))
    return Motion(level + slope, speed, abs(level + slope - rough) / 3**0.5, at_rest)


def _taper(count: int) -> Array:
    return np.hanning(count + 2)[1:-1]


def _centre(values: Array) -> float:
    return float(np.average(values, weights=_taper(len(values))))
