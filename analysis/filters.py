"""Taking noise, spikes and mains hum out of a trace without moving it in time."""

from dataclasses import replace

import numpy as np
import scipy  # which loads each of its parts only when that is first used

from ..calibration.spikes import despiked
from ..daq.recording import Array
from .trace import Trace

MAINS_MEAN = 0.1  # s: a mean this long cancels both 50 and 60 Hz
_MAINS = (50.0, 60.0)  # Hz
_MAD_TO_SD = 1.4826
_SLOWEST_HUM = 35.0  # Hz: an alias below this could be the signal itself


def noise_level(values: Array) -> float:
    """Return the standard deviation of the sample-to-sample noise on a smooth signal."""
    if len(values) < 3:
        return 0.0
    bends = np.abs(np.diff(values, 2)) / np.sqrt(6)
    # A coarse converter leaves most bends at exactly zero, and the median with them.
    return float(max(_MAD_TO_SD * np.median(bends), np.quantile(bends, 0.9) / 1.645))


def low_pass(trace: Trace, cutoff: float) -> Trace:
    """Return the trace under a zero-phase Butterworth filter: order 4, forwards and back.

    The cosine transform mirrors the ends. Turned about the end sample, they would keep its noise.
    """
    count = len(trace.values)
    if cutoff > 0.4 * trace.rate or count < 10:
        return trace
    size = scipy.fft.next_fast_len(count + min(count, round(3 * trace.rate / cutoff)), real=True)
    padded = np.pad(trace.values, (0, (size or count) - count), mode="symmetric")
    above = np.arange(len(padded)) * trace.rate / (2 * len(padded)) / cutoff
    filtered = scipy.fft.idct(scipy.fft.dct(padded) / (1 + above**8))
    return trace.with_values(np.asarray(filtered)[:count])


def moving_mean(trace: Trace, seconds: float) -> Trace:
    """Return the centred mean over so many seconds. Unlike `low_pass`, it never overshoots."""
    width = 2 * round(seconds * trace.rate / 2) + 1
    return trace.with_values(scipy.ndimage.uniform_filter1d(trace.values, width, mode="reflect"))


def without_spikes(trace: Trace, seconds: float = 0.005) -> Trace:
    """Take out interference of up to so many seconds, or of one sample at a low rate."""
    return trace.with_values(despiked(trace.values, trace.rate, seconds))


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


def cleaned(trace: Trace, spikes: float = 0.005) -> Trace:
    """Return the trace without spikes and hum. Its noise and its sharp corners are left."""
    # Small spikes show only once the hum is gone.
    clean = without_spikes(without_hum(without_spikes(trace, spikes)), spikes)
    return replace(clean, noise=noise_level(clean.values))


def smoothed(trace: Trace, cutoff: float) -> Trace:
    """Return the trace low-passed at `cutoff` (Hz) if it has noise, with the noise that is left."""
    if trace.noise <= 1e-5 * np.ptp(trace.values):
        return trace
    left = trace.noise * min(2 * cutoff / trace.rate, 1.0) ** 0.5
    return replace(low_pass(trace, cutoff), noise=left)
