"""Least squares for a polynomial baseline plus damped cosines.

A pole is −decay + i·(angular frequency). Time runs from 0 to 1 here, which keeps the problem
well scaled. Amplitudes enter linearly, so they are solved for at each step and only the poles
are searched (variable projection, with Kaufman's analytic Jacobian). Functions of time are rows.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...daq.recording import Array

Complex = NDArray[np.complexfloating[Any, Any]]

HIGHEST_DEGREE = 6
_MAX_GROWTH = 8.0  # e-folds over the window: keeps a wild step from overflowing
_MAX_STEPS = 30


@dataclass(frozen=True, eq=False)
class Problem:
    t: Array
    y: Array

    @cached_property
    def polynomials(self) -> Array:
        """Legendre's, which are nearly orthogonal over the samples."""
        return np.polynomial.legendre.legvander(2 * self.t - 1, HIGHEST_DEGREE).T.copy()

    @cached_property
    def _is_even(self) -> bool:
        return bool(np.abs(self.t - np.linspace(self.t[0], self.t[-1], len(self.t))).max() < 1e-14)

    def waves(self, poles: Complex) -> Complex:
        """Return exp(pole · t). On an even grid, products stand in for most of the exponentials."""
        t, stride = self.t, math.isqrt(len(self.t))
        if not self._is_even:
            return np.exp(poles[:, None] * t)
        coarse, fine = (np.exp(poles[:, None] * part) for part in (t[::stride], t[:stride] - t[0]))
        products = coarse[:, :, None] * fine[:, None, :]
        return products.reshape(len(poles), coarse.shape[1] * stride)[:, : len(t)]


@dataclass(frozen=True, eq=False)
class Solution:
    """y ≈ Σ Re(amplitude · exp(pole · t)) + the Legendre series `trend`."""

    problem: Problem
    poles: Complex
    amplitudes: Complex
    trend: Array
    waves: Complex
    basis: Array
    inverse: Array
    """Of the basis's Gram matrix."""
    residual: Array
    misfit: float

    @property
    def degree(self) -> int:
        return len(self.trend) - 1

    @cached_property
    def oscillations(self) -> Complex:
        """Each mode at each sample. The real part is what shows in the signal."""
        return self.amplitudes[:, None] * self.waves

    @cached_property
    def energies(self) -> Array:
        return (self.oscillations.real**2).sum(axis=1)

    @cached_property
    def slopes(self) -> Array:
        """The derivatives by each pole's real part, then by each imaginary part."""
        return np.vstack([self.oscillations.real, -self.oscillations.imag]) * self.problem.t

    @cached_property
    def jacobian(self) -> Array:
        """`slopes`, then the derivatives by log amplitudes, by phases and by the trend."""
        baseline = self.basis[2 * len(self.poles) :]
        return np.vstack([self.slopes, self.oscillations.real, -self.oscillations.imag, baseline])

    @cached_property
    def unit_covariance(self) -> Array:
        """Of the Jacobian's parameters, under white noise of unit variance."""
        return inverted(self.jacobian @ self.jacobian.T)

    @cached_property
    def worths(self) -> Array:
        """How much the misfit would grow without each mode, if the other poles stayed."""
        count, x, y = len(self.poles), self.amplitudes.real, self.amplitudes.imag
        xx, yy = self.inverse.diagonal()[: 2 * count].reshape(2, count)
        xy = self.inverse.diagonal(count)[:count]
        return (yy * x**2 - 2 * xy * x * y + xx * y**2) / np.maximum(xx * yy - xy**2, 1e-300)


def inverted(gram: Array) -> Array:
    """Return a Gram matrix's inverse, which stays finite when two of its rows are alike."""
    lengths = np.sqrt(np.maximum(gram.diagonal(), 1e-200))
    scale = lengths[:, None] * lengths
    scaled = gram / scale
    scaled.flat[:: len(gram) + 1] = 1 + 1e-13
    return np.linalg.inv(scaled) / scale


def with_poles(problem: Problem, poles: Complex, degree: int) -> Solution:
    """Return the best amplitudes and baseline for given poles."""
    waves, count = problem.waves(poles), len(poles)
    basis = np.concatenate([np.real(waves), -np.imag(waves), problem.polynomials[: degree + 1]])
    inverse = inverted(basis @ basis.T)
    weights = inverse @ (basis @ problem.y)
    residual = problem.y - weights @ basis
    amplitudes, trend = weights[:count] + 1j * weights[count : 2 * count], weights[2 * count :]
    misfit = float(residual @ residual)
    return Solution(problem, poles, amplitudes, trend, waves, basis, inverse, residual, misfit)


def refine(problem: Problem, poles: Complex, degree: int) -> Solution:
    """Return the least-squares solution nearest to a guess of the poles (Levenberg–Marquardt)."""
    best, count, caution = with_poles(problem, poles, degree), len(poles), 0.0
    for _ in range(_MAX_STEPS if count else 0):
        shared = best.slopes @ best.basis.T
        curvature = best.slopes @ best.slopes.T - shared @ best.inverse @ shared.T
        curvature.flat[:: 2 * count + 1] = np.abs(curvature.diagonal()) * (1 + caution)
        gradient = best.slopes @ best.residual
        step = inverted(curvature) @ gradient
        # Done when the step is a thirtieth of a standard deviation, or lost in rounding.
        if step @ gradient < 1e-3 * best.misfit / len(problem.t) or np.abs(step).max() < 1e-10:
            break
        growth = np.clip(best.poles.real + step[:count], -len(problem.t), _MAX_GROWTH)
        trial = with_poles(problem, growth + 1j * np.abs(best.poles.imag + step[count:]), degree)
        if trial.misfit < best.misfit:
            best, caution = trial, caution / 5
        else:
            caution = max(8 * caution, 0.3)
    return best


def extended(solution: Solution, rows: Array) -> Array:
    """Return the residual that is left if rows are added to the linearised fit."""
    jacobian = solution.jacobian
    new = rows - (rows @ jacobian.T) @ solution.unit_covariance @ jacobian
    return solution.residual - inverted(new @ new.T) @ (new @ solution.residual) @ new
