"""The samples to be fitted: checked, sorted, marked where they are spoiled, and averaged down."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from ...calibration.spikes import find_spikes
from ...daq.errors import InputError
from ...daq.recording import Array, Span

Mask = NDArray[np.bool_]

MIN_SAMPLES = 12
_BLOCKS_A_CYCLE = 8
_ENOUGH = 20_000  # samples, to show how a logger behaves


@dataclass(frozen=True, eq=False)
class Samples:
    """Finite values in order of time."""

    time: Array
    values: Array
    clipped: Mask
    spikes: Mask
    """A first opinion, formed before there is a fit to compare with."""
    count: float
    """The smallest step between two values: one count of a coarse converter."""

    @property
    def valid(self) -> Mask:
        return ~(self.clipped | self.spikes)

    @property
    def lag(self) -> float:
        """How stale a sample may be, if the logger reads its sensor faster than that updates.

        It shows as values that repeat in the middle of a steep flank.
        """
        steps = np.diff(self.values[:_ENOUGH])
        moved = np.flatnonzero(steps)
        if len(moved) > 0.98 * len(steps):
            return 0.0
        before, after = steps[moved[:-1]], steps[moved[1:]]
        steep = (before * after > 0) & (np.minimum(abs(before), abs(after)) > 8 * self.count)
        held = np.diff(moved)[steep]
        if np.count_nonzero(held > 1) < max(4, 0.05 * len(held)):
            return 0.0
        return float(held.mean()) * usual_step(self.time[:_ENOUGH])

    def between(self, start: float, end: float) -> "Samples":
        part = slice(self.time.searchsorted(start), self.time.searchsorted(end, "right"))
        return Samples(
            self.time[part], self.values[part], self.clipped[part], self.spikes[part], self.count
        )


def usable(t: ArrayLike, y: ArrayLike, window: Span | None) -> Samples:
    """Return the samples within a window, or say why they cannot be fitted."""
    time, values = _rows(t, y)
    keep = np.isfinite(time) & np.isfinite(values)
    where = ""
    if window is not None and keep.any():
        where = (
            f" in the window {window[0]:g}:{window[1]:g}. "
            f"The record runs from {time[keep].min():g} to {time[keep].max():g} s"
        )
        keep &= (time >= window[0]) & (time <= window[1])
    if not keep.all():
        time, values = time[keep], values[keep]
    if len(time) < MIN_SAMPLES:
        raise InputError(f"a fit needs {MIN_SAMPLES} samples, but there are {len(time)}{where}.")
    if (time[1:] < time[:-1]).any():
        order = np.argsort(time, kind="stable")
        time, values = time[order], values[order]
    if time[0] == time[-1]:
        raise InputError(f"every sample has the time {time[0]:g} s. Check the time column.")
    steps = np.abs(np.diff(values))
    count = float(steps.min(where=steps > 1e-9 * steps.max(), initial=steps.max()))
    spikes = spikes_in(values, count)
    clipped = _flat_top(values, spikes) | _flat_top(-values, spikes)
    return Samples(time, values, clipped, spikes & ~clipped, count)


def _rows(t: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    if np.iscomplexobj(y) or np.asarray(t).dtype.kind in "cmM":
        raise InputError("t and y must be real numbers, with t in seconds.")
    try:
        time, values = (np.ma.filled(np.ma.asarray(row, dtype=float), np.nan) for row in (t, y))
    except (TypeError, ValueError) as error:
        raise InputError(f"t and y must be rows of numbers: {error}.") from error
    if time.ndim != 1 or time.shape != values.shape:
        raise InputError(
            f"t and y must be two rows of one length, not {time.shape}, {values.shape}."
        )
    return time, values


def _flat_top(values: Array, spikes: Mask) -> Mask:
    """Mark the highest value if far more samples have it than a rounded peak would give."""
    top = values.max(where=~spikes, initial=-np.inf)
    flat = values == top
    if np.count_nonzero(flat) > 3 and (flat[1:] & flat[:-1]).any() and (values < top).any():
        below = values == values.max(where=values < top, initial=-np.inf)
        if np.count_nonzero(flat) > 3 * np.count_nonzero(below):
            # A logger's filter rounds the corners of a flat top.
            return (values >= top - 0.002 * np.ptp(values[~spikes])) & (values <= top)
    return np.zeros(len(values), bool)


def spikes_in(values: Array, count: float) -> Mask:
    """Mark bursts of up to three samples. A few `count`s of a coarse converter are no spike."""
    return find_spikes(values, 3, 3.5 * count)


def median(values: Array) -> float:
    """Return the upper median, in a fraction of the time that numpy's median takes."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def usual_step(time: Array) -> float:
    """Return the spacing of an even grid that suits the time stamps, gaps and repeats aside."""
    steps, duration = np.diff(time), time[-1] - time[0]
    step = max(median(steps[steps > 0]), duration / (8 * len(time)))
    return float(duration / max(round(duration / step), 1))


def averaged(time: Array, values: Array, fewest: int) -> tuple[Array, Array, int, float]:
    """Average an oversampled record into `fewest` blocks or more. Also return their size and step.

    The block means of a damped cosine are a damped cosine with the same pole, and they keep
    nearly all that the samples say of it.
    """
    if len(time) < 2 * fewest:
        return time, values, 1, 0.0
    step = usual_step(time)
    cells = np.rint((time - time[0]) / step).astype(np.intp)
    even = values if cells[-1] + 1 == len(time) else np.interp(np.arange(cells[-1]), cells, values)
    if len(even) < 2 * fewest:  # the stamps repeat
        return time, values, 1, 0.0
    size = int(min(len(time) / fewest, 1 / (_BLOCKS_A_CYCLE * _highest_peak(even))))
    if size < 2:
        return time, values, 1, 0.0
    firsts = np.flatnonzero(np.diff(cells // size, prepend=-1))
    counts = np.diff(firsts, append=len(time))
    full = counts >= 0.75 * median(counts)
    time, values = (np.add.reduceat(row, firsts)[full] / counts[full] for row in (time, values))
    return time, values, size, step


def _highest_peak(even: Array) -> float:
    """Return the frequency, in cycles a sample, above which the spectrum has no peak or hump."""
    size = fft.next_fast_len(len(even), real=True) or len(even)
    # Without a step between its ends, a drift does not leak over the whole spectrum.
    ends = even[:50].mean(), even[-50:].mean()
    power = np.abs(np.fft.rfft(even - np.linspace(*ends, len(even)), size)) ** 2
    edges = np.geomspace(100, len(power), round(3 * np.log2(len(power) / 100)) + 1).astype(int)
    highest, lowest = 100, np.inf
    for first, past in pairwise(edges):
        band = power[first:past]
        if band.max() > 35 * median(band) or band.mean() > 3 * lowest:
            highest = past
        lowest = min(lowest, band.mean())
    return highest / size
