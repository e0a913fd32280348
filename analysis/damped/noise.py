"""The spectrum of what a fit leaves, and the deviations that follow from it.

Field noise is seldom white, and a parameter is disturbed only by the noise at the frequencies
that it is sensitive to. Power is scaled so that white noise reads as its variance.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...daq.recording import Array
from .samples import median, usual_step
from .solver import Complex, Solution

_STIFFNESS = 2.0  # of log power against log frequency: lets its slope turn by 2 within a decade
_COLOURED_FREEDOM = 30  # about the degrees of freedom of that spectrum at its low end
_ROUNDING = 1e-28  # the least power, for a signal of range 1


class Grid:
    """Even cells of time into which uneven samples are summed, so that an FFT can take them."""

    def __init__(self, t: Array) -> None:
        self.step = usual_step(t)
        self.samples = len(t)
        self._cells = np.rint((t - t[0]) / self.step).astype(np.intp)
        self._even = bool((np.diff(self._cells) == 1).all())
        self.size = fft.next_fast_len(max(int(self._cells[-1]) + 1, 8), real=True) or 8
        # An energy, in variances, that even the best pole very seldom finds in white noise.
        self.significance = 2 * float(np.log(len(t))) + 20
        self.angular = 2 * np.pi * np.fft.rfftfreq(self.size, self.step)[1:]

    def summed(self, row: Array) -> Array:
        return row if self._even else np.bincount(self._cells, row).astype(float)

    def spectra(self, rows: Array) -> Complex:
        """Return each row's spectrum at the frequencies `angular`."""
        even = rows if self._even else np.array([self.summed(row) for row in rows])
        return np.fft.rfft(even, self.size)[:, 1:] / np.sqrt(self.samples)


class Noise:
    """What a solution's residual says of the noise."""

    def __init__(self, grid: Grid, solution: Solution) -> None:
        self.grid, self.solution = grid, solution
        parameters = 4 * len(solution.poles) + len(solution.trend)
        self.variance = solution.misfit / max(grid.samples - parameters, 1) + _ROUNDING
        self._bands = _bands(len(grid.angular))

    @cached_property
    def power(self) -> Array:
        return np.abs(self.grid.spectra(self.solution.residual[None])[0]) ** 2 + _ROUNDING

    @cached_property
    def _spectra(self) -> Complex:
        return self.grid.spectra(self.solution.jacobian)

    @cached_property
    def _influence(self) -> Complex:
        """How much each parameter is moved by the noise at each frequency."""
        return self.solution.unit_covariance @ self._spectra

    @cached_property
    def _left(self) -> Array:
        """The share of each bin's noise that is left. The fit swallows some where it can bend."""
        return np.clip(1 - (self._spectra.conj() * self._influence).real.sum(axis=0), 0.02, 1)

    @cached_property
    def is_white(self) -> bool:
        """Whether each octave has the power of the rest, as nearly as chance allows."""
        octaves = 2 ** np.arange(len(self.power).bit_length()) - 1
        power, bins = np.add.reduceat(self.power, octaves), np.add.reduceat(self._left, octaves)
        ratio = power / bins / (power.sum() / bins.sum())
        deviance = 2 * bins @ (ratio - 1 - np.log(ratio))
        # A steady slope is the usual colour, and a test for it alone is keener.
        ranks = np.arange(len(octaves)) - np.average(np.arange(len(octaves)), weights=bins)
        slope = (bins * ranks) @ (ratio - 1) / np.sqrt(bins @ ranks**2)
        return bool(abs(slope) < 3 and deviance < len(octaves) + 4 * np.sqrt(2 * len(octaves)))

    @property
    def floor(self) -> float:
        """The variance of the noise's white part."""
        return median(self.power) / np.log(2)

    def background(self, angular: Array) -> Array:
        """Return the smooth power at frequencies, little moved by peaks not yet fitted."""
        if self.is_white:
            return np.full(len(angular), self.variance)
        places = np.log(np.maximum(angular / self.grid.angular[0], 1))
        return np.exp(np.interp(places, self._bands.places, self._log_background))

    def chance_energy(self, pole: complex) -> float:
        """Return an energy that noise alone very seldom gives to a mode near a pole."""
        level, freedom = self.variance, 2 * float(self._left.sum())
        if not self.is_white:
            centre = int(np.abs(self.grid.angular - pole.imag).argmin())
            reach = max(min(centre, 12), 5)
            near = slice(max(centre - reach, 0), centre + reach + 1)
            # The smooth spectrum cuts the corner of a steep filter, and a median does not.
            local = median(self.power[near] / self._left[near]) / np.log(2)
            level = max(float(self.background(np.array([pole.imag]))[0]), local)
            freedom = min(freedom, _COLOURED_FREEDOM + 2 * centre)
        # The tail of Fisher's F: the less is known of the noise, the more chance can give.
        return level * freedom * float(np.expm1(min(self.grid.significance / freedom, 20)))

    def excess(self, low: float, high: float) -> float:
        """Return the energy between two frequencies that is clearly more than noise."""
        band = self.power[(self.grid.angular >= low) & (self.grid.angular <= high)]
        return 2 * float(band.sum() - 2 * len(band) * self.floor)

    @cached_property
    def covariance(self) -> Array:
        """Of the parameters, in the order of the Jacobian's rows."""
        if self.is_white:
            return self.solution.unit_covariance * self.variance
        weights = np.add.reduceat(np.abs(self._influence) ** 2, self._bands.firsts, axis=1) + 1e-300
        felt = np.sqrt(weights @ self._band_power() / weights.sum(axis=1))
        return self.solution.unit_covariance * np.outer(felt, felt)

    @cached_property
    def _log_background(self) -> Array:
        """A smoothed mean of log power. For Gaussian noise it is low by Euler's constant."""
        logs = self._left * (np.log(self.power / self._left) + np.euler_gamma)
        bins, sums = (np.add.reduceat(row, self._bands.firsts) for row in (self._left, logs))
        return np.linalg.solve(np.diag(bins) + self._bands.roughness * np.pi**2 / 6, sums)

    def _band_power(self) -> Array:
        """Return the smooth spectrum of greatest Whittle likelihood, in which peaks count."""
        bins, sums = (np.add.reduceat(row, self._bands.firsts) for row in (self._left, self.power))
        roughness, logs = self._bands.roughness, self._log_background
        for _ in range(8):
            seen = sums * np.exp(-logs)
            curvature = np.diag(np.maximum(seen, bins)) + roughness
            logs = logs + np.linalg.solve(curvature, seen - bins - roughness @ logs)
        # Widened for the spectrum's own uncertainty, as Student's t widens a normal interval.
        uncertainty = np.linalg.inv(np.diag(bins) + roughness).diagonal()
        return np.exp(logs + 1.5 * np.minimum(uncertainty, 1))


@dataclass(frozen=True, eq=False)
class _Bands:
    """Groups of a spectrum's bins that widen with frequency."""

    firsts: NDArray[np.intp]
    places: Array
    """The logarithm of each band's middle, counted in bins."""
    roughness: Array
    """The quadratic form that penalises a curve over the bands for bending."""


@lru_cache(maxsize=32)
def _bands(bins: int) -> _Bands:
    edges = np.unique(np.geomspace(1, bins + 1, round(6 * np.log(bins + 1))).round().astype(int))
    places = np.log(edges[:-1] * (edges[1:] - 1.0)) / 2
    slopes = np.diff(np.eye(len(places)), axis=0) / np.diff(places)[:, None]
    bends = np.diff(slopes, axis=0) / np.sqrt((places[2:] - places[:-2]) / 2)[:, None]
    return _Bands(edges[:-1] - 1, places, _STIFFNESS * bends.T @ bends)
