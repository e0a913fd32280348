"""Telling mains hum from modes. Both are fitted as poles, so hum cannot disturb a mode."""

import numpy as np
from numpy.typing import NDArray

from ...daq.recording import Array
from .changes import SURE
from .noise import Noise
from .solver import Complex

_MAINS = np.array([50.0, 60.0])  # Hz
_HARMONICS = np.outer(_MAINS, np.arange(1, 8)).ravel()
_TOLERANCE = 0.01
_ALIAS_TOLERANCE = 0.2  # Hz
_STEADY = 0.35  # e-folds from a window's first third to its last: hum changes by less


def near_mains(poles: Complex, duration: float) -> NDArray[np.bool_]:
    """Mark the poles at a mains frequency or a harmonic, in a window of `duration` seconds."""
    return np.abs(_frequencies(poles, duration) / _HARMONICS - 1).min(axis=1) < _TOLERANCE


def unfitted_hum(noise: Noise, duration: float) -> float:
    """Return the variance of the hum that steady poles leave, as the mains wanders."""
    near = near_mains(1j * noise.grid.angular, duration)
    return 2 * max(float(np.sum(noise.power[near] - noise.floor)), 0) / noise.grid.size


def find_hum(noise: Noise, duration: float) -> NDArray[np.bool_]:
    """Mark the poles that are mains hum, also where a slow logger has folded it down."""
    solution = noise.solution
    decay = -solution.poles.real
    decay_sd = np.sqrt(np.abs(noise.covariance.diagonal()[: len(decay)]))
    hum = near_mains(solution.poles, duration)
    fading = np.zeros(len(decay))
    tones = solution.residual + solution.oscillations.real[hum].sum(axis=0)
    for i in np.flatnonzero(hum):
        fading[i] = _fading(solution.problem.t, tones, solution.poles[i].imag)
    # A faint tone is lost in the noise of a third of the window, but its pole is as unsure.
    hum &= (np.abs(fading) < _STEADY) & (np.abs(decay) < 20) | (np.abs(decay) < 2 * decay_sd)
    if hum.all():  # then a tone that fades at all is what the user came for
        return ~((fading > 0.03) & (decay > SURE * decay_sd))
    rate = 1 / (noise.grid.step * duration)
    aliases = np.abs(_MAINS - rate * np.round(_MAINS / rate))
    folded = np.abs(_frequencies(solution.poles, duration) - aliases).min(axis=1) < _ALIAS_TOLERANCE
    folded &= np.abs(decay) < np.minimum(SURE * decay_sd + 0.02, 0.5)
    # An alias may fall anywhere, so a lone oscillation is never taken for one.
    return hum if (hum | folded).all() else hum | folded


def _frequencies(poles: Complex, duration: float) -> Array:
    return poles.imag[:, None] / (2 * np.pi * duration)


def _fading(t: Array, signal: Array, angular: float) -> float:
    """Return by how many e-folds a tone is weaker in the window's last third than in its first.

    A pole's decay would not do: over many seconds the mains wanders in phase, and the pole that
    follows it for a while seems to decay.
    """
    stretches = 3 * int(np.clip(angular / (2 * np.pi * 150), 1, 20))
    firsts = np.arange(stretches) * len(t) // stretches
    strength = np.abs(np.add.reduceat(signal * np.exp(-1j * angular * t), firsts)) + 1e-300
    early, _, late = strength.reshape(3, -1).sum(axis=1)
    return float(np.log(early / late))
