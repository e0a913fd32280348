"""Taking noise, spikes and mains hum out of a trace without moving it in time."""

import numpy as np
import scipy  # which loads `signal` only when it is first used, and that takes a second

from ..daq.recording import Array
from .trace import Trace

MAINS_MEAN = 0.1  # s: a mean this long cancels both 50 and 60 Hz
_MAINS = (50.0, 60.0)  # Hz
_MAD_TO_SD = 1.4826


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
    if trace.rate < 200:  # a real peak may be as narrow as a spike
        return trace
    median = scipy.ndimage.median_filter(trace.values, 7, mode="mirror")
    limit = max(6 * noise_level(trace.values), 0.02 * float(np.ptp(median)))
    return trace.with_values(np.where(np.abs(trace.values - median) > limit, median, trace.values))


def without_hum(trace: Trace) -> Trace:
    """Subtract mains hum and its first harmonics, where they stand out of the noise."""
    if trace.rate < 2.2 * _MAINS[0] or trace.end - trace.start < 1:
        return trace
    time = trace.time
    fast = trace.values - low_pass(trace, 25).values
    power = np.abs(np.fft.rfft(fast * np.hanning(len(fast)))) ** 2
    frequencies = np.fft.rfftfreq(len(fast), 1 / trace.rate)
    values = trace.values
    for nominal in (mains * n for mains in _MAINS for n in (1, 2, 3)):
        distance = np.abs(frequencies - nominal)
        near, around = distance <= 0.02 * nominal, distance <= 10
        if nominal < 0.47 * trace.rate and power[near].max() > 30 * np.median(power[around]):
            carrier = np.exp(2j * np.pi * frequencies[near][power[near].argmax()] * time)
            # Brought down to 0 Hz, hum is a slowly changing amplitude, which a mean follows.
            amplitude = 2 * fast * carrier.conj()
            for _ in range(2):
                amplitude = scipy.ndimage.uniform_filter1d(amplitude, round(trace.rate / 2))
            values = values - (amplitude * carrier).real
    return trace.with_values(values)


def cleaned(trace: Trace) -> Trace:
    """Return the trace without spikes and hum. Its noise and its sharp corners are left."""
    return without_hum(without_spikes(trace))


def smoothed(trace: Trace, cutoff: float) -> Trace:
    """Return the trace low-passed at `cutoff` (Hz), unless it has no noise to take out."""
    if noise_level(trace.values) <= 1e-5 * np.ptp(trace.values):
        return trace
    return low_pass(trace, cutoff)
