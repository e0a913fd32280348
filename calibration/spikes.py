"""Spikes: brief interference that leaves a signal and comes back to it."""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..daq.recording import Array

_FAR = 5.0  # times the usual movement, which for white noise is about its standard deviation


def find_spikes(values: Array, longest: int, least: float) -> NDArray[np.bool_]:
    """Mark bursts of up to `longest` samples that lie far from the running median (after Hampel).

    Far is more than `least`, and much more than the samples nearby move. So a steep flank, hum
    and a true oscillation at a low rate are all left alone.
    """
    spikes = np.zeros(len(values), bool)
    if len(values) <= 2 * longest + 1:
        return spikes
    steps = np.abs(np.diff(values, prepend=values[1]))
    apart = np.abs(values - _median(values, longest))
    suspects = np.flatnonzero(apart > max(_FAR * float(np.median(steps)), least))
    width = min(max(7 * longest, 21), len(values))
    for some in np.array_split(suspects, len(suspects) // 10_000 + 1) if suspects.size else ():
        firsts = np.clip(some - width // 2, 0, len(values) - width)
        moves, wavers = (sliding_window_view(each, width)[firsts] for each in (steps, apart))
        usual = np.maximum(np.median(moves, axis=1), np.quantile(wavers, 0.7, axis=1))
        spikes[some] = apart[some] > _FAR * usual
    return spikes


def despiked(values: Array, rate: float, seconds: float) -> Array:
    """Return the values with the running median in place of each spike of up to so many seconds."""
    # A coarse converter may show no noise at all, and its flicker by one count is no spike.
    steps = np.abs(np.diff(values))
    count = float(steps.min(where=steps > 0, initial=np.inf))
    least = 1.5 * count if np.count_nonzero(steps) > 2 * np.count_nonzero(steps > 2 * count) else 0
    spikes = find_spikes(values, longest := max(round(seconds * rate), 1), least)
    return np.where(spikes, _median(values, longest), values) if spikes.any() else values


def _median(values: Array, reach: int) -> Array:
    return scipy.ndimage.median_filter(values, 2 * reach + 1, mode="mirror")
