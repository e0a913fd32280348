"""Scanning a record at every time scale for stretches that look like a damped cosine.

Each octave is scanned in block means that are too coarse to show much faster motion. So a slow
ring-down shows under any rattle, and a small one beside any blow.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...daq.recording import Array
from ..trace import group_means
from .samples import MIN_SAMPLES, Samples, averaged, usual_step

_LENGTH, _HOP = 32, 2  # blocks in a stretch, and from one stretch to the next
_CYCLES = np.arange(1.5, 10.1, 0.25)  # in a stretch
_MIN_CYCLES = 2.5  # a step or a pulse matches best with fewer
_E_FOLDS = (0.5, 2.0, 5.0)  # over a stretch
_MIN_BLOCKS = 500
_BATCH = 5000  # stretches, to bound the memory


@dataclass(frozen=True)
class Candidate:
    """A stretch that one damped cosine on a sloping level explains for the most part."""

    start: float
    end: float
    period: float
    energy: float
    """What the cosine explains less what it leaves, in the signal's unit squared times seconds."""
    contrast: float
    """The stretch's RMS over that of the record's quiet stretches of this length."""


def scan(samples: Samples) -> list[Candidate]:
    """Return the candidates, with the most energy first. Those of one oscillation overlap."""
    time, values = samples.time[~samples.spikes], samples.values[~samples.spikes]
    if len(time) < MIN_SAMPLES or time[0] == time[-1]:
        return []
    time, values = averaged(time, values, _MIN_BLOCKS)[:2]
    step = min(usual_step(time), float(np.ptp(time)) / (4 * _LENGTH))
    grid = np.arange(time[0], time[-1] + step / 2, step)
    blocks, found = np.interp(grid, time, values - values.mean()), []
    quiet = np.inf
    while len(blocks) >= _LENGTH:
        # Where an event leaves no stretch of this length quiet, the shorter ones tell how that is.
        ceiling = 4 * quiet if len(blocks) < 5 * _LENGTH else np.inf
        more, quiet = _candidates(blocks, float(time[0]), step, ceiling)
        found += more
        blocks, step = group_means(blocks, 2), 2 * step
    return sorted(found, key=lambda each: -each.energy)


def _candidates(
    blocks: Array, start: float, step: float, ceiling: float
) -> tuple[list[Candidate], float]:
    """Return one octave's candidates, and the energy of its quiet stretches."""
    stretches = sliding_window_view(blocks, _LENGTH)[::_HOP]
    batches = np.array_split(stretches, len(stretches) // _BATCH + 1)
    explained, total, cycles = np.hstack([_best_matches(batch) for batch in batches])
    gain = (2 * explained - total) * (cycles >= _MIN_CYCLES)
    quiet = float(max(min(np.quantile(total, 0.1), ceiling), 1e-20 * total.max()))
    # Of neighbours that match one frequency, only the best is kept.
    best, alike = gain > 1e-12 * total.max(), np.abs(np.diff(cycles)) < 1
    best[1:] &= ~alike | (gain[1:] >= gain[:-1])
    best[:-1] &= ~alike | (gain[:-1] >= gain[1:])
    return [
        Candidate(
            start + step * _HOP * i,
            start + step * (_HOP * i + _LENGTH),
            float(step * _LENGTH / cycles[i]),
            float(step * gain[i]),
            float(np.sqrt(total[i] / quiet)),
        )
        for i in np.flatnonzero(best).tolist()
    ], quiet


def _best_matches(stretches: Array) -> Array:
    """Return rows of the best filter's energy, the whole energy, and that filter's cycles."""
    line, filters = _filters()
    level = stretches - stretches @ line @ line.T
    energies = np.sum((level @ filters) ** 2, axis=0)
    cycles = _CYCLES[energies.argmax(axis=1) // len(_E_FOLDS)]
    return np.array([energies.max(axis=1), np.sum(level**2, axis=1), cycles])


@cache
def _filters() -> tuple[Array, Array]:
    """Return orthonormal columns: a line's, and each damped cosine's pair once that is off."""
    t = np.arange(_LENGTH) / _LENGTH
    waves = [np.exp((2j * np.pi * cycles - fall) * t) for cycles in _CYCLES for fall in _E_FOLDS]
    bases = np.linalg.qr([np.transpose([t**0, t, np.real(w), np.imag(w)]) for w in waves]).Q
    return bases[0, :, :2], bases[:, :, 2:].T.copy()
