"""Fitting one window of samples, and stating the result in the signal's own units."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre

from ...daq.recording import Array
from ..wording import notice
from .hum import find_hum
from .noise import Grid, Noise
from .results import DampedFit, Mode, NoOscillationError
from .review import review
from .samples import MIN_SAMPLES, Mask, Samples, averaged, spikes_in
from .solver import Complex, Problem, Solution, refine
from .terms import MAX_MODES, all_real, choose_terms

_MIN_BLOCKS = 4000


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fit, with what it leaves of each sample once all its terms, hum included, are taken off."""

    fit: DampedFit
    residual: Array
    kept: Mask


def fit_window(samples: Samples, wanted: int | None) -> Fitted:
    """Fit all the samples, and report the `wanted` strongest modes, or all."""
    scaled = _Scaled(samples)
    kept = samples.valid
    problem, block = scaled.problem(kept)
    noise = choose_terms(problem, wanted, scaled.duration)
    residual = scaled.residual(noise.solution, block)
    # On a steep flank a spike shows only against the fit, and a sharp true peak is cleared by it.
    valid = ~samples.clipped
    valid[valid] = ~spikes_in(residual[valid], max(samples.count / scaled.size, 1e-4))
    if noise.solution.poles.size and (valid != kept).any():
        kept, before = valid, noise
        problem, block = scaled.problem(kept)
        noise = Noise(
            Grid(problem.t), refine(problem, before.solution.poles, before.solution.degree)
        )
        if not 0.8 < noise.variance / before.variance < 1.25 or not all_real(noise):
            noise = choose_terms(problem, wanted, scaled.duration)
        residual = scaled.residual(noise.solution, block)
    return Fitted(_stated(scaled, noise, block, residual, kept, wanted), residual, kept)


@dataclass(frozen=True)
class _Block:
    """The samples that were averaged into one: how many, and how far apart."""

    size: int
    step: float

    def gain(self, poles: Complex) -> Complex:
        """Return the factor by which the averaging scales each pole's amplitude."""
        offsets = (np.arange(self.size) - (self.size - 1) / 2) * self.step
        return np.exp(poles[:, None] * offsets).mean(axis=1)


class _Scaled:
    """Samples with their time running from 0 to 1, and their values over a range of 1."""

    def __init__(self, samples: Samples) -> None:
        valid = samples.values[samples.valid]
        if len(valid) < MIN_SAMPLES or np.ptp(valid) <= 1e-13 * np.abs(valid).max():
            raise NoOscillationError("no oscillation found: the signal is constant.")
        self.samples = samples
        self.start, self.end = float(samples.time[0]), float(samples.time[-1])
        self.duration = self.end - self.start
        self.mean, self.size = float(valid.mean()), float(np.ptp(valid))
        self.t = (samples.time - self.start) / (self.duration or 1)
        self.y = (samples.values - self.mean) / self.size

    def problem(self, kept: Mask) -> tuple[Problem, _Block]:
        t, y = (self.t, self.y) if kept.all() else (self.t[kept], self.y[kept])
        if np.count_nonzero(t[1:] > t[:-1]) < MIN_SAMPLES - 1:
            raise NoOscillationError("no oscillation found: too few samples differ in time.")
        t, y, size, step = averaged(t, y, _MIN_BLOCKS)
        return Problem(t, y), _Block(size, step)

    def residual(self, solution: Solution, block: _Block) -> Array:
        if len(solution.residual) == len(self.t):
            return solution.residual
        left = self.y - legendre.legval(2 * self.t - 1, solution.trend)
        amplitudes = solution.amplitudes / block.gain(solution.poles)
        for pole, amplitude in zip(solution.poles, amplitudes, strict=True):
            envelope = abs(amplitude) * np.exp(pole.real * self.t)
            left -= envelope * np.cos(pole.imag * self.t + np.angle(amplitude))
        return left


def _stated(
    scaled: _Scaled,
    noise: Noise,
    block: _Block,
    residual: Array,
    kept: Mask,
    wanted: int | None,
) -> DampedFit:
    solution, hum = noise.solution, find_hum(noise, scaled.duration)
    ranked = [int(i) for i in np.argsort(-solution.energies) if not hum[i]]
    if not ranked:
        raise NoOscillationError(
            f"no oscillation found between {scaled.start:g} and {scaled.end:g} s"
            f"{', only mains hum' if hum.any() else ''}. "
            "Check the channel, or give a window that holds at least two free cycles."
        )
    images = _images(solution, ranked, scaled.samples.lag / scaled.duration)
    ranked = [i for i in ranked if i not in images]
    shown, left_out = ranked[: wanted or MAX_MODES], ranked[wanted or MAX_MODES :]
    clipped = int(np.count_nonzero(scaled.samples.clipped))
    notices = review(noise, shown, left_out, scaled.start, scaled.duration)
    if wanted and len(shown) < wanted:
        notices.append(notice("fewer_modes", wanted=wanted, found=len(shown)))
    notices += [notice("repeated_samples")] if images else []
    notices += [notice("fit_clipped")] if clipped else []
    variance = np.mean(residual[kept] ** 2) + solution.energies[left_out].sum() / noise.grid.samples
    level = _powers(solution.trend, scaled.duration) * scaled.size
    return DampedFit(
        modes=tuple(_mode(scaled, noise, block, i) for i in shown),
        window=(scaled.start, scaled.end),
        baseline=scaled.mean + float(level[0]),
        residual_sd=scaled.size * math.sqrt(variance),
        warnings=tuple(notices),
        drift=tuple(level[1:].tolist()),
        hum=tuple(np.sort(solution.poles[hum].imag / (2 * np.pi * scaled.duration)).tolist()),
        spikes=int(np.count_nonzero(~kept)) - clipped,
        clipped=clipped,
    )


def _images(solution: Solution, ranked: list[int], lag: float) -> list[int]:
    """Return the faster modes that are weaker than the error of samples up to `lag` late."""
    main, *others = ranked
    angular = solution.poles.imag
    error = solution.energies[main] * (angular[main] * lag) ** 2 / 4
    return [i for i in others if solution.energies[i] < error and angular[i] > angular[main]]


def _powers(trend: Array, duration: float) -> Array:
    """Return a Legendre series over the window as powers of the time since the window's end."""
    if len(trend) == 1:
        return trend
    return np.array(Legendre(trend, domain=[-duration, 0]).convert(kind=Polynomial).coef, float)


def _mode(scaled: _Scaled, noise: Noise, block: _Block, index: int) -> Mode:
    solution = noise.solution
    own = index + len(solution.poles) * np.arange(4)
    covariance = noise.covariance[own][:, own]
    growth_sd, angular_sd, relative_sd, phase_sd = np.sqrt(np.abs(covariance.diagonal())).tolist()
    pole = complex(solution.poles[index])
    amplitude = complex(solution.amplitudes[index] / block.gain(solution.poles)[index])
    ratio = -pole.real / pole.imag
    by_pole = np.array([1, ratio]) / pole.imag
    ratio_sd = math.sqrt(abs(by_pole @ covariance[:2, :2] @ by_pole))
    return Mode(
        frequency=pole.imag / (2 * math.pi * scaled.duration),
        decay_rate=-pole.real / scaled.duration,
        damping_ratio=-pole.real / abs(pole),
        log_decrement=2 * math.pi * ratio,
        amplitude=abs(amplitude) * scaled.size,
        phase=math.atan2(amplitude.imag, amplitude.real),
        frequency_sd=angular_sd / (2 * math.pi * scaled.duration),
        decay_rate_sd=growth_sd / scaled.duration,
        damping_ratio_sd=ratio_sd / (1 + ratio**2) ** 1.5,
        log_decrement_sd=2 * math.pi * ratio_sd,
        amplitude_sd=relative_sd * abs(amplitude) * scaled.size,
        phase_sd=phase_sd,
    )
