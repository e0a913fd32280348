"""Taking noise, spikes and mains hum out of a trace without moving it in time."""

import numpy as np
import scipy  # which loads `signal` only when it is first used, and that takes a second
from numpy.lib.stride_tricks import sliding_window_view

from ..daq.recording import Array
from .trace import Trace

MAINS_MEAN = 0.1  # s: a mean this long cancels both 50 and 60 Hz
_MAINS = (50.0, 60.0)  # Hz
_MAD_TO_SD = 1.4826
_SPIKES_SHOW = 199.0  # samples a second: 200, less what the time stamps' rounding takes
_LONGEST_BURST = 0.005  # s
_SLOWEST_HUM = 35.0  # Hz: an alias below this could be the signal itself


def noise_level(values: Array) -> float:
    """Return the standard deviation of the sample-to-sample noise on a smooth signal."""
    if len(values) < 3:
        return 0.0
    bends = np.abs(np.diff(values, 2)) / np.sqrt(6)
    # A coarse converter leaves most bends at exactly zero, and the median with them.
    return float(max(_MAD_TO_SD * np.median(bends), np.quantile(bends, 0.9) / 1.645))


def low_pass(trace: Trace, cutoff: float) -> Trace:
    """Return the trace without what lies above `cutoff` (Hz), filtered forwards and back."""
    if cutoff > 0.4 * trace.rate or len(trace.values) < 10:
        return trace
    sections = scipy.signal.butter(4, cutoff, fs=trace.rate, output="sos")
    # Mirrored, not turned about the end sample, whose noise would then pass unfiltered.
    padding = min(len(trace.values) - 1, round(3 * trace.rate / cutoff))
    return trace.with_values(
        scipy.signal.sosfiltfilt(sections, trace.values, padtype="even", padlen=padding)
    )


def moving_mean(trace: Trace, seconds: float) -> Trace:
    """Return the centred mean over so many seconds. Unlike `low_pass`, it never overshoots."""
    width = 2 * round(seconds * trace.rate / 2) + 1
    return trace.with_values(scipy.ndimage.uniform_filter1d(trace.values, width, mode="reflect"))


def without_spikes(trace: Trace) -> Trace:
    """Replace samples that stand alone, far from their neighbours, by the local median."""
    if trace.rate < _SPIKES_SHOW:  # a real peak may be as narrow as a spike
        return trace
    median = scipy.ndimage.median_filter(trace.values, 7, mode="mirror")
    limit = max(6 * noise_level(trace.values), 0.02 * float(np.ptp(median)))
    return trace.with_values(np.where(np.abs(trace.values - median) > limit, median, trace.values))


def without_bursts(trace: Trace) -> Trace:
    """Take out what `without_spikes` must leave, from a signal known to have no brief peaks.

    That is interference of a few milliseconds at a high rate, and of one sample at a low one.
    """
    if trace.rate < _SPIKES_SHOW:
        return _without_lone_samples(trace)
    width = 2 * round(_LONGEST_BURST * trace.rate) + 1
    median = scipy.ndimage.median_filter(trace.values, width, mode="mirror")
    limit = max(6 * noise_level(trace.values), 0.08 * float(np.ptp(median)))
    return trace.with_values(np.where(np.abs(trace.values - median) > limit, median, trace.values))


def _without_lone_samples(trace: Trace) -> Trace:
    """Replace each sample that is further from both its neighbours than their curve bends."""
    if trace.rate < 20 or len(trace.values) < 10:
        return trace
    padded = np.pad(trace.values, 2, mode="reflect")
    far_before, before, here, after, far_after = sliding_window_view(padded, 5).T
    apart = np.minimum(np.abs(here - before), np.abs(here - after))
    bends = np.maximum(
        np.abs(2 * far_before - 3 * before + after), np.abs(2 * far_after - 3 * after + before)
    )
    limit = max(6 * noise_level(here), 0.02 * float(np.ptp(here)))
    lone = ((here - before) * (here - after) > 0) & (apart > np.maximum(limit, bends))
    return trace.with_values(np.where(lone, (before + after) / 2, here))


def without_hum(trace: Trace) -> Trace:
    """Subtract mains hum and its first harmonics, where they stand out of the noise.

    A slow logger folds them to another frequency, and they are looked for there.
    """
    if trace.rate < 2 * _SLOWEST_HUM or trace.end - trace.start < 1:
        return trace
    time = trace.time
    fast = trace.values - low_pass(trace, 25).values
    power = np.abs(np.fft.rfft(fast * np.hanning(len(fast)))) ** 2
    frequencies = np.fft.rfftfreq(len(fast), 1 / trace.rate)
    values, half = trace.values, trace.rate / 2
    harmonics = (mains * n for mains in _MAINS for n in (1, 2, 3))
    for nominal in {round(abs((each + half) % trace.rate - half), 1) for each in harmonics}:
        distance = np.abs(frequencies - nominal)
        near, around = distance <= 0.02 * nominal, distance <= 10
        if nominal >= _SLOWEST_HUM and power[near].max() > 30 * np.median(power[around]):
            hum = frequencies[near][power[near].argmax()]
            # At half the rate, hum and its mirror image are one.
            hum, images = (half, 1) if half - hum < 0.5 else (hum, 2)
            carrier = np.exp(2j * np.pi * hum * time)
            # Brought down to 0 Hz, hum is a slowly changing amplitude, which a mean follows.
            amplitude = images * fast * carrier.conj()
            for _ in range(2):
                amplitude = scipy.ndimage.uniform_filter1d(amplitude, round(trace.rate / 2))
            found = (amplitude * carrier).real
            values, fast = values - found, fast - found
    return trace.with_values(values)


def cleaned(trace: Trace) -> Trace:
    """Return the trace without spikes and hum. Its noise and its sharp corners are left."""
    return without_hum(without_spikes(trace))


def smoothed(trace: Trace, cutoff: float) -> Trace:
    """Return the trace low-passed at `cutoff` (Hz), unless it has no noise to take out."""
    if noise_level(trace.values) <= 1e-5 * np.ptp(trace.values):
        return trace
    return low_pass(trace, cutoff)
