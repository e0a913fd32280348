"""Least squares for a level plus damped cosines.

A pole is −decay + i·(angular frequency). Time runs from 0 to 1 here, which keeps the problem
well scaled. Amplitudes enter linearly, so they are solved for at each step and only the poles
are searched (variable projection: Golub and Pereyra, with Kaufman's Jacobian).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from ..daq.recording import Array

Poles = NDArray[np.complexfloating[Any, Any]]

_MOST_GROWTH = 20.0  # e-folds over the window: keeps a wild step from overflowing


@dataclass(frozen=True, eq=False)
class Solution:
    """y ≈ level + Σ Re(amplitude · exp(pole · t))."""

    poles: Poles
    amplitudes: Poles
    level: float
    residual: Array

    @property
    def misfit(self) -> float:
        return float(self.residual @ self.residual)


def _waves(t: Array, poles: Poles) -> Poles:
    return np.exp(np.outer(t, np.minimum(poles.real, _MOST_GROWTH) + 1j * poles.imag))


def _basis(waves: Poles) -> Array:
    return np.column_stack([waves.real, -waves.imag, np.ones(len(waves))])


def _slopes(t: Array, waves: Poles, amplitudes: Poles) -> Array:
    """Return the model's derivatives by each pole's real part, then by each imaginary part."""
    moving = t[:, None] * waves * amplitudes
    return np.hstack([moving.real, -moving.imag])


def with_poles(t: Array, y: Array, poles: Poles) -> Solution:
    """Return the best level and amplitudes for given poles."""
    basis = _basis(_waves(t, poles))
    weights = np.linalg.lstsq(basis, y, rcond=None)[0]
    amplitudes = weights[: len(poles)] + 1j * weights[len(poles) : -1]
    return Solution(poles, amplitudes, float(weights[-1]), y - basis @ weights)


def refine(t: Array, y: Array, poles: Poles) -> Solution:
    """Return the least-squares solution nearest to a guess of the poles."""

    def unpacked(x: Array) -> Poles:
        return x[: len(poles)] + 1j * x[len(poles) :]

    def jacobian(x: Array) -> Array:
        waves = _waves(t, unpacked(x))
        basis = _basis(waves)
        slopes = _slopes(t, waves, with_poles(t, y, unpacked(x)).amplitudes)
        return basis @ np.linalg.lstsq(basis, slopes, rcond=None)[0] - slopes

    found = optimize.least_squares(
        lambda x: with_poles(t, y, unpacked(x)).residual,
        np.concatenate([poles.real, poles.imag]),
        jacobian,  # pyright: ignore[reportArgumentType]
        method="lm",
        max_nfev=40,
    )
    best = unpacked(found.x)
    return with_poles(t, y, best.real + 1j * np.abs(best.imag))


def strongest_pole(t: Array, y: Array) -> complex:
    """Return a guess of the pole that explains most of a signal, from damped spectra."""
    even = np.interp(np.linspace(0, 1, len(t)), t, y - np.median(y))
    size = 1 << (4 * len(even)).bit_length()
    angular = 2 * np.pi * np.fft.rfftfreq(size, 1 / (len(even) - 1))
    guesses = []
    for decay in (0.0, 3.0, 10.0, 30.0, 100.0):
        damped = even * np.exp(-decay * np.linspace(0, 1, len(even)))
        spectrum = np.abs(np.fft.rfft(damped, size))
        spectrum[angular < max(2 * np.pi, decay)] = 0
        guesses.append(complex(-decay, angular[spectrum.argmax()]))
    return min(guesses, key=lambda pole: with_poles(t, y, np.array([pole])).misfit)


def pole_deviations(t: Array, solution: Solution) -> Poles:
    """Return the standard deviations of the poles' two parts, as one complex number each.

    The noise is taken at each mode's own frequency, since field noise is seldom white.
    """
    waves = _waves(t, solution.poles)
    jacobian = np.hstack([_slopes(t, waves, solution.amplitudes), _basis(waves)])
    lengths = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)
    scaled = jacobian / lengths
    unit = np.sqrt(np.abs(np.diag(np.linalg.pinv(scaled.T @ scaled)))) / lengths
    noise = np.sqrt([noise_near(t, solution.residual, pole) for pole in solution.poles])
    count = len(solution.poles)
    return noise * (unit[:count] + 1j * unit[count : 2 * count])


def noise_near(t: Array, residual: Array, pole: complex) -> float:
    """Return the variance of white noise that is as strong as the residual near a pole."""
    even = np.interp(np.linspace(0, 1, len(t)), t, residual)
    power = np.abs(np.fft.rfft(even)) ** 2 / len(even)
    centre, reach = round(pole.imag / (2 * np.pi)), 8 + round(abs(pole.real) / np.pi)
    local = power[max(centre - reach, 1) : centre + reach + 1]
    return float(max(np.median(local) / np.log(2) if local.size else 0, np.mean(residual**2)))
