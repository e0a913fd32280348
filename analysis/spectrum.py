"""The amplitude spectrum of any channel."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from ..daq.errors import InputError
from ..daq.recording import Array, Channel

_MIN_SAMPLES = 16
_LONGEST_PIECE = 1 << 18  # samples: the spectra of a longer record's pieces are averaged
_PADDING = 4  # so that a tone between two bins reads within 1 %


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A steady sine shows at its frequency (Hz) with its amplitude, in the channel's unit."""

    frequency: Array
    amplitude: Array
    resolution: float
    """One over the duration of a piece. Tones closer than about twice this merge."""
    warnings: tuple[str, ...]

    def peaks(self, most: int) -> list[tuple[float, float]]:
        """Return the frequency and amplitude of the highest peaks, without their side lobes."""
        reach = max(round(3 * self.resolution / self.frequency[1]), 1)
        floor = max(self.amplitude.max() / 100, 5 * float(np.median(self.amplitude)))
        found = signal.find_peaks(self.amplitude, prominence=floor, distance=reach)[0]
        highest = found[np.argsort(-self.amplitude[found])[:most]]
        return [(float(self.frequency[i]), float(self.amplitude[i])) for i in highest]


def amplitude_spectrum(channel: Channel) -> Spectrum:
    """Return the spectrum under a Hann window, with the mean and any straight drift taken out."""
    values, step, warnings = _even(channel)
    length = min(len(values), _LONGEST_PIECE)
    count = -(-2 * (len(values) - length) // length) + 1
    size = fft.next_fast_len(length * _PADDING, real=True) or length
    taper, ramp = np.hanning(length + 1)[:-1], np.linspace(-1, 1, length)
    power = np.zeros(size // 2 + 1)
    for first in np.linspace(0, len(values) - length, count).astype(int):
        piece = values[first : first + length].astype(float)
        piece -= piece.mean() + ramp * (piece @ ramp) / (ramp @ ramp)
        power += np.abs(np.fft.rfft(piece * taper, size)) ** 2
    amplitude = 2 * np.sqrt(power / count) / taper.sum()
    return Spectrum(np.fft.rfftfreq(size, step), amplitude, 1 / (length * step), warnings)


def _even(channel: Channel) -> tuple[Array, float, tuple[str, ...]]:
    read = np.isfinite(channel.values)
    if (count := np.count_nonzero(read)) < _MIN_SAMPLES or not channel.rate:
        raise InputError(
            f"a spectrum needs {_MIN_SAMPLES} samples in time, but {channel.name} has {count} here."
        )
    if (step := channel.even_step) and read.all():
        return channel.values, step, ()
    time = channel.time[read]
    if time[0] == time[-1]:
        raise InputError(f"the samples of {channel.name} here all have one time stamp.")
    grid, step = np.linspace(time[0], time[-1], len(read) if step else count, retstep=True)
    bridged = f"{channel.name} has gaps or uneven steps, which were bridged by straight lines."
    return np.interp(grid, time, channel.values[read]), float(step), (bridged,)
