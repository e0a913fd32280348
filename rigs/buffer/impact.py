"""Finding the impact in a record, as the buffer's push on each kilogram of the car.

The push is zero in free fall and g at rest. It comes from the force where that is recorded,
and else from the car's motion.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import signal

from ...analysis.events import crossing, fit_corner
from ...analysis.filters import low_pass, moving_mean, noise_level, without_hum, without_spikes
from ...analysis.trace import Trace
from ...daq.errors import InputError
from ...daq.units import GRAVITY
from .rig import BufferRig, Oil

_LONGEST = 3.0  # s of a drop that are looked at, to either side of its hardest moment
_ORDERS = {"speed": 1, "travel": 2}  # how often each is differentiated
_LOW = 0.3 * GRAVITY  # above the least push, within which the car is taken to be falling
_HARDEST = 300 * GRAVITY
_CORNER_POINTS = 50
_SLOPE_NOISE = 0.05 * GRAVITY  # that differentiating a travel or a speed may leave


@dataclass(frozen=True)
class Impact:
    """Times are on the record's own axis."""

    push: Trace
    """In m/s², from the contact on."""
    source: str
    """The role that the push was taken from."""
    before: float
    """The push just before the contact."""
    contact_sd: float
    """A force that begins gently hides its beginning, and so does a low rate."""


def cleaned_around_blows(trace: Trace) -> Trace:
    """Return the trace without spikes and hum. A blow is not allowed to pass for hum."""
    trace = without_spikes(trace, 0.001)
    fast = trace.values - low_pass(trace, 25).values
    limit = 3 * np.median(np.abs(fast))
    calm = trace.with_values(np.clip(fast, -limit, limit))
    return trace.with_values(trace.values - calm.values + without_hum(calm).values)


def find_impact(rig: BufferRig, traces: Mapping[str, Trace]) -> Impact:
    """Return the hardest impact in cleaned traces, or say why there is none."""
    source = next(r for r in ("buffer_force", "acceleration", "speed", "travel") if r in traces)
    push = _push(source, traces[source], rig.car.mass)
    slow = moving_mean(push, 0.02)
    top = float(slow.values.max())
    if top > _HARDEST:
        raise InputError(
            f"{source} shows a blow of {top / GRAVITY:.0f} g, which no buffer gives. "
            "Check the column's unit, and car.mass."
        )
    if top < 1.15 * GRAVITY:
        raise InputError(
            f"no drop in the record: by {source}, the buffer never carries more than the car's "
            "weight. If there was one, check the column's unit and sign, and car.mass."
        )
    # A lively buffer throws the car back, to land almost as hard again.
    hardest = float(slow.time[np.argmax(slow.values > 0.9 * top)])
    approach = slow.between(hardest - _LONGEST, hardest)
    floor = float(np.median(approach.values[approach.values < approach.values.min() + _LOW]))
    rise = crossing(approach, floor + 0.4 * GRAVITY, rising=True, last=True)
    if rise is None or rise < push.start + 0.012:
        raise InputError(
            "the record begins with the car on the buffer. It must hold the car's approach too."
        )
    if source in _ORDERS:
        blur = _slope_window(traces[source], _ORDERS[source]) / push.rate
        contact = _blurred_contact(push, rise, blur, sudden=isinstance(rig.buffer, Oil))
        return Impact(push.between(contact, hardest + _LONGEST), source, 0.0, blur / 4)
    contact = _contact(push, rise, floor)
    # An accelerometer reads no push only once the car is falling.
    lead = 0.2 if source == "buffer_force" else min(0.04, 0.5 * rig.test.impact_speed / GRAVITY)
    before = float(push.between(contact - 0.005 - lead, contact - 0.005).values.mean())
    contact_sd = max(0.001, 1 / push.rate, 0.05 * (rise - contact))
    return Impact(push.between(contact, hardest + _LONGEST), source, before, contact_sd)


def _contact(push: Trace, about: float, floor: float) -> float:
    """Return the moment at which the push leaves its `floor`."""
    quick = moving_mean(push, 0.002).between(about - 0.5, about + 0.02)
    upper = crossing(quick.between(about - 0.02, quick.end), floor + 0.5 * GRAVITY, rising=True)
    upper = upper or about
    past = upper + 0.5 / push.rate  # a step may lie wholly between two samples
    rising = quick.between(quick.start, past)
    lower = crossing(rising, floor + 0.15 * GRAVITY, rising=True, last=True)
    near = push.between(upper - max(3 * (upper - (lower or upper)), 8 / push.rate), past)
    # Through a few samples a parabola can leave the floor anywhere, so lines join them first.
    finer = -(-_CORNER_POINTS // len(near.values))
    time = np.linspace(near.start, near.end, finer * (len(near.values) - 1) + 1)
    joined = Trace(near.start, finer * near.rate, np.interp(time, near.time, near.values))
    return fit_corner(joined)[0]


def _blurred_contact(push: Trace, about: float, blur: float, *, sudden: bool) -> float:
    """Smoothing leaves half of a step at the moment of contact, and a little of a ramp."""
    level = (0.5 if sudden else 0.08) * push.at(about + blur * (1 if sudden else 0.6))
    near = push.between(about - 2 * blur - 0.1, about + blur)
    return crossing(near, level, rising=True, last=True) or about


def _slope_window(trace: Trace, order: int) -> int:
    """Return the fewest samples over which a derivative's noise is small enough."""
    gain = np.sqrt(12 if order == 1 else 720) * trace.rate**order
    samples = (gain * noise_level(trace.values) / _SLOPE_NOISE) ** (1 / (order + 0.5))
    return min(max(round(samples), 5), len(trace.values) - 2) | 1


def _push(role: str, trace: Trace, mass: float) -> Trace:
    if role == "buffer_force":
        # A load cell may count compression either way.
        slow = moving_mean(trace, 0.02).values
        return trace.with_values(trace.values / mass * (1 if slow.max() > -slow.min() else -1))
    if order := _ORDERS.get(role):
        width = _slope_window(trace, order)
        slope = signal.savgol_filter(trace.values, width, 2, deriv=order, delta=1 / trace.rate)
        trace = trace.with_values(np.asarray(slope))
    return _from_acceleration(trace)


def _from_acceleration(trace: Trace) -> Trace:
    """Either way may be positive, and rest may read 0 or g: the car's coming to rest tells."""
    swing = np.abs(moving_mean(trace, 0.02).values - np.median(trace.values))
    hardest = float(trace.time[np.argmax(swing > 0.9 * swing.max())])
    trace = trace.between(hardest - _LONGEST, hardest + _LONGEST)
    if trace.end < hardest + 0.8:
        raise InputError(
            "the record has no force channel, so it must go on for a second after the impact, "
            "until the car is at rest."
        )
    after = trace.between((hardest + trace.end) / 2, trace.end).values
    moving = trace.values - np.average(after, weights=np.hanning(len(after)))
    slow = moving_mean(trace.with_values(moving), 0.02).values
    # Only the buffer can give more than g. Failing that, the fall is the fastest motion.
    telling = slow if np.abs(slow).max() > 1.3 * GRAVITY else np.cumsum(moving[::-1])
    return trace.with_values(GRAVITY + moving * np.sign(telling[np.abs(telling).argmax()]))
