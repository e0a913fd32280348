"""Finding the rise of force as the load latches."""

from dataclasses import dataclass
from math import hypot

import numpy as np
from numpy.polynomial import Polynomial

from ...analysis.events import crossing
from ...analysis.filters import moving_mean, noise_level
from ...analysis.trace import Trace
from ...daq.errors import InputError

_SMOOTHING = 0.15  # of the expected time to the peak
_FOOT = 0.25  # of the rise
_LEAST_RISE = 0.01  # of the force before it


@dataclass(frozen=True)
class Latching:
    """The pulse of force. Times are on the record's own axis."""

    onset: float
    crest: float
    end: float
    """Where the force is half way down again."""
    before: float
    """The force at the end of the lift."""
    peak: float
    smooth: Trace
    peak_sd: float
    time_sd: float
    """Of the time from the onset to the crest."""


def find_latching(rope: Trace, expected: float) -> Latching:
    """Return the record's highest pulse. `expected` (s) is about how long it takes to rise."""
    smooth = moving_mean(rope, _SMOOTHING * expected)
    highest = float(smooth.time[smooth.values.argmax()])
    lifting = smooth.between(highest - max(8 * expected, 1.0), highest - 2 * expected).values
    before = float(np.median(lifting))
    rise = smooth.at(highest) - before
    noise = noise_level(rope.values) / np.sqrt(max(_SMOOTHING * expected * rope.rate, 1))
    rising, falling = smooth.between(smooth.start, highest), smooth.between(highest, smooth.end)
    foot = crossing(rising, before + _FOOT * rise, rising=True, last=True)
    if foot is None or rise < max(10 * noise, _LEAST_RISE * before) or before < 0.1 * rise:
        raise InputError(
            "no latching in the record: rope_force never rises above that of a steady lift. "
            "The record must hold a second of the lift, then the latching."
        )
    end = crossing(falling, before + 0.5 * rise, rising=False)
    if end is None:
        raise InputError(
            f"no whole latching in the record: rope_force rises at {foot:.3f} s and does not "
            "come down again. Was the recording ended too soon?"
        )
    upper = crossing(rising, before + 0.5 * rise, rising=True, last=True) or foot
    crest, peak = _vertex(rope.between(upper, end), highest, smooth.at(highest))
    onset = _onset(rope.between(foot, crest), before)
    # Waves in the rope put humps on the pulse, so that its top and foot are not a parabola's.
    sharp = moving_mean(rope, _SMOOTHING * expected / 3).between(upper, end).values.max()
    late_foot = foot - onset - (1 - (1 - _FOOT) ** 0.5) * (crest - onset)
    time_sd = hypot((crest - onset) * noise / rise, (crest - highest) / 2, late_foot / 2)
    return Latching(
        onset, crest, end, before, peak, smooth, hypot(noise, (sharp - peak) / 2), time_sd
    )


def _vertex(top: Trace, when: float, highest: float) -> tuple[float, float]:
    """Return the time and height of a parabola through the top, which noise moves least."""
    if len(top.values) < 5:
        return when, highest
    curve = Polynomial.fit(top.time, top.values, 2)
    crest = float(np.clip(curve.deriv().roots()[0].real, top.start, top.end))
    # Waves in a long rope make a sharper top, which the parabola must not cut off.
    return crest, max(float(curve(crest)), highest)


def _onset(flank: Trace, level: float) -> float:
    """Return where the rising flank, drawn back as a parabola, meets the lift's force."""
    earliest = flank.start - (flank.end - flank.start) / 2
    if len(flank.values) < 5:
        return flank.start
    time = np.linspace(earliest, flank.start, 500)
    below = Polynomial.fit(flank.time, flank.values, 2)(time) <= level
    return float(time[below][-1]) if below.any() else flank.start
